"""What it costs to leave pieces uncut."""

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
    """Within a size, the cheapest pieces stay uncut first."""

    def __init__(self, groups: Sequence[Sequence[Member]]) -> None:
        self.wanted = [sum([member.least for member in group]) for group in groups]
        self.required = self.wanted.copy()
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
        return sum([self._cost_of(size, made[size]) for size in self.by_size])

    def _cost_of(self, size: int, made: int) -> int:
        cost, short = 0, max(0, self.wanted[size] - made)
        for _, price, pieces in self.by_size.get(size, ()):
            cost, short = cost + price * min(short, pieces), max(0, short - pieces)
        return cost

    def cover(
        self, need: int, stocks: Iterable[tuple[int, int, int]], extents: Sequence[int], fits: Callable[[int], bool]
    ) -> Fraction:
        """A bound by material: see `cheapest_cover`. `need` is of the required pieces, and the stocks must hold it."""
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
        """The solution less the stocks that cost more than leaving their pieces uncut, but with the `fewest` still."""
        kept, made, spare = dict(solution), Counter[int](), sum(solution.values()) - fewest
        for pattern, times in solution.items():
            for size, count in pieces_of(pattern):
                made[size] += count * times
        for pattern, times in reversed(list(solution.items())):
            pieces = list(pieces_of(pattern))
            low, high = 0, max(0, min(times, spare, *[(made[size] - self.required[size]) // n for size, n in pieces]))
            while low < high:  # each further stock that goes saves no more than the one before
                middle = (low + high + 1) // 2
                loss = sum(
                    self._cost_of(size, made[size] - n * middle) - self._cost_of(size, made[size] - n * (middle - 1))
                    for size, n in pieces
                )
                low, high = (middle, high) if loss < price_of(pattern) else (low, middle - 1)
            for size, count in pieces:
                made[size] -= count * low
            kept[pattern], spare = times - low, spare - low
        return {pattern: times for pattern, times in kept.items() if times}
