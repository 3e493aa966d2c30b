"""A stream of events from the server, read in the background so that a slow reader skips ahead."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any, Self

import grpc

from cutcore import Event, Plan, Result
from cutcore._inside import event_from_wire, plans
from cutcore.v1 import event_pb2, service_pb2

from ._errors import ServiceError, is_passing, translate
from ._ledger import Progress, progress_from_wire
from ._link import PAUSE, Link

_DECODED_INLINE = 1 << 12
_KINDS = (event_pb2.EVENT_KIND_PROGRESS, event_pb2.EVENT_KIND_BOUND, event_pb2.EVENT_KIND_PLAN)  # by weight


async def decode(data: bytes | None) -> Plan | None:
    if data is None:
        return None
    return plans.decode(data) if len(data) < _DECODED_INLINE else await asyncio.to_thread(plans.decode, data)


class Watch:
    """An async iterator of the library's events that ends after `done`, or after a `done` with a successor."""

    def __init__(self, until_replanned: bool = False) -> None:
        self._until_replanned = until_replanned
        self._progress: Progress | None = None
        self._unread: list[tuple[event_pb2.Event, bytes | None]] = []
        self._news = asyncio.Event()
        self._error: Exception | None = None
        self._finished = False
        self._result: Result | None = None
        self._successor_id: str | None = None

    @property
    def result(self) -> Result | None:
        """The result, once `done` has been read."""
        return self._result

    @property
    def successor_id(self) -> str | None:
        """Once `done` has been read: the job that took over, if this one was replanned."""
        return self._successor_id

    @property
    def progress(self) -> Progress | None:
        """What the floor has done, as last heard. It is None until the job's line has a report."""
        return self._progress

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        while not (self._unread or self._finished):
            self._news.clear()
            await self._news.wait()
        if not self._unread:
            error, self._error = self._error, None
            raise error or StopAsyncIteration
        message, data = entry = self._unread.pop(0)
        try:
            event = event_from_wire(message, await decode(data))
        except asyncio.CancelledError:
            self._unread.insert(0, entry)
            raise
        if event.result:
            self._result, self._successor_id = event.result, message.successor_id or None
        return event

    def _post(self, event: event_pb2.Event, plan: bytes | None) -> None:
        """Keep one unread event per objective, with the newest plan and bound."""
        last = self._unread[-1][0] if self._unread else None
        if last and event.kind in _KINDS and last.kind in _KINDS and last.objective == event.objective:
            older, older_plan = self._unread.pop()
            event.kind, plan = max(older.kind, event.kind, key=_KINDS.index), plan or older_plan
        self._unread.append((event, plan))
        self._news.set()

    async def _read(self, call: Callable[[int], Any], after: int, link: Link, patience: float, later: float) -> None:
        clock = asyncio.get_running_loop().time
        since, resuming, seen_done = clock(), False, False
        try:
            while True:
                await link.connect(since + patience - clock())
                stream, parts = call(after), list[bytes]()
                try:
                    async for response in stream:
                        since, patience, resuming = clock(), later, True
                        if response.HasField("plan_part"):
                            parts.append(response.plan_part.data)
                        if isinstance(response, service_pb2.WatchJobResponse) and response.HasField("progress"):
                            self._progress = progress_from_wire(response.progress)
                        if response.HasField("event"):
                            event, plan = response.event, b"".join(parts) if parts else None
                            after, parts = event.sequence, []
                            is_done = event.kind == event_pb2.EVENT_KIND_DONE
                            if is_done and seen_done and not event.successor_id:  # it comes again with each connection
                                event.kind, plan = event_pb2.EVENT_KIND_PROGRESS, None
                                event.ClearField("result")
                            if is_done or event.kind in _KINDS:
                                self._post(event, plan)
                            if is_done and (event.successor_id or not self._until_replanned):
                                return
                            seen_done = seen_done or is_done
                    error: Exception = ServiceError("the stream ended early", grpc.StatusCode.UNAVAILABLE)
                except grpc.aio.AioRpcError as failure:
                    error = translate(failure, link.address)
                finally:
                    stream.cancel()
                crowded = resuming and getattr(error, "reason", "") == "TOO_MANY_WATCHERS"
                resuming = True
                if not (is_passing(error) or crowded) or clock() >= since + patience:
                    raise error
                await asyncio.sleep(PAUSE)
        except Exception as error:
            self._error = error
        finally:
            self._finished = True
            self._news.set()


@asynccontextmanager
async def watching(
    call: Callable[[int], Any], after: int, link: Link, first: float, later: float, *, until_replanned: bool = False
) -> AsyncIterator[Watch]:
    """`call` opens the stream after a sequence. Retried for `first` seconds, or `later` once it worked."""
    watch = Watch(until_replanned)
    reader = asyncio.create_task(watch._read(call, after, link, first, later))
    try:
        yield watch
    finally:
        reader.cancel()
        await asyncio.wait([reader])
