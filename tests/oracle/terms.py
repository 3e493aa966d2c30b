"""An order's numbers and defaults, as fractions."""

from fractions import Fraction
from functools import lru_cache


@lru_cache(maxsize=1 << 16)
def exact(number):
    return round(Fraction(str(number)), 6)


def millionths(entry, field):
    return int(exact(entry.get(field, 0)) * 10**6)


def extent(entry):
    """A bar's length or a rectangle's area."""
    return exact(entry["length"]) * exact(entry.get("width", 1))


def cost_of(order, stock):
    if "cost" in stock:
        return exact(stock["cost"])
    return Fraction(1) if len(order["stocks"]) == 1 else round(extent(stock), 6)


def value_of(item):
    return exact(item["value"]) if "value" in item else round(extent(item), 6)


def upper(item):
    return item.get("max_quantity", item["quantity"])


def objective_of(order):
    return order.get("objective", "cost")


def span_of(stock, side):
    """Where the trims let pieces begin and end along this side."""
    prefix = "trim_" if side == "length" else "trim_width_"
    start, end = (exact(stock.get(prefix + edge, stock.get("trim", 0))) for edge in ("start", "end"))
    return start, exact(stock[side]) - end


def ties_materials(order):
    shared = any("available" in stock and "material" not in stock for stock in order["stocks"])
    return order["kind"] == "linear" and (shared or "min_stocks" in order or "max_stocks" in order)
