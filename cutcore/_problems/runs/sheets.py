"""Runs of sheets. A pattern counts the places for each item, and one layout stands for all that have those counts.

That loses no plan, since two runs with the same places on one stock can take one layout and join. A place that a fixed
item could fill always counts as that item's, whichever piece lies in it. So different patterns never share a setting.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations

from ..._order import Order, SheetOrder
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from ..layouts import Block, Layouts, PieceShape, Strip, StripLayout, pieces_in, ranked, stacked
from ..linear.model import BarPattern, Solution
from ..sheets import layout
from ..sheets.entry import SheetModel
from ..sheets.model import Panels
from .goal import RunGoal, RunOrder, RunStock, SizePool


class _LaidOutCounts(tuple[tuple[int, int], ...]):
    """A pattern's places by item, which carry a layout along. Those with equal counts are equal."""

    layout: StripLayout


def layout_of(pattern: BarPattern) -> StripLayout:
    """Return the layout of a pattern that `SheetRuns.pattern_of` has made."""
    _, counts = pattern
    assert isinstance(counts, _LaidOutCounts)
    return counts.layout


class SheetRuns(RunGoal):
    """The goal for an order of sheets. `RunGoal` explains its methods."""

    def __init__(self, panels: Panels) -> None:
        self.panels = panels
        least, required, most = [*panels.quantities], [*panels.required], [*panels.most]
        self._hosted: dict[tuple[int, PieceShape], PieceShape] = {}
        """This has, by axis, the fixed item's shape that stands for each shape of an item that may turn."""
        for guest, hosts in panels.hosts.items():
            least[guest] = required[guest] = 0
            for host in hosts:
                most[host] += panels.most[guest]
                turned = panels.sides[host] != panels.sides[guest]
                self._hosted |= {(k, panels.shape(guest, k, turned)): panels.shape(host, k, False) for k in panels.axes}
        terms = RunOrder(
            order=panels.order,
            rules=panels.rules,
            stocks=[
                RunStock(stock.members[0].id, stock.price, stock.available, stock.area, range(k, k + 1))
                for k, stock in enumerate(panels.stocks)
            ],
            members=panels.members,
            weights=panels.areas,
            least=least,
            required=required,
            most=most,
            shortage=panels.shortage,
            step=panels.step,
            offset=panels.offset,
            pools=[*_pools(panels)],
        )
        super().__init__(terms)

    def for_order(self, order: Order) -> "SheetRuns":
        assert isinstance(order, SheetOrder)
        return SheetRuns(Panels(order))

    def plain_model(self, order: Order, clock: Clock) -> SheetModel:
        assert isinstance(order, SheetOrder)
        return SheetModel(order, clock)

    def pattern_of(self, sheet: StripLayout) -> BarPattern:
        """Return a layout's pattern. All patterns in solutions come from here."""
        if self._hosted:
            axis = sheet.axis
            sheet = _relabelled(sheet, lambda shape: self._hosted.get((axis, shape), shape))
        counts = _LaidOutCounts(sorted(pieces_in(sheet.strips).items()))
        counts.layout = sheet
        return sheet.stock, counts

    def solution_of(self, sheets: Layouts) -> Solution:
        solution = Counter[BarPattern]()
        for sheet, times in sheets.items():
            solution[self.pattern_of(sheet)] += times
        return dict(solution)

    def layouts_of(self, solution: Solution) -> Layouts:
        return {layout_of(pattern): length for pattern, length in solution.items()}

    def places(self, solution: Solution) -> list[int]:
        """Return how many places for each item a solution cuts."""
        places = [0] * len(self.panels.members)
        for (_, counts), length in solution.items():
            for item, count in counts:
                places[item] += count * length
        return places

    def cost(self, solution: Solution) -> int:
        panels = self.panels
        cost = panels.offset + sum([panels.stocks[stock].price * length for (stock, _), length in solution.items()])
        return cost + panels.shortage.cost(panels.pieces_for(self.places(solution))) if panels.shortage.tiers else cost

    def meets_totals(self, solution: Solution) -> bool:
        panels, places = self.panels, self.places(solution)
        pieces = panels.pieces_for(places)
        return (
            sum(pieces) == sum(places)
            and all(pieces[guest] >= places[guest] for guest in panels.hosts)
            and all(low <= n <= high for low, n, high in zip(panels.required, pieces, panels.most, strict=True))
            and min(panels.on_hand(self.layouts_of(solution)), default=0) >= 0
        )

    def surplus(self, solution: Solution) -> list[int]:
        return [*map(int.__sub__, self.panels.pieces_for(self.places(solution)), self.panels.quantities)]

    def thinned(self, pattern: BarPattern, size: int, pieces: int) -> BarPattern | None:
        sheet = layout_of(pattern)
        for _ in range(pieces):
            sheet = _without_piece(sheet, size)
        return self.pattern_of(sheet) if sheet.strips else None

    def fewest_stocks(self, quantities: Sequence[int]) -> int:
        area = sum(map(math.prod, zip(self.panels.areas, quantities, strict=True)))
        return -(-area // max([1, *(stock.area for stock in self.panels.stocks)]))

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return layout.lay_out(self.panels, self.layouts_of(solution))

    def read(self, plan: Plan) -> Solution:
        return self.solution_of(layout.read(self.panels, plan))


def _pools(panels: Panels) -> Iterator[SizePool]:
    """Yield the limits under which the pieces of an item that may turn, and of its hosts, fill all their places."""
    for guest, hosts in panels.hosts.items():
        for count in range(1, len(hosts) + 1):
            for some in combinations(hosts, count):
                sizes = (guest, *some)
                least = sum(panels.quantities[size] for size in sizes) if count == len(hosts) else 0
                yield SizePool(sizes, least, sum(panels.most[size] for size in sizes))


def _relabelled(sheet: StripLayout, label: Callable[[PieceShape], PieceShape]) -> StripLayout:
    """Return a layout with each shape replaced by another of the same size."""
    strips = Counter[Strip]()
    for strip, copies in sheet.strips:
        blocks = Counter[Block]()
        for block, count in strip:
            shapes = Counter[PieceShape]()
            for shape, n in block.shapes:
                shapes[label(shape)] += n
            blocks[stacked(shapes)] += count
        strips[ranked(blocks)] += copies
    return sheet._replace(strips=ranked(strips))


def _without_piece(sheet: StripLayout, item: int) -> StripLayout:
    """Return a layout without the last piece of an item, and without whatever that leaves empty."""
    strip, block, shape = next(
        (strip, block, shape)
        for strip, _ in reversed(sheet.strips)
        for block, _ in reversed(strip)
        for shape, _ in block.shapes
        if shape.item == item
    )
    shapes, blocks, strips = Counter(dict(block.shapes)), Counter[Block](dict(strip)), Counter(dict(sheet.strips))
    shapes[shape] -= 1
    blocks[block] -= 1
    strips[strip] -= 1
    if shapes.total():
        blocks[stacked(shapes)] += 1
    if blocks.total():
        strips[ranked(blocks)] += 1
    return sheet._replace(strips=ranked(strips))
