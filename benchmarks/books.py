"""How the time to come within 1% of the bound grows with ten times the quantities, in books, bundles and least runs."""

import re
import time

import click

import cutcore

from . import plants
from .generated import multiplied
from .tables import duration, markdown, shifted_mean

_SUITES = ("factory-books", "bundles", "mill-week-runs")
_GAP = 0.01
_FACTOR = 10


def seconds_to_gap(order: cutcore.Order, limit: float) -> float | None:
    """Return how long a solve takes to come within the gap, or None if it does not within the limit."""
    began = time.perf_counter()
    result = cutcore.solve_sync(order, time_limit=limit, gap=_GAP)
    return time.perf_counter() - began if result.plan is not None and result.stop != "time_limit" else None


@click.command()
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=10.0, help="Seconds a solve (10).")
@click.option("--only", default="", help="A regular expression on the suite and the order, such as `bundles/m25`.")
@click.option("--seed", type=int, default=plants.STANDARD_SEED, help="Another seed gives other orders.")
def main(limit: float, only: str, seed: int) -> None:
    """Print each suite's times. A solve that misses the gap counts at the limit, and `growth` is their ratio."""
    cutcore.warm_up()
    rows = []
    for suite in _SUITES:
        orders = [order for name, order in plants.orders(suite, seed) if re.search(only, f"{suite}/{name}")]
        row, means = [suite], []
        for factor in (1, _FACTOR) if orders else ():
            times = [seconds_to_gap(multiplied(order, factor), limit) for order in orders]
            means.append(shifted_mean(limit if seconds is None else seconds for seconds in times))
            row += [f"{len(times) - times.count(None)}/{len(times)}", duration(means[-1])]
        if means:
            rows.append([*row, f"{means[1] / means[0]:.2f}"])
    header = ["orders", "within 1%", "sgm", f"within 1%, x {_FACTOR}", f"sgm, x {_FACTOR}", "growth"]
    click.echo(markdown(header, rows))


if __name__ == "__main__":
    main()
