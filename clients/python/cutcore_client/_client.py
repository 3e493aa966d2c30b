"""The client."""

import asyncio
import os
import uuid
from collections.abc import AsyncIterator, Mapping
from contextlib import AbstractAsyncContextManager
from pathlib import Path
from typing import Any, Literal, Self, TypedDict, Unpack, overload

import grpc

from cutcore import Order, OrderError, Result, parse_plan
from cutcore._inside import (
    Options,
    PlanLike,
    checked_options,
    constant,
    counts_of,
    order_from_wire,
    order_to_wire,
    plans,
)
from cutcore.v1 import service_pb2 as pb
from cutcore.v1.plan_pb2 import PLAN_FORMAT_NONE, PLAN_FORMAT_PACKED
from cutcore.v1.service_pb2_grpc import CuttingServiceStub

from ._errors import ServiceError, is_passing, translate
from ._job import Job, State, job_from_wire
from ._ledger import Changes, Progress, changes_from_wire, progress_from_wire
from ._link import PAUSE, Link
from ._watch import Watch, decode, watching

_File = str | os.PathLike[str]
_DEADLINE = 120.0
_LONGEST_WAIT = 3600.0


class _ReplanTerms(TypedDict, total=False):
    """The keywords of `Client.replan` that do not change the type of its answer."""

    made: Mapping[str, int] | None
    used: Mapping[str, int] | None
    whole: bool
    same_items: Mapping[str, str] | None
    same_stocks: Mapping[str, str] | None
    request_id: str | None
    time_limit: float | None
    gap: float | None
    seed: int | None


