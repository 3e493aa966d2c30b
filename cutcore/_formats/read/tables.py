"""Find the tables in a grid: their headers, their columns, and which rows are entries."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from ..._errors import OrderError
from ..._fields import brief
from .grid import Cell, Grid, Row, letter, text_grid
from .headers import SIZES, Header, names_stock, read_header, words_of
from .numbers import is_number
from .source import Reading, Source
from .workbooks import workbook_grids

FIELDS = ("id", "length", "width", "quantity", "max_quantity", "rotate", "value")
"""What `--column` can name."""
_MOST_ROWS = 50_000


class Column(NamedTuple):
    place: int
    title: str
    unit: str = ""

    def __str__(self) -> str:
        return brief(self.title) if self.title else f"column {letter(self.place)}"


@dataclass
class Table:
    grid: Grid
    header: Row | None
    of_stock: bool = False
    rows: list[Row] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)

    def error(self, reason: str, row: Row | None = None, column: Column | None = None) -> OrderError:
        return OrderError(reason, self.place(row, column))

    def place(self, row: Row | None = None, column: Column | None = None) -> str:
        if (row := row or self.header) is None:
            return self.grid.name
        return self.grid.place(row, column.place, column.title) if column else self.grid.place(row)

    def column(self, place: int) -> Column:
        title = str(self.header.at(place)) if self.header else ""
        return Column(place, title, read_header(title).unit)

    def every_column(self) -> list[Column]:
        """The columns that hold anything."""
        places = {place for row in self.rows for place, cell in enumerate(row.cells) if cell != ""}
        return [self.column(place) for place in sorted(places)]


def find_tables(source: Source, text: str | None, reading: Reading) -> list[Table]:
    """The tables of a text file, or with no `text` of a workbook. There is at least one."""
    if text is not None:
        grids = [text_grid(source.name, text, lambda row: _score(row, reading))]
    else:
        grids = workbook_grids(source, reading.worksheet)
    tables: list[Table] = []
    for grid in grids:
        if len(grid.rows) > _MOST_ROWS:
            raise OrderError(f"has more than the limit of {_MOST_ROWS:,} rows", grid.name)
        found = _split(grid, reading, Reading() if names_stock(grid.title) and len(grids) > 1 else reading)
        if reading.worksheet is not None and grid is not grids[0]:
            found = [table for table in found if table.of_stock]
        elif not found and grid.rows and len(grids) > 1:
            reading.note(f"{grid.name} has no header with a length or width, and was not read")
        tables += found
    if not tables:
        first = next((row for grid in grids for row in grid.rows), None)
        raise OrderError(
            "no header names a length or width"
            + (f" (the file begins {', '.join(map(brief, first.filled()[:6]))})" if first else "")
            + "; add a row such as 'label,length,quantity', or name the columns by header or number,"
            " as in --column length=1 --column quantity=2",
            source.name,
        )
    return tables


def _meaning(cell: Cell, reading: Reading) -> Header:
    title = str(cell)
    header = read_header(title)
    for name, chosen in reading.columns.items():
        if isinstance(chosen, str) and chosen.casefold() == title.casefold():
            return Header(name, unit=header.unit)
    return header


def _score(row: Row, reading: Reading) -> int:
    """How many fields a row names, if it can be a header."""
    cells = row.filled()
    fields = {_meaning(cell, reading).field for cell in cells if isinstance(cell, str) and not cell[0].isdigit()} - {""}
    if fields.isdisjoint(SIZES) or sum(map(is_number, cells)) >= len(fields):
        return 0
    return len(fields)


def _split(grid: Grid, log: Reading, reading: Reading) -> list[Table]:
    rows = [row for row in grid.rows if row.number not in reading.skip_rows]
    scores = [_score(row, reading) for row in rows]
    starts = [k for k, score in enumerate(scores) if score > 1]
    # A lone word such as "Length" heads a table only if numbers follow, and not amid another table.
    for k, row in enumerate(rows[:-1]):
        if scores[k] == 1 and not scores[k + 1] and any(map(is_number, rows[k + 1].cells)):
            announced = k > 0 and _announces_stock(rows[k - 1])
            apart = k > 0 and rows[k - 1].number < row.number - 1 and any(map(is_number, rows[k - 1].cells))
            if announced or not starts or (apart and starts[0] < k):
                starts.append(k)
    starts.sort()
    if len(starts) > 1 and not _has_sizes(rows[starts[0]], rows[starts[0] + 1 : starts[1]], reading):
        del starts[0]
    if not starts:
        return _headless(grid, rows, log, reading)
    tables: list[Table] = []
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        table = Table(grid, rows[start], rows=rows[start + 1 : end])
        announced = start > 0 and _announces_stock(rows[start - 1])
        if tables and tables[-1].rows and (announced or _is_heading(tables[-1].rows[-1], "parts|items|cut list")):
            tables[-1].rows.pop()
        last = tables[-1].header if tables else None
        if last and not announced and last.cells == rows[start].cells:
            log.note(f"{table.place()} repeats the header; the rows below it were read as more of the same")
            tables[-1].rows += table.rows
            continue
        table.of_stock = announced or names_stock(grid.title) or _has_stock_headers(rows[start], bool(tables))
        _assign(table, Reading() if table.of_stock and len(starts) > 1 else reading)
        tables.append(table)
    for row in rows[: starts[0]]:
        _check_title(tables[0], row, log)
    return tables


def _has_sizes(header: Row, rows: list[Row], reading: Reading) -> bool:
    """Without any, a row such as "Material, steel, Length, 6000" is a title."""
    places = [place for place, cell in enumerate(header.cells) if _meaning(cell, reading).field in SIZES]
    return any(re.match(r"\d", str(row.at(place))) for row in rows for place in places)


def _headless(grid: Grid, rows: list[Row], log: Reading, reading: Reading) -> list[Table]:
    place = reading.columns.get("length") or reading.columns.get("width")
    if not isinstance(place, int):
        return []
    first = next((k for k, row in enumerate(rows) if re.search(r"\d", str(row.at(place - 1)))), len(rows))
    table = Table(grid, rows[first - 1] if first else None, rows=rows[first:])
    if first:
        log.note(f"{table.place()} was taken for the header")
    _assign(table, reading)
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


def _check_title(table: Table, row: Row, reading: Reading) -> None:
    """A row above the header is a title, unless it has numbers where the entries do."""
    places = [column.place for name, column in table.columns.items() if name in (*SIZES, "quantity")]
    if places and all(is_number(row.at(place)) for place in places) and len(row.filled()) > (len(places) == 1) * 2:
        raise table.error(
            f"looks like a piece, but stands above the header; move it down, or give --skip-row {row.number}",
            row,
        )
    line = " ".join(map(str, row.filled())).lower()[:200]
    if re.search(r"\b(kerf|trim|stock)\b.*\d", line):
        reading.note(f"{table.place(row)} was taken for a title; give kerf, trim and stock as flags")


def _assign(table: Table, reading: Reading) -> None:
    """Give each field its column."""
    titles = [str(cell) for cell in table.header.cells] if table.header else []
    for name, chosen in reading.columns.items():
        if isinstance(chosen, int):
            table.columns[name] = table.column(chosen - 1)
        elif chosen is not None:
            places = [place for place, title in enumerate(titles) if title.casefold() == chosen.casefold()]
            if len(places) != 1:
                how_many = "several columns" if places else "no column"
                raise table.error(f"has {how_many} {brief(chosen)}; give its number, as in --column {name}=2")
            table.columns[name] = table.column(places[0])
    taken = {column.place for column in table.columns.values()}
    if len(taken) < len(table.columns):
        raise OrderError("names one column for two fields", "columns")
    rivals = defaultdict(list)
    for place, title in enumerate(titles):
        name, rank, _, of_stock = read_header(title)
        if name and name not in reading.columns and place not in taken:
            rivals[name].append((of_stock and not table.of_stock, rank, place))
    for name, found in rivals.items():
        found.sort()
        if found[0][0] and any(not entry[0] for size in SIZES for entry in rivals.get(size, ())):
            continue  # a column on stock, beside the pieces' own sizes
        if len(found) > 1 and found[0][:2] == found[1][:2] and name in (*SIZES, *FIELDS[3:], "available"):
            first, second = (table.column(entry[2]) for entry in found[:2])
            if any(row.at(first.place) != row.at(second.place) for row in table.rows):
                way = f"choose with --column {name}={first.place + 1}" if name in FIELDS else "rename one"
                raise table.error(f"both this column and {second} could be the {name}; {way}", None, first)
        table.columns[name] = table.column(found[0][2])
