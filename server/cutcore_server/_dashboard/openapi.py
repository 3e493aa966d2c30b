"""The HTTP interface in OpenAPI 3.1."""

import json
from collections.abc import Iterable
from typing import Any, get_args

import click

import cutcore
from cutcore._inside import LABEL_MEDIA_TYPES, PLAN_MEDIA_TYPES, Kind, Objective, Status, Stop, order_schema

from .._jobs import State
from .upload import query_parameters

Json = dict[str, Any]
_TEXT, _NUMBER, _WHOLE, _FLAG = ({"type": kind} for kind in ("string", "number", "integer", "boolean"))


def _ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def _list(entry: Json) -> Json:
    return {"type": "array", "items": entry}


def _words(literal: Any) -> Json:
    return {**_TEXT, "enum": list(get_args(literal))}


def _nullable(schema: Json) -> Json:
    return {"oneOf": [schema, {"type": "null"}]}


def _object(required: Json, **optional: Json) -> Json:
    return {"type": "object", "required": list(required), "properties": required | optional}


def _schemas() -> Json:
    order: Json = json.loads(json.dumps(order_schema()).replace("#/$defs/", "#/components/schemas/"))
    order.pop("$schema", None)
    counts, pieces = {"type": "object", "additionalProperties": _WHOLE}, _list(_ref("Piece"))
    texts = {"type": "object", "additionalProperties": _TEXT}
    tags_by_id = {"type": "object", "additionalProperties": texts}
    figures = dict.fromkeys(("value", "bound", "gap"), _nullable(_NUMBER))
    standing = {"objective": _words(Objective), **figures, "seconds": _NUMBER}
    options = {"time_limit": _NUMBER, "gap": _NUMBER, "seed": _WHOLE}
    asked = {"request_id": _TEXT, **options, "options": _object({}, **options)}
    patterns = {"oneOf": [_ref("Plan"), _list(_ref("Pattern"))]}
    offcut = _object({"stock": _TEXT, "length": _NUMBER, "count": _WHOLE}, material=_TEXT, width=_NUMBER)
    totals = {"stocks_used": _WHOLE, "cost": _NUMBER, "trim_loss": _NUMBER, "setups": _WHOLE, "made": counts}
    running = dict.fromkeys(("cycles", "open_stacks", "knife_moves"), _WHOLE)
    models: Json = order.pop("$defs")
    return models | {
        "Order": order,
        "Piece": _object({"item": _TEXT, "offset": _NUMBER}, rotated=_FLAG, across=_NUMBER),
        "Strip": _object({"offset": _NUMBER, "size": _NUMBER, "pieces": pieces}),
        "Pattern": _object(
            {"stock": _TEXT, "count": _WHOLE},
            material=_TEXT,
            pieces=pieces,
            first_cut=_TEXT,
            strips=_list(_ref("Strip")),
        ),
        "Totals": _object(
            totals,
            short=counts,
            offcuts=_list(offcut),
            machines=_list(_ref("MachineTotals")),
            **running,
        ),
        "MachineTotals": _object({"machine": _TEXT, **totals, "used": counts}, **running),
        "Plan": _object({"patterns": _list(_ref("Pattern"))}, totals=_ref("Totals")),
        "Result": _object(
            {"status": _words(Status), "stop": _words(Stop), **standing, "plan": _nullable(_ref("Plan"))},
            message=_TEXT,
            short=counts,
            successor_id=_TEXT,
            tags=_object({}, items=tags_by_id, stocks=tags_by_id),
        ),
        "Event": _object(
            {"kind": _words(Kind), "sequence": _WHOLE, "phase": _TEXT, **standing},
            plan=_nullable(_ref("Plan")),
            result=_nullable(_ref("Result")),
            successor_id=_nullable(_TEXT),
            progress=_ref("Progress"),
        ),
        "Job": _object(
            {
                **dict.fromkeys(("id", "name", "phase", "message", "created"), _TEXT),
                **dict.fromkeys(("request_id", "predecessor", "successor", "ended"), _nullable(_TEXT)),
                **{"state": _words(State), "status": _nullable(_words(Status)), "stop": _nullable(_words(Stop))},
                **{**standing, "time_limit": _NUMBER, "sequence": _WHOLE, "out_of_date": _FLAG},
            },
            notes=_list(_TEXT),
        ),
        "Jobs": _object({"jobs": _list(_ref("Job")), "next_page_token": _TEXT}),
        "Submission": _object({"order": _ref("Order")}, start=patterns, **asked),
        "Replan": _object(
            {},
            order=_ref("Order"),
            cut=patterns,
            made=counts,
            used=counts,
            whole=_FLAG,
            validate_only=_FLAG,
            same_items=texts,
            same_stocks=texts,
            **asked,
        ),
        "Difference": _object({"id": _TEXT, "before": _TEXT, "after": _TEXT, "count": _WHOLE}),
        "Question": _object(
            {"about": _TEXT, "id": _TEXT, "candidates": _list(_TEXT), "text": _TEXT, "answer": _nullable(_TEXT)}
        ),
        "Changes": _object(
            dict.fromkeys(("added", "cancelled", "resized", "changed", "stocks", "settings"), _list(_ref("Difference")))
            | {"left": counts, "questions": _list(_ref("Question")), "notes": _list(_TEXT)}
        ),
        "Report": _object({}, pattern=_WHOLE, count=_WHOLE, spoilt=counts, report_id=_TEXT),
        "Progress": _object(
            {"cut": _list(_WHOLE)}
            | dict.fromkeys(("ordered", "made", "spoilt", "used"), counts)
            | {"newest_job_id": _TEXT, "out_of_date": _FLAG, "revision": _WHOLE}
        ),
        "Health": _object({"serving": _FLAG}),
        "Error": _object({"reason": _TEXT, "message": _TEXT}, successor_id=_TEXT),
    }


