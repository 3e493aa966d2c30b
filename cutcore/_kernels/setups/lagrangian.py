"""A Lagrangian test that refutes a set of run lengths: their patterns lack the capacity for the order.

With the run length r(j) of each pattern j fixed, a plan is a choice of counts a(i, j) such that

    sum over i of weight(i) a(i, j) <= capacity(j)        multiplier m(j) >= 0
    least(i) <= sum over j of r(j) a(i, j) <= most(i)

Relaxing the capacities leaves a change-making problem for each size: make up its quantity from the run lengths, where
one piece in pattern j costs m(j). One table solves them all. If the sizes, by weight, cost more than the sum of
m(j) capacity(j), no plan exists. All other rules are relaxed, so that holds under any. Subgradient steps move m.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import FloatTable, Records
from ..jit import helper

CELLS_PER_STEP = 6
"""Filling so many cells of the table counts as one step of a caller's search."""
_FIRST_STEP_SIZE = 1.2
"""A multiplier follows its pattern's relative overload by this factor over the iteration. More can overshoot."""
_ROUNDING = 1e-9
"""This much is allowed for floating-point error, relative to the value of the capacities."""


class SizeDemand(NamedTuple):
    """A size's weight, and the range of its quantity."""

    weight: int
    least: int
    most: int


class RunRecord(NamedTuple):
    """A run is a length and a stock. Its index in a table is its length times the number of stocks, plus its stock."""

    length: int
    stock: int
    stock_length: int
    """This is the stock's full length in millionths, on which the trim is counted."""
    small_sizes: int
    """So many sizes allow fewer pieces than the run's length, so that it cannot cut them."""
    least_waste: float
    """The run is sure to leave this much capacity unused, over all its stocks."""
    gaps_start: int
    """Its table of unused capacity starts here in `FittingInput.gaps`. This is -1 if it has none."""


class RelaxedPattern(NamedTuple):
    """A pattern whose capacity is relaxed. Callers set its run length and its capacity."""

    run: int
    capacity: float
    multiplier: float
    weight: float
    """This is what the last solution of the relaxation put into it."""
    least_rate: float
    """This is the least multiplier for each piece of output, among this pattern and the later ones."""


SizeDemands = Annotated[Records, SizeDemand, 1]
RunTable = Annotated[Records, RunRecord, 1]


class RelaxedCapacities(NamedTuple):
    """The workspace of the test. Both arrays have a line for each pattern, by falling run length, and one more."""

    patterns: Annotated[Records, RelaxedPattern, 1]
    costs: FloatTable
    """By pattern and amount, this is the least cost of making up the amount from that pattern and the later ones."""


@helper
def cheapest_amount(lagrangian: RelaxedCapacities, j: int, low: int, high: int, top: int) -> tuple[float, int]:
    """Return the least cost of an amount from `low` to `high`, with the patterns from j on, and that amount.

    The table ends before `top`. Beyond it, the cost is bounded as if runs could be split, and the amount is -1.
    """
    if low <= 0:
        return 0.0, 0
    pattern, costs = lagrangian.patterns[j], lagrangian.costs
    high = min(high, low + pattern.run - 1)  # a larger amount could do without one of its pieces
    if high >= top:
        return float(low * pattern.least_rate), -1
    amount = low
    for other in range(low + 1, high + 1):
        amount = other if costs[j, other] < costs[j, amount] else amount
    return float(costs[j, amount]), amount


@helper
def _fill_costs(lagrangian: RelaxedCapacities, k: int, top: int) -> int:
    """Fill the table for k patterns and the amounts below `top`. Returns the pattern whose output is cheapest."""
    patterns, costs = lagrangian
    patterns[k].run, patterns[k].least_rate, cheapest = 1, np.inf, 0
    for amount in range(top):
        costs[k, amount] = np.inf if amount else 0.0
    for j in range(k - 1, -1, -1):
        run, multiplier, own, later = patterns[j].run, patterns[j].multiplier, costs[j], costs[j + 1]
        cheapest = j if multiplier / run < patterns[j + 1].least_rate else cheapest
        patterns[j].least_rate = min(multiplier / run, patterns[j + 1].least_rate)
        for amount in range(min(run, top)):
            own[np.uint64(amount)] = later[np.uint64(amount)]
        for amount in range(run, top):
            own[np.uint64(amount)] = min(later[np.uint64(amount)], own[np.uint64(amount - run)] + multiplier)
    return cheapest


@helper
def lagrangian_slack(
    lagrangian: RelaxedCapacities, sizes: SizeDemands, k: int, top: int, below: int, iteration: int
) -> float:
    """Move the multipliers, and return what k capacities are worth beyond the sizes. A negative value refutes them.

    Only sizes that allow fewer than `below` pieces count. Iteration 1 starts afresh.
    """
    patterns, costs = lagrangian
    slack = 0.0
    for j in range(k):
        pattern = patterns[j]
        if iteration == 1:
            pattern.multiplier = np.sqrt(pattern.run)
        else:
            overload = min(1.0, pattern.weight / pattern.capacity - 1)
            pattern.multiplier *= 1 + overload * _FIRST_STEP_SIZE / iteration
        slack += pattern.multiplier * pattern.capacity * (1 + _ROUNDING)
        pattern.weight = 0.0
    cheapest = _fill_costs(lagrangian, k, top)
    for i in range(len(sizes)):
        size = sizes[i]
        if size.most >= below:
            continue
        cost, amount = cheapest_amount(lagrangian, 0, size.least, size.most, top)
        slack -= size.weight * cost
        if cost == np.inf:
            break

        # Trace the pieces back to their patterns, for the next subgradient.
        if amount < 0:
            patterns[cheapest].weight += float(size.weight) * size.least / patterns[cheapest].run
        j = 0
        while amount > 0:
            if costs[j, amount] == costs[j + 1, amount]:
                j += 1
            else:
                patterns[j].weight += size.weight
                amount -= patterns[j].run
    return slack
