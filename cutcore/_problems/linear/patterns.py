"""An order's patterns as kernels see them: the rules of each stock, and the knapsack whose solutions they are."""

from collections.abc import Sequence

from ..._kernels.arrays import RulesTable, records
from ..._kernels.fits import NO_LIMIT, PatternRules
from ..._search.clock import Clock
from ..._search.knapsack import Family, Knapsack
from .model import Bars


def rules_table(bars: Bars) -> RulesTable:
    """Return the rules of each stock, as an array of records."""
    return records(PatternRules, [stock.rules for stock in bars.stocks])


def pattern_knapsack(
    bars: Bars,
    clock: Clock,
    sizes: Sequence[float],
    allowance: tuple[float, float] = (0, 0),
    features: int = 0,
    *,
    may_count_sizes: bool = False,
) -> Knapsack:
    """Return the pricer with one family of patterns for each stock.

    `Pricer` explains `sizes` and `allowance`, and `Knapsack` explains `may_count_sizes`. The problem may have more
    `features` than the sizes and the stocks.
    """
    families, longest = [], max(bars.lengths)
    for stock, size in zip(bars.stocks, sizes, strict=True):
        # A limit on pieces that no pattern can reach would only give the table layers that it does not need.
        rules = stock.rules if "max_pieces" in bars.rules else stock.rules._replace(max_pieces=NO_LIMIT)
        families.append(Family(rules, stock.sizes, size, _most_waste(rules, longest)))
    features = features or len(bars.weights) + len(families)
    ends = [bars.sizes_beside(size).stop for size in range(len(bars.weights))]
    return Knapsack(
        clock,
        0,
        features,
        bars.weights,
        families,
        allowance,
        ends=ends,
        most=bars.most,
        droppable=bars.droppable,
        may_count_sizes=may_count_sizes and "max_sizes" in bars.rules,
    )


def _most_waste(rules: PatternRules, longest_piece: int) -> int:
    """Return the most capacity that a pattern of the minimum width leaves free. It is a guide for the table's bound."""
    fewest_pieces = -(-rules.min_used // longest_piece)
    least_weight = -(-(rules.min_used + fewest_pieces * rules.kerf) // rules.granularity)
    return rules.capacity - least_weight
