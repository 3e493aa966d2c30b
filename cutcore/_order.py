"""Orders: what to cut, from what, under which rules."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ._errors import OrderError
from ._exact import area, micro, show
from ._fields import MAX_TAGS, NO_TAGS, Count, Flag, Id, Margin, Model, Price, Rank, Size, Tags, Text, brief, whole

MAX_ITEMS = 5000
MAX_STOCKS = 1000
MAX_PIECES = 10_000
MAX_NOTES = 100
CAUTION = "Caution: "
"""A note that begins so qualifies the verdict, and every output shows it there."""


class _Stock(Model):
    id: Id = ""
    length: Size
    cost: Price | None = None
    """Given for all stocks or none. Default: 1 for a lone stock, else its length or area."""
    available: Count | None = None
    """How many are on hand. Default: no limit."""
    trim: Margin = 0
    """Unusable at each end or edge, its own cut included."""
    material: Id = ""
    """Only items of this material are cut from it. Default: any."""
    tags: Tags = NO_TAGS
    """Texts by name, such as a shelf or a batch. They change no plan, and reach the outputs and the rack."""


class LinearStock(_Stock):
    """A roll, coil or bar to cut from."""

    min_used: Margin = 0
    """The least sum of piece lengths in a pattern."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if usable(self.length, self.trim) <= 0:
            raise OrderError("leaves nothing of the stock", "trim")
        return self


class SheetStock(_Stock):
    """A sheet to cut from."""

    width: Size

    @model_validator(mode="after")
    def _check(self) -> Self:
        if usable(min(self.length, self.width), self.trim) <= 0:
            raise OrderError("leaves nothing of the stock", "trim")
        return self


class _Item(Model):
    id: Id = ""
    length: Size
    quantity: Count
    """Exactly this many are cut; under the `value` objective, at most this many."""
    material: Id = ""
    """A pattern holds one material, and is cut from stock of that material or of none."""
    shortage_cost: Price | None = None
    """Under the `cost` objective, pieces may stay uncut, and each adds this much. Default: all must be cut."""
    priority: Rank = 0
    """Patterns with pieces of a higher priority run first. It changes nothing else."""
    tags: Tags = NO_TAGS
    """Texts by name, such as a barcode or a customer. They change no plan, and reach the outputs."""


class LinearItem(_Item):
    """A length to cut."""

    max_quantity: Count | None = None
    """The most that the customer accepts. Default: `quantity`. With it, `quantity` may be 0."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if most(self) < self.quantity:
            raise OrderError(f"is {self.max_quantity}, below the quantity {self.quantity}", "max_quantity")
        if most(self) == 0:
            raise OrderError("must be at least 1", "quantity")
        return self


class SheetItem(_Item):
    """A rectangle to cut. Unrotated, its length lies along the sheet's length."""

    width: Size
    rotate: Flag = False
    """It may be turned by 90 degrees."""
    value: Price | None = None
    """For the `value` objective. Default: its area."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.quantity == 0:
            raise OrderError("must be at least 1", "quantity")
        return self


_Entry = TypeVar("_Entry", bound=_Stock | _Item)


class _Order(Model):
    name: Text = ""
    unit: Text = ""
    """A label; sizes are never converted."""
    kerf: Margin = 0
    """Lost between neighbouring pieces and strips, not after the last."""
    min_offcut: Size | None = None
    """A leftover at least this long is an offcut to keep. Default: none is."""
    notes: Annotated[tuple[Text, ...], Field(max_length=MAX_NOTES, exclude=True)] = ()
    """How the order was read from a list, to be shown with its plans. They are no part of `==` or `to_dict`."""

    def __eq__(self, other: object) -> bool:
        return self._terms() == other._terms() if isinstance(other, _Order) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._terms())

    def _terms(self) -> tuple[object, ...]:
        return tuple(value for name, value in self if name != "notes")

    @field_validator("stocks", "items", check_fields=False)
    @classmethod
    def _identify(cls, entries: Sequence[_Entry]) -> tuple[_Entry, ...]:
        """Refuse repeated ids, and name the entries that have none by their place in the list."""
        taken: set[str] = set()
        for entry in entries:
            if entry.id and entry.id in taken:
                raise ValueError(f"the id {brief(entry.id)} is used twice")
            taken.add(entry.id)
        named = list(entries)
        for place, entry in enumerate(entries):
            if not entry.id:
                name = f"{'stock' if isinstance(entry, _Stock) else 'item'}-{place + 1}"
                while name in taken:
                    name += "'"
                named[place] = entry.model_copy(update={"id": name})  # type: ignore[assignment]
        return tuple(named)

    @field_validator("stocks", "items", check_fields=False)
    @classmethod
    def _limit_tags(cls, entries: Sequence[_Entry]) -> Sequence[_Entry]:
        if (names := len(tag_names(entries))) > MAX_TAGS:
            raise ValueError(f"their tags have {names:,} different names, and the limit is {MAX_TAGS}")
        return entries


class LinearOrder(_Order):
    """Lengths to cut from rolls, coils or bars."""

    kind: Literal["linear"] = "linear"
    objective: Literal["cost", "trim", "setups"] = "cost"
    stocks: Annotated[tuple[LinearStock, ...], Field(min_length=1, max_length=MAX_STOCKS, fail_fast=True)]
    items: Annotated[tuple[LinearItem, ...], Field(max_length=MAX_ITEMS, fail_fast=True)]
    max_pieces: Count | None = None
    """Pieces per pattern; a winder with N knives has N - 1."""
    max_sizes: Count | None = None
    """Different lengths per pattern."""
    setup_cost: Price = 0
    """Added to `cost` or `trim` for each knife setting, in that objective's unit."""
    min_stocks: Count | None = None
    max_stocks: Count | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_costs(self.stocks)
        for name in ("max_pieces", "max_sizes"):
            if getattr(self, name) == 0:
                raise OrderError("must be at least 1", name)
        if self.setup_cost and self.objective == "setups":
            raise OrderError("needs the `cost` or the `trim` objective, not `setups`", "setup_cost")
        if self.max_stocks is not None and (self.min_stocks or 0) > self.max_stocks:
            raise OrderError(f"is {self.min_stocks}, above max_stocks {self.max_stocks}", "min_stocks")
        kerf, rooms = micro(self.kerf), _Rooms(self.stocks)
        for material, items in _check_materials(self).items():
            room = max((length for length, _ in rooms.of(material)), default=0)
            for place, item in items:
                if micro(item.length) > room and not _may_stay_uncut(self, item):
                    raise OrderError(
                        f"{brief(item.id)} fits no stock{_of(material)}: it is {show(micro(item.length))} long,"
                        f" and the longest usable length is {show(room)}",
                        f"items[{place}].length",
                    )
            if self.max_pieces is None or self.max_pieces > MAX_PIECES:
                _check_pieces([(micro(item.length) + kerf, most(item)) for _, item in items], room + kerf)
        return self


