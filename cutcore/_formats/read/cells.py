"""The entries in a table's rows, once its columns are chosen."""

import math
import re

from ..._errors import OrderError
from ..._fields import brief
from ..labels import revived
from ..settings import settings_of
from .columns import Column, Table
from .draft import Draft, Entry, as_json
from .grid import Cell, Row, Unreadable
from .numbers import APPROXIMATE, UNITS, Numbers, shown_marks, split_sides
from .reading import Reading
from .rows import yes_or_no
from .words import ACROSS, ALONG, words_of

_FIELDS = {**settings_of("stocks"), **settings_of("items")}
_KINDS: dict[str, str] = {name: own.type for name, own in _FIELDS.items() if own.type in ("size", "count", "price")}
"""The kind of number in each numeric field."""
_TEXTS = {name for name, own in _FIELDS.items() if own.type == "text"}
_UNLIMITED = {"unlimited", "any", "inf", "∞"}
_ROTATIONS = {"allowrotation": True, "norotation": False, "allowifnograin": None, "sameasmaterial": None}
"""MaxCut's words. None leaves it to the material, whose grain the list does not state."""


class Cells:
    """Reads the `used` columns of a table."""

    def __init__(
        self,
        table: Table,
        draft: Draft,
        reading: Reading,
        *,
        sheets: bool,
        doubt: float,
    ) -> None:
        used = table.used
        self._table, self._used, self._draft, self._reading = table, used, draft, reading
        self._paired = sheets and "width" not in used
        self._doubts = {
            "size": doubt,
            "count": math.inf,
            "price": 0 if table.grid.delimiter == "," else math.inf,
        }
        marks = {n: shown_marks(row.at(c.place) for row in table.rows) for n, c in used.items() if n in _KINDS}
        shown = set().union(*marks.values())
        nearby = shown.pop() if len(shown) == 1 else None
        self._numbers = {
            name: Numbers(reading.decimal or (nearby if own else None), nearby) for name, own in marks.items()
        }
        self._bare: tuple[Row, Column] | None = None
        self._marked = ""
        self._approximate: list[tuple[Row, Column]] = []
        self._left_open: list[Row] = []
        """The rows that leave rotation to the material."""
        chosen = None if table.of_stock or not reading.columns.get("quantity") else used.get("quantity")
        self._blank_is_none = chosen is not None and any(row.at(chosen.place) != "" for row in table.rows)
        """In one of several columns of quantities, as for each diameter of a bar schedule."""

    def entries(self) -> list[Entry]:
        table, used = self._table, self._used
        sizes = [column for name, column in used.items() if _KINDS.get(name) == "size"]
        for column in sizes:
            self._draft.expect_unit(column.unit, table.place(None, column))
        declared = self._draft.data.get("unit") or any(column.unit for column in sizes)
        entries = [self._entry(row) for row in table.rows]
        if self._bare and self._marked and not declared:
            raise table.error(
                f"has no unit, but other sizes are in {self._marked}; give --unit {self._marked} if all are,"
                " else write them all in one unit",
                *self._bare,
            )
        self._note_assumptions()
        return entries

    def _entry(self, row: Row) -> Entry:
        entry = Entry(self._table.place(row))
        entry.table, entry.rows = self._table, [row]
        for name, column in self._used.items():
            cell = row.at(column.place)
            entry.places[name] = self._table.place(row, column)
            try:
                if cell == "" and name == "quantity" and self._blank_is_none:
                    cell = 0
                if cell == "" and name in ("length", "width", "quantity"):
                    raise ValueError(f"is blank; fill it in, or {self._table.way_out(row)}")
                if cell == "" or (name in ("available", "max_pieces") and str(cell).lower() in _UNLIMITED):
                    continue
                if name in _TEXTS:
                    entry[name] = label_in(cell)
                elif isinstance(cell, Unreadable):
                    raise ValueError(f"{brief(cell.shown)} {cell.reason}")
                elif name == "priority":
                    entry[name] = priority_in(cell)
                elif name == "rotate":
                    self._read_rotation(entry, cell, row)
                elif name == "grain":
                    _follow_grain(entry, cell)
                elif name == "length" and self._paired:
                    if len(sides := split_sides(str(cell))) != 2:
                        raise ValueError(
                            f"{brief(cell)} is one size, but sheets need two; add a width column,"
                            " or for bars and rolls give the stock as one size"
                        )
                    entry["length"], entry["width"] = (self._number(name, side, row) for side in sides)
                else:
                    entry[name] = self._number(name, cell, row)
            except OrderError:
                raise
            except ValueError as error:
                raise self._table.error(str(error), row, column) from None
        return entry

    def _number(self, name: str, cell: Cell, row: Row) -> float:
        kind, column = _KINDS[name], self._used[name]
        number, unit = self._numbers[name].read(cell, kind, self._doubts[kind])
        if kind == "size":
            self._draft.expect_unit(unit, self._table.place(row, column))
            if beside := self._table.columns.get("unit"):
                named = UNITS.get(str(row.at(beside.place)).lower().rstrip("."), "")
                self._draft.expect_unit(named, self._table.place(row, beside))
                unit = unit or named
            self._marked = self._marked or unit
            if isinstance(cell, str) and cell.startswith(tuple(APPROXIMATE)):
                self._approximate.append((row, column))
            if number and not unit:
                self._bare = self._bare or (row, column)
        return as_json(number)

    def _read_rotation(self, entry: Entry, cell: Cell, row: Row) -> None:
        """Yes or no; one of MaxCut's words; or the side that follows the grain, which may be given for each piece."""
        words = {words_of(part) for part in re.split(r"[,;]", str(cell))}
        if (phrase := words_of(str(cell)).replace(" ", "")) in _ROTATIONS:
            if (answer := _ROTATIONS[phrase]) is None:
                self._left_open.append(row)
            else:
                entry["rotate"] = answer
        elif (answer := yes_or_no(cell)) is not None:
            entry["rotate"] = answer
        elif len(words) == 1 and words <= ALONG | ACROSS | {"n"}:
            _follow_grain(entry, words.pop())
        elif words <= ALONG | ACROSS | {"n"}:
            raise ValueError(f"{brief(cell)} turns the pieces of one row differently; give each way a row of its own")
        else:
            raise ValueError(f"{brief(cell)} is neither yes nor no")

    def _note_assumptions(self) -> None:
        table, note = self._table, self._reading.note
        for name in sorted(table.guessed & self._used.keys() - {"id"}):
            note(f"in {table.grid.name}, {table.columns[name]} is taken as the {name}")
        if self._approximate:
            (row, column), more = self._approximate[0], len(self._approximate) - 1
            others = f", as are {more} more sizes" * bool(more)
            note(f"{table.place(row, column)} is marked as approximate, and is cut as written{others}")
        if self._left_open:
            others = f", as do {len(self._left_open) - 1} more" * (len(self._left_open) > 1)
            note(f"{table.place(self._left_open[0])} leaves rotation to its material{others}; --rotate decides it")


def label_in(cell: Cell) -> str:
    """A cell as an id or a tag."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else revived(str(cell))


def priority_in(cell: Cell) -> int:
    if not re.fullmatch(r"[-+]?[0-9]{1,9}(\.0+)?", str(cell)):
        raise ValueError(f"{brief(cell)} is no whole number")
    return int(float(str(cell)))


def _follow_grain(entry: Entry, cell: Cell) -> None:
    """The grain of a sheet runs along its length. So a piece with grain across its own length lies the other way."""
    word, grained = words_of(str(cell)), yes_or_no(cell)
    if grained is None and word not in ALONG and word not in ACROSS:
        raise ValueError(
            f"{brief(cell)} does not say which side follows the grain; write 'length' or 'width' for that side,"
            " or 'none' if the piece may be turned"
        )
    entry["rotate"] = entry.get("rotate", True) and grained is False
    if word in ACROSS and not entry.turned:
        entry["length"], entry["width"], entry.turned = entry["width"], entry["length"], True
