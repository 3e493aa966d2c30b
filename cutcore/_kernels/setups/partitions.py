"""A listing of the sets of k runs that a plan may have, less those that plainly cannot meet the order.

The search goes depth first, from the shortest run up. A size with fewer pieces than the next run's length must be cut
by the runs before it, and the test in `lagrangian` refutes most sets that way after a few runs. The other tests are on
the number of stocks, their cost and their waste. All rest on capacities alone, so they hold under any rule on patterns.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import IntTable, Records
from ..jit import inlined, lean_kernel
from .lagrangian import CELLS_PER_STEP, RelaxedCapacities, RunTable, SizeDemands, lagrangian_slack

_ITERATIONS = 3
"""A partial set gets so many iterations of the Lagrangian test. More refute more sets, and slow those that stand."""
_ROUNDING = 1e-12
"""This much is allowed for floating-point error, relative to the magnitudes summed."""
_VISIT_STEPS = 3
"""Trying one run counts as so many steps."""


class StockSupply(NamedTuple):
    """What one stock offers and costs. The price is in steps, and the charge is that of `Setups.waste_limit`."""

    capacity: float
    on_hand: float
    price: float
    charge: float


class RunSetLimits(NamedTuple):
    """What a set of runs must meet."""

    sizes: SizeDemands
    stocks: Annotated[Records, StockSupply, 1]
    runs: RunTable
    least_capacity: float
    most_waste: float
    """This is the most that the stocks may be charged beyond the weight of their pieces."""
    fewest_stocks: int
    most_stocks: int
    least_price: float
    most_price: float


class ListedRun(NamedTuple):
    """The run at one depth of the search."""

    run: int
    tested_sizes: int
    """So many sizes, of the fewest pieces, have passed the Lagrangian test on the runs before this one."""


ListedRuns = Annotated[Records, ListedRun, 1]


class _RunSums(NamedTuple):
    """Sums over all stocks of some runs. The waste is the least possible, and is infinite if a stock runs out."""

    stocks: int
    capacity: float
    price: float
    charge: float
    waste: float


@inlined
def _sum_up(limits: RunSetLimits, path: ListedRuns, depth: int) -> _RunSums:
    """Sum the runs up to this depth. Only the last one's stock can have run out, since the others were checked."""
    last_stock = limits.runs[path[depth].run].stock
    stocks, of_last, capacity, price, charge, unused = 0, 0, 0.0, 0.0, 0.0, 0.0
    for j in range(depth + 1):
        run = limits.runs[path[j].run]
        stock = limits.stocks[run.stock]
        stocks += run.length
        of_last += run.length * (run.stock == last_stock)
        capacity += run.length * stock.capacity
        price += run.length * stock.price
        charge += run.length * stock.charge
        unused += run.least_waste
    waste = unused + charge - capacity if of_last <= limits.stocks[last_stock].on_hand else np.inf
    return _RunSums(stocks, capacity, price, charge, waste)


@inlined
def _is_too_long(limits: RunSetLimits, path: ListedRuns, depth: int, lagrangian: RelaxedCapacities) -> tuple[bool, int]:
    """Return whether the runs before this one lack the capacity for the sizes that it cannot cut, and the steps."""
    run, patterns = limits.runs[path[depth].run], lagrangian.patterns
    if run.small_sizes == path[depth].tested_sizes:
        return False, 0
    path[depth].tested_sizes = run.small_sizes
    for j in range(depth):
        earlier = limits.runs[path[depth - 1 - j].run]
        patterns[j].run, patterns[j].capacity = earlier.length, limits.stocks[earlier.stock].capacity
    top = min(run.length, lagrangian.costs.shape[1])
    steps = run.small_sizes + depth * top // CELLS_PER_STEP
    for iteration in range(1, _ITERATIONS + 1):
        if lagrangian_slack(lagrangian, limits.sizes, depth, top, run.length, iteration) < 0.0:
            return True, iteration * steps
        overloaded = False
        for j in range(depth):
            overloaded |= patterns[j].weight > patterns[j].capacity
        if not overloaded:
            break
    return False, iteration * steps


@lean_kernel
def list_run_sets(
    limits: RunSetLimits, path: ListedRuns, depth: int, lagrangian: RelaxedCapacities, found: IntTable, budget: int
) -> tuple[int, int, int]:
    """Go on from the run after the one at `depth`, and write each set into a line of `found`, longest run first.

    Returns the number of sets, the steps taken, and the depth to go on from, which is -1 once all sets are listed.
    """
    stocks, k, count, steps = limits.stocks, found.shape[1], 0, 0
    longest, cheapest = limits.runs[-1].length, np.inf
    for stock in range(len(stocks)):
        cheapest = min(cheapest, stocks[stock].price)
    while depth >= 0 and count < len(found) and steps < budget:
        path[depth].run += 1
        steps += _VISIT_STEPS
        if path[depth].run >= len(limits.runs):
            depth -= 1
            continue
        run, later, sums = limits.runs[path[depth].run], k - depth - 1, _sum_up(limits, path, depth)

        # Back up if this run fails in a way in which all after it would too.
        least_price = sums.price + run.length * (cheapest * (later + 1) - stocks[run.stock].price)
        too_long = sums.stocks + later * run.length > limits.most_stocks or least_price > limits.most_price
        if not too_long:
            too_long, taken = _is_too_long(limits, path, depth, lagrangian)
            steps += taken
        if too_long:
            depth -= 1
            continue

        wasteful = sums.waste > limits.most_waste + _ROUNDING * (abs(limits.most_waste) + sums.charge)
        too_dear = sums.price + later * run.length * cheapest > limits.most_price
        if wasteful or too_dear or sums.stocks + later * longest < limits.fewest_stocks:
            continue
        if later:
            for_capacity = int((limits.least_capacity - sums.capacity) / stocks[0].capacity)
            shortest = max(limits.fewest_stocks - sums.stocks, for_capacity) - (later - 1) * longest
            path[depth + 1].run = max(path[depth].run, shortest * len(stocks)) - 1
            path[depth + 1].tested_sizes = path[depth].tested_sizes
            depth += 1
        elif sums.capacity >= limits.least_capacity and sums.price >= limits.least_price:
            for j in range(k):
                found[count, j] = path[k - 1 - j].run
            count += 1
    return count, steps, depth