class SheetOrder(_Order):
    """Rectangles to cut from sheets in guillotine stages: strips, perhaps blocks, then pieces."""

    kind: Literal["sheets"] = "sheets"
    objective: Literal["cost", "value"] = "cost"
    stocks: Annotated[tuple[SheetStock, ...], Field(min_length=1, max_length=MAX_STOCKS, fail_fast=True)]
    items: Annotated[tuple[SheetItem, ...], Field(max_length=MAX_ITEMS, fail_fast=True)]
    first_cut: Literal["length", "width", "any"] = "any"
    """Which way the strips run; `any` chooses per sheet."""
    exact: Flag = False
    """No piece needs a trimming cut: each is as wide as its strip or, in three stages, as long as its block."""
    stages: Annotated[Literal[2, 3], BeforeValidator(lambda value: whole(value))] = 2
    """2: strips, then pieces. 3: strips, blocks, then pieces."""
    min_offcut_width: Size | None = None
    """An offcut's shorter side is at least this. Default: `min_offcut`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_costs(self.stocks)
        if self.objective == "value" and len(self.stocks) > 1:
            raise OrderError("the `value` objective takes exactly one stock", "stocks")
        if self.min_offcut_width is not None and self.min_offcut is None:
            raise OrderError("needs `min_offcut` too", "min_offcut_width")
        rooms = _Rooms(self.stocks)
        for material, items in _check_materials(self).items():
            self._check_fit(material, items, rooms)
        return self

    def _check_fit(self, material: str, items: Sequence[tuple[int, _Item]], rooms: "_Rooms") -> None:
        kerf, sizes = micro(self.kerf), []
        for place, item in items:
            a, b = sides_of(item)
            if rooms.fit(item):
                sizes.append(((a + kerf) * (b + kerf), item.quantity))
            elif not _may_stay_uncut(self, item):
                hint = "it would with `rotate`" if rooms.hold(material, b, a) else "mind the stocks' trim"
                reason = f"{brief(item.id)} ({show(a)} x {show(b)}) fits no stock{_of(material)}; {hint}"
                raise OrderError(reason, f"items[{place}]")
        largest = max(((length + kerf) * (width + kerf) for length, width in rooms.of(material)), default=0)
        _check_pieces(sizes, largest)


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


def usable(size: float, trim: float) -> int:
    """What the trims leave of a size, in millionths."""
    return micro(size) - 2 * micro(trim)


def with_notes(order: Order) -> dict[str, Any]:
    """The JSON form and the notes, for wherever an order is sent or stored on its way to a plan."""
    return {**order.to_dict(), "notes": list(order.notes)} if order.notes else order.to_dict()


def cautions_of(order: Order) -> list[str]:
    """The notes that belong in the verdict on any plan for this order."""
    return [note for note in order.notes if note.startswith(CAUTION)]


def tag_names(entries: Iterable[_Stock | _Item]) -> list[str]:
    """The names of these entries' tags, as they first appear."""
    return list(dict.fromkeys(name for entry in entries for name in entry.tags))


