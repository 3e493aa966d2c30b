"""Check a plan against its order in exact arithmetic. Shares nothing with the search."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ._errors import PlanError
from ._exact import MICRO, micro, show
from ._fields import brief
from ._order import (
    LinearOrder,
    LinearStock,
    Order,
    SheetOrder,
    cutting_end,
    item_value,
    least,
    machines_of,
    most,
    piece_limit,
    sides_of,
    stock_cost,
    usable_span,
)
from ._pieces import Piece, runs_of
from ._plan import LinearPattern, MachineTotals, Offcut, Pattern, PlanLike, SheetPattern, Totals, bands_of, parse_plan


class Audit(NamedTuple):
    """A sound plan's totals, and its exact value under each objective, in millionths. Lower is better."""

    totals: Totals
    values: dict[str, int]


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
    offcuts: list[Leftover]


class Tally(NamedTuple):
    made: Counter[str]
    used: Counter[str]
    settings: int
    offcuts: Counter[tuple[str, str, int, int]]
    """By material, stock, length and width."""
    made_on: dict[str, Counter[str]]
    """By machine: the pieces made. Empty if the order names no machine."""
    settings_of: Counter[str]
    """By stock: its different settings."""


def verify(order: Order, plan: PlanLike) -> Totals:
    """Check that `plan` can be cut and meets `order`. Returns its totals, or raises `PlanError`."""
    return Verifier(order).audit(parse_plan(plan).patterns).totals


