"""Ever wider beam searches for an order of tasks with few open stacks. `_kernels.sequencing.beam` has the method."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain
from random import Random

from ..._kernels.sequencing.beam import STACK, OrderBeam, Tasks, extend
from .effort import SLICE, Effort, KernelCaller, starts_of


@dataclass(frozen=True)
class OrderBeamTuning:
    """The widths of the beam search, and how its work is counted."""

    growth: int = 3
    """A search that fails is followed by one so many times as wide. More repeat less work, and overshoot further."""
    most_marks: int = 3_000_000
    """The width times a state's marks stays below this. Each takes about 28 bytes, and more find a little more."""
    guide_range: int = 64
    """States whose guides lie more stacks than this behind the best are not told apart."""
    mark_work: float = 0.0018
    """Each mark that the kernel goes over takes so much work."""
    marks_per_state: int = 4
    """A state is expected to take so many times its own marks. This decides the widest search that is affordable."""
    call_work: float = 40
    """Setting up a search takes so much work."""


TUNING = OrderBeamTuning()


class OrderBeamSearch:
    """The tasks of one block, and the width that the next search needs."""

    def __init__(
        self,
        needs: Sequence[Sequence[int]],
        parts: Sequence[Sequence[int]],
        credits: Sequence[float],
        stacks: int,
        carried: Collection[int],
    ) -> None:
        """Each task has its credit, in stacks. Those `carried` are open at first. One without parts never closes."""
        users: list[list[int]] = [[] for _ in range(stacks)]
        stack_marks = [int(stack not in carried) for stack in range(stacks)]
        for task, (needed, done) in enumerate(zip(needs, parts, strict=True)):
            for stack in needed:
                users[stack].append(task)
            for stack in done:
                stack_marks[stack] += 2
        self._marks = [sum([stack not in carried for stack in needed]) for needed in needs] + stack_marks
        random, whole_credits = Random(0), [round(STACK * credit) for credit in credits]
        self._tables = [column for table in (needs, parts, users) for column in (starts_of(table), [*chain(*table)])]
        self._tables += [whole_credits, [random.getrandbits(62) for _ in needs]]
        self._largest_fall = STACK * max(map(len, parts)) + max(whole_credits)
        self._tasks, self._width = len(needs), 1
        self._state_work = TUNING.mark_work * TUNING.marks_per_state * len(self._marks)
        self.exhausted = False
        """Whether the last search has proved that there is no order within its limit."""

    def affordable(self, effort: Effort) -> int:
        """Return the width of the next search, or 0 if an effort does not allow a wider one than has failed."""
        widest = int((effort.left - TUNING.call_work) / (self._tasks * self._state_work))
        width = min(self._width, widest, TUNING.most_marks // len(self._marks))
        return width if width > self._width // TUNING.growth else 0

    def order_within(self, limit: int, open_at_first: int, width: int, effort: Effort) -> list[int] | None:
        """Return the tasks in an order with at most `limit` open stacks, or None if this search finds none."""
        caller, states = KernelCaller(extend, effort), 1
        tasks, beam = Tasks(*map(caller.vector, self._tables)), self._beam(caller, width, open_at_first)
        effort.spend(TUNING.call_work)
        at_once = max(1, int(SLICE / (width * self._state_work)))
        for first in range(0, self._tasks, at_once):
            if not effort.left:
                return None
            before = int(beam.effort[0])
            states = caller.call(tasks, beam, first, min(first + at_once, self._tasks), states, limit)
            effort.spend(TUNING.mark_work * (int(beam.effort[0]) - before))
            if not states:
                self.exhausted, self._width = not beam.dropped[0], width * TUNING.growth
                return None
        backwards, place = [], 0
        for layer in reversed(range(self._tasks)):
            place, task = divmod(int(beam.moves[layer * width + place]), self._tasks)
            backwards.append(task)
        return backwards[::-1]

    def _beam(self, caller: KernelCaller, width: int, open_at_first: int) -> OrderBeam:
        ranks = self._largest_fall + STACK * TUNING.guide_range
        beam = OrderBeam(
            marks=caller.zeros(2 * width * len(self._marks)),
            open=caller.zeros(2 * width),
            guide=caller.zeros(2 * width),
            key=caller.zeros(2 * width),
            moves=caller.zeros(self._tasks * width),
            first=caller.vector([-1] * ranks),
            last=caller.zeros(ranks),
            after=caller.zeros(width * self._tasks),
            seen=caller.zeros(2 << width.bit_length()),
            dropped=caller.zeros(1),
            effort=caller.zeros(1),
            largest_fall=self._largest_fall,
        )
        beam.marks[: len(self._marks)], beam.open[0] = self._marks, open_at_first
        return beam
