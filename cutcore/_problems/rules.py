"""The rules of an order, as the engine sees them.

Each rule has a name, which `methods` uses to tell which methods may run. The rules on a single pattern also have their
values, for each stock, in a `PatternRules`, which the test in `_kernels.fits` reads.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from .._exact import micro
from .._kernels.fits import NO_LIMIT, PatternRules
from .._order import LinearOrder, LinearStock, Order, usable

Rules = frozenset[str]
"""These name an order's objective, the fields that it sets beside the plain ones, and `SEVERAL_STOCKS`."""

SEVERAL_STOCKS = "several stocks"
PLAIN = frozenset().union(
    {"kind", "name", "unit", "notes", "tags", "objective", "stocks", "items", "id"},
    {"length", "width", "quantity", "kerf", "trim", "cost", "value"},
    {"material", "min_offcut", "min_offcut_width", "priority"},
    {"trim_start", "trim_end", "trim_width_start", "trim_width_end", "grip", "machine"},
)
"""These fields only label, or are folded into sizes and prices, or are seen to by other steps. No method need know."""


def rules_of(order: Order) -> Rules:
    """Name an order's rules. Every field that is not known to be plain is one, as soon as it leaves its default."""
    rules = {f"{order.objective} objective"}
    for entries in ([order], order.stocks, order.items):
        for name, field in type(entries[0]).model_fields.items() if entries else ():
            if name not in PLAIN and any(getattr(entry, name) != field.default for entry in entries):
                rules.add(name)
    return frozenset(rules | {SEVERAL_STOCKS} if len(order.stocks) > 1 else rules)


def pattern_rules(order: LinearOrder, stock: LinearStock, granularity: int) -> PatternRules:
    """Return what a pattern on this stock may hold, where weights count in units of `granularity` millionths."""
    kerf = micro(order.kerf)
    return PatternRules(
        capacity=(usable(stock.length, stock.trim) + kerf) // granularity,
        max_pieces=order.max_pieces or NO_LIMIT,
        max_sizes=order.max_sizes or NO_LIMIT,
        min_used=micro(stock.min_used),
        granularity=granularity,
        kerf=kerf,
    )


def loosest(stocks: Sequence[PatternRules]) -> PatternRules:
    """Return rules that allow every pattern of these stocks, and more. Bounds may rest on them, but plans may not."""
    if not stocks:
        return PatternRules(capacity=1)
    return PatternRules(
        capacity=max(rules.capacity for rules in stocks),
        max_pieces=max(rules.max_pieces for rules in stocks),
        max_sizes=max(rules.max_sizes for rules in stocks),
        granularity=stocks[0].granularity,
        kerf=stocks[0].kerf,
    )


def most_pieces(capacity: int, weights: Sequence[int], quantities: Sequence[int]) -> int:
    """Return the most pieces that fit a capacity by their weights alone. The weights must be falling."""
    pieces = 0
    for weight, quantity in zip(reversed(weights), reversed(quantities), strict=True):
        if weight > capacity:
            break
        count = min(quantity, capacity // weight)
        capacity, pieces = capacity - count * weight, pieces + count
    return pieces


def idle_rules(stocks: Sequence[PatternRules], weights: Sequence[int], quantities: Sequence[int]) -> Iterable[str]:
    """Name the rules that no pattern of these pieces could break, so that they need not switch any method off."""

    def limits_pieces(rules: PatternRules) -> bool:
        return rules.max_pieces < NO_LIMIT and most_pieces(rules.capacity, weights, quantities) > rules.max_pieces

    def limits_sizes(rules: PatternRules) -> bool:
        lightest_sums = accumulate(reversed(weights))
        return rules.max_sizes < rules.max_pieces and rules.max_sizes < sum(n <= rules.capacity for n in lightest_sums)

    binds = {"max_pieces": limits_pieces, "max_sizes": limits_sizes, "min_used": lambda rules: rules.min_used > 0}
    return [name for name, test in binds.items() if not any(map(test, stocks))]
