"""A stored job, as the server last showed it."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Literal

from cutcore import Plan, Result
from cutcore._inside import Objective, growable, optional, plain, relative_gap, result_from_wire, word
from cutcore.v1 import service_pb2

from ._ledger import Progress, progress_from_wire

State = Literal["queued", "running", "done", "failed"]


@growable
@dataclass(frozen=True, slots=True, kw_only=True)
class Job:
    id: str
    request_id: str
    name: str
    state: State
    created: datetime
    ended: datetime | None
    sequence: int
    """Pass it to `Client.watch` to hear what follows this snapshot."""
    seconds: float
    phase: str
    objective: Objective
    value: float | None
    bound: float | None
    plan: Plan | None
    """The best so far. Lists leave plans out, in the result too."""
    result: Result | None
    """Once the job has ended."""
    predecessor_id: str | None
    successor_id: str | None
    failures: int
    """How often a worker was lost while it ran this job."""
    progress: Progress | None = None
    """What the floor has done. Only `Client.get` brings it."""
    out_of_date: bool = False
    """Its plan no longer gives the order, and calls for a replan."""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. Once there is a result, the plan stands only there."""
        data = {name: getattr(self, name) for name in (*self.__dataclass_fields__, "gap")}
        return {name: _dump(value) for name, value in {**data, "plan": None if self.result else self.plan}.items()}


def _dump(value: Any) -> Any:
    if isinstance(value, Plan | Result | Progress):
        return value.to_dict()
    if isinstance(value, datetime):
        return value.isoformat(timespec="milliseconds")
    return plain(value) if isinstance(value, float) else value


def job_from_wire(job: service_pb2.Job, plan: Plan | None = None) -> Job:
    return Job(
        id=job.job_id,
        request_id=job.request_id,
        name=job.name,
        state=word(job, "state"),
        created=job.create_time.ToDatetime(UTC),
        ended=job.end_time.ToDatetime(UTC) if job.HasField("end_time") else None,
        sequence=job.sequence,
        seconds=job.seconds,
        phase=job.phase,
        objective=word(job, "objective"),
        value=optional(job, "value"),
        bound=optional(job, "bound"),
        plan=plan,
        result=result_from_wire(job.result, plan) if job.HasField("result") else None,
        predecessor_id=job.predecessor_id or None,
        successor_id=job.successor_id or None,
        failures=job.failures,
        progress=progress_from_wire(job.progress) if job.HasField("progress") else None,
        out_of_date=job.out_of_date,
    )
