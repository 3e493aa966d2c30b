"""Given run lengths, find patterns that meet the quantities."""

from typing import NamedTuple

import numpy as np

from .arrays import Flag, Floats, Index, Ints, IntTable
from .jit import helper, kernel
from .packing import draw

WEIGHT, LEAST, MOST, INDEX = range(4)
"""Rows of `sizes`, by falling weight."""
RUN, FREE, PIECES, MIN_USED, ROOM, DIVISOR, STOCK, GAPS, SIZES, LENGTH = range(10)
"""Rows of `bins`, one for each pattern, by falling run length. GAPS is where its table starts in `gaps`, or -1.

That table holds, by size and room, the least room that the sizes from there on leave empty."""
GRAIN, KERF, MAX_PIECES, MAX_SIZES, MIN_STOCKS, MAX_STOCKS = range(6)
"""Entries of `rules`. Where there is chance, a last one holds its state."""
COUNT, TRIED, LOW, HIGH, MADE, LIGHTEST, HEAVIEST = range(7)
"""Planes of `cells`, each by size and pattern."""


class Fitting(NamedTuple):
    """Sizes to share among patterns of given run lengths."""

    sizes: IntTable
    bins: IntTable
    gaps: Index
    rules: Ints
    most_trim: float
    """In the units of LENGTH and of MIN_USED."""
    flag: Flag


@helper
def _dead(bins: IntTable, cells: Ints, gaps: Index, i: int, j: int, free: int) -> float:
    """The waste that pattern j is sure to have, with this much room left for the sizes from i on."""
    if bins[GAPS, j] >= 0:
        return float(bins[RUN, j]) * float(gaps[bins[GAPS, j] + i * (bins[ROOM, j] + 1) + free])
    return float(bins[RUN, j]) * (free if free < cells[LIGHTEST, i, j] else max(0, free - cells[HEAVIEST, i, j]))


