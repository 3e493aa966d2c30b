"""Shortage costs so high that as much is cut as the stock allows."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ._errors import OrderError
from ._exact import MICRO
from ._fields import MAX_PRICE, brief
from ._order import MAX_NOTES, Order, misfits, parse_order, sides_of, stock_cost

_STOCKS = 10
"""The smallest piece is worth at least so many of the dearest stock. More would only blur the value's other digits."""
_NAMED = 8
"""Items in one note."""


def parse_partial(data: Mapping[str, Any]) -> Order:
    """Return an order from its JSON form, in which every item may stay uncut. Raises `OrderError`.

    Each item without a `shortage_cost` gets one in proportion to its length or area. One that fits no stock is named
    in a note, and gets 0: no price could have it cut, and a high one would only blur the value and the gap.
    """
    if (objective := data.get("objective")) in ("trim", "setups", "value"):
        raise OrderError(f"needs the `cost` objective, not `{objective}`", "partial")
    if not isinstance(entries := data.get("items"), list):
        return parse_order(data)
    # The prices follow from the parsed sizes, so the order is parsed with 0 in their place.
    unpriced = [isinstance(entry, Mapping) and entry.get("shortage_cost") is None for entry in entries]
    entries = [{**one, "shortage_cost": 0} if lacks else one for one, lacks in zip(entries, unpriced, strict=True)]
    order = parse_order({**data, "items": entries})
    uncuttable = misfits(order)
    prices = _prices(order, set(uncuttable))
    items = [
        item.model_copy(update={"shortage_cost": prices.get(item.id, 0.0)}) if lacks else item
        for item, lacks in zip(order.items, unpriced, strict=True)
    ]
    notes = (*order.notes, _note_on(uncuttable))[:MAX_NOTES] if uncuttable else order.notes
    return order.model_copy(update={"items": tuple(items), "notes": notes})


def _prices(order: Order, uncuttable: set[str]) -> dict[str, float]:
    """Return the shortage costs by item id, at a rate that is a power of ten."""
    sizes = {one.id: Fraction(math.prod(sides_of(one)), MICRO**2) for one in order.items if one.id not in uncuttable}
    dearest = Fraction(max(stock_cost(order, stock) for stock in order.stocks) or MICRO, MICRO)
    rate = Fraction(10) ** math.ceil(math.log10(_STOCKS * dearest / min(sizes.values(), default=1)))
    return {name: float(min(MAX_PRICE, round(size * rate * MICRO) / MICRO)) for name, size in sizes.items()}


def _note_on(uncuttable: list[str]) -> str:
    rest = len(uncuttable) - _NAMED
    names = ", ".join(map(brief, uncuttable[:_NAMED])) + (f" and {rest:,} more" if rest > 0 else "")
    return f"{names} cannot be cut from any stock, for the size, the material or a rule of the machine"
