"""Servers on loopback, and clients that load them."""

import asyncio
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import psutil
from cutcore_client import Client

from cutcore import Order, Result

from .generated import film

NO_PROXY = [("grpc.enable_http_proxy", 0)]
"""Channel options. Without them, gRPC sends even loopback calls to `http_proxy`."""


class Server(NamedTuple):
    address: str
    process: psutil.Process
    dashboard: str


class Load(NamedTuple):
    seconds: float
    results: dict[str, tuple[Order, Result]]
    """By job id."""


@contextmanager
def running(module: str, *flags: str) -> Iterator["subprocess.Popen[str]"]:
    command = [sys.executable, "-m", module, *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def server(*flags: str) -> Iterator[Server]:
    with (
        tempfile.TemporaryDirectory() as data,
        running("cutcore_server", "--listen", "127.0.0.1:0", "--data", data, *flags) as process,
    ):
        assert process.stdout is not None
        if not (line := process.stdout.readline()):
            sys.exit("the server did not start")
        dashboard = process.stdout.readline().split()[-1] if "--http" in flags else ""
        yield Server(line.split()[-1], psutil.Process(process.pid), dashboard)


def long_order(seed: int) -> Order:
    """One that keeps a worker busy until it is stopped: its bound stays at half of its settings."""
    return film(60, seed, objective="setups")


def cpu_seconds(process: psutil.Process) -> float:
    times = process.cpu_times()
    return times.user + times.system


async def load(address: str, orders: Sequence[Order], clients: int, lanes: int, *, repeat: int = 0) -> Load:
    """Each client keeps `lanes` jobs going, and watches each to its end. Every `repeat`th is sent twice."""
    waiting, results = list(enumerate(orders)), dict[str, tuple[Order, Result]]()

    async def lane(client: Client) -> None:
        while waiting:
            (number, order), request_id = waiting.pop(), uuid.uuid4().hex
            copies = 2 if repeat and number % repeat == 0 else 1
            ids = await asyncio.gather(*(client.submit(order, request_id=request_id) for _ in range(copies)))
            (job_id,) = set(ids)
            async with client.watch(job_id) as events:
                (result,) = [event.result async for event in events if event.result]
            results[job_id] = order, result

    async def connect() -> None:
        async with Client(address) as client:
            await asyncio.gather(*(lane(client) for _ in range(lanes)))

    began = time.perf_counter()
    await asyncio.gather(*(connect() for _ in range(clients)))
    return Load(time.perf_counter() - began, results)
