"""The most valuable whole sheets in one direction of the first cut, for any worths of the items.

Nested tables give the best sheets if quantities are ignored, and a bound. A beam search that they guide gives sheets
within a limit on each item's pieces, and a tighter bound. The tables count in cells. Sizes that are finer than a cell
are rounded down, so the bound stays valid, and whatever fitted only for that reason is left out of a layout.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._kernels.arrays import Floats, Ints, Records, records, zeroed
from ..._kernels.sheets import bounded, filling, nested
from ..._kernels.sheets.strips import may_share_block, needs_equal_heights, strip_fits, strip_height
from ..._order import MAX_PIECES
from ..._search.clock import Clock
from ..._search.columns import hashes
from ..layouts import Block, PieceShape, Strip, StripLayout, height_of, ranked, stacked
from .model import Panels
from .stocks import largest


@dataclass(frozen=True)
class BestSheetsTuning:
    """The sizes of the tables and of the beam, and how many sheets a search brings."""

    side_cells: int = 8000
    """A sheet's side has at most so many cells. More give a tighter bound on fine sizes, and slow each round."""
    strip_marks: int = 30_000_000
    """The table of strips has at most so many marks, of a byte each. More allow finer cells with many shapes."""
    entries_per_shape: int = 3
    """The cells are chosen so that this table has so many rows for each shape. Fewer risk a round without a bound."""
    block_cells: int = 8_000_000
    """The table of blocks has at most so many cells, or 72 MB."""
    varied: int = 40
    """The tables trace at least so many sheets beside the best ones. More save rounds, and slow the LP."""
    varied_per_stock: int = 2
    """They trace at least so many for each stock."""
    usual_pieces: int = 100
    """Each traced sheet gets memory for so many pieces, beyond that for two of the fullest. Tracing ends with it."""
    strip_rows: int = 250
    """The beam is guided by the best strips of so many heights. More guide it better, and slow each of its steps."""
    stack_rows: int = 24
    """It is guided by the best stacks below so many heights. More guide it better, and take longer to fill."""
    partial_sheets: int = 500_000
    """The beam has memory for so many partial sheets, or 44 MB. It ends early, and proves nothing, beyond that."""
    seen_per_width: int = 8
    """It remembers so many partial sheets for each that it keeps. Fewer let it keep more of them twice."""


TUNING = BestSheetsTuning()

_ROUND_MULTIPLES = (1, 2, 5)
"""A cell is the granularity times one of these and a power of ten, so that round sizes stay exact."""
CELLS_PER_WORK = 1500
"""Filling so many cells of the tables takes one unit of work."""
STEPS_PER_WORK = 250
"""So many steps of the beam take one unit of work."""


def _table_work(cells: int, sheets: int) -> float:
    """Count numpy's overhead, the filling of the tables, and the tracing of the sheets."""
    return 60 + cells / CELLS_PER_WORK + 4 * sheets


def _beam_work(steps: int) -> float:
    """Count numpy's overhead, and the shapes that the beam has tried."""
    return 40 + steps / STEPS_PER_WORK


