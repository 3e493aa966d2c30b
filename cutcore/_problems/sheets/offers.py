"""The check through which the solutions of every method reach the incumbent."""

from collections import Counter, defaultdict

from ..._search.incumbent import Incumbent
from ..layouts import Block, Layouts, StripLayout, ranked, stacked
from .model import Panels


def offer(panels: Panels, incumbent: Incumbent[Layouts], solution: Layouts | None) -> bool:
    """Offer a solution, less any surplus, and return whether it keeps the limits on sheets, stocks and quantities."""
    if solution is None:
        return False
    solution = drop_surplus(panels, solution)
    if any(panels.oriented(stock, axis).free_height(strips) < 0 for stock, axis, strips in solution):
        return False
    if min(panels.on_hand(solution), default=0) < 0 or not panels.is_complete(solution):
        return False
    incumbent.offer(solution, panels.value(solution))
    return True


def drop_surplus(panels: Panels, solution: Layouts) -> Layouts:
    """Take out the pieces beyond the quantities, from the rarest layouts first, and whatever ends up empty."""
    surplus = [made - wanted for made, wanted in zip(panels.made(solution), panels.quantities, strict=True)]
    if max(surplus, default=0) <= 0:
        return solution
    kept: Layouts = defaultdict(int)
    waiting = sorted(solution.items(), key=lambda entry: -entry[1])
    while waiting:
        layout, times = waiting.pop()
        if thinned := _thin_out(layout, times, surplus):
            if times > thinned[1]:
                waiting.append((layout, times - thinned[1]))
            waiting.append(thinned)
        elif layout.strips:
            kept[layout] += times
    return dict(kept)


def _thin_out(layout: StripLayout, times: int, surplus: list[int]) -> tuple[StripLayout, int] | None:
    """Take the last shape with a surplus out of as many sheets, blocks and strips as that allows, and lower `surplus`.

    Returns the changed layout and its number of sheets, or None if the layout has no such shape.
    """
    places = [
        (strip, copies, block, count, shape, n)
        for strip, copies in layout.strips
        for block, count in strip
        for shape, n in block.shapes
        if surplus[shape.item] > 0
    ]
    if not places:
        return None
    strip, copies, block, count, shape, n = places[-1]
    sheets = min(times, surplus[shape.item])
    n = min(n, surplus[shape.item] // sheets)
    count = min(count, surplus[shape.item] // (sheets * n))
    copies = min(copies, surplus[shape.item] // (sheets * n * count))
    surplus[shape.item] -= sheets * copies * count * n

    shapes, blocks, strips = Counter(dict(block.shapes)), Counter[Block](dict(strip)), Counter(dict(layout.strips))
    shapes[shape] -= n
    blocks[block] -= count
    strips[strip] -= copies
    if shapes.total():
        blocks[stacked(shapes)] += count
    if blocks.total():
        strips[ranked(blocks)] += copies
    return layout._replace(strips=ranked(strips)), sheets
