"""The running order: knife moves beside a released version and an exact search, and the time for many patterns."""

import json
import math
import os
import random
import subprocess
import sys
import time
from collections.abc import Sequence
from itertools import accumulate, product
from pathlib import Path

import click
import numpy as np

import cutcore
from cutcore._attempt import Verified
from cutcore._exact import micro
from cutcore._order import usable_span
from cutcore._search.clock import Session
from cutcore._search.settings import Settings
from cutcore._sequence import LastStage
from cutcore._verify import Verifier

from . import generated
from .suites import load
from .tables import duration, markdown

_MOST_SETTINGS = 12
_MOST_ROWS = 1500
"""The exact search takes plans with so many settings, whose pieces can lie in so many orders in all."""
_PATTERNS = (20, 200, 2000, 20_000)
_WORK_A_PATTERN = 10_000
"""In the test of scaling, the search is taken to have needed this work for each pattern."""

_SOLVE_ALL = """
import json, sys, cutcore
orders, limit = json.load(sys.stdin)
print(json.dumps([cutcore.solve_sync(cutcore.parse_order(one), time_limit=limit).plan.to_dict() for one in orders]))
"""


def released_plans(folder: Path, orders: Sequence[cutcore.Order], limit: float) -> list[cutcore.Plan]:
    """Return the plans of the version in a folder."""
    given = json.dumps([[order.to_dict() for order in orders], limit])
    start = {**os.environ, "PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    ended = subprocess.run(
        [sys.executable, "-P", "-c", _SOLVE_ALL], input=given, env=start, stdout=subprocess.PIPE, text=True, check=True
    )
    return [*map(cutcore.parse_plan, json.loads(ended.stdout))]


def fewest_moves(order: cutcore.Order, plan: cutcore.Plan) -> int | None:
    """Return the fewest knife moves of a plan's settings, or None if it is too large.

    It is Held and Karp's recursion, over the settings that have been run and the knives of the last.
    """
    pitches = {item.id: micro(item.length) + micro(order.kerf) for item in order.items}
    origins = {stock.id: usable_span(stock)[0] for stock in order.stocks}
    bars = [pattern for pattern in plan.patterns if isinstance(pattern, cutcore.LinearPattern)]
    settings = {(origins[bar.stock], *sorted(pitches[piece.item] for piece in bar.pieces)) for bar in bars}
    if len(settings) > _MOST_SETTINGS:
        return None
    knives, owners = list[frozenset[int]](), list[int]()
    for k, (origin, *pieces) in enumerate(settings):
        rows: set[tuple[int, ...]] = {()}
        for pitch in pieces:
            rows = {(*row[:place], pitch, *row[place:]) for row in rows for place in range(len(row) + 1)}
        knives += [frozenset(origin + end for end in accumulate(row)) for row in rows]
        owners += [1 << k] * len(rows)
    if len(knives) > _MOST_ROWS:
        return None
    moves, owner = np.array([[len(new - old) for new in knives] for old in knives], np.int16), np.array(owners)
    least = np.full((1 << len(settings), len(knives)), 10_000, np.int16)
    least[owner, range(len(knives))] = 0
    for done in range(1, len(least) - 1):
        last, following = np.flatnonzero(owner & done), np.flatnonzero(owner & ~done)
        least[done | owner[following], following] = (least[done, last, None] + moves[last]).min(axis=0)[following]
    return int(least[-1].min())


def _moves(order: cutcore.Order, plan: cutcore.Plan | None) -> int:
    assert plan is not None
    return cutcore.verify(order, plan).knife_moves or 0


def knife_row(name: str, orders: Sequence[cutcore.Order], beside: Path, limit: float) -> list[str]:
    released = sum(map(_moves, orders, released_plans(beside, orders, limit)))
    plans = [cutcore.solve_sync(order, time_limit=limit).plan for order in orders]
    own = [*map(_moves, orders, plans)]
    exact = [fewest_moves(order, plan) if plan else None for order, plan in zip(orders, plans, strict=True)]
    small = [(moves, fewest) for moves, fewest in zip(own, exact, strict=True) if fewest is not None]
    as_few = f"{sum(moves == fewest for moves, fewest in small)}/{len(small)}"
    totals = f"{sum(moves for moves, _ in small)} : {sum(fewest for _, fewest in small)}"
    return [name, str(len(orders)), str(sum(own)), str(released), f"{sum(own) / released:.3f}", as_few, totals]


def random_plan(patterns: int, aim: str) -> tuple[cutcore.Order, cutcore.Plan]:
    """Return patterns of five pieces each, in a random order. Each size shares them with a few others."""
    draw, sizes = random.Random(f"patterns/{patterns}"), min(patterns, 5000)
    rows = [
        [(first + draw.randrange(12)) % sizes for _ in range(5)] for first in draw.choices(range(sizes), k=patterns)
    ]
    counts = np.bincount(np.ravel(rows))
    items = [{"id": f"i{k}", "length": 500 + k, "quantity": int(count)} for k, count in enumerate(counts) if count]
    stocks = [{"id": "web", "length": 30_000}]
    order = cutcore.parse_order({"kind": "linear", "running_order": aim, "stocks": stocks, "items": items})
    placed = (zip(row, accumulate((500 + k for k in row), initial=0), strict=False) for row in rows)
    pieces = ([cutcore.Piece(f"i{k}", offset) for k, offset in row] for row in placed)
    return order, cutcore.Plan([cutcore.LinearPattern("web", 1, own) for own in pieces])


def scaling_rows(aim: str) -> list[list[str]]:
    rows, before = [], None
    for patterns in _PATTERNS:
        order, plan = random_plan(patterns, aim)
        verifier, seconds = Verifier(order), math.inf
        given = Verified.of(plan, verifier)
        for _ in range(3):
            stage, began = LastStage(order, verifier, Session(math.inf, 0, Settings()), True), time.perf_counter()
            found = stage.improve(given, _WORK_A_PATTERN * patterns)
            seconds = min(seconds, time.perf_counter() - began)
        totals = given.plan.totals, found.plan.totals
        changes = [" to ".join(str(getattr(one, name)) for one in totals) for name in ("knife_moves", "open_stacks")]
        rows.append([aim, f"{patterns:,}", duration(seconds), f"{seconds / before:.1f}" if before else "", *changes])
        before = seconds
    return rows


@click.command()
@click.option("--beside", type=click.Path(exists=True, file_okay=False, path_type=Path), help="A released version.")
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=2.0, help="Seconds an order (2).")
def main(beside: Path | None, limit: float) -> None:
    """Time the last stage on ever more patterns. With --beside, count the knife moves of mills and slitters first."""
    cutcore.warm_up()
    if beside:
        slitter = [generated.film(*p[:2], objective=p[2]) for p in product((8, 15, 30), range(2), ("cost", "trim"))]
        suites = {"mill": [case.order for case in load("mill")], "slitter": slitter}
        header = ["suite", "orders", "knife moves", "released", "ratio", "as few as exact", "moves : exact"]
        click.echo(markdown(header, [knife_row(name, orders, beside, limit) for name, orders in suites.items()]) + "\n")
    header = ["running order", "patterns", "time", "times as long", "knife moves", "open stacks"]
    click.echo(markdown(header, [*scaling_rows("knives"), *scaling_rows("stacks")]))


if __name__ == "__main__":
    main()
