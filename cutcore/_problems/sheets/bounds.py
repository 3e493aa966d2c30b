"""The bound that needs no LP: the pieces' area, bought at the best rates of the stocks on hand."""

import math

from ..._exact import MICRO, show
from ..._fields import brief
from ..._search.incumbent import Bounds
from .model import Panels


def first_bound(panels: Panels, incumbent: Bounds) -> None:
    """Report the bound by area, or that the order is plainly infeasible."""
    if panels.uncuttable:
        limits = " and ".join(rule for rule in ("min_strip", "max_strip") if rule in panels.rules)
        under = f", under {limits}" if limits else ""
        return incumbent.exhaust(f"Item {brief(panels.uncuttable[0].id)} fits no stock that is available{under}.")
    need = sum(area * n for area, n in zip(panels.areas, panels.required, strict=True))
    if (short := need - sum(stock.area * stock.available for stock in panels.stocks)) > 0:
        area = show(-(-short // MICRO)) + (f" square {panels.order.unit}" if panels.order.unit else "")
        return incumbent.exhaust(f"The available stock is too small in total, by an area of at least {area}.")
    supply = [(stock.area, stock.price, stock.available) for stock in panels.stocks]
    cover = panels.shortage.cover(need, supply, panels.areas, lambda item: True)
    incumbent.raise_bound(panels.offset + math.ceil(cover / panels.step) * panels.step)
