"""Nothing acknowledged is lost: servers that are killed, drained, or out of disk."""

import asyncio
import math
import signal
import subprocess
import sys

import psutil
import pytest
from cutcore_client import ServiceError

from tests.held import held_order

from .harness import Server, ended, health, job_when, until
from .orders import ROLLS, check_events, read, searching


async def test_a_job_and_its_watch_outlast_kill_and_drain(tmp_path):
    order = held_order("setups")
    with Server(tmp_path) as server:
        async with server.client() as client:
            done = await client.get(await client.submit(ROLLS), wait=math.inf)
            job_id = await client.submit(order, time_limit=600)
            async with client.watch(job_id) as events:
                seen = await read(events, lambda event: searching(event) and event.kind == "progress")
                (worker,) = server.workers()
                if sys.platform == "linux":
                    worker.suspend()  # even a worker that hangs must not outlive the server
                server.kill()
                await until(lambda: ended(worker))
                await asyncio.to_thread(server.start)
                resumed = await client.get(job_id)
                seen += await read(events, lambda event: event.seconds > resumed.seconds + 0.3)

                async with client.stream(held_order(), time_limit=600) as queued:
                    await anext(queued)
                    (worker,) = server.workers()
                    assert await asyncio.to_thread(server.stop, signal.SIGTERM) == 0
                    assert (await read(queued))[-1].result.status == "feasible"
                assert ended(worker)
                await asyncio.to_thread(server.start)
                job = await client.get(job_id)
                assert (job.state, job.failures) == ("running", 0)
                await client.stop(job_id)
                assert check_events(order, seen + await read(events)).status == "feasible"
            assert await client.get(done.id) == done


async def test_a_kill_amid_submits_loses_and_doubles_nothing(tmp_path):
    acknowledged = {}
    with Server(tmp_path) as server:
        async with server.client(connect_timeout=120) as client:

            async def line(name):
                for n in range(8):
                    acknowledged[f"{name}-{n}"] = await client.submit(ROLLS, request_id=f"{name}-{n}")
                    if len(acknowledged) == 20:
                        server.kill()
                        await asyncio.to_thread(server.start)

            await asyncio.gather(*map(line, range(8)))
            assert sorted([(job.request_id, job.id) async for job in client.jobs()]) == sorted(acknowledged.items())
            assert {(await client.get(job, wait=math.inf)).value for job in acknowledged.values()} == {453}


async def test_a_drain_lets_a_running_job_finish_and_takes_no_more(tmp_path):
    with Server(tmp_path, "--drain", 600) as server:
        async with server.client(connect_timeout=0) as client:
            job_id = await client.submit(held_order(), time_limit=600)
            async with client.watch(job_id) as events:
                await read(events, searching)
                server.process.terminate()
                await until(lambda: server.events("draining"))
                with pytest.raises(ServiceError) as caught:
                    await client.submit(ROLLS)
                assert (caught.value.reason, await health(server.address)) == ("SHUTTING_DOWN", "NOT_SERVING")
                assert (await client.stop(job_id)).state == "done"
                assert (await read(events))[-1].kind == "done"
        assert server.process.wait(60) == 0


@pytest.mark.skipif(sys.platform != "linux", reason="sets another process's file size limit")
async def test_a_full_disk_is_a_clear_error_and_shows_nothing_unstored(server, client):
    process = psutil.Process(server.process.pid)
    done = await client.get(await client.submit(ROLLS), wait=math.inf)
    job_id = await client.submit(held_order(), time_limit=600)
    await job_when(client, job_id, searching)
    limits = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, limits[1]))
    try:
        for attempt in (
            client.submit(ROLLS, request_id="no room"),
            client.stop(job_id),
            client.replan(job_id),
            client.report(done.id, pattern=1, count=1),
        ):
            with pytest.raises(ServiceError, match="disk full") as caught:
                await attempt
            assert caught.value.reason == "STORAGE_FAILED"
        job = await client.get(job_id)
        assert job.result is None and "disk full" in job.phase
    finally:
        process.rlimit(psutil.RLIMIT_FSIZE, limits)
    job = await client.get(job_id, wait=math.inf)
    assert (job.result.stop, job.successor_id) == ("stopped", None)
    assert await client.progress(done.id) == done.progress
    assert "no room" not in [job.request_id async for job in client.jobs()]


@pytest.mark.parametrize("shared", ["data", "address"])
def test_a_second_server_is_refused(server, tmp_path, shared):
    second = Server(tmp_path)
    setattr(second, shared, getattr(server, shared))
    outcome = subprocess.run(second.command(), capture_output=True, text=True, timeout=120)
    assert (outcome.returncode, outcome.stdout) == (2, "")
    assert {"data": "another server is using", "address": "already in use"}[shared] in outcome.stderr
