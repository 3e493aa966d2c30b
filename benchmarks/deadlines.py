"""Orders at the limits of every size: how soon the first plan comes, and how far a time limit is overrun."""

import random
import re
import time
from collections.abc import Iterator
from typing import Any

import click

import cutcore
from cutcore._options import Options
from cutcore._solver import Solver

from .tables import markdown

_ITEMS, _STOCKS = 5000, 1000


def _bars(draw: random.Random, longest: float, most: int, remnants: int = 0, **rules: Any) -> dict[str, Any]:
    items = [
        {"length": round(draw.uniform(longest / 8, longest), 3), "quantity": draw.randint(1, most)}
        for _ in range(_ITEMS)
    ]
    rack = [{"length": draw.randint(1000, 5900), "available": 1} for _ in range(remnants)]
    return {"kind": "linear", "kerf": 0.1, "stocks": [{"length": 6000}, *rack], "items": items, **rules}


def _sheets(draw: random.Random, longest: float, most: int, remnants: int = 0, **rules: Any) -> dict[str, Any]:
    def side(top: float) -> float:
        return round(draw.uniform(top / 8, top), 1)

    items = [
        {"length": side(longest), "width": side(longest / 2), "quantity": draw.randint(1, most), "rotate": True}
        for _ in range(_ITEMS)
    ]
    rack = [{"length": side(2800), "width": side(2070), "available": 1} for _ in range(remnants)]
    return {"kind": "sheets", "stocks": [{"length": 2800, "width": 2070}, *rack], "items": items, **rules}


def extremes() -> Iterator[tuple[str, dict[str, Any]]]:
    draw = random.Random(0)
    for size, longest in (("large", 2000), ("small", 300)):
        for most in (30, 10**9):
            name = f"{size} pieces, up to {most:,} each"
            yield f"bars, {name}", _bars(draw, longest, most)
            yield f"sheets, {name}", _sheets(draw, longest, most)
    yield "bars, remnants", _bars(draw, 2000, 30, _STOCKS - 1)
    yield "bars, trim", _bars(draw, 2000, 30, 3, objective="trim", max_pieces=5)
    yield "bars, setups", _bars(draw, 2000, 1000, objective="setups")
    yield "bars, setups within max_stocks", _bars(draw, 2000, 1000, objective="setups", max_stocks=10**6)
    yield "sheets, remnants", _sheets(draw, 2000, 30, _STOCKS - 1)
    yield "sheets, exact", _sheets(draw, 2000, 30, exact=True)
    yield "sheets, three stages, remnants", _sheets(draw, 2000, 30, 200, stages=3, min_offcut=400)
    yield "bars, priced settings", _bars(draw, 2000, 1000, 3, setup_cost=500, max_sizes=3)
    yield "one sheet, three stages", _sheets(draw, 1000, 3, objective="value", stages=3)
    yield "one sheet", _sheets(draw, 1000, 3, objective="value")


@click.command()
@click.option("--limit", "limits", type=float, multiple=True, default=(1, 1.7, 3), help="Seconds; repeatable.")
@click.option("--only", default="", help="A regular expression on the orders' names.")
@click.option("--threads", type=click.IntRange(1), default=1, help="Threads of each solve (1).")
def main(limits: tuple[float, ...], only: str, threads: int) -> None:
    """Run each order under each limit, and print the worst times."""
    cutcore.warm_up()
    rows = []
    for name, data in extremes():
        if re.search(only, name):
            order, firsts, overruns = cutcore.parse_order(data), [], []
            for limit in limits:
                events: list[cutcore.Event] = []
                began = time.perf_counter()
                result = Solver(order, Options(time_limit=limit, threads=threads), events.append).run()
                overruns.append(time.perf_counter() - began - limit)
                firsts.append(events[0].seconds)
            patterns = len(result.plan.patterns) if result.plan else 0
            rows.append([name, f"{max(firsts):.2f}", f"{max(overruns):.2f}", f"{patterns:,}", f"{result.gap or 0:.1%}"])
    click.echo(markdown(["order", "first plan, s", "overrun, s", "patterns", "gap"], rows))


if __name__ == "__main__":
    main()
