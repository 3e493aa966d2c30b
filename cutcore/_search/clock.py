"""Time and work.

Work is counted from pivots and search steps, in units of roughly a microsecond. Every choice between methods goes by
work and never by time, which is why a proof gives the same plan under any load.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from .._host import try_thread
from .._kernels.jit import WAIT_FOR_KERNEL
from .._kernels.runtime.loader import LOADER
from .._kernels.runtime.source import KernelSource
from .cores import CORES, Ticket
from .seats import Seats
from .settings import Settings

if TYPE_CHECKING:
    from .._kernels.arrays import Floats

_FOREVER = 1e9
"""So many seconds stand for no limit, so that shares of the limit stay finite."""
_ALARM_SLEEP = (0.005, 3600.0)
"""The alarm sleeps at least and at most so many seconds at a time. The first is how late it may be."""
_MOST_THREADS = 8
"""No solve computes in more threads. They would only queue for the interpreter's lock, and each takes memory."""


class Halt(Exception):
    """Unwinds a search for good, because it is stopped, is out of time or work, or has met its goal."""


class _Workspace(threading.local):
    """The memory that the searches of one thread share."""

    table: "Floats | None" = None
    """This holds a knapsack table, for one pricer after another."""


class _Pause:
    """Counts the seconds in which any thread of a solve waits for a kernel."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._state: tuple[float, float | None] = 0.0, None
        """This has the seconds of the pauses that are over, and when the present one began."""
        self.threads = 0
        self.reason = ""

    @property
    def seconds(self) -> float:
        over, began = self._state
        return over if began is None else over + time.perf_counter() - began

    def begin(self) -> None:
        with self._lock:
            self.threads += 1
            self._state = self.seconds, time.perf_counter()

    def end(self) -> None:
        with self._lock:
            self.threads -= 1
            if not self.threads:
                self._state, self.reason = (self.seconds, None), ""


class Session:
    """What all searches of one solve share, in whichever thread they run: its time, its seed, and its cores."""

    def __init__(self, time_limit: float, seed: int, settings: Settings, threads: int = 1) -> None:
        self.started = time.perf_counter()
        self.limit = min(time_limit, _FOREVER)
        self.flag = bytearray(1)
        """Other threads set this when the search is to end, and kernels watch it."""
        self.stopped = False
        self.searching = False
        """Whether the solve has got past its first plan."""
        self.activity = "first plan"
        """This is what a search last said that it is doing."""
        self.seed = seed % 2**63
        self.settings = settings
        self.threads = min(threads, _MOST_THREADS)
        self.workspace = _Workspace()
        self._ticket = Ticket()
        self._pause = _Pause()
        self.seats = Seats(self.threads, self._ticket, self._take_turn, lambda: self._pause.threads > 0)
        self._alarm: threading.Thread | None = None
        self._ended = threading.Event()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def waited(self) -> float:
        """These seconds were spent waiting for kernels. They count neither against the limit nor in the result."""
        return self._pause.seconds

    @property
    def phase(self) -> str:
        """This is what the solve is doing, for display. A wait for a kernel goes before any search's `activity`."""
        return self._pause.reason or self.activity

    @phase.setter
    def phase(self, activity: str) -> None:
        self.activity = activity

    @property
    def left(self) -> float:
        return self.limit - self.seconds + self.waited  # read in this order, a pause can never use time up

    @property
    def expired(self) -> bool:
        return bool(self.flag[0]) or self.left <= 0

    def expire(self) -> None:
        """End the search as if its time were over. Any thread may call this."""
        self.flag[0] = 1
        self._ticket.wake.set()

    def stop(self) -> None:
        """End the search at the user's wish. Any thread may call this."""
        self.stopped = True
        self.expire()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Hold a turn for the first plan, and give back all that the solve has taken when the block ends."""
        token = WAIT_FOR_KERNEL.set(self._await_kernel)
        try:
            CORES.enter_urgent(self._ticket)
            yield
        finally:
            WAIT_FOR_KERNEL.reset(token)
            self.workspace.table = None
            self._ended.set()
            CORES.leave(self._ticket)
            if self._alarm is not None:
                self._alarm.join()

    def begin_search(self, modules: Sequence[str]) -> None:
        """Import these modules, set the alarm that interrupts kernels at the time limit, and wait for a core."""
        if self.expired:
            raise Halt
        if not self.searching:
            self.searching = True
            if not (LOADER.has_requested(modules) and LOADER.has_read_cache):
                self._await_cache(modules)
            self._alarm = try_thread(self._ring_at_limit, "cutcore-alarm", daemon=True)
            self._take_turn()

    def request_kernels(self, modules: Sequence[str]) -> None:
        """Load the cached kernels of these modules, and have the others compiled while the search goes on."""
        if self.searching and not LOADER.has_requested(modules):
            self._await_cache(modules)

    def share_core(self) -> None:
        """Give a spare core back if another solve needs it, or else wait for the next turn if this one is over."""
        if not CORES.crowded or self.expired:
            return
        if self.seats.taken > 1:
            self.seats.wait()
        elif CORES.should_give_way(self._ticket):
            self._take_turn()

    def _take_turn(self) -> None:
        CORES.enter_search(self._ticket, lambda: 0 if self.flag[0] else self.left)

    def _ring_at_limit(self) -> None:
        shortest, longest = _ALARM_SLEEP
        while not self._ended.wait(min(max(self.left, shortest), longest)):
            if self.left <= 0:
                return self.expire()

    def _await_cache(self, modules: Sequence[str]) -> None:
        self._await(lambda: LOADER.request(modules), lambda: LOADER.has_read_cache, lambda: "loading")

    def _await_kernel(self, kernel: KernelSource) -> None:
        def phase() -> str:
            return "compiling" if LOADER.needs_compiling(kernel) else "loading"

        self._await(lambda: LOADER.hurry(kernel), lambda: kernel.compiled is not None, phase)

    def _await(self, ask: Callable[[], None], done: Callable[[], bool], phase: Callable[[], str]) -> None:
        """Wait for the loader with the clock stopped, and leave the core to others meanwhile."""

        def over() -> bool:
            self._pause.reason = phase()
            return done() or bool(self.flag[0])

        if self.expired:
            raise Halt
        self._pause.begin()
        self.seats.leave()
        try:
            LOADER.wait(ask, over)
        finally:
            self._pause.end()
            self.seats.enter()
        if self.flag[0]:
            raise Halt


class Clock:
    """One search's own count of work, which other searches of the solve do not disturb."""

    def __init__(self, session: Session, threads: int = 1) -> None:
        self.session, self.flag, self.seed, self.settings = session, session.flag, session.seed, session.settings
        self.work = 0.0
        self.checks = 0
        """It has passed so many checkpoints. Like the work, this includes those of the searches that it schedules."""
        self.threads = threads
        """The search may spread over so many threads. Only its scheduler changes this, between two turns."""
        self.checkpoint: Callable[[], None] = lambda: None
        """This is called wherever the search may be suspended."""

    def enter(self, phase: str) -> None:
        """Say what the search is doing, for display."""
        self.session.activity = phase

    def check(self) -> None:
        """Raise `Halt` if the time is over. A kernel's answer means nothing then."""
        self.session.share_core()
        if self.session.expired:
            raise Halt
