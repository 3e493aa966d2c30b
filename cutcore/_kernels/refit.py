"""Given run lengths, find patterns that meet the quantities; and a local search for fewer patterns built on that."""

import numpy as np

from .jit import Flag, Floats, Ints, helper, kernel

WEIGHT, LEAST, MOST, INDEX = range(4)
"""Rows of `sizes`."""
RUN, FREE, PIECES, MIN_USED, ROOM, DIVISOR, STOCK = range(7)
"""Rows of `bins`, one for each pattern, by falling run length."""
GRAIN, KERF, MAX_PIECES, MIN_STOCKS, MAX_STOCKS, RANDOM = range(6)
"""Entries of `rules`."""
COUNT, TRIED, OPTIONS, LIGHTEST, HEAVIEST = range(5)
"""Planes of `cells`, each by size and pattern."""
WIDEST = 12
"""The most patterns that are refitted together."""


@helper
def _random(rules: Ints, below: int) -> int:
    rules[RANDOM] = rules[RANDOM] * 6364136223846793005 + 1442695040888963407
    return int((rules[RANDOM] >> 20 & 0xFFFFFFFFFFF) % below)


@helper
def assign(
    sizes: Ints, n: int, bins: Ints, k: int, cells: Ints, rules: Ints, shuffle: bool, budget: int
) -> int:
    """Depth-first search, size by size, for counts in `cells[COUNT]`.

    Returns the steps taken, negated if nothing was found; beyond `budget`, the search was cut short.
    """
    count, tried, options, lightest, heaviest = (
        cells[COUNT],
        cells[TRIED],
        cells[OPTIONS],
        cells[LIGHTEST],
        cells[HEAVIEST],
    )
    slack, divisor = 0.0, 0
    for j in range(k - 1, -1, -1):
        slack += float(bins[RUN, j]) * bins[ROOM, j] * (1 + 1e-12)
        bins[FREE, j], bins[PIECES, j], bins[DIVISOR, j] = bins[ROOM, j], 0, divisor
        other = bins[RUN, j]
        while other:
            divisor, other = other, divisor % other
        lightest[n, j], heaviest[n, j] = bins[ROOM, j] + 1, 0
        for i in range(n - 1, -1, -1):  # of the sizes from i on that this pattern can take
            most = min(sizes[MOST, i] // bins[RUN, j], bins[ROOM, j] // sizes[WEIGHT, i])
            lightest[i, j] = min(lightest[i + 1, j], sizes[WEIGHT, i]) if most else lightest[i + 1, j]
            heaviest[i, j] = min(bins[ROOM, j], heaviest[i + 1, j] + most * sizes[WEIGHT, i])
    for i in range(n):
        slack -= float(sizes[WEIGHT, i]) * sizes[LEAST, i]
        if sizes[MOST, i] // divisor * divisor < sizes[LEAST, i]:
            slack = -1.0
    i, j, made, steps, fresh = 0, 0, 0, 1 + n * k // 2, True
    while slack >= 0.0 and steps <= budget:
        steps += 1
        weight, run = sizes[WEIGHT, i], bins[RUN, j]
        if fresh:
            low, high = (
                0,
                min(
                    (sizes[MOST, i] - made) // run,
                    bins[FREE, j] // weight,
                    rules[MAX_PIECES] - bins[PIECES, j],
                ),
            )
            short, dead = sizes[LEAST, i] - made, 0.0
            for other in range(j + 1, k):
                if short > 0 and bins[FREE, other] >= weight:
                    short -= bins[RUN, other] * (bins[FREE, other] // weight)
            low = (short + run - 1) // run if short > 0 else 0
            for other in range(k if j == 0 else 0):
                free = bins[FREE, other]
                dead += float(bins[RUN, other]) * (
                    free if free < lightest[i, other] else max(0, free - heaviest[i, other])
                )
            if j and not shuffle and run == bins[RUN, j - 1] and bins[STOCK, j] == bins[STOCK, j - 1]:
                alike = bins[FREE, j] == bins[FREE, j - 1] + count[i, j - 1] * weight
                if alike and bins[PIECES, j] == bins[PIECES, j - 1] - count[i, j - 1]:
                    high = min(high, count[i, j - 1])
            tried[i, j] = size = max(0, high - low + 1) if dead <= slack else 0
            options[i, j] = low << 20 | size
            count[i, j] = low + _random(rules, size) if shuffle and size > 1 else low
        if tried[i, j] == 0:
            if i == 0 and j == 0:
                break
            made = made if j else 0
            i, j, fresh = (i, j - 1, False) if j else (i - 1, k - 1, False)
            for other in range(k if j == k - 1 else 0):
                made += count[i, other] * bins[RUN, other]
            made -= count[i, j] * bins[RUN, j]
            bins[FREE, j] += count[i, j] * sizes[WEIGHT, i]
            bins[PIECES, j] -= count[i, j]
            continue
        low, size = options[i, j] >> 20, options[i, j] & 0xFFFFF
        count[i, j] = pieces = count[i, j] - 1 if count[i, j] > low else low + size - 1
        tried[i, j] -= 1
        fresh, after, divisor = False, made + pieces * run, bins[DIVISOR, j]
        if divisor > 1 and after + (sizes[MOST, i] - after) // divisor * divisor < sizes[LEAST, i]:
            continue
        if i == n - 1:
            used = (bins[ROOM, j] - bins[FREE, j] + pieces * weight) * rules[GRAIN]
            if used - (bins[PIECES, j] + pieces) * rules[KERF] < max(1, bins[MIN_USED, j]):
                continue
            if j == k - 1:
                return steps
        bins[FREE, j] -= pieces * weight
        bins[PIECES, j] += pieces
        i, j, made, fresh = (i, j + 1, after, True) if j < k - 1 else (i + 1, 0, 0, True)
    return -steps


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
    sizes, bins = np.empty((4, m), np.int64), np.empty((7, WIDEST + 1), np.int64)
    cells, made, used = (
        np.empty((5, m + 1, WIDEST), np.int64),
        np.zeros(m, np.int64),
        np.zeros(kinds, np.int64),
    )
    for p in range(patterns):
        used[plan[p, m]] += plan[p, m + 1]
        for i in range(m):
            made[i] += plan[p, i] * plan[p, m + 1]
    while budget > 0 and patterns > 1 and not flag[0]:
        taken = min(
            patterns, 2 + _random(rules, 2) + _random(rules, 2) + _random(rules, 3) * _random(rules, 2)
        )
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
            if attempt < 7:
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
                bins[ROOM, j], bins[MIN_USED, j] = stocks[0, bins[STOCK, j]], stocks[1, bins[STOCK, j]]
            steps = assign(sizes, n, bins, k, cells, rules, k == taken, 100 * n * (4 if k < taken else 1))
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
