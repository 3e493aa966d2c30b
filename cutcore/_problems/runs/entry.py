"""The stage that seeks the least cost or trim where runs are limited, or cycles have a price."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from ..._late import late
from ..._order import LinearOrder, Order
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from ..._search.incumbent import Incumbent
from ..._search.turns import ScheduledSearch, Share
from .. import methods
from ..linear.entry import LinearModel
from ..linear.model import Bars, Solution
from ..model import Model, Outcome
from ..sheets.model import Panels
from .bars import BarRuns
from .goal import RunGoal
from .layers import in_layers
from .quantities import why_no_runs
from .sheets import SheetRuns
from .variants import without_runs

if TYPE_CHECKING:
    from . import search
else:
    search = late(f"{__package__}.search")


@dataclass(frozen=True)
class RunModelTuning:
    """What the first plan may take, and the relaxed order's share of the work."""

    layered_sizes: int = 400
    """With more sizes, layers wait for the search if the plain plan is allowed. More delay a result without search."""
    bounding_share: float = 0.15
    """The relaxed order has this share while it only gives a bound. More raise that sooner, and slow all else."""
    winning_share: float = 4.0
    """It has this share while its optimum could be the best plan."""


TUNING = RunModelTuning()


class RunModel(Model[Solution]):
    """A search over runs. A `relaxed` order is solved beside it, just as it would be alone.

    That order has no rule and no price that this one lacks. So its bound holds here, and its plans are offered.
    """

    def __init__(self, goal: RunGoal, relaxed: Model[Any], clock: Clock) -> None:
        super().__init__(clock)
        self.goal, self._relaxed = goal, relaxed
        self.trusts_start = False
        """This says that the relaxed order has been searched already, and has no cheaper plan to offer soon."""
        self._last_taken: object = None
        self._relaxed_plan: Solution | None = None
        """This is its latest plan, whose runs may not be allowed here."""
        self._relaxed_charges: int | None = None
        """That plan has cycles and settings of this price, or None if it is not allowed."""

    def begin(self) -> None:
        self._relaxed.begin()
        if not self._relaxed.incumbent.infeasible and (reason := why_no_runs(self.goal)):
            return self.incumbent.exhaust(reason)
        self._take_relaxed_results(self.incumbent)

    def first_plan(self, *, provisional: bool = False) -> None:
        goal, incumbent = self.goal, self.incumbent
        self._relaxed.first_plan()
        self._take_relaxed_results(incumbent, provisional=provisional)
        can_wait = incumbent.shown is not None and len(goal.terms.weights) > TUNING.layered_sizes
        if goal.counts_settings or can_wait or not methods.RUN_LAYERS.supports(goal.terms.rules):
            return
        if (solution := in_layers(goal, incumbent)) is not None:
            solution = min(goal.lean(solution), solution, key=goal.value)
            (incumbent.preview if provisional else incumbent.offer)(solution, goal.value(solution))

    def search(self) -> None:
        self._resume()
        plain = ScheduledSearch(self._solve_relaxed, Share(1.0), promise=self._relaxed_share)
        search.solve(self.goal, self.incumbent, runs_model, [plain])

    def measure(self, solution: Solution) -> int:
        return self.goal.value(solution)

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return self.goal.lay_out(solution)

    def read(self, plan: Plan) -> Solution:
        return self.goal.read(plan)

    def _resume(self) -> None:
        """Keep the plan that was shown. A start plan may gain at once, since each setting now makes one run."""
        incumbent = self.incumbent
        incumbent.release()
        if incumbent.solution is not None:
            incumbent.offer({**incumbent.solution}, self.goal.value(incumbent.solution))

    def _solve_relaxed(self, incumbent: Incumbent[Solution]) -> None:
        """Solve the relaxed order, and pass on its work and its results at each of its checkpoints."""
        self._relaxed.run_for(incumbent, partial(self._take_relaxed_results, incumbent))

    def _relaxed_share(self) -> float:
        """Return a high share while its optimum would beat the incumbent, even with the cycles of its latest plan."""
        charges, value = self._relaxed_charges, self.incumbent.value
        may_win = charges is not None and (value is None or self.goal.least_cost + charges < value)
        return TUNING.winning_share if may_win and not self.trusts_start else TUNING.bounding_share

    def _take_relaxed_results(self, incumbent: Incumbent[Solution], *, provisional: bool = False) -> None:
        """Take over the relaxed order's latest plan and bound. A `provisional` plan is only shown."""
        model, relaxed, goal = self._relaxed, self._relaxed.incumbent, self.goal
        if relaxed.infeasible:
            return incumbent.exhaust(relaxed.message)
        if relaxed.shown is not None and relaxed.shown[0] is not self._last_taken:
            self._last_taken = solution = relaxed.shown[0]
            if not self._shares_numbering():
                solution = self.read(Plan([*model.lay_out(solution)]))
            self._relaxed_plan, self._relaxed_charges = solution, None
            if goal.allows(solution):
                self._relaxed_charges = (value := goal.value(solution)) - goal.cost(solution)
                (incumbent.preview if provisional else incumbent.offer)(solution, value)
        if relaxed.bound is not None:
            goal.least_cost = model.goal.least_cost if isinstance(model, RunModel) else relaxed.bound
            settings = goal.fewest_settings
            incumbent.raise_bound(max(goal.bound(settings), relaxed.bound + goal.price * settings))

    def _shares_numbering(self) -> bool:
        """Return whether the relaxed order's solutions serve here as they are. It may have merged some stocks."""
        model, goal = self._relaxed, self.goal
        return isinstance(model, LinearModel) and isinstance(goal, BarRuns) and model.bars.stocks == goal.bars.stocks


def goal_of(order: Order) -> RunGoal:
    """Return an order's goal, without a price on its settings."""
    return BarRuns(Bars(order)) if isinstance(order, LinearOrder) else SheetRuns(Panels(order))


def runs_model(order: Order, clock: Clock, before: Outcome | None = None) -> RunModel:
    """Return the model for an order's least cost or trim, with the price of its cycles but not of its settings."""
    goal = goal_of(order)
    return RunModel(goal, goal.plain_model(without_runs(order), Clock(clock.session)), clock)
