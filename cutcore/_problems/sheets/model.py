"""A sheet order in integers: equal items and stocks merged, kerf folded into the sizes."""

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from ..._exact import MICRO, micro, show
from ..._fields import brief
from ..._order import SheetOrder, item_value, stock_cost, usable
from ..._plan import Plan
from ..._search.gate import Gate
from ..allot import Member
from ..supply import PLENTY, cheapest_cover

Strip = tuple[tuple[int, int], ...]
"""(shape, count) pairs, by rising shape index. The first shape is the highest, and sets the strip's height."""
Layout = tuple[int, tuple[tuple[Strip, int], ...]]
"""A way to cut a sheet, and its strips with their counts."""
Solution = dict[Layout, int]

_LARGEST_MASTER = 2_000_000
"""Frames times shapes. Beyond it (hundreds of sheet sizes and of items) no LP is built: plans still improve,
but the bound stays that of area."""


class Shape(NamedTuple):
    """An item as it lies in a strip, kerf included."""

    height: int
    length: int
    item: int
    rotated: bool


class Frame(NamedTuple):
    """Strips of one direction and length, and the shapes that fit them, highest first."""

    room: int
    shapes: list[Shape]


class Way(NamedTuple):
    """A stock and a direction of the first cut: 0 along its length, 1 along its width."""

    stock: int
    axis: int
    frame: int
    room: int
    """Across the strips."""


class Stock(NamedTuple):
    rooms: tuple[int, int]
    """Usable length and width, each with one kerf more."""
    trim: int
    price: int
    available: int
    members: list[Member]


