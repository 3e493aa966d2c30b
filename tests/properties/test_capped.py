"""A cap on open stacks: small orders against enumeration, and larger ones against the checker."""

import random

import pytest

import cutcore
from benchmarks import plants
from cutcore._problems import methods
from cutcore._search.settings import Settings
from cutcore._solver import first_result
from tests import oracle
from tests.engine.test_suspension import last_attempt

from .cases import assert_proved, cases, known_optimum, linear, sheets, solved
from .test_optimum import all_events, check_events


@cases(capped=40, capped_mixed=90, capped_sheets=50)
def test_the_optimum_is_proved_and_every_streamed_plan_keeps_the_cap(family, seed):
    order, best = oracle.random_order(family, seed), known_optimum(family, seed)
    objective = order.get("objective", "cost")
    optima = {"cost": oracle.optimum({**order, "objective": "cost"})} if objective == "setups" else {}
    events = all_events(order, seed)
    result = events[-1]["result"]
    assert_proved(order, result, best)
    check_events(order, events, {**optima, objective: best})
    assert best is not None or result["message"]


@cases(capped=10, capped_mixed=20, capped_sheets=10)
def test_the_search_of_all_running_orders_needs_no_help(family, seed, monkeypatch):
    monkeypatch.setattr(methods.REBUILDING, "rules", frozenset())
    order = oracle.random_order(family, seed)
    assert_proved(order, solved(order), known_optimum(family, seed))


@cases(capped=5, capped_mixed=5, capped_sheets=5)
def test_a_proof_repeats(family, seed):
    order = oracle.random_order(family, seed)
    assert solved(order, seed=seed)["plan"] == solved(order, seed=seed)["plan"]


def larger_order(seed):
    """A plant's order with a cap, and at random with further rules."""
    draw = random.Random(seed)
    make = [
        lambda: plants.steel(25, draw),
        lambda: plants.slitter(15, draw.choice(["cost", "trim"]), draw),
        lambda: plants.mill_week(18, "cost", draw),
        lambda: plants.kitchen(10, 4, draw) | {"stages": draw.choice([2, 3])},
        lambda: plants.factory(30, draw),
    ][seed % 5]
    order = make() | {"max_open": draw.choice([3, 4, 6])}
    ordered = [item for item in order["items"] if item["quantity"]]
    rule = seed // 5 % 4
    for item in ordered:
        if rule == 1:
            item["priority"] = draw.choice([0, 0, 0, 1])
        if rule == 2:
            item["stack"] = f"customer {draw.randrange(len(ordered) // 2)}"
    if rule == 3:
        order["started"] = [item["id"] for item in draw.sample(ordered, order["max_open"])]
    return order


@pytest.mark.parametrize("seed", range(20))
def test_rebuilding_improves_on_the_first_plan_of_a_larger_order(seed):
    order = larger_order(seed)
    first = first_result(cutcore.parse_order(order))
    attempt = last_attempt(order, 50_000, most_work=250_000, settings=Settings(without={"all_sequences"}))
    value = oracle.check_plan(order, attempt.best.plan.to_dict())[order.get("objective", "cost")]
    assert first.plan is None or value < first.value


@pytest.mark.parametrize("seed", [0, 3, 4, 5, 8, 10, 13, 15, 19])
def test_a_first_plan_needs_no_search(seed):
    order = larger_order(seed)
    plan = first_result(cutcore.parse_order(order)).plan
    assert oracle.check_plan(order, plan.to_dict())["open_stacks"] <= order["max_open"]


PAIRS = [("a", 60, 2), ("b", 40, 2), ("c", 50, 1), ("d", 25, 2)]


@pytest.mark.parametrize(("cap", "bars"), [(1, 5), (2, 3)])
def test_the_cap_changes_the_patterns(cap, bars):
    result = solved(linear([100], PAIRS, max_open=cap))
    assert (result["status"], result["value"], result["plan"]["totals"]["open_stacks"]) == ("optimal", bars, cap)


def test_no_sheet_holds_more_stacks_than_the_cap():
    small = [(f"part {k}", 100 + k, 100, 1) for k in range(40)]
    result = solved(sheets([{"length": 2800, "width": 2070}], small, max_open=8), time_limit=0)
    assert (result["status"], result["value"]) == ("optimal", 5)


def test_an_order_that_only_the_cap_makes_impossible_says_so():
    result = solved(linear([{"length": 100, "min_used": 90}], [("a", 60, 2), ("b", 40, 2)], max_open=1))
    assert result["status"] == "infeasible"
    assert "without max_open" in result["message"]


def test_a_rush_order_may_pass_the_stacks_that_stand_open():
    order = linear([100], [("old", 50, 2), ("rush", 45, 2)], max_open=1, started=["old"])
    assert [pattern["pieces"][0]["item"] for pattern in solved(order)["plan"]["patterns"]] == ["old", "rush"]
    order["items"][1]["priority"] = 1
    assert [pattern["pieces"][0]["item"] for pattern in solved(order)["plan"]["patterns"]] == ["rush", "old"]


@cases(where=lambda order: "cycle_cost" not in order and any("book" in s for s in order["stocks"]), capped_mixed=6)
def test_books_without_a_price_get_the_fewest_cycles_under_the_cap(family, seed):
    order = oracle.random_order(family, seed)
    if (plan := solved(order)["plan"]) is not None:
        assert plan["totals"]["cycles"] == oracle.fewest_cycles(order)
