"""Orders: what to cut, from what, under which rules."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ._entries import (
    RUN_FIELDS,
    BaseItem,
    BaseStock,
    check_costs,
    check_quantities,
    check_runs,
    check_trims,
    tag_names,
    usable_size,
    with_ids,
)
from ._entries import most as most
from ._entries import sides_of as sides_of
from ._entries import usable_span as usable_span
from ._errors import OrderError
from ._exact import area, micro, plain
from ._fields import MAX_TAGS, Count, Flag, Id, Margin, Model, Price, Size, Text, brief, whole
from ._fit import Bar, BarFit, Shape, SheetFit, StripRules

MAX_ITEMS = 5000
MAX_STOCKS = 1000
MAX_PIECES = 10_000
MAX_NOTES = 100
CAUTION = "Caution: "
"""A note that begins so qualifies the verdict, and every output shows it there."""


class LinearStock(BaseStock):
    """A roll, coil or bar to cut from."""

    min_used: Margin = 0
    """The least sum of piece lengths in a pattern."""
    max_pieces: Count | None = None
    """The most pieces in a pattern on this stock. The order's `max_pieces` holds too. Default: no limit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_runs(self)
        check_trims(self, 0)
        if self.max_pieces == 0:
            raise OrderError("must be at least 1", "max_pieces")
        return self


class SheetStock(BaseStock):
    """A sheet to cut from."""

    width: Size
    """Read to six decimal places."""
    trim_width_start: Margin | None = None
    """The trim at the edge where offsets across the width begin. Default: `trim`."""
    trim_width_end: Margin | None = None
    """The trim at the far edge of the width. Default: `trim`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_runs(self)
        check_trims(self, 0)
        check_trims(self, 1)
        return self


class LinearItem(BaseItem):
    """A length to cut."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_quantities(self)
        return self


class SheetItem(BaseItem):
    """A rectangle to cut. Unrotated, its length lies along the sheet's length."""

    width: Size
    """Read to six decimal places."""
    rotate: Flag = False
    """A piece may be turned by 90 degrees."""
    value: Price | None = None
    """For the `value` objective. Default: its area."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_quantities(self)
        return self


class _Order(Model):
    name: Text = ""
    """A title for the plan."""
    unit: Text = ""
    """The unit of all sizes. It is a label: they are never converted."""
    kerf: Margin = 0
    """Lost between neighbouring pieces and strips, not after the last."""
    min_offcut: Size | None = None
    """A leftover at least this long is an offcut to keep. Default: none is."""
    notes: Annotated[tuple[Text, ...], Field(max_length=MAX_NOTES, exclude=True)] = ()
    """How the order was read from a list, to be shown with its plans. One that begins with "Caution: " stands in the
    verdict. They are no part of `==` or `to_dict`."""
    max_open: Count | None = None
    """The most stacks that may be open at once on one machine. Default: no limit."""
    cycle_cost: Price = 0
    """Added to `cost` or `trim` for each saw cycle, in that objective's unit."""
    started: Annotated[tuple[Id, ...], Field(max_length=MAX_ITEMS, fail_fast=True)] = ()
    """The ids of items whose stacks stand open already. A plan begins with those, and they take up places under
    `max_open`, except during more urgent runs."""

    def __eq__(self, other: object) -> bool:
        return self._terms() == other._terms() if isinstance(other, _Order) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._terms())

    def _terms(self) -> tuple[object, ...]:
        return tuple(value for name, value in self if name != "notes")

    @field_validator("stocks", "items", check_fields=False)
    @classmethod
    def _check_entries(cls, entries: Sequence[BaseStock | BaseItem]) -> Sequence[BaseStock | BaseItem]:
        named = with_ids(entries)
        if (names := len(tag_names(named))) > MAX_TAGS:
            raise ValueError(f"their tags have {names:,} different names, and the limit is {MAX_TAGS}")
        return named


