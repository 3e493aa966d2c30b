"""An order from a request: the file is the body, and the query holds the flags of `cutcore solve`."""

from pathlib import PurePath
from typing import Any, NamedTuple

import click
from starlette.requests import Request

from cutcore import Order
from cutcore._inside import Source, allow_shortage, brief, order_flags, order_from_source, printable

from .._errors import BadRequest
from .errors import OrderTooLarge

_SEARCH = ("time_limit", "gap", "seed", "request_id")


@click.command(add_help_option=False)
@click.option("--file", default="")
@click.option("--time-limit", type=float)
@click.option("--gap", type=float)
@click.option("--seed", type=int)
@click.option("--request-id", default="")
@order_flags
def _flags() -> None:
    """Only parses."""


class Upload(NamedTuple):
    order: Order
    search: dict[str, Any]
    """The keywords for `Jobs.submit`."""


async def read_body(request: Request, mebibytes: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > mebibytes << 20:
            raise OrderTooLarge(f"the file is larger than this server's limit of {mebibytes} MiB")
    return bytes(body)


def read_upload(body: bytes, query: list[tuple[str, str]]) -> Upload:
    """Opens no file, whatever the query says. A large order takes a while, so call this in a thread."""
    try:
        flags = _flags.make_context("", [_argument(name, value) for name, value in query]).params
    except click.UsageError as error:
        raise BadRequest(error.format_message(), "query") from None
    search, file = {name: flags.pop(name) for name in _SEARCH}, printable(flags.pop("file"))[:200]
    partial = flags.pop("partial")
    order = order_from_source(Source(file or "the order", body), **flags)
    order = allow_shortage(order) if partial else order
    return Upload(order.model_copy(update={"name": order.name or PurePath(file).stem}), search)


def _argument(name: str, value: str) -> str:
    flag = name.replace("_", "-")
    if flag not in ("rotate", "exact", "partial"):
        return f"--{flag}={value}"
    if value not in ("true", "false"):
        raise BadRequest(f"must be true or false, not {brief(value)}", name)
    return f"--{'no-' * (value == 'false')}{flag}"
