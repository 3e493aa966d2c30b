"""Branching on the number of stocks whose pattern holds two given pieces, after Ryan and Foster.

Where no capacity is to spare, pieces of equal total swap freely, and banning one pattern changes nothing. A pair's
count covers many patterns at once. Large pieces are preferred: they decide the shape of a plan, and small ones fill in.
"""

from dataclasses import dataclass

import numpy as np

from ..._kernels.arrays import Floats, Ints
from ..._search import rows
from ..._search.node import WHOLE, Point, is_fractional
from ..._search.problem import Candidate


@dataclass(frozen=True)
class PairTuning:
    """When pairs are branched on, and how many are looked at."""

    quantity_limit: int = 20
    """Every size must have fewer pieces than this. With more, the count of a pair says little."""
    candidates: int = 60
    """So many pairs are offered to the brancher, which probes a few. More take longer to build."""
    distance: int = 5
    """A pair's sizes lie at most so many places apart in a pattern. More find more pairs, and slow long patterns."""


TUNING = PairTuning()

_CLEARLY_FRACTIONAL = 10 * WHOLE


def pair_candidates(point: Point, weights: Floats) -> list[Candidate]:
    """Return the pairs whose counts are fractional in this LP solution, the most promising first."""
    columns, owners, n = point.columns, point.columns.owners(), len(weights)
    first, second = _near_pairs(point, owners, n)
    pairs, pair_of = np.unique(columns.features[first] * n + columns.features[second], return_inverse=True)
    estimates = np.bincount(pair_of, point.x[owners[first]])  # these miss the patterns where a pair lies far apart
    fractions = np.abs(estimates - estimates.round())
    merits = np.where(fractions > _CLEARLY_FRACTIONAL, fractions * (weights[pairs // n] + weights[pairs % n]), 0)
    candidates = []
    for k in np.argsort(-merits, kind="stable")[: TUNING.candidates].tolist():
        a, b = divmod(int(pairs[k]), n)
        pieces = [(a, 2)] if a == b else [(a, 1), (b, 1)]
        holders = [owners[(columns.features == size) & (columns.values >= count)] for size, count in pieces]
        holds_all = np.bincount(np.concatenate(holders), minlength=len(point.x)) == len(pieces)
        value = float(point.x[holds_all].sum())
        if merits[k] and is_fractional(value):
            candidates.append(Candidate(rows.holding(("pair", a, b), pieces), value, merits[k]))
    return candidates


def _near_pairs(point: Point, owners: Ints, sizes: int) -> tuple[Ints, Ints]:
    """Return the places, among all columns' entries, of the first and the second piece of each pair that lies near."""
    columns, places = point.columns, np.arange(len(point.columns.features))
    doubles = places[(columns.values > 1) & (columns.features < sizes)]
    firsts, seconds = [doubles], [doubles]
    for distance in range(1, TUNING.distance + 1):
        together = places[:-distance][(owners[distance:] == owners[:-distance]) & (columns.features[distance:] < sizes)]
        firsts.append(together)
        seconds.append(together + distance)
    return np.concatenate(firsts), np.concatenate(seconds)
