"""Lists that have a column for each material, and fill one of them in a row.

A bar schedule has its total lengths so under `Ø10` and `Ø12`, and a joiner's form has ticks under `oak` and `MDF`.
"""

from .columns import Column, Table
from .numbers import is_number, rough_number
from .substances import substances_in
from .words import EDGES, MACHINING, words_of

_MARKED = "marked"
"""The title of the derived column that has, for each row, the header of the column which it fills."""
_LEAST_MARKED = 0.75
"""The share of rows that must fill one. Fewer would let columns of edge banding pass for materials."""


def add_marked_column(table: Table) -> None:
    """Derive that column if the list is of this kind. It is then judged by its values, as any other is."""
    used = {column.place for column in table.used.values()}
    titled = {own: _title(table, own) for own in table.every_column() if own.place >= 0 and own.place not in used}
    columns = [column for column, title in titled.items() if _may_name_material(title)]
    quantity = table.used.get("quantity")
    if len(columns) < 2 or (quantity and _may_name_material(_title(table, quantity))):
        return  # in the latter case the user has chosen one of these columns, and so one material
    marks = [[titled[own] for own in columns if _is_marked(row.at(own.place))] for row in table.rows]
    if max(map(len, marks)) == 1 and sum(map(len, marks)) >= _LEAST_MARKED * len(marks):
        table.columns = {name: column for name, column in table.columns.items() if column not in columns}
        table.derive(_MARKED, ["".join(titles) for titles in marks])


def _title(table: Table, column: Column) -> str:
    """Under a header of two rows, the lower one tells the columns apart."""
    return str(table.subheader.at(column.place)) or column.title if table.subheader else column.title


def _may_name_material(title: str) -> bool:
    named = substances_in(title)
    if not (EDGES | MACHINING).isdisjoint(words_of(title).split()):
        return False
    return is_number(title) or bool(named.stuff | named.profiles | named.sections | named.grades | named.thicknesses)


def _is_marked(cell: object) -> bool:
    return cell not in ("", "-") and rough_number(cell) != 0
