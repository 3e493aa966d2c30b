"""What further threads gain on orders that stay open, and what they cost on orders that are proved at once."""

import statistics
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click

import cutcore
from cutcore._options import Options
from cutcore._solver import Solver

from . import generated
from .suites import Case, instances_option, load
from .tables import duration, markdown, shifted_mean

_OPEN_ORDERS = {
    "kitchens": "c25-r30-0",
    "kitchens-3": "c25-r30-1",
    "racks": "100-40",
    "film": "30-0|60-0",
    "slitter-priced": "n30-cost-0",
    "cutgen-large": "type18_TEST1",
    "factory-open": "c300-0",
    "factory-books": "c300-0",
}
"""These orders of each suite stay open for ten seconds."""
_PUBLIC = ("cutgen-large",)
_EASY_SUITES = ("mill", "belov", "panels", "windows")
_EASY_SECONDS = 0.5
"""An order is easy if one thread proves it within so many seconds."""
_SHORT_SHARE = 0.6
"""Several threads get this share of the time that one gets."""


class Outcome(NamedTuple):
    """Where a solve has ended."""

    result: cutcore.Result
    work: float
    """All its searches together have counted this work, which is a steadier measure than a plan's value."""
    cores: float
    """It has kept so many cores busy on average."""

    def __str__(self) -> str:
        if self.result.stop == "proved":
            return f"{self.result.value:,.10g}, proved in {duration(self.result.seconds)}"
        return f"{self.result.value:,.10g} / {self.result.bound:,.10g}"

    @property
    def gap(self) -> float:
        return 1 if self.result.gap is None else self.result.gap


def solve(order: cutcore.Order, limit: float, threads: int, seed: int = 0) -> Outcome:
    """Solve an order, and measure how much was computed."""
    solver, began = Solver(order, Options(time_limit=limit, seed=seed, threads=threads)), time.process_time()
    result = solver.run()
    work = sum(attempt.clock.work for attempt in solver._attempts)
    return Outcome(result, work, (time.process_time() - began) / result.seconds)


def open_orders(instances: Path | None) -> list[Case]:
    """Return orders of sheets, of setups, with a cap, with books, and of several materials."""
    cases = [
        case._replace(name=f"{suite} {case.name}")
        for suite, only in _OPEN_ORDERS.items()
        if instances or suite not in _PUBLIC
        for case in load(suite, instances, only)
    ]
    racks = generated.by_material([generated.panels_and_rack(40, 10, seed) for seed in range(3)])
    beams = generated.by_material([generated.beams(120, seed) for seed in range(12)])
    return [*cases, Case("3 materials of sheets", racks), Case("12 materials of beams", beams)]


def open_table(cases: Sequence[Case], limit: float, threads: int, seed: int) -> str:
    """Solve each order with one thread for the whole limit, and with several for a part of it."""
    short, rows, pairs = _SHORT_SHARE * limit, [], []
    for case in cases:
        one, several = solve(case.order, limit, 1, seed), solve(case.order, short, threads, seed)
        speed = several.work / several.result.seconds / (one.work / one.result.seconds)
        pairs.append((one.gap, several.gap, speed))
        rows.append(
            [case.name, str(one), str(several), f"{several.gap - one.gap:+.2%}", f"{speed:.2f}", f"{several.cores:.2f}"]
        )
    gap_of_one, gap_of_several, speed = map(statistics.mean, zip(*pairs, strict=True))
    rows.append(
        [
            "mean gap",
            f"{gap_of_one:.2%}",
            f"{gap_of_several:.2%}",
            f"{gap_of_several - gap_of_one:+.2%}",
            f"{speed:.2f}",
            "",
        ]
    )
    sides = [f"1 thread, {limit:g} s: value / bound", f"{threads} threads, {short:g} s"]
    return markdown(["order", *sides, "gap", "work a second, as a multiple", "cores busy"], rows)


def easy_table(threads: int) -> str:
    """Solve the easy orders of some suites with one thread and with several, in turn."""
    rows = []
    for suite in _EASY_SUITES:
        pairs = [
            (one.result.seconds, solve(case.order, 10 * _EASY_SECONDS, threads).result.seconds)
            for case in load(suite)
            if (one := solve(case.order, _EASY_SECONDS, 1)).result.stop == "proved"
        ]
        alone, together = map(shifted_mean, zip(*pairs, strict=True))
        rows.append([suite, str(len(pairs)), duration(alone), duration(together), f"{together / alone:.2f}"])
    return markdown(["suite", "easy orders", "sgm, 1 thread", f"{threads} threads", "ratio"], rows)


@click.command()
@instances_option
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=10.0, help="Seconds for one thread (10).")
@click.option("--threads", type=click.IntRange(2), default=2, help="So many get six tenths of that (2).")
@click.option("--seed", type=int, default=0, help="Varies the search.")
def main(instances: Path | None, limit: float, threads: int, seed: int) -> None:
    """Print a table of the open orders, and one of the easy ones. Run it on a machine with nothing else to do."""
    cutcore.warm_up()
    click.echo(open_table(open_orders(instances), limit, threads, seed))
    click.echo(f"\n{easy_table(threads)}")


if __name__ == "__main__":
    main()
