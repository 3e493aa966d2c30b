"""Answers to compare cutcore with. Orders and plans are JSON dicts, and nothing here imports cutcore.

`optimum` enumerates where that is affordable, and otherwise hands every pattern to an integer program.
Both return a `Fraction`, or None for an order that cannot be cut.
"""

from .checker import Fault, check_plan, check_result, needless_surplus
from .enumeration import TooLarge, enumerated_optimum, most_kept
from .generators import FAMILIES, random_order
from .program import programmed_optimum
from .terms import ties_materials

__all__ = [
    "FAMILIES",
    "Fault",
    "TooLarge",
    "by_material",
    "check_plan",
    "check_result",
    "enumerated_optimum",
    "most_kept",
    "needless_surplus",
    "optimum",
    "programmed_optimum",
    "random_order",
    "ties_materials",
]


def optimum(order):
    parts = by_material(order)
    if (len(parts) != 1 or parts[0] != order) and not (len(parts) > 1 and ties_materials(order)):
        optima = [optimum(part) for part in parts]
        return None if None in optima else sum(optima)
    try:
        return enumerated_optimum(order)
    except TooLarge:
        return programmed_optimum(order)


def by_material(order):
    """An order for each material, in which the stock of the others has run out."""
    parts = []
    for material in dict.fromkeys(item.get("material") for item in order["items"]):
        stocks = [s if s.get("material") in (None, material) else {**s, "available": 0} for s in order["stocks"]]
        parts.append({**order, "stocks": stocks, "items": [i for i in order["items"] if i.get("material") == material]})
    return parts
