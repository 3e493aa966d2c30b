"""The pricer for whole sheets. A column's features are its pieces of each item, then its stock."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ..._kernels.arrays import Floats, IntTable
from ..._kernels.pricing.pricing import Duals
from ..._kernels.sheets import nested
from ..._order import MAX_PIECES
from ..._search.clock import Clock
from ..._search.columns import Batch
from ..._search.problem import OpenColumns, Priced
from ..layouts import Block, Layout, Shape, Strip, ranked, stacked
from .model import Panels

_CELLS, _MOST_MARKS = 8000, 30_000_000
"""Along a sheet's side, and in the table of strips. Finer sizes are rounded down, which keeps the bound valid."""
_MOST_BLOCK_CELLS = 8_000_000
"""In the table of blocks: 72 MB."""
_VARIED, _VARIED_PER_WAY = 40, 2
"""Further sheets that are traced in a round. More save rounds, and slow the LP."""
_ROUNDING = 1e-9
"""Allowed on a sheet's worth, for what the tables leave out and for floating-point error."""
_CALL_WORK, _CELLS_PER_WORK, _SHEET_WORK = 150, 1500, 4
"""For numpy's overhead, for filling the tables, and for tracing a sheet."""
_USUAL_PIECES = 100
"""Room for each traced sheet. Tracing ends when all room is used, and two of the fullest sheets always fit."""


