"""Which stocks to fill for a sum of money. Refilling asks this at each step, and wants varied answers."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._kernels.arrays import Floats, Ints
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

_MIX_WORK = 15
"""Drawing a mix takes this work, and one more unit for each stock that it looks at."""


class StockBuyer:
    """Draws mixes of stock that hold much for their price."""

    def __init__(self, panels: Panels, clock: Clock, random: np.random.Generator) -> None:
        self._panels, self._clock, self._random = panels, clock, random
        self._prices = [stock.price for stock in panels.stocks]
        self._holds: Floats = np.array([stock.area for stock in panels.stocks], float)
        """This has about how much area of pieces a sheet of each stock can hold."""
        self._is_appraised = len(self._prices) == 1

    def appraise(self, finders: Sequence[BestSheets]) -> None:
        """Let the tables of each direction say what a stock can hold, which tells awkward remnants from useful ones."""
        if not self._is_appraised:
            areas, quantities = np.array(self._panels.areas, float), np.array(self._panels.quantities)
            costs = np.zeros(len(self._prices))
            bounds = [finder.fill_tables(areas, quantities, costs, math.inf, for_beam=False)[1] for finder in finders]
            self._holds = np.max([self._holds if bound is None else bound for bound in bounds], axis=0)
            self._is_appraised = True

    def buy(self, before: list[int], on_hand: Sequence[int], budget: float, most: int) -> list[tuple[int, int]]:
        """Return stocks within the budget, each with its count of up to `most`, and the smallest first.

        They take the place of the stocks `before`, and are apt to be much like those.
        """
        holds = self._holds * (1 + TUNING.noise * self._random.standard_normal(len(self._prices)))
        draws = TUNING.mixes if len(self._prices) > 1 else 1
        useful = np.flatnonzero((holds > 0) & (np.array(on_hand) > 0))
        dearness = np.array(self._prices, float)[useful] / holds[useful]
        wishes = (self._draw_wishes(before, holds, useful, dearness, most) for _ in range(draws))
        mixes = [self._take(own, on_hand, budget) for own in wishes]
        best = max(mixes, key=lambda mix: sum([holds[stock] * count for stock, count in mix.items()]))
        return sorted(best.items(), key=lambda entry: holds[entry[0]])

    def _draw_wishes(
        self, before: list[int], holds: Floats, useful: Ints, dearness: Floats, most: int
    ) -> list[tuple[int, int]]:
        """Return stocks with counts, in the order in which to buy them.

        First comes a large stock, with about one sheet more or less than before, since buying by price alone never
        trades remnants for it. Then come some of the other stocks from before, and last the `useful` ones, by
        about their `dearness`.
        """
        random, keeping = self._random, self._random.random()
        large = int((holds * random.random(len(holds)) ** keeping).argmax())
        wishes = [(large, before.count(large) + int(random.integers(-1, 2)))]
        wishes += [(stock, 1) for stock in before if stock != large and random.random() < keeping]
        ranking = (dearness * (1 + keeping * random.random(len(useful)))).argsort(kind="stable")
        return wishes + [(stock, most) for stock in useful[ranking].tolist()]

    def _take(self, wishes: list[tuple[int, int]], on_hand: Sequence[int], budget: float) -> Counter[int]:
        """Buy as much of each wish in turn as the stock on hand and the budget allow."""
        mix = Counter[int]()
        for stock, wanted in wishes:
            if (price := self._prices[stock]) > budget:
                continue
            affordable = int(budget // price) if price and budget < math.inf else wanted
            if (count := min(wanted, on_hand[stock] - mix.get(stock, 0), affordable)) > 0:
                mix[stock] += count
                budget -= count * price
        self._clock.work += _MIX_WORK + len(wishes)
        return mix
