"""An order of bars or rolls in integers.

Items of one length are merged into a size, and equal stocks into one. A piece's weight is its length and one kerf, and
a stock's capacity is its usable length and one kerf. Both are divided by the granularity.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from ..._exact import micro
from ..._kernels.fits import NO_LIMIT, Load, PatternRules, add, empty_load, fits
from ..._order import LinearOrder, stock_cost, usable
from .. import methods
from ..allot import Member
from ..rules import SEVERAL_STOCKS, Rules, idle_rules, loosest, most_pieces, pattern_rules, rules_of
from ..shortage import Shortage
from ..supply import member_of

Counts = tuple[tuple[int, int], ...]
"""These are a pattern's (size, count) pairs. The sizes rise, and so the lengths fall."""
BarPattern = tuple[int, Counts]
"""This is a stock and the pieces that are cut from it, which make one knife setting."""
Solution = dict[BarPattern, int]
"""This says how many stocks are cut with each pattern."""


class BarStock(NamedTuple):
    """The order's stocks that differ only in their ids."""

    length: int
    trim: int
    rules: PatternRules
    price: int
    """This is what cutting one adds to the objective: its cost, or its length under `trim`."""
    available: int
    members: list[Member]

    @property
    def capacity(self) -> int:
        """The most that its pieces may weigh."""
        return self.rules.capacity

    @property
    def min_used(self) -> int:
        return self.rules.min_used


