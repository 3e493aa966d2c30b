"""The items of a cut list, and the stocks of a table of stock."""

import math
import re
from collections import Counter
from functools import cache

from ..._errors import OrderError
from ..._fields import brief
from ..._order import MAX_ITEMS
from .cells import Cells, priority_in
from .columns import Column, Table
from .draft import Draft, Entry
from .headers import SIZES, read_header
from .materials import name_materials
from .numbers import is_number, split_sides
from .rows import keep_entries, refuse_sums
from .source import Reading


class TooManyItems(OrderError):
    """No further rows can mend this."""


def read_items(table: Table, draft: Draft, reading: Reading) -> list[Entry]:
    """The items, for the stocks that `draft` already has."""
    stocks = draft.data["stocks"]
    sheets = draft.data["kind"] == "sheets"
    keep_entries(table, reading)
    if not table.rows:
        raise table.error("no pieces are listed under this header")
    _choose_sizes(table, sheets, reading)
    wanted = ["id", "length", "quantity", *(["width", "rotate"] if sheets else ["max_quantity"])]
    wanted += ["grain"] * (sheets and reading.columns.get("rotate", "") is not None)
    wanted += ["shortage_cost"] + ["priority"] * _has_priorities(table, reading)
    wanted += ["value"] * (draft.data.get("objective") == "value")
    used = {name: table.columns[name] for name in wanted if name in table.columns}
    if "quantity" not in used and "quantity" not in reading.columns:
        _refuse_unnamed_quantity(table)
        reading.note(f"{table.grid.name} has no quantity column, so each row is one piece")
    if len(table.rows) > MAX_ITEMS and _differing(table, used) > MAX_ITEMS:
        raise _too_many(table)
    longest = max((s["length"] for s in stocks if isinstance(s.get("length"), int | float)), default=0)
    entries = Cells(table, used, draft, reading, sheets=sheets, doubt=2 * longest).entries()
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
    if turned := [entry for entry in entries if entry.turned]:
        more = f", as were those of {len(turned) - 1} more" * (len(turned) > 1)
        reading.note(f"the grain of {turned[0].places['']} follows its width, so its sides were swapped{more}")
    name_materials(entries, table, reading)
    if len(entries) > MAX_ITEMS and len(entries := _merge_equal(entries)) > MAX_ITEMS:
        raise _too_many(table)
    return tell_apart(entries, reading)


def _has_priorities(table: Table, reading: Reading) -> bool:
    """A column of words, such as `high`, is passed over unless it was chosen."""
    if "priority" not in table.columns or reading.columns.get("priority"):
        return "priority" in table.columns
    try:
        ranks = {priority_in(cell or 0) for cell in {row.at(table.columns["priority"].place) for row in table.rows}}
    except ValueError:
        return False
    if len(ranks) > 1:
        reading.note(f"in {table.grid.name}, the highest numbers under {table.columns['priority']} are cut first")
    return True


def _too_many(table: Table) -> TooManyItems:
    return TooManyItems(f"has more than the limit of {MAX_ITEMS:,} entries that differ", f"{table.grid.name}, items")


def _differing(table: Table, used: dict[str, Column]) -> int:
    """At least so many rows are wanted and differ, by a quick look at their labels and the digits of their sizes."""
    digits = cache(lambda cell: re.sub(r"[^1-9]", "", str(cell)))
    rows = [row for row in table.rows if digits(row.at(used["quantity"].place))] if "quantity" in used else table.rows
    sizes = [[digits(row.at(used[name].place)) for row in rows] for name in ("length", "width") if name in used]
    labels = [row.at(used["id"].place) if "id" in used else "" for row in rows]
    return len(set(zip(labels, *sizes, strict=True)))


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
    return Cells(table, used, draft, reading, sheets=sheets, doubt=doubt).entries()


def _choose_sizes(table: Table, sheets: bool, reading: Reading) -> None:
    """Leave `length`, and for sheets `width`, at the columns that hold them."""
    columns = table.columns
    filled = {n: {row.at(columns[n].place) for row in table.rows} - {""} for n in SIZES if n in columns}
    found = [name for name in SIZES[:3] if filled.get(name)] or list(filled)[:1]
    if len(plain := [name for name in found if name not in table.guessed]) > sheets:
        found = plain
    if "material" not in reading.columns:
        found = _find_traits(table, found, sheets, reading)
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


def _find_traits(table: Table, sizes: list[str], sheets: bool, reading: Reading) -> list[str]:
    """The size columns, less the thinnest of three on a sheet. Beside a bar's length, `size` is its section."""
    columns = table.columns
    if (
        not sheets
        and "size" in columns
        and "size" not in sizes
        and len({r.at(columns["size"].place) for r in table.rows}) > 1
    ):
        columns.setdefault("section", columns["size"])
    if not sheets or len(sizes) < 3 or "thickness" in columns:
        return sizes

    def largest(name: str) -> float:
        found = (re.match(r"\d+", str(row.at(columns[name].place))) for row in table.rows)
        return max((float(number[0]) for number in found if number), default=math.inf)

    thinnest = "height" if any(reading.columns.get(name) for name in sizes) else min(reversed(sizes), key=largest)
    columns["thickness"] = columns.pop(thinnest)
    reading.note(f"in {table.grid.name}, {columns['thickness']} is taken as the thickness")
    return [name for name in sizes if name != thinnest]


def _refuse_unnamed_quantity(table: Table) -> None:
    known = {column.place for name, column in table.columns.items() if name != "unit" and name not in table.guessed}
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
