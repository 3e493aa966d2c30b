"""The server's flag for the threads of a job."""

import pytest
from click.testing import CliRunner
from cutcore_server import _cli

from benchmarks import generated

from .harness import Server, until


async def test_a_job_gets_the_servers_threads(tmp_path):
    """With one thread, a solve adds at most three to those of an idle worker."""
    order = generated.panels_and_rack(100, 40, 0)
    with Server(tmp_path, "--threads", 8) as server:
        (worker,) = server.workers()
        before = worker.num_threads()
        async with server.client() as client:
            job = await client.submit(order, time_limit=600)
            await until(lambda: worker.num_threads() >= before + 5)
            await client.stop(job)


@pytest.mark.parametrize(
    ("threads", "workers", "expected"), [(1, None, 6), (4, None, 1), (2, None, 3), (9, None, 1), (2, 5, 5)]
)
def test_the_workers_share_the_cores(threads, workers, expected, monkeypatch):
    monkeypatch.setattr(_cli, "usable_cores", lambda: 6)
    flags = dict.fromkeys(("dask", "dask_tls_ca", "dask_tls_cert", "dask_tls_key"))
    assert _cli._workers(flags | {"threads": threads, "workers": workers, "worker_memory": 1})._count == expected


@pytest.mark.parametrize("threads", ["0", "1.5"])
def test_a_bad_value_is_refused(threads):
    outcome = CliRunner().invoke(_cli.main, ["--threads", threads])
    assert outcome.exit_code == 2 and "--threads" in outcome.stderr
