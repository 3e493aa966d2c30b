"""What must hold wherever jobs run: on local workers, and on a Dask cluster."""

import math
from contextlib import ExitStack
from dataclasses import replace

import pytest

import cutcore
from tests.held import held_order

from .dask_cluster import Cluster, need_dask
from .harness import Server, busiest, idle, job_when, until
from .orders import (
    INFEASIBLE,
    KITCHEN,
    ROLLS,
    SETUPS,
    SHEETS,
    VALUE,
    check_events,
    read,
    searching,
)


@pytest.fixture(scope="module", params=["local", "dask"])
def server(request, tmp_path_factory):
    """Two workers, whose processes `server.solvers` gives."""
    folder = tmp_path_factory.mktemp(request.param)
    with ExitStack() as stack:
        if request.param == "dask":
            need_dask()
            cluster = stack.enter_context(Cluster(folder))
            server = stack.enter_context(Server(folder, "--retries", 1, "--dask", cluster.address))
            server.solvers = cluster.solvers
        else:
            server = stack.enter_context(Server(folder, "--retries", 1, "--workers", 2))
            server.solvers = server.workers
        yield server


@pytest.mark.parametrize(
    "order",
    [ROLLS, SETUPS, INFEASIBLE, SHEETS, VALUE, KITCHEN],
    ids=["rolls", "setups", "infeasible", "sheets", "value", "kitchen"],
)
async def test_results_are_the_librarys(client, order):
    expected = replace(await cutcore.solve(order, seed=3), seconds=0)
    async with client.watch(await client.submit(order, seed=3)) as events:
        stored = check_events(order, await read(events))
    async with client.stream(order, seed=3) as events:
        streamed = await read(events)
    assert expected.stop == "proved"
    assert replace(stored, seconds=0).to_dict() == expected.to_dict()
    assert replace(check_events(order, streamed), seconds=0).to_dict() == expected.to_dict()
    assert streamed[0].objective == ("cost" if order is SETUPS else order.objective)


async def test_plans_stream_and_a_stop_keeps_the_best(client):
    order = held_order()
    job_id = await client.submit(order, time_limit=600)
    async with client.watch(job_id) as events:
        seen = await read(events, searching)
        seen += await read(events, lambda event: event.kind == "progress")
        stopped = await client.stop(job_id)
        result = check_events(order, seen + await read(events))
    assert (result.status, result.stop, stopped.failures) == ("feasible", "stopped", 0)
    assert stopped.result == result
    assert await client.stop(job_id) == stopped


async def test_the_time_limit_ends_a_job(client):
    job = await client.get(await client.submit(held_order(), time_limit=0.3), wait=math.inf)
    assert (job.state, job.result.status, job.result.stop) == ("done", "feasible", "time_limit")


async def test_a_running_job_is_replanned(client):
    order = held_order()
    job_id = await client.submit(order, time_limit=600)
    async with client.watch(job_id) as events:
        seen = await read(events, searching)
        plan = [event.plan for event in seen if event.plan][-1]
        successor = await client.replan(job_id, cut=plan.patterns[:5], time_limit=0.1)
        result = check_events(order, seen + await read(events))
    assert (result.stop, events.successor_id) == ("stopped", successor)
    assert successor in result.message
    rest = (await client.get(successor, wait=math.inf)).plan
    cutcore.verify(order, [*plan.patterns[:5], *rest.patterns])


async def test_a_dropped_solve_call_ends_its_search(client, server):
    async with client.stream(held_order(), time_limit=600) as events:
        await read(events, searching)
    await until(lambda: idle(server.solvers()))


async def test_a_killed_workers_job_goes_on_a_bounded_number_of_times(client, server):
    order = held_order("setups")
    job_id = await client.submit(order, time_limit=600)
    async with client.watch(job_id) as events:
        seen = await read(events, searching)
        (await busiest(server.solvers())).kill()
        job = await job_when(client, job_id, lambda job: job.failures == 1)
        seen += await read(events, lambda event: event.seconds > job.seconds + 0.5)
        assert seen[-1].kind != "done"
        await until(lambda: len(server.solvers()) == 2)  # the first is replaced
        for solver in server.solvers():
            solver.kill()
        result = check_events(order, seen + await read(events))
    job = await client.get(job_id)
    assert (job.state, job.failures, result.status) == ("failed", 2, "feasible")
    assert "signal 9" in result.message
    assert (await client.solve(ROLLS)).value == 453
