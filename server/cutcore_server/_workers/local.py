"""Workers as processes on this machine: spawned, warmed, and replaced when they end."""

import asyncio
import os
import pickle
import signal
import sys
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

import psutil

from .. import _log
from .._errors import StartError
from . import child
from .interface import Report, Task, WorkerLost

_WARM_UP_TIMEOUT = 600
_MEMORY_PERIOD = 0.1


class _Process:
    def __init__(self, process: asyncio.subprocess.Process, free: Callable[["_Process"], None]) -> None:
        assert process.stdin is not None and process.stdout is not None
        self._process, self._input, self._output, self._free = process, process.stdin, process.stdout, free
        self.pid = process.pid
        self.cause = ""
        """Why the server ended it, if it did."""

    async def run(self, task: Task, report: Callable[[Report], None], stop: asyncio.Event) -> None:
        async def forward_stop() -> None:
            await stop.wait()
            self._input.write(child.frame(child.STOP))

        self._input.write(child.frame(task))
        stopper = asyncio.create_task(forward_stop())
        try:
            while True:
                report(news := await self.receive())
                if news.event.kind == "done":
                    break
        except BaseException:
            self.kill("was given up")
            raise
        finally:
            stopper.cancel()
        self.release()

    def release(self) -> None:
        self._free(self)

    async def receive(self) -> Any:
        try:
            (size,) = child.HEADER.unpack(await self._output.readexactly(child.HEADER.size))
            message = pickle.loads(await self._output.readexactly(size))
        except asyncio.IncompleteReadError:
            await self._process.wait()
            raise WorkerLost(self.ending()) from None
        if isinstance(message, tuple):
            _log.warning("worker failed", pid=self.pid, traceback=message[1])
            self.kill(f"failed with {message[0]}")
            raise WorkerLost(self.ending())
        return message

    def memory(self) -> int:
        """Resident, in MiB."""
        try:
            return int(psutil.Process(self.pid).memory_info().rss >> 20)
        except psutil.Error:
            return 0

    def check_memory(self, megabytes: int) -> None:
        if self.memory() > megabytes:
            self.kill(f"passed its memory cap of {megabytes} MiB")

    async def watch(self, megabytes: int) -> None:
        """Until it ends."""
        while self.alive:
            with suppress(TimeoutError):
                async with asyncio.timeout(_MEMORY_PERIOD):
                    await self._process.wait()
            self.check_memory(megabytes)

    @property
    def alive(self) -> bool:
        return self._process.returncode is None and not self.cause

    def kill(self, cause: str) -> None:
        if self.alive:
            self.cause = cause
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)  # Process.kill would reap it behind the loop's back

    def ending(self) -> str:
        status = self._process.returncode or 0
        how = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
        return f"the worker {self.cause or how}"

    async def close(self) -> None:
        self.kill("was closed")
        self._input.close()
        await self._process.wait()


class LocalWorkers:
    """`count` processes, each held to `memory` MiB. Opening waits until all are warm."""

    def __init__(self, count: int, memory: int) -> None:
        self._count, self._memory = count, memory
        self._warm: set[_Process] = set()
        self._idle: deque[_Process] = deque()
        self._changed: Callable[[], None] = lambda: None

    @property
    def ready(self) -> int:
        return len(self._warm)

    def take(self) -> _Process | None:
        while self._idle:
            if (process := self._idle.popleft()).alive:
                return process
        return None

    @asynccontextmanager
    async def open(self, changed: Callable[[], None]) -> AsyncIterator[None]:
        self._changed = changed
        started = [asyncio.get_running_loop().create_future() for _ in range(self._count)]
        keepers = [asyncio.create_task(self._keep(future)) for future in started]
        try:
            if failure := next(filter(None, await asyncio.gather(*started)), None):
                raise StartError(f"cannot start the workers: {failure}")
            yield
        finally:
            for keeper in keepers:
                keeper.cancel()
            await asyncio.gather(*keepers, return_exceptions=True)

    def _free(self, process: _Process) -> None:
        process.check_memory(self._memory)  # what one job leaves behind must not count against the next
        self._idle.append(process)
        self._changed()

    async def _keep(self, started: asyncio.Future[str]) -> None:
        """Keep one process going. `started` gets why the first could not start, or ""."""
        while True:
            try:
                await self._live(started)
            except (OSError, WorkerLost) as error:
                cause = str(error) or "the worker took too long to warm up"
                if not started.done():
                    return started.set_result(cause)
                _log.warning("worker did not start", cause=cause)
                await asyncio.sleep(1)

    async def _live(self, started: asyncio.Future[str]) -> None:
        process = _Process(await _spawn(), self._free)
        try:
            async with asyncio.timeout(_WARM_UP_TIMEOUT):
                await process.receive()
            process.check_memory(self._memory)
            if not process.alive:
                raise WorkerLost(f"{process.ending()} while warming up")
            _log.info("worker ready", pid=process.pid, memory=process.memory())
            self._warm.add(process)
            self._free(process)
            if not started.done():
                started.set_result("")
            await process.watch(self._memory)
            _log.warning("worker lost", pid=process.pid, cause=process.ending())
        finally:
            self._warm.discard(process)
            await process.close()
            self._changed()


async def _spawn() -> asyncio.subprocess.Process:
    environment = {name: value for name, value in os.environ.items() if name != "CUTCORE_TOKEN"}
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        environment.setdefault(name, "1")
    pipe = asyncio.subprocess.PIPE
    return await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", child.__name__, stdin=pipe, stdout=pipe, env=environment, limit=1 << 20
    )
