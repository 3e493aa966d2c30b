"""No job waits behind long ones. How soon it is served is measured by `benchmarks/waits.py`."""

import math
from contextlib import ExitStack
from dataclasses import replace

import pytest

import cutcore
from tests.held import held_order

from .dask_cluster import Cluster, need_dask
from .harness import Server, job_when
from .orders import ROLLS, SETUPS, check_events, linear, read, searching

NO_FIRST_FIT = linear(100, [(40, 20), (35, 20), (25, 20)], stocks=[{"length": 100, "min_used": 100}])


@pytest.fixture(scope="module", params=["local", "dask"])
def server(request, tmp_path_factory):
    """One worker, and room for one job in the queue."""
    folder, flags = tmp_path_factory.mktemp(request.param), ["--express", "--max-queue", 1]
    with ExitStack() as stack:
        if request.param == "dask":
            need_dask()
            flags += ["--dask", stack.enter_context(Cluster(folder, workers=1)).address]
        yield stack.enter_context(Server(folder, *flags))


@pytest.fixture
async def long_job(client):
    return await job_when(client, await client.submit(held_order(), time_limit=600), searching)


async def test_short_jobs_end_while_the_only_worker_is_busy(client, long_job):
    for order in (ROLLS, SETUPS, NO_FIRST_FIT):
        async with client.watch(await client.submit(order)) as events:
            result = check_events(order, await read(events))
        assert replace(result, seconds=0) == replace(await cutcore.solve(order), seconds=0)
    after = await client.get(long_job.id)
    assert (after.state, after.failures) == ("running", 0) and after.value <= long_job.value


async def test_a_full_queue_takes_a_replan_and_a_long_job_keeps_its_place(client, long_job):
    done = await client.get(await client.submit(ROLLS), wait=math.inf)
    waiting = await job_when(client, await client.submit(held_order(), time_limit=600), lambda job: job.plan)
    successor = await client.get(await client.replan(done.id, made={"i0": 7}), wait=math.inf)
    assert successor.result.status == "optimal"
    assert (await client.get(waiting.id)).state == "queued"
    await client.stop(long_job.id)
    assert (await job_when(client, waiting.id, lambda job: job.state == "running")).value <= waiting.value
