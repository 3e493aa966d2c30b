"""The page, and the routes under /page that only it uses."""

import hashlib
from base64 import b64encode
from dataclasses import replace
from functools import partial
from importlib.resources import files
from itertools import islice
from typing import Any

from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from cutcore import Order, Result
from cutcore._inside import (
    Origin,
    Report,
    Summary,
    allows_shortage,
    measure_name,
    page_foot,
    pattern_cards,
    pieces_of,
    plan_head,
    stack_sections,
    stylesheet,
    unit_of,
)

from . import replanning
from .api import Api
from .form import with_settings
from .history import History
from .saw import Saw
from .upload import preview_upload, whole_number

_SCRIPTS = "base wording chart outbox books ticks machines downloads job list form reading submit replan main"
"""They are joined into one module, in this order."""
_MOST_PATTERNS = 200
"""Patterns that are drawn for one request. The page asks for the next ones when they are wanted."""
_MOST_BYTES = 3_000_000
"""Dense patterns end a request's share earlier, at about this size."""


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


class Page:
    def __init__(self, api: Api, history: History) -> None:
        self._api, self._history, self._saw = api, history, Saw(api.jobs)
        script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS.split())
        self._html = (
            with_settings(_asset("index.html"))
            .replace("<!-- style -->", f"<style>\n{stylesheet()}{_asset('page.css')}</style>")
            .replace("<!-- script -->", f'<script type="module">{script}</script>')
        )
        digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
        self._policy = (
            f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; img-src data:;"
            " connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        )

    def routes(self) -> list[Route]:
        return [
            Route("/", self._index),
            Route("/page/preview", self._preview, methods=["POST"]),
            Route("/page/jobs/{job}/outcome", self._outcome),
            Route("/page/jobs/{job}/history", self._points),
            Route("/page/jobs/{job}/view", self._view),
            Route("/page/jobs/{job}/ticks", self._saw.progress),
            Route("/page/jobs/{job}/ticks/{pattern:int}/{count:int}", self._saw.tick, methods=["PUT"]),
            Route("/page/jobs/{job}/reports", self._saw.report, methods=["POST"]),
            Route("/page/jobs/{job}/settings", partial(replanning.settings, self._api)),
            Route("/page/jobs/{job}/replan", partial(replanning.replan, self._api), methods=["POST"]),
        ]

    def response(self) -> Response:
        return HTMLResponse(self._html, headers={"Content-Security-Policy": self._policy})

    async def _index(self, _: Request) -> Response:
        return self.response()

    async def _preview(self, request: Request) -> Response:
        return JSONResponse(await self._api.read_submission(request, preview_upload))

    async def _outcome(self, request: Request) -> Response:
        job = await self._api.jobs.get(request.path_params["job"])
        return JSONResponse(await self._api.with_result(job, lambda order, result, _: _outcome(Report(order, result))))

    async def _points(self, request: Request) -> Response:
        return JSONResponse(self._history.of(request.path_params["job"]))

    async def _view(self, request: Request) -> Response:
        job = await self._api.jobs.get(request.path_params["job"])
        view = partial(_view, skipped=whole_number(request.query_params.get("skip"), "skip"))
        return await self._api.with_result(replace(job, out_of_date=False), view)  # the page has a banner for that


def _outcome(report: Report) -> dict[str, str]:
    """What a plan comes to in words, and whether its verdict needs a colour of warning."""
    return {"outcome": report.outcome(), "uncut": report.uncut(), "tone": report.tone()}


def _books(report: Report, number: int) -> list[dict[str, Any]]:
    """Return the books that hold a pattern's stocks, or none if those are cut one by one."""
    return [books._asdict() for books in report.schedule.turns[number].books] if report.book_of(number) > 1 else []


def _view(order: Order, result: Result, origin: Origin, *, skipped: int) -> Response:
    """A job's verdict and its plan. If patterns are `skipped`, the plan is only the cards of the next ones."""
    report = Report(order, result, origin)
    notes, report.notes = report.notes, []  # the page shows them above the plan, also while there is none
    cards, size = [], 0
    for card in islice(pattern_cards(report, skipped), _MOST_PATTERNS) if result.plan else ():
        cards.append(card)
        if (size := size + len(card)) > _MOST_BYTES:
            break
    drawn = report.patterns[skipped : skipped + len(cards)]
    machines = {stock.id: stock.machine for stock in order.stocks}
    summary = Summary(report) if result.plan and not skipped else None
    view: dict[str, Any] = {
        **_outcome(report),
        "kind": order.kind,
        "prices_shortages": allows_shortage(order),
        "all_machines": list(dict.fromkeys(machines[pattern.stock] for pattern in report.patterns)),
        "machines": [machines[pattern.stock] for pattern in drawn],
        "listings": [one._asdict() for one in (*summary.stocks(), summary.offcuts()) if one.rows] if summary else [],
        "measures": {name: measure_name(order, name) for name in (order.objective, result.objective)},
        "units": {name: unit_of(order, name) for name in (order.objective, result.objective)},
        "foot": page_foot(report),
        "patterns": len(report.patterns),
        "counts": [pattern.count for pattern in drawn],
        "items": [list(dict(pieces_of(pattern))) for pattern in drawn],
        "books": [_books(report, number) for number in range(skipped + 1, skipped + len(drawn) + 1)],
        "book_noun": report.book_noun,
        "stacks": "" if skipped else stack_sections(report),
        "stacks_first": report.speaks_of_stacks,
        "notes": notes,
        "headline": report.headline(),
        "proof": report.proof(),
        "plan": (plan_head(report) if result.plan and not skipped else "") + "\n".join(cards),
    }
    return JSONResponse(view)
