"""Pricing against a list of every column, under the duals and rows of real searches."""

from collections import Counter
from contextlib import suppress
from itertools import product

import numpy as np
import pytest

from benchmarks import generated
from cutcore._problems.runs import pricer as run_pricer
from cutcore._search.clock import Halt
from cutcore._search.knapsack import Knapsack
from cutcore._search.master import Master
from cutcore._search.tree import Tree
from tests import oracle

from .listing import all_columns, coefficient, keys_of, problem_of


def check_pricer(pricer, master, y, cost, columns):
    """At every resolution: the rate covers every open column, and a complete search finds the best one."""
    profits = {}
    for column, key in zip(columns, keys_of(columns, master), strict=True):
        is_open = all(amount <= master.limit[feature] for feature, amount in column)
        waste = 0 if master.problem.waste is None else sum(master.problem.waste[f] * n for f, n in column)
        item_room = all(
            coefficient(row, column) <= master.high[r] - master.fixed[r]
            for r, row in enumerate(master.problem.rows)
            if row.key[0] == "item"
        )
        if is_open and item_room and waste <= master.waste_left and key not in master.banned:
            profit = sum(y[r] * coefficient(row, column, key) for r, row in enumerate(master.table.rows) if y[r])
            size = sum(pricer.sizes[f] * n for f, n in column)
            profits[key] = (profit - sum(cost[f] * n for f, n in column)) / size
    sack = pricer if isinstance(pricer, Knapsack) else pricer._patterns
    best = max(profits.values(), default=0)
    for buckets, effort in ((1024, 0), (2, 0), (5, 1), (16, 2), (64, 9)):
        sack.buckets = buckets
        found, rate, complete = Master.price(master, pricer, y, cost, effort)
        assert rate >= best
        assert not set(found.keys.tolist()) & set(master.banned.tolist())
        assert found.keys.tolist() == keys_of(found.entries(), master)
        if complete and best > 1e-6:
            assert max(profits.get(key, np.inf) for key in found.keys.tolist()) >= best - 1e-6
        if complete and all(key in profits for key in found.keys.tolist()):
            assert rate <= max(best, 0) + 1e-5


@pytest.mark.parametrize(
    ("family", "gomory"),
    [
        ("setups", "off"),
        ("few-sizes", "off"),
        *product(["graph", "cost", "trim", "remnants", "sheets", "value"], ["off", "chvatal", "mixed"]),
    ],
)
def test_no_column_beats_the_rate(family, gomory):
    checks = 0
    for seed in range(2 if family == "graph" else 8):
        problem = problem_of(oracle.random_order(family, seed), diving=False, rounding=False, gomory=gomory)
        if problem is None:
            continue
        search = Tree(problem)
        draw, calls, master = np.random.default_rng(seed), Counter(), search.relaxation.master

        def price(pricer, y, cost, effort, master=master, problem=problem, draw=draw, calls=calls):
            rows = len(y) > len(problem.rows) or len(master.banned)
            if calls.total() < 5 and draw.random() < (0.5 if rows else 0.1):
                calls[pricer] += 1
                shaken = master.admissible(y * draw.uniform(0.7, 1.3, len(y)) + draw.normal(0, 0.02, len(y)))
                check_pricer(pricer, master, shaken, cost, all_columns(problem, pricer))
            return Master.price(master, pricer, y, cost, effort)

        master.price, problem.incumbent.work_limit = price, 60_000
        with suppress(Halt):
            search.run()
        checks += len(calls)
    assert checks


def test_no_column_beats_the_rate_of_a_call_that_is_cut_short(monkeypatch):
    monkeypatch.setattr(run_pricer, "TUNING", run_pricer.RunPricingTuning(searches=0))
    test_no_column_beats_the_rate("setups", "off")


def test_pricing_long_runs_leaves_other_methods_their_turn():
    order = generated.multiplied(generated.film(25, 0, objective="setups"), 1000)
    problem = problem_of({**order.to_dict(), "max_stocks": 200_000})
    clock, marks = problem.incumbent.clock, []
    clock.checkpoint, problem.incumbent.work_limit = lambda: marks.append(clock.work), 300_000
    with suppress(Halt):
        Tree(problem).run()
    assert np.diff(marks).max() < 500_000  # pricing every run length takes 3,000,000
