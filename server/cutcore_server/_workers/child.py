"""A worker process. Reads tasks and stop requests on stdin, and writes reports on stdout."""

import asyncio
import ctypes
import os
import pickle
import signal
import struct
import sys
import threading
import traceback
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import cutcore
from cutcore._inside import begin_warm_up

from .interface import Report, Task

HEADER = struct.Struct("!Q")
READY = "ready"
STOP = "stop"

_PR_SET_PDEATHSIG = 1
_EAGER_EVENTS = 10
_PAUSE = 0.025


def frame(message: object) -> bytes:
    body = pickle.dumps(message)
    return HEADER.pack(len(body)) + body


def _send(pipe: BinaryIO, message: object) -> None:
    try:
        pipe.write(frame(message))
        pipe.flush()
    except BrokenPipeError:
        os._exit(0)


def _listen(loop: asyncio.AbstractEventLoop, tasks: asyncio.Queue[tuple[Task, asyncio.Event]]) -> None:
    """Pass on what the server sends. The pipe closes when the server ends, however it ends."""
    stop = asyncio.Event()
    try:
        while header := sys.stdin.buffer.read(HEADER.size):
            message = pickle.loads(sys.stdin.buffer.read(HEADER.unpack(header)[0]))
            if message == STOP:
                loop.call_soon_threadsafe(stop.set)
            else:
                stop = asyncio.Event()
                loop.call_soon_threadsafe(tasks.put_nowait, (message, stop))
    finally:
        os._exit(0)


async def _solve(task: Task, stop: asyncio.Event, pipe: BinaryIO) -> None:
    order, start = task.read()
    search = cutcore.stream(
        order, time_limit=task.time_limit, gap=task.gap, seed=task.seed, start=start, threads=task.threads
    )
    async with search as run:
        stopper = asyncio.create_task(stop.wait())
        stopper.add_done_callback(lambda _: run.stop())
        objective = plan = None
        async for event in run:
            plan = event.plan or plan
            if event.value is not None and event.objective != objective:
                objective, event = event.objective, replace(event, plan=plan)  # a value never comes alone
            _send(pipe, Report.of(event))
            if event.sequence > _EAGER_EVENTS and event.kind != "done":
                await asyncio.sleep(_PAUSE)  # the stream skips ahead meanwhile, which spares the store
        stopper.cancel()


async def _serve(pipe: BinaryIO) -> None:
    tasks: asyncio.Queue[tuple[Task, asyncio.Event]] = asyncio.Queue()
    threading.Thread(target=_listen, args=(asyncio.get_running_loop(), tasks), daemon=True).start()
    begin_warm_up()  # a job that needs a kernel which is not compiled yet has that one done first
    await cutcore.solve(
        cutcore.parse_order({"kind": "linear", "stocks": [{"length": 10}], "items": [{"length": 3, "quantity": 4}]})
    )  # loads the async back end too
    _send(pipe, READY)
    while True:
        await _solve(*await tasks.get(), pipe)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)  # sent to the whole group; the server decides when workers end
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # works even if this process hangs
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("500")  # short of memory, lose a worker first
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library that prints must not garble the reports
    try:
        asyncio.run(_serve(pipe))
    except Exception as error:
        _send(pipe, (f"{type(error).__name__}: {error}"[:500], traceback.format_exc()))
    os._exit(1)


if __name__ == "__main__":
    main()
