"""A real Dask scheduler and workers, each a process of its own, with every port on loopback."""

import importlib.util
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def need_dask():
    if not os.environ.get("CI") and not importlib.util.find_spec("distributed"):
        pytest.skip("needs the `cluster` extra")


class Cluster:
    def __init__(self, folder, workers=2, flags=()):
        self.folder, self.count, self.flags = Path(folder), workers, [str(flag) for flag in flags]
        self.folder.mkdir(parents=True, exist_ok=True)
        self.protocol = "tls" if flags else "tcp"
        self.address, self.port, self.scheduler, self.workers = None, 0, None, []

    def start(self):
        """After `kill`, it comes back at the same address."""
        contact = self.folder / "scheduler.json"
        contact.unlink(missing_ok=True)
        self.scheduler = self._spawn("dask_scheduler", "--port", str(self.port), "--scheduler-file", str(contact))
        while not (address := _address_in(contact)):
            assert self.scheduler.poll() is None, (self.folder / "dask.log").read_text()
            time.sleep(0.03)
        self.address, self.port = address, int(address.rpartition(":")[2])
        for _ in range(self.count):
            self.add_worker()
        return self

    def add_worker(self, *flags):
        own = ["--nthreads", "1", "--no-nanny", "--local-directory", str(self.folder), *flags]
        self.workers.append(self._spawn("dask_worker", self.address, *own))
        return self.workers[-1]

    def solvers(self):
        """The processes that solve."""
        alive = [worker for worker in self.workers if worker.poll() is None]
        return [child for worker in alive for child in psutil.Process(worker.pid).children()]

    def kill(self):
        for process in filter(None, [self.scheduler, *self.workers]):
            process.kill()
            process.wait()
        self.workers = []

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.kill()

    def _spawn(self, program, *flags):
        command = [sys.executable, "-m", f"distributed.cli.{program}", "--protocol", self.protocol]
        env = {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(self.folder)}
        with (self.folder / "dask.log").open("a") as log:
            return subprocess.Popen([*command, *_LOOPBACK, *self.flags, *flags], stdout=log, stderr=log, env=env)


def _address_in(contact):
    with suppress(OSError, ValueError):
        return json.loads(contact.read_text())["address"]
