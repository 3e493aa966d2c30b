"""Turn a solution into a plan, with ids and offsets; and back."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ... import _plan
from ..._exact import MICRO
from ..._pieces import PieceRun, from_runs, runs_of
from ..allot import Allotment, deal
from .model import Layout, Panels, Shape, Solution, Strip


def lay_out(panels: Panels, solution: Solution) -> Iterator[_plan.SheetPattern]:
    """The highest strips come first on a sheet, and the highest pieces first in a strip."""
    groups = dict(enumerate(panels.members)) | {~k: stock.members for k, stock in enumerate(panels.stocks)}
    totals = defaultdict(int, enumerate(panels.made(solution)))
    for (way, _), times in solution.items():
        totals[~panels.ways[way].stock] += times
    names = Allotment(groups, totals)
    for (way, strips), count in sorted(solution.items()):
        (stock, axis, _, _), shapes = panels.ways[way], panels.shapes(way)
        trim = panels.stocks[stock].trim
        entries = [(shapes[shape].item, n * copies) for strip, copies in strips for shape, n in strip]
        for times, named in names.split([*entries, (~stock, 1)], count):
            labels, across, bands = iter(named), trim, []
            for strip, copies in strips:
                height = shapes[strip[0][0]].height
                for alike, row in deal([(n, next(labels)) for _, n in strip], copies):
                    along, runs = trim, []
                    for (shape, _), items in zip(strip, row, strict=True):
                        _, length, _, rotated = shapes[shape]
                        for item, n in items:
                            runs.append(PieceRun(item, along, n, length if n > 1 else 0, rotated))
                            along += length * n
                    first = _plan.Strip(across / MICRO, (height - panels.kerf) / MICRO, from_runs(runs))
                    bands.append(_plan.Band(first, alike, height))
                    across += height * alike
            yield _plan.SheetPattern(named[-1][0][0], times, "width" if axis else "length", _plan.from_bands(bands))


def read(panels: Panels, plan: _plan.Plan) -> Solution:
    """The solution behind a sound plan. Pieces without value are left out."""
    items = {member.id: item for item, group in enumerate(panels.members) for member in group}
    stocks = {member.id: k for k, stock in enumerate(panels.stocks) for member in stock.members}
    ways = {(way.stock, way.axis): k for k, way in enumerate(panels.ways)}
    solution = Counter[Layout]()
    for pattern in plan.patterns:
        assert isinstance(pattern, _plan.SheetPattern)
        axis, strips = int(pattern.first_cut == "width"), Counter[Strip]()
        if (way := ways.get((stocks[pattern.stock], axis))) is None:
            continue
        for strip, copies, _ in _plan.bands_of(pattern.strips):
            counts = Counter[int]()
            for run in runs_of(strip.pieces):
                if (item := items.get(run.item)) is not None:
                    rotated = run.rotated and panels.turns[item]
                    length, height = panels.sides[item][:: -1 if axis != rotated else 1]
                    counts[panels.index(way, Shape(height, length, item, rotated))] += run.repeat
            if counts:
                strips[tuple(sorted(counts.items()))] += copies
        if strips:
            solution[way, tuple(sorted(strips.items()))] += pattern.count
    return dict(solution)
