"""The knapsack behind all pricing: a table of bounds, and a depth-first search that it guides.

For each suffix of the slots and each room c, the table bounds the profit still to gain by
`table[row, layer, c >> shift] + slope * c`. With shift 0 that is the exact dynamic program. With wider
buckets it is a relaxation, so a capacity of 10^15 costs no more than one of 10^3. The slope keeps it tight
where profit is proportional to size, and in hard cases a second plane, without a slope, where it is level.
The layer is the number of pieces still allowed, where that limit binds. Rows that are not linear enter the
table by linear estimates from above, and the search corrects those (Belov and Scheithauer, section 5.1).
"""

from typing import NamedTuple

import numpy as np

from .arrays import Flag, Floats, FloatTable, Ints, IntTable
from .jit import helper
from .rows import CAP, KIND, WEIGHT, P, Q, Rows, coefficient, shape

SIZE, LIMIT, TWIN, END, HASH, HERE, AFTER, TAKEN, NEXT = range(9)
"""Rows of `slots`. A twin is an earlier slot that shares the limit; a pattern stays before its first slot's end."""
SHIFT, LAYERS, BUCKETS, PIECES, GRAIN, KERF, WASTE, FLAT, EFFORT, RULE, MOST_SLOTS = range(11)
"""Entries of `setup`. The table does not know the limit on slots in a pattern; the search keeps it."""
SLOT, COUNT, ROOM, LEFT, SUM, BEST_SLOT, BEST_COUNT = range(7)
"""Rows of `stack`."""
ESTIMATE = 2
TOTAL, ESTIMATED, KNOWN, DUAL = range(4)
"""Rows of `state`, which has a column for each row of the master."""

_ENDLESS_BUCKETS = 16
"""A piece without a limit repeats in one pass if it spans so many buckets; shorter runs would not vectorise."""
_PASS_CELLS = 100
"""What starting a pass over a row costs, in cells."""
_COUNTED_PIECES = 10_000
"""Up to this limit on pieces, the number left bounds the profit too. No pattern has more."""


class Sack(NamedTuple):
    """A knapsack, and the room that its table is built in."""

    slots: IntTable
    setup: Ints
    table: Floats
    flag: Flag


class Profits(NamedTuple):
    each: Floats
    """Of one piece, by slot; and last, the highest of those."""
    listed: FloatTable
    """If it has rows, listed[j, k] is the profit of k pieces, in place of `each`."""
    slope: float


class Tracked(NamedTuple):
    """The nonlinear rows with a dual, which the search follows piece by piece."""

    first: Ints
    """Where each slot's terms start."""
    term_row: Ints
    terms: FloatTable
    late: Ints
    """The rows that are settled only once their last slot is passed."""
    last: Ints
    """Each row's last slot; -1 if it is settled at once."""
    state: FloatTable
    rows: Rows


class Task(NamedTuple):
    """The patterns that one search looks at."""

    room: int
    lead_from: int
    lead_to: int
    waste: int
    min_used: int
    key: int
    """The hash of the empty pattern."""
    profit: float
    """That of the empty pattern."""
    banned: Ints


class Aim(NamedTuple):
    above: float
    """Only a higher profit is of interest."""
    margin: float
    """The best pattern is found to within this."""
    steps: int


class Trail(NamedTuple):
    """The search's path, and the profit before each of its steps."""

    stack: IntTable
    worth: Floats


@helper
def _relax(table: Floats, target: int, other: int, source: int, length: int, gain: float, ragged: int) -> None:
    """target[b] = max(other[b], gain + max(source[b], source[b - ragged])), for runs of the table."""
    out, rest = table[target : target + length], table[other : other + length]
    upper, lower = table[source : source + length], table[source - ragged : source - ragged + length]
    for b in range(length):
        value = (upper[b] if upper[b] > lower[b] else lower[b]) + gain
        out[b] = value if value > rest[b] else rest[b]


@helper
def _add_pieces(
    table: Floats, setup: Ints, target: int, other: int, source: int, count: int, size: int, gain: float
) -> None:
    """A row that is the better of `other`, and `source` with these pieces. If it is its own source, they repeat."""
    buckets, steps = setup[BUCKETS], count * size >> setup[SHIFT]
    ragged, used = int(steps << setup[SHIFT] < count * size), count if setup[LAYERS] > 1 else 0
    for layer in range(setup[LAYERS]):
        at, below, b = layer * buckets, source + (layer - used) * buckets - steps, 0
        while b < buckets:  # the pieces do not fit; they just fit; then runs that do not overlap their source
            fits = b >= steps and layer >= used
            length = min(buckets - b, 1 if b == steps else steps if b == 0 or source == target else buckets)
            _relax(
                table, target + at + b, other + at + b, below + b if fits else other + at + b, length,
                gain if fits else -np.inf, ragged if fits and b > steps else 0,
            )  # fmt: skip
            b += length


