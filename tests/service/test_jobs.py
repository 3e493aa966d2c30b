"""The job manager on a real store, with workers whose reports the test writes."""

import asyncio
import sqlite3
import time
from contextlib import asynccontextmanager, closing, nullcontext
from pathlib import Path

import pytest
from cutcore_server._errors import JobNotFound, StartError
from cutcore_server._jobs import Asked, Filter, Jobs, live
from cutcore_server._jobs.store import open_store
from cutcore_server._ledger import FloorReport
from cutcore_server._limits import Limits
from cutcore_server._workers.interface import Interrupted, Report, WorkerLost

import cutcore

from .harness import until
from .orders import ROLLS, SETUPS, VALUE, read


class Scripted:
    """One worker. It reports what the test puts into `script`, and raises what is an exception."""

    ready = 1

    def __init__(self):
        self.script, self.tasks, self.busy = asyncio.Queue(), [], False

    def open(self, changed):
        self.changed = changed
        return nullcontext()

    def take(self):
        free, self.busy = not self.busy, True
        return self if free else None

    def release(self):
        self.busy = False
        asyncio.get_running_loop().call_soon(self.changed)

    async def run(self, task, report, stop):
        self.tasks.append(task)
        stopper = asyncio.create_task(stop.wait())
        stopper.add_done_callback(lambda _: stop.is_set() and self.script.put_nowait(Interrupted()))
        try:
            while not isinstance(step := await self.script.get(), Exception):
                report(step)
                if step.event.kind == "done":
                    return
                await asyncio.sleep(0.01)
            raise step
        finally:
            stopper.cancel()
            self.release()


def news(objective, value, bound, status=None, seconds=1):
    """Its plan is a name: the manager never reads one."""
    state = {"objective": objective, "value": value, "bound": bound, "seconds": seconds}
    stop = "proved" if status == "optimal" else "time_limit"
    result = status and cutcore.Result(status=status, stop=stop, **state)
    event = cutcore.Event(kind="done" if status else "plan", sequence=1, phase="", result=result, **state)
    return Report(event, f"{objective} {value}".encode(), 9)


@asynccontextmanager
async def manager(folder, *script, **limits):
    worker = Scripted()
    for step in script:
        worker.script.put_nowait(step)
    async with open_store(folder) as store:
        jobs = Jobs(store, worker, None, Limits(drain=0, **limits))
        async with jobs.open(lambda: None):
            await jobs.resume()
            yield jobs, worker


async def updates_of(jobs, job, until=lambda update: False, after=0):
    async with jobs.watch(job.id, after) as updates:
        return await read(updates, until)


@pytest.mark.parametrize(
    ("order", "before", "after", "expected"),
    [
        (ROLLS, [("cost", 12, 10)], [("cost", 14, 8), ("cost", 13, 9, "feasible")], ("feasible", 12, 10)),
        (ROLLS, [("cost", 12, 10)], [("cost", 10, 9, "feasible")], ("optimal", 10, 10)),
        (
            VALUE,
            [("value", 50, 70)],
            [("value", 40, 90), ("value", 55, 80, "feasible")],
            ("feasible", 55, 70),
        ),
        (
            SETUPS,
            [("cost", 12, 12), ("setups", 6, 3)],
            [("cost", 12, 11), ("setups", 8, 1), ("setups", 4, 4, "optimal")],
            ("optimal", 4, 4),
        ),
        # The least cost is not proved, so neither are the setups, though they meet their bound.
        (SETUPS, [("cost", 12, 11), ("setups", 5, 4)], [("setups", 4, 2, "feasible")], ("feasible", 4, 4)),
        # The retry proves a cheaper plan with more setups; its proof says nothing of the plan shown.
        (SETUPS, [("cost", 12, 11), ("setups", 4, 3)], [("setups", 5, 5, "optimal")], ("feasible", 4, 3)),
    ],
)
@pytest.mark.parametrize("restart", [False, True], ids=["retry", "restart"])
async def test_attempts_merge_without_running_back(tmp_path, order, before, after, expected, restart):
    first, second = [news(*step) for step in before], [news(*step) for step in after]
    async with manager(tmp_path, *first) as (jobs, worker):
        job = await jobs.submit(order, None, Asked(time_limit=10))
        seen = await updates_of(jobs, job, lambda update: update.packed_plan == first[-1].plan)
        if not restart:
            for step in [WorkerLost("gone"), *second]:
                worker.script.put_nowait(step)
            seen += await updates_of(jobs, job, after=seen[-1].sequence)
    if restart:
        async with manager(tmp_path, *second) as (jobs, worker):
            seen += await updates_of(jobs, job, after=seen[-1].sequence)
    assert (worker.tasks[-1].start, worker.tasks[-1].time_limit) == (first[-1].plan, 9)
    end = seen[-1].job
    assert (end.status, end.value, end.bound) == expected
    assert end.packed_plan == f"{order.objective} {end.value:g}".encode()
    assert (end.stop == "proved") == (end.status == "optimal")
    for objective in {update.job.objective for update in seen}:
        values = [u.job.value for u in seen if u.job.objective == objective and u.job.value]
        assert values == sorted(values, reverse=objective != "value")
    assert [update.job.objective for update in seen] == sorted(update.job.objective for update in seen)


