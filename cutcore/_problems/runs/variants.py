"""Variants of an order in which the lengths of its runs matter less, or not at all."""

from typing import TypeVar

from ..._entries import RUN_FIELDS
from ..._order import Order, has_idle_books

_O = TypeVar("_O", bound=Order)


def without_idle_books(order: _O) -> _O:
    """Return an order with the same plans and values. Unless cycles have a price, it has no books."""
    return _with_stocks(order, {"book": 1}) if has_idle_books(order) else order


def without_runs(order: _O) -> _O:
    """Return the plain order, which allows runs of any length and has no price on cycles."""
    return _with_stocks(order, dict.fromkeys(RUN_FIELDS, 1), cycle_cost=0)


def _with_stocks(order: _O, on_stocks: dict[str, int], **on_order: int) -> _O:
    stocks = tuple(stock.model_copy(update=on_stocks) for stock in order.stocks)
    return order.model_copy(update={"stocks": stocks, **on_order})  # type: ignore[return-value]
