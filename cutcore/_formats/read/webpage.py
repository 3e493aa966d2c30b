"""The cells of a web page's tables. Many programs save one under the name of an .xls workbook."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser

from ..._errors import OrderError
from .grid import MAX_CELLS, Cell, Grid, Row, RowLimit, clean
from .worksheet import Merge, MergedCells

_CHUNK = 1 << 16
"""Characters parsed at a time, so that rows can be counted, and refused, as they come."""
_MOST_SPANNED = 1000
"""HTML's own limit on the columns that one cell spans."""


def is_markup(text: str) -> bool:
    return re.match(r"\s*<(?:[?!]|(?:html|head|meta|body|table|div|style)\b)", text, re.IGNORECASE) is not None


def page_grid(name: str, text: str, limit: RowLimit) -> Grid:
    """The rows of all the page's tables, numbered from the first to the last."""
    if not re.search(r"<tr\b", text, re.IGNORECASE):
        raise OrderError("is XML or a web page without a table; open it in a spreadsheet, and save it as .xlsx", name)

    def rows() -> Iterator[Row]:
        parser = _Tables(name)
        for start in range(0, len(text), _CHUNK):
            parser.feed(text[start : start + _CHUNK])
            yield from parser.rows
            parser.rows.clear()
        parser.close()
        parser.end_row()
        yield from parser.rows

    try:
        return Grid(name, limit.take(name, rows()))
    except AssertionError:  # how the parser refuses a broken declaration
        raise OrderError("is a damaged web page; open it in a spreadsheet, and save it as .xlsx", name) from None


class _Tables(HTMLParser):
    """Collects rows. As in a browser, a cell or a row ends where the next begins, with or without its end tag."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._name, self._merged = name, MergedCells()
        self._number = self._size = 0
        self._hidden = self._row_is_struck = False
        self._struck: set[int] = set()
        self._cells: list[Cell] = []
        self._text: list[str] | None = None
        self._span = 1
        self._covered: dict[int, int] = {}
        """By column: the last row that a cell from above covers. Such a row has no tag for that column."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        strikes = tag in ("s", "strike", "del") or "line-through" in attributes.get("style", "")
        if tag == "tr":
            self.end_row()
            self._number += 1
            self._hidden = "hidden" in attributes or "display:none" in attributes.get("style", "").replace(" ", "")
            self._row_is_struck = strikes
        elif tag in ("td", "th"):
            self._end_cell()
            self._begin_cell(_span(attributes.get("rowspan", "")), _span(attributes.get("colspan", "")))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        if self._text is not None and (strikes or self._row_is_struck):
            self._struck.add(len(self._cells))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self._end_cell()
        elif tag in ("tr", "table"):
            self.end_row()
        if tag == "table":
            self._covered, self._merged = {}, MergedCells()

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)

    def end_row(self) -> None:
        self._end_cell()
        row = self._merged.fill(Row(self._number, self._cells, self._hidden, struck=frozenset(self._struck)))
        self._count(len(row.cells) - len(self._cells))
        if row.filled():
            self.rows.append(row)
        self._cells, self._struck = [], set()

    def _begin_cell(self, rows: int, columns: int) -> None:
        while self._covered.get(len(self._cells), -1) >= self._number:
            self._cells.append("")
            self._count(1)
        first, last_row = len(self._cells), self._number + rows - 1
        self._count(columns)
        self._covered.update(dict.fromkeys(range(first, first + columns), last_row))
        self._merged.add(Merge(self._number, last_row, first))
        self._text, self._span = [], columns

    def _end_cell(self) -> None:
        if self._text is not None:
            self._cells += [clean(" ".join("".join(self._text).split())), *[""] * (self._span - 1)]
            self._text = None

    def _count(self, cells: int) -> None:
        self._size += cells
        if self._size > MAX_CELLS:
            raise OrderError(f"has more than the limit of {MAX_CELLS:,} cells", self._name)


def _span(attribute: str) -> int:
    return min(max(int(attribute), 1), _MOST_SPANNED) if re.fullmatch(r"[0-9]{1,9}", attribute) else 1
