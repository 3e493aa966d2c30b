"""Pricing for one knapsack and its families of columns: the best column, then varied good ones."""

from typing import NamedTuple

import numpy as np

from .arrays import Columns, Floats, Ints, IntTable
from .jit import helper, kernel
from .knapsack import (
    AFTER,
    BEST_COUNT,
    BEST_SLOT,
    DUAL,
    EFFORT,
    ESTIMATE,
    ESTIMATED,
    HERE,
    LIMIT,
    PIECES,
    RULE,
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
    track,
)
from .rows import (
    CAP,
    COLUMN,
    KIND,
    LINEAR,
    LOWER,
    LOWER_CONSTANT,
    MONOTONE,
    PARENTS_FROM,
    PARENTS_TO,
    UPPER,
    UPPER_CONSTANT,
    WEIGHT,
    Rows,
)

ROOM, LEAD_FROM, LEAD_TO, MOST_WASTE, MIN_USED, FAMILY_HASH, OPEN = range(7)
"""Rows of `families`."""
_RULES = 4
"""The ways that `_slope` has to guess."""
_REUSE = 3
"""Columns of one round that may share a slot. Fewer give more variety, but worse columns."""
_AIMS = (1e-3, 0.1, 0.4, 1.0)
"""How far below its bound a search aims, in turn, as shares of the way to the floor. The bound is often exact."""
_HIGH_AIM_PART = 4
"""Each aim but the last gets this part of the steps."""
_VARIED_STEPS, _VARIED_STEPS_PER_SLOT, _VARIED_MARGIN = 200, 10, 0.1
"""A varied column need only be good, so its search is short, and coarse by this share of its range."""
_VARIED_DISCOUNT = 4
"""Steps for varied columns count this much less: a finer table does little for them."""
_ROUNDING = 2e-14
"""Allowed for floating-point error, relative to the magnitudes summed in a pattern."""


class Duals(NamedTuple):
    """A column's profit is y times its coefficients, less its cost."""

    rows: Rows
    y: Floats
    cost: Floats
    """By feature."""
    banned: Ints
    """Sorted keys of columns to skip."""
    tolerance: float
    """A lower profit is of no use."""


class Families(NamedTuple):
    base: int
    """The features from here on are the slots, then the families."""
    facts: IntTable
    sizes: Floats


@helper
def _estimate(duals: Duals, base: int, n: int, profit: Floats, bulk: Floats, tracked: Tracked) -> tuple[int, float]:
    """Each feature's profit, estimated from above, and the rows that the search must track to correct it.

    `bulk` sums the magnitudes behind each profit. Returns the number of late rows and the estimate's constant.
    """
    first, term_row, terms, facts, numbers, parents = duals.rows
    start, kept_row, kept, late, last, state, _ = tracked
    y, cost = duals.y, duals.cost
    for row in range(len(y)):
        last[row] = (
            -2 if facts[row, KIND] == LINEAR or y[row] == 0.0 else -1 if facts[row, MONOTONE] and y[row] < 0 else 0
        )
    for row in range(len(y) - 1, -1, -1):
        if last[row] > -2 and (facts[row, PARENTS_FROM] < facts[row, PARENTS_TO] or facts[row, KIND] == COLUMN):
            last[row] = n
            for k in range(facts[row, PARENTS_FROM], facts[row, PARENTS_TO]):
                last[int(parents[k, 0])] = n
    count, constant = 0, 0.0
    for row in range(len(y)):
        state[DUAL, row] = y[row]
        if last[row] >= 0:
            state[ESTIMATED, row] = y[row] * numbers[row, UPPER_CONSTANT if y[row] > 0 else LOWER_CONSTANT]
            constant += state[ESTIMATED, row]
            late[count] = row
            count += 1
    size = 0
    for j in range(len(profit)):
        profit[j], bulk[j] = -cost[base + j], abs(cost[base + j])
        for t in range(first[base + j], first[base + j + 1]):
            row = term_row[t]
            share = y[row] * terms[t, UPPER if y[row] > 0 else LOWER]
            profit[j] += share
            bulk[j] += abs(share) + (abs(y[row]) if last[row] > -2 else 0.0)
            if last[row] > -2:
                kept_row[size] = row
                kept[size, WEIGHT], kept[size, CAP], kept[size, ESTIMATE] = terms[t, WEIGHT], terms[t, CAP], share
                size += 1
                if last[row] >= 0 and j < n:
                    last[row] = max(last[row], j)
        start[j + 1] = size
    return count, constant


