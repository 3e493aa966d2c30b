"""Columns as sparse vectors of whole features. Each is known by a 64-bit linear hash, its key."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from .._kernels.arrays import Columns, Floats, Ints
from .._kernels.lp.sums import take_columns

Entries = Sequence[tuple[int, int]]


class Column(NamedTuple):
    """A single column."""

    key: int
    entries: Entries
    """These are (feature, amount) pairs, by rising feature."""


def hashes(features: int) -> Ints:
    """Return the multipliers behind column keys. They are odd, so that no difference in one feature can vanish."""
    return np.random.default_rng(0).integers(-(2**63), 2**63, features, np.int64) | 1


def spans(ptr: NDArray[np.integer], chosen: Ints) -> tuple[Ints, Ints]:
    """Return where the chosen vectors' entries stand in a compressed array, and how many each vector has."""
    begin = ptr[chosen].astype(np.int64)
    sizes = ptr[chosen + 1] - begin
    ends = sizes.cumsum()
    return (begin - ends + sizes).repeat(sizes) + np.arange(ends[-1] if len(ends) else 0), sizes


class Batch(NamedTuple):
    """Columns in compressed form. Column j has the entries from ptr[j] to ptr[j + 1], and at least one."""

    ptr: Ints
    features: Ints
    values: Ints
    keys: Ints

    @classmethod
    def of(cls, columns: Iterable[Entries], multipliers: Ints) -> Self:
        """Compress these columns, and work out their keys from the `hashes`."""
        listed = list(columns)
        flat = np.array([entry for entries in listed for entry in entries], np.int64).reshape(-1, 2)
        ptr = np.array([0, *map(len, listed)], np.int64).cumsum()
        features, values = flat[:, 0].copy(), flat[:, 1].copy()
        return cls(ptr, features, values, np.add.reduceat(multipliers[features] * values, ptr[:-1]))

    def for_kernel(self) -> Columns:
        return Columns(*self)

    def take(self, chosen: Ints) -> "Batch":
        """Return the chosen columns, in that order."""
        return Batch(*take_columns(self.for_kernel(), chosen))

    def join(self, other: "Batch") -> "Batch":
        """Return these columns, followed by the others."""
        return Batch(
            np.concatenate([self.ptr, other.ptr[1:] + self.ptr[-1]]),
            np.concatenate([self.features, other.features]),
            np.concatenate([self.values, other.values]),
            np.concatenate([self.keys, other.keys]),
        )

    def dot(self, by_feature: Floats) -> Floats:
        """Return each column's sum of amount times the feature's number."""
        return np.add.reduceat(by_feature[self.features] * self.values, self.ptr[:-1])

    def owners(self) -> Ints:
        """Return the column of each entry."""
        return np.arange(len(self.keys)).repeat(self.ptr[1:] - self.ptr[:-1])

    def totals(self, x: Floats, features: int) -> Floats:
        """Return the sum of each feature, if the columns have the values x."""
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
