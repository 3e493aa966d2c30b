"""The cells of an .xlsx workbook.

Libraries for this build the whole sheet before its size can be judged, or cannot tell an empty cell from a formula
without a result; and openpyxl's warnings cannot be silenced for one thread alone.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

from ..._late import late
from .grid import MAX_CELLS, Cell, Row, clean
from .worksheet import Merge, MergedCells, TooLarge, Worksheet, XmlReader, count_in, date, error_value, unsaved

if TYPE_CHECKING:
    from openpyxl.styles import numbers
    from openpyxl.utils import datetime
else:
    numbers, datetime = (late(f"openpyxl.{name}", for_search=False) for name in ("styles.numbers", "utils.datetime"))

_MOST_COLUMNS = 16_384
"""The format's own limit."""
_MOST_TAGS = 200_000
"""Kept of a part that is not a worksheet. Excel allows 65,000 styles."""
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")
_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005F)_")


class _Tags(XmlReader):
    """The elements of a small part, each with its parent's tag."""

    def __init__(self, archive: zipfile.ZipFile, part: str | None) -> None:
        self._found: list[tuple[str, str, dict[str, str]]] = []
        self._open = [""]
        if part is not None:
            self.read(archive, part)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(tag.rpartition(":")[2])
        if attributes and len(self._found) < _MOST_TAGS:
            self._found.append((*self._open[-2:], attributes))  # type: ignore[arg-type]

    def end(self, tag: str) -> None:
        self._open.pop()

    def find(self, parent: str, tag: str) -> list[dict[str, str]]:
        found = (entry[2] for entry in self._found if entry[:2] == (parent, tag))
        return [{name.rpartition(":")[2]: value for name, value in attributes.items()} for attributes in found]


def _strikes(tag: str, attributes: dict[str, str]) -> bool:
    return tag == "strike" and attributes.get("val", "1") in _TRUE


class _StruckFonts(XmlReader):
    """Finds the places of the fonts that strike their text through."""

    def __init__(self, archive: zipfile.ZipFile, part: str | None) -> None:
        self.places: set[str] = set()
        self._count, self._inside = 0, False
        if part is not None:
            self.read(archive, part)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._inside = self._inside or tag == "fonts"
        self._count += tag == "font"
        if self._inside and _strikes(tag, attributes):
            self.places.add(str(self._count - 1))

    def end(self, tag: str) -> None:
        self._inside = self._inside and tag.rpartition(":")[2] != "fonts"


class _Styles(NamedTuple):
    """The places of the cell styles that show a number as a date, and of those that strike a cell through."""

    dates: set[str]
    struck: set[str]


class _Strings(XmlReader):
    def __init__(self) -> None:
        self.strings: list[str] = []
        self.struck: set[str] = set()
        """The places of the strings of which some part is struck through."""
        self._parts: list[str] = []
        self._inside = self._phonetic = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._inside, self._phonetic = tag == "t", self._phonetic or tag == "rPh"
        if _strikes(tag, attributes):
            self.struck.add(str(len(self.strings)))

    def end(self, tag: str) -> None:
        tag, self._inside = tag.rpartition(":")[2], False
        if tag == "rPh":
            self._phonetic = False
        elif tag == "si":
            self.strings.append(_plain("".join(self._parts)))
            self._parts.clear()
            if len(self.strings) > MAX_CELLS:
                raise TooLarge

    def text(self, text: str) -> None:
        if self._inside and not self._phonetic:
            self._parts.append(text)