class LinearOrder(_Order):
    """Lengths to cut from rolls, coils or bars."""

    kind: Literal["linear"] = "linear"
    """Marks an order for bars, rolls or coils."""
    objective: Literal["cost", "trim", "setups"] = "cost"
    """Seek the least stock `cost`, the least `trim` loss, or the fewest knife `setups`. Default: `cost`."""
    stocks: Annotated[tuple[LinearStock, ...], Field(min_length=1, max_length=MAX_STOCKS, fail_fast=True)]
    """What there is to cut from."""
    items: Annotated[tuple[LinearItem, ...], Field(max_length=MAX_ITEMS, fail_fast=True)]
    """What to cut."""
    max_pieces: Count | None = None
    """The most pieces in a pattern; a winder with N knives has N - 1."""
    max_sizes: Count | None = None
    """The most different lengths in a pattern."""
    setup_cost: Price = 0
    """Added to `cost` or `trim` for each knife setting, in that objective's unit."""
    min_stocks: Count | None = None
    """The fewest stocks to cut."""
    max_stocks: Count | None = None
    """The most stocks to cut. Default: no limit."""
    grip: Margin = 0
    """The clamp holds this much of a bar's far end, and no piece reaches into it. It stays part of the leftover."""
    min_edge_piece: Margin = 0
    """The first and the last piece of a pattern are at least this long."""
    running_order: Literal["knives", "stacks"] = "knives"
    """The order of patterns first seeks the fewest `knives` moved or the fewest open `stacks`, and then the other."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_costs(self.stocks)
        for name in ("max_pieces", "max_sizes"):
            if getattr(self, name) == 0:
                raise OrderError("must be at least 1", name)
        if self.setup_cost and self.objective == "setups":
            raise OrderError("needs the `cost` or the `trim` objective, not `setups`", "setup_cost")
        if self.max_stocks is not None and (self.min_stocks or 0) > self.max_stocks:
            raise OrderError(f"is {self.min_stocks}, above max_stocks {self.max_stocks}", "min_stocks")
        _check_running(self)
        _check_items(self)
        return self


class SheetOrder(_Order):
    """Rectangles to cut from sheets in guillotine stages: strips, perhaps blocks, then pieces."""

    kind: Literal["sheets"] = "sheets"
    """Marks an order for sheets."""
    objective: Literal["cost", "value"] = "cost"
    """Seek the least stock `cost`, or the most `value` from one sheet. Default: `cost`."""
    stocks: Annotated[tuple[SheetStock, ...], Field(min_length=1, max_length=MAX_STOCKS, fail_fast=True)]
    """What there is to cut from."""
    items: Annotated[tuple[SheetItem, ...], Field(max_length=MAX_ITEMS, fail_fast=True)]
    """What to cut."""
    first_cut: Literal["length", "width", "any"] = "any"
    """Which way the strips run; `any` chooses per sheet."""
    exact: Flag = False
    """No piece needs a trimming cut: each is as wide as its strip or, in three stages, as long as its block."""
    stages: Annotated[Literal[2, 3], BeforeValidator(lambda value: whole(value))] = 2
    """2: strips, then pieces. 3: strips, blocks, then pieces."""
    min_offcut_width: Size | None = None
    """An offcut's shorter side is at least this. Default: `min_offcut`."""
    min_strip: Margin = 0
    """The least size of a strip. A narrower piece lies in a wider strip, and is trimmed."""
    max_strip: Size | None = None
    """The greatest size of a strip. Default: no limit."""
    running_order: Literal["stacks"] = "stacks"
    """The order of patterns seeks the fewest open `stacks`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_costs(self.stocks)
        if self.objective == "value" and len(self.stocks) > 1:
            raise OrderError("the `value` objective takes exactly one stock", "stocks")
        if self.min_offcut_width is not None and self.min_offcut is None:
            raise OrderError("needs `min_offcut` too", "min_offcut_width")
        if self.max_strip is not None and self.min_strip > self.max_strip:
            raise OrderError(f"is {plain(self.min_strip)}, above max_strip {plain(self.max_strip)}", "min_strip")
        _check_running(self)
        _check_items(self)
        _check_materials_apart(self)
        return self


Order = LinearOrder | SheetOrder


def parse_order(data: Mapping[str, Any]) -> Order:
    """An order from its JSON form. Raises `OrderError`, naming the field and the cause."""
    if not isinstance(data, Mapping) or not all(isinstance(key, str) for key in data):
        raise OrderError(f"an order must be an object with named fields, not {brief(data)}")
    kind = data.get("kind")
    if not isinstance(kind, str) or kind not in ("linear", "sheets"):
        found = "is required" if kind is None else f"is {brief(kind)}"
        raise OrderError(f"{found}; it must be 'linear' or 'sheets'", "kind")
    return LinearOrder(**data) if kind == "linear" else SheetOrder(**data)


def cutting_end(order: LinearOrder, stock: LinearStock) -> int:
    """Return the offset at which a bar's last piece must end, for the trim and the grip, in millionths.

    On a remnant that is shorter than the grip, it lies before the usable span's start.
    """
    return min(usable_span(stock)[1], micro(stock.length) - micro(order.grip))


def piece_limit(order: LinearOrder, stock: LinearStock) -> int | None:
    """Return the most pieces in a pattern on this stock, by its own `max_pieces` and the order's."""
    return min(filter(None, (order.max_pieces, stock.max_pieces)), default=None)


