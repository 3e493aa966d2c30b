"""Least cost with strips as columns (Gilmore and Gomory's two-stage model, after Macedo et al.).

    min  sum price(q) z(q)                                  one column for each stack of strip heights
    s.t. sum n(h, q) z(q) >= sum of x(p) of height h        for each group of strips and each height, dual u(h)
         sum a(i, p) x(p) >= quantity(i)                    one column for each strip; dual y(i)
         sum of z(q) on stock s <= available(s)             dual v(s)

A strip's reduced cost is u(h) - sum y(i) a(i, p), and a stack's is price(q) - v(s) - sum u(h) n(h, q). The tree
branches on the numbers of sheets, then on the numbers of strips that are at least so high, and then on arcs.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._search import rows
from ..._search.columns import Entries
from ..._search.incumbent import Incumbent
from ..._search.node import WHOLE, Point
from ..._search.problem import Candidate, Cutting, Problem
from ..._search.rows import Row
from ..._search.superadditive import SuperadditiveCuts
from .. import methods
from ..counts import own_rows, running_counts
from ..layouts import Layouts, StripLayout
from ..short_columns import ShortColumns
from .arcs import arc_candidates
from .greedy import greedy_columns
from .model import Panels
from .offers import offer
from .rounding import round_off
from .stacking import stack
from .stacks import StackColumns
from .stock_limits import StockLimits
from .strip_counts import strip_count_cuts
from .strips import StripColumns, StripGroup, item_terms


@dataclass(frozen=True)
class ManySheetsTuning:
    """How the tree of strips spends its work. `Problem` explains the fields that share their names with its own."""

    heuristic_share: float = 1.0
    """With one price the bound is seldom what lags, so dives get much. More finds plans sooner, and proofs later."""
    dive_patience: float = 4.0
    """With one price, a dive backs up for this multiple of the usual work. More delay the other methods."""
    awkward_weight: float = 2.0
    """More makes dives fix the high strips first, which low pieces can still fill."""
    root_cut_rounds: int = 5
    """The root gets so many rounds of cuts. More raise its bound, and slow the pricing."""
    least_violation: float = 0.01
    """A strip-count cut is added if it is broken by so much. Less would hardly move the LP."""
    long_runs: int = 20
    """With one price, quantities are rounded only beyond so many strips and sheets an item. Less hampers the dives."""
    arcs: int = 8
    """Each knapsack offers so many arcs to branch on. More choose better, and each needs its row built."""
    stacking_work: float = 30_000
    """Stacking a dive's strips may take so much work. Most stackings are proved in half of it."""
    priced_plan_share: float = 0.1
    """With several prices the bound lags, so the dives and the pool each get only this share."""
    priced_probes: int = 2
    """With several prices, so many branches are probed. More give a smaller tree, and dearer nodes."""
    priced_patience: int = 5
    """With several prices, each node after so many gets Gomory cuts."""
    priced_cuts_in_force: int = 10
    """A node has at most so many of those. More raise its bound, and slow its pricing."""
    priced_cuts_per_round: int = 4
    """A round adds at most so many."""
    priced_cut_rounds: int = 8
    """A node that inherits none gets so many rounds."""


TUNING = ManySheetsTuning()


