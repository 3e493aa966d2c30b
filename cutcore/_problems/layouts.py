"""A cut stock as strips of blocks of pieces. Sizes are in millionths, with a kerf."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Shape(NamedTuple):
    """An item as it lies in a strip."""

    height: int
    length: int
    item: int
    rotated: bool


class Block(NamedTuple):
    """Shapes, with their counts, one above the other. In two stages there is a single piece."""

    height: int
    length: int
    shapes: tuple[tuple[Shape, int], ...]


Strip = tuple[tuple[Block, int], ...]
"""Blocks with their counts. The first is the highest, and sets the strip's height."""


class Layout(NamedTuple):
    stock: int
    axis: int
    """The strips run along the stock's length (0) or its width (1)."""
    strips: tuple[tuple[Strip, int], ...]


Layouts = dict[Layout, int]


def ranked(counts: Mapping[T, int]) -> tuple[tuple[T, int], ...]:
    """Shapes, blocks or strips with their counts, the highest first."""
    return tuple(sorted([entry for entry in counts.items() if entry[1]], reverse=True))


def single(shape: Shape) -> Block:
    return Block(shape.height, shape.length, ((shape, 1),))


def stacked(shapes: Mapping[Shape, int]) -> Block:
    """The longest come first, so that what a block wastes lies in one corner."""
    rows = tuple(sorted([entry for entry in shapes.items() if entry[1]], key=lambda e: (-e[0].length, e[0])))
    return Block(sum([shape.height * n for shape, n in rows]), rows[0][0].length, rows)


def pieces_in(strips: Iterable[tuple[Strip, int]]) -> Counter[int]:
    """By item."""
    pieces = Counter[int]()
    for strip, copies in strips:
        for block, count in strip:
            for shape, n in block.shapes:
                pieces[shape.item] += n * count * copies
    return pieces


def made_by(layouts: Layouts, items: int) -> list[int]:
    made = [0] * items
    for (_, _, strips), times in layouts.items():
        for strip, copies in strips:
            for block, count in strip:
                for shape, n in block.shapes:
                    made[shape.item] += n * count * copies * times
    return made
