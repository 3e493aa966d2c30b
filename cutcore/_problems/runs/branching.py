"""The counts of columns that the tree for settings branches on, from coarse to fine.

These are rules (i) to (vii) of Vanderbeck, section 5. Each counts the columns whose run length, or number of pieces of
one size, has some property. Such a count is a row in a single size, so pricing stays a multiple-choice knapsack.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._kernels.lp.rows import BITS, EQUAL, STEP
from ..._search.node import Point, is_fractional
from ..._search.problem import Candidate
from ..._search.rows import INF, Row, Term
from ..counts import fractionality

_SHIFT = 2**14
"""This is above the pieces of one size in a pattern, so that a run length and a count can share one number."""
_EXACT = 2**52
"""Floats hold whole numbers exactly below this."""


class _ColumnCount(NamedTuple):
    """The LP's columns that have some property, and the row that counts them: a `kind` of test with parameter `p`."""

    key: tuple[object, ...]
    members: NDArray[np.bool_]
    kind: int
    p: int
    terms: list[Term]
    merit: float


def run_branches(point: Point, weights: Sequence[int], stocks: range, thresholds: bool) -> Iterator[list[Candidate]]:
    """Yield a tier of candidates for each rule. With `thresholds`, counts of runs at least so long come first."""
    for tier in _tiers(point, weights, stocks, thresholds):
        candidates = []
        for key, members, kind, p, terms, merit in tier:
            if is_fractional(value := float(point.x[members].sum())):
                candidates.append(Candidate(Row(key, terms, kind=kind, p=p), value, merit * fractionality(value)))
        yield candidates


def _tiers(point: Point, weights: Sequence[int], stocks: range, thresholds: bool) -> Iterator[Iterator[_ColumnCount]]:
    n, matrix = len(weights), point.dense().astype(np.int64)
    pieces, runs = matrix[n : 2 * n], matrix[stocks].sum(axis=0)
    lengths = np.unique(runs[runs > 0]).tolist()
    run_bits = [1 << k for k in range(int(runs.max()).bit_length())]
    sizes = np.flatnonzero(pieces[:, point.fractional].any(axis=1)).tolist()
    counts = {i: np.unique(pieces[i][pieces[i] > 0]).tolist() for i in sizes}
    piece_bits = [(i, 1 << k) for i in sizes for k in range(max(counts[i]).bit_length())]

    def on_run(factor: int) -> list[Term]:
        return [Term(feature, factor, INF, 0, 0) for feature in stocks]

    def on_size(i: int, cap: float = INF) -> list[Term]:
        return [Term(n + i, 1, cap, 0, 0)]

    def run_at_least(length: int) -> _ColumnCount:
        return _ColumnCount(("run", length), runs >= length, STEP, length, on_run(1), length)

    def run_has_bits(mask: int) -> _ColumnCount:
        return _ColumnCount(("bits", mask), runs & mask == mask, BITS, mask, on_run(1), mask)

    def pieces_at_least(i: int, count: int) -> _ColumnCount:
        return _ColumnCount(("pieces", i, count), pieces[i] >= count, STEP, count, on_size(i), weights[i] * count)

    def pieces_have_bit(i: int, bit: int) -> _ColumnCount:
        return _ColumnCount(("bit", i, bit), pieces[i] & bit > 0, BITS, bit, on_size(i), weights[i] * bit)

    def size_in_run(i: int, length: int) -> _ColumnCount:
        members, terms = (runs == length) & (pieces[i] > 0), on_run(2) + on_size(i, 1)
        return _ColumnCount(("with", i, length), members, EQUAL, 2 * length + 1, terms, weights[i] * length)

    def both_have_bits(i: int, bit: int, run_bit: int) -> _ColumnCount:
        members, terms = (runs & run_bit > 0) & (pieces[i] & bit > 0), on_run(_SHIFT) + on_size(i)
        return _ColumnCount(("both", i, bit, run_bit), members, BITS, run_bit * _SHIFT + bit, terms, run_bit)

    if thresholds:
        yield (run_at_least(length) for length in lengths if length > 1)
    for masks in (run_bits, [a | b for a, b in combinations(run_bits, 2)], lengths):  # (i) and (ii)
        yield map(run_has_bits, masks)
    yield (pieces_at_least(i, 1) for i in sizes)  # (iii)
    yield (pieces_have_bit(i, bit) for i, bit in piece_bits)  # (iv)
    yield (pieces_at_least(i, count) for i in sizes for count in counts[i])  # (v)
    yield (size_in_run(i, length) for i, length in product(sizes, lengths))  # (vi)
    yield (both_have_bits(i, bit, r) for i, bit in piece_bits for r in run_bits if r * _SHIFT < _EXACT)  # (vii)
