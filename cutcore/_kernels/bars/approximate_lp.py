"""The LP of bars, solved roughly by an augmented Lagrangian. Only `best_fills` makes a bound of its duals.

    min  sum cost(p) x(p)    s.t. at least need(i) pieces of each size, at most need(s) of each stock

A row's dual is its centre plus its pull times what the row still misses, within the limits of its sign. Each step moves
one column's value to where its reduced cost is 0, and after some sweeps the centres follow the duals. New columns are
random pieces, topped up with the best pair. Each takes its step at once, or all would crowd on the same few sizes.
A step costs a few entries, where a pivot costs the square of the rows.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, Floats, FloatTable, Index, IndexTable, Ints
from ..chance import draw
from ..jit import helper, lean_kernel

NEED, COST, CENTER, LEVEL, DUAL, PULL, LOWEST, HIGHEST = range(8)
"""Lines of `rows`, by size and then by stock. LEVEL is the dual before its limits."""
VALUE, STIFFNESS, IDLE, AWKWARDNESS = range(4)
"""Lines of `facts`. Stiffness is how fast a column's reduced cost rises with its value."""
COLUMNS, STEPS, RANDOM = range(3)
"""Entries of `tally`."""
_GAIN = 1e-9
"""A new column must gain so much, where the largest stock costs about 1."""
_SWEEPS, _PATIENCE = 5, 10
"""Sweeps in a round, and rounds for which an unused column is kept. More make a round better, and slower."""
_PAIRS = 300
"""Looked at for a new column. More find better columns, and fewer of them."""
_RIVALS = 5
"""In half of the columns, each random piece is the most valuable of up to so many. Some patterns are too rare else."""
_TOP_UP_RANGE = 0.7
"""By how much of `top_up` chance lowers it."""
_BARE = 5
"""One in so many columns of a short stock gets the pair alone."""
_DRAW_STEPS, _PAIRS_PER_STEP, _RUN_CELLS = 12, 4, 40
"""What drawing a column costs, and looking at pairs; and starting a run of the table, in cells."""


class Program(NamedTuple):
    """A column is a line with its number of entries, and then its rows in rising order; the last is its stock."""

    rows: FloatTable
    columns: IndexTable
    facts: FloatTable
    seen: Ints
    """Hashes of columns, by their low bits. A clash only lets a column in twice."""
    tally: Ints


class Menu(NamedTuple):
    """What new columns are made of."""

    lengths: Ints
    """By row: the weights, then the rooms."""
    live: Index
    weights: Ints
    """The sizes that are still needed, longest first; and last a stand-in for none, whose weight and dual are 0."""
    fits: Index
    """By room >> shift: the first live size that may fit."""
    shift: int
    sizes: Index
    stocks: Index
    """Two bags to draw from."""
    top_up: int
    """A column gets its last pair once it has no more room than this, or than a random part of it."""
    max_sizes: int
    max_pieces: int


class Pace(NamedTuple):
    rounds: int
    """Moves of the centres."""
    tries: int
    """At new columns, in a round."""
    least: float
    """A new column must start with this value."""


@helper
def _move(rows: FloatTable, column: Index, amount: float) -> None:
    for r in column[1 : column[0] + 1]:
        level = rows[LEVEL, r] - rows[PULL, r] * amount
        level, rows[LEVEL, r] = level if level > rows[LOWEST, r] else rows[LOWEST, r], level
        rows[DUAL, r] = level if level < rows[HIGHEST, r] else rows[HIGHEST, r]


@helper
def _key(column: Index) -> int:
    key = 0
    for r in column[: column[0] + 1]:
        key = (key + r) * 6364136223846793005
    return key >> 24


