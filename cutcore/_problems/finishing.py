"""The last stage: among the plans of one value, it seeks the one that leaves most to keep and is easiest to cut."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._late import late
from .._plan import Pattern, Plan
from .._search.clock import Clock
from . import methods
from .layouts import Layouts
from .model import Model, Outcome
from .repacking.order import RepackOrder

if TYPE_CHECKING:
    from .repacking import gathering
else:
    gathering = late(f"{__package__}.repacking.gathering")


@dataclass(frozen=True)
class FinishingTuning:
    """How much work the last stage gets. In all it takes under a fifth of the time, or 50 ms."""

    share: float = 0.12
    """It gets this share of the earlier stages' work. More gathers larger offcuts, and delays the result."""
    least_work: float = 30_000
    """It gets at least so much, however easy the order was."""
    least_search: float = 0.25
    """Reading and verifying the plan count against its work, but always leave this part for the search."""


TUNING = FinishingTuning()

_PATTERN_WORK = 100
"""Reading a pattern and verifying it again takes so much work."""


class Finishing(Model[Layouts]):
    """Repacks the plan of the stage before, for a fixed amount of work. Its values are ranks, and it proves nothing."""

    def __init__(self, order: RepackOrder, clock: Clock, before: Outcome) -> None:
        super().__init__(clock)
        self._order = order
        work = before.part * max(TUNING.share * before.work, TUNING.least_work)
        self.incumbent.work_limit = max(work - _PATTERN_WORK * len(before.plan.patterns), TUNING.least_search * work)

    def begin(self) -> None:
        """Do nothing, since this stage has no bound."""

    def search(self) -> None:
        methods.FINISHING.prepare(self.incumbent.clock)
        gathering.gather(self._order, self.incumbent)

    def measure(self, solution: Layouts) -> int:
        return self._order.rank(solution)

    def lay_out(self, solution: Layouts) -> Iterable[Pattern]:
        return self._order.lay_out(solution)

    def read(self, plan: Plan) -> Layouts:
        return self._order.read(plan)
