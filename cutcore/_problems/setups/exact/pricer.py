"""The pricer for (pattern, run length) columns."""

import math

import numpy as np

from ...._kernels.pricing.pricing import Duals
from ...._kernels.setups.runs import RunColumns, RunLimits, price_runs
from ...._order import MAX_PIECES
from ...._search.clock import Clock
from ...._search.columns import Batch
from ...._search.knapsack import Knapsack
from ...._search.problem import OpenColumns, Priced

_COLUMNS = 8
"""Sought in a round, beside one for each size."""
_BUCKETS = 256
"""The table starts coarse, since a round builds one for each run length."""
_STEPS, _EFFORT_FACTOR, _HIGHEST_EFFORT = 5000, 4, 20
"""Steps for each run length's search, and the factor for each rise in effort."""
_SEARCHES = 1000
"""A call may take the steps of so many. With run lengths in the thousands, it could keep other methods waiting."""


def _pricing_work(steps: int, cells: int) -> float:
    """The call, the searches, and their many small tables."""
    return 100 + steps / 100 + cells / 1500


class RunPricer:
    """Works on the knapsack of single patterns. Each column adds to the objective, so the bound is Farley's."""

    def __init__(self, patterns: Knapsack, features: int, allowance: tuple[float, float], clock: Clock) -> None:
        self._patterns, self._clock = patterns, clock
        self.sizes, self.most, self.allowance = np.zeros(features), np.full(features, math.inf), allowance
        self.sizes[-1] = 1
        self._n = n = len(patterns.slots)
        self._gains = np.empty((n, int(min(patterns.most[:n].max(), MAX_PIECES)) + 1))
        self._stocks = patterns.families
        self._want = _COLUMNS + n if clock.settings.many_columns else 1
        patterns.buckets = min(patterns.buckets, _BUCKETS)

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        n, patterns, waste = self._n, self._patterns, open_columns.waste
        stock_waste = (
            np.zeros(len(self._stocks.rules)) if waste is None else waste[2 * n : -1] - self._stocks.rules["capacity"]
        )
        found, profits = np.zeros((self._want, n + 2), np.int64), np.zeros(self._want)
        limits = RunLimits(self._stocks, open_columns.limit, open_columns.hashes, stock_waste, open_columns.waste_left)
        sack, budget = patterns.sack(patterns.buckets), _STEPS * _EFFORT_FACTOR ** min(effort, _HIGHEST_EFFORT)
        out = RunColumns(found, profits)
        rate, complete, steps, cells = price_runs(duals, sack, limits, self._gains, budget, _SEARCHES * budget, out)
        self._clock.check()
        self._clock.work += _pricing_work(steps, cells)
        patterns.adapt_resolution(steps, cells)
        found = found[profits > 0]
        dense = np.zeros((len(found), len(self.sizes)), np.int64)
        dense[:, :n], dense[:, n : 2 * n], dense[:, -1] = found[:, :n] * found[:, -1:], found[:, :n], 1
        dense[np.arange(len(found)), 2 * n + found[:, n]] = found[:, -1]
        owners, features = dense.nonzero()
        ptr = owners.searchsorted(np.arange(len(found) + 1))
        return Priced(Batch(ptr, features.copy(), dense[owners, features], dense @ open_columns.hashes), rate, complete)
