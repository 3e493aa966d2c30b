"""The public HTTP interface, under /api/v1."""

import json
import re
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import Any, TypeVar, cast, get_args

from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from cutcore import Order, Plan, Result
from cutcore._inside import MEDIA_TYPES, SEARCHING, Origin, Status, pieces_of, render

from .._errors import BadRequest, JobNotFound, PlanTooLarge, ShuttingDown, TooManyWatchers
from .._jobs import Filter, Job, Jobs, State, Update
from .._lanes import in_lane
from .openapi import description
from .upload import read_body, read_replan, read_upload

_T = TypeVar("_T")
_MOST_PIECES = 200_000
"""JSON spells out every piece, and the server must not stall on that."""
_INFLATION = 10
"""About what a workbook grows by when it is unpacked."""
_LINGERING = 5.0
"""Seconds between the signs of life on a stream that waits for a replan."""
_SHOWN = "id request_id name state phase objective value bound gap seconds time_limit status stop message"
_SHOWN += " sequence predecessor successor"


class Api:
    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs

    def routes(self) -> list[Route]:
        return [
            Route("/healthz", self._health),
            Route("/api/v1/openapi.json", self._description),
            Route("/api/v1/jobs", self._list),
            Route("/api/v1/jobs", self._submit, methods=["POST"]),
            Route("/api/v1/jobs/{job}", self._get),
            Route("/api/v1/jobs/{job}", self._delete, methods=["DELETE"]),
            Route("/api/v1/jobs/{job}/stop", self._stop, methods=["POST"]),
            Route("/api/v1/jobs/{job}/replan", self._replan, methods=["POST"]),
            Route("/api/v1/jobs/{job}/events", self._events),
            Route("/api/v1/jobs/{job}/order", self._order),
            Route("/api/v1/jobs/{job}/plan.{format}", self._plan),
        ]

    async def read(self, request: Request, work: Callable[[bytes], _T]) -> _T:
        """Run `work` in a thread, on the request's body. A workbook can be large however small its file."""
        body = await read_body(request, self.jobs.limits.max_message)
        return await in_lane("read", len(body) * (_INFLATION if body.startswith(b"PK") else 1), lambda: work(body))

    async def with_result(self, job: Job, work: Callable[[Order, Result, Origin], _T]) -> _T:
        """Run `work` in a thread, on a job's order and its result so far."""
        order, origin = await self.jobs.order(job.id), Origin(job.id, job.successor or "")
        return await in_lane("write", len(job.packed_plan or b""), lambda: work(order, _result_so_far(job), origin))

    async def _health(self, _: Request) -> Response:
        return JSONResponse({"serving": self.jobs.serving}, 200 if self.jobs.serving else 503)

    async def _description(self, _: Request) -> Response:
        return JSONResponse(await in_lane("write", 0, description))

    async def _list(self, request: Request) -> Response:
        query = request.query_params
        if (state := query.get("state") or None) not in (None, *get_args(State)):
            raise BadRequest(f"must be one of {', '.join(get_args(State))}", "state")
        only = Filter(cast(State | None, state), query.get("request_id", ""), query.get("search", ""))
        size = _whole(query.get("page_size"), "page_size")
        jobs, token = await self.jobs.page(size=size, token=query.get("page_token", ""), only=only)
        return JSONResponse({"jobs": [summary(job) for job in jobs], "next_page_token": token})

    async def _submit(self, request: Request) -> Response:
        order, asked, start = await self.read(
            request, lambda body: read_upload(body, request.query_params.multi_items())
        )
        job = await self.jobs.submit(order, start, asked)
        return JSONResponse({**summary(job), "notes": order.notes}, 201)

    async def _get(self, request: Request) -> Response:
        return JSONResponse(summary(await self.jobs.get(request.path_params["job"])))

    async def _delete(self, request: Request) -> Response:
        await self.jobs.delete(request.path_params["job"])
        return Response(status_code=204)

    async def _stop(self, request: Request) -> Response:
        return JSONResponse(summary(await self.jobs.stop(request.path_params["job"])))

    async def _replan(self, request: Request) -> Response:
        change, asked = await self.read(request, read_replan)
        return JSONResponse(summary(await self.jobs.replan(request.path_params["job"], change, asked)), 201)

    async def _order(self, request: Request) -> Response:
        order = await self.jobs.order(request.path_params["job"])
        return await in_lane("write", 0, lambda: JSONResponse(order.to_dict()))

    async def _plan(self, request: Request) -> Response:
        if (name := request.path_params["format"]) not in MEDIA_TYPES:
            raise BadRequest(f"must be one of {', '.join(MEDIA_TYPES)}", "format")

        def write(order: Order, result: Result, origin: Origin) -> bytes:
            if name == "json" and _is_huge(result.plan):
                raise PlanTooLarge(f"JSON is limited to {_MOST_PIECES:,} listed pieces; fetch plan.csv")
            return render(order, result, name, origin)

        job = await self.jobs.get(request.path_params["job"])
        return Response(await self.with_result(job, write), media_type=MEDIA_TYPES[name])

    async def _events(self, request: Request) -> Response:
        job_id, query = request.path_params["job"], request.query_params
        after = _whole(request.headers.get("last-event-id") or query.get("after_sequence"), "after_sequence")
        with_plans, lingers = _switch(request, "plans", True), _switch(request, "until_replanned", False)
        job = await self.jobs.get(job_id)
        if job.ended is not None and after == job.sequence and (job.successor or not lingers):
            return Response(status_code=204)  # which tells an EventSource not to reconnect
        stack = AsyncExitStack()
        updates = await stack.enter_async_context(self.jobs.watch(job_id, after))
        return _EventStream(self._messages(updates, stack, after, with_plans, lingers), stack)

    async def _messages(
        self, updates: AsyncIterator[Update], watch: AsyncExitStack, after: int, with_plans: bool, lingers: bool
    ) -> AsyncIterator[str]:
        yield "retry: 1000\n\n"
        with suppress(ShuttingDown, JobNotFound, TooManyWatchers):  # the reader resumes, and then hears why not
            async for update in updates:
                if update.sequence == after:
                    continue
                if with_plans and update.packed_plan is not None:
                    yield await in_lane("write", len(update.packed_plan), partial(_message, update, with_plan=True))
                else:
                    yield _message(update, with_plan=False)
            await watch.aclose()
            job = update.job
            while lingers and not job.successor:
                job = await self.jobs.follow(job.id, _LINGERING)
                yield _message(Update("done", job.sequence, job), with_plan=False) if job.successor else ": waiting\n\n"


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
    data = event.to_dict() | ({"successor_id": update.job.successor} if event.kind == "done" else {})
    return f"id: {event.sequence}\nevent: {event.kind}\ndata: {json.dumps(data)}\n\n"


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


def summary(job: Job) -> dict[str, Any]:
    times = {"created": job.created, "ended": job.ended}
    return {
        **{name: getattr(job, name) for name in _SHOWN.split()},
        **{name: at and datetime.fromtimestamp(at, UTC).isoformat() for name, at in times.items()},
    }


def _switch(request: Request, name: str, default: bool) -> bool:
    if (text := request.query_params.get(name)) not in (None, "true", "false"):
        raise BadRequest("must be true or false", name)
    return default if text is None else text == "true"


def _whole(text: str | None, name: str) -> int:
    if text and not re.fullmatch(r"[0-9]{1,18}", text):
        raise BadRequest("must be a whole number", name)
    return int(text or 0)
