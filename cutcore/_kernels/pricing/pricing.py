"""Pricing for one knapsack and its families of columns: first the best column, and then varied good ones.

A column's profit is minus its reduced cost: the duals times its coefficients, less its cost.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Columns, Floats, Ints, Records, RulesTable, record_type
from ..jit import helper, kernel
from ..lp.rows import COLUMN, LINEAR, Rows
from .knapsack import AT_ONCE, UNTRACKED, Aim, PathStep, Patterns, Tracked, TrackedRow, TrackedTerm, best_pattern, track
from .table import Profits, Sack, build_table, most_profit, top_layer

_SLOPE_RULES = 4
"""`_guess_slope` has so many ways to guess."""
_REUSE = 3
"""So many columns of one round may share a slot. Fewer give more variety, but worse columns."""
_AIMS = (1e-3, 0.1, 0.4, 1.0)
"""A search aims so far below its bound, in turn, as shares of the way to the floor. The bound is often exact."""
_HIGH_AIM_PART = 4
"""Each aim but the last gets one in so many of the steps."""
_VARIED_STEPS = 200
"""The search for a varied column gets so many steps. More find better columns, and fewer of them."""
_VARIED_STEPS_PER_SLOT = 10
"""It gets so many more for each slot."""
_VARIED_MARGIN = 0.1
"""A varied column is the best only to within this share of its range of profits, which shortens its search."""
_VARIED_DISCOUNT = 4
"""Steps for varied columns count this much less towards a finer table, which helps them little."""
_ROUNDING = 2e-14
"""This much is allowed for floating-point error, relative to the magnitudes summed in a pattern."""

_PATH_STEP = record_type(PathStep)
_TRACKED_ROW = record_type(TrackedRow)
_TRACKED_TERM = record_type(TrackedTerm)


class Duals(NamedTuple):
    """The prices under which columns are sought."""

    rows: Rows
    y: Floats
    cost: Floats
    """This has the cost of each feature."""
    banned: Ints
    """These are the sorted keys of the columns to skip."""
    tolerance: float
    """A lower profit is of no use."""


class FamilyRecord(NamedTuple):
    """The patterns on one stock, or of one strip height, as a node of the tree leaves them."""

    lead_from: int
    lead_to: int
    max_waste: int
    hash: int
    is_open: int
    size: float


class Families(NamedTuple):
    """The features from `base` on are the knapsack's slots, and then its families."""

    base: int
    records: Annotated[Records, FamilyRecord, 1]
    rules: RulesTable


@helper
def _choose_tracked_rows(duals: Duals, slots: int, tracked: Tracked) -> tuple[int, float]:
    """Mark how the search treats each row. Returns the number of late rows, and the constant of their estimates."""
    y, records, state = duals.y, duals.rows.records, tracked.state
    for row in range(len(y)):
        state[row].dual, state[row].total, state[row].estimated = y[row], 0.0, 0.0
        if records[row].kind == LINEAR or y[row] == 0.0:
            state[row].last_slot = UNTRACKED
        else:
            state[row].last_slot = AT_ONCE if records[row].monotone and y[row] < 0 else 0
    for row in range(len(y) - 1, -1, -1):  # a row that builds on others is settled with them, at the very end
        record = records[row]
        if state[row].last_slot != UNTRACKED and (record.parents_from < record.parents_to or record.kind == COLUMN):
            state[row].last_slot = slots
            for k in range(record.parents_from, record.parents_to):
                state[duals.rows.parents[k].row].last_slot = slots
    late, constant = 0, 0.0
    for row in range(len(y)):
        if state[row].last_slot >= 0:
            state[row].estimated = y[row] * (records[row].upper_constant if y[row] > 0 else records[row].lower_constant)
            constant += state[row].estimated
            tracked.late[late] = row
            late += 1
    return late, constant


@helper
def _estimate_profits(duals: Duals, base: int, slots: int, profit: Floats, magnitude: Floats, tracked: Tracked) -> None:
    """Estimate each feature's profit from above, sum the magnitudes behind it, and list its tracked terms."""
    first, terms, y, listed = duals.rows.first, duals.rows.terms, duals.y, 0
    tracked.first[0] = 0
    for j in range(len(profit)):
        profit[j], magnitude[j] = -duals.cost[base + j], abs(duals.cost[base + j])
        for t in range(first[base + j], first[base + j + 1]):
            term = terms[t]
            state = tracked.state[term.row]
            share = y[term.row] * (term.upper if y[term.row] > 0 else term.lower)
            profit[j] += share
            magnitude[j] += abs(share) + (abs(y[term.row]) if state.last_slot != UNTRACKED else 0.0)
            if state.last_slot != UNTRACKED:
                kept = tracked.terms[listed]
                kept.row, kept.weight, kept.cap, kept.estimate = term.row, term.weight, term.cap, share
                listed += 1
                if state.last_slot >= 0 and j < slots:
                    state.last_slot = max(state.last_slot, j)
        tracked.first[j + 1] = listed


