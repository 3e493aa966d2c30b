"""Strips as columns, for one sheet and for many: their features, their pricing, and value correction."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..._kernels.arrays import Floats
from ..._kernels.fits import PatternRules
from ..._search.clock import Clock
from ..._search.columns import Entries
from ..._search.knapsack import Family, Knapsack
from ..layouts import Block, Strip, pieces_in
from .model import Panels, Way

_MOST_SPREAD = 3
"""Caps what one wasteful strip adds to a pseudo-value."""


class Frame(NamedTuple):
    """Strips of one direction and length, the ways that cut them, and the blocks that fit them, highest first."""

    capacity: int
    ways: list[Way]
    blocks: list[Block]

    @property
    def features(self) -> int:
        return len(self.blocks) + len({block.height for block in self.blocks})


def frame_of(ways: Sequence[Way], blocks: Iterable[Block]) -> Frame:
    """For ways of one direction and length. Those that no block fits are left out."""
    room, highest = ways[0].length, max(way.capacity for way in ways)
    fitting = [block for block in blocks if block.length <= room and block.height <= highest]
    return Frame(room, [way for way in ways if fitting and way.capacity >= fitting[-1].height], fitting)


def frames_of(panels: Panels, blocks: Callable[[int], Sequence[Block]]) -> list[Frame]:
    """`blocks` gives those of a direction, highest first."""
    groups = defaultdict(list)
    for way in panels.ways:
        groups[way.axis, way.length].append(way)
    return [frame for (axis, _), ways in groups.items() if (frame := frame_of(ways, blocks(axis))).ways]


class Strips:
    """The strips of one frame. Their features are the blocks, then the heights, highest first.

    A strip starts with a block of its own height and goes on with those no higher, so one table over the
    blocks by rising height prices every height, and no strip is met twice.
    """

    def __init__(
        self, panels: Panels, frame: Frame, clock: Clock, base: int, features: int, per_height: float,
        allowance: tuple[float, float],
    ) -> None:  # fmt: skip
        self.blocks, self.base, self.capacity = frame.blocks, base, frame.capacity
        self.slots = {block: slot for slot, block in enumerate(frame.blocks)}
        self.granularity = math.gcd(*(block.length for block in self.blocks))
        self.heights: list[int] = []
        families, ends, twins, seen = [], list[int](), [], dict[int, int]()
        for height, group in groupby(self.blocks, lambda block: block.height):
            leads = range(len(ends), len(ends) + len(list(group)))
            self.heights.append(height)
            families.append(Family(PatternRules(frame.capacity // self.granularity), leads, height * per_height))
            ends += [leads.stop if panels.exact and panels.order.stages == 2 else len(self.blocks)] * len(leads)
        self.items = np.array([block.shapes[0][0].item for block in self.blocks])
        """For each block, an item that it holds. So a strip has no more of the block than is ordered of that."""
        for slot, item in enumerate(self.items.tolist()):
            twins.append(seen.get(item, -1))
            seen[item] = slot
        self._alone = np.array([block.height == block.shapes[0][0].height for block in self.blocks])
        self.lengths = [block.length // self.granularity for block in self.blocks]
        self.knapsack = Knapsack(
            clock, base, features, self.lengths, families, allowance, twins=twins, ends=ends, droppable=True
        )
        self.height_features = list(range(base + len(self.blocks), base + frame.features))
        self.level = [k for k, family in enumerate(families) for _ in family.leads]
        """For each block, the index of its height."""
        self._features = features

    def entries(self, strip: Strip) -> Entries:
        slots = sorted((self.slots[block], n) for block, n in strip)
        return (*((self.base + slot, n) for slot, n in slots), (self.height_features[self.level[slots[0][0]]], 1))

    def strip(self, entries: Entries) -> Strip:
        return tuple((self.blocks[feature - self.base], n) for feature, n in entries[:-1])

    def owns(self, entries: Entries) -> bool:
        return self.base <= entries[0][0] < self.height_features[0]

    def fill(
        self, room: int, need: Sequence[int], worth: Floats, basis: Floats, memory: float
    ) -> tuple[Counter[Strip], Counter[int]]:
        """Plain strips of the best pseudo-value per height until `room` is used up, and their pieces by item.

        Sequential value correction (Belov and Scheithauer, section 3.2): a piece's `worth` moves towards
        its `basis`, scaled up by the waste above it and at the end of its strip.
        """
        strips, taken, heights = Counter[Strip](), Counter[int](), np.array(self.heights)
        by_feature, limit = np.zeros((2, self._features))
        slots, left = self.knapsack.slot_features, np.array(need)
        while room >= self.heights[-1]:
            by_feature[slots], limit[slots] = worth[self.items], left[self.items] * self._alone
            limit[self.knapsack.family_features] = heights <= room
            if (entries := self.knapsack.fill(by_feature, limit)) is None:
                break
            strip = self.strip(entries)
            height, length = strip[0][0].height, sum(block.length * n for block, n in strip)
            for block, _ in strip:
                item, spread = block.shapes[0][0].item, height / block.height * self.capacity / length
                worth[item] += (1 - memory) * (basis[item] * min(spread, _MOST_SPREAD) - worth[item])
            used = pieces_in([(strip, 1)])
            copies = min(room // height, *(int(left[item]) // count for item, count in used.items()))
            strips[strip] += copies
            room -= copies * height
            for item, count in used.items():
                left[item] -= count * copies
                taken[item] += count * copies
        return strips, taken


def item_terms(panels: Panels, frames: Iterable[Strips]) -> list[list[tuple[int, float]]]:
    """For each item: the features of the blocks that hold it, and how many pieces each has."""
    terms: list[list[tuple[int, float]]] = [[] for _ in panels.quantities]
    for strips in frames:
        for slot, block in enumerate(strips.blocks):
            for item, count in pieces_in([(((block, 1),), 1)]).items():
                terms[item].append((strips.base + slot, count))
    return terms
