"""Pricing of (pattern, run length) columns (Vanderbeck, sections 3 and 6).

For n sizes, a column's features are its output of each size (n), its pieces of each size (n), its run length
under its stock, and a last 1; those of shortages stand before that. No row involves more than one size, so a fixed
run length leaves a multiple-choice knapsack. Run lengths are enumerated implicitly: a range of them is bounded as a
whole, and split only if it may hold a good column.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, FloatTable, Ints, IntTable
from .jit import helper, kernel
from .knapsack import (
    BEST_COUNT,
    BEST_SLOT,
    HASH,
    HERE,
    LIMIT,
    PIECES,
    SHIFT,
    SIZE,
    WASTE,
    Aim,
    Profits,
    Sack,
    Task,
    Tracked,
    Trail,
    build,
    descend,
    outlook,
)
from .pricing import MIN_USED, MOST_WASTE, ROOM, Duals
from .rows import BITS, CAP, EQUAL, KIND, LINEAR, WEIGHT, P, Q, Rows, shape

_SPLIT_UNSEEN = 24
"""A narrower range of run lengths is split without being bounded, which takes two tables and seldom prunes it."""
_WORTH_KEEPING = 0.2
"""A column is sought only if it may reach this share of the best profit so far. Lower gives more, and is slower."""
_TABLE_CELLS = 2000
"""What filling `gains` costs, in table cells."""
_CELLS_PER_STEP = 15
"""A step of the search costs about as much as so many cells."""
_MOST_RANGES = 130
"""Halving 64-bit run lengths leaves no more open at once."""
_ROUNDING = 4e-14
"""Allowed for floating-point error, relative to the magnitudes summed."""


class RunLimits(NamedTuple):
    """What a node allows. A run of r wastes r * (its stock's waste + the room left), out of `waste_left`."""

    stocks: IntTable
    """As `Families.facts`."""
    features: Floats
    hashes: Ints
    stock_waste: Floats
    waste_left: float


class RunColumns(NamedTuple):
    found: IntTable
    """Lines of (pieces of each size, stock, run length)."""
    profits: Floats


@helper
def _profit(rows: Rows, y: Floats, row: int, low: float, high: float, at: float, exact: bool) -> float:
    """The most that a row brings, given its sums at both ends of a range; a linear row brings its sum `at`."""
    kind, p, q = rows.facts[row, KIND], rows.numbers[row, P], rows.numbers[row, Q]
    if kind == LINEAR:
        return float(y[row] * at)
    if not exact and (kind == BITS or kind == EQUAL):  # noqa: SIM109
        return float(max(y[row], 0.0))
    return float(y[row] * shape(kind, high if y[row] > 0.0 else low, p, q))


@helper
def _gains(
    duals: Duals,
    stock: int,
    runs: tuple[int, int, int],
    slots: IntTable,
    shared: FloatTable,
    gains: FloatTable,
) -> tuple[float, float]:
    """Fill `gains` for run lengths (low, high, at). Returns the empty pattern's profit, and the magnitudes summed."""
    rows, y, costs, _, _ = duals
    first, term_row, terms, _, _, _ = rows
    n, exact = slots.shape[1], runs[0] == runs[1]
    for row in range(len(y)):
        shared[0, row] = shared[1, row] = shared[2, row] = shared[3, row] = 0.0
    for feature in (2 * n + stock, len(first) - 2):
        for t in range(first[feature], first[feature + 1]):
            for k in range(3):
                amount = runs[k] if feature < len(first) - 2 else 1
                shared[k, term_row[t]] += terms[t, WEIGHT] * min(amount, terms[t, CAP])
    base = -costs[-1] - costs[2 * n + stock] * runs[2]
    bulk = -base
    for i in range(n):
        for count in range(slots[LIMIT, i] + 1):
            gains[i, count] = -costs[i] * runs[2] * count
        bulk += abs(gains[i, slots[LIMIT, i]])
        for feature in (i, n + i):
            low, high, at = runs if feature < n else (1, 1, 1)
            for t in range(first[feature], first[feature + 1]):
                row, weight, cap = term_row[t], terms[t, WEIGHT], terms[t, CAP]
                if y[row] == 0.0:
                    continue
                shared[3, row], empty, value = 1.0, 0.0, 0.0
                for count in range(slots[LIMIT, i] + 1):
                    least = shared[0, row] + weight * min(low * count, cap)
                    most = shared[1, row] + weight * min(high * count, cap)
                    value = _profit(rows, y, row, least, most, shared[2, row] + weight * min(at * count, cap), exact)
                    empty = empty if count else value
                    gains[i, count] += value - empty
                base, bulk = base + empty, bulk + abs(value) + abs(y[row])
    for row in range(len(y)):
        if y[row] != 0.0 and shared[3, row] == 0.0:
            value = _profit(rows, y, row, shared[0, row], shared[1, row], shared[2, row], exact)
            base, bulk = base + value, bulk + abs(value)
    return base, bulk


@kernel
def price_runs(
    duals: Duals, sack: Sack, limits: RunLimits, gains: FloatTable, budget: int, whole_budget: int, out: RunColumns
) -> tuple[float, bool, int, int]:
    """Keep good columns in `out`. `gains` is room to work in.

    Returns a bound on the profit of any column that is not banned, whether every search was complete within `budget`
    steps, and the steps and cells spent. Beyond `whole_budget` steps, the ranges that are left are only bounded.
    """
    rows, y, _, banned, tolerance = duals
    slots, setup, _, flag = sack
    stocks, limit, hashes, stock_waste, waste_left = limits
    found, profits = out
    n = slots.shape[1]
    shared, none = np.empty((4, len(y))), np.zeros(n + 1, np.int64)
    stack, worth = np.empty((7, n + 1), np.int64), np.empty(n + 1)
    tracked = Tracked(none, none, shared, none[:0], none, shared, rows)
    ranges = np.empty((_MOST_RANGES, 2), np.int64)
    bound, best, complete, steps, cells, output = tolerance, 0.0, True, 0, 0, 0.0
    for i in range(n):
        output = max(output, limit[i])
    for stock in range(stocks.shape[1]):
        room, depth = stocks[ROOM, stock], 1
        ranges[0, 0], ranges[0, 1] = 1, int(min(output, limit[2 * n + stock]))
        while depth and not flag[0]:
            depth -= 1
            low, high = ranges[depth, 0], ranges[depth, 1]
            spare = waste_left / low - stock_waste[stock] * (1 - 1e-12) + 1e-12 * room
            waste = int(max(-1.0, min(np.floor(spare), stocks[MOST_WASTE, stock])))
            if low > high or waste < 0:
                continue
            setup[WASTE] = waste
            for i in range(n):
                most = min(int(limit[i]) // low, int(limit[n + i]), room // slots[SIZE, i], gains.shape[1] - 1)
                slots[LIMIT, i], slots[HASH, i] = most, low * hashes[i] + hashes[n + i]
            floor, hope, base, bulk, slope = max(tolerance, _WORTH_KEEPING * best), np.inf, 0.0, 0.0, 0.0
            spent = steps + cells // _CELLS_PER_STEP > whole_budget
            if low == high or high - low > _SPLIT_UNSEEN or spent:
                hope = -np.inf
                for end in range(1 if low == high else 2):
                    base, bulk = _gains(duals, stock, (low, high, high if end else low), slots, shared, gains)
                    slope = max(0.0, -base) / room if setup[SHIFT] else 0.0
                    cells += _TABLE_CELLS + build(sack, Profits(worth, gains, slope))
                    hope = max(hope, base + outlook(sack, slope, slots[HERE, 0], room, setup[PIECES]))
            complete &= not (spent and hope > floor)
            if hope > floor and low < high and not spent:
                middle = (low + high) // 2
                ranges[depth, 0], ranges[depth, 1] = low, middle
                ranges[depth + 1, 0], ranges[depth + 1, 1] = middle + 1, high
                depth += 2
                continue
            if hope > floor and not spent:
                key = low * hashes[2 * n + stock] + hashes[-1]
                task = Task(room, 0, n, waste, stocks[MIN_USED, stock], key, base, banned)
                value, size, _, taken = descend(
                    sack,
                    Profits(worth, gains, slope),
                    tracked,
                    Trail(stack, worth),
                    task,
                    Aim(floor, tolerance, budget),
                )
                steps += taken
                complete &= taken <= budget
                hope = value + tolerance if taken <= budget else hope
                weakest = 0
                for k in range(len(profits)):
                    weakest = k if profits[k] < profits[weakest] else weakest
                if size and value > profits[weakest]:
                    best, profits[weakest] = max(best, value), value
                    for i in range(n):
                        found[weakest, i] = 0
                    for k in range(size):
                        found[weakest, stack[BEST_SLOT, k]] = stack[BEST_COUNT, k]
                    found[weakest, n], found[weakest, n + 1] = stock, low
            bound = max(bound, hope + _ROUNDING * (bulk + 1.0))
    return bound, complete, steps, cells
