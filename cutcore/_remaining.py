"""What is left of an order once some patterns are cut."""

from typing import TypeVar, cast

from ._errors import PlanError
from ._fields import brief
from ._order import LinearOrder, Order, most, parse_order, with_notes
from ._plan import PlanLike, parse_plan
from ._verify import Verifier

_O = TypeVar("_O", bound=Order)


def remaining(order: _O, cut: PlanLike) -> _O:
    """The order less the patterns already cut, stock on hand included.

    Finished items are left out; one that has reached `quantity` but not `max_quantity` stays with
    a quantity of 0. Used-up stocks stay with `available` 0, so that default costs keep their meaning.
    Raises `PlanError` if a pattern does not belong to the order, or more is cut than it allows.
    """
    made, used, *_ = Verifier(order).tally(parse_plan(cut).patterns)
    data = with_notes(order)

    def less(limit: int, count: int, what: str) -> int:
        if count > limit:
            raise PlanError(f"{count} {what} are cut, but the order allows {limit}")
        return limit - count

    items = []
    for item, entry in zip(order.items, data["items"], strict=True):
        if left := less(most(item), made[item.id], f"of {brief(item.id)}"):
            tolerance = {"max_quantity": left} if "max_quantity" in entry else {}
            items.append({**entry, "quantity": max(0, item.quantity - made[item.id]), **tolerance})
    for stock, entry in zip(order.stocks, data["stocks"], strict=True):
        if stock.available is not None:
            entry["available"] = less(stock.available, used[stock.id], f"of stock {brief(stock.id)}")
    if isinstance(order, LinearOrder):
        if order.min_stocks is not None:
            data["min_stocks"] = max(0, order.min_stocks - used.total())
        if order.max_stocks is not None:
            data["max_stocks"] = less(order.max_stocks, used.total(), "stocks")
    return cast(_O, parse_order({**data, "items": items}))
