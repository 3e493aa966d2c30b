"""What follows from the order in which a machine runs its patterns: runs, cycles, open stacks and knife moves."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from ._entries import BaseItem
from ._knives import count_moved
from ._order import Order


class Stack(NamedTuple):
    """Where the pieces of one item are put, or those of all items that share a material and a `stack` label."""

    material: str
    labelled: bool
    name: str
    """This is the label, or else the item's id."""


class Step(NamedTuple):
    """A sound pattern, as the machine that runs it sees it."""

    place: int
    """This is its index among the plan's patterns."""
    stock: str
    setting: Hashable
    """This covers the stock and the material too."""
    times: int
    priority: int
    """This is that of its most urgent piece."""
    stacks: frozenset[Stack]
    knives: Set[int]
    """A bar's pieces end at these offsets, in millionths. A sheet has none."""


class Run(NamedTuple):
    """As many steps of one setting as follow each other on a machine."""

    steps: Sequence[Step]

    @property
    def stock(self) -> str:
        return self.steps[0].stock

    @property
    def length(self) -> int:
        """The number of stocks that it cuts."""
        return sum([step.times for step in self.steps])

    @property
    def priority(self) -> int:
        """The priority of its most urgent piece."""
        return max([step.priority for step in self.steps])


def stack_of(item: BaseItem) -> Stack | None:
    """Return an item's stack. An item of quantity 0 only fills patterns, and has none."""
    return Stack(item.material, bool(item.stack), item.stack or item.id) if item.quantity else None


def started_stacks(order: Order) -> dict[Stack, int]:
    """Return the stacks that are open before the plan begins, each with the priority of its most urgent item."""
    if not order.started:
        return {}
    started = set(order.started)
    stacks = {stack_of(item) for item in order.items if item.id in started}
    priorities: dict[Stack, int] = {}
    for item in order.items:
        if (stack := stack_of(item)) is not None and stack in stacks:
            priorities[stack] = max(item.priority, priorities.get(stack, item.priority))
    return priorities


def runs_in(steps: Iterable[Step]) -> list[Run]:
    """Group one machine's steps into runs."""
    return [Run([*run]) for _, run in groupby(steps, lambda step: step.setting)]


def cycles_of(length: int, book: int) -> int:
    """Return the saw cycles of a run, if so many stocks are cut at once."""
    return -(-length // book)


def stack_spans(stacks_by_step: Iterable[Collection[Stack]]) -> dict[Stack, range]:
    """Return, for each stack, the steps of one machine during which it is open."""
    uses = [(stack, place) for place, stacks in enumerate(stacks_by_step) for stack in stacks]
    first, last = dict(reversed(uses)), dict(uses)
    return {stack: range(first[stack], place + 1) for stack, place in last.items()}


def open_counts(spans: Iterable[range], steps: int) -> list[int]:
    """Return how many stacks are open at each of so many steps."""
    changes = [0] * (steps + 1)
    for span in spans:
        changes[span.start] += 1
        changes[span.stop] -= 1
    return [*accumulate(changes[:steps])]


def most_open(steps: Sequence[Step]) -> int:
    """Return the most stacks that are open at once during one machine's steps."""
    return max(open_counts(stack_spans([step.stacks for step in steps]).values(), len(steps)), default=0)


def places_needed(runs: Sequence[Run], started: Mapping[Stack, int]) -> Iterator[tuple[Step, int]]:
    """Yield each step of a machine with the number of stacks that `max_open` is held against.

    A stack that was `started` before the plan waits on its place, and so counts whenever a step opens a new one. Only
    for a run that is more urgent than all its items is it set aside. So finishing such stacks is always allowed.
    """
    steps = [(step, priority) for run in runs for priority in [run.priority] for step in run.steps]
    spans = stack_spans(step.stacks for step, _ in steps)
    waiting = [(spans[stack].start, urgency) for stack, urgency in started.items() if stack in spans]
    opening = {span.start for stack, span in spans.items() if stack not in started}
    for place, ((step, priority), count) in enumerate(zip(steps, open_counts(spans.values(), len(steps)), strict=True)):
        if place in opening:
            count += sum([place < first and urgency >= priority for first, urgency in waiting])
        yield step, count


def knife_moves(steps: Iterable[Step]) -> int:
    """Count the places where a piece ends, and none did in the step before."""
    return sum([count_moved(step.knives, before.knives) for before, step in pairwise(steps)])
