"""What the solver processes share. Standard library only, since a peer may run in another Python."""

import json
import math
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from itertools import accumulate
from typing import Any

from ..memory import peak_megabytes

Json = dict[str, Any]
Layout = tuple[int, int, Sequence[Sequence[int]]]
"""A stock's index, how often it is cut, and the item indexes in each strip. A bar is one strip."""


@dataclass
class Answer:
    seconds: float = 0.0
    proved: bool = False
    plan: Json | None = None
    bound: float | None = None
    first_plan: float | None = None
    final_plan: float | None = None
    megabytes: float = 0.0
    declined: str = ""
    """Why the solver did not try."""


def serve(solve: Callable[..., Answer]) -> None:
    """Answer each line of standard input, after an empty line that says that the solver is ready.

    A line has the order, the time limit and, for cutcore alone, its other options.
    """
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a solver prints must not pass for a reply
    solve({"kind": "linear", "objective": "cost", "kerf": 0, "stocks": [_STOCK], "items": [_ITEM]}, 1)
    print(file=replies, flush=True)
    for line in sys.stdin:
        answer = solve(*json.loads(line))
        answer.megabytes = peak_megabytes()
        print(json.dumps(asdict(answer)), file=replies, flush=True)


_MICRO = 10**6
_STOCK = {"id": "bar", "length": 10, "trim": 0, "min_used": 0}
_ITEM = {"id": "piece", "length": 3, "quantity": 7}


_PLAIN_FIELDS = {
    *("kind", "name", "unit", "objective", "stocks", "items", "id", "length", "width", "quantity", "cost"),
    *("available", "value", "kerf", "trim", "first_cut", "rotate", "stages", "tags"),
}


def has_plain_rules(order: Json) -> bool:
    """Return whether it has only rules that PackingSolver is given. A field that is new here counts as another one."""
    others = [
        (field, value)
        for entry in (order, *order["stocks"], *order["items"])
        for field, value in entry.items()
        if field not in _PLAIN_FIELDS
    ]
    return order["objective"] in ("cost", "value") and all(
        pair in (("min_used", 0), ("exact", False)) for pair in others
    )


def is_textbook(order: Json) -> bool:
    """Return whether it also has whole sizes, no kerf and no trim and, on sheets, two stages without any choices."""
    entries = [order, *order["stocks"], *order["items"]]
    return (
        has_plain_rules(order)
        and not any(entry.get(rule) for entry in entries for rule in ("kerf", "trim", "rotate"))
        and all(isinstance(entry.get(side, 0), int) for entry in entries for side in ("length", "width"))
        and order.get("stages", 2) == 2
        and (order["kind"] == "linear" or (order["first_cut"] == "length" and len(order["stocks"]) == 1))
    )


def in_whole_numbers(order: Json) -> tuple[Json, float]:
    """Return the order with kerf and trim folded into whole sizes, and the length that a unit of those stands for."""
    entries = {
        "stocks": [{**stock, "cost": cost_of(order, stock)} for stock in order["stocks"]],
        "items": [{**item, "value": value_of(item)} if "width" in item else {**item} for item in order["items"]],
    }
    sizes = [
        (entry, side, round((entry[side] - 2 * entry.get("trim", 0) + order["kerf"]) * _MICRO))
        for entry in (*entries["stocks"], *entries["items"])
        for side in ("length", "width")
        if side in entry
    ]
    unit = math.gcd(_MICRO, *(size for _, _, size in sizes))
    for entry, side, size in sizes:
        entry[side] = size // unit
    return {**order, **entries}, unit / _MICRO


def cost_of(order: Json, stock: Json) -> float:
    default = stock["length"] * stock.get("width", 1) if order["stocks"][1:] else 1
    return float(stock.get("cost", default))


def value_of(item: Json) -> float:
    return float(item.get("value", item["length"] * item["width"]))


def plan_of(order: Json, layouts: Iterable[Layout]) -> Json:
    """The JSON plan for layouts of bars or of a textbook order, without the pieces beyond each quantity."""
    items = order["items"]
    wanted = [item["quantity"] for item in items]

    def take(index: int) -> bool:
        wanted[index] -= 1
        return bool(wanted[index] >= 0)

    def laid(row: Sequence[int], trim: float = 0) -> list[Json]:
        offsets = accumulate((items[index]["length"] + order.get("kerf", 0) for index in row), initial=trim)
        return [{"item": items[index]["id"], "offset": round(at, 6)} for index, at in zip(row, offsets, strict=False)]

    kept: Counter[tuple[int, tuple[tuple[int, ...], ...]]] = Counter()
    for stock, count, strips in layouts:
        for _ in range(count):
            if rows := tuple(row for strip in strips if (row := tuple(filter(take, strip)))):
                kept[stock, rows] += 1
    patterns = []
    for (stock, rows), count in kept.items():
        pattern = {"stock": order["stocks"][stock]["id"], "count": count}
        if order["kind"] == "linear":
            pattern["pieces"] = laid(rows[0], order["stocks"][stock].get("trim", 0))
        else:
            sizes = [max(items[index]["width"] for index in row) for row in rows]
            placed = zip(rows, sizes, accumulate(sizes, initial=0), strict=False)
            pattern["strips"] = [{"offset": at, "size": size, "pieces": laid(row)} for row, size, at in placed]
            pattern["first_cut"] = "length"
        patterns.append(pattern)
    return {"patterns": patterns}
