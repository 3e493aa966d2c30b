"""Bounds that need no LP."""

import math

from ..._exact import MICRO, show
from ..._fields import brief
from ..._search.incumbent import Bounds
from .model import Panels


def first_bound(panels: Panels, incumbent: Bounds) -> None:
    """Report a bound by area, or plain infeasibility."""
    for item, group in enumerate(panels.members):
        if item not in panels.fitting and panels.required[item]:
            name = next(member.id for member in group if member.shortage is None)
            return incumbent.exhaust(f"Item {brief(name)} fits no stock that is available.")
    supply = [(stock.capacities[0] * stock.capacities[1], stock.price, stock.available) for stock in panels.stocks]
    need = sum(area * n for area, n in zip(panels.areas, panels.required, strict=True))
    if (short := need - sum(room * n for room, _, n in supply)) > 0:
        area = show(-(-short // MICRO)) + (f" square {panels.order.unit}" if panels.order.unit else "")
        return incumbent.exhaust(f"The available stock is too small in total, by an area of at least {area}.")
    cover = panels.shortage.cover(need, supply, panels.areas, panels.fitting.__contains__)
    incumbent.raise_bound(panels.offset + math.ceil(cover / panels.step) * panels.step)
