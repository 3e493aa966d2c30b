"""List the ways to split a number of stocks into run lengths, less those that plainly cannot meet the quantities."""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, FloatTable, Ints, IntTable
from .jit import helper, kernel

_ROUNDS = 20
"""Of changing prices. Most sets that can be refuted this way are so within a few."""
_PRICE_STEP = 1.2
"""How fast a price follows its pattern's overload, at first."""
_ROUNDING = 1e-12
"""Allowed for floating-point error, relative to the magnitudes summed."""
_VISIT_STEPS = 12
"""What trying one run length costs, in steps."""


ROOM, ON_HAND, PRICE, CHARGE = range(4)
"""Rows of `stocks`."""


class Demand(NamedTuple):
    """What runs must meet. A run is known by its length times the number of kinds of stock, plus its stock."""

    sizes: IntTable
    """Its rows are weight, least and most."""
    stocks: FloatTable
    least_waste: Floats
    """By run: the room that it is sure to leave empty."""
    slack: float
    """The most that stocks may be charged beyond their pieces."""
    fewest: int
    most: int
    least_outlay: float
    most_outlay: float


class Listing(NamedTuple):
    """How far the listing has come."""

    runs: Ints
    """Those so far; and last the depth, which is -1 at the end."""
    reach: IntTable
    """reach[t, a] is the most up to a that the first t run lengths can make up."""


@helper
def _overloaded(runs: Ints, sizes: IntTable, lines: FloatTable, picks: Ints) -> int:
    """The rounds that it took to show that the patterns lack room, or 0.

    Put any price on each pattern's room. If the cheapest way to make up each quantity from the run lengths
    costs more in all than the rooms are worth, no plan exists. Prices rise where the load is too high.
    """
    k, price, load, cost, room = len(runs), lines[0], lines[1], lines[2], lines[3]
    for j in range(k):
        price[j] = np.sqrt(runs[j])
    for turn in range(1, _ROUNDS):
        for amount in range(len(picks)):
            cost[amount] = np.inf if amount else 0.0
        excess = 0.0
        for j in range(k):
            excess, load[j] = excess - price[j] * room[j] * (1 + 1e-9), 0.0
            for amount in range(runs[j], len(picks)):
                if cost[amount - runs[j]] + price[j] < cost[amount]:
                    cost[amount], picks[amount] = cost[amount - runs[j]] + price[j], j
        for i in range(sizes.shape[1]):
            amount = sizes[1, i]
            for other in range(amount + 1, sizes[2, i] + 1):
                amount = other if cost[other] < cost[amount] else amount
            excess += sizes[0, i] * cost[amount]
            while amount and excess < np.inf:
                load[picks[amount]] += sizes[0, i]
                amount -= runs[picks[amount]]
        if excess > 0.0:
            return turn
        for j in range(k):
            price[j] *= 1 + min(1.0, load[j] / room[j] - 1) * _PRICE_STEP / (1 + turn)
    return 0


@helper
def _sums(demand: Demand, runs: Ints) -> tuple[int, float, float, float, float, bool]:
    """Of some runs: stocks, room, price, charge and sure waste; and whether the last one's stock lasts."""
    stocks, kinds = demand.stocks, demand.stocks.shape[1]
    total, alike, room, price, charge, waste = 0, 0, 0.0, 0.0, 0.0, 0.0
    for run in runs:
        length, stock = run // kinds, run % kinds
        total, alike = total + length, alike + length * (stock == runs[-1] % kinds)
        room, price = room + length * stocks[ROOM, stock], price + length * stocks[PRICE, stock]
        charge, waste = charge + length * stocks[CHARGE, stock], waste + demand.least_waste[run]
    return total, room, price, charge, waste + charge - room, alike <= stocks[ON_HAND, runs[-1] % kinds]


@kernel
def next_runs(demand: Demand, listing: Listing, found: IntTable, budget: int) -> tuple[int, int]:
    """Go on listing falling runs into `found`. Returns their number, and the steps taken."""
    sizes, stocks, (runs, reach), kinds = demand.sizes, demand.stocks, listing, demand.stocks.shape[1]
    k, top = found.shape[1], reach.shape[1]
    lines, picks, lengths = np.empty((4, top + k)), np.empty(top, np.int64), np.empty(k, np.int64)
    depth, count, steps, need, dearest, cheapest = runs[k], 0, 0, 0.0, 0.0, np.inf
    for i in range(sizes.shape[1]):
        need += float(sizes[0, i]) * sizes[1, i] * (1 - _ROUNDING)
    for price in stocks[PRICE]:
        dearest, cheapest = max(dearest, price), min(cheapest, price)
    while depth >= 0 and count < len(found) and steps < budget:
        runs[depth], steps = runs[depth] - 1, steps + _VISIT_STEPS
        length, stock, later = runs[depth] // kinds, runs[depth] % kinds, k - depth - 1
        total, room, price, charge, waste, lasts = _sums(demand, runs[: depth + 1])
        widest = room + length * (stocks[ROOM, 0] * (later + 1) - stocks[ROOM, stock])
        richest = price + length * (dearest * (later + 1) - stocks[PRICE, stock])
        if length < 1 or total + later * length < demand.fewest or widest < need or richest < demand.least_outlay:
            depth -= 1
            continue
        slack = demand.slack + _ROUNDING * (abs(demand.slack) + charge)
        if not lasts or waste > slack or total + later > demand.most or price + later * cheapest > demand.most_outlay:
            continue
        if not later and (room < need or price < demand.least_outlay):
            continue
        before, after, material = reach[depth], reach[depth + 1], 0.0
        for amount in range(top):
            after[amount] = before[amount] if amount < length else max(before[amount], after[amount - length] + length)
        for i in range(sizes.shape[1]):
            made = after[sizes[2, i]]
            material += float(sizes[0, i]) * made if later or made >= sizes[1, i] else -np.inf
        steps += top
        if material < charge - slack:
            continue
        if later:
            longest = demand.most - total - (later - 1)
            if cheapest:
                longest = int(min(longest, (demand.most_outlay - price) / cheapest - (later - 1)))
            runs[depth + 1], depth = min(runs[depth] + 1, (longest + 1) * kinds), depth + 1
            continue
        for j in range(k):
            lengths[j], lines[3, j] = runs[j] // kinds, stocks[ROOM, runs[j] % kinds]
        rounds = _overloaded(lengths, sizes, lines, picks)
        steps += (rounds or _ROUNDS) * k * top
        if not rounds:
            for j in range(k):
                found[count, j] = runs[j]
            count += 1
    runs[k] = depth
    return count, steps
