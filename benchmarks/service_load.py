"""The service under a bounded load on loopback: latency, throughput, memory and health."""

import asyncio
import statistics
import sys
import time
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack
from typing import Any

import click
import grpc
from cutcore_client import Client
from grpc_health.v1 import health_pb2, health_pb2_grpc

import cutcore

from .generated import uniform
from .service_rig import NO_PROXY, Server, load, long_order, server
from .tables import duration, markdown

Row = tuple[str, str, str, bool]
_CLIENTS, _LANES, _WATCHERS = 20, 10, 200


def _spread(seconds: list[float]) -> str:
    return f"median {duration(statistics.median(seconds))}, worst {duration(max(seconds))}"


async def _first_plans(target: Server) -> AsyncIterator[Row]:
    delays = []
    async with Client(target.address) as client:
        for seed in range(100):
            order, began = uniform(20, 0.001, 0.7, seed), time.perf_counter()
            async with client.watch(await client.submit(order)) as events:
                seen = [time.perf_counter() async for event in events if event.plan]
            delays.append(seen[0] - began)
    yield (
        "submit to first plan, idle",
        _spread(delays),
        "median under 50 ms",
        statistics.median(delays) < 0.05,
    )


async def _round(client: Client, address: str, seeds: range) -> tuple[float, int]:
    """Jobs a second, and how many were stored exactly once and gave a sound plan."""
    orders = [uniform(20, 0.001, 0.7, seed) for seed in seeds]
    before = {job.id async for job in client.jobs()}
    outcome = await load(address, orders, _CLIENTS, _LANES, repeat=10)
    stored = Counter([job.id async for job in client.jobs() if job.id not in before])
    sound = sum(
        bool(result.plan and cutcore.verify(order, result.plan).cost == result.value)
        for order, result in outcome.results.values()
    )
    return len(orders) / outcome.seconds, sound if stored == Counter(list(outcome.results)) else 0


async def _rounds(target: Server, jobs: int, rounds: int) -> AsyncIterator[Row]:
    outcomes, memory = [], {"server": list[int](), "largest worker": []}
    async with Client(target.address) as client, AsyncExitStack() as watchers:
        for number in range(rounds):
            outcomes.append(await _round(client, target.address, range(number * jobs, (number + 1) * jobs)))
            memory["server"].append(target.process.memory_info().rss >> 20)
            memory["largest worker"].append(max(p.memory_info().rss for p in target.process.children()) >> 20)

        long_job = await client.submit(long_order(0), time_limit=3600)
        watches = [await watchers.enter_async_context(client.watch(long_job)) for _ in range(_WATCHERS)]
        watched, sound = await _round(client, target.address, range(jobs))
        result = (await client.stop(long_job)).result
        ends = [event.result.value for watch in watches async for event in watch if event.result]
        sound *= result is not None and result.stop != "proved" and ends == [result.value] * _WATCHERS

    rates, total = [rate for rate, _ in outcomes], jobs * (rounds + 1)
    sound += sum(count for _, count in outcomes)
    yield "jobs stored once, with a verified plan", f"{sound:,} of {total:,}", "all", sound == total
    yield (
        "jobs a second, by round",
        ", ".join(f"{rate:.0f}" for rate in rates),
        "at least 20",
        min(rates) >= 20,
    )
    yield (
        f"the same, beside a long job with {_WATCHERS} watchers",
        f"{watched:.0f}",
        "at least 20",
        watched >= 20,
    )
    for name, sizes in memory.items():
        flat = sizes[-1] <= 1.05 * max(sizes[:-1])
        yield f"MiB of the {name}, by round", ", ".join(map(str, sizes)), "flat", flat


async def _health(target: Server) -> AsyncIterator[Row]:
    async with Client(target.address) as client, grpc.aio.insecure_channel(target.address, NO_PROXY) as channel:
        workers = len(target.process.children()) - 1  # one more process serves the jobs that wait
        for seed in range(workers):
            await client.submit(long_order(seed), time_limit=60)
        health: Any = health_pb2_grpc.HealthStub(channel)
        delays = []
        for _ in range(300):
            began = time.perf_counter()
            await health.Check(health_pb2.HealthCheckRequest())
            delays.append(time.perf_counter() - began)
            await asyncio.sleep(0.01)
        busy = len([job async for job in client.jobs(state="running")]) == workers
    yield "health check, all workers busy", _spread(delays), "under 50 ms", busy and max(delays) < 0.05


async def _measure(target: Server, jobs: int, rounds: int) -> list[Row]:
    return [
        row for part in (_first_plans(target), _rounds(target, jobs, rounds), _health(target)) async for row in part
    ]


@click.command()
@click.option("--jobs", type=click.IntRange(1, 10_000), default=1000, show_default=True, help="In each round.")
@click.option("--rounds", type=click.IntRange(2, 20), default=3, show_default=True)
def main(jobs: int, rounds: int) -> None:
    """Start a server with its default settings, and load it. Exits with 1 if a target is missed."""
    with server() as target:
        rows = asyncio.run(_measure(target, jobs, rounds))
    table = [(name, found, goal if met else f"{goal}: MISSED") for name, found, goal, met in rows]
    click.echo(markdown(["measure", "found", "target"], table))
    sys.exit(not all(met for *_, met in rows))


if __name__ == "__main__":
    main()
