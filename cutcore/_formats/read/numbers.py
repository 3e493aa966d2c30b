"""Numbers as people write them: either decimal mark, digit groups, inch fractions, units."""

import math
import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from ..._fields import brief

_SPELLINGS = {
    "mm": "mm мм millimeter millimeters millimetre millimetres",
    "cm": "cm см centimeter centimeters centimetre centimetres",
    "dm": "dm",
    "m": "m м meter meters metre metres",
    "in": "in inch inches zoll \" '' \u2033 \u201d",
    "ft": "ft foot feet ' \u2032 \u2019",
    "yd": "yd yds yard yards",
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
APPROXIMATE = "~\u2248"
"""SketchUp puts such a sign before a size that it has rounded to the model's precision."""
CURRENCY = r"[$€£¥]|\b(?:eur|usd|gbp|chf|cad|aud)\b"

_UNIT = re.compile(rf"(.*?[\d.,]) ?({'|'.join(UNITS)})\.?")
_FEET_AND_INCHES = re.compile(r"(\d+) ?(?:ft|['\u2032\u2019])[ -]*(\d{1,2}(?:[ ./-].*)?)")
_FRACTION = re.compile(r"(?:(\d+)(?: ?[-+] ?| ))?(\d+) ?/ ?(\d+)")
_EXPONENT = re.compile(r"\d(?:[.,](\d+))?e([-+]?\d\d?)")
_DECIMAL = {
    name: re.compile(rf"(\d*|[1-9]\d{{0,2}}([ '\u2019{group}])\d{{3}}(?:\2\d{{3}})*)(?:[{mark}](\d*))?")
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}
_DECORATION = {
    "count": re.compile(r"^[x\xd7] ?| ?(?:[x\xd7]|pcs?|pieces?|ea|each|off|stk|stück|st)\.?$"),
    "price": re.compile(CURRENCY),
}
_LONGEST = 60


def shown_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that unambiguous cells show."""
    texts = (_bare(side)[0] for cell in cells if isinstance(cell, str) for side in split_sides(cell))
    return {next(iter(found)) for text in texts if len(found := _readings(text)) == 1}


class Numbers:
    """Reads the numbers of one column, whose `decimal` mark may be known.

    The mark that is `nearby`, in other columns, settles less: never that a mark groups digits.
    """

    def __init__(self, decimal: str | None, nearby: str | None = None) -> None:
        self._decimal, self._nearby = decimal, nearby

    def read(self, cell: object, kind: str = "size", doubt: float = math.inf) -> tuple[Fraction, str]:
        """A `size`, `count` or `price`, and its unit if it has one. Raises `ValueError`.

        Where nothing else settles it, `1.200` is 1.2 only if 1200 is beyond `doubt`.
        """
        if isinstance(cell, int | float) and not isinstance(cell, bool) and 0 <= cell < 1e30:
            return Fraction(str(cell)), ""
        text, unit = _bare(str(cell), kind)
        if kind == "size" and unit in ("", "in") and (both := _FEET_AND_INCHES.fullmatch(text)):
            return 12 * int(both[1]) + self._number(both[2], cell, 0), "in"
        if unit and kind != "size":
            raise ValueError(f"{brief(cell)} is a length, but a {kind} belongs here")
        if "/" in text and kind != "size":
            raise ValueError(f"{brief(cell)} is not a {kind}")
        return self._number(text, cell, doubt), unit

    def _number(self, text: str, cell: object, doubt: float) -> Fraction:
        if parts := _FRACTION.fullmatch(text):
            if not 0 < int(parts[2]) < int(parts[3]):
                raise ValueError(f"{brief(cell)} is not a proper fraction; write it like 23 5/8")
            return int(parts[1] or 0) + Fraction(int(parts[2]), int(parts[3]))
        if (parts := _EXPONENT.fullmatch(text)) and int(parts[2]) <= len(parts[1] or ""):  # no digit is dropped
            return Fraction(text.replace(",", "."))
        found = _readings(text)
        if not found:
            if re.fullmatch(r"[-\u2212] ?[\d.,]+", text):
                raise ValueError(f"{brief(cell)} must not be negative")
            if re.fullmatch(r"[\d.,]+e[-+]?\d+", text):
                raise ValueError(f"{brief(cell)} may have lost digits; write the number in full")
            raise ValueError(f"{brief(cell)} is not a number; write it like 1210.5 or 23 5/8")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if self._decimal:
            return found[self._decimal]
        mark = "point" if "." in text else "comma"
        if mark == self._nearby or (mark == "point" and not self._nearby and found["comma"] > doubt):
            return found[mark]
        point, comma = (f"{float(found[mark]):g}" for mark in ("point", "comma"))
        raise ValueError(
            f"{brief(cell)} is ambiguous; give --decimal point to read it as {point},"
            f" or --decimal comma to read it as {comma}"
        )


def is_number(cell: object) -> bool:
    """Whether a cell looks like a size or a count."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and not isinstance(cell, bool)
    if cell.isascii() and cell.isdigit() and len(cell) <= _LONGEST:
        return True
    text = "" if cell[:1].isalpha() else _bare(cell)[0]
    return bool(_readings(text) or _FRACTION.fullmatch(text))


def rough_number(cell: object) -> float | None:
    """A cell's number, for comparing cells before their decimal mark is settled. None if it holds no number."""
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) <= _LONGEST:
        return float(cell)
    try:
        return float(Numbers("point").read(cell)[0])
    except ValueError:
        return None


def split_sides(text: str) -> list[str]:
    """`2440x1220` as its two sizes. A unit after the second holds for both."""
    sides = [side.strip() for side in re.split(r"[xX*\xd7]", text)]
    if len(sides) == 2 and not _bare(sides[0])[1] and not _FEET_AND_INCHES.match(sides[0]):
        sides[0] = f"{sides[0]} {_bare(sides[1])[1]}".strip()
    return sides


@lru_cache(4096)
def _bare(text: str, kind: str = "size") -> tuple[str, str]:
    """The number in a cell, and its unit."""
    if len(text) > _LONGEST:
        return "", ""
    if not text.isascii():
        text = re.sub(r"[¼-¾⅐-⅞]", lambda glyph: " " + unicodedata.normalize("NFKC", glyph[0]), text)
        text = re.sub(r"[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
        text = text.replace("\u2044", "/")
    text = " ".join(text.lower().split()).removeprefix("'").removeprefix("+").lstrip(APPROXIMATE).lstrip()
    if kind in _DECORATION:
        text = _DECORATION[kind].sub("", text).strip()
    if parts := _UNIT.fullmatch(text):
        return parts[1], UNITS[parts[2]]
    return text, ""


@lru_cache(4096)
def _readings(text: str) -> dict[str, Fraction]:
    """What a number means under each decimal mark that it can be read with."""
    found = {}
    for mark, form in _DECIMAL.items():
        if (parts := form.fullmatch(text)) and (parts[1] or parts[3]):
            places = parts[3] or ""
            found[mark] = Fraction(int(re.sub(r"\D", "", parts[1]) + places), 10 ** len(places))
    return found
