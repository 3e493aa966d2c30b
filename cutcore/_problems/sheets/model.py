"""A sheet order in integers, with equal items and equal stocks merged, and the kerf folded into the sizes."""

import math
from bisect import bisect_left
from collections import defaultdict
from functools import cached_property
from itertools import accumulate

from ..._exact import micro
from ..._kernels.fits import NO_LIMIT
from ..._kernels.sheets.strips import GuillotineRules
from ..._order import SheetOrder, item_value, sides_of, stock_cost
from .. import methods
from ..allot import Member
from ..layouts import Block, Layouts, Shape, made_by, shape_of, single
from ..rules import rules_of
from ..shortage import Shortage
from ..supply import member_of
from .stocks import OrientedStock, PanelStock, UsableArea, usable_area


class Panels:
    """The items and stocks of one material. Sizes are in millionths.

    The `value` objective counts as one free sheet, with each item's value as the price of leaving it uncut.
    """

    def __init__(self, order: SheetOrder) -> None:
        self.order, self.kerf, self.by_value = order, micro(order.kerf), order.objective == "value"
        self.material = order.items[0].material if order.items else ""
        self.rules = rules_of(order)
        self.strip_rules = GuillotineRules(order.stages, order.exact)

        items = self._merge_items()
        self.members = list(items.values())
        self.shortage = Shortage(self.members)
        self.quantities, self.required = self.shortage.wanted, self.shortage.required
        """These say what is ordered of each item, and what of that must be cut."""
        self.sides = [(length, width) for length, width, _, _ in items]
        self.areas = [length * width for length, width in self.sides]
        self.turns = [turns for _, _, turns, _ in items]
        self.values = [value for _, _, _, value in items]

        self.stocks = self._merge_stocks()
        self.axes = [axis for axis, name in enumerate(("length", "width")) if order.first_cut in (name, "any")]
        self.oriented_stocks = [self.oriented(stock, axis) for axis in self.axes for stock in range(len(self.stocks))]

        prices = [stock.price for stock in self.stocks] + [tier.price for tier in self.shortage.tiers]
        self.step = (math.gcd(*prices) or 1) if methods.OBJECTIVE_STEP.supports(self.rules) else 1
        self.offset = -self.shortage.cost([0] * len(items)) if self.by_value else 0
        """A plan's value is the sum of this, the price of its sheets, and the price of what it leaves uncut."""
        self._singles: dict[int, list[Block]] = {}

    def _merge_items(self) -> dict[tuple[int, int, bool, int], list[Member]]:
        """Group the items by length, width, freedom to turn, and value. Those that could add no value are left out."""
        groups = defaultdict(list)
        for item in self.order.items:
            (length, width), value = sides_of(item), item_value(item) if self.by_value else 0
            if value or not self.by_value:
                member = member_of(item)._replace(shortage=value) if value else member_of(item)
                groups[length + self.kerf, width + self.kerf, item.rotate and length != width, value].append(member)
        return groups

    def _merge_stocks(self) -> list[PanelStock]:
        groups: dict[tuple[UsableArea, int], list[Member]] = defaultdict(list)
        for stock in self.order.stocks:
            if stock.available != 0 and stock.material in ("", self.material):
                price = 0 if self.by_value else stock_cost(self.order, stock)
                available = 1 if self.by_value else stock.available or NO_LIMIT
                groups[usable_area(stock, self.kerf), price].append(Member(stock.id, 0, available))
        return [
            PanelStock(*area, price, min(NO_LIMIT, sum(member.most for member in members)), members)
            for (area, price), members in groups.items()
        ]

    def in_two_stages(self) -> "Panels":
        """Return this order in two stages. Its items and stocks are numbered alike, so its solutions serve here too."""
        return Panels(self.order.model_copy(update={"stages": 2}))

    def oriented(self, stock: int, axis: int) -> OrientedStock:
        """Return a stock with its strips along this axis."""
        capacities = self.stocks[stock].capacities
        return OrientedStock(stock, axis, capacities[axis], capacities[1 - axis], self.strip_rules)

    def shape(self, item: int, axis: int, rotated: bool) -> Shape:
        """Return how an item lies in strips along this axis."""
        return shape_of(self.sides[item], item, axis, rotated)

    def singles(self, axis: int) -> list[Block]:
        """Return each shape of each item in strips along this axis as a block of its own, the highest first."""
        if axis not in self._singles:
            shapes = [self.shape(item, axis, turn) for item, turns in enumerate(self.turns) for turn in {False, turns}]
            self._singles[axis] = [single(shape) for shape in sorted(shapes, reverse=True)]
        return self._singles[axis]

    @cached_property
    def fitting(self) -> set[int]:
        """The items that are no larger than some stock."""
        by_length = sorted(stock.capacities for stock in self.stocks)
        widest_from = [*reversed(list(accumulate((width for _, width in reversed(by_length)), max))), 0]

        def fits(length: int, width: int) -> bool:
            return width <= widest_from[bisect_left(by_length, (length, 0))]

        return {item for item, (a, b) in enumerate(self.sides) if fits(a, b) or (self.turns[item] and fits(b, a))}

    def made(self, solution: Layouts) -> list[int]:
        """Count the pieces of each item that a solution cuts."""
        return made_by(solution, len(self.quantities))

    def on_hand(self, solution: Layouts) -> list[int]:
        """Count the sheets of each stock that a solution leaves. The count is negative where it uses too many."""
        left = [stock.available for stock in self.stocks]
        for layout, times in solution.items():
            left[layout.stock] -= times
        return left

    def is_complete(self, solution: Layouts) -> bool:
        """Return whether a solution cuts every piece that must be cut."""
        return all(map(int.__ge__, self.made(solution), self.required))

    def value(self, solution: Layouts) -> int:
        """Return a solution's objective."""
        value = self.offset + sum([self.stocks[layout.stock].price * times for layout, times in solution.items()])
        return value + self.shortage.cost(self.made(solution)) if self.shortage.tiers else value
