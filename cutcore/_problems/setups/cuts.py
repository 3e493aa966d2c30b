"""Superadditive cuts from one row (Vanderbeck, section 4)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._kernels.rows import CEILING, MIXED_STEPS
from ..._kernels.superadditive import strongest_cuts
from ..._search.node import Point
from ..._search.rows import INF, Row, Term, scale_for

_PER_ROUND = 10
"""More cuts need fewer rounds, and each slows pricing."""


class Source(NamedTuple):
    """These features sum to at most `most` over a solution."""

    features: range
    most: int


def superadditive_cuts(point: Point, sources: Sequence[Source]) -> list[Row]:
    """For each source the cut that the point breaks furthest; of those, the best few."""
    sums = np.concatenate([np.zeros((1, len(point.x))), point.dense().cumsum(axis=0)])
    amounts = sums[[s.features.stop for s in sources]] - sums[[s.features.start for s in sources]]
    found = np.zeros((len(sources), 3))
    strongest_cuts(amounts, point.x, np.array([source.most for source in sources], float), found)
    cuts = []
    for k in np.argsort(-found[:, 0], kind="stable")[:_PER_ROUND].tolist():
        (features, most), (depth, kind, number) = sources[k], found[k].tolist()
        if depth:
            weight, p, high = (
                (number, most, number - 1) if kind == CEILING else (1, number, most // number * MIXED_STEPS)
            )
            terms = [Term(feature, weight, INF, 0, 0) for feature in features]
            key = ("superadditive", k, kind, number)
            cuts.append(Row(key, terms, high=high, scale=scale_for(high), kind=int(kind), p=p, q=most % p))
    return cuts
