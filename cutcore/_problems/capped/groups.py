"""A first plan under the cap: the stacks are cut in groups that fit it, and each group is an order of its own."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from ..._entries import BaseItem, BaseStock
from ..._order import LinearOrder, Order, most, sides_of
from ..._plan import Pattern
from ..._verify import pieces_of
from .model import NO_STACK, CappedOrder

_STOCKS_AT_FIRST = 8
"""A group is first tried on so many stocks of a large rack. More give a better first plan, and later."""


def in_groups(capped: CappedOrder, plan_for: Callable[[Order], list[Pattern] | None]) -> list[Pattern] | None:
    """Return patterns for one group after another, or None if `plan_for` has none for some group.

    They keep the cap, unless a stack's items differ in priority.
    """
    order, patterns, groups = capped.order, list[Pattern](), [*_groups(capped)]
    fillers = [item for item, stack in zip(order.items, capped.stacks, strict=True) if stack == NO_STACK]
    rack = sorted(order.stocks, key=lambda stock: (stock.available is not None, -math.prod(sides_of(stock))))
    used, made = Counter[str](), Counter[str]()
    for group in groups[:1] if order.objective == "value" else groups:
        items, material = [*group, *_fillers_for(group, fillers, made)], group[0].material
        left = (stock for stock in rack if stock.material in ("", material) and stock.available != used[stock.id])
        stocks = [*islice(left, _STOCKS_AT_FIRST)]
        found = plan_for(_part(order, items, stocks or rack, used, group is groups[-1]))
        if found is None and (others := [*left]):
            found = plan_for(_part(order, items, stocks + others, used, group is groups[-1]))
        if found is None:
            return None
        patterns += found
        for pattern in found:
            used[pattern.stock] += pattern.count
            for name, count in pieces_of(pattern):
                made[name] += count * pattern.count
    return patterns


def _fillers_for(group: list[BaseItem], fillers: list[BaseItem], made: Counter[str]) -> Iterator[BaseItem]:
    """Yield what is left of the items without a stack, as far as they would not make a run of the group more urgent."""
    priority = min(item.priority for item in group)
    for item in fillers:
        if item.material == group[0].material and item.priority <= priority and most(item) > made[item.id]:
            yield item.model_copy(update={"max_quantity": most(item) - made[item.id]})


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


def _part(order: Order, items: list[BaseItem], stocks: Sequence[BaseStock], used: Counter[str], is_last: bool) -> Order:
    """Return the order for these items without the cap, on what earlier groups have left of these stocks."""
    stocks = [
        stock.model_copy(update={"available": stock.available - used[stock.id]}) if stock.available else stock
        for stock in stocks
    ]
    changes: dict[str, object] = {"items": (*items,), "stocks": (*stocks,), "max_open": None, "started": ()}
    if isinstance(order, LinearOrder):
        changes["min_stocks"] = max(0, (order.min_stocks or 0) - used.total()) * is_last or None
        changes["max_stocks"] = None if order.max_stocks is None else order.max_stocks - used.total()
    return order.model_copy(update=changes)
