"""Jobs and updates as messages, with the plan in the form that the caller asked for."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from google.protobuf.timestamp_pb2 import Timestamp

from cutcore._inside import constant, event_to_wire, plans, result_to_wire
from cutcore.v1 import plan_pb2, service_pb2

from .._errors import BadRequest, PlanTooLarge
from .._jobs import Job, Update

_MAX_LISTED = 32 << 20
_CACHED = 4


def job_to_wire(job: Job) -> service_pb2.Job:
    """Without its plan."""
    result = job.result()
    return service_pb2.Job(
        job_id=job.id,
        request_id=job.request_id,
        name=job.name,
        state=constant("JOB_STATE", job.state),
        options=service_pb2.Options(time_limit=job.time_limit, gap=job.gap_limit, seed=job.seed),
        create_time=_timestamp(job.created),
        end_time=None if job.ended is None else _timestamp(job.ended),
        sequence=job.sequence,
        seconds=job.seconds,
        phase=job.phase,
        objective=constant("OBJECTIVE", job.objective),
        value=job.value,
        bound=job.bound,
        gap=job.gap,
        plan_sequence=job.plan_sequence,
        result=result_to_wire(result) if result else None,
        predecessor_id=job.predecessor,
        successor_id=job.successor,
        failures=job.failures,
        out_of_date=job.out_of_date,
    )


def _timestamp(seconds: float) -> Timestamp:
    return Timestamp(seconds=int(seconds), nanos=int(seconds % 1 * 1e6) * 1000)


class Responses:
    """Gives the fields of responses. Watchers of one job share the work of listing its pieces."""

    def __init__(self) -> None:
        self._listed: dict[tuple[str, int], asyncio.Future[plan_pb2.Plan | None]] = {}

    async def snapshot(self, job: Job, plan_format: int, offset: int = 0) -> dict[str, Any]:
        message, data = job_to_wire(job), job.packed_plan
        if data is None or plan_format == plan_pb2.PLAN_FORMAT_NONE:
            return {"job": message}
        if plan_format == plan_pb2.PLAN_FORMAT_PACKED:
            if offset < 0:
                raise BadRequest("must not be negative", "plan_offset")
            return {"job": message, "plan_part": plans.part(data, offset)}
        (message.result if message.HasField("result") else message).plan.CopyFrom(await self._pieces(job))
        return {"job": message}

    async def stream(self, update: Update, plan_format: int) -> AsyncIterator[dict[str, Any]]:
        event, data = event_to_wire(update.event(with_plan=False)), update.packed_plan
        if update.kind == "done":
            event.successor_id = update.job.successor or ""
        fields = {"event": event, **({"progress": update.progress} if update.progress else {})}
        if data is None or plan_format == plan_pb2.PLAN_FORMAT_NONE:
            yield fields
        elif plan_format == plan_pb2.PLAN_FORMAT_PACKED:
            *offsets, last = range(0, len(data) or 1, plans.PART_SIZE)
            for offset in offsets:
                yield {"plan_part": plans.part(data, offset)}
            yield {**fields, "plan_part": plans.part(data, last)}
        else:
            (event.result if update.kind == "done" else event).plan.CopyFrom(await self._pieces(update.job))
            yield fields

    async def _pieces(self, job: Job) -> plan_pb2.Plan:
        assert job.packed_plan is not None
        key = job.id, job.plan_sequence
        if key not in self._listed:
            loop = asyncio.get_running_loop()
            self._listed[key] = loop.run_in_executor(None, plans.spell_out, job.packed_plan, _MAX_LISTED)
            if len(self._listed) > _CACHED:
                del self._listed[next(iter(self._listed))]
        if (plan := await asyncio.shield(self._listed[key])) is None:
            raise PlanTooLarge(
                f"with every piece listed the plan passes {_MAX_LISTED >> 20} MiB; ask for PLAN_FORMAT_PACKED"
            )
        return plan
