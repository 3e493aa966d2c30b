"""Every pattern of a knapsack, for orders that have few."""

import numpy as np

from ..arrays import Columns, Flag, Ints, RulesTable
from ..fits import add, can_add, empty_load, fits, is_full, remove
from ..jit import kernel


@kernel
def list_patterns(
    weights: Ints, limits: Ints, stocks: RulesTable, budget: int, flag: Flag, out: Columns
) -> tuple[int, int]:
    """Write each stock's patterns into `out`, without their keys. The features are the sizes, and then the stocks.

    Returns their number, or -1 if `out` or the `budget` of steps is too small; and the steps taken.
    """
    n, listed, steps = len(weights), 0, 0
    sizes, counts = np.empty(n + 1, np.int64), np.empty(n + 1, np.int64)
    for stock in range(len(stocks)):
        rules, load, depth, j, count = stocks[stock], empty_load(), 0, -1, 0
        while True:
            steps += 1
            if steps > budget or flag[0]:
                return -1, steps
            if count <= 0:  # go on to the next size, or else back up
                j += 1
                if j < n and not is_full(rules, load):
                    count = can_add(rules, load, weights[j], limits[j], True)
                    continue
                if not depth:
                    break
                depth, j, count = depth - 1, sizes[depth - 1], counts[depth - 1]
                load, count = remove(rules, load, weights[j], count, True), count - 1
                continue
            sizes[depth], counts[depth] = j, count
            load, depth, count = add(rules, load, weights[j], count, True), depth + 1, 0
            if fits(rules, load):
                at = out.ptr[listed]
                if listed == len(out.keys) or at + depth >= len(out.features):
                    return -1, steps
                for k in range(depth):
                    out.features[at + k], out.values[at + k] = sizes[k], counts[k]
                out.features[at + depth], out.values[at + depth] = n + stock, 1
                out.ptr[listed + 1], listed = at + depth + 1, listed + 1
    return listed, steps
