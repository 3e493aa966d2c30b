"""The methods for least cost or trim, and their shares of the work."""

from ..._search.incumbent import Incumbent
from ..._search.mixes import LARGEST
from ..._search.tree import Tree
from ..._search.turns import ScheduledSearch, Share, take_turns
from .. import methods
from .approximate.search import RoughSearch
from .model import Bars, Solution
from .problem import LinearProblem

_FEWEST_SIZES, _MOST_PIECES = 15, 20
"""With fewer sizes the exact LP is as quick. With more pieces in a mean stock, random patterns are too poor."""
_EVEN_SIZES, _FADE = 150, 2
"""With so many sizes both methods start with equal shares. The rough one's is halved after so many failures."""
_HEAD_START, _FEW_SIZES, _MANY_SIZES, _LONG_RUNS, _COARSE, _PAIRED = 1000, 80, 300, 20, 500, 0.6
"""See `_tree_goes_first`. It gets so much work for each size; otherwise it waits for the rough method to fail once."""
_TREE_PLANS = 0.4
"""After the rough dives, the tree's own heuristics keep this part of their share."""


def _suits_rough(bars: Bars) -> bool:
    pieces, material = sum(bars.least), bars.material_over(0)
    dearest = max(stock.price for stock in bars.stocks) // bars.step
    return (
        len(bars.weights) >= _FEWEST_SIZES
        and pieces * bars.stocks[0].capacity <= _MOST_PIECES * material
        and 0 < dearest * pieces * len(bars.stocks) < LARGEST
    )


def _tree_goes_first(bars: Bars) -> bool:
    """With coarse prices for several plentiful stocks, the rough LP is slow to refute the many mixes of one cost.

    With many sizes it is still the faster, unless most pieces must be paired off: presolve leaves few of those.
    With few sizes in long runs of one stock, rounding the exact LP takes less than a rough dive.
    """
    if len(bars.stocks) == 1 and len(bars.weights) < _FEW_SIZES:
        return sum(bars.least) >= _LONG_RUNS * len(bars.weights)
    if len(bars.weights) < _MANY_SIZES:
        coarse = max(stock.price for stock in bars.stocks) < _COARSE * bars.step
        return coarse and sum(stock.available > 1 for stock in bars.stocks) > 1
    return bars.material_over(bars.stocks[0].capacity // 2) > _PAIRED * bars.material_over(0)


def solve(bars: Bars, incumbent: Incumbent[Solution]) -> None:
    clock = incumbent.clock
    approximates = methods.APPROXIMATE_LP.applies(bars.rules, clock) and _suits_rough(bars)
    for method in [methods.APPROXIMATE_LP, methods.SWAPPING] * approximates + [methods.BAR_TREE]:
        method.prepare(clock)
    if not approximates:
        return Tree(LinearProblem(bars, incumbent)).run()
    rough, sizes, first = RoughSearch(bars), len(bars.weights), _tree_goes_first(bars)

    def tree(own: Incumbent[Solution]) -> None:
        problem = LinearProblem(bars, own, rough.guess)
        if not first:
            problem.heuristic_share *= _TREE_PLANS
            problem.pool_share *= _TREE_PLANS
        try:
            Tree(problem).run()
        finally:  # what floating point cannot resolve for the tree, it cannot for anyone
            rough.dismissed = True

    share = Share(methods.APPROXIMATE_LP.share * sizes / _EVEN_SIZES, after=first * _HEAD_START * sizes)
    searches = [
        ScheduledSearch(tree, Share(methods.BAR_TREE.share), promise=lambda: float(first or rough.failures >= 1)),
        ScheduledSearch(rough.run, share, promise=lambda: _FADE / (_FADE + rough.failures)),
    ]
    take_turns(incumbent, searches)
