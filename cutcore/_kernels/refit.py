"""Given run lengths, find patterns that meet the quantities; and a local search for fewer patterns built on that."""

import numpy as np

from .jit import Flag, Floats, Index, Ints, helper, kernel

WEIGHT, LEAST, MOST, INDEX = range(4)
"""Rows of `sizes`, by falling weight."""
RUN, FREE, PIECES, MIN_USED, ROOM, DIVISOR, STOCK, GAPS = range(8)
"""Rows of `bins`, one for each pattern, by falling run length. GAPS is where its table starts in `gaps`, or -1.

That table holds, by size and room, the least room that the sizes from there on leave empty."""
GRAIN, KERF, MAX_PIECES, MIN_STOCKS, MAX_STOCKS, RANDOM = range(6)
"""Entries of `rules`."""
COUNT, TRIED, LOW, HIGH, MADE, LIGHTEST, HEAVIEST = range(7)
"""Planes of `cells`, each by size and pattern."""
WIDEST = 6
"""The most patterns that are refitted together."""


@helper
def _random(rules: Ints, below: int) -> int:
    rules[RANDOM] = rules[RANDOM] * 6364136223846793005 + 1442695040888963407
    return int((rules[RANDOM] >> 20 & 0xFFFFFFFFFFF) % below)


@helper
def _dead(bins: Ints, cells: Ints, gaps: Index, i: int, j: int, free: int) -> float:
    """The waste that pattern j is sure to have, with this much room left for the sizes from i on."""
    if bins[GAPS, j] >= 0:
        return float(bins[RUN, j]) * float(gaps[bins[GAPS, j] + i * (bins[ROOM, j] + 1) + free])
    return float(bins[RUN, j]) * (free if free < cells[LIGHTEST, i, j] else max(0, free - cells[HEAVIEST, i, j]))


@helper
def _prepare(sizes: Ints, n: int, bins: Ints, k: int, cells: Ints) -> float:
    """Empty the patterns. Returns the waste that they may have in all; negative if they cannot do."""
    slack, divisor = 0.0, 0
    for j in range(k - 1, -1, -1):
        slack += float(bins[RUN, j]) * bins[ROOM, j] * (1 + 1e-12)
        bins[FREE, j], bins[PIECES, j], bins[DIVISOR, j] = bins[ROOM, j], 0, divisor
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
def _assign(
    sizes: Ints,
    n: int,
    bins: Ints,
    k: int,
    cells: Ints,
    spare: Floats,
    gaps: Index,
    rules: Ints,
    shuffle: bool,
    budget: int,
    flag: Flag,
) -> int:
    """Depth-first search, size by size from the largest, for counts in `cells[COUNT]`.

    Returns the steps taken, negated if nothing was found; beyond `budget`, the search was cut short.
    """
    spare[0] = _prepare(sizes, n, bins, k, cells)  # spare[cell] is the waste that is not yet sure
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
            )
            for other in range(j + 1, k):
                if short <= 0:
                    break
                short -= bins[RUN, other] * int(bins[FREE, other] / weight)
            low = int((short + run - 1) / run) if short > 0 else 0
            if j and run == bins[RUN, j - 1] and not shuffle and bins[STOCK, j] == bins[STOCK, j - 1]:
                before = cells[COUNT, i, j - 1]  # patterns that were alike so far take falling counts
                if free == bins[FREE, j - 1] + before * weight and bins[PIECES, j] == bins[PIECES, j - 1] - before:
                    high = min(high, before)
            cells[TRIED, i, j], cells[LOW, i, j], cells[HIGH, i, j] = high - low + 1, low, high
            cells[COUNT, i, j] = low + _random(rules, high - low + 1) if shuffle and high > low else low
        fresh = False
        if cells[TRIED, i, j] <= 0:
            if i == 0 and j == 0:
                break
            i, j = (i, j - 1) if j else (i - 1, k - 1)
            bins[FREE, j] += cells[COUNT, i, j] * sizes[WEIGHT, i]
            bins[PIECES, j] -= cells[COUNT, i, j]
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
                return steps
        bins[FREE, j], spare[i * k + j + 1], fresh = rest, left, True
        bins[PIECES, j] += pieces
        i, j = (i, j + 1) if j < k - 1 else (i + 1, 0)
        cells[MADE, i, j] = made if j else 0
    return -steps


