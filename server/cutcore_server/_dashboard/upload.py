"""Requests from their bodies: a file with the flags of `cutcore solve` in the query, or a request in JSON.

A large one takes a while, so call these in a thread.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import click
from starlette.requests import Request

from cutcore import Order, Plan, PlanError, parse_order, parse_plan
from cutcore._inside import MAX_NOTES, Source, brief, order_flags, order_from_source, preview, printable

from .._errors import BadRequest
from .._jobs import Asked, Change
from .._ledger import SIDES, FloorReport, Side
from .errors import OrderTooLarge

Query = Sequence[tuple[str, str]]

REPORT_MEBIBYTES = 1
"""The largest body of a report. It is read on the event loop, so that it never waits behind an upload."""
_OPTIONS = ("time_limit", "gap", "seed")
_OF_THE_SEARCH = (*_OPTIONS, "request_id")
_LONGEST_FILE_NAME = 200
_MOST_VALUES = 1_000_000
"""In JSON: enough for the longest plan that is given out. Parsing them cannot be interrupted."""
_JSON = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*[{\[]")
_ENVELOPE = re.compile(rb'"order"\s*:\s*\{')


@click.command(add_help_option=False)
@click.option("--file", default="")
@click.option("--time-limit", type=float)
@click.option("--gap", type=float)
@click.option("--seed", type=int)
@click.option("--request-id", default="")
@click.option("--note", "notes", multiple=True)
@order_flags
def _flags() -> None:
    """Only parses."""


def query_parameters() -> dict[str, click.Parameter]:
    """The flags that a submission's query may hold, by their names there."""
    return {flag.opts[0].removeprefix("--").replace("-", "_"): flag for flag in _flags.params}


class Upload(NamedTuple):
    order: Order
    asked: Asked
    start: Plan | None = None


