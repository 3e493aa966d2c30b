"""The stage that seeks the least cost of a sheet order, or the most value from one sheet."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._late import late
from ..._order import SheetOrder
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from .. import methods
from ..layouts import Layouts
from ..model import Model
from . import first_fit, layout
from .bounds import first_bound
from .model import Panels
from .next_fit import next_fit
from .offers import offer

if TYPE_CHECKING:
    from . import search
else:
    search = late(f"{__package__}.search")


class SheetModel(Model[Layouts]):
    """Gives a bound by area and a plan by first fit, and then hands the order to `search`."""

    def __init__(self, order: SheetOrder, clock: Clock) -> None:
        super().__init__(clock)
        self.panels = panels = Panels(order)
        many_items = len(panels.members) > first_fit.TUNING.most_items and not panels.by_value
        self._next_fit_first = many_items and methods.SHEET_FIRST_FIT.supports(panels.rules)

    def begin(self) -> None:
        first_bound(self.panels, self.incumbent)

    def first_plan(self, *, provisional: bool = False) -> None:
        solution = next_fit(self.panels) if self._next_fit_first else None
        if (solution := solution or first_fit.first_fit(self.panels, {})) is not None:
            (self.incumbent.preview if provisional else self.incumbent.offer)(solution, self.panels.value(solution))

    def search(self) -> None:
        if self._next_fit_first:
            offer(self.panels, self.incumbent, first_fit.first_fit(self.panels, {}, self.incumbent.check))
        search.solve(self.panels, self.incumbent)

    def measure(self, solution: Layouts) -> int:
        return self.panels.value(solution)

    def lay_out(self, solution: Layouts) -> Iterable[Pattern]:
        return layout.lay_out(self.panels, solution)

    def read(self, plan: Plan) -> Layouts:
        return layout.read(self.panels, plan)
