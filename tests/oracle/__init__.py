"""Answers to compare cutcore with. Orders and plans are JSON dicts, and nothing here imports cutcore.

`optimum` enumerates where that is affordable, and otherwise hands every pattern to an integer program.
Both return a `Fraction`, or None for an order that cannot be cut. Orders with rules on runs or a cap on stacks are
only enumerated, so they must be small.
"""

from .checker import check_plan, check_result, needless_surplus
from .enumeration import TooLarge, enumerated_optimum, most_kept
from .generators import FAMILIES, random_order
from .lines import CAPPED_FAMILIES, RUN_FAMILIES
from .permutations import best_running_order
from .program import programmed_optimum
from .run_table import tabled_best
from .sequences import searched_best
from .terms import Fault, ties_materials, weighs_runs

__all__ = [
    "CAPPED_FAMILIES",
    "FAMILIES",
    "RUN_FAMILIES",
    "Fault",
    "TooLarge",
    "best_running_order",
    "by_material",
    "check_plan",
    "check_result",
    "enumerated_optimum",
    "fewest_cycles",
    "most_kept",
    "needless_surplus",
    "optimum",
    "programmed_optimum",
    "random_order",
    "searched_best",
    "tabled_best",
    "ties_materials",
]


def _best_of_runs(order):
    return searched_best(order) if "max_open" in order else tabled_best(order)


def fewest_cycles(order):
    """Return the fewest cycles among the plans of the best value, or None if there is no plan."""
    return _best_of_runs(order).cycles


def optimum(order):
    if "max_open" in order or weighs_runs(order):
        return _best_of_runs(order).value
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
