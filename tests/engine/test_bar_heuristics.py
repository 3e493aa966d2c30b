"""The heuristics for bars go by the one test of a pattern, also under rules that they do not name."""

import random
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

import cutcore
from cutcore._kernels.fits import fits
from cutcore._problems.linear import first_fit, model, rebalance
from cutcore._problems.linear.approximate.lp import ApproximateLp
from cutcore._problems.linear.approximate.swapping import finish_by_swapping
from cutcore._problems.linear.problem import LinearProblem
from cutcore._problems.linear.surplus import drop_surplus, offer_lean
from cutcore._search.clock import Clock, Halt, Session
from cutcore._search.incumbent import Incumbent
from cutcore._search.settings import Settings
from cutcore._search.tree import Tree
from tests.properties.cases import linear


def bars_of(stocks, quantities, **fields):
    items = [(f"i{length}", length, quantity) for length, quantity in quantities.items()]
    return model.Bars(cutcore.parse_order({**linear(stocks, items), **fields}))


def new_incumbent():
    return Incumbent(Clock(Session(60, 0, Settings())))


def lengths_of(bars, counts):
    return [bars.lengths[size] // 10**6 for size, count in counts for _ in range(count)]


@pytest.fixture
def never_three(monkeypatch):
    """A new rule that both adding and dropping a piece can break: no pattern has exactly three pieces."""
    for module in (model, first_fit, rebalance):
        monkeypatch.setattr(module, "fits", lambda rules, load: fits(rules, load) and load.pieces != 3)


@pytest.mark.usefixtures("never_three")
def test_first_fit_keeps_a_new_rule():
    found = 0
    for draw in map(random.Random, range(200)):
        bars = bars_of([100, 80], {length: draw.randint(1, 6) for length in draw.sample(range(8, 60), 5)})
        if (solution := first_fit.complete(bars, {})) is not None:
            assert all(len(lengths_of(bars, counts)) != 3 for _, counts in solution)
            assert bars.made(solution) == bars.least
            found += 1
    assert found > 100


@pytest.mark.usefixtures("never_three")
@pytest.mark.parametrize(("ordered", "left"), [(1, 1), (2, 2), (3, 4)])
def test_a_surplus_stays_where_a_new_rule_needs_it(ordered, left):
    assert drop_surplus(bars_of([100], {10: ordered}), {(0, ((0, 4),)): 1}) == {(0, ((0, left),)): 1}


@pytest.mark.usefixtures("never_three")
def test_a_plan_that_breaks_a_new_rule_is_not_offered():
    bars, incumbent = bars_of([100], {10: 3}), new_incumbent()
    assert not offer_lean(bars, incumbent, {(0, ((0, 3),)): 1})
    assert incumbent.solution is None
    assert offer_lean(bars, incumbent, {(0, ((0, 1),)): 3})
    assert incumbent.solution == {(0, ((0, 1),)): 3}


def test_the_approximate_lp_keeps_the_rules_of_each_stock():
    least_used = {1000: 990, 800: 700}
    stocks = [{"length": length, "min_used": used} for length, used in least_used.items()]
    bars = bars_of(stocks, dict.fromkeys(random.Random(0).sample(range(100, 500), 40), 5), max_sizes=3)
    bars.stocks[1] = bars.stocks[1]._replace(rules=bars.stocks[1].rules._replace(max_pieces=2))
    lp = ApproximateLp(bars, new_incumbent())
    lp.restart(lp.capacities, np.array([30, 200]), 0)
    lp.settle(1e-2, 50)
    assert {stock for stock, _ in lp.patterns()} == {0, 1}
    for stock, counts in lp.patterns():
        lengths, length = lengths_of(bars, counts), [*least_used][stock]
        assert least_used[length] <= sum(lengths) <= length
        assert len(counts) <= 3
        assert stock == 0 or len(lengths) <= 2


def test_swapping_keeps_rules_that_it_does_not_name():
    found = 0
    for draw in map(random.Random, range(20)):
        cut = [[a, a, b, 990 - 2 * a - b] for a, b in (draw.sample(range(150, 260), 2) for _ in range(20))]
        quantities = Counter(length for bar in cut for length in bar)
        bars = bars_of([{"length": 1000, "min_used": 950}], quantities, max_sizes=3)
        if (solution := finish_by_swapping(bars, {}, [20], 5000, new_incumbent().clock)) is not None:
            assert all(950 <= sum(lengths_of(bars, counts)) <= 1000 and len(counts) <= 3 for _, counts in solution)
            assert bars.made(solution) == bars.least
            found += 1
    assert found


def test_first_fit_ends_a_pattern_of_few_sizes_with_the_size_that_fills_it_best():
    bars = bars_of([100], {40: 1, 35: 1, 20: 3, 13: 5}, max_sizes=2)
    patterns = sorted(lengths_of(bars, counts) for _, counts in first_fit.complete(bars, {}))
    assert patterns == [[35, 13, 13, 13, 13, 13], [40, 20, 20, 20]]


def test_the_tree_soon_finds_the_few_exact_fits_of_three_sizes():
    """A table that ignores the limit on sizes sees a fit nearly everywhere, and so does not guide the search."""
    draw, width, quantities = random.Random(0), 2_000_003, Counter()
    for _ in range(40):
        first, second, runs = draw.randrange(70_000, 400_000), draw.randrange(70_000, 500_000), draw.randint(1, 50)
        quantities.update({first: 2 * runs, second: runs, width - 2 * first - second: runs})
    bars = bars_of([{"length": width, "min_used": width}], quantities, max_sizes=3)
    incumbent = new_incumbent()
    incumbent.work_limit = 350_000
    with suppress(Halt):
        Tree(LinearProblem(bars, incumbent)).run()
    assert incumbent.proved and bars.made(incumbent.solution) == bars.least
