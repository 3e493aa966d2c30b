"""The only async code: runs the synchronous search in a thread, and hands its news to one reader."""

import _thread
import socket
import threading
import time
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from dataclasses import replace
from typing import Self

import anyio
import anyio.lowlevel

from ._errors import OrderError
from ._events import Event, Result
from ._fields import brief
from ._options import Options
from ._order import LinearOrder, Order, SheetOrder
from ._plan import PlanLike, parse_plan
from ._solver import Solver

_HEARTBEAT = 0.4
"""Seconds of silence before a `progress` event; two a second are promised."""
_POLL = 0.002
"""Seconds between looks at a search that is ending."""


class Run:
    """A running solve, as `stream` yields it: an async iterator of events that ends after `done`."""

    def __init__(self, order: Order, options: Options) -> None:
        self._solver = Solver(order, options, self._post)
        self._lock = threading.Lock()
        self._unread: list[Event] = []
        self._error: BaseException | None = None
        self._result: Result | None = None
        self._finished = self._closed = False
        self._sequence = 0
        # A socket wakes the reader: it suits every async back end, and never makes the search wait.
        self._bell, self._ringer = socket.socketpair()
        self._bell.setblocking(False)
        self._ringer.setblocking(False)

    @property
    def result(self) -> Result | None:
        """The result once the search has ended, which it has when the block is left."""
        return self._result

    def stop(self) -> None:
        """End the search and keep the best plan; `done` still follows. Safe from any thread."""
        self._solver.stop()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        await anyio.lowlevel.checkpoint()
        with anyio.move_on_after(_HEARTBEAT):
            while not (self._unread or self._finished or self._closed):
                await self._wait()
        with self._lock:
            if self._unread:
                event = self._unread.pop(0)
            elif self._error is not None:
                error, self._error = self._error, None
                raise error
            elif self._finished or self._closed:
                raise StopAsyncIteration
            else:
                event = self._solver.progress()
        self._sequence += 1
        return replace(event, sequence=self._sequence)

    def _post(self, event: Event) -> None:
        """Keep one unread event per objective, with the newest plan and bound."""
        with self._lock:
            if event.kind == "done":
                self._result = event.result
            elif self._unread and self._unread[-1].objective == event.objective:
                older = self._unread.pop()
                if older.plan is not None and event.plan is None:
                    event = replace(event, kind="plan", plan=older.plan)
            self._unread.append(event)
            self._ring()
        if event.plan is not None and not self._sequence:
            time.sleep(0.001)  # let the reader have the first plan, and not wait its turns at the interpreter lock

    def _start(self) -> None:
        """Start the search's thread. `Thread.start` blocks until that has run, so the event loop must not call it."""
        thread = threading.Thread(target=self._search, name="cutcore-search")

        def launch() -> None:
            try:
                thread.start()
            except RuntimeError as error:
                self._finish(error)

        _thread.start_new_thread(launch, ())

    def _search(self) -> None:
        try:
            self._solver.run()
        except BaseException as error:
            return self._finish(error)
        self._finish(None)

    def _finish(self, error: BaseException | None) -> None:
        with self._lock:
            self._error, self._finished = error, True
            self._ring()

    async def _end(self) -> None:
        """Wait for the search, so that `result` is set. asyncio's own `cancel` passes a shield, so is put off."""
        cancelled = None
        with anyio.CancelScope(shield=True):
            while not self._finished:
                try:
                    await anyio.sleep(_POLL)  # not the bell: another task may be waiting on it
                except anyio.get_cancelled_exc_class() as error:
                    cancelled = error
        if cancelled is not None:
            raise cancelled

    def _ring(self) -> None:
        with suppress(OSError):  # a full buffer already wakes the reader
            self._ringer.send(b"!")

    async def _wait(self) -> None:
        await anyio.wait_readable(self._bell)
        with suppress(BlockingIOError):
            self._bell.recv(65536)


@asynccontextmanager
async def _running(order: Order, options: Options) -> AsyncIterator[Run]:
    run = Run(order, options)
    try:
        run._start()
        try:
            yield run
        finally:
            run.stop()
            await run._end()
    finally:
        with run._lock:
            run._closed = True
            anyio.notify_closing(run._bell)
            run._bell.close()
            run._ringer.close()
    if run._error is not None:
        raise run._error


def checked_options(
    order: Order, time_limit: float, gap: float, seed: int, start: PlanLike | None, threads: int = 1
) -> Options:
    if not isinstance(order, LinearOrder | SheetOrder):
        raise OrderError(f"expected an order, not {brief(order)}; parse_order and read_order make one")
    return Options(time_limit, gap, seed, None if start is None else parse_plan(start), threads)


def stream(
    order: Order,
    *,
    time_limit: float = 60,
    gap: float = 0,
    seed: int = 0,
    start: PlanLike | None = None,
    threads: int = 1,
) -> AbstractAsyncContextManager[Run]:
    """Solve in the background for as long as the `async with` block lasts, on asyncio or trio.

    The search ends at a proof, after `time_limit` seconds, or once the relative gap is at most `gap`.
    `start` is a plan to begin from: what of it fits the order is kept unless something is strictly
    better. The search computes in up to `threads` threads at a time. A proof gives the same plan for the
    same order and options, `threads` among them. A slow reader skips to the newest plan and bound.
    """
    return _running(order, checked_options(order, time_limit, gap, seed, start, threads))


async def solve(
    order: Order,
    *,
    time_limit: float = 60,
    gap: float = 0,
    seed: int = 0,
    start: PlanLike | None = None,
    threads: int = 1,
) -> Result:
    """Solve without holding up the event loop. The options are those of `stream`."""
    async with stream(order, time_limit=time_limit, gap=gap, seed=seed, start=start, threads=threads) as run:
        async for _ in run:
            pass
    assert run.result is not None
    return run.result


def solve_sync(
    order: Order,
    *,
    time_limit: float = 60,
    gap: float = 0,
    seed: int = 0,
    start: PlanLike | None = None,
    threads: int = 1,
) -> Result:
    """Solve in the calling thread, and in further ones if `threads` allows. The options are those of `stream`."""
    return Solver(order, checked_options(order, time_limit, gap, seed, start, threads)).run()
