"""Every block of a three-stage order, if there are few. With blocks for its pieces, a two-stage model is then exact."""

from collections.abc import Callable

from ..._kernels.sheets.strips import may_share_block, strip_fits
from ..layouts import Block, PieceShape, stacked
from .model import Panels


def all_blocks(panels: Panels, axis: int, most: int, check: Callable[[], None]) -> list[Block] | None:
    """Return the blocks of strips along this axis, the highest first, or None if there are more than `most`.

    A block grows only by shapes that are no longer than its last, so each is met once. `check` is called for each.
    """
    sheets, rules = [sheet for sheet in panels.oriented_stocks if sheet.axis == axis], panels.strip_rules
    shapes = sorted((block.lead for block in panels.singles(axis)), key=lambda shape: -shape.length)
    blocks: list[Block] = []
    waiting: list[tuple[int, dict[PieceShape, int]]] = [(k, {shape: 1}) for k, shape in enumerate(shapes)]
    while waiting:
        check()
        last, held = waiting.pop()
        block = stacked(held)
        capacity = max((sheet.capacity for sheet in sheets if sheet.length >= block.length), default=0)
        if not strip_fits(rules, block.height, capacity):
            continue
        blocks.append(block)
        if len(blocks) > most:
            return None
        for k, shape in enumerate(shapes[last:], last):
            if strip_fits(rules, block.height + shape.height, capacity):
                ordered = (
                    sum(n for other, n in held.items() if other.item == shape.item) < panels.quantities[shape.item]
                )
                if ordered and may_share_block(rules, block.length, shape.length):
                    waiting.append((k, {**held, shape: held.get(shape, 0) + 1}))
    return sorted(blocks, reverse=True)
