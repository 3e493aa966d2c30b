"""Users' labels, made harmless for terminals, XML and spreadsheets."""

import unicodedata

UNCUT = "uncut"
"""Stands in a table's column `pattern` for pieces that stay uncut."""

SUPERSEDED = "superseded"
"""Stands there in the first row of a plan that must not be cut."""

CAUTION_ROW = "caution"
"""Stands there in a row that holds a caution about how the order was read."""

TAG_PREFIX = "tag:"
"""Begins the header of a column that holds a tag, where the tag's name alone would be taken for a field."""

_REORDERING = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufffe\uffff"


def printable(text: str) -> str:
    """A label with whatever could steer a terminal, or break XML, spelt out."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if c in _REORDERING or unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text
    )


def inert(label: str) -> str:
    """A label that no spreadsheet takes for a formula when it opens a CSV file."""
    return "'" + label if label.lstrip().startswith(tuple("=+-@'\uff1d\uff0b\uff0d\uff20")) else label


def revived(label: str) -> str:
    """A label as it was before `inert`."""
    return label[1:] if label.startswith("'") and inert(label[1:]) == label else label
