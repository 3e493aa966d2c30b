"""How a list is read, for a page that shows it and lets the user choose its columns."""

from typing import Any

from ..._errors import OrderError
from ..labels import printable
from .columns import FIELDS, Column, Table, TableError
from .orders import Attempt
from .source import Source

_SAMPLES = 5
"""Different values that are shown of a column."""
_MOST_COLUMNS = 200
_MOST_ROWS = 200
"""Rows of one order whose fates are listed. The notes have the numbers of the rest."""
_LONGEST_TEXT = 120


def preview(source: Source, **options: Any) -> dict[str, Any]:
    """An account, in JSON's types, of how `order_from_source` reads this file with these options.

    It raises no `OrderError`, since a list that is refused is the one whose columns a user must choose. It has:

    - `error`: None, or the refusal's `field` and `reason`;
    - `tables`: each with its `name`, `of_stock`, `header_row` (or None), its number of `entries`, and its `columns`.
      A column has a `number` for `--column` (None for a derived one, which goes by its title), its `title`, some
      `samples`, and its `meanings`: fields, `material`, `tag`, or none. After a refusal these are as far as known;
    - `rows`: those that are left out or hidden, each with its `table`, `number`, `text`, `fate` and `left_out`;
    - `notes`: the order's, cautions first;
    - `fields`: what a column can be chosen for.
    """
    attempt, error = Attempt(), None
    try:
        notes = list(attempt.read(source, **options).notes)
    except OrderError as refusal:
        notes, error = attempt.reading.log.lines(), {"field": refusal.field, "reason": refusal.reason}
        if isinstance(refusal, TableError) and refusal.table and refusal.table not in attempt.draft.tables:
            attempt.draft.tables.append(refusal.table)
    rows = [
        {"table": grid, "number": row.number, "text": _shown(row.text()), "fate": fate, "left_out": left_out}
        for grid, row, fate, _, left_out in attempt.reading.log.rows[:_MOST_ROWS]
    ]
    tables = [_table(table, is_read=error is None) for table in attempt.draft.tables]
    return {"error": error, "tables": tables, "rows": rows, "notes": notes, "fields": list(FIELDS)}


def _table(table: Table, *, is_read: bool) -> dict[str, Any]:
    fields = table.used if is_read else table.columns | table.used
    meanings = [*fields.items(), *(("material", column) for column in table.traits.values())]
    meanings += [(name, table.columns[name]) for name in ("enabled", "disabled") if name in table.columns]
    meanings += [("unit", unit)] if (unit := table.columns.get("unit")) and unit.place in table.spent else []
    meanings += [("tag", column) for column in table.tags.values()]
    return {
        "name": table.grid.name,
        "of_stock": table.of_stock,
        "header_row": table.header.number or None if table.header else None,
        "entries": len(table.rows),
        "columns": [_column(table, column, meanings) for column in table.every_column()[:_MOST_COLUMNS]],
    }


def _column(table: Table, column: Column, meanings: list[tuple[str, Column]]) -> dict[str, Any]:
    samples = list(dict.fromkeys(str(cell) for cell in table.cells(column) if cell != ""))
    return {
        "number": column.place + 1 if column.place >= 0 else None,
        "title": _shown(column.title),
        "meanings": list(dict.fromkeys(name for name, own in meanings if own.place == column.place)),
        "samples": [_shown(text) for text in samples[:_SAMPLES]],
    }


def _shown(text: str) -> str:
    return printable(text[:_LONGEST_TEXT])