class ManySheets(Problem):
    """The master problem over strips and their stacks."""

    incumbent: Incumbent[Layouts]
    awkward_weight = TUNING.awkward_weight
    cut_rounds = (TUNING.root_cut_rounds, 0)
    heuristic_share = TUNING.heuristic_share
    pool_share = 0.0

    def __init__(self, panels: Panels, groups: Sequence[StripGroup], incumbent: Incumbent[Layouts]) -> None:
        self.panels, self.incumbent, self.step, self.offset = panels, incumbent, panels.step, panels.offset
        pattern_features = sum(group.features + len(group.heights) + len(group.sheets) for group in groups)
        self._short = short = ShortColumns(panels.shortage, pattern_features, panels.step)
        limits = StockLimits(panels, short)
        self.features, self.cases, self.ceiling = short.features, short.cases(), limits.ceiling
        self._stacks = list(self._make_columns(groups, limits))
        self._strips = [stacks.strips for stacks in self._stacks]
        self.pricers = [columns.knapsack for stacks in self._stacks for columns in (stacks.strips, stacks)]

        on_stock = defaultdict(list)
        for stacks in self._stacks:
            for sheet, feature in zip(stacks.sheets, stacks.sheet_features, strict=True):
                on_stock[sheet.stock].append(feature)
        self._sheets_by_price = [f for k in sorted(on_stock, key=lambda k: -limits.prices[k]) for f in on_stock[k]]
        """These are the features that count sheets, the dearest first."""
        self.stock_rows = [limits.row(stock, features) for stock, features in on_stock.items()]
        item_rows = self._item_rows()
        self.rows = [*item_rows, *self._height_rows(), *self.stock_rows, *short.rows]
        self._item_cuts = SuperadditiveCuts(item_rows)
        self._last_stacked: list[list[int]] = []

        best_rate = min(price / stock.area for price, stock in zip(limits.prices, panels.stocks, strict=True))
        strip_areas = [height * strips.length for strips in self._strips for height in strips.heights]
        self.center = best_rate * np.array(panels.areas + strip_areas, float)
        self.awkwardness, self.deferred = np.zeros((2, self.features))
        for stacks in self._stacks:  # dives fix the high strips first, and the sheets and shortages last
            self.awkwardness += stacks.strips.knapsack.sizes
            self.deferred += stacks.knapsack.sizes
        self.deferred[short.base :] = 1

        self._several_prices = len(on_stock) > 1 or bool(short.rows)
        if self._several_prices:
            self.heuristic_share = self.pool_share = TUNING.priced_plan_share
            self.probes, self.patience, self.gomory = TUNING.priced_probes, TUNING.priced_patience, "mixed"
            self.cutting = Cutting(TUNING.priced_cuts_in_force, TUNING.priced_cuts_per_round, TUNING.priced_cut_rounds)
        else:
            self.dive_patience = TUNING.dive_patience

    def _make_columns(self, groups: Sequence[StripGroup], limits: StockLimits) -> Iterator[StackColumns]:
        base = 0
        for group in groups:
            self.incumbent.check()
            size_per_height = min(limits.sizes[sheet.stock] / sheet.capacity for sheet in group.sheets)
            strips = StripColumns(group, self.incumbent.clock, base, self.features, size_per_height, limits.allowance)
            yield (stacks := StackColumns(self.panels, strips, group.sheets, limits))
            base = stacks.sheet_features[-1] + 1

    def _item_rows(self) -> list[Row]:
        item_rows = []
        for item, terms in enumerate(item_terms(self.panels, self._strips)):
            uncut, quantity = [(feature, 1) for feature in self._short.of(item)], self.panels.quantities[item]
            item_rows.append(rows.linear(("item", item), [*terms, *uncut], quantity, quantity, soft=True))
        return item_rows

    def _height_rows(self) -> list[Row]:
        return [
            rows.linear(("link", group, level), [(stacks.base + level, 1), (feature, -1)], low=0)
            for group, stacks in enumerate(self._stacks)
            for level, feature in enumerate(stacks.strips.height_features)
        ]

    def first_columns(self) -> Iterable[Entries]:
        stacks_of = {sheet: stacks for stacks in self._stacks for sheet in stacks.sheets}
        for layout in self.incumbent.solution or {}:
            sheet, places = self.panels.oriented(layout.stock, layout.axis), Counter[int]()
            strips = stacks_of[sheet].strips
            for strip, copies in layout.strips:
                yield (entries := strips.entries(strip))
                places[strips.level(entries)] += copies
            yield stacks_of[sheet].entries(sorted(places.items()), sheet)

    def _assemble(self, columns: Sequence[tuple[Entries, int]]) -> Layouts:
        solution = Counter[StripLayout]()
        for stacks in self._stacks:
            for layout, times in stacks.deal(columns):
                solution[layout] += times
        return dict(solution)

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        return offer(self.panels, self.incumbent, self._assemble(columns))

    def first_plan(self) -> None:
        """Offer a plan that the pricers build greedily. It stands in for first fit where that is skipped."""
        self.accept(greedy_columns(self.panels, self._stacks, self.incumbent.check))

    def round(self, point: Point, effort: int) -> None:
        round_off(self.panels, self.incumbent, point, self._short, self._assemble)

    def finish(self, point: Point) -> None:
        """Stack whole strips afresh. A dive does that badly, since its stacks may have places that no strip needs."""
        if self._several_prices or not self._applies(methods.STACKING):
            return
        totals = point.totals.round().astype(np.int64)
        wanted = [totals[strips.height_features].tolist() for strips in self._strips]
        sheets = sum(math.ceil(point.totals[stacks.sheet_features].sum() - WHOLE) for stacks in self._stacks)
        price = self.panels.stocks[self._stacks[0].sheets[0].stock].price
        if wanted == self._last_stacked or not self.incumbent.improves(self.offset + sheets * price):
            return
        self._last_stacked = wanted
        columns = [(entries, n) for entries, n in point.whole_part() if entries[-1][0] not in self._sheets_by_price]
        for stacks, counts in zip(self._stacks, wanted, strict=True):
            sheet = stacks.sheets[0]
            found = stack(self.panels, sheet, stacks.strips.heights, counts, self.incumbent, TUNING.stacking_work)
            columns += [(stacks.entries(places, sheet), times) for places, times in found.items()]
        self.accept(columns)

    def cuts(self, point: Point) -> Iterable[Row]:
        cuts, totals = [], point.totals.tolist()
        if self._applies(methods.STRIP_COUNTS):
            for row in self._strip_count_cuts:
                if sum(totals[term.feature] for term in row.terms) < row.low - TUNING.least_violation:
                    cuts.append(row)
        long_runs = point.x.sum() > TUNING.long_runs * len(self.panels.quantities)
        if self._applies(methods.SUPERADDITIVE_CUTS) and (long_runs or self._several_prices):
            self.incumbent.clock.work += self._item_cuts.work
            cuts += self._item_cuts.broken_by(point)
        return cuts

    @cached_property
    def _strip_count_cuts(self) -> list[Row]:
        return strip_count_cuts(self.panels, self._strips)

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        if self.incumbent.clock.settings.count_branching:
            if len(self.stock_rows) > 1 or self._short.rows:
                yield own_rows(point, self.stock_rows)
                yield own_rows(point, self._short.rows)
            if len(self._sheets_by_price) > 1:
                yield running_counts(point, "dearest", self._sheets_by_price, [1.0] * len(self._sheets_by_price))
            yield [
                candidate
                for group, strips in enumerate(self._strips)
                for candidate in running_counts(point, ("at least", group), strips.height_features, strips.heights)
            ]
        if self._applies(methods.ARC_BRANCHING):
            yield [arc for stacks in self._stacks for arc in arc_candidates(point, stacks.knapsack, TUNING.arcs)]
            yield [arc for strips in self._strips for arc in arc_candidates(point, strips.knapsack, TUNING.arcs)]

    def _applies(self, method: methods.Method) -> bool:
        return method.applies(self.panels.rules, self.incumbent.clock)
