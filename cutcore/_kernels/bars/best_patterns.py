"""The most that a pattern on each stock can be worth under given duals, by the dynamic program of a bounded knapsack.

Only the capacity and the quantities limit a pattern here. That is a relaxation of any rules, so the result is a bound
under all of them.
"""

from ..arrays import Flag, Floats, Ints
from ..jit import helper, lean_kernel

_CELLS_PER_SLICE = 40
"""Starting on a slice of the table counts as much work as so many cells."""


@helper
def _extend(target: Floats, source: Floats, gain: float) -> None:
    for k in range(len(target)):
        target[k] = target[k] if target[k] > source[k] + gain else source[k] + gain


@helper
def _add_item(table: Floats, end: int, weight: int, worth: float) -> int:
    """Let the cells before `end` use one more item. Returns the cells touched."""
    cells = 0
    while end > weight:  # downwards, in slices that do not overlap their source, so that the loop vectorises
        start = max(weight, end - weight)
        _extend(table[start:end], table[start - weight : end - weight], worth)
        cells += end - start + _CELLS_PER_SLICE
        end = start
    return cells


@lean_kernel
def best_worths(
    weights: Ints, limits: Ints, worth: Floats, capacities: Ints, table: Floats, best: Floats, flag: Flag
) -> int:
    """Write the best worth for each capacity into `best`. Returns the cells touched.

    Weights and capacities must be falling, and `table` and `best` start as 0. Sizes enter the table from the shortest
    up. Each leads a pattern of shorter ones, so the table need only reach the capacity that it leaves.
    """
    cells = 0
    for i in range(len(weights) - 1, -1, -1):
        weight, done = weights[i], 0
        while done < limits[i] and not flag[0]:
            if done == limits[i] - 1:  # the last piece leads
                for s in range(len(capacities)):
                    if capacities[s] >= weight:
                        best[s] = max(best[s], worth[i] + table[capacities[s] - weight])
            count = max(1, min(done + 1, limits[i] - 1 - done))  # the others enter as items of 1, 2, 4, ... pieces
            cells += _add_item(table, capacities[0] - weight + 1, count * weight, count * worth[i])
            done += count
    return cells
