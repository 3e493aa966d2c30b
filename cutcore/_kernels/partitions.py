"""List the ways to split a number of stocks into run lengths, less those that plainly cannot meet the quantities."""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, FloatTable, Ints, IntTable
from .jit import helper, kernel

_ROUNDS = 20
"""Of changing prices. Most sets that can be refuted this way are so within a few."""
_PRICE_STEP = 1.2
"""How fast a price follows its pattern's overload, at first."""
_VISIT_STEPS = 5
"""What trying one run length costs, in steps."""


class Demand(NamedTuple):
    """What run lengths on one stock must meet."""

    sizes: IntTable
    """Its rows are weight, least and most."""
    room: int
    slack: float
    least_waste: Floats
    """A run of r wastes at least least_waste[r] of `slack`."""


class Listing(NamedTuple):
    """How far the listing has come."""

    state: IntTable
    """Its rows are the run lengths so far, the stocks left before each, and the depth, which is -1 at the end."""
    reach: IntTable
    """reach[t, a] is the most up to a that the first t run lengths can make up."""


@helper
def _overloaded(runs: Ints, sizes: IntTable, room: int, lines: FloatTable, picks: Ints) -> int:
    """The rounds that it took to show that the patterns lack room, or 0.

    Put any price on each pattern's room. If the cheapest way to make up each quantity from the run lengths
    costs more in all than the rooms are worth, no plan exists. Prices rise where the load is too high.
    """
    k, price, load, cost = len(runs), lines[0], lines[1], lines[2]
    for j in range(k):
        price[j] = np.sqrt(runs[j])
    for turn in range(1, _ROUNDS):
        for amount in range(len(picks)):
            cost[amount] = np.inf if amount else 0.0
        excess = 0.0
        for j in range(k):
            excess, load[j] = excess - price[j] * room * (1 + 1e-9), 0.0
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
            price[j] *= 1 + min(1.0, load[j] / room - 1) * _PRICE_STEP / (1 + turn)
    return 0


@kernel
def next_runs(demand: Demand, listing: Listing, found: IntTable, budget: int) -> tuple[int, int]:
    """Go on listing falling run lengths into `found`. Returns their number, and the steps taken."""
    sizes, room, slack, least_waste = demand
    state, reach = listing
    k, top, runs, left = found.shape[1], reach.shape[1], state[0], state[1]
    lines, picks = np.empty((3, top + k)), np.empty(top, np.int64)
    depth, count, steps = state[2, 0], 0, 0
    while depth >= 0 and count < len(found) and steps < budget:
        run = runs[depth] = runs[depth] - 1
        steps += _VISIT_STEPS
        if run < 1 or run * (k - depth) < left[depth]:
            depth -= 1
            continue
        waste, material = 0.0, 0.0
        for t in range(depth + 1):
            waste += least_waste[runs[t]]
        if waste > slack:
            continue
        before, after = reach[depth], reach[depth + 1]
        for amount in range(top):
            after[amount] = before[amount] if amount < run else max(before[amount], after[amount - run] + run)
        for i in range(sizes.shape[1]):
            material += float(sizes[0, i]) * after[sizes[2, i]]
        left[depth + 1], steps = left[depth] - run, steps + top
        if material * (1 + 1e-12) < float(left[0] - left[depth + 1]) * room - slack:
            continue
        if depth < k - 1:
            depth += 1
            runs[depth] = min(run, left[depth] - (k - depth - 1)) + 1
            continue
        rounds = _overloaded(runs[:k], sizes, room, lines, picks)
        steps += (rounds or _ROUNDS) * k * top
        if not rounds:
            for j in range(k):
                found[count, j] = runs[j]
            count += 1
    state[2, 0] = depth
    return count, steps
