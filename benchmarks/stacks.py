"""How near `cutcore.sequence` comes to the fewest open stacks, on the public instances in `mosp.jsonl`.

Each line of that file has a `name`, the `set` that it is from, its `best` known value, and the items of its `patterns`.
"""

import json
import time
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import click

import cutcore

from .public import plan_of_item_sets
from .suites import instances_option
from .tables import duration, markdown, shifted_mean


class Ordering(NamedTuple):
    """How one instance went."""

    stacks: int
    best_known: int
    seconds: float


def _contents(plan: cutcore.Plan) -> Counter[frozenset[str]]:
    """Count the stocks that are cut into each set of items."""
    contents = Counter[frozenset[str]]()
    for pattern in plan.to_dict()["patterns"]:
        contents[frozenset(piece["item"] for piece in pattern["pieces"])] += pattern["count"]
    return contents


def fewest_stacks(item_sets: list[list[int]], limit: float) -> tuple[int, float]:
    """Order patterns with these items, and check the answer. Returns the most stacks open at once, and the seconds."""
    order, plan = plan_of_item_sets(item_sets)
    began = time.perf_counter()
    ordered = cutcore.sequence(order, plan, time_limit=limit)
    seconds, stacks = time.perf_counter() - began, cutcore.verify(order, ordered).open_stacks
    if stacks is None or _contents(ordered) != _contents(plan):
        raise click.ClickException("the ordered plan has other patterns")
    return stacks, seconds


@click.command()
@instances_option
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=1.0, help="Seconds an instance (1).")
def main(instances: Path | None, limit: float) -> None:
    """Print a line for each set of instances."""
    if instances is None or not (file := instances / "mosp.jsonl").is_file():
        raise click.UsageError("--instances must name a folder that holds mosp.jsonl")
    cutcore.warm_up()
    sets = defaultdict[str, list[Ordering]](list)
    for instance in map(json.loads, file.read_text().splitlines()):
        stacks, seconds = fewest_stacks(instance["patterns"], limit)
        sets[instance["set"]].append(Ordering(stacks, instance["best"], seconds))
    rows = [
        [
            name,
            f"{sum(one.stacks <= one.best_known for one in own)}/{len(own)}",
            str(sum(one.stacks for one in own)),
            str(sum(one.best_known for one in own)),
            duration(shifted_mean(one.seconds for one in own)),
        ]
        for name, own in sets.items()
    ]
    click.echo(markdown(["set", "best known reached", "stacks in all", "best known", "sgm"], rows))


if __name__ == "__main__":
    main()
