"""A result as plain text, for a terminal or a printer at the saw."""

import unicodedata
from collections.abc import Iterator, Sequence

from ..._events import Result
from ..._order import Order
from ..labels import printable
from .report import Cuts, Layout, Report, figure, plural

_WIDEST_COLUMN = 40


def result_text(order: Order, result: Result) -> str:
    """The patterns, then the totals and the verdict, which so stay in view after a long plan."""
    report = Report(order, result)
    lines = []
    if report.plan is not None:
        lines += [report.title, report.rules(), ""]
        for layout in report.layouts():
            lines += [*_pattern(report, layout), ""]
        lines += [*table([("Item", "Size", "Ordered", "Cut"), *report.item_rows()], "<>>>"), ""]
        lines += [*table([("Stock", "Size", "Used"), *report.stock_rows()], "<>>"), ""]
        lines += [*totals_lines(report), ""]
    return "\n".join([*lines, f"{report.headline()}. {report.proof()}", ""])


def totals_lines(report: Report) -> Iterator[str]:
    return table([(name, value, detail and f"({detail})") for name, value, detail in report.figures()], "<><")


def _pattern(report: Report, layout: Layout) -> Iterator[str]:
    yield f"Pattern {layout.number}: cut {figure(layout.times)} x {report.stock_name(layout)}"
    head = ("Pieces", "Item", "Size", "From", "Cut at")
    rows = table([head, *(_row(report, run) for band in layout.bands for run in band.runs)], "><>><")
    if not report.sheets:
        yield from (f"  {row}" for row in rows)
    else:
        yield f"  Cut the strips along the {layout.first_cut}, then the pieces from each strip."
        yield f"    {next(rows)}"
        for band in layout.bands:
            yield (
                f"  {plural(band.repeat, 'strip')} {report.size(band.size)} wide,"
                f" from {report.size(band.offset)}, cut at {report.rips(band)}" + ", each with" * (band.repeat > 1)
            )
            for run in band.runs:
                remarks = report.remarks(band, run)
                yield f"    {next(rows)}" + (f"  ({remarks})" if remarks else "")
    yield f"  Waste: {report.waste(layout)}"


def _row(report: Report, run: Cuts) -> tuple[str, ...]:
    size = report.sides(*report.item_sides(run.item))
    return str(run.repeat), printable(run.item), size, report.size(run.offset), report.knives(run)


def table(rows: Sequence[Sequence[str]], align: str) -> Iterator[str]:
    """Aligned columns; `align` has a `<` or `>` for each."""
    widths = [min(_WIDEST_COLUMN, max(map(columns_of, column))) for column in zip(*rows, strict=True)]
    for row in rows:
        pads = (" " * (width - columns_of(cell)) for cell, width in zip(row, widths, strict=True))
        cells = (c + pad if side == "<" else pad + c for c, pad, side in zip(row, pads, align, strict=True))
        yield "  ".join(cells).rstrip()


def columns_of(text: str) -> int:
    """How wide a text is in a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
