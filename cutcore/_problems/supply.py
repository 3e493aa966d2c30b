"""Small calculations on quantities and on the stock on hand, which bars and sheets share."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

from .._exact import micro
from .._order import LinearItem, SheetItem, most
from .allot import Member

T = TypeVar("T")

_LEAST_SIZE = 0.05
"""A stock's size is at least this share of the dearest one's. Less lets a nearly free stock spoil the bound."""


def member_of(item: LinearItem | SheetItem) -> Member:
    """Return an item as a member of its merged size."""
    return Member(item.id, item.quantity, most(item), None if item.shortage_cost is None else micro(item.shortage_cost))


def cheapest_cover(need: int, stocks: Iterable[tuple[int, int, int]]) -> Fraction | None:
    """Return the least cost of `need` units, if stocks could be used in part, or None if they hold too few.

    Each stock is given as its capacity, its price, and how many of it are available.
    """
    cost = Fraction(0)
    for capacity, price, available in sorted(stocks, key=lambda stock: Fraction(stock[1], max(1, stock[0]))):
        taken = min(need, capacity * available)
        if taken:
            cost, need = cost + Fraction(price * taken, capacity), need - taken
    return None if need else cost


def spread(candidates: list[T], most: int) -> list[T]:
    """Return at most `most` of the candidates, evenly spaced from the first to the last."""
    if len(candidates) <= most:
        return candidates.copy()
    return [candidates[k * (len(candidates) - 1) // (most - 1)] for k in range(most)]


def binary_split(count: int) -> Iterator[int]:
    """Yield 1, 2, 4, ... and a rest. They add up to `count`, and some of them to any smaller number."""
    part = 1
    while count > 0:
        yield min(part, count)
        count, part = count - part, 2 * part


def farley_sizes(
    prices: Sequence[int], on_hand: Sequence[int], rewards: int = 0, scarce: bool = False
) -> tuple[list[float], tuple[float, float]]:
    """Return `Pricer.sizes` for the stocks, and `Pricer.allowance`, if at most `rewards` come off the objective.

    A size in proportion to the price gives Farley's bound. A nearly free stock gets a floor. Where stock is
    `scarce`, and the objective mostly the price of what stays uncut, the stock on hand is the better allowance.
    """
    dearest = max(*prices, 1)
    sizes = [max(price / dearest, _LEAST_SIZE) for price in prices]
    if scarce:
        return sizes, (sum(size * n for size, n in zip(sizes, on_hand, strict=True)), 0)
    spare = sum((size - price / dearest) * n for size, price, n in zip(sizes, prices, on_hand, strict=True))
    return sizes, (spare + rewards / dearest, 1 / dearest)
