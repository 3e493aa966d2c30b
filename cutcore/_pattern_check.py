"""Check a single pattern against its order, in exact arithmetic. It shares nothing with the search."""

from collections.abc import Hashable, Iterable, Sequence, Set
from typing import NamedTuple

from ._errors import PlanError
from ._exact import micro, show
from ._fields import brief
from ._knives import knives_at
from ._order import LinearOrder, LinearStock, Order, SheetOrder, cutting_end, piece_limit, sides_of, usable_span
from ._pieces import Piece, runs_of
from ._plan import LinearPattern, Pattern, SheetPattern, bands_of

Series = tuple[Hashable, int, int, int]
"""These are equal pieces or strips in a row: what they are, the first one's offset, their number, and their pitch."""
PieceSeries = tuple[tuple[int, int, int], int, int, int]
"""In a series of pieces, what they are is their extent along the row, their depth across it, and their `across`."""


class Leftover(NamedTuple):
    """`repeat` equal rests of a stock, each a kerf beyond a last cut. Sizes are in millionths."""

    along: int
    across: int
    """Where the first begins, along the first cut and across it."""
    extent: int
    depth: int
    """Its sides, in the same directions. A bar's depth is 0."""
    repeat: int = 1
    pitch: int = 0


class Checked(NamedTuple):
    """What one sound pattern comes to."""

    material: str
    setting: Hashable
    """For a bar this is its multiset of lengths, and for a sheet the sizes and places of all cuts."""
    offcuts: list[Leftover]
    knives: Set[int]
    """A bar's pieces end at these offsets."""


