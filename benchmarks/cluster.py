"""What a Dask cluster costs a job, what a second worker brings, and where the server becomes the limit."""

import asyncio
import json
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import click
import psutil
from cutcore_client import Client

from .generated import uniform
from .service_rig import Server, cpu_seconds, load, long_order, running, server
from .tables import duration, markdown

_LOOPBACK = [
    "--host",
    "127.0.0.1",
    "--protocol",
    "tcp",
    "--no-dashboard",
    "--dashboard-address",
    "127.0.0.1:0",
]


@contextmanager
def on_dask(workers: int, *server_flags: str) -> Iterator[tuple[Server, psutil.Process]]:
    """A server on a cluster, and that cluster's scheduler."""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        contact, address = Path(folder) / "scheduler.json", ""
        flags = [*_LOOPBACK, "--scheduler-file", str(contact)]
        scheduler = stack.enter_context(running("distributed.cli.dask_scheduler", *flags, "--port", "0"))
        while not address and scheduler.poll() is None:
            time.sleep(0.05)
            with suppress(OSError, ValueError):
                address = json.loads(contact.read_text())["address"]
        for _ in range(workers):
            own = ["--nthreads", "1", "--no-nanny", "--local-directory", folder]
            stack.enter_context(running("distributed.cli.dask_worker", *flags, *own))
        yield stack.enter_context(server("--dask", address, *server_flags)), psutil.Process(scheduler.pid)


async def _await_workers(client: Client, count: int) -> None:
    jobs = [await client.submit(long_order(0), time_limit=600) for _ in range(count)]
    async with asyncio.timeout(300):
        while len([job async for job in client.jobs(state="running")]) < count:
            await asyncio.sleep(0.1)
    for job in jobs:
        await client.stop(job)


async def _measure(target: Server, workers: int, scheduler: psutil.Process | None) -> tuple[float, list[str]]:
    async with Client(target.address) as client:
        await _await_workers(client, workers)
    tiny = [uniform(2, 0.3, 0.7, seed) for seed in range(300)]
    overheads = []
    for order in tiny[:5]:
        await load(target.address, [order], 1, 1)
    async with Client(target.address) as client:
        for order in tiny[:100]:
            began = time.perf_counter()
            job = await client.get(await client.submit(order), wait=60)
            overheads.append(time.perf_counter() - began - job.seconds)

    real = await load(target.address, [uniform(200, 0.001, 0.7, 0)] * 30, 2, 4)  # equal jobs leave no tail
    processes = [target.process, *filter(None, [scheduler])]
    before = [cpu_seconds(process) for process in processes]
    flood = await load(target.address, tiny, 4, 5)
    costs = [(cpu_seconds(process) - used) / len(tiny) for process, used in zip(processes, before, strict=True)]
    overhead = statistics.median(overheads)
    rates = [f"{len(outcome.results) / outcome.seconds:.1f}" for outcome in (real, flood)]
    return overhead, [duration(overhead), *rates, *map(duration, costs), ""][:5]


@click.command()
def main() -> None:
    """Measure one and two workers, local and on Dask. Exits with 1 if a job's overhead reaches 50 ms."""
    rows, overheads = [], []
    for back_end in ("local", "Dask"):
        for workers in (1, 2):
            with ExitStack() as stack:
                if back_end == "Dask":
                    target, scheduler = stack.enter_context(on_dask(workers, "--no-express"))
                else:
                    target, scheduler = stack.enter_context(server("--workers", str(workers), "--no-express")), None
                overhead, cells = asyncio.run(_measure(target, workers, scheduler))
            rows.append([f"{workers} {back_end}", *cells])
            overheads.append(overhead)
    header = [
        "workers",
        "overhead",
        "200-size jobs/s",
        "2-size jobs/s",
        "server CPU/job",
        "scheduler CPU/job",
    ]
    click.echo(markdown(header, rows))
    sys.exit(max(overheads) >= 0.05)


if __name__ == "__main__":
    main()
