"""Every pattern of a small order that holds no more stacks than the cap, item by item."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, product

from ..._kernels.fits import Load, add, can_add, empty_load, fits
from ..._order import SheetItem, SheetOrder, most, weighs_runs
from ..._plan import SheetPattern
from ..._search.incumbent import Bounds
from ..._verify import pieces_of
from ..layouts import PieceShape
from ..sheets import layout
from ..sheets.listing import list_sheets
from ..sheets.model import Panels
from .model import NO_STACK, Blank, CappedOrder, PlannedRun, ShapeCounts, StripDraft

_TRIES_PER_PATTERN = 20
"""The listing may try so many candidates for each pattern that it may return."""
_TRY_WORK = 5
_PATTERN_WORK = 100
"""Trying a candidate takes the first work, and laying a pattern out and checking it the second."""


class _TooMany(Exception):
    """The listing has passed its limit."""


def list_patterns(capped: CappedOrder, limit: int, bounds: Bounds) -> list[PlannedRun] | None:
    """Return all patterns, each as a run of one stock, or None if there are more than `limit`."""
    lister, order, runs = _PatternLister(capped, limit, bounds), capped.order, []
    try:
        for material in dict.fromkeys(item.material for item in order.items):
            for run in lister.sheets(order, material) if isinstance(order, SheetOrder) else lister.bars(material):
                runs.append(run)
                bounds.clock.work += _PATTERN_WORK
                if len(runs) > limit:
                    return None
    except _TooMany:
        return None
    return runs


class _PatternLister:
    def __init__(self, capped: CappedOrder, limit: int, bounds: Bounds) -> None:
        self._capped, self._limit, self._bounds, self._tries = capped, limit, bounds, 0

    def _try(self, items: Sequence[int]) -> bool:
        """Count a candidate with these items, and return whether their stacks fit the cap."""
        self._tries += 1
        if self._tries > _TRIES_PER_PATTERN * self._limit:
            raise _TooMany
        self._bounds.clock.work += _TRY_WORK
        self._bounds.check()
        return len({self._capped.stacks[item] for item in items} - {NO_STACK}) <= self._capped.cap

    def bars(self, material: str) -> Iterator[PlannedRun]:
        """Yield the patterns of one material."""
        capped, order = self._capped, self._capped.order
        shapes = [capped.shapes(k, 0)[0] for k, item in enumerate(order.items) if item.material == material]
        for blank in capped.blanks:
            if order.stocks[blank.stock].material in ("", material):
                for strip in self._extend(blank, sorted(shapes, reverse=True), (), empty_load()):
                    yield capped.planned(blank.stock, 1, StripDraft(0, ((strip, 1),)))

    def _extend(self, blank: Blank, shapes: list[PieceShape], strip: ShapeCounts, load: Load) -> Iterator[ShapeCounts]:
        """Yield the patterns that add some of these shapes to a strip."""
        if fits(blank.rules, load):
            yield strip
        for at, shape in enumerate(shapes):
            new_size = not strip or strip[-1][0].length != shape.length
            fitting = can_add(blank.rules, load, shape.length, most(self._capped.order.items[shape.item]), new_size)
            for count in range(1, fitting + 1):
                if not self._try([shape.item, *(held.item for held, _ in strip)]):
                    break
                fuller = add(blank.rules, load, shape.length, count, new_size)
                yield from self._extend(blank, shapes[at + 1 :], (*strip, (shape, count)), fuller)

    def sheets(self, order: SheetOrder, material: str) -> Iterator[PlannedRun]:
        """Yield the patterns of one material. The layouts are listed by kinds of places, and then given to items."""
        kinds = self._kinds_of_places(order, material)
        for stock in order.stocks:
            if stock.available != 0 and stock.material in ("", material):
                plain = stock.model_copy(update={"book": 1, "min_run": 1, "run_multiple": 1, "available": None})
                alone = {"objective": "cost", "stocks": (plain,), "items": (*kinds,), "cycle_cost": 0}
                panels = Panels(order.model_copy(update=alone))
                listed = list_sheets(panels, panels.quantities, self._limit, self._bounds.check)
                self._bounds.clock.work += listed.work
                if not listed.complete:
                    raise _TooMany
                for pattern in layout.lay_out(panels, dict.fromkeys(listed.layouts.values(), 1)):
                    yield from self._capped.read(self._filled(pattern, kinds))

    def _kinds_of_places(self, order: SheetOrder, material: str) -> dict[SheetItem, list[SheetItem]]:
        """Return an item for each kind of place, with the items that may lie there.

        Items with the same sides can share a setting. Where that matters, each way of lying is a kind of its own.
        """
        items = [item for item in order.items if item.material == material]
        alike = Counter(frozenset((item.length, item.width)) for item in items)
        settings_matter = weighs_runs(order) or len(set(self._capped.priorities)) > 1
        takers = defaultdict[tuple[float, float, bool], list[SheetItem]](list)
        for item in items:
            turns = item.rotate and item.length != item.width
            if turns and settings_matter and alike[frozenset((item.length, item.width))] > 1:
                takers[item.width, item.length, False].append(item)
                turns = False
            takers[item.length, item.width, turns].append(item)
        kinds = {}
        for k, ((length, width, turns), own) in enumerate(takers.items()):
            sizes = {"length": length, "width": width, "rotate": turns, "quantity": sum(map(most, own))}
            kinds[own[0].model_copy(update={"id": str(k), "max_quantity": None, "shortage_cost": None, **sizes})] = own
        return kinds

    def _filled(self, pattern: SheetPattern, kinds: Mapping[SheetItem, list[SheetItem]]) -> Iterator[SheetPattern]:
        """Yield a layout once for each choice of items for its places."""
        places = Counter[str]()
        for name, count in pieces_of(pattern):
            places[name] += count
        ways = [math.comb(len(takers) + places[kind.id] - 1, places[kind.id]) for kind, takers in kinds.items()]
        if math.prod(ways) * places.total() > _TRIES_PER_PATTERN * self._limit:
            raise _TooMany
        options = [combinations_with_replacement(takers, places[kind.id]) for kind, takers in kinds.items()]
        for choice in product(*options):
            counts = Counter(self._capped.item_numbers[item.id] for chosen in choice for item in chosen)
            items = self._capped.order.items
            if self._try([*counts]) and all(count <= most(items[item]) for item, count in counts.items()):
                queues = {kind.id: (kind, [*chosen]) for kind, chosen in zip(kinds, choice, strict=True)}
                strips = []
                for strip in pattern.strips:
                    pieces = []
                    for piece in strip.pieces:
                        kind, queue = queues[piece.item]
                        item = queue.pop()
                        pieces.append(
                            replace(piece, item=item.id, rotated=piece.rotated ^ (item.length != kind.length))
                        )
                    strips.append(replace(strip, pieces=pieces))
                yield replace(pattern, strips=strips)
