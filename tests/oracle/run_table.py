"""The optimum under rules and prices for runs, where no cap on stacks holds.

Without a cap the runs can be sorted by priority, and each setting needs only one. So a plan is a choice of runs, and a
table with a cell for every combination of pieces finds the best.
"""

import math

import numpy as np

from .enumeration import MOST_CELLS, TooLarge
from .ranks import Ranks
from .settings import settings_on, slots_of, yields_of
from .terms import allows_run, cycles_of


def _runs_on(order, stock, slots, longest):
    """Return the length and the yield of every run that a stock allows."""
    runs = set()
    for setting in settings_on(order, stock, slots):
        repeats = min(slot.shape["quantity"] // n for slot, n in zip(slots, setting, strict=True) if n)
        for length in range(1, min(longest, repeats) + 1):
            if allows_run(stock, length):
                runs.update((length, counts) for counts in yields_of(order, slots, setting, length))
    return runs


def tabled_best(order):
    ranks, slots = Ranks(order), slots_of(order)
    shape = [n + 1 for n in (*ranks.most, ranks.max_stocks * ranks.counts_stocks)]
    if math.prod(shape) > MOST_CELLS:
        raise TooLarge
    never = (max(ranks.stocks) + ranks.setting + ranks.cycle) * sum(ranks.most) + 1
    table = np.full(shape, never, np.int64 if never < 2**61 else object)
    table.flat[0] = 0
    for stock, price in zip(order["stocks"], ranks.stocks, strict=True):
        longest = min(ranks.max_stocks, stock.get("available", math.inf))
        scarce = longest < ranks.max_stocks
        by_use = np.full([longest * scarce + 1, *shape], never, table.dtype)
        by_use[0] = table
        for length, counts in _runs_on(order, stock, slots, longest):
            shift = (length * scarce, *counts, length * ranks.counts_stocks)
            source = by_use[tuple(slice(side - n) for side, n in zip(by_use.shape, shift, strict=True))]
            target = by_use[tuple(slice(n, None) for n in shift)]
            rank = length * price + ranks.setting + cycles_of(stock, length) * ranks.cycle
            np.minimum(target, source + rank, out=target)
        table = by_use.min(axis=0)
    least = (*ranks.least, 0)
    ends = np.argwhere(table[tuple(slice(n, None) for n in least)] < never) + least
    totals = (int(table[(*made, used)]) + ranks.ending(made, used) for *made, used in ends.tolist())
    return ranks.read(min(totals, default=math.inf))