class Bars:
    """An order of one material. Sizes and stocks are numbered longest first, and lengths and prices are millionths."""

    def __init__(self, order: LinearOrder, tolerant: bool = True) -> None:
        """Unless the model is `tolerant`, it allows no more of an item than its quantity."""
        self.order = order
        self.kerf, self.material = micro(order.kerf), order.items[0].material if order.items else ""
        by_length: dict[int, list[Member]] = defaultdict(list)
        for item in order.items:
            by_length[micro(item.length)].append(member_of(item))
        self.lengths = sorted(by_length, reverse=True)
        self.members = [by_length[length] for length in self.lengths]
        self.shortage = Shortage(self.members)
        self.least = self.shortage.wanted
        """So many pieces of each size are ordered."""
        self.required = self.shortage.required
        """So many of those have no shortage cost, and must be cut."""
        self.most = [sum(member.most for member in group) for group in self.members]
        """So many may be cut."""
        self.granularity = math.gcd(*(length + self.kerf for length in self.lengths)) or 1
        self.weights = [(length + self.kerf) // self.granularity for length in self.lengths]
        self.setup_price = micro(order.setup_cost)
        self.stocks = self._merge_stocks()
        self.loosest = loosest([stock.rules for stock in self.stocks])
        """These rules allow every stock's patterns, and serve bounds and the sizes of arrays."""
        self.max_pieces = order.max_pieces or NO_LIMIT
        self.max_sizes = order.max_sizes or NO_LIMIT
        self.min_stocks = order.min_stocks or 0
        self.max_stocks = NO_LIMIT if order.max_stocks is None else order.max_stocks
        self.by_trim = order.objective == "trim"
        rules = self._binding(rules_of(order))
        self.droppable = methods.DROPPING.supports(rules)
        """This says that leaving a piece out never spoils a pattern or a plan."""
        if "max_quantity" in rules and (not tolerant or methods.NO_SURPLUS.supports(rules)):
            self.most = self.least
            rules = self._binding(rules)
        self.rules = rules
        """These are the order's rules that some plan could break. They decide which methods apply."""
        self.rewarded = [i for i, n in enumerate(self.least) if self.by_trim and self.most[i] > n]
        """A surplus of these sizes lowers the objective."""
        amounts = [stock.price for stock in self.stocks] + [self.lengths[size] for size in self.rewarded]
        amounts += [tier.price for tier in self.shortage.tiers]
        self.step = (math.gcd(*amounts) or 1) if methods.OBJECTIVE_STEP.supports(self.rules) else 1
        fixed = zip(self.lengths, self.least, self.most, strict=True)
        self.offset = -sum(length * low for length, low, high in fixed if low == high) if self.by_trim else 0
        """Every plan's value is `offset` plus a multiple of `step`."""

    def _merge_stocks(self) -> list[BarStock]:
        """Return the stocks that can hold a piece, longest first. Those that differ only in their ids become one."""
        order = self.order
        groups: dict[tuple[int, int, PatternRules, int, str], list[Member]] = defaultdict(list)
        for stock in sorted(order.stocks, key=lambda stock: (-usable(stock.length, stock.trim), stock.cost or 0)):
            length, rules = micro(stock.length), pattern_rules(order, stock, self.granularity)
            holds_a_piece = bool(self.weights) and rules.capacity >= self.weights[-1]
            if stock.available != 0 and stock.material in ("", self.material) and holds_a_piece:
                price = length if order.objective == "trim" else stock_cost(order, stock)
                apart = stock.id if order.objective == "setups" or order.setup_cost else ""  # a setting names its stock
                key = (length, micro(stock.trim), rules, price, apart)
                groups[key].append(Member(stock.id, 0, stock.available or NO_LIMIT))
        return [BarStock(*key[:4], min(NO_LIMIT, sum(m.most for m in group)), group) for key, group in groups.items()]

    def _binding(self, rules: Rules) -> Rules:
        """Return these rules, less those that no plan could break."""
        idle = {
            "max_quantity": self.most == self.least,
            "min_stocks": not self.min_stocks,
            SEVERAL_STOCKS: len(self.stocks) == 1,
        }
        on_patterns = idle_rules([stock.rules for stock in self.stocks], self.weights, self.most)
        return frozenset(rule for rule in rules if not idle.get(rule)).difference(on_patterns)

    def most_pieces(self) -> int:
        """Return the most pieces that any stock has the length for."""
        return most_pieces(self.loosest.capacity, self.weights, self.most)

    def load(self, stock: int, counts: Counts) -> Load:
        """Return the load of these pieces on this stock."""
        rules, load = self.stocks[stock].rules, empty_load()
        for size, count in counts:
            load = add(rules, load, self.weights[size], count, True)
        return load

    def fits(self, stock: int, counts: Counts) -> bool:
        """Return whether these pieces may be cut from this stock."""
        return fits(self.stocks[stock].rules, self.load(stock, counts))

    def material_over(self, weight: int) -> int:
        """Return the total weight of the ordered pieces that each weigh more than this."""
        return sum([own * n for own, n in zip(self.weights, self.least, strict=True) if own > weight])

    def filled(self, counts: Counts) -> int:
        """Return the sum of these pieces' lengths, without kerfs."""
        return sum([self.lengths[size] * count for size, count in counts])

    def made(self, solution: Solution) -> list[int]:
        """Return how many pieces of each size a solution cuts."""
        made = [0] * len(self.lengths)
        for (_, counts), times in solution.items():
            for size, count in counts:
                made[size] += count * times
        return made

    def mix(self, solution: Solution) -> list[int]:
        """Return how many of each stock a solution cuts."""
        mix = [0] * len(self.stocks)
        for (stock, _), times in solution.items():
            mix[stock] += times
        return mix

    def value(self, solution: Solution) -> int:
        """Return a solution's cost or trim, with its shortages but without the price of its settings."""
        value = sum(self.stocks[stock].price * times for (stock, _), times in solution.items())
        if self.by_trim:
            value -= sum(self.filled(counts) * times for (_, counts), times in solution.items())
        return value + self.shortage.cost(self.made(solution)) if self.shortage.tiers else value

    def meets_totals(self, solution: Solution) -> bool:
        """Return whether a solution's quantities and numbers of stocks are within their limits."""
        used = self.mix(solution)
        return (
            self.min_stocks <= sum(used) <= self.max_stocks
            and all(n <= stock.available for n, stock in zip(used, self.stocks, strict=True))
            and all(a <= n <= b for a, n, b in zip(self.required, self.made(solution), self.most, strict=True))
        )
