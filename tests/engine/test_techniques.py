"""No technique is needed for a right answer, and each exact method finds it alone."""

import random
from collections import Counter
from contextlib import suppress
from dataclasses import fields
from itertools import pairwise

import numpy as np
import pytest

import cutcore
from cutcore._options import Options
from cutcore._problems.linear import search as linear_search
from cutcore._problems.linear.model import Bars
from cutcore._problems.linear.presolve import Presolve
from cutcore._problems.methods import METHODS
from cutcore._problems.setups import search as setups_search
from cutcore._problems.sheets import search
from cutcore._problems.sheets.model import Panels
from cutcore._problems.sheets.stacking import stack
from cutcore._search.clock import Clock, Halt, Session
from cutcore._search.incumbent import Incumbent
from cutcore._search.master import Master
from cutcore._search.node import Node
from cutcore._search.pool import Pool
from cutcore._search.settings import Settings
from cutcore._search.tree import Tree
from cutcore._solver import Solver
from tests import oracle
from tests.properties.cases import assert_proved, cases, known_optimum

from .listing import all_columns, needs_search, problem_of

SWITCHES = [field.name for field in fields(Settings) if field.type is bool]
FOR_SETTINGS = {"beam_search", "annealing", "run_enumeration", "pattern_subsets"}


def weighs_settings(order):
    return order.get("objective") == "setups" or "setup_cost" in order


def check(family, seed, **settings):
    order = oracle.random_order(family, seed)
    result = Solver(cutcore.parse_order(order), Options(seed=seed), settings=Settings(**settings)).run()
    assert_proved(order, result.to_dict(), known_optimum(family, seed))


@cases(
    tiny=20,
    graph=8,
    cost=15,
    trim=10,
    remnants=8,
    setups=10,
    setups_capped=10,
    sheets=12,
    value=15,
    three_stages=8,
    priced=12,
    edges=15,
    shared=25,
)
def test_any_choice_of_techniques_proves_the_optimum(family, seed, monkeypatch):
    monkeypatch.setattr(linear_search, "TUNING", linear_search.BarSharesTuning(fewest_sizes=1))
    draw = random.Random(f"{family}{seed}")
    gomory = "off" if weighs_settings(oracle.random_order(family, seed)) else draw.choice(["off", "chvatal", "mixed"])
    without = {name for name in METHODS if draw.random() < 0.4}
    switches = {name: draw.random() < 0.6 for name in SWITCHES}
    # Without either, the tree must refute a mix of sheets column by column. In three stages that takes over a minute.
    switches["count_branching"] |= family == "three-stages" and not switches["mixes"]
    check(family, seed, gomory=gomory, without=without, **switches)


@cases(tiny=20, graph=4, value=8)
def test_the_bare_tree_on_highs_proves_the_optimum(family, seed):
    check(family, seed, gomory="off", without=set(METHODS), **dict.fromkeys(SWITCHES, False))


def suits_enumeration(order):
    inexact = order["objective"] == "trim" and order["stocks"][0]["length"] > 10**6
    return not inexact and not any("shortage_cost" in item for item in order["items"])


@cases(setups=25, setups_capped=25, priced=40, few_sizes=15)
def test_the_tree_for_settings_proves_the_optimum_alone(family, seed):
    check(family, seed, without=FOR_SETTINGS)


@cases(suits_enumeration, setups=25, setups_capped=25, priced=30, few_sizes=12)
@pytest.mark.parametrize("method", ["run_enumeration", "pattern_subsets"])
def test_each_enumeration_for_settings_proves_the_optimum_alone(family, seed, method, monkeypatch):
    monkeypatch.setattr(setups_search, "search_tree", lambda setups, incumbent: None)
    check(family, seed, without=FOR_SETTINGS - {method})


@cases(setups=10, setups_capped=10, priced=30)
@pytest.mark.parametrize("method", ["beam_search", "annealing"])
def test_each_heuristic_for_settings_is_sound_alone(family, seed, method, monkeypatch):
    def briefly(setups, incumbent, *others, **named):
        incumbent.work_limit = incumbent.clock.work + 40_000
        solve(setups, incumbent, *others, **named)

    solve = setups_search.solve
    monkeypatch.setattr(setups_search, "solve", briefly)
    monkeypatch.setattr(setups_search, "search_tree", lambda setups, incumbent: None)
    order = oracle.random_order(family, seed)
    result = Solver(
        cutcore.parse_order(order), Options(seed=seed), settings=Settings(without=FOR_SETTINGS - {method})
    ).run()
    oracle.check_result(order, result.to_dict(), known_optimum(family, seed))


@cases(needs_search, cost=15, trim=10, remnants=8, short=8, sheets=15)
def test_a_pool_of_all_columns_gives_the_optimum(family, seed):
    problem = problem_of(oracle.random_order(family, seed))
    problem.first_columns = lambda: all_columns(problem)
    tree, best = Tree(problem), known_optimum(family, seed)
    with suppress(Halt):
        Pool(tree.relaxation).search(tree.roots[0], 30_000)
    assert problem.incumbent.value == (best if best is None else best * 10**6)


