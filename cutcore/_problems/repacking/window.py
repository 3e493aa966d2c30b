"""A part of a plan, laid out piece by piece for the kernel that repacks it.

Everywhere else a plan is held as counts. Only a window lists single pieces, and so it refuses to hold many.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._kernels.arrays import records, zeroed
from ..._kernels.fits import PatternRules
from ..._kernels.sheets.moves import RepackTuning, RepackWalk, WalkState
from ..._kernels.sheets.packing import (
    PackedBlock,
    PackedPiece,
    PackedSheet,
    PackedStrip,
    Packing,
    PackingOrder,
    PieceKind,
    StockKind,
)
from ..._kernels.sheets.repack import RepackGoal, repack
from ..._search.clock import Clock
from ..layouts import Block, Layouts, PieceShape, Strip, StripLayout, made_by, pieces_in, ranked, shape_of, stacked
from .order import RepackOrder


@dataclass(frozen=True)
class WindowTuning:
    """What a window holds beside the chosen sheets."""

    spare_sheets: int = 24
    """It has so many closed sheets, if other stock may be wanted. More allow smaller stocks, and slow each step."""
    optional_pieces: int = 150
    """Its pool starts with at most so many pieces that may stay uncut. More would seldom be drawn."""
    candidates_per_sheet: int = 2
    """So many layouts are tried for each sheet that is to be chosen. More pass over those with too many pieces."""


TUNING = WindowTuning()

MOST_PIECES = 5000
"""No window holds more pieces, since its memory grows with their square. The methods stay well below this."""
_REMEMBERED_LAYOUTS = 20_000
"""The pieces and waste of so many layouts are cached, which is more than a plan has."""
_COPIES_OF_SHEETS = 3
"""See `RepackWalk.packing`."""
_SCRATCH_ROWS = 3
_AREA_TOLERANCE = 1e-9

_CONVERSION_WORK = 200
"""Turning layouts into arrays, or back, takes so much work beside that for the pieces."""
_PIECE_WORK = 2.5
"""Loading a piece takes so much work, and reading it back twice as much."""
_LAYOUT_WORK = 12
"""Each layout outside the window takes so much."""
_BLOCKS_FACTOR = 3
"""Placing a piece in a tight plan takes so many times as long in three stages, where it tries the top of each block."""


def _walking_work(steps: int, moved: float, sheets: int, pieces: int) -> float:
    """Count a call of the kernel. Each step adds the sheets up, and each moved piece looks at those with space."""
    return 20 + steps * (0.45 + sheets / 60) + moved * (0.11 + sheets / 250 + pieces / sheets / 200)


class Picker:
    """Chooses the sheets of windows."""

    def __init__(self, order: RepackOrder, random: np.random.Generator) -> None:
        self._random = random

        @lru_cache(_REMEMBERED_LAYOUTS)
        def pieces_and_waste(layout: StripLayout) -> tuple[int, float]:
            pieces = pieces_in(layout.strips)
            filled = sum(math.prod(order.sides[item]) * n for item, n in pieces.items())
            return pieces.total(), 1 - filled / math.prod(order.capacities[layout.stock])

        self._pieces_and_waste = pieces_and_waste

    def pieces(self, plan: Layouts) -> int:
        """Count the pieces that a plan cuts."""
        return sum(self._pieces_and_waste(layout)[0] * times for layout, times in plan.items())

    def pick(self, plan: Layouts, sheets: int, pieces: int, copies: int) -> Layouts:
        """Draw at most so many sheets, pieces, and copies of one layout. Wasteful layouts are drawn more often."""
        layouts, measures, chosen = list(plan), list(map(self._pieces_and_waste, plan)), {}
        keys = np.sqrt([waste for _, waste in measures]) * self._random.random(len(plan))
        for k in np.argsort(-keys, kind="stable")[: TUNING.candidates_per_sheet * sheets].tolist():
            layout, (own_pieces, _) = layouts[k], measures[k]
            if count := min(1 + int(self._random.integers(copies)), plan[layout], sheets, pieces // own_pieces):
                chosen[layout] = count
                sheets -= count
                pieces -= count * own_pieces
        return chosen


class Window:
    """The `chosen` sheets of a plan may change, and the `rest` stay. What the two leave of the order is in the pool.

    Pieces of the chosen sheets that pass the quantities are left out.
    """

    def __init__(
        self, order: RepackOrder, chosen: Layouts, rest: Layouts, clock: Clock, random: np.random.Generator
    ) -> None:
        self._order, self._chosen, self._rest, self._clock = order, chosen, rest, clock
        self._area_unit = 1 / max(map(math.prod, order.capacities))
        self._cost_outside = sum(order.prices[layout.stock] * times for layout, times in rest.items())
        """This is spent on the rest, and on the uncut pieces that the pool does not hold."""
        inside = made_by(chosen, len(order.sides))
        self._kinds, counts = self._share_out(inside, random)
        self.pieces = sum(counts)
        if self.pieces > MOST_PIECES:
            raise RuntimeError(f"cutcore tried to repack {self.pieces:,} pieces at once; please report this order")
        area = sum(kind.length * kind.width * n for kind, n in zip(self._kinds, counts, strict=True))
        self.mean_area = self._area_unit * area / max(1, self.pieces)
        self._sheets = self._count_sheets(has_pool=self.pieces > sum(inside))
        self._packing_order = self._describe()
        self._walk = self._begin_walk(counts, random)
        clock.work += _CONVERSION_WORK + _PIECE_WORK * self.pieces + len(order.sides) + _LAYOUT_WORK * len(rest)

    def _share_out(self, inside: list[int], random: np.random.Generator) -> tuple[list[PieceKind], list[int]]:
        """Make a kind of each tier that the rest leaves open, and say how many of its pieces the window gets."""
        order, kinds, counts = self._order, [], []
        outside = made_by(self._rest, len(order.sides))
        short = [i for i, tiers in enumerate(order.tiers) if sum(n for n, _ in tiers) > outside[i] + inside[i]]
        if len(short) > TUNING.optional_pieces:
            short = random.choice(short, TUNING.optional_pieces, replace=False).tolist()
        extra = {item: TUNING.optional_pieces // len(short) for item in short}
        for item, tiers in enumerate(order.tiers):
            elsewhere, allowance = outside[item], inside[item] + extra.get(item, 0)
            for pieces, price in tiers:
                still_open, elsewhere = max(0, pieces - elsewhere), max(0, elsewhere - pieces)
                taken = still_open if price is None else max(0, min(still_open, allowance))
                allowance -= taken
                self._cost_outside += (price or 0) * (still_open - taken)
                if taken:
                    kinds.append(self._kind(item, price))
                    counts.append(taken)
        return kinds, counts

    def _kind(self, item: int, price: int | None) -> PieceKind:
        order, (length, width) = self._order, self._order.sides[item]
        weight = order.weights[item] if order.bar_rules else 0
        steps = math.inf if price is None else price // order.step
        return PieceKind(length, width, order.turns[item], item, weight, self._area_unit * length * width, steps)

    def _count_sheets(self, has_pool: bool) -> int:
        """Return how many sheets the walk may use. It needs spare ones unless each further sheet is a sure loss."""
        order, sheets = self._order, sum(self._chosen.values())
        if len(order.capacities) > 1 or not order.prices[0] or has_pool:
            wanted = max(sheets, len(order.capacities)) + TUNING.spare_sheets
            sheets = min(wanted, self.pieces, order.max_stocks - sum(self._rest.values()))
        return max(1, sheets)

    def _describe(self) -> PackingOrder:
        order, on_hand = self._order, list(self._order.available)
        for layout, times in self._rest.items():
            on_hand[layout.stock] -= times
        return packing_order(order, self._kinds, on_hand)

    def _begin_walk(self, counts: list[int], random: np.random.Generator) -> RepackWalk:
        """Load the chosen sheets, each with the most wanted pieces that are left, and put the others into the pool."""
        unplaced = defaultdict[int, list[int]](list)
        for k, (kind, count) in enumerate(zip(self._kinds, counts, strict=True)):
            unplaced[kind.item][:0] = [k] * count
        walk = empty_walk(self._packing_order, counts, self._sheets, len(self._order.sides), random)
        for s, layout in enumerate(layout for layout, times in self._chosen.items() for _ in range(times)):
            load_sheet(walk.packing, s, layout, unplaced)
        waiting = [k for kinds in unplaced.values() for k in kinds]
        walk.pool[: len(waiting)], walk.state["unplaced"] = waiting, len(waiting)
        return walk

    def goal(self, *, gathers: bool) -> RepackGoal:
        """Return the goal of a walk that gathers offcuts, or else of one that lowers the cost."""
        order, stocks = self._order, self._packing_order.stocks
        optional_rates = [kind.shortage_price / kind.area for kind in self._kinds if kind.shortage_price < math.inf]
        highest_rate = max([*optional_rates, *(stocks["price"] / stocks["area"]).tolist()])
        return RepackGoal(
            gathers=gathers,
            cost_weight=1 / highest_rate if optional_rates and highest_rate else 0.0,
            setup_price=float(order.setup_price // order.step),
            fewest_sheets=order.min_stocks - sum(self._rest.values()),
            most_layouts=len(self._chosen) if order.counts_layouts else self._sheets,
        )

    def limit_cost(self, cost: int) -> None:
        """Let the whole plan cost at most so much."""
        self._walk.state["budget"] = float((cost - self._cost_outside) // self._order.step)

    def advance(self, goal: RepackGoal, tuning: RepackTuning, hot: float, cold: float, steps: int) -> Layouts | None:
        """Walk on. If that finds a new best plan, return the layouts that take the place of the chosen ones."""
        if not self.pieces:
            return None
        improvements, moved = repack(self._packing_order, goal, tuning, self._walk, hot, cold, steps, self._clock.flag)
        tries_blocks = self._order.strip_rules.stages > 2 and not goal.gathers
        self._clock.work += _walking_work(
            steps, moved * (_BLOCKS_FACTOR if tries_blocks else 1), self._sheets, self.pieces
        )
        return self._best_layouts() if improvements else None

    def _best_layouts(self) -> Layouts:
        found, packing, first = Counter[StripLayout](), self._walk.packing, (_COPIES_OF_SHEETS - 1) * self._sheets
        for s in np.flatnonzero(packing.sheets["pieces"][first:]).tolist():
            found[read_sheet(self._order, self._kinds, packing, first + s)] += 1
        self._clock.work += _CONVERSION_WORK + 2 * _PIECE_WORK * self.pieces
        return dict(found)


def packing_order(order: RepackOrder, kinds: Sequence[PieceKind], on_hand: Sequence[int]) -> PackingOrder:
    """Describe an order for the kernels, with these kinds of pieces and so many of each stock."""
    area_unit = 1 / max(map(math.prod, order.capacities))
    stocks = [
        StockKind(length, width, area_unit * length * width, price // order.step, available)
        for (length, width), price, available in zip(order.capacities, order.prices, on_hand, strict=True)
    ]
    return PackingOrder(
        kinds=records(PieceKind, kinds),
        stocks=records(StockKind, stocks),
        bar_rules=records(PatternRules, order.bar_rules),
        strip_rules=order.strip_rules,
        first_axis=order.axes[0],
        last_axis=order.axes[-1],
        kerf=order.kerf,
        kerf_across=order.kerf_across,
        offcut_length=order.offcut[0],
        offcut_width=order.offcut[1],
        area_unit=area_unit,
    )


def empty_walk(
    order: PackingOrder, counts: list[int], sheets: int, items: int, random: np.random.Generator
) -> RepackWalk:
    """Return a walk with an empty pool and closed sheets, which has memory for so many pieces of each kind."""
    smallest_first = np.sort(order.kinds["area"].repeat(counts))
    most_in_a_sheet = 1 + int(smallest_first.cumsum().searchsorted(1 + _AREA_TOLERANCE))
    table, pool = (_COPIES_OF_SHEETS * sheets, most_in_a_sheet), np.zeros(sum(counts) + 1, np.int64)
    packing = Packing(
        zeroed(PackedSheet, table[0]),
        zeroed(PackedPiece, table),
        zeroed(PackedBlock, table),
        zeroed(PackedStrip, table),
    )
    return RepackWalk(
        packing=packing,
        pool=pool,
        state=records(WalkState, [WalkState(0, math.inf)]),
        random=np.array([random.integers(2**62)], np.int64),
        hand=np.empty_like(pool),
        keys=np.empty(len(pool)),
        touched=np.zeros(sheets, np.int64),
        spare=np.empty(sheets),
        scratch=np.empty((_SCRATCH_ROWS, most_in_a_sheet), np.int64),
        seen=np.zeros(items + 1, np.int64),
    )


def read_sheet(order: RepackOrder, kinds: Sequence[PieceKind], packing: Packing, s: int) -> StripLayout:
    """Return the layout of a sheet that has pieces."""
    sheet = PackedSheet._make(packing.sheets[s].tolist())
    blocks = [Counter[PieceShape]() for _ in range(sheet.blocks)]
    for k, turned, block in packing.pieces[s, : sheet.pieces].tolist():
        item = kinds[k].item
        blocks[block][shape_of(order.sides[item], item, sheet.axis, bool(turned))] += 1
    strips = defaultdict[int, Counter[Block]](Counter)
    for (strip, _, _), shapes in zip(packing.blocks[s, : sheet.blocks].tolist(), blocks, strict=True):
        strips[strip][stacked(shapes)] += 1
    return StripLayout(sheet.stock, sheet.axis, ranked(Counter[Strip](map(ranked, strips.values()))))


def load_sheet(packing: Packing, s: int, layout: StripLayout, unplaced: dict[int, list[int]]) -> None:
    """Write a layout into a sheet. Each piece takes the last kind from its item's list, or is left out without one."""
    pieces, blocks, strip_count = list[tuple[int, int, int]](), list[tuple[int, int, int]](), 0
    for strip in (strip for strip, copies in layout.strips for _ in range(copies)):
        first_block = len(blocks)
        for block in (block for block, count in strip for _ in range(count)):
            shapes = (shape for shape, n in block.shapes for _ in range(n) if unplaced[shape.item])
            if held := [(unplaced[shape.item].pop(), shape.rotated, len(blocks)) for shape in shapes]:
                pieces += held
                blocks.append((strip_count, 0, 0))
        strip_count += len(blocks) > first_block
    sheet = packing.sheets[s]
    sheet["stock"], sheet["axis"] = layout.stock, layout.axis
    sheet["pieces"], sheet["blocks"] = len(pieces), len(blocks)
    packing.pieces[s, : len(pieces)] = pieces
    packing.blocks[s, : len(blocks)] = blocks
