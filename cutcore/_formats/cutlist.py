"""The items of a cut list, and the stocks of a table of stock."""

import math
from collections import Counter

from .._errors import OrderError
from .._fields import brief
from .._order import MAX_ITEMS
from .draft import Draft, Entry, as_json
from .grid import Cell, Row, Unreadable
from .headers import SIZES, read_header
from .numbers import UNITS, Numbers, is_number, split_sides
from .rows import keep_entries, refuse_sums, way_out
from .source import Reading
from .tables import Column, Table

_KINDS = {
    **dict.fromkeys(["length", "width", "trim", "min_used"], "size"),
    **dict.fromkeys(["quantity", "max_quantity", "available"], "count"),
    **dict.fromkeys(["cost", "value"], "price"),
}
_YES = {"yes", "y", "true", "t", "1", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "✓", "✔"}
_NO = {"no", "n", "false", "f", "0", "-", "none", "nein", "falsch", "non", "faux"}
_LENGTHWISE = {"l", "length", "long", "lengthwise"}
_UNLIMITED = {"unlimited", "any", "inf", "∞"}


def read_items(table: Table, draft: Draft, reading: Reading) -> list[Entry]:
    """The items, for the stocks that `draft` already has."""
    stocks = draft.data["stocks"]
    sheets = draft.data["kind"] == "sheets"
    keep_entries(table, reading)
    if not table.rows:
        raise table.error("no pieces are listed under this header")
    _choose_sizes(table, sheets, reading)
    wanted = ["id", "length", "quantity", *(["width", "rotate"] if sheets else ["max_quantity"])]
    wanted += ["grain"] * (sheets and "rotate" not in table.columns and "rotate" not in reading.columns)
    wanted += ["value"] * (draft.data.get("objective") == "value")
    used = {name: table.columns[name] for name in wanted if name in table.columns}
    if "quantity" not in used and "quantity" not in reading.columns:
        _refuse_unnamed_quantity(table)
        reading.note(f"{table.grid.name} has no quantity column, so each row is one piece")
    longest = max((s["length"] for s in stocks if isinstance(s.get("length"), int | float)), default=0)
    entries = _Cells(table, used, draft, reading, sheets=sheets, doubt=2 * longest).entries()
    for entry in entries:
        entry.setdefault("quantity", 1)
    refuse_sums(table, entries)
    if 0 < 200 * max(entry["length"] for entry in entries) < longest:
        reading.note("every piece is under 1/200 of the stock's length; check that both are in one unit")
    if unwanted := [e for e in entries if e["quantity"] == 0 and not e.get("max_quantity")]:
        more = f", as were {len(unwanted) - 1} more" * (len(unwanted) > 1)
        reading.note(f"{unwanted[0].places['']} has quantity 0, and was left out{more}")
    entries = [entry for entry in entries if entry["quantity"] or entry.get("max_quantity")]
    if not entries:
        raise table.error("every quantity is 0")
    return tell_apart(_merge_equal(entries) if len(entries) > MAX_ITEMS else entries, reading)


def read_stocks(table: Table, draft: Draft, reading: Reading) -> list[Entry]:
    keep_entries(table, reading)
    if not table.rows:
        raise table.error("no stock is listed under this header")
    columns = table.columns
    sizes = [name for name in SIZES[:3] if name in columns]
    paired = any(len(split_sides(str(table.rows[0].at(columns[n].place)))) == 2 for n in sizes or ["size"])
    sheets = draft.data.get("kind", "sheets" if len(sizes) > 1 or paired else "linear") == "sheets"
    _choose_sizes(table, sheets, reading)
    if "quantity" in columns:
        columns.setdefault("available", columns["quantity"])
    wanted = ["id", "length", "cost", "available", "trim", "width" if sheets else "min_used"]
    used = {name: columns[name] for name in wanted if name in columns}
    doubt = 0 if table.grid.delimiter == "," else math.inf
    return _Cells(table, used, draft, reading, sheets=sheets, doubt=doubt).entries()


def _choose_sizes(table: Table, sheets: bool, reading: Reading) -> None:
    """Leave `length`, and for sheets `width`, at the columns that hold them."""
    columns = table.columns
    filled = {n: {row.at(columns[n].place) for row in table.rows} - {""} for n in SIZES if n in columns}
    found = [name for name in SIZES[:3] if filled.get(name)] or list(filled)[:1]
    if not found:
        raise table.error("has no length column; name it, as in --column length=2")
    if chosen := [name for name in SIZES if reading.columns.get(name) and not table.of_stock]:
        found = found if sheets else chosen[:1]
    if sheets and len(found) > 1:
        if found[:2] != ["length", "width"]:
            first, second = columns[found[0]], columns[found[1]]
            reading.note(f"in {table.grid.name}, {first} is taken as the length, and {second} as the width")
        columns["length"], columns["width"] = columns[found[0]], columns[found[1]]
        return
    if len(found) > 1 and (found[0] != "length" or any(len(filled[name]) > 1 for name in found[1:])):
        raise table.error(
            f"{columns[found[0]]} and {columns[found[1]]} are both sizes, but the stock has only a length;"
            " for sheets give it like --stock 2440x1220, for bars or rolls name the size to cut,"
            f" as in --column length={columns[found[0]].place + 1}"
        )
    if len(found) > 1:
        reading.note(f"the stock has only a length, so the pieces are cut to {columns['length']} alone")
    columns["length"] = columns[found[0]]
    columns.pop("width", None)


