"""The cells of an .xls workbook, by xlrd."""

import io
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from ..._late import late
from .grid import Cell, Row, clean
from .worksheet import Merge, MergedCells, Worksheet, date, error_value

if TYPE_CHECKING:
    import xlrd
else:
    xlrd = late("xlrd", for_search=False)


def worksheets(data: bytes) -> list[Worksheet]:
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True)
    return [Worksheet(sheet.name, not sheet.visibility, partial(_rows, sheet)) for sheet in book.sheets()]


def _rows(sheet: Any) -> Iterator[Row]:
    special: dict[int, Callable[[Any], Cell]] = {
        xlrd.XL_CELL_DATE: partial(_date, sheet.book.datemode),
        xlrd.XL_CELL_ERROR: lambda code: error_value(xlrd.error_text_from_code.get(code, "#N/A")),
        xlrd.XL_CELL_BOOLEAN: bool,
    }
    merged = MergedCells(Merge(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells)
    book = sheet.book
    struck_fonts = {font.font_index for font in book.font_list if font.struck_out}
    struck_styles = {style.xf_index for style in book.xf_list if style.font_index in struck_fonts}
    for k in range(sheet.nrows):
        pairs = zip(sheet.row_types(k), sheet.row_values(k), strict=True)
        hidden = k in sheet.rowinfo_map and bool(sheet.rowinfo_map[k].hidden)
        cells = [special.get(kind, _plain)(value) for kind, value in pairs]
        columns = range(len(cells) if struck_styles else 0)
        struck = frozenset(column for column in columns if sheet.cell_xf_index(k, column) in struck_styles)
        yield merged.fill(Row(k + 1, cells, hidden, struck=struck))


def _date(mode: Any, days: float) -> Cell:
    try:
        return date(xlrd.xldate_as_datetime(days, mode))
    except (OverflowError, ValueError):
        return date(f"day {days:g}")


def _plain(value: str | float) -> Cell:
    return clean(value) if isinstance(value, str) else int(value) if value.is_integer() else value
