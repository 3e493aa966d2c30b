"""One solve cannot hurt another."""

import math
import subprocess

import pytest
from cutcore_client import ServiceError

import cutcore
from tests.held import held_order

from .harness import Server, ended, job_when, until
from .orders import ROLLS, SETUPS, check_events, read, searching


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    flags = ["--max-queue", 1, "--max-watchers", 2, "--hang-timeout", 3, "--max-time-limit", 600]
    with Server(tmp_path_factory.mktemp("limits"), *flags) as server:
        yield server


async def test_a_queued_job_gets_a_plan_and_a_full_queue_says_when_to_retry(client):
    await job_when(client, await client.submit(held_order(), time_limit=600), searching)
    job_id = await client.submit(SETUPS, request_id="queued")
    for attempt in (client.submit(ROLLS), client.solve(ROLLS)):
        with pytest.raises(ServiceError) as caught:
            await attempt
        error = caught.value
        assert (error.code.name, error.reason, error.retry_after) == ("RESOURCE_EXHAUSTED", "QUEUE_FULL", 1)
    assert await client.submit(SETUPS, request_id="queued") == job_id

    async with client.watch(job_id) as events:
        seen = await read(events, lambda event: event.plan)
        assert (seen[-1].objective, seen[-1].phase) == ("cost", "queued")
        await client.stop(job_id)
        result = check_events(SETUPS, seen + await read(events))
    assert (result.status, result.stop) == ("feasible", "stopped")


async def test_watchers_are_limited_and_deleting_ends_them(client):
    job_id = await client.submit(held_order(), time_limit=600)
    async with client.watch(job_id) as first, client.watch(job_id) as second:
        await anext(first), await anext(second)
        with pytest.raises(ServiceError, match="limit of 2 watchers"):
            await client.get(job_id, wait=1)
        await client.delete(job_id)
        assert (await read(first))[-1].result.stop == "stopped"
    with pytest.raises(ServiceError, match="no job"):
        await client.get(job_id)


async def test_a_worker_that_hangs_is_replaced(client, server):
    job_id = await client.submit(held_order(), time_limit=600)
    before = await job_when(client, job_id, searching)
    (worker,) = server.workers()
    worker.suspend()
    await until(lambda: ended(worker))
    after = await job_when(client, job_id, lambda job: job.failures and job.state == "running")
    assert after.value <= before.value and after.bound >= before.bound
    assert "silent" in server.events("job lost its worker")[-1]["cause"]


def test_a_memory_cap_too_low_to_start_is_said(tmp_path):
    command = Server(tmp_path, "--worker-memory", 10).command()
    outcome = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert outcome.returncode == 2 and "memory cap of 10 MiB" in outcome.stderr


async def test_a_job_that_passes_the_memory_cap_fails_alone(server, tmp_path):
    cap = server.events("worker ready")[0]["memory"] + 30
    items = [{"id": f"{n:✂>1000}", "length": 1000 + n / 2, "quantity": 9} for n in range(5000)]
    greedy = cutcore.LinearOrder(stocks=[{"length": 10_000}], items=items)
    with Server(tmp_path, "--worker-memory", cap, "--retries", 0) as capped:
        async with capped.client() as client:
            job = await client.get(await client.submit(greedy), wait=math.inf)
            assert job.state == "failed" and f"memory cap of {cap} MiB" in job.result.message
            assert (await client.solve(ROLLS)).value == 453
