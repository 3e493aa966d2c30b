"""Find the tables in a grid: their headers, their columns, and which rows are entries."""

import re

from ..._fields import brief
from .aligned import aligned_grid
from .columns import Table, TableError, assign
from .grid import Cell, Grid, Row, text_grid
from .headers import SIZES, Header, names_stock, read_header
from .numbers import is_number
from .reading import Reading
from .source import Source
from .webpage import is_markup, page_grid
from .words import words_of
from .workbooks import workbook_grids

_LIST_NAMES = "parts|items|cut list"
"""Alone in a row, these announce the list of pieces."""


def find_tables(source: Source, text: str | None, reading: Reading) -> list[Table]:
    """The tables of a text file, or with no `text` of a workbook. There is at least one."""
    grids = workbook_grids(source, reading) if text is None else [_text_grid(source.name, text, reading)]
    tables: list[Table] = []
    for grid in grids:
        found = _split(grid, reading.for_stock() if names_stock(grid.title) and len(grids) > 1 else reading)
        if reading.worksheet is not None and grid is not grids[0]:
            found = [table for table in found if table.of_stock]
        elif not found and grid.rows and len(grids) > 1:
            reading.note(f"{grid.name} has no header with a length or width, and was not read")
        tables += found
    if not tables:
        first = next((row for grid in grids for row in grid.rows), None)
        raise TableError(
            "no header names a length or width"
            + (f" (the file begins {', '.join(map(brief, first.filled()[:6]))})" if first else "")
            + "; add a row such as 'label,length,quantity', or name the columns by header or number,"
            " as in --column length=1 --column quantity=2",
            source.name,
            next((Table(grid, None, rows=grid.rows) for grid in grids if grid.rows), None),
        )
    return tables


def _text_grid(name: str, text: str, reading: Reading) -> Grid:
    def score(row: Row) -> int:
        return _score(row, reading)

    if is_markup(text):
        return page_grid(name, text, reading.limit)
    by_number = any(isinstance(chosen, int) for chosen in reading.columns.values())
    return aligned_grid(name, text, score, reading.limit, by_number) or text_grid(name, text, score, reading.limit)


def _meaning(cell: Cell, reading: Reading) -> Header:
    title = str(cell)
    header = read_header(title)
    for name, chosen in reading.columns.items():
        if isinstance(chosen, str) and chosen.casefold() == title.casefold():
            return Header(name, unit=header.unit)
    if any(isinstance(chosen, str) and chosen.casefold() == title.casefold() for chosen in reading.material.columns):
        return Header("material")
    return header


def _score(row: Row, reading: Reading) -> int:
    """How many fields a row names, if it can be a header."""
    cells = row.filled()
    numbers = sum(type(cell) is not str or (cell[0].isdigit() and is_number(cell)) for cell in cells)
    if numbers and 2 * numbers >= len(cells):
        return 0
    titles = [cell for cell in cells if isinstance(cell, str) and not cell[0].isdigit()]
    if numbers and not (reading.columns or reading.material.given):  # this spares reading most entries as headers
        titles = [title for title in titles if not re.search(r"\d", title)]
    headers = [_meaning(title, reading) for title in titles]
    fields = {header.field for header in headers if not header.loose} - {""}
    if not numbers and (len(cells) > 1 or fields) and not any(cell[0].isdigit() for cell in map(str, cells)):
        fields = {header.field for header in headers} - {""}
    return 0 if fields.isdisjoint(SIZES) or numbers >= len(fields) else len(fields)


