"""PackingSolver's pair of files, NAME_items.csv and NAME_bins.csv, for one dimension or for rectangles."""

import re
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from ..._errors import OrderError
from ..._fields import brief
from .draft import Entry, as_json
from .grid import text_grid
from .numbers import Numbers
from .reading import Reading
from .source import Source

_SIZES = {"ID": "id", "X": "length", "WIDTH": "length", "HEIGHT": "width"}
_ITEMS = {**_SIZES, "COPIES": "quantity", "PROFIT": "value", "ORIENTED": "rotate", "NESTING_LENGTH": "nesting"}
_TRIMS = {
    "LEFT_TRIM": "trim_start",
    "RIGHT_TRIM": "trim_end",
    "BOTTOM_TRIM": "trim_width_start",
    "TOP_TRIM": "trim_width_end",
}
"""No piece lies in a trim, be it hard or soft. The two differ only for a least size of waste, which is not read."""
_BINS = {**_SIZES, **_TRIMS, "COPIES": "available", "COST": "cost"}
_RULES = re.compile(r"STACK_ID|GROUP_ID|ELIGIBILITY.*|COPIES_MIN|MAXIMUM_.*|[A-Z]+_TRIM")


def partner(path: Path) -> Path | None:
    """The other file of a pair, if `path` is one of a pair."""
    if parts := re.fullmatch(r"(|.*_)(items|bins)\.csv", path.name):
        other = path.with_name(f"{parts[1]}{'bins' if parts[2] == 'items' else 'items'}.csv")
        defects = Source.read(d) if (d := path.with_name(f"{parts[1]}defects.csv")).is_file() else None
        if other.is_file() and defects and len(defects.data.split()) > 1:
            raise OrderError("lists defects, which cannot be planned around", defects.name)
        return other if other.is_file() else None
    return None


def is_packingsolver(text: str) -> bool:
    header = set(text.partition("\n")[0].replace('"', "").strip().split(","))
    return "X" in header or header >= {"WIDTH", "HEIGHT"}


def read_pair(items: Source, bins: Source, fields: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    """The pair states neither objective nor cutting rules, so those come from `fields`, or by default."""
    data: dict[str, Any] = {
        "items": _entries(items, _ITEMS, reading),
        "stocks": _entries(bins, _BINS, reading),
    }
    _take_kerf(data, fields, items.name, reading)
    sheets = any("width" in stock for stock in data["stocks"])
    for item in data["items"]:
        item.setdefault("quantity", 1)
    if "objective" not in fields:
        if any("value" in item for item in data["items"]):
            if not sheets or len(data["stocks"]) != 1 or data["stocks"][0].get("available", 1) != 1:
                reason = "has profits, which count only on a single sheet; give --objective cost to cut every item"
                raise OrderError(reason, items.name)
            data["objective"] = "value"
            reading.note(f"{items.name} has profits, so the objective is the most value from one sheet")
        else:
            other = "; for the most value from one sheet, give --objective value" * sheets
            reading.note(f"every item of {items.name} is cut, and a bin without COPIES is unlimited{other}")
    if not sheets:
        for item in data["items"]:
            item.pop("value", None)
    elif "rotate" not in fields and not any("rotate" in item for item in data["items"]):
        reading.note("the items are not turned; PackingSolver's own default is that of --rotate")
    return {"kind": "sheets" if sheets else "linear", **data}


def _take_kerf(data: dict[str, Any], fields: Mapping[str, Any], name: str, reading: Reading) -> None:
    """Items that nest by a negative length stand apart by it. If that is the same for all, it is a kerf."""
    lengths = {str(item.pop("nesting", "0")) or "0" for item in data["items"]}
    if lengths <= {"0"}:
        return
    if len(lengths) > 1 or not re.fullmatch(r"-\d+(\.\d+)?", length := lengths.pop()):
        raise OrderError("has items that nest; only one negative NESTING_LENGTH for all is read, as the kerf", name)
    if "kerf" not in fields:
        data["kerf"] = float(length[1:])
        reading.note(f"the NESTING_LENGTH of {name} is taken as a kerf of {length[1:]}")


def _in_full(text: str) -> str:
    """A program writes 1.2e+07 and means just that."""
    return f"{Decimal(text):f}" if re.fullmatch(r"\d+(\.\d+)?[eE][-+]?\d\d?", text) else text


def _entries(source: Source, names: Mapping[str, str], reading: Reading) -> list[Entry]:
    grid, numbers, entries = text_grid(source.name, source.text(reading), lambda _: 0), Numbers("point"), []
    for row in grid.rows[1:]:
        header = [str(title) for title in grid.rows[0].cells]
        if len(row.cells) != len(header):
            raise OrderError(f"has {len(row.cells)} cells, but the header has {len(header)}", grid.place(row))
        entry = Entry(grid.place(row))
        for column, (title, cell) in enumerate(zip(header, row.cells, strict=True)):
            place, name = grid.place(row, column, title), names.get(title)
            if name is None and _RULES.fullmatch(title) and cell not in ("", "0", "-1"):
                raise OrderError(f"{brief(cell)} states a rule that is not read; remove the column", place)
            if name == "id" or name == "nesting":
                entry[name] = cell
            elif title in _TRIMS and cell in ("", "0"):  # it is left open for --trim
                continue
            elif name and (cell != "-1" or name == "quantity"):  # -1 asks for the default, or for no limit
                try:
                    number = as_json(numbers.read(_in_full(str(cell)), "price")[0])
                except ValueError as error:
                    raise OrderError(str(error), place) from None
                entry[name], entry.places[name] = number == 0 if name == "rotate" else number, place
        entries.append(entry)
    return entries
