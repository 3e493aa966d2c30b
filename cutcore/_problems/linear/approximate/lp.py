"""The approximate LP of an order of bars, less the patterns that a dive has fixed.

`_kernels.bars.approximate_lp` has the formulation and the method. This module keeps its arrays, sets each row's
penalty, and works out what the duals prove. Costs and duals count in capacities of the longest stock.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Floats, Index, IndexTable, Ints, Records, zeroed
from ...._kernels.bars.approximate_lp import Lagrangian, LagrangianColumn, LagrangianRow, Rounds, settle
from ...._kernels.bars.best_patterns import best_worths
from ...._kernels.bars.sampling import ColumnSampler
from ...._search.incumbent import Bounds
from ..model import BarPattern, Bars, Solution
from ..patterns import rules_table


@dataclass(frozen=True)
class LagrangianTuning:
    """How the approximate LP draws and keeps its columns, and how it scales its penalties."""

    most_pieces: int = 30
    """A column has at most so many pieces. More suit orders of small pieces, and widen every column."""
    columns_per_row: int = 24
    """With so many columns for each row, no more are drawn until some have gone. More take more memory."""
    draws_per_size: float = 0.5
    """A round draws so many new columns for each size. More need fewer rounds, which take longer."""
    extra_draws: int = 4
    """It draws so many more, which matters for the last few sizes of a dive."""
    least_value: float = 0.03
    """A new column must take this share of a mean quantity. More keep plans to fewer patterns, and blur the duals."""
    precise_penalty: float = 1e-3
    """Below this penalty that share falls. A higher one gives precise duals sooner, with more columns."""
    least_value_power: int = 3
    """The share falls with this power of the penalty. A higher one lets more small columns in."""
    stock_penalty_power: float = 0.75
    """A stock's penalty falls with this power of its count. A higher one frees the columns, and meets a mix later."""
    top_up: float = 3.5
    """The best pair fills up to so many mean weights. More leave less of a column to chance, and compare more pairs."""
    bag_entries: int = 3
    """A size of mean quantity stands so often in the bag. More follow the quantities closer, and fill it slower."""
    stock_entries_per_size: float = 0.5
    """The bag of stocks has about so many entries for each size. More draw the scarce stocks less often."""
    buckets_per_size: int = 16
    """The table that finds the longest fitting size has so many. More speed up a look-up, and slow the set-up."""
    highest_stock_dual: float = 10.0
    """No stock is worth more than this above its cost. A higher limit keeps to a mix more strictly."""
    reserve: float = 0.01
    """So much of the longest stock always counts as left, so that the LP has a solution at that dual."""
    most_cells: int = 2**20
    """Beyond this capacity the bound measures more coarsely. More cells make it tighter, and slower."""


TUNING = LagrangianTuning()

_WORK_PER_CALL = 60
_WORK_PER_PATTERN = 2
_SIZES_PER_WORK = 5
_STEPS_PER_WORK = 120
_CELLS_PER_WORK = 6000


class LpSnapshot(NamedTuple):
    """A copy of all that the LP needs to go on from where it was."""

    multipliers: Floats
    columns: Records
    entries: IndexTable
    hashes: Ints


