"""The searches for the fewest settings, and for the least cost or trim with a price on each setting."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._late import late
from ..._order import LinearOrder, Order, limits_runs, weighs_runs
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from .. import methods
from ..linear.entry import linear_model
from ..linear.model import Bars, Solution
from ..model import Model, Outcome
from ..runs.bars import BarRuns
from ..runs.entry import RunModel, runs_model
from ..runs.variants import without_idle_books, without_runs
from .model import Setups

if TYPE_CHECKING:
    from ..runs import search as run_search
    from . import mending, search
else:
    search = late(f"{__package__}.search")
    mending = late(f"{__package__}.mending")
    run_search = late("cutcore._problems.runs.search")


def _setups_of(order: LinearOrder, clock: Clock) -> Setups:
    bars = Bars(order)
    return Setups(bars, methods.PACKING_BOUND.applies(bars.rules, clock))


class SetupsModel(Model[Solution]):
    """The stage that seeks the fewest settings, within `max_stocks` or else within the cost of the cheapest plan."""

    def __init__(self, order: LinearOrder, clock: Clock, cheapest: Outcome) -> None:
        super().__init__(clock)
        self.setups = _setups_of(order, clock)
        cost = self.setups.bars.value(self.read(cheapest.plan))
        self._cost_gap = cheapest.gap
        self.setups.least_cost = cost - cheapest.gap
        self.setups.cost_limit = cost if order.max_stocks is None else None

    def begin(self) -> None:
        self.incumbent.raise_bound(self.setups.bound(self.setups.fewest_settings))

    def search(self) -> None:
        search.solve(self.setups, self.incumbent, settings_model, self._cost_gap)

    def measure(self, solution: Solution) -> int:
        return self.setups.value(solution)

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return self.setups.lay_out(solution)

    def read(self, plan: Plan) -> Solution:
        return self.setups.read(plan)


class PricedModel(RunModel):
    """The stage that seeks the least sum of the cost and the prices of the settings and the cycles.

    The order without a price on settings is solved beside it.
    """

    def __init__(self, order: LinearOrder, clock: Clock) -> None:
        self.setups = _setups_of(order, clock)
        make = bar_runs_model if weighs_runs(order) else linear_model
        super().__init__(
            self.setups, make(order.model_copy(update={"setup_cost": 0}), Clock(clock.session), None), clock
        )

    def search(self) -> None:
        self._resume()
        search.solve(self.setups, self.incumbent, settings_model, plain=self._solve_relaxed)


class LongRunsModel(RunModel):
    """The stage that seeks the least cost or trim of bars whose runs must be long, or a multiple of some length."""

    def __init__(self, order: LinearOrder, clock: Clock) -> None:
        self._bar_runs = goal = BarRuns(Bars(order))
        super().__init__(goal, goal.plain_model(without_runs(order), Clock(clock.session)), clock)

    def search(self) -> None:
        self._resume()
        searches = mending.with_plain_order(
            self._bar_runs, self._solve_relaxed, lambda: self._relaxed_plan, self.incumbent.clock
        )
        run_search.solve(self.goal, self.incumbent, bar_runs_model, searches)


def bar_runs_model(order: Order, clock: Clock, before: Outcome | None) -> RunModel:
    """Return the model for an order of bars whose runs matter, without a price on its settings."""
    assert isinstance(order, LinearOrder)
    return LongRunsModel(order, clock) if limits_runs(order) else runs_model(order, clock)


def settings_model(order: Order, clock: Clock, before: Outcome | None) -> Model[Solution]:
    """Return the model that weighs an order's settings. For the fewest, `before` has its cheapest plan."""
    assert isinstance(order, LinearOrder)
    order = without_idle_books(order)
    if order.setup_cost:
        return PricedModel(order, clock)
    assert before is not None
    return SetupsModel(order, clock, before)
