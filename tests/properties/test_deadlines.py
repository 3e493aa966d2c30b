"""Steps that could overrun a time limit. `benchmarks/deadlines.py` times them; here their work is counted."""

import random
import sys
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest

import cutcore
from cutcore._problems.finishing import Finishing
from cutcore._problems.model import Outcome
from cutcore._problems.repacking import window
from cutcore._problems.setups.exact.enumeration import RunEnumeration
from cutcore._problems.sheets import search
from cutcore._problems.sheets.arcs import arc_candidates
from cutcore._problems.sheets.entry import SheetModel
from cutcore._problems.sheets.first_fit import first_fit
from cutcore._problems.sheets.model import Panels
from cutcore._problems.sheets.next_fit import next_fit
from cutcore._problems.sheets.one_sheet import effective_capacity
from cutcore._problems.sheets.repack_order import sheets_to_repack
from cutcore._problems.stages import stages_of
from cutcore._search.clock import Clock, Halt, Session
from cutcore._search.settings import Settings
from tests import oracle
from tests.engine.listing import problem_of

from .cases import linear, sheets


def slats(count, quantity=30):
    draw = random.Random(count)
    items = [
        (f"i{k}", draw.randint(3000, 20000) / 10, draw.randint(500, 9000) / 10, quantity, True) for k in range(count)
    ]
    return sheets([{"length": 2800, "width": 2070}], items)


def lines_run(function):
    count, before = [0], sys.gettrace()

    def trace(*_):
        count[0] += 1
        return trace

    sys.settrace(trace)
    try:
        function()
    finally:
        sys.settrace(before)
    return count[0]


def test_first_fit_is_linear_in_the_items():
    small, large = (Panels(cutcore.parse_order(slats(count))) for count in (200, 800))
    assert lines_run(lambda: first_fit(large, {})) < 5 * lines_run(lambda: first_fit(small, {}))


def test_a_plan_costs_no_more_for_having_many_strips():
    def first_plan(width):
        order = cutcore.parse_order(
            sheets([{"length": 100, "width": 1000}], [("slat", 100, width, 10**6)], first_cut="length")
        )
        return lambda: cutcore.solve_sync(order, time_limit=0).plan

    assert lines_run(first_plan(0.1)) < 2 * lines_run(first_plan(100))
    (pattern,) = first_plan(0.1)().patterns
    assert (len(pattern.strips), pattern.strips[-1].offset) == (10_000, 999.9)
    assert cutcore.parse_plan([pattern.to_dict()]).patterns == (pattern,)


def tight(copies, **rules):
    """The stock suffices only if each sheet holds a 5, a 3 and a 2, or a 4 and two 3s. First fit misses that."""
    items = [(f"i{length}", length, 10, count * copies) for length, count in {5: 1, 4: 1, 3: 3, 2: 1}.items()]
    stock = {"length": 10, "width": 10, "available": 2 * copies}
    return cutcore.parse_order(sheets([stock], items, first_cut="length", **rules))


@pytest.fixture
def window_sizes(monkeypatch):
    """The pieces of each window that is opened."""
    sizes, share_out = [], window.Window._share_out

    def counting(*arguments):
        kinds, counts = share_out(*arguments)
        sizes.append(sum(counts))
        return kinds, counts

    monkeypatch.setattr(window.Window, "_share_out", counting)
    return sizes


@pytest.mark.parametrize("stages", [2, 3])
@pytest.mark.parametrize("without", [set(), {"whole_sheets"}])
def test_millions_of_pieces_without_a_first_plan_get_the_engine(stages, without, window_sizes):
    model = SheetModel(tight(10**6, stages=stages), Clock(Session(60, 0, Settings(without=frozenset(without)))))
    model.begin()
    model.first_plan()
    assert model.incumbent.solution is None
    with suppress(Halt):
        model.run()
    assert model.incumbent.proved and sum(model.incumbent.solution.values()) == 2 * 10**6
    assert max(window_sizes, default=0) < 1000


