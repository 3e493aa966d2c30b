"""Prices on the room of patterns whose run lengths are fixed, which can show that they lack room.

Put any price on each pattern's room. If the cheapest way to make up each quantity from the run lengths costs more in
all than the rooms are worth, no plan exists. Prices rise where the load is too high.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import FloatTable, IntTable
from ..jit import helper

WEIGHT, LEAST, MOST = range(3)
"""Rows of `sizes`."""
LENGTH, CAPACITY, PRICE, LOAD, RATE = range(5)
"""Rows of `lines`, which has a column for each pattern, by falling run length, and one more.

RATE is the least price of one piece, among this pattern and the later ones."""
CELLS_PER_STEP = 6
"""Of the table, as callers count their steps."""
_PRICE_STEP = 1.2
"""How fast a price follows its pattern's overload, at first."""
_ROUNDING = 1e-9
"""Allowed for floating-point error, relative to the rooms' worth."""


class Tariff(NamedTuple):
    lines: FloatTable
    costs: FloatTable
    """By pattern and amount: the least price of making it up from that pattern and the later ones."""


@helper
def cheapest(tariff: Tariff, j: int, low: int, high: int, top: int) -> tuple[float, int]:
    """The least price of an amount in this range, from pattern j on, and that amount; -1 where the table ends."""
    if low <= 0:
        return 0.0, 0
    high = min(high, low + int(tariff.lines[LENGTH, j]) - 1)
    if high >= top:
        return float(low * tariff.lines[RATE, j]), -1
    amount = low
    for other in range(low + 1, high + 1):
        amount = other if tariff.costs[j, other] < tariff.costs[j, amount] else amount
    return float(tariff.costs[j, amount]), amount


@helper
def _tabulate(tariff: Tariff, k: int, top: int) -> int:
    """Returns the pattern whose pieces are cheapest."""
    lines, costs = tariff
    lines[LENGTH, k], lines[RATE, k], best = 1, np.inf, 0
    for amount in range(top):
        costs[k, amount] = np.inf if amount else 0.0
    for j in range(k - 1, -1, -1):
        run, price, own, later = int(lines[LENGTH, j]), lines[PRICE, j], costs[j], costs[j + 1]
        best = j if price / run < lines[RATE, j + 1] else best
        lines[RATE, j] = min(price / run, lines[RATE, j + 1])
        for amount in range(min(run, top)):
            own[np.uint64(amount)] = later[np.uint64(amount)]
        for amount in range(run, top):
            own[np.uint64(amount)] = min(later[np.uint64(amount)], own[np.uint64(amount - run)] + price)
    return best


@helper
def margin(tariff: Tariff, sizes: IntTable, k: int, top: int, below: int, turn: int) -> float:
    """What k rooms are worth beyond the sizes with fewer pieces than `below`.

    Turns count from 1, and each moves the prices. The table goes up to the amount `top`. Larger ones are
    bounded as if runs could be split.
    """
    lines, costs = tariff
    worth = 0.0
    for j in range(k):
        if turn == 1:
            lines[PRICE, j] = np.sqrt(lines[LENGTH, j])
        else:
            lines[PRICE, j] *= 1 + min(1.0, lines[LOAD, j] / lines[CAPACITY, j] - 1) * _PRICE_STEP / turn
        worth, lines[LOAD, j] = worth + lines[PRICE, j] * lines[CAPACITY, j] * (1 + _ROUNDING), 0.0
    best = _tabulate(tariff, k, top)
    for i in range(sizes.shape[1]):
        if sizes[MOST, i] >= below:
            continue
        cost, amount = cheapest(tariff, 0, sizes[LEAST, i], sizes[MOST, i], top)
        worth, j = worth - sizes[WEIGHT, i] * cost, 0
        if cost == np.inf:
            break
        if amount < 0:
            lines[LOAD, best] += float(sizes[WEIGHT, i]) * sizes[LEAST, i] / lines[LENGTH, best]
        while amount > 0:
            if costs[j, amount] == costs[j + 1, amount]:
                j += 1
            else:
                lines[LOAD, j] += sizes[WEIGHT, i]
                amount -= int(lines[LENGTH, j])
    return worth
