"""Given a few run lengths, find patterns that meet the quantities. It needs no tables, so a try costs little."""

from typing import NamedTuple

from .arrays import Flag, Floats, Ints, IntTable
from .jit import helper
from .packing import draw

WEIGHT, LEAST, MOST, INDEX = range(4)
"""Rows of `sizes`, by falling weight."""
RUN, FREE, PIECES, MIN_USED, ROOM, DIVISOR, STOCK, SIZES = range(8)
"""Rows of `bins`, one for each pattern, by falling run length."""
GRAIN, KERF, MAX_PIECES, MAX_SIZES, MIN_STOCKS, MAX_STOCKS = range(6)
"""Entries of `rules`. Where there is chance, a last one holds its state."""
COUNT, TRIED, LOW, HIGH, MADE, LIGHTEST, HEAVIEST = range(7)
"""Planes of `cells`, each by size and pattern."""


class Refit(NamedTuple):
    """Sizes to share among patterns of given run lengths."""

    sizes: IntTable
    bins: IntTable
    rules: Ints
    flag: Flag


@helper
def _dead(bins: IntTable, cells: Ints, i: int, j: int, free: int) -> float:
    """The waste that pattern j is sure to have, with this much room left for the sizes from i on."""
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
def assign(refit: Refit, n: int, k: int, cells: Ints, spare: Floats, shuffle: bool, budget: int) -> int:
    """Depth-first search, size by size from the largest, for the counts of n sizes in k patterns, in `cells[COUNT]`.

    Returns the steps taken, negated if nothing was found; beyond `budget`, the search was cut short.
    """
    sizes, bins, rules, flag = refit
    spare[0] = _prepare(sizes, n, bins, k, cells)  # spare[cell] is the waste that is not yet sure
    for j in range(k):
        spare[0] -= _dead(bins, cells, 0, j, bins[ROOM, j])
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
        left = spare[i * k + j] + _dead(bins, cells, i, j, free) - _dead(bins, cells, i + 1, j, rest)
        if left < 0.0 or (divisor > 1 and made + int((sizes[MOST, i] - made) / divisor) * divisor < sizes[LEAST, i]):
            continue
        if i == n - 1:
            used = (bins[ROOM, j] - rest) * rules[GRAIN] - (bins[PIECES, j] + pieces) * rules[KERF]
            if used < max(1, bins[MIN_USED, j]):
                continue
            if j == k - 1:
                return steps
        bins[FREE, j], spare[i * k + j + 1], fresh = rest, left, True
        bins[PIECES, j] += pieces
        bins[SIZES, j] += pieces > 0
        i, j = (i, j + 1) if j < k - 1 else (i + 1, 0)
        cells[MADE, i, j] = made if j else 0
    return -steps
