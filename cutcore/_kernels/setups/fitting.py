"""Given all runs of a plan, a search that finds their patterns or shows that there are none.

It fills one pattern after another, from the longest run, and tries every count of every size. Long runs compete for
the few large quantities, and what they leave must be made up from the shorter runs, so most sets fail early. Two
margins shrink along the way: the waste that the order can spare, and the slack of the test in `lagrangian`. Both rest
on capacities alone. Equal runs take their patterns in falling order, which is sound since they share their rules.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Flag, Index, Ints, IntTable, Records, RulesTable, record_type
from ..fits import NO_LIMIT, Load, add, can_add, empty_load, fits, remove
from ..jit import helper, inlined, kernel
from .lagrangian import CELLS_PER_STEP, RelaxedCapacities, RunTable, SizeDemands, cheapest_amount, lagrangian_slack

SETTLED = 0
"""This overwrites the first run of a set that needs no more search. No real run has that index."""
_QUICK_STEPS = 1000
"""A first search gets so many steps. Where little waste is to spare, that settles most sets before multipliers do."""
_ITERATIONS = 20
"""The multipliers are moved so often before the full search. More refute few further sets."""
_ROUNDING = 1e-12
"""This much is allowed for floating-point error, relative to the magnitudes summed."""


class FittingInput(NamedTuple):
    """The order, and the tables that bound its waste."""

    sizes: SizeDemands
    rules: RulesTable
    runs: RunTable
    gaps: Index
    """A run's table holds, by size and free capacity, the least that the sizes from that one on leave unused."""
    most_trim: float
    """This is in millionths, and is infinite unless trim is the objective."""
    flag: Flag


class _SizeChoice(NamedTuple):
    """A line of the search's path, which has one for each size that each pattern may hold."""

    pattern: int
    size: int
    pieces: int
    twin: int
    """While this pattern equals the one before, on an equal run, this is that one's line for the size. Else -1."""
    spare_waste: float
    """This and `slack` are the two margins before the choice."""
    slack: float
    cost: float
    """This is the Lagrangian cost of the size's missing pieces before the choice."""


_SizeChoices = Annotated[Records, _SizeChoice, 1]
_SIZE_CHOICE = record_type(_SizeChoice)


@inlined
def _least_gap(order: FittingInput, run: int, i: int, free: int) -> int:
    """Return the capacity that a run's pattern is sure to leave unused, with `free` left for the sizes from i on."""
    record = order.runs[run]
    if record.gaps_start >= 0:
        return int(order.gaps[np.uint64(record.gaps_start + i * (order.rules[record.stock].capacity + 1) + free)])
    return free if i == len(order.sizes) else 0


@helper
def _begin_set(order: FittingInput, runs: Ints, lagrangian: RelaxedCapacities) -> float:
    """Enter the runs in the Lagrangian test. Returns what they may waste beyond what they are sure to."""
    spare, sure, trim = 0.0, 0.0, order.most_trim
    for j in range(len(runs)):
        run = order.runs[runs[j]]
        rules, times = order.rules[run.stock], float(run.length)
        gap = _least_gap(order, runs[j], 0, rules.capacity)
        lagrangian.patterns[j].run, lagrangian.patterns[j].capacity = run.length, max(1, rules.capacity - gap)
        spare += times * rules.capacity * (1 + _ROUNDING)
        sure += times * gap
        trim -= times * (run.stock_length - rules.capacity * rules.granularity + rules.kerf)  # as if one piece fills it
    for i in range(len(order.sizes)):
        spare -= float(order.sizes[i].weight) * order.sizes[i].least
    return float(min(spare, (trim + 0.5) / order.rules[0].granularity) - sure)


@helper
def _trim_of(order: FittingInput, runs: Ints, path: _SizeChoices, lines: int) -> float:
    """Return the trim of the plan in the first lines of the path, in millionths."""
    rules, trim = order.rules[0], 0.0
    for run in runs:
        trim += float(order.runs[run].length) * order.runs[run].stock_length
    for t in range(lines):
        length = order.sizes[path[t].size].weight * rules.granularity - rules.kerf
        trim -= float(order.runs[runs[path[t].pattern]].length) * path[t].pieces * length
    return trim


@helper
def _next_size(sizes: SizeDemands, i: int, run_length: int) -> int:
    """Return the first size from i on that a run of this length can cut."""
    while i < len(sizes) and sizes[i].most < run_length:
        i += 1
    return i


@inlined
def _begin_pattern(order: FittingInput, runs: Ints, path: _SizeChoices, t: int, j: int) -> None:
    """Make line t the first of pattern j."""
    twin = t if j and runs[j] == runs[j - 1] else -1
    while twin > 0 and path[twin - 1].pattern == j - 1:
        twin -= 1
    path[t].pattern, path[t].size, path[t].twin = j, _next_size(order.sizes, 0, order.runs[runs[j]].length), twin


@inlined
def _load_up_to(order: FittingInput, stock: int, path: _SizeChoices, last: int) -> Load:
    """Return the load of the pattern that ends with this line."""
    load, t = empty_load(), last
    while t >= 0 and path[t].pattern == path[last].pattern:
        if path[t].pieces:
            load = add(order.rules[stock], load, order.sizes[path[t].size].weight, path[t].pieces, True)
        t -= 1
    return load