@helper
def _tighten(table: Floats, setup: Ints, row: int, width: int, step: float) -> None:
    """Each plane of a row caps the other, which keeps their errors from adding up. `step` is slope * bucket."""
    for at in range(row, row + width, setup[BUCKETS]):
        sloped, flat = table[at : at + setup[BUCKETS]], table[at + width :]
        for b in range(len(sloped)):
            low = flat[b] - step * np.int32(b)
            high = sloped[b] + step * np.int32(b + 1)
            sloped[b] = low if low < sloped[b] else sloped[b]
            flat[b] = high if high < flat[b] else flat[b]


@helper
def build(sack: Sack, profits: Profits) -> int:
    """Fill the table; returns the cells touched."""
    slots, setup, table, flag = sack
    profit, gains, slope = profits
    shift, buckets, n = setup[SHIFT], setup[BUCKETS], slots.shape[1]
    planes = 2 if slope and setup[EFFORT] > 1 else 1
    width, room = setup[LAYERS] * buckets, (buckets << shift) - 1
    setup[FLAT] = (planes - 1) * width
    for b in range(width):
        left = (b if b < buckets else b % buckets) << shift
        table[width + setup[FLAT] + b] = 0.0 if left <= setup[WASTE] else -np.inf
        table[width + b] = -slope * left if left <= setup[WASTE] else -np.inf
    free, cells, following = width * (1 + planes), 0, n  # first come a scratch row and the empty suffix
    for j in range(n - 1, -1, -1):
        after = slots[HERE, j + 1] if j + 1 < slots[END, j] else width
        slots[HERE, j] = slots[AFTER, j] = after
        slots[NEXT, j], following = following, j if slots[LIMIT, j] > 0 else following
        size, listed = slots[SIZE, j], len(gains) > 0
        limit = min(slots[LIMIT, j], min(room // size, setup[PIECES]))
        if limit <= 0 or (setup[WASTE] >= room and not listed and profit[j] <= 0.0) or flag[0]:
            continue
        slots[HERE, j] = free
        endless = not listed and limit > 1 and limit == room // size and size >> shift >= _ENDLESS_BUCKETS
        passes = limit if listed else 1
        while not listed and not endless and limit >> passes:
            passes += 1
        for plane in range(planes):
            done, last = 0, after
            for turn in range(passes):  # by count, or in lots of 1, 2, 4, ...; each pass writes the other row
                count = turn + 1 if listed else min(done + 1, limit - done)
                target = free if (passes - turn) & 1 else 0
                gain = (gains[j, count] if listed else profit[j] * count) - (1 - plane) * slope * count * size
                source = after if listed else target if endless else last
                _add_pieces(table, setup, target, last, source, count, size, gain)
                done, last, cells = done + count, target, cells + width + _PASS_CELLS
            free, after = free + width, after + width
        if planes == 2:
            _tighten(table, setup, slots[HERE, j], width, slope * (1 << shift))
    j = 0
    for b in range(buckets - 1, -1, -1):  # the scratch row now names the first slot that can fit each bucket
        while j < n and (slots[SIZE, j] >> shift > b or slots[LIMIT, j] <= 0):
            j += 1
        table[b] = j
    return cells


@helper
def outlook(sack: Sack, slope: float, row: int, room: int, left: int) -> float:
    """The most that the slots of a table row can add."""
    setup, table = sack.setup, sack.table
    at = row + (left * setup[BUCKETS] if setup[LAYERS] > 1 else 0) + (room >> setup[SHIFT])
    return float(min(table[at] + slope * room, table[at + setup[FLAT]] if setup[FLAT] else np.inf))


@helper
def track(tracked: Tracked, slot: int, count: int, sign: float) -> float:
    """Add pieces to the tracked rows, or take them out. Returns the profit of rows that are settled at once."""
    first, term_row, terms, _, last, state, rows = tracked
    change = 0.0
    for t in range(first[slot], first[slot + 1]):
        row = term_row[t]
        before = state[TOTAL, row]
        after = state[TOTAL, row] = before + sign * terms[t, WEIGHT] * min(count, terms[t, CAP])
        if last[row] >= 0:
            state[ESTIMATED, row] += sign * terms[t, ESTIMATE] * count
        elif sign > 0.0:
            kind, p, q = rows.facts[row, KIND], rows.numbers[row, P], rows.numbers[row, Q]
            change += state[DUAL, row] * (shape(kind, after, p, q) - shape(kind, before, p, q))
    return change


@helper
def _settle(tracked: Tracked, passed: int, key: int) -> float:
    """True profit less estimate, over the late rows that no slot after `passed` can change. Never positive."""
    _, _, _, late, last, state, rows = tracked
    change = 0.0
    for row in late:
        if last[row] <= passed:
            state[KNOWN, row] = coefficient(rows, row, state[TOTAL, row], key, state[KNOWN])
            change += state[DUAL, row] * state[KNOWN, row] - state[ESTIMATED, row]
    return change


@helper
def _is_banned(banned: Ints, key: int) -> bool:
    low, high = 0, len(banned)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if banned[middle] < key else (low, middle)
    return bool(low < len(banned) and banned[low] == key)


@helper
def descend(
    sack: Sack, profits: Profits, tracked: Tracked, trail: Trail, task: Task, aim: Aim
) -> tuple[float, int, int, int]:
    """The task's best pattern, if it reaches the aim.

    Returns the profit, the number of entries in the stack's best rows (0: none found), the pattern's hash,
    and the steps taken. If those pass the aim's, the search was cut short.
    """
    slots, setup, table, flag = sack
    profit, gains, slope = profits
    stack, worth = trail
    room, lead_from, lead_to, waste, min_used, key, value, banned = task
    best, margin, budget = aim
    n, capacity, first, left = slots.shape[1], room, tracked.first, setup[PIECES]
    depth, j, count, end = 0, lead_from - 1, 0, lead_to
    found, found_key, steps, top = 0, 0, 0, best
    shift, stride = setup[SHIFT], setup[BUCKETS] if setup[LAYERS] > 1 else 0
    listed, late = len(gains) > 0, len(tracked.late)
    flat, plain = setup[FLAT], late == 0 and len(banned) == 0 and waste >= room and min_used == 0
    missing = 0.0 if flat else np.inf  # the second plane
    counted = stride == 0 and not listed and left <= _COUNTED_PIECES
    while True:
        steps += 1
        if count <= 0:
            j = max(j + 1, int(table[room >> shift]))
            while j < end and (slots[SIZE, j] > room or slots[LIMIT, j] <= 0):
                j = slots[NEXT, j]
            if steps > budget or flag[0]:
                steps, j = max(steps, budget + 1), end
            at = slots[HERE, min(j, n - 1)] + left * stride + (room >> shift)
            ahead = min(table[at] + slope * room, table[at + flat] + missing)
            if j < end and (depth == 0 or value + ahead > best):
                if plain and slots[HERE, j] == slots[AFTER, j] and depth:
                    continue  # it brings nothing, and no rule can need it
                count = min(slots[LIMIT, j] - (slots[TAKEN, slots[TWIN, j]] if slots[TWIN, j] >= 0 else 0), left)
                if count > 1 and count * float(slots[SIZE, j]) > room:
                    count = room // slots[SIZE, j]
                if count <= 0:
                    continue
            elif depth == 0:
                return top, found, found_key, steps
            else:
                depth -= 1
                j, count = stack[SLOT, depth], stack[COUNT, depth]
                room, left = stack[ROOM, depth], stack[LEFT, depth]
                key, value, end = stack[SUM, depth], worth[depth], end if depth else lead_to
                slots[TAKEN, j] = 0
                if first[j] < first[j + 1]:
                    track(tracked, j, count, -1.0)
                count = count - 1 if steps <= budget else 0
                continue
        rest = room - count * slots[SIZE, j]
        reached = value + (gains[j, count] if listed else count * profit[j])
        at = slots[AFTER, j] + (left - count) * stride + (rest >> shift)
        ahead = min(table[at] + slope * rest, table[at + flat] + missing)
        if counted:
            ahead = min(ahead, (left - count) * profit[n])  # profit[n] is the most that one piece brings
        if reached + ahead <= best:
            count -= 1
            continue
        stack[SLOT, depth], stack[COUNT, depth], stack[ROOM, depth], stack[LEFT, depth] = j, count, room, left
        stack[SUM, depth], worth[depth], slots[TAKEN, j] = key, value, count
        depth += 1
        room, left, key, value = rest, left - count, key + count * slots[HASH, j], reached
        if first[j] < first[j + 1]:
            value += track(tracked, j, count, 1.0)
        count, end = 0, slots[END, j]
        steps += 2 + late
        if left == 0 or depth == setup[MOST_SLOTS] or (late and value + _settle(tracked, j, key) + ahead <= best):
            j = end
        used = (capacity - room) * setup[GRAIN] - (setup[PIECES] - left) * setup[KERF]
        if value > best and room <= waste and used >= min_used:
            true = value + _settle(tracked, n, key) if late else value
            if true > best and not _is_banned(banned, key):
                top, best, found, found_key = true, true + margin, depth, key
                for k in range(depth):
                    stack[BEST_SLOT, k], stack[BEST_COUNT, k] = stack[SLOT, k], stack[COUNT, k]
