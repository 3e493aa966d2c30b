"""The gRPC server: its port, tokens, health checks and reflection."""

import errno
import socket
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from .._errors import BadToken, StartError
from .._jobs import Jobs
from .._security import Security
from .health import Health
from .service import SERVICE, CuttingService, handler_of
from .status import Context, refusals

_SERVICE = SERVICE.full_name
_OPTIONS = [
    ("grpc.so_reuseport", 0),  # or a second server would share the port unnoticed
    ("grpc.keepalive_time_ms", 30_000),  # frees the watches of clients that vanished
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.ping_timeout_ms", 20_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
]


class _Tokens(grpc.aio.ServerInterceptor):
    """Asks for a token on every call but health checks, whose probes often cannot send one."""

    def __init__(self, security: Security) -> None:
        self._security = security

    async def intercept_service(self, continuation: Callable[[Any], Awaitable[Any]], handler_call_details: Any) -> Any:
        header = dict(handler_call_details.invocation_metadata or ()).get("authorization")
        probe = header is None and handler_call_details.method.startswith(f"/{health.SERVICE_NAME}/")
        if probe or self._security.accepts_header(header):
            return await continuation(handler_call_details)
        return grpc.stream_stream_rpc_method_handler(_refuse)


async def _refuse(_: object, context: Context) -> None:
    async with refusals(context):
        raise BadToken("the bearer token is missing or wrong")


@asynccontextmanager
async def serve_grpc(
    jobs: Jobs, host: str, port: int, security: Security
) -> AsyncIterator[tuple[int, Callable[[], None]]]:
    """Yields the bound port, and a function that brings the health status up to date."""
    server = grpc.aio.server(
        interceptors=[_Tokens(security)] if security.needs_token else [],
        options=[*_OPTIONS, ("grpc.max_receive_message_length", jobs.limits.max_message << 20)],
    )
    checks = Health(["", _SERVICE])
    server.add_generic_rpc_handlers([handler_of(CuttingService(jobs))])
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    reflection.enable_server_reflection([_SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], server)
    port = _bind(server, host, port, security)
    await server.start()
    try:
        yield port, lambda: checks.set_serving(jobs.serving)
    finally:
        await server.stop(1)


def _bind(server: grpc.aio.Server, host: str, port: int, security: Security) -> int:
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    try:
        _check_free(host, port)
        if not (security.tls_cert and security.tls_key):
            return server.add_insecure_port(address)
        credentials = grpc.ssl_server_credentials(
            [(security.tls_key.read_bytes(), security.tls_cert.read_bytes())],
            root_certificates=security.tls_client_ca.read_bytes() if security.tls_client_ca else None,
            require_client_auth=security.tls_client_ca is not None,
        )
        return server.add_secure_port(address, credentials)
    except (OSError, RuntimeError) as error:
        raise StartError(f"cannot listen on {address}: {getattr(error, 'strerror', None) or error}") from None


def _check_free(host: str, port: int) -> None:
    """gRPC gives no cause when it cannot bind, and is content with one of a name's several addresses."""
    errors = []
    addresses = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    for family, _, _, _, address in addresses:
        try:
            with socket.socket(family) as probe:
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind(address)
        except OSError as error:
            errors.append(error)
            if error.errno == errno.EADDRINUSE or len(errors) == len(addresses):
                raise
