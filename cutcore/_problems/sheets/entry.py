"""The search for least cost, or for most value from one sheet."""

from typing import TYPE_CHECKING

from ..._late import late
from ..._order import SheetOrder
from ..._plan import Plan
from ..._search.clock import Clock
from ..model import Model
from . import layout
from .bounds import first_bound
from .first_fit import complete
from .model import Panels, Solution

if TYPE_CHECKING:
    from . import search
else:
    search = late(f"{__package__}.search")


class SheetModel(Model[Solution]):
    def __init__(self, order: SheetOrder, clock: Clock) -> None:
        super().__init__(clock)
        self.panels = Panels(order)

    def begin(self) -> None:
        first_bound(self.panels, self.gate)

    def first_plan(self, *, provisional: bool = False) -> None:
        if (solution := complete(self.panels, {})) is not None:
            (self.gate.preview if provisional else self.gate.offer)(solution, self.panels.value(solution))

    def search(self) -> None:
        search.solve(self.panels, self.gate)

    def lay_out(self, solution: Solution) -> Plan:
        return layout.lay_out(self.panels, solution)

    def read(self, plan: Plan) -> Solution:
        return layout.read(self.panels, plan)
