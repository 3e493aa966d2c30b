"""Trades keep the number of each stock, or nearly. So a walk needs other starts to reach other mixes."""

from collections import Counter

import numpy as np

from ..._plan import Plan
from ..._search.gate import Scoreboard
from ..linear import layout
from ..linear.entry import LinearModel
from ..linear.model import Bars, Solution


def other_mix(bars: Bars, solution: Solution, gate: Scoreboard, work: float, random: np.random.Generator) -> Solution:
    """The cheapest plan found with less of some stock than this one has, or else this one."""
    used = Counter[int]()
    for (stock, _), times in solution.items():
        used[stock] += times
    stock = int(random.choice(list(used)))
    name, fewer = bars.stocks[stock].members[0].id, int(used[stock] * (1 - random.random() ** 3))
    stocks = [one.model_copy(update={"available": fewer}) if one.id == name else one for one in bars.order.stocks]
    changes = {"stocks": tuple(stocks), "setup_cost": 0, "objective": "trim" if bars.by_trim else "cost"}
    model = LinearModel(Bars(bars.order.model_copy(update=changes)), gate.clock)
    found = model.aside(gate, work)
    return solution if found is None else layout.read(bars, Plan([*model.lay_out(found)]))
