"""One machine's patterns, as the runs that move as a whole and the blocks within which they move."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import cast

from ..._order import Order
from ..._running import Run, Stack, Step, most_open, places_needed, runs_in
from ..run_rules import RunRules

Block = list[Run]
"""These runs follow each other in any order. They have one priority and, as a rule, one material."""


class Line:
    """The steps of one machine, with their stacks numbered in a way that does not depend on the hashes of texts."""

    def __init__(self, order: Order, steps: Sequence[Step], started: Mapping[Stack, int]) -> None:
        self.order, self.steps = order, steps
        self.size = size_of(steps)
        self._numbers = numbers = {
            stack: k for k, stack in enumerate(sorted(frozenset().union(*[step.stacks for step in steps])))
        }
        self.stack_count = len(numbers)
        self._started = {stack: urgency for stack, urgency in started.items() if stack in numbers}
        self.urgency = {numbers[stack]: urgency for stack, urgency in self._started.items()}
        """Each started stack waits on its place during runs of at most this priority."""

    @cached_property
    def stacks(self) -> dict[int, list[int]]:
        """The stacks of each step, by its place."""
        return {step.place: sorted([self._numbers[stack] for stack in step.stacks]) for step in self.steps}

    @property
    def fewest_places(self) -> int:
        """No order needs fewer places than one step has stacks."""
        return max([len(step.stacks) for step in self.steps], default=0)

    def stacks_of(self, runs: Iterable[Run]) -> set[int]:
        return {stack for run in runs for step in run.steps for stack in self.stacks[step.place]}

    def places(self, steps: Sequence[Step]) -> int:
        """Return the most places for stacks that these steps need, in this order."""
        if not self._started:
            return most_open(steps)
        return max([places for _, places in places_needed(runs_in(steps), self._started)], default=0)

    def blocks(self, runs: Iterable[Run], *, by_material: bool = True) -> list[Block]:
        """Sort runs into blocks, the most urgent first.

        Within a priority, the material that is on the machine comes first, then those with started stacks, and last
        those with which the next priority can go on.
        """
        levels: dict[int, dict[str, Block]] = defaultdict(lambda: defaultdict(list))
        for run in runs:
            levels[run.priority][material_of(run.steps[0]) if by_material else ""].append(run)
        ranked = [levels[priority] for priority in sorted(levels, reverse=True)]
        blocks, current = [], None
        for level, following in zip(ranked, [*ranked[1:], {}], strict=False):
            turns = {
                material: (material != current, not self.holds_started(block), material in following)
                for material, block in level.items()
            }
            materials = sorted(level, key=turns.__getitem__)
            blocks += [level[material] for material in materials]
            current = materials[-1]
        return blocks

    def begins_late(self, steps: Sequence[Step]) -> bool:
        """Tell whether stacks are waiting when these steps begin, and the first serves none."""
        waiting = self._started and max(self._started.values()) >= runs_in(steps)[0].priority
        return bool(waiting) and steps[0].stacks.isdisjoint(self._started)

    def holds_started(self, runs: Iterable[Run]) -> bool:
        return bool(self.urgency) and not self.stacks_of(runs).isdisjoint(self.urgency)


def size_of(steps: Iterable[Step]) -> int:
    """Count the knives of bars, or the stacks of sheets. The work for a running order grows with that."""
    return sum([len(step.knives or step.stacks) for step in steps])


def broken_settings(order: Order, steps: Iterable[Step]) -> set[Hashable]:
    """Return the settings of which a run on this machine breaks `min_run` or `run_multiple`."""
    rules = {stock.id: RunRules.of(stock) for stock in order.stocks}
    return {run.steps[0].setting for run in runs_in(steps) if not rules[run.stock].allows(run.length)}


def material_of(step: Step) -> str:
    return cast(tuple[str, str, Hashable], step.setting)[1]


def gathered(steps: Iterable[Step], key: Callable[[Step], Hashable]) -> list[Run]:
    """Make a run of all steps with the same key, at the place of the first."""
    runs: dict[Hashable, list[Step]] = defaultdict(list)
    for step in steps:
        runs[key(step)].append(step)
    return [Run(own) for own in runs.values()]


def steps_of(blocks: Iterable[Block]) -> list[Step]:
    return [step for run in chain.from_iterable(blocks) for step in run.steps]