class Verifier:
    """Checks plans and single patterns of one order."""

    def __init__(self, order: Order, *, as_history: bool = False) -> None:
        """A pattern `as_history` may lack pieces that were spoilt, so `min_used` and `min_edge_piece` pass it."""
        self._order, self._as_history = order, as_history
        self._priorities = {item.id: item.priority for item in order.items if item.priority}
        self._kerf = micro(order.kerf)
        self._stocks = {stock.id: stock for stock in order.stocks}
        self._sides = {stock.id: sides_of(stock) for stock in order.stocks}
        axes = range(1 + isinstance(order, SheetOrder))
        self._spans = {stock.id: [usable_span(stock, axis) for axis in axes] for stock in order.stocks}
        self._machines = {machine: place for place, machine in enumerate(machines_of(order))}
        self._items = {item.id: item for item in order.items}
        self._sizes = {item.id: sides_of(item) for item in order.items}
        self._materials = {item.id: item.material for item in order.items}
        self._stacks = isinstance(order, SheetOrder) and order.stages == 3
        self._exact = isinstance(order, SheetOrder) and order.exact
        self._has_materials = any(self._materials.values())

    def audit(self, patterns: Iterable[Pattern]) -> Audit:
        order, tally = self._order, self.tally(patterns)
        made, used = tally.made, tally.used
        self._check_limits(made, used)
        cost, loss = self._cost(used), self._loss(made, used)
        optional = [item for item in order.items if item.shortage_cost is not None]
        short = {item.id: item.quantity - made[item.id] for item in optional if made[item.id] < item.quantity}
        shortage = sum(micro(item.shortage_cost or 0) * short.get(item.id, 0) for item in optional)
        worth = 0
        if isinstance(order, SheetOrder) and order.objective == "value":
            worth = sum(item_value(item) * made[item.id] for item in order.items if made[item.id])
        totals = Totals(
            stocks_used=used.total(),
            cost=cost / MICRO,
            trim_loss=loss / MICRO**2,
            setups=tally.settings,
            made={name: made[name] for name in self._items},
            short=short,
            offcuts=offcuts_of(tally),
            lists_rest=bool(optional) or order.min_offcut is not None,
            machines=[self._machine_totals(machine, tally) for machine in self._machines],
        )
        changes = tally.settings * micro(order.setup_cost) if isinstance(order, LinearOrder) else 0
        priced = {"cost": cost + shortage + changes, "trim": loss // MICRO + changes}
        return Audit(totals, {**priced, "setups": tally.settings * MICRO, "value": -worth})

    def _cost(self, used: Mapping[str, int]) -> int:
        return sum(count * stock_cost(self._order, self._stocks[name]) for name, count in used.items())

    def _loss(self, made: Mapping[str, int], used: Mapping[str, int]) -> int:
        """Return the stock's length or area less that of the pieces, in millionths squared."""
        whole = sum(count * math.prod(self._sides[name]) for name, count in used.items())
        return whole - sum(count * math.prod(self._sizes[name]) for name, count in made.items())

    def _machine_totals(self, machine: str, tally: Tally) -> MachineTotals:
        """Return one machine's totals. Their counts are sorted by id, as they are when they come through protobuf."""
        made = dict(sorted(tally.made_on[machine].items()))
        used = {name: count for name, count in sorted(tally.used.items()) if self._stocks[name].machine == machine}
        return MachineTotals(
            machine=machine,
            stocks_used=sum(used.values()),
            cost=self._cost(used) / MICRO,
            trim_loss=self._loss(made, used) / MICRO**2,
            setups=sum(tally.settings_of[name] for name in used),
            made=made,
            used=used,
        )

    def priority(self, pattern: Pattern) -> int:
        """That of its most urgent piece."""
        return max(self._priorities.get(item, 0) for item, _ in pieces_of(pattern)) if self._priorities else 0

    def by_priority(self, patterns: Iterable[Pattern]) -> list[Pattern]:
        """Sort sound patterns machine by machine: on each the most urgent first, and otherwise in their order."""

        def rank(pattern: Pattern) -> tuple[int, int]:
            return self._machines.get(self._stocks[pattern.stock].machine, 0), -self.priority(pattern)

        return sorted(patterns, key=rank)

    def _check_limits(self, made: Counter[str], used: Counter[str]) -> None:
        order, total = self._order, used.total()
        for item in order.items:
            if not (low := least(order, item)) <= made[item.id] <= most(item):
                ordered = f"{low} to {most(item)}" if low < most(item) else str(low)
                raise PlanError(f"{made[item.id]} of {brief(item.id)} are cut, but {ordered} are ordered")
        for name, count in used.items():
            if (available := self._stocks[name].available) is not None and count > available:
                raise PlanError(f"{count} of stock {brief(name)} are cut, but {available} are available")
        if isinstance(order, LinearOrder):
            if total < (order.min_stocks or 0):
                raise PlanError(f"{total} stocks are cut, but min_stocks is {order.min_stocks}")
            if order.max_stocks is not None and total > order.max_stocks:
                raise PlanError(f"{total} stocks are cut, but max_stocks is {order.max_stocks}")
        elif order.objective == "value" and total > 1:
            raise PlanError(f"{total} sheets are cut, but the `value` objective cuts one")

    def tally(self, patterns: Iterable[Pattern]) -> Tally:
        """Check each pattern on its own, and add them up."""
        made = dict.fromkeys(self._items, 0)
        used, offcuts, settings = Counter[str](), Counter[tuple[str, str, int, int]](), set()
        made_on = {machine: Counter[str]() for machine in self._machines}
        for place, pattern in enumerate(patterns):
            try:
                material, setting, kept = self.check(pattern)
            except PlanError as error:
                raise PlanError(error.reason, f"patterns[{place}]") from None
            settings.add((pattern.stock, material, setting))
            used[pattern.stock] += pattern.count
            for item, count in pieces_of(pattern):
                made[item] += count * pattern.count
                if made_on:
                    made_on[self._stocks[pattern.stock].machine][item] += count * pattern.count
            for rest in kept:
                turned = isinstance(pattern, SheetPattern) and pattern.first_cut == "width"
                length, width = (rest.depth, rest.extent) if turned else (rest.extent, rest.depth)
                offcuts[material, pattern.stock, length, width] += rest.repeat * pattern.count
        return Tally(Counter(made), used, len(settings), offcuts, made_on, Counter(stock for stock, _, _ in settings))

    def check(self, pattern: Pattern) -> Checked:
        if isinstance(pattern.count, bool) or not isinstance(pattern.count, int) or pattern.count < 1:
            raise PlanError(f"count must be a whole number of at least 1, not {brief(pattern.count)}")
        order, stock = self._order, self._stocks.get(pattern.stock)
        if stock is None:
            raise PlanError(f"the order has no stock {brief(pattern.stock)}")
        if isinstance(pattern, LinearPattern) and isinstance(order, LinearOrder):
            assert isinstance(stock, LinearStock)
            setting, rests = self._bar(order, stock, pattern)
        elif isinstance(pattern, SheetPattern) and isinstance(order, SheetOrder):
            setting, rests = self._sheet(order, pattern)
        else:
            raise PlanError(f"a pattern of a {order.kind} order has {'pieces' if order.kind == 'linear' else 'strips'}")
        material, *others = {self._materials[item] for item, _ in pieces_of(pattern)} if self._has_materials else [""]
        if others:
            raise PlanError(f"it mixes the materials {' and '.join(sorted(map(brief, [material, *others])))}")
        for what, stated in (("its stock is", stock.material), ("it is marked as", pattern.material)):
            if stated not in ("", material):
                raise PlanError(f"{what} {brief(stated)}, but its pieces are {brief(material) if material else 'not'}")
        return Checked(material, setting, [rest for rest in rests if self._is_offcut(rest)])

    def _is_offcut(self, rest: Leftover) -> bool:
        order = self._order
        longer = micro(order.min_offcut or 0)
        shorter = micro(order.min_offcut_width or order.min_offcut or 0) if isinstance(order, SheetOrder) else 0
        return max(rest.extent, rest.depth) >= longer and min(rest.extent, rest.depth) >= shorter

    def _bar(self, order: LinearOrder, stock: LinearStock, pattern: LinearPattern) -> tuple[Hashable, list[Leftover]]:
        lengths: dict[int, int] = {}
        ((start, end),) = self._spans[stock.id]
        row, free = self._row(pattern.pieces, 0, start, end)
        if order.grip and (last_cut := free - self._kerf) > cutting_end(order, stock):
            raise PlanError(f"its last piece ends at {show(last_cut)}, within the grip of {show(micro(order.grip))}")
        if order.min_edge_piece and not self._as_history:
            shorter, least_edge = min(row[0][0], row[-1][0]), micro(order.min_edge_piece)
            if shorter < least_edge:
                raise PlanError(f"a piece of {show(shorter)} lies at an edge, under min_edge_piece {show(least_edge)}")
        for length, _, repeat, _ in row:
            lengths[length] = lengths.get(length, 0) + repeat
        if (limit := piece_limit(order, stock)) is not None and sum(lengths.values()) > limit:
            raise PlanError(f"it has {sum(lengths.values())} pieces, but max_pieces is {limit}")
        if order.max_sizes is not None and len(lengths) > order.max_sizes:
            raise PlanError(f"it has {len(lengths)} different lengths, but max_sizes is {order.max_sizes}")
        if stock.min_used and not self._as_history:
            filled, narrowest = sum(a * n for a, n in lengths.items()), micro(stock.min_used)
            if filled < narrowest:
                raise PlanError(f"its pieces add up to {show(filled)}, under min_used {show(narrowest)}")
        return frozenset(lengths.items()), [Leftover(free, 0, end - free, 0)] if order.min_offcut else []

    def _sheet(self, order: SheetOrder, pattern: SheetPattern) -> tuple[Hashable, list[Leftover]]:
        if pattern.first_cut not in ("length", "width") or order.first_cut not in ("any", pattern.first_cut):
            raise PlanError(f"its first cut is along {brief(pattern.first_cut)}, not {order.first_cut!r}")
        if not pattern.strips:
            raise PlanError("it has no strips")
        axis, spans = int(pattern.first_cut == "width"), self._spans[pattern.stock]
        (start, end), (free, edge) = spans[axis], spans[1 - axis]
        checked, rests = None, []
        setting: list[tuple[Hashable, int]] = []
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
                for _, depth, _, across in row:
                    if across + depth > size:
                        raise PlanError(f"a piece is wider than the strip at {show(offset)}")
                    if order.exact and depth < size and not self._stacks:
                        raise PlanError(f"a piece in the strip at {show(offset)} needs trimming, but `exact` is set")
                cuts = size, *row
            setting.append((cuts, repeat + (setting.pop()[1] if setting and setting[-1][0] == cuts else 0)))
            if order.min_offcut:
                rests.append(Leftover(filled, offset, end - filled, size, repeat, pitch))
        if order.min_offcut:
            rests.append(Leftover(start, free, end - start, edge - free))
        return (axis, *setting), rests

    def _row(self, pieces: Sequence[Piece], axis: int, free: int, end: int) -> tuple[list[tuple[int, ...]], int]:
        """Check pieces laid along `axis`, from `free` to `end`.

        Returns each run's extent along it, depth across it, repeat and `across`; and where the next could begin.
        """
        row: list[tuple[int, ...]] = []
        block = top = -1  # where the last block begins, and where a further piece in it could
        for name, offset, repeat, pitch, rotated, across in runs_of(pieces):
            if name not in self._sizes:
                raise PlanError(f"the order has no item {brief(name)}")
            if rotated and not getattr(self._items[name], "rotate", False):
                raise PlanError(f"{brief(name)} may not be rotated")
            if across and not (self._stacks and across > 0):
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
            row.append((extent, sides[1 - along], repeat, across))
        if not row:
            raise PlanError("it has a row without pieces")
        return row, free


def _check_strip_size(order: SheetOrder, offset: int, size: int) -> None:
    if order.min_strip and size < (least_size := micro(order.min_strip)):
        raise PlanError(f"the strip at {show(offset)} is {show(size)} wide, under min_strip {show(least_size)}")
    if order.max_strip is not None and size > (most_size := micro(order.max_strip)):
        raise PlanError(f"the strip at {show(offset)} is {show(size)} wide, over max_strip {show(most_size)}")


def offcuts_of(tally: Tally) -> list[Offcut]:
    keys = sorted(tally.offcuts, key=lambda key: (key[0], -key[2] * (key[3] or 1), key))
    return [
        Offcut(stock=stock, material=material, length=length / MICRO, width=width / MICRO or None, count=count)
        for material, stock, length, width in keys
        for count in [tally.offcuts[material, stock, length, width]]
    ]


def pieces_of(pattern: Pattern) -> list[tuple[str, int]]:
    """A pattern's pieces, as (item, count) pairs. An item may stand in several."""
    if isinstance(pattern, LinearPattern):
        return [(run.item, run.repeat) for run in runs_of(pattern.pieces)]
    return [(run.item, run.repeat * n) for strip, n, _ in bands_of(pattern.strips) for run in runs_of(strip.pieces)]
