"""The items of a cut list, and the stocks of a table of stock."""

import math
import re
from collections import Counter
from functools import cache

from ..._errors import OrderError
from ..._fields import brief
from ..._order import MAX_ITEMS
from ..settings import settings_of
from .categories import keep_category
from .cells import Cells, priority_in
from .columns import Table
from .crosstab import add_marked_column
from .draft import Draft, Entry
from .materials import name_materials
from .quantities import choose_quantity, refuse_unnamed_quantity
from .reading import Reading
from .rows import keep_entries
from .running import has_sheet_tolerance, run_columns, take_stack
from .sizes import choose_sizes, has_sheets
from .totals import refuse_sums
from .traits import choose_list_traits

_STOCK_OVER_PIECES = 200
"""A stock so many times as long as the longest piece is probably in another unit."""


class TooManyItems(OrderError):
    """No further rows can mend this."""


def read_items(table: Table, draft: Draft, reading: Reading) -> list[Entry]:
    """The items, for the stocks that `draft` already has."""
    stocks, sheets = draft.data["stocks"], draft.data["kind"] == "sheets"
    keep_category(table, reading, sheets=sheets)
    keep_entries(table, reading)
    if not table.rows:
        raise table.error("no pieces are listed under this header")
    choose_sizes(table, reading, sheets=sheets)
    choose_quantity(table, reading)
    cuts_one_sheet = draft.data.get("objective") == "value"
    wanted = ["id", "length", "quantity", *["width", "rotate"] * sheets, "stack"]
    wanted += ["max_quantity"] * (not sheets or (not cuts_one_sheet and has_sheet_tolerance(table, reading)))
    wanted += ["grain"] * (sheets and reading.columns.get("rotate", "") is not None)
    wanted += ["shortage_cost"] + ["priority"] * _has_priorities(table, reading)
    wanted += ["value"] * cuts_one_sheet
    table.used = {name: table.columns[name] for name in wanted if name in table.columns}
    add_marked_column(table)
    choose_list_traits(table, stocks, reading, sheets=sheets)
    take_stack(table, reading)
    if "quantity" not in table.used and "quantity" not in reading.columns:
        refuse_unnamed_quantity(table)
        reading.note(f"{table.grid.name} has no quantity column, so each row is one piece")
    if len(table.rows) > MAX_ITEMS and _differing(table) > MAX_ITEMS:
        raise _too_many(table)
    longest = max((s["length"] for s in stocks if isinstance(s.get("length"), int | float)), default=0)
    entries = Cells(table, draft, reading, sheets=sheets, doubt=2 * longest).entries()
    for entry in entries:
        entry.setdefault("quantity", 1)
    refuse_sums(table, entries)
    if 0 < _STOCK_OVER_PIECES * max(entry["length"] for entry in entries) < longest:
        share = f"1/{_STOCK_OVER_PIECES}"
        reading.note(f"every piece is under {share} of the stock's length; check that both are in one unit")
    entries = _wanted(table, entries, reading)
    if turned := [entry for entry in entries if entry.turned]:
        more = f", as were those of {len(turned) - 1} more" * (len(turned) > 1)
        reading.note(f"the grain of {turned[0].places['']} follows its width, so its sides were swapped{more}")
    name_materials(entries, table, reading)
    if len(entries) > MAX_ITEMS and len(entries := _merge_equal(entries)) > MAX_ITEMS:
        raise _too_many(table)
    return tell_apart(entries, reading)


def _wanted(table: Table, entries: list[Entry], reading: Reading) -> list[Entry]:
    """The entries of which any piece may be cut."""
    wanted = []
    for entry in entries:
        if entry["quantity"] or entry.get("max_quantity"):
            wanted.append(entry)
        else:
            reading.leave_out(table.grid, entry.rows[0], "has quantity 0, and was left out")
    if not wanted:
        raise table.error("every quantity is 0")
    return wanted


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


def _differing(table: Table) -> int:
    """At least so many rows are wanted and differ, by a quick look at their labels and the digits of their sizes."""
    used = table.used
    digits = cache(lambda cell: re.sub(r"[^1-9]", "", str(cell)))
    rows = [row for row in table.rows if digits(row.at(used["quantity"].place))] if "quantity" in used else table.rows
    sizes = [[digits(row.at(used[name].place)) for row in rows] for name in ("length", "width") if name in used]
    labels = [row.at(used["id"].place) if "id" in used else "" for row in rows]
    return len(set(zip(labels, *sizes, strict=True)))


def read_stocks(table: Table, draft: Draft, reading: Reading) -> list[Entry]:
    """The stocks of a table. Their materials and tags are left until the list is known."""
    table.of_stock = True
    keep_entries(table, reading)
    if not table.rows:
        raise table.error("no stock is listed under this header")
    sheets = draft.data["kind"] == "sheets" if "kind" in draft.data else has_sheets(table)
    choose_sizes(table, reading, sheets=sheets)
    if "quantity" in table.columns:
        table.columns.setdefault("available", table.columns["quantity"])
    kind = "sheets" if sheets else "linear"
    wanted = [name for name, setting in settings_of("stocks").items() if kind in setting.kinds and name != "material"]
    table.used = {name: table.columns[name] for name in wanted if name in table.columns}
    table.used |= run_columns(table, reading, cuts_one_sheet=draft.data.get("objective") == "value")
    doubt = 0 if table.grid.delimiter == "," else math.inf
    return Cells(table, draft, reading, sheets=sheets, doubt=doubt).entries()


def _merge_equal(entries: list[Entry]) -> list[Entry]:
    """A long list of one piece a row fits the limit on items once equal rows are one."""
    merged: dict[object, Entry] = {}
    for place, entry in enumerate(entries):
        key = place if "max_quantity" in entry else tuple((k, v) for k, v in entry.items() if k != "quantity")
        if merged.setdefault(key, entry) is not entry:
            merged[key]["quantity"] += entry["quantity"]
            merged[key].rows += entry.rows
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
