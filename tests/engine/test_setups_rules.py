"""The kernels for few settings go by the one test of a pattern, also where each stock has limits of its own."""

import math
import random
from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np

import cutcore
from cutcore._problems.linear.model import Bars
from cutcore._problems.rules import loosest
from cutcore._problems.setups.exact.enumeration import RunEnumeration
from cutcore._problems.setups.heuristics.annealing import Annealer
from cutcore._problems.setups.heuristics.beam_search import BeamSearch
from cutcore._problems.setups.model import Setups
from cutcore._search.clock import Clock, Halt, Session
from cutcore._search.incumbent import Incumbent
from cutcore._search.settings import Settings
from tests.properties.cases import cases


def unequal_stocks(seed):
    """One stock takes few sizes, and the other few pieces. The first plan cuts each piece from a stock of its own."""
    draw = random.Random(seed)
    items = [{"length": length, "quantity": draw.randint(2, 7)} for length in draw.sample(range(8, 40), 4)]
    order = cutcore.LinearOrder(objective="setups", stocks=[{"length": 100}, {"length": 90}], items=items)
    bars, limits = Bars(order), [{"max_sizes": draw.randint(1, 2)}, {"max_pieces": draw.randint(2, 4)}]
    draw.shuffle(limits)
    bars.stocks = [one._replace(rules=one.rules._replace(**own)) for one, own in zip(bars.stocks, limits, strict=True)]
    bars.loosest = loosest([stock.rules for stock in bars.stocks])
    setups = Setups(bars, packs=False)
    incumbent = Incumbent(Clock(Session(math.inf, seed, Settings(without={"beam_learning", "beam_completion"}))))
    setups.offer(incumbent, {(0, ((size, 1),)): n for size, n in enumerate(bars.least)})
    return setups, incumbent


def fewest_settings(bars):
    """Try every pattern with every run length."""
    every = product(*(range(n + 1) for n in bars.least))
    patterns = [p for p in every if any(bars.fits(k, [(i, n) for i, n in enumerate(p) if n]) for k in range(2))]

    @cache
    def suffices(need, settings):
        if not any(need) or not settings:
            return not any(need)
        first = next(size for size, n in enumerate(need) if n)
        runs = ((p, run) for p in patterns if p[first] for run in range(1, need[first] // p[first] + 1))
        rests = (tuple(n - run * a for n, a in zip(need, p, strict=True)) for p, run in runs)
        return any(min(rest) >= 0 and suffices(rest, settings - 1) for rest in rests)

    return next(k for k in range(1, 5) if suffices(tuple(bars.least), k))


@cases(unequal=20)
def test_the_enumeration_proves_the_optimum_under_each_stocks_own_rules(family, seed):
    setups, incumbent = unequal_stocks(seed)
    with suppress(Halt):
        RunEnumeration(setups).run(incumbent)
    assert all(setups.bars.fits(*pattern) for pattern in incumbent.solution)
    assert incumbent.proved
    assert len(incumbent.solution) == fewest_settings(setups.bars)


@cases(unequal=20)
def test_the_heuristics_keep_each_stocks_own_rules(family, seed):
    setups, incumbent = unequal_stocks(seed)
    draws, first = np.random.default_rng(seed), incumbent.solution
    beam, annealer = BeamSearch(setups, incumbent, draws), Annealer(setups, incumbent, draws)
    built = [plan for _ in range(4) if (plan := beam.rebuild(first, None, 3000))]
    cooled = [annealer.cool(first, None, 3000, built.append) for _ in range(4)]
    patterns = {pattern for plan in built + cooled for pattern in plan}
    assert patterns - first.keys()
    assert all(setups.bars.fits(*pattern) for pattern in patterns)
