"""Turns that run in other threads, in such a way that no result depends on which of them ends first.

A scheduler hands turns out one after another, and goes on without waiting. It takes in the news of a turn exactly when
it has handed out a certain amount of further work, the **lag**, and waits then if that turn is not over. So what the
scheduler knows at each of its steps follows from counted work alone, and so does all that it tells the searches.

The lag is what keeps the cores busy. Counted work is only roughly time, and with several turns queued, whichever thread
is free takes the oldest. Its price is that news come late. Early in a search there is no lag, so nothing overlaps, and
an easy order is solved as it is with one thread.

A greenlet cannot change its thread, so a search stays in one **lane**: a thread with a queue of turns.
"""

import itertools
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self, TypeVar

from greenlet import GreenletExit

from .._host import try_thread
from .clock import Clock, Halt, Session
from .suspend import Suspendable

T = TypeVar("T")


@dataclass(frozen=True)
class LagTuning:
    """How much work is under way at a time. More keeps the cores busier, and delays each plan and bound."""

    first_work: int = 150_000
    """There is no lag for so much work. Until then searches are mostly Python, which only one thread runs at a time."""
    share: float = 0.6
    """The lag is this share of the work since then."""
    longest: int = 400_000
    """It grows to so much work for each thread."""
    turns: int = 4
    """It spans so many turns for each thread. More even out the load, and cost more switches."""
    kernel_work: int = 500
    """A search is mostly in kernels from this work for each checkpoint on. The Python between two takes about 300."""


TUNING = LagTuning()

_SERIAL = itertools.count()


def lag_after(work: float, threads: int) -> float:
    """Return the lag of a search that has had so much work."""
    return min(TUNING.longest * threads, TUNING.share * max(0, work - TUNING.first_work)) if threads > 1 else 0


def is_mostly_in_kernels(clock: Clock) -> bool:
    """Return whether a search would gain from running beside its like.

    Kernels release the interpreter's lock. Two searches that are mostly Python hand that lock back and forth at each
    call, and are then slower than one after the other.
    """
    return clock.work >= TUNING.kernel_work * clock.checks


class _Job(NamedTuple):
    serial: int
    run: Callable[[], Any]
    future: Future[Any]


class Lane:
    """A thread that runs its jobs in order. Where none can be started, each job runs as it is posted."""

    def __init__(self, session: Session) -> None:
        self._seats = session.seats
        self._jobs = deque[_Job]()
        self.stacks: list[Suspendable] = []
        """These searches run here, and are ended with the lane."""
        self.closing = False
        """Once this is set, a turn should end at its next checkpoint, since nobody will take its news."""
        self._closed = False
        self._thread = try_thread(partial(copy_context().run, self._serve), "cutcore-lane", daemon=True)

    def post(self, run: Callable[[], T]) -> Future[T]:
        """Queue a job, and return what will hold its result."""
        job = _Job(next(_SERIAL), run, Future())
        if self._thread is None:
            job.future.set_result(run())
        else:
            self._jobs.append(job)
            self._seats.notify()
        return job.future

    def close(self) -> None:
        """End the searches and the thread, and wait for that."""
        self._seats.wait(self.post(self._close_stacks).done)
        if self._thread is not None:
            self._thread.join()

    def _close_stacks(self) -> None:
        self._closed = True
        while self.stacks:
            self.stacks.pop().close()

    def _serve(self) -> None:
        await_job = self._seats.enter
        while not self._closed:
            await_job(lambda: bool(self._jobs), lambda: self._jobs[0].serial)
            await_job, job = self._seats.wait, self._jobs.popleft()
            try:
                job.future.set_result(job.run())
            except BaseException as error:
                job.future.set_exception(error)
        self._seats.leave()


class _Pending(NamedTuple):
    """A turn whose news has not been taken in."""

    handed_out: float
    news: Future[Any]
    take_in: Callable[[Any], None]


class Lanes:
    """One scheduler's lanes, and the turns that it has under way. Leaving the `with` block ends them all."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.opened: list[Lane] = []
        self._pending = deque[_Pending]()
        self._handed_out = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        """Drop the news that is not due yet, unless the time is over, when nothing that was found may be lost."""
        try:
            if kind in (None, Halt) and self._session.expired:
                self.take_in(lag=0)
            elif kind not in (None, Halt, GreenletExit) and self.opened:
                self._session.expire()  # the solve is lost, so no kernel need run to its end
        finally:
            self._pending.clear()
            for lane in self.opened:
                lane.closing = True
            while self.opened:
                self.opened.pop().close()

    def open(self) -> Lane:
        """Start another lane."""
        self.opened.append(Lane(self._session))
        return self.opened[-1]

    def post(self, lane: Lane, turn: Callable[[], T], take_in: Callable[[T], None]) -> None:
        """Have a turn run in a lane. Its result, the news, is later passed to `take_in` in the scheduler's thread."""
        self._pending.append(_Pending(self._handed_out, lane.post(turn), take_in))

    def count(self, work: float) -> None:
        """Note that a turn of so much work was handed out, be it to a lane or in the scheduler's own thread."""
        self._handed_out += work

    def take_in(self, lag: float) -> None:
        """Take in the news of every turn that began at least so much work ago, oldest first."""
        while self._pending and self._pending[0].handed_out <= self._handed_out - lag:
            _, news, take_in = self._pending.popleft()
            if not news.done():
                self._session.seats.wait(news.done)
            take_in(news.result())