@helper
def _appraise(lp: Program, menu: Menu, j: int) -> bool:
    """Fill in a column's stiffness and awkwardness. Returns whether all that it takes is still needed."""
    rows, column, lengths = lp.rows, lp.columns[j], menu.lengths
    stock, count, sizes, stiffness, squares, fits = column[column[0]], 0, 0, 0.0, 0.0, True
    for k in range(1, column[0]):
        r = column[k]
        count = count + 1 if k > 1 and r == column[k - 1] else 1
        stiffness += rows[PULL, r] * (2 * count - 1)
        squares += float(lengths[r]) * lengths[r]
        sizes += count == 1
        fits &= count <= rows[NEED, r]
    lp.facts[STIFFNESS, j] = stiffness + rows[PULL, stock]
    lp.facts[AWKWARDNESS, j] = squares / lengths[stock] / lengths[stock]
    return bool(fits and 0 < sizes <= menu.max_sizes and column[0] - 1 <= menu.max_pieces and rows[NEED, stock] > 0)


@helper
def _drop(lp: Program, j: int) -> None:
    _, columns, facts, seen, tally = lp
    seen[_key(columns[j]) & (len(seen) - 1)] = 0
    tally[COLUMNS] -= 1
    for k in range(columns.shape[1]):
        columns[j, k] = columns[tally[COLUMNS], k]
    for k in range(len(facts)):
        facts[k, j] = facts[k, tally[COLUMNS]]


@helper
def _first_fit(weights: Ints, fits: Index, shift: int, room: int) -> int:
    """The place of the longest live size that fits."""
    at = fits[np.uint64(room >> shift)]
    while weights[at] > room:
        at = np.uint32(at + 1)
    return at  # type: ignore[no-any-return]


@helper
def _add_entry(column: Index, row: int) -> None:
    at = column[0] + 1
    column[0] = at
    while at > 1 and column[at - 1] > row:
        column[at], at = column[at - 1], at - 1
    column[at] = row


@helper
def _draw_column(duals: Floats, menu: Menu, column: Index, random: Ints) -> float:
    """Returns the sum of its duals."""
    lengths, live, weights, fits, shift, sizes, stocks, top_up, _, _ = menu
    stock, none, column[0] = stocks[draw(random, len(stocks))], len(live) - 1, 0
    room, worth, rest = lengths[stock], duals[stock], top_up - draw(random, top_up) * _TOP_UP_RANGE
    if draw(random, _BARE):
        rest = min(rest, room - 1.0)
    first, rivals = _first_fit(weights, fits, shift, room), draw(random, 2) * draw(random, _RIVALS)
    while first < none and column[0] + 5 <= len(column) and room > rest:
        size = sizes[draw(random, len(sizes))]
        for _ in range(rivals):
            other = sizes[draw(random, len(sizes))]
            size = other if duals[other] * lengths[size] > duals[size] * lengths[other] else size
        if lengths[size] > room:
            size = live[first + draw(random, none - first)]
        _add_entry(column, size)
        room, worth = room - lengths[size], worth + duals[size]
        first = _first_fit(weights, fits, shift, room)
    choice = min(none, _first_fit(weights, fits, shift, room >> 1) + 1) - first
    begin, best, longer, shorter = first + draw(random, max(1, choice - _PAIRS + 1)), 0.0, none, none
    for a in range(begin, begin + min(choice, _PAIRS)):
        b = _first_fit(weights, fits, shift, room - weights[np.uint64(a)])
        if duals[live[np.uint64(a)]] + duals[live[b]] > best:
            best, longer, shorter = duals[live[a]] + duals[live[b]], a, np.int64(b)  # type: ignore[assignment]
    for at in (longer, shorter):
        if at < none:
            _add_entry(column, live[at])
    _add_entry(column, stock)
    random[STEPS] += _DRAW_STEPS + min(choice, _PAIRS) // _PAIRS_PER_STEP
    return float(worth + best)


