"""What only a Dask cluster can do to a server."""

import math

import pytest
import trustme

import cutcore
from tests.held import held_order

from .dask_cluster import Cluster, need_dask
from .harness import Server, busiest, ended, health, job_when, until
from .orders import ROLLS, check_events, read, searching


@pytest.fixture(autouse=True)
def _dask():
    need_dask()


async def status_is(server, status):
    async def reached():
        return await health(server.address) == status

    await until(reached)


async def test_jobs_outlast_a_worker_and_the_scheduler(tmp_path):
    order = held_order()
    with Cluster(tmp_path) as cluster, Server(tmp_path, "--dask", cluster.address) as server:
        await until(lambda: len(server.events("worker ready")) == 2)
        async with server.client() as client:
            job_id = await client.submit(order, time_limit=600)
            async with client.watch(job_id) as events:
                seen = await read(events, searching)
                solver = await busiest(cluster.solvers())
                solver.parent().kill()
                await until(lambda: ended(solver))
                job = await job_when(client, job_id, lambda job: job.failures == 1)
                seen += await read(events, lambda event: event.seconds > job.seconds + 0.3)

                cluster.kill()
                await status_is(server, "NOT_SERVING")
                small = await job_when(client, await client.submit(ROLLS), lambda job: job.plan)
                job = await job_when(client, job_id, lambda job: job.state == "queued")
                assert (small.state, job.failures) == ("queued", 1)

                cluster.start()
                await status_is(server, "SERVING")
                assert (await client.get(small.id, wait=math.inf)).result.value == 453
                seen += await read(events, lambda event: event.seconds > job.seconds + 0.3)
                await client.stop(job_id)
                assert check_events(order, seen + await read(events)).stop == "stopped"


async def test_tls_another_version_and_a_server_that_vanishes(tmp_path):
    authority = trustme.CA()
    ca, both = tmp_path / "ca.pem", tmp_path / "both.pem"
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(both)
    with Cluster(tmp_path, 0, ["--tls-ca-file", ca, "--tls-cert", both, "--tls-key", both]) as cluster:
        cluster.add_worker("--preload", "import cutcore; cutcore.__version__ = '0.0.1'")
        flags = [
            "--dask",
            cluster.address,
            "--dask-tls-ca",
            ca,
            "--dask-tls-cert",
            both,
            "--dask-tls-key",
            both,
        ]
        with Server(tmp_path, *flags) as server:
            (refusal,) = await until(lambda: server.events("worker refused"))
            assert "0.0.1" in refusal["cause"] and cutcore.__version__ in refusal["cause"]
            assert await health(server.address) == "NOT_SERVING"

            cluster.add_worker()
            async with server.client() as client:
                job_id = await client.submit(held_order(), time_limit=600)
                await job_when(client, job_id, searching)
            (solver,) = cluster.solvers()
            server.kill()
            await until(lambda: ended(solver))
