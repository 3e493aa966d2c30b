"""Few settings as a master problem (Vanderbeck).

    min  sum (s + r price(p)) x(p, r)                     one column for each pattern p and run length r
    s.t. least(i) <= sum r a(i, p) x(p, r) <= most(i)     dual y(i)
         the limits on stocks and on cost, in r x(p, r)   duals u

For the fewest settings s is 1 and price(p) is 0; otherwise s is the price of a setting. The reduced cost is
s + r (price(p) - sum y(i) a(i, p) - u) plus the terms of cuts and branches. `_kernels.runs` lists a column's features.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...._search import rows
from ...._search.columns import Entries
from ...._search.incumbent import Incumbent
from ...._search.node import Decision, Point
from ...._search.problem import Candidate, Problem
from ...._search.rows import Row
from ...._search.superadditive import SuperadditiveCuts
from ... import methods
from ...counts import own_rows
from ...linear.model import BarPattern, Solution
from ...linear.patterns import pattern_knapsack
from ...short_columns import ShortColumns
from ..model import Setups
from .branching import run_branches
from .pricer import RunPricer

_CUT_SHARE = 0.6
"""With dozens of sizes the root needs hundreds of cuts, and a few at a time take seconds."""
_ROUNDING = 1e-15
"""Widens the limits on cost where floats cannot hold them exactly."""


class SetupsProblem(Problem):
    incumbent: Incumbent[Solution]
    cut_rounds = (100, 2)
    probes = 4
    heuristic_share, root_share, pool_share = 0.0, 0.0, 0.0
    """Other methods find the plans."""

    def __init__(self, setups: Setups, incumbent: Incumbent[Solution]) -> None:
        assert incumbent.value is not None
        self.setups, self.incumbent, self.step, self.offset = setups, incumbent, setups.step, setups.offset
        self.ceiling = (incumbent.value - self.offset) // self.step
        bars, self._money = setups.bars, setups.money(incumbent.value, setups.fewest)
        n, kinds = len(bars.weights), len(bars.stocks)
        self._short = short = ShortColumns(bars.shortage, 2 * n + kinds, self.step)
        self.features, self.cases, self._stocks = short.features + 1, short.cases(), range(2 * n, 2 * n + kinds)
        totals = setups.totals(self._money)
        sources = [rows.count(("item", i), [i], high=bars.most[i]) for i in range(n)]
        sources.append(rows.count("stocks", self._stocks, high=totals.stop - 1))
        rewards = {size: bars.lengths[size] // self.step for size in bars.rewarded}
        items = [
            rows.count(("item", i), [i, *short.of(i)], bars.least[i], bars.most[i], -rewards.get(i, 0))
            for i in range(n)
        ]
        own = [*items, rows.count("stocks", self._stocks, totals.start, totals.stop - 1)]
        for feature, stock, on_hand in zip(self._stocks, bars.stocks, setups.on_hand, strict=True):
            on_hand, price = min(on_hand, totals.stop - 1), stock.price // self.step * bool(setups.price)
            if 0 < on_hand < totals.stop - 1:
                sources.append(rows.count(("stock", feature), [feature], high=on_hand))
            if on_hand < totals.stop - 1 or price or kinds > 1:
                own.append(rows.count(("stock", feature), [feature], 0, on_hand, price))
        self._cuts = SuperadditiveCuts(sources, _CUT_SHARE)
        if setups.mixes:
            self.cases = [[*map(Decision, own[n + 1 :], mix, mix)] for mix in setups.mixes]
        prices = [stock.price // bars.step for stock in bars.stocks]
        if (outlay := setups.outlay(self._money)) is not None and len(set(prices)) > 1:
            low, high = float(setups.least_outlay) * (1 - _ROUNDING), float(outlay) * (1 + _ROUNDING)
            own.append(
                rows.linear(
                    "cost", zip(self._stocks, map(float, prices), strict=True), math.ceil(low), math.floor(high)
                )
            )
        for row in own:
            row.scale = rows.scale_for(row.high)
        price = setups.price // self.step or 1
        settings = rows.count("settings", [self.features - 1], setups.fewest, price=price)
        self.rows = [*own, *short.rows, settings]
        self._counts = [own[n : n + 1], [settings] * bool(setups.price), own[n + 1 : n + 1 + kinds], short.rows]
        if methods.WASTE_CAP.applies(bars.rules, incumbent.clock) and not short.rows:
            charges = setups.waste_cap(self._money, self._money).charges
            self.waste = np.array([-weight for weight in bars.weights] + [0] * n + charges + [0], float)
        if short.rows:
            self.deferred = np.isin(np.arange(self.features), range(short.base, short.features)).astype(float)
        spent = (setups.bound(0) - self.offset) // self.step
        patterns = pattern_knapsack(bars, incumbent.clock, [1.0] * kinds)
        self.pricers = [RunPricer(patterns, self.features, (-spent / price, 1 / price), incumbent.clock)]

    def waste_budget(self, objective: int) -> float:
        setups = self.setups
        return setups.waste_cap(setups.money(self.offset + objective * self.step, setups.fewest), self._money).budget

    def first_columns(self) -> Iterable[Entries]:
        n = len(self.setups.bars.weights)
        for (stock, counts), run in (self.incumbent.solution or {}).items():
            output, pieces = [(size, run * count) for size, count in counts], [(n + size, k) for size, k in counts]
            yield (*output, *pieces, (2 * n + stock, run), (self.features - 1, 1))

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        n, solution = len(self.setups.bars.weights), Counter[BarPattern]()
        for (*sizes, (stock, run), _), times in self._short.apart(columns)[0]:
            solution[stock - 2 * n, tuple((size - n, count) for size, count in sizes if size >= n)] += run * times
        return self.setups.offer(self.incumbent, dict(solution))

    def cuts(self, point: Point) -> Iterable[Row]:
        if not methods.SUPERADDITIVE_CUTS.applies(self.setups.bars.rules, self.incumbent.clock):
            return ()
        self.incumbent.clock.work += self._cuts.work
        return self._cuts.broken_by(point)

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        counts = self.incumbent.clock.settings.count_branching
        if counts and (self.setups.price or len(self._stocks) > 1):
            yield from (own_rows(point, tier) for tier in self._counts)
        yield from run_branches(point, self.setups.bars.weights, self._stocks, counts)