@helper
def _guess_slope(slots: Records, profit: Floats, capacity_price: float, rule: int) -> float:
    """Guess the profit of one more unit of capacity. Any guess is valid, and the true one makes the table tightest.

    The rules are: the price of the largest stock's capacity; the light slots' profit for their weight; the regression
    of profit on weight; and 0.
    """
    count = weight = light_weight = light_profit = spread = trend = 0.0
    for j in range(len(slots)):
        if slots[j].limit > 0 and profit[j] > 0.0:
            count, weight = count + 1, weight + slots[j].weight
    for j in range(len(slots)):
        if slots[j].limit > 0 and profit[j] > 0.0:
            offset = slots[j].weight - weight / count
            spread, trend = spread + offset * offset, trend + offset * profit[j]
            if offset <= 0.0:
                light_weight, light_profit = light_weight + slots[j].weight, light_profit + profit[j]
    if rule == 0 and capacity_price > 0.0:
        return capacity_price
    if rule <= 1 and light_weight:
        return light_profit / light_weight
    return max(0.0, trend / spread) if rule == 2 and spread else 0.0


@helper
def _build_tightest(
    sack: Sack, guess: Profits, families: Families, family_profit: Floats, capacity_price: float
) -> tuple[float, int]:
    """Build the table, and at an effort of 1 first try each rule for its slope. Returns the slope and the cells."""
    shape, cells, slope, lowest = sack.shape[0], 0, 0.0, np.inf
    for trial in range(_SLOPE_RULES if shape.effort == 1 and shape.shift else 0, -1, -1):  # the last build is kept
        rule = trial - 1 if trial else shape.slope_rule
        slope = _guess_slope(sack.slots, guess.each, capacity_price, rule) if shape.shift else 0.0
        cells += build_table(sack, Profits(guess.each, guess.listed, slope))
        bound = -np.inf
        for f in range(len(family_profit) if trial else 0):
            if families.records[f].is_open:
                row, rules = sack.slots[families.records[f].lead_from].row_with, families.rules[f]
                most = most_profit(sack, slope, row, rules.capacity, top_layer(sack, rules))
                bound = max(bound, family_profit[f] + most)
        if trial and bound <= lowest:
            lowest, shape.slope_rule = bound, rule
    return slope, cells


