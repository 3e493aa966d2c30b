"""Rank plans by one whole number, which is a sum over their stocks, settings, cycles and pieces. Lower is better.

Its highest digits are money in millionths. Below them stand the settings, under `setups`, and then the cycles.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from .terms import cost_of, exact, objective_of, upper, value_of


class Best(NamedTuple):
    """The optimum, and the fewest cycles of a plan that has it. Both are None if there is no plan."""

    value: Fraction | None
    cycles: int | None


class Ranks:
    """What each part of a plan adds to its rank, and how many stocks and pieces a plan may have."""

    def __init__(self, order):
        self._items, self._objective = order["items"], objective_of(order)
        self.most = tuple(map(upper, self._items))
        self.least = tuple(
            0 if self._objective == "value" or "shortage_cost" in item else item["quantity"] for item in self._items
        )
        self.min_stocks = order.get("min_stocks", 0)
        self.max_stocks = min(sum(self.most), 1 if self._objective == "value" else order.get("max_stocks", math.inf))
        self.counts_stocks = self.min_stocks > 0 or self.max_stocks < sum(self.most)
        self._base = sum(self.most) + 1  # no plan has so many settings or cycles
        self.setting = self._money(exact(order.get("setup_cost", 0))) + self._base * (self._objective == "setups")
        self.cycle = self._money(exact(order.get("cycle_cost", 0))) + 1
        if self._objective == "value" or (self._objective == "setups" and "max_stocks" in order):
            self.stocks = [0] * len(order["stocks"])
        elif self._objective == "trim":
            self.stocks = [self._money(exact(stock["length"])) for stock in order["stocks"]]
        else:
            self.stocks = [self._money(cost_of(order, stock)) for stock in order["stocks"]]
        self._pieces = [[self._of_item(item, made) for made in range(upper(item) + 1)] for item in self._items]

    def _money(self, amount):
        return int(amount * 10**6) * self._base**2

    def _of_item(self, item, made):
        if self._objective == "value":
            return -made * self._money(value_of(item))
        if self._objective == "trim":
            return -made * self._money(exact(item["length"]))
        return max(0, item["quantity"] - made) * self._money(exact(item.get("shortage_cost", 0)))

    def ending(self, made, used):
        """Return what a plan adds that ends with so many pieces and stocks, which is infinite if they are too few."""
        if used < self.min_stocks or any(map(int.__lt__, made, self.least)):
            return math.inf
        return sum(ranks[n] for ranks, n in zip(self._pieces, made, strict=True))

    def read(self, rank):
        if rank == math.inf:
            return Best(None, None)
        rest, cycles = divmod(rank, self._base)
        money, settings = divmod(rest, self._base)
        if self._objective == "setups":
            return Best(Fraction(settings), cycles)
        return Best(Fraction(-money if self._objective == "value" else money, 10**6), cycles)
