"""A job's updates as server-sent events."""

import json
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, suppress
from functools import partial

from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from cutcore import Plan
from cutcore._inside import pieces_of

from .._errors import JobNotFound, Refusal, ShuttingDown, StorageFailed
from .._jobs import Jobs, Update
from .._lanes import in_lane
from .upload import switch, whole_number

MOST_PIECES = 200_000
"""JSON spells out every piece, and the server must not stall on that."""
_RETRY_SECONDS = 1
"""How long a reader waits before it connects again."""


async def event_stream(jobs: Jobs, request: Request) -> Response:
    job_id, query = request.path_params["job"], request.query_params
    after = whole_number(request.headers.get("last-event-id") or query.get("after_sequence"), "after_sequence")
    with_plans, lingers = switch(request, "plans", True), switch(request, "until_replanned", False)
    stack = AsyncExitStack()
    try:
        job = await jobs.get(job_id)
        if job.ended is not None and after == job.sequence and (job.successor or not lingers):
            return Response(status_code=204)  # which tells an EventSource not to reconnect
        updates = await stack.enter_async_context(jobs.watch(job_id, after, until_replanned=lingers))
    except Refusal as refusal:
        if refusal.retry_after is None:
            raise
        return come_back_later(refusal.reason)
    return _EventStream(_messages(updates, after, with_plans), stack)


def come_back_later(reason: str) -> Response:
    """A stream that ends at once. An EventSource connects again after that, but never after a status other than 200."""
    content = f": {reason}\nretry: {_RETRY_SECONDS * 1000}\n\n"
    return Response(content, media_type="text/event-stream", headers={"Retry-After": str(_RETRY_SECONDS)})


async def _messages(updates: AsyncIterator[Update], after: int, with_plans: bool) -> AsyncIterator[str]:
    yield f"retry: {_RETRY_SECONDS * 1000}\n\n"
    search_ended = False
    with suppress(ShuttingDown, StorageFailed, JobNotFound):  # the reader resumes, and then hears why not
        async for update in updates:
            is_known = update.sequence == after or (search_ended and update.kind == "progress")
            if is_known and update.progress is None:
                yield ": waiting\n\n"
            elif is_known:
                yield _message(Update("progress", update.sequence, update.job, update.progress), with_plan=False)
            elif with_plans and update.packed_plan is not None and not search_ended:
                yield await in_lane("write", len(update.packed_plan), partial(_message, update, with_plan=True))
            else:
                yield _message(update, with_plan=False)
            search_ended = search_ended or update.kind == "done"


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
    if is_huge(event.result.plan if event.result else event.plan):
        event = update.event(with_plan=False)
    data = event.to_dict()
    if event.kind == "done" or update.progress:
        data["successor_id"] = update.job.successor
    if update.progress:
        data["progress"] = update.progress
    return f"id: {event.sequence}\nevent: {event.kind}\ndata: {json.dumps(data)}\n\n"


def is_huge(plan: Plan | None) -> bool:
    patterns = plan.patterns if plan else ()
    return sum(count for pattern in patterns for _, count in pieces_of(pattern)) > MOST_PIECES
