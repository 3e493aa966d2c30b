"""Fewest setups: how good the plan is after one second, and what the cuts add to the root bound."""

import math
import statistics
from pathlib import Path

import click

import cutcore
from cutcore._options import Options
from cutcore._problems.linear.layout import read
from cutcore._problems.linear.model import Bars, Solution
from cutcore._problems.runs.problem import RunProblem
from cutcore._problems.setups.model import Setups
from cutcore._search.clock import Clock, Session
from cutcore._search.incumbent import Incumbent
from cutcore._search.settings import Settings
from cutcore._search.tree import Tree
from cutcore._solver import Solver

from .suites import instances_option, load
from .tables import markdown

_MOST_CUT_ROUNDS = 50


def root_bounds(order: cutcore.LinearOrder, plan: cutcore.Plan) -> tuple[float, float]:
    """Return the value of the root LP at the plan's cost, without and with the superadditive cuts."""
    bars = Bars(order)
    known = read(bars, plan)
    setups, incumbent = Setups(bars, packs=False), Incumbent[Solution](Clock(Session(math.inf, 0, Settings())))
    setups.least_cost = setups.cost_limit = bars.value(known)
    incumbent.solution, incumbent.value = known, setups.value(known) + setups.step  # so that this plan is still allowed
    problem = RunProblem(setups, incumbent)
    tree = Tree(problem)
    relaxation, values = tree.relaxation, list[float]()
    relaxation.settles_early = False
    while (point := relaxation.solve(tree.roots[0], math.inf)) is not None:
        values.append(point.value)
        rows = relaxation.master.lp.rows
        relaxation.master.add_rows(problem.cuts(point))
        if relaxation.master.lp.rows == rows or len(values) == _MOST_CUT_ROUNDS:
            break
    return values[0], max(values)


@click.command()
@click.argument("suites", nargs=-1)
@instances_option
@click.option("--limit", type=click.FloatRange(1), default=60.0, help="Seconds an order (60).")
def main(suites: tuple[str, ...], instances: Path | None, limit: float) -> None:
    """Run each of SUITES, by default the generated `setups`."""
    cutcore.warm_up()
    rows = []
    for suite in suites or ("setups",):
        behind, gains, gaps = [], [], []
        for case in load(suite, instances):
            events: list[cutcore.Event] = []
            result = Solver(case.order, Options(time_limit=limit), events.append).run()
            assert isinstance(case.order, cutcore.LinearOrder) and result.plan and result.value and result.bound
            early = [event.plan.totals for event in events if event.plan and event.seconds <= 1][-1]
            assert early is not None
            plain, cut = root_bounds(case.order, result.plan)
            behind.append(early.setups - result.value)
            gains.append(cut / plain - 1)
            gaps.append((1 - plain / result.value, 1 - cut / result.value))
        without, with_cuts = (f"{statistics.mean(column):.1%}" for column in zip(*gaps, strict=True))
        same = f"{behind.count(0)}/{len(behind)}"
        rows.append([suite, same, f"{max(behind):g}", without, with_cuts, f"{statistics.mean(gains):.1%}"])
    header = ["suite", "final value after 1 s", "most setups behind", "root gap, no cuts", "with cuts", "bound gained"]
    click.echo(markdown(header, rows))


if __name__ == "__main__":
    main()
