"""Make a solution fit for the gate."""

from collections import Counter, defaultdict

from ..._search.gate import Gate
from .model import Panels, Solution


def offer(panels: Panels, gate: Gate[Solution], solution: Solution | None) -> bool:
    """Offer a solution, less any surplus. False if it breaks a limit."""
    if solution is None:
        return False
    solution = drop_surplus(panels, solution)
    used = [0] * len(panels.stocks)
    for (way, strips), times in solution.items():
        used[panels.ways[way].stock] += times
        if sum(panels.shapes(way)[strip[0][0]].height * n for strip, n in strips) > panels.ways[way].room:
            return False
    if any(n > stock.available for n, stock in zip(used, panels.stocks, strict=True)):
        return False
    if sum(used) > 1 if panels.by_value else panels.made(solution) != panels.quantities:
        return False
    gate.offer(solution, panels.value(solution))
    return True


def drop_surplus(panels: Panels, solution: Solution) -> Solution:
    """Take out the pieces beyond the quantities, and with them any strip or sheet that ends up empty."""
    over = [made - wanted for made, wanted in zip(panels.made(solution), panels.quantities, strict=True)]
    if max(over, default=0) <= 0:
        return solution
    kept: Solution = defaultdict(int)
    queue = sorted(solution.items(), key=lambda entry: -entry[1])
    while queue:
        (way, strips), times = queue.pop()
        shapes = panels.shapes(way)
        found = [(s, shape, n) for s, _ in strips for shape, n in s if over[shapes[shape].item] > 0]
        if not found:
            if strips:
                kept[way, strips] += times
            continue
        strip, shape, count = found[-1]
        item, counts = shapes[shape].item, Counter(dict(strips))
        fewer = max(1, min(count, over[item] // times))
        copies = max(1, min(counts[strip], over[item] // (times * fewer)))
        changed = min(times, over[item])
        over[item] -= fewer * copies * changed
        counts[strip] -= copies
        if less := tuple((s, n - fewer * (s == shape)) for s, n in strip if s != shape or n > fewer):
            counts[less] += copies
        if times > changed:
            queue.append(((way, strips), times - changed))
        queue.append(((way, tuple(sorted((+counts).items()))), changed))
    return dict(kept)
