"""What the page does for the planner: a replan from the ledger, with a changed list or changed settings."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from cutcore import Order, OrderError, parse_order
from cutcore._inside import order_settings, settings_of, with_notes

from .._errors import BadRequest
from .._jobs import Asked, Change
from .._ledger import SIDES, Entry, Ledger, Side, labels_of
from .api import Api
from .upload import Query, Upload, is_json, read_answers, read_upload, switch

_OWN_PARAMETERS = ("validate_only", "adds", "answers")
"""Those of the query that are no flags for the order."""
_FLAGS_FOR_ENTRIES = {side: {one.name for one in order_settings() if one.of == side} for side in SIDES}
_NEVER_KEPT = {"id", "length", "width", "material", "quantity", "available"}
"""Fields that only the new list or stock can give."""
_TYPED_STOCK_FIELDS = [name for name in settings_of("stocks") if name not in ("length", "width")]
_MOST_TYPED_STOCKS = 20
"""More stocks would not be readable in one field of the form, so it is left empty."""


async def settings(api: Api, request: Request) -> Response:
    """The job's own stock and settings, as the fields of the form show them."""
    order = (await _ledger(api, request)).order
    shared = _shared_fields(order)
    return JSONResponse(
        {"stock": _typed_stocks(order["stocks"], shared), "kerf": order["kerf"], "trim": shared.get("trim")}
    )


async def replan(api: Api, request: Request) -> Response:
    """The body is the whole list as it now stands, or with `adds` only further pieces; empty if it has not changed."""
    ledger, adds = await _ledger(api, request), switch(request, "adds", False)
    flags = [(name, value) for name, value in request.query_params.multi_items() if name not in _OWN_PARAMETERS]
    change, asked = await api.read(request, lambda body: _change(ledger, body, flags, adds))
    change = replace(change, by_ledger=True, answers=_answers(request.query_params.get("answers", "{}")))
    return await api.replan(request.path_params["job"], change, asked, switch(request, "validate_only", False))


async def _ledger(api: Api, request: Request) -> Ledger:
    async with api.jobs.line(await api.jobs.get(request.path_params["job"])) as line:
        return await line.ledger()


def _answers(text: str) -> dict[Side, dict[str, str]]:
    try:
        return read_answers(json.loads(text))
    except (ValueError, AttributeError, RecursionError):
        raise BadRequest("must be a JSON object", "answers") from None


def _change(ledger: Ledger, body: bytes, query: Query, adds: bool) -> tuple[Change, Asked]:
    if not body and any(name == "file" for name, _ in query):
        raise OrderError("is empty", "the list")
    if not body and not query:
        return Change(), Asked()
    if body and not adds and not ledger.complete:
        cause = "what was cut before this job is not known, so a whole list cannot be set against it"
        raise BadRequest(f"{cause}; a list of further pieces can be added", "the list")
    whole, finished = _without(ledger.order, {"started"}), []  # the ledger keeps it, under the ids of the new list
    if adds or not body:
        open_ids = {item["id"] for item in ledger.remaining()["items"]}
        finished = [item for item in whole["items"] if item["id"] not in open_ids]
        whole = {**whole, "items": [item for item in whole["items"] if item["id"] in open_ids]}
    open_fields: dict[Side, set[str]] = {}
    if body and is_json(body):  # which is an order, and so leaves nothing open
        order, asked, _ = read_upload(body, query)
    else:
        order, asked, open_fields = _read_under_own_settings(whole, _shared_fields(ledger.order), body, query)
    if body and adds:
        further = _renumbered(order, taken={item["id"] for item in ledger.order["items"]})
        order = parse_order({**with_notes(order), "items": [*whole["items"], *further]})
    return Change(order=order, whole=True, open_fields=open_fields, finished=finished), asked


def _read_under_own_settings(
    whole: Mapping[str, Any], shared: Mapping[str, Any], body: bytes, query: Query
) -> tuple[Order, Asked, dict[Side, set[str]]]:
    """A cut list, or the whole order again, with the job's stock and settings wherever nothing else is given.

    Also returns the fields of items and stocks of which neither the list nor the query says anything.
    """
    flags = {name.replace("-", "_") for name, _ in query}
    if "partial" in flags:
        flags.add("shortage_cost")
    defaults = _without({**whole, **shared}, {"kind", "notes", *SIDES, *flags})
    # A flag fills only what an entry leaves open.
    own = {side: [_without(entry, flags & _FLAGS_FOR_ENTRIES[side]) for entry in whole[side]] for side in SIDES}
    stays_partial = "shortage_cost" not in shared and all("shortage_cost" in item for item in own["items"] or [{}])
    unpriced = [_without(item, {"shortage_cost"}) for item in own["items"]] if stays_partial else own["items"]
    source = body or json.dumps({**whole, **own, "items": unpriced}).encode()

    def read(flags: Query) -> Upload:
        try:
            return read_upload(source, flags, **defaults)
        except OrderError:  # such as that the list names no stock of its own
            if not body:
                raise
            return read_upload(source, flags, **defaults, stocks=own["stocks"])

    order, asked, _ = read([*query, *[("partial", "true")] * stays_partial])
    if "name" not in flags:  # a job without a name would get the file's
        order = order.model_copy(update={"name": whole.get("name", "")})
    as_listed = order
    if stays_partial or "priority" in flags:  # these rewrite every item, and so hide which columns the list has
        with suppress(OrderError):
            as_listed = read([pair for pair in query if pair[0] != "priority"]).order
    open_fields: dict[Side, set[str]] = {}
    for side in SIDES:
        stated = {name for entry in getattr(as_listed, side) for name in entry.model_fields_set}
        open_fields[side] = {name for entry in own[side] for name in entry} - stated - _NEVER_KEPT
    return order, asked, open_fields


def _without(entry: Entry, names: set[str]) -> dict[str, Any]:
    return {name: value for name, value in entry.items() if name not in names}


def _shared_fields(order: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that would give all items or all stocks what they have now. New ones get the same."""
    shared = {}
    for side, names in _FLAGS_FOR_ENTRIES.items():
        for name in names:
            if len(values := {entry.get(name) for entry in order[side]}) == 1 and None not in values:
                shared[name] = values.pop()
    return shared


def _renumbered(further: Order, taken: set[str]) -> list[Entry]:
    """Items to add to an order. A label that it has already is numbered, as a repeat in one list is."""
    items = further.to_dict()["items"]
    for item, label in zip(items, labels_of(items), strict=True):
        name, number = item["id"], 1
        while name in taken:
            number += 1
            name = f"{item['id']} ({number})" if label else f"item-{len(taken) + number - 1}"
        taken.add(name)
        item["id"] = name
    return list(items)


def _typed_stocks(stocks: list[Entry], shared: Mapping[str, Any]) -> str:
    """Stocks as they are typed into the form, without what they all share; or "" if the form cannot hold them."""
    texts = []
    for stock, label in zip(stocks, labels_of(stocks), strict=True):
        left_out = {*shared, *["id"] * (not label)}
        fields = {name: _typed(stock[name]) for name in _TYPED_STOCK_FIELDS if name in stock and name not in left_out}
        if any(re.search(r"[;=]|^\s|\s$", text) or not text.isprintable() for text in fields.values()):
            return ""
        size = "x".join(_typed(stock[side]) for side in ("length", "width") if side in stock)
        texts.append(size + "".join(f":{name}={text}" for name, text in fields.items()))
    return "; ".join(texts) if len(texts) <= _MOST_TYPED_STOCKS else ""


def _typed(value: object) -> str:
    return f"{value:f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)
