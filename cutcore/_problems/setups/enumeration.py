"""A second exact method for one stock: try every set of k run lengths, for k from the bound upwards.

With the run lengths fixed, the problem is linear and small. Where few settings are needed this is far
quicker than the tree, whose LP is weakest just there; the two take turns, and share the gate.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..._exact import MICRO
from ..._kernels import refit
from ..._kernels.arrays import Floats, Index, Ints
from ..._kernels.partitions import Demand, Listing, next_runs
from ..._search.gate import Gate
from .. import soundness
from ..linear.model import Cut, Solution
from ..supply import lots
from .model import Setups

_MOST_SETS, _MOST_SETTINGS, _MOST_QUANTITY = 3e9, 14, 5000
"""Beyond these, listing the sets of run lengths takes hours."""
_MOST_GAPS = 16_000_000
"""Cells in the tables of sure waste: 64 MB. Run lengths that get none are bounded more weakly."""
_FIRST_STEPS, _STEPS_FACTOR = 10_000, 8
"""For one set at first, and the factor each time that it is put off."""
_BATCH = 200
"""Sets listed at a time."""
_CALL_WORK, _FIT_CALL_WORK, _PIECE_WORK = 30, 20, 3
_CELLS_PER_WORK, _LISTING_STEPS_PER_WORK, _FITTING_STEPS_PER_WORK = 300, 1000, 80
"""The costs of calling the two kernels and tabulating, and how fast each then goes."""
_SLICE = 2_000_000
"""Kernel steps between two looks at the gate."""


class RunEnumeration:
    def __init__(self, setups: Setups, gate: Gate[Solution], totals: range) -> None:
        """`totals` holds every number of stocks that a plan may have."""
        self._setups, self._bars, self._gate, self._totals = setups, setups.bars, gate, totals
        self._sizes = np.array([setups.bars.weights, setups.bars.least, setups.bars.most], np.int64)
        self._search: Iterator[None] = iter(())
        self._settings = 0

    def advance(self, work: float) -> None:
        """Go on for about so much work, unless the task is hopeless."""
        gate, bars = self._gate, self._bars
        end = gate.clock.work + work
        suited = soundness.RUN_ENUMERATION.holds(bars.rules) and max(bars.most) <= _MOST_QUANTITY
        while suited and gate.clock.work < end:
            gate.check()
            k = max(1, (gate.bound or 0) // MICRO)
            if k > _MOST_SETTINGS or self._sets(k) > _MOST_SETS:
                return
            if k != self._settings:
                if not self._settings:
                    self._gaps, self._gaps_of, self._least_waste = self._tabulate()
                self._settings, self._search = k, self._refute(k)
            next(self._search, None)

    def _sets(self, k: int) -> int:
        """About how many sets of k run lengths there are."""
        return len(self._totals) * math.comb(self._totals[-1] - 1, k - 1) // math.factorial(k)

    def _tabulate(self) -> tuple[Index, Ints, Floats]:
        """For each run length, by size and room: the least room that the sizes from there on leave empty."""
        (weights, _, most), room = self._sizes, self._bars.stocks[0].room
        starts, waste = np.full(most.max() + 1, -1), np.zeros(most.max() + 1)
        tables, known, cells = [np.empty(0, np.uint32)], dict[bytes, int](), (len(weights) + 1) * (room + 1)
        for run in range(1, min(len(starts), self._totals.stop)):
            self._gate.clock.check()
            limits = np.minimum(most // run, room // weights)
            if limits.tobytes() not in known and cells * len(tables) <= _MOST_GAPS:
                known[limits.tobytes()] = cells * len(known)
                sums = np.zeros((len(weights) + 1, room + 1), bool)
                sums[:, 0] = True
                for i in reversed(range(len(weights))):
                    sums[i] = sums[i + 1]
                    for lot in lots(int(limits[i])):
                        self._gate.clock.check()
                        sums[i, lot * weights[i] :] |= sums[i, : room + 1 - lot * weights[i]].copy()
                rooms = np.arange(room + 1, dtype=np.uint32)
                tables.append((rooms - np.maximum.accumulate(sums * rooms, axis=1)).ravel())
                self._gate.clock.work += cells / _CELLS_PER_WORK + _PIECE_WORK * limits.sum()
                self._gate.check()
            starts[run] = known.get(limits.tobytes(), -1)
        gaps = np.concatenate(tables)
        waste[starts >= 0] = gaps[starts[starts >= 0] + room] * np.flatnonzero(starts >= 0)
        return gaps, starts, waste

    def _refute(self, k: int) -> Iterator[None]:
        """Find a plan with k settings, or raise the bound. Hard sets are put off, and get ever more steps."""
        (weights, least, most), room, each = self._sizes.tolist(), self._bars.stocks[0].room, _FIRST_STEPS
        hard: list[Ints] = []
        for total in reversed(self._totals):
            slack = (total * room - sum(map(int.__mul__, weights, least))) * (1 + 1e-12)
            demand = Demand(self._sizes, room, slack, self._least_waste)
            state, reach = np.zeros((3, k + 1), np.int64), np.zeros((k + 1, max(most) + 1), np.int64)
            state[:2, 0] = min(max(most), total - k + 1) + 1, total
            while state[2, 0] >= 0:
                found = np.empty((_BATCH, k), np.int64)
                count, steps = next_runs(demand, Listing(state, reach), found, 5 * _SLICE)
                self._gate.clock.work += _CALL_WORK + steps / _LISTING_STEPS_PER_WORK
                yield from self._fit(found[:count], each, hard)
                yield
        while hard:
            batches, hard, each = hard, [], each * _STEPS_FACTOR
            for runs in batches:
                yield from self._fit(runs, each, hard)
        self._gate.raise_bound((k + 1) * MICRO)

    def _fit(self, runs: Ints, each: int, hard: list[Ints]) -> Iterator[None]:
        bars, clock = self._bars, self._gate.clock
        bins = np.zeros((8, runs.shape[1]), np.int64)
        bins[refit.ROOM], bins[refit.MIN_USED] = bars.stocks[0].room, bars.stocks[0].min_used
        rules, done = np.array([bars.grain, bars.kerf, bars.max_pieces], np.int64), 0
        fitting = refit.Fitting(self._sizes, bins, self._gaps, rules, clock.flag)
        while done < len(runs):
            tried, steps, counts = refit.fit_runs(fitting, runs[done:], self._gaps_of, each, _SLICE)
            clock.check()
            done, clock.work = done + tried, clock.work + _FIT_CALL_WORK + steps / _FITTING_STEPS_PER_WORK
            if len(counts):
                solution = Counter[Cut]()
                for run, pattern in zip(runs[done - 1].tolist(), counts.T.tolist(), strict=True):
                    solution[0, tuple((size, n) for size, n in enumerate(pattern) if n)] += run
                self._setups.offer(self._gate, dict(solution))
            yield
        if runs[:, 0].any():
            hard.append(runs[runs[:, 0] > 0])