@helper
def _search(
    order: FittingInput, runs: Ints, lagrangian: RelaxedCapacities, path: _SizeChoices, made: Ints, budget: int
) -> tuple[int, int]:
    """Return the length of the path to a plan, or 0; and the steps taken, which pass `budget` if it was cut short."""
    sizes, top = order.sizes, lagrangian.costs.shape[1]
    made[:] = 0
    t, steps, is_new, load = 0, 0, True, empty_load()  # the load is that of the current pattern before line t
    _begin_pattern(order, runs, path, 0, 0)
    while steps <= budget and not order.flag[0]:
        line = path[t]
        j, i, twin = line.pattern, line.size, line.twin
        run = runs[j]
        times, rules, weight = order.runs[run].length, order.rules[order.runs[run].stock], sizes[i].weight
        low, high = sizes[i].least - made[i], sizes[i].most - made[i]

        # Take the next count, from the highest down. Back up if there is none.
        if is_new:
            wanted = int(high / times)  # floats divide faster
            wanted = min(wanted, path[twin].pieces) if twin >= 0 else wanted
            line.pieces, is_new = 1 + can_add(rules, load, weight, wanted, True), False
            line.cost = cheapest_amount(lagrangian, j, low, high, top)[0]
        line.pieces = count = line.pieces - 1
        if count < 0:
            if t == 0:
                break
            t -= 1
            back, back_run = path[t], order.runs[runs[path[t].pattern]]
            if back.pattern != j:
                load = _load_up_to(order, back_run.stock, path, t)
            load = remove(order.rules[back_run.stock], load, sizes[back.size].weight, back.pieces, back.pieces > 0)
            made[back.size] -= back.pieces * back_run.length
            continue
        steps += 1

        # Test both margins.
        free, output, following = rules.capacity - load.weight, count * times, _next_size(sizes, i + 1, times)
        lost = _least_gap(order, run, following, free - count * weight) - _least_gap(order, run, i, free)
        spare_waste = line.spare_waste - float(times) * lost
        if spare_waste < 0.0:
            continue
        saved = line.cost - cheapest_amount(lagrangian, j + 1, low - output, high - output, top)[0]
        slack = line.slack - lagrangian.patterns[j].multiplier * (lost + count * weight) + weight * saved
        if not slack >= 0.0:  # this also catches two infinite costs
            continue

        # Go on to the next size, or to the next pattern, or end with a plan.
        grown = add(rules, load, weight, count, count > 0)
        if following < len(sizes):
            path[t + 1].pattern, path[t + 1].size, load = j, following, grown
            path[t + 1].twin = twin + 1 if twin >= 0 and count == path[twin].pieces else -1
        elif not fits(rules, grown):
            continue
        elif j + 1 < len(runs):
            _begin_pattern(order, runs, path, t + 1, j + 1)
            load = empty_load()
        elif order.most_trim == np.inf or _trim_of(order, runs, path, t + 1) <= order.most_trim:
            return t + 1, steps
        else:
            continue
        made[i] += output
        t, is_new = t + 1, True
        path[t].spare_waste, path[t].slack = spare_waste, slack
    return 0, budget + 1 if order.flag[0] else steps


@helper
def _fit_set(
    order: FittingInput, runs: Ints, lagrangian: RelaxedCapacities, path: _SizeChoices, made: Ints, budget: int
) -> tuple[int, bool, int]:
    """Return the length of the path to a plan, or 0; whether that answer is final; and the steps taken."""
    k, top, steps = len(runs), lagrangian.costs.shape[1], len(runs)
    path[0].spare_waste = _begin_set(order, runs, lagrangian)
    if path[0].spare_waste < 0.0:
        return 0, True, steps
    for iteration in range(1, _ITERATIONS + 1):
        path[0].slack = lagrangian_slack(lagrangian, order.sizes, k, top, NO_LIMIT, iteration)
        steps += len(order.sizes) + k * top // CELLS_PER_STEP
        if path[0].slack < 0.0:
            return 0, True, steps
        if not 1 < iteration < _ITERATIONS:
            allowed = _QUICK_STEPS if iteration == 1 else budget
            lines, taken = _search(order, runs, lagrangian, path, made, allowed)
            steps += taken
            if lines or taken <= allowed:
                return lines, True, steps
    return 0, False, steps


@kernel
def fit_run_sets(
    order: FittingInput, sets: IntTable, lagrangian: RelaxedCapacities, steps_each: int, budget: int
) -> tuple[int, int, IntTable]:
    """Seek patterns for each set of runs in turn, until one has some. Sets that have none are marked `SETTLED`.

    A set gets `steps_each` steps, and all together about `budget`. Returns the number of sets tried, the steps taken,
    and the last set's counts by pattern and size, which are empty if it has no plan.
    """
    n, k, steps = len(order.sizes), sets.shape[1], 0
    path, made, counts = np.empty(n * k, _SIZE_CHOICE), np.empty(n, np.int64), np.zeros((k, n), np.int64)
    for index in range(len(sets)):
        lines, is_final, taken = _fit_set(order, sets[index], lagrangian, path, made, steps_each)
        steps += taken
        for t in range(lines):
            counts[path[t].pattern, path[t].size] = path[t].pieces
        if lines:
            return index + 1, steps, counts
        if is_final:
            sets[index, 0] = SETTLED
        if steps > budget:
            return index + 1, steps, counts[:0]
    return len(sets), steps, counts[:0]
