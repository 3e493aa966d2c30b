"""A sheet order in integers, with equal items and equal stocks merged, and the kerf folded into the sizes."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

from ..._exact import micro
from ..._kernels.fits import NO_LIMIT
from ..._kernels.sheets.strips import ANY_HEIGHT, GuillotineRules, strip_fits
from ..._order import SheetItem, SheetOrder, item_value, sides_of, stock_cost, weighs_runs
from .. import methods
from ..allot import Member
from ..layouts import Block, Layouts, PieceShape, made_by, shape_of, single
from ..rules import rules_of
from ..shortage import Shortage
from ..supply import member_of
from .stocks import OrientedStock, PanelStock, usable_area


class Panels:
    """The items and stocks of one material. Sizes are in millionths.

    The `value` objective counts as one free sheet, with each item's value as the price of leaving it uncut.
    Items that fit no stock and may stay uncut are left out, and their price is a part of `offset`.

    Where runs matter, stocks stay apart and tolerances count. A setting then ignores which item lies in a place, so
    items that may turn are merged across a quarter turn, and may lie in the places of a fixed item with their sides.
    """

    def __init__(self, order: SheetOrder) -> None:
        self.order, self.kerf, self.by_value = order, micro(order.kerf), order.objective == "value"
        self.material = order.items[0].material if order.items else ""
        self.rules, self.weighs_runs = rules_of(order), weighs_runs(order)
        self.strip_rules = GuillotineRules(
            stages=order.stages,
            exact=order.exact,
            min_height=micro(order.min_strip) + self.kerf if order.min_strip else 0,
            max_height=ANY_HEIGHT if order.max_strip is None else micro(order.max_strip) + self.kerf,
        )

        self.origins = {stock.id: usable_area(stock, self.kerf).origin for stock in order.stocks}
        """This says, by a stock's id, where its first piece lies."""
        self.stocks = self._merge_stocks()
        self.axes = [axis for axis, name in enumerate(("length", "width")) if order.first_cut in (name, "any")]
        self.oriented_stocks = [self.oriented(stock, axis) for axis in self.axes for stock in range(len(self.stocks))]

        items, uncuttable_price = self._merge_items(), 0
        self.uncuttable: list[Member] = []
        """These items must be cut, and fit no stock."""
        for key, members in list(items.items()):
            if not self._can_cut(*key[:3]):
                self.uncuttable += [member for member in members if member.least and member.shortage is None]
                if not any(member.least and member.shortage is None for member in members):
                    uncuttable_price += sum((member.shortage or 0) * member.least for member in items.pop(key))
        self.members = list(items.values())
        self.shortage = Shortage(self.members)
        self.quantities, self.required = self.shortage.wanted, self.shortage.required
        """These say what is ordered of each item, and what of that must be cut."""
        self.sides = [(length, width) for length, width, _, _ in items]
        self.areas = [length * width for length, width in self.sides]
        self.turns = [turns for _, _, turns, _ in items]
        self.values = [value for _, _, _, value in items]
        self.most = [sum(m.most for m in group) for group in self.members] if self.weighs_runs else self.quantities
        """So many pieces of each item may be cut."""
        self.hosts = self._find_hosts() if self.weighs_runs else {}
        """This has, for some items that may turn, the one or two fixed items in whose places their pieces may lie."""
        self.turning_sides = {item.id: self._sides(item) for item in order.items if self.weighs_runs and item.rotate}
        """This has the sides of each id that may lie in the place of an item whose sides are the other way round."""

        prices = [stock.price for stock in self.stocks] + [tier.price for tier in self.shortage.tiers]
        self.step = (math.gcd(*prices) or 1) if methods.OBJECTIVE_STEP.supports(self.rules) else 1
        self.offset = -self.shortage.cost([0] * len(items)) if self.by_value else uncuttable_price
        """A plan's value is the sum of this, the price of its sheets, and that of the `members` it leaves uncut."""
        self._singles: dict[int, list[Block]] = {}

    def _merge_items(self) -> dict[tuple[int, int, bool, int], list[Member]]:
        """Group the items by length, width, freedom to turn, and value. Those that could add no value are left out."""
        groups = defaultdict(list)
        for item in self.order.items:
            (length, width), value = self._sides(item), item_value(item) if self.by_value else 0
            if self.weighs_runs and item.rotate and length < width:
                length, width = width, length
            if value if self.by_value else item.quantity or self.weighs_runs:
                member = member_of(item)._replace(shortage=value) if value else member_of(item)
                groups[length, width, item.rotate and length != width, value].append(member)
        return groups

    def _sides(self, item: SheetItem) -> tuple[int, int]:
        length, width = sides_of(item)
        return length + self.kerf, width + self.kerf

    def _find_hosts(self) -> dict[int, list[int]]:
        fixed = {sides: item for item, sides in enumerate(self.sides) if not self.turns[item]}
        turning = {item: sides for item, sides in enumerate(self.sides) if self.turns[item]}
        hosts = {item: [fixed[way] for way in (own, own[::-1]) if way in fixed] for item, own in turning.items()}
        return {item: own for item, own in hosts.items() if own}

    def pieces_for(self, places: Sequence[int]) -> list[int]:
        """Return how many pieces of each item fill so many places of each, at the least cost of shortages.

        The places go to the required pieces first, then to those that cost most to leave uncut, and last to the
        tolerances. That is best, since the limits on an item and on its hosts are nested. Some may stay empty.
        """
        pieces = [*places]
        for guest, hosts in self.hosts.items():
            claims = []
            for item in (*hosts, guest):
                claims += [(math.inf, item, self.required[item]), (-1, item, self.most[item] - self.quantities[item])]
                claims += [(tier.price, item, tier.pieces) for tier in self.shortage.by_size.get(item, ())]
                pieces[item] = 0
            free = sum(places[item] for item in (*hosts, guest))
            for _, item, wanted in sorted(claims, key=lambda claim: -claim[0]):
                taken = min(wanted, free, free if item == guest else places[item] - pieces[item])
                pieces[item] += taken
                free -= taken
        return pieces

    def _merge_stocks(self) -> list[PanelStock]:
        groups: dict[tuple[tuple[int, int], int, str], list[Member]] = defaultdict(list)
        for stock in self.order.stocks:
            if stock.available != 0 and stock.material in ("", self.material):
                price = 0 if self.by_value else stock_cost(self.order, stock)
                available = 1 if self.by_value else stock.available or NO_LIMIT
                name = stock.id if self.weighs_runs else ""
                groups[usable_area(stock, self.kerf).capacities, price, name].append(Member(stock.id, 0, available))
        return [
            PanelStock(capacities, price, min(NO_LIMIT, sum(member.most for member in members)), members)
            for (capacities, price, _), members in groups.items()
        ]

    def in_two_stages(self) -> "Panels":
        """Return this order in two stages. Its items and stocks are numbered alike, so its solutions serve here too.

        It is never exact, since the third cuts are free to trim a piece that is lower than its strip.
        """
        return Panels(self.order.model_copy(update={"stages": 2, "exact": False}))

    def oriented(self, stock: int, axis: int) -> OrientedStock:
        """Return a stock with its strips along this axis."""
        capacities = self.stocks[stock].capacities
        return OrientedStock(stock, axis, capacities[axis], capacities[1 - axis], self.strip_rules)

    def shape(self, item: int, axis: int, rotated: bool) -> PieceShape:
        """Return how an item lies in strips along this axis."""
        return shape_of(self.sides[item], item, axis, rotated)

    def singles(self, axis: int) -> list[Block]:
        """Return each shape that strips along this axis allow, as a block of its own and with the highest first."""
        if axis not in self._singles:
            shapes = [self.shape(item, axis, turn) for item, turns in enumerate(self.turns) for turn in {False, turns}]
            allowed = (shape for shape in shapes if strip_fits(self.strip_rules, shape.height, ANY_HEIGHT))
            self._singles[axis] = [single(shape) for shape in sorted(allowed, reverse=True)]
        return self._singles[axis]

    def holds(self, axis: int, shape: PieceShape) -> bool:
        """Return whether some stock holds a shape in a strip along this axis."""
        lengths, most_capacity = self._sheets_by_length[axis]
        return strip_fits(self.strip_rules, shape.height, most_capacity[bisect_left(lengths, shape.length)])

    @cached_property
    def _sheets_by_length(self) -> dict[int, tuple[list[int], list[int]]]:
        """For each axis, this has the strips' rising lengths, and the most capacity from each of them on."""
        tables = {}
        for axis in self.axes:
            sheets = sorted((sheet.length, sheet.capacity) for sheet in self.oriented_stocks if sheet.axis == axis)
            from_the_end = accumulate((capacity for _, capacity in reversed(sheets)), max, initial=0)
            tables[axis] = [length for length, _ in sheets], list(from_the_end)[::-1]
        return tables

    def _can_cut(self, length: int, width: int, turns: bool) -> bool:
        shapes = ((axis, shape_of((length, width), 0, axis, turn)) for axis in self.axes for turn in {False, turns})
        return any(self.holds(axis, shape) for axis, shape in shapes)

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
