"""An order of several materials: each is searched apart, in turns, and value and bound are the sums."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import suppress
from functools import cached_property
from typing import Any

from .._fields import brief
from .._order import LinearOrder, Order, ties_materials
from .._plan import Pattern, Plan
from .._search.clock import Clock, Halt
from .._search.suspend import Suspendable
from .model import Model, Outcome

_TURN = 20_000
"""A material's turn lasts this work. Shorter turns are fairer to the easy ones, and cost more switches."""
_PATTERN_WORK = 400
"""News waits this work for each pattern of the plan, so that verifying it takes about a tenth of the time."""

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
    parts = {}
    for material, own in items.items():
        places = {*stocks[""], *stocks[material]}
        if len(places) == 1 < len(order.stocks):
            places.add(int(0 in places))
        parts[material] = order.model_copy(
            update={"items": (*own,), "stocks": (*(order.stocks[k] for k in sorted(places)),)}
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


class Materials(Model[MaterialPlans]):
    """Runs a model for each material, and reports their sums once every one has a plan."""

    def __init__(self, make: Maker, order: Order, clock: Clock, before: Outcome | None) -> None:
        super().__init__(clock)
        plans = plans_by_material(before.plan) if before else {}
        self._parts: dict[str, Model[Any]] = {}
        for material, part in split(order, before.plan if before else None).items():
            own = None
            if before is not None:
                plan = plans.get(material, Plan([]))
                own = before._replace(plan=plan, part=len(plan.patterns) / max(1, len(before.plan.patterns)))
            self._parts[material] = make(part, Clock(clock.session), own)
        self._shares: dict[str, _MaterialPlan] = {}
        self._news_due = 0.0

    def begin(self) -> None:
        for part in self._parts.values():
            part.begin()
        self.catch_up()

    def first_plan(self, *, provisional: bool = False) -> None:
        for part in self._parts.values():
            part.first_plan(provisional=provisional)
        self.catch_up()

    def search(self) -> None:
        clock = self.incumbent.clock
        self._news_due = clock.work + _PATTERN_WORK * sum(len(share.solution) for share in self._shares.values())
        searches = [
            (part.incumbent.clock, Suspendable(part.incumbent.clock, part.run)) for part in self._parts.values()
        ]
        try:
            while searches := [(own, search) for own, search in searches if not search.ended]:
                for own, search in searches:
                    began = own.work
                    search.advance(lambda own=own, end=began + _TURN: own.work >= end)  # type: ignore[misc]
                    clock.work += own.work - began
                    if clock.work >= self._news_due:
                        self.catch_up()
                    self.incumbent.check()
        finally:
            for _, search in searches:
                search.close()

    def catch_up(self) -> None:
        incumbent, changed = self.incumbent, False
        for material, part in self._parts.items():
            if part.incumbent.infeasible and not incumbent.infeasible:
                which = f"Material {brief(material)}" if material else "The items without a material"
                incumbent.exhaust(
                    f"{which}: {part.incumbent.message}" if part.incumbent.message else f"{which} cannot be cut."
                )
            known = self._shares.get(material)
            if part.incumbent.shown is not None and (known is None or known.solution is not part.incumbent.shown[0]):
                self._shares[material], changed = _MaterialPlan(part, *part.incumbent.shown), True
        bounds = [part.incumbent.bound for part in self._parts.values() if part.incumbent.bound is not None]
        if incumbent.infeasible:
            return
        if len(self._shares) == len(self._parts):
            shares = tuple(self._shares[material] for material in self._parts)
            kept = all(share.solution is share.model.incumbent.solution for share in shares)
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
        shares = self.read(plan)
        self.incumbent.offer(shares, self.measure(shares) if value is None else value)
        for material, share in zip(self._parts, shares, strict=True):
            incumbent = share.model.incumbent
            if (
                incumbent.offer(share.solution, share.value)
                and incumbent.shown
                and incumbent.shown[0] is share.solution
            ):
                self._shares[material] = share

    def measure(self, solution: MaterialPlans) -> int:
        return sum(share.value for share in solution)

    def lay_out(self, solution: MaterialPlans) -> Iterator[Pattern]:
        return (pattern for share in solution for pattern in share.patterns)

    def read(self, plan: Plan) -> MaterialPlans:
        plans, shares = plans_by_material(plan), []
        for material, part in self._parts.items():
            solution = part.read(own := plans.get(material, Plan([])))
            shares.append(_MaterialPlan(part, solution, part.measure(solution), own))
        return tuple(shares)


def plans_by_material(plan: Plan) -> dict[str, Plan]:
    """Return the patterns of each material that has any."""
    patterns = defaultdict(list)
    for pattern in plan.patterns:
        patterns[pattern.material].append(pattern)
    return {material: Plan(own) for material, own in patterns.items()}
