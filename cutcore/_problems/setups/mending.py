"""Plans for bars whose runs are limited, by mending the plain order's plan with the heuristics for few settings.

The LP cannot see that the last piece or two of a size would take a whole run, so dives end far above it. But a plan
with few settings has long runs, and can mostly be had at the least cost. So the settings get a price here, a run that
is not allowed counts as several of them, and the beam search and the annealing work on one material at a time.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from random import Random

from ..._exact import MICRO
from ..._order import LinearOrder
from ..._plan import Plan
from ..._search.clock import Clock, Halt
from ..._search.incumbent import Incumbent
from ..._search.turns import ScheduledSearch, Share
from ..linear.model import Bars, Solution
from ..materials import split
from ..methods import RUN_MENDING
from ..runs.bars import BarRuns
from ..runs.search import Search
from .heuristics.schedule import HeuristicSchedule
from .model import UNFIT_RUN, Setups


@dataclass(frozen=True)
class MendingTuning:
    """How long a material is mended, and what a setting costs meanwhile."""

    plain_share: float = 2.0
    """This is the share of the plain order. More give a cheaper plan to start from, and leave less for mending it."""
    first_work: float = 60_000
    """Each material gets so much work in the first round. More succeed more often, and delay the first plan."""
    growth: float = 1.4
    """Each round has this multiple of the work of the one before."""
    prices: tuple[float, float] = (0.02, 0.3)
    """A setting costs a share of a stock that is drawn from this range. Dearer ones mend more, at a higher cost."""


TUNING = MendingTuning()

_STATING_WORK = 5000
"""Stating a material's order is charged this work, also where there is then nothing to do."""


def with_plain_order(
    goal: BarRuns, plain: Search, plain_plan: Callable[[], Solution | None], clock: Clock
) -> list[ScheduledSearch[Solution]]:
    """Return the search of the plain order, whose latest plan `plain_plan` gives, and the mending of that plan."""
    searches = [ScheduledSearch(plain, Share(TUNING.plain_share))]
    if RUN_MENDING.applies(goal.terms.rules, clock):
        RUN_MENDING.prepare(clock)
        searches.append(ScheduledSearch(_Mender(goal, plain_plan).run, Share(RUN_MENDING.share)))
    return searches


class _AnyRuns(Setups):
    """A goal that allows runs of any length, and charges for those that the order does not."""

    def unfit_runs(self, solution: Solution) -> int:
        return sum(not self.runs[stock].allows(length) for (stock, _), length in solution.items())

    def value(self, solution: Solution) -> int:
        return super().value(solution) + UNFIT_RUN * self.price * self.unfit_runs(solution)

    def allows(self, solution: Solution) -> bool:
        return self.meets_totals(solution)


class _Mender:
    """Mends one plan, a material at a time, and offers it whenever all its runs are allowed."""

    def __init__(self, goal: BarRuns, plain_plan: Callable[[], Solution | None]) -> None:
        self._goal, self._plain_plan = goal, plain_plan
        self._plan: Solution = {}
        """This keeps all limits but those on runs."""
        self._origin: Solution | None = None
        """It began as this plan of the plain order."""

    def run(self, incumbent: Incumbent[Solution]) -> None:
        goal, random, work = self._goal, Random(incumbent.clock.seed), TUNING.first_work
        cheapest, dearest = TUNING.prices
        while True:
            began = incumbent.clock.work
            for material in goal.bars.sizes_of:
                incumbent.clock.work += _STATING_WORK
                incumbent.check()
                if (best := incumbent.solution) is not None and goal.value(best) < goal.value(self._plan):
                    self._plan = best
                if (plain := self._plain_plan()) is not None and (start := self._start(material, plain)) is not None:
                    self._mend(material, start, cheapest * (dearest / cheapest) ** random.random(), work, incumbent)
            work *= TUNING.growth if incumbent.clock.work - began > work else 1

    def _runs_of(self, material: str, solution: Solution) -> Solution:
        sizes = self._goal.bars.sizes_of[material]
        return {(stock, counts): length for (stock, counts), length in solution.items() if counts[0][0] in sizes}

    def _with(self, material: str, runs: Solution) -> Solution:
        """Return the plan with these runs in the place of the material's own."""
        own = self._runs_of(material, self._plan)
        return {pattern: length for pattern, length in self._plan.items() if pattern not in own} | runs

    def _is_mended(self, material: str) -> bool:
        runs = self._runs_of(material, self._plan).items()
        return all(self._goal.runs[stock].allows(length) for (stock, _), length in runs)

    def _start(self, material: str, plain: Solution) -> Solution | None:
        """Return the plan to mend a material from, or None if its runs are allowed and cost no more than plain ones."""
        goal, swapped = self._goal, self._with(material, self._runs_of(material, plain))
        if self._origin is None or (plain is not self._origin and not goal.meets_totals(swapped)):
            self._plan = self._origin = swapped = plain  # the plain order shares the stock out in another way by now
        is_cheaper = goal.cost(swapped) < goal.cost(self._plan)
        if is_cheaper and goal.meets_totals(swapped):
            return swapped
        return self._plan if is_cheaper or goal.cycle_price or not self._is_mended(material) else None

    def _mend(self, material: str, start: Solution, share: float, work: float, incumbent: Incumbent[Solution]) -> None:
        """Seek allowed runs within the stock that the other materials leave. A setting costs this share of a stock."""
        goal, clock, patterns = self._goal, incumbent.clock, [*self._goal.lay_out(start)]
        part = split(goal.bars.order, Plan(patterns), favoured=material)[material]
        assert isinstance(part, LinearOrder)
        price = max(1, round(share * max(stock.price for stock in goal.terms.stocks)))
        soft = _AnyRuns(Bars(part.model_copy(update={"setup_cost": price / MICRO})), packs=True)
        own, may_gain = (
            Incumbent[Solution](clock),
            goal.cycle_price or (start is self._plan and self._is_mended(material)),
        )

        def take(found: Solution, _: int) -> None:
            if soft.unfit_runs(found):
                return
            whole = self._with(material, goal.read(Plan([*soft.lay_out(found)])))
            if not self._is_mended(material) or goal.value(whole) < goal.value(self._plan):
                self._plan = whole
                goal.offer(incumbent, whole)
            if not may_gain and goal.cost(whole) <= goal.cost(start):
                own.work_limit = clock.work  # the runs have cost nothing

        own.on_solution, own.work_limit = take, clock.work + work
        given = soft.read(Plan([pattern for pattern in patterns if pattern.material == material]))
        own.offer(given, soft.value(given))
        with suppress(Halt):
            own.check()
            HeuristicSchedule(soft, own).run()
