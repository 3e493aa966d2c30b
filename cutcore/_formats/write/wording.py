"""Numbers as every output shows them, with what they count and in which unit."""

from fractions import Fraction

from ..._events import Objective
from ..._exact import MICRO, area, micro, show
from ..._order import LinearStock, Order, SheetItem, SheetStock, stock_cost
from ..labels import printable

INCH_NAMES = ("in", "inch", "inches", '"')
_FINEST_FRACTION = 64
"""Inches are shown as fractions down to this denominator."""
_LARGER_AREAS = {"mm": ("m", 10**6), "cm": ("m", 10**4), "in": ("ft", 144)}
"""The unit that large areas are shown in, and how many of the order's make one."""
COUNTS = ("stocks", "sheets", "setups")
"""The measures that are numbers of things."""
_EXTENTS = ("stock length", "sheet area", "piece area", "trim loss")
"""The measures that are lengths or, for sheets, areas."""


def figure(number: float) -> str:
    """A value or bound, in full."""
    return f"{number:,.6f}".rstrip("0").rstrip(".") if abs(number) < 1e9 else f"{number:,.0f}"


def percent(share: float) -> str:
    return "<0.01%" if 0 < share < 5e-5 else f"{share:.2%}" if 0 < share < 0.01 else f"{share:.1%}"


def plural(count: float, noun: str) -> str:
    return f"{figure(count)} {noun}{'s' * (count != 1)}"


def size_text(millionths: int, unit: str) -> str:
    """Return a size as a tape shows it, without its unit: inches in fractions where those are exact."""
    whole, part = divmod(millionths, MICRO)
    if part and part % (MICRO // _FINEST_FRACTION) == 0 and unit.lower() in INCH_NAMES:
        return f"{whole or ''} {Fraction(part, MICRO)}".strip()
    return show(millionths)


def sides_text(length: int, width: int, unit: str, *, with_unit: bool = True) -> str:
    """Return a length, or with a width other than 0 a rectangle. Both are in millionths."""
    text = f"{size_text(length, unit)} x {size_text(width, unit)}" if width else size_text(length, unit)
    return f"{text} {printable(unit)}".strip() if with_unit else text


def extent(order: Order, amount: float) -> str:
    """Return a length or, for sheets, an area, with its unit. A large area is in square metres or feet."""
    larger, ratio = _LARGER_AREAS.get(order.unit, ("", 0))
    if order.kind == "sheets" and larger and amount >= ratio:
        return f"{figure(round(amount / ratio, 2))} sq {larger}"
    return f"{figure(amount)} {extent_unit(order)}".strip()


def extent_unit(order: Order) -> str:
    unit = printable(order.unit)
    return f"sq {unit}" if order.kind == "sheets" and unit else unit


def allows_shortage(order: Order) -> bool:
    return any(item.shortage_cost is not None for item in order.items)


def cost_name(order: Order) -> str:
    """Return what the cost of the stock counts: `stocks`, `sheets`, `stock length`, `sheet area`, or `cost` for money.

    A rack states the default costs in writing, and they are still lengths or areas then.
    """
    sheets = order.kind == "sheets"
    if len(order.stocks) == 1:
        return "cost" if order.stocks[0].cost is not None else "sheets" if sheets else "stocks"
    if all(stock_cost(order, stock) == _size_of(stock) for stock in order.stocks):
        return "sheet area" if sheets else "stock length"
    return "cost"


def _size_of(stock: LinearStock | SheetStock) -> int:
    return area(stock.length, stock.width) if isinstance(stock, SheetStock) else micro(stock.length)


def measure_name(order: Order, objective: Objective) -> str:
    """Return what an objective's value counts, such as `stocks`, `stock length`, `trim loss` or `cost with setups`."""
    if objective == "value":
        by_area = all(isinstance(item, SheetItem) and item.value is None for item in order.items)
        return "piece area" if by_area else "value"
    if objective == "setups":
        return "setups"
    priced = ["setups"] * bool(getattr(order, "setup_cost", 0)) + ["cycles"] * bool(order.cycle_cost)
    priced += ["shortages"] * allows_shortage(order)
    if priced:
        extras = " and ".join(filter(None, [", ".join(priced[:-1]), priced[-1]]))
        return f"{'trim loss' if objective == 'trim' else 'cost'} with {extras}"
    return "trim loss" if objective == "trim" else cost_name(order)


def unit_of(order: Order, objective: Objective) -> str:
    """What stands after an objective's value. Costs and values are in the user's own currency."""
    name = measure_name(order, objective)
    return extent_unit(order) if name.startswith(_EXTENTS) else name if name in COUNTS else ""


def amount(order: Order, name: str, number: float) -> str:
    """Return a number of the measure `name` with its unit, if it has one: `3 sheets`, `27,000 mm`, `1,276`."""
    if name in COUNTS:
        return plural(number, name.removesuffix("s"))
    return extent(order, number) if name.startswith(_EXTENTS) else figure(number)


def named_amount(order: Order, name: str, number: float) -> str:
    """Return the amount with its meaning: `3 sheets`, `stock length 27,000 mm`, `cost 1,276`."""
    return amount(order, name, number) if name in COUNTS else f"{name} {amount(order, name, number)}"
