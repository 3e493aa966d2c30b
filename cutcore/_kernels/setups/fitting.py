"""Given all run lengths of a plan, find its patterns or show that there are none.

The search fills one pattern after another, from the longest run. Those compete for the few large quantities, and what
they leave must be made up from the shorter runs, so most sets fail early. Two margins shrink along the way: the waste
that the order can spare, and what the rooms are worth under a tariff beyond the pieces that are still to cut.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, FloatTable, Index, Ints, IntTable
from ..jit import helper, kernel
from .tariff import CAPACITY, CELLS_PER_STEP, LEAST, LENGTH, MOST, PRICE, WEIGHT, Tariff, cheapest, margin

GRAIN, KERF, MAX_PIECES, MAX_SIZES = range(4)
RUN, STOCK, ROOM, MIN_USED, FULL_LENGTH, GAPS = range(6)
"""Columns of `facts`. GAPS is where the run's table starts in `gaps`, or -1.

That table holds, by size and room, the least room that the sizes from there on leave empty."""
_PATTERN, _SIZE, _COUNT, _FREE, _PIECES, _SIZES, _TWIN = range(7)
"""Columns of the path, which has a line for each size that a pattern may hold. From _FREE on, as before that size.

_TWIN is the line for the same size in the pattern before, while the two are alike; or else -1."""
_WASTE, _WORTH, _COST = range(3)
"""Columns beside the path: the two margins, and the price of what is left of that line's size."""
_GLANCE_STEPS = 1000
"""Where little waste is to spare, a short search at the first prices settles most sets sooner than better prices do."""
_ROUNDS = 20
"""Of changing prices. Most sets that can be refuted this way are so within a few."""
_ALL_SIZES = 2**62
"""Above any quantity."""
_ROUNDING = 1e-12
"""Allowed for floating-point error, relative to the magnitudes summed."""


class Fitting(NamedTuple):
    sizes: IntTable
    """Its rows are weight, least and most."""
    facts: IntTable
    """By run."""
    gaps: Index
    rules: Ints
    most_trim: float
    """In the units of FULL_LENGTH and of MIN_USED."""
    flag: Flag


class _Trail(NamedTuple):
    path: IntTable
    margins: FloatTable
    made: Ints


@helper
def _gap(fitting: Fitting, run: int, i: int, free: int) -> int:
    """The room that a pattern is sure to leave empty, with this much left for the sizes from i on."""
    facts = fitting.facts
    if facts[run, GAPS] >= 0:
        return int(fitting.gaps[np.uint64(facts[run, GAPS] + i * (facts[run, ROOM] + 1) + free)])
    return free if i == fitting.sizes.shape[1] else 0


@helper
def _spare_waste(fitting: Fitting, runs: Ints, tariff: Tariff) -> float:
    """What the runs may waste beyond what they are sure to. Enters them in the tariff."""
    sizes, facts, _, rules, trim, _ = fitting
    spare, sure = 0.0, 0.0
    for j in range(len(runs)):
        times, room = float(facts[runs[j], RUN]), facts[runs[j], ROOM]
        gap = _gap(fitting, runs[j], 0, room)
        tariff.lines[LENGTH, j], tariff.lines[CAPACITY, j] = times, max(1, room - gap)
        spare, sure = spare + times * room * (1 + _ROUNDING), sure + times * gap
        trim -= times * (facts[runs[j], FULL_LENGTH] - room * rules[GRAIN] + rules[KERF])  # as if full, with one piece
    for i in range(sizes.shape[1]):
        spare -= float(sizes[WEIGHT, i]) * sizes[LEAST, i]
    return float(min(spare, (trim + 0.5) / rules[GRAIN]) - sure)


@helper
def _trim(fitting: Fitting, runs: Ints, path: IntTable) -> float:
    sizes, facts, _, rules, _, _ = fitting
    trim = 0.0
    for run in runs:
        trim += float(facts[run, RUN]) * facts[run, FULL_LENGTH]
    for t in range(len(path)):
        length = sizes[WEIGHT, path[t, _SIZE]] * rules[GRAIN] - rules[KERF]
        trim -= float(facts[runs[path[t, _PATTERN]], RUN]) * path[t, _COUNT] * length
    return trim


@helper
def _next_size(sizes: IntTable, i: int, times: int) -> int:
    """From i on, the first that such a run can cut."""
    while i < sizes.shape[1] and sizes[MOST, i] < times:
        i += 1
    return i


@helper
def _begin_pattern(fitting: Fitting, runs: Ints, path: IntTable, t: int, j: int) -> None:
    """On line t. A run like the one before takes a pattern that is no greater, size by size."""
    twin = t if j and runs[j] == runs[j - 1] else -1
    while twin > 0 and path[twin - 1, _PATTERN] == j - 1:
        twin -= 1
    path[t, _PATTERN], path[t, _SIZE] = j, _next_size(fitting.sizes, 0, fitting.facts[runs[j], RUN])
    path[t, _FREE], path[t, _PIECES], path[t, _SIZES], path[t, _TWIN] = fitting.facts[runs[j], ROOM], 0, 0, twin


