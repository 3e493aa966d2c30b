"""Budgets learned from partial plans that cannot be completed, against every pattern and the known optimum."""

import random

import numpy as np
import pytest

import cutcore
from cutcore._problems.linear import layout
from cutcore._problems.linear.first_fit import Residue
from cutcore._problems.setups.heuristics.dual_budgets import BudgetLearner
from tests import oracle
from tests.properties.cases import known_optimum

from .listing import all_columns, problem_of


def careless_steps(bars, columns, draw):
    """Patterns at random, each as often as it can run."""
    rest, n = Residue(bars, {}), len(bars.weights)
    for *counts, (stock, _) in draw.sample(columns, len(columns)):
        if (run := rest.repeats(stock - n, counts)) > 0:
            rest.cut(stock - n, tuple(counts), run)
    return [*rest.solution.items()]


def paid(reduced_costs, columns):
    """Return what each column spends of each budget."""
    return np.array([sum(reduced_costs[:, feature] * amount for feature, amount in column) for column in columns])


@pytest.mark.parametrize("family", ["plain", "cost", "trim", "remnants"])
def test_budgets_refuse_a_false_step_and_allow_a_best_plan(family):
    learned = 0
    for seed in range(12):
        order = oracle.random_order(family, seed)
        if (best := known_optimum(family, seed)) is None or (problem := problem_of(order)) is None:
            continue
        bars, most_cost, columns, n = problem.bars, int(best * 10**6), all_columns(problem), len(problem.bars.weights)
        plan = [*layout.read(bars, cutcore.solve_sync(bars.order).plan).items()]
        learner, steps = BudgetLearner(bars, problem.incumbent), careless_steps(bars, columns, random.Random(seed))
        assert learner.learn([], plan, most_cost) == len(plan)
        sound = learner.learn([], steps, most_cost)
        reduced_costs, left = learner.budgets([], most_cost)
        if len(reduced_costs):
            good, bad = (
                [run for _, run in some]
                @ paid(reduced_costs, [(*counts, (n + stock, 1)) for (stock, counts), _ in some])
                for some in (plan, steps[: sound + 1])
            )
            assert paid(reduced_costs, columns).min() > -1e-6
            assert good <= left + 1e-6
            assert bad > left
            learned += 1
    assert learned >= 4
