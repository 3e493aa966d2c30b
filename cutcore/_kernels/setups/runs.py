"""Pricing of columns that are a pattern and its run length (Vanderbeck, sections 3 and 6).

For n sizes, a column's features are its output of each size (n), its pieces of each size (n), its run length under
its stock, and a last 1. The features of cycles and shortages stand before that last one. Only linear rows involve more
than one size, or the cycles, so a fixed run length leaves a multiple-choice knapsack. Run lengths are enumerated
implicitly: a range of them is bounded as a whole, and is split only if it may hold a good column.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from ..arrays import Floats, FloatTable, Ints, IntTable, Records, record_type
from ..jit import helper, kernel
from ..lp.rows import BITS, EQUAL, LINEAR, row_function
from ..pricing.knapsack import Aim, PathStep, Patterns, Tracked, TrackedRow, TrackedTerm, best_pattern
from ..pricing.pricing import Duals, Families
from ..pricing.table import Profits, Sack, build_table, most_profit

_SPLIT_UNSEEN = 24
"""A narrower range of run lengths is split without being bounded, which takes two tables and seldom prunes it."""
_WORTH_KEEPING = 0.2
"""A column is sought only if it may reach this share of the best profit so far. Lower gives more, and is slower."""
_GAINS_CELLS = 2000
"""Working out the gains of one range costs as much as filling so many cells of the table."""
_CELLS_PER_STEP = 15
"""A step of the search costs about as much as so many cells."""
_MOST_RANGES = 130
"""Halving 64-bit run lengths leaves no more ranges open at once."""
_ROUNDING = 4e-14
"""This much is allowed for floating-point error, relative to the magnitudes summed."""


class RunLengths(NamedTuple):
    """The lengths of one stock's columns, which are the multiples of `multiple` from `shortest` to `longest`."""

    shortest: int
    longest: int
    multiple: int
    book: int
    size: float
    """Each stock of a run adds this to the column's size. See `Pricer.sizes`."""


class RunCharges(NamedTuple):
    """What a column has beside its pieces and its stocks."""

    size: float
    """Each column has this size, beside that of its stocks."""
    cycle_profit: float
    cycle_magnitude: float
    """The profit of a cycle is a sum of terms whose magnitudes add up to this."""
    cycle_hash: int


class RunLimits(NamedTuple):
    """What a node allows. A run of r wastes r * (its stock's waste + the free capacity), out of `waste_left`."""

    stocks: Families
    features: Floats
    hashes: Ints
    stock_waste: Floats
    waste_left: float
    lengths: Annotated[Records, RunLengths, 1]
    charges: RunCharges


class RunColumns(NamedTuple):
    """The best columns so far. A line of `found` has the pieces of each size, the stock, and the run length."""

    found: IntTable
    profits: Floats


class _RunRange(NamedTuple):
    """A range of run lengths, and the end of it at which the linear rows are evaluated."""

    low: int
    high: int
    at: int


class _RowSums(NamedTuple):
    """A row's sum over the features that belong to no size, for the three run lengths of a `_RunRange`."""

    low: float
    high: float
    at: float
    has_size: int
    """Whether the row also has a term for some size, so that it is counted with that size."""


_RowSumsTable = Annotated[Records, _RowSums, 1]
_ROW_SUMS = record_type(_RowSums)
_PATH_STEP = record_type(PathStep)
_TRACKED_ROW = record_type(TrackedRow)
_TRACKED_TERM = record_type(TrackedTerm)


@helper
def _row_profit(row: Any, dual: float, low: float, high: float, at: float, exact: bool) -> float:
    """Return the most that a row brings, given its sums at both ends of a range. A linear row brings its sum `at`."""
    if row.kind == LINEAR:
        return dual * at
    if not exact and (row.kind == BITS or row.kind == EQUAL):
        return max(dual, 0.0)
    return dual * row_function(row.kind, high if dual > 0.0 else low, row.p, row.q)