@helper
def _most_with_lead(sack: Sack, profits: Profits, j: int, capacity: int, layer: int) -> float:
    """Return a bound on the profit of a pattern's pieces, if slot j is its first."""
    slot, each, slope = sack.slots[j], profits.each[j], profits.slope
    if sack.shape[0].counts_sizes or slot.limit == 1:
        most = -np.inf
        for count in range(1, min(slot.limit, capacity // slot.weight) + 1):
            rest = most_profit(sack, slope, slot.row_after, capacity - count * slot.weight, layer - 1)
            most = max(most, count * each + rest)
        return most
    rest = most_profit(sack, slope, slot.row_with, capacity - slot.weight, layer - 1)
    return float(min(each + rest, most_profit(sack, slope, slot.row_with, capacity, layer)))


@helper
def _bound_searches(
    sack: Sack,
    profits: Profits,
    families: Families,
    family_profit: Floats,
    tolerance: float,
    hope: Floats,
    family: Ints,
) -> None:
    """Bound the profit per size of each family, and then of each first slot in the `family` that suits it best."""
    count = len(family_profit)
    for k in range(len(hope)):
        hope[k] = -np.inf
    for f in range(count):
        record, capacity, layer = families.records[f], families.rules[f].capacity, top_layer(sack, families.rules[f])
        family[f] = f
        for j in range(record.lead_from, record.lead_to if record.is_open else 0):
            slot = sack.slots[j]
            if slot.limit > 0 and slot.weight <= capacity:
                bound = family_profit[f] + _most_with_lead(sack, profits, j, capacity, layer)
                if bound > tolerance:
                    hope[f] = max(hope[f], bound / record.size)
                    if bound / record.size > hope[count + j]:
                        hope[count + j], family[count + j] = bound / record.size, f


@kernel
def price(duals: Duals, sack: Sack, families: Families, budget: int, out: Columns) -> tuple[int, float, bool, int, int]:
    """Fill `out` with columns whose profit passes the tolerance, the best one first.

    Returns the number of columns; a rate such that no column that is not banned has a profit above the rate times its
    family's size; whether the search for the best was complete within `budget` steps; and the steps and table cells
    that were spent.
    """
    rows, y, _, banned, tolerance = duals
    base, records, rules = families
    slots, n, family_count = sack.slots, len(sack.slots), len(records)
    ptr, features, values, keys = out

    # Estimate the profit of each slot and family.
    first, late, known = np.empty(n + family_count + 1, np.int64), np.empty(len(y), np.int64), np.zeros(len(y))
    terms = np.empty(rows.first[base + n + family_count] - rows.first[base], _TRACKED_TERM)
    state, path = np.empty(len(y), _TRACKED_ROW), np.empty(n + 1, _PATH_STEP)
    late_count, constant = _choose_tracked_rows(duals, n, Tracked(first, terms, late, state, known, rows))
    tracked = Tracked(first, terms, late[:late_count], state, known, rows)
    estimate, magnitude = np.empty(n + family_count), np.empty(n + family_count)
    _estimate_profits(duals, base, n, estimate, magnitude, tracked)
    each, unlisted, family_profit = np.zeros(n + 1), np.empty((0, 0)), estimate[n:]

    # Build the table, and bound the error of all that is summed in one pattern.
    capacity, family_magnitude, capacity_price, least_size = 0, 0.0, 0.0, np.inf
    for f in range(family_count):
        family_magnitude = max(family_magnitude, magnitude[n + f])
        if records[f].is_open:
            least_size = min(least_size, records[f].size)
            if rules[f].capacity > capacity:
                capacity, capacity_price = rules[f].capacity, -family_profit[f] / rules[f].capacity
        family_profit[f] += constant
    by_density = by_limits = 0.0
    for j in range(n):
        each[j] = estimate[j]
        if slots[j].limit > 0:
            each[n] = max(each[n], each[j])
            by_density = max(by_density, magnitude[j] / slots[j].weight * capacity)
            by_limits += magnitude[j] * min(slots[j].limit, capacity // slots[j].weight)
    slope, cells = _build_tightest(sack, Profits(each, unlisted, 0.0), families, family_profit, capacity_price)
    profits = Profits(each, unlisted, slope)
    error = _ROUNDING * (family_magnitude + abs(constant) + slope * capacity + min(by_density, by_limits))

    # For the best column each family is one search. For the varied ones each first slot is one too, in its best family.
    hope, family = np.empty(family_count + n), np.zeros(family_count + n, np.int64)
    _bound_searches(sack, profits, families, family_profit, tolerance, hope, family)
    rate, best_rate, complete, columns, best_steps, varied_steps = 0.0, 0.0, True, 0, 0, 0
    uses = np.zeros(n, np.int64)
    for varied in range(2):
        while varied == 0 or (columns < len(keys) and varied_steps < budget + cells):
            chosen, top = -1, 0.0
            for k in range(family_count + n * varied):
                if hope[k] > top and (varied or hope[k] > best_rate):
                    chosen, top = k, hope[k]
            if chosen < 0 or sack.flag[0] or (varied and not columns):
                break
            f, hope[chosen] = family[chosen], -np.inf
            lead_from, lead_to, size = records[f].lead_from, records[f].lead_to, records[f].size
            if chosen >= family_count:
                lead_from, lead_to = chosen - family_count, chosen - family_count + 1
            max_waste = min(records[f].max_waste, sack.shape[0].max_waste)
            empty_profit = family_profit[f] + track(tracked, n + f, 1, 1.0)
            patterns = Patterns(lead_from, lead_to, max_waste, records[f].hash, empty_profit, banned)
            floor, ceiling = tolerance if varied else max(tolerance, best_rate * size), top * size
            allowed = _VARIED_STEPS + _VARIED_STEPS_PER_SLOT * n if varied else max(0, budget - best_steps)
            found, key, profit = 0, 0, floor
            for share in _AIMS:
                aim = Aim(
                    floor if share == 1.0 else ceiling - share * (ceiling - floor),
                    _VARIED_MARGIN * (ceiling - floor) if varied else tolerance,
                    allowed if share == 1.0 else allowed // _HIGH_AIM_PART,
                )
                profit, found, key, steps = best_pattern(sack, profits, tracked, path, rules[f], patterns, aim)
                best_steps, varied_steps = best_steps + steps * (1 - varied), varied_steps + steps * varied
                if steps <= aim.steps:
                    ceiling = min(ceiling, profit + aim.margin) if found else aim.above
                if found or share == 1.0:
                    complete &= varied == 1 or steps <= aim.steps
                    break
            track(tracked, n + f, 1, -1.0)
            if not varied:
                rate = max(rate, ceiling / size)
                if found:
                    best_rate, columns = profit / size, 0  # it takes the place of the best so far
            for k in range(columns):
                found = 0 if keys[k] == key else found
            if found and ptr[columns] + found < len(features):
                at = ptr[columns]
                for k in range(found):
                    j = path[k].best_slot
                    features[at + k], values[at + k] = base + j, path[k].best_pieces
                    uses[j] += varied
                    if uses[j] == _REUSE:
                        slots[j].limit = 0
                features[at + found], values[at + found] = base + n + f, 1
                keys[columns], ptr[columns + 1] = key, at + found + 1
                columns += 1
    rate = max(rate, best_rate, tolerance / least_size) + error / least_size
    return columns, rate, complete, best_steps + varied_steps // _VARIED_DISCOUNT, cells
