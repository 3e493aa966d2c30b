"""The rack that a line of jobs leaves, once its newest plan is cut."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from cutcore import Order, Result, restock
from cutcore._inside import Report, render_rack

from .._errors import AlreadyReplanned, JobNotFound, OutOfDate, PlanNotFinal
from .._jobs import Job, Jobs
from .._lanes import in_lane

_SHORT_ID = 8
"""The characters of a job's id that the page shows."""


async def rack_after(jobs: Jobs, job_id: str, discount: float = 0) -> bytes:
    """As `--stock-out` writes it, and with the offcuts of what was reported as cut under the job's predecessors."""
    job = await jobs.get(job_id)
    if job.ended is None:
        raise PlanNotFinal
    async with jobs.line(job) as line:
        ledger = await line.ledger()
    if job.successor:
        raise AlreadyReplanned(None if ledger.newest == job.id else ledger.newest)
    if any(account.drift for account in ledger.of_side("stocks")):
        raise OutOfDate("stock has been cut that this plan does not foresee; replan the job to get its rack")
    earlier_offcuts, earlier = [], job
    with suppress(JobNotFound):
        while earlier.predecessor:
            earlier = await jobs.get(earlier.predecessor)
            async with jobs.line(earlier) as line:
                cuts = await line.cuts(earlier)
            if cuts:
                work = partial(_offcuts_cut, earlier, await jobs.order(earlier.id), cuts, discount)
                earlier_offcuts += await in_lane("write", len(earlier.packed_plan or b""), work)
    work_out = partial(_rack, job, await jobs.order(job.id), earlier_offcuts, discount)
    return await in_lane("write", len(job.packed_plan or b""), work_out)


def _result(job: Job) -> Result:
    result = job.result(job.plan())
    assert result is not None
    return result


def _offcuts_cut(job: Job, order: Order, cuts: Mapping[int, int], discount: float) -> list[Any]:
    """Each job numbers its offcuts anew, so these get the job's id beside the one on their labels."""
    if order.min_offcut is None:
        return []
    report, counts = Report(order, _result(job)), Counter[Any]()
    for number, times in cuts.items():
        layout = report.geometry.layout(number, report.patterns[number - 1])
        for rest in layout.offcuts:
            counts[report.offcut_stock(layout, layout.sides(rest))] += times * rest.repeat
    return [
        stock.model_copy(
            update={
                "id": f"{stock.id} of job {job.id[:_SHORT_ID]}",
                "available": count,
                "cost": stock.cost * (1 - discount),
            }
        )
        for stock, count in counts.items()
        if count
    ]


def _rack(job: Job, order: Order, earlier_offcuts: list[Any], discount: float) -> bytes:
    result = _result(job)
    if not earlier_offcuts:
        return render_rack(order, result, discount)
    stocks = (*restock(order, result.plan or (), discount=discount), *earlier_offcuts)
    nothing_cut = Result(status="unknown", stop="stopped", objective=order.objective)
    return render_rack(order.model_copy(update={"stocks": stocks}), nothing_cut)
