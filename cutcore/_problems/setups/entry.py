"""The search for the fewest settings."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..._exact import MICRO
from ..._late import late
from ..._order import LinearOrder
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from .. import soundness
from ..linear import layout
from ..linear.bounds import fewest_stocks
from ..linear.model import Bars, Solution
from ..model import Model, Outcome
from .model import Setups

if TYPE_CHECKING:
    from . import problem
else:
    problem = late(f"{__package__}.problem")


class SetupsModel(Model[Solution]):
    def __init__(self, order: LinearOrder, clock: Clock, cheapest: Outcome) -> None:
        super().__init__(clock)
        bars = Bars(order)
        known = layout.read(bars, cheapest.plan)
        self.setups = Setups(bars, known, bars.value(known) - cheapest.gap)

    def begin(self) -> None:
        """A bin-packing bound for one piece of each size."""
        bars = self.setups.bars
        pieces = [min(1, least) for least in bars.least]
        packs = self.gate.clock.settings.packing_bound and soundness.PACKING_BOUND.holds(bars.rules)
        bound = fewest_stocks(bars, pieces) if packs else 0
        self.gate.raise_bound(max(bound, min(1, bars.min_stocks + sum(pieces))) * MICRO)

    def search(self) -> None:
        problem.SetupsProblem(self.setups, self.gate).solve()

    def measure(self, solution: Solution) -> int:
        return len(solution) * MICRO

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return layout.lay_out(self.setups.bars, solution)

    def read(self, plan: Plan) -> Solution:
        return layout.read(self.setups.bars, plan)
