"""Check a plan against its order in exact arithmetic, and add it up. It shares nothing with the search."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ._errors import PlanError
from ._exact import MICRO, micro
from ._fields import brief
from ._order import (
    LinearOrder,
    Order,
    SheetOrder,
    item_value,
    least,
    machines_of,
    most,
    sides_of,
    stock_cost,
    weighs_runs,
)
from ._pattern_check import PatternChecker
from ._pattern_check import pieces_of as pieces_of
from ._plan import MachineTotals, Offcut, Pattern, PlanLike, SheetPattern, Totals, parse_plan
from ._running import (
    Step,
    cycles_of,
    knife_moves,
    most_open,
    places_needed,
    runs_in,
    stack_of,
    started_stacks,
)


class Audit(NamedTuple):
    """A sound plan's totals, and its exact value under each objective, in millionths. Lower is better."""

    totals: Totals
    values: dict[str, int]


class Tally(NamedTuple):
    """What some sound patterns add up to, whether or not they meet the order."""

    made: Counter[str]
    used: Counter[str]
    offcuts: Counter[tuple[str, str, int, int]]
    """By material, stock, length and width."""
    made_on: dict[str, Counter[str]]
    """By machine: the pieces made. Empty if the order names no machine."""
    steps: list[Step]
    """There is one for each pattern."""


class _RunningTotals(NamedTuple):
    """The totals of one machine that follow from its steps."""

    setups: int
    cycles: int
    open_stacks: int
    knife_moves: int


def verify(order: Order, plan: PlanLike) -> Totals:
    """Check that `plan` can be cut and meets `order`. Returns its totals, or raises `PlanError`."""
    return Verifier(order).audit(parse_plan(plan).patterns).totals


