"""Bounds that need no LP."""

import math
from bisect import bisect_left
from fractions import Fraction
from itertools import accumulate

from ..._exact import MICRO, show
from ..._fields import brief
from ..._search.gate import Scoreboard
from ..supply import cheapest_cover
from .model import Panels


def _fitting_items(panels: Panels) -> set[int]:
    """Those that fit some stock that is available."""
    rooms = sorted(stock.rooms for stock in panels.stocks)
    widest = [*reversed(list(accumulate((width for _, width in reversed(rooms)), max))), 0]
    """Among the stocks from each on."""

    def fits(length: int, width: int) -> bool:
        return width <= widest[bisect_left(rooms, (length, 0))]

    return {item for item, (a, b) in enumerate(panels.sides) if fits(a, b) or (panels.turns[item] and fits(b, a))}


def first_bound(panels: Panels, gate: Scoreboard) -> None:
    """Report a bound by area, or plain infeasibility."""
    fitting = _fitting_items(panels)
    rooms = [(stock.rooms[0] * stock.rooms[1], stock.price, stock.available) for stock in panels.stocks]
    if panels.by_value:
        left, best = rooms[0][0] if rooms else 0, Fraction(0)
        for item in sorted(fitting, key=lambda item: -Fraction(panels.values[item], panels.areas[item])):
            taken = min(left, panels.areas[item] * panels.quantities[item])
            left, best = left - taken, best + Fraction(panels.values[item] * taken, panels.areas[item])
        return gate.raise_bound(-(best // panels.step) * panels.step)
    for item, group in enumerate(panels.members):
        if item not in fitting:
            return gate.exhaust(f"Item {brief(group[0].id)} fits no stock that is available.")
    need = sum(area * n for area, n in zip(panels.areas, panels.quantities, strict=True))
    if (cover := cheapest_cover(need, rooms)) is None:
        short = -((sum(room * n for room, _, n in rooms) - need) // MICRO)
        unit = f" square {panels.order.unit}" if panels.order.unit else ""
        return gate.exhaust(f"The available stock is too small in total, by an area of at least {show(short)}{unit}.")
    gate.raise_bound(math.ceil(cover / panels.step) * panels.step)
