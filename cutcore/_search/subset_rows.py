"""Subset-row cuts on triples (Jepsen, Petersen, Spoorendonk and Pisinger), for any quantities."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from .._kernels.rows import FLOOR
from .._kernels.triples import violated_triples
from .node import Point
from .rows import INF, Row, Term

_PER_ROUND = 30
_PER_FEATURE = 3


def subset_row_cuts(point: Point, most: Sequence[int]) -> list[Row]:
    """Cuts floor((a + b + c) / 2) * x <= floor((A + B + C) / 2), where feature k sums to at most most[k]."""
    n = len(most)
    if n * len(point.x) > 4_000_000:
        return []
    matrix = point.dense()[:n]
    live = np.flatnonzero(matrix[:, point.fractional].any(axis=1))
    triples, excess = violated_triples(matrix[live], point.x, np.array(most, float)[live], 5_000_000)
    cuts: list[Row] = []
    uses: Counter[int] = Counter()
    for k in np.argsort(-excess, kind="stable").tolist():
        if excess[k] < 0.02 or len(cuts) == _PER_ROUND:
            break
        triple = sorted(live[triples[k]].tolist())
        if all(uses[feature] < _PER_FEATURE for feature in triple):
            uses.update(triple)
            terms = [Term(feature, 1, INF, 0.5, 0) for feature in triple]
            high = sum(most[feature] for feature in triple) // 2
            cuts.append(Row(("triple", *triple), terms, high=high, kind=FLOOR, p=2, monotone=True))
    return cuts