class ApproximateLp:
    """The LP's state between calls of the kernel. Its rows are the sizes, the stocks, and one for no piece."""

    def __init__(self, bars: Bars, incumbent: Bounds) -> None:
        self._bars, self._incumbent, self._sizes = bars, incumbent, len(bars.weights)
        self._weights = np.array([*bars.weights, *(stock.capacity for stock in bars.stocks), 0], np.int64)
        self.capacities: Floats = self._weights[self._sizes : -1] / bars.stocks[0].capacity
        """These are the stocks' capacities, as shares of the longest."""
        # The limit on pieces only sizes the table, as a guide. Each column has places for a pair and its stock.
        pieces = max(2, min(TUNING.most_pieces, bars.loosest.max_pieces, bars.most_pieces()))
        most_columns = TUNING.columns_per_row * len(self._weights)
        self._lp = Lagrangian(
            rows=zeroed(LagrangianRow, len(self._weights)),
            duals=np.zeros(len(self._weights)),
            columns=zeroed(LagrangianColumn, most_columns),
            entries=np.zeros((most_columns, pieces + 1), np.uint32),
            hashes=np.zeros(2 ** (2 * most_columns).bit_length(), np.int64),
            rules=rules_table(bars),
            random=np.array([incumbent.clock.seed], np.int64),
        )
        self.multipliers: Floats = self._lp.rows["multiplier"]
        self._values: Floats = self._lp.columns["value"]
        self._lengths: Ints = self._lp.columns["length"]
        self._column_count = 0
        self._fixed: list[tuple[list[int], int]] = []
        """These are the entries of the columns that a dive has fixed, and their runs."""
        self._left: list[int] = []
        """This is each row's demand, less what the fixed columns take."""

    @property
    def values(self) -> Floats:
        """Each column's value."""
        return self._values[: self._column_count]

    @property
    def awkwardness(self) -> Floats:
        """Each column's `LagrangianColumn.awkwardness`."""
        return self._lp.columns["awkwardness"][: self._column_count]

    @property
    def finished(self) -> bool:
        """Whether the fixed columns cut the whole order."""
        return not any(self._left[: self._sizes])

    @property
    def stocks_cut(self) -> Ints:
        """How many of each stock the fixed columns cut."""
        return self._on_hand - self._left[self._sizes : -1]

    @property
    def capacity_cut(self) -> float:
        """The capacity of those stocks together."""
        return float((self.stocks_cut * self.capacities).sum())

    @property
    def estimate(self) -> float:
        """The dual objective of what is left to cut. It is no bound, since the multipliers may be infeasible."""
        return float((self.multipliers * self._left).sum())

    def restart(self, costs: Floats, on_hand: Ints, markup: float) -> None:
        """Begin anew on the whole order. The multipliers start in proportion to the weights, and `markup` above."""
        rows, n = self._lp.rows, self._sizes
        self.multipliers[:] = self._weights / self._weights[n] * (1 + markup)
        self.multipliers[n:-1] = np.minimum(0, costs - self.multipliers[n:-1])
        rows["highest_dual"][:n] = math.inf
        rows["lowest_dual"][n:-1] = -TUNING.highest_stock_dual
        rows["cost"][n:-1] = costs
        self._column_count = self._lp.hashes[:] = 0
        self._release_all(on_hand)

    def snapshot(self) -> LpSnapshot:
        """Return a copy of the multipliers and the columns."""
        lp, count = self._lp, self._column_count
        return LpSnapshot(
            self.multipliers.copy(), lp.columns[:count].copy(), lp.entries[:count].copy(), lp.hashes.copy()
        )

    def resume(self, saved: LpSnapshot, on_hand: Ints) -> None:
        """Go back to a snapshot, for the whole order and at the present costs."""
        lp, count = self._lp, len(saved.columns)
        self.multipliers[:], lp.columns[:count], lp.entries[:count], lp.hashes[:] = saved
        self._column_count = count
        self._release_all(on_hand)

    def _release_all(self, on_hand: Ints) -> None:
        self._on_hand, self._fixed = on_hand, []
        self._left = [*self._bars.least, *on_hand.tolist(), 0]

    def settle(self, penalty: float, rounds: int) -> None:
        """Run so many rounds on the rest. A higher penalty meets the quantities sooner, a lower one the least cost."""
        lp, n, weights, clock = self._lp, self._sizes, self._weights, self._incumbent.clock
        demand = np.array(self._left, float)
        demand[n] = max(demand[n], TUNING.reserve)
        quantities = demand[:n]
        open_sizes, pieces, material = np.flatnonzero(quantities), quantities.sum(), (quantities * weights[:n]).sum()
        mean_quantity, mean_weight = pieces / len(open_sizes), material / pieces
        usable_stocks = np.minimum(demand[n:-1], material / weights[n:-1] + 1)

        penalties = np.zeros(len(demand))
        penalties[:n] = penalty / mean_weight * weights[:n] / np.sqrt(mean_quantity * np.maximum(1, quantities))
        penalties[n:-1] = penalty / np.maximum(1, usable_stocks) ** TUNING.stock_penalty_power
        unclipped = self.multipliers + penalties * demand
        lp.rows["demand"], lp.rows["penalty"], lp.rows["unclipped_dual"] = demand, penalties, unclipped
        np.minimum(np.maximum(unclipped, lp.rows["lowest_dual"]), lp.rows["highest_dual"], out=lp.duals)

        sampler = self._sampler(open_sizes, quantities / mean_quantity, usable_stocks, mean_weight)
        draws = TUNING.extra_draws + int(TUNING.draws_per_size * len(open_sizes))
        coarseness = min(1, penalty / TUNING.precise_penalty) ** TUNING.least_value_power
        effort = Rounds(rounds, draws, TUNING.least_value * mean_quantity * coarseness)
        self._column_count, steps = settle(lp, self._column_count, sampler, effort, clock.flag)
        clock.work += _WORK_PER_CALL + len(open_sizes) / _SIZES_PER_WORK + steps / _STEPS_PER_WORK
        self._incumbent.check()

    def _sampler(self, open_sizes: Ints, quantities: Floats, stocks: Floats, mean_weight: float) -> ColumnSampler:
        """Return a sampler that draws sizes and stocks about as often as they will be cut, but each now and then."""
        longest = self._bars.stocks[0].capacity
        listed = np.empty(len(open_sizes) + 1, np.uint32)
        listed[:-1], listed[-1] = open_sizes, len(self._weights) - 1
        open_weights = self._weights[listed]
        shift = (longest // (TUNING.buckets_per_size * len(listed))).bit_length()
        bucket_ends = np.arange(1, (longest >> shift) + 2) << shift
        entries_per_stock = TUNING.stock_entries_per_size * len(open_sizes) / stocks.sum()
        return ColumnSampler(
            weights=self._weights,
            open_sizes=listed,
            open_weights=open_weights,
            first_fitting=(-open_weights).searchsorted(-bucket_ends, "right").astype(np.uint32),
            shift=shift,
            size_bag=_bag(0, TUNING.bag_entries * quantities),
            stock_bag=_bag(self._sizes, np.minimum(stocks, np.maximum(1, stocks * entries_per_stock))),
            top_up=int(TUNING.top_up * mean_weight),
        )

    def worth(self) -> tuple[Floats, float]:
        """Return an upper bound on what a pattern on each stock is worth at the multipliers, and the order's worth."""
        weights, n, clock = self._weights[:-1], self._sizes, self._incumbent.clock
        coarse = weights >> (int(weights[n]) // TUNING.most_cells).bit_length()  # rounding down keeps every pattern
        duals, weightless = self.multipliers[:n].copy(), coarse[:n] == 0
        limits = np.minimum(self._bars.least, weights[n] // weights[:n]) * (duals > 0)
        table, best = np.zeros(coarse[n] + 1), np.zeros(len(weights) - n)
        cells = best_worths(coarse[:n], limits * ~weightless, duals, coarse[n:], table, best, clock.flag)
        clock.work += _WORK_PER_CALL + cells / _CELLS_PER_WORK
        self._incumbent.check()
        return best + (duals * limits)[weightless].sum(), math.fsum(duals * self._bars.least)

    def fix(self, j: int, wanted: int) -> bool:
        """Cut a column so often, or as often as it is needed. Returns whether that is once or more."""
        entries, left = self._entries(j), self._left
        limited = entries[:-1] if entries[-1] == self._sizes else entries  # a dive may overdraw the longest stock
        if (times := min(wanted, *[left[r] // entries.count(r) for r in limited])) > 0:
            for r in entries:
                left[r] -= times
            self._fixed.append((entries, times))
            self._values[j] = max(0.0, self._values[j] - times)
        self._incumbent.clock.work += _WORK_PER_PATTERN
        return times > 0

    def release(self, stocks: int) -> None:
        """Undo the last fixings, for at least so many stocks."""
        while stocks > 0 and self._fixed:
            entries, times = self._fixed.pop()
            stocks -= times
            for r in entries:
                self._left[r] += times

    def patterns(self) -> list[BarPattern]:
        """Return the patterns of the columns that are in use."""
        return [self._pattern(self._entries(j)) for j in np.flatnonzero(self.values).tolist()]

    def solution(self) -> Solution:
        """Return the fixed columns as a partial solution."""
        solution = Counter[BarPattern]()
        for entries, times in self._fixed:
            solution[self._pattern(entries)] += times
        self._incumbent.clock.work += _WORK_PER_PATTERN * len(self._fixed)
        return solution

    def _entries(self, j: int) -> list[int]:
        line: list[int] = self._lp.entries[j].tolist()
        return line[: self._lengths[j]]

    def _pattern(self, entries: list[int]) -> BarPattern:
        counts: dict[int, int] = {}
        for size in entries[:-1]:
            counts[size] = counts.get(size, 0) + 1
        return entries[-1] - self._sizes, tuple(counts.items())


def _bag(first: int, repeats: Floats) -> Index:
    """Return the rows from `first` on, each so often, rounded up."""
    return np.arange(first, first + len(repeats), dtype=np.uint32).repeat(np.ceil(repeats).astype(np.int64))
