"""The one statement of what a sheet may hold: where its usable area lies, and which blocks and strips fit into it.

What a strip may hold, and how high it counts, is stated in `_kernels.sheets.strips`. Sizes are in millionths.
"""

from collections.abc import Iterable
from typing import NamedTuple

from ..._kernels.sheets.strips import GuillotineRules, strip_fits
from ..._order import SheetStock, usable_span
from ..allot import Member
from ..layouts import Block, Strip, height_of


class UsableArea(NamedTuple):
    """The part of a sheet that its trims leave. Each pair has the value along the length, then that along the width."""

    origin: tuple[int, int]
    """The first piece lies so far from the sheet's corner."""
    capacities: tuple[int, int]
    """Each includes one kerf, since none is lost after the last piece."""


def usable_area(stock: SheetStock, kerf: int) -> UsableArea:
    """Return what the trims leave of a stock."""
    (start, end), (width_start, width_end) = usable_span(stock, 0), usable_span(stock, 1)
    return UsableArea((start, width_start), (end - start + kerf, width_end - width_start + kerf))


class PanelStock(NamedTuple):
    """The stocks of an order that have the same capacities and price. Their trims and machines may differ."""

    capacities: tuple[int, int]
    price: int
    available: int
    members: list[Member]

    @property
    def area(self) -> int:
        """The most area that a sheet's pieces can have, with their kerfs."""
        return self.capacities[0] * self.capacities[1]


class OrientedStock(NamedTuple):
    """A stock whose strips run along its length (axis 0) or along its width (axis 1)."""

    stock: int
    axis: int
    length: int
    """The blocks of a strip may add up to this length."""
    capacity: int
    """The strips may add up to this height."""
    rules: GuillotineRules

    def holds(self, block: Block) -> bool:
        """Return whether a strip of this block alone may be cut from the sheet."""
        return block.length <= self.length and strip_fits(self.rules, block.height, self.capacity)

    def free_height(self, strips: Iterable[tuple[Strip, int]]) -> int:
        """Return the height that these strips leave, which is negative if they do not fit."""
        return self.capacity - sum([height_of(self.rules, strip) * copies for strip, copies in strips])


def largest(sheets: Iterable[OrientedStock]) -> OrientedStock:
    """Return a sheet with the longest strips and the most height of these. It holds whatever one of them does."""
    first, *others = sheets
    length = max([first.length, *(sheet.length for sheet in others)])
    return first._replace(length=length, capacity=max([first.capacity, *(sheet.capacity for sheet in others)]))
