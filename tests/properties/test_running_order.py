"""The running order: `sequence` against all permutations, the last stage of a solve, and plans that are begun."""

import random
from collections import Counter
from dataclasses import replace
from itertools import groupby

import pytest

import cutcore
from benchmarks import generated
from cutcore._options import Options
from cutcore._solver import Solver, first_result
from tests import oracle
from tests.oracle.layouts import random_plan

from .cases import cases, contents, linear

FIGURES = ("cycles", "open_stacks", "knife_moves")
with_every_rule = cases(capped=12, capped_mixed=25, capped_sheets=10, runs=8, runs_mixed=15, runs_sheets=8, edges=12)


def drawn(family, seed):
    """A random plan of few patterns, and an order that it meets but for the running order."""
    draw = random.Random(seed)
    while True:
        data, plan = random_plan(draw, oracle.random_order(family, seed))
        if len(plan["patterns"]) <= 6:
            return data, cutcore.parse_order(data), cutcore.parse_plan(plan)


@with_every_rule
def test_sequence_finds_the_best_of_all_permutations(family, seed):
    data, order, plan = drawn(family, seed)
    if (best := oracle.best_running_order(data, plan.to_dict())) is None:
        with pytest.raises(cutcore.PlanError, match=r"max_open|min_run|multiple"):
            cutcore.sequence(order, plan, 60)
        return
    ordered = cutcore.sequence(order, plan, 60)
    figures = oracle.check_plan(data, ordered.to_dict())
    assert contents(ordered) == contents(plan)
    has_other_aims = "started" in data or any(
        len({item.get(field) for item in data["items"]}) > 1 for field in ("material", "priority")
    )
    if not has_other_aims:
        aims = FIGURES[: 2 + (order.kind == "linear")]
        assert [figures[name] for name in aims] == [best[name] for name in aims]


@with_every_rule
def test_any_start_plan_gives_a_sound_result(family, seed):
    data, order, plan = drawn(family, seed)
    draw = random.Random(seed)
    shortened = [replace(pattern, count=draw.randint(1, pattern.count)) for pattern in plan.patterns]
    for start in (plan, cutcore.Plan(draw.sample(shortened, len(shortened)))):
        if (result := first_result(order, start)).plan:
            oracle.check_plan(data, result.plan.to_dict())


def bars(*rows, **rules):
    """An order of the letters in these (count, letters) rows, and the plan of those. A letter's length is its code."""
    made, patterns = Counter(), []
    for count, letters in rows:
        made.update(letters * count)
        pieces = [cutcore.Piece(letter, sum(map(ord, letters[:k]))) for k, letter in enumerate(letters)]
        patterns.append(cutcore.LinearPattern("stock-1", count, pieces))
    own = rules.pop("items", {})
    data = linear(
        [{"length": 250, **rules.pop("stock", {})}], [(one, ord(one), made[one]) for one in sorted(made)], **rules
    )
    data["items"] = [item | own.get(item["id"], {}) for item in data["items"]]
    return cutcore.parse_order(data), cutcore.Plan(patterns)


def letters(plan):
    return ["".join(sorted(piece.item for piece in pattern.pieces)) for pattern in plan.patterns]


def test_a_cap_that_no_order_reaches_is_an_error_that_names_the_fewest_stacks():
    order, plan = bars((1, "ab"), (1, "bc"), (1, "ca"), max_open=2)
    with pytest.raises(cutcore.PlanError, match="max_open: is 2, but the best running order found has 3 stacks open"):
        cutcore.sequence(order, plan, 60)


def test_a_plan_that_misses_the_order_and_a_bad_time_limit_are_refused():
    order, plan = bars((1, "ab"), (1, "bc"))
    with pytest.raises(cutcore.PlanError, match="1 of 'b' are cut, but 2 are ordered"):
        cutcore.sequence(order, plan.patterns[:1])
    with pytest.raises(cutcore.OrderError, match="time_limit"):
        cutcore.sequence(order, plan, -1)


@pytest.mark.parametrize("time_limit", [0, 60, float("inf")])
def test_split_runs_are_joined_and_priorities_sorted(time_limit):
    order, plan = bars((1, "ab"), (2, "cd"), (1, "ba"), (2, "ef"), stock={"min_run": 2}, items={"f": {"priority": 1}})
    ordered = cutcore.sequence(order, plan, time_limit)
    assert letters(ordered) in (["ef", "ab", "ab", "cd"], ["ef", "cd", "ab", "ab"])
    assert (ordered.totals.knife_moves, ordered.totals) == (4 if time_limit else 5, cutcore.verify(order, ordered))


