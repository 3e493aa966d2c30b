"""Jobs on disk, in SQLite. One thread does all the work, and a write is synced before it returns."""

import asyncio
import json
import sqlite3
from collections import Counter
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, asynccontextmanager, closing
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from .._errors import StartError, StorageFailed
from .job import Job, State

_T = TypeVar("_T")

VERSION = 1
_APPLICATION = 0x43555443  # "CUTC"
_SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    request_id TEXT UNIQUE,
    fingerprint TEXT NOT NULL,
    name TEXT NOT NULL,
    goal TEXT NOT NULL,
    time_limit REAL NOT NULL,
    gap_limit REAL NOT NULL,
    seed INTEGER NOT NULL,
    created REAL NOT NULL,
    predecessor TEXT,
    successor TEXT,
    state TEXT NOT NULL,
    phase TEXT NOT NULL,
    sequence INTEGER NOT NULL,
    seconds REAL NOT NULL,
    failures INTEGER NOT NULL,
    objective TEXT NOT NULL,
    value REAL,
    bound REAL,
    plan_sequence INTEGER NOT NULL,
    setups INTEGER NOT NULL,
    ended REAL,
    status TEXT,
    stop TEXT,
    message TEXT NOT NULL
);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_end ON jobs (ended);
CREATE TABLE inputs (
    id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    order_json TEXT NOT NULL,
    start BLOB -- a cutcore.v1.PackedPlan
);
CREATE TABLE plans (
    id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    packed_plan BLOB NOT NULL -- a cutcore.v1.PackedPlan
);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {VERSION};
COMMIT;
"""
_ADDITIONS = """
CREATE TABLE IF NOT EXISTS histories (
    id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    counts_json TEXT NOT NULL -- [made, used] by all of a job's predecessors
);
CREATE TABLE IF NOT EXISTS ticks (
    id TEXT REFERENCES jobs (id) ON DELETE CASCADE,
    pattern INTEGER NOT NULL, -- from 1
    count INTEGER NOT NULL,
    PRIMARY KEY (id, pattern)
);
"""
"""Tables that a store may lack, and that a server which does not know them can pass over. So they are no new format."""
_COLUMNS = [field.name for field in fields(Job) if field.name != "packed_plan"]
_FIXED = ("id", "request_id", "fingerprint", "name", "goal", "time_limit", "gap_limit", "seed", "created")
_CHANGING = [name for name in _COLUMNS if name not in _FIXED]
_SELECT = f"SELECT number, {', '.join(_COLUMNS)} FROM jobs"


class History(NamedTuple):
    """Pieces by item id, and stocks by id."""

    made: Counter[str]
    used: Counter[str]


class Filter(NamedTuple):
    """Which jobs to list. Empty fields let all pass."""

    state: State | None = None
    request_id: str = ""
    search: str = ""
    """A part of the name or the request id, in any letter case."""


class Inputs(NamedTuple):
    """What a job was given: its order in JSON, and the encoded plan to start from."""

    order: str
    start: bytes | None
    history: "History | None" = None
    """Of a successor, unless it or a predecessor was made by a server that kept none."""


class Store:
    """Every method raises `StorageFailed` if the disk does, and then has changed nothing."""

    def __init__(self, database: sqlite3.Connection, thread: ThreadPoolExecutor) -> None:
        self._db, self._thread = database, thread
        self._last_plan: tuple[str, int, bytes | None] = "", 0, None  # a large one is asked for part by part

    async def add(self, job: Job, inputs: Inputs, predecessor: Job | None = None) -> None:
        """Store a new job and, in the same transaction, the end of the one that it replaces."""

        def write() -> None:
            marks = ", ".join("?" * len(_COLUMNS))
            self._db.execute(f"INSERT INTO jobs ({', '.join(_COLUMNS)}) VALUES ({marks})", _row(job, _COLUMNS))
            self._db.execute("INSERT INTO inputs VALUES (?, ?, ?)", (job.id, inputs.order, inputs.start))
            if inputs.history is not None:
                self._db.execute("INSERT INTO histories VALUES (?, ?)", (job.id, json.dumps(inputs.history)))
            if predecessor:
                self._update(predecessor)

        await self._run(write)

    async def update(self, job: Job) -> None:
        await self._run(lambda: self._update(job))

    async def delete(self, job_id: str) -> bool:
        return await self._run(lambda: self._db.execute("DELETE FROM jobs WHERE id = ?", (job_id,)).rowcount > 0)

    async def expire(self, before: float) -> int:
        """Remove some of the jobs that ended before a time, so few that other writes do not wait long."""
        query = "DELETE FROM jobs WHERE number IN (SELECT number FROM jobs WHERE ended < ? LIMIT 200)"
        return await self._run(lambda: self._db.execute(query, (before,)).rowcount)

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

    async def history(self, job: Job) -> History | None:
        """What was cut before a job began, if that is known."""
        if job.predecessor is None:
            return History(Counter(), Counter())
        rows = await self._rows("SELECT counts_json FROM histories WHERE id = ?", job.id)
        return History(*map(Counter, json.loads(rows[0][0]))) if rows else None

    async def ticks(self, job_id: str) -> dict[int, int]:
        return dict(
            await self._rows("SELECT pattern, count FROM ticks WHERE id = ? AND count ORDER BY pattern", job_id)
        )

    async def tick(self, job_id: str, pattern: int, count: int) -> None:
        await self._rows("INSERT OR REPLACE INTO ticks VALUES (?, ?, ?)", job_id, pattern, count)

    async def page(self, before: int, size: int, only: Filter) -> list[tuple[int, Job]]:
        """Jobs without plans, by falling number. Every unfinished job is stored as queued."""
        conditions = {
            "number < ?": before,
            "state = ?": only.state,
            "request_id = ?": only.request_id,
            "instr(folded(name) || char(10) || folded(request_id), ?)": only.search.casefold(),
        }
        given = {condition: value for condition, value in conditions.items() if value not in (None, "")}
        query = f"{_SELECT} WHERE {' AND '.join(given)} ORDER BY number DESC LIMIT ?"
        return [(row[0], _job(row)) for row in await self._rows(query, *given.values(), size)]

    async def counts(self) -> dict[str, int]:
        return dict(await self._rows("SELECT state, count(*) FROM jobs GROUP BY state"))

    def _whole(self, condition: str, *values: object) -> Iterator[Job]:
        for job in map(_job, self._db.execute(f"{_SELECT} WHERE {condition}", values).fetchall()):
            if self._last_plan[:2] != (job.id, job.plan_sequence):
                row = self._db.execute("SELECT packed_plan FROM plans WHERE id = ?", (job.id,)).fetchone()
                self._last_plan = job.id, job.plan_sequence, row[0] if row else None
            yield replace(job, packed_plan=self._last_plan[2])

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
    return Job(**dict(zip(_COLUMNS, row[1:], strict=True)))


@asynccontextmanager
async def open_store(folder: Path) -> AsyncIterator[Store]:
    """The store in `folder`, for this process alone. Raises `StartError`."""
    with ExitStack() as stack:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            _lock(stack.enter_context(closing(sqlite3.connect(folder / "lock", timeout=0))), folder)
            database = sqlite3.connect(folder / "jobs.sqlite3", check_same_thread=False)
            _prepare(stack.enter_context(closing(database)), folder)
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


def _prepare(database: sqlite3.Connection, folder: Path) -> None:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    (application,) = database.execute("PRAGMA application_id").fetchone()
    empty = database.execute("SELECT 1 FROM sqlite_master").fetchone() is None
    if not empty and application != _APPLICATION:
        raise StartError(f"{folder / 'jobs.sqlite3'} is not a cutcore job store")
    if version > VERSION:
        raise StartError(f"the store in {folder} has format {version}, and this cutcore reads up to {VERSION}")
    for setting in (
        "journal_mode = WAL",
        "synchronous = FULL",
        "fullfsync = ON",  # on macOS, a plain fsync leaves the data in the drive's cache
        "foreign_keys = ON",
        "journal_size_limit = 16777216",
    ):
        database.execute(f"PRAGMA {setting}")
    if empty:
        database.executescript(_SCHEMA)
    database.executescript(_ADDITIONS)
    database.create_function("folded", 1, lambda text: (text or "").casefold(), deterministic=True)
