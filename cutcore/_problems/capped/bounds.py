"""A bound from the cap alone: no stock holds more stacks than the cap allows."""

from collections import Counter

from ..supply import cheapest_cover
from .model import NO_STACK, CappedOrder


def bound_by_stacks(capped: CappedOrder) -> int | None:
    """Return a bound on the cost, or None if the stock on hand has too few places for all stacks.

    A stack lies on at least as many stocks as its pieces would fill, and so has that many places to find.
    """
    order, sizes = capped.order, Counter[tuple[str, int]]()
    for number, (item, stack) in enumerate(zip(order.items, capped.stacks, strict=True)):
        shapes = [shape for axis in capped.axes for shape in capped.shapes(number, axis)]
        if stack != NO_STACK and capped.required[number] and shapes:
            sizes[item.material, stack] += capped.required[number] * shapes[0].length * shapes[0].height
    largest = max([blank.rules.capacity * blank.height for blank in capped.blanks] + [1])
    places = Counter[str]()
    for (material, _), size in sizes.items():
        places[material] += -(-size // largest)
    fewest_stocks = sum(-(-count // capped.cap) for count in places.values())
    on_hand = [fewest_stocks if stock.available is None else stock.available for stock in order.stocks]
    cost = cheapest_cover(fewest_stocks, [(1, price, n) for price, n in zip(capped.prices, on_hand, strict=True)])
    cycles = -(-fewest_stocks // max(stock.book for stock in order.stocks))
    return None if cost is None else int(cost) + cycles * capped.cycle_price