@helper
def _fill_gains(
    duals: Duals, stock: int, runs: _RunRange, slots: Records, sums: _RowSumsTable, gains: FloatTable
) -> tuple[float, float]:
    """Bound the profit of each count of each size. Returns the empty pattern's profit, and the magnitudes summed."""
    (first, terms, records, _), y, costs = duals.rows, duals.y, duals.cost
    n, exact, last_feature = len(slots), runs.low == runs.high, len(costs) - 1
    once = _RunRange(1, 1, 1)
    for row in range(len(y)):
        sums[row].low, sums[row].high, sums[row].at, sums[row].has_size = 0.0, 0.0, 0.0, 0
    for feature in (2 * n + stock, last_feature):
        amount = once if feature == last_feature else runs
        for t in range(first[feature], first[feature + 1]):
            term, own = terms[t], sums[terms[t].row]
            own.low += term.weight * min(amount.low, term.cap)
            own.high += term.weight * min(amount.high, term.cap)
            own.at += term.weight * min(amount.at, term.cap)
    empty_profit = -costs[last_feature] - costs[2 * n + stock] * runs.at
    magnitude = -empty_profit
    for i in range(n):
        for count in range(slots[i].limit + 1):
            gains[i, count] = -costs[i] * runs.at * count
        magnitude += abs(gains[i, slots[i].limit])
        for feature in (i, n + i):
            amount = runs if feature < n else once
            for t in range(first[feature], first[feature + 1]):
                row, weight, cap = terms[t].row, terms[t].weight, terms[t].cap
                if y[row] == 0.0:
                    continue
                sums[row].has_size, without, profit = 1, 0.0, 0.0
                for count in range(slots[i].limit + 1):
                    low = sums[row].low + weight * min(amount.low * count, cap)
                    high = sums[row].high + weight * min(amount.high * count, cap)
                    at = sums[row].at + weight * min(amount.at * count, cap)
                    profit = _row_profit(records[row], y[row], low, high, at, exact)
                    without = without if count else profit
                    gains[i, count] += profit - without
                empty_profit, magnitude = empty_profit + without, magnitude + abs(profit) + abs(y[row])
    for row in range(len(y)):
        if y[row] != 0.0 and not sums[row].has_size:
            profit = _row_profit(records[row], y[row], sums[row].low, sums[row].high, sums[row].at, exact)
            empty_profit, magnitude = empty_profit + profit, magnitude + abs(profit)
    return empty_profit, magnitude


