"""Which items can be in no pattern that reaches the minimum width."""

import numpy as np

from ..._order import LinearOrder, least
from ..._search.clock import Clock, Halt
from ..._search.incumbent import Incumbent
from ..._search.master import Master
from ..._search.node import Node
from .model import Bars, Solution
from .problem import LinearProblem


def unreachable_items(order: LinearOrder, clock: Clock) -> list[str]:
    """Price again and again, with a dual of 1 on each size that no pattern has held so far."""
    if not order.stocks:  # the part of an order whose material is not on hand
        return []
    stocks = [{**stock.to_dict(), "available": None} for stock in order.stocks]
    free = {"stocks": stocks, "objective": "cost", "setup_cost": 0, "min_stocks": None, "max_stocks": None}
    freed = LinearOrder(**{**order.to_dict(), **free})
    # These are not parsed again, since only an item with a shortage cost may fit no stock.
    items = tuple(item.model_copy(update={"shortage_cost": None}) for item in freed.items)
    bars = Bars(freed.model_copy(update={"items": items}))
    if not bars.stocks:
        return []
    problem = LinearProblem(bars, Incumbent[Solution](clock))
    problem.waste = None
    y = np.zeros(len(problem.rows))
    y[: len(bars.least)] = np.array(Bars(order).required) > 0
    effort = 0
    try:
        master = Master(problem)
        master.activate(Node(), problem.ceiling)
        while y.any():
            columns, _, complete = master.price(problem.knapsack, y, np.zeros(problem.features), effort)
            if complete and not len(columns.keys):
                break
            y[columns.features], effort = 0, 0 if len(columns.keys) else effort + 1
    except Halt:
        return []
    lonely = {member.id for size in np.flatnonzero(y) for member in bars.members[size]}
    return [item.id for item in order.items if item.id in lonely and least(order, item)]
