"""Turn a solution into a plan, with ids and offsets, and a plan back into a solution."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal

from ... import _plan
from ..._exact import MICRO
from ..._pieces import Piece, PieceRun, blocks_of, from_runs
from ..allot import Allotment, Member, Named, deal
from ..layouts import Block, Layouts, PieceShape, Strip, StripLayout, height_of, ranked, stacked
from .model import Panels
from .offers import drop_surplus


def lay_out(panels: Panels, solution: Layouts) -> Iterator[_plan.SheetPattern]:
    """Yield a solution's patterns. The highest strips come first on a sheet, and the highest blocks in a strip."""
    # One allotment names both: an item's key is its number, and a stock's is the complement of its number.
    groups = dict(enumerate(panels.members)) | {~k: stock.members for k, stock in enumerate(panels.stocks)}
    totals = defaultdict(int, enumerate(panels.made(solution)))
    for layout, times in solution.items():
        totals[~layout.stock] += times
    if panels.hosts:
        groups |= _with_guests(panels, panels.made(solution))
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


def _with_guests(panels: Panels, places: list[int]) -> dict[int, list[Member]]:
    """Return the ids that fill the places of those items that may lie in each other's, each with its exact count."""
    pieces, groups = panels.pieces_for(places), dict[int, list[Member]]()
    items = [item for guest, hosts in panels.hosts.items() for item in (guest, *hosts)]
    names = Allotment({item: panels.members[item] for item in items}, {item: pieces[item] for item in items})

    def take(item: int, count: int) -> list[Member]:
        copies = names.split([(item, count)], 1) if count else ()
        return [Member(name, n, n) for _, (named,) in copies for name, n in named]

    for guest, hosts in panels.hosts.items():
        groups[guest] = take(guest, places[guest])
        groups |= {host: take(host, pieces[host]) + take(guest, places[host] - pieces[host]) for host in hosts}
    return groups


def _shapes(strip: Strip) -> list[tuple[PieceShape, int]]:
    return [(shape, n * count) for block, count in strip for shape, n in block.shapes]


def _bands(panels: Panels, layout: StripLayout, origin: tuple[int, int], ids: Iterator[Named]) -> list[_plan.Band]:
    """Place a layout's strips. `ids` has the ids for each of the `_shapes` of each strip, over all its copies."""
    along, across, bands = origin[layout.axis], origin[1 - layout.axis], []
    for strip, copies in layout.strips:
        height = height_of(panels.strip_rules, strip)
        for alike, strip_ids in deal([(n, next(ids)) for _, n in _shapes(strip)], copies):
            pieces = from_runs(_runs(panels, strip, iter(strip_ids), along))
            bands.append(_plan.Band(_plan.Strip(across / MICRO, (height - panels.kerf) / MICRO, pieces), alike, height))
            across += height * alike
    return bands


def _runs(panels: Panels, strip: Strip, ids: Iterator[Named], along: int) -> list[PieceRun]:
    """Place a strip's pieces from the offset `along` on.

    A plan lists the pieces of stacked blocks one by one. An order's `MAX_PIECES` to a pattern is the limit on that.
    """
    runs = []
    for block, count in strip:
        if block.is_single:
            for item, n in next(ids):
                runs.append(PieceRun(item, along, n, block.length if n > 1 else 0, _turned(panels, item, block.lead)))
                along += block.length * n
            continue
        queues = [[item for item, n in reversed(next(ids)) for _ in range(n)] for _ in block.shapes]
        for _ in range(count):
            across = 0
            for queue, (shape, n) in zip(queues, block.shapes, strict=True):
                for _ in range(n):
                    item = queue.pop()
                    runs.append(PieceRun(item, along, 1, 0, _turned(panels, item, shape), across))
                    across += shape.height
            along += block.length
    return runs


def _turned(panels: Panels, name: str, shape: PieceShape) -> bool:
    """Return whether a piece of this id is turned where it lies in a shape's place."""
    return shape.rotated ^ _is_crosswise(panels, name, shape.item)


def _is_crosswise(panels: Panels, name: str, item: int) -> bool:
    return name in panels.turning_sides and panels.turning_sides[name] != panels.sides[item]


def read(panels: Panels, plan: _plan.Plan) -> Layouts:
    """Return the solution behind a sound plan. Pieces without value, and a surplus that serves no run, are left out."""
    items = {member.id: item for item, members in enumerate(panels.members) for member in members}
    stocks = {member.id: k for k, stock in enumerate(panels.stocks) for member in stock.members}

    def read_strip(pieces: Iterable[Piece], axis: int) -> Strip:
        blocks = Counter[Block]()
        for _, repeat, _, held in blocks_of(pieces):
            named = [(name, items[name], rotated) for name, rotated, _ in held if name in items]
            known = [(item, rotated ^ _is_crosswise(panels, name, item)) for name, item, rotated in named]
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
    has_surplus = "max_quantity" in panels.rules and not panels.weighs_runs
    return drop_surplus(panels, dict(solution)) if has_surplus else dict(solution)
