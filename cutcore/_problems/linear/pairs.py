"""Branching on the number of patterns that hold two given pieces."""

import numpy as np

from ..._kernels.arrays import Floats
from ..._search import rows
from ..._search.node import WHOLE, Point, is_fractional
from ..._search.problem import Candidate

_APART = 5
"""Pairs are sought among pieces this near each other in a pattern, so that long patterns stay cheap."""


def pair_candidates(point: Point, weights: Floats, most: int) -> list[Candidate]:
    """Large pieces first: they decide the shape of a plan, and the small ones fill in."""
    columns, n = point.columns, len(weights)
    owner, place = columns.owners(), np.arange(len(columns.features))
    twice = place[(columns.values > 1) & (columns.features < n)]
    firsts, seconds = [twice], [twice]
    for apart in range(1, _APART + 1):
        both = place[:-apart][(owner[apart:] == owner[:-apart]) & (columns.features[apart:] < n)]
        firsts.append(both)
        seconds.append(both + apart)
    first, second = np.concatenate(firsts), np.concatenate(seconds)
    pairs, index = np.unique(columns.features[first] * n + columns.features[second], return_inverse=True)
    together = np.bincount(index, point.x[owner[first]])
    balance = np.abs(together - together.round())
    merit = np.where(balance > 10 * WHOLE, balance * (weights[pairs // n] + weights[pairs % n]), 0)
    candidates = []
    for k in np.argsort(-merit, kind="stable")[:most].tolist():
        a, b = divmod(int(pairs[k]), n)
        least = [(a, 2)] if a == b else [(a, 1), (b, 1)]
        holders = [owner[(columns.features == size) & (columns.values >= count)] for size, count in least]
        value = float(point.x[np.bincount(np.concatenate(holders), minlength=len(point.x)) == len(least)].sum())
        if merit[k] and is_fractional(value):
            candidates.append(Candidate(rows.holding(("pair", a, b), least), value, merit[k]))
    return candidates
