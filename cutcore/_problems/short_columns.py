"""Pieces that stay uncut, as columns of a master problem.

Each tier is a column with one feature, which counts in its size's row. The root gives it an upper limit. So it stays in
the LP, the bound accounts for it, and no pricer need know of it.
"""

from collections.abc import Iterable, Sequence

from .._search import rows
from .._search.columns import Batch, Entries, hashes
from .._search.node import Decision
from .shortage import Shortage


class ShortColumns:
    """The columns and rows of an order's shortages. Their features follow those of the patterns, from `base` on."""

    def __init__(self, shortage: Shortage, base: int, step: int) -> None:
        self.base, self.features, self._tiers = base, base + len(shortage.tiers), shortage.tiers
        self.prices = [tier.price // step for tier in shortage.tiers]
        """These count in steps, as does `ceiling`, the price of leaving everything uncut that may be."""
        self.ceiling = sum(price * tier.pieces for price, tier in zip(self.prices, shortage.tiers, strict=True))
        self.rows = [
            rows.count(("short", k), [base + k], 0, tier.pieces, self.prices[k])
            for k, tier in enumerate(shortage.tiers)
        ]
        self._by_size: dict[int, list[int]] = {}
        for k, tier in enumerate(shortage.tiers):
            self._by_size.setdefault(tier.size, []).append(base + k)

    def of(self, size: int) -> Sequence[int]:
        """Return the features of the shortages that count in a size's row."""
        return self._by_size.get(size, ())

    def cases(self) -> list[list[Decision]]:
        """Return the one root node, whose decisions limit each column to the pieces of its tier."""
        if not self._tiers:
            return [[]]
        columns = Batch.of([[(feature, 1)] for feature in range(self.base, self.features)], hashes(self.features))
        return [[Decision(columns.column(k), 0, tier.pieces) for k, tier in enumerate(self._tiers)]]

    def apart(self, columns: Iterable[tuple[Entries, int]]) -> tuple[list[tuple[Entries, int]], dict[int, int]]:
        """Return the columns that cut something, and by size the pieces that the others leave uncut."""
        cutting, short = [], dict[int, int]()
        for entries, times in columns:
            if (feature := entries[0][0]) < self.base:
                cutting.append((entries, times))
            else:
                size = self._tiers[feature - self.base].size
                short[size] = short.get(size, 0) + times
        return cutting, short
