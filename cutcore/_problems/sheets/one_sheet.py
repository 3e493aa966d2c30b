"""Most value from one sheet (Belov and Scheithauer, sections 2.2 and 5.2).

    max  sum value(p) x(p)                    one column for each strip
    s.t. sum a(i, p) x(p) <= quantity(i)      dual y(i)
         sum height(p) x(p) <= capacity       dual u

The reduced cost of a strip is u * height(p) - sum (value(i) - y(i)) a(i, p). Each direction of the first cut has its
own strips and its own root node. The tree branches on the numbers of strips that are at least so high, and then on the
numbers of pieces. LP solutions are rounded down, and completed by sequential value correction (section 3.2).
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..._kernels.arrays import Floats
from ..._search import rows
from ..._search.columns import Entries
from ..._search.incumbent import Incumbent
from ..._search.node import Decision, Point
from ..._search.problem import Candidate, Problem
from ..._search.rows import Row
from .. import methods
from ..counts import own_rows, running_counts
from ..layouts import Layouts, Strip, StripLayout, height_of, length_of, pieces_in, ranked
from ..supply import binary_split
from .model import Panels
from .offers import offer
from .strips import StripColumns, StripGroup, item_terms


@dataclass(frozen=True)
class OneSheetTuning:
    """How the tree for one sheet spends its work."""

    heuristic_share: float = 0.2
    """Dives and rounding get this part of the work. More finds plans sooner, and proofs later."""
    pool_share: float = 0.05
    """The search among the known strips gets so much, as a multiple of all other work."""
    probes: int = 4
    """So many branches are tried on the LP. More give a smaller tree, and dearer nodes."""
    first_columns: int = 200
    """The LP starts with at most so many strips of one block. More would only slow its first pivots."""
    most_sums: int = 2_000_000
    """The effective width is sought only up to this capacity. More sharpen finer orders, and take over 0.1 s."""
    most_sum_cells: float = 2e8
    """The same holds for the capacity times the number of heights."""
    fillings: int = 3
    """A long rounding fills the sheet so many times. More correct the values further, and leave the tree less time."""
    least_memory: float = 0.3
    """Each filling draws the weight of a piece's old pseudo-value, from this on. More is steadier, and slower."""
    most_memory: float = 0.9
    """The weight is at most this."""
    most_correction: float = 3
    """One wasteful strip raises a pseudo-value towards at most this multiple of the value. More reacts more sharply."""


TUNING = OneSheetTuning()

_FILLING_WORK = 200
"""A filling takes so much work beside that of its knapsacks."""