def _split(grid: Grid, reading: Reading) -> list[Table]:
    rows = reading.unskipped(grid)
    scores = [_score(row, reading) for row in rows]
    starts = [k for k, score in enumerate(scores) if score > 1]
    # A lone word such as "Length" heads a table only if numbers follow, and not amid another table.
    for k, row in enumerate(rows[:-1]):
        if scores[k] == 1 and not scores[k + 1] and any(map(is_number, rows[k + 1].cells)):
            announced = k > 0 and _announces_stock(rows[k - 1])
            apart = k > 0 and rows[k - 1].number < row.number - 1 and any(map(is_number, rows[k - 1].cells))
            above_stock = bool(starts) and k < min(starts) and _announces_stock(rows[min(starts) - 1])
            if announced or not starts or above_stock or (apart and starts[0] < k):
                starts.append(k)
    starts.sort()
    if len(starts) > 1 and not _has_sizes(rows[starts[0]], rows[starts[0] + 1 : starts[1]], reading):
        del starts[0]
    if not starts:
        return _headless(grid, rows, reading)
    tables: list[Table] = []
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        table = Table(grid, rows[start], rows=rows[start + 1 : end])
        announced = start > 0 and _announces_stock(rows[start - 1])
        if tables and tables[-1].rows and (announced or _is_heading(tables[-1].rows[-1], _LIST_NAMES)):
            tables[-1].rows.pop()
        last = tables[-1].header if tables else None
        if last and not announced and last.cells == rows[start].cells:
            reading.leave_out(grid, rows[start], "is the header again; what follows was read as more of the same")
            tables[-1].rows += table.rows
            continue
        table.of_stock = announced or names_stock(grid.title) or _has_stock_headers(rows[start], bool(tables))
        assign(table, reading.for_stock() if table.of_stock and len(starts) > 1 else reading)
        tables.append(table)
    for row in rows[: starts[0]]:
        if not (_announces_stock(row) or _is_heading(row, _LIST_NAMES)):
            _take_title(tables[0], row, reading)
    return tables


def _has_sizes(header: Row, rows: list[Row], reading: Reading) -> bool:
    """Without any, a row such as "Material, steel, Length, 6000" is a title."""
    places = [place for place, cell in enumerate(header.cells) if _meaning(cell, reading).field in SIZES]
    return any(re.match(r"\d", str(row.at(place))) for row in rows for place in places)


def _headless(grid: Grid, rows: list[Row], reading: Reading) -> list[Table]:
    place = reading.columns.get("length") or reading.columns.get("width")
    if not isinstance(place, int):
        return []
    first = next((k for k, row in enumerate(rows) if re.search(r"\d", str(row.at(place - 1)))), len(rows))
    table = Table(grid, rows[first - 1] if first else None, rows=rows[first:])
    if first:
        reading.note(f"{table.place()} was taken for the header")
    for row in rows[: max(first - 1, 0)]:
        reading.leave_out(grid, row, "was taken for a title", row.text())
    assign(table, reading)
    return [table]


def _announces_stock(row: Row) -> bool:
    return len(row.filled()) == 1 and names_stock(str(row.filled()[0]))


def _is_heading(row: Row, words: str) -> bool:
    return len(row.filled()) == 1 and re.fullmatch(words, words_of(str(row.filled()[0]))) is not None


def _has_stock_headers(row: Row, follows: bool) -> bool:
    headers = [read_header(str(cell)) for cell in row.filled()]
    fields = {header.field for header in headers}
    sizes = [header for header in headers if header.field in SIZES]
    if (sizes and all(size.of_stock for size in sizes)) or ("available" in fields and "quantity" not in fields):
        return True
    return follows and (headers[0].of_stock or ("cost" in fields and "quantity" not in fields))


def _take_title(table: Table, row: Row, reading: Reading) -> None:
    """A row above the header is a title, unless it has numbers where the entries do."""
    places = [column.place for name, column in table.columns.items() if name in (*SIZES, "quantity")]
    if places and all(is_number(row.at(place)) for place in places) and len(row.filled()) > (len(places) == 1) * 2:
        raise table.error(
            f"looks like a piece, but stands above the header; move it down, or {table.way_out(row)}",
            row,
        )
    table.title = row
    if re.search(r"\b(kerf|trim|stock)\b.*\d", row.text().lower()[:200]):
        reading.leave_out(table.grid, row, "was taken for a title; give kerf, trim and stock as flags")
    else:
        reading.leave_out(table.grid, row, "was taken for a title", row.text())
