"""How long a report waits for its answer while all workers are busy: on a fresh ledger, and after many reports."""

import asyncio
import json
import math
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import click
from cutcore_client import Client

from .generated import uniform
from .service_rig import Server, long_order, server
from .tables import duration, markdown

_WORKERS = 2
_SAMPLES = 500
_SAWS = 8
"""Callers that fill the ledger at the same time."""
_TARGET = 0.02
"""Seconds, at the median."""
_PAGE = 4096


async def _timed(call: Callable[[int], Awaitable[object]]) -> list[float]:
    delays = []
    for number in range(_SAMPLES):
        began = time.perf_counter()
        await call(number)
        delays.append(time.perf_counter() - began)
    return delays


async def _bare_syncs() -> list[float]:
    """What the disk alone takes, since no report is answered before it is synced."""
    with tempfile.TemporaryFile(buffering=0) as file:

        async def sync(_: int) -> None:
            file.write(bytes(_PAGE))
            os.fsync(file.fileno())

        return await _timed(sync)


async def _while_busy(target: Server, client: Client, job_id: str) -> dict[str, list[float]]:
    """The delays of single reports, which add a bar and take it back in turn."""
    long_jobs = [await client.submit(long_order(seed), time_limit=3600) for seed in range(_WORKERS)]
    for long_job in long_jobs:
        while (await client.get(long_job, wait=0.2)).seconds < 2:
            pass
    with closing(HTTPConnection(urlsplit(target.dashboard).netloc)) as connection:

        async def by_http(number: int) -> None:
            report = {"pattern": 1, "count": (-1) ** number, "report_id": os.urandom(16).hex()}
            connection.request("POST", f"/api/v1/jobs/{job_id}/reports", json.dumps(report))
            assert "cut" in json.load(connection.getresponse())

        by_grpc = await _timed(lambda number: client.report(job_id, pattern=1, count=(-1) ** number))
        delays = {"gRPC": by_grpc, "HTTP": await _timed(by_http), "a bare fsync": await _bare_syncs()}
    for long_job in long_jobs:
        assert (await client.get(long_job)).state == "running"
        await client.delete(long_job)
    return delays


async def _measure(target: Server, sizes: int, reports: int) -> dict[str, list[float]]:
    async with Client(target.address) as client:
        job = await client.get(await client.submit(uniform(sizes, 0.001, 0.7, 0), time_limit=5), wait=math.inf)
        patterns = len(job.plan.patterns) if job.plan else 0
        fresh = await _while_busy(target, client, job.id)

        async def saw(first: int) -> None:
            for number in range(first, reports, _SAWS):
                await client.report(job.id, pattern=number % patterns + 1, count=1)

        await asyncio.gather(*map(saw, range(_SAWS)))
        full = await _while_busy(target, client, job.id)
        assert sum((await client.progress(job.id)).cut) == reports
    stages = {"fresh ledger": fresh, f"after {reports:,} reports": full}
    return {f"{way}, {stage}": delays for stage, ways in stages.items() for way, delays in ways.items()}


@click.command()
@click.option("--sizes", type=click.IntRange(1), default=100, show_default=True, help="Items in the order.")
@click.option("--reports", type=click.IntRange(0), default=100_000, show_default=True)
def main(sizes: int, reports: int) -> None:
    """Fails if the median report takes longer than 20 ms."""
    with server("--workers", str(_WORKERS), "--http", "127.0.0.1:0") as target:
        measured = asyncio.run(_measure(target, sizes, reports))
    rows = [
        [
            name,
            *map(
                duration,
                (statistics.median(delays), statistics.quantiles(delays, n=100, method="inclusive")[-1], max(delays)),
            ),
        ]
        for name, delays in measured.items()
    ]
    print(markdown([f"{_SAMPLES} reports", "median", "99th percentile", "worst"], rows))
    sys.exit(any(statistics.median(delays) > _TARGET for delays in measured.values()))


if __name__ == "__main__":
    main()
