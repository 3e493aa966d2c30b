"""The printable cut sheet. The dashboard shows the same totals and patterns."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from itertools import islice

from ..labels import printable
from .drawing import HATCH, Drawing, Painter, colour
from .report import Cuts, Layout, Report, figure

POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def stylesheet() -> str:
    return files(__package__).joinpath("cutsheet.css").read_text(encoding="utf-8")


def to_html(report: Report) -> bytes:
    """One page that needs no other file, and runs no script."""
    body = [
        f"<header><h1>{escape(report.title)}</h1>",
        f'<p class="verdict"><b class="{report.result.status}">{escape(report.headline())}</b>',
        f"{escape(report.proof())}</p></header>",
    ]
    if report.plan is not None:
        items = [(_swatch(place) + escape(row[0]), *row[1:]) for place, row in enumerate(report.item_rows())]
        stocks = [(escape(row[0]), *row[1:]) for row in report.stock_rows()]
        body += [
            plan_html(report),
            '<div class="lists">',
            _list("Stock to fetch", ("Stock", "Size", "Count"), stocks),
            _list("Pieces", ("Item", "Size", "Ordered", "Cut"), items),
            "</div>",
        ]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
        f"<title>{escape(report.title)}</title>\n<style>\n{stylesheet()}</style></head>\n"
        '<body class="cutsheet">\n' + "\n".join(body) + "\n</body></html>\n"
    ).encode()


def plan_html(report: Report, most_patterns: int | None = None, most_bytes: float = float("inf")) -> str:
    """The totals and the patterns; with limits, the first patterns and a line on the rest."""
    figures = "".join(
        f"<div><dt>{name}</dt><dd>{escape(value)} <small>{escape(detail)}</small></dd></div>"
        for name, value, detail in report.figures()
    )
    painter, cards, size = Painter(report), [], 0
    for layout in islice(report.layouts(), most_patterns):
        cards.append(_card(report, layout, painter.draw(layout)))
        if (size := size + len(cards[-1])) > most_bytes:
            break
    if len(cards) < len(report.patterns):
        shown = f"{len(cards):,} of {len(report.patterns):,}"
        cards.append(f'<p class="rules">These are the first {shown} patterns. The cut sheet has all.</p>')
    return (
        f'<svg class="defs" aria-hidden="true">{HATCH}</svg><dl class="totals">{figures}</dl>'
        f'<p class="rules">{escape(report.rules())} Hatched areas are waste.</p>\n' + "\n".join(cards)
    )


def _card(report: Report, layout: Layout, drawing: Drawing) -> str:
    picture = (
        f'<svg viewBox="0 0 {drawing.width} {drawing.height:.0f}" role="img"'
        f' aria-label="Pattern {layout.number}">{drawing.body}</svg>'
    )
    if report.sheets:
        details = "".join(_strips(report, layout))
    else:
        details = "".join(
            f"<li>{_pieces(report, run)}"
            + ("" if drawing.shows_all_cuts else f' <span class="at">at {report.knives(run)}</span>')
            for run in layout.bands[0].runs
        )
        details = f"<ul>{details}</ul>"
    return (
        f'<section class="pattern {"sheet" if report.sheets else "bar"}"><h2>'
        f'<span class="number">{layout.number}</span><b>Cut {figure(layout.times)} &times;</b>'
        f'<span class="stock">{escape(report.stock_name(layout))}</span>'
        f'<span class="waste">waste {escape(report.waste(layout))}</span></h2>'
        f'<div class="body">{picture}{details}</div></section>'
    )


def _strips(report: Report, layout: Layout) -> Iterator[str]:
    yield f'<table><tr><th>Strips along the {layout.first_cut}</th><th class="at">Cut at</th></tr>'
    for band in layout.bands:
        strips = f"{band.repeat:,} strips" if band.repeat > 1 else "Strip"
        yield f'<tr class="strip"><td>{strips} of {report.size(band.size)}{", each with" * (band.repeat > 1)}'
        yield f'<td class="at">{report.rips(band)}'
        for run in band.runs:
            remark = f" <i>{words}</i>" if (words := report.remarks(band, run)) else ""
            yield f'<tr><td>{_pieces(report, run)}{remark}<td class="at">{report.knives(run)}'
    yield "</table>"


def _pieces(report: Report, run: Cuts) -> str:
    size = report.sides(*report.item_sides(run.item)).replace(" x ", "&times;")
    name = escape(printable(run.item))
    return f'{_swatch(run.place)}{run.repeat:,} &times; <bdi>{name}</bdi> <span class="size">({size})</span>'


def _swatch(place: int) -> str:
    return f'<svg class="swatch"><rect width="100%" height="100%" fill="{colour(place)}"/></svg>'


def _list(title: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of cells that are markup already."""
    body = "\n".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    header = "".join(f"<th>{name}</th>" for name in head)
    return f"<section><h2>{title}</h2><table><thead><tr>{header}</tr></thead>\n{body}</table></section>"
