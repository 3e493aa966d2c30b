"""The standard health service, `grpc.health.v1.Health`.

grpcio-health-checking has a servicer too. In the releases that can be installed beside protobuf 6, a watcher that
leaves cuts off the other watchers of its service, so only the package's stubs are used.
"""

import asyncio
from collections.abc import Collection

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthServicer

from .status import Context


class Health(HealthServicer):
    """Gives all of the named services one status, which begins as `NOT_SERVING`."""

    def __init__(self, services: Collection[str]) -> None:
        self._services = services
        self._serving = False
        self._changed = asyncio.Event()

    def set_serving(self, serving: bool) -> None:
        if serving != self._serving:
            self._serving = serving
            self._changed.set()
            self._changed = asyncio.Event()

    async def Check(self, request: HealthCheckRequest, context: Context) -> HealthCheckResponse:
        if request.service not in self._services:
            await context.abort(grpc.StatusCode.NOT_FOUND, "this server has no such service")
        return self._status(request.service)

    async def Watch(self, request: HealthCheckRequest, context: Context) -> None:
        sent = None
        while True:
            changed, status = self._changed, self._status(request.service)
            if status != sent:
                await context.write(sent := status)
            await changed.wait()

    def _status(self, service: str) -> HealthCheckResponse:
        if service not in self._services:
            return HealthCheckResponse(status=HealthCheckResponse.SERVICE_UNKNOWN)
        return HealthCheckResponse(
            status=HealthCheckResponse.SERVING if self._serving else HealthCheckResponse.NOT_SERVING
        )
