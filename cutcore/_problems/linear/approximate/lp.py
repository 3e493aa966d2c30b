"""The rough LP of an order of bars, less the patterns that a dive has fixed."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Floats, FloatTable, Index, IndexTable, Ints
from ...._kernels.bars import approximate_lp as rough
from ...._kernels.bars.approximate_lp import (
    CENTER,
    COLUMNS,
    COST,
    DUAL,
    HIGHEST,
    LEVEL,
    LOWEST,
    NEED,
    PULL,
    VALUE,
    Menu,
    Pace,
    Program,
)
from ...._search.incumbent import Bounds
from ..model import BarPattern, Bars, Solution

_MOST_PIECES, _COLUMNS_PER_ROW = 30, 24
"""In a pattern; and with so many columns, no more are drawn until some have gone."""
_TRIES, _FEWEST_TRIES = 0.5, 4
"""At new columns in a round, for each size. More need fewer rounds."""
_LEAST_VALUE, _SPARSE_PULL = 0.03, 1e-3
"""A new column must take this share of a usual quantity, which keeps plans to few patterns. Below that pull the share
falls fast, since it limits the duals' precision."""
_STOCK_EASE = 0.75
"""A stock's pull falls with this power of its count. Lower keeps to a mix sooner, and stiffens every column."""
_TOP_UP, _BAG, _BUCKETS = 3.5, 3, 16
"""See `Menu`: in mean pieces; a usual size's lots in the bag; and the buckets for each size."""
_OVERDRAFT, _OVERDRAWN = 10.0, 0.01
"""The highest dual of a stock. Of the longest a little is always left, so at that price the LP has a solution."""
_MOST_ROOM = 2**20
"""Longer stocks are measured more coarsely for the bound."""
_STEPS_PER_WORK, _CELLS_PER_WORK, _CALL_WORK, _SIZES_PER_WORK, _PATTERN_WORK = 120, 6000, 60, 5, 2
"""The kernels' speeds, and what a call and a fixed pattern cost around them."""


class Snapshot(NamedTuple):
    center: Floats
    columns: IndexTable
    facts: FloatTable
    seen: Ints


