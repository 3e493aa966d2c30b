"""A part of a plan, laid out piece by piece for the kernel that repacks it."""

import math
from collections import Counter, defaultdict
from functools import lru_cache

import numpy as np

from ..._kernels.sheets import packing, repack
from ..._search.clock import Clock
from ..layouts import Block, Layout, Layouts, Shape, Strip, made_by, pieces_in, ranked, stacked
from .order import RepackOrder

_SPARE_SHEETS = 24
"""Closed sheets beside those of the window, where other stock may take their place."""
_REMEMBERED = 20_000
"""Layouts whose pieces and waste are known: more than a plan has."""
_POOLED = 150
"""The most pieces that may stay uncut in a window's pool. More would seldom be drawn."""
_PIECES_PER_WORK, _LOADING_WORK, _LAYOUT_WORK = 0.4, 200, 12
"""For turning layouts into arrays or back, and for looking at each of the rest."""


def _walking_work(steps: int, moved: int, sheets: int, pieces: int) -> float:
    """Each step adds the sheets up a few times; each piece that moves looks at those that have room for it."""
    return 20 + steps * (0.45 + sheets / 60) + moved * (0.11 + sheets / 250 + pieces / sheets / 200)


def without(plan: Layouts, part: Layouts) -> Layouts:
    return {layout: n for layout, times in plan.items() if (n := times - part.get(layout, 0))}


