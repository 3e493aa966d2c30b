"""The cells of an .ods workbook. A cell or a row may stand for millions, so they are counted before they are made."""

import zipfile
from collections.abc import Iterator
from functools import partial

from .grid import MAX_CELLS, Cell, Row, clean
from .worksheet import TooLarge, Worksheet, XmlReader, date, error_value, unsaved

_NUMBERS = ("float", "currency", "percentage")


class _Content(XmlReader):
    """All tables are in one part, so a row comes with the number of its table; and with how often it repeats."""

    def __init__(self) -> None:
        self.tables: list[tuple[str, bool]] = []
        self.rows: list[tuple[int, Row, int]] = []
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._number = self._repeat = self._gap = self._size = 0
        self._cells: list[Cell] = []
        self._cell: dict[str, str] | None = None
        self._text: list[str] = []
        self._paragraphs = self._aside = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell, self._text = attributes, []
        elif tag == "text:p":
            self._paragraphs += 1
            self.text("\n")
        elif tag in ("text:s", "text:tab", "text:line-break"):
            self.text(" ")
        elif tag == "office:annotation" or tag.startswith("draw:"):
            self._aside += 1
        elif tag == "table:table-row":
            self._cells, self._gap, self._repeat = [], 0, int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            visible = attributes.get("table:style-name") not in self._hidden_styles
            self.tables.append((attributes.get("table:name", ""), visible))
            self._number = 0
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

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
                self._cells += [""] * self._gap + [cell] * repeat
                self._gap = 0
        elif tag == "office:annotation" or tag.startswith("draw:"):
            self._aside -= 1
        elif tag == "table:table-row":
            if self._cells:
                self._count((len(self._cells) + 1) * (self._repeat - 1))
                self.rows.append((len(self.tables) - 1, Row(self._number + 1, self._cells), self._repeat))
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


def worksheets(archive: zipfile.ZipFile) -> list[Worksheet]:
    content = _Content()
    content.read(archive, "content.xml")

    def rows(table: int) -> Iterator[Row]:
        own = ((row, repeat) for place, row, repeat in content.rows if place == table)
        return (Row(row.number + k, row.cells) for row, repeat in own for k in range(repeat))

    return [Worksheet(title, visible, partial(rows, k)) for k, (title, visible) in enumerate(content.tables)]