async def read_body(request: Request, mebibytes: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > mebibytes << 20:
            raise OrderTooLarge(f"the file is larger than this server's limit of {mebibytes} MiB")
    return bytes(body)


def is_json(body: bytes) -> bool:
    """Raises `OrderTooLarge` for JSON that would take too long to parse."""
    if (found := _JSON.match(body) is not None) and sum(map(body.count, (b"{", b"[", b","))) > _MOST_VALUES:
        raise OrderTooLarge(f"the JSON has more than this server's limit of {_MOST_VALUES:,} values")
    return found


def read_upload(body: bytes, query: Query, tables: Sequence[Source] = (), /, **defaults: Any) -> Upload:
    """Opens no file, whatever the query says. `defaults` stand in for the flags that it does not give.

    `tables` of stock count as flags, and come before the stock in the query.
    """
    flags = _parsed(query, tables)
    search, file, notes = {name: flags.pop(name) for name in _OF_THE_SEARCH}, flags.pop("file"), flags.pop("notes")
    flags |= {name: value for name, value in defaults.items() if flags.get(name) in (None, ())}
    if is_json(body) and _ENVELOPE.search(body) and "kind" not in (data := _object(body)):
        if given := [name for name, value in flags.items() if value not in (None, (), False)]:
            raise BadRequest(f"{given[0]} belongs in the body's order", "query")
        _refuse_unknown(data, ("order", "start", "request_id", "options", *_OPTIONS))
        return Upload(_noted(parse_order(data.get("order")), notes), _asked(data, search), _plan(data, "start"))
    order = _noted(order_from_source(Source(file or "the order", body), **_for_rack(flags, tables)), notes)
    return Upload(order.model_copy(update={"name": order.name or PurePath(file).stem}), Asked(**search))


def preview_upload(body: bytes, query: Query, tables: Sequence[Source]) -> dict[str, Any]:
    """How `read_upload` reads a file, also one that it refuses."""
    is_json(body)
    flags = {name: value for name, value in _parsed(query, tables).items() if name not in (*_OF_THE_SEARCH, "notes")}
    source = Source(flags.pop("file") or "the order", body)
    return preview(source, **_for_rack(flags, tables))


def file_name(name: str) -> str:
    return printable(name)[:_LONGEST_FILE_NAME]


def _parsed(query: Query, tables: Sequence[Source]) -> dict[str, Any]:
    try:
        flags = _flags.make_context("", [_argument(name, value) for name, value in query]).params
    except click.UsageError as error:
        raise BadRequest(error.format_message(), "query") from None
    return {**flags, "file": file_name(flags["file"]), "stocks": (*tables, *flags["stocks"])}


def _for_rack(flags: dict[str, Any], tables: Sequence[Source]) -> dict[str, Any]:
    """Keep a table's switched-off rows for the rack that the job leaves. But `value` takes only one stock."""
    return {**flags, "for_rack": bool(tables) and flags["objective"] != "value"}


def _noted(order: Order, notes: Sequence[str]) -> Order:
    return parse_order({**order.to_dict(), "notes": [*notes, *order.notes][:MAX_NOTES]}) if notes else order


def read_replan(body: bytes) -> tuple[Change, Asked, bool]:
    """The last value is `validate_only`."""
    data = _object(body) if body.strip() else {}
    fields = ("order", "cut", "made", "used", "whole", "validate_only", "same_items", "same_stocks")
    _refuse_unknown(data, (*fields, "request_id", "options", *_OPTIONS))
    for name in ("whole", "validate_only"):
        if not isinstance(data.setdefault(name, False), bool):
            raise BadRequest(f"must be true or false, not {brief(data[name])}", name)
    change = Change(
        order=parse_order(data["order"]) if "order" in data else None,
        cut=_plan(data, "cut") or Plan([]),
        made=data.get("made"),
        used=data.get("used"),
        whole=data["whole"],
        answers=read_answers(data),
    )
    return change, _asked(data, {}), data["validate_only"]


def read_answers(data: Mapping[str, Any]) -> dict[Side, dict[str, str]]:
    """A replan's `same_items` and `same_stocks`."""
    answers = {side: data.get(f"same_{side}", {}) for side in SIDES}
    for side, given in answers.items():
        if not isinstance(given, dict) or not all(isinstance(name, str) for name in given.values()):
            raise BadRequest('must map old ids to new ids, or to ""', f"same_{side}")
    return answers


def read_report(body: bytes, *more_fields: str) -> FloorReport:
    """`Jobs.report` checks the values."""
    _refuse_unknown(data := _object(body), ("pattern", "count", "spoilt", "report_id", *more_fields))
    return FloorReport(**data)


def _object(body: bytes) -> Any:
    """A null counts as left out."""
    try:
        data = Source("the body", body).json(body.decode("utf-8-sig")) if is_json(body) else None
    except UnicodeDecodeError:
        data = None
    if not isinstance(data, dict):
        raise BadRequest("must be a JSON object, in UTF-8", "body")
    return {name: value for name, value in data.items() if value is not None}


def _refuse_unknown(data: Collection[str], known: Collection[str]) -> None:
    for name in data:
        if name not in known:
            raise BadRequest(f"has the unknown field {brief(name)}; the fields here are {', '.join(known)}", "body")


def _plan(data: dict[str, Any], name: str) -> Plan | None:
    try:
        return parse_plan(data[name]) if name in data else None
    except PlanError as error:
        raise PlanError(error.reason, f"{name}.{error.field}".rstrip(".")) from None


def _asked(data: dict[str, Any], query: dict[str, Any]) -> Asked:
    """The options may stand in the query, in the body, or there under `options` as in gRPC."""
    if not isinstance(options := data.get("options", {}), dict):
        raise BadRequest(f"must be an object, not {brief(options)}", "options")
    _refuse_unknown(options, _OPTIONS)
    given = query | {name: data[name] for name in (*_OPTIONS, "request_id") if name in data} | options
    for name, value in given.items():
        kinds = {"request_id": (str,), "seed": (int,)}.get(name, (int, float))
        if value is not None and type(value) not in kinds:
            raise BadRequest(f"must be {'text' if str in kinds else 'a number'}, not {brief(value)}", name)
    if re.search("[\ud800-\udfff]", given.get("request_id", "")):
        raise BadRequest("is not valid text", "request_id")
    return Asked(**given)


def _argument(name: str, value: str) -> str:
    flag = name.replace("_", "-")
    if not getattr(query_parameters().get(flag.replace("-", "_")), "is_flag", False):
        return f"--{flag}={value}"
    if value not in ("true", "false"):
        raise BadRequest(f"must be true or false, not {brief(value)}", name)
    return f"--{'no-' * (value == 'false')}{flag}"


def switch(request: Request, name: str, default: bool) -> bool:
    if (text := request.query_params.get(name)) not in (None, "true", "false"):
        raise BadRequest("must be true or false", name)
    return default if text is None else text == "true"


def whole_number(text: str | None, name: str) -> int:
    if text and not re.fullmatch(r"[0-9]{1,18}", text):
        raise BadRequest("must be a whole number", name)
    return int(text or 0)