def ties_materials(order: Order) -> bool:
    """Tell whether several materials draw on one limit, so that they cannot be planned apart."""
    if len(materials_of(order)) < 2:
        return False
    if isinstance(order, LinearOrder) and (order.min_stocks or order.max_stocks is not None):
        return True
    return any(stock.available and not stock.material for stock in order.stocks)


def weighs_runs(order: Order) -> bool:
    """Tell whether it matters how long a plan's runs are, for its value or for a rule."""
    return bool(order.cycle_cost) or any(getattr(stock, name) > 1 for stock in order.stocks for name in RUN_FIELDS)


def limits_runs(order: Order) -> bool:
    """Tell whether some stock forbids runs of some lengths."""
    return any(stock.min_run > 1 or stock.run_multiple > 1 for stock in order.stocks)


def has_idle_books(order: Order) -> bool:
    """Tell whether the order has books, and no price on their cycles."""
    return not order.cycle_cost and any(stock.book > 1 for stock in order.stocks)


def machines_of(order: Order) -> list[str]:
    """Return the machines as the stocks first name them, with "" for stock without one; or none if no stock has one."""
    machines = list(dict.fromkeys(stock.machine for stock in order.stocks))
    return machines if any(machines) else []


def with_notes(order: Order) -> dict[str, Any]:
    """The JSON form and the notes, for wherever an order is sent or stored on its way to a plan."""
    return {**order.to_dict(), "notes": list(order.notes)} if order.notes else order.to_dict()


def cautions_of(order: Order) -> list[str]:
    """Return the notes that belong in the verdict on any plan for this order."""
    return [note for note in order.notes if note.startswith(CAUTION)]


def materials_of(order: Order) -> list[str]:
    """Those of the items, as they first appear. No material counts as one, called ""."""
    return list(dict.fromkeys(item.material for item in order.items))


def misfits(order: Order) -> list[str]:
    """Return the ids of the items that fit no stock by their own size and material, however much stock were on hand."""
    fit = _fit_of(order)
    return [item.id for item in order.items if fit.obstacle(_shape_of(item))]


def least(order: Order, item: BaseItem) -> int:
    """The fewest pieces of an item that a plan may cut."""
    return 0 if _may_stay_uncut(order, item) else item.quantity


def _may_stay_uncut(order: Order, item: BaseItem) -> bool:
    """Tell whether a plan may go without this item, which then need not fit any stock."""
    return order.objective == "value" or item.shortage_cost is not None


def stock_cost(order: Order, stock: LinearStock | SheetStock) -> int:
    """A stock's cost in millionths, with the default filled in."""
    if stock.cost is not None:
        return micro(stock.cost)
    if len(order.stocks) == 1:
        return micro(1)
    return area(stock.length, stock.width) if isinstance(stock, SheetStock) else micro(stock.length)


