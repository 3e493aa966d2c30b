"""The solver against the oracle: its result, and every event on the way."""

from itertools import groupby, pairwise

import pytest

import cutcore
from cutcore._options import Options
from cutcore._solver import Solver, first_result
from tests import oracle
from tests.oracle.checker import same, settings_of

from .cases import TIME_LIMIT, assert_proved, cases, known_optimum, solved

a_few = cases(
    cost=8,
    trim=8,
    remnants=5,
    graph=2,
    setups=6,
    setups_capped=6,
    sheets=6,
    value=6,
    plant=10,
    plant_sheets=6,
    three_stages=6,
    priced=10,
    few_sizes=5,
    edges=6,
    shared=8,
    edges_sheets=4,
    edges_stages=4,
)


def all_events(order, seed=0, stop_after=None):
    """Every event that the search posts. `stream` would skip those that its reader is too slow for."""
    events = []

    def post(event):
        events.append(event.to_dict())
        if len(events) == stop_after:
            solver.stop()

    solver = Solver(cutcore.parse_order(order), Options(time_limit=TIME_LIMIT, seed=seed), post)
    result = solver.run()
    assert [event["kind"] for event in events].count("done") == 1
    assert events[-1]["result"] == result.to_dict()
    return events


def check_events(order, events, optima):
    """`optima` has the optimum of each objective that may be streamed, in their order."""
    assert all(a["seconds"] <= b["seconds"] for a, b in pairwise(events))
    seen = [objective for objective, _ in groupby(event["objective"] for event in events)]
    assert seen == [objective for objective in optima if objective in seen]
    for objective, best in optima.items():
        sign = -1 if objective == "value" else 1
        own = [event for event in events if event["objective"] == objective]
        if best is None:  # an infeasible result has no bound
            own = [event for event in own if event["kind"] != "done"]
        for field, direction in (("value", -sign), ("bound", sign)):
            figures = [event[field] for event in own]
            known = [direction * figure for figure in figures if figure is not None]
            assert known == sorted(known), f"the {field} ran back"
            assert None not in figures[len(figures) - len(known) :], f"the {field} was forgotten"
        for event in own:
            assert (event["plan"] is not None) == (event["kind"] == "plan")
            if event["plan"]:
                assert same(event["value"], oracle.check_plan(order, event["plan"])[objective])
                assert event["bound"] is not None
            if best is not None and event["bound"] is not None:
                assert sign * (best - event["bound"]) > 0 or same(event["bound"], best)


@cases(
    tiny=120,
    plain=25,
    graph=8,
    cost=60,
    trim=50,
    dear=15,
    remnants=30,
    setups=35,
    setups_capped=35,
    sheets=40,
    value=40,
    plant=80,
    plant_sheets=50,
    short=40,
    three_stages=70,
    priced=120,
    few_sizes=70,
    edges=100,
    shared=120,
    edges_sheets=40,
    edges_stages=30,
    mid_graph=1,
    mid_cost=10,
    mid_trim=5,
    mid_sheets=5,
    mid_value=5,
)
def test_the_optimum_is_proved_and_every_event_is_sound(family, seed):
    order, best = oracle.random_order(family, seed), known_optimum(family, seed)
    objective = order.get("objective", "cost")
    optima = {"cost": oracle.optimum({**order, "objective": "cost"})} if objective == "setups" else {}
    events = all_events(order, seed)
    result = events[-1]["result"]
    assert_proved(order, result, best)
    check_events(order, events, {**optima, objective: best})
    if best is None:
        assert result.get("message"), "an infeasible result does not say why"
        return

    plan = result["plan"]
    streamed = [event for event in events if event["plan"]]
    assert streamed[-1]["plan"] == plan
    assert cutcore.verify(cutcore.parse_order(order), plan).to_dict() == plan["totals"]
    if objective == "setups":
        assert streamed[0]["objective"] == "cost"
        assert "max_stocks" in order or oracle.check_plan(order, plan)["cost"] == optima["cost"]
    if order["kind"] == "linear":
        settings = settings_of(order, plan)
        assert len(list(groupby(settings))) == len(set(settings)), "equal settings are apart"
        assert objective != "cost" or "setup_cost" in order or not oracle.needless_surplus(order, plan)


@a_few
def test_the_same_seed_gives_the_same_plan(family, seed):
    order = oracle.random_order(family, seed)
    first, second = (solved(order, seed=seed) for _ in range(2))
    assert first["stop"] == "proved"
    assert first["plan"] == second["plan"]


@a_few
def test_a_search_that_is_cut_short_is_still_sound(family, seed):
    order, best = oracle.random_order(family, seed), known_optimum(family, seed)
    oracle.check_result(order, first_result(cutcore.parse_order(order)).to_dict(), best)
    for limit in (0, 0.003):
        result = solved(order, time_limit=limit)
        oracle.check_result(order, result, best)
        assert result["stop"] in ("proved", "time_limit")
    for count in (1, 2, 4):
        result = all_events(order, stop_after=count)[-1]["result"]
        oracle.check_result(order, result, best)
        assert result["stop"] in ("proved", "stopped")


@a_few
@pytest.mark.parametrize("gap", [0.02, 0.3])
def test_a_search_ends_within_its_gap(family, seed, gap):
    order = oracle.random_order(family, seed)
    result = solved(order, gap=gap)
    oracle.check_result(order, result, known_optimum(family, seed))
    assert result["stop"] in ("proved", "gap")
    assert result["status"] == "infeasible" or result["gap"] <= gap + 1e-12


@cases(plain=6, cost=8, trim=6, sheets=4)
def test_a_million_copies_of_an_order_cost_at_most_a_million_times_its_optimum(family, seed):
    order, best, copies = oracle.random_order(family, seed), known_optimum(family, seed), 10**6
    for entry in (order, *order["stocks"], *order["items"]):
        for field in entry.keys() & {"quantity", "max_quantity", "available", "min_stocks", "max_stocks"}:
            entry[field] *= copies
    result = solved(order, gap=1e-4)
    assert result["stop"] in ("proved", "gap")
    if result["plan"]:
        assert same(result["value"], oracle.check_plan(order, result["plan"])[result["objective"]])
    if best is not None:
        assert result["bound"] <= best * copies or same(result["bound"], best * copies)
