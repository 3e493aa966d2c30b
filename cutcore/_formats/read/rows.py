"""Which rows of a table are entries: not its units, remarks or totals, and none that has slipped."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..._fields import brief
from .columns import Table
from .grid import Row
from .headers import SIZES
from .numbers import UNITS, is_number
from .source import Reading
from .words import BESIDE_TOTALS, NO, TOTALS, YES, words_of


def keep_entries(table: Table, reading: Reading) -> None:
    """Leave only the entries in `table.rows`."""
    rows, table.rows = table.rows, []
    if rows and not any(map(is_number, rows[0].cells)):
        units = [UNITS.get(str(cell).lower().strip("()[]"), "") for cell in rows[0].cells]
        dashes = set(rows[0].filled()) <= {"-", "pcs"} or any("---" in str(c) for c in rows[0].cells)
        if (any(units) or dashes) and not any(re.search(r"\d", str(cell)) for cell in rows[0].cells):
            for name, column in table.columns.items():
                if column.place < len(units) and units[column.place]:
                    table.columns[name] = column._replace(unit=units[column.place])
            rows = rows[1:]
    narrowest = min((len(row.cells) for row in rows if len(row.filled()) > 1), default=0)
    for row in rows:
        place, label = next(((k, str(c)) for k, c in enumerate(row.cells) if c and not is_number(c)), (0, ""))
        if _is_totals(table, row, label):
            raise table.error(f"{brief(label)} marks a totals row; {way_out(row)}", row, table.column(place))
        if _is_remark(row, follows_entry=bool(table.rows) and table.rows[-1].number == row.number - 1):
            reading.note(f"{table.place(row)} has no sizes, and was taken for a remark: {brief(label)}")
        else:
            _check_width(table, row, narrowest)
            table.rows.append(row)
    _refuse_unticked(table)
    if off := [row for row in table.rows if _is_off(table, row)]:
        more = f", as were {len(off) - 1} more" * (len(off) > 1)
        reading.note(f"{table.place(off[0])} is switched off, and was left out{more}")
        numbers = {row.number for row in off}
        table.rows = [row for row in table.rows if row.number not in numbers]
        if not table.rows:
            raise table.error("every row is switched off")


def yes_or_no(cell: object) -> bool | None:
    text = str(cell).strip()
    word = {"✓": "yes", "✔": "yes", "☑": "yes", "-": "no", "✗": "no", "✘": "no", "☐": "no"}.get(text) or words_of(text)
    return word in YES if word in YES or word in NO else None


def _refuse_unticked(table: Table) -> None:
    """Among nothing but ticks, a blank may mean either."""
    if column := table.columns.get("enabled"):
        cells = {row.at(column.place) for row in table.rows}
        if "" in cells and {yes_or_no(cell) for cell in cells - {""}} == {True}:
            row = next(row for row in table.rows if row.at(column.place) == "")
            raise table.error(
                "is blank among ticks; write yes or no, or give --column enabled= to cut all", row, column
            )


def _is_off(table: Table, row: Row) -> bool:
    """A blank leaves the row on."""
    for name, on in (("enabled", True), ("disabled", False)):
        if (column := table.columns.get(name)) and (cell := row.at(column.place)) != "":
            if (answer := yes_or_no(cell)) is None:
                raise table.error(
                    f"{brief(cell)} is neither yes nor no; mend it, or give --column enabled=", row, column
                )
            if answer != on:
                return True
    return False


def _is_totals(table: Table, row: Row, label: str) -> bool:
    """A label of nothing but such words; or one with other words too, in a row that lacks a size."""
    words = [word for word in words_of(label).split() if not word.isdigit()] if label else []
    if TOTALS.isdisjoint(words):
        return False
    sizes = [row.at(column.place) for name, column in table.columns.items() if name in (*SIZES[:2], "quantity")]
    return all(word in TOTALS or word in BESIDE_TOTALS for word in words) or not all(map(is_number, sizes))


def way_out(row: Row) -> str:
    return f"delete the row, or give --skip-row {row.number}"


def refuse_sums(table: Table, entries: Sequence[Mapping[str, Any]]) -> None:
    """Refuse a last row that has no label, and adds up the others."""
    *others, last = entries
    if len(others) < 2 or "id" in last:
        return
    count = sum(entry["quantity"] for entry in others)
    lengths = sum(e["length"] for e in others), sum(e["length"] * e["quantity"] for e in others)
    sums_lengths = any(abs(last["length"] - length) < 1e-6 for length in lengths)
    sums_counts = "quantity" in table.columns and last["quantity"] == count
    unlike_others = all("id" in entry for entry in others)
    if sums_lengths + sums_counts + unlike_others >= 2:
        row, column = table.rows[-1], table.columns["quantity" if sums_counts else "length"]
        raise table.error(
            f"adds up the rows above, like a totals row; label it if it is a piece, else {way_out(row)}",
            row,
            column,
        )


def _is_remark(row: Row, *, follows_entry: bool) -> bool:
    """A comment, or a lone text that stands apart. Directly under an entry it may be an unfinished one."""
    first, *rest = map(str, row.filled())
    if first.startswith("#") and not any(map(is_number, rest)):
        return True
    return not (rest or follows_entry or re.match(r"[\d+.-]", first) or re.search(r"[,;\t|] ?\d", first))


def _check_width(table: Table, row: Row, narrowest: int) -> None:
    """An unquoted `1,200` or `12,5` in a comma-separated file moves every later cell to the right."""
    width = len(table.header.cells) if table.header else narrowest
    cells = [str(cell) for cell in row.cells]
    surplus = cells[min(width, narrowest) :]
    if table.grid.delimiter == "," and (any(map(is_number, surplus)) or len(cells) > max(width, narrowest)):
        for column in sorted(table.columns.values()):
            pair = ",".join(cells[column.place : column.place + 2])
            doubtful = r"\d+,\d+(\.\d+)?" if len(cells) > width else r"\d{1,3},\d{3}(\.\d+)?|\d+,(5|25|75)"
            if re.fullmatch(doubtful, pair) and any(map(is_number, cells[column.place + 2 :])):
                raise table.error(
                    f"the row has more cells than others, so {pair} may be one number;"
                    " write it without a comma, or give every row as many cells as the header",
                    row,
                    column,
                )
    if table.grid.delimiter and any(map(is_number, cells[width:])):
        raise table.error(
            f"has {len(cells)} cells, but the header has {width}; put quotes around a cell that holds"
            f" {table.grid.delimiter!r}, or give the column a header",
            row,
        )
