"""The public HTTP interface, under /api/v1."""

import asyncio
import json
import re
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import Any, TypeVar

from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from cutcore import Order, Plan, Result
from cutcore._inside import MEDIA_TYPES, SEARCHING, Status, pieces_of, render

from .._errors import BadRequest, PlanTooLarge, ShuttingDown
from .._jobs import Job, Jobs, Update
from .upload import read_body, read_upload

_T = TypeVar("_T")
_MOST_PIECES = 200_000
"""JSON spells out every piece, and the server must not stall on that."""
_SHOWN = "id request_id name state phase objective value bound gap seconds time_limit status stop message"
_SHOWN += " sequence predecessor successor"


class Api:
    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self._threads = asyncio.Semaphore(2)  # the rest stay free for the jobs

    def routes(self) -> list[Route]:
        return [
            Route("/api/v1/jobs", self._list),
            Route("/api/v1/jobs", self._submit, methods=["POST"]),
            Route("/api/v1/jobs/{job}", self._get),
            Route("/api/v1/jobs/{job}/stop", self._stop, methods=["POST"]),
            Route("/api/v1/jobs/{job}/events", self._events),
            Route("/api/v1/jobs/{job}/order", self._order),
            Route("/api/v1/jobs/{job}/plan.{format}", self._plan),
        ]

    async def in_thread(self, work: Callable[[], _T]) -> _T:
        async with self._threads:
            return await asyncio.to_thread(work)

    async def with_result(self, job_id: str, work: Callable[[Order, Result], _T]) -> _T:
        """Run `work` in a thread, on a job's order and its result so far."""
        job, order = await self.jobs.get(job_id), await self.jobs.order(job_id)
        return await self.in_thread(lambda: work(order, _result_so_far(job)))

    async def _list(self, request: Request) -> Response:
        size = _whole(request.query_params.get("page_size"), "page_size")
        jobs, token = await self.jobs.page(size=size, token=request.query_params.get("page_token", ""))
        return JSONResponse({"jobs": [_summary(job) for job in jobs], "next_page_token": token})

    async def _submit(self, request: Request) -> Response:
        body = await read_body(request, self.jobs.limits.max_message)
        upload = await self.in_thread(lambda: read_upload(body, request.query_params.multi_items()))
        job = await self.jobs.submit(upload.order, **upload.search)
        return JSONResponse({**_summary(job), "notes": upload.order.notes}, 201)

    async def _get(self, request: Request) -> Response:
        return JSONResponse(_summary(await self.jobs.get(request.path_params["job"])))

    async def _stop(self, request: Request) -> Response:
        return JSONResponse(_summary(await self.jobs.stop(request.path_params["job"])))

    async def _order(self, request: Request) -> Response:
        order = await self.jobs.order(request.path_params["job"])
        return await self.in_thread(lambda: JSONResponse(order.to_dict()))

    async def _plan(self, request: Request) -> Response:
        if (name := request.path_params["format"]) not in MEDIA_TYPES:
            raise BadRequest(f"must be one of {', '.join(MEDIA_TYPES)}", "format")

        def write(order: Order, result: Result) -> bytes:
            if name == "json" and _is_huge(result.plan):
                raise PlanTooLarge(f"JSON is limited to {_MOST_PIECES:,} listed pieces; fetch plan.csv")
            return render(order, result, name)

        return Response(await self.with_result(request.path_params["job"], write), media_type=MEDIA_TYPES[name])

    async def _events(self, request: Request) -> Response:
        job_id, query = request.path_params["job"], request.query_params
        after = _whole(request.headers.get("last-event-id") or query.get("after_sequence"), "after_sequence")
        if query.get("plans", "true") not in ("true", "false"):
            raise BadRequest("must be true or false", "plans")
        job = await self.jobs.get(job_id)
        if job.ended is not None and after == job.sequence:
            return Response(status_code=204)  # which tells an EventSource not to reconnect
        stack = AsyncExitStack()
        updates = await stack.enter_async_context(self.jobs.watch(job_id, after))
        return _EventStream(self._messages(updates, query.get("plans") != "false"), stack)

    async def _messages(self, updates: AsyncIterator[Update], with_plans: bool) -> AsyncIterator[str]:
        yield "retry: 1000\n\n"
        with suppress(ShuttingDown):  # the reader resumes when the server is back
            async for update in updates:
                if with_plans and update.packed_plan is not None:
                    yield await self.in_thread(partial(_message, update, with_plan=True))
                else:
                    yield _message(update, with_plan=False)


class _EventStream(StreamingResponse):
    """Gives up its watch however the response ends."""

    def __init__(self, messages: AsyncIterator[str], watch: AsyncExitStack) -> None:
        super().__init__(messages, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})
        self._watch = watch

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with self._watch:
            await super().__call__(scope, receive, send)


def _message(update: Update, *, with_plan: bool) -> str:
    event = update.event(with_plan=with_plan)
    if _is_huge(event.result.plan if event.result else event.plan):
        event = update.event(with_plan=False)
    return f"id: {event.sequence}\nevent: {event.kind}\ndata: {json.dumps(event.to_dict())}\n\n"


def _is_huge(plan: Plan | None) -> bool:
    patterns = plan.patterns if plan else ()
    return sum(count for pattern in patterns for _, count in pieces_of(pattern)) > _MOST_PIECES


def _result_so_far(job: Job) -> Result:
    plan = job.plan()
    if job.ended is None:
        status: Status = "feasible" if plan else "unknown"
        job = replace(job, status=status, stop="stopped", message=SEARCHING)
    result = job.result(plan)
    assert result is not None
    return result


def _summary(job: Job) -> dict[str, Any]:
    times = {"created": job.created, "ended": job.ended}
    return {
        **{name: getattr(job, name) for name in _SHOWN.split()},
        **{name: at and datetime.fromtimestamp(at, UTC).isoformat() for name, at in times.items()},
    }


def _whole(text: str | None, name: str) -> int:
    if text and not re.fullmatch(r"[0-9]{1,18}", text):
        raise BadRequest("must be a whole number", name)
    return int(text or 0)