class _Cells(XmlReader):
    def __init__(self, shared: _Strings, styles: _Styles, *, calculated: bool) -> None:
        self.rows: list[Row] = []
        self._shared, self._styles, self._calculated = shared, styles, calculated
        self._number, self._column = 0, -1
        self._cells: list[Cell] = []
        self._struck: set[int] = set()
        self._attributes: dict[str, str] = {}
        self._inside = self._value = ""
        self._formula: str | None = None
        self._phonetic = self._hidden = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._inside = tag = tag.rpartition(":")[2] if ":" in tag else tag
        if tag == "c":
            self._attributes, self._value, self._formula = attributes, "", None
            self._column = _column(attributes["r"].rstrip("0123456789")) if "r" in attributes else self._column + 1
            if self._column >= _MOST_COLUMNS:
                raise TooLarge
        elif tag == "row":
            self._number, self._column, self._cells = int(float(attributes.get("r", self._number + 1))), -1, []
            self._hidden, self._struck = attributes.get("hidden") in _TRUE, set()
        elif tag == "f":
            self._formula = ""
        elif tag == "rPh":
            self._phonetic = True
        elif tag == "strike" and _strikes(tag, attributes):
            self._struck.add(self._column)

    def text(self, text: str) -> None:
        if self._inside == "v" or (self._inside == "t" and not self._phonetic):
            self._value += text
        elif self._inside == "f":
            self._formula = f"{self._formula}{text}"

    def end(self, tag: str) -> None:
        tag, self._inside = tag.rpartition(":")[2] if ":" in tag else tag, ""
        if tag == "c" and (self._value or self._formula is not None):
            cells = self._cells
            cells += [""] * (self._column + 1 - len(cells))
            cells[self._column] = self._cell()
            in_part = self._value in self._shared.struck and self._attributes.get("t") == "s"
            if in_part or self._attributes.get("s", "0") in self._styles.struck:
                self._struck.add(self._column)
        elif tag == "row":
            self.rows.append(Row(self._number, self._cells, self._hidden, struck=frozenset(self._struck)))
        elif tag == "rPh":
            self._phonetic = False

    def _cell(self) -> Cell:
        kind, value = self._attributes.get("t", "n"), self._value
        if value == "0" and kind == "n" and self._formula is not None and not self._calculated:
            value = ""
        if not value:
            return "" if kind == "str" else unsaved(f"={self._formula}" if self._formula else "a formula")
        if kind == "n":
            number = int(value) if value.lstrip("-").isdigit() else float(value)
            return _date(number) if self._attributes.get("s", "0") in self._styles.dates else number
        if kind == "s":
            return self._shared.strings[int(value)]
        if kind == "b":
            return value in _TRUE
        return error_value(value) if kind == "e" else date(value) if kind == "d" else _plain(value)


def _plain(text: str) -> str:
    return clean(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text)


def _date(days: float) -> Cell:
    try:
        return date(datetime.from_excel(days))
    except (OverflowError, ValueError):
        return date(days)


@lru_cache(_MOST_COLUMNS)
def _column(letters: str) -> int:
    if not re.fullmatch(r"[A-Z]{1,3}", letters):
        raise ValueError("not a cell's name")
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """By id: the kind of each part that this one points to, and its path."""
    folder, name = posixpath.split(part)
    links = _Tags(archive, posixpath.join(folder, "_rels", f"{name}.rels")).find("Relationships", "Relationship")
    paths = (posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/") for link in links)
    return {link["Id"]: (link["Type"].rpartition("/")[2], path) for link, path in zip(links, paths, strict=True)}


def _styles(archive: zipfile.ZipFile, part: str | None) -> _Styles:
    styles, struck_fonts = _Tags(archive, part), _StruckFonts(archive, part).places
    fonts = [style.get("fontId", "0") for style in styles.find("cellXfs", "xf")]
    return _Styles(_date_styles(styles), {str(place) for place, font in enumerate(fonts) if font in struck_fonts})


def _date_styles(styles: _Tags) -> set[str]:
    own = {entry["numFmtId"]: entry.get("formatCode") for entry in styles.find("numFmts", "numFmt")}
    formats = [style.get("numFmtId", "0") for style in styles.find("cellXfs", "xf")]
    shown = {code: own.get(code) or numbers.builtin_format_code(int(code)) for code in set(formats) - {"0"}}
    dates = {code for code, form in shown.items() if form and numbers.is_date_format(form)}
    return {str(place) for place, code in enumerate(formats) if code in dates}


def _merges(archive: zipfile.ZipFile, part: str) -> Iterator[Merge]:
    """The merged ranges. They stand after the cells, where a parser would come upon them too late."""
    for count, found in enumerate(_MERGE.finditer(archive.read(part))):
        if count > MAX_CELLS:
            raise TooLarge
        yield Merge(int(found[2]), int(found[3]), _column(found[1].decode()))


def worksheets(archive: zipfile.ZipFile) -> list[Worksheet]:
    book = dict(_related(archive, "").values())["officeDocument"]
    related, shared = _related(archive, book), _Strings()
    parts = dict(related.values())
    if "sharedStrings" in parts:
        shared.read(archive, parts["sharedStrings"])
    styles = _styles(archive, parts.get("styles"))
    contents = _Tags(archive, book)
    # A library that cannot calculate, such as XlsxWriter, saves 0 for every formula and asks Excel to do it on loading.
    calculated = not any(entry.get("fullCalcOnLoad") in _TRUE for entry in contents.find("workbook", "calcPr"))

    def rows(part: str) -> Iterator[Row]:
        if count_in(archive, part, b"</c>") > MAX_CELLS:
            raise TooLarge
        cells, merged = _Cells(shared, styles, calculated=calculated), MergedCells(_merges(archive, part))
        for _ in cells.parse(archive, part):
            yield from map(merged.fill, cells.rows)
            cells.rows.clear()

    return [
        Worksheet(sheet["name"], sheet.get("state", "visible") == "visible", partial(rows, related[sheet["id"]][1]))
        for sheet in contents.find("sheets", "sheet")
        if related[sheet["id"]][0] == "worksheet"
    ]
