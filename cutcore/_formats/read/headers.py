"""What the headers of a cut list or a table of stock mean."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..labels import TAG_PREFIX
from .numbers import UNITS
from .opencutlist import LANGUAGES
from .words import FIELDS, FINISHED, FOREIGN, RAW, TYPES, words_of

SIZES = ("length", "width", "height", "size")
TRAITS = ("material", "material_type", "decor", "profile", "section", "grade", "thickness", "diameter")
"""The columns that can make up a material, in the order in which its name has them."""
OPTIONAL_TRAITS = ("material_type", "decor")
"""These count only where they part the list, or where both the list and the stock have them."""
_MEASURES = ("length", "width", "thickness")
_LAST_RANK = 99
"""Of a header that is known only from an export. Any usual header of the same field outranks it."""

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
_WEAK |= {"members", "names", "cor", "nos", "board", "wood", "timber", "lumber", "mat", "holz", "essence"}
_WEAK |= {name for name, (field, _) in FIELDS.items() if field == "machine"}
"""Words that name a field only when they stand alone."""


class Header(NamedTuple):
    field: str
    """Empty for a column that is not known."""
    rank: int = 0
    unit: str = ""
    of_stock: bool = False
    finish: int = 0
    """Of a size or a thickness: -1 if it is called raw, 1 if finished."""
    loose: bool = False
    """It has other words too, so counts only where no plain header does."""


def _exported() -> dict[str, Header]:
    """What OpenCutList's headers mean. Where it has one header for two sizes, the raw size counts."""
    known: dict[str, Header] = {}
    for language in LANGUAGES.values():
        for field, raw, finished in zip(_MEASURES, language.raw, language.finished, strict=True):
            known |= {finished: Header(field), raw: Header(field, finish=-1)}
        known[language.name] = Header("id", _LAST_RANK)
        known[language.material] = Header("material", _LAST_RANK)
        if language.material_type not in TYPES:
            known[language.material_type] = Header("material_type")
    return known


_EXPORTED = _exported()


@lru_cache(4096)
def read_header(title: str) -> Header:
    if title.startswith(TAG_PREFIX):
        return Header("")
    words = words_of(title).split()
    sign = re.search(r"""(''|["'\u2032\u2033\u2019\u201d])[])]?$""", title)
    unit = UNITS[sign[1]] if sign and not title.startswith(sign[1]) else ""
    if len(words) > 1 and words[-1] in UNITS:
        unit = UNITS[words.pop()]
        if len(words) > 1 and words[-1] in ("in", "en", "em"):
            words.pop()
    if (name := " ".join(words)) in _EXPORTED and name not in FIELDS:
        return _EXPORTED[name]._replace(unit=unit)
    of_stock = words[:1] == ["stock"]
    words = _COMPOUND.sub(r"\1 \2", " ".join(words[of_stock:] or words)).split()
    finish = any(word in FINISHED for word in words) - any(word in RAW for word in words)
    plain = [word for word in words if word not in RAW and word not in FINISHED]
    meaning, loose = _named(words) or _named(plain), False
    if meaning is not None and meaning[0] not in (*SIZES, "thickness") and plain != words[len(words) - len(plain) :]:
        loose = True  # `Qty cut` need not be the quantity to cut
    if meaning is None and FOREIGN.isdisjoint(plain):
        outside = [word for word in words_of(_BRACKETS.sub(" ", title)).split() if word in plain]
        meaning, loose = _named(outside) or _mentioned(outside) or _mentioned(plain), True
        unit = unit or next((UNITS[word] for word in plain if word in ("mm", "cm", "inch", "inches")), "")
    if meaning is None or (unit and meaning[0] in ("cost", "value", "quantity")):  # a price per metre
        return Header("", unit=unit)
    if unit == "ft" and meaning[0] == "material":  # board feet
        return Header("", unit=unit)
    return Header(*meaning, unit, of_stock, finish * (meaning[0] in (*SIZES, "thickness")), loose)


def read_headers(titles: list[str]) -> list[Header]:
    """What each header of a row means beside the others, which show where the table comes from."""
    headers, names = [read_header(title) for title in titles], [words_of(title) for title in titles]
    for language in LANGUAGES.values():
        if language.raw[0] in names and language.name in names:
            # Its name outranks its layer, called "Tag". Two languages call a finished size as they do the raw one.
            headers[names.index(language.name)] = Header("id", rank=-1)
            for raw, finished in zip(language.raw, language.finished, strict=True):
                for place, name in enumerate(names):
                    if name == finished and raw in names[:place]:
                        headers[place] = headers[place]._replace(finish=1)
    for place in bend_columns(titles):
        headers[place] = Header("")
    return headers


def bend_columns(titles: list[str]) -> list[int]:
    """The columns A, B, C and so on of a bending schedule. They hold the legs of a bent bar, so B is no width."""
    letters = [re.fullmatch(r"([a-k])(?: r)?(?: mm| cm| m)?", words_of(title)) for title in titles]
    if not {"a", "b"} <= {letter[1] for letter in letters if letter}:
        return []
    return [place for place, letter in enumerate(letters) if letter]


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
    meanings = [meaning for meaning in meanings if meaning[0] not in ("total_quantity", "members", "bar_number")]
    meanings = [meaning for meaning in meanings if meaning[0] != "id"] or meanings
    meanings = [meaning for meaning in meanings if meaning[0].startswith("trim_")] or meanings
    fields = {field for field, _ in meanings}
    if len(fields) > 1 and fields <= set(TRAITS):  # as in `Material thickness`
        meanings = [meaning for meaning in meanings if meaning[0] != "material"]
    return min(meanings) if len({field for field, _ in meanings}) == 1 else None


def names_stock(title: str) -> bool:
    """Whether a title, or a worksheet's name, announces a table of stock."""
    return _STOCK.fullmatch(words_of(title)) is not None
