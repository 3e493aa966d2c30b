"""Materials, offcuts and shortages. `test_optimum` holds their values against enumeration."""

import random

import pytest

import cutcore
from cutcore._options import Options
from cutcore._solver import Solver, first_result
from tests import oracle
from tests.hook.sitecustomize import HELD

from .cases import cases, contents, known_optimum, linear, sheets, solved


def without_offcuts(order):
    return {field: value for field, value in order.items() if not field.startswith("min_offcut")}


def workshop_order(seed):
    draw = random.Random(seed)
    rack = [{"length": draw.choice([2000, 3000, 4500]), "available": 1} for _ in range(draw.choice([0, 0, 1, 2]))]
    items = [(f"i{k}", draw.randint(30, 300) * 10, draw.randint(1, 4)) for k in range(draw.randint(3, 5))]
    return linear([6000, *rack], items, kerf=draw.choice([0, 3]), min_offcut=draw.choice([300, 500, 1000]))


@pytest.mark.parametrize("make", [workshop_order, lambda seed: oracle.random_order("offcuts", seed)])
def test_nearly_every_small_order_keeps_as_much_as_any_best_plan(make):
    reached = []
    for order in map(make, range(80)):
        if (most := oracle.most_kept(order)) is not None:
            kept = oracle.check_plan(order, solved(order)["plan"])["kept"]
            assert kept <= most
            reached.append(kept == most)
    assert sum(reached) >= 0.95 * len(reached) > 50


@cases(plant=25, plant_sheets=20)
def test_gathering_costs_nothing_and_loses_no_offcut(family, seed):
    order = {"min_offcut": 1, **oracle.random_order(family, seed)}
    plain = solved(without_offcuts(order))
    result = solved(order)
    assert (result["status"], result["value"], result["bound"]) == (plain["status"], plain["value"], plain["bound"])
    if result["plan"]:
        before = oracle.check_plan(order, {"patterns": plain["plan"]["patterns"]})
        assert oracle.check_plan(order, result["plan"])["kept"] >= before["kept"]


def test_the_tiles_lie_together():
    result = solved(sheets([{"length": 1300, "width": 500}], [("tile", 300, 200, 4)], min_offcut=400))
    assert result["plan"]["totals"]["offcuts"] == [{"stock": "stock-1", "length": 700, "width": 500, "count": 1}]


def test_a_gain_is_repeated_through_large_quantities():
    order = linear([1000], [("a", 480, 2 * 10**6), ("b", 400, 2 * 10**6)], min_offcut=150)
    pairs = [
        {"stock": "stock-1", "count": 2 * 10**6, "pieces": [{"item": "a", "offset": 0}, {"item": "b", "offset": 480}]}
    ]
    assert solved(order, start=pairs)["plan"]["totals"]["offcuts"] == [
        {"stock": "stock-1", "length": 200, "count": 10**6}
    ]


def test_offcuts_get_their_turn_when_no_proof_comes():
    order = sheets([{"id": HELD, "length": 1300, "width": 500}], [("tile", 300, 200, 4)], min_offcut=400)
    events = []
    result = Solver(cutcore.parse_order(order), Options(time_limit=2), events.append).run()
    plans = [event for event in events if event.plan]
    assert (result.stop, result.plan, result.seconds >= 2) == ("time_limit", plans[-1].plan, True)
    assert [(event.value, len(event.plan.totals.offcuts)) for event in plans] == [(1, 0), (1, 1)]


@cases(plant=30, plant_sheets=15)
def test_each_material_is_solved_as_it_would_be_alone(family, seed):
    order = without_offcuts(oracle.random_order(family, seed))
    whole = solved(order)
    if whole["plan"] and order["objective"] != "setups":
        parts = [solved({**order, "items": part["items"]}) for part in oracle.by_material(order)]
        together = [pattern for part in parts for pattern in part["plan"]["patterns"]]
        assert contents(cutcore.parse_plan(whole)) == contents(cutcore.parse_plan(together))


def test_a_hard_material_does_not_hold_up_the_easy_ones():
    easy = [
        {"length": a, "quantity": n, "material": "easy"} for a, n in ((4500, 97), (3600, 610), (3100, 395), (1400, 211))
    ]
    hard = [{"length": 1500 + k * 0.370_001, "quantity": 9, "material": "hard"} for k in range(1200)]
    alone = cutcore.solve_sync(cutcore.LinearOrder(stocks=[{"length": 10_000}], items=easy))
    order = cutcore.LinearOrder(stocks=[{"length": 10_000}], items=hard + easy)

    def used(plan):
        return sum(pattern.count for pattern in plan.patterns if pattern.material == "easy")

    def watch(event):
        if event.plan and used(event.plan) == alone.value:
            solver.stop()

    assert used(first_result(order).plan) > alone.value
    solver = Solver(order, Options(time_limit=100), watch)
    assert solver.run().stop == "stopped"