class PatternChecker:
    """Checks the patterns of one order, each on its own."""

    def __init__(self, order: Order, *, as_history: bool = False) -> None:
        """A pattern `as_history` may lack pieces that were spoilt, so `min_used` and `min_edge_piece` pass it."""
        self._order, self._as_history = order, as_history
        self._kerf = micro(order.kerf)
        self._stocks = {stock.id: stock for stock in order.stocks}
        axes = range(1 + isinstance(order, SheetOrder))
        self._spans = {stock.id: [usable_span(stock, axis) for axis in axes] for stock in order.stocks}
        self._items = {item.id: item for item in order.items}
        self._sizes = {item.id: sides_of(item) for item in order.items}
        self._materials = {item.id: item.material for item in order.items}
        self._has_blocks = isinstance(order, SheetOrder) and order.stages == 3
        self._exact = isinstance(order, SheetOrder) and order.exact
        self._has_materials = any(self._materials.values())

    def check(self, pattern: Pattern) -> Checked:
        if isinstance(pattern.count, bool) or not isinstance(pattern.count, int) or pattern.count < 1:
            raise PlanError(f"count must be a whole number of at least 1, not {brief(pattern.count)}")
        order, stock = self._order, self._stocks.get(pattern.stock)
        if stock is None:
            raise PlanError(f"the order has no stock {brief(pattern.stock)}")
        if isinstance(pattern, LinearPattern) and isinstance(order, LinearOrder):
            assert isinstance(stock, LinearStock)
            setting, rests, knives = self._bar(order, stock, pattern)
        elif isinstance(pattern, SheetPattern) and isinstance(order, SheetOrder):
            (setting, rests), knives = self._sheet(order, pattern), knives_at(())
        else:
            raise PlanError(f"a pattern of a {order.kind} order has {'pieces' if order.kind == 'linear' else 'strips'}")
        material, *others = {self._materials[item] for item, _ in pieces_of(pattern)} if self._has_materials else [""]
        if others:
            raise PlanError(f"it mixes the materials {' and '.join(sorted(map(brief, [material, *others])))}")
        for what, stated in (("its stock is", stock.material), ("it is marked as", pattern.material)):
            if stated not in ("", material):
                raise PlanError(f"{what} {brief(stated)}, but its pieces are {brief(material) if material else 'not'}")
        return Checked(material, setting, [*filter(self._is_offcut, rests)], knives)

    def _is_offcut(self, rest: Leftover) -> bool:
        order = self._order
        longer = micro(order.min_offcut or 0)
        shorter = micro(order.min_offcut_width or order.min_offcut or 0) if isinstance(order, SheetOrder) else 0
        return max(rest.extent, rest.depth) >= longer and min(rest.extent, rest.depth) >= shorter

    def _bar(
        self, order: LinearOrder, stock: LinearStock, pattern: LinearPattern
    ) -> tuple[Hashable, list[Leftover], Set[int]]:
        lengths: dict[int, int] = {}
        knives: list[range] = []
        ((start, end),) = self._spans[stock.id]
        row, free = self._row(pattern.pieces, 0, start, end)
        if order.grip and (last_cut := free - self._kerf) > cutting_end(order, stock):
            raise PlanError(f"its last piece ends at {show(last_cut)}, within the grip of {show(micro(order.grip))}")
        if order.min_edge_piece and not self._as_history:
            shorter, least_edge = min(row[0][0][0], row[-1][0][0]), micro(order.min_edge_piece)
            if shorter < least_edge:
                raise PlanError(f"a piece of {show(shorter)} lies at an edge, under min_edge_piece {show(least_edge)}")
        for (length, _, _), offset, repeat, pitch in row:
            lengths[length] = lengths.get(length, 0) + repeat
            knives.append(
                range(offset + length, offset + length + (repeat - 1) * pitch + 1, pitch if repeat > 1 else 1)
            )
        if (limit := piece_limit(order, stock)) is not None and sum(lengths.values()) > limit:
            raise PlanError(f"it has {sum(lengths.values())} pieces, but max_pieces is {limit}")
        if order.max_sizes is not None and len(lengths) > order.max_sizes:
            raise PlanError(f"it has {len(lengths)} different lengths, but max_sizes is {order.max_sizes}")
        if stock.min_used and not self._as_history:
            filled, narrowest = sum(a * n for a, n in lengths.items()), micro(stock.min_used)
            if filled < narrowest:
                raise PlanError(f"its pieces add up to {show(filled)}, under min_used {show(narrowest)}")
        rests = [Leftover(free, 0, end - free, 0)] if order.min_offcut else []
        return frozenset(lengths.items()), rests, knives_at(knives)

    def _sheet(self, order: SheetOrder, pattern: SheetPattern) -> tuple[Hashable, list[Leftover]]:
        if pattern.first_cut not in ("length", "width") or order.first_cut not in ("any", pattern.first_cut):
            raise PlanError(f"its first cut is along {brief(pattern.first_cut)}, not {order.first_cut!r}")
        if not pattern.strips:
            raise PlanError("it has no strips")
        axis, spans = int(pattern.first_cut == "width"), self._spans[pattern.stock]
        (start, end), (free, edge) = spans[axis], spans[1 - axis]
        checked, rests = None, []
        setting: list[Series] = []
        for strip, repeat, pitch in bands_of(pattern.strips):
            offset, size = micro(strip.offset), micro(strip.size)
            if offset < free or (repeat > 1 and pitch < size + self._kerf):
                raise PlanError(f"the strip at {show(offset)} overlaps its neighbour, the kerf or the trim")
            last = offset + (repeat - 1) * pitch
            if last + size > edge:
                raise PlanError(f"the strip at {show(last)} runs into the trim or off the sheet")
            free = last + size + self._kerf
            if checked is None or strip.pieces is not checked.pieces or strip.size != checked.size:
                _check_strip_size(order, offset, size)
                checked, (row, filled) = strip, self._row(strip.pieces, axis, start, end)
                for (_, depth, across), _, _, _ in row:
                    if across + depth > size:
                        raise PlanError(f"a piece is wider than the strip at {show(offset)}")
                    if order.exact and depth < size and not self._has_blocks:
                        raise PlanError(f"a piece in the strip at {show(offset)} needs trimming, but `exact` is set")
                cuts = size, _joined(row)
            setting.append((cuts, offset, repeat, pitch))
            if order.min_offcut:
                rests.append(Leftover(filled, offset, end - filled, size, repeat, pitch))
        if order.min_offcut:
            rests.append(Leftover(start, free, end - start, edge - free))
        return (axis, _joined(setting)), rests

    def _row(self, pieces: Sequence[Piece], axis: int, free: int, end: int) -> tuple[list[PieceSeries], int]:
        """Check pieces laid along `axis`, from `free` to `end`.

        Returns them as series, and where the next could begin.
        """
        row: list[PieceSeries] = []
        block = top = -1  # where the last block begins, and where a further piece in it could
        for name, offset, repeat, pitch, rotated, across in runs_of(pieces):
            if name not in self._sizes:
                raise PlanError(f"the order has no item {brief(name)}")
            if rotated and not getattr(self._items[name], "rotate", False):
                raise PlanError(f"{brief(name)} may not be rotated")
            if across and not (self._has_blocks and across > 0):
                raise PlanError(f"{brief(name)} lies {show(across)} across its row, which needs a third stage")
            sides, along = self._sizes[name], axis ^ bool(rotated)
            extent, last = sides[along], offset + (repeat - 1) * pitch
            stacked, step = offset == block and across >= top, extent + self._kerf
            if stacked and self._exact and offset + step != free:
                raise PlanError(f"{brief(name)} at {show(offset)} needs trimming, but `exact` is set")
            first_end = max(offset + step, free) if stacked else offset + step
            if repeat < 1 or (offset < free and not stacked) or (repeat > 1 and offset + pitch < first_end):
                at = offset if offset < free else offset + pitch
                raise PlanError(f"{brief(name)} at {show(at)} overlaps its neighbour, the kerf or the trim")
            if last + extent > end:
                raise PlanError(f"{brief(name)} at {show(last)} runs into the trim or off the stock")
            free, block, top = max(first_end, last + step), last, across + sides[1 - along] + self._kerf
            row.append(((extent, sides[1 - along], across), offset, repeat, pitch))
        if not row:
            raise PlanError("it has a row without pieces")
        return row, free


def _check_strip_size(order: SheetOrder, offset: int, size: int) -> None:
    if order.min_strip and size < (least_size := micro(order.min_strip)):
        raise PlanError(f"the strip at {show(offset)} is {show(size)} wide, under min_strip {show(least_size)}")
    if order.max_strip is not None and size > (most_size := micro(order.max_strip)):
        raise PlanError(f"the strip at {show(offset)} is {show(size)} wide, over max_strip {show(most_size)}")


def _joined(row: Iterable[Series]) -> tuple[Series, ...]:
    """Return the one form that all rows with the same cuts have, however their items part them into series."""
    joined: list[Series] = []
    for what, offset, repeat, pitch in row:
        if joined and joined[-1][0] == what:
            _, first, count, step = joined[-1]
            step = step if count > 1 else offset - first
            if offset == first + count * step:
                taken = repeat if pitch == step else 1
                joined[-1] = what, first, count + taken, step
                offset, repeat = offset + taken * pitch, repeat - taken
        if repeat:
            joined.append((what, offset, repeat, pitch if repeat > 1 else 0))
    return tuple(joined)


def pieces_of(pattern: Pattern) -> list[tuple[str, int]]:
    """A pattern's pieces, as (item, count) pairs. An item may stand in several."""
    if isinstance(pattern, LinearPattern):
        return [(run.item, run.repeat) for run in runs_of(pattern.pieces)]
    return [(run.item, run.repeat * n) for strip, n, _ in bands_of(pattern.strips) for run in runs_of(strip.pieces)]
