"""First fit by decreasing height, in bulk and without kernels."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable

from ..supply import spread
from .model import Layout, Panels, Solution, Strip

_REACH = 200
"""Shapes that are tried for one strip; it keeps large orders linear in time."""

Filler = Callable[[int, list[int]], Counter[Strip]]
"""Given a way and the pieces still needed, the strips of one sheet. It lowers the needs that it is given."""


def pieces_of(panels: Panels, layout: Layout) -> Counter[int]:
    shapes, pieces = panels.shapes(layout[0]), Counter[int]()
    for strip, copies in layout[1]:
        for shape, count in strip:
            pieces[shapes[shape].item] += count * copies
    return pieces


def complete(
    panels: Panels, partial: Solution, fill: Filler | None = None, worth: list[float] | None = None
) -> Solution | None:
    """Add sheet after sheet, each time in the way that gives most worth for its price. None if stock runs out."""
    fill, worths = (
        fill or FirstFit(panels).fill,
        worth or (panels.values if panels.by_value else panels.areas),
    )
    solution = Counter(partial)
    need = [max(0, wanted - made) for wanted, made in zip(panels.quantities, panels.made(partial), strict=True)]
    on_hand = [stock.available for stock in panels.stocks]
    for (way, _), times in partial.items():
        on_hand[panels.ways[way].stock] -= times
    ways = sorted(
        range(len(panels.ways)), key=lambda k: -panels.ways[k].room * panels.frames[panels.ways[k].frame].room
    )
    left = sum(need)
    while left:
        best = None
        ways = [way for way in ways if on_hand[panels.ways[way].stock] > 0]
        for way in spread(ways, 6):
            if not (strips := fill(way, need.copy())):
                ways.remove(way)
                continue
            layout = way, tuple(sorted(strips.items()))
            pieces = pieces_of(panels, layout)
            gain = sum(worths[item] * count for item, count in pieces.items())
            rank = (panels.stocks[panels.ways[way].stock].price / gain, -gain)
            if best is None or rank < best[0]:
                best = rank, layout, pieces
        if best is None:
            if ways:
                continue
            return {} if panels.by_value else None
        _, layout, pieces = best
        if panels.by_value:
            return {layout: 1}
        stock = panels.ways[layout[0]].stock
        times = min(on_hand[stock], *(need[item] // count for item, count in pieces.items()))
        solution[layout] += times
        on_hand[stock] -= times
        for item, count in pieces.items():
            need[item] -= count * times
            left -= count * times
    return dict(solution)


class FirstFit:
    def __init__(self, panels: Panels) -> None:
        self._panels = panels
        self._live: dict[int, list[int]] = {}
        self._sheets = 0

    def fill(self, way: int, need: list[int]) -> Counter[Strip]:
        """Strips for one sheet. A piece that may turn opens a strip lying flat, if it can."""
        _, _, frame, room = self._panels.ways[way]
        length, shapes = self._panels.frames[frame]
        live, self._sheets = self._live.get(frame) or list(range(len(shapes))), self._sheets + 1
        if len(live) < 200 or self._sheets % 23 == 0:  # a long list is swept only now and then
            live = [shape for shape in live if need[shapes[shape][2]]]
        self._live[frame] = live
        strips, at = Counter[Strip](), 0
        while (at := bisect_left(live, -room, at, key=lambda s: -shapes[s][0])) < len(live):
            height, extent, item, _ = shapes[live[at]]
            if not need[item] or (extent < height <= length and self._panels.turns[item]):
                at += 1
                continue
            strip, used = self._strip(frame, live[at : at + _REACH], need)
            copies = min(room // height, *(need[item] // count for item, count in used.items()))
            strips[strip] += copies
            room -= copies * height
            for item, count in used.items():
                need[item] -= count * copies
        return strips

    def _strip(self, frame: int, live: list[int], need: list[int]) -> tuple[Strip, dict[int, int]]:
        room, shapes = self._panels.frames[frame]
        strip, used = [], dict[int, int]()
        for shape in live:
            height, length, item, _ = shapes[shape]
            if self._panels.exact and height < shapes[live[0]].height:
                break
            if length <= room and (count := min(need[item] - used.get(item, 0), room // length)):
                strip.append((shape, count))
                used[item], room = used.get(item, 0) + count, room - count * length
        return tuple(strip), used
