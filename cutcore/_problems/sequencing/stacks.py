"""Few open stacks, by a search over the order of runs, or over that in which the stacks close (Chu and Stuckey).

Once the blocks are in order, each is a problem of its own: some stacks are open when it begins, and some last beyond
it. A greedy rule orders each block. Then ever wider beam searches take the block that needs most places, until one
proves that it cannot do with fewer. They order the runs or the stacks, whichever are fewer. Here a run counts as one
pattern with the stacks of all its steps.
"""

import heapq
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from .. import methods
from .beam import OrderBeamSearch
from .effort import Effort
from .line import Block, Line


@dataclass(frozen=True)
class StackTuning:
    """The credits of tasks, in open stacks, and the limits on crowded runs.

    Without credits, the beam fills with states that have put the hard tasks off.
    """

    run_credit: float = 0.25
    """A run gets so much for each of its stacks."""
    stack_credit: float = 1.0
    """Closing a stack gets so much if it has the mean number of neighbours, and otherwise in proportion."""
    pair_work: float = 0.1
    """Listing the neighbours of all stacks takes so much work for each pair of stacks in a run."""
    least_listing: float = 10_000
    """It may take so much work whatever the effort is."""
    listing_per_run: float = 25
    """It may take so much more for each run. Beyond that and the effort, a block keeps the order that it has."""


TUNING = StackTuning()


class BlockOrder:
    """One block, with the best order of its runs that is known."""

    def __init__(self, line: Line, block: Block, before: Collection[int], lasting: Collection[int]) -> None:
        """The stacks `before` are open when it begins. The `lasting` ones have patterns in later blocks."""
        self._block = block
        numbers = {stack: k for k, stack in enumerate(sorted(line.stacks_of(block)))}
        self._stacks = [{numbers[stack] for stack in line.stacks_of([run])} for run in block]
        self._runs: list[list[int]] = [[] for _ in numbers]
        for k, own in enumerate(self._stacks):
            for stack in own:
                self._runs[stack].append(k)
        self._open_at_first = len(before)
        self._carried = {k for stack, k in numbers.items() if stack in before}
        self._closable = [k for stack, k in numbers.items() if stack not in lasting]
        self._order = list(range(len(block)))
        self.places = self._places_for(self._order)
        self._by_runs = len(block) < len(self._closable)
        self.proved = len(block) < 2 or not self._closable
        """Whether no order needs fewer places."""

    @property
    def runs(self) -> Block:
        return [self._block[k] for k in self._order]

    @cached_property
    def _neighbours(self) -> list[list[int]]:
        return [sorted(set().union(*[self._stacks[run] for run in runs])) for runs in self._runs]

    def _places_for(self, order: Sequence[int]) -> int:
        """Return the most stacks that are open during a run that opens one."""
        to_come = [len(runs) for runs in self._runs]
        opened, closable, now, most = set(self._carried), set(self._closable), self._open_at_first, 0
        for run in order:
            if new := self._stacks[run] - opened:
                opened |= new
                now += len(new)
                most = max(most, now)
            for stack in self._stacks[run]:
                to_come[stack] -= 1
                now -= not to_come[stack] and stack in closable
        return most

    def _runs_to_close(self, stacks: Sequence[int]) -> list[int]:
        """Return the order of runs that closes the stacks in this order."""
        return [*dict.fromkeys(chain(*[self._runs[stack] for stack in stacks], range(len(self._block))))]

    def _offer(self, order: list[int]) -> None:
        if (places := self._places_for(order)) < self.places:
            self._order, self.places = order, places

    def _can_list_neighbours(self, effort: Effort) -> bool:
        allowed = effort.left + TUNING.least_listing + TUNING.listing_per_run * len(self._block)
        return "_neighbours" in vars(self) or TUNING.pair_work * sum([len(own) ** 2 for own in self._stacks]) <= allowed

    def close_greedily(self, effort: Effort) -> None:
        """Always close the stack that opens fewest. One that is open already wins a tie."""
        if not self._can_list_neighbours(effort):
            return
        opens = [len(own) - len(self._carried.intersection(own)) for own in self._neighbours]
        opened, waiting, closing = set(self._carried), set(self._closable), []
        queue = sorted((opens[stack], stack not in opened, stack) for stack in waiting)
        while waiting:
            if (stack := heapq.heappop(queue)[2]) in waiting:
                waiting.remove(stack)
                closing.append(stack)
                new = [other for other in self._neighbours[stack] if other not in opened]
                opened.update(new)
                touched = [other for one in new for other in self._neighbours[one]]
                for other in touched:
                    opens[other] -= 1
                for other in waiting.intersection(touched):
                    heapq.heappush(queue, (opens[other], other not in opened, other))
        self._offer(self._runs_to_close(closing))

    def search(self, effort: Effort) -> bool:
        """Seek an order with a place less, by one beam search. Returns False if no further one can be afforded."""
        if methods.CLOSING_ORDER.name in effort.clock.settings.without or not effort.left:
            return False
        if not (self._by_runs or self._can_list_neighbours(effort)) or not (width := self._beam.affordable(effort)):
            return False
        known, tasks = self.places, self._beam.order_within(self.places - 1, self._open_at_first, width, effort)
        if tasks is None:
            self.proved = self._beam.exhausted
        else:
            self._offer(tasks if self._by_runs else self._runs_to_close([self._closable[task] for task in tasks]))
            self.proved = self.places == known  # the stacks that last beyond the block need these places at its end
        return True

    @cached_property
    def _beam(self) -> OrderBeamSearch:
        if self._by_runs:
            needs, closable = [sorted(own) for own in self._stacks], set(self._closable)
            parts = [[stack for stack in own if stack in closable] for own in needs]
            credits = [TUNING.run_credit * len(own) for own in needs]
        else:
            needs, parts = [self._neighbours[stack] for stack in self._closable], [[one] for one in self._closable]
            each = TUNING.stack_credit * len(needs) / sum(map(len, needs))
            credits = [each * len(own) for own in needs]
        return OrderBeamSearch(needs, parts, credits, len(self._runs), self._carried)


def _block_orders(line: Line, blocks: Sequence[Block]) -> Iterator[BlockOrder]:
    stacks = [line.stacks_of(block) for block in blocks]
    last_block = {stack: k for k, own in enumerate(stacks) for stack in own}
    waiting = sorted(line.urgency, key=line.urgency.__getitem__)
    now: set[int] = set()
    for k, block in enumerate(blocks):
        while waiting and line.urgency[waiting[-1]] >= block[0].priority:
            if last_block[stack := waiting.pop()] >= k:
                now.add(stack)
        lasting = {stack for stack in stacks[k] if last_block[stack] > k}
        yield BlockOrder(line, block, now, lasting)
        now -= stacks[k]
        now |= lasting


def with_few_stacks(line: Line, blocks: Sequence[Block], effort: Effort, enough: int = 0) -> tuple[list[Block], bool]:
    """Reorder each block for few open stacks, until `enough` places suffice. Also tell whether no fewer can."""
    enough = max(enough, line.fewest_places)
    orders = [*_block_orders(line, blocks)]
    for one in orders:
        if one.places > enough and not one.proved:
            one.close_greedily(effort)
    while True:
        worst = max(orders, key=lambda one: (one.places, one.proved))
        if worst.places <= enough or worst.proved or not worst.search(effort):
            proved = (worst.places <= enough or worst.proved) and len(line.steps) == sum(map(len, blocks))
            return [one.runs for one in orders], proved
