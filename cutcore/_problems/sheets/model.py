"""A sheet order in integers: equal items and stocks merged, kerf folded into the sizes."""

import math
from bisect import bisect_left
from collections import defaultdict
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from ..._exact import micro
from ..._kernels.fits import NO_LIMIT
from ..._order import SheetOrder, item_value, sides_of, stock_cost, usable
from .. import methods
from ..allot import Member
from ..layouts import Block, Layouts, Shape, made_by, single
from ..rules import rules_of
from ..shortage import Shortage
from ..supply import member_of

Solution = Layouts


class Way(NamedTuple):
    """A stock and a direction of the first cut: 0 along its length, 1 along its width."""

    stock: int
    axis: int
    length: int
    """Of its strips."""
    capacity: int
    """Across the strips."""


class Stock(NamedTuple):
    capacities: tuple[int, int]
    """Usable length and width, each with one kerf more."""
    trim: int
    price: int
    available: int
    members: list[Member]


class Panels:
    """For one material. Sizes are in millionths.

    The `value` objective counts as one free sheet, with each item's value as the price of leaving it uncut.
    """

    def __init__(self, order: SheetOrder) -> None:
        self.order, self.kerf, self.exact = order, micro(order.kerf), order.exact
        self.by_value, self.material = order.objective == "value", order.items[0].material if order.items else ""
        items: dict[tuple[int, int, bool, int], list[Member]] = defaultdict(list)
        for item in order.items:
            (a, b), value = sides_of(item), item_value(item) if self.by_value else 0
            if value or not self.by_value:
                member = member_of(item)._replace(shortage=value) if value else member_of(item)
                items[a + self.kerf, b + self.kerf, item.rotate and a != b, value].append(member)
        self.members = list(items.values())
        self.shortage = Shortage(self.members)
        self.quantities, self.required = self.shortage.wanted, self.shortage.required
        self.sides = [(a, b) for a, b, _, _ in items]
        self.areas = [a * b for a, b in self.sides]
        self.values = [value for _, _, _, value in items]
        self.turns = [turns for _, _, turns, _ in items]
        self.stocks = self._merge_stocks()
        self.axes = [axis for axis, name in enumerate(("length", "width")) if order.first_cut in (name, "any")]
        self.ways = [
            Way(k, axis, stock.capacities[axis], stock.capacities[1 - axis])
            for axis in self.axes
            for k, stock in enumerate(self.stocks)
        ]
        self.rules = rules_of(order)
        amounts = [stock.price for stock in self.stocks] + [tier.price for tier in self.shortage.tiers]
        self.step = (math.gcd(*amounts) or 1) if methods.OBJECTIVE_STEP.supports(self.rules) else 1
        self.offset = -self.shortage.cost([0] * len(items)) if self.by_value else 0
        """A plan's value is this, the price of its sheets, and that of what it leaves uncut."""
        self._singles: dict[int, list[Block]] = {}

    def _merge_stocks(self) -> list[Stock]:
        groups: dict[tuple[tuple[int, int], int, int], list[Member]] = defaultdict(list)
        for stock in self.order.stocks:
            if stock.available != 0 and stock.material in ("", self.material):
                rooms = usable(stock.length, stock.trim) + self.kerf, usable(stock.width, stock.trim) + self.kerf
                price, available = stock_cost(self.order, stock), stock.available or NO_LIMIT
                price, available = (0, 1) if self.by_value else (price, available)
                groups[rooms, micro(stock.trim), price].append(Member(stock.id, 0, available))
        return [Stock(*key, min(NO_LIMIT, sum(m.most for m in group)), group) for key, group in groups.items()]

    def in_two_stages(self) -> "Panels":
        """The same items and stocks, so that its solutions are this order's too."""
        return Panels(self.order.model_copy(update={"stages": 2}))

    def shape(self, item: int, axis: int, rotated: bool) -> Shape:
        sides, along = self.sides[item], axis ^ rotated
        return Shape(sides[1 - along], sides[along], item, rotated)

    def singles(self, axis: int) -> list[Block]:
        """Every way that a piece can lie in strips of this direction, as a block of its own; the highest first."""
        if axis not in self._singles:
            shapes = [self.shape(item, axis, turn) for item, turns in enumerate(self.turns) for turn in {False, turns}]
            self._singles[axis] = [single(shape) for shape in sorted(shapes, reverse=True)]
        return self._singles[axis]

    @cached_property
    def fitting(self) -> set[int]:
        """The items that fit some stock."""
        rooms = sorted(stock.capacities for stock in self.stocks)
        widest = [*reversed(list(accumulate((width for _, width in reversed(rooms)), max))), 0]  # from each on

        def fits(length: int, width: int) -> bool:
            return width <= widest[bisect_left(rooms, (length, 0))]

        return {item for item, (a, b) in enumerate(self.sides) if fits(a, b) or (self.turns[item] and fits(b, a))}

    def made(self, solution: Solution) -> list[int]:
        return made_by(solution, len(self.quantities))

    def value(self, solution: Solution) -> int:
        value = self.offset + sum([self.stocks[layout.stock].price * times for layout, times in solution.items()])
        return value + self.shortage.cost(self.made(solution)) if self.shortage.tiers else value
