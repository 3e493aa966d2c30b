"""Strips as columns, for one sheet and for many: their features, their pricing, and value correction."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

from ..._kernels.arrays import Floats
from ..._search import rows
from ..._search.clock import Clock
from ..._search.columns import Entries
from ..._search.knapsack import Family, Knapsack
from ..._search.rows import Row
from .model import Frame, Panels, Strip

_MOST_SPREAD = 3
"""Caps what one wasteful strip adds to a pseudo-value."""


def count_features(frame: Frame) -> int:
    return len(frame.shapes) + len({shape.height for shape in frame.shapes})


class Strips:
    """The strips of one frame. Their features are the shapes, then the heights, highest first.

    A strip starts with a shape of its own height and goes on with those no higher, so one table over the
    shapes by rising height prices every height, and no strip is met twice.
    """

    def __init__(
        self, panels: Panels, frame: Frame, clock: Clock, base: int, features: int, per_height: float,
        allowance: tuple[float, float],
    ) -> None:  # fmt: skip
        self.shapes, self.base, self.room = frame.shapes, base, frame.room
        self.grain = math.gcd(*(shape.length for shape in self.shapes))
        self.heights: list[int] = []
        families, ends, twins, seen = [], list[int](), [], dict[int, int]()
        for height, group in groupby(self.shapes, lambda shape: shape.height):
            leads = range(len(ends), len(ends) + len(list(group)))
            self.heights.append(height)
            families.append(Family(frame.room // self.grain, leads, height * per_height))
            ends += [leads.stop if panels.exact else len(self.shapes)] * len(leads)
        for slot, shape in enumerate(self.shapes):
            twins.append(seen.get(shape.item, -1))
            seen[shape.item] = slot
        self.lengths = [shape.length // self.grain for shape in self.shapes]
        self.knapsack = Knapsack(clock, base, features, self.lengths, families, allowance, twins=twins, ends=ends)
        self.height_features = list(range(base + len(self.shapes), base + count_features(frame)))
        self.level = [k for k, family in enumerate(families) for _ in family.leads]
        """For each shape, the index of its height."""
        self.items = np.array([shape.item for shape in self.shapes])
        self._features = features

    def entries(self, strip: Strip) -> Entries:
        return (
            *((self.base + shape, n) for shape, n in strip),
            (self.height_features[self.level[strip[0][0]]], 1),
        )

    def strip(self, entries: Entries) -> Strip:
        return tuple((feature - self.base, n) for feature, n in entries[:-1])

    def owns(self, entries: Entries) -> bool:
        return self.base <= entries[0][0] < self.height_features[0]

    def fill(
        self, room: int, need: Sequence[int], worth: Floats, basis: Floats, memory: float
    ) -> tuple[Counter[Strip], Counter[int]]:
        """Strips of the best pseudo-value per height until `room` is used up, and their pieces by item.

        Sequential value correction (Belov and Scheithauer, section 3.2): a piece's `worth` moves towards
        its `basis`, scaled up by the waste above it and at the end of its strip.
        """
        strips, taken, heights = Counter[Strip](), Counter[int](), np.array(self.heights)
        by_feature, limit = np.zeros((2, self._features))
        slots, left = self.knapsack.slot_features, np.array(need)
        while room >= self.heights[-1]:
            by_feature[slots], limit[slots] = worth[self.items], left[self.items]
            limit[self.knapsack.family_features] = heights <= room
            if (entries := self.knapsack.fill(by_feature, limit)) is None:
                break
            strip, used = self.strip(entries), Counter[int]()
            height, length = self.shapes[strip[0][0]].height, sum(self.shapes[s].length * n for s, n in strip)
            for shape, count in strip:
                own, _, item, _ = self.shapes[shape]
                used[item] += count
                worth[item] += (1 - memory) * (
                    basis[item] * min(height / own * self.room / length, _MOST_SPREAD) - worth[item]
                )
            copies = min(room // height, *(int(left[item]) // count for item, count in used.items()))
            strips[strip] += copies
            room -= copies * height
            for item, count in used.items():
                left[item] -= count * copies
                taken[item] += count * copies
        return strips, taken


def item_rows(panels: Panels, frames: Iterable[Strips]) -> Sequence[Row]:
    """For each item, the pieces cut in all its shapes."""
    features: list[list[int]] = [[] for _ in panels.quantities]
    for strips in frames:
        for slot, shape in enumerate(strips.shapes):
            features[shape.item].append(strips.base + slot)
    by_value = panels.by_value
    return [
        rows.count(("item", i), features[i], 0 if by_value else n, n, -panels.values[i] // panels.step, not by_value)
        for i, n in enumerate(panels.quantities)
    ]
