"""The cells of an .ods workbook. A cell or a row may stand for millions, so they are counted before they are made."""

import html
import re
import zipfile
from collections.abc import Iterator
from functools import partial

from .grid import MAX_CELLS, Cell, Row, clean
from .worksheet import Merge, MergedCells, TooLarge, Worksheet, XmlReader, count_in, date, error_value, unsaved

_PART = "content.xml"
_NUMBERS = ("float", "currency", "percentage")


class _Content(XmlReader):
    """All tables are in one part. `rows` has those of each so far, with how often they repeat."""

    def __init__(self) -> None:
        self.rows: list[list[tuple[Row, int]]] = []
        self._number = self._repeat = self._gap = self._size = 0
        self._cells: list[Cell] = []
        self._cell: dict[str, str] | None = None
        self._text: list[str] = []
        self._paragraphs = self._aside = 0
        self._hidden, self._merged = False, MergedCells()
        self._style, self._struck_styles = "", set[str]()
        """The style that is being defined, and the names of those that strike text through."""
        self._is_struck, self._struck = False, set[int]()
        """Whether the present cell is struck through, and the columns in its row that are."""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell, self._text = attributes, []
            self._is_struck = attributes.get("table:style-name") in self._struck_styles
        elif tag == "text:span":
            self._is_struck |= not self._aside and attributes.get("text:style-name") in self._struck_styles
        elif tag == "text:p":
            self._paragraphs += 1
            self.text("\n")
        elif tag in ("text:s", "text:tab", "text:line-break"):
            self.text(" ")
        elif tag == "office:annotation" or tag.startswith("draw:"):
            self._aside += 1
        elif tag == "table:table-row":
            self._cells, self._gap, self._repeat = [], 0, int(attributes.get("table:number-rows-repeated", 1))
            self._hidden = attributes.get("table:visibility", "visible") != "visible"
            self._struck = set()
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:text-properties" and attributes.get("style:text-line-through-style", "none") != "none":
            self._struck_styles.add(self._style)
        elif tag == "table:table":
            self.rows.append([])
            self._number, self._merged = 0, MergedCells()

    def text(self, text: str) -> None:
        if self._paragraphs and not self._aside:
            self._text.append(text)

    def end(self, tag: str) -> None:
        if tag == "text:p":
            self._paragraphs -= 1
        elif tag in ("table:table-cell", "table:covered-table-cell") and self._cell is not None:
            repeat, cell = int(self._cell.get("table:number-columns-repeated", 1)), self._value(self._cell)
            if cell == "":
                self._gap += repeat
            else:
                self._count(self._gap + repeat)
                last_row = self._number + int(self._cell.get("table:number-rows-spanned", 1))
                self._merged.add(Merge(self._number + 1, last_row, len(self._cells) + self._gap))
                self._cells += [""] * self._gap + [cell] * repeat
                self._gap = 0
                if self._is_struck:
                    self._struck.update(range(len(self._cells) - repeat, len(self._cells)))
        elif tag == "office:annotation" or tag.startswith("draw:"):
            self._aside -= 1
        elif tag == "table:table-row":
            if self._cells:
                row = self._merged.fill(
                    Row(self._number + 1, self._cells, self._hidden, struck=frozenset(self._struck))
                )
                self._count((len(row.cells) + 1) * self._repeat - len(self._cells) - 1)
                self.rows[-1].append((row, self._repeat))
            self._number += self._repeat

    def _count(self, cells: int) -> None:
        self._size += max(0, cells)
        if self._size > MAX_CELLS:
            raise TooLarge

    def _value(self, attributes: dict[str, str]) -> Cell:
        kind, text = attributes.get("office:value-type"), clean("".join(self._text))
        if attributes.get("calcext:value-type") == "error":
            return error_value(text)
        if kind in _NUMBERS:
            number = float(attributes["office:value"])
            return int(number) if number.is_integer() else number
        if kind == "boolean":
            return attributes.get("office:boolean-value") == "true"
        if kind in ("date", "time"):
            return date(text or attributes.get("office:date-value"))
        if kind is None and "table:formula" in attributes and not self._text:
            return unsaved(attributes["table:formula"].removeprefix("of:"))
        return text or clean(attributes.get("office:string-value", ""))


def _tables(content: bytes) -> list[tuple[str, bool]]:
    """Their titles, and whether they are visible. A parser would take seconds to reach the last."""

    def attribute(tag: bytes, name: bytes) -> str:
        found = re.search(rb"""\s%b=(["'])(.*?)\1""" % name, tag, re.DOTALL)
        return html.unescape(found[2].decode()) if found else ""

    styles = re.findall(rb"""(<style:style\s[^<]*)<style:table-properties\s[^<]*table:display=["']false""", content)
    hidden = {attribute(style, b"style:name") for style in styles}
    tags = re.findall(rb"<table:table[\s>][^<]*", content)
    return [(attribute(tag, b"table:name"), attribute(tag, b"table:style-name") not in hidden) for tag in tags]


def worksheets(archive: zipfile.ZipFile) -> list[Worksheet]:
    if count_in(archive, _PART, b"</table:table-cell>") > MAX_CELLS:
        raise TooLarge
    content = _Content()
    chunks = content.parse(archive, _PART)

    def rows(table: int) -> Iterator[Row]:
        """Parses no further than it is asked to."""
        given, more = 0, True
        while more:
            more = len(content.rows) <= table + 1 and next(chunks, False) is None
            for row, repeat in content.rows[table][given:] if table < len(content.rows) else ():
                given += 1
                yield from (row._replace(number=row.number + k) for k in range(repeat))

    tables = _tables(archive.read(_PART))
    return [Worksheet(title, visible, partial(rows, k)) for k, (title, visible) in enumerate(tables)]
