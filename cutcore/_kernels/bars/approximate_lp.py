"""The LP of bars, solved approximately by an augmented Lagrangian. Only `best_patterns` makes a bound of its duals.

    min  sum cost(p) x(p)
    s.t. sum a(i, p) x(p) >= demand(i)             for each size, dual y(i) >= 0
         sum of x(p) on stock s <= demand(s)       for each stock, dual y(s) <= 0

A row's dual is its multiplier plus its penalty times what the row still misses, clipped to the dual's limits. Each step
of coordinate descent moves one column's value to where its reduced cost is 0. After some sweeps over all columns, the
multipliers are set to the duals, which ends a round. New columns come from `sampling`. Each takes its step at once, or
all would crowd on the same few sizes. A step costs a few entries, where a pivot costs the square of the rows.
"""

from typing import Annotated, NamedTuple

from ..arrays import Flag, Floats, Index, IndexTable, Ints, Records, RulesTable
from ..fits import add, empty_load, fits
from ..jit import helper, inlined, lean_kernel
from .sampling import ColumnSampler, draw_column

_SWEEPS = 5
"""A round sweeps the columns so often. More make a round better, and slower."""
_MOST_IDLE_ROUNDS = 10
"""An unused column is kept for so many rounds. More spare drawing it again, and slow the sweeps."""
_TOLERANCE = 1e-9
"""A new column's reduced cost must be so far below 0, where the largest stock costs about 1."""
_HASH_MULTIPLIER = 6364136223846793005
_WEAK_HASH_BITS = 24
_STEPS_PER_MOVE = 2
_COLUMNS_PER_STEP = 2
_ROWS_PER_STEP = 4


class LagrangianRow(NamedTuple):
    """The row of a size or of a stock."""

    demand: float
    cost: float
    """This is the cost of each column on this stock."""
    multiplier: float
    penalty: float
    """The dual rises by so much for each piece that is missing."""
    unclipped_dual: float
    lowest_dual: float
    highest_dual: float


class LagrangianColumn(NamedTuple):
    """A pattern in the LP."""

    value: float
    curvature: float
    """This is how fast its reduced cost rises with its value."""
    awkwardness: float
    """This is the sum of the squares of its pieces' shares of the capacity. Dives fix awkward columns first."""
    length: int
    """It has so many entries."""
    idle_rounds: int


RowRecords = Annotated[Records, LagrangianRow, 1]


class Lagrangian(NamedTuple):
    """The LP's arrays. The rows are those of the sizes, those of the stocks, and one that stands for no piece."""

    rows: RowRecords
    duals: Floats
    """These stand apart from the rows, since they are read far more often than the rest."""
    columns: Annotated[Records, LagrangianColumn, 1]
    entries: IndexTable
    """Each column has a line with the row of each of its pieces, in rising order, and then the row of its stock."""
    hashes: Ints
    """These are the columns' hashes, each at the place of its low bits. A clash only lets a column in twice."""
    rules: RulesTable
    random: Ints


class Rounds(NamedTuple):
    """How much one call of `settle` does."""

    number: int
    draws: int
    """So many new columns are drawn in each round."""
    least_value: float
    """A new column is kept only if its first step gives it more than this value."""


@helper
def _move(rows: RowRecords, duals: Floats, entries: Index, amount: float) -> None:
    """Update the duals for a change in a column's value."""
    for r in entries:
        row = rows[r]
        dual = row.unclipped_dual - row.penalty * amount
        row.unclipped_dual = dual
        dual = dual if dual > row.lowest_dual else row.lowest_dual
        duals[r] = dual if dual < row.highest_dual else row.highest_dual


@helper
def _hash(entries: Index) -> int:
    key = len(entries) * _HASH_MULTIPLIER
    for r in entries:
        key = (key + r) * _HASH_MULTIPLIER
    return key >> _WEAK_HASH_BITS


