"""`setup_cost` and `max_sizes`. `test_optimum` holds their values against enumeration."""

import random

import pytest

import cutcore
from tests import oracle
from tests.hook.sitecustomize import HELD
from tests.oracle.program import fewest_long_runs

from .cases import assert_proved, cases, linear, solved

PAIRS = linear([100], [("a", 50, 3), ("b", 25, 2), ("c", 20, 5)])


def test_a_dearer_setting_buys_fewer_of_them():
    order = cutcore.read_order("examples/film-setups.json").to_dict() | {"objective": "cost"}
    plans = [solved({**order, "setup_cost": price})["plan"]["totals"] for price in (0.001, 0.5, 1000)]
    assert plans[0]["cost"] <= plans[1]["cost"] <= plans[2]["cost"]
    assert plans[0]["setups"] >= plans[1]["setups"] >= plans[2]["setups"] != plans[0]["setups"]


@pytest.mark.parametrize("objective", ["cost", "trim"])
def test_a_search_that_is_cut_short_is_no_worse_than_the_plain_optimum(objective):
    draw = random.Random(3)
    items = [(f"i{k}", size, draw.randint(5, 60)) for k, size in enumerate(draw.sample(range(150, 500), 25))]
    order = linear([{"id": HELD, "length": 1000}], items, objective=objective, setup_cost=0.01)
    plain = solved({**order, "stocks": [{"id": "bar", "length": 1000}], "setup_cost": 0})
    search = cutcore._solver.Solver(
        cutcore.parse_order(order),
        cutcore._options.Options(),
        lambda event: event.value is not None and event.value <= enough and search.stop(),
    )
    enough = plain["value"] + 0.01 * plain["plan"]["totals"]["setups"] + 1e-9
    assert search.run().stop == "stopped"


@cases(long_runs=12)
def test_runs_in_the_thousands_are_proved(family, seed):
    draw, items = random.Random(seed), []
    for k, size in enumerate(draw.sample(range(24, 60), 3)):
        quantity = draw.choice([1000 * draw.randint(6, 40), draw.randint(6000, 40_000)])
        items.append((f"i{k}", size, quantity, quantity + draw.choice([0, 0, 1, quantity // 10])))
    order = linear([100], items, objective="setups")
    assert_proved(order, solved(order), fewest_long_runs(order))


@cases(priced=25)
def test_the_totals_leave_the_price_of_settings_out(family, seed):
    order = oracle.random_order(family, seed)
    result = solved(order)
    if result["plan"] and not any("shortage_cost" in item for item in order["items"]):
        totals = result["plan"]["totals"]
        plain = totals["cost" if order["objective"] == "cost" else "trim_loss"]
        assert result["value"] == pytest.approx(plain + order["setup_cost"] * totals["setups"])


def test_verify_counts_lengths_and_not_items():
    order = linear([100], [("a", 30, 1), ("b", 30, 1), ("c", 20, 1)], max_sizes=2)
    pieces = [{"item": item, "offset": 30 * k} for k, item in enumerate("abc")]
    plan = [{"stock": "stock-1", "count": 1, "pieces": pieces}]
    assert cutcore.verify(cutcore.parse_order(order), plan).setups == 1
    with pytest.raises(cutcore.PlanError, match="2 different lengths, but max_sizes is 1"):
        cutcore.verify(cutcore.parse_order({**order, "max_sizes": 1}), plan)


@pytest.mark.parametrize(
    "changes", [{"max_sizes": 0}, {"max_sizes": 1.5}, {"setup_cost": -1}, {"setup_cost": 1, "objective": "setups"}]
)
def test_refusals(changes):
    with pytest.raises(cutcore.OrderError) as caught:
        cutcore.parse_order({**PAIRS, **changes})
    assert caught.value.field == next(iter(changes))
