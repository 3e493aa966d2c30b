"""The methods for few settings, and their shares of the work."""

from collections.abc import Callable
from functools import partial

from ..._search.incumbent import Incumbent
from ..._search.tree import Tree
from ..._search.turns import ScheduledSearch, Share, take_turns
from .. import methods
from ..linear.model import Solution
from .exact.enumeration import RunEnumeration
from .exact.problem import SetupsProblem
from .exact.subsets import PatternSubsets
from .heuristics.walk import Heuristics
from .mixes import possible_mixes
from .model import Setups

Search = Callable[[Incumbent[Solution]], None]

_PLAIN = 0.5
"""With a price on settings, this is the share of the order without it."""
_LONG_RUNS = 5000
"""With larger quantities, run lengths cannot be listed, and branching on them gets nowhere."""
_FAIR_GAP, _LEAST_PROMISE = 3, 0.5
"""The exact methods have those shares at a gap of so many settings; more at a smaller one, and less at a larger."""
_PLAIN_FIRST = 300_000
"""With a price on settings, the order without it has this work to itself. Most such orders are proved in that."""
_WAITING_WORK = 10_000
"""What a method pays for a turn in which it has no plan to build on."""


def _plans(setups: Setups, incumbent: Incumbent[Solution]) -> None:
    Heuristics(setups, incumbent).run()


def _subsets(setups: Setups, incumbent: Incumbent[Solution]) -> None:
    if methods.PATTERN_SUBSETS.applies(setups.bars.rules, incumbent.clock):
        PatternSubsets(setups, incumbent).run()


def _tree(setups: Setups, incumbent: Incumbent[Solution]) -> None:
    Tree(SetupsProblem(setups, incumbent)).run()


def _subsets_or_tree(setups: Setups, incumbent: Incumbent[Solution]) -> None:
    _subsets(setups, incumbent)
    _tree(setups, incumbent)


def _once_planned(search: Search, incumbent: Incumbent[Solution]) -> None:
    while incumbent.solution is None:
        incumbent.clock.work += _WAITING_WORK
        incumbent.check()
    search(incumbent)


def _promise_of_proof(setups: Setups, incumbent: Incumbent[Solution]) -> float:
    open_settings = max(1.0, ((incumbent.value or 0) - (incumbent.bound or 0)) / setups.worth)
    return max(_LEAST_PROMISE, (_FAIR_GAP / open_settings) ** 2)


def solve(setups: Setups, incumbent: Incumbent[Solution], plain: Search | None = None) -> None:
    clock, rules = incumbent.clock, setups.bars.rules
    if methods.STOCK_MIXES.applies(rules, clock) and (mixes := possible_mixes(setups, clock)):
        setups.mixes, setups.on_hand = mixes, [*map(max, zip(*mixes, strict=True))]
    after, promise = _PLAIN_FIRST if plain else 0, partial(_promise_of_proof, setups, incumbent)
    searches = [ScheduledSearch(plain, Share(_PLAIN))] if plain else []

    def add(search: Search, weight: float, promise: Callable[[], float] = lambda: 1.0) -> None:
        searches.append(ScheduledSearch(partial(_once_planned, search), Share(weight, after), promise=promise))

    for method in (
        methods.BEAM_SEARCH,
        methods.ANNEALING,
        methods.RUN_ENUMERATION,
        methods.PATTERN_SUBSETS,
        methods.SETUPS_TREE,
    ):
        if method.applies(rules, clock):
            method.prepare(clock)
    add(partial(_plans, setups), methods.BEAM_SEARCH.share)
    if max(setups.bars.most) > _LONG_RUNS:
        add(partial(_subsets_or_tree, setups), methods.PATTERN_SUBSETS.share + methods.SETUPS_TREE.share, promise)
    else:
        if methods.RUN_ENUMERATION.applies(rules, clock):
            enumeration = RunEnumeration(setups)
            add(enumeration.run, methods.RUN_ENUMERATION.share, lambda: enumeration.promise * promise())
        add(partial(_subsets, setups), methods.PATTERN_SUBSETS.share, promise)
        add(partial(_tree, setups), methods.SETUPS_TREE.share, promise)
    take_turns(incumbent, searches)
