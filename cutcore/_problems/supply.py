"""What rolls and sheets share about stock on hand."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

from .._exact import micro
from .._order import LinearItem, SheetItem, most
from .allot import Member

T = TypeVar("T")

_LEAST_SIZE = 0.05
"""Of the dearest stock's. Lower would let a nearly free stock's small gains spoil the bound."""


def member_of(item: LinearItem | SheetItem) -> Member:
    return Member(item.id, item.quantity, most(item), None if item.shortage_cost is None else micro(item.shortage_cost))


def cheapest_cover(need: int, stocks: Iterable[tuple[int, int, int]]) -> Fraction | None:
    """The least cost of `need` units from (room, cost, available) stocks, if they could be used in part."""
    cost = Fraction(0)
    for room, price, available in sorted(stocks, key=lambda stock: Fraction(stock[1], max(1, stock[0]))):
        taken = min(need, room * available)
        if taken:
            cost, need = cost + Fraction(price * taken, room), need - taken
    return None if need else cost


def spread(candidates: list[T], most: int) -> list[T]:
    """At most `most` of the candidates, evenly from first to last."""
    if len(candidates) <= most:
        return candidates.copy()
    return [candidates[k * (len(candidates) - 1) // (most - 1)] for k in range(most)]


def binary_split(count: int) -> Iterator[int]:
    """1, 2, 4, ... and a rest. They add up to `count`, and some of them to any smaller number."""
    lot = 1
    while count > 0:
        yield min(lot, count)
        count, lot = count - lot, 2 * lot


def farley_sizes(
    prices: Sequence[int], on_hand: Sequence[int], rewards: int = 0, scarce: bool = False
) -> tuple[list[float], tuple[float, float]]:
    """Each stock's size for pricing, and the allowance (see `Pricer`), if `rewards` at most come off the objective.

    A size in proportion to the price gives Farley's bound. A nearly free stock gets a floor. Where stock is
    `scarce`, and the objective mostly the price of what stays uncut, the stock on hand is the better allowance.
    """
    dearest = max(*prices, 1)
    sizes = [max(price / dearest, _LEAST_SIZE) for price in prices]
    if scarce:
        return sizes, (sum(size * n for size, n in zip(sizes, on_hand, strict=True)), 0)
    spare = sum((size - price / dearest) * n for size, price, n in zip(sizes, prices, on_hand, strict=True))
    return sizes, (spare + rewards / dearest, 1 / dearest)
