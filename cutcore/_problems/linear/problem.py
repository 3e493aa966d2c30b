"""Rolls and bars as a master problem (Gilmore and Gomory).

    min  sum price(p) x(p)                      one column for each stock and multiset of pieces
    s.t. least(i) <= sum a(i, p) x(p) <= most(i)     for each size, dual y(i)
         sum of x(p) on stock s <= available(s)      for each stock, dual u(s)
         min_stocks <= sum x(p) <= max_stocks        dual v

The reduced cost is price(p) - sum y(i) a(i, p) - u(s) - v; under `trim`, price(p) is the stock's length less
its pieces'. Pricing is a knapsack under each stock's `PatternRules`, and y may have either sign.
Where materials share a stock, it has a feature for each of them, and its row sums those.
The features of a column are its pieces of each size, then its stock. See `short_columns` for shortages.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..._kernels.arrays import Floats
from ..._kernels.fits import NO_LIMIT
from ..._search import rows
from ..._search.columns import Entries
from ..._search.incumbent import Incumbent
from ..._search.knapsack import Knapsack
from ..._search.node import Point
from ..._search.problem import Candidate, Problem
from .. import methods
from ..counts import own_rows, running_counts
from ..short_columns import ShortColumns
from ..supply import farley_sizes
from . import pairs
from .approximate.search import WarmStart
from .first_fit import complete
from .model import Bars, Solution
from .patterns import pattern_knapsack
from .presolve import Presolve
from .surplus import offer_lean
from .value_correction import ValueCorrection


@dataclass(frozen=True)
class BarTreeTuning:
    """How the engine is set for bars."""

    probes: int = 4
    """Strong branching tries so many candidates. More give smaller trees, and dearer nodes."""
    patience: int = 60
    """With several prices, every node gets Gomory cuts after so many. Fewer slow the orders that branching settles."""
    correction_interval: int = 4
    """One in so many long roundings is finished by value correction too. More leave more work to the dives."""


TUNING = BarTreeTuning()

_PRESOLVE_WORK_PER_SIZE = 5
_PRESOLVE_SHIFTS_PER_WORK = 3
_WORK_PER_ROUNDING = 100
_ROUNDING_WORK_PER_PATTERN = 25


class LinearProblem(Problem):
    """An order of bars for the engine. Prices count in steps. `Problem` explains the attributes and the methods."""

    incumbent: Incumbent[Solution]
    gomory = "chvatal"

    def __init__(self, bars: Bars, incumbent: Incumbent[Solution], warm_start: WarmStart | None = None) -> None:
        self.bars, self.incumbent, self._warm_start = bars, incumbent, warm_start
        self.step, self.offset, self.probes = bars.step, bars.offset, TUNING.probes
        self._short = ShortColumns(bars.shortage, len(bars.weights) + len(bars.stocks), bars.step)
        self.features, self.cases = self._short.features, self._short.cases()
        self._prices = [stock.price // bars.step for stock in bars.stocks]
        self._rewards = {size: bars.lengths[size] // bars.step for size in bars.rewarded}
        """Each piece of these sizes takes so much off the objective."""
        self._most_stocks = min(sum(bars.most), bars.max_stocks)
        self._on_hand = [min(stock.available, self._most_stocks) for stock in bars.stocks]
        self._soft = bars.droppable and not self._rewards
        """The LP may then cut too many pieces, since they can be dropped."""
        self._material = bars.material_over(0)
        self._rounded: Solution = {}
        if len(set(self._prices)) > 1:
            self.patience = TUNING.patience

        self._set_rows()
        self.knapsack = self._pricer()
        self.pricers = [self.knapsack]
        stock_rate = min(
            Fraction(price, stock.capacity) for price, stock in zip(self._prices, bars.stocks, strict=True)
        )
        self.center = self._first_duals(stock_rate) if warm_start is None else warm_start.duals
        self._set_waste(stock_rate)
        self._set_diving_order()
        corrects = warm_start is None and methods.VALUE_CORRECTION.applies(bars.rules, incumbent.clock)
        self._correction = ValueCorrection(bars, self.knapsack, incumbent) if corrects else None

    def _set_rows(self) -> None:
        """Set the rows, and the ceiling on the objective that their limits imply."""
        bars, short, prices, on_hand, rewards = self.bars, self._short, self._prices, self._on_hand, self._rewards
        n, stocks = len(bars.weights), len(bars.stocks)
        self._item_rows = [
            rows.count(("item", i), [i, *short.of(i)], bars.least[i], bars.most[i], -rewards.get(i, 0), self._soft)
            for i in range(n)
        ]
        originals = {k: stock.copies for k, stock in enumerate(bars.stocks) if k == stock.copies[0]}
        self.stock_rows = [
            rows.count(("stock", k), [n + copy for copy in copies], 0, on_hand[k], prices[k])
            for k, copies in originals.items()
        ]
        self._copy_rows = [
            rows.count(("copy", k), [n + k]) for copies in originals.values() if len(copies) > 1 for k in copies
        ]
        """These count a shared stock for each material. They are only branched on."""
        self._total_row = rows.count("stocks", range(n, n + stocks), bars.min_stocks, self._most_stocks)
        self.rows = [*self._item_rows, *self.stock_rows, self._total_row, *short.rows]

        all_stocks = sum(price * count for price, count in zip(prices, on_hand, strict=True))
        least_reward = sum(reward * bars.least[size] for size, reward in rewards.items())
        self.ceiling = min(self._most_stocks * max(prices), all_stocks) + short.ceiling - least_reward

    def _pricer(self) -> Knapsack:
        bars = self.bars
        limited = min(bars.max_stocks, max(stock.available for stock in bars.stocks)) < NO_LIMIT
        most_reward = sum(reward * bars.most[size] for size, reward in self._rewards.items())
        sizes, allowance = farley_sizes(self._prices, self._on_hand, most_reward, limited and bool(self._short.rows))
        return pattern_knapsack(bars, self.incumbent.clock, sizes, allowance, self.features, may_count_sizes=True)

    def _first_duals(self, rate: Fraction) -> Floats:
        """Return the sizes' duals if no capacity were wasted: each weight at the best rate, less its reward."""
        duals = np.array([float(rate) * weight - self._rewards.get(i, 0) for i, weight in enumerate(self.bars.weights)])
        return duals.clip(0) if self._soft else duals

    def _set_waste(self, stock_rate: Fraction) -> None:
        """Define a column's waste as the capacity that its price would buy at the best rate, less its pieces' weight.

        Leaving a piece uncut counts as buying its weight. Under `trim`, the waste is the trim itself.
        """
        bars, short = self.bars, self._short
        uncut_weights = [bars.weights[tier.size] for tier in bars.shortage.tiers]
        self._rate = rate = min([stock_rate, *map(Fraction, short.prices, uncut_weights)])
        if bars.by_trim:
            bought = [(stock.length + bars.kerf) / bars.granularity for stock in bars.stocks]
        elif rate:
            bought = [float(price / rate) for price in self._prices]
            bought += [float(price / rate - weight) for price, weight in zip(short.prices, uncut_weights, strict=True)]
        else:
            return
        if methods.WASTE_CAP.applies(bars.rules, self.incumbent.clock):
            self.waste = np.array([-weight for weight in bars.weights] + bought, float)

    def _set_diving_order(self) -> None:
        """Have dives fix the patterns of long pieces first, and the shortages last."""
        bars = self.bars
        self.awkwardness = np.zeros(self.features)
        self.awkwardness[: len(bars.weights)] = [(weight / bars.stocks[0].capacity) ** 2 for weight in bars.weights]
        if self._short.rows:
            self.deferred = (np.arange(self.features) >= self._short.base).astype(float)

    def waste_budget(self, objective: int) -> float:
        """Return the weight that a plan wastes: its trim, or what it buys at the best rate beyond the order."""
        if self.bars.by_trim:
            return (self.offset + objective * self.step) / self.bars.granularity
        return float(objective / self._rate - self._material) if self._rate else rows.INF

    def first_columns(self) -> Iterable[Entries]:
        n = len(self.bars.weights)
        warm = self._warm_start.patterns if self._warm_start else ()
        known = [*(self.incumbent.solution or {}), *self._rounded, *warm]
        return [(*counts, (n + stock, 1)) for stock, counts in known]

    def presolve(self, objective: int) -> Sequence[tuple[Entries, int]]:
        bars, n = self.bars, len(self.bars.weights)
        if not methods.PRESOLVE.applies(bars.rules, self.incumbent.clock):
            return ()
        stock = bars.stocks[0]
        presolve = Presolve(bars, objective * stock.capacity - self._material if stock.price else rows.INF)
        fixed = presolve.patterns()
        self.incumbent.clock.work += _PRESOLVE_WORK_PER_SIZE * n + presolve.shifts / _PRESOLVE_SHIFTS_PER_WORK
        return [((*counts, (n, 1)), times) for counts, times in fixed.items()]

    def _solution(self, columns: Sequence[tuple[Entries, int]]) -> Solution:
        n = len(self.bars.weights)
        return {(entries[-1][0] - n, tuple(entries[:-1])): times for entries, times in columns}

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        return offer_lean(self.bars, self.incumbent, self._solution(self._short.apart(columns)[0]))

    def round(self, point: Point, effort: int) -> None:
        """Round by residuals: keep the whole part, and cut the rest by first fit or value correction."""
        cutting, short = self._short.apart(point.whole_part())
        whole = self._solution(cutting)
        self._rounded = complete(self.bars, whole, short) or {}
        offer_lean(self.bars, self.incumbent, self._rounded or None)
        self.incumbent.clock.work += _WORK_PER_ROUNDING + _ROUNDING_WORK_PER_PATTERN * len(point.x)
        if self._correction and (effort % TUNING.correction_interval == 1 or point.value == rows.INF):
            self.incumbent.check()
            offer_lean(self.bars, self.incumbent, self._correction.complete(whole))

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        """Yield the number of stocks, those of the dearest stocks, the surpluses and shortages, and then pairs."""
        bars, clock = self.bars, self.incumbent.clock
        if clock.settings.count_branching and (len(bars.stocks) > 1 or not self._soft or self._short.rows):
            yield own_rows(point, [self._total_row])
            if self._copy_rows:
                yield own_rows(point, self.stock_rows)
                yield own_rows(point, self._copy_rows)
            dearest_first = sorted(range(len(bars.stocks)), key=lambda stock: -self._prices[stock])
            features = [len(bars.weights) + stock for stock in dearest_first]
            yield running_counts(point, "dearest", features, [1.0] * len(features))
            yield own_rows(point, [self._item_rows[size] for size in bars.rewarded] + self._short.rows)
        few_pieces = max(bars.most) < pairs.TUNING.quantity_limit
        if methods.PAIR_BRANCHING.applies(bars.rules, clock) and few_pieces and self._allows_no_waste():
            yield pairs.pair_candidates(point, np.array(bars.weights, float))

    def _allows_no_waste(self) -> bool:
        """Return whether a better plan than the incumbent would have to fill every stock exactly."""
        best = self.incumbent.value
        return best is not None and self.waste_budget((best - self.offset) // self.step - 1) < 1
