"""What the fields of a PTX file can hold. Whatever would change a cut or mix up two parts is refused."""

import unicodedata
from typing import NamedTuple

from ..._errors import OrderError
from ..._exact import MICRO, micro, show
from ..._fields import brief
from ..._order import Order
from ..labels import printable
from .wording import INCH_NAMES

MAX_QUANTITY = 99_999
MAX_CODE = 50
"""Characters in the code of a part, a board or a material, and in a description."""
_PLAIN_LETTERS = str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "đ": "d", "Đ": "D"}
    | {"\u0131": "i", "\xd7": "x", "\u2013": "-", "\u2014": "-", "\u2019": "'", "\u201d": '"'}
    | {"¼": " 1/4", "½": " 1/2", "¾": " 3/4"}
)
"""The usual signs of cut lists that do not decompose into an ASCII letter and an accent."""


class Unit(NamedTuple):
    name: str
    code: int
    largest: float
    """The largest size that a field holds."""
    priced_side: int
    """Boards are priced by the square of this length: a metre, or a foot."""

    def size(self, millionths: int, of: str) -> str:
        if millionths > micro(self.largest):
            raise OrderError(f"{of} measures {show(millionths)}, and PTX holds sizes up to {self.largest} {self.name}")
        return decimal(millionths)


_MILLIMETRES = Unit("mm", code=0, largest=9999.9, priced_side=1000)
_INCHES = Unit("in", code=1, largest=999.9, priced_side=12)
_MILLIMETRE_NAMES = ("mm", "millimetre", "millimetres", "millimeter", "millimeters")


def unit_of(order: Order) -> Unit:
    """An order without a unit counts as in millimetres only if its sheets are too long to be in inches."""
    name = order.unit.strip().lower()
    if name in INCH_NAMES:
        return _INCHES
    if name in _MILLIMETRE_NAMES or (not name and any(stock.length > _INCHES.largest for stock in order.stocks)):
        return _MILLIMETRES
    found = f"is {brief(order.unit)}, and sizes are never converted" if name else "is not given"
    raise OrderError(f"{found}; a PTX file must state 'mm' or 'in'", "unit")


def decimal(millionths: int) -> str:
    """Return a size with all its decimal places, and at least one."""
    return show(millionths) + ".0" * (millionths % MICRO == 0)


def quantity(count: int, of: str) -> int:
    if count > MAX_QUANTITY:
        raise OrderError(f"there are {count:,} of {of}, and PTX holds quantities up to {MAX_QUANTITY:,}")
    return count


def free_text(text: str, most: int | None = None) -> str:
    """Return a text that is only shown, cut to its field's length, with `?` for what ASCII lacks."""
    return _without_accents(text).encode("ascii", "replace").decode()[:most].strip()


def _without_accents(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", printable(text).translate(_PLAIN_LETTERS))
    return "".join(c for c in decomposed if not unicodedata.combining(c)).strip()


class Codes:
    """Gives out the codes of one kind of record, and refuses two that an importer would take for the same."""

    def __init__(self, noun: str, *, joins_words: bool = False) -> None:
        """An importer turns every code into upper case. With `joins_words`, it also turns blanks into `_`."""
        self._noun, self._joins_words = noun, joins_words
        self._names: dict[str, str] = {}

    def add(self, name: str) -> str:
        code, what = _without_accents(name), f"the {self._noun} {brief(name)}"
        if not code or not code.isascii():
            raise OrderError(f"{what} cannot be spelt in ASCII, as PTX needs; rename it")
        if len(code) > MAX_CODE:
            raise OrderError(f"{what} has {len(code)} characters, and PTX holds {MAX_CODE}; shorten it")
        imported = code.upper().replace(" ", "_") if self._joins_words else code.upper()
        if imported in self._names:
            other = brief(self._names[imported])
            raise OrderError(f"{what} and {other} would both be {brief(imported)} at the saw; rename one")
        self._names[imported] = name
        return code