def effective_capacity(capacity: int, heights: Mapping[int, int]) -> int:
    """Return the largest sum within `capacity` of these heights, each at most so many times, or a bound on it."""
    if capacity > TUNING.most_sums or capacity * len(heights) > TUNING.most_sum_cells:
        return capacity
    sums, mask = 1, (2 << capacity) - 1  # bit k says that the heights can add up to k
    for height, most in heights.items():
        for count in binary_split(min(most, capacity // height)):
            if sums >> capacity:
                return capacity
            sums |= (sums << height * count) & mask
    return sums.bit_length() - 1


class OneSheet(Problem):
    """The master problem over the strips of one sheet. It has a group of strips for each direction."""

    incumbent: Incumbent[Layouts]
    heuristic_share = TUNING.heuristic_share
    pool_share = TUNING.pool_share
    probes = TUNING.probes

    def __init__(self, panels: Panels, groups: Sequence[StripGroup], incumbent: Incumbent[Layouts]) -> None:
        self.panels, self.incumbent, self.step, self.ceiling = panels, incumbent, panels.step, 0
        self.features = sum(group.features for group in groups)
        self._sheets = [group.sheets[0] for group in groups]
        self._strips: list[StripColumns] = []
        base = 0
        for group, sheet in zip(groups, self._sheets, strict=True):
            self._strips.append(StripColumns(group, incumbent.clock, base, self.features, 1 / sheet.capacity, (1, 0)))
            base += group.features
        self.pricers = [strips.knapsack for strips in self._strips]

        widths = [self._width_row(direction) for direction in range(len(groups))]
        self._item_rows = [
            rows.linear(("item", item), terms, 0, panels.quantities[item], -panels.values[item] // panels.step)
            for item, terms in enumerate(item_terms(panels, self._strips))
        ]
        self.rows = [*self._item_rows, *widths]
        self.cases = [[Decision(other, -rows.INF, 0) for other in widths if other is not row] for row in widths]

        self._values = np.array(panels.values, float) / max(panels.values)
        self._pseudo_values = self._values.copy()
        self._random = np.random.default_rng(incumbent.clock.seed)

    def _width_row(self, direction: int) -> Row:
        """Return the row that keeps the strips of one direction within the sheet."""
        sheet, strips = self._sheets[direction], self._strips[direction]
        granularity = math.gcd(*strips.heights)
        capacity, weights = sheet.capacity // granularity, [height // granularity for height in strips.heights]
        if methods.EFFECTIVE_WIDTH.applies(self.panels.rules, self.incumbent.clock):
            most_strips = Counter[int]()
            for item, level in zip(strips.items, strips.levels, strict=True):
                most_strips[weights[level]] += self.panels.quantities[item]
            capacity = effective_capacity(capacity, most_strips)
        return rows.linear(("width", sheet.axis), zip(strips.height_features, weights, strict=True), high=capacity)

    def first_columns(self) -> Iterable[Entries]:
        columns = [strips.entries(((block, 1),)) for strips in self._strips for block in strips.blocks]
        return columns[: TUNING.first_columns]

    def _direction(self, entries: Entries) -> int:
        return 0 if self._strips[0].owns(entries) else 1

    def _offer(self, direction: int, strips: Counter[Strip]) -> bool:
        layout = StripLayout(0, self._sheets[direction].axis, ranked(strips))
        return offer(self.panels, self.incumbent, {layout: 1} if strips else {})

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        direction = self._direction(columns[0][0]) if columns else 0
        return self._offer(direction, Counter({self._strips[direction].strip(entries): n for entries, n in columns}))

    def round(self, point: Point, effort: int) -> None:
        """Keep the whole part, and fill the rest of the sheet: by the true values first, and then by corrected ones."""
        if not len(point.x):
            return
        direction = self._direction(point.entries[0])
        kept = Counter({self._strips[direction].strip(entries): n for entries, n in point.whole_part()})
        need = list(self.panels.quantities)
        for item, count in pieces_in(kept.items()).items():
            need[item] -= count
        free = self._sheets[direction].free_height(kept.items())
        for filling in range(TUNING.fillings if effort else 1):
            if min(need) >= 0:
                pseudo_values = self._pseudo_values if filling else self._values.copy()
                self._offer(direction, kept + self._fill(self._strips[direction], free, need, pseudo_values))
            self.incumbent.clock.work += _FILLING_WORK

    def _fill(self, strips: StripColumns, free: int, need: Sequence[int], pseudo_values: Floats) -> Counter[Strip]:
        """Fill so much height with the strips of single pieces that have the best pseudo-value for their height.

        A piece's pseudo-value then moves towards its value, scaled up by the waste above it and at its strip's end.
        """
        memory = self._random.uniform(TUNING.least_memory, TUNING.most_memory)
        knapsack, items, heights = strips.knapsack, np.array(strips.items), np.array(strips.heights)
        is_single = np.array([block.is_single for block in strips.blocks])
        filled, left, (worth, limit) = Counter[Strip](), np.array(need), np.zeros((2, self.features))
        while free >= strips.heights[-1]:
            worth[knapsack.slot_features] = pseudo_values[items]
            limit[knapsack.slot_features] = left[items] * is_single
            limit[knapsack.family_features] = heights <= free
            if (entries := knapsack.fill(worth, limit)) is None:
                break
            strip = strips.strip(entries)
            height, length = height_of(self.panels.strip_rules, strip), length_of(strip)
            for block, _ in strip:
                correction = min(height / block.height * strips.length / length, TUNING.most_correction)
                item = block.lead.item
                pseudo_values[item] += (1 - memory) * (self._values[item] * correction - pseudo_values[item])
            used = pieces_in([(strip, 1)])
            copies = min(free // height, *(int(left[item]) // count for item, count in used.items()))
            filled[strip] += copies
            free -= copies * height
            for item, count in used.items():
                left[item] -= count * copies
        return filled

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        if self.incumbent.clock.settings.count_branching:
            direction = self._direction(point.entries[0])
            strips = self._strips[direction]
            yield running_counts(point, ("at least", direction), strips.height_features, strips.heights)
            yield own_rows(point, self._item_rows)
