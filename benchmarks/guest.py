"""What cutcore costs its host: the first solve from an empty cache, and fifty solves at once.

With --beside, a checkout of another version is measured in the same run.
"""

import asyncio
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Awaitable
from pathlib import Path
from typing import Any, TypeVar

import click

import cutcore

T = TypeVar("T")

_ROOT = Path(__file__).parents[1]
_TICK = 0.001
"""The task that watches the event loop sleeps so many seconds at a time."""
_CROWD = 50
"""So many solves run at once."""
_CROWD_LIMIT = 3
"""Each of those has this time limit."""


async def _watched(work: Awaitable[T]) -> tuple[T, float]:
    """Await some work. Returns its result, and the longest time for which the event loop was held up meanwhile."""
    task, stall = asyncio.ensure_future(work), 0.0
    while not task.done():
        before = time.perf_counter()
        await asyncio.sleep(_TICK)
        stall = max(stall, time.perf_counter() - before - _TICK)
    return task.result(), stall


async def _first_plan(order: cutcore.Order, began: float, threads: int) -> float:
    options: dict[str, Any] = {"threads": threads} if threads > 1 else {}  # an earlier release has no such option
    async with cutcore.stream(order, time_limit=_CROWD_LIMIT, **options) as run:
        times = [time.perf_counter() - began async for event in run if event.plan]
    return times[0]


async def _probe(what: str, file: str, threads: str = "1") -> dict[str, float]:
    """Measure in this process, which imports whichever cutcore is first on its path."""
    order = cutcore.read_order(file)
    if what == "first":
        result, stall = await _watched(cutcore.solve(order))
        assert result.status == "optimal"
        return {"the event loop's longest stall meanwhile": stall}
    cutcore.warm_up()
    began = time.perf_counter()
    firsts, stall = await _watched(asyncio.gather(*(_first_plan(order, began, int(threads)) for _ in range(_CROWD))))
    ended = time.perf_counter() - began
    return {"crowd: longest stall": stall, "crowd: latest first plan": max(firsts), "crowd: all done": ended}


def measure(checkout: Path, crowd: Path, threads: int = 1) -> dict[str, float]:
    """Return each figure in seconds, for the cutcore of this checkout."""
    checkout, crowd = checkout.absolute(), crowd.absolute()
    packages = os.pathsep.join(str(checkout / folder) for folder in (".", "server", "clients/python"))
    example = str(_ROOT / "examples/paper-mill.json")

    def run(cache: str, *arguments: str) -> tuple[float, bytes]:
        environment, began = {**os.environ, "PYTHONPATH": packages, "NUMBA_CACHE_DIR": cache}, time.perf_counter()
        printed = subprocess.check_output([sys.executable, "-P", *arguments], env=environment, cwd=checkout)
        return time.perf_counter() - began, printed

    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        seconds, printed = run(one, __file__, "first", example)
        figures: dict[str, float] = {"a first proof of `paper-mill.json`": seconds, **json.loads(printed)}
        figures["the first `make demo`, once installed"] = run(other, str(checkout / "scripts/demo.py"), example)[0]
        figures.update(json.loads(run(one, __file__, "crowd", str(crowd), str(threads))[1]))
        return figures


@click.command()
@click.option("--beside", type=click.Path(exists=True, file_okay=False, path_type=Path), help="Another checkout.")
@click.option("--crowd", type=click.Path(exists=True, path_type=Path), help="An order that stays open (generated).")
@click.option("--threads", type=click.IntRange(1), default=1, help="Threads of each solve in the crowd (1).")
def main(beside: Path | None, crowd: Path | None, threads: int) -> None:
    """Print the figures. It needs an idle machine."""
    from .generated import panels_and_rack
    from .tables import duration, markdown

    with tempfile.TemporaryDirectory() as folder:
        if crowd is None:
            crowd = Path(folder, "crowd.json")
            crowd.write_text(json.dumps(panels_and_rack(50, 2, 0, stages=3).to_dict()))
        own, other = measure(_ROOT, crowd, threads), measure(beside, crowd) if beside else {}
    rows = [[name, duration(seconds), duration(other.get(name))] for name, seconds in own.items()]
    ratios = [f"{seconds / other[name]:.2f}" if other else "" for name, seconds in own.items()]
    click.echo(
        markdown(["figure", "cutcore", "beside", "ratio"], [[*row, r] for row, r in zip(rows, ratios, strict=True)])
    )


if __name__ == "__main__":
    if __package__:
        main()
    else:  # started by `measure`, as a script
        print(json.dumps(asyncio.run(_probe(*sys.argv[1:]))))
