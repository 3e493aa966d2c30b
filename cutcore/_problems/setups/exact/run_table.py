"""The table of all runs for the enumeration, with the capacity that each is sure to leave unused.

A run of length r can hold at most most(i) // r pieces of size i, so a long run has few ways to fill its stock. A subset
sum over those pieces gives the least gap that it leaves. That looks at weights alone, so it is a bound under any rule.
"""

from itertools import product

import numpy as np

from ...._kernels.arrays import Index, Ints, Records, zeroed
from ...._kernels.setups.lagrangian import RunRecord
from ...._search.clock import Clock
from ...._search.incumbent import Bounds
from ...linear.model import Bars
from ...supply import binary_split

_NO_TABLE = -1


def _gaps_work(cells: int, pieces: int) -> float:
    """Count one table of gaps, and the pieces that went into it."""
    return cells / 300 + 3 * pieces


def tabulate_runs(bars: Bars, longest: int, most_cells: int, incumbent: Bounds) -> tuple[Records, Index]:
    """Return a `RunRecord` for each stock and each length up to `longest`, and at most so many cells of their gaps."""
    stocks, clock, weights, most = bars.stocks, incumbent.clock, np.array(bars.weights), np.array(bars.most)
    runs = zeroed(RunRecord, (longest + 1, len(stocks)))
    runs["length"], runs["stock"] = np.indices(runs.shape)
    runs["stock_length"], runs["gaps_start"] = [stock.length for stock in stocks], _NO_TABLE
    runs["small_sizes"] = np.sort(most).searchsorted(runs["length"])
    starts, least_waste = runs["gaps_start"], runs["least_waste"]

    # Runs share a table where they have the same capacity and the same limits on their pieces.
    tables, cells = [np.empty(0, np.uint32)], 0
    start_and_gap = dict[tuple[int, bytes], tuple[int, int]]()
    for length, (k, stock) in product(range(1, longest + 1), enumerate(stocks)):
        clock.check()
        limits = np.minimum(most // length, stock.capacity // weights)
        key, table_cells = (stock.capacity, limits.tobytes()), (len(weights) + 1) * (stock.capacity + 1)
        if key not in start_and_gap and cells + table_cells <= most_cells:
            tables.append(_least_gaps(stock.capacity, weights, limits, clock))
            start_and_gap[key] = cells, int(tables[-1][stock.capacity])
            cells += table_cells
            clock.work += _gaps_work(table_cells, limits.sum())
            incumbent.check()
        starts[length, k], gap = start_and_gap.get(key, (_NO_TABLE, 0))
        least_waste[length, k] = length * gap
    return runs.ravel(), np.concatenate(tables)


def _least_gaps(capacity: int, weights: Ints, limits: Ints, clock: Clock) -> Index:
    """Return, by size and free capacity, the least that the sizes from that one on leave unused."""
    reachable = np.zeros((len(weights) + 1, capacity + 1), bool)
    reachable[:, 0] = True
    for i in reversed(range(len(weights))):
        reachable[i] = reachable[i + 1]
        for count in binary_split(int(limits[i])):
            clock.check()
            reachable[i, count * weights[i] :] |= reachable[i, : capacity + 1 - count * weights[i]].copy()
    free = np.arange(capacity + 1, dtype=np.uint32)
    return np.ravel(free - np.maximum.accumulate(reachable * free, axis=1))
