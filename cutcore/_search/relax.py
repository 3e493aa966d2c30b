"""Column generation, which solves a node's LP only as far as its bound can matter."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._kernels.arrays import Floats
from .incumbent import Steps
from .master import Master
from .node import WHOLE, Node, Point
from .problem import Problem


@dataclass(frozen=True)
class ColumnGenerationTuning:
    """When pricing ends, and how the duals are steadied."""

    head_start: int = 100_000
    """This is added to the work so far in the limit on finding one column, so small orders are priced to the end."""
    smoothing: float = 0.7
    """The best duals so far have this weight. More steadies them, and prices more columns that the LP leaves."""
    penalty_factor: int = 30
    """While the LP needs its elastic variables, their cost rises by this factor. More is sooner, and less stable."""
    doubtful_penalty: float = 1e4
    """Beyond this cost the LP seeks feasibility alone, to learn whether the node has any solution."""
    highest_penalty: float = 1e9
    """Beyond this cost the LP's solution is taken as it is."""
    node_slack: float = 0.3
    """Pricing ends with this share of the way to the next step still open. More saves rounds, and blurs branching."""
    root_slack: float = 0.1
    """At the root it ends with this share open, since dives need what is left."""


TUNING = ColumnGenerationTuning()

TENACIOUS = 0.3
"""At a node, finding one column may take this share of all the work so far."""
HASTY = 0.03
"""Where a weak bound does no harm, it may take this share."""
_SETTLED = 2e-7
"""An LP whose value is this near its bound, in the LP's own unit, is solved."""
_LARGEST_UNIT = 1e3
"""That unit counts as no more than so many steps."""
_ROUND_WORK = 80
"""Working out the bound of one round takes this work."""


class Relaxation:
    """Solves the LP relaxation of one node after another, on one master."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.incumbent = problem, problem.incumbent
        self.master, self.steps = Master(problem), Steps(problem.incumbent, problem.offset, problem.step)
        self.settles_early = True
        """A benchmark turns this off to get the LP's own value, and not only its bound on whole solutions."""
        self.certificate: tuple[Floats, list[float], bool] | None = None
        """This last raised the node's bound: the duals, the pricers' rates, and whether the columns had their costs."""
        self._center: Floats | None = None
        self._center_bound, self._weight = -math.inf, 0.0

    @property
    def cutoff(self) -> int:
        """This is the highest objective, in steps, that would beat the incumbent."""
        return self.steps.cutoff(self.problem.ceiling)

    def report(self, bound: float) -> None:
        """Pass a dual bound in steps on to the incumbent."""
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
                master.set_penalty(penalty)
                continue
            added = self._generate(node, value if feasible else math.inf, tenacity)
            if watch is not None:
                watch()
            if node.bound > self.cutoff:
                return None
            if added:
                continue
            if feasible or penalty > TUNING.highest_penalty:
                node.basis = master.save_basis()
                return master.point(value)
            penalty *= TUNING.penalty_factor
            if master.costed and penalty > TUNING.doubtful_penalty:  # is there any solution at all?
                master.set_penalty(1.0, costed=False)
            else:
                master.set_penalty(penalty)

    def _is_settled(self, node: Node, value: float) -> bool:
        """Return whether more pricing could neither close the node nor raise its bound by a whole step."""
        if node.bound == -math.inf or node.bound > self.cutoff:
            return node.bound > self.cutoff
        goal = min(max(math.ceil(node.bound), self.steps.proven()), self.cutoff)
        patience = (TUNING.node_slack if node.depth else TUNING.root_slack) * self.settles_early
        return value <= node.bound + max(
            patience * (goal - node.bound), _SETTLED * min(self.master.unit, _LARGEST_UNIT)
        )

    def _generate(self, node: Node, value: float, tenacity: float) -> bool:
        """Price with ever less smoothing, and then ever more effort, until there is a new column or no need for one."""
        master, duals, effort = self.master, self.master.duals(), 0
        smooth = self._center is not None and master.costed
        self._weight = (TUNING.smoothing if master.lp.pivots else self._weight - TUNING.smoothing / 2) if smooth else 0
        clock = self.incumbent.clock
        end = clock.work + tenacity * (TUNING.head_start + clock.work)
        while not self._is_settled(node, value) and (clock.work < end or not effort):
            self.incumbent.check()
            y = duals
            if self._center is not None and self._weight > 0:
                y = self._weight * self._center + (1 - self._weight) * duals
            added, complete = self._price(node, y, effort)
            if added or (complete and self._weight <= 0):
                return added
            if not complete and self.problem.prices_lazily and value <= self.cutoff + WHOLE:
                return False
            if complete or effort:
                self._weight -= TUNING.smoothing / 2
            effort += not complete
        return False

    def _price(self, node: Node, y: Floats, effort: int) -> tuple[bool, bool]:
        """Run one round under these duals. Returns whether a column was added, and whether the search was complete."""
        master, cost = self.master, self.master.feature_costs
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
