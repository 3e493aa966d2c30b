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
