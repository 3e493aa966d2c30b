"""What the LP learns from a partial plan that cannot be finished.

Under any duals, the reduced costs of a plan's stocks add up to no more than the money above the duals' bound. So the
duals that refute one partial plan give all later ones an account to keep within. That only guides building.
"""

import math
from bisect import bisect_left
from collections import Counter, deque

import numpy as np

from ...._kernels.arrays import Floats
from ...._search.columns import Batch
from ...._search.incumbent import Incumbent
from ...._search.node import Decision, Node
from ...._search.relax import HASTY, Relaxation
from ... import methods
from ...linear.model import BarPattern, Bars, Solution
from ...linear.problem import LinearProblem
from .beam import Accounts, Steps

_MOST_SIZES = 150
"""With more, the LP takes longer than the searches that it would save."""
_MOST_LESSONS = 128
"""The oldest go first. More keep the beam from more mistakes, and slow it."""


class Lessons:
    def __init__(self, bars: Bars, incumbent: Incumbent[Solution]) -> None:
        self._bars, self._incumbent = bars, Incumbent[Solution](incumbent.clock)
        self._incumbent.solution = incumbent.solution
        self._relaxation: Relaxation | None = None
        self._learned = deque[tuple[Floats, float]](maxlen=_MOST_LESSONS)
        """Reduced costs by feature, and the bound, in the LP's unit."""

    def accounts(self, kept: Steps, budget: int | None) -> Accounts:
        """For a plan within this money that begins with those steps."""
        if self._relaxation is None or not self._learned:
            return Accounts(np.zeros((0, len(self._bars.weights) + len(self._bars.stocks))), np.zeros(0))
        self._set_budget(budget)
        master, (columns, runs) = self._relaxation.master, self._columns(kept)
        tolls, bounds = map(np.array, zip(*self._learned, strict=True))
        spent = (tolls * columns.totals(runs, tolls.shape[1])).sum(axis=1)
        return Accounts(tolls, (self._relaxation.cutoff / master.unit - bounds - spent).clip(0))

    def learn(self, kept: Steps, steps: Steps, budget: int | None) -> int:
        """How many of these steps can follow the kept ones, so that the LP finishes them within the money."""
        if len(self._bars.weights) > _MOST_SIZES or not methods.BEAM_LEARNING.applies(
            self._bars.rules, self._incumbent.clock
        ):
            return len(steps)
        self._set_budget(budget)
        if self._relaxation is None:
            self._relaxation = Relaxation(LinearProblem(self._bars, self._incumbent))
            self._relaxation.master.narrows = False
        relaxation, found = self._relaxation, list[tuple[Floats, float]]()

        def refuted(count: int) -> bool:
            columns, runs = self._columns(kept + steps[:count])
            node = Node(decisions=[Decision(columns.column(j), run, math.inf) for j, run in enumerate(runs.tolist())])
            if relaxation.solve(node, HASTY) is not None:
                return False
            found.extend(_lesson(relaxation))
            return True

        first = bisect_left(range(len(steps) + 1), True, 1, key=refuted)
        self._learned.extend(found[-1:])  # that of the first false step
        return first - 1

    def _set_budget(self, budget: int | None) -> None:
        self._incumbent.value = None if budget is None else budget + 1

    def _columns(self, steps: Steps) -> tuple[Batch, Floats]:
        assert self._relaxation is not None
        runs, n = Counter[BarPattern](), len(self._bars.weights)
        for cut, run in steps:
            runs[cut] += run
        entries = [(*counts, (n + stock, 1)) for stock, counts in runs]
        return Batch.of(entries, self._relaxation.master.hashes), np.array([*runs.values()], float)


def _lesson(relaxation: Relaxation) -> list[tuple[Floats, float]]:
    """From the duals that have just refuted a node, unless they ignored the costs."""
    if relaxation.certificate is None or not relaxation.certificate[2]:
        return []
    (y, (rate,), _), master, (pricer,) = relaxation.certificate, relaxation.master, relaxation.problem.pricers
    fixed, growing = pricer.allowance
    bound = float(master.dual_terms(y).sum())
    return [(master.reduced_costs(y) + rate * pricer.sizes, bound - rate * (fixed + growing * relaxation.cutoff))]
