"""Several searches for one problem, which take turns by counted work and share their plans and bounds.

With more than one thread, a search that declares itself independent, by a `Beside`, has its turns in a lane. All others
stay in the caller's thread, where they may share whatever they like. `lanes` says why a proof still repeats.

A search cannot use more than one thread, and most orders have too few searches to fill several. So those that a seed
varies get copies with other seeds, which take over what is too much for one thread, and use the threads that are idle.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from .incumbent import Incumbent
from .lanes import TUNING as LAG
from .lanes import Lanes, is_mostly_in_kernels, lag_after
from .runners import LaneRunner, Offer, Runner, Search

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
    filling: float = 0.6
    """Copies fill this part of the idle threads. More slow the busiest search, since work is only roughly time."""
    fullest: float = 0.75
    """A copy gets at most this part of one thread's work. Less even out the load, and split the search further."""
    emptiest: float = 0.2
    """A copy runs only if it gets this part of the most. With less, it would hardly get past its start."""


TUNING = TurnTuning()

_GOLDEN = 0.618
"""The multiples of the golden ratio fill the range from 0 to 1 most evenly."""
_SEED_STRIDE = 0x1F3D5B79_9E3779B1
"""The seeds of copies lie so far apart, and so differ from those that users try."""


def spread(turn: int) -> float:
    """Return a number from 0 to 1, such that any row of turns covers that range evenly."""
    return turn * _GOLDEN % 1


class Share(NamedTuple):
    """A search's part of the work, relative to the others."""

    weight: float
    after: float = 0.0
    """It waits until the others have had so much work, or have all ended."""


@dataclass(frozen=True)
class Beside(Generic[S]):
    """Declares that a search may run in another thread, at the same time as the others.

    Such a search changes nothing that another one reads, and reads nothing that another one changes, apart from the
    incumbent that it is given. Its `promise` runs in the scheduler's thread, and so must not look at its state.
    """

    seeded: bool = False
    """Whether copies of it may run too. Each builds its own state, and takes its random choices from `clock.seed`."""
    fork: Callable[[], Search[S]] | None = None
    """If it does read something that changes, this returns the search on a copy of that, to run in its place."""
    offer: Offer[S] | None = None
    """If its plans may break a limit that has moved since, they go through this. It then shares no bounds."""


@dataclass(eq=False)
class ScheduledSearch(Generic[S]):
    """A search that takes turns with others, and its share of the work."""

    search: Search[S]
    share: Share
    whole: bool = True
    """This is False if it searches only some of the solutions. Its bounds then stay its own."""
    promise: Callable[[], float] = lambda: 1.0
    """This gives a factor on its share, as things stand."""
    beside: Beside[S] | None = None
    """Without this, it runs in the caller's thread, and never at the same time as another search without."""
    spare: bool = False
    """Such a search repeats another, and is `seeded`. It runs only in idle threads, and ends with the others."""


class _Entrant(Generic[S]):
    """A search, or one of its copies. Where it runs is settled at its first turn."""

    def __init__(self, scheduled: ScheduledSearch[S], copy: int = 0) -> None:
        self.scheduled, self._copy = scheduled, copy
        self.runner: Runner[S] | LaneRunner[S] | None = None
        self.debt = 0.0
        """This is its work so far, with each turn's divided by its share at the time."""

    @property
    def at_home(self) -> bool:
        """Whether it is bound to the caller's thread."""
        return self.scheduled.beside is None or isinstance(self.runner, Runner)

    def share(self, work_so_far: float) -> float:
        weight, after = self.scheduled.share
        return weight * self.scheduled.promise() * (work_so_far >= after)

    def start(self, shared: Incumbent[S], lanes: Lanes, threads: int) -> Runner[S] | LaneRunner[S]:
        scheduled, beside = self.scheduled, self.scheduled.beside
        if beside is None or threads == 1:
            return Runner(scheduled.search, shared, lanes, whole=scheduled.whole)
        search = beside.fork() if beside.fork else scheduled.search
        seed = (shared.clock.seed + _SEED_STRIDE * self._copy) % 2**63
        return LaneRunner(search, shared, lanes, whole=scheduled.whole, seed=seed, offer=beside.offer)


