"""A table, and which of its columns holds which field."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from ..._errors import OrderError
from ..._fields import brief
from .grid import Grid, Row, letter
from .headers import SIZES, TRAITS, Header, read_header
from .source import Reading

FIELDS = (
    *("id", "material", "length", "width", "quantity", "max_quantity"),
    *("rotate", "grain", "enabled", "value", "shortage_cost", "priority"),
)
"""What `--column` can name."""
_UNIQUE = {*SIZES, *FIELDS[2:-1], "available"}
"""Fields for which a list must not offer two columns that differ."""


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
    guessed: set[str] = field(default_factory=set)
    """The fields whose headers have other words too."""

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


def assign(table: Table, reading: Reading, log: Reading) -> None:
    """Give each field its column: the one that `reading` names, or else the one with the best header."""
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
    settled = {
        *reading.columns,
        *TRAITS * ("material" in reading.columns),
        *["disabled"] * ("enabled" in reading.columns),
    }
    rivals = defaultdict[str, list[tuple[Header, Column]]](list)
    for place, title in enumerate(titles):
        if (header := read_header(title)).field and header.field not in settled and place not in taken:
            rivals[header.field].append((header, table.column(place)))
    own_sizes = any(table.of_stock or not header.of_stock for size in SIZES for header, _ in rivals.get(size, ()))
    for name, found in rivals.items():
        if own_sizes and not table.of_stock and name not in TRAITS:  # columns on stock, beside the pieces' own
            found = [(header, column) for header, column in found if not header.of_stock]
        if found:
            _choose(table, name, found, log)


def _choose(table: Table, name: str, found: list[tuple[Header, Column]], log: Reading) -> None:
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
            log.note(f"in {table.grid.name}, the raw size {first} is cut, not {second}")
            break
    table.columns[name] = first
    if header.loose:
        table.guessed.add(name)
