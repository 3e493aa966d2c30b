"""What the readers of files with fixed records share. Each makes tables, which are then read as any other."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .columns import Table, assign
from .grid import MAX_ROWS, Cell, Grid, Row, RowLimit, delimited_rows, lines_of
from .reading import Reading

_HEAD = 2000
"""Characters in which the first record is sought, since a title may stand above it."""


@dataclass
class Job:
    """The tables of such a file, and the fields of the order that it states. Flags override those."""

    tables: list[Table]
    fields: dict[str, Any] = field(default_factory=dict)
    trims: dict[str, float] = field(default_factory=dict)
    """By field: the trims of stock that is given beside the file."""


def separator_after(text: str, record: str) -> str | None:
    """The separator after a line's first field, if the pattern `record` finds that field at the top of the file.

    The formats want a comma, but a spreadsheet may have saved the file with another. In the pattern, a comma stands for
    any separator.
    """
    between = r'"? *([,;\t|]) *"?'
    found = re.search(r'^ *"?' + record.replace(",", between), text[:_HEAD], re.IGNORECASE | re.MULTILINE)
    return found[1] if found else None


def records(name: str, text: str, separator: str) -> Iterator[tuple[str, Row]]:
    """Each row, with its first field in capitals. A line is split on its own, since an inch mark closes no quote."""
    rows = (
        row._replace(number=number)
        for number, line in enumerate(lines_of(text), 1)
        for row in delimited_rows(name, line, separator, strict=False)
    )
    return ((str(row.at(0)).upper(), row) for row in RowLimit(MAX_ROWS).take(name, rows))


def number_in(cell: Cell) -> Cell:
    """A field as a number, since in these formats a point is always the decimal mark. Other text stays as it is."""
    is_decimal = isinstance(cell, str) and re.fullmatch(r"[0-9]{0,15}\.[0-9]{1,15}|[0-9]{1,15}\.", cell)
    return float(str(cell)) if is_decimal else cell


def table_of(
    name: str,
    titles: Sequence[str],
    rows: Iterable[tuple[int, Mapping[str, Cell]]],
    reading: Reading,
    *,
    of_stock: bool = False,
) -> Table:
    """A table with these headers. Each row is the number of its line, and its cells by their headers."""
    grid = Grid(name, [Row(number, [cells.get(title, "") for title in titles]) for number, cells in rows])
    table = Table(grid, Row(0, titles), of_stock, grid.rows if of_stock else reading.unskipped(grid), of_records=True)
    assign(table, reading.for_stock() if of_stock else reading)
    return table
