"""Most value from one sheet (Belov and Scheithauer, sections 2.2 and 5.2).

    max  sum value(p) x(p)                    one column for each strip
    s.t. sum a(i, p) x(p) <= quantity(i)      dual y(i)
         sum height(p) x(p) <= room           dual u

The reduced cost of a strip is u * height(p) - sum (value(i) - y(i)) a(i, p). Each direction of the first cut
has its own strips and its own root node.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..._search import rows
from ..._search.columns import Entries
from ..._search.incumbent import Incumbent
from ..._search.node import Decision, Point
from ..._search.problem import Candidate, Problem
from .. import methods
from ..counts import own_rows, running_counts
from ..layouts import Layout, Strip, pieces_in, ranked
from ..supply import binary_split
from .model import Panels, Solution
from .offers import offer
from .strips import Frame, Strips, item_terms

_MOST_BITS, _MOST_SHIFTED = 2_000_000, 2e8
"""Sums of heights are a bit set. Beyond this room, or this room times the heights, it would take over 0.1 s."""
_FIRST_COLUMNS = 200
"""Strips of one piece to start the LP with. More would only slow its first pivots."""
_ATTEMPTS, _ATTEMPT_WORK = 3, 200
"""Fillings of the rest in a long rounding, and what each costs beside its knapsacks."""
_MEMORIES = (0.3, 0.9)
"""The weight of a piece's old pseudo-value, drawn for each filling. More is steadier, and slower to learn."""


def effective_room(room: int, heights: Counter[int]) -> int:
    """The largest sum within `room` of these heights, each at most so many times."""
    if room > _MOST_BITS or room * len(heights) > _MOST_SHIFTED:
        return room
    sums, mask = 1, (2 << room) - 1
    for height, most in heights.items():
        for lot in binary_split(min(most, room // height)):
            if sums >> room:
                return room
            sums |= (sums << height * lot) & mask
    return sums.bit_length() - 1


class OneSheet(Problem):
    incumbent: Incumbent[Solution]
    heuristic_share = 0.2
    probes = 4
    pool_share = 0.05

    def __init__(self, panels: Panels, frames: Sequence[Frame], incumbent: Incumbent[Solution]) -> None:
        self.panels, self.incumbent, self.step, self.ceiling = panels, incumbent, panels.step, 0
        self.features = sum(frame.features for frame in frames)
        self._sheets = [frame.ways[0] for frame in frames]
        self._ways: list[Strips] = []
        widths, base = [], 0
        for frame, way in zip(frames, self._sheets, strict=True):
            strips = Strips(panels, frame, incumbent.clock, base, self.features, 1 / way.capacity, (1, 0))
            base += frame.features
            granularity, heights = math.gcd(*strips.heights), Counter[int]()
            for block in frame.blocks:
                heights[block.height // granularity] += panels.quantities[block.shapes[0][0].item]
            room = way.capacity // granularity
            room = (
                effective_room(room, heights)
                if methods.EFFECTIVE_WIDTH.applies(panels.rules, incumbent.clock)
                else room
            )
            weights = zip(strips.height_features, heights, strict=True)
            widths.append(rows.linear(("width", way.axis), weights, high=room))
            self._ways.append(strips)
        self._item_rows = [
            rows.linear(("item", i), terms, 0, panels.quantities[i], -panels.values[i] // panels.step)
            for i, terms in enumerate(item_terms(panels, self._ways))
        ]
        self.rows = [*self._item_rows, *widths]
        self.pricers = [strips.knapsack for strips in self._ways]
        self.cases = [[Decision(other, -rows.INF, 0) for other in widths if other is not row] for row in widths]
        self._values = np.array(panels.values, float) / max(panels.values)
        self._worth = self._values.copy()
        self._random = np.random.default_rng(incumbent.clock.seed)

    def first_columns(self) -> Iterable[Entries]:
        return [strips.entries(((block, 1),)) for strips in self._ways for block in strips.blocks][:_FIRST_COLUMNS]

    def _way(self, entries: Entries) -> int:
        return 0 if self._ways[0].owns(entries) else 1

    def _offer(self, way: int, strips: Counter[Strip]) -> bool:
        return offer(
            self.panels, self.incumbent, {Layout(0, self._sheets[way].axis, ranked(strips)): 1} if strips else {}
        )

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        way = self._way(columns[0][0]) if columns else 0
        return self._offer(way, Counter({self._ways[way].strip(entries): n for entries, n in columns}))

    def round(self, point: Point, effort: int) -> None:
        """Keep the whole part, and fill what is left of the sheet by value correction."""
        if not len(point.x):
            return
        way = self._way(point.entries[0])
        strips = self._ways[way]
        for attempt in range(_ATTEMPTS if effort else 1):
            kept = Counter({strips.strip(entries): n for entries, n in point.whole_part()})
            need, room = list(self.panels.quantities), self._sheets[way].capacity
            room -= sum(strip[0][0].height * copies for strip, copies in kept.items())
            for item, count in pieces_in(kept.items()).items():
                need[item] -= count
            if min(need) >= 0:
                worth = self._worth if attempt else self._values.copy()
                more, _ = strips.fill(room, need, worth, self._values, self._random.uniform(*_MEMORIES))
                self._offer(way, kept + more)
            self.incumbent.clock.work += _ATTEMPT_WORK

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        if self.incumbent.clock.settings.count_branching:
            way = self._way(point.entries[0])
            strips = self._ways[way]
            yield running_counts(point, ("at least", way), strips.height_features, strips.heights)
            yield own_rows(point, self._item_rows)
