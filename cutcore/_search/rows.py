"""Rows of the master: constraints, counts to branch on, and cuts. `_kernels.lp.rows` defines their functions."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._kernels.arrays import Floats, Ints, joined, records, zeroed
from .._kernels.lp.rows import COLUMN, FLOOR, LINEAR, MIXED, STEP, ParentRecord, RowRecord, Rows, TermRecord

INF = math.inf


class Term(NamedTuple):
    """A row counts weight * min(feature, cap). `upper` and `lower` are the slopes in its linear estimates."""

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
    """These limits hold everywhere, and a node may narrow them."""
    price: int = 0
    """The objective is the sum of price * activity over the problem's own rows."""
    soft: bool = False
    """The LP need not enforce `high`, because the problem can repair a solution that passes it."""
    scale: float = 1.0
    """This power of two brings the coefficients near 1."""
    kind: int = LINEAR
    """This names the function of the terms' sum, whose parameters are p and q."""
    p: float = 1.0
    q: float = 0.0
    monotone: bool = False
    """Whether more pieces never lower the coefficient, and the lower estimate is 0."""
    packing: bool = False
    """Whether it is linear without negative weights, so that `high` limits each of its features."""
    constants: tuple[float, float] = (0.0, 0.0)
    """These are the constants of the upper and the lower linear estimate."""
    parents: Sequence[tuple["Row", float]] = ()
    """The sum includes so many times a column's coefficient in each of these rows."""
    column: int = 0
    """This is the key of the column that a row of kind COLUMN counts."""


def scale_for(magnitude: float) -> float:
    """Return the power of two that brings this magnitude to between 1 and 2, or 1 for a smaller one."""
    return 2.0 ** -math.floor(math.log2(max(magnitude, 1)))


def linear(
    key: Hashable,
    weights: Iterable[tuple[int, float]],
    low: float = -INF,
    high: float = INF,
    price: int = 0,
    soft: bool = False,
) -> Row:
    """Return a row for a weighted sum of features."""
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
    """Return a row for a plain sum of features."""
    return Row(key, [Term(feature, 1, INF, 1, 1) for feature in features], low, high, price, soft, packing=True)


def holding(key: Hashable, least: Sequence[tuple[int, int]]) -> Row:
    """Return a row for the number of columns that have at least so much of each of these features."""
    total = sum(amount for _, amount in least)
    terms = [Term(feature, 1, amount, 1 / total, 0) for feature, amount in least]
    return Row(key, terms, kind=STEP, p=total, monotone=True)


class RowTable:
    """Holds rows as the arrays that kernels read."""

    def __init__(self, features: int) -> None:
        self.rows: list[Row] = []
        self.index: dict[Hashable, int] = {}
        self._features = features
        self._terms, self._records = zeroed(TermRecord, 0), zeroed(RowRecord, 0)
        self._link()

    def extend(self, rows: Iterable[Row]) -> None:
        """Add the rows that are new, each after its parents."""
        before = len(self.rows)
        self.rows = self.rows.copy()  # saved bases refer to the old list
        for row in rows:
            self._enter(row)
        if new := self.rows[before:]:
            terms = [(*term, place) for place, row in enumerate(new, before) for term in row.terms]
            self._terms = joined(self._terms, records(TermRecord, terms))
            self._terms = self._terms.take(self._terms["feature"].argsort(kind="stable"))
            self._records = joined(self._records, records(RowRecord, map(_record_of, new)))
            self._link()

    def keep(self, kept: Ints) -> None:
        """Drop all other rows. Parents must stay with their children."""
        renumbered = np.full(len(self.rows), -1)
        renumbered[kept] = np.arange(len(kept))
        self._terms["row"] = renumbered[self._terms["row"]]
        self._terms = self._terms.compress(self._terms["row"] >= 0)
        self._records = self._records.take(kept)
        self.rows = [self.rows[place] for place in kept.tolist()]
        self.index = {row.key: place for place, row in enumerate(self.rows)}
        self._link()

    def _enter(self, row: Row) -> None:
        if row.key not in self.index:
            for parent, _ in row.parents:
                self._enter(parent)
            self.index[row.key] = len(self.rows)
            self.rows.append(row)

    def _link(self) -> None:
        """Point rows at their parents and features at their terms, after rows have come or gone."""
        kinds, parents, chained = self._records["kind"], list[tuple[int, float]](), []
        for place in np.flatnonzero((kinds == FLOOR) | (kinds == MIXED) | (kinds == COLUMN)).tolist():
            row = self.rows[place]
            if row.parents or row.kind == COLUMN:
                chained.append(place)
                self._records["parents_from"][place] = len(parents)
                parents += [(self.index[parent.key], weight) for parent, weight in row.parents]
                self._records["parents_to"][place] = len(parents)
        self.chained = np.array(chained, np.int64)
        """These rows can have a coefficient for a column that has none of their terms."""
        self.scale: Floats = self._records["scale"].copy()
        self.packing = self._records["packing"] > 0
        first = self._terms["feature"].searchsorted(np.arange(self._features + 1))
        self.terms_of = first[1:] - first[:-1]
        self.arrays = Rows(first, self._terms, self._records, records(ParentRecord, parents))


def _record_of(row: Row) -> tuple[float, ...]:
    return row.kind, row.p, row.q, row.monotone, row.packing, row.column, *row.constants, row.scale, 0, 0
