"""Every block of a three-stage order, if there are few. With those for pieces, a two-stage model is exact for it."""

from ..layouts import Block, Shape, stacked
from .model import Panels


def all_blocks(panels: Panels, axis: int, most: int) -> list[Block] | None:
    """Those of one direction, highest first. None if there are more than `most`."""
    rooms = [(way.length, way.capacity) for way in panels.ways if way.axis == axis]
    shapes = sorted((block.shapes[0][0] for block in panels.singles(axis)), key=lambda shape: -shape.length)
    blocks: list[Block] = []
    pending: list[tuple[int, dict[Shape, int], int]] = [(k, {shape: 1}, shape.height) for k, shape in enumerate(shapes)]
    while pending:
        last, held, height = pending.pop()
        length = next(iter(held)).length
        room = max((across for along, across in rooms if along >= length), default=0)
        if height > room:
            continue
        blocks.append(stacked(held))
        if len(blocks) > most:
            return None
        for k in range(last, len(shapes)):
            shape = shapes[k]
            fits = height + shape.height <= room and (shape.length == length or not panels.exact)
            if fits and sum(n for other, n in held.items() if other.item == shape.item) < panels.quantities[shape.item]:
                pending.append((k, {**held, shape: held.get(shape, 0) + 1}, height + shape.height))
    return sorted(blocks, reverse=True)
