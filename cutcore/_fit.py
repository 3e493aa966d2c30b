"""Whether an item fits some stock by its own size, and if not, which rule is in its way. Sizes are in millionths.

An order is refused at once for what these tests show. They look at one item at a time, so they pass many orders that
the search then proves infeasible.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ._exact import MICRO, show
from ._fields import brief


class Shape(NamedTuple):
    """An item, or the usable part of a stock. A bar counts as 1 wide."""

    material: str
    length: int
    width: int = MICRO
    may_turn: bool = False


class Bar(NamedTuple):
    """A linear stock. The trims leave it from `start` to `end`, and the grip lets pieces reach to `last_cut`."""

    material: str
    start: int
    end: int
    last_cut: int
    max_pieces: int | None


class StripRules(NamedTuple):
    axes: Sequence[int]
    """The sides that strips may run along: 0 for the length, and 1 for the width."""
    least: int
    most: int | None
    as_wide_as_pieces: bool


class _Rooms:
    """The usable lengths and widths of some stocks, by the material that they serve."""

    def __init__(self, stocks: Iterable[Shape]) -> None:
        by_material = defaultdict[str, list[tuple[int, int]]](list)
        for stock in stocks:
            by_material[stock.material].append((stock.length, stock.width))
        self._for_any = _outermost(by_material.pop("", []))
        self._by_material = {material: _outermost(self._for_any + own) for material, own in by_material.items()}

    def of(self, material: str) -> list[tuple[int, int]]:
        """Return the sizes that serve a material, and that no other contains."""
        return self._by_material.get(material, self._for_any)

    def longest(self, material: str) -> int:
        return max((length for length, _ in self.of(material)), default=0)

    def hold(self, material: str, length: int, width: int) -> bool:
        return any(length <= room[0] and width <= room[1] for room in self.of(material))


class BarFit:
    def __init__(
        self, bars: Sequence[Bar], kerf: int, min_edge_piece: int, max_sizes: int | None, piece_cap: int
    ) -> None:
        """`most_pieces` passes over the bars whose `max_pieces` is within `piece_cap`."""

        def gripped(chosen: Iterable[Bar]) -> _Rooms:
            return _Rooms(Shape(bar.material, max(0, bar.last_cut - bar.start)) for bar in chosen)

        self._kerf, self._edge, self._max_sizes = kerf, min_edge_piece, max_sizes
        self._trimmed = _Rooms(Shape(bar.material, bar.end - bar.start) for bar in bars)
        self._gripped = gripped(bars)
        self._for_three = gripped(bar for bar in bars if bar.max_pieces is None or bar.max_pieces >= 3)
        self._uncapped = gripped(bar for bar in bars if bar.max_pieces is None or bar.max_pieces > piece_cap)

    def too_large(self, item: Shape) -> str:
        """Return why the trims alone leave no stock for an item, or "" if they do."""
        if item.length <= (room := self._trimmed.longest(item.material)):
            return ""
        sizes = f"it is {show(item.length)} long, and the longest usable length is {show(room)}"
        return f"fits no stock{_of(item.material)}: {sizes}"

    def obstacle(self, item: Shape) -> str:
        """Return why no pattern can hold an item, in words that follow its id; or "" if its size shows no reason."""
        if reason := self.too_large(item):
            return reason
        if item.length > (room := self._gripped.longest(item.material)):
            sizes = f"it is {show(item.length)} long, and the `grip` leaves at most {show(room)}"
            return f"fits no stock{_of(item.material)}: {sizes}"
        if item.length >= self._edge:
            return ""
        rule = f"is shorter than min_edge_piece {show(self._edge)}, so it must lie between two longer pieces"
        need = item.length + 2 * (self._edge + self._kerf)
        if need > room:
            return f"{rule}; that takes {show(need)}, and the longest usable length is {show(room)}"
        if need > self._for_three.longest(item.material):
            return f"{rule}, and `max_pieces` allows three on no stock that is long enough"
        return f"{rule}, and `max_sizes` allows one length only" if self._max_sizes == 1 else ""

    def most_pieces(self, items: Iterable[tuple[Shape, int]]) -> int:
        """Return the most of these items, each with its quantity, that one stock has room for."""
        sizes = defaultdict[str, list[tuple[int, int]]](list)
        for item, quantity in items:
            sizes[item.material].append((item.length + self._kerf, quantity))
        counts = (_fill(own, self._uncapped.longest(material) + self._kerf) for material, own in sizes.items())
        return max(counts, default=0)


class SheetFit:
    def __init__(self, sheets: Sequence[Shape], kerf: int, strips: StripRules) -> None:
        self._rooms, self._kerf, self._strips = _Rooms(sheets), kerf, strips

    def too_large(self, item: Shape) -> str:
        """Return why the trims alone leave no stock for an item, or "" if they do."""
        if any(self._rooms.hold(item.material, *sides) for sides in _ways_to_lie(item)):
            return ""
        would_turned = self._rooms.hold(item.material, item.width, item.length)
        hint = "it would with `rotate`" if would_turned else "mind the stocks' trim"
        return f"{_size_of(item)} fits no stock{_of(item.material)}; {hint}"

    def obstacle(self, item: Shape) -> str:
        """Return why no pattern can hold an item, in words that follow its id; or "" if its size shows no reason."""
        strips = self._strips
        if (reason := self.too_large(item)) or not (strips.least or strips.most):
            return reason
        if not self._fits_a_strip(item, strips._replace(least=0)):
            return f"{_size_of(item)} needs a strip that is wider than max_strip {show(strips.most or 0)}"
        if not self._fits_a_strip(item, strips._replace(as_wide_as_pieces=False)):
            return f"{_size_of(item)} fits no stock{_of(item.material)} in a strip of min_strip {show(strips.least)}"
        if not self._fits_a_strip(item, strips):
            return f"{_size_of(item)} is narrower than min_strip {show(strips.least)}, and `exact` forbids trimming it"
        return ""

    def _fits_a_strip(self, item: Shape, strips: StripRules) -> bool:
        for sides in _ways_to_lie(item):
            for axis in strips.axes:
                along, depth = sides[axis], sides[1 - axis]
                size = max(depth, strips.least)
                allowed = size <= (strips.most or size) and (size == depth or not strips.as_wide_as_pieces)
                if allowed and self._rooms.hold(item.material, *((size, along) if axis else (along, size))):
                    return True
        return False

    def most_pieces(self, items: Iterable[tuple[Shape, int]]) -> int:
        """Return the most of these items, each with its quantity, that one stock has the area for."""
        kerf, areas = self._kerf, defaultdict[str, list[tuple[int, int]]](list)
        for item, quantity in items:
            if not self.too_large(item):
                areas[item.material].append(((item.length + kerf) * (item.width + kerf), quantity))
        counts = (
            _fill(own, max((length + kerf) * (width + kerf) for length, width in self._rooms.of(material)))
            for material, own in areas.items()
        )
        return max(counts, default=0)


def _ways_to_lie(item: Shape) -> list[tuple[int, int]]:
    """Return an item's sides along the sheet's length and width, for each way in which it may lie."""
    return [(item.length, item.width), *[(item.width, item.length)] * item.may_turn]


def _outermost(rooms: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Those that no other contains."""
    kept: list[tuple[int, int]] = []
    for room in sorted(rooms, reverse=True):
        if not kept or room[1] > kept[-1][1]:
            kept.append(room)
    return kept


def _fill(sizes: list[tuple[int, int]], room: int) -> int:
    """Return how many pieces fit a room if the smallest go first. `sizes` has each size with its quantity."""
    pieces = 0
    for size, quantity in sorted(sizes):
        count = min(quantity, room // size)
        pieces, room = pieces + count, room - count * size
    return pieces


def _of(material: str) -> str:
    return f" of material {brief(material)}" if material else ""


def _size_of(item: Shape) -> str:
    return f"({show(item.length)} x {show(item.width)})"
