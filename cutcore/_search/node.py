"""Nodes of the tree, and LP solutions."""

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


class Decision(NamedTuple):
    """A row's activity, or a column's value, lies within these limits."""

    target: Row | Column
    low: float
    high: float


class Basis(NamedTuple):
    """What is basic, by names that outlast changes to the LP."""

    columns: Ints
    """Keys."""
    own: Ints
    """The rows' own variables, numbered as if the rows were `rows`."""
    rows: Sequence[Row]


@dataclass(slots=True, eq=False)
class Node:
    parent: "Node | None" = None
    decisions: Sequence[Decision] = ()
    bound: float = -math.inf
    """Valid for every solution in the node that beats the best one known, in steps of the objective."""
    depth: int = 0
    cuts: Sequence[Decision] = ()
    """The local cuts in force."""
    basis: "Basis | None" = None
    """Its own LP's last basis, or its parent's."""

    def child(self, *decisions: Decision) -> "Node":
        return Node(self, decisions, self.bound, self.depth + 1, self.cuts, self.basis)

    def path(self) -> Iterator[Decision]:
        yield from self.cuts
        node: Node | None = self
        while node is not None:
            yield from node.decisions
            node = node.parent


def is_fractional(value: float) -> bool:
    return abs(value - round(value)) > WHOLE + 1e-13 * abs(value)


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
        """Each feature, summed over the solution."""
        return self.columns.totals(self.x, self.features)

    @cached_property
    def fractional(self) -> Ints:
        return np.flatnonzero(np.abs(self.x - self.x.round()) > WHOLE + 1e-13 * self.x)

    @cached_property
    def floor(self) -> Floats:
        return np.floor(self.x + WHOLE + 1e-13 * self.x)

    @cached_property
    def entries(self) -> list[Entries]:
        return self.columns.entries()

    def whole_part(self) -> list[tuple[Entries, int]]:
        """The columns and their values, rounded down."""
        return [(entries, int(n)) for entries, n in zip(self.entries, self.floor.tolist(), strict=True) if n]

    def dense(self, chosen: Ints | None = None) -> Floats:
        """Features by columns."""
        columns = self.columns if chosen is None else self.columns.take(chosen)
        matrix = np.zeros((self.features, len(columns.keys)))
        matrix[columns.features, columns.owners()] = columns.values
        return matrix
