"""Counts of columns to branch on (Vanderbeck, section 5), coarse to fine."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ...._kernels.lp.rows import BITS, EQUAL, STEP
from ...._search.node import Point, is_fractional
from ...._search.problem import Candidate
from ...._search.rows import INF, Row, Term
from ...counts import fractionality

_SHIFT = 2**14
"""Above the pieces of one size in a pattern, so that run length and pieces share one number."""


def run_branches(point: Point, weights: Sequence[int], stocks: range, thresholds: bool) -> Iterator[list[Candidate]]:
    """His rules (i) to (vii). With `thresholds`, counts of runs at least so long take the place of (i) and (ii)."""
    n, matrix = len(weights), point.dense().astype(np.int64)
    pieces, runs = matrix[n : 2 * n], matrix[stocks].sum(axis=0)
    lengths, bits = np.unique(runs[runs > 0]).tolist(), [1 << k for k in range(int(runs.max()).bit_length())]
    sizes = np.flatnonzero(pieces[:, point.fractional].any(axis=1)).tolist()
    counts = {i: np.unique(pieces[i][pieces[i] > 0]).tolist() for i in sizes}
    piece_bits = [(i, 1 << k) for i in sizes for k in range(max(counts[i]).bit_length())]

    def on_run(weight: int, cap: float = INF) -> list[Term]:
        return [Term(feature, weight, cap, 0, 0) for feature in stocks]

    def on_size(i: int, cap: float = INF) -> list[Term]:
        return [Term(n + i, 1, cap, 0, 0)]

    def count(
        key: Hashable, members: NDArray[np.bool_], kind: int, p: int, terms: list[Term], merit: float
    ) -> list[Candidate]:
        value = float(point.x[members].sum())
        return (
            [Candidate(Row(key, terms, kind=kind, p=p), value, merit * fractionality(value))]
            if is_fractional(value)
            else []
        )

    def flat(found: Iterator[list[Candidate]]) -> list[Candidate]:
        return [candidate for one in found for candidate in one]

    if thresholds:
        yield flat(count(("run", t), runs >= t, STEP, t, on_run(1), t) for t in lengths if t > 1)
    for masks in (bits, [a | b for a, b in combinations(bits, 2)], lengths):  # (i), (ii)
        yield flat(count(("bits", m), runs & m == m, BITS, m, on_run(1), m) for m in masks)
    yield flat(count(("pieces", i, 1), pieces[i] > 0, STEP, 1, on_size(i), weights[i]) for i in sizes)  # (iii)
    yield flat(
        count(("bit", i, b), pieces[i] & b > 0, BITS, b, on_size(i), weights[i] * b) for i, b in piece_bits
    )  # (iv)
    yield flat(
        count(("pieces", i, k), pieces[i] >= k, STEP, k, on_size(i), weights[i] * k) for i in sizes for k in counts[i]
    )  # (v)
    yield flat(
        count(
            ("with", i, r),
            (runs == r) & (pieces[i] > 0),
            EQUAL,
            2 * r + 1,
            on_run(2) + on_size(i, 1),
            weights[i] * r,
        )
        for i in sizes
        for r in lengths
    )  # (vi)
    yield flat(
        count(
            ("both", i, b, r),
            (runs & r > 0) & (pieces[i] & b > 0),
            BITS,
            r * _SHIFT + b,
            on_run(_SHIFT) + on_size(i),
            r,
        )
        for i, b in piece_bits
        for r in bits
        if r * _SHIFT < 2**52
    )  # (vii)
