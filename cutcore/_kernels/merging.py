"""A local search for fewer patterns: take a few, guess new run lengths for them, and refit."""

from typing import NamedTuple

import numpy as np

from .arrays import Flag, Floats, Ints, IntTable
from .jit import helper, kernel
from .packing import draw
from .refit import (
    COUNT,
    INDEX,
    LEAST,
    MAX_STOCKS,
    MIN_STOCKS,
    MIN_USED,
    MOST,
    ROOM,
    RUN,
    SIZES,
    STOCK,
    WEIGHT,
    Refit,
    assign,
)

WIDEST = 6
"""The most patterns that are refitted together."""
_ATTEMPTS, _MERGING_ATTEMPTS = 12, 3
"""Guesses at run lengths for one choice of patterns, and how many of those have one pattern fewer."""
_MERGE_STEPS, _WALK_STEPS = 400, 100
"""For each size, in a refit that would save a pattern, and in one that only moves on."""
_CHOICE_STEPS, _GUESS_STEPS = 10, 5
"""What choosing patterns and guessing run lengths cost, beside their loops."""
_NUDGE, _SPLIT, _MATCH, _MODES = 4, 7, 11, 16
"""Odds of the ways to change a run: by a few, by any part, to another's length, or to a part of a quantity."""
_ODDS = 1000
"""The resolution of a random chance."""


class Terms(NamedTuple):
    """What a plan must keep to."""

    demand: IntTable
    """Its rows are weight, least and most."""
    stocks: IntTable
    """Its rows are room, least length used and number on hand."""
    prices: Floats
    money: float
    rules: Ints


@helper
def _vary(bins: IntTable, k: int, sizes: IntTable, n: int, rules: Ints, kinds: int) -> None:
    """Move some of one run to another, by an amount that the runs or the quantities suggest."""
    a, b = draw(rules, k), draw(rules, k)
    mode, i = draw(rules, _MODES), draw(rules, n)
    if mode < _NUDGE:
        amount = 1 + draw(rules, 3)
    elif mode < _SPLIT:
        amount = 1 + draw(rules, bins[RUN, a])
    elif mode < _MATCH:
        amount = bins[RUN, a] - bins[RUN, draw(rules, k)] * (mode < _SPLIT + 2) or bins[RUN, b]
        amount = bins[RUN, draw(rules, k)] if mode == _MATCH - 1 else amount
    else:
        quantity = sizes[LEAST + (mode & 1), i] - bins[RUN, draw(rules, k)] * draw(rules, 2)
        amount = bins[RUN, a] - quantity // (1 + draw(rules, 4))
    if amount < bins[RUN, a] and -amount < bins[RUN, b]:
        bins[RUN, a] -= amount
        bins[RUN, b] += amount if a != b else 0  # a == b changes the number of stocks
    if kinds > 1 and draw(rules, 3) == 0:
        bins[STOCK, a] = draw(rules, kinds) if draw(rules, 2) else bins[STOCK, b]


@kernel
def merge_patterns(plan: IntTable, terms: Terms, budget: int, flag: Flag) -> int:
    """Refit a few patterns at a time, into one fewer or as many others. Returns the number of patterns left.

    A line of `plan` is (pieces of each size, stock, run length).
    """
    demand, stocks, prices, money, rules = terms
    patterns, m, kinds = len(plan), demand.shape[1], stocks.shape[1]
    sizes, bins = np.empty((4, m), np.int64), np.empty((SIZES + 1, WIDEST), np.int64)
    refit = Refit(sizes, bins, rules, flag)
    cells, spare = np.empty((7, m + 1, WIDEST), np.int64), np.empty(m * WIDEST + 1)
    made, used = np.zeros(m, np.int64), np.zeros(kinds, np.int64)
    for p in range(patterns):
        used[plan[p, m]] += plan[p, m + 1]
        for i in range(m):
            made[i] += plan[p, i] * plan[p, m + 1]
    while budget > 0 and patterns > 1 and not flag[0]:
        taken = min(patterns, 2 + draw(rules, 2) + draw(rules, 2) + draw(rules, 3) * draw(rules, 2))
        for t in range(taken):  # move the chosen patterns to the end, short runs more often
            last = patterns - 1 - t
            p, other = draw(rules, last + 1), draw(rules, last + 1)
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
        budget -= _CHOICE_STEPS + m * taken // 4
        for attempt in range(_ATTEMPTS):
            k, potential = taken, 1.0
            for j in range(k):
                bins[STOCK, j], bins[RUN, j] = plan[kept + j, m], plan[kept + j, m + 1]
                potential *= bins[RUN, j]
            if attempt < _MERGING_ATTEMPTS:
                k -= 1
                bins[RUN, draw(rules, k)] += bins[RUN, k]
            for _ in range(draw(rules, 4) if attempt else 0):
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
            budget -= _GUESS_STEPS + kinds
            if k == taken and potential * potential * _ODDS < draw(rules, _ODDS):  # favour uneven runs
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
            steps = assign(refit, n, k, cells, spare, k == taken, n * (_MERGE_STEPS if k < taken else _WALK_STEPS))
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
