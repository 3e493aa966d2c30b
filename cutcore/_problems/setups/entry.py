"""The searches for the fewest settings, and for the least cost or trim with a price on each setting."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._late import late
from ..._order import LinearOrder, Order
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from ..._search.incumbent import Incumbent
from ..._search.suspend import Suspendable
from .. import methods
from ..linear import layout
from ..linear.entry import LinearModel
from ..linear.model import Bars, Solution
from ..model import Model, Outcome
from .model import Setups

if TYPE_CHECKING:
    from . import search
else:
    search = late(f"{__package__}.search")


class _BySettings(Model[Solution]):
    """What both stages share: plans of bars, whose value counts their settings."""

    def __init__(self, order: LinearOrder, clock: Clock) -> None:
        super().__init__(clock)
        bars = Bars(order)
        self.setups = Setups(bars, methods.PACKING_BOUND.applies(bars.rules, clock))

    def measure(self, solution: Solution) -> int:
        return self.setups.value(solution)

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return layout.lay_out(self.setups.bars, solution)

    def read(self, plan: Plan) -> Solution:
        return layout.read(self.setups.bars, plan)


class SetupsModel(_BySettings):
    """The stage that seeks the fewest settings, within `max_stocks` or else within the cost of the cheapest plan."""

    def __init__(self, order: LinearOrder, clock: Clock, cheapest: Outcome) -> None:
        super().__init__(order, clock)
        cost = self.setups.bars.value(self.read(cheapest.plan))
        self._cost_gap = cheapest.gap
        self.setups.least_cost = cost - cheapest.gap
        self.setups.cost_limit = cost if order.max_stocks is None else None

    def begin(self) -> None:
        self.incumbent.raise_bound(self.setups.bound(self.setups.fewest_settings))

    def search(self) -> None:
        search.solve(self.setups, self.incumbent, settings_model, self._cost_gap)


class PricedModel(_BySettings):
    """The stage that seeks the least sum of the cost and the price of the settings.

    The plain order, which has no such price, is solved beside it just as it would be alone. Its plans are offered here,
    and its bound is one on the cost.
    """

    def __init__(self, order: LinearOrder, clock: Clock) -> None:
        super().__init__(order, clock)
        self._plain = LinearModel(Bars(order.model_copy(update={"setup_cost": 0})), Clock(clock.session))
        self._last_taken: Solution | None = None

    def begin(self) -> None:
        self._plain.begin()
        self._take_plain_results(self.incumbent)

    def first_plan(self, *, provisional: bool = False) -> None:
        self._plain.first_plan()
        self._take_plain_results(self.incumbent, provisional=provisional)

    def search(self) -> None:
        self.incumbent.release()
        search.solve(self.setups, self.incumbent, settings_model, plain=self._solve_plain)

    def _solve_plain(self, incumbent: Incumbent[Solution]) -> None:
        """Solve the plain order, and pass on its work and its results at each of its checkpoints."""
        clock = self._plain.incumbent.clock
        running = Suspendable(clock, self._plain.run)
        try:
            while not running.ended:
                before = clock.work
                running.advance(lambda before=before: clock.work > before)  # type: ignore[misc]
                incumbent.clock.work += clock.work - before
                self._take_plain_results(incumbent)
                incumbent.check()
        finally:
            running.close()

    def _take_plain_results(self, incumbent: Incumbent[Solution], *, provisional: bool = False) -> None:
        """Take over the plain order's latest plan and bound. A `provisional` plan is only shown."""
        plain, setups = self._plain.incumbent, self.setups
        if plain.infeasible:
            return incumbent.exhaust(plain.message)
        if plain.shown is not None and plain.shown[0] is not self._last_taken:
            self._last_taken = solution = plain.shown[0]
            if self._plain.bars.stocks != setups.bars.stocks:  # it has merged stocks that are alike
                solution = self.read(Plan([*self._plain.lay_out(solution)]))
            (incumbent.preview if provisional else incumbent.offer)(solution, setups.value(solution))
        if plain.bound is not None:
            setups.least_cost = plain.bound
            incumbent.raise_bound(setups.bound(setups.fewest_settings))


def settings_model(order: Order, clock: Clock, before: Outcome | None) -> Model[Solution]:
    """Return the model that weighs an order's settings. For the fewest, `before` has its cheapest plan."""
    assert isinstance(order, LinearOrder)
    if order.setup_cost:
        return PricedModel(order, clock)
    assert before is not None
    return SetupsModel(order, clock, before)
