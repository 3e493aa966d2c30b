"""The optimum under a cap on stacks: try every sequence of patterns, one stock at a time and machine after machine.

What depends on the future is guessed, and the rest of the sequence is held to the guess: which stacks are complete,
which started stacks a machine will serve, and how urgent a run will be. Two runs of one setting may follow each other,
since the run that they really form keeps every rule that they keep, and costs no more.
"""

import math
from functools import cache
from itertools import combinations
from typing import NamedTuple

from .ranks import Ranks
from .settings import settings_on, slots_of, yields_of
from .terms import allows_run, cycles_of, machine_of, stack_of, started_stacks, weighs_runs


class _Pattern(NamedTuple):
    counts: tuple
    stacks: frozenset
    priority: int


class _Setting(NamedTuple):
    stock: int
    patterns: list


class _Progress(NamedTuple):
    """What all machines have done so far."""

    made: tuple
    on_hand: tuple
    used: int
    """This stays 0 unless the number of stocks is limited."""
    paid: frozenset
    """These settings have been paid for, and could come back."""


class _Floor(NamedTuple):
    """The stacks of the machine at work. Those that can take no further piece are forgotten."""

    standing: frozenset
    closed: frozenset
    waiting: frozenset
    """These were started before the plan, and have had no piece yet."""


class _Search:
    """`machine`, `_between_runs` and `_in_run` each return the least rank that the rest of a plan can add."""

    def __init__(self, order):
        self.ranks, self._stocks = Ranks(order), order["stocks"]
        self._cap, self._started = order.get("max_open", math.inf), started_stacks(order)
        self._stacks = [stack_of(item) for item in order["items"]]
        self._priorities = [item.get("priority", 0) for item in order["items"]]
        self._joins_runs = weighs_runs(order) or len(set(self._priorities)) > 1
        self._machines = [*dict.fromkeys(map(machine_of, self._stocks))]
        self._settings, slots = [], slots_of(order)
        for index, stock in enumerate(self._stocks):
            for setting in settings_on(order, stock, slots):
                patterns = map(self._pattern, yields_of(order, slots, setting))
                self._settings.append(_Setting(index, [one for one in patterns if len(one.stacks) <= self._cap]))
        for memoised in ("machine", "_between_runs", "_in_run", "_options", "_unfinished", "_owed", "_floors"):
            setattr(self, memoised, cache(getattr(self, memoised)))

    def _pattern(self, counts):
        held = [index for index, n in enumerate(counts) if n]
        stacks = frozenset(self._stacks[index] for index in held) - {None}
        return _Pattern(counts, stacks, max(self._priorities[index] for index in held))

    def _options(self, made):
        """Return, by setting, the patterns that may still be cut, each with the pieces made after it."""
        options = {}
        for index, setting in enumerate(self._settings):
            for pattern in setting.patterns:
                after = tuple(map(int.__add__, made, pattern.counts))
                if all(map(int.__le__, after, self.ranks.most)):
                    options.setdefault(index, []).append((pattern, after))
        return options

    def _unfinished(self, made):
        """Return the stacks that can take another piece."""
        return frozenset(stack for stack, n, most in zip(self._stacks, made, self.ranks.most, strict=True) if n < most)

    def _owed(self, made):
        """Return the stacks that must get another piece, and the highest priority of such a piece."""
        owed = [index for index, n in enumerate(made) if n < self.ranks.least[index]]
        return {self._stacks[k] for k in owed}, max((self._priorities[k] for k in owed), default=-math.inf)

    def _floors(self, floor, stacks, priority, unfinished):
        """Return each floor that a pattern with these stacks can leave, if it closes just enough others for room."""
        if stacks & floor.closed:
            return []
        standing, waiting = floor.standing | stacks, floor.waiting - stacks
        places = len(standing)
        if stacks - floor.standing - floor.waiting:
            places += sum(self._started[stack] >= priority for stack in waiting)
        return [
            _Floor(standing.difference(done) & unfinished, floor.closed.union(done) & unfinished, waiting)
            for done in combinations(standing - stacks, max(0, places - self._cap))
        ]

    def machine(self, progress, machine):
        """Begin this machine's sequence, or end the plan after the last machine."""
        if machine == len(self._machines):
            return self.ranks.ending(progress.made, progress.used)
        started = self._unfinished(progress.made).intersection(self._started)
        choices = [frozenset(served) for n in range(len(started) + 1) for served in combinations(started, n)]
        floors = [_Floor(frozenset(), started - served, served) for served in choices]
        return min(self._between_runs(progress, machine, floor, max(self._priorities)) for floor in floors)

    def _between_runs(self, progress, machine, floor, ceiling):
        """Stop this machine, or begin a run whose priority is at most `ceiling`."""
        owed, urgency = self._owed(progress.made)
        if machine == len(self._machines) - 1 and (floor.closed & owed or urgency > ceiling):
            return math.inf
        best = self.machine(progress, machine + 1)
        for index, options in self._options(progress.made).items():
            if machine_of(self._stocks[self._settings[index].stock]) == self._machines[machine]:
                setup = 0 if index in progress.paid else self.ranks.setting
                for priority in {pattern.priority for pattern, _ in options if pattern.priority <= ceiling}:
                    best = min(best, setup + self._cut_one(progress, machine, floor, index, priority, 0, False))
        return best

    def _in_run(self, progress, machine, floor, index, priority, length, reached):
        """Go on with a run, or end it if its length is allowed and a piece has `reached` its priority."""
        best = self._cut_one(progress, machine, floor, index, priority, length, reached)
        if reached and allows_run(self._stocks[self._settings[index].stock], length):
            best = min(best, self._between_runs(progress, machine, floor, priority))
        return best

    def _cut_one(self, progress, machine, floor, index, priority, length, reached):
        """Cut one more stock in a run of the setting with this index."""
        ranks, options, own = self.ranks, self._options(progress.made).get(index), self._settings[index].stock
        if not options or not progress.on_hand[own] or progress.used == ranks.max_stocks:
            return math.inf
        on_hand = (*progress.on_hand[:own], progress.on_hand[own] - 1, *progress.on_hand[own + 1 :])
        best = math.inf
        for pattern, made in options:
            if pattern.priority > priority:
                continue
            for left in self._floors(floor, pattern.stacks, priority, self._unfinished(made)):
                paid = frozenset(self._options(made).keys() & {index, *progress.paid} if ranks.setting else ())
                after = _Progress(made, on_hand, progress.used + ranks.counts_stocks, paid)
                if self._joins_runs:
                    reaches = reached or pattern.priority == priority
                    best = min(best, self._in_run(after, machine, left, index, priority, length + 1, reaches))
                else:
                    best = min(best, self._between_runs(after, machine, left, priority))
        cycles = cycles_of(self._stocks[own], length + 1) - cycles_of(self._stocks[own], length)
        return best + ranks.stocks[own] + cycles * ranks.cycle


def searched_best(order):
    search = _Search(order)
    on_hand = tuple(stock.get("available", math.inf) for stock in order["stocks"])
    return search.ranks.read(search.machine(_Progress((0,) * len(order["items"]), on_hand, 0, frozenset()), 0))
