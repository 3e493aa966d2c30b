"""`stream` and `solve` on both event loops."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import anyio
import pytest

import cutcore
from tests import oracle
from tests.held import held_order

from .samples import bars, edited

FOREVER = 3600


@pytest.fixture(params=["asyncio", "trio"])
def run_async(request):
    """Runs an async function, and checks afterwards that it has left no thread of cutcore's behind."""
    before = set(threading.enumerate())
    yield lambda main: anyio.run(main, backend=request.param)
    for thread in set(threading.enumerate()) - before:
        if not thread.name.startswith(("AnyIO", "Trio")):  # the event loop's own pool
            thread.join(5)
            assert not thread.is_alive()


async def first_plan(run):
    async for event in run:
        if event.kind == "plan":
            return event
    raise AssertionError("no plan came")


@pytest.mark.parametrize("family", ["cost", "setups", "sheets"])
def test_events_rise_and_end_in_one_done(run_async, family):
    order = cutcore.parse_order(oracle.random_order(family, 2))

    async def main():
        async with cutcore.stream(order) as run:
            events = [event async for event in run]
            assert [event async for event in run] == []
        return events, run.result

    events, result = run_async(main)
    assert all(a.sequence < b.sequence and a.seconds <= b.seconds for a, b in pairwise(events))
    assert [event.result for event in events] == [None] * (len(events) - 1) + [result]
    assert (events[-1].kind, events[-1].value, events[-1].bound) == ("done", result.value, result.bound)
    assert [event.plan for event in events if event.kind == "plan"][-1] == result.plan
    assert result.plan == cutcore.solve_sync(order).plan


def test_an_infeasible_order_is_a_result(run_async):
    order = cutcore.parse_order(edited(bars(), "stocks.0.available", 1))
    result = run_async(lambda: cutcore.solve(order))
    assert (result.status, result.stop, result.plan, result.value) == ("infeasible", "proved", None, None)
    assert result.to_dict()["message"]


@pytest.mark.parametrize("from_thread", [False, True])
def test_stop_keeps_the_best_plan(run_async, from_thread):
    async def main():
        async with cutcore.stream(held_order("setups"), time_limit=FOREVER) as run:
            first = await first_plan(run)
            if from_thread:
                await anyio.to_thread.run_sync(run.stop)
            else:
                run.stop()
            *_, last = [event async for event in run]
        run.stop()
        return first, last

    first, last = run_async(main)
    assert (last.kind, last.result.status, last.result.stop) == ("done", "feasible", "stopped")
    assert last.result.objective == "setups"
    assert cutcore.verify(held_order("setups"), last.result.plan).cost <= first.plan.totals.cost


@pytest.mark.parametrize("read", [False, True])
def test_leaving_the_block_ends_the_search(run_async, read):
    async def main():
        async with cutcore.stream(held_order("setups"), time_limit=FOREVER) as run:
            if read:
                await first_plan(run)
        await anyio.sleep(0)  # the caller's task is not cancelled
        return run.result

    result = run_async(main)
    assert result.stop == "stopped"
    assert result.plan is not None or not read


def test_cancelling_the_task_ends_the_search(run_async):
    async def main():
        with anyio.CancelScope() as scope:
            async with cutcore.stream(held_order("setups"), time_limit=FOREVER) as run:
                async for _ in run:
                    scope.cancel()
        assert scope.cancelled_caught
        with anyio.move_on_after(0.05) as scope:
            await cutcore.solve(held_order("setups"), time_limit=FOREVER)
        assert scope.cancelled_caught
        return run.result

    assert run_async(main).stop == "stopped"


async def test_cancelling_an_asyncio_task_ends_the_search():
    runs, started = [], asyncio.Event()

    async def follow():
        async with cutcore.stream(held_order("setups"), time_limit=FOREVER) as run:
            runs.append(run)
            async for _ in run:
                started.set()

    task = asyncio.create_task(follow())
    await started.wait()
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert runs[0].result.stop == "stopped"


def test_the_users_exception_comes_back_unwrapped(run_async):
    mine = LookupError("mine")

    async def main():
        async with cutcore.stream(held_order("setups"), time_limit=FOREVER) as run:
            await first_plan(run)
            raise mine

    with pytest.raises(LookupError) as caught:
        run_async(main)
    assert caught.value is mine


def test_a_failure_of_the_search_reaches_the_reader(run_async, monkeypatch):
    def fail(self):
        raise MemoryError("in the search")

    monkeypatch.setattr("cutcore._solver.Solver.run", fail)
    with pytest.raises(MemoryError, match="in the search"):
        run_async(lambda: cutcore.solve(held_order("setups")))


def test_a_slow_reader_skips_ahead_and_does_not_hold_up_the_search(run_async):
    order = held_order()

    async def main():
        async with cutcore.stream(order, time_limit=0.3) as run:
            while run.result is None:
                await anyio.sleep(0.01)
            return [event async for event in run]

    plan, done = run_async(main)
    assert (plan.kind, plan.plan, plan.bound) == ("plan", done.result.plan, done.result.bound)


def test_progress_comes_while_nothing_else_does(run_async):
    async def main():
        async with cutcore.stream(held_order("setups"), time_limit=FOREVER) as run:
            before = await first_plan(run)
            async for event in run:
                if event.kind == "progress":
                    return before, event
                before = event

    before, event = run_async(main)
    assert event.phase
    assert event.plan is None
    assert event.sequence > before.sequence
    assert event.seconds > before.seconds
    assert event.bound <= event.value


def test_solves_run_side_by_side(run_async):
    families = ["cost", "trim", "graph", "setups", "sheets", "value"]
    orders = [cutcore.parse_order(oracle.random_order(family, 2)) for family in families]
    plans = {}

    async def solve(order):
        plans[order] = (await cutcore.solve(order)).plan

    async def main():
        async with cutcore.stream(held_order("setups"), time_limit=FOREVER) as long:
            async with anyio.create_task_group() as tasks:
                for order in orders:
                    tasks.start_soon(solve, order)
            assert long.result is None

    run_async(main)
    assert plans == {order: cutcore.solve_sync(order).plan for order in orders}


def test_one_order_is_solved_in_many_threads():
    order = cutcore.parse_order(oracle.random_order("graph", 0))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(cutcore.solve_sync, [order] * 8))
    assert {(result.status, result.plan) for result in results} == {("optimal", results[0].plan)}
