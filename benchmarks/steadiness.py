"""Orders that end without a proof: how near the plan is to its final value after a second, and how seeds differ."""

from pathlib import Path

import click

import cutcore
from cutcore._options import Options
from cutcore._solver import Solver

from . import generated
from .memory import peak_megabytes
from .suites import instances_option, load
from .tables import markdown


def early_and_final(order: cutcore.Order, limit: float, seed: int) -> tuple[float | None, float]:
    """The value after a second, if the order's own objective had one by then, and at the end."""
    events: list[cutcore.Event] = []
    result = Solver(order, Options(time_limit=limit, seed=seed), events.append).run()
    early = [event.value for event in events if event.seconds <= 1 and event.objective == result.objective]
    assert result.value is not None
    return early[-1] if early else None, result.value


def _spread(values: list[float]) -> list[str]:
    return [", ".join(f"{value:g}" for value in values), f"{max(values) / min(values) - 1:.1%}"]


@click.command()
@click.argument("suites", nargs=-1)
@instances_option
@click.option("--only", default="", help="A regular expression that picks orders by name.")
@click.option("--limit", type=click.FloatRange(1), default=10.0, help="Seconds a run (10).")
@click.option("--seeds", type=click.IntRange(1), default=3, help="Runs of each order (3).")
@click.option("--largest", is_flag=True, help="Last, the peak memory for 500 sizes and 200 offcuts.")
def main(suites: tuple[str, ...], instances: Path | None, only: str, limit: float, seeds: int, largest: bool) -> None:
    """Run each of SUITES, by default the generated `racks` and `film`."""
    cutcore.warm_up()
    rows = []
    for suite in suites or ("racks", "film"):
        totals = [0.0] * seeds
        for case in load(suite, instances, only):
            runs = [early_and_final(case.order, limit, seed) for seed in range(seeds)]
            finals, behind = [final for _, final in runs], [early / final - 1 for early, final in runs if early]
            rows.append([case.name, *_spread(finals), f"{max(behind):.1%}" if behind else ""])
            totals = [total + final for total, final in zip(totals, finals, strict=True)]
        if all(totals):
            rows.append([f"{suite}, total", *_spread(totals), ""])
    click.echo(markdown(["order", "final values", "spread", "behind after 1 s"], rows))
    for stages in (2, 3) if largest else ():
        cutcore.solve_sync(generated.panels_and_rack(500, 200, 0, stages=stages), time_limit=limit)
        click.echo(f"500 sizes, 200 offcuts, {stages} stages: the process has peaked at {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
