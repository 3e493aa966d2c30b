"""The pricer for runs of bars. `_kernels.setups.runs` has the search."""

import math
from dataclasses import dataclass

import numpy as np

from ..._kernels.arrays import Floats, records
from ..._kernels.lp.rows import LINEAR
from ..._kernels.pricing.pricing import Duals
from ..._kernels.setups.runs import RunCharges, RunColumns, RunLengths, RunLimits, price_runs
from ..._order import MAX_PIECES
from ..._search.clock import Clock
from ..._search.problem import OpenColumns, Priced
from .. import methods
from ..linear.patterns import pattern_knapsack
from .bars import BarRuns
from .by_length import LengthPricer, linear_profits
from .features import RunFeatures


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
    """Prices runs on the knapsack of single patterns. `Pricer` explains `sizes` and `allowance`.

    The kernel serves any rows and any number of lengths, but finds only one column for each stock and length. So while
    the lengths are few and only linear rows have duals, the pricer of plain patterns takes each length instead.
    """

    def __init__(
        self, goal: BarRuns, features: RunFeatures, sizes: Floats, allowance: tuple[float, float], clock: Clock
    ) -> None:
        self._features, self._clock, n = features, clock, features.sizes
        self.sizes, self.most, self.allowance = sizes, np.full(features.count, math.inf), allowance
        self._patterns = patterns = pattern_knapsack(goal.bars, clock, [1.0] * len(features.stocks))
        self._gains = np.empty((n, int(min(patterns.most[:n].max(), MAX_PIECES)) + 1))
        self._wanted = TUNING.columns + n if clock.settings.many_columns else 1
        patterns.buckets = min(patterns.buckets, TUNING.first_buckets)
        by_stock = sizes[features.stocks].tolist()
        lengths = [
            RunLengths(rules.shortest, features.lengths(rules).stop - 1, rules.multiple, rules.book, size)
            for rules, size in zip(features.runs, by_stock, strict=True)
        ]
        self._lengths = records(RunLengths, lengths)
        self._by_length: LengthPricer | None = None
        if not goal.counts_settings and methods.RUNS_BY_LENGTH.applies(goal.terms.rules, clock):
            by_length = LengthPricer(features, [pattern_knapsack(goal.bars, clock, by_stock)], sizes, allowance, clock)
            self._by_length = by_length if by_length.is_quick else None

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        """Return open columns of negative reduced cost, and a bound on all of them."""
        if self._by_length and not duals.y[duals.rows.records["kind"] != LINEAR].any():
            return self._by_length.price(duals, open_columns, effort)
        n, patterns = self._features.sizes, self._patterns
        limits = self._limits(duals, open_columns)
        out = RunColumns(np.zeros((self._wanted, n + 2), np.int64), np.zeros(self._wanted))
        budget = TUNING.steps * TUNING.effort_factor ** min(effort, TUNING.highest_effort)
        rate, complete, steps, cells = price_runs(
            duals, patterns.sack(patterns.buckets), limits, self._gains, budget, TUNING.searches * budget, out
        )
        self._clock.check()
        self._clock.work += _pricing_work(steps, cells)
        patterns.adapt_resolution(steps, cells)
        found = out.found[out.profits > 0]
        columns = self._features.batch(found[:, :n], found[:, n], found[:, n + 1], open_columns.hashes)
        return Priced(columns, rate, complete)

    def _limits(self, duals: Duals, open_columns: OpenColumns) -> RunLimits:
        features, stocks, (limit, waste, waste_left, hashes) = self._features, self._patterns.families, open_columns
        capacities = stocks.rules["capacity"]
        stock_waste = np.zeros(len(capacities)) if waste is None else waste[features.stocks] - capacities
        charges = RunCharges(float(self.sizes[-1]), 0.0, 0.0, 0)
        for cycles in features.cycles:
            profits, magnitudes = linear_profits(duals)
            charges = RunCharges(charges.size, float(profits[cycles]), float(magnitudes[cycles]), int(hashes[cycles]))
            limit = limit.copy()
            limit[features.stocks] = np.minimum(limit[features.stocks], limit[cycles] * self._lengths["book"])
        return RunLimits(stocks, limit, hashes, stock_waste, waste_left, self._lengths, charges)
