"""The approximate LP: its bounds hold whatever it has found, and it proves orders too large for the exact one."""

import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

import cutcore
from cutcore._kernels.bars.best_patterns import best_worths
from cutcore._problems.linear import search
from cutcore._problems.linear.approximate import lp
from cutcore._problems.linear.approximate import search as approximate
from tests import oracle
from tests.properties.cases import assert_proved, cases, known_optimum, linear, solved


@pytest.mark.parametrize("seed", range(40))
def test_the_best_worths_are_those_of_enumeration(seed):
    draw = random.Random(seed)
    weights, capacities = (sorted(draw.sample(range(low, 60), n), reverse=True) for low, n in ((2, 5), (5, 3)))
    limits, worth = [min(draw.randint(0, 9), capacities[0] // w) for w in weights], [draw.random() for _ in weights]
    patterns = np.array([*product(*(range(limit + 1) for limit in limits))])
    best, arrays = np.zeros(3), map(np.array, (weights, limits, worth, capacities))
    best_worths(*arrays, np.zeros(capacities[0] + 1), best, bytearray(1))
    assert best == pytest.approx([(patterns @ worth)[patterns @ weights <= capacity].max() for capacity in capacities])


@pytest.fixture
def alone(monkeypatch):
    """The approximate LP on orders of any size, for a few turns, with no exact one beside it."""

    def take_turns(incumbent, methods):
        incumbent.work_limit = incumbent.clock.work + 20_000
        methods[-1].search(incumbent)

    monkeypatch.setattr(search, "TUNING", replace(search.TUNING, fewest_sizes=1))
    monkeypatch.setattr(search, "take_turns", take_turns)


@cases(plain=30, cost=40, trim=30, remnants=40, few_sizes=20, graph=5)
@pytest.mark.parametrize("crude", [False, True])
@pytest.mark.usefixtures("alone")
def test_its_plans_and_bounds_are_sound(family, seed, crude, monkeypatch):
    if crude:
        monkeypatch.setattr(approximate, "TUNING", replace(approximate.TUNING, rounds=1))
        monkeypatch.setattr(lp, "TUNING", replace(lp.TUNING, most_cells=8))
    order = oracle.random_order(family, seed)
    oracle.check_result(order, solved(order, seed=seed), known_optimum(family, seed))


def cut_up(draw, length, pieces):
    ends = [0, *sorted(draw.sample(range(length // 10, length - length // 10), pieces - 1)), length]
    return [after - before for before, after in pairwise(ends)]


def items_of(lengths):
    return [(f"i{length}", length, n) for length, n in Counter(lengths).items()]


def test_a_thousand_sizes_with_a_fraction_of_a_bar_to_spare_are_proved():
    draw = random.Random(0)
    bars = [(cut_up(draw, 10_000, 4), draw.randint(1, 9)) for _ in range(300)]
    order = linear([10_000], items_of([length for bar, n in bars for length in bar * n][1:]))
    assert len(order["items"]) > 1000
    assert_proved(order, solved(order), sum(n for _, n in bars))


def test_the_remnants_to_leave_in_the_rack_are_found():
    """All that is paid for is used, so no plan is cheaper; but only some of the remnants add up to the order."""
    draw = random.Random(0)
    remnants = draw.sample(range(1500, 4000), 30)
    cut = [6000] * 80 + remnants[:27]
    stocks = [{"length": 6000, "cost": 6000}, *({"length": n, "cost": n, "available": 1} for n in remnants)]
    order = linear(stocks, items_of(length for stock in cut for length in cut_up(draw, stock, 4)))
    assert_proved(order, solved(order), sum(cut))


def test_the_same_seed_gives_the_same_plan():
    draw = random.Random(1)
    order = cutcore.parse_order(linear([6000], items_of(n for _ in range(60) for n in cut_up(draw, 6000, 3))))
    assert cutcore.solve_sync(order).plan == cutcore.solve_sync(order).plan
