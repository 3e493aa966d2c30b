"""What is left of an order once some of it is cut."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any, TypeVar, cast

from ._errors import PlanError
from ._fields import MAX_PRICE, brief, label, whole
from ._order import Order, most, parse_order, with_notes
from ._plan import PlanLike, parse_plan
from ._verify import Verifier

_O = TypeVar("_O", bound=Order)


def remaining(
    order: _O, cut: PlanLike = (), *, made: Mapping[str, int] | None = None, used: Mapping[str, int] | None = None
) -> _O:
    """The order less what is already cut, stock on hand included.

    `cut` holds patterns. `made` has further pieces by item id, and `used` further stocks by id; these two are facts,
    so they may pass what the order allows.

    Finished items are left out; one that has reached `quantity` but not `max_quantity` stays with
    a quantity of 0. Used-up stocks stay with `available` 0, so that default costs keep their meaning.
    If the order speaks of stacks, its `started` lists the items whose stacks now stand open.
    Raises `PlanError` if a pattern or an id does not belong to the order, or the patterns cut more than it allows.
    """
    tally = Verifier(order).tally(parse_plan(cut).patterns)
    limits: list[tuple[int | None, int, str]]
    limits = [(most(item), tally.made[item.id], f"of {brief(item.id)}") for item in order.items]
    limits += [(stock.available, tally.used[stock.id], f"of stock {brief(stock.id)}") for stock in order.stocks]
    for limit, count, what in [*limits, (getattr(order, "max_stocks", None), tally.used.total(), "stocks")]:
        if limit is not None and count > limit:
            raise PlanError(f"{count} {what} are cut, but the order allows {limit}")
    pieces = counts_of(made, "made", {item.id for item in order.items})
    stocks = counts_of(used, "used", {stock.id for stock in order.stocks})
    whole_order, pieces = with_notes(order), tally.made + pieces
    rest = less(whole_order, pieces, tally.used + stocks)
    if speaks_of_stacks(whole_order):
        rest["started"] = started_after(whole_order, pieces)
    return cast(_O, parse_order(rest))


def speaks_of_stacks(order: Mapping[str, Any]) -> bool:
    """Tell whether an order's JSON form has a field on stacks. A program that sets none may not know `started`."""
    seeks_few = order["kind"] == "linear" and order.get("running_order") == "stacks"
    return seeks_few or any(
        [order.get("max_open"), order.get("started"), *(one.get("stack") for one in order["items"])]
    )


def started_after(order: Mapping[str, Any], made: Mapping[str, int]) -> list[str]:
    """Return the items that are still to be cut, and whose stacks have been started, once these pieces are made."""

    def stack_of(item: Mapping[str, Any]) -> tuple[str, bool, str]:
        return item.get("material", ""), bool(item.get("stack")), item.get("stack") or item["id"]

    before, items = set(order.get("started", ())), [item for item in order["items"] if item["quantity"]]
    begun = {stack_of(item) for item in items if item["id"] in before or made.get(item["id"], 0) > 0}
    return [item["id"] for item in items if stack_of(item) in begun and made.get(item["id"], 0) < item["quantity"]]


def counts_of(given: object, field: str, ids: Collection[str] | None = None) -> Counter[str]:
    """A user's `made` or `used`. An unknown id is refused, since a misspelt one would have finished work cut again."""
    if not isinstance(given, Mapping | None):
        raise PlanError(f"must map ids to counts, not {brief(given)}", field)
    counts = Counter[str]()
    for name, count in (given or {}).items():
        try:
            if ids is not None and label(name) not in ids:
                raise ValueError(f"the order has no such {'item' if field == 'made' else 'stock'}")
            counts[label(name)] += whole(count, MAX_PRICE)
        except ValueError as error:
            raise PlanError(str(error), f"{field}[{brief(name)}]") from None
    return counts


def less(order: Mapping[str, Any], made: Mapping[str, int], used: Mapping[str, int]) -> dict[str, Any]:
    """An order's JSON form with these counts taken off, down to 0 at most. A negative count is added."""

    def lowered(entry: Mapping[str, Any], count: int, *fields: str) -> dict[str, Any]:
        return {**entry, **{name: max(0, entry[name] - count) for name in fields if name in entry}}

    items = [lowered(item, made.get(item["id"], 0), "quantity", "max_quantity") for item in order["items"]]
    items = [item for item in items if item.get("max_quantity", item["quantity"])]
    unfinished = {item["id"] for item in items}
    started = {"started": [name for name in order["started"] if name in unfinished]} if "started" in order else {}
    return {
        **lowered(order, sum(used.values()), "min_stocks", "max_stocks"),
        "stocks": [lowered(stock, used.get(stock["id"], 0), "available") for stock in order["stocks"]],
        "items": items,
        **started,
    }
