"""What the running order means for each pattern: its books, the stacks that it opens and ends, and the knives it moves.

All of it is worked out from the patterns, since the totals that an earlier release stored do not have it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from typing import NamedTuple

from ..._knives import count_moved
from ..._order import Order
from ..._plan import Pattern
from ..._running import Run, Stack, Step, open_counts, runs_in, stack_of, stack_spans, started_stacks
from ..._verify import Verifier
from ..labels import printable


class Share(NamedTuple):
    """The stocks of one pattern that lie in a book."""

    pattern: int
    before: int
    """So many of the pattern's stocks are cut in earlier books."""
    stocks: int


class Books(NamedTuple):
    """Equal books in a row. Each is cut in one cycle, and they are numbered through the whole plan."""

    number: int
    """This is the number of the first."""
    repeat: int
    shares: tuple[Share, ...]
    """These are the first one's. Only a single book can hold stocks of several patterns, which are then of one run."""


class StackSpan(NamedTuple):
    """One stack on one machine."""

    name: str
    """This is printable, and tells it from all other stacks of the order."""
    material: str
    first_item: int
    """The place of its first item in the order gives it a colour."""
    fed_by: Sequence[int]
    """These are the places, among the machine's patterns, of those that add pieces to it."""
    first_pattern: int
    """This is the number of the first of those."""
    started: bool
    """It stands open before the plan begins."""
    reservation: str
    """These words say why it is not complete when the machine is done with it, if it is not."""


class KnifeChange(NamedTuple):
    """Where pieces end in a pattern, and where they did in the one before. A bar may have thousands of them."""

    knives: Set[int]
    before: Set[int]

    def moves(self) -> int:
        return count_moved(self.knives, self.before)

    def places(self) -> Iterator[int]:
        """Yield the offsets that knives move to, from the least on. A long bar's come in that order already."""
        rising = sorted(self.knives) if isinstance(self.knives, frozenset) else self.knives
        return (place for place in rising if place not in self.before)


class Turn(NamedTuple):
    """One pattern, as its machine comes to it."""

    sets_aside: list[StackSpan]
    """These started stacks must give up their places first, since this pattern is more urgent."""
    opens: list[StackSpan]
    completes: list[StackSpan]
    open_stacks: int
    change: KnifeChange | None
    """Sheets have none, and neither has a machine's first pattern."""
    knife_moves: int
    run: range
    """This spans the numbers of the patterns of its run."""
    run_length: int
    books: list[Books]
    """These are all that hold any of its stocks. The first may have been begun by an earlier pattern."""
    cycles: int
    """So many books begin with it."""


class MachineSchedule(NamedTuple):
    """The patterns of one machine, in their running order."""

    numbers: list[int]
    turns: list[Turn]
    stacks: list[StackSpan]
    """They are in the order in which they open."""


class RunningFigures(NamedTuple):
    cycles: int
    open_stacks: int
    knife_moves: int


def has_books(order: Order) -> bool:
    return any(stock.book > 1 for stock in order.stocks)


