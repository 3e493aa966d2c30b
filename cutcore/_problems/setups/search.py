"""Which methods for few settings apply to an order, and their shares of the work.

The heuristics find the plans, and up to three exact methods raise the bound. They all take turns, by the shares in
`methods`. The exact ones get more as the gap closes, since a proof is then near.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import partial

from ..._search.incumbent import Incumbent
from ..._search.turns import Beside, ScheduledSearch, Share, take_turns
from ..linear.model import Solution
from ..linear.shared import MaterialSearches
from ..materials import Maker
from ..methods import ANNEALING, BEAM_SEARCH, PATTERN_SUBSETS, RUN_ENUMERATION, SETUPS_TREE
from ..runs.problem import search_tree
from ..runs.search import Search, once_planned
from .exact.enumeration import RunEnumeration
from .exact.subsets import PatternSubsets
from .heuristics.schedule import HeuristicSchedule
from .model import Setups


@dataclass(frozen=True)
class SetupsTuning:
    """How the shares in `methods` are adapted to the order and to the gap."""

    long_runs: int = 5000
    """With a larger quantity than this, run lengths are not enumerated, and the tree waits for the sets of patterns."""
    even_gap: int = 3
    """The exact methods have their shares at a gap of so many settings, and these go by the gap's inverse square."""
    least_promise: float = 0.5
    """They keep this part of their shares at any gap. More give better bounds, and worse plans, on open orders."""
    plain_share: float = 1.2
    """Where settings have a price, this is the share of the order without it, which bounds the cost."""
    plain_first: int = 300_000
    """That order has so much work to itself, in which most are proved. More delay the first plan with few settings."""


TUNING = SetupsTuning()


def solve(
    setups: Setups,
    incumbent: Incumbent[Solution],
    make: Maker,
    cost_gap: int | None = None,
    plain: Search | None = None,
) -> None:
    """Search until the incumbent halts it. Where settings have a price, `plain` solves the order without that.

    `make` and `cost_gap` serve an order whose materials share stock; see `MaterialSearches`.
    """
    clock, rules = incumbent.clock, setups.bars.rules
    optional = (BEAM_SEARCH, ANNEALING, RUN_ENUMERATION, PATTERN_SUBSETS)
    applying = [method for method in optional if method.applies(rules, clock)]
    long_runs = max(setups.bars.most) > TUNING.long_runs
    if long_runs and RUN_ENUMERATION in applying:
        applying.remove(RUN_ENUMERATION)
    for method in (*applying, SETUPS_TREE):
        method.prepare(clock)

    searches = [ScheduledSearch(plain, Share(TUNING.plain_share))] if plain else []
    near_proof = partial(_promise_of_proof, setups, incumbent)

    def add(
        search: Search, share: float, promise: Callable[[], float] = lambda: 1.0, beside: Beside[Solution] | None = None
    ) -> None:
        after = TUNING.plain_first if plain else 0
        searches.append(
            ScheduledSearch(partial(once_planned, search), Share(share, after), promise=promise, beside=beside)
        )

    if heuristics := [method for method in (BEAM_SEARCH, ANNEALING) if method in applying]:
        add(partial(_heuristics, setups), sum(method.share for method in heuristics), beside=_heuristics_beside(setups))
    if RUN_ENUMERATION in applying:
        enumeration = RunEnumeration(setups)
        add(enumeration.run, RUN_ENUMERATION.share, lambda: enumeration.promise * near_proof())
    if PATTERN_SUBSETS in applying and long_runs:
        add(partial(_subsets_then_tree, setups), PATTERN_SUBSETS.share + SETUPS_TREE.share, near_proof)
    else:
        if PATTERN_SUBSETS in applying:
            add(partial(_subsets, setups), PATTERN_SUBSETS.share, near_proof)
        add(partial(search_tree, setups), SETUPS_TREE.share, near_proof)
    searches += MaterialSearches(setups.bars, make, setups.offer, cost_gap).scheduled(clock)
    take_turns(incumbent, searches)


def _heuristics_beside(setups: Setups) -> Beside[Solution]:
    """Let the heuristics run in other threads, each on a copy of `setups`, whose limits on cost can move."""
    limit_may_fall = setups.cost_limit is not None and setups.least_cost < setups.cost_limit
    return Beside(
        seeded=True,
        fork=lambda: partial(once_planned, partial(_heuristics, copy(setups))),
        offer=setups.offer if limit_may_fall else None,
    )


def _promise_of_proof(setups: Setups, incumbent: Incumbent[Solution]) -> float:
    """Return the factor on the exact methods' shares."""
    gap = max(1.0, ((incumbent.value or 0) - (incumbent.bound or 0)) / setups.setting_value)
    return max(TUNING.least_promise, (TUNING.even_gap / gap) ** 2)


def _heuristics(setups: Setups, incumbent: Incumbent[Solution]) -> None:
    HeuristicSchedule(setups, incumbent).run()


def _subsets(setups: Setups, incumbent: Incumbent[Solution]) -> None:
    PatternSubsets(setups, incumbent).run()


def _subsets_then_tree(setups: Setups, incumbent: Incumbent[Solution]) -> None:
    """Branching on long runs gets nowhere, so the tree begins only if the sets of patterns give up."""
    _subsets(setups, incumbent)
    search_tree(setups, incumbent)
