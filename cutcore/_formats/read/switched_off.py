"""Keep the rows of stock that are switched off, so that a rack which is written back loses none of them.

Each becomes a stock with none `available`, and a tag holds its true number until the rack is written.
"""

import math
from collections.abc import Sequence

from ..._restock import HELD_BACK, NO_LIMIT
from .draft import Entry


def is_switched_off(stock: Entry) -> bool:
    return stock.table is not None and stock.rows[0].number in stock.table.switched_off


def hold_back(stocks: Sequence[Entry]) -> None:
    """Make the stocks that are switched off unavailable, and leave the others' costs as they are without them."""
    in_use = [stock for stock in stocks if not is_switched_off(stock)]
    for stock in filter(is_switched_off, stocks):
        stock["tags"] = {**stock.get("tags", {}), HELD_BACK: str(stock.get("available", NO_LIMIT))}
        stock["available"] = 0
    if len(in_use) == 1 < len(stocks) and all(stock.get("cost") is None for stock in stocks):
        # A lone stock costs 1 by default, and a setup or a shortage is priced against that.
        for stock in stocks:
            stock["cost"] = _extent(stock) / (_extent(in_use[0]) or 1)


def _extent(stock: Entry) -> float:
    return float(math.prod(stock.get(side, 1) for side in ("length", "width")))
