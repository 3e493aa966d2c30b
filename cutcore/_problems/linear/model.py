"""An order of bars or rolls in integers.

Items of one material and length are merged into a size, and equal stocks into one. A piece's weight is its length and
one kerf, and a stock's capacity is its usable length and one kerf. Both are divided by the granularity.
"""

import math
from collections import defaultdict

from ..._exact import micro
from ..._kernels.fits import NO_LIMIT, Load, add, empty_load, fits
from ..._order import LinearOrder, weighs_runs
from .. import methods
from ..allot import Member
from ..rules import SEVERAL_STOCKS, Rules, idle_rules, loosest, most_pieces, rules_of
from ..shortage import Shortage
from ..supply import member_of
from .stocks import merge_stocks

Counts = tuple[tuple[int, int], ...]
"""These are a pattern's (size, count) pairs. The sizes rise, and so the lengths fall."""
BarPattern = tuple[int, Counts]
"""This is a stock and the pieces that are cut from it, which make one knife setting."""
Solution = dict[BarPattern, int]
"""This says how many stocks are cut with each pattern."""


class Bars:
    """An order of one material, or of several that share stock. Lengths and prices are millionths.

    Stocks are numbered longest first, and so are the sizes of one material after another.
    """

    def __init__(self, order: LinearOrder, tolerant: bool = True) -> None:
        """Unless the model is `tolerant`, it allows no more of an item than its quantity."""
        self.order = order
        self.kerf = micro(order.kerf)
        groups: dict[str, dict[int, list[Member]]] = defaultdict(lambda: defaultdict(list))
        for item in order.items:
            groups[item.material][micro(item.length)].append(member_of(item))
        self.lengths: list[int] = []
        self.members: list[list[Member]] = []
        self.materials: list[str] = []
        """This has each size's material."""
        self.sizes_of: dict[str, range] = {}
        """This has each material's sizes."""
        for material, by_length in groups.items():
            lengths = sorted(by_length, reverse=True)
            self.sizes_of[material] = range(len(self.lengths), len(self.lengths) + len(lengths))
            self.lengths += lengths
            self.members += [by_length[length] for length in lengths]
            self.materials += [material] * len(lengths)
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
        self.weighs_runs = weighs_runs(order)
        self.stocks = merge_stocks(order, self.granularity, self.weights, self.sizes_of)
        self.shared_supplies = [
            stock.copies
            for k, stock in enumerate(self.stocks)
            if k == stock.copies[0] < stock.copies[-1] and stock.available < NO_LIMIT
        ]
        """Each of these is the copies of a stock, which together may cut no more than one of them has available."""
        self.loosest = loosest([stock.rules for stock in self.stocks])
        """These rules allow every stock's patterns, and serve bounds and the sizes of arrays."""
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

    def _binding(self, rules: Rules) -> Rules:
        """Return these rules, less those that no plan could break."""
        idle = {
            "max_quantity": self.most == self.least,
            "min_stocks": not self.min_stocks,
            SEVERAL_STOCKS: len(self.stocks) == 1,
        }
        on_patterns = idle_rules(rules, [stock.rules for stock in self.stocks], self.weights, self.most)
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
        return fits(self.stocks[stock].rules, self.load(stock, counts)) and self.is_one_material(stock, counts)

    def is_one_material(self, stock: int, counts: Counts) -> bool:
        """Return whether these pieces, of which there must be some, are of one material that this stock is for."""
        first, last = counts[0][0], counts[-1][0]
        return first in self.stocks[stock].sizes and self.materials[first] == self.materials[last]

    def sizes_beside(self, size: int) -> range:
        """Return the sizes that may share a pattern with this one."""
        return self.sizes_of[self.materials[size]]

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
            and all(sum(used[k] for k in copies) <= self.stocks[copies[0]].available for copies in self.shared_supplies)
            and all(a <= n <= b for a, n, b in zip(self.required, self.made(solution), self.most, strict=True))
        )
