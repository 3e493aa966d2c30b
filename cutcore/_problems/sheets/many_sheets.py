"""Least stock for a whole order (Gilmore and Gomory's two-stage model, after Macedo et al.).

    min  sum price(q) z(q)                                  one column for each stack of strip heights
    s.t. sum n(h, q) z(q) >= sum of x(p) of height h        for each frame and height, dual u(h)
         sum a(i, p) x(p) >= quantity(i)                    one column for each strip; dual y(i)
         sum of z(q) on stock s <= available(s)             dual v(s)

A strip's reduced cost is u(h) - sum y(i) a(i, p), and a stack's is price(q) - v(s) - sum u(h) n(h, q).
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..._kernels.fits import NO_LIMIT, PatternRules
from ..._search import rows
from ..._search.columns import Entries
from ..._search.incumbent import Incumbent
from ..._search.knapsack import Family, Knapsack
from ..._search.node import WHOLE, Point
from ..._search.problem import Candidate, Cutting, Problem
from ..._search.rows import Row
from ..._search.superadditive import SuperadditiveCuts
from .. import methods
from ..allot import Allotment, Member
from ..counts import own_rows, running_counts
from ..layouts import Layout, Strip, ranked
from ..short_columns import ShortColumns
from ..supply import farley_sizes
from .arcs import arc_candidates
from .model import Panels, Solution, Way
from .offers import offer
from .rounding import round_off
from .stacking import stack
from .strips import Frame, Strips, item_terms

_PROBES, _PATIENCE, _PLAN_SHARE, _CUTTING = 2, 5, 0.1, Cutting(in_force=10, per_round=4, rounds=8)
"""With several prices: see `Problem`."""
_LONG_RUNS = 20
"""Strips and sheets for each item. With fewer, and one price, rounding the quantities only hampers the dives."""
_LEAST_EXCESS = 0.01
"""A cut that is broken by less would hardly move the LP."""
_SHARE_BITS = 80
"""The precision of a piece's share of a strip. It is rounded down, which can only weaken a cut."""


