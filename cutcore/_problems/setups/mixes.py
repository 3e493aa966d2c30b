"""The mixes of stock that plans with few settings may have."""

import math
from collections import Counter
from contextlib import suppress

import numpy as np

from ..._search.clock import Clock, Halt
from ..._search.gate import Gate, Scoreboard
from ..._search.mixes import Mixes
from ..._search.node import Node
from ..._search.relax import Relaxation
from ..linear.model import Bars, Solution
from ..linear.problem import LinearProblem
from .model import Setups
from .rest import cheapest

_MOST_MIXES, _LISTING_WORK = 12, 100_000
"""With more mixes, or more work to list them, one tree over all does as well."""


def possible_mixes(setups: Setups, clock: Clock) -> list[list[int]] | None:
    """The counts of the stocks that the LP allows within the limit on cost, if they are few."""
    bars, gate, found = setups.bars, Gate[Solution](clock), list[list[int]]()
    if setups.limit is None or len(bars.stocks) < 2 or not all(stock.price for stock in bars.stocks):
        return None
    gate.value, gate.bound, gate.work_limit = setups.limit + 1, setups.least_money, clock.work + _LISTING_WORK
    problem, root = LinearProblem(bars, gate), Node()
    with suppress(Halt):
        relaxation = Relaxation(problem)
        if relaxation.solve(root, guess=problem.center) is None or not Mixes.suits(relaxation, root):
            return None
        root.bound = max(root.bound, relaxation.steps.proven())
        mixes = Mixes(relaxation, root, problem.stock_rows)
        while mixes.bound < math.inf and len(found) <= _MOST_MIXES:
            gate.check()
            if (node := mixes.advance()) is not None and not node.decisions:
                return None
            if node is not None and relaxation.solve(node) is not None:
                counts = {decision.target.key: int(decision.low) for decision in node.decisions}
                found.append([counts[row.key] for row in problem.stock_rows])
        return found if 0 < len(found) <= _MOST_MIXES else None
    return None


def other_mix(bars: Bars, solution: Solution, gate: Scoreboard, work: float, random: np.random.Generator) -> Solution:
    """The cheapest plan found with less of some stock, or else this one. Trades alone seldom change the mix."""
    used = Counter[int]()
    for (stock, _), times in solution.items():
        used[stock] += times
    stock = int(random.choice(list(used)))
    name, fewer = bars.stocks[stock].members[0].id, int(used[stock] * (1 - random.random() ** 3))
    stocks = [one.model_copy(update={"available": fewer}) if one.id == name else one for one in bars.order.stocks]
    return cheapest(bars, bars.order.model_copy(update={"stocks": tuple(stocks)}), gate, work) or solution
