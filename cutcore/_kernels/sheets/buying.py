"""Draws mixes of stock for a sum of money, and keeps the one that holds most."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..chance import chance, draw
from ..jit import helper, kernel


class SheetSupply(NamedTuple):
    """What there is to buy, by stock."""

    prices: Floats
    holds: Floats
    """A sheet holds about this area of pieces."""
    on_hand: Ints
    before: Ints
    """The mix takes the place of so many sheets."""


@helper
def _take(supply: SheetSupply, stock: int, wanted: int, budget: float, mix: Ints) -> float:
    """Buy as many of the wanted sheets as the stock on hand and the budget allow, and return the money left."""
    price, count = supply.prices[stock], min(wanted, supply.on_hand[stock] - mix[stock])
    if count * price > budget:
        count = int(budget / price) if budget > 0 else 0
    mix[stock] += max(0, count)
    return float(budget - max(0, count) * price)


@helper
def _begin_mix(supply: SheetSupply, budget: float, random: Ints, dearness: Floats, mix: Ints) -> float:
    """Begin a mix like the one before, draw about how dear each stock is for what it holds, and return the money left.

    First comes a large stock, with about one sheet more or less than before, since buying by price alone never trades
    remnants for it. Then come some of the other stocks from before.
    """
    stocks, keeping, large, large_key = len(mix), chance(random), 0, 0.0
    for stock in range(stocks):
        holds, mix[stock] = supply.holds[stock], 0
        dearness[stock] = supply.prices[stock] / holds * (1 + keeping * chance(random)) if holds > 0 else np.inf
        key = holds * chance(random) ** keeping
        if key > large_key:
            large, large_key = stock, key
    budget = _take(supply, large, supply.before[large] + draw(random, 3) - 1, budget, mix)
    first = draw(random, stocks)
    for offset in range(stocks):
        stock = (first + offset) % stocks
        for _ in range(0 if stock == large else supply.before[stock]):
            budget = _take(supply, stock, int(chance(random) < keeping), budget, mix)
    return budget


@kernel
def buy_stocks(supply: SheetSupply, budget: float, most: int, draws: int, random: Ints, best: Ints) -> None:
    """Write the sheets of each stock in the best of so many mixes. Each ends with up to `most` of the cheap stocks."""
    stocks, most_held = len(best), -1.0
    mix, dearness = np.empty(stocks, np.int64), np.empty(stocks)
    for _ in range(draws):
        money = _begin_mix(supply, budget, random, dearness, mix)
        for stock in np.argsort(dearness):
            money = _take(supply, stock, most if supply.holds[stock] > 0 else 0, money, mix)
        held = 0.0
        for stock in range(stocks):
            held += mix[stock] * supply.holds[stock]
        if held > most_held:
            most_held = held
            for stock in range(stocks):
                best[stock] = mix[stock]
