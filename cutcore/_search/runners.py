"""The two ways in which a scheduled search has its turns: in the scheduler's own thread, or in a lane beside it.

Either way it has an incumbent and a count of work of its own, and hears of the others' news only between its turns.
"""

from collections.abc import Callable
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from .clock import Clock
from .incumbent import Incumbent
from .lanes import Lanes
from .suspend import Suspendable

S = TypeVar("S")

Search = Callable[[Incumbent[S]], object]
Offer = Callable[[Incumbent[S], S], object]


class Runner(Generic[S]):
    """Runs a search in the scheduler's thread, and passes each of its plans and bounds on at once."""

    def __init__(self, search: Search[S], shared: Incumbent[S], lanes: Lanes, *, whole: bool) -> None:
        self._shared, self._lanes, self._whole = shared, lanes, whole
        self._own = own = Incumbent[S](Clock(shared.clock.session))
        own.on_solution = shared.offer
        if whole:
            own.on_bound = self._pass_bound_on
        self._stack = Suspendable(own.clock, lambda: search(own))

    @property
    def ended(self) -> bool:
        return self._stack.ended

    def take_turn(self, length: float, lag: float) -> float:
        """Search for about so much work, and return how much it was. Its news never lags."""
        own, shared, whole = self._own, self._shared, self._whole
        own.value, own.gap = shared.value, shared.gap * whole
        if whole:
            own.solution, own.bound = shared.solution, shared.bound
        elif own.value is not None and own.bound is not None:
            own.bound = min(own.bound, own.value)
        before, checks = own.clock.work, own.clock.checks
        self._stack.advance(lambda: own.clock.work >= before + length or shared.proved)
        if own.infeasible and whole:
            shared.exhaust(own.message)
        work = own.clock.work - before
        shared.clock.work += work
        shared.clock.checks += own.clock.checks - checks
        self._lanes.count(work)
        return work

    def close(self) -> None:
        """End the search, and break its cycles so that its memory is freed at once."""
        self._stack.close()
        self._own.on_bound = lambda: None

    def _pass_bound_on(self) -> None:
        assert self._own.bound is not None
        self._shared.raise_bound(self._own.bound)


class _Briefing(NamedTuple, Generic[S]):
    """What the scheduler knew when it handed a turn out."""

    solution: S | None
    value: int | None
    bound: int | None
    gap: float


class _News(NamedTuple, Generic[S]):
    """What a turn has brought."""

    found: tuple[S, int] | None
    bound: int | None
    infeasible: bool
    message: str
    work: float
    checks: int
    ended: bool


class LaneRunner(Generic[S]):
    """Runs a search in a lane of its own. Only briefings and news pass between the two threads.

    With an `offer`, the search's plans go through that, and no bound passes either way. See `Beside.offer`.
    """

    def __init__(
        self, search: Search[S], shared: Incumbent[S], lanes: Lanes, *, whole: bool, seed: int, offer: Offer[S] | None
    ) -> None:
        self._shared, self._lanes, self._whole, self._offer = shared, lanes, whole, offer
        self._shares_bounds = whole and offer is None
        self._granted = 0.0
        """All its turns so far add up to this work. So one that overruns shortens the next."""
        self._reported_work = 0.0
        self.ended = False

        # Once a turn has been handed out, only the lane's thread touches these.
        self._own = own = Incumbent[S](Clock(shared.clock.session))
        own.clock.seed = seed
        self._stack = Suspendable(own.clock, lambda: search(own))
        self._lane = lanes.open()
        self._lane.stacks.append(self._stack)

    def take_turn(self, length: float, lag: float) -> float:
        """Hand out a turn of so much work, and return the work that it is charged. Without a lag, wait for its news."""
        shared, before = self._shared, self._granted
        self._granted += length
        briefing = _Briefing(shared.solution, shared.value, shared.bound, shared.gap)
        self._lanes.post(self._lane, partial(self._search, briefing, self._granted), self._take_in)
        self._lanes.count(length)
        if not lag:  # its true work keeps the order of turns what it is in one thread
            self._lanes.take_in(lag)
            self._granted = self._reported_work
        return self._granted - before

    def close(self) -> None:
        """Do nothing, since the search ends with its lane."""

    def _search(self, briefing: _Briefing[S], until: float) -> _News[S]:
        """Have a turn. This runs in the lane."""
        own, lane, stack = self._own, self._lane, self._stack
        before, checks, shown = own.clock.work, own.clock.checks, own.shown
        if before < until and not stack.ended and not lane.closing:
            self._learn(briefing)
            stack.advance(lambda: own.clock.work >= until or lane.closing)
        found = None if own.shown is shown else own.shown
        effort = own.clock.work - before, own.clock.checks - checks
        return _News(found, own.bound, own.infeasible, own.message, *effort, stack.ended)

    def _learn(self, briefing: _Briefing[S]) -> None:
        """Take over what is better than the search's own state, which may well be ahead of the briefing."""
        own = self._own
        if briefing.value is not None and own.improves(briefing.value):
            own.value = briefing.value
            if self._whole:
                own.solution = briefing.solution
        if self._shares_bounds:
            own.gap = briefing.gap
            if briefing.bound is not None:
                own.raise_bound(briefing.bound)
        if own.value is not None and own.bound is not None:
            own.bound = min(own.bound, own.value)

    def _take_in(self, news: _News[S]) -> None:
        shared = self._shared
        self._reported_work += news.work
        shared.clock.work += news.work
        shared.clock.checks += news.checks
        self.ended = news.ended
        if news.found is not None and self._offer is not None:
            self._offer(shared, news.found[0])
        elif news.found is not None:
            shared.offer(*news.found)
        if self._shares_bounds and news.infeasible:
            shared.exhaust(news.message)
        elif self._shares_bounds and news.bound is not None:
            shared.raise_bound(news.bound)
