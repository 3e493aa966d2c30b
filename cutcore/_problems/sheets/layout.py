"""Turn a solution into a plan, with ids and offsets; and back."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Literal

from ... import _plan
from ..._exact import MICRO
from ..._pieces import PieceRun, blocks_of, from_runs
from ..allot import Allotment, Named, deal
from ..layouts import Block, Layout, Shape, Strip, ranked, stacked
from .model import Panels, Solution


def lay_out(panels: Panels, solution: Solution) -> Iterator[_plan.SheetPattern]:
    """The highest strips come first on a sheet, and the highest pieces first in a strip."""
    groups = dict(enumerate(panels.members)) | {~k: stock.members for k, stock in enumerate(panels.stocks)}
    totals = defaultdict(int, enumerate(panels.made(solution)))
    for layout, times in solution.items():
        totals[~layout.stock] += times
    names = Allotment(groups, totals)
    for (stock, axis, strips), count in sorted(solution.items(), key=_running_order):
        trim = panels.stocks[stock].trim
        entries = [(shape.item, n * copies) for strip, copies in strips for shape, n in _shapes(strip)]
        for times, named in names.split([*entries, (~stock, 1)], count):
            labels, across, bands = iter(named), trim, []
            for strip, copies in strips:
                height = strip[0][0].height
                for alike, row in deal([(n, next(labels)) for _, n in _shapes(strip)], copies):
                    pieces = from_runs(_runs(strip, iter(row), trim))
                    first = _plan.Strip(across / MICRO, (height - panels.kerf) / MICRO, pieces)
                    bands.append(_plan.Band(first, alike, height))
                    across += height * alike
            first_cut: Literal["length", "width"] = "width" if axis else "length"
            yield _plan.SheetPattern(named[-1][0][0], times, first_cut, _plan.from_bands(bands), panels.material)


def _shapes(strip: Strip) -> list[tuple[Shape, int]]:
    return [(shape, n * count) for block, count in strip for shape, n in block.shapes]


def _runs(strip: Strip, labels: Iterator[Named], along: int) -> list[PieceRun]:
    """`labels` has the ids for each of `_shapes`."""
    runs = []
    for (height, length, shapes), count in strip:
        if shapes[0][0].height == height:  # a piece alone
            for item, n in next(labels):
                runs.append(PieceRun(item, along, n, length if n > 1 else 0, shapes[0][0].rotated))
                along += length * n
            continue
        ids = [[item for item, n in reversed(next(labels)) for _ in range(n)] for _ in shapes]
        for _ in range(count):
            across = 0
            for own, shape in ((own, shape) for own, (shape, n) in zip(ids, shapes, strict=True) for _ in range(n)):
                runs.append(PieceRun(own.pop(), along, 1, 0, shape.rotated, across))
                across += shape.height
            along += length
    return runs


def _running_order(entry: tuple[Layout, int]) -> tuple[int, int, int]:
    (stock, axis, strips), _ = entry
    return stock, axis, -strips[0][0][0][0].height


def read(panels: Panels, plan: _plan.Plan) -> Solution:
    """The solution behind a sound plan. Pieces without value are left out."""
    items = {member.id: item for item, group in enumerate(panels.members) for member in group}
    stocks = {member.id: k for k, stock in enumerate(panels.stocks) for member in stock.members}
    solution = Counter[Layout]()
    for pattern in plan.patterns:
        assert isinstance(pattern, _plan.SheetPattern)
        axis, strips = int(pattern.first_cut == "width"), Counter[Strip]()
        for strip, copies, _ in _plan.bands_of(pattern.strips):
            blocks = Counter[Block]()
            for _, repeat, _, held in blocks_of(strip.pieces):
                known = [(items[name], rotated) for name, rotated, _ in held if name in items]
                if shapes := Counter(panels.shape(item, axis, turn and panels.turns[item]) for item, turn in known):
                    blocks[stacked(shapes)] += repeat
            if blocks:
                strips[ranked(blocks)] += copies
        if strips:
            solution[Layout(stocks[pattern.stock], axis, ranked(strips))] += pattern.count
    return dict(solution)
