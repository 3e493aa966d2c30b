"""The stock on hand once a plan is cut."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import overload

from ._entries import is_barcode_tag
from ._errors import OrderError, PlanError
from ._exact import MICRO, micro
from ._fields import MAX_NUMBER, brief, number
from ._order import LinearOrder, LinearStock, Order, SheetOrder, SheetStock, sides_of, stock_cost
from ._plan import Offcut, PlanLike, parse_plan
from ._verify import Verifier, offcuts_of

Stock = LinearStock | SheetStock
_OF_THE_MACHINE = {"machine", "max_pieces", "book"}
"""The fields that an offcut takes from its stock. The trims and `min_used` went with the stock's own size. With a
least run or a multiple, a single offcut could never be cut."""
HELD_BACK = "available when switched on"
"""The tag with the true number of a stock that its rack switches off, and of which the order therefore has none."""
NO_LIMIT = "unlimited"
"""That tag's text for a stock without a limit."""
_OFFCUT_ID = re.compile(r"offcut-([0-9]{1,100})(?![0-9])", re.IGNORECASE)


@overload
def restock(order: LinearOrder, plan: PlanLike, *, discount: float = 0) -> tuple[LinearStock, ...]: ...
@overload
def restock(order: SheetOrder, plan: PlanLike, *, discount: float = 0) -> tuple[SheetStock, ...]: ...
def restock(order: Order, plan: PlanLike, *, discount: float = 0) -> tuple[Stock, ...]:
    """The stocks after `plan`, or a part of it, is cut. They can be the next order's.

    `available` is lowered. Each offcut is a new stock without trim, at its share of the cost less `discount`: at 0.25
    it is a quarter cheaper than new stock, and so is used first. It has the `machine`, the `max_pieces`, the `book`
    and the tags of its stock, except a barcode. It has no rules for its runs.
    Offcuts that were already used up are left out, but the highest `offcut-N` stays, so that no id is given twice.
    Raises `PlanError` if a pattern does not belong to the order, or more stock is cut than there is.
    """
    factor, tally = 1 - _discount(discount), Verifier(order).tally(parse_plan(plan).patterns)
    new = offcut_stocks(order, offcuts_of(tally), factor)
    highest = _highest_number([*order.stocks, *new])
    stocks: list[Stock] = []
    for stock in order.stocks:
        left = None if stock.available is None else stock.available - tally.used[stock.id]
        if left is not None and left < 0:
            raise PlanError(
                f"{tally.used[stock.id]} of stock {brief(stock.id)} are cut, but {stock.available} are available"
            )
        if stock.available != 0 or HELD_BACK in stock.tags or offcut_number(stock.id) in (None, highest):
            stocks.append(stock.model_copy(update={"available": left, "cost": stock_cost(order, stock) / MICRO}))
    return (*stocks, *new)


def offcut_stocks(order: Order, offcuts: Iterable[Offcut], price_factor: Fraction = Fraction(1)) -> list[Stock]:
    """Return the stock that each of a plan's offcuts becomes.

    Their ids go on from the highest among the order's stocks.
    """
    sources, stocks = {stock.id: stock for stock in order.stocks}, list[Stock]()
    for serial, offcut in enumerate(offcuts, _highest_number(order.stocks) + 1):
        source = sources[offcut.stock]
        share = Fraction(micro(offcut.length) * micro(offcut.width or 1), math.prod(sides_of(source)))
        fields = {
            "id": f"offcut-{serial}",
            "material": offcut.material,
            "length": offcut.length,
            **({"width": offcut.width} if offcut.width else {}),
            "available": min(offcut.count, MAX_NUMBER),
            "trim": 0,
            **source.model_dump(include=_OF_THE_MACHINE),
            "cost": round(stock_cost(order, source) * share * price_factor) / MICRO,
            "tags": {name: text for name, text in source.tags.items() if not is_barcode_tag(name)},
        }
        stocks.append(type(source).model_validate(fields))
    return stocks


def offcut_number(stock_id: str) -> int | None:
    """Return the N of an id that begins `offcut-N`."""
    found = _OFFCUT_ID.match(stock_id)
    return int(found[1]) if found else None


def _highest_number(stocks: Iterable[Stock]) -> int:
    return max(offcut_number(stock.id) or 0 for stock in stocks)


def _discount(discount: float) -> Fraction:
    try:
        return Fraction(micro(number(discount, 1)), MICRO)
    except ValueError as error:
        raise OrderError(f"is a share from 0 to 1, such as 0.25; it {error}", "discount") from None
