"""The queue, and the attempts that workers make at its jobs."""

import asyncio
import math
import time
from collections.abc import Callable, Coroutine
from dataclasses import replace
from typing import Any, TypeVar

from cutcore import Event
from cutcore._inside import first_result

from .. import _log
from .._errors import StorageFailed
from .._limits import Limits
from .._workers.interface import Interrupted, Report, Task, Worker, WorkerLost, Workers
from .best import conclude, merge
from .express import Express
from .live import Live
from .store import Store

_T = TypeVar("_T")
_STOP_GRACE = 5.0
_WATCHDOG = 0.25
_MOST_OVERTAKEN = 3
"""So many replans may pass a waiting job. Without a limit, a line that replans all day could starve it."""


class Runner:
    def __init__(self, store: Store, workers: Workers, express: Workers | None, limits: Limits) -> None:
        self._store, self._workers, self._limits = store, workers, limits
        self._express = Express(express, self._task, self.spawn) if express else None
        self._queue: dict[Live, int] = {}  # with how often each was overtaken
        self._halts: dict[Live, asyncio.Event] = {}  # of the running attempts
        self._stopping: set[Live] = set()
        self._first_plans: dict[Live, asyncio.Task[None]] = {}
        self._first_plan_turns = asyncio.Semaphore(3)
        self._tasks: set[asyncio.Task[Any]] = set()
        self.draining = False
        self.workers_lost = 0

    @property
    def queued(self) -> int:
        return len(self._queue)

    @property
    def running(self) -> int:
        return len(self._halts)

    def add(self, live: Live, *, urgent: bool = False) -> None:
        if urgent:
            due = {other: passed for other, passed in self._queue.items() if passed >= _MOST_OVERTAKEN}
            others = {other: passed + 1 for other, passed in self._queue.items() if other not in due}
            self._queue = {**due, live: 0, **others}
        self._queue.setdefault(live, 0)
        if self._express and not live.seconds and not live.best.failures:
            self._express.add(live)
        self.dispatch()
        if live in self._queue:
            self._first_plan(live)

    def _dequeue(self, live: Live) -> None:
        del self._queue[live]
        if self._express:
            self._express.forget(live)

    def dispatch(self) -> None:
        while self._queue and not self.draining and (worker := self._workers.take()):
            self._dequeue(live := next(iter(self._queue)))
            self._halts[live], live.running = asyncio.Event(), True
            live.note("starting", live.seconds)
            self.spawn(self._attempt(live, worker))
        if self._express and self._workers.ready and not self.draining:
            self._express.dispatch()

    def stop(self, live: Live) -> None:
        """Bring a job to its end, with the best plan so far, and free its worker."""
        if live in self._halts:
            self._stopping.add(live)
            self._halts[live].set()
        elif live in self._queue:
            self._dequeue(live)
            self.spawn(self._conclude(live))

    async def drain(self) -> None:
        """Give running jobs time to finish. Then stored ones are put aside, and Solve calls are stopped."""
        self.draining = True
        await _until(lambda: not self._halts, self._limits.drain)
        for live in [*self._queue, *self._halts]:
            if not live.durable:
                self.stop(live)
        for halt in self._halts.values():
            halt.set()
        if self._express:
            for live in self._queue:
                self._express.forget(live)
        await _until(lambda: not self._tasks, _STOP_GRACE + 1)
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def spawn(self, work: Coroutine[Any, Any, _T]) -> asyncio.Task[_T]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    async def _task(self, live: Live) -> Task:
        inputs, job = live.inputs or await self._store.inputs(live.id), live.best
        if inputs is None:
            raise StorageFailed("the job's order is gone")
        return Task(
            order=inputs.order,
            start=job.packed_plan if live.seconds and job.packed_plan is not None else inputs.start,
            time_limit=max(0, job.time_limit - live.seconds),
            gap=job.gap_limit,
            seed=job.seed,
            threads=self._limits.threads,
        )

    async def _attempt(self, live: Live, worker: Worker) -> None:
        failure = ""
        try:
            await self._supervise(live, worker)
        except Interrupted as error:
            _log.warning("job interrupted", job=live.id, cause=str(error))
            self._first_plan(live)
        except (WorkerLost, StorageFailed) as error:
            failure = str(error)
        except Exception as error:
            _log.exception("attempt failed", error, job=live.id)
            failure = "an internal error; see the server's log"
        stopped = live in self._stopping
        self._stopping.discard(live)
        del self._halts[live]
        if live.over:
            return
        live.running = False
        if failure:
            self.workers_lost += 1
            _log.warning("job lost its worker", job=live.id, cause=failure)
            live.advance(replace(live.best, failures=live.best.failures + 1))
        if stopped or (self.draining and not live.durable):
            await self._conclude(live)
        elif failure and live.best.failures > self._limits.retries:
            await self._conclude(live, f"gave up after attempt {live.best.failures}: {failure}")
        else:
            self.add(live, urgent=True)

    async def _supervise(self, live: Live, worker: Worker) -> None:
        """Run one attempt, and end it by force if it falls silent, overruns, or ignores a stop."""
        halt, spent, patience = self._halts[live], live.seconds, self._limits.hang_timeout
        try:
            if self._express:
                await self._express.release(live)
            task = await self._task(live)
        except StorageFailed:
            worker.release()
            raise
        if live.over:
            return worker.release()
        heard = began = time.monotonic()
        halted = math.inf

        def report(news: Report) -> None:
            nonlocal heard
            heard, result = time.monotonic(), news.event.result
            live.note(news.event.phase, spent + news.event.seconds)
            job = merge(live.best, news)
            put_aside = result and result.stop == "stopped" and halt.is_set() and live not in self._stopping
            live.advance(conclude(job, result) if result and not put_aside else job)

        run = asyncio.create_task(worker.run(task, report, halt))
        try:
            while not (await asyncio.wait([run], timeout=_WATCHDOG))[0]:
                now = time.monotonic()
                halted = min(halted, now) if halt.is_set() else halted
                if now > heard + patience:
                    raise WorkerLost(f"the worker was silent for {patience:g} s")
                if now > began + task.time_limit + patience:
                    raise WorkerLost(f"the worker overran the time limit by {patience:g} s")
                if now > halted + _STOP_GRACE:
                    raise WorkerLost(f"the worker did not stop within {_STOP_GRACE:g} s")
            run.result()
        finally:
            run.cancel()

    async def _conclude(self, live: Live, failure: str = "") -> None:
        if not failure and (first_plan := self._first_plan(live)):
            await first_plan
        live.advance(conclude(live.best, failure=failure))

    def _first_plan(self, live: Live) -> asyncio.Task[None] | None:
        """Make a plan here, by first fit, for a job that has none. Not for one that has cost a worker."""

        async def make() -> None:
            try:
                async with self._first_plan_turns:
                    if not live.over and live.best.packed_plan is None:
                        report = await asyncio.to_thread(_first_report, await self._task(live))
                        live.advance(merge(live.best, report))
            except Exception as error:
                _log.exception("no first plan", error, job=live.id)
            finally:
                del self._first_plans[live]

        if live.best.packed_plan is None and not live.best.failures and live not in self._first_plans:
            self._first_plans[live] = self.spawn(make())
        return self._first_plans.get(live)


def _first_report(task: Task) -> Report:
    order, start = task.read()
    if order.objective == "setups":  # which streams cost first
        order = order.model_copy(update={"objective": "cost"})
    first = first_result(order, start)
    return Report.of(
        Event(
            kind="plan",
            sequence=0,
            seconds=0,
            phase="queued",
            objective=first.objective,
            value=first.value,
            bound=first.bound,
            plan=first.plan,
        )
    )


async def _until(condition: Callable[[], bool], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        await asyncio.sleep(0.02)