def _json(name: str) -> Json:
    return {"application/json": {"schema": _ref(name)}}


def _operation(name: str, summary: str, status: int, content: Json, body: Json | None = None, /, **query: Json) -> Json:
    answer = {"description": "Done.", **({"content": content} if content else {})}
    refusal = {
        "description": "Refused. Retry-After says when to try again, if that may help.",
        "content": _json("Error"),
    }
    return {
        "operationId": name,
        "summary": summary,
        "parameters": [{"name": key, "in": "query", "schema": schema} for key, schema in query.items()],
        **({"requestBody": {"content": body}} if body else {}),
        "responses": {str(status): answer, "default": refusal},
    }


def _flag_schema(flag: click.Parameter) -> Json:
    """A repeatable flag is an array, which a query gives by repeating the name."""
    value: Json = {"integer": _WHOLE, "float": _NUMBER, "boolean": _FLAG}.get(flag.type.name, _TEXT)
    if isinstance(flag.type, click.Choice):
        value = {**_TEXT, "enum": list(flag.type.choices)}
    return _list(value) if flag.multiple else value


def _format_name(formats: Iterable[str]) -> Json:
    return {"name": "format", "in": "path", "required": True, "schema": {**_TEXT, "enum": list(formats)}}


def _paths() -> Json:
    job, file = "/api/v1/jobs/{job}", {"schema": {**_TEXT, "format": "binary"}}
    named = [{"name": "job", "in": "path", "required": True, "schema": _TEXT}]
    form = _object({"order": file["schema"]}, stock=_list(file["schema"]))
    order = {
        "application/json": {"schema": {"oneOf": [_ref("Order"), _ref("Submission")]}},
        "multipart/form-data": {"schema": form},
        "*/*": file,
    }
    flags = {name: _flag_schema(flag) for name, flag in query_parameters().items()} | {"stock_from": _TEXT}
    labels = dict.fromkeys(LABEL_MEDIA_TYPES.values(), file)
    rack = "The stock that is left once the plan is cut, offcuts included."
    filters = {"state": _words(State), "request_id": _TEXT, "search": _TEXT, "page_size": _WHOLE, "page_token": _TEXT}
    health = _operation("health", "Whether a worker is warm and jobs are taken.", 200, _json("Health"))
    health["responses"]["503"] = {"description": "Not serving.", "content": _json("Health")}
    events = _operation(
        "watchJob",
        "Server-sent events, each with an Event as its data. Resume with Last-Event-ID or after_sequence.",
        200,
        {"text/event-stream": {"schema": _TEXT}},
        after_sequence=_WHOLE,
        plans=_FLAG,
        until_replanned=_FLAG,
    )
    events["responses"]["204"] = {"description": "There is nothing after this sequence."}
    replan = _operation("replanJob", "Start the successor on what remains.", 201, _json("Job"), _json("Replan"))
    replan["responses"]["200"] = {"description": "With validate_only: what would change.", "content": _json("Changes")}
    report = _operation("reportProgress", "Enter what was cut or spoilt.", 200, _json("Progress"), _json("Report"))
    progress = _operation("getProgress", "What the floor has done of the job and its line.", 200, _json("Progress"))
    plan = dict.fromkeys(PLAN_MEDIA_TYPES.values(), file) | _json("Result")
    submit = "Store a job for an order, a Submission, or a cut list with the flags of `cutcore solve` in the query."
    return {
        "/healthz": {"get": health | {"security": []}},
        "/api/v1/openapi.json": {"get": _operation("describe", "This file.", 200, {"application/json": {}})},
        "/api/v1/jobs": {
            "get": _operation("listJobs", "Jobs, newest first.", 200, _json("Jobs"), None, **filters),
            "post": _operation("submitJob", submit, 201, _json("Job"), order, **flags),
        },
        job: {
            "parameters": named,
            "get": _operation("getJob", "A job, without its plan.", 200, _json("Job")),
            "delete": _operation("deleteJob", "Remove a job, ending it if need be.", 204, {}),
        },
        f"{job}/stop": {
            "parameters": named,
            "post": _operation("stopJob", "End the search, and keep the best plan.", 200, _json("Job")),
        },
        f"{job}/replan": {"parameters": named, "post": replan},
        f"{job}/reports": {"parameters": named, "post": report},
        f"{job}/progress": {"parameters": named, "get": progress},
        f"{job}/events": {"parameters": named, "get": events},
        f"{job}/order": {"parameters": named, "get": _operation("getOrder", "The job's order.", 200, _json("Order"))},
        job + "/plan.{format}": {
            "parameters": [*named, _format_name(PLAN_MEDIA_TYPES)],
            "get": _operation("getPlan", "The best plan so far.", 200, plan, None, machine=_TEXT),
        },
        job + "/labels.{format}": {
            "parameters": [*named, _format_name(LABEL_MEDIA_TYPES)],
            "get": _operation(
                "getLabels",
                "A label for each piece and kept offcut of the final plan.",
                200,
                labels,
                None,
                machine=_TEXT,
            ),
        },
        f"{job}/rack.csv": {
            "parameters": named,
            "get": _operation("getRack", rack, 200, {"text/csv": file}, None, offcut_discount=_NUMBER),
        },
    }


def description() -> Json:
    return {
        "openapi": "3.1.0",
        "info": {"title": "cutcore", "version": cutcore.__version__},
        "security": [{}, {"token": []}],
        "paths": _paths(),
        "components": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}, "schemas": _schemas()},
    }
