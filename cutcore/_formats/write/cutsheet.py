"""The printable cut sheet. The dashboard shows the same totals and patterns."""

import json
from collections.abc import Iterator, Mapping
from html import escape
from importlib.resources import files

from ..._entries import trims_of
from ..labels import printable
from .drawing import HATCH, Drawing, Painter, colour
from .geometry import Cuts, Layout
from .report import Report
from .stack_chart import stack_charts
from .summary import Heading, Listing, Summary
from .turns import Remark, book_remarks, order_remarks
from .wording import figure

POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def stylesheet(report: Report | None = None) -> str:
    """Return the rules that a report needs, or that any may."""
    has_running_order = report is None or report.shows_stacks or report.shows_runs
    names = ["cutsheet.css", *["running.css"] * has_running_order]
    return "".join(files(__package__).joinpath(name).read_text(encoding="utf-8") for name in names)


def page_foot(report: Report) -> str:
    """A rule that puts the imprint on each printed page. Escapes keep a label from ending the string or the style."""
    text = "".join(c if c.isalnum() or c in " -" else f"\\{ord(c):06x} " for c in report.imprint())
    return f'@page {{ @bottom-left {{ content: "{text}"; font: 8pt sans-serif; color: #566273; }} }}\n'


def to_html(report: Report) -> bytes:
    """One page that needs no other file, and runs no script."""
    status = "" if report.warning else report.tone()
    body = [
        f'<p class="superseded" role="alert">{escape(report.warning)}</p>' * bool(report.warning),
        f"<header><h1>{escape(report.title)}</h1>",
        f'<p class="verdict"><b class="{status}">{escape(report.headline())}</b>',
        f"{escape(report.proof())}</p></header>",
    ]
    if report.plan is not None:
        summary = Summary(report)
        colours = {printable(item.id): place for place, item in enumerate(report.order.items)}
        stocks = "".join(_table(listing) for listing in (*summary.stocks(), summary.offcuts()))
        charts, cards = [stack_sections(report)], list(pattern_cards(report))
        body += [plan_head(report), *(charts + cards if report.speaks_of_stacks else cards + charts)]
        body += [f'<div class="lists"><div>{stocks}</div>{_table(summary.items(), colours)}</div>']
    else:
        body.append(_notes(report))
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
        f"<title>{escape(report.title)}</title>\n<style>\n{stylesheet(report)}{page_foot(report)}</style></head>\n"
        '<body class="cutsheet">\n' + "\n".join(body) + "\n</body></html>\n"
    ).encode()


def plan_head(report: Report) -> str:
    """Return what stands above a plan's patterns: its totals, the notes, and the rules for reading it."""
    summary = Summary(report)
    figures = "".join(
        f"<div><dt>{name}</dt><dd>{escape(value)} <small>{escape(detail)}</small></dd></div>"
        for name, value, detail in summary.figures()
    )
    return (
        f'<svg class="defs" aria-hidden="true">{HATCH}</svg>{_table(summary.uncut(), kind="uncut")}'
        f'<dl class="totals">{figures}</dl>{_notes(report)}<p class="rules">{escape(report.rules())} {_key(report)}</p>'
        + _table(summary.machines())
    )


def stack_sections(report: Report) -> str:
    """Return the chart of stacks of each machine."""
    sections = []
    for chart in stack_charts(report):
        panels = "".join(f'<svg height="{panel.height}">{panel.body}</svg>' for panel in chart.panels)
        sections.append(
            f'<section class="stacks" data-machine="{escape(json.dumps(chart.machine))}">'
            f"<h2><bdi>{escape(chart.title)}</bdi></h2><p>{escape(chart.caption)}</p><div>{panels}</div></section>"
        )
    return "".join(sections)


def pattern_cards(report: Report, skipped: int = 0) -> Iterator[str]:
    """Yield a card for each pattern after the `skipped` ones.

    The first of each machine or material brings a heading.
    """
    summary, painter = Summary(report), Painter(report)
    for number, pattern in enumerate(report.patterns[skipped:], skipped + 1):
        layout = report.geometry.layout(number, pattern)
        yield "".join(map(_heading, summary.headings(number))) + _card(report, layout, painter.draw(layout))


def _heading(above: Heading) -> str:
    lines = "".join(f"<p>{escape(line)}</p>" for line in (above.figures, above.needs) if line)
    return f'<header class="{above.level}"><h2><bdi>{escape(above.title)}</bdi></h2>{lines}</header>'


def _notes(report: Report) -> str:
    notes = "".join(f"<li>{escape(note)}</li>" for note in report.notes)
    return f'<section class="notes"><h2>How the list was read</h2><ul>{notes}</ul></section>' if notes else ""


