"""Which methods seek the least cost or trim, and their shares of the work.

Branch and price always runs. Where the approximate LP suits the order, the two take turns. The approximate LP then
usually goes first, and the tree joins in once it has failed, starting from its duals and columns. Where materials share
stock, the searches of `shared` take turns with the tree instead.
"""

from dataclasses import dataclass
from functools import partial

from ..._search.incumbent import Incumbent
from ..._search.mixes import LARGEST
from ..._search.runners import Search
from ..._search.tree import Tree
from ..._search.turns import Beside, ScheduledSearch, Share, take_turns
from .. import methods
from ..materials import Maker
from .approximate.search import ApproximateSearch
from .model import Bars, Solution
from .problem import LinearProblem
from .shared import MaterialSearches
from .surplus import offer_lean


@dataclass(frozen=True)
class BarSharesTuning:
    """When the approximate LP runs beside the tree, which of them goes first, and how they share the work."""

    fewest_sizes: int = 15
    """The approximate LP needs so many sizes. With fewer, the exact LP is as quick."""
    most_pieces: int = 20
    """It needs at most so many mean pieces to fill the longest stock. With more, random patterns are too poor."""
    pieces_beyond_sizes: float = 1.0
    """Those may be only so many more than a pattern may have sizes, or too few random patterns keep that limit."""
    even_sizes: int = 150
    """Its share grows with the sizes, and equals the tree's at so many. More favour the tree."""
    halving_failures: int = 2
    """Its share is halved after so many failures. More keep it going for longer."""
    head_start_per_size: int = 1000
    """A tree that goes first gets so much work for each size. More delay the approximate LP."""
    few_sizes: int = 80
    """The tree goes first on one stock with fewer sizes than this, if their runs are long."""
    long_run: int = 20
    """Runs are long from this mean quantity on. More let the tree go first less often."""
    many_sizes: int = 300
    """The tree goes first with fewer sizes than this if prices are coarse, and with more if most pieces are long."""
    coarse_steps: int = 500
    """Prices are coarse if all are below so many steps. More let the tree go first more often."""
    long_share: float = 0.6
    """Most pieces are long if those above half a stock have this share of the weight."""
    tree_heuristics: float = 0.4
    """A tree that goes second keeps this part of its heuristics' share. More find plans sooner, and bounds later."""


TUNING = BarSharesTuning()


def solve(bars: Bars, incumbent: Incumbent[Solution], make: Maker) -> None:
    """Search until `Halt` is raised, or nothing is left to try. `make` builds this search for one material."""
    clock = incumbent.clock
    if methods.APPROXIMATE_LP.applies(bars.rules, clock) and _suits_approximate_lp(bars):
        for method in (methods.APPROXIMATE_LP, methods.SWAPPING, methods.BAR_TREE):
            method.prepare(clock)
        take_turns(incumbent, _tree_and_approximate_lp(bars))
        return
    methods.BAR_TREE.prepare(clock)
    tree = ScheduledSearch(partial(_tree, bars), Share(methods.BAR_TREE.share))
    if by_material := MaterialSearches(bars, make, partial(offer_lean, bars)).scheduled(clock):
        take_turns(incumbent, [tree, *by_material])
    elif clock.threads > 1:
        take_turns(incumbent, [tree, _in_idle_threads(tree.search)])
    else:
        _tree(bars, incumbent)


def _tree(bars: Bars, incumbent: Incumbent[Solution]) -> None:
    Tree(LinearProblem(bars, incumbent)).run()


def _in_idle_threads(search: Search[Solution]) -> ScheduledSearch[Solution]:
    """Repeat a search with other seeds where threads are idle. The time to a plan varies widely with the seed."""
    return ScheduledSearch(search, Share(1.0), beside=Beside(seeded=True), spare=True)


def _tree_and_approximate_lp(bars: Bars) -> list[ScheduledSearch[Solution]]:
    approximate, sizes, tree_first = ApproximateSearch(bars), len(bars.weights), _tree_goes_first(bars)

    def run_tree(incumbent: Incumbent[Solution]) -> None:
        problem = LinearProblem(bars, incumbent, approximate.warm_start)
        if not tree_first:
            problem.heuristic_share *= TUNING.tree_heuristics
            problem.pool_share *= TUNING.tree_heuristics
        try:
            Tree(problem).run()
        finally:  # what floating point cannot resolve for the tree, it cannot for the approximate LP either
            approximate.dismissed = True

    def tree_promise() -> float:
        return float(tree_first or approximate.failures >= 1)

    def approximate_promise() -> float:
        return TUNING.halving_failures / (TUNING.halving_failures + approximate.failures)

    head_start = TUNING.head_start_per_size * sizes if tree_first else 0
    approximate_share = Share(methods.APPROXIMATE_LP.share * sizes / TUNING.even_sizes, after=head_start)
    return [
        ScheduledSearch(run_tree, Share(methods.BAR_TREE.share), promise=tree_promise),
        ScheduledSearch(approximate.run, approximate_share, promise=approximate_promise),
        _in_idle_threads(lambda incumbent: ApproximateSearch(bars).run(incumbent)),
    ]


def _suits_approximate_lp(bars: Bars) -> bool:
    """Return whether the order has many sizes, few pieces to a stock, and costs that floats hold exactly."""
    pieces, material = sum(bars.least), bars.material_over(0)
    most_pieces = min(TUNING.most_pieces, bars.loosest.max_sizes + TUNING.pieces_beyond_sizes)
    dearest = max(stock.price for stock in bars.stocks) // bars.step
    return (
        len(bars.weights) >= TUNING.fewest_sizes
        and pieces * bars.stocks[0].capacity <= most_pieces * material
        and 0 < dearest * pieces * len(bars.stocks) < LARGEST
    )


def _tree_goes_first(bars: Bars) -> bool:
    """Return whether the tree is likely to be the faster of the two."""
    sizes = len(bars.weights)
    if len(bars.stocks) == 1 and sizes < TUNING.few_sizes:
        # In long runs, rounding the exact LP takes less than a dive on the approximate one.
        return sum(bars.least) >= TUNING.long_run * sizes
    if sizes < TUNING.many_sizes:
        # Coarse prices for several plentiful stocks give many mixes one cost, which the approximate LP refutes slowly.
        coarse = max(stock.price for stock in bars.stocks) < TUNING.coarse_steps * bars.step
        return coarse and sum(stock.available > 1 for stock in bars.stocks) > 1
    # Long pieces must be paired off, and presolve leaves few of those.
    return bars.material_over(bars.stocks[0].capacity // 2) > TUNING.long_share * bars.material_over(0)
