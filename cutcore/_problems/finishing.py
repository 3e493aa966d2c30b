"""The last stage: among plans of one value, the one that is best to cut and leaves most to keep."""

from collections.abc import Iterable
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

_SHARE, _LEAST_WORK = 0.12, 30_000
"""Of the work so far, and at least. With what work does not count, that is under a fifth of the time, or 50 ms."""
_PATTERN_WORK, _LEAST_PART = 100, 0.25
"""Reading each pattern and verifying it again comes off that, but leaves this part for the search."""


class Finishing(Model[Layouts]):
    def __init__(self, wares: RepackOrder, clock: Clock, before: Outcome) -> None:
        super().__init__(clock)
        self._wares = wares
        allowed = before.part * max(_SHARE * before.work, _LEAST_WORK)
        self.incumbent.work_limit = max(allowed - _PATTERN_WORK * len(before.plan.patterns), _LEAST_PART * allowed)

    def begin(self) -> None:
        """It has no bound."""

    def search(self) -> None:
        methods.FINISHING.prepare(self.incumbent.clock)
        gathering.gather(self._wares, self.incumbent)

    def measure(self, solution: Layouts) -> int:
        return self._wares.rank(solution)

    def lay_out(self, solution: Layouts) -> Iterable[Pattern]:
        return self._wares.lay_out(solution)

    def read(self, plan: Plan) -> Layouts:
        return self._wares.read(plan)
