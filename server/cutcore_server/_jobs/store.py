"""Jobs on disk, in SQLite. One thread does all the work, and a write is synced before it returns."""

import asyncio
import re
import sqlite3
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, asynccontextmanager, closing
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from .._errors import StartError, StorageFailed
from .formats import prepare
from .job import Job, State

_T = TypeVar("_T")

_COLUMNS = [field.name for field in fields(Job) if field.name not in ("packed_plan", "out_of_date")]
_FIXED = ("id", "line", "request_id", "fingerprint", "name", "goal", "time_limit", "gap_limit", "seed", "created")
_CHANGING = [name for name in _COLUMNS if name not in _FIXED]
_OUT_OF_DATE = "SELECT 1 FROM ledgers WHERE ledgers.line = jobs.line AND newest = jobs.id AND out_of_date"
_SELECT = f"SELECT number, EXISTS ({_OUT_OF_DATE}), {', '.join(_COLUMNS)} FROM jobs"
_PRINTED_ID = re.compile(r"(?:job )?([0-9a-f]{6,32})")
"""A job's id as its pages print it, or the beginning of that. A shorter one would match other jobs by chance."""


class Filter(NamedTuple):
    """Which jobs to list. Empty fields let all pass."""

    state: State | None = None
    request_id: str = ""
    search: str = ""
    """A part of the name or the request id, or the beginning of the job's id, in any letter case."""


class Inputs(NamedTuple):
    """What a job was given: its order in JSON, and the encoded plan to start from."""

    order: str
    start: bytes | None


