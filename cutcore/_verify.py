"""Check a plan against its order in exact arithmetic. Shares nothing with the search."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from ._errors import PlanError
from ._exact import MICRO, micro, show
from ._fields import brief
from ._order import (
    LinearOrder,
    LinearStock,
    Order,
    SheetOrder,
    SheetStock,
    item_value,
    most,
    sides_of,
    stock_cost,
)
from ._pieces import Piece, runs_of
from ._plan import LinearPattern, Pattern, PlanLike, SheetPattern, Totals, bands_of, parse_plan


class Audit(NamedTuple):
    """A sound plan's totals, and its exact value under each objective, in millionths. Lower is better."""

    totals: Totals
    values: dict[str, int]


def verify(order: Order, plan: PlanLike) -> Totals:
    """Check that `plan` can be cut and meets `order`. Returns its totals, or raises `PlanError`."""
    return Verifier(order).audit(parse_plan(plan).patterns).totals


class Verifier:
    """Checks plans and single patterns of one order."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._kerf = micro(order.kerf)
        self._stocks = {stock.id: stock for stock in order.stocks}
        self._sides = {stock.id: sides_of(stock) for stock in order.stocks}
        self._trims = {stock.id: micro(stock.trim) for stock in order.stocks}
        self._items = {item.id: item for item in order.items}
        self._sizes = {item.id: sides_of(item) for item in order.items}

    def audit(self, patterns: Iterable[Pattern]) -> Audit:
        made, used, settings = self.tally(patterns)
        order, total = self._order, sum(used.values())
        for item in order.items:
            low = 0 if order.objective == "value" else item.quantity
            if not low <= made[item.id] <= most(item):
                ordered = f"{low} to {most(item)}" if low < most(item) else str(low)
                raise PlanError(f"{made[item.id]} of {brief(item.id)} are cut, but {ordered} are ordered")
        cost = material = 0
        for name, count in used.items():
            stock = self._stocks[name]
            if stock.available is not None and count > stock.available:
                raise PlanError(f"{count} of stock {brief(name)} are cut, but {stock.available} are available")
            cost += count * stock_cost(order, stock)
            material += count * math.prod(self._sides[name])
        worth = 0
        if isinstance(order, LinearOrder):
            if total < (order.min_stocks or 0):
                raise PlanError(f"{total} stocks are cut, but min_stocks is {order.min_stocks}")
            if order.max_stocks is not None and total > order.max_stocks:
                raise PlanError(f"{total} stocks are cut, but max_stocks is {order.max_stocks}")
        elif order.objective == "value":
            if total > 1:
                raise PlanError(f"{total} sheets are cut, but the `value` objective cuts one")
            worth = sum(item_value(item) * made[item.id] for item in order.items if made[item.id])
        loss = material - sum(length * width * made[name] for name, (length, width) in self._sizes.items())
        totals = Totals(
            stocks_used=total,
            cost=cost / MICRO,
            trim_loss=loss / MICRO**2,
            setups=settings,
            made={name: made[name] for name in self._items},
        )
        return Audit(totals, {"cost": cost, "trim": loss // MICRO, "setups": settings * MICRO, "value": -worth})

    def tally(self, patterns: Iterable[Pattern]) -> tuple[Counter[str], Counter[str], int]:
        """Check each pattern on its own. Returns pieces by item, stocks by id, and the number of settings."""
        made = dict.fromkeys(self._items, 0)
        used: Counter[str] = Counter()
        settings = set()
        for place, pattern in enumerate(patterns):
            try:
                settings.add((pattern.stock, self._pattern(pattern)))
            except PlanError as error:
                raise PlanError(error.reason, f"patterns[{place}]") from None
            used[pattern.stock] += pattern.count
            for item, count in pieces_of(pattern):
                made[item] += count * pattern.count
        return Counter(made), used, len(settings)

    def _pattern(self, pattern: Pattern) -> Hashable:
        """Check a pattern and return its setting."""
        if isinstance(pattern.count, bool) or not isinstance(pattern.count, int) or pattern.count < 1:
            raise PlanError(f"count must be a whole number of at least 1, not {brief(pattern.count)}")
        order, stock = self._order, self._stocks.get(pattern.stock)
        if stock is None:
            raise PlanError(f"the order has no stock {brief(pattern.stock)}")
        if isinstance(pattern, LinearPattern) and isinstance(stock, LinearStock):
            assert isinstance(order, LinearOrder)
            return self._bar(order, stock, pattern)
        if isinstance(pattern, SheetPattern) and isinstance(stock, SheetStock):
            assert isinstance(order, SheetOrder)
            return self._sheet(order, stock, pattern)
        raise PlanError(f"a pattern of a {order.kind} order has {'pieces' if order.kind == 'linear' else 'strips'}")

    def _bar(self, order: LinearOrder, stock: LinearStock, pattern: LinearPattern) -> Hashable:
        lengths: dict[int, int] = {}
        for length, _, repeat in self._row(pattern.pieces, 0, self._sides[stock.id][0], self._trims[stock.id]):
            lengths[length] = lengths.get(length, 0) + repeat
        if order.max_pieces is not None and sum(lengths.values()) > order.max_pieces:
            raise PlanError(f"it has {sum(lengths.values())} pieces, but max_pieces is {order.max_pieces}")
        if stock.min_used and (filled := sum(a * n for a, n in lengths.items())) < micro(stock.min_used):
            raise PlanError(f"its pieces add up to {show(filled)}, under min_used {show(micro(stock.min_used))}")
        return frozenset(lengths.items())

    def _sheet(self, order: SheetOrder, stock: SheetStock, pattern: SheetPattern) -> Hashable:
        if pattern.first_cut not in ("length", "width") or order.first_cut not in ("any", pattern.first_cut):
            raise PlanError(f"its first cut is along {brief(pattern.first_cut)}, not {order.first_cut!r}")
        if not pattern.strips:
            raise PlanError("it has no strips")
        axis, sides, trim = int(pattern.first_cut == "width"), self._sides[stock.id], self._trims[stock.id]
        free, checked = trim, None
        setting: list[tuple[Hashable, int]] = []
        for strip, repeat, pitch in bands_of(pattern.strips):
            offset, size = micro(strip.offset), micro(strip.size)
            if offset < free or (repeat > 1 and pitch < size + self._kerf):
                raise PlanError(f"the strip at {show(offset)} overlaps its neighbour, the kerf or the trim")
            offset += (repeat - 1) * pitch
            if offset + size > sides[1 - axis] - trim:
                raise PlanError(f"the strip at {show(offset)} runs into the trim or off the sheet")
            free = offset + size + self._kerf
            if checked is None or strip.pieces is not checked.pieces or strip.size != checked.size:
                checked, row = strip, self._row(strip.pieces, axis, sides[axis], trim)
                for _, depth, _ in row:
                    if depth > size:
                        raise PlanError(f"a piece is wider than the strip at {show(offset)}")
                    if order.exact and depth < size:
                        raise PlanError(f"a piece in the strip at {show(offset)} needs trimming, but `exact` is set")
                cuts = size, *row
            setting.append((cuts, repeat + (setting.pop()[1] if setting and setting[-1][0] == cuts else 0)))
        return axis, *setting

    def _row(self, pieces: Sequence[Piece], axis: int, size: int, trim: int) -> list[tuple[int, int, int]]:
        """Check pieces laid along `axis`. Returns each run's extent along it, depth across it, and repeat."""
        free, row = trim, []
        for name, offset, repeat, pitch, rotated in runs_of(pieces):
            if name not in self._sizes:
                raise PlanError(f"the order has no item {brief(name)}")
            if rotated and not getattr(self._items[name], "rotate", False):
                raise PlanError(f"{brief(name)} may not be rotated")
            sides, along = self._sizes[name], axis ^ bool(rotated)
            extent, last = sides[along], offset + (repeat - 1) * pitch
            if repeat < 1 or offset < free or (repeat > 1 and pitch < extent + self._kerf):
                at = offset if offset < free else offset + pitch
                raise PlanError(f"{brief(name)} at {show(at)} overlaps its neighbour, the kerf or the trim")
            if last + extent > size - trim:
                raise PlanError(f"{brief(name)} at {show(last)} runs into the trim or off the stock")
            free = last + extent + self._kerf
            row.append((extent, sides[1 - along], repeat))
        if not row:
            raise PlanError("it has a row without pieces")
        return row


def pieces_of(pattern: Pattern) -> list[tuple[str, int]]:
    """A pattern's pieces, as (item, count) pairs. An item may stand in several."""
    if isinstance(pattern, LinearPattern):
        return [(run.item, run.repeat) for run in runs_of(pattern.pieces)]
    return [(run.item, run.repeat * n) for strip, n, _ in bands_of(pattern.strips) for run in runs_of(strip.pieces)]