@helper
def _search(fitting: Fitting, runs: Ints, tariff: Tariff, trail: _Trail, budget: int) -> tuple[int, int]:
    """Returns the length of the path to a plan, or 0; and the steps taken, which pass `budget` if it was cut short."""
    sizes, facts, _, rules, most_trim, flag = fitting
    (path, margins, made), n, top = trail, sizes.shape[1], tariff.costs.shape[1]
    made[:] = 0
    t, steps, fresh = 0, 0, True
    _begin_pattern(fitting, runs, path, 0, 0)
    while steps <= budget and not flag[0]:
        j, i, free, twin = path[t, _PATTERN], path[t, _SIZE], path[t, _FREE], path[t, _TWIN]
        run, weight, low, high = runs[j], sizes[WEIGHT, i], sizes[LEAST, i] - made[i], sizes[MOST, i] - made[i]
        times = facts[run, RUN]
        if fresh:
            most = min(int(high / times), int(free / weight), rules[MAX_PIECES] - path[t, _PIECES])
            most = min(most, path[twin, _COUNT]) if twin >= 0 else most
            path[t, _COUNT], fresh = 1 + most * (path[t, _SIZES] < rules[MAX_SIZES]), False
            margins[t, _COST] = cheapest(tariff, j, low, high, top)[0]
        path[t, _COUNT] = count = path[t, _COUNT] - 1
        if count < 0:
            if t == 0:
                break
            t -= 1
            made[path[t, _SIZE]] -= path[t, _COUNT] * facts[runs[path[t, _PATTERN]], RUN]
            continue
        steps += 1
        rest, output, following = free - count * weight, count * times, _next_size(sizes, i + 1, times)
        lost = _gap(fitting, run, following, rest) - _gap(fitting, run, i, free)
        waste = margins[t, _WASTE] - float(times) * lost
        if waste < 0.0:
            continue
        saved = margins[t, _COST] - cheapest(tariff, j + 1, low - output, high - output, top)[0]
        worth = margins[t, _WORTH] - tariff.lines[PRICE, j] * (lost + count * weight) + weight * saved
        if not worth >= 0.0:  # also where both costs are infinite
            continue
        pieces = path[t, _PIECES] + count
        if following < n:
            path[t + 1, _PATTERN], path[t + 1, _SIZE], path[t + 1, _FREE] = j, following, rest
            path[t + 1, _PIECES], path[t + 1, _SIZES] = pieces, path[t, _SIZES] + (count > 0)
            path[t + 1, _TWIN] = twin + 1 if twin >= 0 and count == path[twin, _COUNT] else -1
        elif (facts[run, ROOM] - rest) * rules[GRAIN] - pieces * rules[KERF] < max(1, facts[run, MIN_USED]):
            continue
        elif j + 1 < len(runs):
            _begin_pattern(fitting, runs, path, t + 1, j + 1)
        elif most_trim == np.inf or _trim(fitting, runs, path[: t + 1]) <= most_trim:
            return t + 1, steps
        else:
            continue
        made[i], t, fresh = made[i] + output, t + 1, True
        margins[t, _WASTE], margins[t, _WORTH] = waste, worth
    return 0, budget + 1 if flag[0] else steps


@helper
def _fit(fitting: Fitting, runs: Ints, tariff: Tariff, trail: _Trail, budget: int) -> tuple[int, bool, int]:
    """Returns the length of the path to a plan, or 0; whether that is settled; and the steps taken."""
    sizes, k, top, steps = fitting.sizes, len(runs), tariff.costs.shape[1], len(runs)
    trail.margins[0, _WASTE] = _spare_waste(fitting, runs, tariff)
    if trail.margins[0, _WASTE] < 0.0:
        return 0, True, steps
    for turn in range(1, _ROUNDS + 1):
        trail.margins[0, _WORTH] = margin(tariff, sizes, k, top, _ALL_SIZES, turn)
        steps += sizes.shape[1] + k * top // CELLS_PER_STEP
        if trail.margins[0, _WORTH] < 0.0:
            return 0, True, steps
        if not 1 < turn < _ROUNDS:
            allowed = _GLANCE_STEPS if turn == 1 else budget
            length, taken = _search(fitting, runs, tariff, trail, allowed)
            steps += taken
            if length or taken <= allowed:
                return length, True, steps
    return 0, False, steps


@kernel
def fit_runs(fitting: Fitting, runs: IntTable, tariff: Tariff, each: int, budget: int) -> tuple[int, int, IntTable]:
    """Seek patterns for each line of runs in turn, and zero the lines that have none.

    A line gets `each` steps, and all together about `budget`. Returns the number of lines tried, the steps,
    and the last line's counts by pattern and size, or none.
    """
    n, k, steps = fitting.sizes.shape[1], runs.shape[1], 0
    trail = _Trail(np.empty((n * k, _TWIN + 1), np.int64), np.empty((n * k, _COST + 1)), np.empty(n, np.int64))
    counts = np.zeros((k, n), np.int64)
    for line in range(len(runs)):
        length, settled, taken = _fit(fitting, runs[line], tariff, trail, each)
        steps += taken
        for t in range(length):
            counts[trail.path[t, _PATTERN], trail.path[t, _SIZE]] = trail.path[t, _COUNT]
        if length:
            return line + 1, steps, counts
        if settled:
            runs[line, 0] = 0
        if steps > budget:
            return line + 1, steps, counts[:0]
    return len(runs), steps, counts[:0]
