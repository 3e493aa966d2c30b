"""Several searches for one problem, which take turns by counted work and share their plans and bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from .clock import Clock
from .incumbent import Incumbent
from .suspend import Suspendable

S = TypeVar("S")


@dataclass(frozen=True)
class TurnTuning:
    """How much work a turn lasts. Short turns are fairer, and cost more switches."""

    share: float = 0.1
    """A turn lasts this share of all the work so far."""
    shortest: int = 2000
    """It lasts at least this work."""
    longest: int = 50_000
    """It lasts at most this work."""


TUNING = TurnTuning()

_GOLDEN = 0.618
"""The multiples of the golden ratio fill the range from 0 to 1 most evenly."""


def spread(turn: int) -> float:
    """Return a number from 0 to 1, such that any row of turns covers that range evenly."""
    return turn * _GOLDEN % 1


class Share(NamedTuple):
    """A search's part of the work, relative to the others."""

    weight: float
    after: float = 0.0
    """It waits until the others have had so much work, or have all ended."""


@dataclass(eq=False)
class ScheduledSearch(Generic[S]):
    """A search that takes turns with others, and its share of the work."""

    search: Callable[[Incumbent[S]], object]
    share: Share
    whole: bool = True
    """This is False if it searches only some of the solutions. Its bounds then stay its own."""
    promise: Callable[[], float] = lambda: 1.0
    """This gives a factor on its share, as things stand."""


class _Running(Generic[S]):
    """A search with its own incumbent and count of work, which hears of the others' news between its turns."""

    def __init__(self, scheduled: ScheduledSearch[S], shared: Incumbent[S]) -> None:
        self._scheduled, self._shared = scheduled, shared
        self._own = Incumbent[S](Clock(shared.clock.session))
        self._own.on_solution = shared.offer
        if scheduled.whole:
            self._own.on_bound = self._pass_bound_on
        self.stack = Suspendable(self._own.clock, lambda: scheduled.search(self._own))
        self.debt = 0.0
        """This is its work so far, with each turn's divided by its share at the time."""

    def share(self, work_so_far: float) -> float:
        weight, after = self._scheduled.share
        return weight * self._scheduled.promise() * (work_so_far >= after)

    def take_turn(self, length: float) -> float:
        """Search for about so much work, and return how much it was."""
        own, shared, whole = self._own, self._shared, self._scheduled.whole
        own.value, own.gap = shared.value, shared.gap * whole
        if whole:
            own.solution, own.bound = shared.solution, shared.bound
        elif own.value is not None and own.bound is not None:
            own.bound = min(own.bound, own.value)
        before = own.clock.work
        self.stack.advance(lambda: own.clock.work >= before + length or shared.proved)
        if own.infeasible and whole:
            shared.exhaust(own.message)
        return own.clock.work - before

    def close(self) -> None:
        """End the search, and break its cycles so that its memory is freed at once."""
        self.stack.close()
        self._own.on_bound = lambda: None

    def _pass_bound_on(self) -> None:
        assert self._own.bound is not None
        self._shared.raise_bound(self._own.bound)


def take_turns(incumbent: Incumbent[S], searches: list[ScheduledSearch[S]]) -> None:
    """Give the next turn to the search that is furthest behind its share, until all have ended or are halted."""
    clock, began = incumbent.clock, incumbent.clock.work
    running = [_Running(scheduled, incumbent) for scheduled in searches]
    try:
        while running:
            incumbent.check()
            so_far = clock.work - began
            shares = {one: one.share(so_far) for one in running}
            chosen = min(running, key=lambda one: (not shares[one], one.debt))
            work = chosen.take_turn(min(TUNING.longest, max(TUNING.shortest, TUNING.share * so_far)))
            clock.work += work
            chosen.debt += work / (shares[chosen] or 1)
            for one in running:
                if not shares[one]:  # a search that waits saves up no claim
                    one.debt = chosen.debt
            if chosen.stack.ended:
                running.remove(chosen)
    finally:
        for one in running:
            one.close()
