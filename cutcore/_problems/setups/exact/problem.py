"""Few settings as a master problem (Vanderbeck).

    min  sum (s + r price(p)) x(p, r)                     one column for each pattern p and run length r
    s.t. least(i) <= sum r a(i, p) x(p, r) <= most(i)     dual y(i)
         the limits on stocks and on cost, in r x(p, r)   duals u

For the fewest settings s is 1 and price(p) is 0; otherwise s is the price of a setting. The reduced cost is
s + r (price(p) - sum y(i) a(i, p) - u) plus the terms of cuts and branches. `_kernels.setups.runs` lists a column's
features. The LP is weak, since a long run can be taken in a small fraction, so rounding cuts on its rows do much of the
work.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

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


@dataclass(frozen=True)
class SetupsTreeTuning:
    """How much the tree cuts and probes."""

    cut_share: float = 0.6
    """A round may add cuts for this share of the rounded rows. Fewer keep the LP small, and take more rounds."""
    root_cut_rounds: int = 100
    """The root gets up to so many rounds of cuts. With dozens of sizes it needs hundreds of cuts."""
    node_cut_rounds: int = 2
    """Every other node gets so many. More give a smaller tree, with slower nodes."""
    probes: int = 4
    """Strong branching tries so many candidates. More give a smaller tree, with slower nodes."""


TUNING = SetupsTreeTuning()

_ROUNDING = 1e-15
"""The limits on cost are widened by this share, since floats may not hold them exactly."""


class SetupsProblem(Problem):
    """The master problem for the plans that beat the incumbent, which must have one already."""

    incumbent: Incumbent[Solution]
    cut_rounds = (TUNING.root_cut_rounds, TUNING.node_cut_rounds)
    probes = TUNING.probes
    heuristic_share = root_share = pool_share = 0.0
    """Other methods find the plans."""

    def __init__(self, setups: Setups, incumbent: Incumbent[Solution]) -> None:
        assert incumbent.value is not None
        self.setups, self.incumbent, self.step, self.offset = setups, incumbent, setups.step, setups.offset
        self.ceiling = (incumbent.value - self.offset) // self.step
        bars, n = setups.bars, len(setups.bars.weights)
        self._most_cost = setups.most_cost(incumbent.value, setups.fewest_settings)
        self._stocks = range(2 * n, 2 * n + len(bars.stocks))
        """These features hold a column's run length, under its stock."""
        self._short = short = ShortColumns(bars.shortage, self._stocks.stop, self.step)
        self.features = short.features + 1
        setting_price, stock_counts = setups.price // self.step or 1, setups.stock_counts(self._most_cost)
        self._add_rows(setting_price, stock_counts)
        self._cuts = SuperadditiveCuts(self._rows_to_round(stock_counts.stop - 1), TUNING.cut_share)
        if short.rows:
            self.deferred = np.isin(np.arange(self.features), range(short.base, short.features)).astype(float)
        elif methods.WASTE_CAP.applies(bars.rules, incumbent.clock):
            charges = setups.waste_limit(self._most_cost, self._most_cost).charges
            self.waste = np.array([-weight for weight in bars.weights] + [0] * n + charges + [0], float)

        # A plan has no more settings than its objective, less the least cost, pays for.
        least_cost = (setups.bound(0) - self.offset) // self.step
        allowance = (-least_cost / setting_price, 1 / setting_price)
        patterns = pattern_knapsack(bars, incumbent.clock, [1.0] * len(bars.stocks))
        self.pricers = [RunPricer(patterns, self.features, allowance, incumbent.clock)]

    def _add_rows(self, setting_price: int, stock_counts: range) -> None:
        """Set the rows, the roots, and the tiers of counts that come before Vanderbeck's branching rules."""
        setups, bars, short = self.setups, self.setups.bars, self._short
        rewards = {size: bars.lengths[size] // self.step for size in bars.rewarded}
        items = [
            rows.count(("item", i), [i, *short.of(i)], bars.least[i], bars.most[i], -rewards.get(i, 0))
            for i in range(len(bars.weights))
        ]
        all_stocks = rows.count("stocks", self._stocks, stock_counts.start, stock_counts.stop - 1)
        each_stock = [*self._stock_rows(stock_counts.stop - 1)]
        limits = [*items, all_stocks, *each_stock, *self._cost_rows(), *self._shared_rows()]
        for row in limits:
            row.scale = rows.scale_for(row.high)
        settings = rows.count("settings", [self.features - 1], setups.fewest_settings, price=setting_price)
        self.rows = [*limits, *short.rows, settings]
        self.cases = [[*map(Decision, each_stock, mix, mix)] for mix in setups.mixes] or short.cases()
        self._count_tiers = [[all_stocks], [settings] if setups.price else [], each_stock, short.rows]

    def _stock_rows(self, most_stocks: int) -> Iterator[Row]:
        """Yield the row that counts each stock, unless it would only repeat the count of all stocks."""
        setups = self.setups
        for feature, stock, on_hand in zip(self._stocks, setups.bars.stocks, setups.on_hand, strict=True):
            price = stock.price // self.step if setups.price else 0
            if on_hand < most_stocks or price or len(self._stocks) > 1:
                yield rows.count(("stock", feature), [feature], 0, min(on_hand, most_stocks), price)

    def _shared_rows(self) -> Iterator[Row]:
        """Yield a row for each stock that several materials share, which limits the sum of its copies."""
        bars = self.setups.bars
        for copies in bars.shared_supplies:
            features = [self._stocks[copy] for copy in copies]
            yield rows.count(("shared", copies[0]), features, 0, bars.stocks[copies[0]].available)

    def _cost_rows(self) -> Iterator[Row]:
        """Yield the row that limits the stocks' prices, unless the count of all stocks does that."""
        setups, most_price = self.setups, self.setups.most_stock_price(self._most_cost)
        prices = [stock.price // setups.bars.step for stock in setups.bars.stocks]
        if most_price is not None and len(set(prices)) > 1:
            low = math.ceil(float(setups.least_stock_price) * (1 - _ROUNDING))
            high = math.floor(float(most_price) * (1 + _ROUNDING))
            yield rows.linear("cost", zip(self._stocks, map(float, prices), strict=True), low, high)

    def _rows_to_round(self, most_stocks: int) -> list[Row]:
        """Return the upper limits that the superadditive cuts are derived from."""
        limits = [rows.count(("item", i), [i], high=most) for i, most in enumerate(self.setups.bars.most)]
        limits.append(rows.count("stocks", self._stocks, high=most_stocks))
        for feature, on_hand in zip(self._stocks, self.setups.on_hand, strict=True):
            if 0 < on_hand < most_stocks:
                limits.append(rows.count(("stock", feature), [feature], high=on_hand))
        return limits

    def waste_budget(self, objective: int) -> float:
        """Return the most that a plan with this objective can waste, under the charges in `waste`."""
        setups = self.setups
        cost = setups.most_cost(self.offset + objective * self.step, setups.fewest_settings)
        return setups.waste_limit(cost, self._most_cost).budget

    def first_columns(self) -> Iterable[Entries]:
        """Yield the incumbent's runs."""
        n = len(self.setups.bars.weights)
        for (stock, counts), run in (self.incumbent.solution or {}).items():
            output = [(size, run * count) for size, count in counts]
            pieces = [(n + size, count) for size, count in counts]
            yield (*output, *pieces, (self._stocks[stock], run), (self.features - 1, 1))

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        """Offer these runs as a plan, in which runs of the same pattern are joined."""
        n, solution = len(self.setups.bars.weights), Counter[BarPattern]()
        for (*by_size, (stock_feature, run), _), times in self._short.apart(columns)[0]:
            counts = tuple((feature - n, count) for feature, count in by_size if feature >= n)
            solution[stock_feature - self._stocks.start, counts] += run * times
        return self.setups.offer(self.incumbent, dict(solution))

    def cuts(self, point: Point) -> Iterable[Row]:
        """Return superadditive cuts that the point breaks."""
        if not methods.SUPERADDITIVE_CUTS.applies(self.setups.bars.rules, self.incumbent.clock):
            return ()
        self.incumbent.clock.work += self._cuts.work
        return self._cuts.broken_by(point)

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        """Yield the counts of stocks, settings and shortages where they bear on the cost, and then those of runs."""
        on_counts = self.incumbent.clock.settings.count_branching
        if on_counts and (self.setups.price or len(self._stocks) > 1):
            yield from (own_rows(point, tier) for tier in self._count_tiers)
        yield from run_branches(point, self.setups.bars.weights, self._stocks, on_counts)
