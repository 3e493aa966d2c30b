"""An order as repacking sees it, be it of bars or of sheets, and the exact cost and rank of its plans."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ..._kernels.fits import NO_LIMIT, PatternRules
from ..._kernels.sheets.strips import GuillotineRules
from ..._plan import Pattern, Plan
from ..layouts import Layouts, StripLayout, height_of, length_of, made_by
from ..shortage import Shortage

NO_OFFCUT = 2**62
"""No leftover reaches this length."""
_RANK_BASE = 2**128
"""This exceeds every count, so that the parts of a rank do not run into each other."""

Tiers = list[tuple[int, int | None]]
"""These are an item's numbers of pieces, the most wanted first. Each has the price of leaving one uncut, or None."""


def tiers_of(shortage: Shortage, item: int, surplus: int = 0, reward: int = 0) -> Tiers:
    """Return an item's tiers. The last is so many pieces beyond its quantity, each of which earns the reward."""
    optional = [(tier.pieces, tier.price) for tier in reversed(shortage.by_size.get(item, ()))]
    tiers: Tiers = [(shortage.required[item], None), *optional, (surplus, reward)]
    return [(pieces, price) for pieces, price in tiers if pieces]


@dataclass(frozen=True, kw_only=True)
class RepackOrder:
    """Sizes are in millionths, and include a kerf. A bar and its pieces have a width of 1."""

    sides: Sequence[tuple[int, int]]
    """This and the next two fields go by item."""
    turns: Sequence[bool]
    tiers: Sequence[Tiers]
    capacities: Sequence[tuple[int, int]]
    """This and the next two fields go by stock."""
    prices: Sequence[int]
    available: Sequence[int]
    step: int
    """Every price is a multiple of this."""
    kerf: int
    kerf_across: int
    offcut: tuple[int, int]
    """An offcut has at least this longer and this shorter side."""
    lay_out: Callable[[Layouts], Iterable[Pattern]]
    read: Callable[[Plan], Layouts]
    strip_rules: GuillotineRules
    axes: Sequence[int] = (0,)
    bar_rules: Sequence[PatternRules] = ()
    """For bars, this has the rules of each stock, and `weights` has each item's weight under them."""
    weights: Sequence[int] = ()
    min_stocks: int = 0
    max_stocks: int = NO_LIMIT
    counts_layouts: bool = False
    """Whether the objective is the number of different layouts."""
    setup_price: int = 0

    @property
    def required_pieces(self) -> int:
        """The number of pieces that every plan must cut."""
        return sum(pieces for tiers in self.tiers for pieces, price in tiers if price is None)

    def cost(self, solution: Layouts) -> int | None:
        """Return a solution's cost, up to a constant, or None if it breaks a limit on the pieces or the stocks."""
        used, cost = [0] * len(self.capacities), self.setup_price * len(solution)
        for layout, times in solution.items():
            used[layout.stock] += times
        if any(map(int.__gt__, used, self.available)) or not self.min_stocks <= sum(used) <= self.max_stocks:
            return None
        for made, tiers in zip(made_by(solution, len(self.sides)), self.tiers, strict=True):
            for pieces, price in tiers:
                if made < pieces:
                    if price is None:
                        return None
                    cost += price * (pieces - made)
                made = max(0, made - pieces)
            if made:
                return None
        return cost + sum(map(int.__mul__, used, self.prices))

    def rank(self, solution: Layouts) -> int:
        """Return a number that is least for the most area in offcuts, then the fewest offcuts, third cuts, layouts."""
        area = offcuts = third_cuts = 0
        for layout, times in solution.items():
            for length, height, copies in self._gaps(layout):
                if max(length, height) >= self.offcut[0] and min(length, height) >= self.offcut[1]:
                    area += length * height * copies * times
                    offcuts += copies * times
            for strip, copies in layout.strips:
                in_strip = sum([count * (sum([n for _, n in block.shapes]) - 1) for block, count in strip])
                third_cuts += in_strip * copies * times
        return ((-area * _RANK_BASE + offcuts) * _RANK_BASE + third_cuts) * _RANK_BASE + len(solution)

    def _gaps(self, layout: StripLayout) -> Iterator[tuple[int, int, int]]:
        """Yield the net length, net height and count of what is left at each strip's end, and beyond the strips."""
        capacities = self.capacities[layout.stock]
        length, free = capacities[layout.axis] - self.kerf, capacities[1 - layout.axis]
        for strip, copies in layout.strips:
            height = height_of(self.strip_rules, strip)
            yield length - length_of(strip), height - self.kerf_across, copies
            free -= height * copies
        yield length, free - self.kerf_across, 1