class Panels:
    """Sizes are in millionths."""

    def __init__(self, order: SheetOrder) -> None:
        self.order, self.kerf, self.exact = order, micro(order.kerf), order.exact
        self.by_value = order.objective == "value"
        items: dict[tuple[int, int, bool, int], list[Member]] = defaultdict(list)
        for item in order.items:
            a, b = micro(item.length) + self.kerf, micro(item.width) + self.kerf
            key = (a, b, item.rotate and a != b, item_value(item) if self.by_value else 0)
            if key[3] or not self.by_value:
                items[key].append(Member(item.id, 0 if self.by_value else item.quantity, item.quantity))
        self._items, self.members = list(items), list(items.values())
        self.quantities = [sum(member.most for member in group) for group in self.members]
        self.areas = [a * b for a, b, _, _ in items]
        self.values = [value for _, _, _, value in items]
        self.turns = [turns for _, _, turns, _ in items]
        stocks: dict[tuple[tuple[int, int], int, int], list[Member]] = defaultdict(list)
        for stock in order.stocks:
            if stock.available != 0:
                rooms = (
                    usable(stock.length, stock.trim) + self.kerf,
                    usable(stock.width, stock.trim) + self.kerf,
                )
                member = Member(stock.id, 0, stock.available or PLENTY)
                stocks[rooms, micro(stock.trim), stock_cost(order, stock)].append(member)
        self.stocks = [Stock(*key, min(PLENTY, sum(m.most for m in group)), group) for key, group in stocks.items()]
        self.frames: list[Frame] = []
        self.ways: list[Way] = []
        for axis, name in enumerate(("length", "width")):
            if order.first_cut in (name, "any"):
                self._add_ways(axis)
        self.step = math.gcd(*(self.values if self.by_value else [stock.price for stock in self.stocks])) or 1

    def _add_ways(self, axis: int) -> None:
        shapes = [
            Shape(key[1 - side], key[side], item, side != axis)
            for item, key in enumerate(self._items)
            for side in ((0, 1) if key[2] else (axis,))
        ]
        shapes.sort(reverse=True)
        by_room: dict[int, list[int]] = defaultdict(list)
        for k, stock in enumerate(self.stocks):
            by_room[stock.rooms[axis]].append(k)
        for room, group in by_room.items():
            across = {k: self.stocks[k].rooms[1 - axis] for k in group}
            highest = max(across.values())
            if fitting := [shape for shape in shapes if shape[1] <= room and shape[0] <= highest]:
                self.ways += [Way(k, axis, len(self.frames), across[k]) for k in group if across[k] >= fitting[-1][0]]
                self.frames.append(Frame(room, fitting))

    def shapes(self, way: int) -> list[Shape]:
        return self.frames[self.ways[way].frame].shapes

    def made(self, solution: Solution) -> list[int]:
        made = [0] * len(self.quantities)
        for (way, strips), times in solution.items():
            shapes = self.shapes(way)
            for strip, copies in strips:
                for shape, count in strip:
                    made[shapes[shape].item] += count * copies * times
        return made

    def value(self, solution: Solution) -> int:
        if self.by_value:
            return -sum(value * n for value, n in zip(self.values, self.made(solution), strict=True))
        return sum(self.stocks[self.ways[way].stock].price * times for (way, _), times in solution.items())

    def offer(self, gate: Gate[Solution], solution: Solution | None) -> bool:
        """Offer a solution, less any surplus. False if it breaks a limit."""
        from .layout import drop_surplus

        if solution is None:
            return False
        solution = drop_surplus(self, solution)
        used = [0] * len(self.stocks)
        for (way, strips), times in solution.items():
            used[self.ways[way].stock] += times
            if sum(self.shapes(way)[strip[0][0]].height * n for strip, n in strips) > self.ways[way].room:
                return False
        if any(n > stock.available for n, stock in zip(used, self.stocks, strict=True)):
            return False
        if sum(used) > 1 if self.by_value else self.made(solution) != self.quantities:
            return False
        gate.offer(solution, self.value(solution))
        return True

    def begin(self, gate: Gate[Solution]) -> None:
        fitting: set[int] = set()
        for frame in self.frames:
            if len(fitting) < len(self.members):
                fitting.update(shape.item for shape in frame.shapes)
        rooms = [(stock.rooms[0] * stock.rooms[1], stock.price, stock.available) for stock in self.stocks]
        if self.by_value:
            left, best = rooms[0][0] if rooms else 0, Fraction(0)
            for item in sorted(fitting, key=lambda item: -Fraction(self.values[item], self.areas[item])):
                taken = min(left, self.areas[item] * self.quantities[item])
                left, best = left - taken, best + Fraction(self.values[item] * taken, self.areas[item])
            return gate.raise_bound(-(best // self.step) * self.step)
        for item, group in enumerate(self.members):
            if item not in fitting:
                return gate.exhaust(f"Item {brief(group[0].id)} fits no stock that is available.")
        need = sum(area * n for area, n in zip(self.areas, self.quantities, strict=True))
        if (cover := cheapest_cover(need, rooms)) is None:
            short = -((sum(room * n for room, _, n in rooms) - need) // MICRO)
            unit = f" square {self.order.unit}" if self.order.unit else ""
            return gate.exhaust(
                f"The available stock is too small in total, by an area of at least {show(short)}{unit}."
            )
        gate.raise_bound(math.ceil(cover / self.step) * self.step)

    def first_plan(self, gate: Gate[Solution]) -> None:
        from .first_fit import complete

        self.offer(gate, complete(self, {}))

    def search(self, gate: Gate[Solution]) -> None:
        from ..._search.tree import Tree
        from .many_sheets import ManySheets
        from .one_sheet import OneSheet
        from .value_correction import ValueCorrection

        if self.by_value or len(self.frames) * sum(len(frame.shapes) for frame in self.frames) <= _LARGEST_MASTER:
            Tree((OneSheet if self.by_value else ManySheets)(self, gate)).run()
        correction, gate.clock.phase = ValueCorrection(self, gate), "value correction"
        while True:
            correction.offer({})

    def plan(self, solution: Solution) -> Plan:
        from .layout import lay_out

        return lay_out(self, solution)
