"""Subset-row cuts on triples (Jepsen, Petersen, Spoorendonk and Pisinger), for any quantities."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from .._kernels.rows import FLOOR
from .._kernels.triples import violated_triples
from .node import Point
from .rows import INF, Row, Term

_PER_ROUND, _PER_FEATURE = 30, 3
"""More cuts need fewer rounds, and each slows pricing."""
_LEAST_EXCESS = 0.02
"""A cut that is broken by less would hardly move the LP."""
_MOST_CELLS, _MOST_TRIPLES = 4_000_000, 5_000_000
"""Of the dense solution, and to try. They keep a round under about 0.1 s."""


def subset_row_cuts(point: Point, most: Sequence[int]) -> list[Row]:
    """Cuts floor((a + b + c) / 2) * x <= floor((A + B + C) / 2), where feature k sums to at most most[k]."""
    n = len(most)
    if n * len(point.x) > _MOST_CELLS:
        return []
    matrix = point.dense()[:n]
    live = np.flatnonzero(matrix[:, point.fractional].any(axis=1))
    triples, excess = violated_triples(matrix[live], point.x, np.array(most, float)[live], _MOST_TRIPLES)
    cuts: list[Row] = []
    uses: Counter[int] = Counter()
    for k in np.argsort(-excess, kind="stable").tolist():
        if excess[k] < _LEAST_EXCESS or len(cuts) == _PER_ROUND:
            break
        triple = sorted(live[triples[k]].tolist())
        if all(uses[feature] < _PER_FEATURE for feature in triple):
            uses.update(triple)
            terms = [Term(feature, 1, INF, 0.5, 0) for feature in triple]
            high = sum(most[feature] for feature in triple) // 2
            cuts.append(Row(("triple", *triple), terms, high=high, kind=FLOOR, p=2, monotone=True))
    return cuts
