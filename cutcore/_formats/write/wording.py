"""Numbers as every output shows them."""

from ..._events import Objective
from ..._order import Order


def figure(number: float) -> str:
    """A value or bound, in full."""
    return f"{number:,.6f}".rstrip("0").rstrip(".") if abs(number) < 1e9 else f"{number:,.0f}"


def percent(share: float) -> str:
    return "<0.01%" if 0 < share < 5e-5 else f"{share:.2%}" if 0 < share < 0.01 else f"{share:.1%}"


def plural(count: float, noun: str) -> str:
    return f"{figure(count)} {noun}{'s' * (count != 1)}"


def counts_stocks(order: Order) -> bool:
    """Whether the cost of the stock is simply their number."""
    return len(order.stocks) == 1 and order.stocks[0].cost is None


def measure_name(order: Order, objective: Objective) -> str:
    """What an objective's value counts: `stocks`, `sheets`, `cost`, `trim loss`, `setups` or `value`, and the like."""
    if getattr(order, "setup_cost", 0):
        return "trim loss with setups" if objective == "trim" else "cost with setups"
    if objective == "cost" and counts_stocks(order) and all(item.shortage_cost is None for item in order.items):
        return "sheets" if order.kind == "sheets" else "stocks"
    return "trim loss" if objective == "trim" else objective


def unit_of(order: Order, objective: Objective) -> str:
    """What stands after an objective's value. Costs and values are in the user's own currency."""
    name = measure_name(order, objective)
    return order.unit if objective == "trim" else name if name in ("stocks", "sheets", "setups") else ""
