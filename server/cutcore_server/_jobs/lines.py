"""Lines of jobs in memory: each with its ledger, the lock that orders its reports and replans, and its watchers."""

import asyncio
import json
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable
from contextlib import suppress
from dataclasses import replace
from sqlite3 import Connection
from weakref import WeakValueDictionary

from cutcore._inside import brief

from .._errors import BadRequest, JobNotFound, ReportIdReused
from .._lanes import in_lane
from .._ledger import FloorReport, Keys, Ledger, Progress, enter_report, pattern_counts
from . import ledger_tables as tables
from .job import Job, Update
from .store import Store

_LINES_KEPT = 32
"""Lines that stay in memory while nobody uses them. Any other is read again for its next report."""
_HEARTBEAT = 5.0
"""Seconds between the signs of life on a watch that waits for a replan."""


class Line:
    """News is stored first and shown second. Hold `lock` around every async method but `news_since`."""

    def __init__(self, line_id: str, store: Store) -> None:
        self.lock = asyncio.Lock()
        self.changed = asyncio.Event()
        """Set, and then replaced, with each report, replan or deletion."""
        self.last_reported_job: Job | None = None
        """Its plan is final, so the next report on it need not read it again."""
        self._id, self._store = line_id, store
        self._ledger: Ledger | None = None
        self._looked_up = False
        self._keys: dict[str, Keys] = {}
        self._cuts: dict[str, dict[int, int]] = {}

    async def ledger(self) -> Ledger:
        if (ledger := await self._known_ledger()) is None:
            if (inputs := await self._store.inputs(self._id)) is None:
                raise JobNotFound(self._id)
            order = inputs.order
            self._ledger = ledger = await in_lane("read", 0, lambda: Ledger.opened(self._id, json.loads(order)))
        return ledger

    async def keys(self, job: Job) -> Keys:
        if job.id not in self._keys:
            if (ledger := await self.ledger()).newest == job.id:
                self._keys[job.id] = ledger.keys()
            else:
                self._keys[job.id] = await self._store.transact(lambda database: tables.read_keys(database, job.id))
        return self._keys[job.id]

    async def cuts(self, job: Job) -> dict[int, int]:
        """How often each pattern of a job has been cut, by its number from 1."""
        if job.id not in self._cuts:
            self._cuts[job.id] = await self._store.transact(lambda database: tables.read_cuts(database, job.id))
        return self._cuts[job.id]

    async def progress(self, job: Job) -> Progress:
        ledger, cuts = await self.ledger(), await self.cuts(job)
        return ledger.progress([cuts.get(place + 1, 0) for place in range(len(pattern_counts(job.packed_plan)))])

    async def stored_report(self, report_id: str) -> tables.StoredReport | None:
        if not report_id:
            return None
        return await self._store.transact(lambda database: tables.read_report(database, self._id, report_id))

    async def enter(self, job: Job, report: FloorReport) -> None:
        """Store a report on a job that has ended, unless it has been stored before.

        A new report takes one turn of the store's thread, since each turn is slow while all cores are busy.
        """
        fields = [report.pattern, report.count or 0, report.spoilt, report.counting, report.undoes]
        payload = json.dumps([job.id, *fields], sort_keys=True)

        def is_repeat(database: Connection) -> bool:
            known = tables.read_report(database, self._id, report.report_id)
            if known and known.payload != payload:
                raise ReportIdReused(f"report_id {brief(report.report_id)} has been used for another report")
            return known is not None

        before, keys, cuts = await self.ledger(), await self.keys(job), await self.cuts(job)
        cut = cuts.get(report.pattern, 0)
        if report.undoes:
            undone = await self.stored_report(report.undoes)
            report = replace(report, count=-min(cut, undone.stocks_added if undone else 0))
        try:
            after, added = enter_report(before, job.id, keys, job.packed_plan, cuts, report), report.stocks_added(cut)
        except BadRequest:
            if await self._store.transact(is_repeat):  # such as of taking back the last bar
                return
            raise

        def write(database: Connection) -> bool:
            if is_repeat(database):
                return False
            tables.note_report_time(database, job.id)
            tables.write_ledger(database, before, after)
            tables.write_report(database, self._id, report.report_id, tables.StoredReport(payload, added))
            if added:
                tables.write_cut(database, job.id, report.pattern, cut + added)
            return True

        if await self._store.transact(write):
            self._cuts[job.id] = {**cuts, report.pattern: cut + added} if added else cuts
            self.last_reported_job = job
            self.advance(after)

    def advance(self, ledger: Ledger) -> None:
        """Show a ledger that has been stored."""
        if self._ledger and self._ledger.newest != ledger.newest:
            self._keys.clear()
            self._cuts.clear()
        self._ledger = ledger
        self.wake()

    def wake(self) -> None:
        self.changed.set()
        self.changed = asyncio.Event()

    async def news_since(self, revision: int, job: Job) -> Progress | None:
        """A job's progress, if the floor has reported and the ledger is past a revision."""
        if job.ended is None and job.predecessor is None:
            return None
        if not self._looked_up:
            async with self.lock:
                await self._known_ledger()
        if self._ledger is None or not self._ledger.reported or self._ledger.revision <= revision:
            return None
        async with self.lock:
            return await self.progress(job)

    async def _known_ledger(self) -> Ledger | None:
        if not self._looked_up:
            self._ledger = await self._store.transact(lambda database: tables.read_ledger(database, self._id))
            self._looked_up = True
        return self._ledger


class Lines:
    """Gives all users of a line the same `Line`."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._in_use: WeakValueDictionary[str, Line] = WeakValueDictionary()
        self._recent: dict[str, Line] = {}

    def of(self, job: Job) -> Line:
        line = self._in_use.get(job.line) or Line(job.line, self._store)
        self._recent.pop(job.line, None)
        self._in_use[job.line] = self._recent[job.line] = line
        if len(self._recent) > _LINES_KEPT:
            del self._recent[next(iter(self._recent))]
        return line

    def reported_job(self, job_id: str) -> Job | None:
        """A job as it was at its last report, if that was the last in a recent line."""
        jobs = (line.last_reported_job for line in self._recent.values())
        return next((job for job in jobs if job and job.id == job_id), None)

    def wake_all(self) -> None:
        for line in self._in_use.values():
            line.wake()


async def with_progress(
    search: AsyncIterator[Update], line: Line, current: Callable[[], Awaitable[Job]] | None
) -> AsyncGenerator[Update, None]:
    """The updates of a job's search, with news of the floor. Given `current`, they go on until the job is replanned."""
    revision = 0

    async def with_news(update: Update) -> Update:
        nonlocal revision
        if progress := await line.news_since(revision, update.job):
            revision = progress["revision"]
        return replace(update, progress=progress) if progress else update

    async for update in search:
        yield await with_news(update)
    job, heartbeat_due = update.job, False
    while current and not job.successor:
        changed, job = line.changed, await current()
        update = await with_news(Update("done" if job.successor else "progress", job.sequence, job))
        if job.successor or update.progress or heartbeat_due:
            yield update
        if not job.successor:
            with suppress(TimeoutError):
                await asyncio.wait_for(changed.wait(), _HEARTBEAT)
            heartbeat_due = not changed.is_set()
