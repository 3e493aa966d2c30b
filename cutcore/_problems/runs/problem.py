"""Runs as a master problem (Vanderbeck), for few settings, for few cycles, and under limits on the runs.

    min  sum (s + r price(p) + c cycles(r)) x(p, r)       one column for each pattern p and run length r
    s.t. least(i) <= sum r a(i, p) x(p, r) <= most(i)     dual y(i)
         the limits on stocks and on cost, in r x(p, r)   duals u

Here s is the price of a setting and c that of a cycle. For the fewest settings, s is 1 and the other prices are 0. The
reduced cost is s + c cycles(r) + r (price(p) - sum y(i) a(i, p) - u) plus the terms of cuts and branches. `RunFeatures`
lists a column's features. No row may cut too many pieces, since leaving one out of some stocks would split their run.

Where settings count, a column is a whole run. That LP is weak, since a long run can be taken in a small fraction, so
rounding cuts on its rows do much of the work. Otherwise a column is one of the short parts that `RunRules` makes all
runs of, and may be used many times. That LP is strong enough for dives. One cut is so useful there that it stands from
the start: a size needs its quantity over the longest part, rounded up, in sum a(i, p) x(p, r).
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._kernels.fits import NO_LIMIT
from ..._search import rows
from ..._search.columns import Entries
from ..._search.incumbent import Incumbent
from ..._search.node import WHOLE, Point
from ..._search.problem import Candidate, Pricer, Problem
from ..._search.rows import Row
from ..._search.superadditive import SuperadditiveCuts
from ..._search.tree import Tree
from .. import methods
from ..counts import own_rows
from ..linear.model import BarPattern, Solution
from ..supply import farley_sizes
from .bars import BarRuns
from .branching import run_branches
from .by_length import LengthPricer
from .features import RunFeatures
from .goal import RunGoal
from .layers import completed
from .pricer import RunPricer
from .sheet_pricers import SheetSource
from .sheets import SheetRuns


@dataclass(frozen=True)
class RunTreeTuning:
    """How much the tree cuts and probes."""

    cut_share: float = 0.6
    """A round may add cuts for this share of the rounded rows. Fewer keep the LP small, and take more rounds."""
    root_cut_rounds: int = 100
    """The root gets up to so many rounds of cuts. With dozens of sizes it needs hundreds of cuts."""
    node_cut_rounds: int = 2
    """Every other node gets so many. More give a smaller tree, with slower nodes."""
    probes: int = 4
    """Strong branching tries so many candidates. More give a smaller tree, with slower nodes."""
    cut_sizes: int = 10
    """Where settings do not count, cuts and Vanderbeck's branches serve up to so many sizes. They slow the pricing."""
    pool_share: float = 0.5
    """The pool then gets this multiple of all other work. More find plans sooner, and raise the bound later."""


TUNING = RunTreeTuning()

_ROUNDING = 1e-15
"""The limits on cost are widened by this share, since floats may not hold them exactly."""


