"""Depth-first branch and bound over listed columns, on the dense simplex. It finds plans and proves nothing."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, Floats, FloatTable, Ints
from ..chance import chance
from ..jit import helper, kernel
from .simplex import OPTIMAL, Tableau, simplex

VARIABLE, OLD_LOWER, OLD_UPPER, OTHER_SIDE, PARENT_VALUE, PART = range(6)
"""Columns of the trail. OTHER_SIDE is 1 or -1 where the branch above or below is still to come, else 0."""
_WHOLE, _TOLERANCE = 1e-6, 1e-9
_PIVOTS = 500
"""For one node. Beyond that the LP is in trouble, and the node is given up."""
_NOISE = 0.3
"""Added at random to the fractions. More gives variety, and worse choices."""
_DREAD = 30.0
"""The weight of what a branch has cost before. Dear ones come first, while the rest can still make up for them."""
_DEAREST = 0.5
"""The most that one branch counts as having cost, where a column costs about 1."""


class Hunt(NamedTuple):
    total: int
    """A slack variable that is made whole before any column."""
    history: FloatTable
    """By variable: what rounding it down has cost in all, and by how much it was rounded; then the same for up."""
    step: float
    """By so much a solution must beat the last."""
    trail: FloatTable
    best: Floats
    random: Ints


@helper
def _narrow(variables: FloatTable, trail: FloatTable, size: int, j: int, low: float, high: float, other: int) -> int:
    trail[size, VARIABLE], trail[size, OTHER_SIDE] = j, other
    trail[size, OLD_LOWER], trail[size, OLD_UPPER] = variables[1, j], variables[2, j]
    variables[1, j], variables[2, j] = low, high
    return size + 1


@helper
def _backtrack(variables: FloatTable, trail: FloatTable, size: int) -> int:
    """Undo limits up to the last branch with a side left, and take that. Returns the trail's size; 0 at the end."""
    while size:
        size -= 1
        j, other = int(trail[size, VARIABLE]), trail[size, OTHER_SIDE]
        low, high = trail[size, OLD_LOWER], trail[size, OLD_UPPER]
        low, high = (variables[2, j] + 1, high) if other > 0 else (low, variables[1, j] - 1)
        variables[1, j], variables[2, j] = trail[size, OLD_LOWER], trail[size, OLD_UPPER]
        if other:
            return _narrow(variables, trail, size, j, low, high, 0)
    return 0


@helper
def _learn(history: FloatTable, branch: Floats, lower: Floats, value: float) -> None:
    j = int(branch[VARIABLE])
    up = lower[j] > branch[OLD_LOWER]
    history[j, 2 * up] += max(0.0, min(value - branch[PARENT_VALUE], _DEAREST))
    history[j, 2 * up + 1] += 1 - branch[PART] if up else branch[PART]


@helper
def _choose(x: Floats, basis: Ints, hunt: Hunt) -> tuple[int, bool]:
    """A fractional variable or -1, and whether to round it up first."""
    chosen, best, first, history = -1, -np.inf, True, hunt.history
    for j in basis:
        part = x[j] - np.floor(x[j])
        if (j >= 3 * len(basis) or j == hunt.total) and _WHOLE < part < 1 - _WHOLE:
            down, up = part * history[j, 0] / history[j, 1], (1 - part) * history[j, 2] / history[j, 3]
            score = part + _NOISE * chance(hunt.random) + _DREAD * np.sqrt(up * down)
            if score > best or j == hunt.total:
                chosen, best, first = j, np.inf if j == hunt.total else score, up <= down
    return chosen, first


@kernel
def search_pool(tableau: Tableau, hunt: Hunt, cutoff: float, most: int, flag: Flag) -> tuple[bool, int, int]:
    """Seek ever cheaper whole solutions, from `cutoff` down, in at most so many nodes.

    Returns whether `best` has one, and the nodes and pivots taken.
    """
    variables, trail = tableau.variables, hunt.trail
    cost, lower, upper, x, reduced = variables[0], variables[1], variables[2], variables[3], variables[4]
    own, size, found, nodes, pivots = 3 * len(tableau.basis), 0, False, 0, 0
    while nodes < most and (size or not nodes) and not flag[0]:
        outcome, taken = simplex(tableau, _TOLERANCE, nodes == 0, _PIVOTS, flag)
        nodes, pivots, value, stretch = nodes + 1, pivots + taken, 0.0, 0.0
        for j in range(len(x)):
            value += cost[j] * x[j]
            stretch += x[j] if j < own and j % 3 else 0.0
        if size:
            _learn(hunt.history, trail[size - 1], lower, value)
        if outcome == OPTIMAL and value <= cutoff and stretch < _WHOLE and size + len(x) < len(trail):
            j, up = _choose(x, tableau.basis, hunt)
            if j >= 0:
                for k in range(own, len(x)):
                    if reduced[k] > cutoff - value + _WHOLE and lower[k] < upper[k]:
                        size = _narrow(variables, trail, size, k, lower[k], lower[k], 0)
                low, high = (np.ceil(x[j]), upper[j]) if up else (lower[j], np.floor(x[j]))
                trail[size, PARENT_VALUE], trail[size, PART] = value, x[j] - np.floor(x[j])
                size = _narrow(variables, trail, size, j, low, high, -1 if up else 1)
                continue
            found, cutoff = True, value - hunt.step
            for k in range(len(hunt.best)):
                hunt.best[k] = x[own + k]
        size = _backtrack(variables, trail, size)
    return found, nodes, pivots
