"""Begin from an earlier plan: keep what of it still fits the order, and cut the rest anew."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from .._errors import PlanError
from .._exact import MICRO, micro
from .._order import LinearOrder, Order, SheetOrder, most, sides_of, usable_span, weighs_runs
from .._pieces import BlockRun, Piece, Pieces, blocks_of, from_blocks, runs_of
from .._plan import LinearPattern, Pattern, Plan, Strip
from .._remaining import remaining
from .._search.incumbent import Bounds
from .._verify import Verifier, pieces_of
from .run_rules import RunRules
from .sequencing.effort import INTERPRETED_WORK, Effort
from .sequencing.line import broken_settings, gathered
from .sequencing.search import running_order
from .stages import solve_aside

_REORDERING_SHARE = 0.1
"""Bringing a plan within `max_open` gets this share of the work that cutting its rest does."""


class Restart:
    """Sorts out a start plan. It is `partial` if the patterns that are kept do not meet the order as they stand."""

    def __init__(self, order: Order, start: Plan, verifier: Verifier) -> None:
        self._order, self._verifier = order, verifier
        self._items = {item.id: item for item in order.items}
        self._stocks = {stock.id: stock for stock in order.stocks}
        self._kept = self._within_limits(filter(None, map(self._mend, start.patterns)))
        self.partial = not self._meets_order(self._kept)

    def plan(self, incumbent: Bounds, work: float) -> Plan | None:
        """Return the kept patterns, in their order, and new ones for the rest. The last give way if they must.

        The plan keeps every rule once it is sorted by priority. It is reordered only where a rule asks for that.
        """
        kept = self._kept
        if not self.partial:
            return Plan(kept)
        for size in sorted({len(kept), len(kept) - 1, len(kept) * 3 // 4, len(kept) // 2}, reverse=True):
            if self._order.objective == "value" or not (begun := self._in_whole_runs(kept[: max(size, 0)])):
                continue
            rest, _ = solve_aside(remaining(self._order, begun), incumbent, work)
            effort = Effort(incumbent.clock, max(_REORDERING_SHARE * work, INTERPRETED_WORK))
            if rest is not None and (plan := self._within_rules([*begun, *rest.patterns], effort)) is not None:
                return plan
        return None

    def _meets_order(self, patterns: Sequence[Pattern]) -> bool:
        """Tell whether sound patterns meet the order and all its rules, once they are sorted by priority."""
        tally = self._verifier.tally(patterns)
        try:
            self._verifier.add_up(tally, self._verifier.by_priority(tally.steps))
        except PlanError:
            return False
        return True

    def _within_rules(self, patterns: list[Pattern], effort: Effort) -> Plan | None:
        """Return a plan of patterns that meet the quantities, in an order that keeps the rules; or None."""
        joined = _joined(patterns)
        if self._order.max_open is None and not weighs_runs(self._order):
            return Plan(joined)
        for candidate in (joined, patterns):
            if self._meets_order(candidate):
                return Plan(candidate)
        steps = running_order(self._order, self._verifier, self._verifier.tally(patterns).steps, effort).steps
        reordered = [patterns[step.place] for step in steps]
        return Plan(reordered) if self._meets_order(reordered) else None

    def _in_whole_runs(self, patterns: list[Pattern]) -> list[Pattern]:
        """Shorten the runs that break `min_run` or `run_multiple`, unless joining those of one setting mends them."""
        if not weighs_runs(self._order):
            return patterns
        counts = [pattern.count for pattern in patterns]
        for steps in self._verifier.by_machine(self._verifier.tally(patterns).steps).values():
            broken = broken_settings(self._order, steps)
            for run in gathered([step for step in steps if step.setting in broken], lambda step: step.setting):
                allowed = RunRules.of(self._stocks[run.stock]).at_most(run.length)
                for step in run.steps:
                    counts[step.place] = min(step.times, allowed)
                    allowed -= counts[step.place]
        return [replace(pattern, count=count) for pattern, count in zip(patterns, counts, strict=True) if count]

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
