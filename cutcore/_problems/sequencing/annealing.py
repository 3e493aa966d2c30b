"""Anneal one machine's running order, in rounds that seek fewer stacks or fewer knife moves.

`_kernels.sequencing.annealing` has the moves. The best state is kept through all rounds, and each begins from it.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

from ..._kernels.sequencing import annealing as kernel
from ..._kernels.sequencing.knives import MARKS, KnifeRows
from ..._kernels.sequencing.places import NOT_STARTED, Stacks
from ..._running import Run
from .bars import Knives
from .effort import SLICE, Effort, KernelCaller, starts_of
from .line import Block, Line


class Round(NamedTuple):
    """The prices of a round, and the temperatures between which it cools."""

    knife_price: int
    place_price: int
    hot: int
    cold: int


@dataclass(frozen=True)
class OrderAnnealingTuning:
    """The rounds of the annealing, and how its work is counted. Hotter rounds leave more local optima, more slowly."""

    for_stacks: Round = Round(knife_price=0, place_price=100, hot=120, cold=25)  # noqa: RUF009
    """This round seeks a place less, whatever the knives do."""
    for_knives: Round = Round(knife_price=100, place_price=150, hot=26, cold=9)  # noqa: RUF009
    """This one seeks fewer knife moves. A higher price of places strays beyond their limit less, and finds less."""
    for_ties: Round = Round(knife_price=100, place_price=10, hot=12, cold=6)  # noqa: RUF009
    """This one seeks fewer places at no more knife moves, so it is too cold to lose many."""
    temperatures: int = 6
    """A round cools in at least so many steps. Each takes a call of the kernel."""
    unit_work: float = 0.045
    """Each piece or run that the kernel goes over takes so much work."""
    call_work: float = 6
    """A call of the kernel takes so much work."""


TUNING = OrderAnnealingTuning()

_NOISE = [round(-kernel.NOISE_UNIT * math.log((k + 0.5) / 256)) for k in range(256)]
_UNRANKED = 1 << 62


class Annealing:
    """The arrays of one machine, and the best state that they have been in."""

    def __init__(self, line: Line, blocks: Sequence[Block], knives: Knives | None, cap: int, effort: Effort) -> None:
        """Places beyond the `cap` come before all else. Without `knives`, a change of setting counts as one move."""
        self._runs, self._bounds, self._cap = [*chain(*blocks)], starts_of(blocks), cap
        self._steps = [step for run in self._runs for step in run.steps]
        self._caller, self._knives = KernelCaller(kernel.anneal, effort), knives
        self._rows = self._rows_of(effort.clock.seed)
        self._stacks = self._stacks_of(line, blocks)
        self._sequence = self._sequence_of(line, blocks)
        self._move_work = TUNING.unit_work * 2 * (1 + len(self._rows.ends) / len(self._runs))
        self._try(kernel.AnnealingGoal(cap, 0, 0, 0, 0), 0, effort)

    @staticmethod
    def affordable(line: Line, effort: Effort) -> bool:
        """Tell whether an effort leaves anything for moves, since each call of the kernel first counts all anew."""
        return effort.left > TUNING.temperatures * (TUNING.call_work + 2 * TUNING.unit_work * line.size)

    @property
    def places(self) -> int:
        """The most places that a run needs in the best state."""
        return int(self._sequence.best[3])

    @property
    def late(self) -> bool:
        """Whether the best state begins with no started stack, though some are waiting."""
        return bool(self._sequence.best[1])

    @property
    def knife_moves(self) -> int:
        return int(self._sequence.best[2])

    def cool(self, prices: Round, target: int, effort: Effort, *, until_met: bool = False) -> None:
        """Spend an effort on one round, in which places beyond `target` have their price."""
        sequence, work = self._sequence, effort.left
        sequence.runs[:], self._rows.ends[:] = sequence.best_runs, sequence.best_ends
        self._stacks.steps[:] = sequence.best_steps
        while (left := effort.left) > TUNING.call_work and not (until_met and self.places <= target):
            temperature = prices.cold + round((prices.hot - prices.cold) * left / work)
            moves = math.ceil(min(left, SLICE, work / TUNING.temperatures) / self._move_work)
            goal = kernel.AnnealingGoal(self._cap, target, prices.place_price, prices.knife_price, temperature)
            self._move_work = self._try(goal, moves, effort) / moves

    def _try(self, goal: kernel.AnnealingGoal, moves: int, effort: Effort) -> float:
        work = TUNING.unit_work * self._caller.call(self._rows, self._stacks, self._sequence, goal, moves)
        effort.spend(work + TUNING.call_work)
        return work

    def best_blocks(self) -> list[Block]:
        """Return the best state. Where pieces have moved, its steps have other knives."""
        listed, sequence = self._caller.listed, self._sequence
        numbers, step_start = listed(sequence.best_steps), listed(self._stacks.step_start)
        ends, start, origin = listed(sequence.best_ends), listed(self._rows.start), listed(self._rows.origin)
        ordered = []
        for run in listed(sequence.best_runs):
            steps = [self._steps[k] for k in numbers[step_start[run] : step_start[run + 1]]]
            if self._knives and origin[run] >= 0:
                offsets = self._knives.offsets([end * self._unit for end in ends[start[run] : start[run + 1]]])
                steps = [step if step.knives == offsets else step._replace(knives=offsets) for step in steps]
            ordered.append(Run(steps))
        return [ordered[first:last] for first, last in pairwise(self._bounds)]

    def _rows_of(self, seed: int) -> KnifeRows:
        vector, settings = self._caller.vector, dict[Hashable, int]()
        if self._knives:
            origins, rows = zip(*[self._knives.row_of(run.steps[0]) for run in self._runs], strict=True)
        else:
            origins = (None,) * len(self._runs)
            rows = tuple([settings.setdefault(run.steps[0].setting, len(settings) + 1)] for run in self._runs)
        ends = [*chain(*rows)]
        self._unit = unit = math.gcd(*ends, *filter(None, origins))
        self._longest_row = max(map(len, rows))
        return KnifeRows(
            start=vector(starts_of(rows)),
            ends=vector([end // unit for end in ends]),
            origin=vector([-1 if origin is None else origin // unit for origin in origins]),
            marks=self._caller.zeros(MARKS),
            pitches=self._caller.zeros(self._longest_row),
            random=vector([seed % 2**32]),
            edge=-(-self._knives.edge_pitch // unit) if self._knives else 0,
        )

    def _stacks_of(self, line: Line, blocks: Sequence[Block]) -> Stacks:
        vector, zeros, runs = self._caller.vector, self._caller.zeros, len(self._runs)
        ranks = {
            level: k for k, level in enumerate(sorted({*line.urgency.values(), *[one[0].priority for one in blocks]}))
        }
        urgency = [NOT_STARTED] * line.stack_count
        for stack, level in line.urgency.items():
            urgency[stack] = ranks[level]
        priority, waiting, untouched = [], [], set(line.urgency)
        for block in blocks:
            rank = ranks[block[0].priority]
            priority += [rank] * len(block)
            waiting += [sum([urgency[stack] >= rank for stack in untouched])] * len(block)
            untouched -= line.stacks_of(block if untouched else ())
        stacks = [line.stacks[step.place] for step in self._steps]
        return Stacks(
            step_start=vector(starts_of(run.steps for run in self._runs)),
            steps=vector(range(len(self._steps))),
            stack_start=vector(starts_of(stacks)),
            stacks=vector([*chain(*stacks)]),
            urgency=vector(urgency),
            priority=vector(priority),
            first=zeros(line.stack_count),
            last=zeros(line.stack_count),
            open=zeros(runs + 1),
            waiting=vector(waiting),
            places=zeros(runs),
            trial=zeros(runs),
            final=zeros(line.stack_count),
            seen=zeros(line.stack_count),
        )

    def _sequence_of(self, line: Line, blocks: Sequence[Block]) -> kernel.Sequence:
        vector, zeros, bounds = self._caller.vector, self._caller.zeros, self._bounds
        return kernel.Sequence(
            runs=vector(range(len(self._runs))),
            block_start=vector([bounds[k] for k, block in enumerate(blocks) for _ in block]),
            block_end=vector([bounds[k + 1] for k, block in enumerate(blocks) for _ in block]),
            best_runs=zeros(len(self._runs)),
            best_ends=zeros(len(self._rows.ends)),
            best_steps=zeros(len(self._steps)),
            best=vector([_UNRANKED] * 4),
            needing=zeros(line.stack_count + 1),
            undo=zeros(kernel.JOINTS * kernel.LONGEST_CHAIN * (self._longest_row + 1)),
            noise=vector(_NOISE),
        )
