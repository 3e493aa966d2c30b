"""The knapsack whose solutions are an order's patterns."""

from collections.abc import Sequence

from ..._kernels.fits import NO_LIMIT
from ..._search.clock import Clock
from ..._search.knapsack import Family, Knapsack
from .model import Bars


def pattern_knapsack(
    bars: Bars, clock: Clock, sizes: Sequence[float], allowance: tuple[float, float] = (0, 0), features: int = 0
) -> Knapsack:
    """One family of patterns for each stock. The problem may have more `features` than these."""
    families = []
    for stock, size in zip(bars.stocks, sizes, strict=True):
        rules = stock.rules if "max_pieces" in bars.rules else stock.rules._replace(max_pieces=NO_LIMIT)
        fewest_pieces = -(-rules.min_used // bars.lengths[0])
        least_weight = -(-(rules.min_used + fewest_pieces * rules.kerf) // rules.granularity)
        families.append(Family(rules, range(len(bars.weights)), size, waste=rules.capacity - least_weight))
    features = features or len(bars.weights) + len(families)
    return Knapsack(clock, 0, features, bars.weights, families, allowance, most=bars.most, droppable=bars.droppable)
