"""The complete search for small orders: a shortest path (A*) through the states of the machines, a stock at a time.

The machines run one after another. A state has what is made and used, the stacks that are open or closed on the present
machine, and the run that is under way. A stack is closed only when a pattern needs its place, and then gets no more
pieces on that machine. A run states its priority when it begins, and must hold so urgent a piece before it ends.

The estimate for the rest gives each piece a worth, such that no listed pattern holds more worth than its stock costs.
It never overestimates, so the least sum among the open states is a bound. All of it is in exact integers.
"""

import heapq
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, count
from typing import NamedTuple

from ..._exact import MICRO
from ..._order import most, sides_of, weighs_runs
from ..._search.incumbent import Bounds
from ..._verify import Verifier
from .model import NO_STACK, CappedOrder, PlannedRun


@dataclass(frozen=True)
class SequenceSearchTuning:
    """Which orders count as small."""

    most_items: int = 14
    """With more items the search is not tried. More prove a few more orders, and take work from all others."""
    most_patterns: int = 3000
    """Nor is it with more patterns than this."""
    most_states: int = 400_000
    """It gives up at so many states, which take about 500 bytes each."""


TUNING = SequenceSearchTuning()

_ANY_PRIORITY = 2**62
_STATE_WORK = 8
_TRY_WORK = 0.7
"""Trying a pattern takes this work, and reaching a state the other."""


class _RunSoFar(NamedTuple):
    setting: Hashable
    stock: int
    length: int
    """This is 0 where lengths do not matter."""
    has_urgent_piece: bool


class _State(NamedTuple):
    made: tuple[int, ...]
    used: tuple[int, ...]
    """This counts only the stocks whose number matters."""
    machine: int
    opened: frozenset[int]
    closed: frozenset[int]
    priority: int
    """No later run on this machine may be more urgent."""
    run: _RunSoFar | None
    """This is None at a machine's start, and wherever it does not matter which patterns form a run."""
    settings: frozenset[Hashable]
    """These have been paid for."""
    cost: int
    """This is 0 unless the fewest settings are sought, and is then held against their limit on cost."""


class _Choice(NamedTuple):
    """A listed pattern."""

    run: PlannedRun
    setting: Hashable
    stacks: frozenset[int]
    priority: int
    cost: int
    """This is its stock's price less the rewards for its pieces."""


