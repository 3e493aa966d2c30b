"""Turn a solution into a plan, with ids and offsets, and a plan back into a solution."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal

from ... import _plan
from ..._exact import MICRO
from ..._pieces import Piece, PieceRun, blocks_of, from_runs
from ..allot import Allotment, Named, deal
from ..layouts import Block, Layouts, PieceShape, Strip, StripLayout, height_of, ranked, stacked
from .model import Panels


def lay_out(panels: Panels, solution: Layouts) -> Iterator[_plan.SheetPattern]:
    """Yield a solution's patterns. The highest strips come first on a sheet, and the highest blocks in a strip."""
    # One allotment names both: an item's key is its number, and a stock's is the complement of its number.
    groups = dict(enumerate(panels.members)) | {~k: stock.members for k, stock in enumerate(panels.stocks)}
    totals = defaultdict(int, enumerate(panels.made(solution)))
    for layout, times in solution.items():
        totals[~layout.stock] += times
    names = Allotment(groups, totals)

    def running_order(layout: StripLayout) -> tuple[int, int, int]:
        highest, _ = layout.strips[0]
        return layout.stock, layout.axis, -height_of(panels.strip_rules, highest)

    for layout in sorted(solution, key=running_order):
        first_cut: Literal["length", "width"] = "width" if layout.axis else "length"
        entries = [(shape.item, n * copies) for strip, copies in layout.strips for shape, n in _shapes(strip)]
        for times, (*ids, ((stock_id, _),)) in names.split([*entries, (~layout.stock, 1)], solution[layout]):
            strips = _plan.from_bands(_bands(panels, layout, panels.origins[stock_id], iter(ids)))
            yield _plan.SheetPattern(stock_id, times, first_cut, strips, panels.material)


def _shapes(strip: Strip) -> list[tuple[PieceShape, int]]:
    return [(shape, n * count) for block, count in strip for shape, n in block.shapes]


def _bands(panels: Panels, layout: StripLayout, origin: tuple[int, int], ids: Iterator[Named]) -> list[_plan.Band]:
    """Place a layout's strips. `ids` has the ids for each of the `_shapes` of each strip, over all its copies."""
    along, across, bands = origin[layout.axis], origin[1 - layout.axis], []
    for strip, copies in layout.strips:
        height = height_of(panels.strip_rules, strip)
        for alike, strip_ids in deal([(n, next(ids)) for _, n in _shapes(strip)], copies):
            pieces = from_runs(_runs(strip, iter(strip_ids), along))
            bands.append(_plan.Band(_plan.Strip(across / MICRO, (height - panels.kerf) / MICRO, pieces), alike, height))
            across += height * alike
    return bands


def _runs(strip: Strip, ids: Iterator[Named], along: int) -> list[PieceRun]:
    """Place a strip's pieces from the offset `along` on.

    A plan lists the pieces of stacked blocks one by one. An order's `MAX_PIECES` to a pattern is the limit on that.
    """
    runs = []
    for block, count in strip:
        if block.is_single:
            for item, n in next(ids):
                runs.append(PieceRun(item, along, n, block.length if n > 1 else 0, block.lead.rotated))
                along += block.length * n
            continue
        queues = [[item for item, n in reversed(next(ids)) for _ in range(n)] for _ in block.shapes]
        for _ in range(count):
            across = 0
            for queue, (shape, n) in zip(queues, block.shapes, strict=True):
                for _ in range(n):
                    runs.append(PieceRun(queue.pop(), along, 1, 0, shape.rotated, across))
                    across += shape.height
            along += block.length
    return runs


def read(panels: Panels, plan: _plan.Plan) -> Layouts:
    """Return the solution behind a sound plan. Pieces without value are left out."""
    items = {member.id: item for item, members in enumerate(panels.members) for member in members}
    stocks = {member.id: k for k, stock in enumerate(panels.stocks) for member in stock.members}

    def read_strip(pieces: Iterable[Piece], axis: int) -> Strip:
        blocks = Counter[Block]()
        for _, repeat, _, held in blocks_of(pieces):
            known = [(items[name], rotated) for name, rotated, _ in held if name in items]
            if shapes := Counter(panels.shape(item, axis, turn and panels.turns[item]) for item, turn in known):
                blocks[stacked(shapes)] += repeat
        return ranked(blocks)

    solution = Counter[StripLayout]()
    for pattern in plan.patterns:
        assert isinstance(pattern, _plan.SheetPattern)
        axis, strips = int(pattern.first_cut == "width"), Counter[Strip]()
        for first, copies, _ in _plan.bands_of(pattern.strips):
            if strip := read_strip(first.pieces, axis):
                strips[strip] += copies
        if strips:
            solution[StripLayout(stocks[pattern.stock], axis, ranked(strips))] += pattern.count
    return dict(solution)
