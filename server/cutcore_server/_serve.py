"""Put the server together, run it until a signal comes, and take it apart."""

import asyncio
import signal
import sys
from contextlib import AsyncExitStack
from pathlib import Path
from typing import NamedTuple

import cutcore

from . import _log
from ._errors import StartError, StorageFailed
from ._jobs import Jobs
from ._jobs.store import open_store
from ._limits import Limits
from ._rpc.server import serve_grpc
from ._security import Security
from ._workers.interface import Workers


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


async def serve(
    listen: Address,
    http: Address | None,
    data: Path,
    workers: Workers,
    express: Workers | None,
    security: Security,
    limits: Limits,
) -> None:
    """Raises `StartError`."""
    sys.setswitchinterval(0.001)  # a thread that reads a large order must not hold up the event loop
    loop, stopping, started = asyncio.get_running_loop(), asyncio.Event(), False
    main = asyncio.current_task()

    def on_signal() -> None:
        if main and not (started or stopping.is_set()):
            main.cancel()
        stopping.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, on_signal)

    try:
        async with AsyncExitStack() as stack:  # left in reverse: jobs drain while the ports still answer
            jobs = Jobs(await stack.enter_async_context(open_store(data)), workers, express, limits)
            await jobs.resume()
            port, update_health = await stack.enter_async_context(serve_grpc(jobs, *listen, security))
            lines = [f"listening on {listen._replace(port=port)}"]
            if http:
                port = await _enter_dashboard(stack, jobs, http, security)
                lines.append(f"dashboard on http{'s' * bool(security.tls_cert)}://{http._replace(port=port)}/")
            _log.info("warming up", version=cutcore.__version__, data=data)
            await stack.enter_async_context(jobs.open(update_health))
            started = True
            print(*lines, sep="\n", flush=True)
            await stopping.wait()
            _log.info("draining")
    except StorageFailed as error:
        raise StartError(str(error)) from None
    except asyncio.CancelledError:
        if not stopping.is_set():
            raise
    _log.info("stopped")


async def _enter_dashboard(stack: AsyncExitStack, jobs: Jobs, address: Address, security: Security) -> int:
    from ._dashboard import serve_dashboard

    try:
        return await stack.enter_async_context(serve_dashboard(jobs, *address, security))
    except OSError as error:
        raise StartError(f"cannot listen on {address}: {error.strerror or error}") from None
