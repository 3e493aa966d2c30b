"""The optimum by enumeration: a table with a cell for every combination of pieces cut so far."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .patterns import bar_patterns, first_cuts, room_of, sizes_of, strip_patterns
from .terms import cost_of, exact, millionths, objective_of, value_of

_NEVER = 2**61
MOST_CELLS = 3_000_000


class TooLarge(Exception):
    """The table would be too large."""


class Choices(NamedTuple):
    """An order as a choice among patterns: bounds on each row, and per stock its (counts, price) pairs."""

    low: list
    high: list
    patterns: list
    spared: list
    """(row, pieces, price) for what may stay uncut."""


def _table(limits):
    if math.prod(n + 1 for n in limits) > MOST_CELLS:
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


def _spared(groups):
    optional = [(row, item) for row, group in enumerate(groups) for item in group if "shortage_cost" in item]
    return [(row, item["quantity"], exact(item["shortage_cost"])) for row, item in optional]


def choices_of(order):
    """For every objective but `value`. The price is the trim loss under `trim`, else the cost."""
    if order["kind"] == "sheets":
        quantities = [item["quantity"] for item in order["items"]]
        patterns = [
            [(counts, cost_of(order, stock)) for counts in sheet_patterns(order, stock) if any(counts)]
            for stock in order["stocks"]
        ]
        return Choices(quantities, quantities, patterns, _spared([[item] for item in order["items"]]))
    sizes = sizes_of(order)

    def price(stock, counts):
        if objective_of(order) != "trim":
            return cost_of(order, stock)
        pieces = sum(n * exact(size.length) for n, size in zip(counts, sizes, strict=True) if n)
        return exact(stock["length"]) - pieces

    patterns = [[(c, price(stock, c)) for c in bar_patterns(order, stock, sizes)] for stock in order["stocks"]]
    spared = _spared([size.items for size in sizes])
    return Choices([size.low for size in sizes], [size.high for size in sizes], patterns, spared)


def price_unit(patterns):
    """The largest fraction of which every price is a multiple."""
    return Fraction(math.gcd(*(int(price * 10**6) for each in patterns for _, price in each)) or 1, 10**6)


def most_kept(order):
    """For bars under `cost` or `trim`: the most length in offcuts that a best plan has, or None."""
    sizes, kerf, least = sizes_of(order), millionths(order, "kerf"), millionths(order, "min_offcut")
    low, high, patterns, spared = choices_of(order)
    counted = "min_stocks" in order or "max_stocks" in order
    best = {((0,) * len(sizes), 0): (0, 0)}  # by pieces and stocks so far: the price, and the offcuts negated
    for stock, each in zip(order["stocks"], patterns, strict=True):
        layer, lengths = best, [millionths(size._asdict(), "length") + kerf for size in sizes]
        rests = [room_of(order, stock, "length") - kerf - sum(map(int.__mul__, c, lengths)) for c, _ in each]
        for _ in range(min(stock.get("available", sum(high)), sum(high))):
            grown = {}
            for (made, used), (price, kept) in layer.items():
                for (counts, own), rest in zip(each, rests, strict=True):
                    key = tuple(map(int.__add__, made, counts)), used + counted
                    if all(map(int.__le__, key[0], high)) and key[1] <= order.get("max_stocks", key[1]):
                        found = price + own, kept - rest * (rest >= least)
                        if found < grown.get(key, (math.inf,)) and found < best.get(key, (math.inf,)):
                            grown[key] = found
            layer, best = grown, best | grown
    ends = []
    for (made, used), (price, kept) in best.items():
        short = [max(0, a - n) for a, n in zip(low, made, strict=True)]
        for row, pieces, own in sorted(spared, key=lambda entry: entry[2]):
            price, short[row] = price + own * min(pieces, short[row]), max(0, short[row] - pieces)
        if not any(short) and used >= order.get("min_stocks", 0):
            ends.append((price, kept))
    return Fraction(-min(ends)[1], 10**6) if ends else None


def enumerated_optimum(order):
    if objective_of(order) == "value":
        values = [value_of(item) for item in order["items"]]
        scaled = [int(value * 10**6) for value in values]
        (stock,) = order["stocks"]
        layouts = sheet_patterns(order, stock) if stock.get("available", 1) else []
        worths = (sum(n * v for n, v in zip(counts, scaled, strict=True)) for counts in layouts)
        return Fraction(max(worths, default=0), 10**6)

    low, high, patterns, spared = choices_of(order)
    change = exact(order.get("setup_cost", 0))
    pieces, unit = sum(high), price_unit([*patterns, [entry[1:] for entry in spared], [(None, change)]])
    counted = "min_stocks" in order or "max_stocks" in order
    limits = [*high, min(pieces, order.get("max_stocks", pieces)) if counted else 0]

    # Under `setups` a cell holds cost * weight + setups, which orders plans by cost first.
    setup = int(objective_of(order) == "setups")
    weight = 1 if not setup else 0 if "max_stocks" in order else pieces + 1
    if any((price + change) / unit * weight * pieces >= _NEVER // 2 for each in patterns for _, price in each):
        raise TooLarge

    table = _table(limits)
    for stock, each in zip(order["stocks"], patterns, strict=True):
        scarce = stock.get("available", pieces) < pieces
        by_use = _table([stock["available"] if scarce else 0, *limits])
        by_use[0] = table
        for counts, price in each:
            _offer(by_use, (int(scarce), *counts, int(counted)), int(price / unit) * weight, setup + int(change / unit))
        table = by_use.min(axis=0)

    for row, count, price in spared:  # a piece that stays uncut is as good as made
        if price / unit * count >= _NEVER // 4 // max(1, pieces):
            raise TooLarge
        before = table.copy()
        for n in range(1, count + 1):
            view = np.moveaxis(table, row, 0)[n:]
            np.minimum(view, np.moveaxis(before, row, 0)[:-n] + n * int(price / unit), out=view)

    best = int(table[tuple(slice(n, None) for n in [*low, order.get("min_stocks", 0)])].min(initial=_NEVER))
    if best >= _NEVER:
        return None
    return Fraction(best % (pieces + 1)) if setup else best * unit
