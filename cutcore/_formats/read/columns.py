"""A table, and which of its columns holds which field."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..._errors import OrderError
from ..._fields import brief
from .grid import Cell, Grid, Row, letter
from .headers import SIZES, TRAITS, Header, read_header, read_headers
from .reading import Reading

FIELDS = (
    *("id", "material", "length", "width", "quantity", "max_quantity", "stack"),
    *("rotate", "grain", "enabled", "value", "shortage_cost", "priority"),
)
"""What `--column` can name."""
_UNIQUE = {*SIZES, *FIELDS[2:-1], "available", "machine", "max_pieces"}
"""Fields for which a list must not offer two columns that differ."""
HEADING = "heading"
"""The title of the derived column that has the heading above each row."""


class Column(NamedTuple):
    place: int
    """Counted from 0, or negative for a derived column."""
    title: str
    unit: str = ""

    def __str__(self) -> str:
        return brief(self.title) if self.title else f"column {letter(self.place)}"


class TableError(OrderError):
    """A refusal that keeps its `table`, so that a user can be shown the columns to choose from."""

    def __init__(self, reason: str, field: str, table: "Table | None" = None) -> None:
        super().__init__(reason, field)
        self.table = table


@dataclass(eq=False)
class Table:
    grid: Grid
    header: Row | None
    of_stock: bool = False
    rows: list[Row] = field(default_factory=list)
    title: Row | None = None
    """The row above the header, if that is a title."""
    subheader: Row | None = None
    """The row under the header, if that has no sizes. It may be the header's second line."""
    of_records: bool = False
    """It holds the records of a fixed format, such as KISS, so no row or column is in doubt."""
    columns: dict[str, Column] = field(default_factory=dict)
    """By field: the column that its header, or the user, offers for it."""
    guessed: set[str] = field(default_factory=set)
    """The fields whose headers have other words too."""
    derived: list[Column] = field(default_factory=list)
    used: dict[str, Column] = field(default_factory=dict)
    """By field: the columns that are read."""
    traits: dict[str, Column] = field(default_factory=dict)
    """The columns that make up the material, under names that the list shares with its tables of stock."""
    spent: set[int] = field(default_factory=set)
    """The places of the columns that were read in another way, such as the factors of a quantity."""
    tags: dict[str, Column] = field(default_factory=dict)
    switched_off: set[int] = field(default_factory=set)
    """The numbers of the rows of stock that are switched off, and stay among the `rows` for the rack's sake."""

    def error(self, reason: str, row: Row | None = None, column: Column | None = None) -> OrderError:
        return TableError(reason, self.place(row, column), self)

    def place(self, row: Row | None = None, column: Column | None = None) -> str:
        if (row := row or self.header) is None:
            return self.grid.name
        return self.grid.place(row, column.place, column.title) if column else self.grid.place(row)

    def way_out(self, row: Row) -> str:
        """How to leave a row out. For stock in another file, `--skip-row` would drop the list's row of that number."""
        return "delete the row" if self.of_stock else f"delete the row or give --skip-row {row.number}"

    def titles(self) -> list[str]:
        return [str(cell) for cell in self.header.cells] if self.header else []

    def column(self, place: int) -> Column:
        title = str(self.header.at(place)) if self.header else ""
        return Column(place, title, read_header(title).unit)

    def every_column(self) -> list[Column]:
        """The columns that hold anything."""
        places = {place for row in self.rows for place, cell in enumerate(row.cells) if cell != ""}
        return [*map(self.column, sorted(places)), *self.derived]

    def unused_columns(self) -> list[Column]:
        read = self.spent | {column.place for column in (*self.used.values(), *self.traits.values())}
        return [column for column in self.every_column() if column.place not in read]

    def called(self, title: str) -> list[Column]:
        """The columns with this header, whatever its letter case."""
        stated = [self.column(place) for place, own in enumerate(self.titles()) if own.casefold() == title.casefold()]
        return stated or [column for column in self.derived if column.title == title.casefold()]

    def among(self, choices: Sequence[str | int]) -> list[Column]:
        """The columns that have one of these headers or numbers. A derived column may be yet to come."""
        found = ([self.column(choice - 1)] if isinstance(choice, int) else self.called(choice) for choice in choices)
        return [column for columns in found for column in columns]

    def chosen(self, name: str, choice: str | int) -> Column:
        """The column that the user names for a field, by its header or its number."""
        if isinstance(choice, int):
            return self.column(choice - 1)
        if len(found := self.called(choice)) != 1:
            how_many = "several columns" if found else "no column"
            raise self.error(f"has {how_many} {brief(choice)}; give its number, as in --column {name}=2")
        return found[0]

    def cells(self, column: Column) -> list[Cell]:
        return [row.at(column.place) for row in self.rows]

    def derive(self, title: str, cells: Sequence[Cell], unit: str = "") -> Column:
        """Add a column that was worked out from others, with a cell for each row."""
        self.rows = [row._replace(derived=(*row.derived, cell)) for row, cell in zip(self.rows, cells, strict=True)]
        self.derived.append(Column(-len(self.derived) - 1, title, unit))
        return self.derived[-1]


def assign(table: Table, reading: Reading) -> None:
    """Give each field its column: the one that `reading` names, or else the one with the best header."""
    table.columns = {name: table.chosen(name, choice) for name, choice in reading.columns.items() if choice is not None}
    of_material = {column.place for column in table.among(reading.material.columns)}
    taken = of_material | {column.place for column in table.columns.values()}
    if len(taken) < len(of_material) + len(table.columns):
        raise OrderError("names one column for two fields", "columns")
    settled = {*reading.columns, *["disabled"] * ("enabled" in reading.columns)}
    rivals = defaultdict[str, list[tuple[Header, Column]]](list)
    for place, header in enumerate(read_headers(table.titles())):
        if header.field and header.field not in settled and place not in taken:
            rivals[header.field].append((header, table.column(place)))
    own_sizes = any(table.of_stock or not header.of_stock for size in SIZES for header, _ in rivals.get(size, ()))
    for name, found in rivals.items():
        if own_sizes and not table.of_stock and name not in TRAITS:  # columns on stock, beside the pieces' own
            found = [(header, column) for header, column in found if not header.of_stock]
        if found:
            _choose(table, name, found, reading)


def _choose(table: Table, name: str, found: list[tuple[Header, Column]], reading: Reading) -> None:
    def merit(entry: tuple[Header, Column]) -> tuple[bool, bool, int, int]:
        header, column = entry
        empty_raw = header.finish < 0 and all(row.at(column.place) == "" for row in table.rows)
        return header.loose and header.finish >= 0, empty_raw, header.finish, header.rank

    (header, first), *others = sorted(found, key=merit)
    for other, second in others:
        differ = any(row.at(first.place) != row.at(second.place) for row in table.rows)
        if differ and name in _UNIQUE and merit((other, second)) == merit((header, first)):
            if header.loose:
                return
            way = f"choose with --column {name}={first.place + 1}" if name in FIELDS else "rename one"
            raise table.error(f"both this column and {second} could be the {name}; {way}", None, first)
        if differ and header.finish < other.finish and not other.loose:
            reading.note(f"in {table.grid.name}, the raw size {first} is cut, not {second}")
            break
    table.columns[name] = first
    if header.loose:
        table.guessed.add(name)
