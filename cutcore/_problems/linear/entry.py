"""The stage that seeks the least cost or trim for bars, as the solver sees it.

Its first bound and first plan need no kernels. Where the order has tolerances, it may first solve the order without
them, so that a plan has a surplus only if that pays.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..._late import late
from ..._order import LinearOrder, Order
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from ..model import Model, Outcome
from . import layout
from .bounds import first_bound
from .first_fit import complete
from .model import Bars, Solution
from .surplus import drop_surplus

if TYPE_CHECKING:
    from . import search
else:
    search = late(f"{__package__}.search")


@dataclass(frozen=True)
class LeanTuning:
    """How long an order with tolerances is first solved without them. More work delays the plans that use them."""

    work: int = 60_000
    """Under `cost`, a plan without surplus gets so much work. Only a cheaper plan then replaces it."""
    many_sizes: int = 300
    """Under `trim` this is done from so many sizes on, where the exact LP takes seconds."""
    work_per_size: int = 1000
    """Such an order gets so much work for each size, which goes to the approximate LP."""


TUNING = LeanTuning()


class LinearModel(Model[Solution]):
    """The search for the least cost or trim on one `Bars`. `Model` explains its methods."""

    def __init__(self, bars: Bars, clock: Clock) -> None:
        super().__init__(clock)
        self.bars = bars
        self._lean_first = bars.order.objective == "cost" and bars.most != bars.least

    def begin(self) -> None:
        first_bound(self.bars, self.incumbent)

    def first_plan(self, *, provisional: bool = False) -> None:
        """Offer first fit's plan. One with a surplus is only previewed, since the search first seeks one without."""
        bars, incumbent = self.bars, self.incumbent
        if (solution := complete(bars, {})) is not None:
            if bars.most != bars.least:  # else first fit has cut no surplus
                solution = drop_surplus(bars, solution)
            provisional |= self._lean_first and any(map(int.__gt__, bars.made(solution), bars.least))
            (incumbent.preview if provisional else incumbent.offer)(solution, bars.value(solution))

    def search(self) -> None:
        bars, incumbent = self.bars, self.incumbent
        large = bool(bars.rewarded) and len(bars.weights) >= TUNING.many_sizes and bars.droppable
        if self._lean_first or large:
            work = TUNING.work_per_size * len(bars.weights) if large else TUNING.work
            lean = LinearModel(Bars(bars.order, tolerant=False), incumbent.clock).aside(incumbent, work)
            if lean is not None:
                incumbent.offer(lean, bars.value(lean))
        incumbent.release()
        incumbent.check()
        search.solve(bars, incumbent, linear_model)

    def measure(self, solution: Solution) -> int:
        return self.bars.value(solution)

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return layout.lay_out(self.bars, solution)

    def read(self, plan: Plan) -> Solution:
        return layout.read(self.bars, plan)


def linear_model(order: Order, clock: Clock, before: Outcome | None) -> LinearModel:
    """Return the model for an order's least cost or trim, without the price of its settings."""
    assert isinstance(order, LinearOrder)
    return LinearModel(Bars(order), clock)
