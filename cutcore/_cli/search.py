"""Run a search in the foreground, where Ctrl-C ends it and keeps the plan."""

import asyncio
import signal
from contextlib import AbstractAsyncContextManager

from .._events import Result
from .._stream import Run
from .live import LiveLine


async def follow(search: AbstractAsyncContextManager[Run], live: LiveLine) -> Result:
    """Show the events of `search` until it ends, or until SIGINT or SIGTERM stops it."""
    loop, interrupted = asyncio.get_running_loop(), asyncio.Event()

    async def stop_when_interrupted(run: Run) -> None:
        await interrupted.wait()
        run.stop()
        live.say("Stopping, with the best plan so far.")

    previous = {
        number: signal.signal(number, lambda *_: loop.call_soon_threadsafe(interrupted.set))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        async with search as run:
            stopper = asyncio.create_task(stop_when_interrupted(run))
            async for event in run:
                live.update(event)
            stopper.cancel()
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    assert run.result is not None
    return run.result
