"""The last stage of an order whose runs matter. At no cost in value it seeks the fewest cycles, and then offcuts.

Cycles without a price get one so small that all of them together weigh less than a step of the objective, and the
order is searched again from its best plan. Offcuts are then gathered among the runs of one length at a time, which
keeps every rule on runs and adds no cycle.
"""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..._exact import MICRO
from ..._late import late
from ..._order import LinearOrder, Order, has_idle_books
from ..._plan import Pattern, Plan
from ..._search.clock import Clock, Halt
from ..._search.incumbent import Incumbent
from .. import finishing, methods
from ..layouts import Layouts, made_by
from ..linear.model import Bars, Solution
from ..materials import Maker
from ..model import Model, Outcome
from ..repacking.order import RepackOrder, Tiers
from .bars import BarRuns
from .entry import RunModel, goal_of

if TYPE_CHECKING:
    from ..repacking import gathering
else:
    gathering = late("cutcore._problems.repacking.gathering")


@dataclass(frozen=True)
class FewerCyclesTuning:
    """How long cycles without a price are sought, unless the fewest are proved sooner."""

    share: float = 0.3
    """The search gets this share of the earlier stages' work. More save cycles, and delay the result."""
    least_work: float = 2_000_000
    """It gets at least so much, however easy the order was."""
    work_a_second: float = 300_000
    """That is less under a short time limit, so that counted work and not the clock ends it, and a proof repeats."""


TUNING = FewerCyclesTuning()

_CYCLE_RANK = 2**640
"""This exceeds the difference between any two ranks of `RepackOrder`."""
_RUN_WORK = 200
"""Ranking a plan takes so much work for each run."""


class RunFinishing(Model[Solution]):
    """Improves the plan of the stage before, for a fixed amount of work. Its values are ranks, and it proves nothing.

    `make` builds the first stage's model. `to_repack` is None unless there are offcuts or third cuts to see to.
    """

    def __init__(self, order: Order, clock: Clock, before: Outcome, make: Maker, to_repack: RepackOrder | None) -> None:
        super().__init__(clock)
        self._order, self._before, self._make, self._to_repack = order, before, make, to_repack
        counts_settings = isinstance(order, LinearOrder) and (order.setup_cost or order.objective == "setups")
        self._goal = goal = BarRuns(Bars(order), True) if counts_settings else goal_of(order)  # type: ignore[arg-type]
        given = goal.read(before.plan)
        self._most_value = goal.value(given)
        if not goal.by_cost and getattr(order, "max_stocks", None) is None:
            goal.cost_limit = goal.cost(given)

    def begin(self) -> None:
        """Do nothing, since this stage has no bound."""

    def search(self) -> None:
        work, part = self._before.work, self._before.part
        if has_idle_books(self._order) and self.incumbent.solution:
            least = min(TUNING.least_work, TUNING.work_a_second * self.incumbent.clock.session.limit)
            self._seek_fewer_cycles(part * max(TUNING.share * work, least))
        if self._to_repack is not None:
            methods.FINISHING.prepare(self.incumbent.clock)
            tuning = finishing.TUNING
            self._gather(self._to_repack, part * max(tuning.share * work, tuning.least_work))

    def measure(self, solution: Solution) -> int:
        rank = self._to_repack.rank(self._to_repack.read(Plan([*self.lay_out(solution)]))) if self._to_repack else 0
        return _CYCLE_RANK * self._goal.cycles(solution) * has_idle_books(self._order) + rank

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return self._goal.lay_out(solution)

    def read(self, plan: Plan) -> Solution:
        return self._goal.read(plan)

    def _offer(self, solution: Solution) -> bool:
        """Offer a plan if it is worth no less than the given one, and return whether it is kept."""
        goal = self._goal
        if not goal.allows(solution) or goal.value(solution) > self._most_value:
            return False
        self.incumbent.clock.work += _RUN_WORK * len(solution)
        return self.incumbent.offer(solution, self.measure(solution))

    def _seek_fewer_cycles(self, work: float) -> None:
        incumbent, best = self.incumbent, self.incumbent.solution or {}
        model = self._make(self._with_tiny_prices(best), incumbent.clock, None)
        model.incumbent.on_solution = lambda found, _: self._offer(self.read(Plan([*model.lay_out(found)])))
        if isinstance(model, RunModel):
            model.trusts_start = True
        model.adopt(Plan([*self.lay_out(best)]))
        model.aside(incumbent, work)
        incumbent.check()

    def _with_tiny_prices(self, best: Solution) -> Order:
        """Return an order whose best plans are, among this one's, those with the fewest cycles."""
        goal, order, step = self._goal, self._order, self._goal.step
        if not goal.by_cost:  # the settings need a price too, below a step of the cost unless that is free
            step = MICRO if goal.cost_limit is None else _share_of(goal.terms.step, 2 * len(best))
            free = [stock.model_copy(update={"cost": 0}) for stock in order.stocks]
            stocks = (*free,) if goal.cost_limit is None else order.stocks
            order = order.model_copy(update={"objective": "cost", "setup_cost": step / MICRO, "stocks": stocks})
        return order.model_copy(update={"cycle_cost": _share_of(step, goal.cycles(best)) / MICRO})

    def _gather(self, to_repack: RepackOrder, work: float) -> None:
        """Repack each layer in turn, with a share of the work by its runs. The shortest, and least filled, go first."""
        layers = self._goal.layers(self.incumbent.solution or {})
        for length in sorted(layers):
            if layer := self._goal.layers(self.incumbent.solution or {}).get(length):
                self._gather_layer(to_repack, layer, length, work * len(layer) / sum(map(len, layers.values())))
                self.incumbent.check()

    def _gather_layer(self, to_repack: RepackOrder, layer: Solution, length: int, work: float) -> None:
        """Repack the layer's pieces on its own stocks, and multiply the result by its length."""
        own, clock = Incumbent[Layouts](self.incumbent.clock), self.incumbent.clock
        given, used = to_repack.read(Plan([*self.lay_out(layer)])), [0] * len(to_repack.prices)
        for layout, times in given.items():
            used[layout.stock] += times
        tiers: list[Tiers] = [[(pieces, None)] if pieces else [] for pieces in made_by(given, len(to_repack.sides))]
        order = replace(to_repack, tiers=tiers, available=used, min_stocks=min(to_repack.min_stocks, sum(used)))
        own.offer(given, order.rank(given))
        own.work_limit = clock.work + work
        with suppress(Halt):
            gathering.gather(order, own)
        if own.solution and own.solution is not given:
            solution = Counter(self.incumbent.solution)
            solution.subtract({pattern: times * length for pattern, times in layer.items()})
            gathered = self.read(Plan([*to_repack.lay_out(own.solution)]))
            solution.update({pattern: times * length for pattern, times in gathered.items()})
            self._offer(dict(+solution))


def _share_of(step: int, parts: int) -> int:
    """Return a round price in millionths, at least 1, of which so many parts add up to less than the step."""
    price: int = 10 ** (len(str(step // (parts + 1))) - 1)
    return price
