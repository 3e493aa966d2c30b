"""An order of several materials: each is searched apart, in turns, and value and bound are the sums.

The materials' searches share nothing, so with several threads they run in lanes, at the same time. A model's `read`,
`measure` and `lay_out` are then called while it searches, and must use nothing that its search changes.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, NamedTuple

from .._fields import brief
from .._order import LinearOrder, Order, ties_materials
from .._plan import Pattern, Plan
from .._search.clock import Clock, Halt
from .._search.lanes import Lane, Lanes, is_mostly_in_kernels, lag_after
from .._search.suspend import Suspendable
from .model import Model, Outcome

_TURN = 20_000
"""A material's turn lasts this work. Shorter turns are fairer to the easy ones, and cost more switches."""
_PATTERN_WORK = 400
"""News waits this work for each pattern of the plan, so that verifying it takes about a tenth of the time."""
_LANES_PER_THREAD = 4
"""Materials get at most so many lanes for each thread. More leave fewer open ones to queue in one, and take memory."""

Maker = Callable[[Order, Clock, Outcome | None], Model[Any]]


def split(order: Order, plan: Plan | None = None, favoured: str | None = None) -> dict[str, Order]:
    """Return an order for each material. It keeps a foreign stock where a lone one would change the default cost.

    Each has all of a stock that they share. Given a plan, each has only what it cuts there, so that any plans for the
    parts go together. What the plan leaves goes to the `favoured` material, by default the first.
    """
    items, stocks = defaultdict(list), defaultdict(list)
    for item in order.items:
        items[item.material].append(item)
    for place, stock in enumerate(order.stocks):
        stocks[stock.material].append(place)
    parts, open_stacks = {}, set(order.started)
    for material, own in items.items():
        places = {*stocks[""], *stocks[material]}
        if len(places) == 1 < len(order.stocks):
            places.add(int(0 in places))
        started = tuple(item.id for item in own if item.id in open_stacks)
        parts[material] = order.model_copy(
            update={"items": (*own,), "stocks": (*(order.stocks[k] for k in sorted(places)),), "started": started}
        )
    if plan is None or not isinstance(order, LinearOrder) or not ties_materials(order):
        return parts
    used = {material: Counter[str]() for material in parts}
    for pattern in plan.patterns:
        used[pattern.material][pattern.stock] += pattern.count
    in_all, favoured = sum(used.values(), Counter[str]()), next(iter(parts)) if favoured is None else favoured
    return {
        material: _within_share(part, used[material], in_all - used[material] if material == favoured else None)
        for material, part in parts.items()
    }


def _within_share(part: Order, own: Counter[str], others: Counter[str] | None) -> Order:
    """Limit a material's order to what the `others` leave or, without those, to just what it cuts itself."""
    assert isinstance(part, LinearOrder)

    def share(limit: int, stocks: Iterable[str]) -> int:
        return sum(own[stock] for stock in stocks) if others is None else limit - sum(others[stock] for stock in stocks)

    stocks = [
        stock
        if stock.available is None or stock.material
        else stock.model_copy(update={"available": share(stock.available, [stock.id])})
        for stock in part.stocks
    ]
    every_stock = own.keys() | (others or Counter()).keys()
    limits = {
        name: max(0, share(limit, every_stock))
        for name in ("min_stocks", "max_stocks")
        if (limit := getattr(part, name)) is not None
    }
    return part.model_copy(update={"stocks": (*stocks,), **limits})


class _MaterialPlan:
    """One material's solution. Its patterns are laid out once."""

    def __init__(self, model: Model[Any], solution: Sized, value: int, given: Plan | None = None) -> None:
        self.model, self.solution, self.value, self._given = model, solution, value, given

    @cached_property
    def patterns(self) -> Iterable[Pattern]:
        return self._given.patterns if self._given else [*self.model.lay_out(self.solution)]


MaterialPlans = tuple[_MaterialPlan, ...]


class _PartState(NamedTuple):
    """The state of one material's search."""

    shown: tuple[Any, int] | None
    solution: Any
    bound: int | None
    infeasible: bool
    message: str
    work: float
    checks: int
    ended: bool