class Client:
    """A connection to a server, for as long as the `async with` block lasts.

    `tls` trusts the usual authorities and `tls_ca` a private one; `tls_cert` and `tls_key` are for
    mutual TLS. All are PEM files. A call is retried for `connect_timeout` seconds while the server
    cannot be reached, and a watch that broke for `reconnect_timeout`.

    Bad orders and plans raise `OrderError` and `PlanError`; any other failure raises `ServiceError`.
    """

    def __init__(
        self,
        address: str = "127.0.0.1:50051",
        *,
        token: str | None = None,
        tls: bool = False,
        tls_ca: _File | None = None,
        tls_cert: _File | None = None,
        tls_key: _File | None = None,
        connect_timeout: float = 10,
        reconnect_timeout: float = 300,
    ) -> None:
        if (tls_cert is None) != (tls_key is None):
            raise ValueError("a client certificate and its key go together")
        if token and not all("!" <= letter <= "~" for letter in token):
            raise ValueError("a token must be printable ASCII without spaces")
        files = [None if path is None else Path(path).read_bytes() for path in (tls_ca, tls_key, tls_cert)]
        secure = tls or any(file is not None for file in files)
        self._credentials = grpc.ssl_channel_credentials(*files) if secure else None
        self._address, self._connect_timeout, self._reconnect_timeout = (
            address,
            connect_timeout,
            reconnect_timeout,
        )
        self._metadata = [("authorization", f"Bearer {token}")] if token else []
        self._open: tuple[Link, Any] | None = None

    async def __aenter__(self) -> Self:
        link = Link(self._address, self._credentials)
        self._open = link, CuttingServiceStub(link.channel)
        return self

    async def __aexit__(self, *_: object) -> None:
        if self._open:
            (link, _stub), self._open = self._open, None
            await link.channel.close(None)

    async def submit(
        self,
        order: Order,
        *,
        request_id: str | None = None,
        time_limit: float | None = None,
        gap: float = 0,
        seed: int = 0,
        start: PlanLike | None = None,
    ) -> str:
        """Store a job and return its id. Repeating a `request_id` gives the same job.

        The options are those of `cutcore.stream`; the server chooses the default time limit.
        """
        fields = await asyncio.to_thread(_solve_fields, order, time_limit, gap, seed, start)
        request = pb.SubmitJobRequest(request_id=request_id or uuid.uuid4().hex, **fields)
        return str((await self._call("SubmitJob", request)).job.job_id)

    def watch(
        self, job_id: str, *, after_sequence: int = 0, until_replanned: bool = False
    ) -> AbstractAsyncContextManager[Watch]:
        """A job's newest state, then its events. Reconnects by itself; leaving does not stop the job.

        With `until_replanned` it goes on after `done`: a `progress` event follows each report, and `done` comes again
        when the job gets a successor.
        """

        def call(after: int) -> Any:
            request = pb.WatchJobRequest(
                job_id=job_id, after_sequence=after, plan_format=PLAN_FORMAT_PACKED, until_replanned=until_replanned
            )
            return self._stub.WatchJob(request, metadata=self._metadata)

        patience = self._connect_timeout, self._reconnect_timeout
        return watching(call, after_sequence, self._link, *patience, until_replanned=until_replanned)

    def stream(
        self,
        order: Order,
        *,
        time_limit: float | None = None,
        gap: float = 0,
        seed: int = 0,
        start: PlanLike | None = None,
    ) -> AbstractAsyncContextManager[Watch]:
        """Solve without storing a job. The search ends with the block, or with the connection."""
        request = pb.SolveRequest(plan_format=PLAN_FORMAT_PACKED, **_solve_fields(order, time_limit, gap, seed, start))
        return watching(
            lambda _: self._stub.Solve(request, metadata=self._metadata),
            0,
            self._link,
            self._connect_timeout,
            0,
        )

    async def solve(
        self,
        order: Order,
        *,
        time_limit: float | None = None,
        gap: float = 0,
        seed: int = 0,
        start: PlanLike | None = None,
    ) -> Result:
        """The result of `stream`."""
        async with self.stream(order, time_limit=time_limit, gap=gap, seed=seed, start=start) as events:
            async for _ in events:
                pass
        assert events.result is not None
        return events.result

    async def get(self, job_id: str, *, wait: float = 0, until_replanned: bool = False) -> Job:
        """A job with its best plan, once it has ended or after `wait` seconds, which may be infinite.

        With `until_replanned`, the wait is for a successor instead.
        """
        clock = asyncio.get_running_loop().time
        request = pb.GetJobRequest(job_id=job_id, until_replanned=until_replanned, plan_format=PLAN_FORMAT_PACKED)
        request.include_progress = True
        request.wait_seconds, end = min(wait, 0), clock() + wait  # the server refuses a negative one
        while True:
            response = await self._call("GetJob", request, end if wait > 0 else None)
            if (response.job.successor_id if until_replanned else response.job.HasField("result")) or not clock() < end:
                return await self._whole(response)

    async def order(self, job_id: str) -> Order:
        """A job's order. For the successor of a replanned job, that is what remained to be cut."""
        request = pb.GetJobRequest(job_id=job_id, include_order=True, plan_format=PLAN_FORMAT_NONE)
        return await asyncio.to_thread(order_from_wire, (await self._call("GetJob", request)).order)

    async def jobs(self, *, state: State | None = None, request_id: str = "", search: str = "") -> AsyncIterator[Job]:
        """The stored jobs, newest first, without their plans. `search` is a part of the name or the request id."""
        request = pb.ListJobsRequest(
            state=constant("JOB_STATE", state or "unspecified"), request_id=request_id, search=search
        )
        while True:
            page = await self._call("ListJobs", request)
            for job in page.jobs:
                yield job_from_wire(job)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def stop(self, job_id: str) -> Job:
        """End a job, keeping its best plan. A job that has ended stays as it is."""
        request = pb.StopJobRequest(job_id=job_id, plan_format=PLAN_FORMAT_PACKED)
        return await self._whole(await self._call("StopJob", request))

    async def delete(self, job_id: str) -> None:
        """Remove a job, ending it if need be."""
        await self._call("DeleteJob", pb.DeleteJobRequest(job_id=job_id))

    async def report(
        self,
        job_id: str,
        *,
        pattern: int = 0,
        count: int | None = None,
        spoilt: Mapping[str, int] | None = None,
        report_id: str | None = None,
    ) -> Progress:
        """Tell the server that `count` more stocks were cut to a job's `pattern`, from 1, and which pieces were spoilt.

        Negative counts take some back. Repeating a `report_id` counts once, also after a restart of either side.
        """
        request = pb.ReportProgressRequest(
            job_id=job_id, pattern=pattern, count=count, spoilt=spoilt, report_id=report_id or uuid.uuid4().hex
        )
        return progress_from_wire((await self._call("ReportProgress", request)).progress)

    async def progress(self, job_id: str) -> Progress:
        """What the floor has done of a job and its line."""
        request = pb.GetJobRequest(job_id=job_id, include_progress=True, plan_format=PLAN_FORMAT_NONE)
        if not (job := (await self._call("GetJob", request)).job).HasField("progress"):
            raise ServiceError("this server is too old to keep a ledger", grpc.StatusCode.UNIMPLEMENTED)
        return progress_from_wire(job.progress)

    @overload
    async def replan(
        self,
        job_id: str,
        order: Order | None = None,
        cut: PlanLike = (),
        *,
        validate_only: Literal[False] = False,
        **terms: Unpack[_ReplanTerms],
    ) -> str: ...
    @overload
    async def replan(
        self,
        job_id: str,
        order: Order | None = None,
        cut: PlanLike = (),
        *,
        validate_only: Literal[True],
        **terms: Unpack[_ReplanTerms],
    ) -> Changes: ...
    async def replan(
        self,
        job_id: str,
        order: Order | None = None,
        cut: PlanLike = (),
        *,
        made: Mapping[str, int] | None = None,
        used: Mapping[str, int] | None = None,
        whole: bool = False,
        validate_only: bool = False,
        same_items: Mapping[str, str] | None = None,
        same_stocks: Mapping[str, str] | None = None,
        request_id: str | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        seed: int | None = None,
    ) -> str | Changes:
        """Stop a job and start its successor on what remains. Returns the successor's id.

        What has been reported comes off the order, unless counts are given here: in `cut` the patterns cut since the
        job began, and in `made` and `used` further pieces and stocks, by id. The order and options default to the
        job's. With `whole`, the order and the counts are those since the first job.

        With `validate_only` nothing changes, and the `Changes` are returned. `same_items` and `same_stocks` answer
        their questions: each maps an old id to the new one, or to "".
        """

        def request() -> pb.ReplanJobRequest:
            return pb.ReplanJobRequest(
                job_id=job_id,
                order=None if order is None else _solve_fields(order, None, 0, 0, None)["order"],
                packed_cut=plans.pack(parse_plan(cut)),
                made=counts_of(made, "made"),
                used=counts_of(used, "used"),
                whole=whole,
                validate_only=validate_only,
                same_items=same_items,
                same_stocks=same_stocks,
                options=_options_to_wire(time_limit, gap, seed),
                request_id=request_id,
            )

        if validate_only:
            await self.progress(job_id)  # an older server would pass over the field, and replan
        response = await self._call("ReplanJob", await asyncio.to_thread(request))
        return changes_from_wire(response.changes) if validate_only else str(response.job.job_id)

    def _opened(self) -> tuple[Link, Any]:
        if self._open is None:
            raise RuntimeError("use the client inside `async with`")
        return self._open

    @property
    def _link(self) -> Link:
        return self._opened()[0]

    @property
    def _stub(self) -> Any:
        return self._opened()[1]

    async def _call(self, method: str, request: Any, until: float | None = None) -> Any:
        """Every request is safe to repeat, so one whose connection broke is sent again. It may wait `until` a time."""
        clock = asyncio.get_running_loop().time
        patience_ends = clock() + self._connect_timeout
        while True:
            connected, began, wait = await self._link.connect(patience_ends - clock()), clock(), 0.0
            if until is not None:
                request.wait_seconds = wait = max(0, min(until - began, _LONGEST_WAIT))
            try:
                return await getattr(self._stub, method)(request, metadata=self._metadata, timeout=wait + _DEADLINE)
            except grpc.aio.AioRpcError as failure:
                error = translate(failure, self._address)
            if connected and clock() > began + PAUSE:  # it had worked, so this outage is a new one
                patience_ends = clock() + self._connect_timeout
            if not is_passing(error) or clock() >= patience_ends:
                raise error
            await asyncio.sleep(PAUSE)

    async def _whole(self, response: Any) -> Job:
        """Fetch the other parts of a response's plan, beginning again if a better one comes meanwhile."""
        data = bytearray(response.plan_part.data)
        while len(data) < response.plan_part.size:
            known, with_progress = response.job.plan_sequence, response.job.HasField("progress")
            request = pb.GetJobRequest(
                job_id=response.job.job_id,
                plan_format=PLAN_FORMAT_PACKED,
                plan_offset=len(data),
                include_progress=with_progress,
            )
            response = await self._call("GetJob", request)
            if response.plan_part.offset == 0 or response.job.plan_sequence == known:
                data += response.plan_part.data
            else:
                data.clear()
        return job_from_wire(response.job, await decode(bytes(data) if response.HasField("plan_part") else None))


def _solve_fields(
    order: Order, time_limit: float | None, gap: float, seed: int, start: PlanLike | None
) -> dict[str, Any]:
    plan = checked_options(order, 0, 0, 0, start).start
    return {
        "order": order_to_wire(order),
        "options": _options_to_wire(time_limit, gap, seed),
        "packed_start": None if plan is None else plans.pack(plan),
    }


def _options_to_wire(time_limit: float | None, gap: float | None, seed: int | None) -> pb.Options:
    given: dict[str, Any] = {"time_limit": time_limit, "gap": gap, "seed": seed}
    if not -(2**63) <= Options(**{name: value for name, value in given.items() if value is not None}).seed < 2**63:
        raise OrderError("must fit in 64 bits", "seed")
    return pb.Options(**given)
