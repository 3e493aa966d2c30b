"""Columns: sparse vectors of whole features, known by a 64-bit linear hash."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._kernels.arrays import Columns, Floats, Ints

Entries = Sequence[tuple[int, int]]


class Column(NamedTuple):
    key: int
    entries: Entries
    """(feature, amount) pairs, by rising feature."""


def hashes(features: int) -> Ints:
    """The multipliers behind column keys. Odd, so that no difference in one feature can vanish."""
    return np.random.default_rng(0).integers(-(2**63), 2**63, features, np.int64) | 1


def spans(ptr: NDArray[np.integer], chosen: Ints) -> tuple[Ints, Ints]:
    """Where the chosen vectors' entries stand in a compressed array, and how many each has."""
    begin = ptr[chosen].astype(np.int64)
    sizes = ptr[chosen + 1] - begin
    ends = sizes.cumsum()
    return (begin - ends + sizes).repeat(sizes) + np.arange(ends[-1] if len(ends) else 0), sizes


class Batch(NamedTuple):
    """Columns in compressed form. None is empty."""

    ptr: Ints
    features: Ints
    values: Ints
    keys: Ints

    @classmethod
    def of(cls, columns: Iterable[Entries], multipliers: Ints) -> Self:
        listed = list(columns)
        flat = np.array([entry for entries in listed for entry in entries], np.int64).reshape(-1, 2)
        ptr = np.array([0, *map(len, listed)], np.int64).cumsum()
        features, values = flat[:, 0].copy(), flat[:, 1].copy()
        return cls(ptr, features, values, np.add.reduceat(multipliers[features] * values, ptr[:-1]))

    def for_kernel(self) -> Columns:
        return Columns(*self)

    def take(self, chosen: Ints) -> "Batch":
        at, sizes = spans(self.ptr, chosen)
        return Batch(np.concatenate([[0], sizes.cumsum()]), self.features[at], self.values[at], self.keys[chosen])

    def join(self, other: "Batch") -> "Batch":
        return Batch(
            np.concatenate([self.ptr, other.ptr[1:] + self.ptr[-1]]),
            np.concatenate([self.features, other.features]),
            np.concatenate([self.values, other.values]),
            np.concatenate([self.keys, other.keys]),
        )

    def dot(self, by_feature: Floats) -> Floats:
        return np.add.reduceat(by_feature[self.features] * self.values, self.ptr[:-1])

    def owners(self) -> Ints:
        """The column of each entry."""
        return np.arange(len(self.keys)).repeat(self.ptr[1:] - self.ptr[:-1])

    def totals(self, x: Floats, features: int) -> Floats:
        return np.asarray(np.bincount(self.features, self.values * x[self.owners()], features), float)

    def column(self, j: int) -> Column:
        span = slice(self.ptr[j], self.ptr[j + 1])
        return Column(
            int(self.keys[j]),
            tuple(zip(self.features[span].tolist(), self.values[span].tolist(), strict=True)),
        )

    def entries(self) -> list[Entries]:
        pairs, ptr = tuple(zip(self.features.tolist(), self.values.tolist(), strict=True)), self.ptr.tolist()
        return [pairs[ptr[j] : ptr[j + 1]] for j in range(len(self.keys))]
