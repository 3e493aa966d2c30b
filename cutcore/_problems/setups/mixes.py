"""The mixes of stock that plans with few settings may have."""

import math
from contextlib import suppress

from ..._search.clock import Clock, Halt
from ..._search.incumbent import Incumbent
from ..._search.mixes import Mixes
from ..._search.node import Node
from ..._search.relax import Relaxation
from ..linear.model import Solution
from ..linear.problem import LinearProblem
from .model import Setups

_MOST_MIXES, _LISTING_WORK = 12, 100_000
"""With more mixes, or more work to list them, one tree over all does as well."""


def possible_mixes(setups: Setups, clock: Clock) -> list[list[int]] | None:
    """The counts of the stocks that the LP allows within the limit on cost, if they are few."""
    bars, incumbent, found = setups.bars, Incumbent[Solution](clock), list[list[int]]()
    if setups.limit is None or len(bars.stocks) < 2 or not all(stock.price for stock in bars.stocks):
        return None
    incumbent.value, incumbent.bound, incumbent.work_limit = (
        setups.limit + 1,
        setups.least_money,
        clock.work + _LISTING_WORK,
    )
    problem, root = LinearProblem(bars, incumbent), Node()
    with suppress(Halt):
        relaxation = Relaxation(problem)
        if relaxation.solve(root, guess=problem.center) is None or not Mixes.suits(relaxation, root):
            return None
        root.bound = max(root.bound, relaxation.steps.proven())
        mixes = Mixes(relaxation, root, problem.stock_rows)
        while mixes.bound < math.inf and len(found) <= _MOST_MIXES:
            incumbent.check()
            if (node := mixes.advance()) is not None and not node.decisions:
                return None
            if node is not None and relaxation.solve(node) is not None:
                counts = {decision.target.key: int(decision.low) for decision in node.decisions}
                found.append([counts[row.key] for row in problem.stock_rows])
        return found if 0 < len(found) <= _MOST_MIXES else None
    return None
