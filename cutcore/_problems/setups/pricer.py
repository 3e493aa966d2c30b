"""The pricer for (pattern, run length) columns."""

import math

import numpy as np

from ..._kernels.jit import Floats
from ..._kernels.runs import price_runs
from ..._search.columns import Batch
from ..._search.gate import Clock, Halt
from ..._search.knapsack import Knapsack
from ..._search.master import Master
from ..._search.problem import Priced


class RunPricer:
    """Works on the knapsack of single patterns. The objective counts columns, so the bound is Farley's."""

    def __init__(self, patterns: Knapsack, features: int, clock: Clock) -> None:
        self._patterns, self._clock = patterns, clock
        self.sizes, self.most, self.allowance = np.zeros(features), np.full(features, math.inf), (0.0, 1.0)
        self.sizes[-1] = 1
        self._n = n = patterns.slots.shape[1]
        self._gains = np.empty((n, int(min(patterns.most[:n].max(), 10_000)) + 1))
        self._stocks = patterns.families.copy()
        self._flag = np.frombuffer(clock.flag, np.uint8)
        self._want = 8 + n if clock.settings.many_columns else 1
        patterns.buckets = min(patterns.buckets, 256)

    def price(self, master: Master, y: Floats, cost: Floats, effort: int) -> Priced:
        n, patterns, waste = self._n, self._patterns, master.problem.waste
        stock_waste = np.zeros(self._stocks.shape[1]) if waste is None else waste[2 * n : -1] - self._stocks[0]
        found, profits = np.zeros((self._want, n + 2), np.int64), np.zeros(self._want)
        table = patterns.table(patterns.buckets)
        rate, complete, steps, cells = price_runs(
            master.table.arrays, y, cost[-1], patterns.slots, self._stocks, patterns.setup, master.limit,
            master.hashes, stock_waste, master.waste_left, self._gains, master.banned, table, master.tolerance,
            5000 * 4 ** min(effort, 20), self._flag, found, profits,
        )  # fmt: skip
        if self._clock.expired:
            raise Halt
        self._clock.work += 100 + steps / 100 + cells / 1500
        patterns.balance(steps, cells)
        found = found[profits > 0]
        dense = np.zeros((len(found), len(self.sizes)), np.int64)
        dense[:, :n], dense[:, n : 2 * n], dense[:, -1] = found[:, :n] * found[:, -1:], found[:, :n], 1
        dense[np.arange(len(found)), 2 * n + found[:, n]] = found[:, -1]
        owners, features = dense.nonzero()
        ptr = owners.searchsorted(np.arange(len(found) + 1))
        return Priced(Batch(ptr, features.copy(), dense[owners, features], dense @ master.hashes), rate, complete)