def _portions(share: float, most: float, count: int) -> list[float]:
    """Split a share into at most so many portions. All but the last are the `most`, and that one is not tiny."""
    full = min(count - 1, max(0, math.ceil(share / most - TUNING.emptiest) - 1)) if share else 0
    return [*[most] * full, share - full * most]


class _Schedule(Generic[S]):
    """The searches that have not ended, with their copies."""

    def __init__(self, incumbent: Incumbent[S], searches: list[ScheduledSearch[S]], lanes: Lanes) -> None:
        self._incumbent, self._lanes, self._began = incumbent, lanes, incumbent.clock.work
        self.originals = [_Entrant(scheduled) for scheduled in searches if not scheduled.spare]
        self._copies = {
            scheduled: [_Entrant(scheduled, copy) for copy in range(1, 1 + incumbent.clock.session.threads)]
            for scheduled in searches
            if scheduled.beside and scheduled.beside.seeded
        }
        self._everyone = [*self.originals, *(one for copies in self._copies.values() for one in copies)]

    def give_turn(self) -> None:
        """Give a turn to the search that is furthest behind its share, and take in the news that is due."""
        incumbent = self._incumbent
        so_far = incumbent.clock.work - self._began
        threads = incumbent.clock.threads if incumbent.work_limit == math.inf else 1  # copies would use a budget up
        shares = {one: one.share(so_far) for one in self.originals}
        length = min(TUNING.longest, max(TUNING.shortest, TUNING.share * so_far))
        if lag := lag_after(so_far, threads):
            length = max(TUNING.shortest, min(length, lag / (LAG.turns * threads)))
            self._deal_to_copies(shares, so_far, threads)
        chosen = min(shares, key=lambda one: (not shares[one], one.debt))
        chosen.runner = chosen.runner or chosen.start(incumbent, self._lanes, threads)
        chosen.debt += chosen.runner.take_turn(length, lag) / (shares[chosen] or 1)
        for one in self._everyone:
            if not shares.get(one):  # a search that waits saves up no claim
                one.debt = chosen.debt
        self._lanes.take_in(lag)
        self._drop_ended()

    def close(self) -> None:
        for one in self._everyone:
            if one.runner is not None:
                one.runner.close()

    def _deal_to_copies(self, shares: dict[_Entrant[S], float], so_far: float, threads: int) -> None:
        """Raise the shares of the seeded searches if threads would be idle, and spread them over their copies."""
        spare_gains = is_mostly_in_kernels(self._incumbent.clock)
        claims = {
            scheduled: copies[0].share(so_far)
            for scheduled, copies in self._copies.items()
            if spare_gains or not scheduled.spare
        }
        if not any(claims.values()):
            return
        movable = {one.scheduled: one for one in shares if one.scheduled in claims and not one.at_home}
        fixed = {one: share for one, share in shares.items() if one not in movable.values()}
        at_home = sum(share for one, share in fixed.items() if one.at_home)
        idle = threads * max([at_home, *fixed.values()]) - sum(fixed.values())  # the busiest thread sets the pace
        extra = max(0, TUNING.filling * idle - sum(shares[one] for one in movable.values()))
        most = TUNING.fullest * (sum(shares.values()) + extra) / threads
        for scheduled, claim in claims.items():
            original = [movable[scheduled]] if scheduled in movable else []
            due = sum(shares[one] for one in original) + extra * claim / sum(claims.values())
            if original or due >= TUNING.emptiest * most:
                shares.update(zip([*original, *self._copies[scheduled]], _portions(due, most, threads), strict=False))

    def _drop_ended(self) -> None:
        """Forget the searches that have ended. One that has nothing left to try has no use for copies either."""
        for one in [one for one in self._everyone if one.runner is not None and one.runner.ended]:
            self._everyone.remove(one)
            self._copies.pop(one.scheduled, None)
            if one in self.originals:
                self.originals.remove(one)


def take_turns(incumbent: Incumbent[S], searches: list[ScheduledSearch[S]]) -> None:
    """Let the searches take turns by their shares, until all have ended or are halted."""
    with Lanes(incumbent.clock.session) as lanes:
        schedule = _Schedule(incumbent, searches, lanes)
        try:
            while schedule.originals:
                incumbent.check()
                schedule.give_turn()
        finally:
            schedule.close()
