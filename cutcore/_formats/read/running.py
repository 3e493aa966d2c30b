"""The columns for stacks, books, runs and a sheet's tolerance.

Their headers have other meanings too: a "book" may be a book value, and a "min run" may be in metres. Lists with such
columns have always been planned without them, and must not now be refused, or planned otherwise without a word. So
these headers play no part in finding a table or its other columns. A column is taken only if its cells bear its
header out, and then with a note. Otherwise it stays a tag.
"""

import re

from ..._entries import RUN_FIELDS
from ..._fields import MAX_TEXT
from ..._order import MAX_ITEMS
from .columns import Column, Table
from .grid import Cell, Unreadable
from .reading import Reading
from .rows import yes_or_no
from .words import word_set, words_of

_LIKELY_MOST = 100
"""A greater book or run is more likely a price or a length. It counts only under a header that leaves no doubt."""
_STACK_HEADERS = word_set("stack, stack no, stack number, stack name, stack label, stapel")
_LIKELY_HEADERS = {
    "book": word_set("book, max book, cut at once"),
    "min_run": word_set("min run, minimum run, least run"),
    "run_multiple": word_set("run multiple"),
}
_SURE_HEADERS = {
    "book": ("book size", "sheets per book", "sheets per cycle", "bars per cycle"),
    "min_run": ("min_run",),
    "run_multiple": ("run_multiple",),
}
"""These are compared as they are written, but for their letter case."""
_MEANINGS = {
    "book": "the number that is cut in one cycle",
    "min_run": "the least number that a run cuts",
    "run_multiple": "the number of which each run cuts a multiple",
}


def names_stack(title: str) -> bool:
    return words_of(title) in _STACK_HEADERS


def run_field_of(title: str) -> str:
    """Return the field of a stock's book or runs that this header may name, or ""."""
    named = (name for name in RUN_FIELDS if words_of(title) in _LIKELY_HEADERS[name] or _is_sure(title, name))
    return next(named, "")


def header_for(field: str, greatest: int) -> str:
    """Return the header under which a column of books or runs, with values up to `greatest`, is read back."""
    return field if greatest <= _LIKELY_MOST else _SURE_HEADERS[field][0]


def run_columns(table: Table, reading: Reading, *, cuts_one_sheet: bool) -> dict[str, Column]:
    """Return, by field, the columns of a table of stock that hold its books and the rules for its runs."""
    found: dict[str, Column] = {}
    for column in table.unused_columns():
        name = run_field_of(column.title)
        if not name or name in found or (cuts_one_sheet and name != "book"):
            continue
        counts = [_count_in(cell) for cell in table.cells(column) if cell != ""]
        if _is_sure(column.title, name):
            found[name] = column
        elif all(count is not None and 1 <= count <= _LIKELY_MOST for count in counts):
            found[name] = column
            reading.note(f"in {table.grid.name}, {column} is taken as {_MEANINGS[name]}; rename it if it is not")
    return found


def likely_stack(table: Table, reading: Reading) -> Column | None:
    """Return the unused column of a list that names the stack of each piece, unless the user has settled that.

    A list that is too long for an order has its equal rows merged, which their stacks must not prevent.
    """
    if "stack" in reading.columns or len(table.rows) > MAX_ITEMS:
        return None
    for column in table.unused_columns():
        if names_stack(column.title):
            cells = set(table.cells(column)) - {""}
            are_labels = all(not isinstance(cell, Unreadable) and len(str(cell)) <= MAX_TEXT for cell in cells)
            are_answers = all(_count_in(cell) is None and yes_or_no(cell) is not None for cell in cells)
            if are_labels and not are_answers:
                return column
    return None


def take_stack(table: Table, reading: Reading) -> None:
    """Use the likely column of stacks. Call this once the list's materials are chosen, since it may be one of those."""
    if column := likely_stack(table, reading):
        table.used["stack"] = column
        reading.note(f"in {table.grid.name}, pieces with the same {column} share a stack; give --column stack= if not")


def has_sheet_tolerance(table: Table, reading: Reading) -> bool:
    """Tell whether a list of panels has a column of `max_quantity` that is to be read."""
    column, quantity = table.columns.get("max_quantity"), table.columns.get("quantity")
    if column is None or "max_quantity" in reading.columns:
        return column is not None
    stated = [row for row in table.rows if row.at(column.place) != ""]
    if not stated or "max_quantity" in table.guessed or len(table.rows) > MAX_ITEMS:
        return False
    for row in stated:
        most, least = _count_in(row.at(column.place)), _count_in(row.at(quantity.place)) if quantity else 1
        if most is None or least is None or most < least:
            reading.note(f"{table.place(row, column)} is no count at or above the quantity, so no surplus is cut")
            return False
    reading.note(f"in {table.grid.name}, up to {column} pieces may be cut; give --column max_quantity= if not")
    return True


def _is_sure(title: str, field: str) -> bool:
    return title.strip().lower() in _SURE_HEADERS[field]


def _count_in(cell: Cell) -> int | None:
    """Return the whole number that a cell plainly holds, if it does."""
    found = re.fullmatch(r"([0-9]{1,9})(?:\.0)?(?: ?pcs)?", str(cell))
    return int(found[1]) if found else None
