"""The stock on hand once a plan is cut."""

import math
from fractions import Fraction
from itertools import count
from typing import overload

from ._errors import OrderError, PlanError
from ._exact import MICRO, micro
from ._fields import MAX_NUMBER, brief, number
from ._order import LinearOrder, LinearStock, Order, SheetOrder, SheetStock, sides_of, stock_cost
from ._plan import PlanLike, parse_plan
from ._verify import Verifier, offcuts_of

_OFFCUT = "offcut-"


def _discount(discount: float) -> Fraction:
    try:
        return Fraction(micro(number(discount, 1)), MICRO)
    except ValueError as error:
        raise OrderError(f"is a share from 0 to 1, such as 0.25; it {error}", "discount") from None


@overload
def restock(order: LinearOrder, plan: PlanLike, *, discount: float = 0) -> tuple[LinearStock, ...]: ...
@overload
def restock(order: SheetOrder, plan: PlanLike, *, discount: float = 0) -> tuple[SheetStock, ...]: ...
def restock(order: Order, plan: PlanLike, *, discount: float = 0) -> tuple[LinearStock | SheetStock, ...]:
    """The stocks after `plan`, or a part of it, is cut. They can be the next order's.

    `available` is lowered. Each offcut is a new stock without trim, at its share of the cost less `discount`: at 0.25
    it is a quarter cheaper than new stock, and so is used first. Offcuts that were already used up are left out.
    Raises `PlanError` if a pattern does not belong to the order, or more stock is cut than there is.
    """
    factor, tally = 1 - _discount(discount), Verifier(order).tally(parse_plan(plan).patterns)
    offcuts, sources = offcuts_of(tally), {stock.id: stock for stock in order.stocks}
    stocks: list[LinearStock | SheetStock] = []
    for stock in order.stocks:
        left = None if stock.available is None else stock.available - tally.used[stock.id]
        if left is not None and left < 0:
            raise PlanError(
                f"{tally.used[stock.id]} of stock {brief(stock.id)} are cut, but {stock.available} are available"
            )
        if stock.available != 0 or not stock.id.startswith(_OFFCUT) or not (stocks or tally.used):
            stocks.append(stock.model_copy(update={"available": left, "cost": stock_cost(order, stock) / MICRO}))
    names = (name for k in count(1) if (name := f"{_OFFCUT}{k}") not in sources)
    for offcut, name in zip(offcuts, names, strict=False):
        source = sources[offcut.stock]
        share = Fraction(micro(offcut.length) * micro(offcut.width or 1), math.prod(sides_of(source)))
        cost = round(stock_cost(order, source) * share * factor) / MICRO
        sides = {"length": offcut.length} | ({"width": offcut.width} if offcut.width else {})
        fields = {"id": name, "material": offcut.material, "available": min(offcut.count, MAX_NUMBER), "trim": 0}
        stocks.append(type(source).model_validate({**fields, **sides, "cost": cost}))
    return tuple(stocks)
