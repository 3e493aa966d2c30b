"""First fit by decreasing height, in bulk and without kernels."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate
from operator import or_

from ..supply import spread
from .model import Layout, Panels, Shape, Solution, Strip

_WAYS = 6
"""Ways tried for each sheet. More give a better first plan, later."""

Filler = Callable[[int, Sequence[int]], tuple[dict[Strip, int], dict[int, int]]]
"""Given a way and the pieces still needed: the strips of one sheet, and its pieces by item."""


def complete(panels: Panels, partial: Solution, fill: Filler, worth: Sequence[float] | None = None) -> Solution | None:
    """Add sheet after sheet, each time in the way that gives most worth for its price. None if stock runs out."""
    worth = worth or (panels.values if panels.by_value else panels.areas)
    solution = dict(partial)
    need = [max(0, wanted - made) for wanted, made in zip(panels.quantities, panels.made(partial), strict=True)]
    on_hand = [stock.available for stock in panels.stocks]
    for (way, _), times in partial.items():
        on_hand[panels.ways[way].stock] -= times
    ways = [k for k, way in enumerate(panels.ways) if on_hand[way.stock] > 0]
    ways.sort(key=lambda k: -panels.ways[k].room * panels.frames[panels.ways[k].frame].room)
    left = sum(need)
    while left:
        best = None
        for way in spread(ways, _WAYS):
            strips, pieces = fill(way, need)
            if not strips:
                ways.remove(way)
                continue
            gain = sum([worth[item] * count for item, count in pieces.items()])
            rank = (panels.stocks[panels.ways[way].stock].price / gain, -gain)
            if best is None or rank < best[0]:
                best = rank, way, strips, pieces
        if best is None:
            if ways:
                continue
            return {} if panels.by_value else None
        _, way, strips, pieces = best
        layout: Layout = way, tuple(sorted(strips.items()))
        if panels.by_value:
            return {layout: 1}
        stock = panels.ways[way].stock
        times = min(on_hand[stock], *[need[item] // count for item, count in pieces.items()])
        solution[layout] = solution.get(layout, 0) + times
        on_hand[stock] -= times
        if not on_hand[stock]:
            ways = [way for way in ways if panels.ways[way].stock != stock]
        for item, count in pieces.items():
            need[item] -= count * times
            left -= count * times
    return solution


class _Shelf:
    """The shapes of one direction, lowest first. A set of them is a whole number with a bit for each.

    So the highest shape that is still needed and fits a gap is found by two `&`, however many there are.
    """

    def __init__(self, panels: Panels, shapes: list[Shape]) -> None:
        self.shapes = shapes[::-1]
        self.heights = [shape.height for shape in self.shapes]
        by_length = sorted(range(len(shapes)), key=lambda k: self.shapes[k].length)
        self.lengths = [self.shapes[k].length for k in by_length]
        self.shortest = list(accumulate((1 << k for k in by_length), or_, initial=0))
        self.live = self.shortest[-1]
        standing = (panels.turns[item] and length < height for height, length, item, _ in shapes)
        self.flat = int("0" + "".join("0" if stands else "1" for stands in standing), 2)


class FirstFit:
    """For needs that only ever fall."""

    def __init__(self, panels: Panels, check: Callable[[], None] = lambda: None) -> None:
        """`check` is called for each sheet."""
        self._panels, self._check = panels, check
        self._shelves: dict[int, _Shelf] = {}

    def complete(self, partial: Solution) -> Solution | None:
        return complete(self._panels, partial, self._fill)

    def _fill(self, way: int, need: Sequence[int]) -> tuple[dict[Strip, int], dict[int, int]]:
        """See `Filler`. A piece that may turn opens a strip lying flat, unless it is then too long."""
        self._check()
        panels = self._panels
        _, axis, frame, room = panels.ways[way]
        if axis not in self._shelves:
            self._shelves[axis] = _Shelf(panels, panels.all_shapes[axis])
        shelf, length = self._shelves[axis], panels.frames[frame].room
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
            strip, used = list[tuple[int, int]](), dict[int, int]()
            while rest:
                bit = 1 << (at := rest.bit_length() - 1)
                _, extent, item, _ = shape = shapes[at]
                if not (left := need[item] - taken.get(item, 0)):
                    free ^= bit
                    if not need[item]:
                        shelf.live ^= bit
                    if not strip:
                        break
                elif count := min(left - used.get(item, 0), gap // extent):
                    strip.append((panels.index(way, shape), count))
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
