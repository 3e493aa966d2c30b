"""A result as plain text, for a terminal or a printer at the saw."""

import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from ..labels import printable
from .geometry import Cuts, Layout
from .report import Report
from .summary import Heading, Listing, Summary
from .turns import book_remarks, order_remarks
from .wording import figure, plural

_WIDEST_COLUMN = 40
_WIDEST_LINE = 100


def result_text(report: Report) -> str:
    """What stays uncut, the patterns, then the totals and the verdict, which so stay in view after a long plan."""
    lines = [report.warning, ""] * bool(report.warning)
    if report.plan is not None:
        summary = Summary(report)
        lines += [*_listing(summary.uncut()), report.title, report.rules(), ""]
        for layout in report.layouts():
            for heading in summary.headings(layout.number):
                lines += _heading(heading)
            lines += [*_pattern(report, layout), ""]
        for listing in (summary.items(), *summary.stocks(), summary.offcuts(), summary.machines()):
            lines += _listing(listing)
        if len(report.materials) > 1:
            names = ["Material", *(name for name, _, _ in summary.figures(report.materials[0]))]
            rows = [(printable(one), *(value for _, value, _ in summary.figures(one))) for one in report.materials]
            lines += [*table([names, *rows], "<" + ">" * (len(names) - 1)), ""]
        lines += [*totals_lines(report), ""]
    return "\n".join([*lines, f"{report.headline()}. {report.proof()}", ""])


def totals_lines(report: Report) -> Iterator[str]:
    return table([(name, value, detail and f"({detail})") for name, value, detail in Summary(report).figures()], "<><")


def _heading(heading: Heading) -> list[str]:
    if heading.level == "material":
        return [f"== {heading.title}", heading.needs, ""]
    return [f"==== {heading.title}", heading.figures, *filter(None, [heading.needs]), ""]


def _listing(listing: Listing) -> list[str]:
    align = "".join(">" if listing.is_figure(column) else "<" for column in range(len(listing.head)))
    return [f"{listing.title}:", *table([listing.head, *listing.rows], align), ""] if listing.rows else []


def _pattern(report: Report, layout: Layout) -> Iterator[str]:
    yield f"Pattern {layout.number}: cut {figure(layout.times)} x {report.stock_name(layout)}"
    for remarks in (book_remarks(report, layout.number), order_remarks(report, layout.number)):
        yield from _wrapped(map(str, remarks))
    if trim_cut := report.trim_cut(layout):
        yield f"  {trim_cut}"
    head = ("Pieces", "Item", "Size", "From", "Cut at")
    blocks = [band.blocks() for band in layout.bands]
    rows = table([head, *(row for own in blocks for block in own for row in _rows(report, block))], "><>><")
    if not report.sheets:
        yield from (f"  {row}" for row in rows)
    else:
        stacks = any(block[0].block for own in blocks for block in own)
        stages = "each strip into pieces and blocks, then each block across" if stacks else "the pieces from each strip"
        yield f"  Cut the strips along the {layout.first_cut}, then {stages}."
        yield f"    {next(rows)}"
        for band, own in zip(layout.bands, blocks, strict=True):
            yield (
                f"  {plural(band.repeat, 'strip')} {report.size(band.size)} wide,"
                f" from {report.size(band.offset)}, cut at {report.rips(band)}" + ", each with" * (band.repeat > 1)
            )
            for block in own:
                for words in [""] * bool(block[0].block) + [report.remarks(band, run) for run in block]:
                    yield f"    {next(rows)}" + (f"  ({words})" if words else "")
    word, _, rest = report.waste(layout).partition(" ")
    yield f"  {word.title()}: {rest}"


def _wrapped(sentences: Iterable[str]) -> list[str]:
    return textwrap.wrap(" ".join(sentences), _WIDEST_LINE, initial_indent="  ", subsequent_indent="    ")


def _rows(report: Report, block: list[Cuts]) -> Iterator[tuple[str, ...]]:
    first = block[0]
    if first.block:
        yield (
            str(first.repeat),
            "block, with:",
            report.size(first.block),
            report.size(first.offset),
            report.knives(first),
        )
    for run in block:
        name, size = printable(run.item), report.sides(*report.item_sides(run.item))
        if run.block:
            yield "", f"  {name}", size, report.size(run.across), f"{report.third_cut(run)} across"
        else:
            yield str(run.repeat), name, size, report.size(run.offset), report.knives(run)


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