def _charge(whole: Clock, before: _PartState, after: _PartState) -> None:
    """Count a material's turn for the whole order."""
    whole.work += after.work - before.work
    whole.checks += after.checks - before.checks


class _Part:
    """One material's search, which has its turns in the scheduler's thread unless it is given a lane."""

    def __init__(self, model: Model[Any]) -> None:
        self.model, self._clock = model, model.incumbent.clock
        self.stack = Suspendable(self._clock, model.run)
        self.lane: Lane | None = None
        self.started = False
        self.reported: _PartState | None = None
        """In a lane, this is its state after the last turn whose news was taken in. The search itself may be ahead."""
        self._granted = 0.0

    @property
    def standing(self) -> _PartState:
        return self.reported or self.look()

    def look(self) -> _PartState:
        """Return the search's present state. No turn may be running in another thread."""
        own = self.model.incumbent
        return _PartState(
            own.shown,
            own.solution,
            own.bound,
            own.infeasible,
            own.message,
            self._clock.work,
            self._clock.checks,
            self.stack.ended,
        )

    def move_to(self, lane: Lane) -> None:
        """Have all turns in this lane. The search must not have begun."""
        self.lane, self.reported, self._granted = lane, self.look(), self._clock.work
        lane.stacks.append(self.stack)

    def take_turn(self, lanes: Lanes, threads: int, whole: Clock) -> None:
        """Have a turn with so many threads, or hand it out. Its work is added to the `whole` order's."""
        self.started = True
        if self.lane is None:
            before = self.look()
            after = self._search(before.work + _TURN, threads)
            _charge(whole, before, after)
            lanes.count(after.work - before.work)
        else:
            self._granted += _TURN  # a turn that overruns shortens the next
            lanes.post(self.lane, partial(self._search, self._granted, threads), partial(self._take_in, whole))
            lanes.count(_TURN)

    def _search(self, until: float, threads: int) -> _PartState:
        def due() -> bool:
            return self._clock.work >= until or (self.lane is not None and self.lane.closing)

        if not due() and not self.stack.ended:
            self._clock.threads = threads
            self.stack.advance(due)
        return self.look()

    def _take_in(self, whole: Clock, standing: _PartState) -> None:
        _charge(whole, self.standing, standing)
        self.reported = standing


