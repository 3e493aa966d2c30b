"""What the headers of a cut list or a table of stock mean."""

import re
from functools import lru_cache
from typing import NamedTuple

from .numbers import UNITS
from .words import FIELDS, FINISHED, FOREIGN, RAW, words_of

SIZES = ("length", "width", "height", "size")
TRAITS = ("material", "profile", "section", "grade", "thickness", "diameter")
"""The columns that make up a material."""

_FILLER = re.compile(
    r"^(?:(?:piece|part|item|panel|required|order|roll|slit|bar|sheet|board|number of|no of|num) )+"
    r"| (?:required|reqd|req|needed|ordered|y n|yes no)$"
)
_STOCK = re.compile(
    r"(?:available |raw )?(?:stocks?|inventory|remnants|offcuts|bins|materials?|lager|lagerbestand|bestand|estoque)"
    r"(?: (?:list|table|sheets|bars|rolls|lengths|sizes|materials?|on hand|available))?"
)
_COMPOUND = re.compile(r"\b(\w{3,}?)(lange|laenge|breite|starke|dicke|lengte|breedte|dikte|langd|bredd)\b")
_BRACKETS = re.compile(r"[(\[{\uff08][^)\]}\uff09]*[)\]}\uff09]?")
_WEAK = {"amount", "off", "rolls", "size", "dimension", "dimensions", "fil", "long", "alto", "pieces", "species"}
"""Words that name a field only when they stand alone."""


class Header(NamedTuple):
    field: str
    """Empty for a column that is not known."""
    rank: int = 0
    unit: str = ""
    of_stock: bool = False
    finish: int = 0
    """Of a size: -1 if it is called raw, 1 if finished."""
    loose: bool = False
    """It has other words too, so counts only where no plain header does."""


@lru_cache(4096)
def read_header(title: str) -> Header:
    words = words_of(title).split()
    sign = re.search(r"""(''|["'\u2032\u2033\u2019\u201d])[])]?$""", title)
    unit = UNITS[sign[1]] if sign and not title.startswith(sign[1]) else ""
    if len(words) > 1 and words[-1] in UNITS:
        unit = UNITS[words.pop()]
        if len(words) > 1 and words[-1] in ("in", "en", "em"):
            words.pop()
    of_stock = words[:1] == ["stock"]
    words = _COMPOUND.sub(r"\1 \2", " ".join(words[of_stock:] or words)).split()
    finish = any(word in FINISHED for word in words) - any(word in RAW for word in words)
    plain = [word for word in words if word not in RAW and word not in FINISHED]
    meaning, loose = _named(words) or _named(plain), False
    if meaning is not None and meaning[0] not in SIZES and plain != words[len(words) - len(plain) :]:
        loose = True  # `Qty cut` need not be the quantity to cut
    if meaning is None and FOREIGN.isdisjoint(plain):
        outside = [word for word in words_of(_BRACKETS.sub(" ", title)).split() if word in plain]
        meaning, loose = _named(outside) or _mentioned(outside) or _mentioned(plain), True
        unit = unit or next((UNITS[word] for word in plain if word in ("mm", "cm", "inch", "inches")), "")
    if meaning is None or (unit and meaning[0] in ("cost", "value", "quantity")):  # a price per metre
        return Header("", unit=unit)
    return Header(*meaning, unit, of_stock, finish * (meaning[0] in SIZES), loose)


def _named(words: list[str]) -> tuple[str, int] | None:
    """The field that these words name, with nothing left over."""
    name = " ".join(words)
    if name in FIELDS or (name := _FILLER.sub("", name)) in FIELDS:
        return FIELDS[name]
    meanings = {FIELDS.get(word) for word in name.split()}
    return meanings.pop() if len(meanings) == 1 else None


def _mentioned(words: list[str]) -> tuple[str, int] | None:
    """The one field that some of these words name. In `Material name` the label gives way."""
    phrases = [" ".join(words[k : k + n]) for n in (1, 2) for k in range(len(words))]
    meanings = [FIELDS[p] for p in phrases if p in FIELDS and p not in _WEAK and (len(p) > 2 or not p.isascii())]
    meanings = [meaning for meaning in meanings if meaning[0] != "id"] or meanings
    fields = {field for field, _ in meanings}
    if len(fields) > 1 and fields <= set(TRAITS):  # as in `Material thickness`
        meanings = [meaning for meaning in meanings if meaning[0] != "material"]
    return min(meanings) if len({field for field, _ in meanings}) == 1 else None


def names_stock(title: str) -> bool:
    """Whether a title, or a worksheet's name, announces a table of stock."""
    return _STOCK.fullmatch(words_of(title)) is not None
