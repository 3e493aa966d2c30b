"""Branching on the number of patterns that hold two given pieces."""

from collections import defaultdict
from collections.abc import Sequence

from ..._search import rows
from ..._search.node import Point, is_fractional
from ..._search.problem import Candidate
from ..counts import balance


def pair_candidates(point: Point, weights: Sequence[int]) -> list[Candidate]:
    """Large pieces first: they decide the shape of a plan, and the small ones fill in."""
    together: dict[tuple[int, int], float] = defaultdict(float)
    for j in point.fractional.tolist():
        pieces = point.entries[j][:-1][:6]
        for k, (first, count) in enumerate(pieces):
            for second, _ in pieces[k + (count == 1) :]:
                together[first, second] += point.x[j] % 1
    merit = {
        pair: balance(x) ** 0.5 * (weights[pair[0]] + weights[pair[1]]) ** 2
        for pair, x in together.items()
        if is_fractional(x)
    }
    best = sorted(merit, key=lambda pair: -merit[pair])[:20]
    if not best:
        return []
    matrix, candidates = point.dense(), []
    for first, second in best:
        least = [(first, 2)] if first == second else [(first, 1), (second, 1)]
        value = float(point.x[(matrix[first] >= least[0][1]) & (matrix[second] >= 1)].sum())
        if is_fractional(value):
            candidates.append(
                Candidate(rows.holding(("pair", first, second), least), value, merit[first, second])
            )
    return candidates