def _cell_size(sizes: list[int], capacity: int, most_cells: int) -> int:
    """Return the sizes' common divisor, or a round multiple of it, so that the capacity has at most so many cells."""
    granularity = math.gcd(*sizes)
    needed = -(-capacity // (granularity * max(1, most_cells)))
    multiples: list[int] = [digit * 10**k for k in range(len(str(needed)) + 1) for digit in _ROUND_MULTIPLES]
    return granularity * min(multiple for multiple in multiples if multiple >= needed)


def useful_axes(panels: Panels) -> list[int]:
    """Return the directions of the first cut in which some stock holds some piece."""
    return [axis for axis in panels.axes if any(panels.holds(axis, block.lead) for block in panels.singles(axis))]


class FoundSheet(NamedTuple):
    """A stock and its pieces, as records of `nested.TracedPiece`."""

    stock: int
    pieces: Records


class BeamSetting(NamedTuple):
    """How the beam searches."""

    width: int
    """It keeps so many partial sheets. More find better sheets and a tighter bound, and take longer."""
    sheets: int
    """It brings so many sheets for each stock. More save rounds of pricing, and slow the LP."""
    trust: float = 1.0
    """See `bounded.Beam.trust`."""
    plenty: float = 0.0
    """The best pieces that cover a sheet so many times get premiums. More find better sheets, and loosen the bound."""


class BestSheets:
    """Finds valuable sheets whose strips run along one axis."""

    def __init__(self, panels: Panels, axis: int, clock: Clock, side_cells: int = TUNING.side_cells) -> None:
        self._axis, self._clock, self._rules = axis, clock, panels.strip_rules
        self._sheets = [sheet for sheet in panels.oriented_stocks if sheet.axis == axis]
        hull = largest(self._sheets)
        shapes = [block.lead for block in panels.singles(axis) if hull.holds(block)]
        self._shapes = sorted(shapes, key=lambda s: (s.length, s.height) if self._rules.stages > 2 else s)
        self.items: Ints = np.array([shape.item for shape in self._shapes])
        """This has the item of each shape that a found sheet's pieces name."""
        most_along = min(side_cells, TUNING.strip_marks // (TUNING.entries_per_shape * len(shapes)))
        most_across = min(side_cells, TUNING.block_cells // len(shapes))
        along = _cell_size([shape.length for shape in shapes], hull.length, most_along)
        heights = [height for shape in shapes for height in (shape.height, strip_height(self._rules, shape.height))]
        across = _cell_size(heights, hull.capacity, most_across)
        self._cell = along, across
        in_cells = [nested.PricedShape(s.height // across, s.length // along, s.item, 0) for s in self._shapes]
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
        self._lengths, self._heights = hull.length // along + 1, hull.capacity // across + 1
        self._tables, self._kept = self._make_tables(), self._make_kept_strips()

        self._varied = max(TUNING.varied, TUNING.varied_per_stock * len(stocks))
        most_sheets = len(stocks) + self._varied
        self._found = nested.TracedSheets(
            stocks=np.empty(most_sheets, np.int64),
            starts=np.zeros(most_sheets + 1, np.int64),
            pieces=zeroed(nested.TracedPiece, 2 * MAX_PIECES + TUNING.usual_pieces * most_sheets),
        )
        self._random = np.random.default_rng(clock.seed)
        self._quantities: Ints = np.array(panels.quantities)
        self._areas: Floats = np.array(panels.areas, float) / float(max(stock.area for stock in panels.stocks))

    def _make_tables(self) -> nested.NestedTables:
        block_rows = len(self._shapes) if self._rules.stages > 2 else 1
        entries = min(TUNING.strip_marks // self._lengths, len(self._shapes) * self._heights)
        return nested.NestedTables(
            block_values=np.empty((block_rows, self._heights)),
            block_marks=np.empty((block_rows, self._heights), np.uint8),
            block_shapes=np.empty(block_rows, np.int64),
            entries=zeroed(nested.StripEntry, entries),
            strip_marks=np.empty((entries, self._lengths), np.uint8),
            levels=zeroed(nested.StripLevel, self._heights),
            level_values=np.empty((len(self._sheets), self._heights)),
        )

    def _make_kept_strips(self) -> nested.KeptStrips:
        has_few_heights = self._rules.stages == 2 and len({s.height for s in self._shapes}) <= TUNING.strip_rows
        return nested.KeptStrips(
            values=np.zeros((TUNING.strip_rows + 1, self._lengths)),
            first_heights=np.zeros(TUNING.strip_rows + 1, np.int64),
            rows=np.zeros(self._heights, np.int64),
            spacing=1 if has_few_heights else -(-self._heights // TUNING.strip_rows),
        )

    def by_tables(
        self, worth: Floats, limits: Ints, costs: Floats, tolerance: float
    ) -> tuple[list[FoundSheet], Floats | None]:
        """Return sheets that may pass the limits, and a bound on the worth of each stock's sheets within them.

        `worth` and `limits` go by item. Each sheet is worth more than its stock's cost and the tolerance, and a stock
        whose cost is infinite is passed over. There are no bounds if the tables were too small.
        """
        return self._fill_tables(worth, limits, costs, tolerance, self._kept._replace(spacing=0))

    def _fill_tables(
        self, worth: Floats, limits: Ints, costs: Floats, tolerance: float, kept: nested.KeptStrips
    ) -> tuple[list[FoundSheet], Floats | None]:
        knapsack = self._knapsack
        knapsack.shapes["quantity"] = quantities = limits[self.items]
        knapsack.shapes["worth"] = np.where(quantities > 0, worth[self.items], 0.0)
        knapsack.stocks["cost"] = costs
        varied = self._random.integers(len(self._shapes), size=self._varied)
        count, cells = nested.best_sheets(
            knapsack, self._tables, kept, varied, tolerance, self._clock.flag, self._found
        )
        self._clock.check()
        self._clock.work += _table_work(cells, count)
        if count < 0:
            return [], None
        return self._copy_found(count), knapsack.stocks["best_worth"].copy()

    def within_limits(
        self, worth: Floats, limits: Ints, costs: Floats, tolerance: float, setting: BeamSetting
    ) -> tuple[list[FoundSheet], Floats | None]:
        """Do as `by_tables` does, but with the beam. Its sheets keep the limits, and its bounds are tighter.

        It seeks only sheets that are worth more than their stock's cost, so it lowers no bound below that.
        """
        guide = self._capped(worth, limits, setting.plenty) if setting.plenty else worth
        if (bounds := self._fill_tables(guide, limits, costs, math.inf, self._kept)[1]) is None:
            return [], None
        premiums, sheets = worth - guide, list[FoundSheet]()
        all_premiums = float(premiums @ limits)
        bounds += all_premiums
        shapes, numbers = self._valuable_shapes(worth, premiums)
        heights = self._tables.levels["height"]
        heights = heights[: (heights == self._heights).argmax()].copy()
        out = self._found._replace(stocks=self._found.stocks[: setting.sheets])
        for stock in np.flatnonzero(bounds > costs + tolerance).tolist():
            sheet, least_worth = self._sheets[stock], float(costs[stock] + tolerance)
            levels = heights, self._tables.level_values[stock, : len(heights)]
            to_fill = bounded.BeamSheet(
                sheet.length, sheet.capacity, self._rules, *self._cell, least_worth, *levels, all_premiums
            )
            beam = self._beam_of(shapes, limits, setting.width, setting.trust)
            count, bound, steps = bounded.bounded_sheets(to_fill, beam, self._clock.flag, out)
            self._clock.check()
            self._clock.work += _beam_work(steps)
            out.stocks[:] = stock
            traced = out.pieces["shape"][: out.starts[count]]
            traced[:] = numbers[traced]
            sheets += self._copy_found(count)
            bounds[stock] = min(bound, bounds[stock])
        return sheets, bounds

    def _capped(self, worth: Floats, limits: Ints, plenty: float) -> Floats:
        """Lower each worth to the rate for its area at which the best pieces cover the largest stock so many times."""
        rates = np.where(limits > 0, worth / self._areas, 0.0)
        if not len(best_first := np.argsort(-rates, kind="stable")[: np.count_nonzero(rates > 0)]):
            return worth
        covering = int((self._areas * limits)[best_first].cumsum().searchsorted(plenty))
        capped: Floats = np.minimum(worth, rates[best_first[min(covering, len(best_first) - 1)]] * self._areas)
        return capped

    def direction(self, width: int, trust: float) -> filling.Direction:
        """Return the tables and a beam of this width, for the kernel that fills one sheet after another."""
        along, across = self._cell
        return filling.Direction(
            knapsack=self._knapsack,
            tables=self._tables,
            beam=self._beam_of(self._beam.shapes.copy(), self._quantities, width, trust),
            shapes=self._beam.shapes,
            strip_lengths=np.array([sheet.length for sheet in self._sheets]),
            capacities=np.array([sheet.capacity for sheet in self._sheets]),
            rules=self._rules,
            along=along,
            across=across,
            numbers=np.empty(len(self._shapes), np.int64),
            level_heights=np.empty(self._heights, np.int64),
            found=self._found._replace(stocks=self._found.stocks[:1]),
        )

    def _beam_of(self, shapes: Records, limits: Ints, width: int, trust: float) -> bounded.Beam:
        return self._beam._replace(
            shapes=shapes,
            left=limits.copy(),
            trust=float(trust),
            ranks=np.empty(width),
            places=np.empty(width, np.int64),
            seen=np.zeros(1 << (TUNING.seen_per_width * width).bit_length(), np.int64),
        )

    def _valuable_shapes(self, worth: Floats, premiums: Floats) -> tuple[Records, Ints]:
        """Return the beam's shapes that were worth something to the tables, and their numbers among all."""
        priced, shapes = self._knapsack.shapes, self._beam.shapes
        numbers = np.flatnonzero(priced["worth"] > 0)
        chosen = shapes.take(numbers)
        chosen["worth"], chosen["premium"] = worth[chosen["item"]], premiums[chosen["item"]]
        chosen["block_row"] = priced["block_row"][numbers]
        return chosen, numbers

    @cached_property
    def _beam(self) -> bounded.Beam:
        """This has all shapes, and the part of the workspace that does not depend on the width."""
        (along, across), spacing = self._cell, self._heights // TUNING.stack_rows + 1
        shapes = [
            bounded.BeamShape(s.length, s.height, s.length // along, s.height // across, s.item, 0.0, 0)
            for s in self._shapes
        ]
        return bounded.Beam(
            shapes=records(bounded.BeamShape, shapes),
            left=self._quantities,
            hashes=hashes(len(self._quantities)),
            trust=1.0,
            block_values=self._tables.block_values,
            strips=self._kept,
            stack_values=np.empty((self._heights // spacing + 1, self._heights)),
            stack_spacing=spacing,
            partials=zeroed(bounded.PartialSheet, TUNING.partial_sheets),
            ranks=np.empty(0),
            places=np.empty(0, np.int64),
            seen=np.empty(0, np.int64),
            open_rows=np.empty(len(self._kept.values), np.int64),
            open_gains=np.empty(len(self._kept.values)),
            state=zeroed(bounded.BeamState, 1),
        )

    def _copy_found(self, count: int) -> list[FoundSheet]:
        starts, stocks = self._found.starts[: count + 1].tolist(), self._found.stocks[:count].tolist()
        pieces = self._found.pieces[: starts[-1]].copy()
        return [FoundSheet(stock, pieces[starts[k] : starts[k + 1]]) for k, stock in enumerate(stocks)]

    def count_pieces(self, sheets: Sequence[FoundSheet]) -> Ints:
        """Return a table with a row for each of these sheets, which has its pieces of each item."""
        items = len(self._quantities)
        if not sheets:
            return np.zeros((0, items), np.int64)
        rows = np.arange(len(sheets)).repeat([len(sheet.pieces) for sheet in sheets])
        shapes = np.concatenate([sheet.pieces["shape"] for sheet in sheets])
        return np.bincount(rows * items + self.items[shapes], minlength=len(sheets) * items).reshape(-1, items)

    def layout(self, found: FoundSheet) -> StripLayout:
        """Return the layout of a found sheet, less whatever does not truly fit."""
        sheet = self._sheets[found.stock]
        traced = defaultdict[int, defaultdict[int, Counter[PieceShape]]](lambda: defaultdict(Counter))
        for strip, block, shape in found.pieces.tolist():
            traced[strip][block][self._shapes[shape]] += 1
        strips, free = Counter[Strip](), sheet.capacity
        for traced_blocks in traced.values():
            blocks, gap = Counter[Block](), sheet.length
            for block in map(stacked, traced_blocks.values()):
                if block.length <= gap and strip_fits(self._rules, block.height, free) and self._suits(block, blocks):
                    blocks[block] += 1
                    gap -= block.length
            if strip := ranked(blocks):
                strips[strip] += 1
                free -= height_of(self._rules, strip)
        return StripLayout(found.stock, self._axis, ranked(strips))

    def _suits(self, block: Block, others: Counter[Block]) -> bool:
        """Return whether a block may join the others of its strip. Sizes that share a cell may still differ."""
        if needs_equal_heights(self._rules):
            return all(other.height == block.height for other in others)
        return all(may_share_block(self._rules, block.length, shape.length) for shape, _ in block.shapes[1:])
