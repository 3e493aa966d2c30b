"""What runs inside a Dask worker: a pool of the same processes that a lone server uses.

A solve in a process of its own can be killed, and held to a memory cap, without harm to the Dask
worker or its other tasks. A Dask task holds one of the worker's threads for as long as it lasts.
The server fetches the reports, so none piles up in the scheduler, and a solve that nobody asks
after is ended.
"""

import asyncio
import pickle
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .. import _log
from .._errors import StartError
from .interface import Report, Task, WorkerLost
from .local import LocalWorkers

OPERATION = "cutcore"
_LONG_POLL = 0.5
_LEASE = 6.0


class _Solve:
    def __init__(self) -> None:
        self.task: Task | None = None
        self.reports: list[Report] = []
        self.failure = ""
        self.begun = False
        self.asked = time.monotonic()
        self.holder: asyncio.Task[Any] | None = None
        self.given, self.news, self.stop = asyncio.Event(), asyncio.Event(), asyncio.Event()

    def post(self, report: Report) -> None:
        """Keep one unfetched report per objective, with the newest plan."""
        same = self.reports and self.reports[-1].event.objective == report.event.objective
        if same and report.event.kind != "done" and (older := self.reports.pop()) and report.plan is None:
            report = replace(older, event=report.event)
        self.reports.append(report)
        self.news.set()


class Host:
    def __init__(self, count: int, memory: int) -> None:
        self._pool = LocalWorkers(count, memory)
        self._solves: dict[str, _Solve] = {}
        self._freed = asyncio.Event()
        self.started: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        self._keeper = asyncio.create_task(self._keep())

    async def close(self) -> None:
        """Dask calls this when the worker closes."""
        self._keeper.cancel()
        await asyncio.wait([self._keeper])

    async def handle(self, action: str, key: str = "", task: bytes | None = None) -> Any:
        """Answer the server, by way of the scheduler."""
        if action == "ready":
            return self._pool.ready
        solve = self._solves.setdefault(key, _Solve())
        solve.asked = time.monotonic()
        if action == "stop":
            solve.stop.set()
            return None
        if action == "abort":
            return self._abort(key)
        if task is not None:
            solve.task = pickle.loads(task)
            solve.given.set()
        with suppress(TimeoutError):
            await asyncio.wait_for(solve.news.wait(), _LONG_POLL)
        solve.news.clear()
        reports, solve.reports = solve.reports, []
        if solve.failure or any(report.event.kind == "done" for report in reports):
            self._solves.pop(key, None)
        return pickle.dumps((solve.begun, reports, solve.failure))

    async def hold(self, key: str) -> None:
        solve = self._solves.setdefault(key, _Solve())
        solve.holder = asyncio.create_task(self._run(solve))
        await asyncio.wait([solve.holder])

    async def _run(self, solve: _Solve) -> None:
        await solve.given.wait()
        while solve.task is None or (worker := self._pool.take()) is None:
            self._freed.clear()
            await self._freed.wait()
        solve.begun = True
        try:
            await worker.run(solve.task, solve.post, solve.stop)
        except WorkerLost as error:
            solve.failure = str(error)
            solve.news.set()

    def _abort(self, key: str) -> None:
        if (solve := self._solves.pop(key, None)) and solve.holder:
            solve.holder.cancel()

    async def _keep(self) -> None:
        try:
            async with self._pool.open(self._freed.set):
                self.started.set_result("")
                while True:
                    await asyncio.sleep(1)
                    for key, solve in list(self._solves.items()):
                        if time.monotonic() > solve.asked + _LEASE:
                            _log.info("solve abandoned by its server", key=key)
                            self._abort(key)
        except StartError as error:
            self.started.set_result(str(error))


async def join(memory: int, dask_worker: Any) -> str:
    """Give a Dask worker its warm pool, unless it has one. Returns why that failed, or ""."""
    if OPERATION not in dask_worker.extensions:
        dask_worker.extensions[OPERATION] = Host(dask_worker.state.nthreads, memory)
        dask_worker.handlers[OPERATION] = dask_worker.extensions[OPERATION].handle
    if failure := str(await asyncio.shield(dask_worker.extensions[OPERATION].started)):
        dask_worker.extensions.pop(OPERATION, None)
    return failure


def holder() -> Callable[[str], Awaitable[None]]:
    """The Dask task. A nested function travels by value, so the scheduler needs no cutcore to read it."""

    async def hold(key: str) -> None:
        from distributed import get_worker

        await get_worker().extensions[OPERATION].hold(key)

    return hold
