"""Run cutcore beside PackingSolver and a plain arc-flow program, and check every answer."""

import json
import statistics
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import asdict
from pathlib import Path

import click

from . import performance_profile, plants, suites
from .runs import OWN, Contender, Process, Run, judge
from .suites import Case
from .tables import duration, markdown, shifted_mean

_HEADER = [
    "suite",
    "solver",
    "proved",
    "sgm",
    "ratio",
    "best known",
    "beats cutcore",
    "total",
    "gap",
    "first plan",
    "final plan",
    "peak MB",
    "record",
    "faults",
]


def measure(suite: str, cases: Sequence[Case], contenders: Sequence[Contender], limit: float) -> Iterator[Run]:
    """The solvers take turns on each case. Their processes last for one suite, and give its peak memory."""
    with ExitStack() as stack:
        processes = [stack.enter_context(closing(Process(contender))) for contender in contenders]
        for case in cases:
            runs = [process.solve(case, limit) for process in processes]
            judge(case, runs, limit)
            for run in runs:
                run.suite = suite
                state = f"FAULT: {run.fault}" if run.fault else "proved" if run.proved else "open"
                outcome = run.declined or f"{duration(run.seconds):>8}  {run.value} / {run.bound}  {state}"
                click.echo(f"{suite} {case.name:28} {run.solver:14} {outcome}", err=True)
                yield run


def table(runs: Sequence[Run], limit: float) -> str:
    def sgm(some: Sequence[Run]) -> float:
        return shifted_mean(run.seconds if run.proved else limit for run in some)

    def median(times: Sequence[float | None]) -> str:
        middle = statistics.median(float("inf") if time is None else time for time in times)
        return duration(middle) if middle < float("inf") else "none"

    def total(values: Sequence[float | None]) -> str:
        text, missing = f"{sum(filter(None, values)):,.2f}".removesuffix(".00"), values.count(None)
        return f"{text}, and {missing} without a plan" if missing else text

    rows, own = [], {(run.suite, run.case): run for run in runs if run.solver == OWN}
    for suite, solver in dict.fromkeys((run.suite, run.solver) for run in runs):
        tried = [run for run in runs if (run.suite, run.solver) == (suite, solver) and not run.declined]
        if tried:
            records = [run.record_seconds for run in tried if run.record_seconds is not None and solver == OWN]
            known = [run.best_known for run in tried if run.best_known is not None]
            figures = [
                f"{sum(run.proved for run in tried)}/{len(tried)}",
                duration(sgm(tried)),
                f"{sgm(tried) / sgm([own[suite, run.case] for run in tried]):.2f}" if solver != OWN else "",
                f"{sum(known)}/{len(known)}" if known else "",
                str(sum(run.beats_own for run in tried)) if solver != OWN else "",
                total([run.value for run in tried]),
                f"{statistics.mean(run.gap for run in tried):.2%}",
                median([run.first_plan for run in tried]),
                median([run.final_plan for run in tried]),
                f"{max(run.megabytes for run in tried):.0f}",
                duration(shifted_mean(records) if len(records) == len(tried) else None),
                str(sum(bool(run.fault) for run in tried)),
            ]
            rows.append([suite, solver, *figures])
    return markdown(_HEADER, rows)


@click.command()
@click.argument("names", metavar="[SUITE]...", nargs=-1)
@suites.instances_option
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=10.0, help="Seconds an order (10).")
@click.option("--only", default="", help="A regular expression that picks orders by name.")
@click.option("--threads", type=click.IntRange(1), default=1, help="cutcore's threads (1). The peer takes every core.")
@click.option("--plant-seed", type=int, default=plants.STANDARD_SEED, help="Other orders for the plant suites.")
@click.option(
    "--beside", type=click.Path(True, False, path_type=Path), help="A checkout of another release, to run too."
)
@click.option("--peer-python", type=click.Path(True, dir_okay=False), help="A Python that has packingsolver.")
@click.option("--arc-flow/--no-arc-flow", default=True, help="Run the arc-flow program (yes).")
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), default="build/benchmarks")
@click.option("--quick", is_flag=True, help="A few small orders, for correctness alone.")
def main(
    names: tuple[str, ...],
    instances: Path | None,
    limit: float,
    only: str,
    threads: int,
    plant_seed: int,
    beside: Path | None,
    peer_python: str | None,
    arc_flow: bool,
    out: Path,
    quick: bool,
) -> None:
    """Compare solvers on each SUITE: by default all those in --instances, or else all generated ones.

    Prints a table, and writes it to --out (build/benchmarks) with every run and a performance profile.
    `sgm` is the geometric mean of the times to a proof, shifted by 0.1 s, with the limit for no proof.
    `ratio` is a peer's sgm over cutcore's on the orders that the peer tried. `total` sums the plans' values, and
    `gap` is the mean between a solver's own values and bounds. Times to a plan are medians.
    `record` is the sgm of the best published times. Exits 1 if cutcore gives a faulty answer or, with
    --quick, if any solver does or cutcore misses a proof.
    """
    public = suites.public_names(instances) if instances else []
    chosen = (
        {"quick": suites.quick()}
        if quick
        else {name: suites.load(name, instances, only, plant_seed) for name in names or public or suites.GENERATED}
    )
    contenders = [Contender(OWN, "own", sys.executable, threads=threads)]
    contenders += [Contender("released", "own", sys.executable, beside)] if beside else []
    contenders += [Contender("PackingSolver", "peer", str(Path(peer_python).absolute()))] if peer_python else []
    contenders += [Contender("arc-flow", "arcflow", sys.executable)] if arc_flow else []
    out.mkdir(parents=True, exist_ok=True)
    runs: list[Run] = []
    for name, cases in chosen.items():
        runs += measure(name, cases, contenders, limit)
        (out / "runs.json").write_text(json.dumps([asdict(run) for run in runs], indent=1))
    if not runs:
        raise click.UsageError("no order was picked")
    (out / "table.md").write_text(table(runs, limit) + "\n")
    (out / "profile.svg").write_text(performance_profile.draw(runs, limit))
    click.echo(table(runs, limit))
    failed = any(run.fault for run in runs if quick or run.solver == OWN)
    sys.exit(failed or (quick and not all(run.proved for run in runs if run.solver == OWN)))


if __name__ == "__main__":
    main()
