"""The mixes of stock that a plan within the limit on cost may have.

That limit is mostly the least cost, which few mixes reach. The LP over plain patterns lists them, as the tree for bars
does. Each then gets a root of its own in the tree for settings, and together they narrow the enumerations.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

from ..._search.clock import Clock, Halt
from ..._search.incumbent import Incumbent
from ..._search.mixes import Mixes
from ..._search.node import Node
from ..._search.relax import Relaxation
from ..linear.model import Solution
from ..linear.problem import LinearProblem
from .model import Setups


@dataclass(frozen=True)
class StockMixesTuning:
    """When the listing is given up, so that one tree searches all mixes."""

    most_mixes: int = 12
    """It is given up beyond so many mixes. More repeat much of the tree's work under each root."""
    most_work: int = 100_000
    """It is given up after so much work. More succeed on larger orders, and hold up all other methods."""


TUNING = StockMixesTuning()


def possible_mixes(setups: Setups, clock: Clock) -> list[list[int]] | None:
    """Return every count of each stock that the LP allows within the limit on cost, or None unless they are few."""
    bars = setups.bars
    if setups.cost_limit is None or len(bars.stocks) < 2 or not all(stock.price for stock in bars.stocks):
        return None
    costs = Incumbent[Solution](clock)
    costs.value, costs.bound = setups.cost_limit + 1, setups.least_cost
    costs.work_limit = clock.work + TUNING.most_work
    problem = LinearProblem(bars, costs)
    with suppress(Halt):
        return _list_mixes(problem)
    return None


def _list_mixes(problem: LinearProblem) -> list[list[int]] | None:
    relaxation, root, found = Relaxation(problem), Node(), list[list[int]]()
    if relaxation.solve(root, guess=problem.center) is None or not Mixes.suits(relaxation, root):
        return None
    root.bound = max(root.bound, relaxation.steps.proven())
    mixes = Mixes(relaxation, root, problem.stock_rows)
    while mixes.bound < math.inf and len(found) <= TUNING.most_mixes:
        problem.incumbent.check()
        node = mixes.advance()
        if node is not None and not node.decisions:  # the listing has given up, and hands back the root
            return None
        if node is not None and relaxation.solve(node) is not None:
            counts = {decision.target.key: int(decision.low) for decision in node.decisions}
            found.append([counts[row.key] for row in problem.stock_rows])
    return found if 0 < len(found) <= TUNING.most_mixes else None
