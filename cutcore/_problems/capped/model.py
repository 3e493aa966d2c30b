"""An order under a cap on stacks, in integers, and its plans as lists of runs.

Nothing is merged here, since equal items go onto different stacks and equal stocks to different machines. A bar counts
as a sheet of height 1 with a single strip. Sizes are in millionths, and include a kerf.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from ..._exact import MICRO, micro
from ..._kernels.fits import PatternRules
from ..._kernels.sheets.strips import ANY_HEIGHT, GuillotineRules, strip_fits, strip_height
from ..._order import LinearOrder, LinearStock, Order, SheetItem, item_value, least, sides_of, stock_cost, usable_span
from ..._pieces import BlockRun, PieceRun, from_blocks, from_runs
from ..._plan import Band, LinearPattern, Pattern, SheetPattern, Strip, from_bands
from ..._running import cycles_of, stack_of, started_stacks
from ..._verify import pieces_of
from ..layouts import PieceShape, shape_of
from ..rules import pattern_rules

NO_STACK = -1

Sequenced = tuple[Pattern, ...]
"""These are the patterns of a plan, in running order."""

ShapeCounts = tuple[tuple[PieceShape, int], ...]
"""These are the pieces of a strip, the highest first."""


class Blank(NamedTuple):
    """A stock with its strips along one axis."""

    stock: int
    axis: int
    height: int
    rules: PatternRules


class StripDraft(NamedTuple):
    """A pattern that is not laid out yet."""

    axis: int
    strips: tuple[tuple[ShapeCounts, int], ...]


class PlannedRun(NamedTuple):
    """So many stocks that are cut alike."""

    stock: int
    times: int
    pieces: tuple[tuple[int, int], ...]
    """These are the (item, count) pairs of one stock, by rising item."""
    cuts: Pattern | StripDraft


class Criteria(NamedTuple):
    """What a search seeks. By default that is the order's least cost or trim, or its most value."""

    cost_limit: Callable[[], float] | None = None
    """With this, the fewest settings are sought among the plans whose cost, trim or negated value is within it."""
    counts_cycles: bool = False
    """The fewest cycles are sought in their place."""
    gathers_waste: bool = False
    """Of plans that are equal so far, one whose waste lies on fewer stocks counts as better."""