@kernel("II II II U I I i i B")
def fit_runs(
    runs: Ints,
    sizes: Ints,
    bins: Ints,
    gaps: Index,
    gaps_of: Ints,
    rules: Ints,
    each: int,
    budget: int,
    flag: Flag,
) -> tuple[int, int, Ints]:
    """Seek patterns for each line of run lengths in turn, and zero the lines that have none.

    A line gets `each` steps, and all together about `budget`. Returns the number of lines tried, the steps,
    and the last line's counts by size and pattern, or none.
    """
    n, k, steps = sizes.shape[1], runs.shape[1], 0
    cells, spare = np.empty((7, n + 1, k), np.int64), np.empty(n * k + 1)
    for line in range(len(runs)):
        for j in range(k):
            bins[RUN, j], bins[GAPS, j] = runs[line, j], gaps_of[runs[line, j]]
        taken = _assign(sizes, n, bins, k, cells, spare, gaps, rules, False, each, flag)
        steps += abs(taken)
        if taken > 0:
            return line + 1, steps, cells[COUNT][:n]
        if -taken <= each:
            runs[line, 0] = 0
        if steps > budget:
            return line + 1, steps, cells[COUNT][:0]
    return len(runs), steps, cells[COUNT][:0]


@helper
def _vary(bins: Ints, k: int, sizes: Ints, n: int, rules: Ints, kinds: int) -> None:
    """Move some of one run to another, by an amount that the runs or the quantities suggest."""
    a, b = _random(rules, k), _random(rules, k)
    mode, i = _random(rules, 16), _random(rules, n)
    if mode < 4:
        amount = 1 + _random(rules, 3)
    elif mode < 7:
        amount = 1 + _random(rules, bins[RUN, a])
    elif mode < 11:
        amount = bins[RUN, a] - bins[RUN, _random(rules, k)] * (mode < 9) or bins[RUN, b]
        amount = bins[RUN, _random(rules, k)] if mode == 10 else amount
    else:
        quantity = sizes[LEAST + (mode & 1), i] - bins[RUN, _random(rules, k)] * _random(rules, 2)
        amount = bins[RUN, a] - quantity // (1 + _random(rules, 4))
    if amount < bins[RUN, a] and -amount < bins[RUN, b]:
        bins[RUN, a] -= amount
        bins[RUN, b] += amount if a != b else 0  # a == b changes the number of stocks
    if kinds > 1 and _random(rules, 3) == 0:
        bins[STOCK, a] = _random(rules, kinds) if _random(rules, 2) else bins[STOCK, b]


