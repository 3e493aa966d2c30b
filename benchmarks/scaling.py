"""How the time to a proof grows with ten times the sizes, and with a thousand times the quantities."""

import re
import sys
from collections.abc import Callable

import click

from cutcore import Order

from .compare import measure
from .generated import mill, mixed_stock, multiplied, panels, setups, uniform
from .runs import OWN, Contender
from .suites import Case
from .tables import duration, markdown, shifted_mean

# The base number of sizes, and an order from a number of sizes and a seed.
_KINDS: dict[str, tuple[int, Callable[[int, int], Order]]] = {
    "bars": (100, lambda sizes, seed: uniform(sizes, 0.001, 0.7, seed)),
    "mill": (20, lambda sizes, seed: mill(sizes, "trim", seed)),
    "mixed stock": (20, lambda sizes, seed: mixed_stock(sizes, 30, seed)),
    "setups": (6, lambda sizes, seed: setups(sizes, 0.1, 0.6, 20, seed)),
    "panels": (15, lambda sizes, seed: panels(sizes, "cost", seed)),
    "one sheet": (20, lambda sizes, seed: panels(sizes, "value", seed)),
}


@click.command()
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=10.0, help="Seconds an order (10).")
@click.option("--seeds", type=click.IntRange(1), default=3, help="Orders of each kind and scale (3).")
@click.option("--only", default="", help="A regular expression on the kind of order.")
def main(limit: float, seeds: int, only: str) -> None:
    """Print times at each scale. `growth` is the sgm over that of the kind's first row."""
    rows, faults = [], 0
    for kind, (base, make) in _KINDS.items():
        means = []
        for sizes, factor in [(base, 1), (10 * base, 1), (base, 1000)] if re.search(only, kind) else []:
            cases = [Case(f"{sizes}x{factor}-{k}", multiplied(make(sizes, k), factor)) for k in range(seeds)]
            runs = list(measure(kind, cases, [Contender(OWN, "own", sys.executable, threads=1)], limit))
            faults += sum(bool(run.fault) for run in runs)
            means.append(shifted_mean(run.seconds if run.proved else limit for run in runs))
            gaps = [
                abs(run.value - run.bound) / max(run.value, run.bound, 1e-6)
                for run in runs
                if run.value is not None and run.bound is not None
            ]
            figures = [
                f"{sum(run.proved for run in runs)}/{seeds}",
                duration(means[-1]),
                f"{means[-1] / means[0]:.1f}",
                f"{max(gaps):.3%}" if len(gaps) == seeds else "no plan",
                duration(max((run.first_plan for run in runs if run.first_plan), default=None)),
                f"{max(run.megabytes for run in runs):.0f}",
            ]
            rows.append([kind, str(sizes), f"x {factor:,}", *figures])
    header = ["orders", "sizes", "quantities", "proved", "sgm", "growth", "worst gap", "worst first plan"]
    click.echo(markdown([*header, "peak MB"], rows))
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
