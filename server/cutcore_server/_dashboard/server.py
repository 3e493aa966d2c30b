"""Run the dashboard on the server's own event loop."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

import uvicorn
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from .._jobs import Jobs
from .._security import Security
from .api import Api
from .errors import HANDLERS, refusal
from .events import come_back_later
from .guard import Guard
from .history import History
from .metrics import metrics_route
from .page import Page

_OTHER_CONNECTIONS = 200
"""Connections that may be open beside those of the watchers."""


def _turned_away(scope: Scope) -> Response:
    """The answer while too many connections are open. Uvicorn's own, a 503, would end an EventSource for good."""
    if scope["path"].endswith("/events"):
        response = come_back_later("TOO_MANY_CONNECTIONS")
    else:
        response = refusal("TOO_MANY_CONNECTIONS", "the server has too many open connections; try again shortly")
    response.headers["Connection"] = "close"
    return response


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
    guarded = Guard(app, security, host, sign_in=page.response)

    async def limited(scope: Scope, receive: Receive, send: Send) -> None:
        crowded = len(server.server_state.connections) >= jobs.limits.max_watchers + _OTHER_CONNECTIONS
        await (_turned_away(scope) if crowded else guarded)(scope, receive, send)

    config = uvicorn.Config(
        limited,
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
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