@kernel("II i II II F f I i B")
def merge_patterns(
    plan: Ints,
    patterns: int,
    demand: Ints,
    stocks: Ints,
    prices: Floats,
    money: float,
    rules: Ints,
    budget: int,
    flag: Flag,
) -> int:
    """Refit a few patterns at a time, into one fewer or as many others. Returns the number of patterns left.

    A line of `plan` is (pieces of each size, stock, run length). The rows of `demand` are weight, least and most,
    and those of `stocks` are room, least length used and number on hand. The plan may cost `money`.
    """
    m, kinds = demand.shape[1], stocks.shape[1]
    sizes, bins = np.empty((4, m), np.int64), np.empty((8, WIDEST), np.int64)
    spare, gaps = np.empty(m * WIDEST + 1), np.empty(0, np.uint32)
    cells, made, used = (
        np.empty((7, m + 1, WIDEST), np.int64),
        np.zeros(m, np.int64),
        np.zeros(kinds, np.int64),
    )
    for p in range(patterns):
        used[plan[p, m]] += plan[p, m + 1]
        for i in range(m):
            made[i] += plan[p, i] * plan[p, m + 1]
    while budget > 0 and patterns > 1 and not flag[0]:
        taken = min(patterns, 2 + _random(rules, 2) + _random(rules, 2) + _random(rules, 3) * _random(rules, 2))
        for t in range(taken):  # move the chosen patterns to the end, short runs more often
            last = patterns - 1 - t
            p, other = _random(rules, last + 1), _random(rules, last + 1)
            p = other if t < 2 and plan[other, m + 1] < plan[p, m + 1] else p
            for i in range(m + 2):
                plan[p, i], plan[last, i] = plan[last, i], plan[p, i]
        kept, n = patterns - taken, 0
        for i in range(m):
            own = 0
            for p in range(kept, patterns):
                own += plan[p, i] * plan[p, m + 1]
            if own:
                sizes[WEIGHT, n], sizes[INDEX, n] = demand[WEIGHT, i], i
                sizes[LEAST, n], sizes[MOST, n] = (
                    max(0, demand[LEAST, i] - made[i] + own),
                    demand[MOST, i] - made[i] + own,
                )
                n += 1
        budget -= 10 + m * taken // 4
        for attempt in range(12):
            k, potential = taken, 1.0
            for j in range(k):
                bins[STOCK, j], bins[RUN, j] = plan[kept + j, m], plan[kept + j, m + 1]
                potential *= bins[RUN, j]
            if attempt < 3:
                k -= 1
                bins[RUN, _random(rules, k)] += bins[RUN, k]
            for _ in range(_random(rules, 4) if attempt else 0):
                _vary(bins, k, sizes, n, rules, kinds)
            for j in range(k):
                potential /= bins[RUN, j]
                for other in range(j, 0, -1):
                    if bins[RUN, other] > bins[RUN, other - 1]:
                        bins[RUN, other], bins[RUN, other - 1] = bins[RUN, other - 1], bins[RUN, other]
                        bins[STOCK, other], bins[STOCK, other - 1] = (
                            bins[STOCK, other - 1],
                            bins[STOCK, other],
                        )
            budget -= 5 + kinds
            if k == taken and potential * potential * 1000 < _random(rules, 1000):  # favour uneven runs
                continue
            cost, total, fits = 0.0, 0, True
            for stock in range(kinds):
                count = used[stock]
                for j in range(taken):
                    count -= plan[kept + j, m + 1] if plan[kept + j, m] == stock else 0
                    count += bins[RUN, j] if j < k and bins[STOCK, j] == stock else 0
                cost, total, fits = (
                    cost + prices[stock] * count,
                    total + count,
                    fits and count <= stocks[2, stock],
                )
            if not fits or cost > money or not rules[MIN_STOCKS] <= total <= rules[MAX_STOCKS]:
                continue
            for j in range(k):
                bins[GAPS, j] = -1
                bins[ROOM, j], bins[MIN_USED, j] = stocks[0, bins[STOCK, j]], stocks[1, bins[STOCK, j]]
            steps = _assign(
                sizes,
                n,
                bins,
                k,
                cells,
                spare,
                gaps,
                rules,
                k == taken,
                n * (400 if k < taken else 100),
                flag,
            )
            budget -= abs(steps)
            if steps > 0:
                for j in range(taken):
                    line = plan[kept + j]
                    used[line[m]] -= line[m + 1]
                    line[m], run = bins[STOCK, j], bins[RUN, j] if j < k else 0
                    for t in range(n):
                        i, pieces = sizes[INDEX, t], cells[COUNT, t, j]
                        made[i] += pieces * run - line[i] * line[m + 1]
                        line[i] = pieces
                    line[m + 1] = run
                    used[line[m]] += run
                patterns = kept + k
                break
    return patterns