async def test_heartbeats_never_outrun_the_store(tmp_path, monkeypatch):
    monkeypatch.setattr(live, "_HEARTBEAT", 0.001)
    monkeypatch.setattr(live, "LEAP", 10)
    async with manager(tmp_path) as (jobs, _):
        job = await jobs.submit(ROLLS, None, Asked())
        async with jobs.watch(job.id) as updates:
            with closing(sqlite3.connect(tmp_path / "jobs.sqlite3")) as store:
                for _ in range(50):
                    update = await anext(updates)
                    assert update.sequence < store.execute("SELECT sequence FROM jobs").fetchone()[0] + 10


async def test_a_plan_is_stored_before_it_is_shown(tmp_path):
    script = [news("cost", value, 1) for value in range(30, 20, -1)]
    async with (
        manager(tmp_path, *script) as (jobs, _),
        jobs.watch((await jobs.submit(ROLLS, None, Asked())).id) as updates,
    ):
        with closing(sqlite3.connect(tmp_path / "jobs.sqlite3")) as store:
            while (update := await anext(updates)).job.value != 21:
                if update.kind == "plan":
                    assert store.execute("SELECT packed_plan FROM plans").fetchone()[0] <= update.packed_plan


async def test_a_submit_whose_caller_leaves_is_still_run(tmp_path):
    async with manager(tmp_path, news("cost", 1, 1, "optimal")) as (jobs, _):
        with closing(sqlite3.connect(tmp_path / "jobs.sqlite3")) as other:
            other.execute("BEGIN IMMEDIATE")  # holds up the write
            caller = asyncio.create_task(jobs.submit(ROLLS, None, Asked()))
            await until(jobs._changing.locked)
            caller.cancel()
        await until(lambda: jobs.counters().ended == {"optimal": 1})


async def test_only_ended_jobs_expire(tmp_path):
    async with manager(tmp_path, news("cost", 1, 1, "optimal")) as (jobs, _):
        old = await jobs.get((await jobs.submit(ROLLS, None, Asked())).id, wait=60)
        unfinished = await jobs.submit(ROLLS, None, Asked())
    async with manager(tmp_path, retention=1e-9) as (jobs, _):

        async def expired():
            return (await jobs.count_by_state())["done"] == 0

        await until(expired)
        assert (await jobs.get(unfinished.id)).state == "running"
        with pytest.raises(JobNotFound):
            await jobs.get(old.id)


async def test_a_job_that_is_being_cut_is_kept_and_the_last_of_a_line_takes_its_ledger(tmp_path):
    restore(tmp_path, (Path(__file__).parent / "store-1.sql").read_text())
    async with open_store(tmp_path) as store:
        jobs, before = Jobs(store, Scripted(), None, Limits()), time.time()
        (successor, old), _ = await jobs.page(only=Filter())
        await jobs.report(old.id, FloorReport(pattern=1, count=1))
        assert [await store.expire(before), await store.expire(time.time() + 1)] == [0, 1]

        async def rows():
            counts = [f"(SELECT count(*) > 0 FROM {table})" for table in ("ledgers", "accounts", "reports")]
            return await store.transact(lambda database: database.execute(f"SELECT {', '.join(counts)}").fetchone())

        assert await rows() == (1, 1, 1)
        await jobs.delete(successor.id)
        assert await rows() == (0, 0, 0)


def restore(folder, script):
    with closing(sqlite3.connect(folder / "jobs.sqlite3")) as database:
        database.executescript(script)


async def test_a_store_of_format_1_is_read(tmp_path):
    restore(tmp_path, (Path(__file__).parent / "store-1.sql").read_text())
    async with manager(tmp_path, retention=10**6) as (jobs, worker):
        (successor, old), _ = await jobs.page(only=Filter())
        old = await jobs.get(old.id)
        assert (old.status, old.value, old.successor) == ("optimal", 453, successor.id)
        assert cutcore.verify(await jobs.order(old.id), old.plan()) == old.plan().totals
        assert (await jobs.submit(ROLLS, None, Asked(request_id="PO-4711", time_limit=30))).id == old.id
        order, start = (await until(lambda: worker.tasks))[0].read()
        assert cutcore.verify(order, start).stocks_used == 452


@pytest.mark.parametrize(
    ("script", "complaint"),
    [
        (
            "CREATE TABLE jobs (x); PRAGMA application_id = 1129665603; PRAGMA user_version = 3",
            "has format 3",
        ),
        ("CREATE TABLE invoices (x)", "not a cutcore job store"),
    ],
)
async def test_a_store_that_is_not_understood_is_left_alone(tmp_path, script, complaint):
    restore(tmp_path, script)
    content = (tmp_path / "jobs.sqlite3").read_bytes()
    with pytest.raises(StartError, match=complaint):
        async with open_store(tmp_path):
            pass
    assert (tmp_path / "jobs.sqlite3").read_bytes() == content
