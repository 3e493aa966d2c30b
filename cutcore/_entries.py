"""What the stocks and the items of both kinds of order have in common: their fields, ids, sides, trims and tags."""

from collections.abc import Iterable, Sequence

from ._errors import OrderError
from ._exact import micro
from ._fields import NO_TAGS, Count, Id, Margin, Model, Price, Rank, Size, Tags, brief

_TRIMS = (("trim_start", "trim_end"), ("trim_width_start", "trim_width_end"))
"""By axis: the fields that override a stock's `trim`."""
RUN_FIELDS = ("book", "min_run", "run_multiple")
"""Unless these fields of a stock are all 1, the lengths of its runs matter."""


class BaseStock(Model):
    id: Id = ""
    """Unique within its list. Default: its place in the list."""
    length: Size
    """Read to six decimal places."""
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
    trim_start: Margin | None = None
    """The trim at the end where offsets along the length begin. Default: `trim`."""
    trim_end: Margin | None = None
    """The trim at the far end of the length. Default: `trim`."""
    machine: Id = ""
    """The machine that cuts a stock. Each has its own list of patterns, and its own totals. Default: one machine."""
    book: Count = 1
    """So many are cut in one cycle: sheets in a stack, or bars in a bundle."""
    min_run: Count = 1
    """Every run of one setting cuts at least so many."""
    run_multiple: Count = 1
    """Every run of one setting cuts a multiple of this."""


class BaseItem(Model):
    id: Id = ""
    """Unique within its list. Default: its place in the list."""
    length: Size
    """Read to six decimal places."""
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
    stack: Id = ""
    """Items of one material with this label go onto one stack. Default: each item has its own."""
    max_quantity: Count | None = None
    """The most that the customer accepts. Default: `quantity`. With it, `quantity` may be 0."""


def with_ids(entries: Sequence[BaseStock | BaseItem]) -> tuple[BaseStock | BaseItem, ...]:
    """Name the entries that have no id by their place in the list. Raises `ValueError` for a repeated id."""
    taken: set[str] = set()
    for entry in entries:
        if entry.id and entry.id in taken:
            raise ValueError(f"the id {brief(entry.id)} is used twice")
        taken.add(entry.id)
    named = list(entries)
    for place, entry in enumerate(entries):
        if not entry.id:
            name = f"{'stock' if isinstance(entry, BaseStock) else 'item'}-{place + 1}"
            while name in taken:
                name += "'"
            named[place] = entry.model_copy(update={"id": name})
    return tuple(named)


def sides_of(entry: BaseStock | BaseItem) -> tuple[int, int]:
    """Length and width in millionths. A bar counts as 1 wide."""
    return micro(entry.length), micro(entry.__dict__.get("width", 1))


def trims_of(stock: BaseStock, axis: int = 0) -> tuple[int, int]:
    """Return the trims at the start and at the far end of a stock's length (axis 0) or width (1), in millionths."""
    first, last = (getattr(stock, name) for name in _TRIMS[axis])
    return micro(stock.trim if first is None else first), micro(stock.trim if last is None else last)


def usable_span(stock: BaseStock, axis: int = 0) -> tuple[int, int]:
    """Return the offsets between which the trims let pieces lie, in millionths. Axis 0 is the length."""
    first, last = trims_of(stock, axis)
    return first, sides_of(stock)[axis] - last


def usable_size(stock: BaseStock, axis: int) -> int:
    start, end = usable_span(stock, axis)
    return end - start


def tag_names(entries: Iterable[BaseStock | BaseItem]) -> list[str]:
    """Return the names of these entries' tags, as they first appear."""
    return list(dict.fromkeys(name for entry in entries for name in entry.tags))


def is_barcode_tag(name: str) -> bool:
    """Tell whether a tag holds the barcode of a label.

    Letter case and blanks do not matter, since headers name tags.
    """
    return name.lower().replace(" ", "") == "barcode"


def check_costs(stocks: Sequence[BaseStock]) -> None:
    missing = [place for place, stock in enumerate(stocks) if stock.cost is None]
    if 0 < len(missing) < len(stocks):
        raise OrderError("is missing; give a cost for all stocks or for none", f"stocks[{missing[0]}].cost")


def check_runs(stock: BaseStock) -> None:
    for name in RUN_FIELDS:
        if getattr(stock, name) == 0:
            raise OrderError("must be at least 1", name)


def most(item: BaseItem) -> int:
    """Return the most pieces of an item that a plan may cut."""
    return item.quantity if item.max_quantity is None else item.max_quantity


def check_quantities(item: BaseItem) -> None:
    if most(item) < item.quantity:
        raise OrderError(f"is {item.max_quantity}, below the quantity {item.quantity}", "max_quantity")
    if most(item) == 0:
        raise OrderError("must be at least 1", "quantity")


def check_trims(stock: BaseStock, axis: int) -> None:
    if usable_size(stock, axis) <= 0:
        stated = [name for name in _TRIMS[axis] if getattr(stock, name)]
        raise OrderError(
            "leaves nothing of the stock", max(stated, key=lambda name: getattr(stock, name), default="trim")
        )
