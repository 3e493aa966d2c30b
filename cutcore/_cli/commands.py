"""The commands."""

import asyncio
import json
import sys
import time
from pathlib import Path
from typing import Any

import click

from .. import __version__
from .._errors import OrderError, PlanError
from .._events import Result
from .._exact import MICRO
from .._formats.labels import printable
from .._formats.schema import order_schema
from .._formats.write.report import Report
from .._formats.write.text import totals_lines
from .._order import Order, cautions_of
from .._plan import Plan
from .._sequence import sequence
from .._solver import first_result
from .._stream import stream
from .._verify import Verifier, verify
from .._warm import cache_lasts, warm_up
from .deliver import Delivery, output_flags
from .flags import FILE, load_order, load_plan, order_flags, search_flags, threads_flag
from .live import LiveLine
from .search import follow
from .terminal import NO_PLAN, BadInput, emit, remark


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="cutcore")
def main() -> None:
    """Plan the cutting of bars, rolls and sheets, with a proof of how good the plan is."""


@main.command()
@click.argument("file", type=FILE)
@search_flags
@threads_flag
@output_flags
@order_flags
def solve(
    file: Path,
    time_limit: float,
    gap: float,
    seed: int,
    start: Path | None,
    threads: int,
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
        search = stream(order, time_limit=time_limit, gap=gap, seed=seed, start=plan, threads=threads)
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


@main.command("sequence")
@click.argument("order_file", metavar="ORDER", type=FILE)
@click.argument("plan_file", metavar="PLAN", type=FILE)
@click.option("--time-limit", type=float, default=1, show_default=True, metavar="SECONDS")
@output_flags
@order_flags
def sequence_command(order_file: Path, plan_file: Path, time_limit: float, **flags: Any) -> None:
    """Put the patterns of PLAN, whoever made it, into their best running order.

    Priorities come first, then --max-open, then knife moves and open stacks as --running-order says. Pieces may move
    within a bar. PLAN is a plan or result in JSON, or a CSV or xlsx table with the columns that -o writes.
    Exit status: 0 a plan, 1 no order was found within --max-open, 2 bad input.

    \b
      cutcore sequence order.json plan.json --running-order stacks -o plan.html
    """
    delivery = Delivery.take(flags)
    order = load_order(order_file, flags)
    plan = load_plan(plan_file, order)
    delivery.check(order_file, flags["stocks"], order)
    began = time.perf_counter()
    try:
        plan = sequence(order, plan, time_limit)
    except (OrderError, PlanError) as error:
        if error.field != "max_open":
            raise BadInput(error) from None
        remark(f"No plan: {error}")
        sys.exit(NO_PLAN)
    sys.exit(delivery.deliver(order, _result_for(order, plan, time.perf_counter() - began)))


def _result_for(order: Order, plan: Plan, seconds: float) -> Result:
    """Return a result for a plan that no search has made. Its bound is the one that a solve begins with."""
    value = abs(Verifier(order).audit(plan.patterns).values[order.objective]) / MICRO
    if order.objective == "setups":  # whose bounds hold only for plans of a given cost
        bound, proved = min(value, 1), False
    else:
        bound = first_result(order).bound or 0
        proved = bound == value
    return Result(
        status="optimal" if proved else "feasible",
        stop="proved" if proved else "stopped",
        objective=order.objective,
        value=value,
        bound=bound,
        seconds=seconds,
        plan=plan,
        message=" ".join(["Only the running order was sought.", *cautions_of(order)]),
    )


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