def _refuse_unnamed_quantity(table: Table) -> None:
    known = {column.place for column in table.columns.values()}
    for column in table.every_column():
        cells = [row.at(column.place) for row in table.rows]
        counts_rows = len(cells) > 2 and list(map(str, cells)) == [str(k + 1) for k in range(len(cells))]
        named = column.place in known or read_header(column.title).field in SIZES
        if not named and any(map(is_number, cells)) and not counts_rows:
            raise table.error(
                f"has numbers, and no column is called quantity; give --column quantity={column.place + 1}"
                " if this is it, or --column quantity= for one piece a row",
                None if table.header else table.rows[0],
                column,
            )


class _Cells:
    """Reads the `used` columns of a table."""

    def __init__(
        self,
        table: Table,
        used: dict[str, Column],
        draft: Draft,
        reading: Reading,
        *,
        sheets: bool,
        doubt: float,
    ) -> None:
        self._table, self._used, self._draft, self._reading = table, used, draft, reading
        self._paired = sheets and "width" not in used
        self._doubts = {
            "size": doubt,
            "count": math.inf,
            "price": 0 if table.grid.delimiter == "," else math.inf,
        }
        cells = [row.at(c.place) for row in table.rows for name, c in used.items() if name in _KINDS]
        samples = [side for cell in cells if isinstance(cell, str) for side in split_sides(cell)]
        self._numbers = Numbers(reading.decimal, samples)
        self._bare: tuple[Row, Column] | None = None
        self._marked = ""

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
        self._note_the_rest()
        return entries

    def _entry(self, row: Row) -> Entry:
        entry = Entry(self._table.place(row))
        for name, column in self._used.items():
            cell = row.at(column.place)
            entry.places[name] = self._table.place(row, column)
            try:
                if cell == "" and name in ("length", "width", "quantity"):
                    raise ValueError(f"is blank; fill it in, {way_out(row)}")
                if cell == "" or (name == "available" and str(cell).lower() in _UNLIMITED):
                    continue
                if name == "id":
                    entry[name] = str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
                elif isinstance(cell, Unreadable):
                    raise ValueError(f"{brief(cell.shown)} {cell.reason}")
                elif name in ("rotate", "grain"):
                    entry["rotate"] = _may_rotate(name, cell)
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
        number, unit = self._numbers.read(cell, kind, self._doubts[kind])
        if kind == "size":
            self._draft.expect_unit(unit, self._table.place(row, column))
            if beside := self._table.columns.get("unit"):
                named = UNITS.get(str(row.at(beside.place)).lower().rstrip("."), "")
                self._draft.expect_unit(named, self._table.place(row, beside))
                unit = unit or named
            self._marked = self._marked or unit
            if number and not unit:
                self._bare = self._bare or (row, column)
        return as_json(number)

    def _note_the_rest(self) -> None:
        table = self._table
        for name in ("material", "thickness"):
            if (column := table.columns.get(name)) and len({row.at(column.place) for row in table.rows}) > 1:
                self._reading.note(
                    f"{table.place(None, column)} differs between rows, but all are planned as one material;"
                    " split the list if they are not"
                )
        known = {
            column.place for name, column in table.columns.items() if name in self._used or name == "unit"
        }
        if rest := [str(column) for column in table.every_column() if column.place not in known]:
            self._reading.note(
                f"not used in {table.grid.name}: {', '.join(rest[:12])}{', ...' * (len(rest) > 12)}"
            )


def _may_rotate(name: str, cell: Cell) -> bool:
    word = str(cell).lower()
    if word in _YES or word in _NO or (name == "grain" and word in _LENGTHWISE):
        return word in (_YES if name == "rotate" else _NO)
    advice = "; give the side that follows the grain as the length" if name == "grain" else ""
    raise ValueError(f"{brief(cell)} is neither yes nor no{advice}")


def _merge_equal(entries: list[Entry]) -> list[Entry]:
    """A long list of one piece a row fits the limit on items once equal rows are one."""
    merged: dict[object, Entry] = {}
    for place, entry in enumerate(entries):
        key = place if "max_quantity" in entry else tuple((k, v) for k, v in entry.items() if k != "quantity")
        if merged.setdefault(key, entry) is not entry:
            merged[key]["quantity"] += entry["quantity"]
    return list(merged.values())


def tell_apart(entries: list[Entry], reading: Reading) -> list[Entry]:
    """Number the repeats of a label, since ids are unique."""
    taken, seen, first = {entry.get("id") for entry in entries}, Counter[object](), None
    for entry in entries:
        if not isinstance(label := entry.get("id"), str):
            continue
        seen[label] += 1
        if seen[label] > 1:
            while (unique := f"{label} ({seen[label]})") in taken:
                seen[label] += 1
            taken.add(unique)
            entry["id"], first = unique, first or entry
    if first:
        reading.note(f"repeated labels were numbered, as {brief(first['id'])} in {first.places['']}")
    return entries