class Store:
    """Every method raises `StorageFailed` if the disk does, and then has changed nothing."""

    def __init__(self, database: sqlite3.Connection, thread: ThreadPoolExecutor) -> None:
        self._db, self._thread = database, thread
        self._last_plan: tuple[str, int, bytes | None] = "", 0, None  # a large one is asked for part by part

    async def add(self, job: Job, inputs: Inputs) -> None:
        await self._run(lambda: self._insert(job, inputs))

    async def add_successor(
        self, job: Job, inputs: Inputs, predecessor: Job, write_ledger: Callable[[sqlite3.Connection], None]
    ) -> None:
        """Store a new job, the end of the one that it replaces, and their ledger, in one transaction."""

        def write() -> None:
            self._insert(job, inputs)
            self._update(predecessor)
            write_ledger(self._db)

        await self._run(write)

    async def transact(self, work: Callable[[sqlite3.Connection], _T]) -> _T:
        """Run `work` in a transaction. It is for the tables of `ledger_tables`."""
        return await self._run(lambda: work(self._db))

    async def update(self, job: Job) -> None:
        await self._run(lambda: self._update(job))

    async def delete(self, job_id: str) -> bool:
        return await self._run(lambda: self._db.execute("DELETE FROM jobs WHERE id = ?", (job_id,)).rowcount > 0)

    async def expire(self, before: float) -> int:
        """Remove some jobs whose end and last report lie before a time, so few that other writes do not wait long."""
        idle = "SELECT number FROM jobs WHERE ended < :before AND coalesce(last_report, 0) < :before LIMIT 200"
        query = f"DELETE FROM jobs WHERE number IN ({idle})"
        return await self._run(lambda: self._db.execute(query, {"before": before}).rowcount)

    async def resume(self, leap: int) -> list[Job]:
        """The unfinished jobs, oldest first, with their sequences moved past any that was only in memory."""

        def write() -> list[Job]:
            self._db.execute("UPDATE jobs SET sequence = sequence + ? WHERE ended IS NULL", (leap,))
            return list(self._whole("ended IS NULL ORDER BY number"))

        return await self._run(write)

    async def get(self, job_id: str) -> Job | None:
        return await self._run(lambda: next(self._whole("id = ?", job_id), None))

    async def by_request(self, request_id: str) -> Job | None:
        return await self._run(lambda: next(self._whole("request_id = ?", request_id), None))

    async def inputs(self, job_id: str) -> Inputs | None:
        rows = await self._rows("SELECT order_json, start FROM inputs WHERE id = ?", job_id)
        return Inputs(*rows[0]) if rows else None

    async def page(self, before: int, size: int, only: Filter) -> list[tuple[int, Job]]:
        """Jobs without plans, by falling number. Every unfinished job is stored as queued."""
        search = only.search.casefold()
        printed_id = _PRINTED_ID.fullmatch(search.strip())
        values = {**only._asdict(), "search": search, "id": printed_id and printed_id[1], "before": before}
        conditions = {
            "before": "number < :before",
            "state": "state = :state",
            "request_id": "request_id = :request_id",
            "search": "(instr(folded(name) || char(10) || folded(request_id), :search) OR instr(id, :id) = 1)",
        }
        given = " AND ".join(condition for name, condition in conditions.items() if values[name] not in (None, ""))
        query = f"{_SELECT} WHERE {given} ORDER BY number DESC LIMIT :size"
        rows = await self._run(lambda: self._db.execute(query, {**values, "size": size}).fetchall())
        return [(row[0], _job(row)) for row in rows]

    async def counts(self) -> dict[str, int]:
        return dict(await self._rows("SELECT state, count(*) FROM jobs GROUP BY state"))

    def _whole(self, condition: str, *values: object) -> Iterator[Job]:
        for job in map(_job, self._db.execute(f"{_SELECT} WHERE {condition}", values).fetchall()):
            if self._last_plan[:2] != (job.id, job.plan_sequence):
                row = self._db.execute("SELECT packed_plan FROM plans WHERE id = ?", (job.id,)).fetchone()
                self._last_plan = job.id, job.plan_sequence, row[0] if row else None
            yield replace(job, packed_plan=self._last_plan[2])

    def _insert(self, job: Job, inputs: Inputs) -> None:
        marks = ", ".join("?" * len(_COLUMNS))
        self._db.execute(f"INSERT INTO jobs ({', '.join(_COLUMNS)}) VALUES ({marks})", _row(job, _COLUMNS))
        self._db.execute("INSERT INTO inputs VALUES (?, ?, ?)", (job.id, inputs.order, inputs.start))

    def _update(self, job: Job) -> None:
        stored = self._db.execute("SELECT plan_sequence FROM jobs WHERE id = ?", (job.id,)).fetchone()
        if stored is None:
            return
        if stored[0] != job.plan_sequence:
            self._db.execute("INSERT OR REPLACE INTO plans VALUES (?, ?)", (job.id, job.packed_plan))
        settings = ", ".join(f"{name} = ?" for name in _CHANGING)
        self._db.execute(f"UPDATE jobs SET {settings} WHERE id = ?", _row(job, [*_CHANGING, "id"]))

    async def _rows(self, query: str, *values: object) -> list[Any]:
        return await self._run(lambda: self._db.execute(query, values).fetchall())

    async def _run(self, work: Callable[[], _T]) -> _T:
        def transaction() -> _T:
            try:
                with self._db:
                    return work()
            except sqlite3.Error as error:
                raise StorageFailed(f"the job store failed ({error}); is the server's disk full?") from None

        return await asyncio.get_running_loop().run_in_executor(self._thread, transaction)


def _row(job: Job, names: Iterable[str]) -> list[Any]:
    return [getattr(job, name) for name in names]


def _job(row: Sequence[Any]) -> Job:
    return Job(out_of_date=bool(row[1]), **dict(zip(_COLUMNS, row[2:], strict=True)))


@asynccontextmanager
async def open_store(folder: Path) -> AsyncIterator[Store]:
    """The store in `folder`, for this process alone. Raises `StartError`."""
    with ExitStack() as stack:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            _lock(stack.enter_context(closing(sqlite3.connect(folder / "lock", timeout=0))), folder)
            database = sqlite3.connect(folder / "jobs.sqlite3", check_same_thread=False)
            prepare(stack.enter_context(closing(database)), folder)
        except (OSError, sqlite3.Error) as error:
            raise StartError(f"cannot use the data folder {folder}: {error}") from None
        yield Store(database, stack.enter_context(ThreadPoolExecutor(1, "store")))


def _lock(lock: sqlite3.Connection, folder: Path) -> None:
    """The lock is on a file of its own, so that backups can read the store. It ends with the process."""
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorname == "SQLITE_BUSY":
            raise StartError(f"another server is using the data folder {folder}") from None
        raise
