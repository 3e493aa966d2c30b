"""Which stocks to fill for a sum of money. Refilling asks this at each step, and wants varied answers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._kernels.arrays import Floats, Ints
from ..._kernels.sheets import buying
from ..._search.clock import Clock
from .best_sheets import BestSheets
from .model import Panels


@dataclass(frozen=True)
class BuyingTuning:
    """How good and how varied the mixes of stock are."""

    mixes: int = 10
    """So many mixes are drawn, and the one that holds most is taken. More waste less money, and vary less."""
    noise: float = 0.02
    """What a stock holds is varied by about this share. More tries more stocks, and worse ones."""


TUNING = BuyingTuning()

_BUYING_WORK = 30
"""A purchase takes this work, and one more unit for each stock."""


class StockBuyer:
    """Draws mixes of stock that hold much for their price."""

    def __init__(self, panels: Panels, clock: Clock, random: np.random.Generator) -> None:
        self._panels, self._clock, self._random = panels, clock, random
        self._kernel_random = random.integers(2**62, size=1)
        self._unit = math.gcd(*(stock.price for stock in panels.stocks)) or 1
        self._prices = np.array([stock.price // self._unit for stock in panels.stocks], float)
        """Money counts in the prices' common divisor, so that its sums stay exact in floating point."""
        self._holds: Floats = np.array([stock.area for stock in panels.stocks], float)
        """This has about how much area of pieces a sheet of each stock can hold."""
        self._is_appraised = len(self._prices) == 1

    def appraise(self, finders: Sequence[BestSheets]) -> None:
        """Let the tables of each direction say what a stock can hold, which tells awkward remnants from useful ones."""
        if not self._is_appraised:
            areas, quantities = np.array(self._panels.areas, float), np.array(self._panels.quantities)
            costs = np.zeros(len(self._prices))
            bounds = [finder.by_tables(areas, quantities, costs, math.inf)[1] for finder in finders]
            self._holds = np.max([self._holds if bound is None else bound for bound in bounds], axis=0)
            self._is_appraised = True

    def buy(self, before: list[int], on_hand: Sequence[int], budget: float, most: int) -> tuple[Ints, Ints]:
        """Return stocks within the budget, the smallest first, and their counts. No more than `most` are of use.

        They take the place of the stocks `before`, and are apt to be much like those.
        """
        stocks = len(self._prices)
        holds = self._holds * (1 + TUNING.noise * self._random.standard_normal(stocks))
        counts_before = np.bincount(np.array(before, int), minlength=stocks)
        supply = buying.SheetSupply(self._prices, holds, np.array(on_hand), counts_before)
        money = float(budget // self._unit) if budget < math.inf else budget
        mix, draws = np.empty(stocks, np.int64), TUNING.mixes if stocks > 1 else 1
        buying.buy_stocks(supply, money, most, draws, self._kernel_random, mix)
        self._clock.work += _BUYING_WORK + stocks
        bought = np.flatnonzero(mix)
        bought = bought[holds[bought].argsort(kind="stable")]
        return bought, mix[bought]
