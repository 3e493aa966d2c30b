"""Dual bounds that need no LP. They rest on `Bars.loosest`, so a further rule on patterns leaves them valid."""

import math
from fractions import Fraction

from ..._exact import show
from ..._fields import brief
from ..._kernels.fits import PatternRules
from ..._order import cutting_end, usable_span
from ..._search.incumbent import Bounds
from ..supply import cheapest_cover
from .model import Bars


def fewest_stocks(bars: Bars, quantities: list[int]) -> int:
    """Return a lower bound on the number of stocks that hold these quantities."""
    materials = ([(bars.weights[size], quantities[size]) for size in sizes] for sizes in bars.sizes_of.values())
    return sum(_fewest_for_material(bars.loosest, sizes) for sizes in materials)


def _fewest_for_material(rules: PatternRules, sizes: list[tuple[int, int]]) -> int:
    """The sizes are (weight, quantity) pairs, by falling weight."""
    quantities = [quantity for _, quantity in sizes]
    return max(
        _ceiling(sum(weight * quantity for weight, quantity in sizes), rules.capacity),
        _ceiling(sum(quantities), rules.max_pieces),
        _ceiling(sum(map(bool, quantities)), rules.max_sizes),
        _bound_by_counts(sizes, rules.capacity),
        _bound_by_large_pieces(sizes, rules.capacity),
    )


def _ceiling(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


def _bound_by_counts(sizes: list[tuple[int, int]], capacity: int) -> int:
    """No stock holds more pieces of some weight or above than it holds of that weight alone."""
    bound = pieces = 0
    for weight, quantity in sizes:
        pieces += quantity
        if pieces > bound * (per_stock := capacity // weight or 1):
            bound = _ceiling(pieces, per_stock)
    return bound


def _bound_by_large_pieces(sizes: list[tuple[int, int]], capacity: int) -> int:
    """Martello and Toth's L2: a large piece that leaves less than some small weight wastes that capacity for them."""
    large = [(weight, quantity) for weight, quantity in sizes if 2 * weight > capacity]
    most_taken = taken = capacity * sum(quantity for _, quantity in large)
    for weight, quantity in sizes[len(large) :]:
        while large and large[-1][0] + weight <= capacity:
            large_weight, count = large.pop()
            taken -= (capacity - large_weight) * count
        taken += weight * quantity
        most_taken = max(most_taken, taken)
    return _ceiling(most_taken, capacity)


def first_bound(bars: Bars, incumbent: Bounds) -> None:
    """Report a bound by material and by the number of stocks, or that the order plainly cannot be cut."""
    longest = max((stock.capacity for stock in bars.stocks), default=0)
    for weight, group in zip(bars.weights, bars.members, strict=True):
        for member in group:
            if member.least and member.shortage is None and weight > longest:
                return incumbent.exhaust(f"Item {brief(member.id)} fits no stock that is available.")

    need = sum(weight * quantity for weight, quantity in zip(bars.weights, bars.required, strict=True))
    stocks = [stock for k, stock in enumerate(bars.stocks) if k == stock.copies[0]]
    supply = [(stock.capacity, stock.price, stock.available) for stock in stocks]
    if need > sum(capacity * available for capacity, _, available in supply):
        return incumbent.exhaust(_too_short(bars, need))

    count = max(bars.min_stocks, fewest_stocks(bars, bars.required))
    by_count = cheapest_cover(count, [(1, stock.price, stock.available) for stock in stocks])
    if by_count is None or count > min(bars.max_stocks, sum(bars.most)):
        return incumbent.exhaust(f"The order needs at least {count} stocks, which its limits do not allow.")

    by_material = bars.shortage.cover(need, supply, bars.weights, lambda size: bars.weights[size] <= longest)
    bound = max(by_count, by_material)
    if bars.by_trim:
        most_used = sum(length * quantity for length, quantity in zip(bars.lengths, bars.most, strict=True))
        bound = max(Fraction(0), bound - most_used)
    incumbent.raise_bound(bars.offset + math.ceil((bound - bars.offset) / bars.step) * bars.step)


def _too_short(bars: Bars, need: int) -> str:
    """Return the message for an order whose pieces weigh `need`, which is more than all its stock holds."""
    stocks = [stock for stock in bars.order.stocks if stock.material in ("", *bars.sizes_of)]
    usable = [max(0, cutting_end(bars.order, stock) - usable_span(stock)[0] + bars.kerf) for stock in stocks]
    on_hand = sum(length * (stock.available or 0) for length, stock in zip(usable, stocks, strict=True))
    missing = need * bars.granularity - on_hand
    amount = f" by at least {show(missing)} {bars.order.unit}".rstrip() if missing > 0 else ""
    return f"The available stock is too short in total{amount}."
