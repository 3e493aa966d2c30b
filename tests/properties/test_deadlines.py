"""Steps that could overrun a time limit. `benchmarks/deadlines.py` times them; here their work is counted."""

import random
import sys

import pytest

import cutcore
from cutcore._problems.finishing import Finishing
from cutcore._problems.setups.exact.enumeration import RunEnumeration
from cutcore._problems.sheets.first_fit import first_fit
from cutcore._problems.sheets.model import Panels
from cutcore._problems.sheets.next_fit import next_fit
from cutcore._problems.sheets.one_sheet import effective_capacity
from cutcore._search.clock import Halt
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
        RunEnumeration(problem.setups).run(problem.incumbent)
    assert problem.incumbent.clock.work == 0


def test_the_last_stage_is_not_begun_once_time_is_up(monkeypatch):
    """Taking over a plan of thousands of patterns cannot be interrupted."""
    taken = []
    adopt = Finishing.adopt
    monkeypatch.setattr(Finishing, "adopt", lambda *arguments: taken.append(adopt(*arguments)))
    order = cutcore.LinearOrder(stocks=[{"length": 100}], items=[{"length": 30, "quantity": 4}], min_offcut=20)
    assert cutcore.solve_sync(order, time_limit=0).plan.totals.offcuts and not taken
    assert cutcore.solve_sync(order).value == 2 and taken
