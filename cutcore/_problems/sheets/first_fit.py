"""First fit by decreasing height, in bulk and without kernels."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from operator import or_

from .. import methods
from ..layouts import Block, Layout, Strip, pieces_in, ranked
from ..supply import spread
from .model import Panels, Solution, Way

_WAYS = 6
"""Ways tried for each sheet. More give a better first plan, later."""


def _complete(
    panels: Panels, partial: Solution, quantities: Sequence[int], check: Callable[[], None]
) -> Solution | None:
    """Add sheet after sheet, each time in the way that gives most worth for its price.

    None if stock runs out before all that must be cut is.
    """
    fill, worth = _FirstFit(panels, check).fill, panels.values if panels.by_value else panels.areas
    solution, made = dict(partial), panels.made(partial)
    need = [max(0, wanted - n) for wanted, n in zip(quantities, made, strict=True)]
    on_hand = [stock.available for stock in panels.stocks]
    for layout, times in partial.items():
        on_hand[layout.stock] -= times
    ways = sorted((way for way in panels.ways if on_hand[way.stock] > 0), key=lambda way: -way.capacity * way.length)
    left = sum(need)
    while left and ways:
        best = None
        for way in spread(ways, _WAYS):
            strips, pieces = fill(way, need)
            if not strips:
                ways.remove(way)
                continue
            gain = sum([worth[item] * count for item, count in pieces.items()])
            rank = (panels.stocks[way.stock].price / gain, -gain)
            if best is None or rank < best[0]:
                best = rank, way, strips, pieces
        if best is None:
            continue
        _, (stock, axis, _, _), strips, pieces = best
        layout = Layout(stock, axis, ranked(strips))
        times = min(on_hand[stock], *[need[item] // count for item, count in pieces.items()])
        solution[layout] = solution.get(layout, 0) + times
        on_hand[stock] -= times
        if not on_hand[stock]:
            ways = [way for way in ways if way.stock != stock]
        for item, count in pieces.items():
            need[item] -= count * times
            left -= count * times
    return None if left and any(map(int.__lt__, panels.made(solution), panels.required)) else solution


def first_fit(
    panels: Panels, partial: Solution, check: Callable[[], None] = lambda: None, short: Mapping[int, int] | None = None
) -> Solution | None:
    """Complete a solution. `check` is called for each sheet.

    Where pieces may stay uncut, those in `short` do, by item, and whatever else finds no stock or does not pay for it.
    """

    def fit(start: Solution, quantities: Sequence[int]) -> Solution | None:
        return _complete(panels, start, quantities, check)

    if not methods.SHEET_FIRST_FIT.supports(panels.rules):
        return None if partial or any(panels.required) else {}  # cutting nothing breaks no rule
    if not panels.shortage.tiers:
        return fit(partial, panels.quantities)
    wanted = [n - (short or {}).get(item, 0) for item, n in enumerate(panels.quantities)]
    if (solution := fit(partial, wanted)) is None and (required := fit(partial, panels.required)) is not None:
        solution = fit(required, wanted)
    if solution is None:
        return None
    return panels.shortage.drop_losses(
        solution, lambda layout: pieces_in(layout.strips).items(), lambda layout: panels.stocks[layout.stock].price
    )


class _Shelf:
    """The shapes of one direction, lowest first. A set of them is a whole number with a bit for each.

    So the highest shape that is still needed and fits a gap is found by two `&`, however many there are.
    """

    def __init__(self, panels: Panels, blocks: list[Block]) -> None:
        shapes, self.blocks = [block.shapes[0][0] for block in blocks], blocks[::-1]
        self.shapes = shapes[::-1]
        self.heights = [shape.height for shape in self.shapes]
        by_length = sorted(range(len(shapes)), key=lambda k: self.shapes[k].length)
        self.lengths = [self.shapes[k].length for k in by_length]
        self.shortest = list(accumulate((1 << k for k in by_length), or_, initial=0))
        self.live = self.shortest[-1]
        standing = (panels.turns[item] and length < height for height, length, item, _ in shapes)
        self.flat = int("0" + "".join("0" if stands else "1" for stands in standing), 2)


class _FirstFit:
    """For needs that only ever fall."""

    def __init__(self, panels: Panels, check: Callable[[], None]) -> None:
        self._panels, self._check = panels, check
        self._shelves: dict[int, _Shelf] = {}

    def fill(self, way: Way, need: Sequence[int]) -> tuple[dict[Strip, int], dict[int, int]]:
        """See `Filler`. A piece that may turn opens a strip lying flat, unless it is then too long."""
        self._check()
        panels = self._panels
        _, axis, length, room = way
        if axis not in self._shelves:
            self._shelves[axis] = _Shelf(panels, panels.singles(axis))
        shelf = self._shelves[axis]
        shapes, heights, lengths, shortest = shelf.shapes, shelf.heights, shelf.lengths, shelf.shortest
        strips: dict[Strip, int] = {}
        taken: dict[int, int] = {}
        free = shelf.live & shortest[bisect_right(lengths, length)]
        leads = shelf.flat | -1 << bisect_right(heights, length)
        while opening := free & leads & (1 << bisect_right(heights, room)) - 1:
            height, gap = heights[opening.bit_length() - 1], length
            rest = free & (1 << opening.bit_length()) - 1
            if panels.exact:
                rest &= -1 << bisect_left(heights, height)
            strip, used = list[tuple[Block, int]](), dict[int, int]()
            while rest:
                bit = 1 << (at := rest.bit_length() - 1)
                _, extent, item, _ = shapes[at]
                if not (left := need[item] - taken.get(item, 0)):
                    free ^= bit
                    if not need[item]:
                        shelf.live ^= bit
                    if not strip:
                        break
                elif count := min(left - used.get(item, 0), gap // extent):
                    strip.append((shelf.blocks[at], count))
                    used[item], gap = used.get(item, 0) + count, gap - count * extent
                    rest &= shortest[bisect_right(lengths, gap)] | bit
                rest ^= bit
            if strip:
                copies = min(room // height, *[(need[item] - taken.get(item, 0)) // n for item, n in used.items()])
                strips[tuple(strip)] = copies
                room -= copies * height
                for item, count in used.items():
                    taken[item] = taken.get(item, 0) + count * copies
        return strips, taken
