"""Which methods search an order whose runs matter, and their shares of the work.

The plain order goes first, for its bound on the cost and for its plans. Then the tree over runs gives bounds and dives
for plans, while neighbourhoods of the best plan are solved again. Layers serve the orders too large for either.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from ..._search.incumbent import Incumbent
from ..._search.turns import Beside, ScheduledSearch, Share, take_turns
from ..linear.model import Solution
from ..linear.shared import MaterialSearches
from ..materials import Maker
from ..methods import (
    CYCLE_BOUND,
    FIRST_RUNS,
    RUN_LAYERS,
    RUN_NEIGHBOURHOODS,
    RUN_REPACKING,
    RUN_TREE,
    TIGHT_BULK,
    Method,
)
from .bars import BarRuns
from .bulk import TightBulk
from .cycle_bound import bound_cycles
from .first_runs import seek_first_runs
from .goal import RunGoal
from .layers import in_layers
from .neighbourhoods import Neighbourhoods
from .problem import search_tree
from .repacking import RunRepacker
from .sheets import SheetRuns

Search = Callable[[Incumbent[Solution]], None]


class RunShares(NamedTuple):
    """The factors on the shares in `methods`, for one kind of order."""

    tree: float
    neighbourhoods: float
    layers: float


_FEW_PIECES = RunShares(tree=1.0, neighbourhoods=1.0, layers=1.0)
"""These serve bars, and sheets that hold few pieces."""
_LONG_RUNS = RunShares(tree=1.0, neighbourhoods=0.3, layers=1.0)
"""Under a `min_run` the LP cannot see what the last pieces of a size will cost, so its dives find poor plans."""
_MANY_PIECES = RunShares(tree=0.1, neighbourhoods=0.0, layers=0.0)
"""Where a sheet holds many pieces, the LP over runs takes hundreds of rounds, and repacking finds the plans."""


@dataclass(frozen=True)
class RunSearchTuning:
    """How the shares in `methods` are adapted."""

    many_pieces: int = 10
    """Sheets hold many pieces from this mean on. More give the tree larger orders, whose LP it may never solve."""
    many_sizes: int = 300
    """With more sizes, layers give the plans for a long time. More leave larger orders to the slower methods."""
    large_layers: float = 20
    """This is then the factor on their share."""
    plain_first: int = 100_000
    """The plain order has so much work to itself, in which most get their bound. More delay the plans with runs."""
    plain_before_beam: int = 20_000
    """Without a first plan, the beam search joins in after this work, in which small orders get one."""
    tree_first: int = 200_000
    """Neighbourhoods and layers wait for so much more, in which the tree proves small orders."""
    layer_work: int = 30_000
    """Each layer gets this work in the first pass."""
    layer_growth: float = 4
    """Each later pass has this multiple of the work of the one before, since its searches begin anew."""


TUNING = RunSearchTuning()

_WAITING_WORK = 10_000
"""A method is charged this work for a turn in which it has no plan to start from."""


def solve(goal: RunGoal, incumbent: Incumbent[Solution], make: Maker, given: list[ScheduledSearch[Solution]]) -> None:
    """Search until the incumbent halts it. `make` serves an order whose materials share stock.

    The `given` searches, of which that of the plain order is one, take turns with those chosen here.
    """
    clock, shares, searches = incumbent.clock, _shares(goal), [*given]
    first, later = TUNING.plain_first, TUNING.plain_first + TUNING.tree_first

    def add(method: Method, search: Search, factor: float, after: float, beside: Beside[Solution] | None) -> None:
        if factor and method.applies(goal.terms.rules, clock):
            method.prepare(clock)
            searches.append(ScheduledSearch(search, Share(factor * method.share, after), beside=beside))

    RUN_TREE.prepare(clock)
    searches.append(ScheduledSearch(partial(search_tree, goal), Share(shares.tree * RUN_TREE.share, first)))
    add(CYCLE_BOUND, partial(bound_cycles, goal), bool(goal.cycle_price and goal.highest_book > 1), first, None)
    # The heuristics change nothing in the goal, and read nothing of it that the others change.
    seeded = Beside[Solution](seeded=True)
    layers = TUNING.large_layers if len(goal.terms.weights) > TUNING.many_sizes else shares.layers
    add(RUN_LAYERS, partial(_layers, goal), layers, later, Beside())
    add(RUN_NEIGHBOURHOODS, partial(once_planned, partial(neighbourhoods, goal)), shares.neighbourhoods, later, seeded)
    if incumbent.solution is None and FIRST_RUNS.applies(goal.terms.rules, clock):
        FIRST_RUNS.prepare(clock)
        seek, share = partial(seek_first_runs, goal), Share(FIRST_RUNS.share, TUNING.plain_before_beam)
        searches.append(ScheduledSearch(seek, share, promise=lambda: incumbent.solution is None))
    if isinstance(goal, SheetRuns):
        add(RUN_REPACKING, partial(once_planned, partial(_repack, goal)), 1, first, seeded)
        add(TIGHT_BULK, partial(_bulk, goal), 1, first, seeded)
    if isinstance(goal, BarRuns):
        searches += MaterialSearches(goal.bars, make, goal.offer).scheduled(clock)
    take_turns(incumbent, searches)


def _shares(goal: RunGoal) -> RunShares:
    terms = goal.terms
    has_many = sum(terms.least) >= TUNING.many_pieces * max(1, goal.fewest_stocks(terms.least))
    if isinstance(goal, SheetRuns) and has_many:
        return _MANY_PIECES
    return _LONG_RUNS if any(rules.shortest > rules.multiple for rules in goal.runs) else _FEW_PIECES


def once_planned(search: Search, incumbent: Incumbent[Solution]) -> None:
    """Pass turns until there is a plan, and then search."""
    while incumbent.solution is None:
        incumbent.clock.work += _WAITING_WORK
        incumbent.check()
    search(incumbent)


def neighbourhoods(goal: RunGoal, incumbent: Incumbent[Solution]) -> None:
    Neighbourhoods(goal, incumbent).run()


def _repack(goal: SheetRuns, incumbent: Incumbent[Solution]) -> None:
    RunRepacker(goal, incumbent, incumbent.clock.seed).run()


def _bulk(goal: SheetRuns, incumbent: Incumbent[Solution]) -> None:
    TightBulk(goal, incumbent).run()


def _layers(goal: RunGoal, incumbent: Incumbent[Solution]) -> None:
    """Plan in layers with ever more work, until a pass leaves some of it unused."""
    clock, work = incumbent.clock, float(TUNING.layer_work)
    while True:
        clock.enter("planning in layers")
        began = clock.work
        if (solution := in_layers(goal, incumbent, work)) is not None:
            goal.offer(incumbent, solution)
        incumbent.check()
        if clock.work - began < work:
            return
        work *= TUNING.layer_growth
