"""Several methods for one problem, in turns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from .clock import Clock
from .incumbent import Incumbent
from .suspend import Suspendable

S = TypeVar("S")

_SHORTEST, _LONGEST, _TURN_SHARE = 2000, 50_000, 0.1
"""A turn lasts a share of all work so far, within these limits. Short ones are fairer, and cost more switches."""
_GOLDEN = 0.618


def spread(turn: int) -> float:
    """From 0 to 1, evenly over the turns and without random numbers."""
    return turn * _GOLDEN % 1


class Share(NamedTuple):
    """Of the work, relative to the other methods."""

    weight: float
    after: float = 0.0
    """It waits until the others have had so much work, or have all ended."""


@dataclass(eq=False)
class ScheduledSearch(Generic[S]):
    """A search with its own incumbent and count of work, which hears of the others' news between its turns."""

    search: Callable[[Incumbent[S]], object]
    share: Share
    whole: bool = True
    """False if it searches only some of the solutions. Its bounds then stay its own."""
    promise: Callable[[], float] = lambda: 1.0
    """A factor on its share, as things stand."""
    debt: float = field(default=0.0, init=False)
    """Its work so far, each part divided by its share at the time."""


def take_turns(incumbent: Incumbent[S], methods: list[ScheduledSearch[S]]) -> None:
    """Until the incumbent raises `Halt`, or every method has ended."""
    clock, began, running = incumbent.clock, incumbent.clock.work, {}
    for method in methods:
        own = Incumbent[S](Clock(clock.session))
        own.on_solution = incumbent.offer
        if method.whole:
            own.on_bound = lambda own=own: incumbent.raise_bound(own.bound)  # type: ignore[misc]
        running[method] = own, Suspendable(own.clock, lambda own=own, search=method.search: search(own))  # type: ignore[misc]
    try:
        while running:
            incumbent.check()
            shares = {
                one: one.share.weight * one.promise() * (clock.work - began >= one.share.after) for one in running
            }
            method = min(running, key=lambda method: (not shares[method], method.debt))
            (own, search), turn = running[method], min(_LONGEST, max(_SHORTEST, _TURN_SHARE * (clock.work - began)))
            own.value, own.gap = incumbent.value, incumbent.gap * method.whole
            if method.whole:
                own.solution, own.bound = incumbent.solution, incumbent.bound
            elif own.value is not None and own.bound is not None:
                own.bound = min(own.bound, own.value)
            before = own.clock.work
            search.advance(lambda own=own, end=before + turn: own.clock.work >= end or incumbent.proved)  # type: ignore[misc]
            clock.work += own.clock.work - before
            method.debt += (own.clock.work - before) / (shares[method] or 1)
            for other in running:
                other.debt = other.debt if shares[other] else method.debt
            if own.infeasible and method.whole:
                incumbent.exhaust(own.message)
            if search.ended:
                del running[method]
    finally:
        for _, search in running.values():
            search.close()
