"""The coefficients of columns in the rows of the master problem.

A column is a sparse vector of whole *features*. A row sums weight * min(feature, cap) over its terms, adds multiples
of the coefficients in its parent rows, and applies the function of its kind to that sum. Sums are whole numbers held
in floats. Whoever builds a nonlinear row keeps them under 2^53, so every coefficient is exact.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Columns, Floats, Ints, Matrix, Records
from ..jit import helper, kernel

LINEAR = 0
"""The coefficient is the sum itself."""
FLOOR = 1
"""The coefficient is the sum over p, rounded down, as in a Chvátal-Gomory cut."""
STEP = 2
"""The coefficient is 1 if the sum reaches p."""
MIXED = 3
"""The coefficient is Gomory's mixed-integer function of the sum over p, with alpha = q / p, in `MIXED_STEPS`."""
CEILING = 4
"""The coefficient is the sum over p, rounded up, less 1, as in Vanderbeck's cuts."""
BITS = 5
"""The coefficient is 1 if the sum has all the bits of p."""
EQUAL = 6
"""The coefficient is 1 if the sum is p."""
ARC = 7
"""The sum is ARC_BASE * count + offset, for a run of pieces of size q. The coefficient is 1 if one starts at p."""
COLUMN = 8
"""The coefficient is 1 for the one column that the row names."""

ARC_BASE = 2.0**32
"""This is above any offset in an arc row, so that a count and an offset can share one sum."""
MIXED_STEPS = 32
"""Mixed-integer cuts are rounded down to so many steps of 1. More are stronger, but make coefficients larger."""


class TermRecord(NamedTuple):
    """A row counts weight * min(feature, cap). `upper` and `lower` are the slopes in its linear estimates."""

    feature: int
    weight: float
    cap: float
    upper: float
    lower: float
    row: int


class RowRecord(NamedTuple):
    """What a kernel needs to know of a row. `_search.rows.Row` explains the fields."""

    kind: int
    p: float
    q: float
    monotone: int
    packing: int
    column: int
    upper_constant: float
    lower_constant: float
    scale: float
    parents_from: int
    parents_to: int


class ParentRecord(NamedTuple):
    """A row's sum includes so many times a column's coefficient in this earlier row."""

    row: int
    weight: float


class Rows(NamedTuple):
    """The master's rows. Feature f has the terms from first[f] to first[f + 1]."""

    first: Ints
    terms: Annotated[Records, TermRecord, 1]
    records: Annotated[Records, RowRecord, 1]
    parents: Annotated[Records, ParentRecord, 1]


class Limits(NamedTuple):
    """What a node allows: the range of each column's value, and the most of each feature in a further column."""

    lower: Floats
    upper: Floats
    features: Floats


@helper
def row_function(kind: int, total: float, p: float, q: float) -> float:
    """Return the coefficient in a row of this kind, given the sum of its terms."""
    if kind == FLOOR:
        return float(np.floor(total / p))
    if kind == STEP:
        return 1.0 if total >= p else 0.0
    if kind == MIXED:
        whole = float(np.floor(total / p))
        return MIXED_STEPS * whole + float(np.floor(MIXED_STEPS * max(0.0, total - whole * p - q) / (p - q)))
    if kind == CEILING:
        return max(0.0, float(np.ceil(total / p)) - 1.0)
    if kind == BITS:
        return 1.0 if int(total) & int(p) == int(p) else 0.0
    if kind == EQUAL:
        return 1.0 if total == p else 0.0
    if kind == ARC:
        count = float(np.floor(total / ARC_BASE))
        before = (p - (total - count * ARC_BASE)) / q
        return 1.0 if 0.0 <= before < count and before == np.floor(before) else 0.0
    return total


@helper
def coefficient(rows: Rows, row: int, total: float, key: int, known: Floats) -> float:
    """Return a column's coefficient in any row. `known` has, by row, its coefficients in that row's parents."""
    record = rows.records[row]
    if record.kind == COLUMN:
        return 1.0 if key == record.column else 0.0
    for k in range(record.parents_from, record.parents_to):
        total += rows.parents[k].weight * known[rows.parents[k].row]
    return row_function(record.kind, total, record.p, record.q)


@kernel
def fill_matrix(rows: Rows, chained: Ints, columns: Columns, matrix: Matrix) -> int:
    """Write the columns' scaled coefficients into the matrix, and return their number.

    A column can have a coefficient in the `chained` rows without having any of their terms.
    """
    first, terms, records, _ = rows
    ptr, features, values, keys = columns
    start, index, entry = matrix
    total, known = np.zeros(len(records)), np.zeros(len(records))
    seen, touched = np.zeros(len(records), np.int64), np.zeros(len(records), np.int64)
    for row in chained:
        seen[row] = len(ptr)
    size = 0
    for j in range(len(ptr) - 1):
        count = 0
        for k in range(ptr[j], ptr[j + 1]):
            for t in range(first[features[k]], first[features[k] + 1]):
                row = terms[t].row
                if seen[row] <= j:
                    seen[row], touched[count] = j + 1, row
                    count += 1
                total[row] += terms[t].weight * min(values[k], terms[t].cap)
        for row in chained:
            touched[count] = row
            count += 1
        for k in range(count):
            row = touched[k]
            value = total[row]
            if records[row].kind != LINEAR:
                value = coefficient(rows, row, value, keys[j], known)
            known[row] = value
            if value != 0.0:
                index[size], entry[size] = row, value * records[row].scale
                size += 1
        for k in range(count):
            total[touched[k]] = known[touched[k]] = 0.0
        start[j + 1] = size
    return size


@kernel
def bound_columns(
    rows: Rows, slack: Floats, columns: Columns, waste: Floats, waste_left: float, limits: Limits
) -> None:
    """Limit each feature by the slack of the packing rows, and close the columns beyond that or too wasteful."""
    first, terms, records, _ = rows
    ptr, features, values, _ = columns
    lower, upper, limit = limits
    for feature in range(len(limit)):
        most = 2.0**53
        for t in range(first[feature], first[feature + 1]):
            if records[terms[t].row].packing and terms[t].weight > 0.0:
                most = min(most, np.floor(slack[terms[t].row] / terms[t].weight))
        limit[feature] = most
    for j in range(len(ptr) - 1):
        is_open = waste[j] <= waste_left
        for k in range(ptr[j], ptr[j + 1]):
            is_open = is_open and values[k] <= limit[features[k]]
        if not is_open:
            upper[j] = lower[j]
