"""`cutcore.v1.CuttingService`."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from typing import Any

import grpc

from cutcore import Order, OrderError, Plan
from cutcore._inside import optional, order_from_wire, order_to_wire, plans, refuse_unknown, word
from cutcore.v1 import service_pb2 as pb

from .._errors import BadRequest, JobNotFound
from .._jobs import Asked, Change, Filter, Jobs, Update
from .._lanes import in_lane
from .._ledger import FloorReport, Side
from .parsing import SMALL, parse
from .responses import Responses, job_to_wire
from .status import Context, refusals

SERVICE = pb.DESCRIPTOR.services_by_name["CuttingService"]
_MAX_WAIT = 86400.0
_MAX_UNASKED_PROGRESS = 1 << 18
"""Bytes. More might take a response past the 4 MiB that a client accepts by default."""


class CuttingService:
    """Streams use `context.write`, because a handler parked at `yield` does not learn of a cancellation."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs, self._responses = jobs, Responses()

    async def Solve(self, request: pb.SolveRequest, context: Context) -> None:
        async with refusals(context):
            _check_enum(request, "plan_format")
            order, start = await in_lane("read", request.ByteSize(), lambda: _order_and_start(request))
            async with self._jobs.solve(order, start, _asked(request.options)) as updates:
                await self._send(updates, request.plan_format, pb.SolveResponse, context)

    async def SubmitJob(self, request: pb.SubmitJobRequest, context: Context) -> pb.SubmitJobResponse:
        async with refusals(context):
            order, start = await in_lane("read", request.ByteSize(), lambda: _order_and_start(request))
            job = await self._jobs.submit(order, start, _asked(request.options, request.request_id))
            return pb.SubmitJobResponse(job=job_to_wire(job))

    async def WatchJob(self, request: pb.WatchJobRequest, context: Context) -> None:
        async with refusals(context):
            _check_enum(request, "plan_format")
            watch = self._jobs.watch(request.job_id, request.after_sequence, until_replanned=request.until_replanned)
            async with watch as updates:
                await self._send(updates, request.plan_format, pb.WatchJobResponse, context)

    async def GetJob(self, request: pb.GetJobRequest, context: Context) -> pb.GetJobResponse:
        async with refusals(context):
            _check_enum(request, "plan_format")
            if not request.wait_seconds >= 0:
                raise BadRequest("must be a number of at least 0", "wait_seconds")
            wait = min(request.wait_seconds, _MAX_WAIT)
            if (left := context.time_remaining()) is not None:
                wait = min(wait, max(left / 2, left - 1))
            if request.until_replanned:
                job = await self._jobs.follow(request.job_id, wait)
            else:
                job = await self._jobs.get(request.job_id, wait=wait)
            fields = await self._responses.snapshot(job, request.plan_format, request.plan_offset)
            if not request.plan_offset or request.include_progress:
                with suppress(JobNotFound):  # a job that is deleted during the wait is still answered with
                    progress = pb.Progress(**await self._jobs.progress(job))
                    if request.include_progress or progress.ByteSize() <= _MAX_UNASKED_PROGRESS:
                        fields["job"].progress.CopyFrom(progress)
            if request.include_order:
                fields["order"] = await asyncio.to_thread(order_to_wire, await self._jobs.order(job.id))
            return pb.GetJobResponse(**fields)

    async def ListJobs(self, request: pb.ListJobsRequest, context: Context) -> pb.ListJobsResponse:
        async with refusals(context):
            _check_enum(request, "state")
            only = Filter(word(request, "state"), request.request_id, request.search)
            jobs, token = await self._jobs.page(size=request.page_size, token=request.page_token, only=only)
            return pb.ListJobsResponse(jobs=map(job_to_wire, jobs), next_page_token=token)

    async def DeleteJob(self, request: pb.DeleteJobRequest, context: Context) -> pb.DeleteJobResponse:
        async with refusals(context):
            await self._jobs.delete(request.job_id)
            return pb.DeleteJobResponse()

    async def StopJob(self, request: pb.StopJobRequest, context: Context) -> pb.StopJobResponse:
        async with refusals(context):
            _check_enum(request, "plan_format")
            job = await self._jobs.stop(request.job_id)
            return pb.StopJobResponse(**await self._responses.snapshot(job, request.plan_format))

    async def ReplanJob(self, request: pb.ReplanJobRequest, context: Context) -> pb.ReplanJobResponse:
        async with refusals(context):
            change = await in_lane("read", request.ByteSize(), lambda: _change(request))
            asked = _asked(request.options, request.request_id)
            if request.validate_only:
                changes: Any = await self._jobs.preview(request.job_id, change, asked)
                return pb.ReplanJobResponse(changes=changes)
            return pb.ReplanJobResponse(job=job_to_wire(await self._jobs.replan(request.job_id, change, asked)))

    async def ReportProgress(self, request: pb.ReportProgressRequest, context: Context) -> pb.ReportProgressResponse:
        async with refusals(context):
            report = FloorReport(
                pattern=request.pattern,
                count=optional(request, "count"),
                spoilt=dict(request.spoilt),
                report_id=request.report_id,
            )
            return pb.ReportProgressResponse(progress=pb.Progress(**await self._jobs.report(request.job_id, report)))

    async def _send(
        self, updates: AsyncIterator[Update], plan_format: int, response: Callable[..., Any], context: Context
    ) -> None:
        async for update in updates:
            async for fields in self._responses.stream(update, plan_format):
                await context.write(response(**fields))


def handler_of(service: CuttingService) -> Any:
    """As the generated code would register it, but with the requests parsed here: off the event loop, and warily."""

    def handler(method: Any) -> Any:
        kind, serve = getattr(pb, method.input_type.name), getattr(service, method.name)

        async def call(data: bytes, context: Context) -> Any:
            async with refusals(context):
                small = len(data) <= SMALL
                request = parse(kind, data) if small else await in_lane("read", len(data), lambda: parse(kind, data))
            return await serve(request, context)

        make = grpc.unary_stream_rpc_method_handler if method.server_streaming else grpc.unary_unary_rpc_method_handler
        return make(call, None, getattr(pb, method.output_type.name).SerializeToString)

    return grpc.method_handlers_generic_handler(SERVICE.full_name, {one.name: handler(one) for one in SERVICE.methods})


def _check_enum(request: Any, name: str) -> None:
    if isinstance(number := word(request, name), int):
        raise BadRequest(f"is {number}, which this version does not know", name)


def _asked(options: pb.Options, request_id: str = "") -> Asked:
    refuse_unknown(options, "options")
    return Asked(optional(options, "time_limit"), optional(options, "gap"), optional(options, "seed"), request_id)


def _order_and_start(request: pb.SolveRequest | pb.SubmitJobRequest) -> tuple[Order, Plan | None]:
    if not request.HasField("order"):
        raise OrderError("is required", "order")
    order = order_from_wire(request.order)
    if request.HasField("packed_start"):
        return order, plans.unpack(request.packed_start)
    return order, plans.patterns_from_wire(request.start.patterns) if request.HasField("start") else None


def _change(request: pb.ReplanJobRequest) -> Change:
    order = order_from_wire(request.order) if request.HasField("order") else None
    listed, packed = plans.patterns_from_wire(request.cut), plans.unpack(request.packed_cut)
    cut = Plan([*listed.patterns, *packed.patterns])
    answers: dict[Side, dict[str, str]] = {"items": dict(request.same_items), "stocks": dict(request.same_stocks)}
    return Change(
        order=order, cut=cut, made=dict(request.made), used=dict(request.used), whole=request.whole, answers=answers
    )
