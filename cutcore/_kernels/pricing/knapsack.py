"""The depth-first search behind all pricing. The table of `table` bounds it, and `fits` decides what is a pattern.

Rows that are not linear enter the table by linear estimates from above, and the search corrects those as it goes
(Belov and Scheithauer, section 5.1).
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Records
from ..fits import add, can_add, empty_load, fits, is_full, may_follow, remove
from ..jit import helper
from ..lp.rows import Rows, coefficient, row_function
from .table import Profits, Sack

_COUNTED_PIECES = 10_000
"""Up to this limit on pieces, the number that are left bounds the profit too. No pattern has more."""

UNTRACKED = -2
"""This is the `last_slot` of a row that is linear or has no dual, so that the estimate is exact."""
AT_ONCE = -1
"""This is the `last_slot` of a row that only ever lowers the profit, so that each piece can be charged as it comes."""


class TrackedTerm(NamedTuple):
    """A slot's term in a tracked row, with what the linear estimate credits one piece for it."""

    row: int
    weight: float
    cap: float
    estimate: float


class TrackedRow(NamedTuple):
    """Where a row of the master stands for the search's pattern."""

    total: float
    estimated: float
    dual: float
    last_slot: int
    """Once this slot is passed, the row's true profit takes the place of its estimate."""


class Tracked(NamedTuple):
    """The nonlinear rows with a dual, which the search follows piece by piece."""

    first: Ints
    """Slot j has the terms from first[j] to first[j + 1]."""
    terms: Annotated[Records, TrackedTerm, 1]
    late: Ints
    """These rows are settled only once their last slot is passed."""
    state: Annotated[Records, TrackedRow, 1]
    coefficients: Floats
    """This has the pattern's coefficient in each settled row."""
    rows: Rows


class Patterns(NamedTuple):
    """Which patterns of a family one search looks at."""

    lead_from: int
    lead_to: int
    """A pattern's first slot lies in this range."""
    max_waste: int
    key: int
    """This is the hash of the empty pattern."""
    profit: float
    """This is the profit of the empty pattern."""
    banned: Ints


class Aim(NamedTuple):
    """What one search must find."""

    above: float
    """Only a higher profit is of interest."""
    margin: float
    """The best pattern is found to within this."""
    steps: int


class PathStep(NamedTuple):
    """One level of the search: its choice, the pattern's hash and profit before it, and the best pattern's choice."""

    slot: int
    pieces: int
    key: int
    profit: float
    best_slot: int
    best_pieces: int


@helper
def track(tracked: Tracked, slot: int, count: int, sign: float) -> float:
    """Add pieces to the tracked rows, or take them out. Returns the profit of the rows that are settled at once."""
    change = 0.0
    for t in range(tracked.first[slot], tracked.first[slot + 1]):
        term = tracked.terms[t]
        state = tracked.state[term.row]
        before = state.total
        state.total = before + sign * term.weight * min(count, term.cap)
        if state.last_slot >= 0:
            state.estimated += sign * term.estimate * count
        elif sign > 0.0:
            row = tracked.rows.records[term.row]
            rise = row_function(row.kind, state.total, row.p, row.q) - row_function(row.kind, before, row.p, row.q)
            change += state.dual * rise
    return change


@helper
def _correction(tracked: Tracked, passed: int, key: int) -> float:
    """Return the true profit less the estimate, over the late rows that no slot after `passed` can change."""
    change, known = 0.0, tracked.coefficients
    for row in tracked.late:
        state = tracked.state[row]
        if state.last_slot <= passed:
            known[row] = coefficient(tracked.rows, row, state.total, key, known)
            change += state.dual * known[row] - state.estimated
    return change


@helper
def _is_banned(banned: Ints, key: int) -> bool:
    low, high = 0, len(banned)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if banned[middle] < key else (low, middle)
    return bool(low < len(banned) and banned[low] == key)


