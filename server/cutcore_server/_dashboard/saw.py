"""What the page does for the saw: ticks for what is cut, ordered against made, and a replan from those ticks."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from cutcore import Order, OrderError, Plan, Result
from cutcore._inside import Origin, Report, Verifier, brief, printable

from .._errors import BadRequest, Conflict
from .._jobs import Asked, Change, Job
from .._jobs.replan import whole_order
from .._jobs.store import History
from .api import Api, summary
from .upload import is_json, read_upload

_OWN_FIELDS = ("kind", "stocks", "items")
_SHARED_BY_ITEMS = ("rotate", "shortage_cost")


class Saw:
    def __init__(self, api: Api) -> None:
        self._api, self._jobs = api, api.jobs

    async def progress(self, request: Request) -> Response:
        job = await self._jobs.get(request.path_params["job"])
        ticks, earlier = await self._jobs.ticks(job.id), await self._jobs.history(job)
        if request.query_params.get("known") == (stamp := str(hash(tuple(ticks.items())))):
            return Response(status_code=204)

        def view(order: Order, result: Result, _: Origin) -> Response:
            report, made = Report(order, result), _made(order, _ticked(result.plan, ticks)).made
            before = earlier.made if earlier else Counter[str]()
            items: list[tuple[str, str, int | None, int]] = [
                (
                    printable(i.id),
                    report.sides(*report.item_sides(i.id), unit=True),
                    i.quantity + before[i.id],
                    made[i.id] + before[i.id],
                )
                for i in order.items
            ]
            open_items = {item.id for item in order.items}
            items += [(printable(name), "", None, n) for name, n in before.items() if name not in open_items]
            return JSONResponse({"stamp": stamp, "ticks": ticks, "items": items})

        return await self._api.with_result(job, view)

    async def tick(self, request: Request) -> Response:
        job_id, number, count = (request.path_params[name] for name in ("job", "pattern", "count"))
        job = await self._jobs.get(job_id)
        if job.ended is None:
            raise Conflict("the plan may still change; end the search first")
        counts = await self._api.with_result(
            job, lambda _, result, __: [p.count for p in (result.plan or Plan([])).patterns]
        )
        if not (0 < number <= len(counts) and count <= counts[number - 1]):
            raise BadRequest("the plan has no such pattern, or cuts it less often", "tick")
        await self._jobs.tick(job.id, number, count)
        return Response(status_code=204)

    async def replan(self, request: Request) -> Response:
        """The body is the whole list as it now stands, or empty if that has not changed."""
        job = await self._jobs.get(request.path_params["job"])
        ticks, earlier, own = (
            await self._jobs.ticks(job.id),
            await self._jobs.history(job),
            await self._jobs.order(job.id),
        )
        query = request.query_params.multi_items()
        change, asked = await self._api.read(request, lambda body: _change(job, own, earlier, ticks, body, query))
        return JSONResponse(summary(await self._jobs.replan(job.id, change, asked, ticks)), 201)


def _ticked(plan: Plan | None, ticks: Mapping[int, int]) -> Plan:
    return Plan([replace(plan.patterns[number - 1], count=count) for number, count in ticks.items()] if plan else [])


def _made(order: Order, cut: Plan) -> History:
    return History(*Verifier(order).tally(cut.patterns)[:2])


def _change(
    job: Job, own: Order, earlier: History | None, ticks: Mapping[int, int], body: bytes, query: list[tuple[str, str]]
) -> tuple[Change, Asked]:
    cut = _ticked(job.plan(), ticks)
    if not body:
        return Change(cut=cut), Asked()
    if earlier is None:
        raise Conflict("what was cut before this job is not known, so a whole list cannot be set against it")
    defaults = {} if is_json(body) else _settings(whole_order(own, earlier, earlier.made))
    try:
        order, asked, _ = read_upload(body, query, **{**defaults, "stocks": ()})
    except OrderError:  # the list names no stock of its own
        order, asked, _ = read_upload(body, query, **defaults)
    _refuse_renamed(own, order, _made(own, cut).made + earlier.made)
    return Change(order=order, cut=cut, made=earlier.made, used=earlier.used, whole=True), asked


def _settings(order: Order) -> dict[str, Any]:
    """What a changed cut list takes over from the order, unless it is given anew."""
    data = order.to_dict()
    settings = {name: value for name, value in data.items() if name not in _OWN_FIELDS}
    for name in _SHARED_BY_ITEMS:
        if len(values := {item.get(name) for item in data["items"]}) == 1:
            settings[name] = values.pop()
    return {**settings, "stocks": data["stocks"]}


def _refuse_renamed(old: Order, new: Order, made: Mapping[str, int]) -> None:
    """Rows without labels are numbered, so after a deletion a number may mean another piece."""
    traits = {
        item.id: (item.length, getattr(item, "width", 0), item.material) for item in old.items if made.get(item.id)
    }
    for item in new.items:
        if item.id in traits and traits[item.id] != (item.length, getattr(item, "width", 0), item.material):
            reason = f"{brief(item.id)} has been cut in another size or material; give the new piece a label of its own"
            raise OrderError(reason, "items")