class Schedule:
    """A plan's patterns, machine by machine."""

    def __init__(self, order: Order, patterns: Sequence[Pattern]) -> None:
        verifier = Verifier(order)
        tally = verifier.tally(patterns)
        by_machine = verifier.by_machine(tally.steps)
        self._books = {stock.id: stock.book for stock in order.stocks}
        self._started, self._cap = started_stacks(order), order.max_open
        self._stacks = {item.id: stack_of(item) for item in order.items}
        self._names = _names_of([stack for stack in dict.fromkeys(self._stacks.values()) if stack])
        self._first_items = {stack: place for place, stack in reversed([*enumerate(self._stacks.values())])}
        self._short = {stack_of(item) for item in order.items if tally.made[item.id] < item.quantity}
        if order.objective == "value":  # whose quantities are only limits
            self._short.clear()
        self._machines_of = Counter(
            stack for steps in by_machine.values() for stack in set[Stack]().union(*(step.stacks for step in steps))
        )
        self._has_knives, self._cycles = order.kind == "linear", 0
        self.machines = {machine: self._schedule(steps) for machine, steps in by_machine.items()}
        self.turns = {n: turn for own in self.machines.values() for n, turn in zip(own.numbers, own.turns, strict=True)}
        """By the pattern's number."""

    def figures(self, machine: str | None = None) -> RunningFigures:
        """Return the totals of one machine, or of all."""
        turns = [*self.turns.values()] if machine is None else self.machines[machine].turns
        return RunningFigures(
            cycles=sum(turn.cycles for turn in turns),
            open_stacks=max((turn.open_stacks for turn in turns), default=0),
            knife_moves=sum(turn.knife_moves for turn in turns),
        )

    def stack_name(self, item: str) -> str:
        """Return the printable name of an item's stack, or "" for an item that only fills patterns."""
        stack = self._stacks[item]
        return self._names[stack] if stack else ""

    def _schedule(self, steps: Sequence[Step]) -> MachineSchedule:
        spans = self._spans(steps)
        stacks = sorted(
            spans.values(), key=lambda one: (not one.started, one.fed_by[0], one.fed_by[-1], one.first_item)
        )
        opening, ending = defaultdict[int, list[StackSpan]](list), defaultdict[int, list[StackSpan]](list)
        for stack in stacks:
            opening[stack.fed_by[0]] += [stack] * (not stack.started)
            ending[stack.fed_by[-1]].append(stack)
        counts = open_counts(stack_spans([step.stacks for step in steps]).values(), len(steps))
        aside = self._set_aside(steps, spans, counts)
        turns: list[Turn] = []
        for run in runs_in(steps):
            numbers, length = range(run.steps[0].place + 1, run.steps[-1].place + 2), run.length
            books_of = self._books_by_pattern(run)
            for step in run.steps:
                place, books = len(turns), books_of[step.place + 1]
                change = KnifeChange(step.knives, steps[place - 1].knives) if place and self._has_knives else None
                cycles = sum(one.repeat for one in books if one.shares[0].pattern == step.place + 1)
                of_stacks, moves = (opening[place], ending[place], counts[place]), change.moves() if change else 0
                turns.append(Turn(aside.get(place, []), *of_stacks, change, moves, numbers, length, books, cycles))
        return MachineSchedule([step.place + 1 for step in steps], turns, stacks)

    def _set_aside(
        self, steps: Sequence[Step], spans: Mapping[Stack, StackSpan], counts: Sequence[int]
    ) -> dict[int, list[StackSpan]]:
        """Return, by a step's place, the started stacks that make room for it. Those go first that are needed last."""
        aside: dict[int, list[StackSpan]] = {}
        if self._cap is None or not self._started:
            return aside
        waiting = sorted(spans.keys() & self._started.keys(), key=lambda stack: (-spans[stack].fed_by[0], stack))
        opening = {span.fed_by[0] for span in spans.values() if not span.started}
        priorities = [priority for run in runs_in(steps) for priority in [run.priority] * len(run.steps)]
        for place in sorted(opening):
            waiting = [stack for stack in waiting if spans[stack].fed_by[0] > place]
            lacking = max(0, counts[place] + len(waiting) - self._cap)
            moved = [stack for stack in waiting if self._started[stack] < priorities[place]][:lacking]
            aside[place] = [spans[stack] for stack in reversed(moved)]
            waiting = [stack for stack in waiting if stack not in moved]
        return aside

    def _spans(self, steps: Sequence[Step]) -> dict[Stack, StackSpan]:
        fed_by = defaultdict[Stack, list[int]](list)
        for place, step in enumerate(steps):
            for stack in step.stacks:
                fed_by[stack].append(place)
        spans = {}
        for stack, places in fed_by.items():
            reservation = "short" if stack in self._short else "on this machine" * (self._machines_of[stack] > 1)
            spans[stack] = StackSpan(
                name=self._names[stack],
                material=stack.material,
                first_item=self._first_items[stack],
                fed_by=places,
                first_pattern=steps[places[0]].place + 1,
                started=stack in self._started,
                reservation=reservation,
            )
        return spans

    def _books_by_pattern(self, run: Run) -> Mapping[int, list[Books]]:
        books_of = defaultdict[int, list[Books]](list)
        for repeat, shares in _pile_up(run, self._books[run.stock]):
            books = Books(self._cycles + 1, repeat, shares)
            self._cycles += repeat
            for share in shares:
                books_of[share.pattern].append(books)
        return books_of


def _pile_up(run: Run, height: int) -> Iterator[tuple[int, tuple[Share, ...]]]:
    """Put a run's stocks into books in their order, so that only its last is not full. Yields repeats and shares."""
    pile: list[Share] = []
    room = height
    for step in run.steps:
        number, piled = step.place + 1, 0
        while piled < step.times:
            if not pile and (full := (step.times - piled) // height):
                yield full, (Share(number, piled, height),)
                piled += full * height
                continue
            pile.append(Share(number, piled, taken := min(room, step.times - piled)))
            piled, room = piled + taken, room - taken
            if not room:
                yield 1, tuple(pile)
                pile, room = [], height
    if pile:
        yield 1, tuple(pile)


def _names_of(stacks: Sequence[Stack]) -> dict[Stack, str]:
    """Name each stack by its label or its item, and where that is not enough by its material or its kind too."""
    namesakes = Counter(stack.name for stack in stacks)
    of_material = Counter((stack.name, stack.material) for stack in stacks)
    names = {}
    for stack in stacks:
        alike = of_material[stack.name, stack.material]
        details = [stack.material] * (namesakes[stack.name] > alike) + ["item"] * (alike > 1 and not stack.labelled)
        detail = ", ".join(filter(None, details))
        names[stack] = printable(f"{stack.name} ({detail})" if detail else stack.name)
    return names
