"""The pricer for columns that are a pattern and its run length. `_kernels.setups.runs` has the search."""

import math
from dataclasses import dataclass

import numpy as np

from ...._kernels.arrays import Ints, IntTable
from ...._kernels.pricing.pricing import Duals
from ...._kernels.setups.runs import RunColumns, RunLimits, price_runs
from ...._order import MAX_PIECES
from ...._search.clock import Clock
from ...._search.columns import Batch
from ...._search.knapsack import Knapsack
from ...._search.problem import OpenColumns, Priced


@dataclass(frozen=True)
class RunPricingTuning:
    """How much a round of pricing spends, and how many columns it seeks."""

    columns: int = 8
    """A round seeks so many columns, and one more for each size. More save rounds, and slow the LP."""
    first_buckets: int = 256
    """The table starts with this resolution. It is coarse, since a round builds one for each run length."""
    steps: int = 5000
    """The search for one run length may take so many steps. More find the best column sooner, and slow early rounds."""
    effort_factor: int = 4
    """Each rise in effort multiplies the steps by this."""
    highest_effort: int = 20
    """The steps grow no further, so that they fit 64 bits."""
    searches: int = 1000
    """A call may take the steps of so many searches. With more, long runs would keep the other methods waiting."""


TUNING = RunPricingTuning()


def _pricing_work(steps: int, cells: int) -> float:
    """Count the call, the searches, and their many small tables."""
    return 100 + steps / 100 + cells / 1500


class RunPricer:
    """Prices runs on the knapsack of single patterns. Each column adds to the objective, so the bound is Farley's."""

    def __init__(self, patterns: Knapsack, features: int, allowance: tuple[float, float], clock: Clock) -> None:
        self._patterns, self._clock = patterns, clock
        self.sizes, self.most, self.allowance = np.zeros(features), np.full(features, math.inf), allowance
        self.sizes[-1] = 1
        self._n = n = len(patterns.slots)
        self._gains = np.empty((n, int(min(patterns.most[:n].max(), MAX_PIECES)) + 1))
        self._wanted = TUNING.columns + n if clock.settings.many_columns else 1
        patterns.buckets = min(patterns.buckets, TUNING.first_buckets)

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        """Return open columns of negative reduced cost, and a bound on all of them."""
        n, patterns, stocks, waste = self._n, self._patterns, self._patterns.families, open_columns.waste
        capacities = stocks.rules["capacity"]
        stock_waste = np.zeros(len(capacities)) if waste is None else waste[2 * n : -1] - capacities
        limits = RunLimits(stocks, open_columns.limit, open_columns.hashes, stock_waste, open_columns.waste_left)
        out = RunColumns(np.zeros((self._wanted, n + 2), np.int64), np.zeros(self._wanted))
        budget = TUNING.steps * TUNING.effort_factor ** min(effort, TUNING.highest_effort)
        rate, complete, steps, cells = price_runs(
            duals, patterns.sack(patterns.buckets), limits, self._gains, budget, TUNING.searches * budget, out
        )
        self._clock.check()
        self._clock.work += _pricing_work(steps, cells)
        patterns.adapt_resolution(steps, cells)
        return Priced(self._columns(out.found[out.profits > 0], open_columns.hashes), rate, complete)

    def _columns(self, found: IntTable, hashes: Ints) -> Batch:
        """Turn lines of `RunColumns.found` into sparse vectors of features."""
        n = self._n
        pieces, stocks, runs = found[:, :n], found[:, n], found[:, n + 1]
        dense = np.zeros((len(found), len(self.sizes)), np.int64)
        dense[:, :n], dense[:, n : 2 * n], dense[:, -1] = pieces * runs[:, None], pieces, 1
        dense[np.arange(len(found)), 2 * n + stocks] = runs
        owners, features = dense.nonzero()
        ptr = owners.searchsorted(np.arange(len(found) + 1))
        return Batch(ptr, features.copy(), dense[owners, features], dense @ hashes)
