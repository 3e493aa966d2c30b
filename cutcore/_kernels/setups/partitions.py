"""List the ways to split a number of stocks into run lengths, less those that plainly cannot meet the quantities.

Runs are listed from the shortest up. A size with fewer pieces than the next run's length must be cut by the runs
before it, which rules out most sets after a few runs.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, FloatTable, Ints, IntTable
from ..jit import helper, lean_kernel
from .tariff import CAPACITY, CELLS_PER_STEP, LENGTH, LOAD, MOST, Tariff, margin

_ROUNDS = 3
"""Of changing prices, for a beginning of a set. More refute more beginnings, and slow those that stand."""
_ROUNDING = 1e-12
"""Allowed for floating-point error, relative to the magnitudes summed."""
_VISIT_STEPS = 3
"""What trying one run length costs."""

ROOM, ON_HAND, PRICE, CHARGE = range(4)
"""Rows of `stocks`."""


class Demand(NamedTuple):
    """What runs must meet. A run is known by its length times the number of kinds of stock, plus its stock."""

    sizes: IntTable
    """Its rows are weight, least and most."""
    need: float
    """The room that the least quantities take."""
    stocks: FloatTable
    least_waste: Floats
    """By run, up to the longest: the room that it is sure to leave empty."""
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
    placed: Ints
    """By depth: so many sizes, of the fewest pieces, may fit the runs before it."""


@helper
def _sums(demand: Demand, runs: Ints) -> tuple[int, float, float, float, float]:
    """Of some runs: stocks, room, price, charge and sure waste. That is infinite if the last one's stock runs out."""
    stocks, kinds = demand.stocks, demand.stocks.shape[1]
    total, alike, room, price, charge, waste = 0, 0, 0.0, 0.0, 0.0, 0.0
    for run in runs:
        length, stock = divmod(run, kinds) if kinds > 1 else (run, 0)
        total, alike = total + length, alike + length * (kinds == 1 or stock == runs[-1] % kinds)
        room, price = room + length * stocks[ROOM, stock], price + length * stocks[PRICE, stock]
        charge, waste = charge + length * stocks[CHARGE, stock], waste + demand.least_waste[run]
    return total, room, price, charge, waste + charge - room if alike <= stocks[ON_HAND, runs[-1] % kinds] else np.inf


@helper
def _too_long(demand: Demand, listing: Listing, depth: int, tariff: Tariff) -> tuple[bool, int]:
    """Whether the runs before this one lack room for the sizes that it cannot cut; and the steps taken."""
    (runs, placed), sizes, kinds = listing, demand.sizes, demand.stocks.shape[1]
    length, confined = runs[depth] // kinds, 0
    for most in sizes[MOST]:
        confined += most < length
    if confined == placed[depth]:
        return False, 0
    placed[depth], top = confined, min(length, tariff.costs.shape[1])
    for j in range(depth):
        run = runs[depth - 1 - j]
        tariff.lines[LENGTH, j], tariff.lines[CAPACITY, j] = run // kinds, demand.stocks[ROOM, run % kinds]
    steps = confined + depth * top // CELLS_PER_STEP
    for turn in range(1, _ROUNDS + 1):
        if margin(tariff, sizes, depth, top, length, turn) < 0.0:
            return True, turn * steps
        overloaded = False
        for j in range(depth):
            overloaded |= tariff.lines[LOAD, j] > tariff.lines[CAPACITY, j]
        if not overloaded:
            break
    return False, turn * steps


@lean_kernel
def next_runs(demand: Demand, listing: Listing, tariff: Tariff, found: IntTable, budget: int) -> tuple[int, int]:
    """Go on listing sets of runs into `found`, each from its longest. Returns their number, and the steps taken."""
    stocks, (runs, placed), kinds, k = demand.stocks, listing, demand.stocks.shape[1], found.shape[1]
    depth, count, steps = int(runs[k]), 0, 0
    cheapest, longest = np.inf, len(demand.least_waste) // kinds - 1
    for price in stocks[PRICE]:
        cheapest = min(cheapest, price)
    while depth >= 0 and count < len(found) and steps < budget:
        runs[depth], steps = runs[depth] + 1, steps + _VISIT_STEPS
        length, stock, later = runs[depth] // kinds, runs[depth] % kinds, k - depth - 1
        if length > longest:
            depth -= 1
            continue
        total, room, price, charge, waste = _sums(demand, runs[: depth + 1])
        least_outlay = price + length * (cheapest * (later + 1) - stocks[PRICE, stock])
        ended = total + later * length > demand.most or least_outlay > demand.most_outlay
        if not ended:
            ended, taken = _too_long(demand, listing, depth, tariff)
            steps += taken
        if ended:
            depth -= 1
            continue
        wasteful = waste > demand.slack + _ROUNDING * (abs(demand.slack) + charge)
        dear = price + later * length * cheapest > demand.most_outlay
        if wasteful or dear or total + later * longest < demand.fewest:
            continue
        if later:
            shortest = max(demand.fewest - total, int((demand.need - room) / stocks[ROOM, 0])) - (later - 1) * longest
            runs[depth + 1], placed[depth + 1] = max(runs[depth], shortest * kinds) - 1, placed[depth]
            depth += 1
        elif room >= demand.need and price >= demand.least_outlay:
            for j in range(k):
                found[count, j] = runs[k - 1 - j]
            count += 1
    runs[k] = depth
    return count, steps
