"""The job manager."""

import asyncio
import time
from collections import Counter
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Coroutine, Iterator
from contextlib import AsyncExitStack, aclosing, asynccontextmanager, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from cutcore import Order, Plan
from cutcore._inside import brief

from .. import _log
from .._errors import (
    AlreadyReplanned,
    BadRequest,
    JobNotFound,
    PlanNotFinal,
    QueueFull,
    RequestIdReused,
    ShuttingDown,
    StorageFailed,
    TooManyWatchers,
)
from .._ledger import Changes, FloorReport, Ledger, Progress, check_report
from .._limits import Limits
from .._workers.interface import Workers
from .best import conclude
from .job import Job, State, Update
from .ledger_tables import write_ledger
from .lines import Line, Lines, with_progress
from .live import LEAP, Live, last_updates
from .overview import Counters, read_page
from .past import read_past, stored_order, unshown_started
from .replan import Change, fingerprint_of, preview_of, successor_of
from .requests import Asked, is_same_request, new_job
from .runner import Runner
from .store import Filter, Inputs, Store

_T = TypeVar("_T")
_KEPT_IN_MEMORY = 1 << 16


class Jobs:
    """Accepts, runs and reports jobs. Use it from one event loop.

    Methods raise `OrderError`, `PlanError`, or a `Refusal` from `cutcore_server._errors`. A change
    whose caller is cancelled is made either in full or not at all.
    """

    def __init__(self, store: Store, workers: Workers, express: Workers | None, limits: Limits) -> None:
        self.limits = limits
        self.listeners: list[Callable[[Job], None]] = []
        """Called with each new state of a stored job, up to its end. They must be quick, and not raise."""
        self._store, self._workers, self._express = store, workers, express
        self._runner = Runner(store, workers, express, limits)
        self._lines = Lines(store)
        self._live: dict[str, Live] = {}
        self._changing = asyncio.Lock()
        self._watchers = self._accepted = 0
        self._ended: Counter[str] = Counter()

    @asynccontextmanager
    async def open(self, changed: Callable[[], None]) -> AsyncIterator[None]:
        """Start the workers, and drain on leaving. Calls `changed` when `serving` may have changed."""

        def workers_changed() -> None:
            self._runner.dispatch()
            changed()

        async with AsyncExitStack() as stack:
            pools = filter(None, [self._workers, self._express])
            opening = [asyncio.ensure_future(stack.enter_async_context(pool.open(workers_changed))) for pool in pools]
            for outcome in await asyncio.gather(*opening, return_exceptions=True):
                if isinstance(outcome, BaseException):
                    raise outcome
            sweeper = asyncio.create_task(self._sweep())
            try:
                yield
            finally:
                sweeper.cancel()
                self._runner.draining = True
                changed()
                self._lines.wake_all()
                await self._runner.drain()
                await asyncio.gather(*(live.close() for live in self._live.values()))

    async def resume(self) -> None:
        """Queue the stored jobs that have not ended. Call it once, before anything else."""
        for job in await self._store.resume(LEAP):
            _log.info("job resumed", job=job.id)
            self._live[job.id] = Live(job, self._store, self._shown)
            self._runner.add(self._live[job.id])

    @property
    def serving(self) -> bool:
        """Whether there is a warm worker, and new jobs are taken."""
        return self._workers.ready > 0 and not self._runner.draining

    async def submit(self, order: Order, start: Plan | None, asked: Asked) -> Job:
        """Store a job and queue it. A repeated `request_id` gives the job that it made before."""
        job, inputs = await asyncio.to_thread(new_job, order, start, asked, self.limits)

        async def change() -> Job:
            if known := await self._repeated(job.request_id, job.fingerprint):
                return known
            self._check_room()
            await self._store.add(job, inputs)
            return self._start(job, inputs, self._store).snapshot()

        return await self._in_full(change())

    async def preview(self, job_id: str, change: Change, asked: Asked) -> Changes:
        """What `replan` would change. It is refused for the same causes, apart from open questions."""
        old = await self.get(job_id)
        if old.successor:
            raise await self._already_replanned(old)
        line = self._lines.of(old)
        async with line.lock:
            past = await read_past(self._store, line, old, with_predecessors=change.counts_whole_line)
        return await asyncio.to_thread(preview_of, past, change, asked, self.limits)

    async def replan(self, job_id: str, change: Change, asked: Asked) -> Job:
        """End a job and queue its successor, in one transaction. Returns the successor."""
        line = self._lines.of(await self.get(job_id))

        async def prepare() -> Job:
            async with line.lock:  # a report comes before the replan or after it, and is counted either way
                old = await self.get(job_id)
                past = await read_past(self._store, line, old, with_predecessors=change.counts_whole_line)
                fingerprint = await asyncio.to_thread(fingerprint_of, past, change, asked)
                if known := await self._repeated_replan(job_id, asked, fingerprint):
                    return known
                job, inputs, ledger = await asyncio.to_thread(successor_of, past, change, asked, self.limits)
                async with self._changing:
                    return await make(replace(job, fingerprint=fingerprint), inputs, past.ledger, ledger)

        async def make(job: Job, inputs: Inputs, before: Ledger, after: Ledger) -> Job:
            if known := await self._repeated(job.request_id, job.fingerprint):
                return known
            old, live = await self.get(job_id), self._live.get(job_id)
            if self._runner.draining:
                raise ShuttingDown
            write = partial(
                self._store.add_successor, job, inputs, write_ledger=partial(write_ledger, before=before, after=after)
            )
            if live:
                await live.end(write, job.id)
            else:  # under a new sequence, so that a stream which resumes hears of it
                await write(replace(old, successor=job.id, sequence=old.sequence + 1))
            line.advance(after)
            return self._start(job, inputs, self._store).snapshot()

        return await self._to_its_end(prepare())

    async def report(self, job_id: str, report: FloorReport) -> Progress:
        """Enter a report in the ledger of a job's line. Returns the job's progress once that is stored."""
        check_report(report)
        job = self._lines.reported_job(job_id) or await self.get(job_id)
        if job.ended is None:
            raise PlanNotFinal
        line = self._lines.of(job)

        async def enter() -> Progress:
            async with line.lock:
                await line.enter(job, report)
                progress = await line.progress(job)
                if newest := self._live.get(progress["newest_job_id"]):
                    newest.out_of_date = progress["out_of_date"]
                return progress

        return await self._to_its_end(enter())

    async def progress(self, job: Job) -> Progress:
        async with self.line(job) as line:
            return await line.progress(job)

    @asynccontextmanager
    async def line(self, job: Job) -> AsyncIterator[Line]:
        """A job's line, to be read. It stays as it is while the block lasts."""
        line = self._lines.of(job)
        async with line.lock:
            yield line

    async def follow(self, job_id: str, seconds: float) -> Job:
        """A job once it has been replanned, or after so many seconds."""
        line = self._lines.of(await self.get(job_id))
        with self._watching(), suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while True:
                    changed = line.changed
                    if (job := await self.get(job_id)).successor:
                        return job
                    if self._runner.draining:
                        raise ShuttingDown
                    await changed.wait()
        return await self.get(job_id)

    async def get(self, job_id: str, *, wait: float = 0) -> Job:
        """A job with its best plan, once it has ended or after `wait` seconds."""
        found = await self._find(job_id)
        if isinstance(found, Job):
            return found
        if not wait:
            return found.snapshot()
        with self._watching():
            return await found.wait(wait, despite_trouble=True)

    async def order(self, job_id: str) -> Order:
        return await stored_order(self._store, job_id)

    async def unshown_started(self, job: Job) -> tuple[str, ...]:
        return await unshown_started(self._store, job)

    async def page(self, *, size: int = 0, token: str = "", only: Filter) -> tuple[list[Job], str]:
        """Jobs without their plans, newest first, and the token of the next page or ""."""
        return await read_page(self._store, self._live, size, token, only)

    @asynccontextmanager
    async def watch(
        self, job_id: str, after: int = 0, *, until_replanned: bool = False
    ) -> AsyncIterator[AsyncIterator[Update]]:
        """A job's newest state past the sequence `after`, then news and heartbeats, and `done`.

        With `until_replanned`, the floor's progress and heartbeats follow, and `done` again with a successor.
        """
        if after < 0:
            raise BadRequest("must not be negative", "after_sequence")
        found = await self._find(job_id)
        line = self._lines.of(found.best if isinstance(found, Live) else found)

        async def current() -> Job:
            if self._runner.draining:
                raise ShuttingDown
            return await self.get(job_id)

        with self._watching():
            search = found.updates(after) if isinstance(found, Live) else _replay(found, after)
            updates = with_progress(search, line, current if until_replanned else None)
            async with aclosing(search), aclosing(updates):
                yield updates

    @asynccontextmanager
    async def solve(self, order: Order, start: Plan | None, asked: Asked) -> AsyncIterator[AsyncIterator[Update]]:
        """Watch a job that is not stored, and that ends with the block."""
        job, inputs = await asyncio.to_thread(new_job, order, start, asked, self.limits)
        self._check_room()
        with self._watching():
            live = self._start(job, inputs, None)
            try:
                async with aclosing(live.updates(0)) as updates:
                    yield updates
            finally:
                live.advance(conclude(live.best))
                self._runner.stop(live)

    async def stop(self, job_id: str) -> Job:
        """End a job, keeping its best plan. Returns once the result is stored."""
        found = await self._find(job_id)
        if isinstance(found, Job):
            return found
        self._runner.stop(found)
        return await found.wait(None, despite_trouble=False)

    async def delete(self, job_id: str) -> None:
        """Remove a job. If it has not ended, it does so now, and its watchers get their `done`."""

        async def change() -> None:
            if isinstance(found := await self._find(job_id), Live):
                await found.end(lambda _: self._store.delete(job_id))
            else:
                await self._store.delete(job_id)
            line = self._lines.of(found.best if isinstance(found, Live) else found)
            line.last_reported_job = None
            line.wake()
            _log.info("job deleted", job=job_id)

        await self._in_full(change())

    def counters(self) -> Counters:
        return Counters(
            serving=self.serving,
            workers=self._workers.ready,
            running=self._runner.running,
            queued=self._runner.queued,
            watchers=self._watchers,
            accepted=self._accepted,
            ended=dict(self._ended),
            workers_lost=self._runner.workers_lost,
        )

    async def count_by_state(self) -> dict[State, int]:
        """How many stored jobs are in each state."""
        stored = await self._store.counts()
        live = Counter(live.running for live in self._live.values() if live.durable)
        done, failed = stored.get("done", 0), stored.get("failed", 0)
        return {"queued": live[False], "running": live[True], "done": done, "failed": failed}

    async def _repeated_replan(self, job_id: str, asked: Asked, fingerprint: str) -> Job | None:
        """The successor that the same request made before. Raises `AlreadyReplanned` if another request made one."""
        if known := await self._repeated(asked.request_id, fingerprint):
            return known
        if not (old := await self.get(job_id)).successor:
            return None
        with suppress(JobNotFound):
            if is_same_request((known := await self.get(old.successor)).fingerprint, fingerprint):
                return known
        raise await self._already_replanned(old)

    async def _already_replanned(self, job: Job) -> AlreadyReplanned:
        newest = None
        with suppress(JobNotFound):
            while job.successor:
                job = await self.get(job.successor)
                newest = job.id
        return AlreadyReplanned(None if job.successor else newest)

    async def _find(self, job_id: str) -> Live | Job:
        stored = None if job_id in self._live else await self._store.get(job_id)
        live = self._live.get(job_id)
        if found := (live if live and live.durable else stored):
            return found
        raise JobNotFound(job_id)

    async def _in_full(self, change: Coroutine[Any, Any, _T]) -> _T:
        """Make changes one at a time, and finish one even if its caller has gone."""

        async def locked() -> _T:
            async with self._changing:
                return await change

        return await self._to_its_end(locked())

    async def _to_its_end(self, work: Coroutine[Any, Any, _T]) -> _T:
        """Finish `work` even if its caller has gone."""
        task = self._runner.spawn(work)
        task.add_done_callback(lambda _: task.cancelled() or task.exception())
        return await asyncio.shield(task)

    async def _repeated(self, request_id: str | None, fingerprint: str) -> Job | None:
        known = await self._store.by_request(request_id) if request_id else None
        if known and not is_same_request(known.fingerprint, fingerprint):
            raise RequestIdReused(f"request_id {brief(request_id)} made job {known.id}, from another payload")
        return self._live[known.id].snapshot() if known and known.id in self._live else known

    def _check_room(self) -> None:
        if self._runner.draining:
            raise ShuttingDown
        free = max(0, self._workers.ready - self._runner.running)
        if self._runner.queued >= self.limits.max_queue + free:
            raise QueueFull(f"the queue is full, with {self._runner.queued} waiting; try again shortly")

    @contextmanager
    def _watching(self) -> Iterator[None]:
        if self._watchers >= self.limits.max_watchers:
            raise TooManyWatchers(f"the server has its limit of {self._watchers} watchers; try again shortly")
        self._watchers += 1
        try:
            yield
        finally:
            self._watchers -= 1

    def _start(self, job: Job, inputs: Inputs, store: Store | None) -> Live:
        self._live[job.id] = live = Live(job, store, self._shown)
        if store is None or len(inputs.order) + len(inputs.start or b"") < _KEPT_IN_MEMORY:
            live.inputs = inputs
        self._accepted += 1
        _log.info("job accepted", job=job.id, stored=live.durable, predecessor=job.predecessor)
        self._runner.add(live, urgent=job.predecessor is not None)
        return live

    def _shown(self, live: Live, job: Job) -> None:
        if job.ended is not None:
            self._retire(live, job)
        for listener in self.listeners if live.durable else ():
            listener(job)

    def _retire(self, live: Live, job: Job) -> None:
        del self._live[job.id]
        self._runner.stop(live)
        self._ended[str(job.status)] += 1
        _log.info("job ended", job=job.id, state=job.state, status=job.status, stop=job.stop, seconds=job.seconds)

    async def _sweep(self) -> None:
        retention = self.limits.retention * 86400
        while True:
            with suppress(StorageFailed):
                while count := await self._store.expire(time.time() - retention):
                    _log.info("jobs expired", count=count)
            await asyncio.sleep(min(3600, max(1, retention / 10)))


async def _replay(job: Job, after: int) -> AsyncGenerator[Update, None]:
    for update in last_updates(job, after):
        yield update
