"""How long a small job waits while every worker is busy, and what one heavy request costs the rest."""

import asyncio
import json
import math
import time
import urllib.error
import urllib.request
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import click
import grpc
from cutcore_client import Client
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_health.v1.health_pb2_grpc import HealthStub

from cutcore.v1.service_pb2 import SubmitJobRequest

from .cluster import on_dask
from .generated import mill
from .service_rig import NO_PROXY, Server, long_order, server
from .tables import duration, markdown

_ROUNDS = 5
_HEAVY_BYTES = 30_000_000


class _Waits(NamedTuple):
    job_id: str
    first_plan: float
    result: float


async def _waits(client: Client, send: Callable[[], Awaitable[str]]) -> _Waits:
    began, first = time.perf_counter(), math.inf
    async with client.watch(job_id := await send()) as events:
        async for event in events:
            if event.value is not None:
                first = min(first, time.perf_counter() - began)
    return _Waits(job_id, first, time.perf_counter() - began)


async def _behind_long_jobs(target: Server, place: str) -> list[list[str]]:
    """One long job runs, and another waits. The small orders have a minimum width."""
    async with Client(target.address) as client:
        await client.solve(mill(10, "cost", 0))
        for seed in range(2):
            await client.submit(long_order(seed), time_limit=600)
        new, replans = [], []
        for seed in range(_ROUNDS):
            order = mill(20, "trim", seed)
            new.append(await _waits(client, partial(client.submit, order)))
            plan = (await client.get(new[-1][0])).plan
            assert plan is not None
            replans.append(await _waits(client, partial(client.replan, new[-1][0], cut=plan.patterns[:1])))
    return [
        [f"{name}, {place}", duration(max(run.first_plan for run in runs)), duration(max(run.result for run in runs))]
        for name, runs in (("a new job", new), ("a replan", replans))
    ]


def _with_empty_entries(part: str, entries: str) -> bytes:
    field: Any = SubmitJobRequest.DESCRIPTOR.fields_by_name[part]
    entry = bytes([field.message_type.fields_by_name[entries].number << 3 | 2, 0])
    length = [_HEAVY_BYTES >> shift & 127 | 128 * (shift < 21) for shift in (0, 7, 14, 21)]
    return bytes([field.number << 3 | 2, *length]) + entry * (_HEAVY_BYTES // 2)


async def _heavy(target: Server, part: str, entries: str) -> list[str]:
    async with (
        grpc.aio.insecure_channel(target.address, NO_PROXY) as one,
        grpc.aio.insecure_channel(target.address, NO_PROXY) as other,
    ):
        request, slowest = _with_empty_entries(part, entries), 0.0
        peak = before = target.process.memory_info().rss
        submit: Any = one.unary_unary("/cutcore.v1.CuttingService/SubmitJob")
        health: Any = HealthStub(other)
        began, call = time.perf_counter(), submit(request)
        while not call.done():
            asked = time.perf_counter()
            await health.Check(HealthCheckRequest())
            slowest, peak = max(slowest, time.perf_counter() - asked), max(peak, target.process.memory_info().rss)
        with suppress(grpc.RpcError):
            await call
        figures = duration(time.perf_counter() - began), duration(slowest), f"{(peak - before) / 1e6:.0f} MB"
    return [f"15 million empty {entries}", *figures]


def _beside_uploads(site: str) -> float:
    """The longest wait for a small job's cut sheet and events, while two lists of the largest size are read."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def fetch(path: str, body: bytes | None = None) -> bytes:
        try:
            with opener.open(f"{site}api/v1/jobs{path}", body) as response:
                return bytes(response.read())
        except urllib.error.HTTPError as refusal:
            return refusal.read()

    job_id, slowest = json.loads(fetch("?stock=6000", b"length,qty\n2350,4\n"))["id"], 0.0
    rows = "".join(f"{'x' * 900}{k},{500 + k},3{',remark' * 100}\n" for k in range(5000))
    with ThreadPoolExecutor() as pool:
        body = f"label,length,qty\n{rows}".encode()
        uploads = [pool.submit(fetch, "?stock=6000&time_limit=0", body) for _ in range(2)]
        while not all(upload.done() for upload in uploads):
            for part in ("plan.html", "events"):
                began = time.perf_counter()
                fetch(f"/{job_id}/{part}")
                slowest = max(slowest, time.perf_counter() - began)
    return slowest


@click.command()
def main() -> None:
    """Each server has one worker."""
    with server("--workers", "1", "--http", "127.0.0.1:0") as target:
        heavy = [asyncio.run(_heavy(target, *names)) for names in (("order", "items"), ("start", "patterns"))]
        beside = _beside_uploads(target.dashboard)
        rows = asyncio.run(_behind_long_jobs(target, "local"))
    with on_dask(1) as (target, _):
        rows += asyncio.run(_behind_long_jobs(target, "Dask"))
    click.echo(markdown([f"worst of {_ROUNDS}", "first plan", "result"], rows))
    click.echo(markdown(["30 MB request", "refused after", "slowest health check", "more memory"], heavy))
    click.echo(f"Beside two large uploads, another job's cut sheet and events wait at most {duration(beside)}.")


if __name__ == "__main__":
    main()
