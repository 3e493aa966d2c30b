"""Turn a solution into a plan, with ids and offsets; and back."""

from collections import Counter, defaultdict

from ... import _plan
from ..._exact import MICRO
from ..._pieces import PieceRun, from_runs, runs_of
from ..allot import Allotment
from .model import Layout, Panels, Shape, Solution, Strip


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
        for strip in pattern.strips:
            counts = Counter[int]()
            for run in runs_of(strip.pieces):
                if (item := items.get(run.item)) is not None:
                    rotated = run.rotated and panels.turns[item]
                    length, height = panels.sides[item][:: -1 if axis != rotated else 1]
                    counts[panels.index(way, Shape(height, length, item, rotated))] += run.repeat
            if counts:
                strips[tuple(sorted(counts.items()))] += 1
        if strips:
            solution[way, tuple(sorted(strips.items()))] += pattern.count
    return dict(solution)
