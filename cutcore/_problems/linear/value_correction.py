"""Sequential value correction (Mukhacheva; Belov and Scheithauer), which finishes rounded LP solutions.

Each size has a pseudo-value. A pass cuts pattern after pattern of the highest pseudo-value, which the pricer finds.
After each pattern, its sizes' pseudo-values move towards the capacity that they took up there, waste included. So
pieces that combine badly gain value, and are placed earlier in the next pass.
"""

from dataclasses import dataclass

import numpy as np

from ..._kernels.arrays import Floats
from ..._search.columns import Entries
from ..._search.incumbent import Bounds
from ..._search.knapsack import Knapsack
from .first_fit import Residue
from .model import Bars, Counts, Solution


@dataclass(frozen=True)
class CorrectionTuning:
    """How pseudo-values start and change. Each pass draws its own number from each range."""

    first_power: float = 1.03
    """Pseudo-values start as this power of the weights. A higher one places long pieces earlier, at more waste."""
    power_range: tuple[float, float] = (1.02, 1.05)
    """The corrections use a power from this range."""
    memory_range: tuple[float, float] = (0.3, 0.9)
    """A correction keeps this share of the old pseudo-value. More is steadier, and slower to learn."""
    highest_markup: float = 2.0
    """Waste multiplies a correction by at most this. More let one wasteful pattern, such as the last, count more."""
    remnants: int = 30
    """With more stocks than this, a pattern looks at about so many of the remnants. More fit better, and are slower."""


TUNING = CorrectionTuning()


class ValueCorrection:
    """Keeps the pseudo-values from one pass to the next."""

    def __init__(self, bars: Bars, knapsack: Knapsack, incumbent: Bounds) -> None:
        self._bars, self._knapsack, self._incumbent = bars, knapsack, incumbent
        self._random = np.random.default_rng(incumbent.clock.seed)
        self._shares = np.array(bars.weights) / bars.stocks[0].capacity
        self._worth = np.zeros(len(knapsack.sizes))
        """This has the pseudo-values by feature, with 0 for all but the sizes."""
        self._worth[: len(bars.weights)] = self._shares**TUNING.first_power

    def complete(self, partial: Solution) -> Solution | None:
        """Add patterns in one pass until the order is met. Returns None if that fails."""
        bars, n = self._bars, len(self._shares)
        rest = Residue(bars, partial)
        limits = np.zeros(len(self._worth))
        limits[: n + len(bars.stocks)] = np.array(rest.need + rest.on_hand, float).clip(0)
        power, memory = self._random.uniform(*TUNING.power_range), self._random.uniform(*TUNING.memory_range)
        while limits[:n].any():
            self._incumbent.check()
            if rest.stocks_left <= 0 or (entries := self._best_column(limits)) is None:
                break
            stock, counts = entries[-1][0] - n, tuple(entries[:-1])
            times = rest.repeats(stock, counts)
            rest.cut(stock, counts, times)
            for feature, count in entries:
                limits[feature] -= count * times
            if limits[:n].any():  # the last pattern's waste says nothing of its pieces
                self._correct(stock, counts, power, memory)
        return rest.solution if bars.meets_totals(rest.solution) else None

    def _best_column(self, limits: Floats) -> Entries | None:
        """Return a pattern of high pseudo-value within these limits on each feature."""
        n, stocks = len(self._shares), len(self._bars.stocks)
        if stocks > TUNING.remnants:
            sample = limits.copy()
            sample[n:] *= (limits[n:] > 1) | (self._random.random(len(limits) - n) * stocks < TUNING.remnants)
            if entries := self._knapsack.fill(self._worth, sample):
                return entries
        return self._knapsack.fill(self._worth, limits)

    def _correct(self, stock: int, counts: Counts, power: float, memory: float) -> None:
        weight = sum(self._bars.weights[size] * count for size, count in counts)
        markup = min(self._bars.stocks[stock].capacity / weight, TUNING.highest_markup)
        for size, _ in counts:
            self._worth[size] += (1 - memory) * (markup * self._shares[size] ** power - self._worth[size])