@helper
def best_pattern(
    sack: Sack, profits: Profits, tracked: Tracked, path: Records, rules: Any, patterns: Patterns, aim: Aim
) -> tuple[float, int, int, int]:
    """Seek the best of the patterns that keep the `rules`, if it reaches the aim, and leave it in the `path`.

    Returns its profit, its number of slots (0 if none was found), its hash, and the steps taken. If those pass the
    aim's, the search was cut short. It is one loop, with `most_profit` written out, since most time is spent here.
    """
    slots, table, shape, flag = sack.slots, sack.table, sack.shape[0], sack.flag
    each, gains, slope = profits
    lead_from, lead_to, max_waste, key, profit, banned = patterns
    to_beat, margin, budget = aim
    n, first, capacity, max_pieces = len(slots), tracked.first, rules.capacity, rules.max_pieces
    shift, flat, layer_cells = shape.shift, shape.flat_plane, shape.buckets if shape.layers > 1 else 0
    flat_offset = 0.0 if flat else np.inf
    listed, late = len(gains) > 0, len(tracked.late)
    skips_useless = sack.droppable and late == 0 and len(banned) == 0 and max_waste >= capacity
    by_sizes = shape.counts_sizes > 0
    counts_pieces = (layer_cells == 0 or by_sizes) and not listed and max_pieces <= _COUNTED_PIECES
    load, depth, j, count, end = empty_load(), 0, lead_from - 1, 0, lead_to
    best_profit, best_depth, best_key, steps = to_beat, 0, 0, 0
    while True:
        steps += 1
        free, pieces_left = capacity - load.weight, max_pieces - load.pieces
        layer = rules.max_sizes - load.sizes if by_sizes else pieces_left
        if count <= 0:  # go on to the next slot that fits, or else back up
            j = max(j + 1, int(table[free >> shift]))
            while j < end and (slots[j].weight > free or slots[j].limit <= 0):
                j = slots[j].next_open
            if steps > budget or flag[0]:
                steps, j = max(steps, budget + 1), end
            slot = slots[min(j, n - 1)]
            at = slot.row_with + layer * layer_cells + (free >> shift)
            ahead = min(table[at] + slope * free, table[at + flat] + flat_offset)
            if j < end and (depth == 0 or profit + ahead > to_beat):
                if skips_useless and slot.row_with == slot.row_after and depth:
                    continue
                if not may_follow(rules, load, slot.weight):
                    j = slot.end - 1  # wherever a rule turns on weights, those fall up to the end
                    continue
                wanted = slot.limit - (slots[slot.twin].taken if slot.twin >= 0 else 0)
                count = can_add(rules, load, slot.weight, wanted, True)
                if count <= 0:
                    continue
            elif depth == 0:
                return best_profit, best_depth, best_key, steps
            else:
                depth -= 1
                j, count, key, profit = path[depth].slot, path[depth].pieces, path[depth].key, path[depth].profit
                load, end = remove(rules, load, slots[j].weight, count, True), end if depth else lead_to
                slots[j].taken = 0
                if first[j] < first[j + 1]:
                    track(tracked, j, count, -1.0)
                count = count - 1 if steps <= budget else 0
                continue

        slot = slots[j]  # try so many pieces of it
        rest = free - count * slot.weight
        reached = profit + (gains[j, count] if listed else count * each[j])
        at = slot.row_after + (layer - (1 if by_sizes else count)) * layer_cells + (rest >> shift)
        ahead = min(table[at] + slope * rest, table[at + flat] + flat_offset)
        if counts_pieces:
            ahead = min(ahead, (pieces_left - count) * each[n])
        if reached + ahead <= to_beat:
            count -= 1
            continue
        step = path[depth]
        step.slot, step.pieces, step.key, step.profit, slot.taken = j, count, key, profit, count
        load, key, profit = add(rules, load, slot.weight, count, True), key + count * slot.hash, reached
        if first[j] < first[j + 1]:
            profit += track(tracked, j, count, 1.0)
        depth, count, end, steps = depth + 1, 0, slot.end, steps + 2 + late
        if is_full(rules, load) or (late and profit + _correction(tracked, j, key) + ahead <= to_beat):
            j = end

        if profit > to_beat and rest <= max_waste and fits(rules, load):
            true_profit = profit + _correction(tracked, n, key) if late else profit
            if true_profit > to_beat and not _is_banned(banned, key):
                best_profit, to_beat, best_depth, best_key = true_profit, true_profit + margin, depth, key
                for k in range(depth):
                    path[k].best_slot, path[k].best_pieces = path[k].slot, path[k].pieces
