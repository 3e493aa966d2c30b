"""Read published instances. Their files seldom state the rules for cutting, which are then those of the papers."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import cutcore
from cutcore import Order, Plan


def _entries(lines: list[str], *fields: str) -> list[dict[str, Any]]:
    return [dict(zip(fields, map(float, line.split()), strict=True)) for line in lines]


def read_instance(path: Path) -> Order:
    """Return the order in a file, whose format is told from its name or its first lines."""
    if path.name.endswith("_items.csv"):
        return cutcore.read_order(path, objective="value", first_cut="length", rotate=False)
    lines = [line for line in path.read_text().splitlines() if line.strip()]
    data: dict[str, Any]
    if lines[0].startswith("***"):  # 2DCPackGen: a banner, the number of instances, the sheet, the items
        body = lines[max(k for k, line in enumerate(lines) if line.startswith("***")) + 2 :]
        data = {"kind": "sheets", "first_cut": "length", "stocks": _entries(body[:1], "length", "width")}
        data["items"] = _entries(body[2:], "length", "width", "quantity")
    elif lines[0].startswith("L="):  # CUTGEN, as used for pattern minimisation
        data = {"kind": "linear", "objective": "setups", "stocks": _entries([lines[0][2:]], "length")}
        data["items"] = _entries(lines[2:], "length", "quantity")
    elif lines[0].strip().isdigit() and len(lines) > 1 and len(lines[1].split()) == 3:  # several stocks
        end = 1 + int(lines[0])
        data = {"kind": "linear", "stocks": _entries(lines[1:end], "length", "available", "cost")}
        data["items"] = _entries(lines[end + 1 :], "length", "quantity")
    elif re.fullmatch(r"\s*\d+\s+\d+\s*", lines[0]) and len(lines[1].split()) == 3:  # glass
        end = 1 + int(lines[0].split()[0])
        (plate,) = _entries(lines[end : end + 1], "width", "length")  # the same plate is listed many times
        data = {"kind": "sheets", "stages": 3, "first_cut": "any", "stocks": [plate]}
        data["items"] = [item | {"rotate": True} for item in _entries(lines[1:end], "length", "width", "quantity")]
    else:
        return cutcore.read_order(path)
    return cutcore.parse_order(data)


def read_variant(path: Path, code: str) -> Order:
    """Return the order in a pair of PackingSolver's files, under the rules that a code such as 3NHR stands for.

    Its first sign is the number of stages. The third is H for a first cut along the length, or A for any, and the
    fourth is R if pieces may be turned. Trimming cuts are always allowed, and a sheet without a price costs 1.
    """
    first_cut = "any" if code[2] == "A" else "length"
    return cutcore.read_order(path, objective="cost", stages=int(code[0]), first_cut=first_cut, rotate=code[3] == "R")


def _plan_of_bars(order: Order, runs: Sequence[tuple[int, Sequence[int]]]) -> Plan:
    """Return the plan with these runs from the lone stock. Each has its length, and the place of each piece's item."""
    patterns = []
    for count, places in runs:
        items = [order.items[place] for place in places]
        offsets = accumulate((item.length for item in items), initial=0)
        pieces = [{"item": item.id, "offset": offset} for item, offset in zip(items, offsets, strict=False)]
        patterns.append({"stock": order.stocks[0].id, "count": count, "pieces": pieces})
    return cutcore.parse_plan({"patterns": patterns})


def read_mill_plan(path: Path) -> tuple[Order, Plan]:
    """Return the order to cut a plan's pieces from as many rolls in fewer settings, and that plan, from a PRX file."""
    header, *sections = re.split(r"PRX[1-4]", path.read_text())
    stated = {name.strip(): int(number) for number, name in re.findall(r"PRX0\s+(\d+)\s*:(.*)", header)}
    widths, _, run_lengths, table = ([int(word) for word in re.findall(r"\d+", section)] for section in sections)
    runs, ordered = [], Counter[int]()
    for k, length in enumerate(run_lengths):
        counts = dict(enumerate(table[k * len(widths) : (k + 1) * len(widths)]))
        runs.append((length, [*Counter(counts).elements()]))
        ordered.update({place: length * count for place, count in counts.items()})
    max_pieces, max_sizes, rolls = stated["PM Max out"], stated["PM Max dist"], sum(run_lengths)
    order = cutcore.parse_order(
        {
            "kind": "linear",
            "objective": "setups",
            "min_stocks": rolls,
            "max_stocks": rolls,
            "max_pieces": max_pieces,
            "max_sizes": max_sizes if max_sizes < max_pieces else None,
            "stocks": [{"length": stated["PM Max Width"], "min_used": stated["PM Min Width"]}],
            "items": [{"length": width, "quantity": ordered[place]} for place, width in enumerate(widths)],
        }
    )
    return order, _plan_of_bars(order, runs)


def plan_of_item_sets(item_sets: Sequence[Sequence[int]]) -> tuple[Order, Plan]:
    """Return a plan with a pattern for each set of items, as open-stacks instances list them, and the order it cuts."""
    quantities = Counter(item for items in item_sets for item in items)
    places = {item: place for place, item in enumerate(quantities)}
    items = [{"length": 1 + places[item], "quantity": quantity} for item, quantity in quantities.items()]
    stock = {"length": sum(item["length"] for item in items)}  # sizes all differ, and any set of them fits
    order = cutcore.parse_order({"kind": "linear", "running_order": "stacks", "stocks": [stock], "items": items})
    return order, _plan_of_bars(order, [(1, [places[item] for item in items]) for items in item_sets if items])