class SheetPricer:
    """For one direction of the first cut. It knows only linear rows, and no limit on a column."""

    def __init__(
        self,
        panels: Panels,
        axis: int,
        clock: Clock,
        features: int,
        sizes: Sequence[float],
        allowance: tuple[float, float],
    ) -> None:
        self._panels, self._axis, self._clock, self.allowance = panels, axis, clock, allowance
        self._items, stages = len(panels.quantities), panels.order.stages
        self.sizes, self.most = np.zeros(features), np.full(features, float(MAX_PIECES))
        self.sizes[self._items : self._items + len(sizes)] = sizes
        rooms = np.array([(way.length, way.capacity) for way in panels.ways if way.axis == axis])
        longest, highest = rooms.max(axis=0).tolist()
        shapes = [b.shapes[0][0] for b in panels.singles(axis) if b.length <= longest and b.height <= highest]
        self._shapes = sorted(shapes, key=lambda shape: (shape.length, shape.height) if stages > 2 else shape)
        along = _cell([shape.length for shape in shapes], longest, min(_CELLS, _MOST_MARKS // (3 * len(shapes))))
        across = _cell([shape.height for shape in shapes], highest, min(_CELLS, _MOST_BLOCK_CELLS // len(shapes)))
        table = [(s.height // across, s.length // along, s.item, panels.quantities[s.item]) for s in self._shapes]
        self._table, self._rooms = np.array(table, np.int64), rooms // (along, across)
        self.usable = bool(self._table[:, :2].all())
        """False if some piece is smaller than a cell."""
        length, room = (self._rooms.max(axis=0) + 1).tolist()
        lines, entries = len(shapes) if stages > 2 else 1, _MOST_MARKS // length
        self._tables = nested.Tables(
            block_values=np.empty((lines, room)),
            block_marks=np.empty((lines, room), np.uint8),
            entries=np.empty((min(entries, len(shapes) * room), 5), np.int64),
            strip_marks=np.empty((min(entries, len(shapes) * room), length), np.uint8),
            levels=np.empty((room, 2), np.int64),
            level_values=np.empty((len(rooms), room)),
        )
        self._varied = max(_VARIED, _VARIED_PER_WAY * len(rooms))
        most = len(rooms) + self._varied
        pieces = np.empty((2 * MAX_PIECES + _USUAL_PIECES * most, 3), np.int64)
        self._found = nested.Found(
            np.zeros(len(rooms)), np.empty(most, np.int64), np.empty(most), np.zeros(most + 1, np.int64), pieces
        )
        self._random = np.random.default_rng(clock.seed)
        self._traced: dict[int, tuple[int, IntTable]] = {}

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        rows, n, stocks, found = duals.rows, self._items, len(self._rooms), self._found
        owners = rows.terms["feature"]
        gains = duals.y[rows.terms["row"]] * rows.terms["weight"]
        profits: Floats = np.bincount(owners, gains, len(duals.cost)) - duals.cost
        costs = np.where(open_columns.limit[n : n + stocks] >= 1, -profits[n : n + stocks], np.inf)
        order, worth = self._panels.order, profits[self._table[:, nested.ITEM]]
        sheets = nested.Sheets(self._table, worth, self._rooms, costs, order.stages, order.exact)
        varied = self._random.integers(len(worth), size=self._varied)
        count, cells = nested.best_sheets(sheets, self._tables, varied, duals.tolerance, self._clock.flag, found)
        self._clock.check()
        self._clock.work += _CALL_WORK + cells / _CELLS_PER_WORK + _SHEET_WORK * count
        error = _ROUNDING * (
            found.best + np.bincount(owners, np.abs(gains), len(profits))[n : n + stocks] + duals.cost[n : n + stocks]
        )
        rates = (np.maximum(found.best - costs, duals.tolerance) + error) / self.sizes[n : n + stocks]
        return Priced(
            self._columns(max(0, count), open_columns), float(rates.max()) if count >= 0 else 1 / _ROUNDING, True
        )

    def _columns(self, count: int, open_columns: OpenColumns) -> Batch:
        found, width = self._found, len(self.sizes)
        starts, ways = found.starts[: count + 1], found.ways[:count]
        pieces = found.pieces[: starts[-1]].copy()
        sheet = np.arange(count).repeat(np.diff(starts))
        places = np.concatenate(
            [
                sheet * width + self._table[pieces[:, nested.SHAPE], nested.ITEM],
                np.arange(count) * width + self._items + ways,
            ]
        )
        places, values = np.unique(places, return_counts=True)
        ptr, features = (places // width).searchsorted(np.arange(count + 1)), places % width
        keys = np.add.reduceat(open_columns.hashes[features] * values, ptr[:-1]) if count else values
        for key, way, start, end in zip(
            keys.tolist(), ways.tolist(), starts.tolist(), starts[1:].tolist(), strict=False
        ):
            if key not in self._traced:
                self._traced[key] = way, pieces[start:end]
        return Batch(ptr, features, values, keys)

    def layout(self, key: int) -> Layout | None:
        """That of a column from here, less whatever fitted only because sizes were rounded down."""
        if key not in self._traced:
            return None
        stock, pieces = self._traced[key]
        held = defaultdict[int, defaultdict[int, Counter[Shape]]](lambda: defaultdict(Counter))
        for strip, block, shape in pieces.tolist():
            held[strip][block][self._shapes[shape]] += 1
        rooms, strips = self._panels.stocks[stock].capacities, Counter[Strip]()
        room = rooms[1 - self._axis]
        for own in held.values():
            blocks, length = Counter[Block](), rooms[self._axis]
            for block in map(stacked, own.values()):
                if block.length <= length and block.height <= room and self._is_sound(block, blocks):
                    blocks[block], length = blocks[block] + 1, length - block.length
            if blocks:
                strips[ranked(blocks)] += 1
                room -= max(blocks).height
        return Layout(stock, self._axis, ranked(strips))

    def _is_sound(self, block: Block, others: Counter[Block]) -> bool:
        """Under `exact`, sizes that share a cell may still differ."""
        if not self._panels.exact:
            return True
        if self._panels.order.stages > 2:
            return all(shape.length == block.length for shape, _ in block.shapes)
        return all(other.height == block.height for other in others)


def _cell(sizes: list[int], room: int, most: int) -> int:
    """The size of a cell: their common divisor, or a round multiple of it, so that the room has at most so many."""
    granularity = math.gcd(*sizes)
    needed = -(-room // (granularity * max(1, most)))
    multiples: list[int] = [step * 10**k for k in range(len(str(needed)) + 1) for step in (1, 2, 5)]
    return granularity * min(multiple for multiple in multiples if multiple >= needed)
