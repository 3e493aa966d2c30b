"""How soon cutcore answers, how promptly it stops, and what it costs its host."""

import asyncio
import multiprocessing
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import click

import cutcore
from cutcore import Order

from .generated import mill, mixed_stock, panels, setups, uniform
from .memory import peak_megabytes
from .tables import duration, markdown

_TICK = 0.001
_SHARES = [(0.001, 0.7), (0.001, 0.2), (0.15, 0.2), (0.25, 0.8)]
_EXAMPLE = Path(__file__).parent.parent / "examples" / "bars.json"


class Group(NamedTuple):
    """Orders, and their targets. None is no target."""

    orders: Callable[[], list[Order]]
    first_plan: float | None = None
    delay: float | None = None
    stall: float | None = None
    megabytes: int | None = None


def _boards(places: int) -> list[Order]:
    return [panels(150, goal, 0, places=places, kerf=3, first_cut="any") for goal in ("cost", "value")]


_GROUPS = {
    "bars, 200 sizes": Group(lambda: [uniform(200, *shares, 0) for shares in _SHARES], 0.02, 0.25, 0.025, 500),
    "mill and remnants, 200 sizes": Group(lambda: [mill(200, "trim", 0), mixed_stock(200, 300, 0)], delay=0.25),
    "setups, 40 and 200 sizes": Group(lambda: [setups(n, 0.01, 0.5, 100, 0) for n in (40, 200)], delay=0.25),
    "bars, 5,000 sizes": Group(lambda: [uniform(5000, *shares, 0) for shares in _SHARES[:2]], megabytes=2000),
    "bars, six decimals": Group(
        lambda: [uniform(n, 0.01, 0.4, 0, length=6000, places=6) for n in (200, 5000)], megabytes=2000
    ),
    "sheets, 150 sizes": Group(lambda: _boards(0), 0.1, 0.25, megabytes=1000),
    "sheets, 150 sizes in tenths": Group(lambda: _boards(1), 0.1, 0.25, megabytes=1000),
}


@dataclass
class Probe:
    """One solve as its host saw it. `late` is how long after the stop or the time limit it ended."""

    result: cutcore.Result
    first_plan: float | None
    late: float
    stall: float


async def probe(order: Order, seconds: float, threads: int, *, stop: bool) -> Probe:
    """End a solve after `seconds`, by a stop or its time limit, while a task watches the event loop."""
    stall, first_plan = 0.0, None

    async def watch() -> None:
        nonlocal stall
        while True:
            before = time.perf_counter()
            await asyncio.sleep(_TICK)
            stall = max(stall, time.perf_counter() - before - _TICK)

    watcher = asyncio.create_task(watch())
    await asyncio.sleep(0)
    began = time.perf_counter()
    async with cutcore.stream(order, time_limit=3600 if stop else seconds, threads=threads) as run:
        if stop:
            asyncio.get_running_loop().call_later(began + seconds - time.perf_counter(), run.stop)
        async for event in run:
            if event.kind == "plan" and first_plan is None:
                first_plan = time.perf_counter() - began
    late = time.perf_counter() - began - seconds
    await asyncio.sleep(2 * _TICK)
    watcher.cancel()
    assert run.result is not None
    return Probe(run.result, first_plan, late, stall)


def _row(orders: str, what: str, times: Sequence[float], target: float | None) -> list[str]:
    if not times:
        return [orders, what, "0", "", "", duration(target), "not measured"]
    verdict = "" if target is None else "met" if max(times) <= target else "MISSED"
    figures = [duration(seconds) for seconds in (statistics.median(times), max(times), target)]
    return [orders, what, str(len(times)), *figures, verdict]


def _group_rows(name: str, limit: float, threads: int) -> list[list[str]]:
    cutcore.warm_up()
    group, probes, finished = _GROUPS[name], list[Probe](), 0
    orders = group.orders()
    for order in orders:
        whole = asyncio.run(probe(order, limit, threads, stop=False))
        finished += whole.result.plan is not None and whole.result.bound is not None
        span = min(whole.result.seconds, limit, 2)  # so that the ends fall inside the search
        ends = [(0.03, True), (0.15, False), (0.3, True), (0.5, False), (0.7, True)]
        probes += [whole, *(asyncio.run(probe(order, share * span, threads, stop=stop)) for share, stop in ends)]
    firsts = [p.first_plan for p in probes if p.first_plan is not None]
    peak, most = peak_megabytes(), group.megabytes
    memory = [f"{most} MB", "met" if peak < most else "MISSED"] if most else ["", ""]
    planned = "met" if finished == len(orders) else "MISSED"
    return [
        _row(name, "first plan", firsts, group.first_plan),
        _row(name, "stop obeyed", [p.late for p in probes if p.result.stop == "stopped"], group.delay),
        _row(name, "time limit obeyed", [p.late for p in probes if p.result.stop == "time_limit"], group.delay),
        _row(name, "event loop held up", [p.stall for p in probes], group.stall),
        [name, "peak memory", str(len(probes)), "", f"{peak:.0f} MB", *memory],
        [name, f"a plan and a bound after {limit:g} s", str(len(orders)), "", str(finished), "all", planned],
    ]


def _proof_rows() -> Iterator[list[str]]:
    cutcore.warm_up()
    times = []
    for order in [uniform(20, *shares, seed, length=6000) for shares in _SHARES for seed in range(5)]:
        began = time.perf_counter()
        cutcore.solve_sync(order, time_limit=10)
        times.append(time.perf_counter() - began)
    yield _row("bars, 20 sizes", "proof", times, 0.05)


def _process_rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as cache:

        def timed(*arguments: str) -> float:
            began, environment = time.perf_counter(), {**os.environ, "NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
            return time.perf_counter() - began

        yield _row("process", "compile every kernel", [timed("-c", "import cutcore; cutcore.warm_up()")], 30)
        for path in (_EXAMPLE, _EXAMPLE.with_name("paper-mill.json")):
            times = [timed("-m", "cutcore", "solve", str(path)) for _ in range(5)]
            yield _row("process", f"cutcore solve {path.name}", times, 2)


@click.command()
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=5.0, help="Seconds for a full run (5).")
@click.option("--only", default="", help="A regular expression on the table's first column.")
@click.option("--threads", type=click.IntRange(1), default=1, help="Threads of each solve (1).")
def main(limit: float, only: str, threads: int) -> None:
    """Print each figure beside its target, which the worst run must meet. Needs an idle machine."""
    rows = list(_proof_rows()) if re.search(only, "bars, 20 sizes") else []
    for name in _GROUPS:
        if re.search(only, name):
            click.echo(name, err=True)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                rows += fresh.submit(_group_rows, name, limit, threads).result()
    rows += _process_rows() if re.search(only, "process") else []
    click.echo(markdown(["orders", "figure", "runs", "median", "worst", "target", "verdict"], rows))


if __name__ == "__main__":
    main()
