"""Finishing a partial plan by solving what it leaves as an order of its own."""

from collections import Counter

import numpy as np

from ...._kernels.fits import NO_LIMIT
from ...._order import LinearOrder
from ...._plan import Plan
from ...._search.incumbent import Bounds
from ...linear import layout
from ...linear.entry import LinearModel
from ...linear.first_fit import Residue
from ...linear.model import Bars, Solution


def cheapest(bars: Bars, order: LinearOrder, incumbent: Bounds, work: float) -> Solution | None:
    """The best plan within this work for an order with ids from `bars`, whatever its settings."""
    changes = {"setup_cost": 0, "objective": "trim" if bars.by_trim else "cost"}
    model = LinearModel(Bars(order.model_copy(update=changes)), incumbent.clock)
    found = model.aside(incumbent, work)
    return None if found is None else layout.read(bars, Plan([*model.lay_out(found)]))


def finish(rest: Residue, incumbent: Bounds, work: float) -> Solution | None:
    """The partial solution, and the cheapest way found to cut the rest. Sizes that it has met get no more."""
    bars, order = rest.bars, rest.bars.order
    if max(rest.need, default=0) <= 0 or bars.shortage.tiers or rest.stocks_left <= 0:
        return None
    items, stocks = {item.id: item for item in order.items}, {stock.id: stock for stock in order.stocks}
    wanted = [
        items[group[0].id].model_copy(update={"quantity": need, "max_quantity": allowed})
        for group, need, allowed in zip(bars.members, rest.need, rest.allowed, strict=True)
        if need > 0
    ]
    on_hand = [
        stocks[stock.members[0].id].model_copy(update={"available": left if stock.available < NO_LIMIT else None})
        for stock, left in zip(bars.stocks, rest.on_hand, strict=True)
    ]
    changes = {
        "items": tuple(wanted),
        "stocks": tuple(on_hand),
        "min_stocks": max(0, bars.min_stocks - sum(rest.solution.values())),
        "max_stocks": None if order.max_stocks is None else rest.stocks_left,
    }
    found = cheapest(bars, order.model_copy(update=changes), incumbent, work)
    return None if found is None else dict(Counter(rest.solution) + Counter(found))


def other_mix(bars: Bars, solution: Solution, incumbent: Bounds, work: float, random: np.random.Generator) -> Solution:
    """The cheapest plan found with less of some stock, or else this one. Trades alone seldom change the mix."""
    used = Counter[int]()
    for (stock, _), times in solution.items():
        used[stock] += times
    stock = int(random.choice(list(used)))
    name, fewer = bars.stocks[stock].members[0].id, int(used[stock] * (1 - random.random() ** 3))
    stocks = [one.model_copy(update={"available": fewer}) if one.id == name else one for one in bars.order.stocks]
    return cheapest(bars, bars.order.model_copy(update={"stocks": tuple(stocks)}), incumbent, work) or solution
