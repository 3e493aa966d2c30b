"""Few open stacks, by a search over the order in which they close (Chu and Stuckey).

Once the blocks are in order, each is a problem of its own: some stacks are open when it begins, and some last beyond
it. A greedy rule orders each block. Then ever wider beam searches take the block that needs most places, until one
proves that it cannot do with fewer. Here a run counts as one pattern with the stacks of all its steps.
"""

import heapq
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain
from random import Random

from ..._kernels.sequencing.closing import CLOSED, Beam, Graph, extend
from .effort import SLICE, Effort, Runner
from .line import Block, Line


@dataclass(frozen=True)
class StackTuning:
    """The widths of the beam search."""

    growth: int = 3
    """A search that fails is followed by one so many times as wide. More repeat less work, and overshoot further."""
    most_marks: int = 2_000_000
    """The width times the stacks stays below this. Each takes 32 bytes, and more find a little more."""
    mark_work: float = 0.004
    """A state takes so much work for each stack of its block."""
    call_work: float = 30
    """Setting up a search takes so much work."""


TUNING = StackTuning()


class Closing:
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
        self._width, self._state_work = 1, TUNING.mark_work * len(numbers)
        self.proved = len(block) < 2 or not self._closable
        """Whether no order needs fewer places."""

    @property
    def runs(self) -> Block:
        return [self._block[k] for k in self._order]

    @cached_property
    def _neighbours(self) -> list[list[int]]:
        return [sorted(set().union(*[self._stacks[run] for run in runs])) for runs in self._runs]

    @cached_property
    def _opens(self) -> list[int]:
        """How many stacks each would open, if it were the first to close."""
        return [len(own) - len(self._carried.intersection(own)) for own in self._neighbours]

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

    def _offer(self, closing: Sequence[int]) -> None:
        """Keep the order of runs that closes the stacks in this order, if it is better."""
        order = [*dict.fromkeys(chain(*[self._runs[stack] for stack in closing], range(len(self._block))))]
        if (places := self._places_for(order)) < self.places:
            self._order, self.places = order, places

    def close_greedily(self) -> None:
        """Always close the stack that opens fewest. One that is open already wins a tie."""
        opens, opened, waiting, closing = [*self._opens], set(self._carried), set(self._closable), []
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
        self._offer(closing)

    def search(self, effort: Effort) -> bool:
        """Seek an order with a place less, by one beam search. Returns False if no further one can be afforded."""
        layers, stacks = len(self._closable), len(self._runs)
        affordable = int((effort.left - TUNING.call_work) / (layers * self._state_work))
        width = min(self._width, affordable, TUNING.most_marks // stacks)
        if width <= self._width // TUNING.growth:
            return False
        runner, states = Runner(extend, effort), 1
        graph, beam = self._graph(runner), self._beam(runner, width)
        effort.spend(TUNING.call_work)
        at_once = max(1, int(SLICE / (width * self._state_work)))
        for first in range(0, layers, at_once):
            if not effort.left:
                return False
            last, before = min(first + at_once, layers), states
            states = runner.call(graph, beam, first, last, states, self.places - 1)
            effort.spend((last - first) * self._state_work * (max(before, states) if at_once < layers else width))
            if not states:
                self.proved, self._width = not beam.dropped[0], width * TUNING.growth
                return True
        closing, place, known = [], 0, self.places
        for layer in reversed(range(layers)):
            place, stack = divmod(int(beam.moves[layer * width + place]), stacks)
            closing.append(stack)
        self._offer(closing[::-1])
        self.proved = self.places == known  # the stacks that last beyond the block need these places at its end
        return True

    def _graph(self, runner: Runner) -> Graph:
        return Graph(*map(runner.vector, self._graph_lists))

    @cached_property
    def _graph_lists(self) -> tuple[list[int], list[int], list[int]]:
        random = Random(0)
        keys = [random.getrandbits(62) for _ in self._runs]
        return [*accumulate(map(len, self._neighbours), initial=0)], [*chain(*self._neighbours)], keys

    def _beam(self, runner: Runner, width: int) -> Beam:
        stacks, closable = len(self._runs), set(self._closable)
        counts = self._open_at_first + stacks + 1
        beam = Beam(
            marks=runner.zeros(2 * width * stacks),
            open=runner.zeros(2 * width),
            key=runner.zeros(2 * width),
            moves=runner.zeros(len(closable) * width),
            first=runner.zeros(counts),
            last=runner.zeros(counts),
            after=runner.zeros(width * stacks),
            seen=runner.zeros(2 << width.bit_length()),
            dropped=runner.zeros(1),
        )
        beam.marks[:stacks] = [
            2 * opens + (stack not in self._carried) + CLOSED * (stack not in closable)
            for stack, opens in enumerate(self._opens)
        ]
        beam.open[0] = self._open_at_first
        return beam


def _closings(line: Line, blocks: Sequence[Block]) -> Iterator[Closing]:
    stacks = [line.stacks_of(block) for block in blocks]
    last_block = {stack: k for k, own in enumerate(stacks) for stack in own}
    waiting = sorted(line.urgency, key=line.urgency.__getitem__)
    now: set[int] = set()
    for k, block in enumerate(blocks):
        while waiting and line.urgency[waiting[-1]] >= block[0].priority:
            if last_block[stack := waiting.pop()] >= k:
                now.add(stack)
        lasting = {stack for stack in stacks[k] if last_block[stack] > k}
        yield Closing(line, block, now, lasting)
        now -= stacks[k]
        now |= lasting


def with_few_stacks(line: Line, blocks: Sequence[Block], effort: Effort, enough: int = 0) -> tuple[list[Block], bool]:
    """Reorder each block for few open stacks, until `enough` places suffice. Also tell whether no fewer can."""
    enough = max([enough, *map(len, line.stacks.values())])
    closings = [*_closings(line, blocks)]
    for closing in closings:
        if closing.places > enough and not closing.proved:
            closing.close_greedily()
    while True:
        worst = max(closings, key=lambda closing: (closing.places, closing.proved))
        if worst.places <= enough or worst.proved or not worst.search(effort):
            proved = (worst.places <= enough or worst.proved) and len(line.steps) == sum(map(len, blocks))
            return [closing.runs for closing in closings], proved
