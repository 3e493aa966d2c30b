"""An order as `repacking` sees it, be it of bars or of sheets."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ..._kernels.fits import NO_LIMIT
from ..._plan import Pattern, Plan
from ..layouts import Layouts, Shape, made_by

NO_OFFCUT = 2**62
"""A length that no leftover reaches."""
_PLACE = 2**128
"""Above any count, so that the parts of a rank do not run into each other."""


@dataclass(frozen=True, kw_only=True)
class RepackOrder:
    """Sizes are in millionths, with a kerf. A bar and its pieces are 1 wide."""

    sides: Sequence[tuple[int, int]]
    turns: Sequence[bool]
    tiers: Sequence[Sequence[tuple[int, int | None]]]
    """By item: numbers of pieces, each with the price of leaving one out or None; the most wanted first."""
    capacities: Sequence[tuple[int, int]]
    prices: Sequence[int]
    available: Sequence[int]
    min_used: Sequence[int]
    step: int
    kerf: int
    kerf_across: int
    offcut: tuple[int, int]
    """The least longer and shorter side."""
    lay_out: Callable[[Layouts], Iterable[Pattern]]
    read: Callable[[Plan], Layouts]
    stages: int = 2
    exact: bool = False
    axes: Sequence[int] = (0,)
    max_pieces: int = NO_LIMIT
    max_sizes: int = NO_LIMIT
    min_stocks: int = 0
    max_stocks: int = NO_LIMIT
    counts_layouts: bool = False
    """The objective is the number of different layouts."""
    setup_price: int = 0

    def shape(self, item: int, axis: int, rotated: bool) -> Shape:
        sides, along = self.sides[item], axis ^ rotated
        return Shape(sides[1 - along], sides[along], item, rotated)

    def money(self, solution: Layouts) -> int | None:
        """What a solution costs, up to a constant. None if it passes a limit on the pieces or the stocks."""
        used, money = [0] * len(self.capacities), self.setup_price * len(solution)
        for layout, times in solution.items():
            used[layout.stock] += times
        if any(map(int.__gt__, used, self.available)) or not self.min_stocks <= sum(used) <= self.max_stocks:
            return None
        for made, tiers in zip(made_by(solution, len(self.sides)), self.tiers, strict=True):
            for pieces, price in tiers:
                if made < pieces:
                    if price is None:
                        return None
                    money += price * (pieces - made)
                made = max(0, made - pieces)
            if made:
                return None
        return money + sum(map(int.__mul__, used, self.prices))

    def rank(self, solution: Layouts) -> int:
        """Lower is better: the most in offcuts, then the fewest offcuts, third cuts and layouts."""
        kept = offcuts = thirds = 0
        for (stock, axis, strips), times in solution.items():
            length, free = self.capacities[stock][axis], self.capacities[stock][1 - axis]
            gaps = []
            for strip, copies in strips:
                gaps.append((length - sum([block.length * n for block, n in strip]), strip[0][0].height, copies))
                free -= strip[0][0].height * copies
                thirds += times * copies * sum([n * (sum([k for _, k in block.shapes]) - 1) for block, n in strip])
            for a, b, copies in [*gaps, (length, free, 1)]:
                a, b = a - self.kerf, b - self.kerf_across
                if max(a, b) >= self.offcut[0] and min(a, b) >= self.offcut[1]:
                    kept, offcuts = kept + a * b * copies * times, offcuts + copies * times
        return ((-kept * _PLACE + offcuts) * _PLACE + thirds) * _PLACE + len(solution)
