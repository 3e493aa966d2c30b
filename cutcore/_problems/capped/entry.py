"""A stage under a cap on open stacks, as the solver sees it.

The same stage without the cap is a relaxation, and runs beside the others. Its bounds hold under the cap, and its plans
do if they can be put into an order that keeps it. A solution here is a plan itself, in running order.
"""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from ..._errors import PlanError
from ..._events import Objective
from ..._exact import micro
from ..._late import late
from ..._order import LinearOrder, Order, has_idle_books, most, stock_cost
from ..._plan import Pattern, Plan, Totals
from ..._running import stack_of
from ..._search.clock import Clock
from ..._search.incumbent import Bounds, Incumbent
from ..._verify import Audit, Verifier, pieces_of
from ..materials import Maker
from ..model import Model, Outcome
from ..sequencing.search import within_cap
from .bounds import bound_by_stacks
from .groups import in_groups
from .model import NO_STACK, CappedOrder, Criteria, PlannedRun, Sequenced

if TYPE_CHECKING:
    from . import search
else:
    search = late(f"{__package__}.search")


@dataclass(frozen=True)
class CappedStageTuning:
    """How much work goes into ordering the uncapped plans, and into the stage after the objective's."""

    ordering_work: int = 3000
    """Each uncapped plan gets this work to find a running order. More succeed more often under a loose cap."""
    last_ordering_work: int = 50_000
    """The last one gets this work, since an order for it is a proof."""
    finishing_share: float = 0.15
    """Cycles and offcuts get this share of the earlier stages' work. More improve them, and delay the result."""
    least_finishing_work: int = 40_000
    """They get at least so much, however easy the order was."""
    least_cycles_work: int = 500_000
    """With books they get at least so much."""


TUNING = CappedStageTuning()

_RANK_BASE = 2**200
"""This exceeds each of the figures that a rank is made of."""
_PATTERN_WORK = 150
"""Laying a pattern out and verifying it takes this work."""


def under_cap(
    make: Maker, objective: Objective | None, order: Order, clock: Clock, before: Outcome | None
) -> Model[Any]:
    """Return a stage's model for an order with a cap. `make` builds that stage without one."""
    assert order.max_open is not None
    if len({*map(stack_of, order.items)} - {None}) <= order.max_open:
        return make(order, clock, before)
    return CappedModel(make, objective, order, clock, before) if objective else CappedFinish(make, order, clock, before)


def cap_ties_materials(order: Order) -> bool:
    """Tell whether the stacks of one material may stand open while another one runs."""
    return order.max_open is not None and (bool(order.started) or len({item.priority for item in order.items}) > 1)


def without_cap(order: Order) -> Order:
    """Return the order without its cap."""
    return order.model_copy(update={"max_open": None, "started": ()})


