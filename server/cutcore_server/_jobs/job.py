"""A job at one moment."""

from dataclasses import dataclass, field
from typing import Literal

from cutcore import Event, Plan, Result
from cutcore._inside import Kind, Objective, Status, Stop, plans, relative_gap

from .._ledger import Progress

State = Literal["queued", "running", "done", "failed"]
_OUT_OF_DATE = "This plan is out of date: what has been reported as cut or spoilt calls for a replan."


@dataclass(frozen=True, slots=True, kw_only=True)
class Job:
    """The fields mean what they do in `cutcore.v1.Job`. Times are Unix seconds."""

    id: str
    request_id: str | None = None
    fingerprint: str = ""
    """Of the request that made it."""
    name: str = ""
    goal: Objective
    """The order's objective. `objective` is what `value` and `bound` measure just now."""
    time_limit: float
    gap_limit: float = 0
    seed: int = 0
    created: float = 0
    predecessor: str | None = None
    successor: str | None = None
    line: str = ""
    """The id of the first job in its line of replans, which names their ledger."""
    out_of_date: bool = False

    state: State = "queued"
    phase: str = "queued"
    sequence: int = 0
    seconds: float = 0
    failures: int = 0
    objective: Objective
    value: float | None = None
    bound: float | None = None
    plan_sequence: int = 0
    setups: int = 0
    packed_plan: bytes | None = field(default=None, repr=False)
    """The best plan, encoded. Lists leave it out."""

    ended: float | None = None
    status: Status | None = None
    stop: Stop | None = None
    message: str = ""
    """Until the job ends, only its order's cautions, which every verdict must carry."""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)

    def plan(self) -> Plan | None:
        """The best plan. A large one takes a while to decode, so call this in a thread."""
        return None if self.packed_plan is None else plans.decode(self.packed_plan)

    def result(self, plan: Plan | None = None) -> Result | None:
        """The result if the job has ended, holding the `plan` given."""
        if self.status is None or self.stop is None:
            return None
        warning = f"replanned as job {self.successor}" if self.successor else _OUT_OF_DATE * self.out_of_date
        return Result(
            status=self.status,
            stop=self.stop,
            objective=self.objective,
            value=self.value,
            bound=self.bound,
            seconds=self.seconds,
            plan=plan,
            message="; ".join(filter(None, [self.message, warning])),
        )


@dataclass(frozen=True, slots=True)
class Update:
    """One step of a watch: what is new, and the job as it then was."""

    kind: Kind
    sequence: int
    job: Job
    progress: Progress | None = None
    """What the floor has done, if the watcher has not heard that yet."""

    @property
    def packed_plan(self) -> bytes | None:
        """The plan that belongs to this step, if one does."""
        return self.job.packed_plan if self.kind in ("plan", "done") else None

    def event(self, *, with_plan: bool = True) -> Event:
        """As the library's event. With the plan, call this in a thread."""
        job = self.job
        plan = job.plan() if with_plan and self.packed_plan is not None else None
        return Event(
            kind=self.kind,
            sequence=self.sequence,
            seconds=job.seconds,
            phase=job.phase,
            objective=job.objective,
            value=job.value,
            bound=job.bound,
            plan=plan if self.kind == "plan" else None,
            result=job.result(plan) if self.kind == "done" else None,
        )
