"""The pricer for whole sheets. A column's features are its pieces of each item, and then its stock.

The kernel's tables count in cells. Sizes that are finer than a cell are rounded down, so the bound stays valid, and
whatever fitted only for that reason is taken out when a column becomes a layout.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ..._kernels.arrays import Floats, Records, records, zeroed
from ..._kernels.pricing.pricing import Duals
from ..._kernels.sheets import nested
from ..._kernels.sheets.strips import may_share_block, needs_equal_heights, strip_fits, strip_height
from ..._order import MAX_PIECES
from ..._search.clock import Clock
from ..._search.columns import Batch
from ..._search.problem import OpenColumns, Priced
from ..layouts import Block, PieceShape, Strip, StripLayout, height_of, ranked, stacked
from .model import Panels
from .stock_limits import StockLimits
from .stocks import largest


@dataclass(frozen=True)
class SheetPricerTuning:
    """The size of the tables, and the columns that a round brings."""

    side_cells: int = 8000
    """A sheet's side has at most so many cells. More give a tighter bound on fine sizes, and slow each round."""
    strip_marks: int = 30_000_000
    """The table of strips has at most so many marks, of a byte each. More allow finer cells with many shapes."""
    entries_per_shape: int = 3
    """The cells are chosen so that this table has so many rows for each shape. Fewer risk a round without a bound."""
    block_cells: int = 8_000_000
    """The table of blocks has at most so many cells, or 72 MB."""
    varied: int = 40
    """A round traces at least so many sheets beside the best ones. More save rounds, and slow the LP."""
    varied_per_stock: int = 2
    """It traces at least so many for each stock."""
    usual_pieces: int = 100
    """Each traced sheet gets memory for so many pieces, beyond that for two of the fullest. Tracing ends with it."""


TUNING = SheetPricerTuning()

_RELATIVE_ERROR = 1e-9
"""A sheet's worth may be so much higher, through what the tables leave out and through floating-point error."""
_UNKNOWN_RATE = 1e9
"""This rate, which leaves no useful bound, is reported if the tables were too small."""
_ROUND_MULTIPLES = (1, 2, 5)
"""A cell is the granularity times one of these and a power of ten, so that round sizes stay exact."""


def _pricing_work(cells: int, sheets: int) -> float:
    """Count numpy's overhead, the filling of the tables, and the tracing of the sheets."""
    return 150 + cells / 1500 + 4 * sheets


