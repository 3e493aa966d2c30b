"""Turn a solution into a plan: surplus out, ids and offsets in."""

from collections import Counter, defaultdict

from ... import _plan
from ..._exact import MICRO
from ..._pieces import PieceRun, from_runs
from ..allot import Allotment
from .model import Panels, Solution, Strip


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


def lay_out(panels: Panels, solution: Solution) -> _plan.Plan:
    """The highest strips come first on a sheet, and the highest pieces first in a strip."""
    groups = dict(enumerate(panels.members)) | {~k: stock.members for k, stock in enumerate(panels.stocks)}
    totals = defaultdict(int, enumerate(panels.made(solution)))
    for (way, _), times in solution.items():
        totals[~panels.ways[way].stock] += times
    names, patterns = Allotment(groups, totals), []
    for (way, strips), count in sorted(solution.items()):
        (stock, axis, _, _), shapes = panels.ways[way], panels.shapes(way)
        trim = panels.stocks[stock].trim
        rows: list[Strip] = [strip for strip, copies in sorted(strips) for _ in range(copies)]
        entries = [(shapes[shape].item, n) for strip in rows for shape, n in strip]
        for times, (sheet, *named) in names.split([(~stock, 1), *entries], count):
            labels, across, placed = iter(named), trim, []
            for strip in rows:
                along, runs = trim, []
                for shape, _ in strip:
                    _, length, _, rotated = shapes[shape]
                    for item, n in next(labels):
                        runs.append(PieceRun(item, along, n, length if n > 1 else 0, rotated))
                        along += length * n
                height = shapes[strip[0][0]].height
                placed.append(_plan.Strip(across / MICRO, (height - panels.kerf) / MICRO, from_runs(runs)))
                across += height
            patterns.append(_plan.SheetPattern(sheet[0][0], times, "width" if axis else "length", placed))
    return _plan.Plan(patterns)
