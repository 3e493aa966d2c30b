"""Coefficients of columns in rows.

A column is a sparse vector of whole *features*. A row sums weight * min(feature, cap) over its terms,
adds multiples of its parent rows' coefficients, and applies one of the functions below. Sums are
whole numbers held in floats; whoever builds a nonlinear row keeps them under 2^53, so all is exact.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Columns, Floats, FloatTable, Ints, IntTable, Matrix
from .jit import helper, kernel

LINEAR, FLOOR, STEP, MIXED, CEILING, BITS, EQUAL, ARC, COLUMN = range(9)
ARC_BASE = 2.0**32
"""Above any offset in an arc row, so that a count and an offset share one sum."""
MIXED_STEPS = 32
"""Mixed-integer cuts are rounded down to this fraction. Finer is stronger, but makes coefficients larger."""

WEIGHT, CAP, UPPER, LOWER = range(4)  # of a term; the last two are slopes of linear estimates
KIND, MONOTONE, PACKING, KEY, PARENTS_FROM, PARENTS_TO = range(6)  # facts
P, Q, UPPER_CONSTANT, LOWER_CONSTANT, SCALE = range(5)  # numbers


class Rows(NamedTuple):
    """The master's rows, with their terms sorted by feature."""

    first: Ints
    """Where each feature's terms start."""
    term_row: Ints
    terms: FloatTable
    facts: IntTable
    numbers: FloatTable
    parents: FloatTable
    """(row, weight) pairs."""


class Limits(NamedTuple):
    """What a node allows: by column, and for a further column by feature."""

    lower: Floats
    upper: Floats
    features: Floats


@helper
def shape(kind: int, total: float, p: float, q: float) -> float:
    """A row's coefficient, given the sum of its terms."""
    if kind == FLOOR:
        return float(np.floor(total / p))
    if kind == STEP:
        return 1.0 if total >= p else 0.0
    if kind == MIXED:  # Gomory's mixed-integer function with alpha = q / p, rounded down to whole steps
        whole = float(np.floor(total / p))
        return MIXED_STEPS * whole + float(np.floor(MIXED_STEPS * max(0.0, total - whole * p - q) / (p - q)))
    if kind == CEILING:
        return max(0.0, float(np.ceil(total / p)) - 1.0)
    if kind == BITS:
        return 1.0 if int(total) & int(p) == int(p) else 0.0
    if kind == EQUAL:
        return 1.0 if total == p else 0.0
    if kind == ARC:  # the total is ARC_BASE * count + offset; does a piece of size q start at p?
        count = float(np.floor(total / ARC_BASE))
        before = (p - (total - count * ARC_BASE)) / q
        return 1.0 if 0.0 <= before < count and before == np.floor(before) else 0.0
    return total


@helper
def coefficient(rows: Rows, row: int, total: float, key: int, known: Floats) -> float:
    """As `shape`, for any row. `known` holds the coefficients in its parents."""
    facts, numbers, parents = rows.facts, rows.numbers, rows.parents
    if facts[row, KIND] == COLUMN:
        return 1.0 if key == facts[row, KEY] else 0.0
    for k in range(facts[row, PARENTS_FROM], facts[row, PARENTS_TO]):
        total += parents[k, 1] * known[int(parents[k, 0])]
    return shape(facts[row, KIND], total, numbers[row, P], numbers[row, Q])


@kernel
def fill_matrix(rows: Rows, chained: Ints, columns: Columns, matrix: Matrix) -> int:
    """Write the columns' scaled coefficients, and return their number. `chained` rows need more than terms."""
    first, term_row, terms, facts, numbers, _ = rows
    ptr, features, values, keys = columns
    start, index, entry = matrix
    m = len(facts)
    total, known = np.zeros(m), np.zeros(m)
    seen, touched = np.zeros(m, np.int64), np.zeros(m, np.int64)
    for row in chained:
        seen[row] = len(ptr)
    size = 0
    for j in range(len(ptr) - 1):
        count = 0
        for k in range(ptr[j], ptr[j + 1]):
            for t in range(first[features[k]], first[features[k] + 1]):
                row = term_row[t]
                if seen[row] <= j:
                    seen[row], touched[count] = j + 1, row
                    count += 1
                total[row] += terms[t, WEIGHT] * min(values[k], terms[t, CAP])
        for row in chained:
            touched[count] = row
            count += 1
        for k in range(count):
            row = touched[k]
            value = total[row]
            if facts[row, KIND] != LINEAR:
                value = coefficient(rows, row, value, keys[j], known)
            known[row] = value
            if value != 0.0:
                index[size], entry[size] = row, value * numbers[row, SCALE]
                size += 1
        for k in range(count):
            total[touched[k]] = known[touched[k]] = 0.0
        start[j + 1] = size
    return size


@kernel
def bound_columns(rows: Rows, room: Floats, columns: Columns, waste: Floats, waste_left: float, limits: Limits) -> None:
    """Integer bounding: limit each feature by the room left in packing rows, and close columns beyond that."""
    first, term_row, terms, facts, _, _ = rows
    ptr, features, values, _ = columns
    lower, upper, limit = limits
    for feature in range(len(limit)):
        most = 2.0**53
        for t in range(first[feature], first[feature + 1]):
            if facts[term_row[t], PACKING] and terms[t, WEIGHT] > 0.0:
                most = min(most, np.floor(room[term_row[t]] / terms[t, WEIGHT]))
        limit[feature] = most
    for j in range(len(ptr) - 1):
        fits = waste[j] <= waste_left
        for k in range(ptr[j], ptr[j + 1]):
            fits = fits and values[k] <= limit[features[k]]
        if not fits:
            upper[j] = lower[j]
