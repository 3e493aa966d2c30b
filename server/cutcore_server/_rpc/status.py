"""Errors as gRPC statuses, with the standard details."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import timedelta
from typing import Any

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from cutcore import OrderError, PlanError

from .. import _errors as errors

Context = grpc.aio.ServicerContext[Any, Any]

_CODES: dict[type[Exception], grpc.StatusCode] = {
    errors.BadToken: grpc.StatusCode.UNAUTHENTICATED,
    errors.JobNotFound: grpc.StatusCode.NOT_FOUND,
    errors.RequestIdReused: grpc.StatusCode.ALREADY_EXISTS,
    errors.ReportIdReused: grpc.StatusCode.ALREADY_EXISTS,
    errors.AlreadyReplanned: grpc.StatusCode.FAILED_PRECONDITION,
    errors.PlanTooLarge: grpc.StatusCode.FAILED_PRECONDITION,
    errors.PlanNotFinal: grpc.StatusCode.FAILED_PRECONDITION,
    errors.UncertainMatch: grpc.StatusCode.FAILED_PRECONDITION,
    errors.QueueFull: grpc.StatusCode.RESOURCE_EXHAUSTED,
    errors.TooManyWatchers: grpc.StatusCode.RESOURCE_EXHAUSTED,
    errors.StorageFailed: grpc.StatusCode.RESOURCE_EXHAUSTED,
    errors.ShuttingDown: grpc.StatusCode.UNAVAILABLE,
}
_MAX_TEXT = 600  # clients drop a status whose metadata passes 8 KiB


@asynccontextmanager
async def refusals(context: Context) -> AsyncIterator[None]:
    """End the call with the status that suits an error raised in the block."""
    try:
        yield
    except (OrderError, PlanError, errors.Refusal) as error:
        status = rpc_status.to_status(_status(error))
        await context.abort(status.code, status.details, status.trailing_metadata)


def _status(error: OrderError | PlanError | errors.Refusal) -> status_pb2.Status:
    code = _CODES.get(type(error), grpc.StatusCode.INVALID_ARGUMENT)
    status = status_pb2.Status(code=code.value[0], message=_short(str(error)))
    if isinstance(error, errors.Refusal):
        reason = error.reason
    else:
        reason = "BAD_ORDER" if isinstance(error, OrderError) else "BAD_PLAN"
    metadata = {"successor_id": successor} if (successor := getattr(error, "successor", None)) else {}
    status.details.add().Pack(error_details_pb2.ErrorInfo(domain="cutcore", reason=reason, metadata=metadata))
    if isinstance(error, OrderError | PlanError | errors.BadRequest):
        problem = error.problem if isinstance(error, errors.BadRequest) else error.reason
        violation = {"field": error.field, "description": _short(problem)}
        status.details.add().Pack(error_details_pb2.BadRequest(field_violations=[violation]))
    elif error.retry_after is not None:
        status.details.add().Pack(error_details_pb2.RetryInfo(retry_delay=timedelta(seconds=error.retry_after)))
    return status


def _short(text: str) -> str:
    return text.encode()[:_MAX_TEXT].decode(errors="ignore")
