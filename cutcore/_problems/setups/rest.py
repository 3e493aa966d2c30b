"""Finishing a partial plan by solving what it leaves as an order of its own."""

from collections import Counter

from ..._order import LinearOrder
from ..._plan import Plan
from ..._search.gate import Scoreboard
from ..linear import layout
from ..linear.entry import LinearModel
from ..linear.first_fit import Residue
from ..linear.model import Bars, Solution
from ..supply import PLENTY


def cheapest(bars: Bars, order: LinearOrder, gate: Scoreboard, work: float) -> Solution | None:
    """The best plan within this work for an order with ids from `bars`, whatever its settings."""
    changes = {"setup_cost": 0, "objective": "trim" if bars.by_trim else "cost"}
    model = LinearModel(Bars(order.model_copy(update=changes)), gate.clock)
    found = model.aside(gate, work)
    return None if found is None else layout.read(bars, Plan([*model.lay_out(found)]))


def finish(rest: Residue, gate: Scoreboard, work: float) -> Solution | None:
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
        stocks[stock.members[0].id].model_copy(update={"available": left if stock.available < PLENTY else None})
        for stock, left in zip(bars.stocks, rest.on_hand, strict=True)
    ]
    changes = {
        "items": tuple(wanted),
        "stocks": tuple(on_hand),
        "min_stocks": max(0, bars.min_stocks - sum(rest.solution.values())),
        "max_stocks": None if order.max_stocks is None else rest.stocks_left,
    }
    found = cheapest(bars, order.model_copy(update=changes), gate, work)
    return None if found is None else dict(Counter(rest.solution) + Counter(found))
