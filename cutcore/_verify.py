"""Check a plan against its order in exact arithmetic. Shares nothing with the search."""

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
    SheetItem,
    SheetOrder,
    SheetStock,
    item_value,
    most,
    stock_cost,
)
from ._pieces import Piece, PieceRun, runs_of
from ._plan import LinearPattern, Pattern, Plan, PlanLike, SheetPattern, Totals, parse_plan


class Audit(NamedTuple):
    """A sound plan's totals, and its exact value under each objective, in millionths. Lower is better."""

    totals: Totals
    values: dict[str, int]


def verify(order: Order, plan: PlanLike) -> Totals:
    """Check that `plan` can be cut and meets `order`. Returns its totals, or raises `PlanError`."""
    return Verifier(order).audit(parse_plan(plan)).totals


class Verifier:
    """Checks plans and single patterns of one order."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._kerf = micro(order.kerf)
        self._stocks = {stock.id: stock for stock in order.stocks}
        self._ends = {stock.id: (micro(stock.length), micro(stock.trim)) for stock in order.stocks}
        self._items = {item.id: item for item in order.items}
        self._sizes = {
            item.id: (micro(item.length), micro(item.width) if isinstance(item, SheetItem) else MICRO)
            for item in order.items
        }

    def audit(self, plan: Plan) -> Audit:
        made, used, settings = self.tally(plan.patterns)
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
            material += count * micro(stock.length) * (micro(stock.width) if isinstance(stock, SheetStock) else MICRO)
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
            for item, _, repeat, _, _ in pattern_runs(pattern):
                made[item] += repeat * pattern.count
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
        for length, _, repeat in self._row(pattern.pieces, 0, *self._ends[stock.id]):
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
        axis, sides, trim = int(pattern.first_cut == "width"), (stock.length, stock.width), micro(stock.trim)
        free, setting = trim, []
        for strip in pattern.strips:
            offset, size = micro(strip.offset), micro(strip.size)
            if offset < free:
                raise PlanError(f"the strip at {show(offset)} overlaps its neighbour, the kerf or the trim")
            if offset + size > micro(sides[1 - axis]) - trim:
                raise PlanError(f"the strip at {show(offset)} runs into the trim or off the sheet")
            free = offset + size + self._kerf
            row = self._row(strip.pieces, axis, micro(sides[axis]), trim)
            for _, depth, _ in row:
                if depth > size:
                    raise PlanError(f"a piece is wider than the strip at {show(offset)}")
                if order.exact and depth < size:
                    raise PlanError(f"a piece in the strip at {show(offset)} needs trimming, but `exact` is set")
            setting.append((size, tuple(row)))
        return axis, tuple(setting)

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


def pattern_runs(pattern: Pattern) -> Sequence[PieceRun]:
    """Every run of pieces in a pattern."""
    if isinstance(pattern, LinearPattern):
        return runs_of(pattern.pieces)
    return [run for strip in pattern.strips for run in runs_of(strip.pieces)]
