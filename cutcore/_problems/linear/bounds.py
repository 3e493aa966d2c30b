"""Bounds that need no LP."""

import math

from ..._exact import show
from ..._fields import brief
from ..._order import usable
from ..._search.incumbent import Bounds
from ..supply import cheapest_cover
from .model import Bars


def fewest_stocks(bars: Bars, quantities: list[int]) -> int:
    """A bound on the stocks for these quantities: by material, by knives, and by pieces that exclude others."""
    room = max((stock.capacity for stock in bars.stocks), default=1)
    sizes = list(zip(bars.weights, quantities, strict=True))
    bound = max(-(-sum(w * n for w, n in sizes) // room), -(-sum(quantities) // bars.max_pieces))
    pieces, bound = 0, max(bound, -(-sum(map(bool, quantities)) // bars.max_sizes))
    for weight, quantity in sizes:  # no stock holds more of the pieces so far than of this size alone
        pieces += quantity
        bound = max(bound, -(-pieces // max(1, room // weight)))
    # Martello and Toth's L2: a large piece that leaves less than some small size wastes that room for them.
    large = [(weight, quantity) for weight, quantity in sizes if 2 * weight > room]
    filled = room * sum(quantity for _, quantity in large)
    bound = max(bound, filled // room)
    for weight, quantity in sizes[len(large) :]:
        while large and large[-1][0] + weight <= room:
            other, count = large.pop()
            filled -= (room - other) * count
        filled += weight * quantity
        bound = max(bound, -(-filled // room))
    return bound


def first_bound(bars: Bars, incumbent: Bounds) -> None:
    """Report a bound by material and by the number of stocks, or plain infeasibility."""
    longest = max((stock.capacity for stock in bars.stocks), default=0)
    for weight, group in zip(bars.weights, bars.members, strict=True):
        for member in group:
            if member.least and member.shortage is None and weight > longest:
                return incumbent.exhaust(f"Item {brief(member.id)} fits no stock that is available.")
    need = sum(weight * n for weight, n in zip(bars.weights, bars.required, strict=True))
    supply = [(stock.capacity, stock.price, stock.available) for stock in bars.stocks]
    if need > sum(room * n for room, _, n in supply):
        own = [stock for stock in bars.order.stocks if stock.material in ("", bars.material)]
        short = need * bars.granularity - sum((usable(s.length, s.trim) + bars.kerf) * (s.available or 0) for s in own)
        by = f" by at least {show(short)} {bars.order.unit}".rstrip() if short > 0 else ""
        return incumbent.exhaust(f"The available stock is too short in total{by}.")
    count = max(bars.min_stocks, fewest_stocks(bars, bars.required))
    by_count = cheapest_cover(count, [(1, s.price, s.available) for s in bars.stocks])
    if by_count is None or count > min(bars.max_stocks, sum(bars.most)):
        return incumbent.exhaust(f"The order needs at least {count} stocks, which its limits do not allow.")
    bound = max(by_count, bars.shortage.cover(need, supply, bars.weights, lambda size: bars.weights[size] <= longest))
    if bars.by_trim:
        bound = max(bound * 0, bound - sum(a * n for a, n in zip(bars.lengths, bars.most, strict=True)))
    incumbent.raise_bound(bars.offset + math.ceil((bound - bars.offset) / bars.step) * bars.step)
