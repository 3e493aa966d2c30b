"""The search for least cost or trim."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._late import late
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from ..model import Model
from . import layout
from .bounds import first_bound
from .first_fit import complete
from .model import Bars, Solution
from .surplus import drop_surplus

if TYPE_CHECKING:
    from . import search
else:
    search = late(f"{__package__}.search")

_LEAN_WORK = 60_000
"""For a plan without surplus, before tolerances are used. Only a cheaper plan replaces it."""
_LARGE, _WORK_PER_SIZE = 300, 1000
"""From so many sizes on, rewarded surplus needs an LP that takes seconds. The rough LP first plans without it."""


class LinearModel(Model[Solution]):
    def __init__(self, bars: Bars, clock: Clock) -> None:
        super().__init__(clock)
        self.bars = bars
        self._lean_first = bars.order.objective == "cost" and bars.most != bars.least

    def begin(self) -> None:
        first_bound(self.bars, self.incumbent)

    def first_plan(self, *, provisional: bool = False) -> None:
        """A plan with surplus is only previewed, since the search first seeks one without."""
        bars, incumbent = self.bars, self.incumbent
        if (solution := complete(bars, {})) is not None:
            if bars.most != bars.least:  # else first fit has cut no surplus
                solution = drop_surplus(bars, solution)
            provisional |= self._lean_first and any(map(int.__gt__, bars.made(solution), bars.least))
            (incumbent.preview if provisional else incumbent.offer)(solution, bars.value(solution))

    def search(self) -> None:
        bars, incumbent = self.bars, self.incumbent
        large = bool(bars.rewarded) and len(bars.weights) >= _LARGE and bars.droppable
        if self._lean_first or large:
            work = _WORK_PER_SIZE * len(bars.weights) if large else _LEAN_WORK
            lean = LinearModel(Bars(bars.order, tolerant=False), incumbent.clock).aside(incumbent, work)
            if lean is not None:
                incumbent.offer(lean, bars.value(lean))
        incumbent.release()
        incumbent.check()
        search.solve(bars, incumbent)

    def measure(self, solution: Solution) -> int:
        return self.bars.value(solution)

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return layout.lay_out(self.bars, solution)

    def read(self, plan: Plan) -> Solution:
        return layout.read(self.bars, plan)
