"""Merge the reports of all attempts at a job, so that value and bound never run back."""

import time
from dataclasses import replace

from cutcore import Result
from cutcore._inside import Status, Stop

from .._workers.interface import Report
from .job import Job, State

_EXACT = 1e9  # up to here, floats of six places are equal only if the numbers are


def merge(job: Job, report: Report) -> Job:
    """`job` with whatever is better in `report`; the same object if nothing is."""
    event = report.event
    news = event.result or event
    if news.objective != job.objective:
        if news.objective != job.goal or (report.plan is None and job.packed_plan is not None):
            return job  # a new attempt at a setups order goes through its cost phase again
        job = replace(job, objective=news.objective, value=None, bound=None)

    sign = -1 if job.objective == "value" else 1
    if report.plan is not None and news.value is not None:
        # A tie is taken too: it may keep more offcuts, and at the end it is the plan which the library would give.
        tie = news.value == job.value and report.plan != job.packed_plan
        if job.value is None or sign * news.value < sign * job.value or tie:
            job = replace(job, value=news.value, packed_plan=report.plan, setups=report.setups)

    bounds = [bound for bound in (job.bound, news.bound) if bound is not None]
    # A setups bound holds for the cost that its attempt reached, so may lie beyond another attempt's plan.
    bounds = [bound for bound in bounds if job.value is None or sign * bound <= sign * job.value]
    best = max(bounds, key=lambda bound: sign * bound, default=None)
    return job if best == job.bound else replace(job, bound=best)


def conclude(job: Job, result: Result | None = None, *, failure: str = "") -> Job:
    """End `job` with the best it has. `result` is the last attempt's, already merged, if that got so far."""
    has_plan = job.packed_plan is not None
    if job.objective != job.goal:  # stopped in the cost phase; any cost at all takes one setup
        value, bound = (job.setups, int(bool(job.bound))) if has_plan else (None, None)
        job = replace(job, objective=job.goal, value=value, bound=bound)

    status: Status = "feasible" if has_plan else "unknown"
    stop: Stop = result.stop if result else "stopped"
    message = failure or (result.message if result else "")
    if result and result.status in ("optimal", "infeasible") and result.value == job.value:
        status = result.status
    elif job.goal != "setups" and job.value is not None and job.value == job.bound and job.value < _EXACT:
        status, stop = "optimal", "proved"  # one attempt's plan meets another's bound
    elif result and result.value != job.value:  # what that attempt proved is not about the plan that is kept
        stop = "stopped" if stop == "proved" else stop
        message = "A plan of lower cost may exist." if job.goal == "setups" else ""
    state: State = "failed" if failure else "done"
    return replace(
        job,
        state=state,
        phase=state,
        ended=time.time(),
        status=status,
        stop=stop,
        message=message if job.message in message else f"{message} {job.message}".strip(),
    )