@cases(plant=30, plant_sheets=20, short=10, three_stages=15, priced=20, few_sizes=10)
def test_start_remaining_and_restock(family, seed):
    data = oracle.random_order(family, seed)
    order = cutcore.parse_order(data)
    if (plan := cutcore.solve_sync(order).plan) is None:
        return
    bare = [{key: value for key, value in p.items() if key != "material"} for p in plan.to_dict()["patterns"]]
    again = cutcore.solve_sync(order, start=bare)
    oracle.check_result(data, again.to_dict(), known_optimum(family, seed))
    assert again.plan == plan or order.min_offcut or family == "three-stages"
    if order.objective != "value":
        rest = cutcore.remaining(order, plan.patterns[:1])
        assert cutcore.verify(rest, plan.patterns[1:]).short == plan.totals.short
    rack = cutcore.restock(order, plan)
    added = [(stock.material, stock.length, stock.available, stock.trim) for stock in rack[len(order.stocks) :]]
    assert added == [(offcut.material, offcut.length, offcut.count, 0) for offcut in plan.totals.offcuts]
    assert type(order)(stocks=rack, items=[]).stocks == rack


def test_restock_prices_offcuts_by_their_share():
    order = cutcore.parse_order(
        linear([{"length": 6000, "trim": 10, "available": 3}], [("a", 4486, 2)], kerf=4, min_offcut=500)
    )
    plan = cutcore.solve_sync(order).plan
    bar, offcut = cutcore.restock(order, plan, discount=0.2)
    assert (bar.available, bar.cost, bar.trim) == (1, 1, 10)
    assert (offcut.id, offcut.length, offcut.available, offcut.cost) == (
        "offcut-1",
        1490,
        2,
        round(0.8 * 1490 / 6000, 6),
    )
    with pytest.raises(cutcore.OrderError, match="discount: is a share"):
        cutcore.restock(order, plan, discount=20)
    with pytest.raises(cutcore.PlanError, match="4 of stock"):
        cutcore.restock(order, plan.patterns * 2)


def test_the_cheapest_of_equal_pieces_stay_uncut():
    order = linear([{"length": 100, "available": 1}], [(name, 40, 1) for name in "abcd"])
    for item, price in zip(order["items"], (9, None, 5, 20), strict=True):
        item["shortage_cost"] = price
    result = solved(order)
    assert (result["value"], result["short"], next(iter(result))) == (15, {"a": 1, "c": 1}, "short")


def test_an_order_that_lacks_stock_names_the_material_and_the_way_out():
    order = linear(
        [{"length": 100, "available": 1, "material": "oak"}, {"length": 100, "material": "ash"}],
        [("a", 60, 2), ("b", 60, 2)],
    )
    for item, material in zip(order["items"], ("ash", "oak"), strict=True):
        item["material"] = material
    message = solved(order)["message"]
    assert all(
        words in message for words in ("Material 'oak'", "1 more of stock 'stock-1'", "shortage_cost", "--partial")
    )


TWO = [{"length": 10, "quantity": 1, "material": "oak"}, {"length": 10, "quantity": 1}]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"stocks": [{"length": 100, "material": "oak"}]}, "items[1].material"),
        ({"stocks": [{"length": 100, "material": "ash"}, {"length": 5}]}, "items[0].length"),
        ({"objective": "trim", "items": [{**TWO[1], "shortage_cost": 1}]}, "items[0].shortage_cost"),
        ({"min_offcut": 0}, "min_offcut"),
        ({"min_offcut_width": 5}, "min_offcut_width"),
    ],
)
def test_refusals(changes, field):
    with pytest.raises(cutcore.OrderError) as caught:
        cutcore.parse_order({"kind": "linear", "stocks": [{"length": 100}], "items": TWO, **changes})
    assert caught.value.field == field


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [
        ({"stock": "any", "items": ["item-1", "item-2"]}, "mixes the materials"),
        ({"stock": "ash", "items": ["item-1"]}, "its stock is 'ash'"),
        ({"stock": "any", "items": ["item-1"], "material": "ash"}, "marked as 'ash'"),
    ],
)
def test_verify_keeps_materials_apart(pattern, reason):
    order = cutcore.LinearOrder(
        stocks=[{"id": "any", "length": 100}, {"id": "ash", "length": 100, "material": "ash"}], items=TWO
    )
    pieces = [{"item": item, "offset": 10 * k} for k, item in enumerate(pattern["items"])]
    with pytest.raises(cutcore.PlanError, match=reason):
        cutcore.verify(order, [{**pattern, "count": 1, "pieces": pieces}])
