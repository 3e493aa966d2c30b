"""The `cutcore-client` command."""

import asyncio
import json
import os
import sys
from collections import Counter
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, TypeVar

import click
import grpc

import cutcore
from cutcore._inside import (
    FILE,
    MAX_NUMBER,
    NO_PLAN,
    BadInput,
    Delivery,
    LiveLine,
    Origin,
    emit,
    figure,
    load_order,
    load_plan,
    order_flags,
    output_flags,
    printable,
    remark,
    search_flags,
    table,
)

from ._client import Client
from ._errors import ServiceError
from ._job import Job, State
from ._ledger import Progress

_T = TypeVar("_T")
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_COUNT = click.IntRange(-MAX_NUMBER, MAX_NUMBER)
_INTERRUPTED = 130
_BAD_INPUT = {
    grpc.StatusCode.INVALID_ARGUMENT,
    grpc.StatusCode.NOT_FOUND,
    grpc.StatusCode.ALREADY_EXISTS,
    grpc.StatusCode.FAILED_PRECONDITION,
    grpc.StatusCode.UNAUTHENTICATED,
}


def _connection_flags(command: _T) -> _T:
    """They may stand before or after the name of a command."""

    def keep(context: click.Context, flag: click.Parameter, value: object) -> None:
        if value not in (None, False):
            context.meta.setdefault(__name__, {})[flag.name] = value

    flags: list[tuple[str, dict[str, Any]]] = [
        ("--server", {"metavar": "HOST:PORT", "help": "Default: $CUTCORE_SERVER, or 127.0.0.1:50051."}),
        (
            "--token-file",
            {"type": _FILE, "help": "Holds the bearer token. Default: the token in $CUTCORE_TOKEN."},
        ),
        ("--tls", {"is_flag": True, "help": "Use TLS, and trust the usual authorities."}),
        ("--tls-ca", {"type": _FILE, "help": "Use TLS, and trust this authority."}),
        ("--tls-cert", {"type": _FILE, "help": "This client's certificate, for mutual TLS."}),
        ("--tls-key", {"type": _FILE, "help": "Its private key."}),
    ]
    decorated: Any = command
    for name, settings in reversed(flags):
        decorated = click.option(name, expose_value=False, callback=keep, **settings)(decorated)
    return command


def _run(work: Callable[[Client], Awaitable[_T]]) -> _T:
    """Do `work` with the server that the flags name, and turn its errors into messages."""
    flags = dict(click.get_current_context().meta.get(__name__, {}))
    address = flags.pop("server", None) or os.environ.get("CUTCORE_SERVER") or "127.0.0.1:50051"

    async def connected() -> _T:
        async with client:
            return await work(client)

    try:
        client = Client(address, token=_token(flags.pop("token_file", None)), connect_timeout=3, **flags)
    except (OSError, ValueError) as error:
        raise BadInput(error) from None
    try:
        return asyncio.run(connected())
    except (cutcore.OrderError, cutcore.PlanError, UnicodeEncodeError) as error:
        raise BadInput(error) from None
    except ServiceError as error:
        raise (BadInput if error.code in _BAD_INPUT else click.ClickException)(printable(str(error))) from None
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def _token(file: Path | None) -> str:
    if file is None:
        return os.environ.get("CUTCORE_TOKEN", "").strip()
    lines = [line.strip() for line in file.read_text("utf-8-sig", "replace").splitlines()]
    return next((line for line in lines if line and not line.startswith("#")), "")


async def _follow(client: Client, job_id: str, order: cutcore.Order, quiet: bool) -> tuple[cutcore.Result, Origin]:
    with LiveLine(order, quiet=quiet) as live:
        try:
            async with client.watch(job_id) as events:
                async for event in events:
                    live.update(event)
        except asyncio.CancelledError:
            live.say(f"The job goes on. `cutcore-client stop {job_id}` ends it and shows its best plan.")
            raise
    assert events.result is not None
    return events.result, Origin(job_id, events.successor_id or "")


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(cutcore.__version__, prog_name="cutcore-client")
@_connection_flags
def main() -> None:
    """Submit and follow jobs on a cutcore server.

    Exit status: 0 a plan, 1 no plan or no server, 2 bad input. Ctrl-C leaves a job running.
    """


@main.command()
@click.argument("file", type=FILE)
@click.option("--request-id", metavar="ID", help="Submitting it again gives the same job.")
@click.option("-d", "--detach", is_flag=True, help="Print the job's id and leave, without waiting for the plan.")
@search_flags
@output_flags
@order_flags
@_connection_flags
def submit(
    file: Path,
    request_id: str | None,
    detach: bool,
    time_limit: float,
    gap: float,
    seed: int,
    start: Path | None,
    **flags: Any,
) -> None:
    """Submit the order or cut list in FILE, follow the job, and show its plan.

    FILE and the flags are those of `cutcore solve`.
    """
    delivery = Delivery.take(flags)
    if detach and delivery.files():
        raise BadInput("--detach does not wait for a plan to write; give -o to `cutcore-client watch`")
    order = load_order(file, flags)
    plan = load_plan(start, order) if start else None
    delivery.check(file, flags["stocks"], order)
    stated = click.get_current_context().get_parameter_source("time_limit") != click.core.ParameterSource.DEFAULT

    async def work(client: Client) -> tuple[cutcore.Result, Origin] | None:
        job_id = await client.submit(
            order,
            request_id=request_id,
            time_limit=time_limit if stated else None,
            gap=gap,
            seed=seed,
            start=plan,
        )
        if detach:
            emit((json.dumps({"id": job_id}) if delivery.as_json else job_id) + "\n")
            return None
        if not delivery.quiet:
            remark(f"Job {job_id}")
        return await _follow(client, job_id, order, delivery.quiet)

    if outcome := _run(work):
        sys.exit(delivery.deliver(order, *outcome))


