"""cutcore in someone else's process: other solves, other libraries, and what the host has set."""

import asyncio
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import highspy
import openpyxl
import pytest

import cutcore
from cutcore._options import Options
from cutcore._problems.linear.entry import LinearModel
from cutcore._search.cores import CORES, Ticket
from cutcore._search.settings import Settings
from cutcore._solver import Solver
from tests import oracle
from tests.held import held_order

from .test_install import PACKAGE, python


def test_reading_workbooks_in_threads_leaves_the_warnings_alone(tmp_path):
    book = openpyxl.Workbook()
    for row in [("length", "quantity"), *((100 + k, 1) for k in range(300))]:
        book.active.append(row)
    book.save(path := tmp_path / "list.xlsx")
    filters, changed = list(warnings.filters), []
    with ThreadPoolExecutor(4) as pool:
        reads = [pool.submit(cutcore.read_order, path, stocks=6000) for _ in range(12)]
        while not all(read.done() for read in reads):
            changed.append(warnings.filters != filters)
    assert {len(read.result().items) for read in reads} == {300}
    assert not any(changed) and warnings.filters == filters


@pytest.mark.parametrize("host_first", [False, True])
def test_the_hosts_highs_keeps_its_threads_option(host_first):
    def host():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        highs.addConstr(highs.addVariable(0, 4) >= 1)
        return highs.run()

    def both():
        before = host() if host_first else highspy.HighsStatus.kOk
        result = Solver(order, Options(), settings=Settings(dense_simplex=False)).run()
        return before, result.status, host()

    order = cutcore.parse_order(oracle.random_order("graph", 0))
    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(both).result() == (highspy.HighsStatus.kOk, "optimal", highspy.HighsStatus.kOk)


async def test_a_second_cancel_still_leaves_the_result(monkeypatch):
    runs, started, may_end, finish = [], asyncio.Event(), threading.Event(), Solver._finish
    monkeypatch.setattr(Solver, "_finish", lambda solver: may_end.wait() and finish(solver))

    async def follow():
        async with cutcore.stream(held_order()) as run:
            runs.append(run)
            async for _ in run:
                started.set()

    task = asyncio.create_task(follow())
    await started.wait()
    for _ in range(3):
        task.cancel()
        await asyncio.sleep(0.01)
    may_end.set()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert runs[0].result.stop == "stopped"


async def test_no_more_solves_search_at_once_than_there_are_cores(monkeypatch):
    """Each search notes how many are between two of their checkpoints, and waits until all have had a turn."""
    monkeypatch.setattr(CORES, "count", 2)
    searching, seen, most = set(), set(), [0]

    def search(model):
        while len(seen) < 12:
            searching.add(model)
            seen.add(model)
            most[0] = max(most[0], len(searching))
            time.sleep(0.002)
            searching.discard(model)
            model.incumbent.check()

    monkeypatch.setattr(LinearModel, "search", search)
    order = cutcore.read_order(PACKAGE.parent / "examples/metal-shop.json")
    results = await asyncio.gather(*(cutcore.solve(order) for _ in range(12)))
    assert all(result.plan for result in results)
    assert (len(seen), most[0]) == (12, 2)


@pytest.mark.parametrize("ending", ["stopped", "time_limit"])
async def test_a_solve_that_waits_for_a_core_has_its_first_plan_and_ends(ending, monkeypatch):
    monkeypatch.setattr(CORES, "count", 1)
    CORES.enter_search(hog := Ticket(), lambda: 60)  # like a search in a long call of a kernel, it never gives way
    try:
        async with cutcore.stream(held_order(), time_limit=0.3 if ending == "time_limit" else 1000) as run:
            async for event in run:
                if event.kind == "progress" and ending == "stopped":
                    run.stop()
    finally:
        CORES.leave(hog)
    assert (run.result.status, run.result.stop) == ("feasible", ending)


async def test_taking_turns_does_not_change_a_proof():
    order = cutcore.read_order(PACKAGE.parent / "examples/paper-mill.json")
    alone, *crowd = [await cutcore.solve(order), *await asyncio.gather(*(cutcore.solve(order) for _ in range(4)))]
    assert alone.status == "optimal"
    assert all(result.plan == alone.plan for result in crowd)


SOLVE = """
import cutcore
result = cutcore.solve_sync(cutcore.read_order("examples/metal-shop.json"), time_limit=%s)
print(result.status)
"""


def test_a_host_that_has_switched_numba_off_for_itself_can_solve():
    assert python(SOLVE % 60, PACKAGE.parent, NUMBA_DISABLE_JIT=1) == ["optimal"]


def test_a_process_that_starts_no_more_threads_can_solve():
    refuse = """
import threading
def start(thread):
    raise RuntimeError("can't create new thread at interpreter shutdown")
threading.Thread.start = start
"""
    assert python(refuse + SOLVE % 60, PACKAGE.parent) == ["optimal"]


def test_under_gevent_loading_does_not_use_up_the_time_limit():
    patch = """
from gevent import monkey
monkey.patch_all()
import time
from cutcore._kernels.runtime.loader import Loader
load = Loader._load
def slow_load(*arguments):
    now = time.perf_counter
    time.perf_counter = lambda: now() + 100
    return load(*arguments)
Loader._load = slow_load
"""
    assert python(patch + SOLVE % 60, PACKAGE.parent) == ["optimal"]