@helper
def _slope(slots: IntTable, profit: Floats, price_of_room: float, rule: int) -> float:
    """A guess at the profit of one more unit of room. Any is valid; the true one makes the table tightest."""
    count = size = gain = light_size = light_gain = spread = trend = 0.0
    for turn in range(2):
        for j in range(slots.shape[1]):
            if slots[LIMIT, j] > 0 and profit[j] > 0.0:
                if turn == 0:
                    count, size, gain = count + 1, size + slots[SIZE, j], gain + profit[j]
                    continue
                offset = slots[SIZE, j] - size / count
                spread, trend = spread + offset * offset, trend + offset * profit[j]
                if offset <= 0.0:
                    light_size, light_gain = light_size + slots[SIZE, j], light_gain + profit[j]
    if rule == 0 and price_of_room > 0.0:
        return price_of_room
    if rule <= 1 and light_size:
        return light_gain / light_size
    return max(0.0, trend / spread) if rule == 2 and spread else 0.0


@helper
def _build_tightest(sack: Sack, guess: Profits, families: IntTable, own: Floats, rate: float) -> tuple[float, int]:
    """Build the table, at the first raised effort with each slope in turn. Returns the slope kept, and the cells.

    `own` has the families' profits, and `rate` is the price of room in the largest.
    """
    slots, setup = sack.slots, sack.setup
    cells, slope, lowest = 0, 0.0, np.inf
    for trial in range(_RULES if setup[EFFORT] == 1 and setup[SHIFT] else 0, -1, -1):  # the last build is kept
        slope = _slope(slots, guess.each, rate, trial - 1 if trial else setup[RULE]) if setup[SHIFT] else 0.0
        cells += build(sack, Profits(guess.each, guess.listed, slope))
        value = -np.inf
        for f in range(len(own) if trial else 0):
            if families[OPEN, f]:
                row = slots[HERE, families[LEAD_FROM, f]]
                value = max(value, own[f] + outlook(sack, slope, row, families[ROOM, f], setup[PIECES]))
        if trial and value <= lowest:
            lowest, setup[RULE] = value, trial - 1
    return slope, cells


@helper
def _bound_leads(
    sack: Sack, profits: Profits, families: Families, own: Floats, tolerance: float, hope: Floats, family: Ints
) -> None:
    """Bound the profit per size of each family, and then of each first slot in the `family` that suits it best."""
    slots, pieces, facts, kinds = sack.slots, sack.setup[PIECES], families.facts, len(own)
    for k in range(len(hope)):
        hope[k] = -np.inf
    for f in range(kinds):
        family[f], room, size = f, facts[ROOM, f], families.sizes[f]
        for j in range(facts[LEAD_FROM, f], facts[LEAD_TO, f] if facts[OPEN, f] else 0):
            if slots[LIMIT, j] > 0 and slots[SIZE, j] <= room:
                row = slots[HERE if slots[LIMIT, j] > 1 else AFTER, j]
                value = own[f] + profits.each[j] + outlook(sack, profits.slope, row, room - slots[SIZE, j], pieces - 1)
                if slots[LIMIT, j] > 1:
                    value = min(value, own[f] + outlook(sack, profits.slope, slots[HERE, j], room, pieces))
                if value > tolerance:
                    hope[f] = max(hope[f], value / size)
                    if value / size > hope[kinds + j]:
                        hope[kinds + j], family[kinds + j] = value / size, f


