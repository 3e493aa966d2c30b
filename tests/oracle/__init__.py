"""Answers to compare cutcore with. Orders and plans are JSON dicts, and nothing here imports cutcore.

`optimum` enumerates where that is affordable, and otherwise hands every pattern to an integer program.
Both return a `Fraction`, or None for an order that cannot be cut.
"""

from .checker import Fault, check_plan, check_result, needless_surplus
from .enumeration import TooLarge, enumerated_optimum
from .generators import FAMILIES, random_order
from .program import programmed_optimum

__all__ = [
    "FAMILIES",
    "Fault",
    "TooLarge",
    "check_plan",
    "check_result",
    "enumerated_optimum",
    "needless_surplus",
    "optimum",
    "programmed_optimum",
    "random_order",
]


def optimum(order):
    try:
        return enumerated_optimum(order)
    except TooLarge:
        return programmed_optimum(order)
