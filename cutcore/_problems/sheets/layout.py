"""Turn a solution into a plan, with ids and offsets; and back."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Literal

from ... import _plan
from ..._exact import MICRO
from ..._pieces import PieceRun, from_runs, runs_of
from ..allot import Allotment, deal
from ..layouts import Block, Layout, Strip, ranked, single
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
        entries = [(block.shapes[0][0].item, n * copies) for strip, copies in strips for block, n in strip]
        for times, named in names.split([*entries, (~stock, 1)], count):
            labels, across, bands = iter(named), trim, []
            for strip, copies in strips:
                height = strip[0][0].height
                for alike, row in deal([(n, next(labels)) for _, n in strip], copies):
                    along, runs = trim, []
                    for (block, _), items in zip(strip, row, strict=True):
                        _, length, _, rotated = block.shapes[0][0]
                        for item, n in items:
                            runs.append(PieceRun(item, along, n, length if n > 1 else 0, rotated))
                            along += length * n
                    first = _plan.Strip(across / MICRO, (height - panels.kerf) / MICRO, from_runs(runs))
                    bands.append(_plan.Band(first, alike, height))
                    across += height * alike
            first_cut: Literal["length", "width"] = "width" if axis else "length"
            yield _plan.SheetPattern(named[-1][0][0], times, first_cut, _plan.from_bands(bands), panels.material)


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
            for run in runs_of(strip.pieces):
                if (item := items.get(run.item)) is not None:
                    blocks[single(panels.shape(item, axis, run.rotated and panels.turns[item]))] += run.repeat
            if blocks:
                strips[ranked(blocks)] += copies
        if strips:
            solution[Layout(stocks[pattern.stock], axis, ranked(strips))] += pattern.count
    return dict(solution)
