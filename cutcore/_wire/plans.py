"""Plans. The packed form is what workers, the store and the Python client exchange."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count, repeat
from typing import Any

from .._errors import PlanError
from .._exact import MICRO
from .._fields import MAX_NUMBER, number
from .._order import MAX_PIECES
from .._pieces import Piece, PieceRun, Pieces, from_runs, runs_of
from .._plan import RUNNING_TOTALS, LinearPattern, MachineTotals, Offcut, Pattern, Plan, SheetPattern, Strip, Totals
from ..v1 import plan_pb2
from .fields import constant, optional, word

PART_SIZE = 1 << 20


def pack(plan: Plan) -> plan_pb2.PackedPlan:
    """Raises `PlanError` for a number that no order allows."""
    packed = plan_pb2.PackedPlan()
    stocks: dict[str, int] = defaultdict(count().__next__)
    items: dict[str, int] = defaultdict(count().__next__)
    for name in plan.totals.made if plan.totals else ():
        items[name]  # numbered first, since a protobuf map forgets the order of `made`

    def fill(row: plan_pb2.PackedRow, pieces: Iterable[Piece]) -> None:
        if runs := runs_of(pieces):
            names, offsets, repeats, pitches, rotated, across = zip(*runs, strict=True)
            if min(offsets) < 0 or min(pitches) < 0 or min(across) < 0:
                raise PlanError("its offsets must not be negative, and must rise")
            row.items.extend(map(items.__getitem__, names))
            row.offsets.extend(offsets)
            row.repeats.extend(repeats)
            row.pitches.extend(pitches)
            if any(rotated):
                row.rotated.extend(rotated)
            if any(across):
                row.across.extend(across)

    for place, pattern in enumerate(plan.patterns):
        with _at(place):
            entry = packed.patterns.add(stock=stocks[pattern.stock], count=pattern.count, material=pattern.material)
            if isinstance(pattern, LinearPattern):
                fill(entry.rows.add(), pattern.pieces)
                continue
            entry.first_cut = constant("FIRST_CUT", pattern.first_cut)  # type: ignore[assignment]
            for strip in pattern.strips:
                fill(entry.rows.add(offset=strip.offset, size=strip.size), strip.pieces)
    packed.stocks.extend(stocks)
    packed.items.extend(items)
    if plan.totals:
        packed.totals.CopyFrom(plan_pb2.Totals(**plan.totals.to_dict(), lists_rest=plan.totals.lists_rest))
    return packed


def unpack(packed: plan_pb2.PackedPlan) -> Plan:
    """Raises `PlanError`."""
    stocks, items = list(packed.stocks), list(packed.items)

    def pieces(row: plan_pb2.PackedRow) -> Pieces:
        runs = len(row.items)
        if {
            len(row.offsets),
            len(row.repeats),
            len(row.pitches),
            len(row.rotated) or runs,
            len(row.across) or runs,
        } != {runs}:
            raise PlanError("the lists of a row must be of one length")
        if runs and max(row.items) >= len(items):
            raise PlanError("an item's index is out of range")
        if runs and (min(row.repeats) < 1 or max(*row.offsets, *row.pitches, *row.across) > MAX_NUMBER * MICRO):
            raise PlanError("a run's repeat, offset or pitch is out of range")
        return from_runs(_runs(row, items))

    patterns: list[Pattern] = []
    for place, entry in enumerate(packed.patterns):
        with _at(place):
            if entry.stock >= len(stocks):
                raise PlanError("the stock's index is out of range")
            _check_size(sum(sum(row.repeats) for row in entry.rows))
            if entry.first_cut:
                strips = [Strip(number(row.offset), number(row.size), pieces(row)) for row in entry.rows]
                patterns.append(
                    SheetPattern(stocks[entry.stock], _count(entry), _first_cut(entry), strips, entry.material)
                )
            elif len(entry.rows) == 1:
                patterns.append(
                    LinearPattern(stocks[entry.stock], _count(entry), pieces(entry.rows[0]), entry.material)
                )
            else:
                raise PlanError("a pattern without first_cut must have one row")
    return Plan(patterns, _totals(packed.totals, items) if packed.HasField("totals") else None)


def _runs(row: plan_pb2.PackedRow, items: list[str]) -> Iterator[PieceRun]:
    names, rotated, across = map(items.__getitem__, row.items), row.rotated or repeat(False), row.across or repeat(0)
    return map(PieceRun, names, row.offsets, row.repeats, row.pitches, rotated, across)


def encode(plan: Plan) -> bytes:
    """A serialised PackedPlan; equal plans give equal bytes."""
    return pack(plan).SerializeToString(deterministic=True)


def decode(data: bytes) -> Plan:
    return unpack(plan_pb2.PackedPlan.FromString(data))


def part(data: bytes, offset: int) -> plan_pb2.PlanPart:
    return plan_pb2.PlanPart(data=data[offset : offset + PART_SIZE], offset=offset, size=len(data))


def spell_out(data: bytes, most_bytes: int) -> plan_pb2.Plan | None:
    """An encoded plan with every piece listed, or None if that may take more than `most_bytes`."""
    packed = plan_pb2.PackedPlan.FromString(data)
    items = list(packed.items)
    sizes = [len(item.encode()) + 17 for item in items]
    most_bytes -= packed.totals.ByteSize()
    for entry in packed.patterns:
        most_bytes -= (
            len(packed.stocks[entry.stock].encode()) + len(entry.material.encode()) + 19 + 22 * len(entry.rows)
        )
        for row in entry.rows:
            most_bytes -= sum(
                (sizes[item] + 9 * bool(row.across)) * n for item, n in zip(row.items, row.repeats, strict=True)
            )
        if most_bytes < 0:
            return None

    plan = plan_pb2.Plan(totals=packed.totals)
    for entry in packed.patterns:
        pattern = plan.patterns.add(stock=packed.stocks[entry.stock], count=entry.count, material=entry.material)
        pattern.first_cut = entry.first_cut
        for row in entry.rows:
            add = (pattern.strips.add(offset=row.offset, size=row.size) if entry.first_cut else pattern).pieces.add
            for item, offset, pieces, pitch, rotated, across in _runs(row, items):
                for k in range(pieces):
                    add(item=item, offset=(offset + k * pitch) / MICRO, rotated=rotated, across=across / MICRO)
    return plan


def patterns_from_wire(messages: Iterable[plan_pb2.Pattern]) -> Plan:
    """Patterns with every piece listed. Raises `PlanError`."""

    def pieces(row: plan_pb2.Pattern | plan_pb2.Strip) -> Pieces:
        return Pieces(
            Piece(piece.item, number(piece.offset), piece.rotated, number(piece.across)) for piece in row.pieces
        )

    patterns: list[Pattern] = []
    for place, entry in enumerate(messages):
        with _at(place):
            _check_size(len(entry.pieces) + sum(len(strip.pieces) for strip in entry.strips))
            if entry.strips and entry.pieces:
                raise PlanError("it has both pieces and strips")
            if entry.strips:
                strips = [Strip(number(row.offset), number(row.size), pieces(row)) for row in entry.strips]
                patterns.append(SheetPattern(entry.stock, _count(entry), _first_cut(entry), strips, entry.material))
            else:
                patterns.append(LinearPattern(entry.stock, _count(entry), pieces(entry), entry.material))
    return Plan(patterns)


@contextmanager
def _at(place: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        reason = error.reason if isinstance(error, PlanError) else f"it has a bad number: {error}"
        raise PlanError(reason, f"patterns[{place}]") from None


def _check_size(pieces: int) -> None:
    if pieces > MAX_PIECES:
        raise PlanError(f"it has {pieces:,} pieces, and the limit is {MAX_PIECES:,}")


def _count(entry: plan_pb2.Pattern | plan_pb2.PackedPattern) -> int:
    if entry.count < 0:
        raise PlanError(f"count must not be negative, but is {entry.count}")
    return entry.count


def _first_cut(entry: plan_pb2.Pattern | plan_pb2.PackedPattern) -> Any:
    if (side := word(entry, "first_cut")) not in ("length", "width"):
        raise PlanError("first_cut must be length or width")
    return side


def _totals(totals: plan_pb2.Totals, items: list[str]) -> Totals:
    return Totals(
        stocks_used=totals.stocks_used,
        cost=totals.cost,
        trim_loss=totals.trim_loss,
        setups=totals.setups,
        made={name: totals.made[name] for name in items if name in totals.made},
        short={name: totals.short[name] for name in items if name in totals.short},
        offcuts=[
            Offcut(stock=one.stock, material=one.material, length=one.length, width=one.width or None, count=one.count)
            for one in totals.offcuts
        ],
        lists_rest=totals.lists_rest,
        machines=[_machine_totals(one) for one in totals.machines],
        **{name: optional(totals, name) for name in RUNNING_TOTALS},
    )


def _machine_totals(totals: plan_pb2.MachineTotals) -> MachineTotals:
    return MachineTotals(
        machine=totals.machine,
        stocks_used=totals.stocks_used,
        cost=totals.cost,
        trim_loss=totals.trim_loss,
        setups=totals.setups,
        made=dict(sorted(totals.made.items())),
        used=dict(sorted(totals.used.items())),
        **{name: optional(totals, name) for name in RUNNING_TOTALS},
    )
