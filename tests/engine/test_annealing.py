"""The annealing alone, on orders made from a known plan."""

import random

import numpy as np

import cutcore
from cutcore._options import Options
from cutcore._plan import Plan
from cutcore._problems.linear import layout
from cutcore._problems.setups import search
from cutcore._problems.setups.heuristics.annealing import Annealer
from cutcore._solver import Solver
from tests.properties.cases import cases

from .test_run_lengths import planted


def coolings(order, monkeypatch, work):
    """The plan before the first of a row of coolings, and after each. Nothing filters out an unsound one."""
    plans = []

    def only_cool(setups, incumbent, *others, **named):
        annealer, current = Annealer(setups, incumbent, np.random.default_rng(0)), incumbent.solution
        for _ in range(6):
            plans.append(Plan([*layout.lay_out(setups.bars, current)]))
            current = annealer.cool(current, setups.cost_limit, work, lambda solution: None)

    monkeypatch.setattr(search, "solve", only_cool)
    Solver(cutcore.parse_order(order), Options()).run()
    return plans


@cases(exact=15, tolerant=15)
def test_every_cooling_ends_in_a_plan_that_meets_the_order(family, seed, monkeypatch):
    order = planted(random.Random(seed), 6, family == "tolerant")
    for plan in coolings(order, monkeypatch, 5000):
        assert cutcore.verify(cutcore.parse_order(order), plan).stocks_used <= order["max_stocks"]


def test_coolings_match_the_planted_plans(monkeypatch):
    orders = [planted(random.Random(seed), 5, False) for seed in range(10)]
    rows = [[len(plan.patterns) for plan in coolings(order, monkeypatch, 20_000)] for order in orders]
    assert all(row[0] > 5 >= min(row) for row in rows)
