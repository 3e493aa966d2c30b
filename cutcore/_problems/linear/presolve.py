"""Patterns that some best plan is sure to have (Martello and Toth's dominance, with a cap on waste)."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable

from ..supply import binary_split
from .model import Bars, Counts

_MOST_BITS = 1 << 15
"""Subset sums are bit sets. Beyond this room, only the rules that need none apply."""
_MOST_SHIFTS = 300_000
"""Of those bit sets, in all: about 0.1 s."""


class Presolve:
    """See `methods.PRESOLVE`."""

    def __init__(self, bars: Bars, waste: float) -> None:
        """Only plans that leave at most `waste` grains empty matter."""
        self._weights, self._room, self._waste = bars.weights, bars.stocks[0].capacity, waste
        self._left, self._keys = list(bars.least), [-weight for weight in bars.weights]
        self._sizes = {weight: size for size, weight in enumerate(bars.weights)}
        self.shifts = 0

    def patterns(self) -> Counter[Counts]:
        fixed, weights, left = Counter[Counts](), self._weights, self._left
        progress = True
        while progress and self._waste >= 0:
            progress = False
            for size, weight in enumerate(weights):
                while 3 * weight > self._room and left[size] and (pieces := self._pattern(size)):
                    times = min(left[i] // count for i, count in pieces.items())
                    for i, count in pieces.items():
                        left[i] -= count * times
                    self._waste -= times * (self._room - sum(weights[i] * count for i, count in pieces.items()))
                    fixed[tuple(sorted(pieces.items()))] += times
                    progress = True
        return fixed

    def _pattern(self, size: int) -> Counter[int] | None:
        """A pattern that may as well hold a piece of this size, if one is plain."""
        pieces, room = Counter([size]), self._room - self._weights[size]
        if self._close(pieces, room):
            return pieces
        if self._waste >= room or room > _MOST_BITS or self.shifts > _MOST_SHIFTS:
            return None
        if pair := self._exact_pair(pieces, room):  # whichever of the two is there, its mate can replace the rest
            return pieces + pair if self._needs(pieces, room, pair) else None
        sums = self._sums(pieces, room)
        for partner in range(bisect_left(self._keys, -room), len(self._keys)):
            if self._left[partner] > pieces[partner] and self._fills(sums, room - self._weights[partner]):
                if not self._needs(pieces, room, [partner]):
                    return None
                pieces[partner] += 1
                return pieces if self._close(pieces, room - self._weights[partner]) else None
        return None

    def _exact_pair(self, pieces: Counter[int], room: int) -> Counter[int] | None:
        """Two further pieces that fill the room."""
        for size in range(bisect_left(self._keys, -room), bisect_right(self._keys, -room / 2)):
            if self._left[size] and (mate := self._sizes.get(room - self._weights[size])) is not None:
                pair = Counter([size, mate])
                if all(self._left[i] >= pieces[i] + count for i, count in pair.items()):
                    return pair
        return None

    def _needs(self, pieces: Counter[int], room: int, sizes: Iterable[int]) -> bool:
        """Whether nothing fills the room well enough without one of these sizes."""
        return not self._fills(self._sums(pieces + Counter({i: self._left[i] for i in sizes}), room), room)

    def _fills(self, sums: int, room: int) -> bool:
        return bool((sums & (2 << room) - 1) >> max(0, room - int(self._waste)))

    def _close(self, pieces: Counter[int], room: int) -> bool:
        """Add the largest piece that fits, if whatever else fits could trade places with it."""
        weights, left, n = self._weights, self._left, len(self._weights)
        largest = next((i for i in range(bisect_left(self._keys, -room), n) if left[i] > pieces[i]), None)
        if largest is None:
            return True
        smallest = next(i for i in range(n - 1, -1, -1) if left[i] > pieces[i])
        if weights[largest] == room or 2 * weights[smallest] > room:
            pieces[largest] += 1
            return True
        return False

    def _sums(self, taken: Counter[int], room: int) -> int:
        """The subset sums within `room` of the pieces not taken, as bits."""
        sums, mask, first = 1, (2 << room) - 1, bisect_left(self._keys, -room)
        left = self._left.copy()
        for size, count in taken.items():
            left[size] -= count
        for weight, count in zip(self._weights[first:], left[first:], strict=True):
            if count == 1:
                sums |= sums << weight & mask
            elif count > 1:
                for lot in binary_split(min(count, room // weight)):
                    sums |= sums << weight * lot & mask
        self.shifts += len(self._keys) - first
        return sums
