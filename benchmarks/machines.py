"""What the machines' rules cost: orders with a grip or with four trims, beside twins with the same usable sizes."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import cutcore

from .suites import instances_option, load
from .tables import duration, markdown, shifted_mean

Json = dict[str, Any]

_GRIP = 120
"""The clamp holds this much of each bar."""
_SHIFTS = (3, 7)
"""A sheet's trims along its length, and across its width, move by so much from the start to the end."""


def gripped_twins(order: Json) -> tuple[Json, Json]:
    """Return the order with its far trims widened to the grip, and with the grip itself."""
    trimmed = [{**stock, "trim_end": max(_GRIP, stock.get("trim", 0))} for stock in order["stocks"]]
    return {**order, "stocks": trimmed}, {**order, "grip": _GRIP}


def trimmed_twins(order: Json) -> tuple[Json, Json]:
    """Return the order with one trim at all four edges, and with four different ones that leave the same."""
    even = [{**stock, "trim": max(stock.get("trim", 0), *_SHIFTS)} for stock in order["stocks"]]
    uneven = [
        stock
        | {"trim_start": stock["trim"] - _SHIFTS[0], "trim_end": stock["trim"] + _SHIFTS[0]}
        | {"trim_width_start": stock["trim"] - _SHIFTS[1], "trim_width_end": stock["trim"] + _SHIFTS[1]}
        for stock in even
    ]
    return {**order, "stocks": even}, {**order, "stocks": uneven}


def _seconds(order: Json, limit: float) -> tuple[float, bool]:
    parsed, began = cutcore.parse_order(order), time.perf_counter()
    proved = cutcore.solve_sync(parsed, time_limit=limit).stop == "proved"
    return time.perf_counter() - began, proved


@click.command()
@instances_option
@click.option("--bars", default="frames", help="The suite that gets a grip (frames).")
@click.option("--sheets", default="racks", help="The suite that gets four trims (racks).")
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=2.0, help="Seconds an order (2).")
def main(instances: Path | None, bars: str, sheets: str, limit: float) -> None:
    """Solve each order and its twin in turn, and print their shifted mean times."""
    cutcore.warm_up()
    trials: list[tuple[str, str, Callable[[Json], tuple[Json, Json]]]]
    trials, rows = [(bars, "a grip", gripped_twins), (sheets, "four trims", trimmed_twins)], []
    for suite, rule, twins in trials:
        runs = [[_seconds(order, limit) for order in twins(case.order.to_dict())] for case in load(suite, instances)]
        sides = [*zip(*runs, strict=True)]
        means = [shifted_mean(seconds for seconds, _ in side) for side in sides]
        cells = [
            f"{sum(proved for _, proved in side)}/{len(side)}, {duration(mean)}"
            for side, mean in zip(sides, means, strict=True)
        ]
        rows.append([suite, rule, *cells, f"{means[1] / means[0]:.2f}"])
    click.echo(markdown(["suite", "with", "its twin: proved, sgm", "proved, sgm", "ratio"], rows))


if __name__ == "__main__":
    main()
