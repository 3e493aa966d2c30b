"""Make a solution fit for the incumbent."""

from collections import Counter, defaultdict

from ..._search.incumbent import Incumbent
from ..layouts import Block, Layout, ranked, stacked
from .model import Panels, Solution


def offer(panels: Panels, incumbent: Incumbent[Solution], solution: Solution | None) -> bool:
    """Offer a solution, less any surplus. False if it breaks a limit."""
    if solution is None:
        return False
    solution, used = drop_surplus(panels, solution), [0] * len(panels.stocks)
    for (stock, axis, strips), times in solution.items():
        used[stock] += times
        if sum([strip[0][0].height * n for strip, n in strips]) > panels.stocks[stock].capacities[1 - axis]:
            return False
    if any(n > stock.available for n, stock in zip(used, panels.stocks, strict=True)):
        return False
    if any(map(int.__lt__, panels.made(solution), panels.required)):
        return False
    incumbent.offer(solution, panels.value(solution))
    return True


def drop_surplus(panels: Panels, solution: Solution) -> Solution:
    """Take out the pieces beyond the quantities, and with them any block, strip or sheet that ends up empty."""
    over = [made - wanted for made, wanted in zip(panels.made(solution), panels.quantities, strict=True)]
    if max(over, default=0) <= 0:
        return solution
    kept: Solution = defaultdict(int)
    queue = sorted(solution.items(), key=lambda entry: -entry[1])
    while queue:
        layout, times = queue.pop()
        found = [
            (strip, copies, block, count, shape, n)
            for strip, copies in layout.strips
            for block, count in strip
            for shape, n in block.shapes
            if over[shape.item] > 0
        ]
        if not found:
            if layout.strips:
                kept[layout] += times
            continue
        strip, copies, block, count, shape, n = found[-1]
        sheets = min(times, over[shape.item])
        n = min(n, over[shape.item] // sheets)
        count = min(count, over[shape.item] // (sheets * n))
        copies = min(copies, over[shape.item] // (sheets * n * count))
        over[shape.item] -= sheets * copies * count * n
        shapes, blocks, strips = Counter(dict(block.shapes)), Counter[Block](dict(strip)), Counter(dict(layout.strips))
        shapes[shape] -= n
        blocks[block] -= count
        strips[strip] -= copies
        if shapes.total():
            blocks[stacked(shapes)] += count
        if blocks.total():
            strips[ranked(blocks)] += copies
        if times > sheets:
            queue.append((layout, times - sheets))
        queue.append((Layout(layout.stock, layout.axis, ranked(strips)), sheets))
    return dict(kept)