@cases(sheets=15, plant_sheets=10, three_stages=15)
@pytest.mark.parametrize("method", ["_repack", "_by_whole_sheets"])
def test_each_method_for_sheets_is_sound_alone(family, seed, method, monkeypatch):
    def alone(panels, incumbent):
        incumbent.work_limit = incumbent.clock.work + 40_000
        getattr(search, method)(panels, incumbent)

    monkeypatch.setattr(search, "solve", alone)
    order, best = oracle.random_order(family, seed), known_optimum(family, seed)
    oracle.check_result(order, cutcore.solve_sync(cutcore.parse_order(order)).to_dict(), best)


@cases(needs_search, plain=10, cost=15, trim=15, value=10)
def test_the_dense_simplex_agrees_with_highs(family, seed):
    values = []
    for dense in (True, False):
        problem = problem_of(oracle.random_order(family, seed), dense_simplex=dense)
        problem.first_columns = lambda problem=problem: all_columns(problem)
        master = Master(problem)
        assert master.activate(Node(), problem.ceiling)
        values.append(master.solve()[0])
        assert (master.lp.inverse is not None) == dense, "the dense kernel gave up"
    assert np.allclose(values, values[::-1], rtol=1e-7, atol=1e-6)


@pytest.mark.parametrize("seed", range(60))
def test_presolve_keeps_the_optimum_of_orders_with_no_room_to_spare(seed):
    draw, room, lengths = random.Random(seed), 60, []
    for _ in range(4):
        first = draw.randint(21, 45)
        second = draw.randint(1, room - first - 1)
        lengths += [first, second, room - first - second]
    lengths[draw.randrange(12)] += 1  # often no longer a perfect fit
    lengths[lengths.index(max(lengths))] -= 1
    items = [{"id": str(k), "length": n, "quantity": lengths.count(n)} for k, n in enumerate(set(lengths))]
    order = {"kind": "linear", "stocks": [{"id": "bar", "length": room}], "items": items}
    assert_proved(order, cutcore.solve_sync(cutcore.parse_order(order)).to_dict(), oracle.optimum(order))


def test_presolve_fixes_an_exact_pair_if_every_fit_has_one_of_the_two():
    """60 is filled up by 25 + 15, by 25 + 8 + 7 and by 15 + 17 + 8."""
    items = [{"length": n, "quantity": 1} for n in (60, 25, 15, 17, 8, 7, 34, 34)]
    bars = Bars(cutcore.parse_order({"kind": "linear", "stocks": [{"length": 100}], "items": items}))
    counts, *_ = Presolve(bars, 0).patterns()
    assert [bars.weights[size] for size, _ in counts] == [60, 25, 15]


def fits(lengths, rooms):
    if not lengths:
        return True
    first, *rest = lengths
    tried = {room: k for k, room in enumerate(rooms) if room >= first}
    return any(fits(rest, [*rooms[:k], room - first, *rooms[k + 1 :]]) for room, k in tried.items())


@pytest.mark.parametrize("seed", range(10))
def test_what_presolve_leaves_fits_whenever_the_order_does(seed):
    draw, room, stocks = random.Random(seed), 100, 4
    for _ in range(100):
        lengths = []
        for _ in range(stocks):
            long = draw.randint(34, 80)
            ends = [0, long, *sorted(draw.sample(range(long + 1, room), draw.randint(1, 2))), room]
            lengths += [end - start for start, end in pairwise(ends)]
        lengths[0] -= (waste := draw.choice([0, 0, 1, 2]))
        items = [{"length": n, "quantity": 1} for n in lengths]
        bars = Bars(cutcore.parse_order({"kind": "linear", "stocks": [{"length": room}], "items": items}))
        left, fixed = Counter(lengths), Presolve(bars, waste / bars.granularity * 10**6).patterns()
        for size, count in [(size, count * times) for counts, times in fixed.items() for size, count in counts]:
            left[bars.lengths[size] // 10**6] -= count
        assert min(left.values()) >= 0
        assert fits(sorted(left.elements(), reverse=True), [room] * (stocks - fixed.total()))


@pytest.mark.parametrize("seed", range(5))
def test_strips_that_were_cut_from_full_sheets_are_stacked_on_as_few(seed):
    draw, kerf, strips = random.Random(seed), 3_200_000, Counter()
    stock, item = {"length": 2800, "width": 2070.5, "trim": 10}, {"length": 1, "width": 1, "quantity": 1}
    panels = Panels(cutcore.parse_order({"kind": "sheets", "kerf": 3.2, "stocks": [stock], "items": [item]}))
    sheet = panels.oriented_stocks[0]
    for _ in range(12):
        ends = [0, *sorted(draw.sample(range(5 * kerf, sheet.capacity - kerf, 5 * kerf), 3)), sheet.capacity]
        strips.update(end - start for start, end in pairwise(ends))
    heights = sorted({*strips, sheet.capacity}, reverse=True)  # no strip has the first
    cutcore.warm_up()
    incumbent = Incumbent(Clock(Session(60, 0, Settings())))
    stacks = stack(panels, sheet, heights, [strips[h] for h in heights], incumbent, 30_000)
    assert sum(stacks.values()) == 12
    assert all(sum(heights[level] * n for level, n in places) == sheet.capacity for places in stacks)
    placed = Counter(
        heights[level] for places, times in stacks.items() for level, n in places for _ in range(n * times)
    )
    assert placed == strips
