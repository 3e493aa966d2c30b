"""Which methods search an order whose runs matter, and their shares of the work.

The plain order goes first, for its bound on the cost and for its plans. Then the tree over runs gives bounds and dives
for plans, while neighbourhoods of the best plan are solved again. Layers serve the orders too large for either.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..._search.incumbent import Incumbent
from ..._search.turns import ScheduledSearch, Share, take_turns
from ..linear.model import Solution
from ..linear.shared import MaterialSearches
from ..materials import Maker
from ..methods import RUN_LAYERS, RUN_NEIGHBOURHOODS, RUN_TREE
from .bars import BarRuns
from .goal import RunGoal
from .layers import in_layers
from .neighbourhoods import Neighbourhoods
from .problem import search_tree

Search = Callable[[Incumbent[Solution]], None]


@dataclass(frozen=True)
class RunSearchTuning:
    """How the shares in `methods` are adapted."""

    plain_share: float = 0.15
    """This is the share of the plain order. More reach its optimum sooner where that is hard, and slow all else."""
    plain_first: int = 100_000
    """That order has so much work to itself, in which most get their bound. More delay the plans with few cycles."""
    tree_first: int = 200_000
    """The heuristics wait for so much more, in which the tree proves small orders."""
    layer_work: int = 30_000
    """Each layer gets this work in the first pass. Each later pass gets `layer_growth` times as much."""
    layer_growth: float = 4


TUNING = RunSearchTuning()

_WAITING_WORK = 10_000
"""A method is charged this work for a turn in which it has no plan to start from."""


def solve(goal: RunGoal, incumbent: Incumbent[Solution], make: Maker, plain: Search | None) -> None:
    """Search until the incumbent halts it. `plain` solves the order without its runs, and `make` serves materials."""
    clock, rules = incumbent.clock, goal.terms.rules
    RUN_TREE.prepare(clock)
    first = TUNING.plain_first if plain else 0
    searches = [ScheduledSearch(plain, Share(TUNING.plain_share))] if plain else []
    searches.append(ScheduledSearch(partial(search_tree, goal), Share(RUN_TREE.share, first)))
    later = first + TUNING.tree_first
    if RUN_LAYERS.applies(rules, clock):
        searches.append(ScheduledSearch(partial(_layers, goal), Share(RUN_LAYERS.share, later)))
    if RUN_NEIGHBOURHOODS.applies(rules, clock):
        again = partial(once_planned, partial(neighbourhoods, goal))
        searches.append(ScheduledSearch(again, Share(RUN_NEIGHBOURHOODS.share, later)))
    if isinstance(goal, BarRuns):
        searches += MaterialSearches(goal.bars, make, goal.offer).scheduled(clock)
    take_turns(incumbent, searches)


def once_planned(search: Search, incumbent: Incumbent[Solution]) -> None:
    """Pass turns until there is a plan, and then search."""
    while incumbent.solution is None:
        incumbent.clock.work += _WAITING_WORK
        incumbent.check()
    search(incumbent)


def neighbourhoods(goal: RunGoal, incumbent: Incumbent[Solution]) -> None:
    Neighbourhoods(goal, incumbent).run()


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