class Materials(Model[MaterialPlans]):
    """Runs a model for each material, and reports their sums once every one has a plan."""

    def __init__(self, make: Maker, order: Order, clock: Clock, before: Outcome | None) -> None:
        super().__init__(clock)
        plans = plans_by_material(before.plan) if before else {}
        self._parts: dict[str, _Part] = {}
        for material, part in split(order, before.plan if before else None).items():
            own = None
            if before is not None:
                plan = plans.get(material, Plan([]))
                own = before._replace(plan=plan, part=len(plan.patterns) / max(1, len(before.plan.patterns)))
            self._parts[material] = _Part(make(part, Clock(clock.session), own))
        self._shares: dict[str, _MaterialPlan] = {}
        self._news_due = 0.0
        self._lanes = Lanes(clock.session)

    def begin(self) -> None:
        for part in self._parts.values():
            part.model.begin()
        self.catch_up()

    def first_plan(self, *, provisional: bool = False) -> None:
        for part in self._parts.values():
            part.model.first_plan(provisional=provisional)
        self.catch_up()

    def search(self) -> None:
        clock = self.incumbent.clock
        self._news_due = clock.work + _PATTERN_WORK * sum(len(share.solution) for share in self._shares.values())
        began, parts = clock.work, [*self._parts.values()]
        try:
            with self._lanes:
                while parts := [part for part in parts if not part.standing.ended]:
                    self._go_round(parts, began)
        finally:
            for part in parts:
                part.stack.close()

    def _go_round(self, parts: list[_Part], began: float) -> None:
        """Give each of these materials a turn. Where they cannot fill the threads, each spreads over several."""
        clock, lanes = self.incumbent.clock, self._lanes
        loads = Counter(part.lane for part in parts if part.started)
        threads_each = math.ceil(clock.threads / (len(loads) or len(parts)))
        for part in parts:
            is_new = not part.started
            if is_new and clock.threads > 1 and (lane := self._lane_for_another(loads)) is not None:
                part.move_to(lane)
            part.take_turn(lanes, threads_each, clock)
            lanes.take_in(lag_after(clock.work - began, clock.threads) if is_mostly_in_kernels(clock) else 0)
            loads[part.lane] += is_new and not part.standing.ended
            if clock.work >= self._news_due:
                self.catch_up()
            self.incumbent.check()

    def _lane_for_another(self, loads: Counter[Lane | None]) -> Lane | None:
        """Return the lane with the fewest open materials, or a new one. None stands for the scheduler's own thread."""
        lanes = self._lanes.opened
        emptiest = min([None, *lanes], key=lambda lane: loads[lane])
        may_open = len(lanes) < _LANES_PER_THREAD * self.incumbent.clock.threads
        return self._lanes.open() if loads[emptiest] and may_open else emptiest

    def catch_up(self) -> None:
        incumbent, changed = self.incumbent, False
        standings = {material: part.standing for material, part in self._parts.items()}
        for material, own in standings.items():
            if own.infeasible and not incumbent.infeasible:
                which = f"Material {brief(material)}" if material else "The items without a material"
                incumbent.exhaust(f"{which}: {own.message}" if own.message else f"{which} cannot be cut.")
            known = self._shares.get(material)
            if own.shown is not None and (known is None or known.solution is not own.shown[0]):
                self._shares[material], changed = _MaterialPlan(self._parts[material].model, *own.shown), True
        bounds = [own.bound for own in standings.values() if own.bound is not None]
        if incumbent.infeasible:
            return
        if len(self._shares) == len(self._parts):
            shares = tuple(self._shares[material] for material in self._parts)
            kept = all(share.solution is own.solution for share, own in zip(shares, standings.values(), strict=True))
            with suppress(Halt):  # a plan of thousands of patterns that came too late to be verified
                if changed:
                    (incumbent.offer if kept else incumbent.preview)(shares, self.measure(shares))
                elif kept:
                    incumbent.release()
            patterns = sum(len(share.solution) for share in shares)
            self._news_due = incumbent.clock.work + _PATTERN_WORK * patterns
        if len(bounds) == len(self._parts):
            incumbent.raise_bound(sum(bounds))

    def adopt(self, plan: Plan, value: int | None = None) -> None:
        """Each material keeps its patterns as they are, unless something strictly better is found for it."""
        self._lanes.take_in(lag=0)  # no material may be searching meanwhile
        shares = self.read(plan)
        self.incumbent.offer(shares, self.measure(shares) if value is None else value)
        is_as_read = value in (None, self.measure(shares))  # else its runs are split, and it gains by a new layout
        for (material, part), share in zip(self._parts.items(), shares, strict=True):
            incumbent = share.model.incumbent
            is_kept = incumbent.offer(share.solution, share.value)
            if is_kept and is_as_read and incumbent.shown and incumbent.shown[0] is share.solution:
                self._shares[material] = share
            part.reported = part.reported and part.look()

    def measure(self, solution: MaterialPlans) -> int:
        return sum(share.value for share in solution)

    def lay_out(self, solution: MaterialPlans) -> Iterator[Pattern]:
        return (pattern for share in solution for pattern in share.patterns)

    def read(self, plan: Plan) -> MaterialPlans:
        plans, shares = plans_by_material(plan), []
        for material, part in self._parts.items():
            solution = part.model.read(own := plans.get(material, Plan([])))
            shares.append(_MaterialPlan(part.model, solution, part.model.measure(solution), own))
        return tuple(shares)


def plans_by_material(plan: Plan) -> dict[str, Plan]:
    """Return the patterns of each material that has any."""
    patterns = defaultdict(list)
    for pattern in plan.patterns:
        patterns[pattern.material].append(pattern)
    return {material: Plan(own) for material, own in patterns.items()}
