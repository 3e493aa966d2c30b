"""A second exact method: try every set of k runs, each a length and a stock, for k from the bound upwards.

With the runs fixed, the problem is linear and small. Where few settings are needed this is far
quicker than the tree, whose LP is weakest just there; the two take turns, and share the incumbent.
"""

import math
from collections import Counter
from itertools import product

import numpy as np

from ...._kernels.arrays import Floats, Index, Ints, IntTable
from ...._kernels.setups import fitting
from ...._kernels.setups.partitions import Demand, Listing, next_runs
from ...._kernels.setups.tariff import RATE, Tariff
from ...._search.incumbent import Incumbent
from ...linear.model import BarPattern, Solution
from ...supply import binary_split
from ..model import Setups

_MOST_SETS, _MOST_SETTINGS = 3e9, 14
"""Beyond these, listing the sets of run lengths takes hours."""
_FAIR_SETS = 1e8
"""So many take seconds to a minute. With more, the other methods get more of the work."""
_MOST_GAPS = 16_000_000
"""Cells in the tables of sure waste: 64 MB. Run lengths that get none are bounded more weakly."""
_FIRST_STEPS, _STEPS_FACTOR = 10_000, 8
"""For one set at first, and the factor each time that it is put off."""
_BATCH, _MOST_PUT_OFF = 2000, 200_000
"""Sets listed at a time; and hard sets that may wait, in memory, for the easy ones."""
_TABLED, _TABLE_FACTOR = 0.75, 2
"""A tariff's table reaches this multiple of the quantity that this share of the sizes stay below. Longer is slower."""
_CALL_WORK, _FIT_CALL_WORK, _PIECE_WORK = 30, 20, 3
_CELLS_PER_WORK, _LISTING_STEPS_PER_WORK, _FITTING_STEPS_PER_WORK = 300, 70, 45
"""The costs of calling the two kernels and tabulating, and how fast each then goes."""
_EXACT = 2**52
"""Up to this, the kernels' sums of money are exact."""
_ROUNDING = 1e-12
"""Allowed for floating-point error in a sum of rooms, relative to it."""
_SLICE = 500_000
"""Kernel steps between two looks at the incumbent."""


