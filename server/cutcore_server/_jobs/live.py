"""An unfinished job in memory. News is stored first and shown second."""

import asyncio
from collections.abc import AsyncGenerator, Awaitable, Callable
from contextlib import suppress
from dataclasses import replace

from cutcore._inside import Kind

from .. import _log
from .._errors import ShuttingDown, StorageFailed
from .best import conclude
from .job import Job, Update
from .store import Inputs, Store

LEAP = 1_000_000
"""Heartbeats take sequence numbers without a write, but never this many; a restart skips as many."""

_HEARTBEAT = 0.4
_CHECKPOINT = 5.0
_STORAGE_RETRY = 1.0


class Live:
    """`store` is None for a Solve call. `shown` is called with each state that has been stored."""

    def __init__(self, job: Job, store: Store | None, shown: Callable[["Live", Job], None]) -> None:
        self.id, self.durable = job.id, store is not None
        self.best = job
        """The newest state, perhaps not stored yet. Only `advance` changes it."""
        self.inputs: Inputs | None = None
        """Unless they are large and in the store."""
        self.trouble: StorageFailed | None = None
        """Why `best` is not being stored."""
        self.running = False
        self.out_of_date = job.out_of_date
        self._phase, self._seconds = job.phase, job.seconds
        self._store, self._announce = store, shown
        self._shown, self._sequence = job, job.sequence
        self._earlier: Job | None = None  # the last of a setups order's cost phase
        self._unsaved: list[Job] = []  # at most one for each objective
        self._saver: asyncio.Task[None] | None = None
        self._writing = asyncio.Lock()
        self._changed = asyncio.Event()
        self._closed = False

    @property
    def over(self) -> bool:
        """Whether the result is settled, stored or not."""
        return self.best.ended is not None

    @property
    def seconds(self) -> float:
        return self._seconds

    def snapshot(self) -> Job:
        """What may be shown."""
        if self._shown.ended is not None:
            return replace(self._shown, out_of_date=self.out_of_date and not self._shown.successor)
        return replace(
            self._shown,
            out_of_date=self.out_of_date,
            state="running" if self.running else "queued",
            phase=str(self.trouble or (self._phase if self.running else "queued")),
            seconds=self._seconds,
            sequence=self._sequence,
        )

    def note(self, phase: str, seconds: float) -> None:
        """Take in what needs no write, but store the time now and then: it counts after a restart."""
        self._phase, self._seconds = phase, max(seconds, self._seconds)
        if self._seconds > self.best.seconds + _CHECKPOINT:
            self.advance(replace(self.best))

    def advance(self, job: Job) -> None:
        """Have `job` stored and then shown. States that the disk cannot keep up with are skipped."""
        if job is self.best or self.over:
            return
        self.best = replace(job, seconds=self._seconds)
        if self._unsaved and self._unsaved[-1].objective == job.objective:
            self._unsaved.pop()
        self._unsaved.append(self.best)
        if self._saver is None or self._saver.done():
            self._saver = asyncio.create_task(self._save())

    async def end(self, write: Callable[[Job], Awaitable[object]], successor: str | None = None) -> None:
        """End with the best so far, if `write` succeeds with that state. Otherwise nothing changes."""
        async with self._writing:
            job = self._shown
            if job.ended is None:
                job = self._numbered(self.best if self.over else conclude(replace(self.best, seconds=self._seconds)))
            await write(job := replace(job, successor=successor))
            self.best = job
            self._unsaved.clear()
            self._show(job)

    async def wait(self, seconds: float | None, *, despite_trouble: bool) -> Job:
        """The job once it has ended, or as it is after `seconds`."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while self._shown.ended is None:
                    if self._closed:
                        raise ShuttingDown
                    if self.trouble and not despite_trouble:
                        raise StorageFailed(str(self.trouble))
                    await self._changed.wait()
        return self.snapshot()

    async def updates(self, after: int) -> AsyncGenerator[Update, None]:
        """The newest state past `after`, and so on until `done`. A reader's pace affects nobody else."""
        after = after if after <= self._sequence else 0
        bound, due = self._shown.bound, self._shown.bound is not None  # else the first plan is about to come
        while self._shown.ended is None:
            job = self.snapshot()
            kind: Kind = "bound" if job.bound != bound else "progress"
            if self._earlier and self._earlier.plan_sequence > after:
                update = Update("plan", self._earlier.plan_sequence, self._earlier)
            elif job.plan_sequence > after:
                update = Update("plan", job.sequence, job)
            elif self._closed:
                raise ShuttingDown
            elif job.sequence > after and (due or kind == "bound"):
                update = Update(kind, job.sequence, job)
            elif due and self._beat():
                continue
            else:
                try:
                    async with asyncio.timeout(_HEARTBEAT):
                        await self._changed.wait()
                except TimeoutError:
                    due = True
                continue
            after, bound, due = update.sequence, update.job.bound, False
            yield update
        if self._earlier and self._earlier.plan_sequence > after:
            yield Update("plan", self._earlier.plan_sequence, self._earlier)
        for update in last_updates(self.snapshot(), after):
            yield update

    async def close(self) -> None:
        """Store what can be stored, and send the watchers away."""
        if self._saver and not self.trouble:
            await asyncio.wait([self._saver], timeout=10)
        if self._saver:
            self._saver.cancel()
        self._closed = True
        self._wake()

    def _beat(self) -> bool:
        """Take a sequence number, unless a write has already been given the next."""
        unstored = self._sequence - self._shown.sequence
        if unstored > LEAP // 2:
            self.advance(replace(self.best))
        if self._writing.locked() or unstored >= LEAP - 1:
            return False
        self._sequence += 1
        return True

    def _numbered(self, job: Job) -> Job:
        shown = self._shown
        new_plan = job.value is not None and (
            job.packed_plan is not shown.packed_plan or job.objective != shown.objective
        )
        return replace(
            job,
            plan_sequence=self._sequence + 1 if new_plan else shown.plan_sequence,
            sequence=self._sequence + 1 + (new_plan and job.ended is not None),
        )

    async def _save(self) -> None:
        while self._unsaved:
            async with self._writing:
                if not self._unsaved:
                    return
                draft = self._unsaved[0]
                job = self._numbered(draft)
                try:
                    if self._store:
                        await self._store.update(job)
                except StorageFailed as error:
                    if self.trouble is None:
                        _log.warning("cannot store job", job=self.id, cause=str(error))
                    self.trouble = error
                    self._wake()
                else:
                    if self._unsaved[0] is draft:
                        del self._unsaved[0]
                    self._show(job)
            if self.trouble:
                await asyncio.sleep(_STORAGE_RETRY)

    def _show(self, job: Job) -> None:
        before = self.snapshot()
        if job.objective != before.objective:
            self._earlier = before
        self._shown, self._sequence, self.trouble = job, job.sequence, None
        self._wake()
        if before.ended is None:
            self._announce(self, self.snapshot())

    def _wake(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()


def last_updates(job: Job, after: int) -> list[Update]:
    """What a watcher of a finished job still gets."""
    done = Update("done", job.sequence, job)
    unseen = job.plan_sequence > after or (job.plan_sequence and after > job.sequence)
    return [Update("plan", job.plan_sequence, job), done] if unseen else [done]