def _card(report: Report, layout: Layout, drawing: Drawing) -> str:
    picture = (
        f'<svg viewBox="0 0 {drawing.width} {drawing.height:.0f}" role="img"'
        f' aria-label="Pattern {layout.number}">{drawing.body}</svg>'
    )
    if report.sheets:
        details = "".join(_strips(report, layout))
    else:
        kind = "at drawn" if drawing.shows_all_cuts else "at"
        details = "".join(
            f'<li><span>{_pieces(report, run)}</span> <span class="{kind}">at {report.knives(run)}</span>'
            for run in layout.bands[0].runs
        )
        trim = f'<li class="at">{trim_cut}' if (trim_cut := report.trim_cut(layout)) else ""
        details = f"<ul>{trim}{details}</ul>"
    return (
        f'<section class="pattern {"sheet" if report.sheets else "bar"}"><h2>'
        f'<span class="number">{layout.number}</span><b>Cut {figure(layout.times)} &times;</b>'
        f'<span class="stock">{escape(report.stock_name(layout))}</span>'
        f'<span class="waste">{escape(report.waste(layout))}</span></h2>'
        + _remarks("books", book_remarks(report, layout.number))
        + _remarks("turn", order_remarks(report, layout.number))
        + f'<div class="body">{picture}{details}</div></section>'
    )


def _remarks(kind: str, remarks: list[Remark]) -> str:
    spans = " ".join(f"<span><b>{escape(lead)}:</b> <bdi>{escape(words)}</bdi></span>" for lead, words in remarks)
    return f'<p class="{kind}">{spans}</p>' if remarks else ""


def _strips(report: Report, layout: Layout) -> Iterator[str]:
    yield f'<table><tr><th>Strips along the {layout.first_cut}</th><th class="at">Cut at</th></tr>'
    if trim_cut := report.trim_cut(layout):
        yield f'<tr class="strip"><td colspan="2">{trim_cut}'
    for band in layout.bands:
        strips = f"{band.repeat:,} strips" if band.repeat > 1 else "Strip"
        yield f'<tr class="strip"><td>{strips} of {report.size(band.size)}{", each with" * (band.repeat > 1)}'
        yield f'<td class="at">{report.rips(band)}'
        for block in band.blocks():
            if block[0].block:
                yield f'<tr class="block"><td>{report.block_name(block[0])}<td class="at">{report.knives(block[0])}'
            for run in block:
                remark = f" <i>{words}</i>" if (words := report.remarks(band, run)) else ""
                if run.block:
                    one = _pieces(report, run._replace(repeat=1))
                    yield f'<tr class="stacked"><td>{one}{remark}<td class="at">{report.third_cut(run)} across'
                else:
                    yield f'<tr><td>{_pieces(report, run)}{remark}<td class="at">{report.knives(run)}'
    yield "</table>"


def _pieces(report: Report, run: Cuts) -> str:
    size = report.sides(*report.item_sides(run.item)).replace(" x ", "&times;")
    name = escape(printable(run.item))
    return f'{_swatch(run.place)}{run.repeat:,} &times; <bdi>{name}</bdi> <span class="size">({size})</span>'


def _swatch(place: int) -> str:
    return f'<svg class="swatch"><rect width="100%" height="100%" fill="{colour(place)}"/></svg>'


def _table(listing: Listing, colours: Mapping[str, int] | None = None, kind: str = "") -> str:
    """With `colours`, the last of the labels is an item's, and gets its swatch."""

    def cells(row: tuple[str, ...], tag: str) -> Iterator[str]:
        for place, cell in enumerate(row):
            swatch = _swatch(colours[cell]) if colours and tag == "td" and place == listing.labels - 1 else ""
            yield f"""<{tag}{' class="figure"' * listing.is_figure(place)}>{swatch}{escape(cell)}</{tag}>"""

    if not listing.rows:
        return ""
    body = "\n".join(f"<tr>{''.join(cells(row, 'td'))}</tr>" for row in listing.rows)
    head = f"<thead><tr>{''.join(cells(listing.head, 'th'))}</tr></thead>"
    classes = f"listing {kind}" + " tagged" * listing.has_tags
    return f'<section class="{classes}"><h2>{escape(listing.title)}</h2><table>{head}\n{body}</table></section>'


def _key(report: Report) -> str:
    """Return what the shades in the drawings mean."""
    order, axes = report.order, range(1 + report.sheets)
    has_trims = any(any(trims_of(stock, axis)) for stock in order.stocks if stock.id in report.used for axis in axes)
    key = ["Hatched areas are scrap", "green ones offcuts to keep"] if order.min_offcut else ["Hatched areas are waste"]
    key += ["grey ones trim"] * has_trims + ["orange ones in the clamp"] * bool(getattr(order, "grip", 0))
    return f"{', '.join(key)}."
