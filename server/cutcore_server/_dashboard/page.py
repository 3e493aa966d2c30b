"""The page, and the routes under /page that only it uses."""

import hashlib
from base64 import b64encode
from importlib.resources import files
from typing import Any

from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from cutcore import Order, Result
from cutcore._inside import Origin, Report, measure_name, page_foot, plan_html, stylesheet, unit_of

from .api import Api
from .history import History
from .saw import Saw

_SCRIPTS = ("base.js", "chart.js", "ticks.js", "job.js", "list.js", "submit.js", "main.js")
_MOST_PATTERNS = 200
_MOST_BYTES = 3_000_000


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


class Page:
    def __init__(self, api: Api, history: History) -> None:
        self._api, self._history, self._saw = api, history, Saw(api)
        script = "\n".join(map(_asset, _SCRIPTS))
        self._html = (
            _asset("index.html")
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
            Route("/page/jobs/{job}/history", self._points),
            Route("/page/jobs/{job}/view", self._view),
            Route("/page/jobs/{job}/ticks", self._saw.progress),
            Route("/page/jobs/{job}/ticks/{pattern:int}/{count:int}", self._saw.tick, methods=["PUT"]),
            Route("/page/jobs/{job}/replan", self._saw.replan, methods=["POST"]),
        ]

    def response(self) -> Response:
        return HTMLResponse(self._html, headers={"Content-Security-Policy": self._policy})

    async def _index(self, _: Request) -> Response:
        return self.response()

    async def _points(self, request: Request) -> Response:
        return JSONResponse(self._history.of(request.path_params["job"]))

    async def _view(self, request: Request) -> Response:
        return await self._api.with_result(await self._api.jobs.get(request.path_params["job"]), _view)


def _view(order: Order, result: Result, origin: Origin) -> Response:
    report = Report(order, result, origin)
    notes, report.notes = report.notes, []  # the page shows them above the plan, also while there is none
    view: dict[str, Any] = {
        "measures": {name: measure_name(order, name) for name in (order.objective, result.objective)},
        "units": {name: unit_of(order, name) for name in (order.objective, result.objective)},
        "foot": page_foot(report),
        "counts": [pattern.count for pattern in report.patterns[:_MOST_PATTERNS]],
        "notes": notes,
        "headline": report.headline(),
        "proof": report.proof(),
        "plan": plan_html(report, _MOST_PATTERNS, _MOST_BYTES) if result.plan else "",
    }
    return JSONResponse(view)
