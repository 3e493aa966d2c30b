"""Sequential value correction (Mukhacheva; Belov and Scheithauer)."""

import numpy as np

from ..._search.incumbent import Bounds
from ..._search.knapsack import Knapsack
from .first_fit import Residue
from .model import Bars, Solution

_STOCKS = 30
"""With more stocks than this, a pattern looks at about so many of the remnants."""
_POWERS = (1.02, 1.05)
"""Pseudo-values grow a little faster than lengths, so that long pieces go first. Each pass draws the power."""
_FIRST_POWER = 1.03
_MEMORIES = (0.3, 0.9)
"""The weight of a piece's old pseudo-value, drawn for each pass. More is steadier, and slower to learn."""
_MOST_SPREAD = 2
"""Caps what one wasteful pattern adds, such as the last of a plan."""


class ValueCorrection:
    """Cuts pattern after pattern of the highest pseudo-value.

    A piece's pseudo-value follows the stock that it has taken up, waste included, so that pieces which
    combine badly are placed earlier in the next pass.
    """

    def __init__(self, bars: Bars, knapsack: Knapsack, incumbent: Bounds) -> None:
        self._bars, self._knapsack, self._incumbent = bars, knapsack, incumbent
        self._random = np.random.default_rng(incumbent.clock.seed)
        self._share = np.array(bars.weights) / bars.stocks[0].capacity
        self._worth = np.concatenate([self._share**_FIRST_POWER, np.zeros(len(knapsack.sizes) - len(bars.weights))])

    def complete(self, partial: Solution) -> Solution | None:
        bars, n = self._bars, len(self._share)
        rest = Residue(bars, partial)
        limit = np.zeros(len(self._worth))
        limit[: n + len(bars.stocks)] = np.array(rest.need + rest.on_hand, float).clip(0)
        power, memory = self._random.uniform(*_POWERS), self._random.uniform(*_MEMORIES)
        while limit[:n].any():
            self._incumbent.check()
            entries = None
            if len(bars.stocks) > _STOCKS:  # a few of the remnants at a time
                few = limit.copy()
                few[n:] *= (limit[n:] > 1) | (self._random.random(len(few) - n) * len(bars.stocks) < _STOCKS)
                entries = self._knapsack.fill(self._worth, few)
            if rest.stocks_left <= 0 or (entries := entries or self._knapsack.fill(self._worth, limit)) is None:
                break
            stock, counts = entries[-1][0] - n, tuple(entries[:-1])
            times = rest.repeats(stock, counts)
            rest.cut(stock, counts, times)
            spread = bars.stocks[stock].capacity / sum(bars.weights[size] * count for size, count in counts)
            for feature, count in entries:
                limit[feature] -= count * times
            for size, _ in counts if limit[:n].any() else ():
                self._worth[size] += (1 - memory) * (
                    min(spread, _MOST_SPREAD) * self._share[size] ** power - self._worth[size]
                )
        return rest.solution if bars.meets_totals(rest.solution) else None