@helper
def _sweep(lp: Program, idle_too: bool) -> None:
    rows, columns, facts, _, tally = lp
    values, duals, steps = facts[VALUE], rows[DUAL], 0
    for j in range(tally[COLUMNS]):
        if idle_too or values[j] > 0.0:
            column = columns[j]
            gain = -rows[COST, column[column[0]]]
            for r in column[1 : column[0] + 1]:
                gain += duals[r]
            amount = gain / facts[STIFFNESS, j]
            amount = amount if amount > -values[j] else -values[j]
            if amount != 0.0:
                values[j], steps = values[j] + amount, steps + 2
                _move(rows, column, amount)
    tally[STEPS] += steps + tally[COLUMNS] // 2


@lean_kernel
def settle(lp: Program, menu: Menu, pace: Pace, flag: Flag) -> None:
    """Go on from the centres and the columns' values. LEVEL and DUAL must be as if there were no column."""
    rows, columns, facts, seen, tally = lp
    for j in range(tally[COLUMNS] - 1, -1, -1):
        if _appraise(lp, menu, j):
            _move(rows, columns[j], facts[VALUE, j])
        else:
            _drop(lp, j)
    for _ in range(pace.rounds):
        for _ in range(pace.tries):
            j = tally[COLUMNS]
            if j == len(columns) or flag[0]:
                break
            column = columns[j]
            gain = _draw_column(rows[DUAL], menu, column, tally) - rows[COST, column[column[0]]]
            if gain > _GAIN and _appraise(lp, menu, j):
                key, facts[VALUE, j], facts[IDLE, j] = _key(column), gain / facts[STIFFNESS, j], 0.0
                if seen[key & (len(seen) - 1)] != key and facts[VALUE, j] > pace.least:
                    seen[key & (len(seen) - 1)], tally[COLUMNS] = key, j + 1
                    _move(rows, column, facts[VALUE, j])
        for sweep in range(_SWEEPS):
            _sweep(lp, sweep == 0)
        for r in range(rows.shape[1]):
            rows[LEVEL, r], rows[CENTER, r] = rows[LEVEL, r] + rows[DUAL, r] - rows[CENTER, r], rows[DUAL, r]
            rows[DUAL, r] = min(max(rows[LEVEL, r], rows[LOWEST, r]), rows[HIGHEST, r])
        for j in range(tally[COLUMNS] - 1, -1, -1):
            facts[IDLE, j] = 0.0 if facts[VALUE, j] > 0.0 else facts[IDLE, j] + 1
            if facts[IDLE, j] > _PATIENCE:
                _drop(lp, j)
        tally[STEPS] += rows.shape[1] // 4


@helper
def _extend(target: Floats, source: Floats, gain: float) -> None:
    for k in range(len(target)):
        target[k] = target[k] if target[k] > source[k] + gain else source[k] + gain


@lean_kernel
def best_fills(weights: Ints, limits: Ints, worth: Floats, rooms: Ints, table: Floats, best: Floats, flag: Flag) -> int:
    """The most that a pattern is worth, for each of the falling rooms, exactly. `table` and `best` start as 0.

    Sizes come from the shortest up. Each leads a pattern of shorter ones, so the table need only reach the room that
    it leaves. Returns the cells touched.
    """
    cells = 0
    for i in range(len(weights) - 1, -1, -1):
        weight, done = weights[i], 0
        while done < limits[i] and not flag[0]:  # all but one of the pieces, in lots of 1, 2, 4, ...; then the last
            for s in range(len(rooms) if done == limits[i] - 1 else 0):
                if rooms[s] >= weight:
                    best[s] = max(best[s], worth[i] + table[rooms[s] - weight])
            count = max(1, min(done + 1, limits[i] - 1 - done))
            span, top = count * weight, rooms[0] - weight + 1
            while top > span:  # downwards, in runs that do not overlap their source
                low = max(span, top - span)
                _extend(table[low:top], table[low - span : top - span], count * worth[i])
                cells, top = cells + top - low + _RUN_CELLS, low
            done += count
    return cells
