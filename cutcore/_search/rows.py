"""Rows of the master: constraints, counts to branch on, and cuts. `_kernels.rows` defines their functions."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._kernels import rows as kernel
from .._kernels.arrays import Ints

INF = math.inf
_ROW = 5
"""In a table, a term's own fields are followed by its row."""


class Term(NamedTuple):
    """weight * min(feature, cap). `upper` and `lower` are the feature's slopes in the row's linear estimates."""

    feature: int
    weight: float
    cap: float
    upper: float
    lower: float


@dataclass(slots=True, eq=False)
class Row:
    """A whole-valued function of a column, summed over a solution. Rows with equal keys are the same row."""

    key: Hashable
    terms: Sequence[Term]
    low: float = -INF
    high: float = INF
    """Limits that hold everywhere; a node may narrow them."""
    price: int = 0
    """The objective is the sum of price * activity over the problem's own rows."""
    soft: bool = False
    """The LP need not enforce `high`, because the problem can repair a solution that passes it."""
    scale: float = 1.0
    """A power of two that brings the coefficients near 1."""
    kind: int = kernel.LINEAR
    p: float = 1.0
    q: float = 0.0
    monotone: bool = False
    """More pieces never lower the coefficient, and the lower estimate is 0."""
    packing: bool = False
    """Linear without negative weights, so that `high` limits each feature."""
    constants: tuple[float, float] = (0.0, 0.0)
    """Of the upper and the lower estimate."""
    parents: Sequence[tuple["Row", float]] = ()
    column: int = 0


def scale_for(magnitude: float) -> float:
    return 2.0 ** -math.floor(math.log2(max(magnitude, 1)))


def linear(
    key: Hashable,
    weights: Iterable[tuple[int, float]],
    low: float = -INF,
    high: float = INF,
    price: int = 0,
    soft: bool = False,
) -> Row:
    """A weighted sum of features."""
    terms = [Term(feature, weight, INF, weight, weight) for feature, weight in weights]
    scale = scale_for(max([abs(term.weight) for term in terms], default=1))
    return Row(key, terms, low, high, price, soft, scale, packing=all(term.weight >= 0 for term in terms))


def count(
    key: Hashable,
    features: Iterable[int],
    low: float = -INF,
    high: float = INF,
    price: int = 0,
    soft: bool = False,
) -> Row:
    """A plain sum of features."""
    return Row(key, [Term(feature, 1, INF, 1, 1) for feature in features], low, high, price, soft, packing=True)


def holding(key: Hashable, least: Sequence[tuple[int, int]]) -> Row:
    """The number of columns that have at least so much of each of these features."""
    total = sum(amount for _, amount in least)
    terms = [Term(feature, 1, amount, 1 / total, 0) for feature, amount in least]
    return Row(key, terms, kind=kernel.STEP, p=total, monotone=True)


class RowTable:
    """Rows as the arrays that kernels read."""

    def __init__(self, features: int) -> None:
        self.rows: list[Row] = []
        self.index: dict[Hashable, int] = {}
        self._features = features
        self._terms = np.empty((0, 6))
        self._facts = np.empty((0, 6), np.int64)
        self._numbers = np.empty((0, 5))
        self._compile()

    def extend(self, rows: Iterable[Row]) -> None:
        """Add the rows that are new, after their parents."""
        before = len(self.rows)
        self.rows = self.rows.copy()  # saved bases refer to the old list
        for row in rows:
            self._enter(row)
        if new := self.rows[before:]:
            terms = [(*term, place) for place, row in enumerate(new, before) for term in row.terms]
            facts = [(row.kind, row.monotone, row.packing, row.column, 0, 0) for row in new]
            numbers = [(row.p, row.q, *row.constants, row.scale) for row in new]
            self._terms = np.concatenate([self._terms, np.array(terms, float).reshape(-1, 6)])
            self._terms = self._terms[self._terms[:, 0].argsort(kind="stable")]
            self._facts = np.concatenate([self._facts, np.array(facts, np.int64)])
            self._numbers = np.concatenate([self._numbers, numbers])
            self._compile()

    def keep(self, kept: Ints) -> None:
        """Drop all other rows. Parents must stay with their children."""
        renumbered = np.full(len(self.rows), -1)
        renumbered[kept] = np.arange(len(kept))
        self._terms[:, _ROW] = renumbered[self._terms[:, _ROW].astype(np.int64)]
        self._terms = self._terms[self._terms[:, _ROW] >= 0]
        self._facts, self._numbers = self._facts[kept], self._numbers[kept]
        self.rows = [self.rows[place] for place in kept.tolist()]
        self.index = {row.key: place for place, row in enumerate(self.rows)}
        self._compile()

    def _enter(self, row: Row) -> None:
        if row.key not in self.index:
            for parent, _ in row.parents:
                self._enter(parent)
            self.index[row.key] = len(self.rows)
            self.rows.append(row)

    def _compile(self) -> None:
        kinds, parents, chained = self._facts[:, kernel.KIND], list[tuple[int, float]](), []
        for place in np.flatnonzero(
            (kinds == kernel.FLOOR) | (kinds == kernel.MIXED) | (kinds == kernel.COLUMN)
        ).tolist():
            row = self.rows[place]
            if row.parents or row.kind == kernel.COLUMN:
                chained.append(place)
                self._facts[place, kernel.PARENTS_FROM] = len(parents)
                parents += [(self.index[parent.key], weight) for parent, weight in row.parents]
                self._facts[place, kernel.PARENTS_TO] = len(parents)
        self.chained = np.array(chained, np.int64)
        self.scale, self.packing = self._numbers[:, kernel.SCALE], self._facts[:, kernel.PACKING] > 0
        first = self._terms[:, 0].searchsorted(np.arange(self._features + 1))
        self.terms_of = first[1:] - first[:-1]
        self.arrays = kernel.Rows(
            first=first,
            term_row=self._terms[:, _ROW].astype(np.int64),
            terms=np.ascontiguousarray(self._terms[:, 1:_ROW]),
            facts=self._facts,
            numbers=self._numbers,
            parents=np.array(parents, float).reshape(-1, 2),
        )