class Picker:
    """Chooses the sheets of windows."""

    def __init__(self, wares: RepackOrder, random: np.random.Generator) -> None:
        self._random = random

        @lru_cache(_REMEMBERED)
        def measure(layout: Layout) -> tuple[int, float]:
            pieces, (length, width) = pieces_in(layout.strips), wares.capacities[layout.stock]
            filled = sum(wares.sides[item][0] * wares.sides[item][1] * n for item, n in pieces.items())
            return pieces.total(), 1 - filled / (length * width)

        self._measure = measure

    def pieces(self, plan: Layouts) -> int:
        return sum(self._measure(layout)[0] * times for layout, times in plan.items())

    def pick(self, plan: Layouts, sheets: int, pieces: int, copies: int) -> Layouts:
        """At most so many sheets, pieces, and copies of a layout. Mostly those with much waste."""
        layouts, measures, chosen = list(plan), list(map(self._measure, plan)), {}
        keys = np.sqrt([waste for _, waste in measures]) * self._random.random(len(plan))
        for k in np.argsort(-keys, kind="stable")[: 2 * sheets].tolist():
            if count := min(int(self._random.integers(copies)) + 1, plan[layouts[k]], sheets, pieces // measures[k][0]):
                chosen[layouts[k]], sheets, pieces = count, sheets - count, pieces - count * measures[k][0]
        return chosen


class Window:
    """The `chosen` sheets may change, the `rest` stay. What the two leave of the order is in the pool.

    Pieces of the chosen sheets that pass the quantities are left out.
    """

    def __init__(
        self, wares: RepackOrder, chosen: Layouts, rest: Layouts, clock: Clock, random: np.random.Generator
    ) -> None:
        self.wares, self.chosen, self.rest, self._clock = wares, chosen, rest, clock
        self.spent = sum(wares.prices[layout.stock] * times for layout, times in rest.items())
        """On the rest, and on the pieces that are neither there nor here."""
        self._items: list[int] = []
        self._shortfalls: list[float] = []
        pieces = self._share_out(random)
        self.pieces = sum(map(len, pieces.values()))
        self.goods = self._goods()
        areas = sum(math.prod(wares.sides[item]) * len(kinds) for item, kinds in pieces.items())
        self.mean_area = self.goods.rules.area_unit * areas / max(1, self.pieces)
        sheets = sum(chosen.values())
        if len(wares.capacities) > 1 or not wares.prices[0] or self.pieces > sum(made_by(chosen, len(wares.sides))):
            sheets = min(
                max(sheets, len(wares.capacities)) + _SPARE_SHEETS, self.pieces, wares.max_stocks - sum(rest.values())
            )
        self._sheets = max(1, sheets)
        self.walk = self._load(pieces, self._sheets, random)
        self._step = repack.Step(
            hand=np.empty(self.pieces + 1, np.int64),
            keys=np.empty(self.pieces + 1),
            touched=np.zeros(self._sheets, np.int64),
            spare=np.empty(self._sheets),
            used=np.empty(len(wares.capacities), np.int64),
            scratch=np.empty((3, self.walk.sheets.cells.shape[1]), np.int64),
        )
        clock.work += _LOADING_WORK + self.pieces / _PIECES_PER_WORK + len(wares.sides) + _LAYOUT_WORK * len(rest)

    def _share_out(self, random: np.random.Generator) -> dict[int, list[int]]:
        """Make a kind of each tier that the rest leaves open. Returns each item's pieces as kinds, most wanted last."""
        wares, pieces = self.wares, defaultdict[int, list[int]](list)
        outside, inside = made_by(self.rest, len(wares.sides)), made_by(self.chosen, len(wares.sides))
        short = [
            item for item, tiers in enumerate(wares.tiers) if sum(n for n, _ in tiers) > outside[item] + inside[item]
        ]
        drawn = set(short if len(short) <= _POOLED else random.choice(short, _POOLED, replace=False).tolist())
        for item, tiers in enumerate(wares.tiers):
            elsewhere, room = outside[item], inside[item] + (item in drawn) * _POOLED // max(1, len(drawn))
            for count, price in tiers:
                count, elsewhere = max(0, count - elsewhere), max(0, elsewhere - count)
                taken = count if price is None else max(0, min(count, room))
                self.spent, room = self.spent + (price or 0) * (count - taken), room - taken
                if taken:
                    pieces[item][:0] = [len(self._items)] * taken
                    self._items.append(item)
                    self._shortfalls.append(math.inf if price is None else price // wares.step)
        return pieces

    def _goods(self) -> packing.Goods:
        wares, on_hand = self.wares, list(self.wares.available)
        for layout, times in self.rest.items():
            on_hand[layout.stock] -= times
        kinds = np.array([(*wares.sides[item], wares.turns[item], item) for item in self._items], np.int64)
        stocks = np.array([(*wares.capacities[k], n, wares.min_used[k]) for k, n in enumerate(on_hand)], np.int64)
        rules = packing.Rules(
            stages=wares.stages,
            exact=wares.exact,
            first_axis=wares.axes[0],
            last_axis=wares.axes[-1],
            max_pieces=wares.max_pieces,
            max_sizes=wares.max_sizes,
            kerf=wares.kerf,
            offcut_length=wares.offcut[0],
            offcut_width=wares.offcut[1],
            kerf_across=wares.kerf_across,
            area_unit=1 / max(a * b for a, b in wares.capacities),
        )
        return packing.Goods(kinds.reshape(-1, 4), stocks, rules)

    def _load(self, pieces: dict[int, list[int]], count: int, random: np.random.Generator) -> repack.Walk:
        smallest = sorted(math.prod(self.wares.sides[item]) for item, kinds in pieces.items() for _ in kinds)
        lines = 1 + int(np.searchsorted(np.cumsum(smallest, dtype=float) * self.goods.rules.area_unit, 1 + 1e-9))
        cells = np.empty((3 * count, lines, 8), np.int64)
        now = packing.Sheets(np.zeros((3 * count, 8), np.int64), np.zeros((3 * count, 4)), cells)
        for s, (stock, axis, strips) in enumerate(one for one, times in self.chosen.items() for _ in range(times)):
            placed, blocks, numbers = list[tuple[int, bool, int]](), list[int](), dict[int, int]()
            for k, strip in enumerate(strip for strip, copies in strips for _ in range(copies)):
                for block in (block for block, n in strip for _ in range(n)):
                    shapes = (shape for shape, n in block.shapes for _ in range(n) if pieces[shape.item])
                    if held := [(pieces[shape.item].pop(), shape.rotated, len(blocks)) for shape in shapes]:
                        placed += held
                        blocks.append(numbers.setdefault(k, len(numbers)))
            if placed:
                now.heads[s, [packing.STOCK, packing.AXIS]] = stock, axis
                now.heads[s, [packing.BLOCKS, packing.PIECES]] = len(blocks), len(placed)
                now.cells[s, : len(placed), : packing.STRIP], now.cells[s, : len(blocks), packing.STRIP] = (
                    placed,
                    blocks,
                )
        pool, waiting = np.zeros(self.pieces + 1, np.int64), [kind for kinds in pieces.values() for kind in kinds]
        pool[: len(waiting)] = waiting
        counters = np.array([len(waiting), random.integers(2**62)], np.int64)
        return repack.Walk(now, pool, np.ones(len(self._items)), counters, np.array([0, -1, 0, 0, 0.0]))

    def terms(self, *, gathers: bool) -> repack.Terms:
        wares, unit = self.wares, self.goods.rules.area_unit
        prices, shortfalls = (
            np.array([price // wares.step for price in wares.prices], float),
            np.array(self._shortfalls, float),
        )
        rates = (prices / (unit * self.goods.stocks[:, 0] * self.goods.stocks[:, 1])).tolist()
        optional = shortfalls < math.inf
        rates += (shortfalls / (unit * self.goods.kinds[:, 0] * self.goods.kinds[:, 1]))[optional].tolist()
        return repack.Terms(
            prices=prices,
            shortfalls=shortfalls,
            money_weight=1 / max(rates) if optional.any() and max(rates) else 0.0,
            setup_price=float(wares.setup_price // wares.step),
            fewest_sheets=wares.min_stocks - sum(self.rest.values()),
            most_layouts=len(self.chosen) if wares.counts_layouts else self._sheets,
            gathers=gathers,
        )

    def allow(self, money: int | None) -> None:
        """The whole plan may cost so much."""
        self.walk.record[repack.MONEY] = math.inf if money is None else (money - self.spent) // self.wares.step

    def advance(self, terms: repack.Terms, tuning: repack.Tuning, steps: int) -> Layouts | None:
        """What is to take the place of the chosen sheets, if these steps set a record."""
        if not self.pieces:
            return None
        records, moved = repack.repack(self.goods, terms, tuning, self.walk, self._step, steps, self._clock.flag)
        self._clock.work += _walking_work(steps, moved, self._sheets, self.pieces)
        return self._record() if records else None

    def _record(self) -> Layouts:
        found, (heads, _, all_cells), first = Counter[Layout](), self.walk.sheets, 2 * self._sheets
        for (stock, axis, _, _, blocks, pieces, *_), cells in zip(
            heads[first:].tolist(), all_cells[first:], strict=True
        ):
            lines, shapes = cells[:pieces].tolist(), [Counter[Shape]() for _ in range(blocks if pieces else 0)]
            for kind, turned, block, *_ in lines:
                shapes[block][self.wares.shape(self._items[kind], axis, bool(turned))] += 1
            strips = defaultdict[int, Counter[Block]](Counter)
            for line, held in zip(lines, shapes, strict=False):
                strips[line[packing.STRIP]][stacked(held)] += 1
            if strips:
                found[Layout(stock, axis, ranked(Counter[Strip](map(ranked, strips.values()))))] += 1
        self._clock.work += _LOADING_WORK + 2 * self.pieces / _PIECES_PER_WORK
        return dict(found)
