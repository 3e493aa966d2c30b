"""A linear order in integers: equal sizes and equal stocks merged, kerf folded into the sizes."""

import math
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from ..._exact import micro
from ..._order import LinearOrder, stock_cost, usable
from .. import soundness
from ..allot import Member
from ..shortage import Shortage
from ..supply import PLENTY, member_of

Counts = tuple[tuple[int, int], ...]
"""(size, count) pairs, by rising size index, which is falling length."""
Cut = tuple[int, Counts]
"""A stock and the pieces cut from it: one knife setting."""
Solution = dict[Cut, int]


class Stock(NamedTuple):
    length: int
    trim: int
    room: int
    """In grains. Each piece takes its length and a kerf, so there is one kerf more than the usable length."""
    min_used: int
    price: int
    """Its share of the objective: its cost, or its length under `trim`."""
    available: int
    members: list[Member]


class Bars:
    """For one material. Lengths are in millionths; `weights` and `room` are in grains."""

    def __init__(self, order: LinearOrder, tolerant: bool = True) -> None:
        self.order = order
        self.kerf, self.material = micro(order.kerf), order.items[0].material if order.items else ""
        by_length: dict[int, list[Member]] = defaultdict(list)
        for item in order.items:
            by_length[micro(item.length)].append(member_of(item))
        self.lengths = sorted(by_length, reverse=True)
        self.members = [by_length[length] for length in self.lengths]
        self.shortage = Shortage(self.members)
        self.least, self.required = self.shortage.wanted, self.shortage.required
        """What is ordered, and what of that must be cut."""
        self.most = [sum(member.most for member in group) for group in self.members]
        self.grain = math.gcd(*(length + self.kerf for length in self.lengths)) or 1
        self.weights = [(length + self.kerf) // self.grain for length in self.lengths]
        self.setup_price = micro(order.setup_cost)
        self.stocks = self._merge_stocks()
        self.max_pieces = order.max_pieces or PLENTY
        self.max_sizes = order.max_sizes or PLENTY
        self.min_stocks = order.min_stocks or 0
        self.max_stocks = PLENTY if order.max_stocks is None else order.max_stocks
        self.by_trim = order.objective == "trim"
        rules = self._binding(soundness.rules_of(order))
        self.droppable = soundness.DROPPING.holds(rules)
        if "max_quantity" in rules and (not tolerant or soundness.NO_SURPLUS.holds(rules)):
            self.most = self.least
            rules = self._binding(rules)
        self.rules = rules
        self.rewarded = [i for i, n in enumerate(self.least) if self.by_trim and self.most[i] > n]
        """The sizes whose number moves the objective."""
        amounts = [stock.price for stock in self.stocks] + [self.lengths[size] for size in self.rewarded]
        amounts += [tier.price for tier in self.shortage.tiers]
        self.step = (math.gcd(*amounts) or 1) if soundness.STEP.holds(self.rules) else 1
        fixed = zip(self.lengths, self.least, self.most, strict=True)
        self.offset = -sum(length * low for length, low, high in fixed if low == high) if self.by_trim else 0
        """Every plan's value is `offset` plus a multiple of `step`."""

    def _merge_stocks(self) -> list[Stock]:
        order = self.order
        groups: dict[tuple[int, int, int, int, int, str], list[Member]] = defaultdict(list)
        for stock in sorted(order.stocks, key=lambda stock: (-usable(stock.length, stock.trim), stock.cost or 0)):
            length, room = micro(stock.length), (usable(stock.length, stock.trim) + self.kerf) // self.grain
            if (
                stock.available != 0
                and stock.material in ("", self.material)
                and self.weights
                and room >= self.weights[-1]
            ):
                price = length if order.objective == "trim" else stock_cost(order, stock)
                apart = stock.id if order.objective == "setups" or order.setup_cost else ""  # a setting names its stock
                key = (length, micro(stock.trim), room, micro(stock.min_used), price, apart)
                groups[key].append(Member(stock.id, 0, stock.available or PLENTY))
        return [Stock(*key[:5], min(PLENTY, sum(m.most for m in group)), group) for key, group in groups.items()]

    def _binding(self, rules: soundness.Rules) -> soundness.Rules:
        """These rules, less those that bind no plan."""
        idle = {
            "max_quantity": self.most == self.least,
            "max_pieces": "max_pieces" in rules and self.most_pieces() <= self.max_pieces,
            "max_sizes": "max_sizes" in rules and self._most_sizes() <= self.max_sizes,
            "min_stocks": not self.min_stocks,
            "min_used": not any(stock.min_used for stock in self.stocks),
            soundness.SEVERAL_STOCKS: len(self.stocks) == 1,
        }
        return frozenset(rule for rule in rules if not idle.get(rule))

    def most_pieces(self) -> int:
        """The most that one stock has room for."""
        room, pieces = self.stocks[0].room if self.stocks else 0, 0
        for weight, quantity in zip(self.weights[::-1], self.most[::-1], strict=True):
            if weight > room:
                break
            count = min(quantity, room // weight)
            room, pieces = room - count * weight, pieces + count
        return pieces

    def _most_sizes(self) -> int:
        room = self.stocks[0].room if self.stocks else 0
        return min(self.max_pieces, sum(total <= room for total in accumulate(reversed(self.weights))))

    def material_over(self, weight: int) -> int:
        """In grains: of the ordered pieces that weigh more."""
        return sum([own * n for own, n in zip(self.weights, self.least, strict=True) if own > weight])

    def filled(self, counts: Counts) -> int:
        return sum([self.lengths[size] * count for size, count in counts])

    def made(self, solution: Solution) -> list[int]:
        made = [0] * len(self.lengths)
        for (_, counts), times in solution.items():
            for size, count in counts:
                made[size] += count * times
        return made

    def mix(self, solution: Solution) -> list[int]:
        """How many of each stock it cuts."""
        mix = [0] * len(self.stocks)
        for (stock, _), times in solution.items():
            mix[stock] += times
        return mix

    def value(self, solution: Solution) -> int:
        """Without the price of the settings."""
        value = sum(self.stocks[stock].price * times for (stock, _), times in solution.items())
        if self.by_trim:
            value -= sum(self.filled(counts) * times for (_, counts), times in solution.items())
        return value + self.shortage.cost(self.made(solution)) if self.shortage.tiers else value

    def meets_totals(self, solution: Solution) -> bool:
        """Whether quantities and numbers of stocks are within their limits."""
        used = self.mix(solution)
        return (
            self.min_stocks <= sum(used) <= self.max_stocks
            and all(n <= stock.available for n, stock in zip(used, self.stocks, strict=True))
            and all(a <= n <= b for a, n, b in zip(self.required, self.made(solution), self.most, strict=True))
        )
