"""The public HTTP interface, under /api/v1."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import Any, TypeVar, cast, get_args

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from cutcore import Order, Result
from cutcore._inside import (
    LABEL_MEDIA_TYPES,
    PLAN_MEDIA_TYPES,
    SEARCHING,
    Origin,
    Source,
    Status,
    render,
    render_labels,
)

from .._errors import BadRequest, PlanNotFinal, PlanTooLarge
from .._jobs import Asked, Change, Filter, Job, Jobs, State
from .._lanes import LARGE, in_lane
from .events import MOST_PIECES, event_stream, is_huge
from .multipart import files_of
from .openapi import description
from .rack import rack_after
from .upload import REPORT_MEBIBYTES, Query, read_body, read_replan, read_report, read_upload, whole_number

_T = TypeVar("_T")
_INFLATION = 10
"""About what a workbook grows by when it is unpacked."""
_ZIP = b"PK\x03\x04"
_SHOWN = "id request_id name state phase objective value bound gap seconds time_limit status stop message"
_SHOWN += " sequence predecessor successor out_of_date"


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
            Route("/api/v1/jobs/{job}/reports", self._report, methods=["POST"]),
            Route("/api/v1/jobs/{job}/progress", self._progress),
            Route("/api/v1/jobs/{job}/events", partial(event_stream, self.jobs)),
            Route("/api/v1/jobs/{job}/order", self._order),
            Route("/api/v1/jobs/{job}/plan.{format}", self._plan),
            Route("/api/v1/jobs/{job}/labels.{format}", self._labels),
            Route("/api/v1/jobs/{job}/rack.csv", self._rack),
        ]

    async def read(self, request: Request, work: Callable[[bytes], _T]) -> _T:
        """Run `work` in a thread, on the request's body. A workbook can be large however small its file."""
        body = await read_body(request, self.jobs.limits.max_message)
        return await in_lane("read", len(body) * (_INFLATION if _ZIP in body else 1), lambda: work(body))

    async def read_submission(self, request: Request, work: Callable[[bytes, Query, Sequence[Source]], _T]) -> _T:
        """Run `work` in a thread, on the file with the order, the flags, and the tables of stock that go with them."""
        query, racks = [pair for pair in request.query_params.multi_items() if pair[0] != "stock_from"], []
        if (job_id := request.query_params.get("stock_from")) is not None:
            racks.append(Source(f"the rack of job {job_id[:8]}", await rack_after(self.jobs, job_id)))

        def with_files(body: bytes) -> _T:
            order, tables = files_of(body, request.headers.get("content-type", ""))
            return work(order.data, [("file", order.name), *query], [*racks, *tables])

        return await self.read(request, with_files)

    async def with_result(self, job: Job, work: Callable[[Order, Result, Origin], _T], *, slow: bool = False) -> _T:
        """Run `work` in a thread, on a job's order and its result so far. It is `slow` if even a small plan may be."""
        order = await self.jobs.order(job.id)
        origin = Origin(job.id, job.successor or "", await self.jobs.unshown_started(job))
        size = LARGE if slow else len(job.packed_plan or b"")
        return await in_lane("write", size, lambda: work(order, _result_so_far(job), origin))

    async def replan(self, job_id: str, change: Change, asked: Asked, validate_only: bool) -> Response:
        if validate_only:
            return JSONResponse(await self.jobs.preview(job_id, change, asked))
        return JSONResponse(summary(await self.jobs.replan(job_id, change, asked)), 201)

    async def _health(self, _: Request) -> Response:
        return JSONResponse({"serving": self.jobs.serving}, 200 if self.jobs.serving else 503)

    async def _description(self, _: Request) -> Response:
        return JSONResponse(await in_lane("write", 0, description))

    async def _list(self, request: Request) -> Response:
        query = request.query_params
        if (state := query.get("state") or None) not in (None, *get_args(State)):
            raise BadRequest(f"must be one of {', '.join(get_args(State))}", "state")
        only = Filter(cast(State | None, state), query.get("request_id", ""), query.get("search", ""))
        size = whole_number(query.get("page_size"), "page_size")
        jobs, token = await self.jobs.page(size=size, token=query.get("page_token", ""), only=only)
        return JSONResponse({"jobs": [summary(job) for job in jobs], "next_page_token": token})

    async def _submit(self, request: Request) -> Response:
        order, asked, start = await self.read_submission(request, read_upload)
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
        return await self.replan(request.path_params["job"], *await self.read(request, read_replan))

    async def _report(self, request: Request) -> Response:
        report = read_report(await read_body(request, REPORT_MEBIBYTES))
        return JSONResponse(await self.jobs.report(request.path_params["job"], report))

    async def _progress(self, request: Request) -> Response:
        return JSONResponse(await self.jobs.progress(await self.jobs.get(request.path_params["job"])))

    async def _order(self, request: Request) -> Response:
        order = await self.jobs.order(request.path_params["job"])
        return await in_lane("write", 0, lambda: JSONResponse(order.to_dict()))

    async def _plan(self, request: Request) -> Response:
        name, machine = _format(request, PLAN_MEDIA_TYPES), request.query_params.get("machine")

        def write(order: Order, result: Result, origin: Origin) -> bytes:
            if name == "json" and is_huge(result.plan):
                raise PlanTooLarge(f"JSON is limited to {MOST_PIECES:,} listed pieces; fetch plan.csv")
            return render(order, result, name, origin, machine=machine)

        job = await self.jobs.get(request.path_params["job"])
        if name == "ptx" and job.ended is None:  # it goes straight to the saw
            raise PlanNotFinal
        return Response(await self.with_result(job, write), media_type=PLAN_MEDIA_TYPES[name])

    async def _labels(self, request: Request) -> Response:
        name = _format(request, LABEL_MEDIA_TYPES)
        if (job := await self.jobs.get(request.path_params["job"])).ended is None:
            raise PlanNotFinal

        def write(order: Order, result: Result, origin: Origin) -> bytes:
            return render_labels(order, result, name, origin, machine=request.query_params.get("machine"))

        return Response(await self.with_result(job, write, slow=True), media_type=LABEL_MEDIA_TYPES[name])

    async def _rack(self, request: Request) -> Response:
        if not re.fullmatch(r"0?\.[0-9]{1,6}|0|1", discount := request.query_params.get("offcut_discount", "0")):
            raise BadRequest("must be a share from 0 to 1, such as 0.25", "offcut_discount")
        return Response(await rack_after(self.jobs, request.path_params["job"], float(discount)), media_type="text/csv")


def _format(request: Request, formats: Collection[str]) -> str:
    if (name := request.path_params["format"]) not in formats:
        raise BadRequest(f"must be one of {', '.join(formats)}", "format")
    return str(name)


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
