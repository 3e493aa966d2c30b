"""A cut stock as strips of blocks of pieces, each with a count, so that its size does not grow with the quantities.

Lengths run along the strips and heights across them. Both are in millionths, and include a kerf.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

from .._kernels.sheets.strips import GuillotineRules, strip_height

T = TypeVar("T")


class PieceShape(NamedTuple):
    """An item as it lies in a strip."""

    height: int
    length: int
    item: int
    rotated: bool


class Block(NamedTuple):
    """Shapes with their counts, one above the other. In two stages a block is a single piece."""

    height: int
    length: int
    shapes: tuple[tuple[PieceShape, int], ...]

    @property
    def lead(self) -> PieceShape:
        """The first shape, which is the longest."""
        return self.shapes[0][0]

    @property
    def is_single(self) -> bool:
        """Whether the block is one piece."""
        return self.shapes[0][0].height == self.height


Strip = tuple[tuple[Block, int], ...]
"""A strip is its blocks with their counts, the highest first."""


class StripLayout(NamedTuple):
    """One way to cut a stock: its strips with their counts, the highest first."""

    stock: int
    axis: int
    """The strips run along the stock's length (0) or along its width (1)."""
    strips: tuple[tuple[Strip, int], ...]


Layouts = dict[StripLayout, int]
"""This says how often each layout is cut."""


def shape_of(sides: tuple[int, int], item: int, axis: int, rotated: bool) -> PieceShape:
    """Return how an item of this length and width lies in strips that run along `axis`."""
    along = axis ^ rotated
    return PieceShape(sides[1 - along], sides[along], item, rotated)


def height_of(rules: GuillotineRules, strip: Strip) -> int:
    """Return how much of the sheet's height a strip takes."""
    highest, _ = strip[0]
    return strip_height(rules, highest.height)


def length_of(strip: Strip) -> int:
    """Return how much of a strip's length its blocks take."""
    return sum([block.length * count for block, count in strip])


def ranked(counts: Mapping[T, int]) -> tuple[tuple[T, int], ...]:
    """Return the blocks or strips whose count is not 0, with their counts and the highest first."""
    return tuple(sorted([entry for entry in counts.items() if entry[1]], reverse=True))


def single(shape: PieceShape) -> Block:
    """Return the block that is one piece of this shape."""
    return Block(shape.height, shape.length, ((shape, 1),))


def stacked(shapes: Mapping[PieceShape, int]) -> Block:
    """Return the block of these shapes. The longest come first, so that its waste lies in one corner."""
    rows = tuple(sorted([entry for entry in shapes.items() if entry[1]], key=lambda e: (-e[0].length, e[0])))
    return Block(sum([shape.height * n for shape, n in rows]), rows[0][0].length, rows)


def pieces_in(strips: Iterable[tuple[Strip, int]]) -> Counter[int]:
    """Count the pieces of each item in these strips."""
    pieces = Counter[int]()
    for strip, copies in strips:
        for block, count in strip:
            for shape, n in block.shapes:
                pieces[shape.item] += n * count * copies
    return pieces


def made_by(layouts: Layouts, items: int) -> list[int]:
    """Count the pieces of each of so many items that these layouts cut."""
    made = [0] * items
    for (_, _, strips), times in layouts.items():
        for strip, copies in strips:
            for block, count in strip:
                for shape, n in block.shapes:
                    made[shape.item] += n * count * copies * times
    return made


def combined(first: Layouts, second: Layouts) -> Layouts:
    """Return the layouts of two parts of a plan together."""
    return dict(Counter(first) + Counter(second))


def without(plan: Layouts, part: Layouts) -> Layouts:
    """Return what remains of a plan once a part of it is taken away."""
    return {layout: n for layout, times in plan.items() if (n := times - part.get(layout, 0))}