@helper
def _appraise(lp: Lagrangian, weights: Ints, j: int) -> bool:
    """Fill in a column's curvature and awkwardness. Returns whether it may be cut, and all that it takes is needed."""
    rows, column, entries = lp.rows, lp.columns[j], lp.entries[j]
    stock, first_stock = entries[column.length - 1], len(rows) - 1 - len(lp.rules)
    rules, load = lp.rules[stock - first_stock], empty_load()
    copies, curvature, squares, needed = 0, 0.0, 0.0, rows[stock].demand > 0
    for k in range(column.length - 1):
        r = entries[k]
        copies = copies + 1 if k > 0 and r == entries[k - 1] else 1
        load = add(rules, load, weights[r], 1, copies == 1)
        curvature += rows[r].penalty * (2 * copies - 1)  # these add up to the square of the copies
        squares += float(weights[r]) * weights[r]
        needed &= copies <= rows[r].demand
    column.curvature = curvature + rows[stock].penalty
    column.awkwardness = squares / weights[stock] / weights[stock]
    return bool(needed and fits(rules, load))


@helper
def _drop(lp: Lagrangian, j: int, count: int) -> int:
    """Replace a column by the last of the `count`. Returns their new number."""
    last = count - 1
    lp.hashes[_hash(lp.entries[j, : lp.columns[j].length]) & (len(lp.hashes) - 1)] = 0
    lp.columns[j] = lp.columns[last]
    for k in range(lp.columns[last].length):
        lp.entries[j, k] = lp.entries[last, k]
    return last


@inlined
def _admit(lp: Lagrangian, weights: Ints, j: int, gain: float, least_value: float) -> bool:
    """Give a column that was just drawn its first step, unless it is known or of no use. Returns whether it stays."""
    if gain <= _TOLERANCE or not _appraise(lp, weights, j):
        return False
    column = lp.columns[j]
    entries = lp.entries[j, : column.length]
    column.value, column.idle_rounds = gain / column.curvature, 0
    key = _hash(entries)
    place = key & (len(lp.hashes) - 1)
    if lp.hashes[place] == key or column.value <= least_value:
        return False
    lp.hashes[place] = key
    _move(lp.rows, lp.duals, entries, column.value)
    return True


@helper
def _sweep(lp: Lagrangian, count: int, idle_too: bool) -> int:
    """Give each column that is in use its step, and perhaps the others too. Returns the steps of work."""
    rows, duals, steps = lp.rows, lp.duals, count // _COLUMNS_PER_STEP
    for j in range(count):
        column = lp.columns[j]
        if idle_too or column.value > 0.0:
            entries = lp.entries[j, : column.length]
            gain = -rows[entries[column.length - 1]].cost
            for r in entries:
                gain += duals[r]
            amount = gain / column.curvature
            amount = amount if amount > -column.value else -column.value
            if amount != 0.0:
                column.value += amount
                steps += _STEPS_PER_MOVE
                _move(rows, duals, entries, amount)
    return steps


@helper
def _update_multipliers(rows: RowRecords, duals: Floats) -> None:
    for r in range(len(rows)):
        row = rows[r]
        row.unclipped_dual = row.unclipped_dual + duals[r] - row.multiplier
        row.multiplier = duals[r]
        duals[r] = min(max(row.unclipped_dual, row.lowest_dual), row.highest_dual)


@lean_kernel
def settle(lp: Lagrangian, count: int, sampler: ColumnSampler, rounds: Rounds, flag: Flag) -> tuple[int, int]:
    """Go on from the multipliers and the first `count` columns. Returns the new count, and the steps of work.

    The duals, clipped and unclipped, must be as if there were no column.
    """
    rows, duals, columns, entries, steps = lp.rows, lp.duals, lp.columns, lp.entries, 0
    for j in range(count - 1, -1, -1):
        if _appraise(lp, sampler.weights, j):
            _move(rows, duals, entries[j, : columns[j].length], columns[j].value)
        else:
            count = _drop(lp, j, count)
    for _ in range(rounds.number):
        for _ in range(rounds.draws):
            if count == len(columns) or flag[0]:
                break
            length, worth, drawing_steps = draw_column(sampler, duals, entries[count], lp.random)
            columns[count].length = length
            gain = worth - rows[entries[count, length - 1]].cost
            count += _admit(lp, sampler.weights, count, gain, rounds.least_value)
            steps += drawing_steps
        for sweep in range(_SWEEPS):
            steps += _sweep(lp, count, sweep == 0)
        _update_multipliers(rows, duals)
        for j in range(count - 1, -1, -1):
            column = columns[j]
            column.idle_rounds = 0 if column.value > 0.0 else column.idle_rounds + 1
            if column.idle_rounds > _MOST_IDLE_ROUNDS:
                count = _drop(lp, j, count)
        steps += len(rows) // _ROWS_PER_STEP
    return count, steps