@pytest.mark.parametrize(("copies", "repacks"), [(5, True), (10**6, False)])
def test_repacking_starts_from_nothing_only_on_a_small_order(copies, repacks, window_sizes):
    model = SheetModel(tight(copies), Clock(Session(60, 0, Settings())))
    model.incumbent.work_limit = 20_000
    with suppress(Halt):
        search._repack(model.panels, model.incumbent)
    assert set(window_sizes) == ({6 * copies} if repacks else set())


@pytest.mark.parametrize("shortage", [{}, {"shortage_cost": 1000}])
def test_no_window_grows_with_the_quantities(shortage, window_sizes):
    """This runs the repacking for cost, the repair of rounded solutions, and the gathering of offcuts."""
    data = slats(12, quantity=10**6) | {"stages": 3, "min_offcut": 200}
    data["items"] = [item | shortage for item in data["items"]]
    data["stocks"][0]["available"] = 10**5 if shortage else 10**9
    order, before = cutcore.parse_order(data), None
    for stage in stages_of(order):
        model, opened = stage.model(order, Clock(Session(60, 0, Settings())), before), len(window_sizes)
        model.begin()
        model.adopt(before.plan) if before else model.first_plan()
        model.incumbent.work_limit = 100_000
        with suppress(Halt):
            model.run()
        before = Outcome(cutcore.Plan([*model.lay_out(model.incumbent.solution)]), 0, 0)
        assert len(window_sizes) > opened
    assert max(window_sizes) < 1000


def test_a_window_refuses_too_many_pieces_before_it_lists_them():
    order, clock = sheets_to_repack(Panels(tight(10**6))), Clock(Session(60, 0, Settings()))
    with pytest.raises(RuntimeError, match="6,000,000 pieces"):
        window.Window(order, {}, {}, clock, np.random.default_rng(0))


def test_arcs_are_found_without_walking_through_the_pieces():
    def fractional_arcs(count):
        order = sheets([{"length": 10_000, "width": 10}], [("a", 1, 10, 10**6)], first_cut="length")
        point = SimpleNamespace(entries=[((0, count), (1, 1)), ((0, count + 2), (1, 1))], x=np.array([0.5, 0.5]))
        knapsack, found = problem_of(order).pricers[0], []
        lines = lines_run(lambda: found.extend(arc_candidates(point, knapsack, 8)))
        assert [(candidate.row.p, candidate.value) for candidate in found] == [(count, 0.5), (count + 1, 0.5)]
        return lines

    assert fractional_arcs(9000) <= fractional_arcs(9)


@pytest.mark.parametrize("seed", range(40))
def test_next_fit_is_sound(seed):
    order = oracle.random_order("mid-sheets", seed)
    for stock in order["stocks"]:
        stock.pop("available", None)
    if (problem := problem_of(order)) and (solution := next_fit(problem.panels)):
        plan = cutcore.Plan([*cutcore._problems.sheets.layout.lay_out(problem.panels, solution)])
        assert oracle.check_plan(order, plan.to_dict())["cost"] * 10**6 == problem.panels.value(solution)


def test_the_effective_capacity_is_not_sought_among_thousands_of_fine_heights():
    assert lines_run(lambda: effective_capacity(1_999_999, dict.fromkeys(range(700_000, 710_000), 3))) < 10
    assert effective_capacity(20, {6: 2, 7: 1}) == 19


def test_tabulating_run_lengths_ends_with_the_time():
    problem = problem_of(linear([390], [("a", 0.401, 499), ("b", 0.613, 493), ("c", 0.797, 487)], objective="setups"))
    problem.incumbent.clock.session.expire()
    with pytest.raises(Halt):
        RunEnumeration(problem.goal).run(problem.incumbent)
    assert problem.incumbent.clock.work == 0


def test_the_last_stage_is_not_begun_once_time_is_up(monkeypatch):
    """Taking over a plan of thousands of patterns cannot be interrupted."""
    taken = []
    adopt = Finishing.adopt
    monkeypatch.setattr(Finishing, "adopt", lambda *arguments: taken.append(adopt(*arguments)))
    order = cutcore.LinearOrder(stocks=[{"length": 100}], items=[{"length": 30, "quantity": 4}], min_offcut=20)
    assert cutcore.solve_sync(order, time_limit=0).plan.totals.offcuts and not taken
    assert cutcore.solve_sync(order).value == 2 and taken
