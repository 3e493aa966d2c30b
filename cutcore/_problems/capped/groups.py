"""A first plan under the cap: the stacks are cut in groups that fit it, and each group is an order of its own."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

from ..._entries import BaseItem
from ..._order import LinearOrder, Order, most, sides_of
from ..._plan import Pattern
from ..._verify import pieces_of
from .model import NO_STACK, CappedOrder


def in_groups(capped: CappedOrder, plan_for: Callable[[Order], list[Pattern] | None]) -> list[Pattern] | None:
    """Return patterns for one group after another, or None if `plan_for` has none for some group.

    They keep the cap, unless a stack's items differ in priority.
    """
    order, patterns = capped.order, list[Pattern]()
    fillers = [item for item, stack in zip(order.items, capped.stacks, strict=True) if stack == NO_STACK]
    used, made, groups = Counter[str](), Counter[str](), [*_groups(capped)]
    for group in groups:
        material, priority = group[0].material, min(item.priority for item in group)
        spare = [
            item.model_copy(update={"max_quantity": left})
            for item in fillers
            if item.material == material and item.priority <= priority and (left := most(item) - made[item.id])
        ]
        if (found := plan_for(_part(order, [*group, *spare], used, group is groups[-1]))) is None:
            return None
        patterns += found
        for pattern in found:
            used[pattern.stock] += pattern.count
            for name, count in pieces_of(pattern):
                made[name] += count * pattern.count
        if order.objective == "value":
            break
    return patterns


def _groups(capped: CappedOrder) -> Iterator[list[BaseItem]]:
    """Yield the items of each group, in running order. Its stacks have one material, and a spread of sizes."""
    stacks = defaultdict[int, list[BaseItem]](list)
    for item, stack in zip(capped.order.items, capped.stacks, strict=True):
        if stack != NO_STACK:
            stacks[stack].append(item)
    levels = defaultdict[tuple[int, bool, bool, str], list[list[BaseItem]]](list)
    for stack, items in stacks.items():
        is_optional = all(item.shortage_cost is not None for item in items)  # the others have the first call on stock
        levels[
            -max(item.priority for item in items), stack not in capped.started, is_optional, items[0].material
        ].append(items)
    for key in sorted(levels, key=lambda key: key[:3]):
        by_size = sorted(levels[key], key=lambda items: sides_of(items[0]))
        count = -(-len(by_size) // capped.cap)
        for first in range(count):
            yield [item for items in by_size[first::count] for item in items]


def _part(order: Order, items: list[BaseItem], used: Counter[str], is_last: bool) -> Order:
    """Return the order for these items without the cap, on the stock that earlier groups have left."""
    stocks = [
        stock.model_copy(update={"available": stock.available - used[stock.id]})
        if stock.available and used[stock.id]
        else stock
        for stock in order.stocks
    ]
    changes: dict[str, object] = {"items": (*items,), "stocks": (*stocks,), "max_open": None, "started": ()}
    if isinstance(order, LinearOrder):
        changes["min_stocks"] = max(0, (order.min_stocks or 0) - used.total()) * is_last or None
        changes["max_stocks"] = None if order.max_stocks is None else order.max_stocks - used.total()
    return order.model_copy(update=changes)
