"""Superadditive cuts from one row (Vanderbeck, section 4)."""

from collections.abc import Sequence

import numpy as np

from .._kernels.lp.rows import CEILING, MIXED_STEPS
from .._kernels.lp.superadditive import strongest_cuts
from .node import Point
from .rows import INF, Row, Term, scale_for

_PER_ROUND = 10
"""A round adds so many cuts. More need fewer rounds, and each slows pricing."""
_CALL_WORK = 100
"""A round takes this work."""
_SOURCE_WORK = 15
"""Each row that it tries adds this work."""


class SuperadditiveCuts:
    """Derives cuts from linear rows that have whole positive weights and an upper limit."""

    def __init__(self, sources: Sequence[Row], share: float = 0.0) -> None:
        """A round may also have cuts for this share of the sources, if that is more."""
        self._sources, self._most = sources, max(_PER_ROUND, int(share * len(sources)))
        terms = [(k, term.feature, term.weight) for k, row in enumerate(sources) for term in row.terms]
        self._owners, self._features, self._weights = np.array(terms, np.int64).reshape(-1, 3).T
        self.work = _CALL_WORK + _SOURCE_WORK * len(sources)

    def broken_by(self, point: Point) -> list[Row]:
        """Find for each source the cut that the point violates most, and return the best few of those."""
        amounts, found = np.zeros((len(self._sources), len(point.x))), np.zeros((len(self._sources), 3))
        np.add.at(amounts, self._owners, point.dense()[self._features] * self._weights[:, None])
        strongest_cuts(amounts, point.x, np.array([row.high for row in self._sources], float), found)
        deepest = np.argsort(-found[:, 0], kind="stable")[: self._most].tolist()
        return [_cut(self._sources[k], int(found[k, 1]), float(found[k, 2])) for k in deepest if found[k, 0]]


def _cut(source: Row, kind: int, number: float) -> Row:
    most = source.high
    factor, p, high = (number, most, number - 1) if kind == CEILING else (1, number, most // number * MIXED_STEPS)
    terms = [Term(term.feature, factor * term.weight, INF, 0, 0) for term in source.terms]
    key = ("superadditive", source.key, kind, number)
    return Row(key, terms, high=high, scale=scale_for(high), kind=kind, p=p, q=most % p)
