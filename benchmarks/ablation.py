"""What each method gains: a suite with everything on, beside the same suite with one method or technique off."""

import re
import statistics
from concurrent.futures import ProcessPoolExecutor
from dataclasses import fields, replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import click

import cutcore
from cutcore._options import Options
from cutcore._problems.methods import METHODS
from cutcore._search.settings import Settings
from cutcore._solver import Solver

from .suites import GENERATED, instances_option, load
from .tables import duration, markdown, shifted_mean

TRIALS = {
    "mill": "dense_simplex many_columns count_branching diving rounding pool",
    "belov": "approximate_lp value_correction",
    "frames": "approximate_lp",
    "waescher": "swapping",
    "hard28": "smoothing",
    "beams": "mixes",
    "multistock": "waste_cap strong_branching",
    "ai-ani-200": "presolve presolve+pair_branching gomory",
    "winders": "materials_apart materials_in_turn",
    "value-large": "count_branching effective_width",
    "furniture": "diving stacking integer_bounding strip_counts arc_branching",
    "racks": "refilling repacking whole_sheets",
    "small-kitchens": "proper_sheets",
    "cutgen": "superadditive_cuts packing_bound run_enumeration pattern_subsets",
    "film": "beam_search annealing",
    "greycon": "beam_learning beam_completion",
    "factory-books": "run_repacking tight_bulk cycle_bound",
    "bundles": "runs_by_length run_neighbourhoods run_layers",
    "mill-week-runs": "run_mending",
    "factory-open": "rebuilding",
}
"""Each suite is run once for each of its words. A word names methods of the table or fields of `Settings`."""


class Outcome(NamedTuple):
    """How a suite fared under one choice of methods."""

    proofs: int
    seconds: float
    """This is the shifted mean time to a proof, with the limit for none."""
    values: list[float]
    gap: float


def settings_without(names: list[str]) -> Settings:
    """Return the settings in which these methods and techniques are off."""
    switches = {field.name for field in fields(Settings)}
    if unknown := set(names) - switches - METHODS.keys():
        raise click.ClickException(f"there is no method {unknown.pop()!r}")
    off: dict[str, Any] = {name: "off" if name == "gomory" else False for name in names if name in switches}
    return replace(Settings(), without=frozenset(names), **off)


def measure(instances: Path | None, limit: float, suite: str, without: str, seed: int) -> Outcome:
    """Solve a suite without the methods that are named, joined by plus signs."""
    cutcore.warm_up()
    cases, settings = load(suite, instances), settings_without(without.split("+") if without else [])
    results = [
        Solver(case.order, Options(limit, seed=seed, start=case.start), settings=settings).run() for case in cases
    ]
    for case, result in zip(cases, results, strict=True):
        if result.bound is not None and case.optimum is not None:
            excess = (result.bound - case.optimum) * (-1 if result.objective == "value" else 1)
            if excess > 1e-6:
                raise click.ClickException(f"{case.name}: the bound {result.bound} cuts off the known {case.optimum}")
    return Outcome(
        proofs=sum(result.stop == "proved" for result in results),
        seconds=shifted_mean(result.seconds if result.stop == "proved" else limit for result in results),
        values=[result.value or 0 for result in results],
        gap=statistics.mean(1 if result.gap is None else result.gap for result in results),
    )


def _cells(outcome: Outcome, usual: Outcome) -> list[str]:
    changes = [value / base - 1 for value, base in zip(outcome.values, usual.values, strict=True) if base]
    time = [duration(outcome.seconds), f"{outcome.seconds / usual.seconds:.2f}"]
    return [f"{outcome.proofs}/{len(outcome.values)}", *time, f"{statistics.mean(changes):+.2%}", f"{outcome.gap:.2%}"]


@click.command()
@instances_option
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=2.0, help="Seconds an order (2).")
@click.option("--only", default="", help="A regular expression on suite and method.")
@click.option("--jobs", type=click.IntRange(1), default=1, help="Runs at a time (1).")
def main(instances: Path | None, limit: float, only: str, jobs: int) -> None:
    """Print the table. Without --instances, only the generated suites are run."""
    runs: list[tuple[str, str, int]] = []
    for suite, words in TRIALS.items():
        chosen = [word for word in words.split() if re.search(only, f"{suite} {word}")]
        if chosen and (suite in GENERATED or (instances and (instances / suite).is_dir())):
            runs += [(suite, "", 0), (suite, "", 1), *((suite, word, 0) for word in chosen)]
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        outcomes = dict(zip(runs, pool.map(partial(measure, instances, limit), *zip(*runs, strict=True)), strict=True))
    rows = []
    for (suite, without, seed), outcome in outcomes.items():
        title = f"`{without}`" if without else "nothing, on another seed" if seed else "nothing"
        rows.append(["" if without or seed else suite, title, *_cells(outcome, outcomes[suite, "", 0])])
    click.echo(markdown(["suite", "off", "proved", "sgm", "as a multiple", "value", "gap"], rows))


if __name__ == "__main__":
    main()