@helper
def _cycles_profit(each: float, book: int, runs: _RunRange) -> float:
    """Return the profit of a run's cycles. For a range it is a bound from above that is linear in the run length."""
    if runs.low == runs.high:
        return each * ((runs.at + book - 1) // book)
    return each * runs.at / book + max(0.0, each)


@helper
def _keep(out: RunColumns, profit: float, path: Records, depth: int, stock: int, run: int) -> bool:
    """Put the path's best pattern in the place of the weakest column, if it is better. Returns whether it is."""
    found, profits = out
    weakest, n = 0, found.shape[1] - 2
    for k in range(len(profits)):
        weakest = k if profits[k] < profits[weakest] else weakest
    if not depth or profit <= profits[weakest]:
        return False
    for i in range(n):
        found[weakest, i] = 0
    for k in range(depth):
        found[weakest, path[k].best_slot] = path[k].best_pieces
    profits[weakest], found[weakest, n], found[weakest, n + 1] = profit, stock, run
    return True


@kernel
def price_runs(
    duals: Duals, sack: Sack, limits: RunLimits, gains: FloatTable, budget: int, whole_budget: int, out: RunColumns
) -> tuple[float, bool, int, int]:
    """Keep good columns in `out`. `gains` is memory to work in.

    Returns a bound on the profit per size of any column that is not banned, whether every search was complete within
    `budget` steps, and the steps and cells spent. Beyond `whole_budget` steps, the ranges left are only bounded.
    """
    rows, y, _, banned, tolerance = duals
    slots, shape, n = sack.slots, sack.shape[0], len(sack.slots)
    stocks, limit, hashes, stock_waste, waste_left, lengths, charges = limits
    sums, path, no_floats = np.empty(len(y), _ROW_SUMS), np.empty(n + 1, _PATH_STEP), y[:0]
    no_terms = np.zeros(n + 1, np.int64)
    untracked = Tracked(no_terms, np.empty(0, _TRACKED_TERM), no_terms[:0], np.empty(0, _TRACKED_ROW), no_floats, rows)
    lows, highs = np.empty(_MOST_RANGES, np.int64), np.empty(_MOST_RANGES, np.int64)
    bound, best, complete, steps, cells, most_output = tolerance, 0.0, True, 0, 0, 0.0
    for i in range(n):
        most_output = max(most_output, limit[i])
    for stock in range(len(stocks.rules)):
        rules, open_ranges = stocks.rules[stock], 1
        lead_from, lead_to = stocks.records[stock].lead_from, stocks.records[stock].lead_to
        multiple, book = lengths[stock].multiple, lengths[stock].book
        longest = min(int(min(most_output, limit[2 * n + stock])), lengths[stock].longest)
        lows[0], highs[0] = lengths[stock].shortest, longest - longest % multiple
        while open_ranges and not sack.flag[0]:
            open_ranges -= 1
            low, high = lows[open_ranges], highs[open_ranges]
            spare = waste_left / low - stock_waste[stock] * (1 - 1e-12) + 1e-12 * rules.capacity
            shape.max_waste = int(max(-1.0, min(np.floor(spare), stocks.records[stock].max_waste)))
            if low > high or shape.max_waste < 0:
                continue
            for i in range(n):
                by_quantity = min(int(limit[i]) // low, int(limit[n + i]))
                slots[i].limit = min(by_quantity, min(rules.capacity // slots[i].weight, gains.shape[1] - 1))
                slots[i].limit *= lead_from <= i < lead_to
                slots[i].hash = low * hashes[i] + hashes[n + i]

            # Bound the range. The linear rows bring the most at one of its ends.
            floor, hope = max(tolerance, _WORTH_KEEPING * best), np.inf
            empty_profit = magnitude = slope = 0.0
            out_of_steps = steps + cells // _CELLS_PER_STEP > whole_budget
            if low == high or high - low > _SPLIT_UNSEEN * multiple or out_of_steps:
                hope = -np.inf
                for end in range(1 if low == high else 2):
                    runs = _RunRange(low, high, high if end else low)
                    empty_profit, magnitude = _fill_gains(duals, stock, runs, slots, sums, gains)
                    empty_profit += _cycles_profit(charges.cycle_profit, book, runs)
                    magnitude += charges.cycle_magnitude * (high // book + 1)
                    slope = max(0.0, -empty_profit) / rules.capacity if shape.shift else 0.0
                    cells += _GAINS_CELLS + build_table(sack, Profits(no_floats, gains, slope))
                    lead = lead_from
                    while lead < lead_to:  # once for each material
                        pieces = most_profit(sack, slope, slots[lead].row_with, rules.capacity, rules.max_pieces)
                        hope, lead = max(hope, empty_profit + pieces), slots[lead].end

            # Split it, or search its one run length.
            if hope > floor and out_of_steps:
                complete = False
            elif hope > floor and low < high:
                highs[open_ranges] = middle = (low + high) // (2 * multiple) * multiple
                lows[open_ranges + 1], highs[open_ranges + 1] = middle + multiple, high
                open_ranges += 2
                continue
            elif hope > floor:
                key = low * hashes[2 * n + stock] + (low + book - 1) // book * charges.cycle_hash + hashes[-1]
                patterns, aim = (
                    Patterns(lead_from, lead_to, shape.max_waste, key, empty_profit, banned),
                    Aim(floor, tolerance, budget),
                )
                profits = Profits(no_floats, gains, slope)
                profit, depth, _, taken = best_pattern(sack, profits, untracked, path, rules, patterns, aim)
                steps += taken
                complete &= taken <= budget
                hope = profit + tolerance if taken <= budget else hope
                if _keep(out, profit, path, depth, stock, low):
                    best = max(best, profit)
            bound = max(bound, (hope + _ROUNDING * (magnitude + 1.0)) / (charges.size + low * lengths[stock].size))
    return bound, complete, steps, cells
