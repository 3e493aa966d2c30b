"""The bound that needs no LP: the pieces' area, bought at the best rates of the stocks on hand."""

import math
from bisect import bisect_left
from fractions import Fraction
from itertools import accumulate

from ..._exact import MICRO, show
from ..._fields import brief
from ..._search.incumbent import Bounds
from ..supply import cheapest_cover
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
    if need and len(supply) > 1 and not panels.shortage.tiers:
        cover = _cover_with_whole_sheets(need, supply)
    incumbent.raise_bound(panels.offset + math.ceil(cover / panels.step) * panels.step)


def _cover_with_whole_sheets(need: int, supply: list[tuple[int, int, int]]) -> Fraction:
    """Return the least cost of this area, if the one stock of which `cheapest_cover` takes a part must come whole.

    Beside a rack of cheap remnants that is the new sheet, and rounding it up is most of the gap.
    """
    by_rate = sorted(supply, key=lambda stock: Fraction(stock[1], max(1, stock[0])))
    covered = [0, *accumulate(area * available for area, _, available in by_rate)]
    last = bisect_left(covered, need, 1) - 1
    (area, price, available), others = by_rate[last], by_rate[:last] + by_rate[last + 1 :]
    fewer, more = (need - covered[last]) // area, -((covered[last] - need) // area)
    with_fewer = cheapest_cover(need, [*others, (area, price, fewer)])
    with_more = cheapest_cover(max(0, need - more * area), [*others, (area, price, available - more)])
    assert with_more is not None
    return more * price + with_more if with_fewer is None else min(with_fewer, more * price + with_more)