@kernel
def price(duals: Duals, sack: Sack, families: Families, budget: int, out: Columns) -> tuple[int, float, bool, int, int]:
    """Fill `out` with columns whose profit (minus the reduced cost) passes the tolerance, the best one first.

    Returns the number of columns; a rate such that no column that is not banned has a profit above rate * its
    family's size; whether the search for the best was complete within `budget` steps; and the steps and table cells
    spent on it.
    """
    rows, y, _, banned, tolerance = duals
    base, facts, sizes = families
    slots, setup = sack.slots, sack.setup
    ptr, features, values, keys = out
    n, kinds, m = slots.shape[1], len(sizes), len(y)
    terms = rows.first[base + n + kinds] - rows.first[base]
    estimate, bulk, state = np.empty(n + kinds), np.empty(n + kinds), np.zeros((4, m))
    start, kept_row, kept = np.zeros(n + kinds + 1, np.int64), np.empty(terms, np.int64), np.empty((terms, 3))
    late, last = np.empty(m, np.int64), np.empty(m, np.int64)
    count, constant = _estimate(duals, base, n, estimate, bulk, Tracked(start, kept_row, kept, late, last, state, rows))
    tracked = Tracked(start, kept_row, kept, late[:count], last, state, rows)
    profit, unlisted, own = np.zeros(n + 1), np.empty((0, 0)), estimate[n:]
    trail = Trail(np.empty((7, n + 1), np.int64), np.empty(n + 1))

    room, magnitude, price_of_room, smallest = 0, 0.0, 0.0, np.inf
    for f in range(kinds):
        magnitude = max(magnitude, bulk[n + f])
        if facts[OPEN, f]:
            smallest = min(smallest, sizes[f])
            if facts[ROOM, f] > room:
                room, price_of_room = facts[ROOM, f], -own[f] / facts[ROOM, f]
        own[f] += constant
    dense = total = 0.0  # two bounds on the magnitudes summed in one pattern
    for j in range(n):
        profit[j] = estimate[j]
        if slots[LIMIT, j] > 0:
            profit[n] = max(profit[n], profit[j])
            dense = max(dense, bulk[j] / slots[SIZE, j] * room)
            total += bulk[j] * min(slots[LIMIT, j], room // slots[SIZE, j])
    slope, cells = _build_tightest(sack, Profits(profit, unlisted, 0.0), facts, own, price_of_room)
    profits = Profits(profit, unlisted, slope)
    error = _ROUNDING * (magnitude + abs(constant) + slope * room + min(dense, total))

    # A family's whole range of first slots is one search; then each first slot is one, in its best family.
    hope, family = np.empty(kinds + n), np.zeros(kinds + n, np.int64)
    _bound_leads(sack, profits, families, own, tolerance, hope, family)
    rate, best_rate, complete, columns, spent, extra = 0.0, 0.0, True, 0, 0, 0
    uses = np.zeros(n, np.int64)
    for varied in range(2):
        while varied == 0 or (columns < len(keys) and extra < budget + cells):
            chosen, top = -1, 0.0
            for k in range(kinds + n * varied):
                if hope[k] > top and (varied or hope[k] > best_rate):
                    chosen, top = k, hope[k]
            if chosen < 0 or sack.flag[0] or (varied and not columns):
                break
            f, hope[chosen] = family[chosen], -np.inf
            lead_from, lead_to = facts[LEAD_FROM, f], facts[LEAD_TO, f]
            if chosen >= kinds:
                lead_from, lead_to = chosen - kinds, chosen - kinds + 1
            waste, empty = min(facts[MOST_WASTE, f], setup[WASTE]), own[f] + track(tracked, n + f, 1, 1.0)
            task = Task(
                facts[ROOM, f], lead_from, lead_to, waste, facts[MIN_USED, f], facts[FAMILY_HASH, f], empty, banned
            )
            floor, ceiling = tolerance if varied else max(tolerance, best_rate * sizes[f]), top * sizes[f]
            allowed = _VARIED_STEPS + _VARIED_STEPS_PER_SLOT * n if varied else max(0, budget - spent)
            found, key, value = 0, 0, floor
            for share in _AIMS:
                aim = Aim(
                    floor if share == 1.0 else ceiling - share * (ceiling - floor),
                    _VARIED_MARGIN * (ceiling - floor) if varied else tolerance,
                    allowed if share == 1.0 else allowed // _HIGH_AIM_PART,
                )
                value, found, key, steps = descend(sack, profits, tracked, trail, task, aim)
                spent, extra = spent + steps * (1 - varied), extra + steps * varied
                if steps <= aim.steps:
                    ceiling = min(ceiling, value + aim.margin) if found else aim.above
                if found or share == 1.0:
                    complete &= varied == 1 or steps <= aim.steps
                    break
            track(tracked, n + f, 1, -1.0)
            if not varied:
                rate = max(rate, ceiling / sizes[f])
                if found:
                    best_rate, columns = value / sizes[f], 0
            for k in range(columns):
                found = 0 if keys[k] == key else found
            if found and ptr[columns] + found < len(features):
                at = ptr[columns]
                for k in range(found):
                    j = trail.stack[BEST_SLOT, k]
                    features[at + k], values[at + k] = base + j, trail.stack[BEST_COUNT, k]
                    uses[j] += varied
                    if uses[j] == _REUSE:
                        slots[LIMIT, j] = 0
                features[at + found], values[at + found] = base + n + f, 1
                keys[columns], ptr[columns + 1] = key, at + found + 1
                columns += 1
    rate = max(rate, best_rate, tolerance / smallest) + error / smallest
    return columns, rate, complete, spent + extra // _VARIED_DISCOUNT, cells
