"""Which column of a list holds the number of pieces to cut."""

from .columns import Column, Table
from .grid import Row
from .headers import SIZES, TRAITS, read_header
from .numbers import is_number, rough_number
from .reading import Reading
from .words import word_set, words_of

_SETS = word_set(
    "sets, no of sets, number of sets, set qty, assemblies, no of assemblies, assembly qty, assembly quantity,"
    " assy qty, cabinet qty, cabinet quantity, sätze"
)
_MOST_COLUMNS = 200
"""Columns that are tried as a total's factor. No export has more, and each costs a pass over the rows."""


def choose_quantity(table: Table, reading: Reading) -> None:
    """Leave `quantity` at the number in all, where a list has that of one member or assembly too.

    A bending schedule has the number of members, the number of bars in each, and mostly their product.
    """
    columns, name = table.columns, table.grid.name
    each, members, total = (columns.get(field) for field in ("quantity", "members", "total_quantity"))
    if "quantity" in reading.columns:
        return
    if not (total or members):
        _caution_of_sets(table, reading)
    if total and any(map(is_number, table.cells(total))):
        if each is None or members or _is_multiple(table, total, each):
            columns["quantity"] = total
            table.guessed.discard("quantity")
            reading.note(f"in {name}, {total} is taken as the quantity")
        elif list(map(rough_number, table.cells(total))) != list(map(rough_number, table.cells(each))):
            reading.caution(
                f"in {name}, {each} was taken as the quantity, though {total} differs from it;"
                f" give --column quantity={total.place + 1} to cut that, or --column quantity={each.place + 1} if not"
            )
    elif each and members and any(map(is_number, table.cells(members))):
        products = [_whole(table, row, members) * _whole(table, row, each) for row in table.rows]
        columns["quantity"] = table.derive("quantity", products)
        table.guessed.discard("quantity")
        reading.note(f"in {name}, the quantity is {members} times {each}")


def _caution_of_sets(table: Table, reading: Reading) -> None:
    """A number of sets or assemblies may be in the quantity already, or be meant to multiply it."""
    each = table.columns.get("quantity")
    for column in table.every_column() if each else ():
        is_sets = column != each and words_of(column.title) in _SETS
        if each and is_sets and any((rough_number(cell) or 0) > 1 for cell in table.cells(column)):
            reading.caution(
                f"in {table.grid.name}, {each} was not multiplied by {column}; add a column 'total quantity' if it"
                f" should be, or give --column quantity={each.place + 1} if not"
            )


def _is_multiple(table: Table, total: Column, each: Column) -> bool:
    """Whether some column, such as a number of assemblies, turns the one quantity into the other in every row."""

    def explains(factor: Column) -> bool:
        numbers = ([rough_number(row.at(column.place)) for column in (factor, each, total)] for row in table.rows)
        return all(times is not None and one is not None and times * one == whole for times, one, whole in numbers)

    return any(explains(column) for column in table.every_column()[:_MOST_COLUMNS] if column not in (total, each))


def _whole(table: Table, row: Row, column: Column) -> int:
    if not (text := str(row.at(column.place)).removesuffix(".0")).isdecimal() or len(text) > 9:
        raise table.error("must be a whole number, since the quantity is the product of two columns", row, column)
    return int(text)


def refuse_unnamed_quantity(table: Table) -> None:
    """Refuse to cut one piece a row while a column of unknown numbers may be the quantity."""
    doubtful = {"unit", "members", *table.guessed}
    known = {column.place for name, column in table.columns.items() if name not in doubtful or name in TRAITS}
    for column in table.unused_columns():
        if column.place in known or read_header(column.title).field in (*SIZES, "thickness"):
            continue
        cells = table.cells(column)
        counts_rows = len(cells) > 2 and list(map(str, cells)) == [str(k + 1) for k in range(len(cells))]
        if any(map(is_number, cells)) and not counts_rows:
            raise table.error(
                f"has numbers, and no column is called quantity; give --column quantity={column.place + 1}"
                " if this is it, or --column quantity= for one piece a row",
                None if table.header else table.rows[0],
                column,
            )