class RunProblem(Problem):
    """The master problem for the plans that beat the incumbent. Where settings count, that must have a plan already.

    It has no `pricers` for an order of sheets that none can search.
    """

    incumbent: Incumbent[Solution]
    cut_rounds = (TUNING.root_cut_rounds, TUNING.node_cut_rounds)
    probes = TUNING.probes

    def __init__(self, goal: RunGoal, incumbent: Incumbent[Solution]) -> None:
        self.goal, self.incumbent, self.step, self.offset = goal, incumbent, goal.step, goal.offset
        self._layout = layout = RunFeatures(goal)
        self.features, self._short, value = layout.count, layout.short, incumbent.value
        self._most_cost = None if value is None else goal.most_cost(value, goal.fewest_settings)
        self._takes_any_row = goal.counts_settings or (isinstance(goal, BarRuns) and layout.sizes <= TUNING.cut_sizes)
        """Whether the tree may cut and branch with rows that are not linear, which only the kernel for bars prices."""
        self._least_cost = goal.least_cost
        self._stock_counts = goal.stock_counts(self._most_cost)
        self._most_stocks = self._stock_counts.stop - 1
        self._prices = [stock.price // self.step if goal.by_cost else 0 for stock in goal.terms.stocks]
        self._rewards = {size: reward // self.step for size, reward in goal.terms.rewards.items()}
        self._setting_price = (goal.price // self.step or 1) if goal.counts_settings else 0
        self._longest = max(rules.longest_part for rules in layout.runs)
        dearest = max(self._prices) + goal.cycle_price // self.step
        self.ceiling = (value - self.offset) // self.step if value is not None else self._most_stocks * dearest
        self.ceiling += self._short.ceiling if value is None else 0
        self._add_rows()
        self._cuts = SuperadditiveCuts(self._rows_to_round(), TUNING.cut_share)
        if self._short.rows:
            self.deferred = np.zeros(self.features)
            self.deferred[self._short.base : self._short.features] = 1
        elif isinstance(goal, BarRuns) and methods.WASTE_CAP.applies(goal.terms.rules, incumbent.clock):
            charges = goal.waste_limit(self._most_cost, self._most_cost).charges
            self.waste = layout.spread(-np.array(goal.terms.weights, float), np.array(charges))
        self._sheets: SheetSource | None = None
        self.pricers = self._pricers()
        if goal.counts_settings and not goal.terms.rules & {"min_run", "run_multiple"}:
            self.heuristic_share = self.root_share = self.pool_share = 0.0  # other methods find the plans
        elif not goal.counts_settings:
            self._guide_dives()

    def _add_rows(self) -> None:
        """Set the rows, the roots, and the tiers of counts that come before Vanderbeck's branching rules."""
        goal, layout, short, counts = self.goal, self._layout, self._short, self._stock_counts
        all_stocks = rows.count("stocks", layout.stocks, counts.start, counts.stop - 1)
        each_stock = [*self._stock_rows()]
        limits = [*self._size_rows(), all_stocks, *each_stock, *self._cost_rows(), *self._shared_rows()]
        for row in limits:
            row.scale = rows.scale_for(row.high if goal.counts_settings else min(row.high, self._longest / row.scale))
        price, settings = goal.cycle_price // self.step, list[Row]()
        cycles = [rows.count("cycles", layout.cycles, goal.fewest_cycles(), price=price)] if layout.cycles else []
        if goal.counts_settings:
            settings.append(rows.count("settings", [layout.count - 1], goal.fewest_settings, price=self._setting_price))
        self.rows = [*limits, *short.rows, *cycles, *settings, *self._piece_rows()]
        self.cases = short.cases()
        self._count_tiers = [[all_stocks], settings if goal.price else [], cycles, each_stock, short.rows]
        if not goal.counts_settings:
            self.stock_rows = each_stock

    def _size_rows(self) -> Iterator[Row]:
        terms, short = self.goal.terms, self._short
        for i, (least, most) in enumerate(zip(terms.least, terms.most, strict=True)):
            yield rows.count(("item", i), [i, *short.of(i)], least, most, -self._rewards.get(i, 0))
        for sizes, least, most in terms.pools:
            yield rows.count(("pool", sizes), [feature for i in sizes for feature in (i, *short.of(i))], least, most)

    def _piece_rows(self) -> Iterator[Row]:
        """Yield the cut on each size's pieces that the module's text names, unless the LP keeps it anyway."""
        goal, longest = self.goal, self._longest
        for i, (required, most) in enumerate(zip(goal.terms.required, goal.terms.most, strict=True)):
            if goal.cycle_price and not goal.counts_settings and required % longest and most > min(required, longest):
                yield rows.count(("pieces", i), [self._layout.sizes + i], -(-required // longest))

    def _stock_rows(self) -> Iterator[Row]:
        """Yield the row that counts each stock, unless it would only repeat the count of all stocks."""
        features, most = self._layout.stocks, self._most_stocks
        for feature, price, on_hand in zip(features, self._prices, self.goal.on_hand, strict=True):
            if on_hand < most or price or len(features) > 1:
                yield rows.count(("stock", feature), [feature], 0, min(on_hand, most), price)

    def _shared_rows(self) -> Iterator[Row]:
        """Yield a row for each stock that several materials share, which limits the sum of its copies."""
        for k, (_, _, available, _, copies) in enumerate(self.goal.terms.stocks):
            if k == copies[0] < copies[-1] and available < NO_LIMIT:
                yield rows.count(("shared", k), [self._layout.stocks[copy] for copy in copies], 0, available)

    def _cost_rows(self) -> Iterator[Row]:
        """Yield the row that limits the stocks' prices, unless the count of all stocks or the objective does that."""
        goal, most_price = self.goal, self.goal.most_stock_price(self._most_cost)
        prices = [stock.price // goal.terms.step for stock in goal.terms.stocks]
        if goal.counts_settings and most_price is not None and len(set(prices)) > 1:
            low = math.ceil(float(goal.least_stock_price) * (1 - _ROUNDING))
            high = math.floor(float(most_price) * (1 + _ROUNDING))
            yield rows.linear("cost", zip(self._layout.stocks, map(float, prices), strict=True), low, high)

    def _rows_to_round(self) -> list[Row]:
        """Return the upper limits that the superadditive cuts are derived from."""
        limits = [rows.count(("item", i), [i], high=most) for i, most in enumerate(self.goal.terms.most)]
        limits.append(rows.count("stocks", self._layout.stocks, high=self._most_stocks))
        for feature, on_hand in zip(self._layout.stocks, self.goal.on_hand, strict=True):
            if 0 < on_hand < self._most_stocks:
                limits.append(rows.count(("stock", feature), [feature], high=on_hand))
        return limits

    def _pricers(self) -> list[Pricer]:
        """Return the pricers. A column adds to the objective by its setting or its stocks, which limits their sizes."""
        goal, layout, clock = self.goal, self._layout, self.incumbent.clock
        if goal.counts_settings:  # a plan has no more settings than its objective, less all else, pays for
            least_cost = (goal.bound(0) - self.offset) // self.step
            sizes, allowance = layout.spread(each=1), (-least_cost / self._setting_price, 1 / self._setting_price)
        else:
            on_hand = [min(count, self._most_stocks) for count in goal.on_hand]
            rewards = sum(reward * goal.terms.most[size] for size, reward in self._rewards.items())
            scarce = bool(self._short.rows) and min(goal.terms.max_stocks, max(goal.on_hand)) < NO_LIMIT
            by_stock, allowance = farley_sizes(self._prices, on_hand, rewards, scarce)
            sizes = layout.spread(by_stock=np.array(by_stock))
        if isinstance(goal, BarRuns):
            return [RunPricer(goal, layout, sizes, allowance, clock)]
        assert isinstance(goal, SheetRuns)
        self._sheets = source = SheetSource(goal, by_stock, self.incumbent)
        return [LengthPricer(layout, source.pricers, sizes, allowance, clock)] if source.pricers else []

    def _guide_dives(self) -> None:
        """Guess the duals as if full books wasted nothing, and have dives fix the runs of large pieces first."""
        goal, weights = self.goal, np.array(self.goal.terms.weights, float)
        rates = [
            (price + goal.cycle_price / self.step / rules.book) / stock.capacity
            for price, stock, rules in zip(self._prices, goal.terms.stocks, goal.runs, strict=True)
        ]
        self.center = min(rates) * weights - np.array([self._rewards.get(i, 0) for i in range(len(weights))])
        self.awkwardness = self._layout.spread((weights / max(stock.capacity for stock in goal.terms.stocks)) ** 2)
        self.pool_share = TUNING.pool_share

    def waste_budget(self, objective: int) -> float:
        """Return the most that a plan with this objective can waste, under the charges in `waste`."""
        goal = self.goal
        assert isinstance(goal, BarRuns)
        cost = goal.most_cost(self.offset + objective * self.step, goal.fewest_settings)
        return goal.waste_limit(cost, self._most_cost).budget

    def first_columns(self) -> Iterable[Entries]:
        """Return the incumbent's runs."""
        runs = self.incumbent.solution or {}
        if self._sheets:
            self._sheets.remember(runs)
        return [column for pattern, length in runs.items() for column, _ in self._layout.columns_of(pattern, length)]

    def _solution(self, columns: Sequence[tuple[Entries, int]]) -> Solution:
        """Return the runs of these columns. Those of one pattern are joined, and those of sheets get their layouts."""
        solution = Counter[BarPattern]()
        for column, times in self._short.apart(columns)[0]:
            pattern, length = self._layout.run_of(column)
            solution[self._sheets.laid_out(pattern) if self._sheets else pattern] += length * times
        return dict(solution)

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        return self.goal.offer(self.incumbent, self._solution(columns))

    def round(self, point: Point, effort: int) -> None:
        """Keep the whole part, and cut the rest in layers. That is too slow for the quick try at each node."""
        goal, incumbent = self.goal, self.incumbent
        if goal.counts_settings or not methods.RUN_LAYERS.applies(goal.terms.rules, incumbent.clock):
            return
        whole = self._solution(point.whole_part()) if effort or point.value == rows.INF else {}
        if whole and (solution := completed(goal, whole, incumbent)) is not None:
            goal.offer(incumbent, solution)

    def cuts(self, point: Point) -> Iterable[Row]:
        """Return superadditive cuts that the point breaks, or the limit that a risen bound on the cost gives."""
        goal, clock = self.goal, self.incumbent.clock
        if not goal.counts_settings and goal.least_cost > self._least_cost:
            fewest = goal.stock_counts(None).start
            if point.totals[self._layout.stocks].sum() < fewest - WHOLE:
                return [rows.count(("fewest stocks", fewest), self._layout.stocks, fewest)]
        if not self._takes_any_row or not methods.SUPERADDITIVE_CUTS.applies(goal.terms.rules, clock):
            return ()
        clock.work += self._cuts.work
        return self._cuts.broken_by(point)

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        """Yield the counts of stocks, settings, cycles and shortages that bear on the cost, and then those of runs."""
        goal, stocks, on_counts = self.goal, self._layout.stocks, self.incumbent.clock.settings.count_branching
        if on_counts and (goal.by_cost or len(stocks) > 1):
            yield from (own_rows(point, tier) for tier in self._count_tiers)
        if on_counts and not goal.counts_settings:
            n = self._layout.sizes
            for first in (0, n):
                yield own_rows(point, [rows.count(("feature", k), [k]) for k in range(first, first + n)])
        if self._takes_any_row:
            yield from run_branches(point, goal.terms.weights, stocks, on_counts)


def search_tree(goal: RunGoal, incumbent: Incumbent[Solution]) -> None:
    """Run branch and price on the goal, unless no pricer can serve it."""
    if (problem := RunProblem(goal, incumbent)).pricers:
        Tree(problem).run()
