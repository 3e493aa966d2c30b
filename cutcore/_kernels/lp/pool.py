"""Depth-first branch and bound over listed columns, on the dense simplex. It finds plans and proves nothing."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from ..arrays import Flag, Floats, Ints, Records
from ..chance import chance
from ..jit import helper, kernel
from .simplex import COST, LOWER, OPTIMAL, REDUCED, UPPER, VALUE, Tableau, simplex

_WHOLE = 1e-6
"""A value this close to a whole number counts as one."""
_TOLERANCE = 1e-9
"""This is the tolerance on reduced costs."""
_PIVOTS = 500
"""One node may take so many pivots. Beyond that its LP is in trouble, and it is given up."""
_NOISE = 0.3
"""Up to this is added at random to the fractions. More gives variety, and worse choices."""
_PSEUDOCOST_WEIGHT = 30.0
"""What a branch has cost before counts this much. Dear ones come first, while the rest can still make up for them."""
_DEAREST = 0.5
"""One branch counts as having cost at most this, where a column costs about 1."""


class Pseudocosts(NamedTuple):
    """What rounding a variable has cost in all, and by how much it was rounded, in each direction."""

    down_cost: float
    down_amount: float
    up_cost: float
    up_amount: float


class LimitChange(NamedTuple):
    """A variable's limits before a branch or a reduced cost narrowed them."""

    variable: int
    old_lower: float
    old_upper: float
    other_side: int
    """This is 1 or -1 while the branch above or below is still to come, and else 0."""
    parent_value: float
    fraction: float


class PoolSearch(NamedTuple):
    """What one search keeps beside its LP."""

    stock_count: int
    """This slack variable counts stocks, and is made whole before any column."""
    pseudocosts: Annotated[Records, Pseudocosts, 1]
    step: float
    """Each solution must beat the last by so much."""
    trail: Annotated[Records, LimitChange, 1]
    best: Floats
    random: Ints


@helper
def _narrow(lower: Floats, upper: Floats, change: Any, j: int, low: float, high: float, other_side: int) -> None:
    change.variable, change.other_side, change.old_lower, change.old_upper = j, other_side, lower[j], upper[j]
    lower[j], upper[j] = low, high


@helper
def _backtrack(lower: Floats, upper: Floats, trail: Records, size: int) -> int:
    """Undo limits up to the last branch with a side left, and take that. Returns the trail's size, or 0 at the end."""
    while size:
        size -= 1
        change, j = trail[size], trail[size].variable
        low, high = (upper[j] + 1, change.old_upper) if change.other_side > 0 else (change.old_lower, lower[j] - 1)
        lower[j], upper[j] = change.old_lower, change.old_upper
        if change.other_side:
            _narrow(lower, upper, change, j, low, high, 0)
            return size + 1
    return 0


@helper
def _learn(pseudocosts: Records, branch: Any, lower: Floats, value: float) -> None:
    own, cost = pseudocosts[branch.variable], max(0.0, min(value - branch.parent_value, _DEAREST))
    if lower[branch.variable] > branch.old_lower:
        own.up_cost, own.up_amount = own.up_cost + cost, own.up_amount + (1 - branch.fraction)
    else:
        own.down_cost, own.down_amount = own.down_cost + cost, own.down_amount + branch.fraction


@helper
def _choose(x: Floats, basis: Ints, search: PoolSearch) -> tuple[int, bool]:
    """Return a fractional variable, or -1 if there is none, and whether to round it up first."""
    chosen, best, up_first = -1, -np.inf, True
    for j in basis:
        fraction, own = x[j] - np.floor(x[j]), search.pseudocosts[j]
        if (j >= 3 * len(basis) or j == search.stock_count) and _WHOLE < fraction < 1 - _WHOLE:
            down, up = fraction * own.down_cost / own.down_amount, (1 - fraction) * own.up_cost / own.up_amount
            score = fraction + _NOISE * chance(search.random) + _PSEUDOCOST_WEIGHT * np.sqrt(up * down)
            if score > best or j == search.stock_count:
                chosen, best, up_first = j, np.inf if j == search.stock_count else score, up <= down
    return chosen, up_first


@kernel
def search_pool(tableau: Tableau, search: PoolSearch, cutoff: float, most: int, flag: Flag) -> tuple[bool, int, int]:
    """Seek ever cheaper whole solutions, from `cutoff` down, in at most so many nodes.

    Returns whether `best` has one, and the nodes and pivots taken.
    """
    variables, trail = tableau.variables, search.trail
    cost, lower, upper = variables[COST], variables[LOWER], variables[UPPER]
    x, reduced = variables[VALUE], variables[REDUCED]
    first_column, size, found, nodes, pivots = 3 * len(tableau.basis), 0, False, 0, 0
    while nodes < most and (size or not nodes) and not flag[0]:
        outcome, taken = simplex(tableau, _TOLERANCE, nodes == 0, _PIVOTS, flag)
        nodes, pivots, value, elastic = nodes + 1, pivots + taken, 0.0, 0.0
        for j in range(len(x)):
            value += cost[j] * x[j]
            elastic += x[j] if j < first_column and j % 3 else 0.0
        if size:
            _learn(search.pseudocosts, trail[size - 1], lower, value)
        if outcome == OPTIMAL and value <= cutoff and elastic < _WHOLE and size + len(x) < len(trail):
            j, up_first = _choose(x, tableau.basis, search)
            if j >= 0:
                for k in range(first_column, len(x)):  # fix columns by their reduced costs
                    if reduced[k] > cutoff - value + _WHOLE and lower[k] < upper[k]:
                        _narrow(lower, upper, trail[size], k, lower[k], lower[k], 0)
                        size += 1
                low, high = (np.ceil(x[j]), upper[j]) if up_first else (lower[j], np.floor(x[j]))
                trail[size].parent_value, trail[size].fraction = value, x[j] - np.floor(x[j])
                _narrow(lower, upper, trail[size], j, low, high, -1 if up_first else 1)
                size += 1
                continue
            found, cutoff = True, value - search.step
            for k in range(len(search.best)):
                search.best[k] = x[first_column + k]
        size = _backtrack(lower, upper, trail, size)
    return found, nodes, pivots
