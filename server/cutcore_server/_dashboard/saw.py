"""What the page does for the saw: it takes the ticks, and sets what is ordered against what is made."""

from typing import Any

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from cutcore._inside import micro, printable, sides_text, tags_in_words

from .._errors import AlreadyReplanned, BadRequest
from .._jobs import Job, Jobs
from .._ledger import UNKNOWN_SHAPE, FloorReport, Ledger, pattern_counts
from .upload import REPORT_MEBIBYTES, read_body, read_report


class Saw:
    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs

    async def progress(self, request: Request) -> Response:
        """`known` is the stamp that the page has. `unsent` is the id of a report whose answer it still waits for."""
        job, query = await self._jobs.get(request.path_params["job"]), request.query_params
        return await self._state(job, query.get("known"), query.get("unsent", ""))

    async def report(self, request: Request) -> Response:
        report = read_report(await read_body(request, REPORT_MEBIBYTES), "counting", "undoes")
        await self._jobs.report(request.path_params["job"], report)
        return await self._state(await self._jobs.get(request.path_params["job"]), None, report.report_id)

    async def tick(self, request: Request) -> Response:
        """Sets a pattern's count. Pages of the second release send their ticks this way."""
        job_id, number, count = (request.path_params[name] for name in ("job", "pattern", "count"))
        job = await self._jobs.get(job_id)
        if job.successor:
            raise AlreadyReplanned((await self._jobs.progress(job))["newest_job_id"])
        counts = pattern_counts(job.packed_plan)
        if job.ended is not None and not (0 < number <= len(counts) and count <= counts[number - 1]):
            raise BadRequest("the plan has no such pattern, or cuts it less often", "tick")
        await self._jobs.report(job.id, FloorReport(pattern=number, count=count, counting="exactly"))
        return Response(status_code=204)

    async def _state(self, job: Job, known: str | None, unsent: str) -> Response:
        async with self._jobs.line(job) as line:
            ledger = await line.ledger()
            if known == str(ledger.revision) and not unsent:
                return Response(status_code=204)
            keys, cuts, counted = await line.keys(job), await line.cuts(job), await line.stored_report(unsent)
        spoilt = {name: count for name, key in keys["items"].items() if (count := ledger.account(key).spoilt)}
        state = {
            "stamp": str(ledger.revision),
            "ticks": {number: count for number, count in cuts.items() if count},
            "spoilt": spoilt,
            "items": _item_rows(ledger),
            "ids": [item["id"] for item in ledger.order["items"]],
            "newest": ledger.newest,
            "out_of_date": ledger.out_of_date,
            "counted": counted is not None,
        }
        return JSONResponse(state)


def _item_rows(ledger: Ledger) -> list[list[Any]]:
    """Name, size, ordered, made, spoilt, and material and tags. What was made but has left the order comes last."""
    made, unit = ledger.totals("items"), ledger.order.get("unit", "")
    accounts = {account.name: account for account in ledger.of_side("items")}
    items = {item["id"]: item for item in ledger.order["items"]}
    rows = []
    for name in {**items, **made}:
        shape, item = accounts[name].shape, items.get(name, {})
        size = "" if shape == UNKNOWN_SHAPE else sides_text(micro(shape.length), micro(shape.width), unit)
        details = " \xb7 ".join(filter(None, [printable(shape.material), tags_in_words(item.get("tags", {}))]))
        rows.append([printable(name), size, item.get("quantity"), made[name], accounts[name].spoilt, details])
    return rows