@helper
def _prepare(sizes: IntTable, n: int, bins: IntTable, k: int, cells: Ints) -> float:
    """Empty the patterns. Returns the waste that they may have in all; negative if they cannot do."""
    slack, divisor = 0.0, 0
    for j in range(k - 1, -1, -1):
        slack += float(bins[RUN, j]) * bins[ROOM, j] * (1 + 1e-12)
        bins[FREE, j], bins[PIECES, j], bins[SIZES, j], bins[DIVISOR, j] = bins[ROOM, j], 0, 0, divisor
        other = bins[RUN, j]
        while other:
            divisor, other = other, divisor % other
        lightest, heaviest = bins[ROOM, j] + 1, 0
        for i in range(n, -1, -1):  # of the sizes from i on that this pattern can take
            if i < n and sizes[MOST, i] >= bins[RUN, j] and sizes[WEIGHT, i] <= bins[ROOM, j]:
                most = min(sizes[MOST, i] // bins[RUN, j], bins[ROOM, j] // sizes[WEIGHT, i])
                lightest = min(lightest, sizes[WEIGHT, i])
                heaviest = min(bins[ROOM, j], heaviest + most * sizes[WEIGHT, i])
            cells[LIGHTEST, i, j], cells[HEAVIEST, i, j] = lightest, heaviest
    for i in range(n):
        slack -= float(sizes[WEIGHT, i]) * sizes[LEAST, i]
        if sizes[MOST, i] // divisor * divisor < sizes[LEAST, i]:
            slack = -1.0
    return slack


@helper
def _trim(bins: IntTable, k: int, rules: Ints) -> float:
    trim = 0.0
    for j in range(k):
        used = (bins[ROOM, j] - bins[FREE, j]) * rules[GRAIN] - bins[PIECES, j] * rules[KERF]
        trim += float(bins[RUN, j]) * (bins[LENGTH, j] - used)
    return trim


@helper
def assign(fitting: Fitting, n: int, k: int, cells: Ints, spare: Floats, shuffle: bool, budget: int) -> int:
    """Depth-first search, size by size from the largest, for the counts of n sizes in k patterns, in `cells[COUNT]`.

    Returns the steps taken, negated if nothing was found; beyond `budget`, the search was cut short.
    """
    sizes, bins, gaps, rules, most_trim, flag = fitting
    spare[0] = _prepare(sizes, n, bins, k, cells)  # spare[cell] is the waste that is not yet sure
    if most_trim < np.inf:
        empty = most_trim
        for j in range(k):  # what a full pattern of one piece would leave
            empty -= float(bins[RUN, j]) * (bins[LENGTH, j] - bins[ROOM, j] * rules[GRAIN] + rules[KERF])
        spare[0] = min(spare[0], (empty + 0.5) / rules[GRAIN])
    for j in range(k):
        spare[0] -= _dead(bins, cells, gaps, 0, j, bins[ROOM, j])
    i, j, steps, fresh = 0, 0, 1 + n * k // 2, True
    cells[MADE, 0, 0] = 0
    while spare[0] >= 0.0 and steps <= budget:
        steps += budget if flag[0] else 1
        weight, run, free, made = sizes[WEIGHT, i], bins[RUN, j], bins[FREE, j], cells[MADE, i, j]
        if fresh:
            short = sizes[LEAST, i] - made
            high = min(
                int((sizes[MOST, i] - made) / run),
                min(int(free / weight), rules[MAX_PIECES] - bins[PIECES, j]),
            ) * (bins[SIZES, j] < rules[MAX_SIZES])
            for other in range(j + 1, k):
                if short <= 0:
                    break
                short -= bins[RUN, other] * int(bins[FREE, other] / weight) * (bins[SIZES, other] < rules[MAX_SIZES])
            low = int((short + run - 1) / run) if short > 0 else 0
            if j and run == bins[RUN, j - 1] and not shuffle and bins[STOCK, j] == bins[STOCK, j - 1]:
                before = cells[COUNT, i, j - 1]  # patterns that were alike so far take falling counts
                alike = free == bins[FREE, j - 1] + before * weight and bins[PIECES, j] == bins[PIECES, j - 1] - before
                if alike and (rules[MAX_SIZES] >= n or bins[SIZES, j] == bins[SIZES, j - 1] - (before > 0)):
                    high = min(high, before)
            cells[TRIED, i, j], cells[LOW, i, j], cells[HIGH, i, j] = high - low + 1, low, high
            cells[COUNT, i, j] = low + draw(rules, high - low + 1) if shuffle and high > low else low
        fresh = False
        if cells[TRIED, i, j] <= 0:
            if i == 0 and j == 0:
                break
            i, j = (i, j - 1) if j else (i - 1, k - 1)
            bins[FREE, j] += cells[COUNT, i, j] * sizes[WEIGHT, i]
            bins[PIECES, j] -= cells[COUNT, i, j]
            bins[SIZES, j] -= cells[COUNT, i, j] > 0
            continue
        pieces = cells[COUNT, i, j] - 1 if cells[COUNT, i, j] > cells[LOW, i, j] else cells[HIGH, i, j]
        cells[COUNT, i, j] = pieces
        cells[TRIED, i, j] -= 1
        made, rest, divisor = made + pieces * run, free - pieces * weight, bins[DIVISOR, j]
        left = spare[i * k + j] + _dead(bins, cells, gaps, i, j, free) - _dead(bins, cells, gaps, i + 1, j, rest)
        if left < 0.0 or (divisor > 1 and made + int((sizes[MOST, i] - made) / divisor) * divisor < sizes[LEAST, i]):
            continue
        if i == n - 1:
            used = (bins[ROOM, j] - rest) * rules[GRAIN] - (bins[PIECES, j] + pieces) * rules[KERF]
            if used < max(1, bins[MIN_USED, j]):
                continue
            if j == k - 1:
                last = float(run) * pieces * (weight * rules[GRAIN] - rules[KERF])
                if most_trim == np.inf or _trim(bins, k, rules) - last <= most_trim:
                    return steps
                continue
        bins[FREE, j], spare[i * k + j + 1], fresh = rest, left, True
        bins[PIECES, j] += pieces
        bins[SIZES, j] += pieces > 0
        i, j = (i, j + 1) if j < k - 1 else (i + 1, 0)
        cells[MADE, i, j] = made if j else 0
    return -steps


@kernel
def fit_runs(fitting: Fitting, runs: IntTable, bins_of: IntTable, each: int, budget: int) -> tuple[int, int, IntTable]:
    """Seek patterns for each line of runs in turn, and zero the lines that have none. `bins_of` goes by run.

    A line gets `each` steps, and all together about `budget`. Returns the number of lines tried, the steps,
    and the last line's counts by size and pattern, or none.
    """
    bins, n, k, steps = fitting.bins, fitting.sizes.shape[1], runs.shape[1], 0
    cells, spare = np.empty((7, n + 1, k), np.int64), np.empty(n * k + 1)
    for line in range(len(runs)):
        for j in range(k):
            for row in range(len(bins)):
                bins[row, j] = bins_of[runs[line, j], row]
        taken = assign(fitting, n, k, cells, spare, False, each)
        steps += abs(taken)
        if taken > 0:
            return line + 1, steps, cells[COUNT][:n]
        if -taken <= each:
            runs[line, 0] = 0
        if steps > budget:
            return line + 1, steps, cells[COUNT][:0]
    return len(runs), steps, cells[COUNT][:0]
