"""The searches for the fewest settings, and for the least cost or trim with a price on each setting."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._late import late
from ..._order import LinearOrder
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
    def __init__(self, order: LinearOrder, clock: Clock) -> None:
        super().__init__(clock)
        self.setups = Setups(bars := Bars(order), methods.PACKING_BOUND.applies(bars.rules, clock))

    def measure(self, solution: Solution) -> int:
        return self.setups.value(solution)

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return layout.lay_out(self.setups.bars, solution)

    def read(self, plan: Plan) -> Solution:
        return layout.read(self.setups.bars, plan)


class SetupsModel(_BySettings):
    def __init__(self, order: LinearOrder, clock: Clock, cheapest: Outcome) -> None:
        super().__init__(order, clock)
        cost = self.setups.bars.value(self.read(cheapest.plan))
        self.setups.least_money, self.setups.limit = cost - cheapest.gap, cost if order.max_stocks is None else None

    def begin(self) -> None:
        self.incumbent.raise_bound(self.setups.bound(self.setups.fewest))

    def search(self) -> None:
        search.solve(self.setups, self.incumbent)


class PricedModel(_BySettings):
    """The order without the price is solved too, just as it would be alone. Its plans and bounds count here."""

    def __init__(self, order: LinearOrder, clock: Clock) -> None:
        super().__init__(order, clock)
        self._plain = LinearModel(Bars(order.model_copy(update={"setup_cost": 0})), Clock(clock.session))
        self._heard: Solution | None = None

    def begin(self) -> None:
        self._plain.begin()
        self._listen(self.incumbent)

    def first_plan(self, *, provisional: bool = False) -> None:
        self._plain.first_plan()
        self._listen(self.incumbent, provisional=provisional)

    def search(self) -> None:
        self.incumbent.release()
        search.solve(self.setups, self.incumbent, self._solve_plain)

    def _solve_plain(self, incumbent: Incumbent[Solution]) -> None:
        clock = self._plain.incumbent.clock
        running = Suspendable(clock, self._plain.run)
        try:
            while not running.ended:
                before = clock.work
                running.advance(lambda before=before: clock.work > before)  # type: ignore[misc]
                incumbent.clock.work += clock.work - before
                self._listen(incumbent)
                incumbent.check()
        finally:
            running.close()

    def _listen(self, incumbent: Incumbent[Solution], *, provisional: bool = False) -> None:
        plain, setups = self._plain.incumbent, self.setups
        if plain.infeasible:
            return incumbent.exhaust(plain.message)
        if plain.shown is not None and plain.shown[0] is not self._heard:
            self._heard = solution = plain.shown[0]
            if len(self._plain.bars.stocks) < len(setups.bars.stocks):  # it has merged stocks that are alike
                solution = self.read(Plan([*self._plain.lay_out(solution)]))
            (incumbent.preview if provisional else incumbent.offer)(solution, setups.value(solution))
        if plain.bound is not None:
            setups.least_money = plain.bound
            incumbent.raise_bound(setups.bound(setups.fewest))
