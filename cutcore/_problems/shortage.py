"""What it costs to leave pieces uncut.

The items of one size may have different shortage costs, and the cheapest stay uncut first. So the cost of a size is
convex and piecewise linear in its missing pieces, with a tier for each price.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from .allot import Member
from .supply import cheapest_cover

P = TypeVar("P")


class Tier(NamedTuple):
    """So many pieces of a merged size may stay uncut, each at this price."""

    size: int
    price: int
    pieces: int


class Shortage:
    """The tiers of an order whose items are merged into these groups, one for each size."""

    def __init__(self, groups: Sequence[Sequence[Member]]) -> None:
        self.wanted = [sum([member.least for member in group]) for group in groups]
        """So many pieces of each size are ordered."""
        self.required = self.wanted.copy()
        """So many of those must be cut."""
        self.by_size: dict[int, list[Tier]] = {}
        for size, group in enumerate(groups):
            if optional := [member for member in group if member.shortage is not None and member.least]:
                counts = Counter[int]()
                for member in optional:
                    counts[member.shortage or 0] += member.least
                self.by_size[size] = [Tier(size, price, n) for price, n in sorted(counts.items())]
                self.required[size] -= counts.total()
        self.tiers = [tier for tiers in self.by_size.values() for tier in tiers]

    def cost(self, made: Sequence[int]) -> int:
        """Return the cost of the shortages, if so many pieces of each size are cut."""
        return sum([self._cost_of(size, made[size]) for size in self.by_size])

    def _cost_of(self, size: int, made: int) -> int:
        cost, short = 0, max(0, self.wanted[size] - made)
        for _, price, pieces in self.by_size.get(size, ()):
            cost, short = cost + price * min(short, pieces), max(0, short - pieces)
        return cost

    def cover(
        self, need: int, stocks: Iterable[tuple[int, int, int]], extents: Sequence[int], fits: Callable[[int], bool]
    ) -> Fraction:
        """Return a bound by material on the cost of stocks and shortages, with each tier as one more stock.

        `need` is the material of the required pieces, which the stocks of `cheapest_cover` must hold. `extents` has
        the material of one piece of each size, and `fits` says whether any stock holds it.
        """
        open_tiers = [(extents[size], price, pieces) for size, price, pieces in self.tiers if fits(size)]
        cost = cheapest_cover(need + sum(extent * n for extent, _, n in open_tiers), [*stocks, *open_tiers])
        assert cost is not None
        return cost + sum(price * pieces for size, price, pieces in self.tiers if not fits(size))

    def drop_losses(
        self,
        solution: Mapping[P, int],
        pieces_of: Callable[[P], Iterable[tuple[int, int]]],
        price_of: Callable[[P], int],
        fewest: int = 0,
    ) -> dict[P, int]:
        """Return the solution less the stocks that cost more than leaving their pieces uncut. The `fewest` stay."""
        kept, made, spare = dict(solution), Counter[int](), sum(solution.values()) - fewest
        for pattern, times in solution.items():
            for size, count in pieces_of(pattern):
                made[size] += count * times
        for pattern, times in reversed(list(solution.items())):
            pieces = list(pieces_of(pattern))
            optional = [(made[size] - self.required[size]) // count for size, count in pieces]
            dropped = self._unprofitable(pieces, price_of(pattern), made, min(times, spare, *optional))
            for size, count in pieces:
                made[size] -= count * dropped
            kept[pattern], spare = times - dropped, spare - dropped
        return {pattern: times for pattern, times in kept.items() if times}

    def _unprofitable(self, pieces: list[tuple[int, int]], price: int, made: Mapping[int, int], most: int) -> int:
        """Return how many stocks with these pieces, up to `most`, each cost more than the shortage that they avoid."""

        def shortage_without(stocks: int) -> int:
            return sum([self._cost_of(size, made[size] - count * stocks) for size, count in pieces])

        def pays(nth: int) -> bool:
            return shortage_without(nth) - shortage_without(nth - 1) >= price

        return bisect_left(range(1, most + 1), True, key=pays)  # by convexity, once one pays all further ones do
