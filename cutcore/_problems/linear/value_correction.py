"""Sequential value correction (Mukhacheva; Belov and Scheithauer)."""

import numpy as np

from ..._search.gate import Gate
from ..._search.knapsack import Knapsack
from .first_fit import Residue
from .model import Bars, Solution

_STOCKS = 30


class ValueCorrection:
    """Cuts pattern after pattern of the highest pseudo-value.

    A piece's pseudo-value follows the stock that it has taken up, waste included, so that pieces which
    combine badly are placed earlier in the next pass.
    """

    def __init__(self, bars: Bars, knapsack: Knapsack, gate: Gate[Solution]) -> None:
        self._bars, self._knapsack, self._gate = bars, knapsack, gate
        self._random = np.random.default_rng(gate.clock.seed)
        self._share = np.array(bars.weights) / bars.stocks[0].room
        self._worth = np.concatenate([self._share**1.03, np.zeros(len(bars.stocks))])

    def complete(self, partial: Solution) -> Solution | None:
        bars, n = self._bars, len(self._share)
        rest = Residue(bars, partial)
        limit = np.array(rest.need + rest.on_hand, float).clip(0)
        power, memory = 1.02 + 0.03 * self._random.random(), 0.3 + 0.6 * self._random.random()
        while limit[:n].any():
            self._gate.check()
            entries = None
            if len(bars.stocks) > _STOCKS:  # a few of the remnants at a time
                few = limit.copy()
                few[n:] *= (limit[n:] > 1) | (self._random.random(len(bars.stocks)) * len(bars.stocks) < _STOCKS)
                entries = self._knapsack.fill(self._worth, few)
            if rest.stocks_left <= 0 or (entries := entries or self._knapsack.fill(self._worth, limit)) is None:
                return None
            stock, counts = entries[-1][0] - n, tuple(entries[:-1])
            times = rest.repeats(stock, counts)
            rest.cut(stock, counts, times)
            spread = bars.stocks[stock].room / sum(bars.weights[size] * count for size, count in counts)
            for feature, count in entries:
                limit[feature] -= count * times
            for size, _ in counts if limit[:n].any() else ():
                self._worth[size] += (1 - memory) * (min(spread, 2) * self._share[size] ** power - self._worth[size])
        return rest.solution if bars.meets_totals(rest.solution) else None
