"""The places where a bar's pieces end, kept so that their cost does not grow with the number of pieces."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import chain
from typing import Any

_LISTED = 100
"""Up to so many places are held one by one, which is quicker for the few of an ordinary bar."""


class _KnifeSeries(Set[int]):
    """Places as evenly spaced series, each of which begins after the one before has ended."""

    def __init__(self, series: Sequence[range]) -> None:
        self.series = series

    def __len__(self) -> int:
        return sum(map(len, self.series))

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(self.series)

    def __contains__(self, place: object) -> bool:
        after = bisect_right(self.series, place, key=lambda series: series.start) if isinstance(place, int) else 0
        return after > 0 and place in self.series[after - 1]

    def __eq__(self, other: object) -> bool:
        return self is other or super().__eq__(other)

    @classmethod
    def _from_iterable(cls, places: Iterable[Any]) -> frozenset[Any]:
        """The operators of a set build their results through this."""
        return frozenset(places)


def knives_at(series: Sequence[range]) -> Set[int]:
    """Return the places of these series, which follow each other along a bar."""
    return frozenset(chain.from_iterable(series)) if sum(map(len, series)) <= _LISTED else _KnifeSeries(series)


def count_moved(knives: Set[int], before: Set[int]) -> int:
    """Count the knives that stand where none did before."""
    if type(knives) is not _KnifeSeries:  # `isinstance` is slow on an abstract base
        return len(knives - before) if type(before) is frozenset else sum(place not in before for place in knives)
    if type(before) is _KnifeSeries:
        return len(knives) - _count_shared(knives.series, before.series)
    return len(knives) - sum(place in knives for place in before)


def _count_shared(first: Sequence[range], second: Sequence[range]) -> int:
    shared = i = j = 0
    while i < len(first) and j < len(second):
        shared += _count_in_both(first[i], second[j])
        i, j = (i + 1, j) if first[i][-1] <= second[j][-1] else (i, j + 1)
    return shared


def _count_in_both(first: range, second: range) -> int:
    """Count the numbers that two series share, by the Chinese remainder theorem."""
    low, high, divisor = max(first.start, second.start), min(first[-1], second[-1]), math.gcd(first.step, second.step)
    apart, rest = divmod(second.start - first.start, divisor)
    if low > high or rest:
        return 0
    modulus = second.step // divisor
    common = first.start + first.step * (apart * pow(first.step // divisor, -1, modulus) % modulus)
    period = first.step * modulus
    return (high - common) // period - (low - 1 - common) // period
