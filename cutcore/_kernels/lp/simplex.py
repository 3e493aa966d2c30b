"""A bounded simplex method on a dense inverse, for min cost * x with A x = 0 and lower <= x <= upper.

Variable 3 r is the slack of row r, with coefficient -1. The dual method restores feasibility and the primal one
optimality, both by steepest edge. No proof rests on this code: bounds are recomputed from whatever duals it returns.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, Floats, FloatTable, Index, Ints, Matrix
from ..jit import helper, kernel
from .inverse import (
    DUAL_WEIGHTS,
    PRIMAL_WEIGHTS,
    TINY,
    add_multiple,
    dot,
    invert,
    solve_column,
    update_inverse,
)

OPTIMAL, TROUBLE = range(2)
"""These are the outcomes of a solve."""
COST, LOWER, UPPER, VALUE, REDUCED, EDGE = range(6)
"""These are the rows of `variables`. They are one table, so that variables are added and dropped in one step."""
_PIVOT = 1e-7
"""The dual method takes no smaller pivot. Lower is less stable."""
_REFINED = 1e-11
"""Values with a lower error need no second refinement."""
_DRIFT = 1e-9
"""At this relative error the inverse is rebuilt."""
_BROKEN = 1e-5
"""At this relative error even a fresh inverse is given up."""
_PERTURBATION = 2e-7
"""The dual method shifts reduced costs by this, against cycling. More leaves more for the primal method to clean up."""
_LEAST_WEIGHT = 1e-6
"""This keeps a dual edge weight positive despite rounding."""
_STALL_PIVOTS = 20
"""After so many idle pivots, and a quarter of the rows more, bounds give way."""
_STALL_GIVE = 100.0
"""They give way by so many tolerances. More end a stall sooner, and leave more to repair."""
_ATTEMPTS = 30
"""A solve has so many rounds of refreshing and pivoting."""
_STRICT_ATTEMPTS = 12
"""After so many rounds the tolerances widen."""
_LENIENCE = 100.0
"""They widen by this factor."""
_TURN_PIVOTS = 300
"""A round has so many pivots. More are faster, and let errors grow."""
_TURN_PIVOTS_PER_ROW = 10
"""It has so many more for each row."""
_PLAIN_COST = 1e-6
"""A variable with a larger reduced cost starts at the bound that this points to."""
_FEASIBLE = 1e-9
"""A value may pass its bounds by this much."""
_RELATIVE_ERROR = 1e-14
"""Tolerances grow by this share of the largest dual, and twice that of the largest value."""


class Tableau(NamedTuple):
    """An LP with its basis, and its duals y. `variables` has a column for each variable."""

    matrix: Matrix
    variables: FloatTable
    basis: Ints
    inverse: FloatTable
    y: Floats


class PivotRound(NamedTuple):
    """What holds for the pivots between two refreshes."""

    free: Index
    """These nonbasic variables can move."""
    scratch: FloatTable
    slack: float
    """A value may pass its bounds by this much."""
    tolerance: float
    """A reduced cost within this counts as 0."""
    most: int
    flag: Flag


@helper
def _refresh_duals(
    matrix: Matrix, cost: Floats, basis: Ints, inverse: FloatTable, y: Floats, d: Floats, rest: Floats
) -> float:
    """Work out the duals by iterative refinement, and then the reduced costs. Returns the error before refining."""
    start, index, entry = matrix
    error = 0.0
    for k in range(len(y)):
        y[k] = 0.0
    for _ in range(2):
        error = 0.0
        for i in range(len(basis)):
            value = cost[basis[i]]
            for k in range(start[basis[i]], start[basis[i] + 1]):
                value -= entry[k] * y[index[k]]
            rest[i], error = value, max(error, abs(value))
        for k in range(len(y)):
            y[k] += dot(inverse[k], rest)
    for j in range(len(cost)):
        value = cost[j]
        for k in range(start[j], start[j + 1]):
            value -= entry[k] * y[index[k]]
        d[j] = value
    return error


@helper
def _refresh_values(matrix: Matrix, x: Floats, basis: Ints, inverse: FloatTable, rest: Floats, change: Floats) -> float:
    """Work out the basic values by iterative refinement. Returns the error before the last refinement."""
    start, index, entry = matrix
    error = 0.0
    for _ in range(2):
        error = 0.0
        for i in range(len(basis)):
            rest[i] = change[i] = 0.0
        for j in range(len(x)):
            if x[j] != 0.0:
                for k in range(start[j], start[j + 1]):
                    rest[index[k]] -= entry[k] * x[j]
        for k in range(len(basis)):
            if rest[k] != 0.0:
                error = max(error, abs(rest[k]))
                add_multiple(change, rest[k], inverse[k])
        for i in range(len(basis)):
            x[basis[i]] += change[i]
        if error < _REFINED:
            break
    return error


@helper
def _jitter(j: int) -> float:
    """Return a number from 1 to 2 that looks random, and is always the same for j."""
    return 1.0 + (j * 2654435761 & 1023) / 1024.0


@helper
def _dual(tableau: Tableau, turn: PivotRound, line: Floats) -> int:
    """Pivot until feasible, on reduced costs that are shifted and perturbed to be strictly feasible."""
    matrix, variables, basis, inverse, _ = tableau
    free, scratch, slack, _, most, flag = turn
    start, index, entry = matrix
    lower, upper, x, d = variables[LOWER], variables[UPPER], variables[VALUE], variables[REDUCED]
    m, column, extra, row, weight = len(basis), scratch[0], scratch[1], scratch[2], scratch[3]
    for j in free:
        nudge = _PERTURBATION * _jitter(int(j))
        d[j] = max(d[j], 0.0) + nudge if x[j] <= lower[j] else min(d[j], 0.0) - nudge if x[j] >= upper[j] else 0.0
    for i in range(m):
        weight[i] = 0.0
    for k in range(m):
        source = inverse[k]
        for i in range(m):
            weight[i] += source[i] * source[i]
    count = len(free)
    for pivots in range(most):
        r, best = -1, 0.0
        for i in range(m):
            miss = max(lower[basis[i]] - x[basis[i]], x[basis[i]] - upper[basis[i]])
            if miss > slack and miss * miss > best * weight[i]:
                r, best = i, miss * miss / weight[i]
        if r < 0 or flag[0]:
            return pivots
        out = basis[r]
        goal, sign = (lower[out], -1.0) if x[out] < lower[out] else (upper[out], 1.0)
        for k in range(m):
            row[k] = sign * inverse[k, r]
        reach = np.inf
        for a in range(count):
            j, value = free[a], 0.0
            for k in range(start[j], start[j + 1]):
                value += entry[k] * row[index[k]]
            line[a] = value
            if (value > _PIVOT and x[j] < upper[j]) or (value < -_PIVOT and x[j] > lower[j]):
                reach = min(reach, max(d[j] / value, 0.0) + TINY / abs(value))
        chosen, best = -1, _PIVOT
        for a in range(count):
            j, value = free[a], line[a]
            if abs(value) > best and (x[j] < upper[j] if value > 0 else x[j] > lower[j]) and d[j] / value <= reach:
                chosen, best = a, abs(value)
        if chosen < 0:
            return pivots + 1
        q = np.int64(free[chosen])
        solve_column(matrix, inverse, q, column)  # type: ignore[arg-type]
        step = max(d[q] / line[chosen], 0.0)
        for a in range(count):
            d[free[a]] -= step * line[a]
        d[out], d[q] = -sign * step, 0.0
        move = (x[out] - goal) / column[r]
        for i in range(m):
            x[basis[i]] -= move * column[i]
        x[out], basis[r] = goal, q
        x[q] += move
        free[chosen] = out
        if lower[out] == upper[out]:
            count -= 1
            free[chosen] = free[count]
        norm = dot(row, row)
        update_inverse(inverse, column, r, extra, DUAL_WEIGHTS)
        for i in range(m):
            ratio = column[i] / column[r]
            weight[i] = max(weight[i] + ratio * (ratio * norm - 2.0 * extra[i]), _LEAST_WEIGHT)
        weight[r] = norm / (column[r] * column[r])
    return most


@helper
def _primal(tableau: Tableau, turn: PivotRound) -> int:
    """Pivot until optimal. An edge weight of 0 is unknown, and is computed when the edge first attracts."""
    matrix, variables, basis, inverse, _ = tableau
    free, scratch, slack, tolerance, most, flag = turn
    start, index, entry = matrix
    lower, upper, x, d, weight = (
        variables[LOWER],
        variables[UPPER],
        variables[VALUE],
        variables[REDUCED],
        variables[EDGE],
    )
    m, column, extra, row, give = len(basis), scratch[0], scratch[1], scratch[2], scratch[3]
    for i in range(m):
        give[i] = 0.0  # how far a basic variable may pass its bounds; widened to end a stall
    count, stalled = len(free), 0
    for pivots in range(most):
        chosen, best = -1, 0.0
        for a in range(count):
            j = free[a]
            if (d[j] < -tolerance and x[j] < upper[j]) or (d[j] > tolerance and x[j] > lower[j]):
                if weight[j] == 0.0:
                    weight[j] = solve_column(matrix, inverse, np.int64(j), column)  # type: ignore[arg-type]
                if d[j] * d[j] > best * weight[j]:
                    chosen, best = a, d[j] * d[j] / weight[j]
        if chosen < 0 or flag[0]:
            return pivots
        q = np.int64(free[chosen])
        norm = solve_column(matrix, inverse, q, column)  # type: ignore[arg-type]
        sign = 1.0 if d[q] < 0.0 else -1.0
        if stalled > _STALL_PIVOTS + m // 4:
            stalled = 0
            for i in range(m):
                give[i] += _STALL_GIVE * slack * _jitter(i + pivots)
        span = upper[q] - x[q] if sign > 0.0 else x[q] - lower[q]
        reach = span
        for i in range(m):
            if abs(column[i]) > TINY:
                b = basis[i]
                row[i] = max(0.0, give[i] + (x[b] - lower[b] if sign * column[i] > 0.0 else upper[b] - x[b]))
                reach = min(reach, (row[i] + 0.1 * slack) / abs(column[i]))
        if reach == np.inf:
            return pivots + 1
        r, best, move = -1, TINY, span
        if reach < span:
            for i in range(m):
                if abs(column[i]) > best and row[i] <= reach * abs(column[i]):
                    r, best, move = i, abs(column[i]), row[i] / abs(column[i])
        stalled = stalled + 1 if move < slack else 0
        for i in range(m):
            x[basis[i]] -= sign * move * column[i]
        if r < 0:
            x[q] = upper[q] if sign > 0.0 else lower[q]
            continue
        x[q] += sign * move
        out, step = basis[r], d[q]
        x[out] = lower[out] if sign * column[r] > 0.0 else upper[out]
        update_inverse(inverse, column, r, extra, PRIMAL_WEIGHTS)
        for k in range(m):
            row[k] = inverse[k, r]
        for a in range(count):
            j, value, cross = free[a], 0.0, 0.0
            for k in range(start[j], start[j + 1]):
                value += entry[k] * row[index[k]]
                cross += entry[k] * extra[index[k]]
            d[j] -= step * value
            if weight[j] != 0.0:
                weight[j] = max(weight[j] + value * (value * norm - 2.0 * cross), 1.0 + value * value)
        basis[r], give[r], d[q], weight[q] = q, 0.0, 0.0, 0.0
        d[out], weight[out] = -step / column[r], norm / (column[r] * column[r])
        free[chosen] = out
        if lower[out] == upper[out]:
            weight[out] = 0.0
            count -= 1
            free[chosen] = free[count]
    return most


@kernel
def simplex(tableau: Tableau, tolerance: float, stale: bool, most: int, flag: Flag) -> tuple[int, int]:
    """Solve from the given basis, whose inverse may be `stale`. Returns the outcome and the number of pivots."""
    matrix, variables, basis, inverse, y = tableau
    m, n = len(basis), variables.shape[1]
    cost, lower, upper = variables[COST], variables[LOWER], variables[UPPER]
    x, d, weight = variables[VALUE], variables[REDUCED], variables[EDGE]
    place, movable, scratch, line = np.empty(n, np.int64), np.empty(n, np.uint32), np.empty((4, m)), np.empty(n)
    pivots = 0
    for attempt in range(_ATTEMPTS):
        strict = attempt < _STRICT_ATTEMPTS
        for j in range(n):
            place[j] = -1
        for i in range(m):
            place[basis[i]] = i
        if stale:
            invert(matrix, basis, place, inverse, scratch, flag)
        error = _refresh_duals(matrix, cost, basis, inverse, y, d, scratch[0])
        dearest = largest = 1.0
        for i in range(m):
            dearest = max(dearest, abs(y[i]))
        small = max(tolerance, _RELATIVE_ERROR * dearest) * (1.0 if strict else _LENIENCE)
        count, attracted = 0, False
        for j in range(n):
            if place[j] < 0:
                if lower[j] == upper[j]:
                    x[j], weight[j] = lower[j], 0.0
                    continue
                if attempt == 0 and abs(d[j]) > _PLAIN_COST and abs(lower[j] if d[j] > 0.0 else upper[j]) < np.inf:
                    x[j] = lower[j] if d[j] > 0.0 else upper[j]
                elif lower[j] > -np.inf or upper[j] < np.inf:
                    x[j] = lower[j] if x[j] - lower[j] <= upper[j] - x[j] else upper[j]
                attracted |= (d[j] < -small and x[j] < upper[j]) or (d[j] > small and x[j] > lower[j])
                movable[count] = j
                count += 1
            largest = max(largest, abs(x[j]))
        error = max(error / dearest, _refresh_values(matrix, x, basis, inverse, scratch[0], scratch[1]) / largest)
        if flag[0] or pivots >= most or (stale and not error < _BROKEN):
            break
        stale = not (stale or error < _DRIFT)
        if stale:
            continue
        slack, miss = _FEASIBLE + 2 * _RELATIVE_ERROR * largest, 0.0
        for j in basis:
            miss = max(miss, lower[j] - x[j], x[j] - upper[j])
        length = min(most - pivots, _TURN_PIVOTS + _TURN_PIVOTS_PER_ROW * m)
        turn = PivotRound(movable[:count], scratch, slack, small, length, flag)
        if miss > slack * (_LENIENCE**0.5 if strict else _LENIENCE):
            pivots += _dual(tableau, turn, line)
            for j in range(n):
                weight[j] = 0.0
        elif attracted:
            pivots += _primal(tableau, turn)
        else:
            return OPTIMAL, pivots
    return TROUBLE, pivots
