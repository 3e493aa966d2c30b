"""Shortage costs so high that as much is cut as the stock allows."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ._errors import OrderError
from ._exact import MICRO
from ._fields import MAX_PRICE
from ._order import Order, parse_order, sides_of, stock_cost

_STOCKS = 10
"""The smallest piece is worth at least so many of the dearest stock. More would only blur the value's other digits."""


def parse_partial(data: Mapping[str, Any]) -> Order:
    """An order from its JSON form, in which every item may stay uncut, and so need not fit any stock.

    Each item without a `shortage_cost` gets one in proportion to its length or area. Raises `OrderError`.
    """
    if (objective := data.get("objective")) in ("trim", "setups", "value"):
        raise OrderError(f"needs the `cost` objective, not `{objective}`", "partial")
    if not isinstance(entries := data.get("items"), list):
        return parse_order(data)
    # The prices follow from the parsed sizes, so the order is parsed with a price of 0 in their place.
    unpriced = [isinstance(entry, Mapping) and entry.get("shortage_cost") is None for entry in entries]
    entries = [
        {**entry, "shortage_cost": 0} if lacks else entry for entry, lacks in zip(entries, unpriced, strict=True)
    ]
    order = parse_order({**data, "items": entries})
    items = [
        item.model_copy(update={"shortage_cost": None}) if lacks else item
        for item, lacks in zip(order.items, unpriced, strict=True)
    ]
    return allow_shortage(order.model_copy(update={"items": tuple(items)}))


def allow_shortage(order: Order) -> Order:
    """Each item without a `shortage_cost` gets one in proportion to its length or area."""
    if order.objective != "cost":
        raise OrderError(f"needs the `cost` objective, not `{order.objective}`", "partial")
    sizes = [Fraction(math.prod(sides_of(item)), MICRO**2) for item in order.items]
    dearest = Fraction(max(stock_cost(order, stock) for stock in order.stocks) or MICRO, MICRO)
    rate = Fraction(10) ** math.ceil(math.log10(_STOCKS * dearest / min(sizes, default=1)))
    prices = [min(MAX_PRICE, round(size * rate * MICRO) / MICRO) for size in sizes]
    items = [
        item if item.shortage_cost is not None else item.model_copy(update={"shortage_cost": float(price)})
        for item, price in zip(order.items, prices, strict=True)
    ]
    return order.model_copy(update={"items": tuple(items)})
