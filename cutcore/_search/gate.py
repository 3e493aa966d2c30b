"""The one object to which every heuristic and tree reports, and which says when to stop."""

import math
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from .settings import Settings

S = TypeVar("S")


class Halt(Exception):
    """Unwinds the search: it is stopped, out of time or work, or has met its goal."""


class Clock:
    """What all searches of one solve share: the deadline, the stop flag and the work done.

    Work is counted in rough microseconds from pivots and search steps. Every choice between techniques
    goes by work, never by time, which is why a proof gives the same plan on any machine load.
    """

    def __init__(self, time_limit: float, seed: int, settings: Settings) -> None:
        self.started = time.perf_counter()
        self.limit = min(time_limit, 1e9)
        self.deadline = self.started + self.limit
        self.flag = bytearray(1)
        """Set from other threads; kernels watch it."""
        self.waited = 0.0
        """Seconds spent waiting for the kernels, which count neither against the limit nor in the result."""
        self.stopped = False
        self.work = 0.0
        self.phase = "first plan"
        self.seed = seed % 2**63
        self.settings = settings
        self.scratch: Any = ()
        """One knapsack table for all pricers."""

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def expired(self) -> bool:
        return bool(self.flag[0]) or time.perf_counter() >= self.deadline

    def expire(self) -> None:
        self.flag[0] = 1

    def stop(self) -> None:
        self.stopped = True
        self.expire()


class Gate(Generic[S]):
    """Keeps the best solution and bound of one minimisation, as exact integers.

    `publish` gets each better solution and its value before the gate keeps it, and raises if it is
    unsound; `notify` hears of each better bound.
    """

    def __init__(
        self,
        clock: Clock,
        publish: Callable[[Any, int], None] = lambda solution, value: None,
        notify: Callable[[], None] = lambda: None,
        gap: float = 0.0,
    ) -> None:
        self.clock = clock
        self.solution: S | None = None
        self.value: int | None = None
        self.bound: int | None = None
        self.infeasible = False
        self.message = ""
        self.work_limit = math.inf
        self.pause_work, self.pause_share = math.inf, 1.0
        """Once there is a solution, halt after so much work, or at the latest after this part of the time limit."""
        self.paused: Any = None
        """A halted search that can go on."""
        self._publish, self._notify, self._gap = publish, notify, gap

    @property
    def proved(self) -> bool:
        return self.infeasible or (self.value is not None and self.value == self.bound)

    @property
    def within_gap(self) -> bool:
        if self.value is None or self.bound is None or not self._gap:
            return False
        return self.value - self.bound <= self._gap * max(abs(self.value), abs(self.bound))

    @property
    def has_time(self) -> bool:
        return not self.clock.expired and self.clock.work < self.work_limit

    def mute(self) -> None:
        """Search on without reporting, and without a pause."""
        self._publish, self._notify = lambda solution, value: None, lambda: None
        self.pause_work, self.pause_share = math.inf, 1.0

    def close(self) -> None:
        """Let go of the search, so that its memory is freed without waiting for the garbage collector."""
        self.mute()
        self.paused = None

    def improves(self, value: int) -> bool:
        return self.value is None or value < self.value

    def offer(self, solution: S, value: int) -> bool:
        """Keep a solution if it is strictly better."""
        if not self.improves(value):
            return False
        if self.infeasible or (self.bound is not None and value < self.bound):
            raise RuntimeError("cutcore found a plan beyond its own bound; please report this order")
        self._publish(solution, value)
        self.solution, self.value = solution, value
        return True

    def raise_bound(self, bound: int) -> None:
        """No solution that beats the best so far has a value below `bound`."""
        if self.value is not None:
            bound = min(bound, self.value)
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self._notify()

    def exhaust(self, message: str = "") -> None:
        """No solution beats the best so far."""
        if self.value is None:
            self.infeasible, self.message = True, message
        else:
            self.raise_bound(self.value)

    def check(self) -> None:
        """Raise `Halt` if the search should end."""
        clock = self.clock
        if self.proved or not self.has_time or self.within_gap:
            raise Halt
        late = clock.deadline - time.perf_counter() < (1 - self.pause_share) * clock.limit
        if self.value is not None and (late or clock.work >= self.pause_work):
            raise Halt
