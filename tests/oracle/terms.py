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


def machine_of(stock):
    return stock.get("machine", "")


def stack_of(item):
    """Return the name of an item's stack, or None for a filler, which opens none."""
    if not item["quantity"]:
        return None
    return item.get("material"), *(("label", item["stack"]) if item.get("stack") else ("item", item["id"]))


def started_stacks(order):
    """Return the stacks that stand open before the plan, each with the highest priority of its items."""
    started = {stack_of(item) for item in order["items"] if item["id"] in order.get("started", ())} - {None}
    return {
        stack: max(item.get("priority", 0) for item in order["items"] if stack_of(item) == stack) for stack in started
    }


def allows_run(stock, length):
    return length >= stock.get("min_run", 1) and length % stock.get("run_multiple", 1) == 0


def cycles_of(stock, length):
    return len(range(0, length, stock.get("book", 1)))


def weighs_runs(order):
    """Tell whether a rule, a price or the number of cycles depends on how long the runs are."""
    fields = [stock.get(field, 1) for stock in order["stocks"] for field in ("book", "min_run", "run_multiple")]
    return bool(order.get("cycle_cost")) or any(field > 1 for field in fields)


def pieces_of(pattern):
    return [piece for row in pattern.get("strips", [pattern]) for piece in row["pieces"]]


class Fault(AssertionError):
    """A plan or result is wrong."""


def need(condition, complaint):
    if not condition:
        raise Fault(complaint)
