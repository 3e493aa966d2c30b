"""The cheapest whole points of a polytope of few dimensions, by depth-first search."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, FloatTable, Ints, IntTable
from ..jit import helper, lean_kernel


class Region(NamedTuple):
    """The points z with 0 <= z <= highest and z @ worth >= needs. The tables go by stock and by inequality.

    With m left to spend, the stocks after k add at most rates[k] * m + extras[k] to the left sides.
    """

    prices: Ints
    highest: Ints
    worth: FloatTable
    rates: FloatTable
    extras: FloatTable
    needs: FloatTable
    """Line 0 is given. The kernel writes into line k what the stocks before k leave open."""


class MixList(NamedTuple):
    """The mixes that were found, and their costs."""

    mixes: IntTable
    costs: Ints
    path: IntTable
    """This is memory for three lines: each stock's count, its highest count, and what is spent before it."""


@helper
def _counts(region: Region, k: int, budget: int) -> tuple[int, int]:
    """Return the lowest and the highest count of stock k that may lead to a point."""
    price, needs = region.prices[k], region.needs[k]
    worth, rates, extras = region.worth[k], region.rates[k], region.extras[k]
    low, high = 0.0, float(min(region.highest[k], budget // price))
    for c in range(len(needs)):
        slope, missing = worth[c] - rates[c] * price, needs[c] - rates[c] * budget - extras[c]
        if slope * low < missing or slope * high < missing:
            if slope > 0.0:
                low = np.ceil(missing / slope)
            else:
                high = np.floor(missing / slope) if slope < 0.0 else -1.0
            if low > high:
                return 1, 0
    return int(low), int(high)


@lean_kernel
def cheapest_mixes(region: Region, least: int, most: int, steps: int, flag: Flag, out: MixList) -> tuple[int, int]:
    """Fill `out` with points that cost from `least` to `most`. None that is left out is cheaper than one that is in.

    Returns their number, and the steps left. If those are negative, the search was cut short.
    """
    prices, last, found, dearest = region.prices, len(region.prices) - 1, 0, 0
    count, highest, spent = out.path[0], out.path[1], out.path[2]
    k, fresh, spent[0] = 0, True, 0
    while k >= 0 and least <= most:
        steps = -1 if flag[0] else steps - 1
        if steps < 0:
            break
        if fresh:
            count[k], highest[k] = _counts(region, k, most - spent[k])
            if k == last:
                count[k] = max(count[k], -((spent[k] - least) // prices[k]))
        else:
            count[k] += 1
        cost, fresh = spent[k] + count[k] * prices[k], False
        if count[k] > highest[k] or cost > most:
            k -= 1
        elif k < last:
            before, after, worth = region.needs[k], region.needs[k + 1], region.worth[k]
            for c in range(len(after)):
                after[c] = before[c] - count[k] * worth[c]
            spent[k + 1] = cost
            k, fresh = k + 1, True
        else:
            place = found if found < len(out.costs) else dearest
            for stock in range(len(prices)):
                out.mixes[place, stock] = count[stock]
            out.costs[place], found = cost, max(found, place + 1)
            if found == len(out.costs):
                for line in range(found):
                    dearest = line if out.costs[line] > out.costs[dearest] else dearest
                most = out.costs[dearest] - 1
    return found, steps
