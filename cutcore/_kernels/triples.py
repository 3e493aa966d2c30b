"""Separation of subset-row cuts on three rows."""

import numpy as np

from .arrays import Floats, FloatTable, IntTable
from .jit import kernel

_KEPT = 4
"""Triples that each middle row reports. More would crowd a round with cuts on the same rows."""


@kernel
def violated_triples(matrix: FloatTable, x: Floats, most: Floats, budget: int) -> tuple[IntTable, Floats]:
    """Triples of rows where the sum of floor(coefficients / 2) * x passes floor(sum of `most` / 2).

    `matrix` has a line for each row and a column for each fractional variable. Only triples in which
    one row shares columns with both others are tried, and each middle row reports its best few.
    """
    m, n = matrix.shape
    triples, excess = np.zeros((m * _KEPT, 3), np.int64), np.zeros(m * _KEPT)
    members, size = np.empty((m, n), np.int64), np.zeros(m, np.int64)
    alone, odd, near = np.zeros(m), np.zeros((m, m)), np.empty(m, np.int64)
    for i in range(m):
        for j in range(n):
            alone[i] += np.floor(matrix[i, j] / 2) * x[j]
            if int(matrix[i, j]) & 1:
                members[i, size[i]] = j
                size[i] += 1
        for k in range(i):
            for t in range(size[i]):
                if int(matrix[k, members[i, t]]) & 1:
                    odd[i, k] += x[members[i, t]]
            odd[k, i] = odd[i, k]
    for i in range(m):
        count = 0
        for k in range(m):
            if odd[i, k] > 1e-6:
                near[count] = k
                count += 1
        budget -= count * count
        for a in range(count if budget > 0 else 0):
            for b in range(a):
                k, h = near[a], near[b]
                total = most[i] + most[k] + most[h]
                if int(total) & 1 == 0 or (odd[k, h] > 1e-6 and i > h):
                    continue
                over = alone[i] + alone[k] + alone[h] + odd[i, k] + odd[i, h] + odd[k, h] - (total - 1) / 2
                weakest = i * _KEPT
                for t in range(i * _KEPT, i * _KEPT + _KEPT):
                    weakest = t if excess[t] < excess[weakest] else weakest
                if over > excess[weakest]:
                    for t in range(size[i]):
                        j = members[i, t]
                        over -= 2 * x[j] * (int(matrix[k, j]) & int(matrix[h, j]) & 1)
                    if over > excess[weakest]:
                        excess[weakest] = over
                        triples[weakest, 0], triples[weakest, 1], triples[weakest, 2] = h, k, i
    return triples, excess
