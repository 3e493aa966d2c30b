"""The methods for few settings, and their shares of the work."""

from collections.abc import Callable
from functools import partial

from ..._search.gate import Gate
from ..._search.tree import Tree
from ..._search.turns import Method, Share, take_turns
from ..linear.model import Solution
from .enumeration import RunEnumeration
from .heuristics import Heuristics
from .mixes import possible_mixes
from .model import Setups
from .problem import SetupsProblem
from .subsets import PatternSubsets
from .thinning import Thinning

Search = Callable[[Gate[Solution]], None]

_PLANS, _THINNING, _ENUMERATION, _SUBSETS, _TREE, _PLAIN = 1.0, 0.6, 1.4, 0.3, 0.7, 0.5
"""Thinning and the two enumerations drop out where they are hopeless."""
_LONG_RUNS = 5000
"""With larger quantities, run lengths cannot be listed, and branching on them gets nowhere."""
_FAIR_GAP, _LEAST_PROMISE = 3, 0.5
"""The exact methods have those shares at a gap of so many settings; more at a smaller one, and less at a larger."""
_PLAIN_FIRST = 300_000
"""With a price on settings, the order without it has this work to itself. Most such orders are proved in that."""
_WAITING_WORK = 10_000
"""What a method pays for a turn in which it has no plan to build on."""


def _plans(setups: Setups, gate: Gate[Solution]) -> None:
    Heuristics(setups, gate).run()


def _thinning(setups: Setups, gate: Gate[Solution]) -> None:
    if gate.clock.settings.thinning:
        Thinning(setups, gate).run()


def _subsets(setups: Setups, gate: Gate[Solution]) -> None:
    if gate.clock.settings.pattern_subsets:
        PatternSubsets(setups, gate).run()


def _tree(setups: Setups, gate: Gate[Solution]) -> None:
    Tree(SetupsProblem(setups, gate)).run()


def _subsets_or_tree(setups: Setups, gate: Gate[Solution]) -> None:
    _subsets(setups, gate)
    _tree(setups, gate)


def _once_planned(search: Search, gate: Gate[Solution]) -> None:
    while gate.solution is None:
        gate.clock.work += _WAITING_WORK
        gate.check()
    search(gate)


def _promise_of_proof(setups: Setups, gate: Gate[Solution]) -> float:
    open_settings = max(1.0, ((gate.value or 0) - (gate.bound or 0)) / setups.worth)
    return max(_LEAST_PROMISE, (_FAIR_GAP / open_settings) ** 2)


def solve(setups: Setups, gate: Gate[Solution], plain: Search | None = None) -> None:
    if gate.clock.settings.mixes and (mixes := possible_mixes(setups, gate.clock)):
        setups.mixes, setups.on_hand = mixes, [*map(max, zip(*mixes, strict=True))]
    after, promise = _PLAIN_FIRST if plain else 0, partial(_promise_of_proof, setups, gate)
    methods = [Method(plain, Share(_PLAIN))] if plain else []

    def add(search: Search, weight: float, promise: Callable[[], float] = lambda: 1.0) -> None:
        methods.append(Method(partial(_once_planned, search), Share(weight, after), promise=promise))

    add(partial(_plans, setups), _PLANS)
    add(partial(_thinning, setups), _THINNING)
    if max(setups.bars.most) > _LONG_RUNS:
        add(partial(_subsets_or_tree, setups), _SUBSETS + _TREE, promise)
    else:
        enumeration = RunEnumeration(setups)
        add(enumeration.run, _ENUMERATION, lambda: enumeration.promise * promise())
        add(partial(_subsets, setups), _SUBSETS, promise)
        add(partial(_tree, setups), _TREE, promise)
    take_turns(gate, methods)
