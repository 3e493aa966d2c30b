"""One pattern, drawn to scale in SVG. The cut sheet, the SVG file and the dashboard all show these."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from html import escape
from typing import NamedTuple

from ..labels import printable
from .geometry import Band, Cuts, Layout
from .report import Report
from .text import columns_of

BAR_WIDTH = 900
SHEET_WIDTH = 540
FONT = "Inter, system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"
INK, FAINT, KNIFE = "#17212e", "#566273", "#b3261e"
_SECOND_CUT, _KEEP, _KEEP_FILL = "#1d5fb4", "#17693f", "#eefaf1"
_TRIM_FILL = "#8b95a3"
_CLAMP = "#b45f06"
HATCH = (
    '<defs><pattern id="waste" width="6" height="6" patternUnits="userSpaceOnUse"'
    ' patternTransform="rotate(45)"><rect width="6" height="6" fill="#f4f5f7"/>'
    '<rect width="1.2" height="6" fill="#b6bdc8"/></pattern></defs>'
)
"""Must stand once in any document that holds drawings."""

_FILLS = "#a9cdf2 #f8d39b #b5e0bd #d9c6f0 #f6bcb6 #a6dfe0 #efe5a0 #f3c3de #c3cbf5 #d3e3a4 #e2cbb4 #c5d8e2"
_COLOURS = _FILLS.split()
_LETTER = 0.6  # an average letter's width, as a share of the font size
_SMALLEST = 3  # narrower pieces get no lines between them
_MOST_LABELS = 12  # more equal pieces share one
_BAR_HEIGHT, _SHEET_HEIGHT, _LEFT, _TOP = 42, 400, 62, 22


class Drawing(NamedTuple):
    width: float
    height: float
    body: str
    shows_all_cuts: bool
    """Every knife position had room for its number."""


def colour(place: int) -> str:
    """The fill of an item, by its place in the order."""
    return _COLOURS[place % len(_COLOURS)]


def text_width(text: str, size: float) -> float:
    return columns_of(text) * size * _LETTER


def text(x: float, y: float, words: str, size: float, more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size}"{more}>{escape(words)}</text>'


class Painter:
    """Draws the patterns of one plan, all to the same scale."""

    def __init__(self, report: Report) -> None:
        self._report = report
        sides = [report.stock_sides(name) for name in report.used] or [(1, 1)]
        length, width = (max(side) for side in zip(*sides, strict=True))
        self._scale = (BAR_WIDTH - 2) / length
        if report.sheets:
            self._scale = min((SHEET_WIDTH - _LEFT - 2) / length, _SHEET_HEIGHT / width)

    def draw(self, layout: Layout) -> Drawing:
        return self._sheet(layout) if self._report.sheets else self._bar(layout)

    def _bar(self, layout: Layout) -> Drawing:
        scale, runs = self._scale, layout.bands[0].runs
        parts = [_rectangle(1, 1, layout.length * scale, _BAR_HEIGHT, "url(#waste)")]
        parts += self._trims(layout, 1, 1, _BAR_HEIGHT)
        for run in runs:
            cell = (1 + run.offset * scale, 1, run.extent * scale, _BAR_HEIGHT)
            parts += self._block(run, cell, (run.repeat, run.pitch * scale), (1, 0))
        rest = layout.length - max(layout.length_trims[1], layout.grip) - runs[-1].end
        for kept in layout.offcuts:
            parts += self._offcut(layout.sides(kept), 1 + kept.along * scale, 1, _BAR_HEIGHT)
        words = "scrap" if self._report.order.min_offcut else "waste"
        if not layout.offcuts and text_width(words, 11) + 16 < rest * scale:
            x = 1 + (runs[-1].end + rest / 2) * scale
            halo = ' text-anchor="middle" stroke="#f4f5f7" stroke-width="5" paint-order="stroke"'
            parts.append(text(x, _BAR_HEIGHT / 2 + 5, words, 11, f' fill="{FAINT}"{halo}'))
        if layout.grip:
            parts.append(self._grip(layout))
        cuts = [(run.offset + run.extent, run.repeat, run.pitch) for run in runs]
        marks, complete = self._ruler(cuts, 1, BAR_WIDTH, _BAR_HEIGHT + 1, 1)
        return Drawing(BAR_WIDTH, _BAR_HEIGHT + 21, _group([*parts, marks]), complete)

    def _sheet(self, layout: Layout) -> Drawing:
        scale, lengthwise = self._scale, layout.first_cut == "length"
        width, height = layout.length * scale, layout.width * scale
        parts = [_rectangle(_LEFT, _TOP, width, height, "url(#waste)"), *self._trims(layout, _LEFT, _TOP, height)]
        for band in layout.bands:
            for run in band.runs:
                along, across = run.offset * scale, (band.offset + run.across) * scale
                steps = (run.repeat, run.pitch * scale), (band.repeat, band.pitch * scale)
                if lengthwise:
                    cell = (_LEFT + along, _TOP + across, run.extent * scale, run.depth * scale)
                    parts += self._block(run, cell, *steps)
                else:
                    cell = (_LEFT + across, _TOP + along, run.depth * scale, run.extent * scale)
                    parts += self._block(run, cell, *steps[::-1])
        parts.append(self._block_cuts(layout))
        for kept in layout.offcuts:
            for k in range(kept.repeat):
                along, across = kept.along * scale, (kept.across + k * kept.pitch) * scale
                x, y = (along, across) if lengthwise else (across, along)
                parts += self._offcut(layout.sides(kept), _LEFT + x, _TOP + y, layout.sides(kept)[1] * scale)
        cuts = [(band.offset + band.size, band.repeat, band.pitch) for band in layout.bands]
        rips = [at * scale for at in self._spread(cuts)]
        if lengthwise:
            lines = "".join(f"M{_LEFT - 6} {_TOP + at:.1f}h{width + 6:.1f}" for at in rips)
            parts += self._side_ruler(layout.bands)
        else:
            lines = "".join(f"M{_LEFT + at:.1f} {_TOP}v{height:.1f}" for at in rips)
            parts.append(self._ruler(cuts, _LEFT, SHEET_WIDTH, _TOP, -1)[0])
        parts.append(f'<path d="{lines}" stroke="{KNIFE}" stroke-width="1.3"/>')
        parts.append(text(_LEFT - 8, _TOP - 3, "0", 11, f' class="ruler" text-anchor="end" fill="{FAINT}"'))
        return Drawing(SHEET_WIDTH, _TOP + height + 7, _group(parts), False)

    def _trims(self, layout: Layout, left: float, top: float, height: float) -> Iterator[str]:
        """Yield a grey band along each edge that has a trim."""
        scale, width = self._scale, layout.length * self._scale
        (start, end), (near, far) = layout.length_trims, layout.width_trims
        bands = [
            (start, left, top, start * scale, height),
            (end, left + width - end * scale, top, end * scale, height),
            (near, left, top, width, near * scale),
            (far, left, top + height - far * scale, width, far * scale),
        ]
        for trim, *box in bands:
            if trim:
                yield f'<path d="{_box(*box)}" fill="{_TRIM_FILL}"><title>trim {self._report.size(trim)}</title></path>'

    def _grip(self, layout: Layout) -> str:
        """Return the part of a bar that the clamp holds. It is drawn over the leftover, of which it stays a part."""
        held = min(layout.grip, layout.length) * self._scale
        box = _box(1 + layout.length * self._scale - held, 1, held, _BAR_HEIGHT)
        return (
            f'<path d="{box}" fill="{_CLAMP}" fill-opacity=".25" stroke="{_CLAMP}" stroke-dasharray="3 2">'
            f"<title>grip {self._report.size(layout.grip)}</title></path>"
        )

    def _block_cuts(self, layout: Layout) -> str:
        """The second cuts on both sides of each block, right across their strips."""
        scale, lines = self._scale, []
        for band in layout.bands:
            firsts = [block[0] for block in band.blocks() if block[0].block]
            ends = [(run.offset + side, run.repeat, run.pitch) for run in firsts for side in (0, run.block)]
            for strip in self._spread([(band.offset, band.repeat, band.pitch)] if ends else []):
                for end in self._spread(ends):
                    along, across, size = end * scale, strip * scale, band.size * scale
                    x, y, way = (along, across, "v") if layout.first_cut == "length" else (across, along, "h")
                    lines.append(f"M{_LEFT + x:.1f} {_TOP + y:.1f}{way}{size:.1f}")
        return f'<path d="{"".join(lines)}" stroke="{_SECOND_CUT}" stroke-width="1.6"/>' if lines else ""

    def _offcut(self, sides: tuple[int, int], x: float, y: float, height: float) -> Iterator[str]:
        size, width = self._report.sides(*sides), sides[0] * self._scale
        yield f'<g fill="{_KEEP}"><title>offcut {escape(size)}</title>'
        yield (
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{_KEEP_FILL}"'
            f' stroke="{_KEEP}" stroke-dasharray="5 3"/>'
        )
        yield _placed(_label("offcut", size, width, height), x + width / 2, y + height / 2) + "</g>"

    def _block(
        self,
        run: Cuts,
        cell: tuple[float, float, float, float],
        columns: tuple[int, float],
        rows: tuple[int, float],
    ) -> Iterator[str]:
        """Equal pieces in a grid of (count, pitch) columns and rows. Small or many, they share one label."""
        (x, y, width, height), report = cell, self._report
        name, size, fill = printable(run.item), report.sides(*report.item_sides(run.item)), colour(run.place)
        count = columns[0] * rows[0]
        yield f"<g><title>{escape(f'{count} x {name}, {size}')}</title>"
        label = _label(name, size, width, height)
        if count == 1 or (label and count <= _MOST_LABELS):
            for left, top in ((x + i * columns[1], y + j * rows[1]) for i in range(columns[0]) for j in range(rows[0])):
                yield _rectangle(left, top, width, height, fill)
                yield _placed(label, left + width / 2, top + height / 2)
        else:
            wide, high = (columns[0] - 1) * columns[1] + width, (rows[0] - 1) * rows[1] + height
            yield _rectangle(x, y, wide, high, fill)
            lines = [f"M{x + k * columns[1]:.1f} {y:.1f}v{high:.1f}" for k in _dividers(*columns)]
            lines += [f"M{x:.1f} {y + k * rows[1]:.1f}h{wide:.1f}" for k in _dividers(*rows)]
            yield f'<path d="{"".join(lines)}" stroke="{INK}" stroke-opacity=".45" stroke-width=".6"/>'
            halo = f' stroke="{fill}" stroke-width="5" stroke-linejoin="round" paint-order="stroke"'
            yield _placed(_label(f"{count} \xd7 {name}", size, wide, high), x + wide / 2, y + high / 2, halo)
        yield "</g>"

    def _spread(self, cuts: Iterable[tuple[int, int, int]]) -> Iterator[int]:
        """The positions of (first, repeat, pitch) series; of a dense one, only the ends."""
        for first, repeat, pitch in cuts:
            steps = range(repeat) if pitch * self._scale >= _SMALLEST else sorted({0, repeat - 1})
            yield from (first + k * pitch for k in steps)

    def _ruler(
        self, cuts: list[tuple[int, int, int]], left: float, right: float, y: float, down: int
    ) -> tuple[str, bool]:
        """Ticks along an edge, numbered where there is room; and whether all are."""
        ticks, numbers, free = [], [], 0.0
        for position in self._spread(cuts):
            x, words = left + position * self._scale, self._report.size(position)
            half = text_width(words, 11) / 2
            middle = min(max(x, half), right - half)
            if numbered := middle - half >= free:
                numbers.append(text(middle, y + (17 if down > 0 else -9), words, 11))
                free = middle + half + 5
            ticks.append(f"M{x:.1f} {y}v{down * (6 if numbered else 3)}")
        marks = f'<path d="{"".join(ticks)}" stroke="{KNIFE}" stroke-width="1.2"/>'
        marks += f'<g class="ruler" fill="{KNIFE}" text-anchor="middle">{"".join(numbers)}</g>'
        return marks, len(numbers) == sum(repeat for _, repeat, _ in cuts)

    def _side_ruler(self, bands: list[Band]) -> Iterator[str]:
        free = _TOP + 5.0
        for position in self._spread((band.offset + band.size, band.repeat, band.pitch) for band in bands):
            y, words = _TOP + position * self._scale, self._report.size(position)
            if y >= free and text_width(words, 11) < _LEFT - 8:
                yield text(_LEFT - 9, y + 4, words, 11, f' class="ruler" text-anchor="end" fill="{KNIFE}"')
                free = y + 12


class _Label(NamedTuple):
    lines: tuple[str, ...]
    size: int
    upright: bool


@lru_cache(8192)
def _label(name: str, size: str, width: float, height: float) -> _Label | None:
    """The most that fits a rectangle: name and size, a shortened name and size, or either alone."""
    size = size.replace(" x ", "\xd7")
    for choice in ("both", "shortened", "size", "name"):
        for font, upright in ((12, False), (10, False), (12, True), (10, True), (8, False), (8, True)):
            long, high = (height, width) if upright else (width, height)
            letters, rows = int((long - 5) / (font * _LETTER)), int((high - 1) / (font * 1.25))
            short = name
            while choice == "shortened" and columns_of(short) > letters >= 6:
                short = short[: min(letters, len(short) - 1) - 1] + "…"
            options = {"size": [(size,)], "name": [(name,)]}.get(choice, [(short, size), (f"{short}  {size}",)])
            for lines in options:
                if len(lines) <= rows and max(map(columns_of, lines)) <= letters:
                    return _Label(lines, font, upright)
    return None


def _placed(label: _Label | None, x: float, y: float, more: str = "") -> str:
    if label is None:
        return ""
    if label.upright:
        more += f' transform="rotate(-90 {x:.1f} {y:.1f})"'
    top = y + label.size * (0.35 - 0.6 * (len(label.lines) - 1))
    weights = [' font-weight="600"' * (len(label.lines) > 1), ""]
    lines = (text(x, top + k * label.size * 1.2, s, label.size, weights[k]) for k, s in enumerate(label.lines))
    return f'<g text-anchor="middle"{more}>{"".join(lines)}</g>'


def _dividers(count: int, pitch: float) -> range:
    return range(1, count if pitch >= _SMALLEST else 1)


def _rectangle(x: float, y: float, width: float, height: float, fill: str) -> str:
    return (
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{max(width, 0.3):.1f}" height="{max(height, 0.3):.1f}"'
        f' fill="{fill}" stroke="{INK}" stroke-width=".7"/>'
    )


def _box(x: float, y: float, width: float, height: float) -> str:
    """Return a rectangle as the data of a path."""
    return f"M{x:.1f} {y:.1f}h{width:.1f}v{height:.1f}h{-width:.1f}z"


def _group(parts: Iterable[str]) -> str:
    return f'<g fill="{INK}">{"".join(parts)}</g>'
