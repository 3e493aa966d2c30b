"""Begin from an earlier plan: keep what of it still fits the order, and cut the rest anew."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from .._errors import PlanError
from .._exact import MICRO, micro
from .._order import LinearOrder, Order, SheetOrder, most, sides_of, usable_span
from .._pieces import BlockRun, Piece, Pieces, blocks_of, from_blocks, runs_of
from .._plan import LinearPattern, Pattern, Plan, Strip
from .._remaining import remaining
from .._search.incumbent import Bounds
from .._verify import Verifier, pieces_of
from .stages import solve_aside


class Restart:
    """Sorts out a start plan. It is `partial` if the patterns that are kept do not meet the order."""

    def __init__(self, order: Order, start: Plan, verifier: Verifier) -> None:
        self._order, self._verifier = order, verifier
        self._items = {item.id: item for item in order.items}
        self._stocks = {stock.id: stock for stock in order.stocks}
        self._kept = self._within_limits(filter(None, map(self._mend, start.patterns)))
        try:
            verifier.audit(self._kept)
            self.partial = False
        except PlanError:
            self.partial = True

    def plan(self, incumbent: Bounds, work: float) -> Plan | None:
        """Return the kept patterns, in their order, and new ones for the rest. The last give way if they must."""
        kept = self._kept
        if not self.partial:
            return Plan(kept)
        for size in sorted({len(kept), len(kept) - 1, len(kept) * 3 // 4, len(kept) // 2}, reverse=True):
            if size > 0 and self._order.objective != "value":
                rest, _ = solve_aside(remaining(self._order, kept[:size]), incumbent, work)
                if rest is not None:
                    return Plan(_joined([*kept[:size], *rest.patterns]))
        return None

    def _mend(self, pattern: Pattern) -> Pattern | None:
        """Return the pattern, or its pieces laid out for today's sizes and rules; or None if neither is sound."""
        if pattern.stock not in self._stocks or any(item not in self._items for item, _ in pieces_of(pattern)):
            return None
        pattern = replace(pattern, material="")
        for again in (False, True):
            with suppress(PlanError):
                candidate = self._lay_out(pattern) if again else pattern
                return replace(candidate, material=self._verifier.check(candidate).material)
        return None

    def _lay_out(self, pattern: Pattern) -> Pattern:
        order, stock = self._order, self._stocks[pattern.stock]
        if isinstance(pattern, LinearPattern):
            pieces = self._with_long_edges(pattern.pieces)
            return replace(pattern, pieces=self._row(pieces, usable_span(stock)[0], False)[0])
        if not isinstance(order, SheetOrder):
            return pattern
        axis, strips = int(pattern.first_cut == "width"), []
        start, across = usable_span(stock, axis)[0], usable_span(stock, 1 - axis)[0]
        for strip in pattern.strips:
            pieces, height = self._row(strip.pieces, start, bool(axis))
            height = max(height, micro(order.min_strip))
            strips.append(Strip(across / MICRO, height / MICRO, pieces))
            across += height + micro(order.kerf)
        return replace(pattern, strips=strips)

    def _with_long_edges(self, pieces: Sequence[Piece]) -> Sequence[Piece]:
        """Return a bar's pieces with the first that is long enough for an edge moved to the front, and the last to the
        back. Their offsets are then out of date.
        """
        least = micro(self._order.min_edge_piece) if isinstance(self._order, LinearOrder) else 0
        if not least:
            return pieces
        row = list(pieces)
        long = [place for place, piece in enumerate(row) if micro(self._items[piece.item].length) >= least]
        if len(long) > 1:
            last, first = row.pop(long[-1]), row.pop(long[0])
            row = [first, *row, last]
        return row

    def _row(self, pieces: Iterable[Piece], offset: int, turned: bool) -> tuple[Pieces, int]:
        blocks, height, kerf = [], 0, micro(self._order.kerf)
        for _, repeat, _, held in blocks_of(pieces):
            across, longest, placed = 0, 0, []
            for name, rotated, _ in held:
                sides = sides_of(self._items[name])
                placed.append((name, rotated, across))
                across, longest = across + sides[turned == rotated] + kerf, max(longest, sides[turned != rotated])
            blocks.append(BlockRun(offset, repeat, longest + kerf, tuple(placed)))
            offset, height = offset + (longest + kerf) * repeat, max(height, across - kerf)
        return from_blocks(blocks), height

    def _within_limits(self, patterns: Iterable[Pattern]) -> list[Pattern]:
        """Keep each pattern as often as the quantities and the stock on hand still allow."""
        order, kept = self._order, []
        allowed = {item.id: most(item) for item in order.items}
        on_hand = {stock.id: 10**18 if stock.available is None else stock.available for stock in order.stocks}
        total = 1 if order.objective == "value" else 10**18
        if isinstance(order, LinearOrder) and order.max_stocks is not None:
            total = order.max_stocks
        for pattern in patterns:
            pieces = Counter[str]()
            for item, n in pieces_of(pattern):
                pieces[item] += n
            count = min(pattern.count, total, on_hand[pattern.stock], *(allowed[i] // n for i, n in pieces.items()))
            if count:
                kept.append(replace(pattern, count=count))
                total -= count
                on_hand[pattern.stock] -= count
                for item, n in pieces.items():
                    allowed[item] -= n * count
        return kept


def _joined(patterns: Iterable[Pattern]) -> list[Pattern]:
    """Join equal patterns into one, at the place of the first."""
    joined: dict[object, Pattern] = {}
    for pattern in patterns:
        rows = pattern.pieces if isinstance(pattern, LinearPattern) else (pattern.first_cut, pattern.strips)
        key = pattern.stock, runs_of(rows) if isinstance(rows, Pieces) else rows
        joined[key] = replace(joined[key], count=joined[key].count + pattern.count) if key in joined else pattern
    return list(joined.values())