def item_value(item: SheetItem) -> int:
    """An item's value in millionths, with the default filled in."""
    return area(item.length, item.width) if item.value is None else micro(item.value)


def _check_running(order: Order) -> None:
    """Refuse rules on stacks, cycles and runs that can have no meaning for this order."""
    if order.max_open == 0:
        raise OrderError("must be at least 1", "max_open")
    if order.cycle_cost and order.objective not in ("cost", "trim"):
        raise OrderError(f"needs the `cost` or the `trim` objective, not `{order.objective}`", "cycle_cost")
    ids = {item.id for item in order.items} if order.started else ()
    for place, name in enumerate(order.started):
        if name not in ids:
            raise OrderError(f"the order has no item {brief(name)}", f"started[{place}]")
    for name in ("min_run", "run_multiple") if order.objective == "value" else ():
        if getattr(order.stocks[0], name) > 1:
            raise OrderError("cannot be met, since the `value` objective cuts one sheet", f"stocks[0].{name}")


def _check_items(order: Order) -> None:
    """Refuse what a single item shows. What depends on other items is left to the search."""
    stocked, fit = {stock.material for stock in order.stocks}, _fit_of(order)
    for place, item in enumerate(order.items):
        if item.shortage_cost is not None and order.objective != "cost":
            raise OrderError(f"needs the `cost` objective, not `{order.objective}`", f"items[{place}].shortage_cost")
        if item.max_quantity is not None and order.objective == "value":
            raise OrderError("has no use under `value`, where `quantity` is the limit", f"items[{place}].max_quantity")
        if _may_stay_uncut(order, item):
            continue
        if stocked.isdisjoint(("", item.material)):
            own = f"is of material {brief(item.material)}" if item.material else "has no material"
            known = ", ".join(map(brief, sorted(stocked)[:8]))
            raise OrderError(
                f"{brief(item.id)} {own}, and fits no stock: there is only {known}", f"items[{place}].material"
            )
        shape = _shape_of(item)
        if obstacle := fit.obstacle(shape) if item.quantity else fit.too_large(shape):  # a filler need not be cut
            raise OrderError(f"{brief(item.id)} {obstacle}", f"items[{place}]" + ".length" * (order.kind == "linear"))
    if (pieces := fit.most_pieces([(_shape_of(item), most(item)) for item in order.items])) > MAX_PIECES:
        raise OrderError(
            f"one stock has room for {pieces:,} pieces, and the limit is {MAX_PIECES:,} in a pattern;"
            " check that items and stocks share one unit",
            "items",
        )


def _check_materials_apart(order: SheetOrder) -> None:
    """The materials of a sheet order are planned apart, so nothing may tie them together."""
    if len(materials_of(order)) > 1:
        shared = "would tie the order's several materials together"
        if order.objective == "value":
            raise OrderError(f"{shared}; plan them as separate orders", "objective")
        for place, stock in enumerate(order.stocks):
            if stock.available and not stock.material:
                raise OrderError(f"{shared}; give {brief(stock.id)} a material", f"stocks[{place}].available")


def _shape_of(item: BaseItem) -> Shape:
    return Shape(item.material, *sides_of(item), isinstance(item, SheetItem) and item.rotate)


def _fit_of(order: Order) -> BarFit | SheetFit:
    if isinstance(order, LinearOrder):
        bars = [
            Bar(stock.material, *usable_span(stock), cutting_end(order, stock), piece_limit(order, stock))
            for stock in order.stocks
        ]
        return BarFit(bars, micro(order.kerf), micro(order.min_edge_piece), order.max_sizes, MAX_PIECES)
    sheets = [Shape(stock.material, usable_size(stock, 0), usable_size(stock, 1)) for stock in order.stocks]
    strips = StripRules(
        axes=[axis for axis, side in enumerate(("length", "width")) if order.first_cut in (side, "any")],
        least=micro(order.min_strip),
        most=None if order.max_strip is None else micro(order.max_strip),
        as_wide_as_pieces=order.exact and order.stages == 2,
    )
    return SheetFit(sheets, micro(order.kerf), strips)
