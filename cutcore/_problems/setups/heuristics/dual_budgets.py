"""Budgets on reduced cost, which the beam search learns from partial plans that cannot be completed.

Under any feasible duals, the reduced costs of a plan's stocks add up to its cost less the duals' bound, or to less. So
a plan within a limit on cost has a budget of reduced cost to spend. The duals with which the LP refutes one partial
plan give a budget that this plan overspends, and that every later one must keep. Budgets only guide, and prove nothing.
"""

import math
from bisect import bisect_left
from collections import Counter, deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Floats
from ...._search.columns import Batch
from ...._search.incumbent import Incumbent
from ...._search.node import Decision, Node
from ...._search.relax import HASTY, Relaxation
from ...linear.model import BarPattern, Bars, Solution
from ...linear.problem import LinearProblem
from ...methods import BEAM_LEARNING
from .beam import DualBudgets, PartialPlan


@dataclass(frozen=True)
class LearningTuning:
    """For which orders budgets are learned, and how many are kept."""

    most_sizes: int = 150
    """Orders with more sizes learn none, since their LP takes longer than the searches that it would save."""
    most_budgets: int = 128
    """The latest so many are kept. More keep the beam from more mistakes, and slow it."""


TUNING = LearningTuning()


class _Refutation(NamedTuple):
    """Duals, as the reduced cost of each feature and the bound that they give, in the LP's unit."""

    reduced_costs: Floats
    bound: float


class BudgetLearner:
    """Keeps an LP over plain patterns, and the duals with which it has refuted partial plans."""

    def __init__(self, bars: Bars, incumbent: Incumbent[Solution]) -> None:
        self._bars = bars
        self._costs = Incumbent[Solution](incumbent.clock)
        """This stands in for the LP's incumbent. Its value is set to just above the limit on cost."""
        self._costs.solution = incumbent.solution
        self._relaxation: Relaxation | None = None
        self._refutations = deque[_Refutation](maxlen=TUNING.most_budgets)

    def budgets(self, kept: PartialPlan, most_cost: int | None) -> DualBudgets:
        """Return what is left of each budget, for a plan within this cost that begins with the kept runs."""
        if self._relaxation is None or not self._refutations:
            return DualBudgets(np.zeros((0, len(self._bars.weights) + len(self._bars.stocks))), np.zeros(0))
        relaxation = self._relaxation_within(most_cost)
        columns, runs = self._columns(relaxation, kept)
        reduced_costs, bounds = map(np.array, zip(*self._refutations, strict=True))
        spent = (reduced_costs * columns.totals(runs, reduced_costs.shape[1])).sum(axis=1)
        return DualBudgets(reduced_costs, (relaxation.cutoff / relaxation.master.unit - bounds - spent).clip(0))

    def learn(self, kept: PartialPlan, added: PartialPlan, most_cost: int | None) -> int:
        """Return how many of the added runs the LP can complete within this cost, and learn from the one after them."""
        bars = self._bars
        if len(bars.weights) > TUNING.most_sizes or not BEAM_LEARNING.applies(bars.rules, self._costs.clock):
            return len(added)
        relaxation, found = self._relaxation_within(most_cost), list[_Refutation]()

        def is_refuted(count: int) -> bool:
            columns, runs = self._columns(relaxation, kept + added[:count])
            node = Node(decisions=[Decision(columns.column(j), run, math.inf) for j, run in enumerate(runs.tolist())])
            if relaxation.solve(node, HASTY) is not None:
                return False
            if (refutation := _last_refutation(relaxation)) is not None:
                found.append(refutation)
            return True

        first_refuted = bisect_left(range(len(added) + 1), True, 1, key=is_refuted)
        self._refutations.extend(found[-1:])  # the bisection refutes the shortest partial plan last
        return first_refuted - 1

    def _relaxation_within(self, most_cost: int | None) -> Relaxation:
        self._costs.value = None if most_cost is None else most_cost + 1
        if self._relaxation is None:
            self._relaxation = Relaxation(LinearProblem(self._bars, self._costs))
            self._relaxation.master.narrows = False  # its duals must hold for all patterns, not just one node's
        return self._relaxation

    def _columns(self, relaxation: Relaxation, plan: PartialPlan) -> tuple[Batch, Floats]:
        """Return a partial plan's patterns as columns, and their runs."""
        runs, n = Counter[BarPattern](), len(self._bars.weights)
        for pattern, run in plan:
            runs[pattern] += run
        entries = [(*counts, (n + stock, 1)) for stock, counts in runs]
        return Batch.of(entries, relaxation.master.hashes), np.array([*runs.values()], float)


def _last_refutation(relaxation: Relaxation) -> _Refutation | None:
    """Return the duals that have just refuted a node, made feasible as in Farley's bound; None if they ignore costs."""
    if relaxation.certificate is None:
        return None
    y, (rate,), has_costs = relaxation.certificate
    if not has_costs:
        return None
    master, (pricer,) = relaxation.master, relaxation.problem.pricers
    fixed, growing = pricer.allowance
    bound = float(master.dual_terms(y).sum()) - rate * (fixed + growing * relaxation.cutoff)
    return _Refutation(master.reduced_costs(y) + rate * pricer.sizes, bound)
