"""The rules of an order, as the engine sees them.

Each rule has a name, which `methods` uses to tell which methods may run. The rules on a single pattern also have their
values, for each stock, in a `PatternRules`, which the test in `_kernels.fits` reads.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from .._exact import micro
from .._kernels.fits import NO_LIMIT, PatternRules
from .._order import LinearOrder, LinearStock, Order, cutting_end, piece_limit, ties_materials, usable_span

Rules = frozenset[str]
"""These name an order's objective, the fields that it sets beside the plain ones, and the two cases below."""

SEVERAL_STOCKS = "several stocks"
SHARED_STOCK = "shared stock"
PLAIN = frozenset().union(
    {"kind", "name", "unit", "notes", "tags", "objective", "stocks", "items", "id"},
    {"length", "width", "quantity", "kerf", "trim", "cost", "value"},
    {"material", "min_offcut", "min_offcut_width", "priority"},
    {"trim_start", "trim_end", "trim_width_start", "trim_width_end", "grip", "machine"},
    {"stack", "max_open", "started", "running_order"},
)
"""These fields only label, or are folded into sizes and prices, or are seen to by other steps. No method need know."""


def rules_of(order: Order) -> Rules:
    """Name an order's rules. Every field that is not known to be plain is one, as soon as it leaves its default."""
    rules = {f"{order.objective} objective"}
    for entries in ([order], order.stocks, order.items):
        for name, field in type(entries[0]).model_fields.items() if entries else ():
            if name not in PLAIN and any(getattr(entry, name) != field.default for entry in entries):
                rules.add(name)
    cases = {SEVERAL_STOCKS: len(order.stocks) > 1, SHARED_STOCK: ties_materials(order)}
    return frozenset(rules).union(name for name, holds in cases.items() if holds)


def pattern_rules(order: LinearOrder, stock: LinearStock, granularity: int) -> PatternRules:
    """Return what a pattern on this stock may hold, where weights count in units of `granularity` millionths."""
    kerf = micro(order.kerf)
    return PatternRules(
        capacity=(cutting_end(order, stock) - usable_span(stock)[0] + kerf) // granularity,
        max_pieces=piece_limit(order, stock) or NO_LIMIT,
        max_sizes=order.max_sizes or NO_LIMIT,
        min_used=micro(stock.min_used),
        edge_weight=-(-(micro(order.min_edge_piece) + kerf) // granularity) if order.min_edge_piece else 0,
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
    """Return the most pieces that fit a capacity by their weights alone."""
    pieces = 0
    for weight, quantity in sorted(zip(weights, quantities, strict=True)):
        if weight > capacity:
            break
        count = min(quantity, capacity // weight)
        capacity, pieces = capacity - count * weight, pieces + count
    return pieces


def idle_rules(
    named: Rules, stocks: Sequence[PatternRules], weights: Sequence[int], quantities: Sequence[int]
) -> Iterable[str]:
    """Name those of the rules that no pattern of these pieces could break, and which need switch no method off."""

    def limits_pieces(rules: PatternRules) -> bool:
        return rules.max_pieces < NO_LIMIT and most_pieces(rules.capacity, weights, quantities) > rules.max_pieces

    def limits_sizes(rules: PatternRules) -> bool:
        lightest_sums = accumulate(sorted(weights))
        return rules.max_sizes < rules.max_pieces and rules.max_sizes < sum(n <= rules.capacity for n in lightest_sums)

    binds = {
        "max_pieces": limits_pieces,
        "max_sizes": limits_sizes,
        "min_used": lambda rules: rules.min_used > 0,
        "min_edge_piece": lambda rules: rules.edge_weight > min(weights),
    }
    return [name for name in named if name in binds and not any(map(binds[name], stocks))]
