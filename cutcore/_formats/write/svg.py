"""A whole plan as one SVG picture."""

import textwrap
from collections.abc import Iterator
from html import escape

from ..labels import printable
from .drawing import BAR_WIDTH, FAINT, FONT, HATCH, INK, KNIFE, SHEET_WIDTH, Painter, text
from .geometry import Layout
from .report import Report
from .stack_chart import stack_charts
from .summary import Summary
from .turns import book_remarks, order_remarks
from .wording import figure, plural

_MARGIN = 24
_LINE = 16
_HEADING_LETTERS = 80
"""In a line of a pattern's heading. More could run into the waste that stands at its right."""


def to_svg(report: Report) -> bytes:
    width = BAR_WIDTH + 100 * report.sheets
    summary, painter = Summary(report), Painter(report)
    parts, y = [text(0, 20, report.title[:70], 22, ' font-weight="700"')], 30.0

    def paragraph(words: str, size: int = 13, more: str = "") -> None:
        nonlocal y
        for line in textwrap.wrap(words, width * 13 // (8 * size)):
            y += size + 7
            parts.append(text(0, y, line, size, more))

    paragraph(report.warning, 18, f' font-weight="700" fill="{KNIFE}"')
    if report.uncut():
        pieces = "; ".join(f"{row[-1]} \xd7 {' '.join(row[:-2])} ({row[-2]})" for row in summary.uncut().rows)
        paragraph(f"{report.uncut()}: {pieces}", 14, f' font-weight="700" fill="{KNIFE}"')
    for words in (f"{report.headline()}. {report.proof()}", summary.line(), report.rules()):
        paragraph(words)
    for note in report.notes:
        paragraph(f"Note: {note}", 12, f' fill="{FAINT}"')
    for layout in report.layouts():
        for above in summary.headings(layout.number):
            y += 22
            paragraph(above.title, 22 if above.level == "machine" else 18, ' font-weight="700"')
            paragraph(above.figures)
            paragraph(above.needs)
        y += 38
        heading = f"Pattern {layout.number}:  cut {figure(layout.times)} \xd7 {report.stock_name(layout)}"
        *above_lines, last_line = textwrap.wrap(heading, _HEADING_LETTERS, max_lines=3, placeholder="…")
        for line in above_lines:
            parts.append(text(0, y, line, 14, ' font-weight="600"'))
            y += _LINE
        parts.append(text(0, y, last_line, 14, ' font-weight="600"'))
        parts.append(text(width, y, report.waste(layout), 12, f' text-anchor="end" fill="{FAINT}"'))
        drawing = painter.draw(layout)
        parts.append(f'<g transform="translate(0 {y + 8:.1f})">{drawing.body}</g>')
        left, top = (SHEET_WIDTH + 20, y + 24) if report.sheets else (0, y + 8 + drawing.height)
        for words, heads in _captions(report, layout):
            for line in textwrap.wrap(words, (width - left) // 7):
                top += _LINE
                parts.append(text(left, top, line, 11.5, ' font-weight="600"' if heads else f' fill="{FAINT}"'))
        y = max(top, y + 8 + drawing.height)
    for chart in stack_charts(report):
        y += 22
        paragraph(chart.title, 18, ' font-weight="700"')
        paragraph(chart.caption, 12, f' fill="{FAINT}"')
        for panel in chart.panels:
            parts.append(f'<svg y="{y + 8:.1f}" width="{width}" height="{panel.height}">{panel.body}</svg>')
            y += panel.height + 8
    for line in summary.tag_lines():
        paragraph(line, 12, f' fill="{FAINT}"')
    size = width + 2 * _MARGIN, round(y) + 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}" height="{size[1]}"'
        f' viewBox="0 0 {size[0]} {size[1]}" font-family="{FONT}">'
        f'<title>{escape(report.title)}</title>{HATCH}<rect width="100%" height="100%" fill="#fff"/>'
        f'<g transform="translate({_MARGIN} {_MARGIN})" fill="{INK}">\n' + "\n".join(parts) + "\n</g></svg>\n"
    ).encode()


def _captions(report: Report, layout: Layout) -> Iterator[tuple[str, bool]]:
    """The lines beside or below a drawing, and whether each stands out, as the head of a strip does."""
    yield from ((str(remark), True) for remark in book_remarks(report, layout.number))
    yield " ".join(map(str, order_remarks(report, layout.number))), False
    if trim_cut := report.trim_cut(layout):
        yield trim_cut, False
    for band in layout.bands:
        runs = []
        for block in band.blocks():
            if block[0].block:
                runs.append(f"{report.block_name(block[0])}, at {report.knives(block[0])}:")
            for run in block:
                details = ", ".join(
                    filter(None, [report.sides(*report.item_sides(run.item)), report.remarks(band, run)])
                )
                count, at = (
                    ("\u2013", f"{report.third_cut(run)} across")
                    if run.block
                    else (f"{run.repeat} \xd7", report.knives(run))
                )
                runs.append(f"{count} {printable(run.item)} ({details}) at {at}")
        if report.sheets:
            yield f"{plural(band.repeat, 'strip')} of {report.size(band.size)} at {report.rips(band)}", True
            yield from ((words, False) for words in runs)
        else:
            yield "; ".join(runs), False
