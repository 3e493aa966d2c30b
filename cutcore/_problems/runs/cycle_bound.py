"""A bound on the cycles. One stock from each cycle of a plan cuts at least each quantity over the highest book.

So the fewest stocks for those quantities are the fewest cycles, and that is a plain order. With the plain order's bound
on the cost, this gives a bound where the LP over runs is too slow to.
"""

import math

from ..._exact import MICRO
from ..._order import Order
from ..._search.incumbent import Incumbent
from ..linear.model import Solution
from .goal import RunGoal
from .variants import without_runs


def bound_cycles(goal: RunGoal, incumbent: Incumbent[Solution]) -> None:
    """Solve that order, and raise the goal's `least_cycles` and the incumbent's bound along with its bound."""
    model = goal.plain_model(_one_of_each_cycle(goal), incumbent.clock)

    def pass_on() -> None:
        goal.least_cycles = max(goal.least_cycles, (model.incumbent.bound or 0) // MICRO)
        incumbent.raise_bound(goal.bound(goal.fewest_settings))

    model.incumbent.on_bound = pass_on
    model.aside(incumbent, math.inf)


def _one_of_each_cycle(goal: RunGoal) -> Order:
    """Return the order for the fewest stocks. It lacks the rules that dropping a piece could break."""
    terms, order = goal.terms, without_runs(goal.terms.order)
    by_id, fixed = {item.id: item for item in order.items}, {"max_quantity": None, "shortage_cost": None}
    items = [
        by_id[group[0].id].model_copy(update={"quantity": -(-required // goal.highest_book), **fixed})
        for group, required in zip(terms.members, terms.required, strict=True)
        if required
    ]
    on_stocks, on_order = dict[str, object](cost=1), dict[str, object](objective="cost")
    if order.kind == "linear":
        on_stocks |= {"min_used": 0}
        on_order |= {"setup_cost": 0, "min_stocks": None, "max_stocks": None, "min_edge_piece": 0}
    stocks = [
        stock.model_copy(update={"available": None, **on_stocks}) for stock in order.stocks if stock.available != 0
    ]
    return order.model_copy(update={"items": (*items,), "stocks": (*stocks,), **on_order})
