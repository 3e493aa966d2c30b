"""An exact method that tries every set of k runs, each a length and a stock, for k from the bound upwards.

With the runs fixed, the problem is linear and small. `_kernels.setups.partitions` lists the sets that pass quick tests,
and `_kernels.setups.fitting` finds their patterns or shows that there are none. Once all sets of k runs are done, a
better plan needs k + 1 settings. Where few are needed this is far quicker than the tree, whose LP is weakest there.
"""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...._kernels.arrays import Ints, IntTable, records, zeroed
from ...._kernels.fits import PatternRules
from ...._kernels.setups.fitting import SETTLED, FittingInput, fit_run_sets
from ...._kernels.setups.lagrangian import RelaxedCapacities, RelaxedPattern, SizeDemand
from ...._kernels.setups.partitions import ListedRun, RunSetLimits, StockSupply, list_run_sets
from ...._search.incumbent import Incumbent
from ...linear.model import BarPattern, Solution
from ..model import Setups
from .run_table import tabulate_runs


@dataclass(frozen=True)
class EnumerationTuning:
    """When the enumeration gives up, how it puts off hard sets, and how large its tables are."""

    most_sets: float = 3e9
    """It gives up where there are about so many sets of runs, since listing more takes hours."""
    most_settings: int = 14
    """It gives up beyond so many settings, for the same reason."""
    promising_sets: float = 1e8
    """So many sets take seconds to a minute. With more, its share of the work falls in proportion."""
    first_steps: int = 10_000
    """A set gets so many steps before it is put off. More settle more at once, and reach an easy plan later."""
    steps_factor: int = 8
    """The steps are multiplied by this each time that the hard sets are taken up again."""
    most_put_off: int = 200_000
    """So many hard sets may wait in memory for the easy ones."""
    batch: int = 2000
    """So many sets are listed at a time. More save calls, and list them under an older cutoff."""
    steps_per_call: int = 500_000
    """A kernel takes so many steps between two looks at the incumbent."""
    most_gap_cells: int = 16_000_000
    """The tables of unused capacity have at most so many cells, or 64 MB. Runs without one are bounded more weakly."""
    tabled_quantile: float = 0.75
    """The Lagrangian test's table is sized by this quantile of the quantities. More refute more, and slow each test."""
    tabled_factor: int = 2
    """It reaches this multiple of that quantity."""


TUNING = EnumerationTuning()

_EXACT = 2**52
"""The kernels' sums of prices are exact up to this."""
_ROUNDING = 1e-12
"""This much is allowed for floating-point error in a sum of capacities, relative to it."""


def _listing_work(steps: int) -> float:
    """Count a call of `list_run_sets`, and its steps."""
    return 30 + steps / 70


def _fitting_work(steps: int) -> float:
    """Count a call of `fit_run_sets`, and its steps."""
    return 20 + steps / 45


