"""The sums that the master problem needs at every node and every round of pricing.

They are short, and numpy would spend several times as long on its calls as on the numbers.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Columns, Floats, FloatTable, Ints, Matrix
from ..jit import helper, kernel, lean_kernel
from .simplex import COST, LOWER, UPPER

_REDUCED_COST_ERROR = 10
"""A reduced cost is a plain sum, so the magnitudes in it count so many times towards the rounding error."""


class NodeSums(NamedTuple):
    """A node's limits on the unscaled rows, and what its columns add up to at their lower limits."""

    low: Floats
    high: Floats
    scale: Floats
    activity: Floats
    features: Floats


@kernel
def take_columns(columns: Columns, chosen: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the arrays of the chosen columns, in that order."""
    ptr, keys = np.empty(len(chosen) + 1, np.int64), np.empty(len(chosen), np.int64)
    ptr[0] = 0
    for k in range(len(chosen)):
        ptr[k + 1], keys[k] = ptr[k] + columns.ptr[chosen[k] + 1] - columns.ptr[chosen[k]], columns.keys[chosen[k]]
    features, values = np.empty(ptr[-1], np.int64), np.empty(ptr[-1], np.int64)
    for k in range(len(chosen)):
        shift = columns.ptr[chosen[k]] - ptr[k]
        for at in range(ptr[k], ptr[k + 1]):
            features[at], values[at] = columns.features[at + shift], columns.values[at + shift]
    return ptr, features, values, keys


@lean_kernel
def add_up_fixed(matrix: Matrix, columns: Columns, lower: Floats, node: NodeSums) -> None:
    """Add the columns at their lower limits to a node's sums. They are the last variables of the scaled matrix."""
    first = len(matrix.start) - 1 - len(lower)
    for j in range(len(lower)):
        if lower[j]:
            for k in range(matrix.start[first + j], matrix.start[first + j + 1]):
                node.activity[matrix.rows[k]] += matrix.entry[k] * lower[j] / node.scale[matrix.rows[k]]
            for k in range(columns.ptr[j], columns.ptr[j + 1]):
                node.features[columns.features[k]] += columns.values[k] * lower[j]


@helper
def _add(sums: tuple[float, float, float], term: float) -> tuple[float, float, float]:
    """Add a term to a sum, to what rounding has lost of that (Neumaier), and to the sum of the magnitudes."""
    total, lost, magnitude = sums
    new = total + term
    lost += (total - new) + term if abs(total) >= abs(term) else (term - new) + total
    return new, lost, magnitude + abs(term)


@lean_kernel
def dual_objective(
    y: Floats, cost: Floats, node: NodeSums, matrix: Matrix, variables: FloatTable
) -> tuple[float, float]:
    """Return the Lagrangian value of these duals without further columns, and the magnitude of its rounding error.

    It has each row's dual times its binding limit, the reduced costs of the columns at their lower limits, and what
    those with an upper limit could gain up to that. `cost` goes by feature.
    """
    sums, noise = (0.0, 0.0, 0.0), 0.0
    for r in range(len(y)):
        if y[r]:
            sums = _add(sums, y[r] * (node.low[r] if y[r] > 0 else node.high[r]))
            sums = _add(sums, -y[r] * node.activity[r])
    for feature in range(len(cost)):
        if cost[feature]:
            sums = _add(sums, cost[feature] * node.features[feature])
    for j in range(3 * len(y), variables.shape[1]):
        span = variables[UPPER, j] - variables[LOWER, j]
        if 0 < span < np.inf:
            reduced, size = variables[COST, j], abs(variables[COST, j])
            for k in range(matrix.start[j], matrix.start[j + 1]):
                gain = y[matrix.rows[k]] / node.scale[matrix.rows[k]] * matrix.entry[k]
                reduced, size = reduced - gain, size + abs(gain)
            sums = _add(sums, min(0.0, reduced) * span)
            noise += _REDUCED_COST_ERROR * size * span
    total, lost, magnitude = sums
    return (total + lost if magnitude < np.inf else -np.inf), magnitude + noise
