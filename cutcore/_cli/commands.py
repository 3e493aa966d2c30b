"""The commands."""

import asyncio
import json
import sys
from pathlib import Path
from typing import Any

import click

from .. import __version__
from .._errors import OrderError, PlanError
from .._events import Result
from .._formats.labels import printable
from .._formats.schema import order_schema
from .._formats.write.report import Report
from .._formats.write.text import totals_lines
from .._order import cautions_of
from .._plan import Plan
from .._stream import stream
from .._verify import verify
from .._warm import cache_lasts, warm_up
from .deliver import Delivery, output_flags
from .flags import FILE, load_order, load_plan, order_flags, search_flags
from .live import LiveLine
from .search import follow
from .terminal import NO_PLAN, BadInput, emit


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="cutcore")
def main() -> None:
    """Plan the cutting of bars, rolls and sheets, with a proof of how good the plan is."""


@main.command()
@click.argument("file", type=FILE)
@search_flags
@output_flags
@order_flags
def solve(
    file: Path,
    time_limit: float,
    gap: float,
    seed: int,
    start: Path | None,
    **flags: Any,
) -> None:
    """Solve the order or cut list in FILE.

    FILE is a JSON order, a cut list (CSV, text, xlsx, xls, ods), a PTX, KISS or BVBS file, a BPPLIB or
    PackingSolver instance, or - for standard input.
    Ctrl-C prints the best plan so far. Exit status: 0 a plan, 1 no plan, 2 bad input.

    \b
      cutcore solve order.json
      cutcore solve bars.csv --stock 6000 --kerf 3 -o plan.html
      cutcore solve panels.xlsx --stock 2440x1220 --rotate
      cutcore solve panels.csv --stock rack.csv --unit mm -o plan.ptx --labels labels.html
    """
    delivery = Delivery.take(flags)
    order = load_order(file, flags)
    plan = load_plan(start, order) if start else None
    delivery.check(file, flags["stocks"], order)
    try:
        search = stream(order, time_limit=time_limit, gap=gap, seed=seed, start=plan)
        with LiveLine(order, quiet=delivery.quiet) as live:
            result = asyncio.run(follow(search, live))
    except (OrderError, PlanError) as error:
        raise BadInput(error) from None
    sys.exit(delivery.deliver(order, result))


@main.command()
@click.argument("order_file", metavar="ORDER", type=FILE)
@click.argument("plan_file", metavar="PLAN", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Print the verdict as JSON.")
@order_flags
def check(order_file: Path, plan_file: Path, as_json: bool, **flags: Any) -> None:
    """Verify that PLAN can be cut and meets ORDER.

    PLAN is a plan or result in JSON, or a CSV or xlsx table with the columns that -o writes.
    Exit status: 0 valid, 1 not valid, 2 bad input.
    """
    order = load_order(order_file, flags)
    plan = load_plan(plan_file, order)
    try:
        totals = verify(order, plan)
    except PlanError as error:
        verdict = {"valid": False, "field": error.field, "reason": error.reason}
        emit((json.dumps(verdict) if as_json else printable(f"The plan is not valid: {error}")) + "\n")
        sys.exit(NO_PLAN)
    if as_json:
        message = {"message": " ".join(cautions)} if (cautions := cautions_of(order)) else {}
        emit(json.dumps({"valid": True, "totals": totals.to_dict(), **message}) + "\n")
    else:
        plan = Plan(plan.patterns, totals)
        report = Report(order, Result(status="feasible", stop="stopped", objective=order.objective, plan=plan))
        verdict_line = " ".join(["The plan is valid: it can be cut, and meets the order.", *report.cautions])
        emit("\n".join([verdict_line, *totals_lines(report), ""]))


@main.command("warm-up")
def warm_up_command() -> None:
    """Compile every kernel now, so that no solve has to wait for one.

    They are kept in NUMBA_CACHE_DIR if that is set, and else beside the package or in your cache folder.
    """
    warm_up()
    if not cache_lasts():
        raise BadInput("no cache folder can be written, so the kernels were not kept; set NUMBA_CACHE_DIR to one")
    emit("Every kernel is compiled.\n")


@main.command()
def schema() -> None:
    """Print the JSON Schema of orders."""
    emit(json.dumps(order_schema(), indent=2) + "\n")