class RunEnumeration:
    """Raises the bound by one setting at a time, and offers the plans that it meets."""

    def __init__(self, setups: Setups) -> None:
        self._setups, self._bars = setups, (bars := setups.bars)
        self._sizes = records(SizeDemand, zip(bars.weights, bars.least, bars.most, strict=True))
        self._rules = records(PatternRules, [stock.rules for stock in bars.stocks])
        self.promise = 1.0
        """This factor on its share is below 1 while it is far from settling the current number of settings."""

    def run(self, incumbent: Incumbent[Solution]) -> None:
        """Search until the incumbent halts it, or until there are too many sets."""
        self._incumbent, bars, setups = incumbent, self._bars, self._setups
        dearest = max(stock.price // (1 if bars.by_trim else bars.step) for stock in bars.stocks)
        k = max(1, setups.fewest_settings)
        longest = min(max(bars.most), setups.stock_counts(self._most_cost(k)).stop - 1)
        k = max(k, setups.proven_settings(incumbent))
        if sum(bars.most) * dearest > _EXACT or not self._is_within_reach(k):
            return
        self._runs, self._gaps = tabulate_runs(bars, longest, TUNING.most_gap_cells, incumbent)
        while self._is_within_reach(k):
            self.promise = min(1.0, TUNING.promising_sets / (1 + self._count_sets(k)))
            self._search_all_sets(k)
            incumbent.raise_bound(setups.bound(k + 1))
            incumbent.check()
            k = max(k + 1, setups.proven_settings(incumbent))

    def _most_cost(self, k: int) -> int | None:
        """Return the most that a plan with k settings may cost, if it is to beat the incumbent."""
        assert self._incumbent.value is not None
        return self._setups.most_cost(self._incumbent.value - 1, k)

    def _is_open(self, k: int) -> bool:
        """Return whether no other method has ruled out k settings yet."""
        return self._setups.proven_settings(self._incumbent) <= k

    def _is_within_reach(self, k: int) -> bool:
        return k <= TUNING.most_settings and self._count_sets(k) <= TUNING.most_sets

    def _count_sets(self, k: int) -> float:
        """Estimate the sets of k runs: each number of stocks is split in k parts, and each part gets a stock."""
        stock_counts, kinds = self._setups.stock_counts(self._most_cost(k)), sum(map(bool, self._setups.on_hand))
        sequences = math.comb(max(0, stock_counts.stop - 2), k - 1) * math.pow(kinds, k)
        return len(stock_counts) * sequences / math.factorial(k)

    def _limits(self, k: int) -> RunSetLimits:
        """Return the limits on sets of k runs whose plans beat the incumbent."""
        setups, bars, cost = self._setups, self._bars, self._most_cost(k)
        charges, most_waste = setups.waste_limit(cost, cost)
        stock_counts, most_price = setups.stock_counts(cost), setups.most_stock_price(cost)
        stocks = [
            StockSupply(stock.capacity, on_hand, stock.price // bars.step, charge)
            for stock, on_hand, charge in zip(bars.stocks, setups.on_hand, charges, strict=True)
        ]
        return RunSetLimits(
            sizes=self._sizes,
            stocks=records(StockSupply, stocks),
            runs=self._runs,
            least_capacity=float(sum(map(int.__mul__, bars.weights, bars.least))) * (1 - _ROUNDING),
            most_waste=most_waste,
            fewest_stocks=stock_counts.start,
            most_stocks=stock_counts.stop - 1,
            least_price=float(setups.least_stock_price),
            most_price=math.inf if most_price is None else float(most_price),
        )

    def _search_all_sets(self, k: int) -> None:
        """Offer the best plan with k settings, if it beats the incumbent."""
        incumbent, most = self._incumbent, self._sizes["most"]
        amounts = 1 + int(min(most.max(), TUNING.tabled_factor * np.quantile(most, TUNING.tabled_quantile)))
        self._lagrangian = RelaxedCapacities(zeroed(RelaxedPattern, k + 1), np.zeros((k + 1, amounts)))
        path, depth, put_off = zeroed(ListedRun, k), 0, list[IntTable]()
        path["run"][0] = len(self._bars.stocks) - 1  # this is the last run before those of length 1
        while depth >= 0 and self._is_open(k):
            limits, sets = self._limits(k), np.empty((TUNING.batch, k), np.int64)
            count, steps, depth = list_run_sets(limits, path, depth, self._lagrangian, sets, TUNING.steps_per_call)
            incumbent.clock.work += _listing_work(steps)
            if len(hard := self._fit(sets[:count], TUNING.first_steps)):
                put_off.append(hard)
            incumbent.check()
            if put_off and (depth < 0 or sum(map(len, put_off)) > TUNING.most_put_off):
                self._settle(np.concatenate(put_off))
                put_off.clear()

    def _settle(self, hard: IntTable) -> None:
        """Give these sets more and more steps, until none is left."""
        steps_each = TUNING.first_steps
        while len(hard) and self._is_open(hard.shape[1]):
            steps_each *= TUNING.steps_factor
            hard = self._fit(hard, steps_each)

    def _fit(self, sets: IntTable, steps_each: int) -> IntTable:
        """Give each set so many steps, and offer the plans. Returns the sets that need more."""
        by_trim, clock, k, done = self._bars.by_trim, self._incumbent.clock, sets.shape[1], 0
        while done < len(sets) and self._is_open(k):
            most_trim = float(self._most_cost(k) or 0) if by_trim else math.inf
            order = FittingInput(self._sizes, self._rules, self._runs, self._gaps, most_trim, clock.flag)
            tried, steps, patterns = fit_run_sets(
                order, sets[done:], self._lagrangian, steps_each, TUNING.steps_per_call
            )
            clock.check()
            clock.work += _fitting_work(steps)
            done += tried
            if len(patterns):
                self._offer(sets[done - 1], patterns)
                if by_trim:  # the same runs may allow less trim still
                    done -= 1
                else:
                    sets[done - 1, 0] = SETTLED
            self._incumbent.check()
        return sets.compress(sets[:, 0] != SETTLED, axis=0)

    def _offer(self, runs: Ints, patterns: IntTable) -> None:
        solution = Counter[BarPattern]()
        for run, counts in zip(self._runs[runs], patterns.tolist(), strict=True):
            solution[int(run["stock"]), tuple((size, n) for size, n in enumerate(counts) if n)] += int(run["length"])
        self._setups.offer(self._incumbent, dict(solution))
