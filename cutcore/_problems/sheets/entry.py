"""The search for least cost, or for most value from one sheet."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._late import late
from ..._order import SheetOrder
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from .. import methods
from ..model import Model
from . import layout
from .bounds import first_bound
from .first_fit import first_fit
from .model import Panels, Solution
from .next_fit import next_fit
from .offers import offer

if TYPE_CHECKING:
    from . import search
else:
    search = late(f"{__package__}.search")

_LARGE = 1500
"""With more items first fit takes too long for a first plan, so next fit precedes it."""


class SheetModel(Model[Solution]):
    def __init__(self, order: SheetOrder, clock: Clock) -> None:
        super().__init__(clock)
        self.panels = Panels(order)
        self._large = (
            len(self.panels.members) > _LARGE
            and not self.panels.by_value
            and methods.SHEET_FIRST_FIT.supports(self.panels.rules)
        )

    def begin(self) -> None:
        first_bound(self.panels, self.incumbent)

    def first_plan(self, *, provisional: bool = False) -> None:
        solution = next_fit(self.panels) if self._large else None
        if (solution := solution or first_fit(self.panels, {})) is not None:
            (self.incumbent.preview if provisional else self.incumbent.offer)(solution, self.panels.value(solution))

    def search(self) -> None:
        if self._large:
            offer(self.panels, self.incumbent, first_fit(self.panels, {}, self.incumbent.check))
        search.solve(self.panels, self.incumbent)

    def measure(self, solution: Solution) -> int:
        return self.panels.value(solution)

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return layout.lay_out(self.panels, solution)

    def read(self, plan: Plan) -> Solution:
        return layout.read(self.panels, plan)
