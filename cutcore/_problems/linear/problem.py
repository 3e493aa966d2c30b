"""Rolls and bars as a master problem (Gilmore and Gomory).

    min  sum price(p) x(p)                      one column for each stock and multiset of pieces
    s.t. least(i) <= sum a(i, p) x(p) <= most(i)     for each size, dual y(i)
         sum of x(p) on stock s <= available(s)      for each stock, dual u(s)
         min_stocks <= sum x(p) <= max_stocks        dual v

The reduced cost is price(p) - sum y(i) a(i, p) - u(s) - v; under `trim`, price(p) is the stock's length less
its pieces'. Pricing is a knapsack with a least fill and a limit on pieces, and y may have either sign.
The features of a column are its pieces of each size, then its stock. See `short_columns` for shortages.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from ..._kernels.fits import NO_LIMIT
from ..._search import rows
from ..._search.columns import Entries
from ..._search.incumbent import Incumbent
from ..._search.node import Point
from ..._search.problem import Candidate, Problem
from .. import methods
from ..counts import own_rows, running_counts
from ..short_columns import ShortColumns
from ..supply import farley_sizes
from .approximate.search import Guess
from .first_fit import complete
from .model import Bars, Solution
from .pairs import pair_candidates
from .patterns import pattern_knapsack
from .presolve import Presolve
from .surplus import offer_lean
from .value_correction import ValueCorrection

_FEW = 20
"""With more pieces of a size than this, the count of a pair says little."""
_PAIRS = 60
"""Candidates offered to the brancher, which probes a few."""
_PATIENCE = 60
"""With several prices, every node gets Gomory cuts after so many. Sooner slows the orders that branching settles."""
_CORRECTION_TURN = 4
"""One in so many long roundings is finished by value correction too."""
_PRESOLVE_WORK, _SHIFTS_PER_WORK = 5, 3
"""For each size, and for the bit sets."""
_ROUNDING_WORK, _PATTERN_WORK = 100, 25
"""For first fit on what rounding leaves, with more for each pattern."""


class LinearProblem(Problem):
    incumbent: Incumbent[Solution]
    probes = 4
    gomory = "chvatal"

    def __init__(self, bars: Bars, incumbent: Incumbent[Solution], guess: Guess | None = None) -> None:
        self._guess = guess
        self.bars, self.incumbent, self.step, self.offset = bars, incumbent, bars.step, bars.offset
        n, kinds = len(bars.weights), len(bars.stocks)
        self._short = short = ShortColumns(bars.shortage, n + kinds, bars.step)
        self.features, self.cases = short.features, short.cases()
        prices = [stock.price // bars.step for stock in bars.stocks]
        if len(set(prices)) > 1:
            self.patience = _PATIENCE
        rewards = {size: bars.lengths[size] // bars.step for size in bars.rewarded}
        most_stocks = min(sum(bars.most), bars.max_stocks)
        on_hand = [min(stock.available, most_stocks) for stock in bars.stocks]
        self.ceiling = min(most_stocks * max(prices), sum(p * k for p, k in zip(prices, on_hand, strict=True)))
        self.ceiling += short.ceiling - sum(reward * bars.least[size] for size, reward in rewards.items())

        soft = bars.droppable and not rewards
        self._item_rows = [
            rows.count(("item", i), [i, *short.of(i)], bars.least[i], bars.most[i], -rewards.get(i, 0), soft)
            for i in range(n)
        ]
        self.stock_rows = [rows.count(("stock", k), [n + k], 0, on_hand[k], prices[k]) for k in range(kinds)]
        self._total = rows.count("stocks", range(n, n + kinds), bars.min_stocks, most_stocks)
        self.rows = [*self._item_rows, *self.stock_rows, self._total, *short.rows]

        scarce = bool(short.rows) and min(bars.max_stocks, max(stock.available for stock in bars.stocks)) < NO_LIMIT
        most_reward = sum(reward * bars.most[size] for size, reward in rewards.items())
        sizes, allowance = farley_sizes(prices, on_hand, most_reward, scarce)
        self.knapsack = pattern_knapsack(bars, incumbent.clock, sizes, allowance, self.features)
        self.pricers = [self.knapsack]
        self._rate = min(Fraction(price, stock.capacity) for price, stock in zip(prices, bars.stocks, strict=True))
        self.center = np.array([float(self._rate) * w - rewards.get(i, 0) for i, w in enumerate(bars.weights)])
        if guess is not None:
            self.center = guess.duals
        elif soft:
            self.center = self.center.clip(0)
        spared = [bars.weights[tier.size] for tier in bars.shortage.tiers]
        self._rate = min([self._rate, *map(Fraction, short.prices, spared)])
        if bars.by_trim:
            rooms = [(stock.length + bars.kerf) / bars.granularity for stock in bars.stocks]
        else:
            rooms = [float(price / self._rate) for price in prices] if self._rate else []
            rooms += [float(price / self._rate - w) for price, w in zip(short.prices, spared, strict=True) if rooms]
        if rooms and methods.WASTE_CAP.applies(bars.rules, incumbent.clock):
            self.waste = np.array([-weight for weight in bars.weights] + rooms, float)
        self.awkwardness = np.array(
            [(w / bars.stocks[0].capacity) ** 2 for w in bars.weights] + [0] * (self.features - n)
        )
        if short.rows:
            self.deferred = (np.arange(self.features) >= short.base).astype(float)
        self._need = bars.material_over(0)
        self._by_price = sorted(range(kinds), key=lambda k: -prices[k])
        self._rounded: Solution = {}
        corrects = guess is None and methods.VALUE_CORRECTION.applies(bars.rules, incumbent.clock)
        self._correction = ValueCorrection(bars, self.knapsack, incumbent) if corrects else None

    def waste_budget(self, objective: int) -> float:
        """In grains: the trim itself, or what the objective buys at the best rate less what the order needs."""
        if self.bars.by_trim:
            return (self.offset + objective * self.step) / self.bars.granularity
        return float(objective / self._rate - self._need) if self._rate else rows.INF

    def first_columns(self) -> Iterable[Entries]:
        n = len(self.bars.weights)
        known = [*(self.incumbent.solution or {}), *self._rounded, *(self._guess.patterns if self._guess else ())]
        return [(*counts, (n + stock, 1)) for stock, counts in known]

    def presolve(self, objective: int) -> Sequence[tuple[Entries, int]]:
        bars, n = self.bars, len(self.bars.weights)
        if not methods.PRESOLVE.applies(bars.rules, self.incumbent.clock):
            return ()
        presolve = Presolve(
            bars, objective * bars.stocks[0].capacity - self._need if bars.stocks[0].price else rows.INF
        )
        fixed = presolve.patterns()
        self.incumbent.clock.work += _PRESOLVE_WORK * n + presolve.shifts / _SHIFTS_PER_WORK
        return [((*counts, (n, 1)), times) for counts, times in fixed.items()]

    def _solution(self, columns: Sequence[tuple[Entries, int]]) -> Solution:
        n = len(self.bars.weights)
        return {(entries[-1][0] - n, tuple(entries[:-1])): times for entries, times in columns}

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        return offer_lean(self.bars, self.incumbent, self._solution(self._short.apart(columns)[0]))

    def round(self, point: Point, effort: int) -> None:
        """Residual rounding: keep the whole part, and cut the rest by first fit or value correction."""
        cutting, short = self._short.apart(point.whole_part())
        whole = self._solution(cutting)
        self._rounded = complete(self.bars, whole, short) or {}
        offer_lean(self.bars, self.incumbent, self._rounded or None)
        self.incumbent.clock.work += _ROUNDING_WORK + _PATTERN_WORK * len(point.x)
        if self._correction and (effort % _CORRECTION_TURN == 1 or point.value == rows.INF):
            self.incumbent.check()
            offer_lean(self.bars, self.incumbent, self._correction.complete(whole))

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        n, settings = len(self.bars.weights), self.incumbent.clock.settings
        if settings.count_branching and (len(self.stock_rows) > 1 or not self._item_rows[0].soft or self._short.rows):
            yield own_rows(point, [self._total])
            dearer = [n + k for k in self._by_price]
            yield running_counts(point, "dearest", dearer, [1.0] * len(dearer))
            yield own_rows(point, [self._item_rows[size] for size in self.bars.rewarded] + self._short.rows)
        # Where no room is to spare, pieces of equal total swap freely, and banning one pattern changes nothing.
        best = self.incumbent.value
        tight = best is not None and self.waste_budget((best - self.offset) // self.step - 1) < 1
        if (
            methods.PAIR_BRANCHING.applies(self.bars.rules, self.incumbent.clock)
            and tight
            and max(self.bars.most) < _FEW
        ):
            yield pair_candidates(point, np.array(self.bars.weights, float), _PAIRS)
