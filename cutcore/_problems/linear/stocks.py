"""An order's stocks in integers. Equal ones are merged, and one that several materials share has a copy for each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..._exact import micro
from ..._kernels.fits import NO_LIMIT, PatternRules
from ..._order import LinearOrder, cutting_end, stock_cost, usable_span, weighs_runs
from ..allot import Member
from ..rules import pattern_rules

_MOST_COPIES = 100
"""Shared stocks are copied only if that makes no more than so many. Each copy is a row, and a count to branch on."""


class BarStock(NamedTuple):
    """The order's stocks that differ only in their ids and their machines."""

    length: int
    start: int
    end: int
    """The trims leave the bar from `start` to here. A grip may keep pieces further from its end."""
    rules: PatternRules
    price: int
    """This is what cutting one adds to the objective: its cost, or its length under `trim`."""
    available: int
    members: list[Member]
    sizes: range
    """These sizes may be cut from it. Where they are of several materials, a pattern still holds only one."""
    copies: range
    """These stocks, among which it is one itself, draw on the same `available`."""

    @property
    def capacity(self) -> int:
        """The most that its pieces may weigh."""
        return self.rules.capacity


class _Likeness(NamedTuple):
    """What stocks must share to be merged."""

    length: int
    start: int
    end: int
    rules: PatternRules
    price: int
    sizes: range
    name: str


def merge_stocks(
    order: LinearOrder, granularity: int, weights: Sequence[int], sizes_of: Mapping[str, range]
) -> list[BarStock]:
    """Return the stocks that can hold a piece, longest first. `sizes_of` has the sizes of each material."""
    groups: dict[_Likeness, list[Member]] = defaultdict(list)
    lightest = {material: weights[sizes[-1]] for material, sizes in sizes_of.items()}
    lightest_of_all = min(lightest.values(), default=None)
    names_count = order.objective == "setups" or order.setup_cost or weighs_runs(order)  # a setting names its stock
    for stock in sorted(order.stocks, key=lambda s: (usable_span(s)[0] - cutting_end(order, s), s.cost or 0)):
        rules, needed = (
            pattern_rules(order, stock, granularity),
            lightest.get(stock.material) if stock.material else lightest_of_all,
        )
        if stock.available != 0 and needed is not None and rules.capacity >= needed:
            length, sizes = micro(stock.length), sizes_of[stock.material] if stock.material else range(len(weights))
            price = length if order.objective == "trim" else stock_cost(order, stock)
            likeness = _Likeness(length, *usable_span(stock), rules, price, sizes, stock.id if names_count else "")
            groups[likeness].append(Member(stock.id, 0, stock.available or NO_LIMIT))

    on_hand = {like: min(NO_LIMIT, sum(member.most for member in group)) for like, group in groups.items()}
    shared = {like for like in groups if len(sizes_of) > 1 and len(like.sizes) == len(weights) and on_hand[like] > 1}
    stocks: list[BarStock] = []
    for like, group in groups.items():
        parts = [like.sizes]
        if like in shared and len(shared) * len(sizes_of) <= _MOST_COPIES:
            parts = [sizes for material, sizes in sizes_of.items() if lightest[material] <= like.rules.capacity]
        copies = range(len(stocks), len(stocks) + len(parts))
        stocks += [BarStock(*like[:5], on_hand[like], group, sizes, copies) for sizes in parts]
    return stocks
