"""The completion of a partial plan, by solving what it leaves as an order of its own at least cost."""

from collections import Counter

from ...._kernels.fits import NO_LIMIT
from ...._order import LinearOrder
from ...._plan import Plan
from ...._search.incumbent import Bounds
from ...linear import layout
from ...linear.entry import LinearModel
from ...linear.first_fit import Residue
from ...linear.model import Bars, Solution


def complete_at_least_cost(rest: Residue, parent: Bounds, work: float) -> Solution | None:
    """Return the partial plan with the cheapest completion found within this work, however many settings that has."""
    bars = rest.bars
    if max(rest.need, default=0) <= 0 or rest.stocks_left <= 0:
        return None
    model = LinearModel(Bars(_residual_order(rest)), parent.clock)
    if (found := model.aside(parent, work)) is None:
        return None
    completion = layout.read(bars, Plan([*model.lay_out(found)]))
    return dict(Counter(rest.solution) + Counter(completion))


def _residual_order(rest: Residue) -> LinearOrder:
    """Return the order for what is left, with the same ids. Sizes whose need is met get no more pieces."""
    bars, order = rest.bars, rest.bars.order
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
        "objective": "trim" if bars.by_trim else "cost",
        "setup_cost": 0,
        "items": tuple(wanted),
        "stocks": tuple(on_hand),
        "min_stocks": max(0, bars.min_stocks - sum(rest.solution.values())),
        "max_stocks": None if order.max_stocks is None else rest.stocks_left,
    }
    return order.model_copy(update=changes)
