"""What each technique gains: a suite with every technique on, beside the same suite with one changed."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import click

import cutcore
from cutcore._options import Options
from cutcore._search.settings import Settings
from cutcore._solver import Solver

from .suites import GENERATED, Case, load
from .tables import duration, markdown, shifted_mean


class Trial(NamedTuple):
    title: str
    suite: str
    change: dict[str, Any]


def _without(suite: str, **titles: str) -> list[Trial]:
    return [Trial(f"no {title}", suite, {switch: False}) for switch, title in titles.items()]


TRIALS = [
    *_without(
        "mill",
        dense_simplex="dense simplex (HiGHS for every LP)",
        many_columns="varied columns (one a round)",
        smoothing="dual smoothing",
        count_branching="branching on counts",
        diving="diving",
    ),
    *_without("belov", rough="rough LP"),
    *_without("frames", rough="rough LP", swapping="swapping"),
    *_without("beams", rough="rough LP", mixes="listing of mixes in the tree"),
    *_without("ai-ani-200", waste_cap="waste cap", presolve="presolve"),
    Trial("no presolve and no pair branching", "ai-ani-200", {"presolve": False, "pair_branching": False}),
    Trial("no Gomory cuts at the root", "ai-ani-200", {"gomory": "off"}),
    *_without("hard28", subset_rows="subset-row cuts"),
    *_without(
        "value-large",
        count_branching="branching on counts",
        strong_branching="strong branching",
        effective_width="effective width",
        integer_bounding="integer bounding",
        rounding="rounding",
    ),
    Trial("Chvátal-Gomory cuts at every node", "value-large", {"gomory": "chvatal"}),
    Trial("mixed-integer cuts at every node", "value-large", {"gomory": "mixed"}),
    *_without(
        "furniture",
        strip_cuts="strip-count cuts",
        stacking="stacking of a dive's strips as bars",
        arc_branching="branching on arcs",
        repacking="repacking",
        diving="diving",
        smoothing="dual smoothing",
    ),
    *_without("racks", repacking="repacking", whole_sheets="bound from whole sheets"),
    *_without(
        "cutgen",
        trading="annealing over trades",
        thinning="thinning",
        superadditive_cuts="superadditive cuts",
        packing_bound="bin-packing bound",
        merging="pattern building and merging",
        run_enumeration="enumeration of run lengths",
        pattern_subsets="enumeration of sets of patterns",
        count_branching="thresholds on run lengths (bits instead)",
    ),
]


def measure(cases: list[Case], settings: Settings, limit: float) -> tuple[int, float]:
    """The number of proofs, and the shifted mean time with the limit for no proof."""
    results = [Solver(case.order, Options(time_limit=limit), settings=settings).run() for case in cases]
    for case, result in zip(cases, results, strict=True):
        if result.status == "optimal" and case.optimum not in (None, result.value):
            raise click.ClickException(f"{case.name}: proved {result.value}, but {case.optimum} is published")
    times = [result.seconds if result.stop == "proved" else limit for result in results]
    return sum(result.stop == "proved" for result in results), shifted_mean(times)


@click.command()
@click.option("--instances", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=2.0, help="Seconds an order (2).")
@click.option("--only", default="", help="A regular expression on suite and change.")
def main(instances: Path | None, limit: float, only: str) -> None:
    """Print the table. Without --instances, only the generated suites are run."""
    cutcore.warm_up()
    rows, full = [], dict[str, tuple[list[Case], int, float]]()
    for title, suite, change in TRIALS:
        if re.search(only, f"{suite} {title}") and (suite in GENERATED or (instances and (instances / suite).is_dir())):
            if suite not in full:
                cases = load(suite, instances)
                full[suite] = (cases, *measure(cases, Settings(), limit))
                rows.append([suite, "as shipped", f"{full[suite][1]}/{len(cases)}", duration(full[suite][2]), ""])
            cases, _, usual = full[suite]
            proved, mean = measure(cases, replace(Settings(), **change), limit)
            rows.append(["", title, f"{proved}/{len(cases)}", duration(mean), f"{mean / usual:.2f}"])
    click.echo(markdown(["suite", "change", "proved", "sgm", "time, as a multiple"], rows))


if __name__ == "__main__":
    main()