class RoughLp:
    """Costs and duals are in lengths of the longest stock."""

    def __init__(self, bars: Bars, incumbent: Bounds) -> None:
        self._bars, self._incumbent, self._n = bars, incumbent, len(bars.weights)
        self._lengths = np.array([*bars.weights, *(stock.capacity for stock in bars.stocks), 0], np.int64)
        self.shares: Floats = self._lengths[self._n : -1] / bars.stocks[0].capacity
        """The stocks' rooms."""
        m, width = len(self._lengths), 2 + max(2, min(_MOST_PIECES, bars.max_pieces, bars.most_pieces()))
        most = _COLUMNS_PER_ROW * m
        self._lp = Program(
            rows=np.zeros((HIGHEST + 1, m)),
            columns=np.zeros((most, width), np.uint32),
            facts=np.zeros((rough.AWKWARDNESS + 1, most)),
            seen=np.zeros(2 ** (2 * most).bit_length(), np.int64),
            tally=np.array([0, 0, incumbent.clock.seed], np.int64),
        )
        self._fixed: list[tuple[list[int], int]] = []
        """Columns, as their rows, and their runs."""
        self._left: list[int] = []

    @property
    def values(self) -> Floats:
        return self._lp.facts[VALUE, : self._lp.tally[COLUMNS]]

    @property
    def awkwardness(self) -> Floats:
        return self._lp.facts[rough.AWKWARDNESS, : self._lp.tally[COLUMNS]]

    @property
    def center(self) -> Floats:
        return self._lp.rows[CENTER, :]

    @property
    def finished(self) -> bool:
        return not any(self._left[: self._n])

    def restart(self, costs: Floats, on_hand: Ints, scarcity: float) -> None:
        """For the whole order. The duals start in proportion to the lengths, and `scarcity` above."""
        rows, n = self._lp.rows, self._n
        rows[CENTER] = self._lengths / self._lengths[n] * (1 + scarcity)
        rows[CENTER, n:-1] = np.minimum(0, costs - rows[CENTER, n:-1])
        rows[HIGHEST, :n], rows[COST, n:-1], rows[LOWEST, n:-1] = math.inf, costs, -_OVERDRAFT
        self._lp.tally[COLUMNS] = self._lp.seen[:] = 0
        self._free_all(on_hand)

    def snapshot(self) -> Snapshot:
        lp, count = self._lp, self._lp.tally[COLUMNS]
        return Snapshot(self.center.copy(), lp.columns[:count].copy(), lp.facts[:, :count].copy(), lp.seen.copy())

    def resume(self, saved: Snapshot, on_hand: Ints) -> None:
        """For the whole order again, at the same costs."""
        lp, count = self._lp, len(saved.columns)
        lp.rows[CENTER], lp.columns[:count], lp.facts[:, :count], lp.seen[:] = saved
        lp.tally[COLUMNS] = count
        self._free_all(on_hand)

    def _free_all(self, on_hand: Ints) -> None:
        self._on_hand, self._fixed, self._left = on_hand, [], [*self._bars.least, *on_hand.tolist(), 0]

    def settle(self, pull: float, rounds: int) -> None:
        """A higher pull meets the quantities sooner, a lower one the least cost."""
        rows, n, lengths, clock = self._lp.rows, self._n, self._lengths, self._incumbent.clock
        rows[NEED] = self._left
        need, live = rows[NEED, :n], np.flatnonzero(rows[NEED, :n])
        rows[NEED, n] = max(rows[NEED, n], _OVERDRAWN)
        pieces, material = need.sum(), (need * lengths[:n]).sum()
        usual, mean = pieces / len(live), material / pieces
        usable = np.minimum(rows[NEED, n:-1], material / lengths[n:-1] + 1)
        rows[PULL, :n] = pull / mean * lengths[:n] / np.sqrt(usual * np.maximum(1, need))
        rows[PULL, n:-1] = pull / np.maximum(1, usable) ** _STOCK_EASE
        rows[LEVEL] = rows[CENTER] + rows[PULL] * rows[NEED]
        rows[DUAL] = np.minimum(np.maximum(rows[LEVEL], rows[LOWEST]), rows[HIGHEST])
        least = _LEAST_VALUE * usual * min(1, pull / _SPARSE_PULL) ** 3
        pace = Pace(rounds, _FEWEST_TRIES + int(_TRIES * len(live)), least)
        rough.settle(self._lp, self._menu(live, need / usual, usable, mean), pace, clock.flag)
        clock.work += _CALL_WORK + len(live) / _SIZES_PER_WORK + self._lp.tally[rough.STEPS] / _STEPS_PER_WORK
        self._lp.tally[rough.STEPS] = 0
        self._incumbent.check()

    def _menu(self, live: Ints, needs: Floats, usable: Floats, mean: float) -> Menu:
        """Sizes and stocks are drawn about as often as they will be cut; but every stock now and then."""
        lengths, longest = self._lengths, self._bars.stocks[0].capacity
        lots = np.minimum(usable, np.maximum(1, usable * (len(live) / 2 / usable.sum())))
        listed = np.empty(len(live) + 1, np.uint32)
        listed[:-1], listed[-1] = live, len(lengths) - 1
        weights, shift = lengths[listed], (longest // (_BUCKETS * len(listed))).bit_length()
        bucket_ends = np.arange(1, (longest >> shift) + 2) << shift
        fits = (-weights).searchsorted(-bucket_ends, "right").astype(np.uint32)
        bags = _bag(0, _BAG * needs), _bag(self._n, lots)
        return Menu(
            lengths,
            listed,
            weights,
            fits,
            shift,
            *bags,
            int(_TOP_UP * mean),
            self._bars.max_sizes,
            self._bars.max_pieces,
        )

    def worth(self) -> tuple[Floats, float]:
        """Under the present duals: the most that each stock can hold, and the whole order. Exact but for rounding."""
        lengths, n, clock = self._lengths[:-1], self._n, self._incumbent.clock
        coarse = lengths >> (int(lengths[n]) // _MOST_ROOM).bit_length()
        duals, best, tiny = self.center[:n].copy(), np.zeros(len(lengths) - n), coarse[:n] == 0
        limits = np.minimum(self._bars.least, lengths[n] // lengths[:n]) * (duals > 0)
        table = np.zeros(coarse[n] + 1)
        cells = rough.best_fills(coarse[:n], limits * ~tiny, duals, coarse[n:], table, best, clock.flag)
        clock.work += _CALL_WORK + cells / _CELLS_PER_WORK
        self._incumbent.check()
        return best + (duals * limits)[tiny].sum(), math.fsum(duals * self._bars.least)

    def fix(self, j: int, wanted: int) -> bool:
        """Cut a column so often, or as often as it is needed. Returns whether that is once or more."""
        column, left = self._lp.columns[j].tolist(), self._left
        taken = column[1 : column[0] + 1]
        limited = taken[:-1] if taken[-1] == self._n else taken
        if (times := min(wanted, *[left[r] // taken.count(r) for r in limited])) > 0:
            for r in taken:
                left[r] -= times
            self._fixed.append((taken, times))
            self._lp.facts[VALUE, j] = max(0.0, self._lp.facts[VALUE, j] - times)
        self._incumbent.clock.work += _PATTERN_WORK
        return times > 0

    def free(self, stocks: int) -> None:
        """Undo the last fixings, for at least so many stocks."""
        while stocks > 0 and self._fixed:
            taken, times = self._fixed.pop()
            stocks -= times
            for r in taken:
                self._left[r] += times

    @property
    def stocks_cut(self) -> Ints:
        return self._on_hand - self._left[self._n : -1]

    @property
    def room_cut(self) -> float:
        return float((self.stocks_cut * self.shares).sum())

    @property
    def estimate(self) -> float:
        """The dual value of what is left."""
        return float((self.center * self._left).sum())

    def patterns(self) -> list[BarPattern]:
        """Those in use."""
        return [
            self._cut(column[1 : column[0] + 1]) for column in self._lp.columns[np.flatnonzero(self.values)].tolist()
        ]

    def _cut(self, rows: list[int]) -> BarPattern:
        pieces = rows[:-1]
        return rows[-1] - self._n, tuple((size, pieces.count(size)) for size in dict.fromkeys(pieces))

    def solution(self) -> Solution:
        """Of what is fixed."""
        solution = Counter[BarPattern]()
        for rows, times in self._fixed:
            solution[self._cut(rows)] += times
        self._incumbent.clock.work += _PATTERN_WORK * len(self._fixed)
        return solution


def _bag(first: int, lots: Floats) -> Index:
    return np.arange(first, first + len(lots), dtype=np.uint32).repeat(np.ceil(lots).astype(np.int64))
