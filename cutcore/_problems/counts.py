"""Branching on counts, such as those of stocks or strips. Bars, sheets and setups share these candidates."""

from collections.abc import Hashable, Sequence

import numpy as np

from .._search import rows
from .._search.node import Point, is_fractional
from .._search.problem import Candidate
from .._search.rows import Row

_CANDIDATES = 12
"""So many running counts are offered to the brancher, which probes a few. Each more takes a row to be built."""
_IN_USE = 1e-9
"""A feature is in use if its total in the LP is above this."""


def fractionality(value: float) -> float:
    """Return the distance to the nearest whole number, from 0 to 0.5."""
    return abs(value - round(value))


def own_rows(point: Point, candidates: Sequence[Row]) -> list[Candidate]:
    """Return those of these linear rows whose activity is fractional. A high price adds to a row's merit."""
    totals, found = point.totals.tolist(), []
    for row in candidates:
        value = sum(term.weight * totals[term.feature] for term in row.terms)
        if is_fractional(value):
            found.append(Candidate(row, value, fractionality(value) * (1 + abs(row.price))))
    return found


def running_counts(point: Point, name: Hashable, features: Sequence[int], merits: Sequence[float]) -> list[Candidate]:
    """Return the sums of the first k features that are fractional, where the k-th is in use and has the k-th merit."""
    amounts = point.totals[features]
    sums = amounts.cumsum().tolist()
    in_use = np.flatnonzero(amounts > _IN_USE).tolist()
    found = {k: fractionality(sums[k]) * merits[k] for k in in_use if is_fractional(sums[k])}
    best = sorted(found, key=lambda k: -found[k])[:_CANDIDATES]
    return [Candidate(rows.count((name, k), features[: k + 1]), sums[k], found[k]) for k in best]
