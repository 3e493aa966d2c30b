"""Refusals as HTTP responses."""

import math
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from cutcore import OrderError, PlanError
from cutcore._inside import printable

from .._errors import Refusal

_STATUSES = {
    "BAD_REQUEST": 400,
    "BAD_ORDER": 400,
    "BAD_PLAN": 400,
    "BAD_TOKEN": 401,
    "CROSS_SITE": 403,
    "BAD_HOST": 403,
    "JOB_NOT_FOUND": 404,
    "REQUEST_ID_REUSED": 409,
    "ALREADY_REPLANNED": 409,
    "REPORT_ID_REUSED": 409,
    "PLAN_NOT_FINAL": 409,
    "OUT_OF_DATE": 409,
    "UNCERTAIN_MATCH": 409,
    "ORDER_TOO_LARGE": 413,
    "PLAN_TOO_LARGE": 422,
    "QUEUE_FULL": 429,
    "TOO_MANY_WATCHERS": 429,
}


class OrderTooLarge(Refusal):
    reason = "ORDER_TOO_LARGE"


def refusal(reason: str, message: str, status: int | None = None, **more: str) -> Response:
    return JSONResponse({"reason": reason, "message": printable(message), **more}, status or _STATUSES.get(reason, 503))


async def _respond(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal("BAD_REQUEST", error.detail, error.status_code)
    if not isinstance(error, Refusal):
        return refusal("BAD_PLAN" if isinstance(error, PlanError) else "BAD_ORDER", str(error))
    more = {"successor_id": successor} if (successor := getattr(error, "successor", None)) else {}
    response = refusal(error.reason, str(error), **more)
    if error.retry_after:
        response.headers["Retry-After"] = str(math.ceil(error.retry_after))
    return response


HANDLERS: dict[Any, Any] = dict.fromkeys([Refusal, OrderError, PlanError, HTTPException, ClientDisconnect], _respond)