def _cell_size(sizes: list[int], capacity: int, most_cells: int) -> int:
    """Return the sizes' common divisor, or a round multiple of it, so that the capacity has at most so many cells."""
    granularity = math.gcd(*sizes)
    needed = -(-capacity // (granularity * max(1, most_cells)))
    multiples: list[int] = [digit * 10**k for k in range(len(str(needed)) + 1) for digit in _ROUND_MULTIPLES]
    return granularity * min(multiple for multiple in multiples if multiple >= needed)


class SheetPricer:
    """Prices the sheets of one direction of the first cut. It knows only linear rows, and no limit on a column."""

    def __init__(self, panels: Panels, axis: int, clock: Clock, features: int, limits: StockLimits) -> None:
        self._axis, self._clock, self._rules, self.allowance = axis, clock, panels.strip_rules, limits.allowance
        self._stock_features = slice(len(panels.quantities), len(panels.quantities) + len(panels.stocks))
        self.sizes, self.most = np.zeros(features), np.full(features, float(MAX_PIECES))
        self.sizes[self._stock_features] = limits.sizes

        self._sheets = [sheet for sheet in panels.oriented_stocks if sheet.axis == axis]
        hull = largest(self._sheets)
        shapes = [block.lead for block in panels.singles(axis) if hull.holds(block)]
        self._shapes = sorted(shapes, key=lambda s: (s.length, s.height) if self._rules.stages > 2 else s)
        most_along = min(TUNING.side_cells, TUNING.strip_marks // (TUNING.entries_per_shape * len(shapes)))
        most_across = min(TUNING.side_cells, TUNING.block_cells // len(shapes))
        along = _cell_size([shape.length for shape in shapes], hull.length, most_along)
        heights = [height for shape in shapes for height in (shape.height, strip_height(self._rules, shape.height))]
        across = _cell_size(heights, hull.capacity, most_across)
        in_cells = [
            nested.PricedShape(shape.height // across, shape.length // along, shape.item, panels.quantities[shape.item])
            for shape in self._shapes
        ]
        self.usable = all(shape.height and shape.length for shape in in_cells)
        """This is False if some piece is smaller than a cell."""
        stocks = [nested.PricedStock(sheet.length // along, sheet.capacity // across) for sheet in self._sheets]
        self._knapsack = nested.SheetKnapsack(
            records(nested.PricedShape, in_cells),
            records(nested.PricedStock, stocks),
            self._rules._replace(
                min_height=self._rules.min_height // across, max_height=self._rules.max_height // across
            ),
        )
        self._tables = self._make_tables(hull.length // along + 1, hull.capacity // across + 1)

        self._varied = max(TUNING.varied, TUNING.varied_per_stock * len(stocks))
        most_sheets = len(stocks) + self._varied
        self._found = nested.TracedSheets(
            stocks=np.empty(most_sheets, np.int64),
            starts=np.zeros(most_sheets + 1, np.int64),
            pieces=zeroed(nested.TracedPiece, 2 * MAX_PIECES + TUNING.usual_pieces * most_sheets),
        )
        self._random = np.random.default_rng(clock.seed)
        self._traced: dict[int, tuple[int, Records]] = {}
        """This has the stock and the pieces of each column so far, by its key."""

    def _make_tables(self, lengths: int, heights: int) -> nested.NestedTables:
        block_rows = len(self._shapes) if self._rules.stages > 2 else 1
        entries = min(TUNING.strip_marks // lengths, len(self._shapes) * heights)
        return nested.NestedTables(
            block_values=np.empty((block_rows, heights)),
            block_marks=np.empty((block_rows, heights), np.uint8),
            block_shapes=np.empty(block_rows, np.int64),
            entries=zeroed(nested.StripEntry, entries),
            strip_marks=np.empty((entries, lengths), np.uint8),
            levels=zeroed(nested.StripLevel, heights),
            level_values=np.empty((len(self._sheets), heights)),
        )

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        """See `Pricer.price`. The tables are complete at any effort."""
        terms, on_stocks, knapsack = duals.rows.terms, self._stock_features, self._knapsack
        gains = duals.y[terms["row"]] * terms["weight"]
        profits: Floats = np.bincount(terms["feature"], gains, len(duals.cost)) - duals.cost
        costs = np.where(open_columns.limit[on_stocks] >= 1, -profits[on_stocks], np.inf)
        knapsack.shapes["worth"], knapsack.stocks["cost"] = profits[knapsack.shapes["item"]], costs

        varied = self._random.integers(len(self._shapes), size=self._varied)
        count, cells = nested.best_sheets(
            knapsack, self._tables, varied, duals.tolerance, self._clock.flag, self._found
        )
        self._clock.check()
        self._clock.work += _pricing_work(cells, count)
        if count < 0:
            return Priced(self._columns(0, open_columns), _UNKNOWN_RATE, True)

        best = knapsack.stocks["best_worth"]
        magnitudes = (
            best + np.bincount(terms["feature"], np.abs(gains), len(profits))[on_stocks] + duals.cost[on_stocks]
        )
        rates = (np.maximum(best - costs, duals.tolerance) + _RELATIVE_ERROR * magnitudes) / self.sizes[on_stocks]
        return Priced(self._columns(count, open_columns), float(rates.max()), True)

    def _columns(self, count: int, open_columns: OpenColumns) -> Batch:
        """Count the features of the first so many traced sheets, and remember their pieces."""
        starts, stocks, width = self._found.starts[: count + 1], self._found.stocks[:count], len(self.sizes)
        pieces, columns = self._found.pieces[: starts[-1]].copy(), np.arange(count)
        # Each piece and each stock is one occurrence of a cell in the matrix of columns by features.
        of_pieces = columns.repeat(np.diff(starts)) * width + self._knapsack.shapes["item"][pieces["shape"]]
        of_stocks = columns * width + self._stock_features.start + stocks
        cells, values = np.unique(np.concatenate([of_pieces, of_stocks]), return_counts=True)
        ptr, features = (cells // width).searchsorted(np.arange(count + 1)), cells % width
        keys = np.add.reduceat(open_columns.hashes[features] * values, ptr[:-1]) if count else values
        ends = starts.tolist()
        for k, (key, stock) in enumerate(zip(keys.tolist(), stocks.tolist(), strict=True)):
            if key not in self._traced:
                self._traced[key] = stock, pieces[ends[k] : ends[k + 1]]
        return Batch(ptr, features, values, keys)

    def layout(self, key: int) -> StripLayout | None:
        """Return the layout of a column, less whatever does not truly fit, or None if it is another pricer's."""
        if key not in self._traced:
            return None
        stock, pieces = self._traced[key]
        traced = defaultdict[int, defaultdict[int, Counter[PieceShape]]](lambda: defaultdict(Counter))
        for strip, block, shape in pieces.tolist():
            traced[strip][block][self._shapes[shape]] += 1
        strips, free = Counter[Strip](), self._sheets[stock].capacity
        for traced_blocks in traced.values():
            blocks, gap = Counter[Block](), self._sheets[stock].length
            for block in map(stacked, traced_blocks.values()):
                if block.length <= gap and strip_fits(self._rules, block.height, free) and self._suits(block, blocks):
                    blocks[block] += 1
                    gap -= block.length
            if strip := ranked(blocks):
                strips[strip] += 1
                free -= height_of(self._rules, strip)
        return StripLayout(stock, self._axis, ranked(strips))

    def _suits(self, block: Block, others: Counter[Block]) -> bool:
        """Return whether a block may join the others of its strip. Sizes that share a cell may still differ."""
        if needs_equal_heights(self._rules):
            return all(other.height == block.height for other in others)
        return all(may_share_block(self._rules, block.length, shape.length) for shape, _ in block.shapes[1:])