class Verifier(PatternChecker):
    """Checks the plans of one order."""

    def __init__(self, order: Order, *, as_history: bool = False) -> None:
        super().__init__(order, as_history=as_history)
        self._priorities = {item.id: item.priority for item in order.items if item.priority}
        self._sides = {stock.id: sides_of(stock) for stock in order.stocks}
        self._machines = machines_of(order)
        self._stacks = {item.id: stack for item in order.items if (stack := stack_of(item)) is not None}
        self._keeps_runs = order.max_open is not None or weighs_runs(order)

    def audit(self, patterns: Iterable[Pattern]) -> Audit:
        """Check patterns in this running order, and return what they come to."""
        tally = self.tally(patterns)
        return self.add_up(tally, tally.steps)

    def add_up(self, tally: Tally, steps: Sequence[Step]) -> Audit:
        """Check the tally of a whole plan whose steps run in this order, and return what it comes to."""
        order, made, used = self._order, tally.made, tally.used
        self._check_limits(made, used)
        running = {machine: self._run_through(own) for machine, own in self.by_machine(steps).items()}
        cost, loss = self._cost(used), self._loss(made, used)
        optional = [item for item in order.items if item.shortage_cost is not None]
        short = {item.id: item.quantity - made[item.id] for item in optional if made[item.id] < item.quantity}
        shortage = sum(micro(item.shortage_cost or 0) * short.get(item.id, 0) for item in optional)
        worth = 0
        if isinstance(order, SheetOrder) and order.objective == "value":
            worth = sum(item_value(item) * made[item.id] for item in order.items if made[item.id])
        setups, cycles = sum(one.setups for one in running.values()), sum(one.cycles for one in running.values())
        totals = Totals(
            stocks_used=used.total(),
            cost=cost / MICRO,
            trim_loss=loss / MICRO**2,
            setups=setups,
            made={name: made[name] for name in self._items},
            short=short,
            offcuts=offcuts_of(tally),
            lists_rest=bool(optional) or order.min_offcut is not None,
            machines=[self._machine_totals(machine, tally, running[machine]) for machine in self._machines],
            cycles=cycles,
            open_stacks=max(one.open_stacks for one in running.values()),
            knife_moves=sum(one.knife_moves for one in running.values()) if order.kind == "linear" else None,
        )
        work = cycles * micro(order.cycle_cost) + (setups * micro(order.setup_cost) if order.kind == "linear" else 0)
        priced = {"cost": cost + shortage + work, "trim": loss // MICRO + work}
        return Audit(totals, {**priced, "setups": setups * MICRO, "value": -worth})

    def by_machine(self, steps: Iterable[Step]) -> dict[str, list[Step]]:
        """Return each machine's steps in their order. An order that names no machine has one, called ""."""
        machines: dict[str, list[Step]] = {machine: [] for machine in self._machines or [""]}
        for step in steps:
            machines[self._stocks[step.stock].machine].append(step)
        return machines

    def priority(self, pattern: Pattern) -> int:
        """Return the priority of a pattern's most urgent piece."""
        return max(self._priorities.get(item, 0) for item, _ in pieces_of(pattern)) if self._priorities else 0

    def by_priority(self, steps: Iterable[Step]) -> list[Step]:
        """Sort steps machine by machine: on each the most urgent first, and otherwise in their order.

        Where a rule or a price depends on the runs, each moves as a whole.
        """
        ordered = []
        for own in self.by_machine(steps).values():
            if self._keeps_runs:
                ordered += [step for run in sorted(runs_in(own), key=lambda run: -run.priority) for step in run.steps]
            else:
                ordered += sorted(own, key=lambda step: -step.priority)
        return ordered

    def _run_through(self, steps: Sequence[Step]) -> _RunningTotals:
        """Check one machine's runs and stacks."""
        order, cycles = self._order, 0
        runs = runs_in(steps) if self._keeps_runs else []
        for run in runs:
            stock, length, where = self._stocks[run.stock], run.length, f"patterns[{run.steps[0].place}]"
            if length < stock.min_run:
                raise PlanError(f"its run cuts {length}, under min_run {stock.min_run}", where)
            if length % stock.run_multiple:
                raise PlanError(f"its run cuts {length}, which is no multiple of {stock.run_multiple}", where)
            cycles += cycles_of(length, stock.book)
        for step, places in places_needed(runs, started_stacks(order)) if order.max_open else ():
            if places > (order.max_open or 0):
                reason = f"{places} stacks are open during it, but max_open is {order.max_open}"
                raise PlanError(reason, f"patterns[{step.place}]")
        cycles = cycles if self._keeps_runs else sum([step.times for step in steps])
        return _RunningTotals(len({step.setting for step in steps}), cycles, most_open(steps), knife_moves(steps))

    def _cost(self, used: Mapping[str, int]) -> int:
        return sum(count * stock_cost(self._order, self._stocks[name]) for name, count in used.items())

    def _loss(self, made: Mapping[str, int], used: Mapping[str, int]) -> int:
        """Return the stock's length or area less that of the pieces, in millionths squared."""
        whole = sum(count * math.prod(self._sides[name]) for name, count in used.items())
        return whole - sum(count * math.prod(self._sizes[name]) for name, count in made.items())

    def _machine_totals(self, machine: str, tally: Tally, running: _RunningTotals) -> MachineTotals:
        """Return one machine's totals. Their counts are sorted by id, as they are when they come through protobuf."""
        made = dict(sorted(tally.made_on[machine].items()))
        used = {name: count for name, count in sorted(tally.used.items()) if self._stocks[name].machine == machine}
        return MachineTotals(
            machine=machine,
            stocks_used=sum(used.values()),
            cost=self._cost(used) / MICRO,
            trim_loss=self._loss(made, used) / MICRO**2,
            setups=running.setups,
            made=made,
            used=used,
            cycles=running.cycles,
            open_stacks=running.open_stacks,
            knife_moves=running.knife_moves if self._order.kind == "linear" else None,
        )

    def _check_limits(self, made: Counter[str], used: Counter[str]) -> None:
        order, total = self._order, used.total()
        for item in order.items:
            if not (low := least(order, item)) <= made[item.id] <= most(item):
                ordered = f"{low} to {most(item)}" if low < most(item) else str(low)
                raise PlanError(f"{made[item.id]} of {brief(item.id)} are cut, but {ordered} are ordered")
        for name, count in used.items():
            if (available := self._stocks[name].available) is not None and count > available:
                raise PlanError(f"{count} of stock {brief(name)} are cut, but {available} are available")
        if isinstance(order, LinearOrder):
            if total < (order.min_stocks or 0):
                raise PlanError(f"{total} stocks are cut, but min_stocks is {order.min_stocks}")
            if order.max_stocks is not None and total > order.max_stocks:
                raise PlanError(f"{total} stocks are cut, but max_stocks is {order.max_stocks}")
        elif order.objective == "value" and total > 1:
            raise PlanError(f"{total} sheets are cut, but the `value` objective cuts one")

    def tally(self, patterns: Iterable[Pattern]) -> Tally:
        """Check each pattern on its own, and add them up."""
        made = dict.fromkeys(self._items, 0)
        used, offcuts, steps = Counter[str](), Counter[tuple[str, str, int, int]](), []
        made_on = {machine: Counter[str]() for machine in self._machines}
        for place, pattern in enumerate(patterns):
            try:
                material, setting, kept, knives = self.check(pattern)
            except PlanError as error:
                raise PlanError(error.reason, f"patterns[{place}]") from None
            pieces = pieces_of(pattern)
            stock, times = pattern.stock, pattern.count
            stacks = frozenset([self._stacks[item] for item, _ in pieces if item in self._stacks])
            steps.append(Step(place, stock, (stock, material, setting), times, self.priority(pattern), stacks, knives))
            used[stock] += times
            for item, count in pieces:
                made[item] += count * times
                if made_on:
                    made_on[self._stocks[stock].machine][item] += count * times
            for rest in kept:
                turned = isinstance(pattern, SheetPattern) and pattern.first_cut == "width"
                length, width = (rest.depth, rest.extent) if turned else (rest.extent, rest.depth)
                offcuts[material, stock, length, width] += rest.repeat * times
        return Tally(Counter(made), used, offcuts, made_on, steps)


def offcuts_of(tally: Tally) -> list[Offcut]:
    keys = sorted(tally.offcuts, key=lambda key: (key[0], -key[2] * (key[3] or 1), key))
    return [
        Offcut(stock=stock, material=material, length=length / MICRO, width=width / MICRO or None, count=count)
        for material, stock, length, width in keys
        for count in [tally.offcuts[material, stock, length, width]]
    ]
