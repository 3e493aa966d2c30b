"""Run the dashboard on the server's own event loop."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

import uvicorn
from starlette.applications import Starlette

from .._jobs import Jobs
from .._security import Security
from .api import Api
from .errors import HANDLERS
from .guard import Guard
from .history import History
from .metrics import metrics_route
from .page import Page


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # they are the caller's, which drains the jobs first


@asynccontextmanager
async def serve_dashboard(jobs: Jobs, host: str, port: int, security: Security) -> AsyncIterator[int]:
    """Serve for as long as the block lasts, and yield the bound port. Raises `OSError`."""
    history = History()
    api = Api(jobs)
    page = Page(api, history)
    app = Starlette(routes=[*page.routes(), *api.routes(), metrics_route(jobs)], exception_handlers=HANDLERS)
    config = uvicorn.Config(
        Guard(app, security, host, sign_in=page.response),
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        limit_concurrency=jobs.limits.max_watchers + 200,
        timeout_graceful_shutdown=2,
    )
    config.load()
    config.ssl = security.ssl_context()
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    with socket.create_server((host, port), family=family) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        server = _Server(config)
        jobs.listeners.append(history.record)
        serving = asyncio.create_task(server.serve([listener]))
        try:
            yield listener.getsockname()[1]
        finally:
            jobs.listeners.remove(history.record)
            server.should_exit = True
            await serving
