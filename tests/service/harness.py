"""A real `cutcore-server` process on loopback, for any test that needs one."""

import asyncio
import inspect
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import grpc
import psutil
from cutcore_client import Client
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_health.v1.health_pb2_grpc import HealthStub

NO_PROXY = [("grpc.enable_http_proxy", 0)]
"""Channel options. Without them, gRPC sends even loopback calls to `http_proxy`."""


class Server:
    """`with Server(folder, "--http", "127.0.0.1:0") as server:` gives `.address` and `.dashboard`.

    It has one worker and no express process unless the flags say otherwise. After `kill`, `start` brings it back on the
    same port and data.
    """

    def __init__(self, folder, *flags, env=None):
        self.data, self.log = Path(folder) / "data", Path(folder) / "server.log"
        self.log.parent.mkdir(parents=True, exist_ok=True)
        self.flags = [str(flag) for flag in flags]
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("CUTCORE_")} | (env or {})
        self.address, self.dashboard, self.process = "127.0.0.1:0", None, None

    def command(self):
        workers = [] if "--dask" in self.flags else ["--workers", "1"]
        basics = ["--listen", self.address, "--data", str(self.data), "--drain", "0", "--no-express", *workers]
        return [sys.executable, "-m", "cutcore_server", *basics, *self.flags]

    def launch(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(self.command(), stdout=subprocess.PIPE, stderr=log, env=self.env, text=True)

    def start(self):
        self.launch()
        try:
            self.address = self._announced("listening on ")
            if "--http" in self.flags:
                self.dashboard = self._announced("dashboard on ")
        except BaseException:
            self.kill()
            raise
        return self

    def _announced(self, prefix):
        line = self.process.stdout.readline()
        assert line.startswith(prefix), f"the server printed {line!r}, and logged:\n{self.log.read_text()}"
        return line.removeprefix(prefix).strip()

    def kill(self):
        self.stop(signal.SIGKILL)

    def stop(self, number=signal.SIGTERM):
        """Returns the exit status."""
        self.process.send_signal(number)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()
            self.process.stdout.close()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    def client(self, **settings):
        return Client(self.address, **settings)

    def workers(self):
        return psutil.Process(self.process.pid).children()

    def events(self, name):
        """The log's entries of one kind."""
        entries = map(json.loads, self.log.read_text().split("\n")[:-1])
        return [entry for entry in entries if entry["event"] == name]


async def until(condition, seconds=90):
    """Wait until `condition`, which may be async, gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while True:
        outcome = condition()
        if outcome := await outcome if inspect.isawaitable(outcome) else outcome:
            return outcome
        assert time.monotonic() < deadline, "waited in vain"
        await asyncio.sleep(0.03)


async def health(address):
    """The name of the status that the health check gives."""
    async with grpc.aio.insecure_channel(address, NO_PROXY) as channel:
        response = await HealthStub(channel).Check(HealthCheckRequest(), timeout=60, wait_for_ready=True)
    return response.ServingStatus.Name(response.status)


def ended(process):
    """Whether a `psutil.Process` is gone, though perhaps not yet reaped."""
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


async def _loads(processes):
    for process in processes:
        process.cpu_percent()
    await asyncio.sleep(0.3)
    return {process: process.cpu_percent() for process in processes}


async def busiest(processes):
    """Of some warm worker processes, the one that is solving."""

    async def only_one():
        busy = [process for process, load in (await _loads(processes)).items() if load > 0]
        return len(busy) == 1 and busy[0]

    return await until(only_one)


async def idle(processes):
    return not any((await _loads(processes)).values())


async def job_when(client, job_id, condition):
    async def met():
        return condition(job := await client.get(job_id)) and job

    return await until(met)
