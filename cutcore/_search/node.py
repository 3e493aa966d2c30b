"""The nodes of the tree, and the solutions of their LPs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._kernels.arrays import Floats, Ints
from .columns import Batch, Column, Entries
from .rows import Row

WHOLE = 1e-6
"""A value this close to a whole number counts as one. Only the choice of branches rests on it."""
_RELATIVE_ERROR = 1e-13
"""A large value may be this share of itself further off."""


class Decision(NamedTuple):
    """A limit on a row's activity, or on a column's value."""

    target: Row | Column
    low: float
    high: float


class Basis(NamedTuple):
    """An LP's basic variables, under names that outlast changes to the LP."""

    columns: Ints
    """These are the keys of the basic columns."""
    own: Ints
    """These are the rows' own basic variables, numbered as if the rows were `rows`."""
    rows: Sequence[Row]


@dataclass(slots=True, eq=False)
class Node:
    """The solutions that keep this node's decisions, and those of its ancestors."""

    parent: "Node | None" = None
    decisions: Sequence[Decision] = ()
    bound: float = -math.inf
    """No solution in the node that beats the incumbent is below this, in steps of the objective."""
    depth: int = 0
    cuts: Sequence[Decision] = ()
    """These local cuts are in force."""
    basis: "Basis | None" = None
    """This is its own LP's last basis, or its parent's."""

    def child(self, *decisions: Decision) -> "Node":
        return Node(self, decisions, self.bound, self.depth + 1, self.cuts, self.basis)

    def path(self) -> Iterator[Decision]:
        """Yield every limit that holds in this node."""
        yield from self.cuts
        node: Node | None = self
        while node is not None:
            yield from node.decisions
            node = node.parent


def is_fractional(value: float) -> bool:
    return abs(value - round(value)) > WHOLE + _RELATIVE_ERROR * abs(value)


@dataclass(eq=False)
class Point:
    """An LP solution: the columns in use, their values, and their lower limits."""

    columns: Batch
    x: Floats
    lower: Floats
    value: float
    features: int

    @cached_property
    def totals(self) -> Floats:
        """This has each feature, summed over the solution."""
        return self.columns.totals(self.x, self.features)

    @cached_property
    def fractional(self) -> Ints:
        """These are the places of the columns whose values are not whole."""
        return np.flatnonzero(np.abs(self.x - self.x.round()) > WHOLE + _RELATIVE_ERROR * self.x)

    @cached_property
    def floor(self) -> Floats:
        return np.floor(self.x + WHOLE + _RELATIVE_ERROR * self.x)

    @cached_property
    def entries(self) -> list[Entries]:
        return self.columns.entries()

    def whole_part(self) -> list[tuple[Entries, int]]:
        """Return the columns with their values rounded down, and without those that come to 0."""
        return [(entries, int(n)) for entries, n in zip(self.entries, self.floor.tolist(), strict=True) if n]

    def dense(self) -> Floats:
        """Return the columns as a matrix with a row for each feature."""
        matrix = np.zeros((self.features, len(self.x)))
        matrix[self.columns.features, self.columns.owners()] = self.columns.values
        return matrix
