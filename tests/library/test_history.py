"""`remaining` with plain counts, and `priority`."""

import random

import pytest

import cutcore

BARS = cutcore.LinearOrder(
    stocks=[{"id": "bar", "length": 100, "available": 9}],
    items=[{"id": "a", "length": 60, "quantity": 4}, {"id": "b", "length": 40, "quantity": 4}],
)


def test_counts_add_to_the_patterns_that_were_cut():
    bar = {"stock": "bar", "count": 1, "pieces": [{"item": "a", "offset": 0}, {"item": "b", "offset": 60}]}
    rest = cutcore.remaining(BARS, cutcore.parse_plan([bar]), made={"a": 7, "b": 1}, used={"bar": 3})
    assert ([(item.id, item.quantity) for item in rest.items], rest.stocks[0].available) == ([("b", 2)], 5)


@pytest.mark.parametrize("counts", [{"made": {"c": 1}}, {"used": {"a": 1}}, {"made": {"a": -1}}, {"made": {"a": 0.5}}])
def test_bad_counts_are_refused(counts):
    with pytest.raises(cutcore.PlanError, match=next(iter(counts))):
        cutcore.remaining(BARS, **counts)


@pytest.mark.parametrize("seed", range(8))
async def test_priority_orders_every_plan_and_costs_nothing(seed):
    draw, kind = random.Random(seed), ["linear", "sheets"][seed % 2]

    def sides(low, high):
        return {side: draw.randint(low, high) for side in ("length", "width")[: 1 + seed % 2]}

    items = [{"id": f"i{k}", **sides(20, 60), "quantity": draw.randint(1, 6)} for k in range(7)]
    plain = {"kind": kind, "stocks": [sides(100, 100)], "items": items}
    ranks = {item["id"]: draw.choice([-1, 0, 0, 1, 5]) for item in items}
    order = cutcore.parse_order({**plain, "items": [{**item, "priority": ranks[item["id"]]} for item in items]})
    result = await cutcore.solve(order)
    assert result.value == (await cutcore.solve(cutcore.parse_order(plain))).value
    highest = [
        max(ranks[piece["item"]] for strip in pattern.get("strips", [pattern]) for piece in strip["pieces"])
        for pattern in result.plan.to_dict()["patterns"]
    ]
    assert highest == sorted(highest, reverse=True)
