"""A sheet order in integers: equal items and stocks merged, kerf folded into the sizes."""

import math
from collections import defaultdict
from typing import NamedTuple

from ..._exact import micro
from ..._order import SheetOrder, item_value, stock_cost, usable
from .. import soundness
from ..allot import Member
from ..supply import PLENTY

Strip = tuple[tuple[int, int], ...]
"""(shape, count) pairs, by rising shape index. The first shape is the highest, and sets the strip's height."""
Layout = tuple[int, tuple[tuple[Strip, int], ...]]
"""A way to cut a sheet, and its strips with their counts."""
Solution = dict[Layout, int]

_MOST_SIFTED = 100_000
"""Frames times shapes. Beyond it the frames of a direction share one list of shapes, since sifting would take long."""


class Shape(NamedTuple):
    """An item as it lies in a strip, kerf included."""

    height: int
    length: int
    item: int
    rotated: bool


class Frame(NamedTuple):
    """Strips of one direction and length, and their shapes, highest first. Some of those may not fit."""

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
        self.members = list(items.values())
        self.sides = [(a, b) for a, b, _, _ in items]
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
        self.all_shapes = [self._lay(axis) for axis in (0, 1)]
        """By direction of the first cut."""
        self.frames: list[Frame] = []
        self.ways: list[Way] = []
        self._places: dict[int, dict[Shape, int]] = {}
        for axis, name in enumerate(("length", "width")):
            if order.first_cut in (name, "any"):
                self._add_ways(axis)
        self.rules = soundness.rules_of(order)
        amounts = self.values if self.by_value else [stock.price for stock in self.stocks]
        self.step = (math.gcd(*amounts) or 1) if soundness.STEP.holds(self.rules) else 1

    def _lay(self, axis: int) -> list[Shape]:
        shapes = [
            Shape(sides[1 - side], sides[side], item, side != axis)
            for item, sides in enumerate(self.sides)
            for side in ((0, 1) if self.turns[item] else (axis,))
        ]
        return sorted(shapes, reverse=True)

    def _add_ways(self, axis: int) -> None:
        by_room: dict[int, list[int]] = defaultdict(list)
        for k, stock in enumerate(self.stocks):
            by_room[stock.rooms[axis]].append(k)
        for room, group in by_room.items():
            across = {k: self.stocks[k].rooms[1 - axis] for k in group}
            shapes, highest = self.all_shapes[axis], max(across.values())
            if len(by_room) * len(shapes) <= _MOST_SIFTED:
                shapes = [shape for shape in shapes if shape.length <= room and shape.height <= highest]
            if shapes and shapes[-1].height <= highest:
                self.ways += [
                    Way(k, axis, len(self.frames), across[k]) for k in group if across[k] >= shapes[-1].height
                ]
                self.frames.append(Frame(room, shapes))

    def shapes(self, way: int) -> list[Shape]:
        return self.frames[self.ways[way].frame].shapes

    def index(self, way: int, shape: Shape) -> int:
        """A shape's place in a way's frame."""
        shapes = self.shapes(way)
        if id(shapes) not in self._places:
            self._places[id(shapes)] = {shape: place for place, shape in enumerate(shapes)}
        return self._places[id(shapes)][shape]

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
