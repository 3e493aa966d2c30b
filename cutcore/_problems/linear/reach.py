"""Find the items that no pattern can hold, such as for a minimum width. They explain why an order is infeasible.

The pricer is called again and again, with a dual of 1 on each size that no pattern has held so far.
"""

import numpy as np

from ..._order import LinearOrder, least
from ..._search.clock import Clock, Halt
from ..._search.incumbent import Incumbent
from ..._search.master import Master
from ..._search.node import Node
from .model import Bars, Solution
from .problem import LinearProblem


def unreachable_items(order: LinearOrder, clock: Clock) -> list[str]:
    """Return the ids of the required items that are in no pattern on any stock, or none if the time runs out."""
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
    duals = np.zeros(len(problem.rows))
    duals[: len(bars.least)] = np.array(Bars(order).required) > 0
    effort = 0
    try:
        master = Master(problem)
        master.activate(Node(), problem.ceiling)
        while duals.any():
            columns, _, complete = master.price(problem.knapsack, duals, np.zeros(problem.features), effort)
            if complete and not len(columns.keys):
                break
            duals[columns.features] = 0
            effort = 0 if len(columns.keys) else effort + 1
    except Halt:
        return []
    unreachable = {member.id for size in np.flatnonzero(duals) for member in bars.members[size]}
    return [item.id for item in order.items if item.id in unreachable and least(order, item)]