class CappedOrder:
    """The items, stacks, stocks and machines of an order, by number. Prices are in millionths."""

    def __init__(self, order: Order) -> None:
        assert order.max_open is not None
        self.order, self.cap, self.kerf = order, order.max_open, micro(order.kerf)
        self.item_numbers = {item.id: k for k, item in enumerate(order.items)}
        self.stock_numbers = {stock.id: k for k, stock in enumerate(order.stocks)}
        stacks = [stack_of(item) for item in order.items]
        numbers = {stack: k for k, stack in enumerate(dict.fromkeys(filter(None, stacks)))}
        self.stacks = [NO_STACK if stack is None else numbers[stack] for stack in stacks]
        """This has each item's stack."""
        self.stack_count = len(numbers)
        self.started = {numbers[stack]: priority for stack, priority in started_stacks(order).items()}
        """This has the priority of each stack that is open before the plan begins."""
        machines = list(dict.fromkeys(stock.machine for stock in order.stocks))
        self.machines = [machines.index(stock.machine) for stock in order.stocks]
        """This has each stock's machine."""
        self.priorities = [item.priority for item in order.items]
        self.required = [least(order, item) for item in order.items]

        by_trim, by_value = order.objective == "trim", order.objective == "value"
        self.prices = [
            micro(stock.length) if by_trim else 0 if by_value else stock_cost(order, stock) for stock in order.stocks
        ]
        self.rewards = [
            item_value(item) if by_value and isinstance(item, SheetItem) else micro(item.length) * by_trim
            for item in order.items
        ]
        """Each piece takes this off a plan's value."""
        self.shortages = [micro(item.shortage_cost or 0) for item in order.items]
        self.cycle_price = micro(order.cycle_cost)
        if isinstance(order, LinearOrder):
            self.setup_price, self.min_stocks, self.max_stocks = (
                micro(order.setup_cost),
                order.min_stocks,
                order.max_stocks,
            )
            self.strip_rules, self.axes = GuillotineRules(), [0]
        else:
            self.setup_price, self.min_stocks, self.max_stocks = 0, None, 1 if by_value else None
            self.strip_rules = GuillotineRules(
                stages=order.stages,
                exact=order.exact,
                min_height=micro(order.min_strip) + self.kerf if order.min_strip else 0,
                max_height=ANY_HEIGHT if order.max_strip is None else micro(order.max_strip) + self.kerf,
            )
            self.axes = [axis for axis, name in enumerate(("length", "width")) if order.first_cut in (name, "any")]
        self.blanks = [
            self._blank(k, axis) for k, stock in enumerate(order.stocks) if stock.available != 0 for axis in self.axes
        ]

    def _blank(self, number: int, axis: int) -> Blank:
        order, stock = self.order, self.order.stocks[number]
        if isinstance(order, LinearOrder) and isinstance(stock, LinearStock):
            return Blank(number, 0, 1, pattern_rules(order, stock, 1))
        (start, end), (bottom, top) = usable_span(stock, axis), usable_span(stock, 1 - axis)
        return Blank(number, axis, top - bottom + self.kerf, PatternRules(end - start + self.kerf))

    def shapes(self, number: int, axis: int) -> list[PieceShape]:
        """Return the ways in which an item may lie in strips along this axis."""
        item = self.order.items[number]
        length, width = sides_of(item)
        if not isinstance(item, SheetItem):
            return [PieceShape(1, length + self.kerf, number, False)]
        turns = (False, True) if item.rotate and length != width else (False,)
        shapes = [shape_of((length + self.kerf, width + self.kerf), number, axis, turned) for turned in turns]
        return [shape for shape in shapes if strip_fits(self.strip_rules, shape.height, ANY_HEIGHT)]

    def planned(self, stock: int, times: int, draft: StripDraft) -> PlannedRun:
        """Return the run that cuts a draft so many times."""
        pieces = Counter[int]()
        for strip, copies in draft.strips:
            for shape, count in strip:
                pieces[shape.item] += count * copies
        return PlannedRun(stock, times, tuple(sorted(pieces.items())), draft)

    def read(self, patterns: Iterable[Pattern]) -> list[PlannedRun]:
        """Return a run for each of these sound patterns."""
        runs = []
        for pattern in patterns:
            pieces = Counter[int]()
            for name, count in pieces_of(pattern):
                pieces[self.item_numbers[name]] += count
            counts = tuple(sorted(pieces.items()))
            runs.append(PlannedRun(self.stock_numbers[pattern.stock], pattern.count, counts, pattern))
        return runs

    def priority(self, run: PlannedRun) -> int:
        """Return the priority of a run's most urgent piece."""
        return max([self.priorities[item] for item, _ in run.pieces])

    def material(self, run: PlannedRun) -> str:
        """Return the material of a run's pieces."""
        return self.order.items[run.pieces[0][0]].material

    def cycles(self, run: PlannedRun) -> int:
        """Return a run's saw cycles."""
        return cycles_of(run.times, self.order.stocks[run.stock].book)

    def cost(self, runs: Iterable[PlannedRun]) -> int:
        """Return what these runs add to a plan's value, if no two share a setting. Shortages are left out."""
        cost = 0
        for run in runs:
            earned = sum([self.rewards[item] * count for item, count in run.pieces])
            cost += (
                run.times * (self.prices[run.stock] - earned) + self.setup_price + self.cycle_price * self.cycles(run)
            )
        return cost

    def lay_out(self, run: PlannedRun) -> Pattern:
        """Return a run's pattern, with ids and offsets."""
        if not isinstance(run.cuts, StripDraft):
            return replace(run.cuts, count=run.times)
        stock, axis = self.order.stocks[run.stock], run.cuts.axis
        material, start = self.material(run), usable_span(stock, axis)[0]
        if isinstance(self.order, LinearOrder):
            [(strip, _)] = run.cuts.strips
            return LinearPattern(stock.id, run.times, from_runs(self._bar(strip, start)), material)
        across, bands = usable_span(stock, 1 - axis)[0], []
        for strip, copies in sorted(run.cuts.strips, reverse=True):
            height = strip_height(self.strip_rules, strip[0][0].height)
            pieces = from_blocks(self._blocks(strip, start, height))
            bands.append(Band(Strip(across / MICRO, (height - self.kerf) / MICRO, pieces), copies, height))
            across += height * copies
        first_cut: Literal["length", "width"] = "width" if axis else "length"
        return SheetPattern(stock.id, run.times, first_cut, from_bands(bands), material)

    def _bar(self, strip: ShapeCounts, offset: int) -> list[PieceRun]:
        """Place a bar's pieces by falling length. If the edges need it, the second longest goes to the far end."""
        assert isinstance(self.order, LinearOrder)
        row = [*strip]
        if row[-1][0].length - self.kerf < micro(self.order.min_edge_piece):
            second = int(row[0][1] == 1)
            shape, count = row[second]
            row = [*row[:second], (shape, count - 1), *row[second + 1 :], (shape, 1)]
        runs = []
        for shape, count in row:
            if count:
                runs.append(PieceRun(self.order.items[shape.item].id, offset, count, shape.length if count > 1 else 0))
                offset += shape.length * count
        return runs

    def _blocks(self, strip: Sequence[tuple[PieceShape, int]], offset: int, height: int) -> list[BlockRun]:
        """Place a strip's pieces. In three stages, as many of a shape as fit lie above each other."""
        blocks = []
        for shape, count in strip:
            per_block = height // shape.height if self.strip_rules.stages > 2 else 1
            full, rest = divmod(count, per_block)
            for repeat, pieces in ((full, per_block), (int(rest > 0), rest)):
                if repeat:
                    held = [(self.order.items[shape.item].id, shape.rotated, k * shape.height) for k in range(pieces)]
                    blocks.append(BlockRun(offset, repeat, shape.length, tuple(held)))
                    offset += repeat * shape.length
        return blocks


def joined(runs: Iterable[PlannedRun]) -> list[PlannedRun]:
    """Join runs of the same stock and pieces at the place of the first. That keeps no stack open for longer."""
    places: dict[object, PlannedRun] = {}
    for run in runs:
        known = places.get(key := (run.stock, run.pieces))
        places[key] = run if known is None else known._replace(times=known.times + run.times)
    return [*places.values()]