def is_barcode_tag(name: str) -> bool:
    """Whether a tag holds the barcode of a label. Letter case and blanks do not matter, since headers name tags."""
    return name.lower().replace(" ", "") == "barcode"


def materials_of(order: Order) -> list[str]:
    """Those of the items, as they first appear. No material counts as one, called ""."""
    return list(dict.fromkeys(item.material for item in order.items))


def misfits(order: Order) -> list[str]:
    """The ids of the items that fit no stock of their material, however much of it were on hand."""
    rooms = _Rooms(order.stocks)
    return [item.id for item in order.items if not rooms.fit(item)]


def least(order: Order, item: _Item) -> int:
    """The fewest pieces of an item that a plan may cut."""
    return 0 if _may_stay_uncut(order, item) else item.quantity


def _may_stay_uncut(order: Order, item: _Item) -> bool:
    """Whether a plan may go without this item, which then need not fit any stock."""
    return order.objective == "value" or item.shortage_cost is not None


def sides_of(entry: _Stock | _Item) -> tuple[int, int]:
    """Length and width in millionths. A bar counts as 1 wide."""
    return micro(entry.length), micro(entry.__dict__.get("width", 1))


def most(item: _Item) -> int:
    """The most pieces of an item that a plan may cut."""
    if isinstance(item, LinearItem) and item.max_quantity is not None:
        return item.max_quantity
    return item.quantity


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


def _check_costs(stocks: Sequence[_Stock]) -> None:
    missing = [place for place, stock in enumerate(stocks) if stock.cost is None]
    if 0 < len(missing) < len(stocks):
        raise OrderError("is missing; give a cost for all stocks or for none", f"stocks[{missing[0]}].cost")


def _of(material: str) -> str:
    return f" of material {brief(material)}" if material else ""


class _Rooms:
    """The usable lengths and widths of some stocks, in millionths. A bar counts as 1 wide."""

    def __init__(self, stocks: Iterable[_Stock]) -> None:
        by_material: dict[str, list[tuple[int, int]]] = {}
        for stock in stocks:
            width = usable(stock.width, stock.trim) if isinstance(stock, SheetStock) else micro(1)
            by_material.setdefault(stock.material, []).append((usable(stock.length, stock.trim), width))
        self._for_any = _outermost(by_material.pop("", []))
        self._by_material = {material: _outermost(self._for_any + own) for material, own in by_material.items()}

    def of(self, material: str) -> list[tuple[int, int]]:
        """Those that serve a material, and that no other contains."""
        return self._by_material.get(material, self._for_any)

    def hold(self, material: str, length: int, width: int) -> bool:
        return any(length <= room[0] and width <= room[1] for room in self.of(material))

    def fit(self, item: _Item) -> bool:
        length, width = sides_of(item)
        may_turn = isinstance(item, SheetItem) and item.rotate
        return self.hold(item.material, length, width) or (may_turn and self.hold(item.material, width, length))


def _outermost(rooms: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Those that no other contains."""
    kept: list[tuple[int, int]] = []
    for room in sorted(rooms, reverse=True):
        if not kept or room[1] > kept[-1][1]:
            kept.append(room)
    return kept


def _check_materials(order: Order) -> dict[str, list[tuple[int, _Item]]]:
    """Refuse what would tie several materials together. Returns each one's items, with their places."""
    groups: dict[str, list[tuple[int, _Item]]] = {}
    stocked = {stock.material for stock in order.stocks}
    for place, item in enumerate(order.items):
        groups.setdefault(item.material, []).append((place, item))
        if item.shortage_cost is not None and order.objective != "cost":
            raise OrderError(f"needs the `cost` objective, not `{order.objective}`", f"items[{place}].shortage_cost")
        if stocked.isdisjoint(("", item.material)) and not _may_stay_uncut(order, item):
            own = f"is of material {brief(item.material)}" if item.material else "has no material"
            known = ", ".join(map(brief, sorted(stocked)[:8]))
            raise OrderError(
                f"{brief(item.id)} {own}, and fits no stock: there is only {known}", f"items[{place}].material"
            )
    if len(groups) > 1:
        shared = "would tie the order's several materials together"
        ties = [name for name in ("min_stocks", "max_stocks") if getattr(order, name, None) is not None]
        if ties or order.objective == "value":
            raise OrderError(f"{shared}; plan them as separate orders", ties[0] if ties else "objective")
        for place, stock in enumerate(order.stocks):
            if stock.available is not None and not stock.material:
                raise OrderError(f"{shared}; give {brief(stock.id)} a material", f"stocks[{place}].available")
    return groups


def _check_pieces(sizes: list[tuple[int, int]], room: int) -> None:
    pieces = 0
    for size, quantity in sorted(sizes):
        count = min(quantity, room // size)
        pieces, room = pieces + count, room - count * size
    if pieces > MAX_PIECES:
        raise OrderError(
            f"one stock has room for {pieces:,} pieces, and the limit is {MAX_PIECES:,} in a pattern;"
            " check that items and stocks share one unit",
            "items",
        )
