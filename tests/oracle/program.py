"""The optimum of mid-size orders: every pattern is a variable of an integer program, solved at zero gap.

HiGHS computes in floats, so this suits sizes and costs of a few digits.
"""

from fractions import Fraction
from itertools import combinations

import highspy
import numpy as np

from .enumeration import choices_of, price_unit
from .patterns import first_cuts, room_of, strip_patterns
from .terms import exact, objective_of, value_of


def _minimise(prices, columns, low, high):
    """The least total of whole `prices`, or None. The solution is checked again in exact arithmetic."""
    if not columns:
        return 0 if all(n <= 0 for n in low) else None
    highs = highspy.Highs()
    for option, value in [("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", 0.0)]:
        highs.setOptionValue(option, value)
    for least, most in zip(low, high, strict=True):
        highs.addRow(least, most, 0, [], [])
    for price, column in zip(prices, columns, strict=True):
        rows = np.flatnonzero(column)
        highs.addCol(
            price,
            0,
            min(high[row] // column[row] for row in rows),
            len(rows),
            rows,
            np.array(column, float)[rows],
        )
    count = len(columns)
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    runs = {j: round(x) for j, x in enumerate(highs.getSolution().col_value) if round(x)}
    for row, (least, most) in enumerate(zip(low, high, strict=True)):
        assert least <= sum(n * columns[j][row] for j, n in runs.items()) <= most
    return sum(n * prices[j] for j, n in runs.items())


def _most_value(order):
    (stock,), items = order["stocks"], order["items"]
    values, best = [value_of(item) for item in items], Fraction(0)
    unit = price_unit([[(None, value) for value in values]])
    scaled = [int(value / unit) for value in values]
    for along, across in first_cuts(order) if stock.get("available", 1) else []:
        strips = strip_patterns(order, stock, along, across)
        step = int(np.gcd.reduce([*strips.values()])) if strips else 1
        prices = [-sum(n * v for n, v in zip(counts, scaled, strict=True)) for counts in strips]
        columns = [(*counts, width // step) for counts, width in strips.items()]
        high = [*(item["quantity"] for item in items), room_of(order, stock, across) // step]
        best = max(best, -_minimise(prices, columns, [0] * len(high), high) * unit)
    return best


def _full(patterns):
    """Those of a stock's patterns to which no piece can be added."""
    known = {counts for counts, _ in patterns}
    return [
        (counts, price)
        for counts, price in patterns
        if not any((*counts[:k], n + 1, *counts[k + 1 :]) in known for k, n in enumerate(counts))
    ]


def fewest_long_runs(order):
    """The fewest settings for the fewest bars of one stock, by a program for each set of patterns."""
    low, high, (patterns,), _ = choices_of(order)
    columns = [counts for counts, _ in patterns]
    least = _minimise([1] * len(columns), columns, low, high)
    for k in range(1, len(columns) + 1):
        if any(_minimise([1] * k, chosen, low, high) == least for chosen in combinations(columns, k)):
            return k


def programmed_optimum(order):
    if objective_of(order) == "value":
        return _most_value(order)
    low, high, patterns, spared = choices_of(order)
    change, stocks, pieces = exact(order.get("setup_cost", 0)), order["stocks"], sum(high)
    unit = price_unit([*patterns, [entry[1:] for entry in spared], [(None, change)]])
    if order.get("min_stocks", 0) > pieces:
        return None
    if order["kind"] == "sheets":  # any piece may be left out of a sheet, so surplus does no harm
        patterns, high = [_full(each) for each in patterns], [pieces * n for n in high]
    low = [*low, *[0] * len(stocks), order.get("min_stocks", 0)]
    high = [*high, *(stock.get("available", pieces) for stock in stocks), order.get("max_stocks", pieces)]
    columns, prices = [], []
    for index, each in enumerate(patterns):
        for counts, price in each:
            columns.append((*counts, *(int(k == index) for k in range(len(stocks))), 1))
            prices.append(int(price / unit))
    if change:  # a column for each run length
        runs = [
            (column, price, run)
            for column, price in zip(columns, prices, strict=True)
            for run in range(1, min(most // n for most, n in zip(high, column, strict=True) if n) + 1)
        ]
        columns = [tuple(run * n for n in column) for column, _, run in runs]
        prices = [run * price + int(change / unit) for _, price, run in runs]
    if spared:  # each gets a row of its own, for its limit
        columns = [(*column, *[0] * len(spared)) for column in columns]
        for k, (row, _, price) in enumerate(spared):
            columns.append(tuple(int(r in (row, len(low) + k)) for r in range(len(low) + len(spared))))
            prices.append(int(price / unit))
        low, high = [*low, *[0] * len(spared)], [*high, *(count for _, count, _ in spared)]
    least = _minimise(prices, columns, low, high)
    if least is None or objective_of(order) != "setups":
        return None if least is None else least * unit

    runs = [
        (*(run * n for n in column), 0 if "max_stocks" in order else run * price)
        for column, price in zip(columns, prices, strict=True)
        for run in range(1, min(most // n for most, n in zip(high, column, strict=True) if n) + 1)
    ]
    return Fraction(_minimise([1] * len(runs), runs, [*low, 0], [*high, least]))
