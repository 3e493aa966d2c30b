"""Orders for the service's tests, and the checks that every stream of events must pass."""

from itertools import pairwise

import cutcore
from tests.oracle.checker import check_plan


def linear(length, sizes, **fields):
    items = [{"id": f"i{n}", "length": size, "quantity": quantity} for n, (size, quantity) in enumerate(sizes)]
    stocks = [{"id": "bar", "length": length}]
    return cutcore.parse_order({"kind": "linear", "stocks": stocks, "items": items, **fields})


# The textbook roll problem: 452.25 rolls by the LP, and 453 at best.
ROLLS = linear(100, [(45, 97), (36, 610), (31, 395), (14, 211)], name="rolls")
SETUPS = linear(100, [(45, 9), (36, 6), (31, 12), (14, 7)], objective="setups")
INFEASIBLE = linear(100, [(60, 3)], max_stocks=2)
SHEETS = cutcore.parse_order(
    {
        "kind": "sheets",
        "kerf": 3,
        "stocks": [{"id": "board", "length": 2440, "width": 1220, "trim": 5}],
        "items": [
            {"id": "side", "length": 1100, "width": 580.5, "quantity": 7, "rotate": True},
            {"id": "tall", "length": 400, "width": 2000, "quantity": 3, "rotate": True},
        ],
    }
)
VALUE = cutcore.parse_order({**SHEETS.to_dict(), "objective": "value"})
STACKED = cutcore.SheetOrder(
    stages=3,
    stocks=[{"id": "board", "length": 1000, "width": 1000}],
    items=[
        {"id": "band", "length": 1000, "width": 400, "quantity": 1},
        {"id": "large", "length": 600, "width": 600, "quantity": 1},
        {"id": "small", "length": 400, "width": 300, "quantity": 1},
        {"id": "short", "length": 350, "width": 300, "quantity": 1},
    ],
)
"""One sheet in three stages, with the two small pieces in a block; two sheets in two."""


def check_events(order, events):
    """Sequences rise, nothing runs back, and one `done` comes last with a sound plan. Returns the result."""
    assert [event.kind == "done" for event in events] == [False] * (len(events) - 1) + [True]
    sign = -1 if order.objective == "value" else 1
    for before, after in pairwise(events):
        assert before.sequence < after.sequence
        if before.objective != after.objective:
            assert (before.objective, after.objective) == ("cost", "setups")
        elif before.value is not None:
            assert sign * after.value <= sign * before.value
            assert sign * before.bound <= sign * after.bound <= sign * after.value
    result = events[-1].result
    assert result.objective == order.objective
    if result.plan is not None:
        assert check_plan(order.to_dict(), result.plan.to_dict())[order.objective] == result.value
        assert [event.plan for event in events if event.kind == "plan"][-1] == result.plan
    return result


async def read(events, until=lambda event: False):
    """The events up to the first for which `until` holds, or to the end."""
    seen = []
    async for event in events:
        seen.append(event)
        if until(event):
            break
    return seen


def searching(event):
    return event.value is not None and event.seconds > 0.2


KITCHEN = cutcore.parse_order(
    {
        "kind": "sheets",
        "min_offcut": 400,
        "notes": ["read <b>with</b> care"],
        "stocks": [
            {"id": "ply", "material": "ply", "length": 1300, "width": 500, "cost": 4},
            {"id": "oak", "material": "oak", "length": 800, "width": 500, "cost": 9, "available": 1},
        ],
        "items": [
            {"id": "tile", "material": "ply", "length": 300, "width": 200, "quantity": 4},
            {"id": "door", "material": "oak", "length": 700, "width": 450, "quantity": 3, "shortage_cost": 50},
        ],
    }
)
"""One sheet of each, two doors short, and an offcut of 700 x 500."""
