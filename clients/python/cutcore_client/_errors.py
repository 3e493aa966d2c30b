"""gRPC statuses as exceptions."""

from typing import Any

import grpc
from google.rpc import error_details_pb2, status_pb2

from cutcore import OrderError, PlanError


class ServiceError(Exception):
    """The server refused a call, or could not be reached."""

    def __init__(self, message: str, code: grpc.StatusCode, reason: str = "", retry_after: float | None = None) -> None:
        super().__init__(message, code, reason, retry_after)
        self.code = code
        self.reason = reason
        """The server's fixed word for the cause, such as "QUEUE_FULL"; empty if it gave none."""
        self.retry_after = retry_after
        """Seconds after which the server suggests trying again."""

    def __str__(self) -> str:
        return str(self.args[0])


def translate(error: grpc.aio.AioRpcError, address: str) -> OrderError | PlanError | ServiceError:
    info, bad, retry = (
        error_details_pb2.ErrorInfo(),
        error_details_pb2.BadRequest(),
        error_details_pb2.RetryInfo(),
    )
    trailers: Any = error.trailing_metadata()
    for detail in status_pb2.Status.FromString(dict(list(trailers or ())).get("grpc-status-details-bin", b"")).details:
        for known in (info, bad, retry):
            if detail.Is(known.DESCRIPTOR):
                detail.Unpack(known)
    if info.reason in ("BAD_ORDER", "BAD_PLAN") and bad.field_violations:
        kind, violation = OrderError if info.reason == "BAD_ORDER" else PlanError, bad.field_violations[0]
        return kind(violation.description, violation.field)
    message = error.details() or error.code().name
    if error.code() == grpc.StatusCode.UNAVAILABLE and not info.reason:
        message = f"cannot reach the server at {address}; check that it runs, and the TLS settings ({message})"
    delay = retry.retry_delay.ToTimedelta().total_seconds() if retry.HasField("retry_delay") else None
    return ServiceError(message, error.code(), info.reason, delay)


def is_passing(error: Exception) -> bool:
    """Whether the connection broke. A server that stops or a proxy that resets gives any of these codes."""
    return isinstance(error, ServiceError) and (
        error.code in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
        or (error.code in (grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN) and "stream" in str(error).lower())
    )
