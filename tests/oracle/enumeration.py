"""The optimum by enumeration: a table with a cell for every combination of pieces cut so far."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .patterns import bar_patterns, first_cuts, room_of, sizes_of, strip_patterns
from .terms import cost_of, exact, millionths, objective_of, value_of

_NEVER = 2**61
_MOST_CELLS = 3_000_000


class TooLarge(Exception):
    """The table would be too large."""


class Choices(NamedTuple):
    """An order as a choice among patterns: bounds on each row, and per stock its (counts, price) pairs."""

    low: list
    high: list
    patterns: list


def _table(limits):
    if math.prod(n + 1 for n in limits) > _MOST_CELLS:
        raise TooLarge
    table = np.full([n + 1 for n in limits], _NEVER, np.int64)
    table.flat[0] = 0
    return table


def _offer(table, counts, price, setup=0):
    """Let every cell be reached by cutting one more pattern, any number of times."""
    runs = min((side - 1) // n for side, n in zip(table.shape, counts, strict=True) if n)
    for run in range(1, runs + 1):
        source = tuple(slice(side - run * n) for side, n in zip(table.shape, counts, strict=True))
        target = table[tuple(slice(run * n, None) for n in counts)]
        np.minimum(target, table[source] + (run * price + setup), out=target)


def sheet_patterns(order, stock):
    """Every count vector that one sheet can yield, the empty one included."""
    kerf = millionths(order, "kerf")
    area = room_of(order, stock, "length") * room_of(order, stock, "width")
    limits = [
        min(i["quantity"], area // ((millionths(i, "length") + kerf) * (millionths(i, "width") + kerf)))
        for i in order["items"]
    ]
    fits = False
    for along, across in first_cuts(order):
        widths = _table(limits)
        for counts, width in strip_patterns(order, stock, along, across).items():
            _offer(widths, counts, width)
        fits = fits | (widths <= room_of(order, stock, across))
    return [tuple(counts) for counts in np.argwhere(fits).tolist()]


def choices_of(order):
    """For every objective but `value`. The price is the trim loss under `trim`, else the cost."""
    if order["kind"] == "sheets":
        quantities = [item["quantity"] for item in order["items"]]
        patterns = [
            [(counts, cost_of(order, stock)) for counts in sheet_patterns(order, stock) if any(counts)]
            for stock in order["stocks"]
        ]
        return Choices(quantities, quantities, patterns)
    sizes = sizes_of(order)

    def price(stock, counts):
        if objective_of(order) != "trim":
            return cost_of(order, stock)
        pieces = sum(n * exact(size.length) for n, size in zip(counts, sizes, strict=True) if n)
        return exact(stock["length"]) - pieces

    patterns = [[(c, price(stock, c)) for c in bar_patterns(order, stock, sizes)] for stock in order["stocks"]]
    return Choices([size.low for size in sizes], [size.high for size in sizes], patterns)


def price_unit(patterns):
    """The largest fraction of which every price is a multiple."""
    return Fraction(math.gcd(*(int(price * 10**6) for each in patterns for _, price in each)) or 1, 10**6)


def enumerated_optimum(order):
    if objective_of(order) == "value":
        values = [value_of(item) for item in order["items"]]
        scaled = [int(value * 10**6) for value in values]
        (stock,) = order["stocks"]
        layouts = sheet_patterns(order, stock) if stock.get("available", 1) else []
        worths = (sum(n * v for n, v in zip(counts, scaled, strict=True)) for counts in layouts)
        return Fraction(max(worths, default=0), 10**6)

    low, high, patterns = choices_of(order)
    pieces, unit = sum(high), price_unit(patterns)
    counted = "min_stocks" in order or "max_stocks" in order
    limits = [*high, min(pieces, order.get("max_stocks", pieces)) if counted else 0]

    # Under `setups` a cell holds cost * weight + setups, which orders plans by cost first.
    setup = int(objective_of(order) == "setups")
    weight = 1 if not setup else 0 if "max_stocks" in order else pieces + 1
    if any(price / unit * weight * pieces >= _NEVER // 2 for each in patterns for _, price in each):
        raise TooLarge

    table = _table(limits)
    for stock, each in zip(order["stocks"], patterns, strict=True):
        scarce = stock.get("available", pieces) < pieces
        by_use = _table([stock["available"] if scarce else 0, *limits])
        by_use[0] = table
        for counts, price in each:
            _offer(by_use, (int(scarce), *counts, int(counted)), int(price / unit) * weight, setup)
        table = by_use.min(axis=0)

    best = int(table[tuple(slice(n, None) for n in [*low, order.get("min_stocks", 0)])].min(initial=_NEVER))
    if best >= _NEVER:
        return None
    return Fraction(best % (pieces + 1)) if setup else best * unit