class _Capped(Model[Sequenced], ABC):
    """What the stages share: plans in running order, and an uncapped model whose results are passed on."""

    def __init__(self, order: Order, clock: Clock, uncapped: Model[Any]) -> None:
        super().__init__(clock)
        self._order, self._uncapped, self._verifier = order, uncapped, Verifier(order)
        self._capped = CappedOrder(order)
        self._last_tried: tuple[object, float] = (None, 0)

    def read(self, plan: Plan) -> Sequenced:
        return tuple(plan.patterns)

    def lay_out(self, solution: Sequenced) -> Iterable[Pattern]:
        return solution

    def adopt(self, plan: Plan, value: int | None = None) -> None:
        super().adopt(plan, value)
        self._uncapped.adopt(plan)

    @abstractmethod
    def _offer(self, incumbent: Incumbent[Sequenced], patterns: Sequence[Pattern]) -> bool:
        """Offer patterns in this order. Returns False if they break a rule or a limit."""

    @abstractmethod
    def _take_uncapped(self, incumbent: Incumbent[Sequenced], work: float) -> None:
        """Pass on the uncapped model's latest results. Its plan gets so much work to find a running order."""

    def _solve(self, criteria: Criteria | None, *, exactly: bool) -> None:
        def run_uncapped(incumbent: Incumbent[Sequenced]) -> None:
            self._uncapped.run_for(incumbent, partial(self._take_uncapped, incumbent, TUNING.ordering_work))
            self._take_uncapped(incumbent, TUNING.last_ordering_work)

        def offer_runs(incumbent: Incumbent[Sequenced], runs: Sequence[PlannedRun]) -> bool:
            return self._offer(incumbent, [*map(self._capped.lay_out, runs)])

        task = search.CappedTask(self._capped, self._uncapped.incumbent, run_uncapped, offer_runs, criteria, exactly)
        search.solve(task, self.incumbent)

    def _ordered(self, incumbent: Incumbent[Sequenced], work: float) -> list[Pattern] | None:
        """Return the uncapped model's plan in an order that keeps the cap, unless so much work has found none."""
        shown, (tried, had) = self._uncapped.incumbent.shown, self._last_tried
        if shown is None or (tried is shown[0] and had >= work):
            return None
        self._last_tried = shown[0], work
        patterns = [*self._uncapped.lay_out(shown[0])]
        incumbent.clock.work += _PATTERN_WORK * len(patterns)
        stacks, numbers = self._capped.stacks, self._capped.item_numbers
        held = ({stacks[numbers[name]] for name, _ in pieces_of(pattern)} - {NO_STACK} for pattern in patterns)
        if any(len(own) > self._capped.cap for own in held):
            return None
        return within_cap(self._order, self._verifier, patterns, incumbent.clock, work)

    def _audited(self, incumbent: Bounds, patterns: Sequence[Pattern]) -> tuple[Sequenced, Audit] | None:
        """Return the patterns sorted by priority and what they come to, or None if they then break a rule."""
        incumbent.clock.work += _PATTERN_WORK * len(patterns)
        tally = self._verifier.tally(patterns)
        steps = self._verifier.by_priority(tally.steps)
        try:
            return tuple(patterns[step.place] for step in steps), self._verifier.add_up(tally, steps)
        except PlanError:
            return None


class CappedModel(_Capped):
    """The search for an objective under the cap. `make` builds that stage without one."""

    def __init__(self, make: Maker, objective: Objective, order: Order, clock: Clock, before: Outcome | None) -> None:
        self._make, self._objective, relaxed = make, objective, _relaxation(order)
        self._cost_limit = math.inf
        """Where the fewest settings are sought, no plan may cost more."""
        if before is not None and objective == "setups" and getattr(order, "max_stocks", None) is None:
            self._cost_limit = cost = Verifier(order).audit(before.plan.patterns).values["cost"]
            relaxed = _within_stocks(relaxed, cost)
        super().__init__(order, clock, make(relaxed, Clock(clock.session), before))

    def begin(self) -> None:
        self._uncapped.begin()
        self._take_uncapped(self.incumbent, 0)
        if self._objective == "cost" and not self.incumbent.infeasible:
            if (bound := bound_by_stacks(self._capped)) is None:
                self.incumbent.exhaust("There are too few stocks, since none may hold more stacks than max_open.")
            else:
                self.incumbent.raise_bound(bound)

    def first_plan(self, *, provisional: bool = False) -> None:
        """Offer the uncapped first plan if it can be put in order, and else a first plan for each group of stacks."""
        self._uncapped.first_plan()
        ordered = self._ordered(self.incumbent, 0) or in_groups(self._capped, self._first_plan_for)
        if ordered is not None and (audited := self._audited(self.incumbent, ordered)):
            solution, audit = audited
            (self.incumbent.preview if provisional else self.incumbent.offer)(solution, audit.values[self._objective])

    def _first_plan_for(self, part: Order) -> list[Pattern] | None:
        model = self._make(part, Clock(self.incumbent.clock.session), None)
        model.begin()
        if not model.incumbent.infeasible:
            model.first_plan()
        return None if model.incumbent.shown is None else [*model.lay_out(model.incumbent.shown[0])]

    def search(self) -> None:
        self.incumbent.release()
        self._solve(Criteria((lambda: self._cost_limit) if self._objective == "setups" else None), exactly=True)

    def measure(self, solution: Sequenced) -> int:
        return self._verifier.audit(solution).values[self._objective]

    def _offer(self, incumbent: Incumbent[Sequenced], patterns: Sequence[Pattern]) -> bool:
        if (audited := self._audited(incumbent, patterns)) is None or audited[1].values["cost"] > self._cost_limit:
            return False
        solution, audit = audited
        if incumbent.offer(solution, audit.values[self._objective]) and self._cost_limit < math.inf:
            self._cost_limit = audit.values["cost"]  # it falls only while the cost is open, and must not rise again
        return True

    def _take_uncapped(self, incumbent: Incumbent[Sequenced], work: float) -> None:
        own = self._uncapped.incumbent
        if own.infeasible:
            return incumbent.exhaust(own.message)
        if own.bound is not None:
            incumbent.raise_bound(own.bound)
        if own.shown and incumbent.improves(own.shown[1]) and (ordered := self._ordered(incumbent, work)) is not None:
            self._offer(incumbent, ordered)


