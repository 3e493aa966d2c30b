"""Strips as columns, for one sheet and for many: their groups, their features and their pricing."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from ..._kernels.fits import PatternRules
from ..._kernels.sheets.strips import needs_equal_heights, strip_height
from ..._search.clock import Clock
from ..._search.columns import Entries
from ..._search.knapsack import Family, Knapsack
from ..layouts import Block, Strip, pieces_in
from .model import Panels
from .stocks import OrientedStock, largest


class StripGroup(NamedTuple):
    """The strips of one direction and length."""

    sheets: list[OrientedStock]
    """They can be cut from these."""
    blocks: list[Block]
    """These fit them, and the highest come first."""

    @property
    def heights(self) -> list[int]:
        """The heights that a strip can have, falling."""
        return [*dict.fromkeys(strip_height(self.sheets[0].rules, block.height) for block in self.blocks)]

    @property
    def features(self) -> int:
        """The number of features of its `StripColumns`."""
        return len(self.blocks) + len(self.heights)


def strip_groups(panels: Panels, blocks: Mapping[int, Sequence[Block]] | None = None) -> list[StripGroup]:
    """Group an order's strips. `blocks` has those of each axis, the highest first, and by default the single pieces."""
    alike, groups = defaultdict(list), []
    for sheet in panels.oriented_stocks:
        alike[sheet.axis, sheet.length].append(sheet)
    for (axis, _), sheets in alike.items():
        if fitting := list(filter(largest(sheets).holds, blocks[axis] if blocks else panels.singles(axis))):
            groups.append(StripGroup([sheet for sheet in sheets if sheet.holds(fitting[-1])], fitting))
    return groups


class StripColumns:
    """The strips of one group. Their features, from `base` on, are the blocks and then the heights, both falling.

    A strip starts with a block that sets its height, and goes on with later ones. So one knapsack table prices every
    height, each as a family, and no strip is met twice. A family's size is its height times `size_per_height`.
    """

    def __init__(
        self,
        group: StripGroup,
        clock: Clock,
        base: int,
        features: int,
        size_per_height: float,
        allowance: tuple[float, float],
    ) -> None:
        self.blocks, self.heights, self.base = group.blocks, group.heights, base
        self.length, rules = group.sheets[0].length, group.sheets[0].rules
        self.height_features = list(range(base + len(self.blocks), base + group.features))
        self.items = [block.lead.item for block in self.blocks]
        """This has an item of each block. A strip can have no more of the block than is ordered of that item."""
        self.levels: list[int] = []
        """This has, for each block, the index of the height of the strips that start with it."""
        self._slots = {block: slot for slot, block in enumerate(self.blocks)}

        granularity = math.gcd(*(block.length for block in self.blocks))
        families, ends = list[Family](), list[int]()
        for height, blocks in groupby(self.blocks, lambda block: strip_height(rules, block.height)):
            leads = range(len(ends), len(ends) + len(list(blocks)))
            self.levels += [len(families)] * len(leads)
            ends += [leads.stop if needs_equal_heights(rules) else len(self.blocks)] * len(leads)
            families.append(Family(PatternRules(self.length // granularity), leads, height * size_per_height))
        twins, last_slot = [], dict[int, int]()
        for slot, item in enumerate(self.items):
            twins.append(last_slot.get(item, -1))
            last_slot[item] = slot
        weights = [block.length // granularity for block in self.blocks]
        self.knapsack = Knapsack(
            clock, base, features, weights, families, allowance, twins=twins, ends=ends, droppable=True
        )

    def entries(self, strip: Strip) -> Entries:
        """Return a strip's column."""
        slots = sorted((self._slots[block], n) for block, n in strip)
        return (*((self.base + slot, n) for slot, n in slots), (self.height_features[self.levels[slots[0][0]]], 1))

    def strip(self, entries: Entries) -> Strip:
        """Return the strip behind a column."""
        return tuple((self.blocks[feature - self.base], n) for feature, n in entries[:-1])

    def level(self, entries: Entries) -> int:
        """Return the index of a column's height."""
        return entries[-1][0] - self.height_features[0]

    def owns(self, entries: Entries) -> bool:
        """Return whether a column is one of these strips."""
        return self.base <= entries[0][0] < self.height_features[0]


def item_terms(panels: Panels, groups: Iterable[StripColumns]) -> list[list[tuple[int, float]]]:
    """Return the terms of each item's row: the features of the blocks that hold it, and their numbers of its pieces."""
    terms: list[list[tuple[int, float]]] = [[] for _ in panels.quantities]
    for strips in groups:
        for slot, block in enumerate(strips.blocks):
            for item, count in pieces_in([(((block, 1),), 1)]).items():
                terms[item].append((strips.base + slot, count))
    return terms