class SequenceSearch:
    """Searches every running order of the listed patterns. `Criteria` explains the `cost_limit`."""

    def __init__(
        self,
        capped: CappedOrder,
        listed: Sequence[PlannedRun],
        bounds: Bounds,
        offer: Callable[[Sequence[PlannedRun]], bool],
        cost_limit: Callable[[], float] | None,
    ) -> None:
        order = capped.order
        self._capped, self._bounds, self._offer, self._cost_limit = capped, bounds, offer, cost_limit
        self._most = [*map(most, order.items)]
        self._choices: list[list[_Choice]] = [[] for _ in range(max(capped.machines) + 1)]
        """These go by machine."""
        self._priorities: dict[Hashable, set[int]] = {}
        """A run of each setting can have these priorities."""
        for run, step in zip(listed, Verifier(order).tally(map(capped.lay_out, listed)).steps, strict=True):
            stacks = frozenset(capped.stacks[item] for item, _ in run.pieces) - {NO_STACK}
            cost = capped.prices[run.stock] - sum(capped.rewards[item] * n for item, n in run.pieces)
            self._choices[capped.machines[run.stock]].append(_Choice(run, step.setting, stacks, step.priority, cost))
            self._priorities.setdefault(step.setting, set()).add(step.priority)
        self._lengths_matter = weighs_runs(order)
        self._runs_matter = self._lengths_matter or any(len(own) > 1 for own in self._priorities.values())
        self._setting_price = MICRO if cost_limit else capped.setup_price
        counts_all = capped.min_stocks or capped.max_stocks is not None
        self._is_counted = [bool(counts_all or stock.available) for stock in order.stocks]
        self._members = [
            [k for k, own in enumerate(capped.stacks) if own == stack] for stack in range(capped.stack_count)
        ]
        self._worths = _safe_worths(capped, listed)
        self._rest = cache(self._least_for_item)
        prices = [*capped.prices, *capped.rewards, *capped.shortages, capped.cycle_price, capped.setup_price]
        self._step = MICRO if cost_limit else math.gcd(*prices) or 1

    def run(self) -> None:
        """Search until a plan is proved best, or there are too many states."""
        bounds, nothing, serial = self._bounds, frozenset[int](), count()
        made, used = (0,) * len(self._most), (0,) * len(self._is_counted)
        start = _State(made, used, 0, nothing, nothing, _ANY_PRIORITY, None, frozenset(), 0)
        reached: dict[_State, tuple[int, _State | None, PlannedRun | None]] = {start: (0, None, None)}
        waiting = [(self._estimate(start, 0), 0, next(serial), 0, start)]
        while waiting and bounds.improves(waiting[0][0]):
            least, _, _, value, state = heapq.heappop(waiting)
            bounds.raise_bound(least)
            bounds.check()
            if len(reached) > TUNING.most_states:
                return
            if value > reached[state][0]:
                continue
            final = self._final_value(state, value)
            if final is not None and bounds.improves(final) and not self._offer(_path_to(state, reached)):
                raise RuntimeError("cutcore misjudged a running order; please report this order")
            bounds.clock.work += _TRY_WORK * len(self._choices[state.machine])
            for after, added, run in self._successors(state):
                bounds.clock.work += _STATE_WORK
                if after in reached and reached[after][0] <= value + added:
                    continue
                estimate = max(least, self._estimate(after, value + added))
                if bounds.improves(estimate) and self._can_pay(after):
                    reached[after] = value + added, state, run
                    heapq.heappush(waiting, (estimate, -sum(after.made), next(serial), value + added, after))
        bounds.exhaust()

    def _least_for_item(self, item: int, made: int) -> int:
        """Return the least that an item's further pieces and shortage can add to the cost."""
        capped = self._capped
        short, net = max(0, capped.order.items[item].quantity - made), self._worths[item] - capped.rewards[item]
        amounts = max(0, capped.required[item] - made), short, self._most[item] - made
        return min(net * pieces + capped.shortages[item] * max(0, short - pieces) for pieces in amounts)

    def _estimate(self, state: _State, value: int) -> int:
        """Return a bound on the value of the plans that pass through a state, which was reached at this value."""
        if self._cost_limit:
            return value
        return -(-(value + sum(map(self._rest, count(), state.made))) // self._step) * self._step

    def _can_pay(self, state: _State) -> bool:
        return not self._cost_limit or state.cost + sum(map(self._rest, count(), state.made)) <= self._cost_limit()

    def _final_value(self, state: _State, value: int) -> int | None:
        """Return the value of the plan that ends in this state, or None if none may."""
        capped = self._capped
        if any(map(int.__lt__, state.made, capped.required)) or sum(state.used) < (capped.min_stocks or 0):
            return None
        short = (max(0, item.quantity - made) for item, made in zip(capped.order.items, state.made, strict=True))
        shortage = sum(map(int.__mul__, short, capped.shortages))
        if not self._may_end(state.run) or (self._cost_limit and state.cost + shortage > self._cost_limit()):
            return None
        return value if self._cost_limit else value + shortage

    def _may_end(self, run: _RunSoFar | None) -> bool:
        if run is None:
            return True
        stock = self._capped.order.stocks[run.stock]
        is_allowed = not self._lengths_matter or (run.length >= stock.min_run and run.length % stock.run_multiple == 0)
        return run.has_urgent_piece and is_allowed

    def _successors(self, state: _State) -> Iterator[tuple[_State, int, PlannedRun | None]]:
        """Yield each next state, what it adds to the value, and the stock that is cut on the way."""
        capped, may_end, nothing = self._capped, self._may_end(state.run), frozenset[int]()
        if may_end and state.machine + 1 < len(self._choices):
            fresh = state._replace(opened=nothing, closed=nothing, priority=_ANY_PRIORITY, run=None)
            yield fresh._replace(machine=state.machine + 1), 0, None
        if capped.max_stocks is not None and sum(state.used) >= capped.max_stocks:
            return
        for choice in self._choices[state.machine]:
            number, _, pieces, _ = choice.run
            goes_on = state.run is not None and state.run.setting == choice.setting
            if (
                choice.priority > state.priority
                or not (goes_on or may_end)
                or not choice.stacks.isdisjoint(state.closed)
            ):
                continue
            on_hand = capped.order.stocks[number].available
            if all(state.made[item] + n <= self._most[item] for item, n in pieces) and state.used[number] != on_hand:
                yield from self._after_cutting(state, choice, goes_on)

    def _after_cutting(self, state: _State, choice: _Choice, goes_on: bool) -> Iterator[tuple[_State, int, PlannedRun]]:
        capped, number = self._capped, choice.run.stock
        made, used = [*state.made], [*state.used]
        for item, pieces in choice.run.pieces:
            made[item] += pieces
        used[number] += self._is_counted[number]
        before = state.run.length if state.run and goes_on else 0
        cost = choice.cost + capped.cycle_price * (before % capped.order.stocks[number].book == 0)
        is_paid = not self._setting_price or choice.setting in state.settings
        settings = state.settings if is_paid else state.settings | {choice.setting}
        added = (0 if self._cost_limit else cost) + (0 if is_paid else self._setting_price)
        total = state.cost + cost if self._cost_limit else 0
        finished = {stack for stack in choice.stacks if all(made[k] == self._most[k] for k in self._members[stack])}
        possible = [level for level in self._priorities[choice.setting] if choice.priority <= level <= state.priority]
        for priority in [state.priority] if goes_on else sorted(possible):
            is_urgent = choice.priority == priority or (
                goes_on and state.run is not None and state.run.has_urgent_piece
            )
            length = (before + 1) * self._lengths_matter
            run = _RunSoFar(choice.setting, number, length, is_urgent) if self._runs_matter else None
            for closing in self._ways_to_make_room(state, choice, priority):
                opened, closed = (state.opened | choice.stacks) - closing - finished, state.closed | closing
                yield (
                    _State((*made,), (*used,), state.machine, opened, closed, priority, run, settings, total),
                    added,
                    choice.run,
                )

    def _ways_to_make_room(self, state: _State, choice: _Choice, priority: int) -> Iterator[frozenset[int]]:
        """Yield each smallest set of stacks that must close, so that a pattern finds places for its own."""
        capped, known = self._capped, state.opened | state.closed | choice.stacks
        others, waiting = [*state.opened - choice.stacks], []
        if choice.stacks - state.opened - capped.started.keys():
            waiting = [stack for stack, urgency in capped.started.items() if urgency >= priority and stack not in known]
            waiting = [stack for stack in waiting if any(state.made[k] < self._most[k] for k in self._members[stack])]
        excess = len(others) + len(waiting) + len(choice.stacks) - capped.cap
        if excess <= 0:
            yield frozenset()
            return
        has_later_machine = state.machine + 1 < len(self._choices)
        may_close = [
            stack
            for stack in sorted(others + waiting)
            if has_later_machine or all(state.made[k] >= capped.required[k] for k in self._members[stack])
        ]
        yield from map(frozenset, combinations(may_close, excess))


def _safe_worths(capped: CappedOrder, patterns: Sequence[PlannedRun]) -> list[int]:
    """Return a worth for each piece, such that no pattern holds more than its stock costs.

    They begin in proportion to the sizes. Then each, from the largest on, rises as far as its patterns allow.
    """
    sizes = [math.prod(side + capped.kerf * (side > 1) for side in sides_of(item)) for item in capped.order.items]
    rates = (Fraction(capped.prices[run.stock], sum(sizes[item] * n for item, n in run.pieces)) for run in patterns)
    rate = min(rates, default=Fraction(0))
    worths = [math.floor(size * rate) for size in sizes]
    spare = [capped.prices[run.stock] - sum(worths[item] * n for item, n in run.pieces) for run in patterns]
    for item in sorted(range(len(sizes)), key=lambda item: -sizes[item]):
        holders = [(k, n) for k, run in enumerate(patterns) for own, n in run.pieces if own == item]
        rise = min((spare[k] // n for k, n in holders), default=0)
        worths[item] += rise
        for k, n in holders:
            spare[k] -= rise * n
    return worths


def _path_to(state: _State, reached: dict[_State, tuple[int, _State | None, PlannedRun | None]]) -> list[PlannedRun]:
    """Return the runs that lead to a state. Equal patterns that follow each other are joined."""
    runs: list[PlannedRun] = []
    _, before, run = reached[state]
    while before is not None:
        if run is not None and runs and (runs[-1].stock, runs[-1].pieces) == (run.stock, run.pieces):
            runs[-1] = run._replace(times=runs[-1].times + 1)
        elif run is not None:
            runs.append(run)
        _, before, run = reached[before]
    return runs[::-1]
