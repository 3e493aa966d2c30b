"""Fix patterns that some best plan is sure to have, by Martello and Toth's dominance and a cap on waste.

Take a piece of more than a third of the capacity. A set of partners dominates if whatever else a plan puts beside that
piece could trade places with them. The cap on waste rules out the fillings that leave too much free, which often leaves
only one choice. The argument needs one kind of stock, and no rule but its capacity: see `methods.PRESOLVE`.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from ..supply import binary_split
from .model import Bars, Counts


@dataclass(frozen=True)
class PresolveTuning:
    """How much presolve spends on subset sums, which it keeps as bit sets. More fix more patterns, and take longer."""

    most_bits: int = 2**15
    """With more capacity free than this, only the tests that need no subset sums apply."""
    most_shifts: int = 300_000
    """The same holds once the bit sets have been shifted so often in all, which takes about 0.1 s."""


TUNING = PresolveTuning()


class Presolve:
    """Fixes dominant patterns one after another, each among the pieces that the earlier ones have left."""

    def __init__(self, bars: Bars, waste: float) -> None:
        """Only the plans that leave at most `waste` of their capacity free matter."""
        self._weights, self._capacity, self._waste = bars.weights, bars.stocks[0].capacity, waste
        self._left, self._keys = list(bars.least), [-weight for weight in bars.weights]
        self._sizes = {weight: size for size, weight in enumerate(bars.weights)}
        self.shifts = 0
        """This counts the work on subset sums."""

    def patterns(self) -> Counter[Counts]:
        """Return the dominant patterns, and how often each is cut."""
        fixed, weights, left = Counter[Counts](), self._weights, self._left
        progress = True
        while progress and self._waste >= 0:
            progress = False
            for size, weight in enumerate(weights):
                while 3 * weight > self._capacity and left[size] and (pieces := self._pattern(size)):
                    times = min(left[i] // count for i, count in pieces.items())
                    for i, count in pieces.items():
                        left[i] -= count * times
                    self._waste -= times * (self._capacity - sum(weights[i] * count for i, count in pieces.items()))
                    fixed[tuple(sorted(pieces.items()))] += times
                    progress = True
        return fixed

    def _pattern(self, size: int) -> Counter[int] | None:
        """Return a dominant pattern for a piece of this size, if one is found."""
        pieces, free = Counter([size]), self._capacity - self._weights[size]
        if self._close(pieces, free):
            return pieces
        if self._waste >= free or free > TUNING.most_bits or self.shifts > TUNING.most_shifts:
            return None
        if pair := self._exact_pair(pieces, free):  # whichever of the two is there, its mate can replace the rest
            return pieces + pair if self._needs(pieces, free, pair) else None
        sums = self._sums(pieces, free)
        for partner in range(bisect_left(self._keys, -free), len(self._keys)):
            if self._left[partner] > pieces[partner] and self._fills(sums, free - self._weights[partner]):
                if not self._needs(pieces, free, [partner]):
                    return None
                pieces[partner] += 1
                return pieces if self._close(pieces, free - self._weights[partner]) else None
        return None

    def _exact_pair(self, pieces: Counter[int], free: int) -> Counter[int] | None:
        """Return two further pieces that fill the free capacity exactly."""
        for size in range(bisect_left(self._keys, -free), bisect_right(self._keys, -free / 2)):
            if self._left[size] and (mate := self._sizes.get(free - self._weights[size])) is not None:
                pair = Counter([size, mate])
                if all(self._left[i] >= pieces[i] + count for i, count in pair.items()):
                    return pair
        return None

    def _needs(self, pieces: Counter[int], free: int, sizes: Iterable[int]) -> bool:
        """Return whether every filling of the free capacity within the cap on waste has one of these sizes."""
        return not self._fills(self._sums(pieces + Counter({i: self._left[i] for i in sizes}), free), free)

    def _fills(self, sums: int, free: int) -> bool:
        """Return whether one of these subset sums fills the free capacity within the cap on waste."""
        fitting = sums & (2 << free) - 1
        return bool(fitting >> max(0, free - int(self._waste)))

    def _close(self, pieces: Counter[int], free: int) -> bool:
        """Add the largest piece that fits, if whatever else fits could trade places with it. Returns whether so."""
        weights, left, n = self._weights, self._left, len(self._weights)
        largest = next((i for i in range(bisect_left(self._keys, -free), n) if left[i] > pieces[i]), None)
        if largest is None:
            return True
        smallest = next(i for i in range(n - 1, -1, -1) if left[i] > pieces[i])
        if weights[largest] == free or 2 * weights[smallest] > free:
            pieces[largest] += 1
            return True
        return False

    def _sums(self, taken: Counter[int], free: int) -> int:
        """Return the subset sums up to `free` of the pieces that are not taken, as the bits of an integer."""
        sums, mask, first = 1, (2 << free) - 1, bisect_left(self._keys, -free)
        left = self._left.copy()
        for size, count in taken.items():
            left[size] -= count
        for weight, count in zip(self._weights[first:], left[first:], strict=True):
            if count == 1:
                sums |= sums << weight & mask
            elif count > 1:
                for part in binary_split(min(count, free // weight)):
                    sums |= sums << weight * part & mask
        self.shifts += len(self._keys) - first
        return sums