@main.command()
@click.argument("job_id", metavar="JOB")
@output_flags
@_connection_flags
def watch(job_id: str, **flags: Any) -> None:
    """Follow a job to its end, and show its plan."""
    delivery = Delivery.take(flags)
    delivery.check()

    async def work(client: Client) -> tuple[cutcore.Order, cutcore.Result, Origin]:
        order = await client.order(job_id)
        return order, *await _follow(client, job_id, order, delivery.quiet)

    sys.exit(delivery.deliver(*_run(work)))


@main.command()
@click.argument("job_id", metavar="JOB")
@output_flags
@_connection_flags
def stop(job_id: str, **flags: Any) -> None:
    """End a job, and show its best plan."""
    delivery = Delivery.take(flags)
    delivery.check()

    async def work(client: Client) -> tuple[Job, cutcore.Order]:
        return await client.stop(job_id), await client.order(job_id)

    job, order = _run(work)
    sys.exit(delivery.deliver(order, job.result, Origin(job.id, job.successor_id or "")) if job.result else NO_PLAN)


@main.command("list")
@click.option("--state", type=click.Choice(["queued", "running", "done", "failed"]))
@click.option("--search", default="", metavar="TEXT", help="A part of the name or the request id.")
@click.option("--limit", type=click.IntRange(1), default=50, show_default=True, help="The most jobs to show.")
@click.option("--json", "as_json", is_flag=True, help="Print the jobs as JSON.")
@_connection_flags
def list_jobs(state: State | None, search: str, limit: int, as_json: bool) -> None:
    """List jobs, newest first."""

    async def work(client: Client) -> list[Job]:
        jobs: list[Job] = []
        async for job in client.jobs(state=state, search=search):
            if len(jobs) == limit:
                remark(f"Note: these are the newest {limit}; --limit shows more.")
                break
            jobs.append(job)
        return jobs

    jobs = _run(work)
    if as_json:
        emit(json.dumps([job.to_dict() for job in jobs]) + "\n")
    else:
        head = ["Job", "Submitted", "State", "Objective", "Value", "Bound", "Name"]
        emit("\n".join([*table([head, *map(_row, jobs)], "<<<<>><"), ""]))


def _row(job: Job) -> list[str]:
    state = job.result.status if job.result and job.state == "done" else job.state
    return [
        job.id,
        f"{job.created.astimezone():%Y-%m-%d %H:%M:%S}",
        "replanned" if job.successor_id else "out of date" if job.out_of_date else state,
        job.objective,
        *("-" if number is None else figure(number) for number in (job.value, job.bound)),
        printable(job.name),
    ]


@main.command()
@click.argument("job_id", metavar="JOB")
@click.option("--pattern", type=_COUNT, default=0, metavar="N", help="The pattern's number in the plan, from 1.")
@click.option("--count", type=_COUNT, metavar="N", help="So many more stocks were cut to it. Negative takes some back.")
@click.option("--spoilt", type=(str, _COUNT), multiple=True, metavar="ITEM N", help="Spoilt pieces. Repeatable.")
@click.option("--report-id", metavar="ID", help="Sending it again counts once.")
@click.option("--json", "as_json", is_flag=True, help="Print the progress as JSON.")
@_connection_flags
def report(job_id: str, spoilt: list[tuple[str, int]], as_json: bool, **fields: Any) -> None:
    """Report what has been cut or spoilt, and show the job's progress."""
    counts = Counter[str]()
    for item, count in spoilt:
        counts[item] += count
    _show_progress(job_id, _run(lambda client: client.report(job_id, spoilt=counts, **fields)), as_json)


@main.command()
@click.argument("job_id", metavar="JOB")
@click.option("--json", "as_json", is_flag=True, help="Print the progress as JSON.")
@_connection_flags
def progress(job_id: str, as_json: bool) -> None:
    """Show what is ordered, made and spoilt in a job's line."""
    _show_progress(job_id, _run(lambda client: client.progress(job_id)), as_json)


def _show_progress(job_id: str, progress: Progress, as_json: bool) -> None:
    if progress.newest_job_id != job_id:
        remark(f"This plan is superseded by job {progress.newest_job_id}, and must not be cut.")
    if progress.out_of_date:
        remark(f"The plan of job {progress.newest_job_id} is out of date, and calls for a replan.")
    if as_json:
        emit(json.dumps(progress.to_dict()) + "\n")
        return
    columns = progress.ordered, progress.made, progress.spoilt
    rows = [[printable(item), *(figure(column.get(item, 0)) for column in columns)] for item in progress.made]
    emit("\n".join([*table([["Item", "Ordered", "Made", "Spoilt"], *rows], "<>>>"), ""]))


@main.command()
@click.argument("job_id", metavar="JOB")
@_connection_flags
def delete(job_id: str) -> None:
    """Remove a job, ending it if need be."""
    _run(lambda client: client.delete(job_id))