class CappedFinish(_Capped):
    """The stage that seeks fewer cycles, more offcuts and fewer settings at no cost in value. Its values are ranks."""

    def __init__(self, make: Maker, order: Order, clock: Clock, before: Outcome | None) -> None:
        assert before is not None
        super().__init__(order, clock, make(without_cap(order), Clock(clock.session), before))
        values, self._has_books = self._verifier.audit(before.plan.patterns).values, has_idle_books(order)
        self._limits = {
            name: values[name] for name in (order.objective, "cost" * (order.objective == "setups")) if name
        }
        least_work = TUNING.least_cycles_work if self._has_books else TUNING.least_finishing_work
        self.incumbent.work_limit = before.part * max(TUNING.finishing_share * before.work, least_work)

    def begin(self) -> None:
        self._uncapped.begin()

    def search(self) -> None:
        objective = self._order.objective
        limit = (lambda: self._limits[objective]) if self._has_books else None
        self._solve(
            None if objective == "setups" else Criteria(limit, self._has_books, gathers_waste=True), exactly=False
        )

    def measure(self, solution: Sequenced) -> int:
        return self._rank(self._verifier.audit(solution).totals)

    def _rank(self, totals: Totals) -> int:
        kept = sum(micro(offcut.length) * micro(offcut.width or 1) * offcut.count for offcut in totals.offcuts)
        keys = (totals.cycles or 0) * self._has_books, -kept, sum(one.count for one in totals.offcuts), totals.setups
        return sum(key * _RANK_BASE**place for place, key in enumerate(reversed(keys)))

    def _offer(self, incumbent: Incumbent[Sequenced], patterns: Sequence[Pattern]) -> bool:
        audited = self._audited(incumbent, patterns)
        if audited is None or any(audited[1].values[name] > limit for name, limit in self._limits.items()):
            return False
        solution, audit = audited
        if incumbent.offer(solution, self._rank(audit.totals)):
            self._limits = {name: audit.values[name] for name in self._limits}
        return True

    def _take_uncapped(self, incumbent: Incumbent[Sequenced], work: float) -> None:
        if (ordered := self._ordered(incumbent, TUNING.ordering_work)) is not None:
            self._offer(incumbent, ordered)


def _relaxation(order: Order) -> Order:
    """Return the order without its cap, but with the limit on a bar's different lengths that the cap implies."""
    relaxed = without_cap(order)
    if not isinstance(order, LinearOrder):
        return relaxed
    lengths = defaultdict[object, set[int]](set)
    for item in order.items:
        lengths[stack_of(item)].add(micro(item.length))
    of_fillers = len(lengths.pop(None, ()))
    implied = of_fillers + sum(sorted(map(len, lengths.values()), reverse=True)[: order.max_open])
    return relaxed.model_copy(update={"max_sizes": min(implied, order.max_sizes or implied)})


def _within_stocks(order: Order, cost: int) -> Order:
    """Relax a limit on the cost to one on the number of stocks. The uncapped stage would lower the first by itself."""
    cheapest = min(stock_cost(order, stock) for stock in order.stocks)
    pieces = sum(map(most, order.items))
    return order.model_copy(update={"max_stocks": min(pieces, cost // cheapest) if cheapest else pieces})
