"""Pricing for one knapsack and its families of columns: the best column, then varied good ones."""

import numpy as np

from .jit import Flag, Floats, Ints, helper, kernel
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
_REUSE = 3
"""Columns of one round that may share a slot."""


@helper
def _estimate(
    rows: Rows, y: Floats, cost: Floats, base: int, n: int, profit: Floats, bulk: Floats, start: Ints,
    kept_row: Ints, kept: Floats, late: Ints, last: Ints, state: Floats,
) -> tuple[int, float]:  # fmt: skip
    """Each feature's profit, estimated from above, and the rows that the search must track to correct it.

    `bulk` sums the magnitudes behind each profit. Returns the number of late rows and the estimate's constant.
    """
    first, term_row, terms, facts, numbers, parents = rows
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
                kept[size, WEIGHT], kept[size, CAP], kept[size, ESTIMATE] = (
                    terms[t, WEIGHT],
                    terms[t, CAP],
                    share,
                )
                size += 1
                if last[row] >= 0 and j < n:
                    last[row] = max(last[row], j)
        start[j + 1] = size
    return count, constant


@helper
def _slope(slots: Ints, profit: Floats, price_of_room: float, rule: int) -> float:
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


@kernel("ROWS F F i II II F I F I f i i B I I I I")
def price(
    rows: Rows,
    y: Floats,
    cost: Floats,
    base: int,
    slots: Ints,
    families: Ints,
    sizes: Floats,
    setup: Ints,
    table: Floats,
    banned: Ints,
    tolerance: float,
    budget: int,
    want: int,
    flag: Flag,
    ptr: Ints,
    features: Ints,
    values: Ints,
    keys: Ints,
) -> tuple[int, float, bool, int, int]:
    """Write up to `want` columns whose profit (minus the reduced cost) passes `tolerance`, the best one first.

    Features from `base` on are the slots, then the families. Returns the number of columns; a rate such
    that no column outside `banned` has a profit above rate * its family's size; whether the search for the
    best was complete; and the steps and table cells spent on it.
    """
    n, kinds, m = slots.shape[1], families.shape[1], len(y)
    terms = rows[0][base + n + kinds] - rows[0][base]
    estimate, bulk, state = np.empty(n + kinds), np.empty(n + kinds), np.zeros((4, m))
    start, kept_row, kept = np.zeros(n + kinds + 1, np.int64), np.empty(terms, np.int64), np.empty((terms, 3))
    late, last = np.empty(m, np.int64), np.empty(m, np.int64)
    count, constant = _estimate(rows, y, cost, base, n, estimate, bulk, start, kept_row, kept, late, last, state)
    tracked = (start, kept_row, kept, late[:count], last, state, rows[3], rows[4], rows[5])
    profit, gains, stack, worth = (
        np.zeros(n + 1),
        np.empty((0, 0)),
        np.empty((7, n + 1), np.int64),
        np.empty(n + 1),
    )

    room, magnitude, price_of_room = 0, 0.0, 0.0
    for f in range(kinds):
        magnitude = max(magnitude, bulk[n + f])
        if families[OPEN, f] and families[ROOM, f] > room:
            room = families[ROOM, f]
            price_of_room = -estimate[n + f] / room
    dense = total = 0.0  # two bounds on the magnitudes summed in one pattern
    for j in range(n):
        profit[j] = estimate[j]
        if slots[LIMIT, j] > 0:
            profit[n] = max(profit[n], profit[j])
            dense = max(dense, bulk[j] / slots[SIZE, j] * room)
            total += bulk[j] * min(slots[LIMIT, j], room // slots[SIZE, j])
    cells, slope, lowest = 0, 0.0, np.inf
    for trial in range(_RULES if setup[EFFORT] == 1 and setup[SHIFT] else 0, -1, -1):  # the last build is kept
        slope = _slope(slots, profit, price_of_room, trial - 1 if trial else setup[RULE]) if setup[SHIFT] else 0.0
        cells += build(slots, profit, gains, setup, slope, table, flag)
        value = -np.inf
        for f in range(kinds if trial else 0):
            if families[OPEN, f]:
                row = slots[HERE, families[LEAD_FROM, f]]
                value = max(
                    value,
                    estimate[n + f] + outlook(table, setup, slope, row, families[ROOM, f], setup[PIECES]),
                )
        if trial and value <= lowest:
            lowest, setup[RULE] = value, trial - 1
    error = 2e-14 * (magnitude + abs(constant) + slope * room + min(dense, total))

    # A family's whole range of first slots is one search; then each first slot is one, in its best family.
    hope, family = np.empty(kinds + n), np.zeros(kinds + n, np.int64)
    for k in range(kinds + n):
        hope[k] = -np.inf
    for f in range(kinds):
        family[f], room = f, families[ROOM, f]
        for j in range(families[LEAD_FROM, f], families[LEAD_TO, f] if families[OPEN, f] else 0):
            if slots[LIMIT, j] > 0 and slots[SIZE, j] <= room:
                row = slots[HERE if slots[LIMIT, j] > 1 else AFTER, j]
                value = estimate[n + f] + constant + profit[j]
                value += outlook(table, setup, slope, row, room - slots[SIZE, j], setup[PIECES] - 1)
                if slots[LIMIT, j] > 1:
                    whole = outlook(table, setup, slope, slots[HERE, j], room, setup[PIECES])
                    value = min(value, estimate[n + f] + constant + whole)
                if value > tolerance:
                    hope[f] = max(hope[f], value / sizes[f])
                    if value / sizes[f] > hope[kinds + j]:
                        hope[kinds + j], family[kinds + j] = value / sizes[f], f

    rate, best_rate, complete, columns, spent, extra = 0.0, 0.0, True, 0, 0, 0
    smallest = np.inf
    for f in range(kinds):
        if families[OPEN, f]:
            smallest = min(smallest, sizes[f])
    uses = np.zeros(n, np.int64)
    for varied in range(2):
        while varied == 0 or (columns < want and extra < budget + cells):
            chosen, top = -1, 0.0
            for k in range(kinds + n * varied):
                if hope[k] > top and (varied or hope[k] > best_rate):
                    chosen, top = k, hope[k]
            if chosen < 0 or flag[0] or (varied and not columns):
                break
            f, hope[chosen] = family[chosen], -np.inf
            lead_from, lead_to = families[LEAD_FROM, f], families[LEAD_TO, f]
            if chosen >= kinds:
                lead_from, lead_to = chosen - kinds, chosen - kinds + 1
            waste = min(families[MOST_WASTE, f], setup[WASTE])
            task = (
                families[ROOM, f],
                lead_from,
                lead_to,
                waste,
                families[MIN_USED, f],
                families[FAMILY_HASH, f],
            )
            begin = estimate[n + f] + constant + track(tracked, n + f, 1, 1.0)
            floor = tolerance if varied else max(tolerance, best_rate * sizes[f])
            ceiling, allowed = top * sizes[f], 200 + 10 * n if varied else max(0, budget - spent)
            found, key, value = 0, 0, floor
            for share in (1e-3, 0.1, 0.4, 1.0):  # aim high first: the bound is often exact
                aim = floor if share == 1.0 else ceiling - share * (ceiling - floor)
                margin = 0.1 * (ceiling - floor) if varied else tolerance
                given = allowed if share == 1.0 else allowed // 4
                value, found, key, steps = descend(
                    slots, profit, gains, setup, slope, table, tracked, banned, stack, worth, task,
                    begin, aim, margin, given, flag,
                )  # fmt: skip
                spent, extra = spent + steps * (1 - varied), extra + steps * varied
                if steps <= given:
                    ceiling = min(ceiling, value + margin) if found else aim
                if found or share == 1.0:
                    complete &= varied == 1 or steps <= given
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
                    j = stack[BEST_SLOT, k]
                    features[at + k], values[at + k] = base + j, stack[BEST_COUNT, k]
                    uses[j] += varied
                    if uses[j] == _REUSE:
                        slots[LIMIT, j] = 0
                features[at + found], values[at + found] = base + n + f, 1
                keys[columns], ptr[columns + 1] = key, at + found + 1
                columns += 1
    rate = max(rate, best_rate, tolerance / smallest) + error / smallest
    return columns, rate, complete, spent + extra // 4, cells
