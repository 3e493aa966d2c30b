"""A short search for the jobs that wait, in a process of its own. So none waits long, and no running job is disturbed.

A trial is the start of the job's own search. If that ends in time, the job is done. Otherwise the job keeps the plans
and its place in the queue, and none of its time limit is spent.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Coroutine
from dataclasses import dataclass, field
from typing import Any

from .. import _log
from .._workers.interface import Report, Task, Worker, Workers
from .best import conclude, merge
from .live import Live

_TRIAL = 2.0
"""Seconds. Longer ends more jobs, and keeps the next one waiting."""
_GLANCE = 0.3
"""After this, a job's first trial gives way to any other job, and a later one to a job that has had none."""
_GRACE = 3.0
"""Seconds for a trial to end once it should, before its process is replaced."""
_POLL = 0.05


@dataclass
class _Trial:
    live: Live
    first: bool
    halt: asyncio.Event = field(default_factory=asyncio.Event)
    over: asyncio.Event = field(default_factory=asyncio.Event)


class Express:
    def __init__(
        self,
        workers: Workers,
        task_of: Callable[[Live], Awaitable[Task]],
        spawn: Callable[[Coroutine[Any, Any, None]], object],
    ) -> None:
        self._workers, self._task_of, self._spawn = workers, task_of, spawn
        self._untried: dict[Live, None] = {}
        self._put_off: dict[Live, None] = {}
        self._trial: _Trial | None = None

    def add(self, live: Live) -> None:
        self._untried[live] = None

    def forget(self, live: Live) -> None:
        self._untried.pop(live, None)
        self._put_off.pop(live, None)
        if self._trial and self._trial.live is live:
            self._trial.halt.set()

    async def release(self, live: Live) -> None:
        """Wait until a job that was forgotten is no longer on trial."""
        if self._trial and self._trial.live is live:
            await self._trial.over.wait()

    def dispatch(self) -> None:
        """The newest job first: older ones are nearer to a worker, and a crowd of long ones holds up no short one."""
        waiting = self._untried or self._put_off
        if waiting and self._trial is None and (worker := self._workers.take()):
            del waiting[newest := max(waiting, key=lambda live: live.best.created)]
            self._trial = _Trial(newest, first=waiting is self._untried)
            self._spawn(self._try(self._trial, worker))

    async def _try(self, trial: _Trial, worker: Worker) -> None:
        try:
            try:
                task = await self._task_of(trial.live)
            except BaseException:
                worker.release()
                raise
            await self._search(trial, worker, task)
        except Exception as error:
            _log.warning("trial failed", job=trial.live.id, cause=str(error) or type(error).__name__)
        finally:
            self._trial = None
            trial.over.set()
        self.dispatch()

    async def _search(self, trial: _Trial, worker: Worker, task: Task) -> None:
        """The search is stopped, not given a shorter limit, so that it runs just as it would on a worker."""
        live, stop = trial.live, asyncio.Event()

        def report(news: Report) -> None:
            result = news.event.result
            if stop.is_set() and news.event.objective != live.best.objective:
                return  # a stop turns a setups order from cost to settings, but the job has not got that far
            job = merge(live.best, news)
            if result is not None and result.stop != "stopped":
                live.note(news.event.phase, news.event.seconds)
                job = conclude(job, result)
            live.advance(job)

        began, run = time.monotonic(), asyncio.create_task(worker.run(task, report, stop))
        try:
            while not (await asyncio.wait([run], timeout=_POLL))[0]:
                spent = time.monotonic() - began
                if spent > _TRIAL + _GRACE:
                    raise TimeoutError("it did not stop")
                if trial.halt.is_set() or spent > _TRIAL:
                    stop.set()
                elif spent > _GLANCE and (self._untried or (trial.first and self._put_off)) and not stop.is_set():
                    self._put_off[live] = None
                    stop.set()
            run.result()
        finally:
            run.cancel()
