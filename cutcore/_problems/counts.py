"""Branching candidates that the problems share."""

from collections.abc import Hashable, Sequence

import numpy as np

from .._search import rows
from .._search.node import Point, is_fractional
from .._search.problem import Candidate
from .._search.rows import Row

_CANDIDATES = 12
"""Offered to the brancher, which probes a few. Each takes a row to be built."""


def fractionality(value: float) -> float:
    """0.5 for a value halfway between whole numbers, 0 for a whole one."""
    return abs(value - round(value))


def own_rows(point: Point, candidates: Sequence[Row]) -> list[Candidate]:
    """The linear rows among these whose activity is fractional."""
    totals, found = point.totals.tolist(), []
    for row in candidates:
        value = sum(term.weight * totals[term.feature] for term in row.terms)
        if is_fractional(value):
            found.append(Candidate(row, value, fractionality(value) * (1 + abs(row.price))))
    return found


def running_counts(point: Point, name: Hashable, features: Sequence[int], merits: Sequence[float]) -> list[Candidate]:
    """The sums of the first k features that are fractional, where the k-th is in use."""
    amounts = point.totals[features]
    sums = amounts.cumsum()
    found = [(k, float(sums[k])) for k in np.flatnonzero(amounts > 1e-9).tolist()]
    found = sorted(((k, v) for k, v in found if is_fractional(v)), key=lambda e: -fractionality(e[1]) * merits[e[0]])
    return [
        Candidate(rows.count((name, k), features[: k + 1]), v, fractionality(v) * merits[k])
        for k, v in found[:_CANDIDATES]
    ]
