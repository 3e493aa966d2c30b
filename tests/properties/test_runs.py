"""Books, cycles and limits on runs, against enumeration; and the advice on runs that cannot be met."""

import random
import re
from itertools import islice

import pytest

import cutcore
from benchmarks import plants
from cutcore._problems.runs import last_stage
from cutcore._problems.stages import solve_aside
from cutcore._search.clock import Clock, Session
from cutcore._search.incumbent import Bounds
from cutcore._search.settings import Settings
from cutcore._solver import first_result
from tests import oracle

from .cases import TIME_LIMIT, assert_proved, cases, known_optimum, linear, sheets, solved
from .test_optimum import all_events, check_events


def has_idle_books(order):
    return not order.get("cycle_cost") and any(stock.get("book", 1) > 1 for stock in order["stocks"])


def without(order, *fields):
    def less(entry):
        return {name: value for name, value in entry.items() if name not in fields}

    return {**less(order), "stocks": [*map(less, order["stocks"])]}


@cases(runs=30, runs_mixed=30, runs_sheets=30)
def test_the_optimum_is_found_and_every_event_is_sound(family, seed):
    order, best = oracle.random_order(family, seed), known_optimum(family, seed)
    objective = order.get("objective", "cost")
    optima = {"cost": oracle.optimum({**order, "objective": "cost"})} if objective == "setups" else {}
    events = all_events(order, seed)
    assert_proved(order, events[-1]["result"], best)
    check_events(order, events, {**optima, objective: best})
    oracle.check_result(order, first_result(cutcore.parse_order(order)).to_dict(), best)


@cases(has_idle_books, runs=5, runs_mixed=8, runs_sheets=5)
def test_cycles_without_a_price_are_the_fewest_at_the_best_value(family, seed):
    order = oracle.random_order(family, seed)
    result = solved(order)
    assert_proved(order, result, known_optimum(family, seed))
    assert result["plan"] is None or result["plan"]["totals"]["cycles"] == oracle.fewest_cycles(order)


@cases(runs=6, runs_mixed=10, runs_sheets=6)
def test_a_start_whose_runs_are_split_up_is_mended(family, seed):
    order = oracle.random_order(family, seed)
    if (plan := solved(without(order, "book", "cycle_cost"))["plan"]) is not None:
        singles = [{**pattern, "count": 1} for pattern in plan["patterns"] for _ in range(pattern["count"])]
        random.Random(seed).shuffle(singles)
        assert_proved(order, solved(order, start={"patterns": singles}), known_optimum(family, seed))


@cases(lambda order: order.get("objective") != "value", runs=8, runs_sheets=8)
def test_the_tolerance_that_is_advised_helps(family, seed):
    order = without(oracle.random_order(family, seed), "available", "min_stocks", "max_stocks", "min_used", "started")
    order["stocks"] = [{**stock, "min_run": max(2, stock.get("min_run", 1))} for stock in order["stocks"]]
    lone = {name: value for name, value in order["items"][0].items() if name not in ("max_quantity", "shortage_cost")}
    order["items"][0] = {**lone, "id": "lone", "quantity": 1, "length": lone["length"] * 0.9}
    result = solved(order)
    assert result["status"] == "infeasible"
    assert "'lone'" in result["message"].partition("raise max_quantity")[0]
    raised = dict(re.findall(r"'([^']+)' to (\d+)", result["message"]))
    assert "lone" in raised
    for item in order["items"]:
        item |= {"max_quantity": int(raised[item["id"]])} if item["id"] in raised else {}
    assert solved(order, gap=0.5)["plan"] is not None


def test_the_least_tolerance_is_named():
    order = linear([{"length": 10, "min_run": 3, "run_multiple": 2}], [("a", 4, 8), ("b", 3, 5)])
    assert solved(order)["message"].startswith(
        "No runs add up to the quantity of item 'b', since each cuts at least 4 stocks (min_run) and a multiple of 2"
        " stocks (run_multiple). It can be cut if you raise max_quantity of 'b' to 6."
    )


def test_stocks_that_differ_only_in_their_ids_share_no_run():
    twins = [{"length": 10, "available": 2, "cost": 1, "book": 4}] * 2
    assert solved(linear(twins, [("a", 10, 4)], cycle_cost=1))["value"] == 6
    assert solved(linear([{**stock, "min_run": 3} for stock in twins], [("a", 10, 4)]))["status"] == "infeasible"


@pytest.mark.parametrize(
    ("items", "cycles"),
    [
        ([("a", 6, 4, 2, True), ("b", 4, 6, 2, True)], 1),
        ([("a", 6, 4, 2, False), ("b", 4, 6, 2, True)], 1),
        ([("a", 6, 4, 2, False), ("b", 4, 6, 2, False)], 2),
        ([("a", 6, 4, 3, False), ("b", 4, 6, 2, False), ("c", 6, 4, 3, True)], 2),
    ],
)
def test_pieces_that_can_lie_in_one_place_share_a_book(items, cycles):
    order = sheets([{"length": 6, "width": 6, "book": 4}], items, cycle_cost=0.5)
    assert_proved(order, solved(order), sum(item[3] for item in items) + 0.5 * cycles)


def test_a_sheets_tolerance_is_used_only_where_it_pays():
    order = sheets([{"length": 10, "width": 4, "book": 3}], [("a", 6, 4, 3), ("b", 4, 4, 2), ("c", 1, 1, 0)])
    order["items"][1]["max_quantity"] = order["items"][2]["max_quantity"] = 9
    assert solved(without(order, "book"))["plan"]["totals"]["made"] == {"a": 3, "b": 2, "c": 0}
    assert solved({**order, "cycle_cost": 1})["plan"]["totals"]["made"] == {"a": 3, "b": 3, "c": 0}


def test_offcuts_are_gathered_within_whole_runs():
    order = linear([{"length": 100, "min_run": 3}], [("a", 40, 6), ("b", 30, 6), ("c", 25, 3)], min_offcut=35)
    totals = solved(order)["plan"]["totals"]
    assert [(offcut["length"], offcut["count"]) for offcut in totals["offcuts"]] == [(35, 3)]


@pytest.mark.parametrize("suite", ["factory-books", "bundles"])
def test_the_first_plan_takes_fewer_cycles_than_a_plain_one(suite):
    _, order = [*plants.orders(suite)][2]
    plain = first_result(cutcore.parse_order(without(order.to_dict(), "book", "cycle_cost"))).plan
    assert first_result(order).plan.totals.cycles < cutcore.verify(order, plain).cycles


def test_the_work_for_fewer_cycles_follows_the_time_limit_so_that_a_proof_repeats(monkeypatch):
    given = []
    monkeypatch.setattr(last_stage, "TUNING", last_stage.FewerCyclesTuning(share=0, work_a_second=1))
    monkeypatch.setattr(last_stage.RunFinishing, "_seek_fewer_cycles", lambda _, work: given.append(work))
    order = cutcore.parse_order(linear([{"length": 10, "book": 2}], [("a", 10, 3)]))
    for limit in (1000, float("inf")):
        assert cutcore.solve_sync(order, time_limit=limit).stop == "proved"
    assert given == [1000, last_stage.TUNING.least_work]


@pytest.mark.parametrize("seed", [1, 2])
def test_a_mill_with_least_runs_gets_a_plan_for_little_work(seed):
    for _, order in islice(plants.orders("mill-week-runs", seed), 2):
        plan, _ = solve_aside(order, Bounds(Clock(Session(TIME_LIMIT, 0, Settings()))), 1_500_000)
        assert plan is not None and cutcore.verify(order, plan).stocks_used
