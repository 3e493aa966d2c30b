"""Time and work.

Work is counted in rough microseconds from pivots and search steps. Every choice between techniques goes by work,
never by time, which is why a proof gives the same plan on any machine load.
"""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from .settings import Settings

if TYPE_CHECKING:
    from .._kernels.arrays import Floats

_FOREVER = 1e9
"""Seconds. It stands for no limit, so that shares of the limit stay finite."""


class Halt(Exception):
    """Unwinds a search for good: it is stopped, out of time or work, or has met its goal."""


class Session:
    """What all searches of one solve share."""

    def __init__(self, time_limit: float, seed: int, settings: Settings) -> None:
        self.started = time.perf_counter()
        self.limit = min(time_limit, _FOREVER)
        self.flag = bytearray(1)
        """Set from other threads; kernels watch it."""
        self.waited = 0.0
        """Seconds spent waiting for the kernels, which count neither against the limit nor in the result."""
        self.stopped = False
        self.phase = "first plan"
        self.seed = seed % 2**63
        self.settings = settings
        self.table: Floats | None = None
        """Room for a knapsack table, which one pricer after another uses."""

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def left(self) -> float:
        return self.limit + self.waited - self.seconds

    @property
    def expired(self) -> bool:
        return bool(self.flag[0]) or self.left <= 0

    def expire(self) -> None:
        self.flag[0] = 1

    def stop(self) -> None:
        self.stopped = True
        self.expire()


class Clock:
    """One search's own count of work, which other searches of the solve do not disturb."""

    def __init__(self, session: Session) -> None:
        self.session, self.flag, self.seed, self.settings = session, session.flag, session.seed, session.settings
        self.work = 0.0
        self.checkpoint: Callable[[], None] = lambda: None
        """Called wherever the search may be suspended."""

    def enter(self, phase: str) -> None:
        """Say what the search is doing, for display."""
        self.session.phase = phase

    def check(self) -> None:
        """Raise `Halt` if the time is over. A kernel's answer means nothing then."""
        if self.session.expired:
            raise Halt
