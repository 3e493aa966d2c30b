"""The knapsack whose solutions are an order's patterns."""

from collections.abc import Sequence

from ..._search.clock import Clock
from ..._search.knapsack import Family, Knapsack
from .model import Bars


def pattern_knapsack(
    bars: Bars, clock: Clock, sizes: Sequence[float], allowance: tuple[float, float] = (0, 0), features: int = 0
) -> Knapsack:
    """One family of patterns for each stock. The problem may have more `features` than these."""
    families = []
    for stock, size in zip(bars.stocks, sizes, strict=True):
        pieces = -(-stock.min_used // bars.lengths[0])
        least = -(-(stock.min_used + pieces * bars.kerf) // bars.grain)
        families.append(Family(stock.room, range(len(bars.weights)), size, stock.room - least, stock.min_used))
    features = features or len(bars.weights) + len(families)
    max_pieces = bars.max_pieces if "max_pieces" in bars.rules else None
    return Knapsack(
        clock, 0, features, bars.weights, families, allowance,
        most=bars.most, max_pieces=max_pieces, max_slots=bars.max_sizes, grain=bars.grain, kerf=bars.kerf,
    )  # fmt: skip
