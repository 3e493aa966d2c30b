"""Column generation: solve a node's LP as far as its bound can matter."""

import math
from collections.abc import Callable

import numpy as np

from .._kernels.arrays import Floats
from .incumbent import Steps
from .master import Master
from .node import Node, Point
from .problem import Problem

TENACIOUS, HASTY = 0.3, 0.03
"""The share of all work so far that finding one column may take: at a node, and where a weak bound does no harm."""
_HEAD_START = 100_000
"""Added to the work so far in that share, so that small orders are priced to the end."""
_SMOOTHING = 0.7
"""The weight of the best duals so far. More steadies them, and prices more columns that the LP does not want."""
_PENALTY_FACTOR, _DOUBTFUL_PENALTY, _HIGHEST_PENALTY = 30, 1e4, 1e9
"""The elastic variables' cost rises by this factor; then feasibility alone is sought; last the LP is given up."""
_NODE_PATIENCE, _ROOT_PATIENCE = 0.3, 0.1
"""Pricing ends with this share of the way to the next step still open. Dives need the slack left at the root."""
_SETTLED, _LARGEST_UNIT = 2e-7, 1e3
"""An LP this near its bound is solved, in its own unit, but in no more than so many steps."""
_ROUND_WORK = 80
"""For the bound of a pricing round."""


class Relaxation:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.incumbent = problem, problem.incumbent
        self.master, self.steps = Master(problem), Steps(problem.incumbent, problem.offset, problem.step)
        self.settles_early = True
        """A benchmark turns this off to get the LP's own value, and not only its bound on whole solutions."""
        self.certificate: tuple[Floats, list[float], bool] | None = None
        """What last raised the node's bound: duals, the pricers' rates, and whether the columns had their costs."""
        self._center: Floats | None = None
        self._center_bound, self._weight = -math.inf, 0.0

    @property
    def cutoff(self) -> int:
        """The highest objective, in steps, that would be an improvement."""
        return self.steps.cutoff(self.problem.ceiling)

    def report(self, bound: float) -> None:
        if bound > self.cutoff:
            self.incumbent.exhaust()
        elif bound > -math.inf:
            self.incumbent.raise_bound(self.steps.value(math.ceil(bound)))

    def solve(
        self,
        node: Node,
        tenacity: float = TENACIOUS,
        guess: Floats | None = None,
        watch: Callable[[], None] | None = None,
    ) -> Point | None:
        """Raise the node's bound, and return its LP solution; None if the node holds no better solution.

        Pricing ends early once the LP is near enough to the bound that the next whole step is out of reach.
        It also ends, with a weaker bound, if finding one column takes `tenacity` times all the work so far.
        Duals are smoothed towards a centre, which moves to the duals of the best bound (Wentges). It starts at the
        `guess`, which is in steps and covers the problem's own rows.
        """
        master, self.certificate = self.master, None
        if node.bound > self.cutoff or not master.activate(node, self.cutoff):
            node.bound = math.inf
            return None
        self._center, self._center_bound, penalty = None, -math.inf, master.penalty
        if guess is not None:
            self._center = np.pad(guess / master.unit, (0, master.lp.rows - len(guess)))  # rows are settled only now
            self._price(node, self._center, 0)
        while True:
            self.incumbent.check()
            master.drop_columns()
            value, feasible = master.solve()
            if feasible and not master.costed:
                master.weigh(penalty)
                continue
            added = self._generate(node, value if feasible else math.inf, tenacity)
            if watch is not None:
                watch()
            if node.bound > self.cutoff:
                return None
            if added:
                continue
            if feasible or penalty > _HIGHEST_PENALTY:
                node.basis = master.save_basis()
                return master.point(value)
            penalty *= _PENALTY_FACTOR
            if master.costed and penalty > _DOUBTFUL_PENALTY:  # is there any solution at all?
                master.weigh(1.0, costed=False)
            else:
                master.weigh(penalty)

    def _is_settled(self, node: Node, value: float) -> bool:
        if node.bound == -math.inf or node.bound > self.cutoff:
            return node.bound > self.cutoff
        goal = min(max(math.ceil(node.bound), self.steps.proven()), self.cutoff)
        patience = (_NODE_PATIENCE if node.depth else _ROOT_PATIENCE) * self.settles_early
        return value <= node.bound + max(
            patience * (goal - node.bound), _SETTLED * min(self.master.unit, _LARGEST_UNIT)
        )

    def _generate(self, node: Node, value: float, tenacity: float) -> bool:
        """Price with ever less smoothing, and then ever more effort, until there is a new column or no need for one."""
        master, duals, effort = self.master, self.master.duals(), 0
        smooth = self._center is not None and master.costed
        self._weight = (_SMOOTHING if master.lp.pivots else self._weight - _SMOOTHING / 2) if smooth else 0
        clock = self.incumbent.clock
        end = clock.work + tenacity * (_HEAD_START + clock.work)
        while not self._is_settled(node, value) and (clock.work < end or not effort):
            self.incumbent.check()
            y = duals
            if self._center is not None and self._weight > 0:
                y = self._weight * self._center + (1 - self._weight) * duals
            added, complete = self._price(node, y, effort)
            if added or (complete and self._weight <= 0):
                return added
            if complete or effort:
                self._weight -= _SMOOTHING / 2
            effort += not complete
        return False

    def _price(self, node: Node, y: Floats, effort: int) -> tuple[bool, bool]:
        """Whether a column was added, and whether the search was complete."""
        master = self.master
        cost = master.cost if master.costed else np.zeros(len(master.cost))
        found = [master.price(pricer, y, cost, effort) for pricer in self.problem.pricers]
        rates = [priced.rate for priced in found]
        bound = master.bound(y, rates)
        self.incumbent.clock.work += _ROUND_WORK
        if not master.costed:
            bound = math.inf if bound > 0 else -math.inf
        elif self._center is not None and bound > self._center_bound:
            self._center, self._center_bound = y, bound
        if bound > node.bound:
            node.bound, self.certificate = bound, (y, rates, master.costed)
        return sum(master.add_columns(priced.columns) for priced in found) > 0, all(p.complete for p in found)