class Stacks:
    """The stacks of one frame. Their features are the frame's heights, then its ways."""

    def __init__(self, problem: "ManySheets", strips: Strips, ways: list[Way], sizes: Sequence[float]) -> None:
        self.base, self.ways = strips.height_features[-1] + 1, ways
        self.granularity = math.gcd(*strips.heights)
        self.heights = [height // self.granularity for height in strips.heights]
        self.way_features = list(range(self.base + len(self.heights), self.base + len(self.heights) + len(ways)))
        leads, most = range(len(self.heights)), [0] * len(self.heights)
        families = [Family(PatternRules(way.capacity // self.granularity), leads, sizes[way.stock]) for way in ways]
        for item, level in zip(strips.items.tolist(), strips.level, strict=True):
            most[level] += problem.panels.quantities[item]
        clock, allowance = problem.incumbent.clock, strips.knapsack.allowance
        self.knapsack = Knapsack(
            clock, self.base, problem.features, self.heights, families, allowance, most=most, droppable=True
        )


class ManySheets(Problem):
    incumbent: Incumbent[Solution]
    awkward_weight = 2.0
    cut_rounds = (5, 0)
    heuristic_share, pool_share = 1.0, 0.0
    """With one price the bound is seldom what lags, and the dives find the plans."""

    def __init__(self, panels: Panels, frames: Sequence[Frame], incumbent: Incumbent[Solution]) -> None:
        self.panels, self.incumbent, self.step = panels, incumbent, panels.step
        own = sum(2 * frame.features - len(frame.blocks) + len(frame.ways) for frame in frames)
        self._short = short = ShortColumns(panels.shortage, own, panels.step)
        self.features, self.cases = short.features, short.cases()
        prices = [stock.price // panels.step for stock in panels.stocks]
        on_hand = [min(stock.available, sum(panels.quantities)) for stock in panels.stocks]
        self.ceiling = short.ceiling + min(sum(panels.quantities) * max(prices), sum(map(int.__mul__, prices, on_hand)))
        scarce = bool(short.rows) and all(stock.available < NO_LIMIT for stock in panels.stocks)
        sizes, allowance = farley_sizes(prices, on_hand, scarce=scarce)
        self.frames: list[tuple[Strips, Stacks]] = []
        self._places: dict[tuple[int, int], tuple[Strips, Stacks, int]] = {}
        """By stock and direction: the frame, and the way's feature."""
        links, on_stock, base = [], defaultdict(list), 0
        for index, frame in enumerate(frames):
            incumbent.check()
            per_height = min(sizes[way.stock] / way.capacity for way in frame.ways)
            strips = Strips(panels, frame, incumbent.clock, base, self.features, per_height, allowance)
            stacks = Stacks(self, strips, frame.ways, sizes)
            base = stacks.way_features[-1] + 1
            self.frames.append((strips, stacks))
            for level, feature in enumerate(strips.height_features):
                links.append(rows.linear(("link", index, level), [(stacks.base + level, 1), (feature, -1)], low=0))
            for way, feature in zip(frame.ways, stacks.way_features, strict=True):
                on_stock[way.stock].append(feature)
                self._places[way.stock, way.axis] = strips, stacks, feature
        self.stock_rows = [rows.count(("stock", k), on_stock[k], 0, on_hand[k], prices[k]) for k in on_stock]
        self._several_prices = len(on_stock) > 1 or bool(short.rows)
        if self._several_prices:
            self.probes, self.gomory, self.patience, self.cutting = _PROBES, "mixed", _PATIENCE, _CUTTING
            self.heuristic_share = self.pool_share = _PLAN_SHARE
        items = [
            rows.linear(("item", i), [*terms, *((feature, 1) for feature in short.of(i))], n, n, soft=True)
            for i, terms in enumerate(item_terms(panels, [strips for strips, _ in self.frames]))
            for n in [panels.quantities[i]]
        ]
        self.rows = [*items, *links, *self.stock_rows, *short.rows]
        self.pricers = [part.knapsack for frame in self.frames for part in frame]
        rate = min(price / (s.capacities[0] * s.capacities[1]) for price, s in zip(prices, panels.stocks, strict=True))
        strip_areas = [height * strips.capacity for strips, _ in self.frames for height in strips.heights]
        self.center = rate * np.array(panels.areas + strip_areas, float)
        self._dearest = [f for k in sorted(on_stock, key=lambda k: -prices[k]) for f in on_stock[k]]
        self.awkwardness, self.deferred = np.zeros((2, self.features))
        for strips, stacks in self.frames:  # high strips first, as low pieces can still fill them; sheets last
            self.awkwardness += strips.knapsack.sizes
            self.deferred += stacks.knapsack.sizes
        self.deferred[short.base :] = 1
        self._item_cuts = SuperadditiveCuts(items)
        self._strip_cuts: list[Row] | None = None
        self._stacked: list[tuple[int, ...]] = []

    def first_columns(self) -> Iterable[Entries]:
        for stock, axis, layout in self.incumbent.solution or {}:
            (strips, stacks, way), levels = self._places[stock, axis], Counter[int]()
            for strip, copies in layout:
                yield (entries := strips.entries(strip))
                levels[stacks.base + entries[-1][0] - strips.height_features[0]] += copies
            yield (*sorted(levels.items()), (way, 1))

    def assemble(self, columns: Sequence[tuple[Entries, int]]) -> Solution:
        """Deal strips out to the places that the stacks have for them. Either may be left over."""
        solution = Counter[Layout]()
        for strips, stacks in self.frames:
            own = [(entries, n) for entries, n in columns if stacks.base <= entries[0][0] < stacks.way_features[0]]
            places, made = Counter[int](), list[Strip]()
            for entries, times in own:
                for feature, count in entries[:-1]:
                    places[feature - stacks.base] += count * times
            groups: dict[int, list[Member]] = {level: [] for level in places}
            for entries, times in columns:
                if strips.owns(entries) and (level := entries[-1][0] - strips.height_features[0]) in groups:
                    groups[level].append(Member(str(len(made)), 0, times))
                    made.append(strips.strip(entries))
            dealer = Allotment(
                {level: [*group, Member("", 0, places[level])] for level, group in groups.items()}, places
            )
            for entries, times in own:
                way = stacks.ways[entries[-1][0] - stacks.way_features[0]]
                for alike, dealt in dealer.split([(f - stacks.base, n) for f, n in entries[:-1]], times):
                    if layout := {made[int(name)]: n for share in dealt for name, n in share if name}:
                        solution[Layout(way.stock, way.axis, ranked(layout))] += alike
        return dict(solution)

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        return offer(self.panels, self.incumbent, self.assemble(columns))

    def round(self, point: Point, effort: int) -> None:
        round_off(self.panels, self.incumbent, None, point, self._short, self.assemble)

    def finish(self, point: Point) -> None:
        """The strips are whole. A dive stacks them badly, since its stacks may have places that no strip needs."""
        counts = point.totals.round().astype(np.int64)
        wanted = [tuple(counts[strips.height_features].tolist()) for strips, _ in self.frames]
        sheets = sum(math.ceil(point.totals[stacks.way_features].sum() - WHOLE) for _, stacks in self.frames)
        hopeful = not self._several_prices and self.incumbent.improves(sheets * self.panels.stocks[0].price)
        if (
            not (hopeful and methods.STACKING.applies(self.panels.rules, self.incumbent.clock))
            or wanted == self._stacked
        ):
            return
        self._stacked = wanted
        columns = [(entries, n) for entries, n in point.whole_part() if entries[-1][0] not in self._dearest]
        for (strips, stacks), own in zip(self.frames, wanted, strict=True):
            for places, times in stack(self.panels, stacks.ways[0], strips.heights, own, self.incumbent).items():
                entries = [(stacks.base + level, n) for level, n in places]
                columns.append(((*entries, (stacks.way_features[0], 1)), times))
        self.accept(columns)

    def cuts(self, point: Point) -> Iterable[Row]:
        cuts = self._count_cuts(point)
        long_runs = point.x.sum() > _LONG_RUNS * len(self.panels.quantities)
        if methods.SUPERADDITIVE_CUTS.applies(self.panels.rules, self.incumbent.clock) and (
            long_runs or self._several_prices
        ):
            self.incumbent.clock.work += self._item_cuts.work
            cuts += self._item_cuts.broken_by(point)
        return cuts

    def _count_cuts(self, point: Point) -> list[Row]:
        if not methods.STRIP_COUNTS.applies(self.panels.rules, self.incumbent.clock):
            return []
        if self._strip_cuts is None:
            self._strip_cuts = strip_count_cuts(self.panels, [strips for strips, _ in self.frames])
        totals = point.totals.tolist()
        return [
            row for row in self._strip_cuts if sum(totals[term.feature] for term in row.terms) < row.low - _LEAST_EXCESS
        ]

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        settings = self.incumbent.clock.settings
        if settings.count_branching:
            if len(self.stock_rows) > 1 or self._short.rows:
                yield own_rows(point, self.stock_rows)
                yield own_rows(point, self._short.rows)
            if len(self._dearest) > 1:
                yield running_counts(point, "dearest", self._dearest, [1.0] * len(self._dearest))
            yield [
                candidate
                for k, (strips, _) in enumerate(self.frames)
                for candidate in running_counts(point, ("at least", k), strips.height_features, strips.heights)
            ]
        if methods.ARC_BRANCHING.applies(self.panels.rules, self.incumbent.clock):
            yield [c for _, stacks in self.frames for c in arc_candidates(point, stacks.knapsack)]
            yield [c for strips, _ in self.frames for c in arc_candidates(point, strips.knapsack)]


def strip_count_cuts(panels: Panels, frames: Sequence[Strips]) -> list[Row]:
    """Pieces that are at least h high, however they lie, need so many strips at least h high (Macedo et al.)."""
    lowest: dict[int, int] = {}
    share: dict[int, int] = {}  # of a strip, rounded down
    for strips in frames:
        for height, length, item, _ in (block.shapes[0][0] for block in strips.blocks):
            lowest[item] = min(height, lowest.get(item, height))
            share[item] = min((length << _SHARE_BITS) // strips.capacity, share.get(item, 1 << _SHARE_BITS))
    cuts, total, last = [], 0, 0
    items = sorted(lowest, key=lambda item: -lowest[item])
    for item, following in zip(items, [*items[1:], None], strict=True):
        total += share[item] * panels.required[item]
        if (following is None or lowest[following] < lowest[item]) and (needed := -(-total >> _SHARE_BITS)) > last:
            high = [f for s in frames for f, h in zip(s.height_features, s.heights, strict=True) if h >= lowest[item]]
            cuts.append(rows.count(("strips", lowest[item]), high, low=(last := needed)))
    return cuts