def test_materials_stay_together_across_priorities():
    items = {one: {"material": "oak" if one in "ace" else "ash", "priority": int(one in "ab")} for one in "abcdef"}
    order, plan = bars(*[(1, one) for one in "cdefab"], items=items)
    materials = [
        material for material, _ in groupby(one.material for one in cutcore.sequence(order, plan, 60).patterns)
    ]
    assert len(materials) == 3


@pytest.mark.parametrize("aim", ["knives", "stacks"])
@pytest.mark.parametrize("started", "ae")
def test_a_plan_begins_with_a_started_stack(aim, started):
    order, plan = bars((1, "bc"), (1, "ab"), (1, "de"), (1, "cd"), running_order=aim, started=[started])
    ordered = letters(cutcore.sequence(order, plan, 60))
    assert ordered == ["ab", "bc", "cd", "de"][:: 1 if started == "a" else -1]


def test_a_plan_too_large_to_anneal_begins_with_a_started_stack_too():
    data = generated.uniform(300, 0.05, 0.5, 0).to_dict()
    name = data["items"][150]["id"]
    plan = first_result(cutcore.parse_order({**data, "started": [name]})).plan
    assert name in [piece.item for piece in plan.patterns[0].pieces]


def events_of(order, on_event=lambda solver, event: None, **options):
    events = []
    solver = Solver(order, Options(**options), lambda event: (events.append(event), on_event(solver, event)))
    return solver.run(), [event for event in events if event.plan]


@pytest.mark.parametrize(
    ("order", "figure"),
    [(generated.mill(20, "cost", 0), "knife_moves"), (generated.panels(30, "cost", 0), "open_stacks")],
    ids=["bars", "sheets"],
)
@pytest.mark.parametrize("end", ["gap", "time_limit", "stop"])
def test_the_last_stage_reorders_at_no_cost_in_value_however_the_search_ends(order, figure, end):
    def stop_at_first_plan(solver, event):
        if end == "stop" and event.plan:
            solver.stop()

    cutcore.sequence(*bars((1, "a"), (1, "b")))  # a stop does not wait for the kernels, so they are loaded now
    options = {"gap": 0.05} if end == "gap" else {"time_limit": 0} if end == "time_limit" else {}
    result, (*_, found, ordered) = events_of(order, stop_at_first_plan, **options)
    oracle.check_plan(order.to_dict(), result.plan.to_dict())
    assert (ordered.plan, ordered.value, ordered.bound) == (result.plan, found.value, result.bound)
    assert contents(ordered.plan) == contents(found.plan)
    assert getattr(ordered.plan.totals, figure) < getattr(found.plan.totals, figure)


def test_a_start_plan_that_comes_back_keeps_its_order_and_its_offsets():
    order, plan = bars((1, "ab"), (1, "cd"), (1, "cb"), (1, "da"))
    assert cutcore.sequence(order, plan, 60).totals.knife_moves < cutcore.verify(order, plan).knife_moves
    assert cutcore.solve_sync(order, start=plan).plan == plan


def test_a_start_plan_beyond_the_cap_is_reordered():
    order, plan = bars((1, "ab"), (1, "cd"), (1, "bc"), max_open=2)
    assert sorted(letters(first_result(order, plan).plan)) == ["ab", "bc", "cd"]


@pytest.mark.parametrize("rules", [{"max_open": 2}, {"stock": {"book": 2}, "cycle_cost": 1}])
@pytest.mark.parametrize("done", [1, 2, 3])
def test_the_rest_of_a_plan_survives_whole(rules, done):
    order, plan = bars((2, "ba"), (2, "cb"), (2, "cd"), (2, "ed"), **rules)
    rest = cutcore.Plan(plan.patterns[done:])
    assert first_result(cutcore.remaining(order, plan.patterns[:done]), rest).plan == rest


@pytest.mark.parametrize(
    ("rules", "started"),
    [
        ({}, ()),
        ({"stock": {"book": 2}}, ()),
        ({"max_open": 3}, ("b",)),
        ({"running_order": "stacks"}, ("b",)),
        ({"items": {"a": {"stack": "door"}, "d": {"stack": "door"}}}, ("b", "d")),
        ({"items": {"a": {"stack": "door"}, "e": {"stack": "door", "material": "oak"}}}, ("b",)),
        ({"started": ["a", "c"]}, ("b", "c")),
    ],
)
def test_remaining_lists_the_open_stacks_of_an_order_that_speaks_of_stacks(rules, started):
    order, plan = bars((1, "ab"), (1, "bc"), (1, "d"), (1, "e"), **rules)
    rest = cutcore.remaining(order, plan.patterns[:1])
    assert rest.started == started
    assert cutcore.remaining(order, made={"a": 1, "b": 1}).started == started
    assert cutcore.remaining(rest, made={"b": 1}).started == tuple(one for one in started if one != "b")
