"""Stacks as columns. A stack is one sheet with a number of places for the strips of each height."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ..._kernels.fits import PatternRules
from ..._search.columns import Entries
from ..._search.knapsack import Family, Knapsack
from ..allot import Allotment, Member
from ..layouts import Strip, StripLayout, ranked
from .model import Panels
from .stock_limits import StockLimits
from .stocks import OrientedStock
from .strips import StripColumns


class StackColumns:
    """The stacks of one group of strips. Their features follow the strips': the heights, and then the sheets."""

    def __init__(self, panels: Panels, strips: StripColumns, sheets: list[OrientedStock], limits: StockLimits) -> None:
        self.strips, self.sheets, self.base = strips, sheets, strips.height_features[-1] + 1
        levels = range(len(strips.heights))
        self.sheet_features = [self.base + len(levels) + k for k in range(len(sheets))]
        granularity, most = math.gcd(*strips.heights), [0] * len(levels)
        for item, level in zip(strips.items, strips.levels, strict=True):
            most[level] += panels.quantities[item]
        weights = [height // granularity for height in strips.heights]
        families = [Family(PatternRules(s.capacity // granularity), levels, limits.sizes[s.stock]) for s in sheets]
        clock, features = strips.knapsack.clock, len(strips.knapsack.sizes)
        self.knapsack = Knapsack(
            clock, self.base, features, weights, families, limits.allowance, most=most, droppable=True
        )

    def entries(self, places: Iterable[tuple[int, int]], sheet: OrientedStock) -> Entries:
        """Return the column of a stack that has so many places at each level, where the levels rise."""
        return (*((self.base + level, n) for level, n in places), (self.sheet_features[self.sheets.index(sheet)], 1))

    def deal(self, columns: Sequence[tuple[Entries, int]]) -> Iterator[tuple[StripLayout, int]]:
        """Deal this group's strips out to the places that its stacks have for them. Either may be left over."""
        stacks = [(entries, n) for entries, n in columns if self.base <= entries[0][0] < self.sheet_features[0]]
        places = Counter[int]()
        for entries, times in stacks:
            for feature, count in entries[:-1]:
                places[feature - self.base] += count * times

        # Each level is a group of an allotment. A member's id is its index in `cut`, and an empty id is an empty place.
        cut: list[Strip] = []
        members: dict[int, list[Member]] = {level: [] for level in places}
        for entries, times in columns:
            if self.strips.owns(entries) and (level := self.strips.level(entries)) in members:
                members[level].append(Member(str(len(cut)), 0, times))
                cut.append(self.strips.strip(entries))
        dealer = Allotment({level: [*own, Member("", 0, places[level])] for level, own in members.items()}, places)

        for entries, times in stacks:
            sheet = self.sheets[entries[-1][0] - self.sheet_features[0]]
            for alike, dealt in dealer.split([(feature - self.base, n) for feature, n in entries[:-1]], times):
                if strips := {cut[int(name)]: n for share in dealt for name, n in share if name}:
                    yield StripLayout(sheet.stock, sheet.axis, ranked(strips)), alike