class RunEnumeration:
    def __init__(self, setups: Setups) -> None:
        self._setups, self._bars = setups, setups.bars
        self.promise = 1.0
        """Up to 1, by how soon it may settle the number of settings that it is at."""
        self._sizes = np.array([setups.bars.weights, setups.bars.least, setups.bars.most], np.int64)

    def run(self, incumbent: Incumbent[Solution]) -> None:
        """Until the task is hopeless."""
        self._incumbent, bars, setups = incumbent, self._bars, self._setups
        k, tables = max(1, setups.fewest), None
        longest = min(max(bars.most), setups.totals(self._money(k)).stop - 1)
        if sum(bars.most) * max(stock.price // (1 if bars.by_trim else bars.step) for stock in bars.stocks) > _EXACT:
            return
        while (k := max(k, self._setups.settled(self._incumbent))) <= _MOST_SETTINGS and self._sets(k) <= _MOST_SETS:
            self._gaps, self._facts, self._least_waste = tables = tables or self._tabulate(longest)
            self.promise = min(1.0, _FAIR_SETS / (1 + self._sets(k)))
            self._refute(k)
            incumbent.raise_bound(setups.bound(k := k + 1))
            incumbent.check()

    def _money(self, k: int) -> int | None:
        assert self._incumbent.value is not None
        return self._setups.money(self._incumbent.value - 1, k)

    def _sets(self, k: int) -> float:
        """About how many sets of k runs there are."""
        totals = self._setups.totals(self._money(k))
        orders = math.comb(max(0, totals.stop - 2), k - 1) * math.pow(sum(map(bool, self._setups.on_hand)), k)
        return len(totals) * orders / math.factorial(k)

    def _tabulate(self, longest: int) -> tuple[Index, IntTable, Floats]:
        """The tables of `fitting`'s gaps; and for each run its facts, and its sure waste."""
        stocks, clock, (weights, _, most) = self._bars.stocks, self._incumbent.clock, self._sizes
        waste = np.zeros((longest + 1, len(stocks)))
        facts = np.zeros((*waste.shape, fitting.GAPS + 1), np.int64)
        facts[:, :, fitting.RUN], facts[:, :, fitting.GAPS] = np.arange(longest + 1)[:, None], -1
        columns = [fitting.STOCK, fitting.ROOM, fitting.MIN_USED, fitting.FULL_LENGTH]
        facts[:, :, columns] = [(k, stock.capacity, stock.min_used, stock.length) for k, stock in enumerate(stocks)]
        tables, known, cells = [np.empty(0, np.uint32)], dict[tuple[int, bytes], tuple[int, int]](), 0
        for run, (k, stock) in product(range(1, longest + 1), enumerate(stocks)):
            clock.check()
            limits, size = np.minimum(most // run, stock.capacity // weights), (len(weights) + 1) * (stock.capacity + 1)
            if (key := (stock.capacity, limits.tobytes())) not in known and cells + size <= _MOST_GAPS:
                tables.append(self._least_gaps(stock.capacity, limits))
                known[key], cells = (cells, int(tables[-1][stock.capacity])), cells + size
                clock.work += size / _CELLS_PER_WORK + _PIECE_WORK * limits.sum()
                self._incumbent.check()
            facts[run, k, fitting.GAPS], gap = known.get(key, (-1, 0))
            waste[run, k] = run * gap
        return np.concatenate(tables), facts.reshape(waste.size, -1), waste.ravel()

    def _least_gaps(self, room: int, limits: Ints) -> Index:
        """By size and room: the least room that the sizes from there on leave empty."""
        weights = self._sizes[0]
        sums = np.zeros((len(weights) + 1, room + 1), bool)
        sums[:, 0] = True
        for i in reversed(range(len(weights))):
            sums[i] = sums[i + 1]
            for lot in binary_split(int(limits[i])):
                self._incumbent.clock.check()
                sums[i, lot * weights[i] :] |= sums[i, : room + 1 - lot * weights[i]].copy()
        rooms = np.arange(room + 1, dtype=np.uint32)
        return np.ravel(rooms - np.maximum.accumulate(sums * rooms, axis=1))

    def _demand(self, k: int) -> Demand:
        """For plans with k settings that beat the best one."""
        setups, bars, money = self._setups, self._bars, self._money(k)
        (charges, slack), totals, outlay = setups.waste_cap(money, money), setups.totals(money), setups.outlay(money)
        stocks = [(s.capacity, setups.on_hand[k], s.price // bars.step, charges[k]) for k, s in enumerate(bars.stocks)]
        return Demand(
            sizes=self._sizes,
            need=float(sum(map(int.__mul__, bars.weights, bars.least))) * (1 - _ROUNDING),
            stocks=np.array(stocks, float).T.copy(),
            least_waste=self._least_waste,
            slack=slack,
            fewest=totals.start,
            most=totals.stop - 1,
            least_outlay=float(setups.least_outlay),
            most_outlay=math.inf if outlay is None else float(outlay),
        )

    def _open(self, k: int) -> bool:
        return self._setups.settled(self._incumbent) <= k

    def _refute(self, k: int) -> None:
        """Offer the best plan with k settings, if it beats the known one."""
        incumbent, hard, most = self._incumbent, list[IntTable](), self._sizes[2]
        top = 1 + int(min(most.max(), _TABLE_FACTOR * np.quantile(most, _TABLED)))
        self._tariff = Tariff(np.zeros((RATE + 1, k + 1)), np.zeros((k + 1, top)))
        listing = Listing(np.zeros(k + 1, np.int64), np.zeros(k, np.int64))
        listing.runs[0] = len(self._bars.stocks) - 1
        while listing.runs[k] >= 0 and self._open(k):
            found = np.empty((_BATCH, k), np.int64)
            count, steps = next_runs(self._demand(k), listing, self._tariff, found, _SLICE)
            incumbent.clock.work += _CALL_WORK + steps / _LISTING_STEPS_PER_WORK
            hard += self._fit(found[:count], _FIRST_STEPS)
            incumbent.check()
            if listing.runs[k] < 0 or sum(map(len, hard)) > _MOST_PUT_OFF:
                each = _FIRST_STEPS
                while hard and self._open(k):
                    each *= _STEPS_FACTOR
                    hard = self._fit(np.concatenate(hard), each)

    def _fit(self, runs: IntTable, each: int) -> list[IntTable]:
        """Give each set so many steps. Returns those that need more, if any."""
        bars, clock, k, done = self._bars, self._incumbent.clock, runs.shape[1], 0
        rules = np.array([bars.granularity, bars.kerf, bars.max_pieces, bars.max_sizes], np.int64)
        while done < len(runs) and self._open(k):
            most_trim = float(self._money(k) or 0) if bars.by_trim else math.inf
            task = fitting.Fitting(self._sizes, self._facts, self._gaps, rules, most_trim, clock.flag)
            tried, steps, patterns = fitting.fit_runs(task, runs[done:], self._tariff, each, _SLICE)
            clock.check()
            done, clock.work = done + tried, clock.work + _FIT_CALL_WORK + steps / _FITTING_STEPS_PER_WORK
            if len(patterns):
                self._offer(runs[done - 1], patterns)
                if bars.by_trim:  # the same runs may allow less trim still
                    done -= 1
                else:
                    runs[done - 1, 0] = 0
            self._incumbent.check()
        return [runs[runs[:, 0] > 0]] if runs[:, 0].any() else []

    def _offer(self, runs: Ints, patterns: IntTable) -> None:
        solution = Counter[BarPattern]()
        for facts, pattern in zip(self._facts[runs].tolist(), patterns.tolist(), strict=True):
            solution[facts[fitting.STOCK], tuple((size, n) for size, n in enumerate(pattern) if n)] += facts[
                fitting.RUN
            ]
        self._setups.offer(self._incumbent, dict(solution))
