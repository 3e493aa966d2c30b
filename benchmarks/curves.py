"""Draw the manual's two curves from real solves: sheets against the cap on stacks, and sheets against cycles."""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click

import cutcore

from .tables import markdown

_ROOT = Path(__file__).parents[1]
_SAW: dict[str, Any] = {"stocks": "2800x2070", "kerf": 4, "trim": 10}
_CAPS = (2, 3, 4, 5, 6, 8, 10, 12)
_BOOKS = (3, 5, 8)
_PRICES = (0, 0.1, 0.25, 0.5, 1, 3)
"""Each is the price of a cycle, in sheets."""
_LEFT = 56
_TOP = 60
_WIDTH = 600
_HEIGHT = 240
"""These place the plot within its picture, in pixels."""
_MOST_TICKS = 12
_COLOURS = ("#0b62a4", "#c2571a", "#17693f")


class Point(NamedTuple):
    """A plan on a curve."""

    x: int
    sheets: int
    label: str


def against_the_cap(limit: float) -> Iterator[tuple[int | None, cutcore.Result]]:
    """Yield each cap with its result, and last none. A capped solve begins from the plan under the cap before."""
    plan = None
    for cap in (*_CAPS, None):
        order = cutcore.read_order(_ROOT / "examples/wardrobes.csv", max_open=cap, **_SAW)
        result = cutcore.solve_sync(order, time_limit=limit, start=plan if cap else None)
        plan = result.plan
        yield cap, result


def _office(**rules: Any) -> cutcore.Order:
    return cutcore.read_order(_ROOT / "examples/office.csv", **_SAW, **rules)


def plans_in_books(limit: float) -> Iterator[cutcore.Plan]:
    """Yield a plan for each book and each price. A solve begins from the plan at the higher price before."""
    for book in _BOOKS:
        plan = None
        for price in sorted(_PRICES, reverse=True):
            plan = _plan(cutcore.solve_sync(_office(book=book, cycle_cost=price), time_limit=limit, start=plan))
            yield plan


def _best_at(price: float, found: Sequence[cutcore.Totals]) -> cutcore.Totals:
    return min(found, key=lambda totals: (totals.stocks_used + price * (totals.cycles or 0), totals.cycles))


def draw(curves: Mapping[str, Sequence[Point]], title: str, x_name: str) -> str:
    """Return curves in SVG, by their names. Plans of one curve on the same spot share a dot, and the first's label."""
    everywhere = [point for points in curves.values() for point in points]
    xs, ys = _ticks([point.x for point in everywhere]), _ticks([point.sheets for point in everywhere])
    right, bottom = _LEFT + _WIDTH, _TOP + _HEIGHT

    def x(value: float) -> float:
        return round(_LEFT + _WIDTH * (value - xs[0]) / (xs[-1] - xs[0]), 1)

    def y(value: float) -> float:
        return round(bottom - _HEIGHT * (value - ys[0]) / (ys[-1] - ys[0]), 1)

    def text(left: float, top: float, words: object, anchor: str = "middle") -> str:
        return f'<text x="{left}" y="{top}" text-anchor="{anchor}">{words}</text>'

    parts = ['<rect width="100%" height="100%" fill="#fff"/>', text(_LEFT, 22, title, "start")]
    parts += [text(_LEFT - 8, _TOP - 16, "sheets", "end"), text(_LEFT + _WIDTH / 2, bottom + 42, x_name)]
    for tick in ys:
        parts += [f'<path d="M{_LEFT} {y(tick)}H{right}" stroke="#e2e2e2"/>', text(_LEFT - 8, y(tick) + 4, tick, "end")]
    parts += [text(x(tick), bottom + 20, tick) for tick in xs]
    for place, (name, points) in enumerate(curves.items()):
        spots = sorted({(point.x, point.sheets): point for point in reversed(points)}.values())
        line = " ".join(f"{x(point.x)},{y(point.sheets)}" for point in spots)
        parts.append(f'<g fill="{_COLOURS[place]}">{text(right, _TOP + 18 + 18 * place, name, "end")}')
        parts.append(f'<polyline points="{line}" fill="none" stroke="{_COLOURS[place]}" stroke-width="2"/>')
        for point in spots:
            parts.append(f'<circle cx="{x(point.x)}" cy="{y(point.sheets)}" r="4"/>')
            parts.append(text(x(point.x) + 4, y(point.sheets) - 9, point.label, "start"))
        parts.append("</g>")
    frame = f'viewBox="0 0 {right + 80} {bottom + 56}" font-family="sans-serif" font-size="13" fill="#222"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>', *parts, "</svg>\n"])


def _ticks(values: Sequence[int]) -> range:
    """Return whole numbers, evenly spaced, from below the least of these values to the greatest or beyond."""
    low, high = min(values) - 1, max(values)
    step = math.ceil((high - low) / _MOST_TICKS)
    return range(low - low % step, high + step, step)


def _plan(result: cutcore.Result) -> cutcore.Plan:
    if result.plan is None:
        raise click.ClickException(f"a solve ended without a plan: {result.message}")
    return result.plan


def stacks_curve(limit: float) -> str:
    """Print the figures under each cap, and return their picture."""
    points, rows = [], []
    for cap, result in against_the_cap(limit):
        totals = _plan(result).totals
        assert totals is not None
        points.append(Point(cap or totals.open_stacks or 0, totals.stocks_used, "" if cap else "no cap"))
        rows.append([str(cap or "none"), str(totals.open_stacks), str(totals.stocks_used), f"{result.bound:g}"])
    click.echo(markdown(["cap", "open stacks", "sheets", "bound"], rows))
    title = f"examples/wardrobes.csv: the best plan found in {limit:g} s under each cap"
    return draw({"": points[::-1]}, title, "stacks open at once, at most")


def cycles_curve(limit: float) -> str:
    """Print the figures for each book and price, and return their picture. Any plan that is found serves any book."""
    plans, plain = list(plans_in_books(limit)), _plan(cutcore.solve_sync(_office(), time_limit=limit))
    curves, rows = dict[str, list[Point]](), []
    for book in _BOOKS:
        order = _office(book=book)
        found = [cutcore.verify(order, plan) for plan in plans]
        choices = {f"{price:g}": _best_at(price, found) for price in _PRICES} | {"": cutcore.verify(order, plain)}
        curves[f"books of {book}"] = [Point(one.cycles or 0, one.stocks_used, label) for label, one in choices.items()]
        rows += [[str(book), label or "plain", str(one.stocks_used), str(one.cycles)] for label, one in choices.items()]
    click.echo(markdown(["book", "price of a cycle", "sheets", "cycles"], rows))
    return draw(curves, f"examples/office.csv: the best plans found, in solves of {limit:g} s", "cycles")


@click.command()
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=10.0, help="Seconds a solve (10).")
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), default=_ROOT / "docs", help="Default: docs.")
@click.option("--only", type=click.Choice(["stacks", "cycles"]), help="Draw just this curve.")
def main(limit: float, out: Path, only: str | None) -> None:
    """Solve the two examples under each cap and each price, print the figures, and draw the curves."""
    logging.getLogger("cutcore").setLevel(logging.ERROR)  # the notes on how the lists are read
    for name, curve in {"stacks": stacks_curve, "cycles": cycles_curve}.items():
        if only in (None, name):
            (out / f"{name}-curve.svg").write_text(curve(limit), encoding="utf-8")


if __name__ == "__main__":
    main()
