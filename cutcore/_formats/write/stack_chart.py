"""The stacks of each machine over its run, as a chart of bars in SVG.

Widths are percentages and heights are pixels, so a chart fills a phone or a page while its letters keep their size.
A long run is drawn in panels. Each holds the next stacks to open, and spans only the patterns that they are open for.
"""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby
from typing import NamedTuple

from .drawing import FAINT, INK, KNIFE, colour
from .report import Report
from .schedule import MachineSchedule, StackSpan
from .wording import figure, plural

_MOST_STACKS = 600
"""So many stacks of a plan are drawn, which fill about eight printed pages. The workbook lists all."""
_STACKS_IN_A_PANEL = 30
"""More make a panel span more patterns, and so its bars shorter. Fewer repeat the axis more often."""
_MOST_MARKED_PATTERNS = 100
"""In a panel that spans more, the marks for the patterns that feed a stack would run together, and are left out."""
_MOST_TICKS = 9
"""So many numbers of four digits fit along the axis on a phone."""
_MOST_LETTERS = 30
"""A name has half the width at least, which on a phone holds about so many letters."""
_ROW = 19
_BAR = 16
_MARK = 2.5
_AXIS = 18
_PROFILE = 44
"""These are heights in pixels: of a row, its bar, a mark, an axis, and the profile of open stacks."""
_GRID = "#dbe0e7"
_PROFILE_FILL = "#9fb3c8"


class Panel(NamedTuple):
    height: int
    body: str


class Chart(NamedTuple):
    """The stacks of one machine. Its words are printable, but not escaped."""

    machine: str
    title: str
    caption: str
    panels: list[Panel]


def stack_charts(report: Report) -> list[Chart]:
    """Return a chart for each machine that has stacks, unless the plan is too plain for any."""
    if not report.shows_stacks:
        return []
    working = {machine: own for machine, own in report.schedule.machines.items() if own.stacks}
    most_stacks = max(1, _MOST_STACKS // (len(working) or 1))
    return [_chart(report, machine, own, most_stacks) for machine, own in working.items()]


def _chart(report: Report, machine: str, own: MachineSchedule, most_stacks: int) -> Chart:
    drawn, cap = own.stacks[:most_stacks], report.order.max_open
    peak = report.schedule.figures(machine).open_stacks
    has_started = any(stack.started for stack in drawn)
    caption = [
        f"At most {figure(peak)} of {plural(len(own.stacks), 'stack')} open at once"
        + (f"; the cap is {figure(cap)}." if cap else "."),
        "Patterns run from left to right. A stack's bar is underlined where a pattern adds to it.",
        "A dashed line leads to one that is open already, and is not counted until then." * has_started,
        f"The first {len(drawn)} are drawn, and the workbook lists all." * (len(drawn) < len(own.stacks)),
    ]
    groups = [drawn[first : first + _STACKS_IN_A_PANEL] for first in range(0, len(drawn), _STACKS_IN_A_PANEL)]
    whole_run = range(len(own.numbers))
    panels = [_profile(own, peak, cap)]
    panels += [_bars(own, stacks, whole_run if len(groups) == 1 else _window(stacks)) for stacks in groups]
    title = "Stacks" + (f": {report.machine_name(machine)}" if report.machines else " over the run")
    return Chart(machine, title, " ".join(filter(None, caption)), panels)


def _window(stacks: Sequence[StackSpan]) -> range:
    first = min(0 if stack.started else stack.fed_by[0] for stack in stacks)
    return range(first, max(stack.fed_by[-1] for stack in stacks) + 1)


def _profile(own: MachineSchedule, peak: int, cap: int | None) -> Panel:
    """Draw how many stacks are open over the whole run. A cap that is far above them is left out."""
    top = cap if cap and peak <= cap <= 2 * peak else peak
    outline, place = f"M0 {top}", 0
    for count, turns in groupby(turn.open_stacks for turn in own.turns):
        place += len(list(turns))
        outline += f"V{top - count}H{place}"
    level = _AXIS + _ROW
    line = f'stroke="{KNIFE if top == cap else FAINT}" stroke-dasharray="4 3"'
    parts = [
        *_axis(own.numbers, range(place), level + _PROFILE),
        f'<svg y="{level}" width="100%" height="{_PROFILE}" viewBox="0 0 {place} {top}" preserveAspectRatio="none">'
        f'<path d="{outline}V{top}z" fill="{_PROFILE_FILL}"/></svg>',
        f'<line x2="100%" y1="{level}" y2="{level}" {line}/>',
        f'<text x="4" y="{level - 4}" font-size="11.5" fill="{INK}">{figure(top)} open at this line</text>',
    ]
    return Panel(level + _PROFILE + 4, "".join(parts))


def _bars(own: MachineSchedule, stacks: Sequence[StackSpan], window: range) -> Panel:
    height = _AXIS + len(stacks) * _ROW
    rows = (_row(own.numbers, stack, window, _AXIS + row * _ROW) for row, stack in enumerate(stacks))
    return Panel(height + 4, "".join([*_axis(own.numbers, window, height), *rows]))


def _axis(numbers: Sequence[int], window: range, height: int) -> Iterator[str]:
    """Yield the numbers of some patterns, each beside a line where that pattern begins."""
    step = -(-len(window) // _MOST_TICKS)
    for place in window[: len(window) - step // 2 : step]:
        x = _across(place, window)
        yield f'<line x1="{x}" x2="{x}" y1="2" y2="{height}" stroke="{_GRID}"/>'
        yield f'<text x="{x}" dx="3" y="12" font-size="11" fill="{FAINT}">{numbers[place]}</text>'


def _row(numbers: Sequence[int], stack: StackSpan, window: range, y: int) -> str:
    """Draw a stack's bar. Its name may run over it: to the right or, from the panel's right half, to the left."""
    first, last = stack.fed_by[0], stack.fed_by[-1]
    parts = [f"<title>{escape(stack.name)}: patterns {numbers[first]} to {numbers[last]}</title>"]
    if stack.started:
        level = f'y1="{y + _BAR}" y2="{y + _BAR}"'
        parts.append(f'<line x2="{_across(first, window)}" {level} stroke="{INK}" stroke-dasharray="3 3"/>')
    bar = f'<rect class="span" {_stretch(first, last, window)} y="{y}" height="{_BAR}"/>'
    parts.append(f'<g fill="{colour(stack.first_item)}" stroke="{FAINT}" stroke-width=".6">{bar}</g>')
    if len(window) <= _MOST_MARKED_PATTERNS:
        for _, pairs in groupby(enumerate(stack.fed_by), lambda pair: pair[1] - pair[0]):
            fed = [place for _, place in pairs]
            mark = f'y="{y + _BAR - _MARK}" height="{_MARK}" fill="{FAINT}"'
            parts.append(f"<rect {_stretch(fed[0], fed[-1], window)} {mark}/>")
    anchor = f'x="{_across(first, window)}" dx="4"'
    if first - window.start > len(window) / 2:
        anchor = f'x="{_across(last + 1, window)}" dx="-4" text-anchor="end"'
    parts.append(f'<text {anchor} y="{y + 11}" font-size="11.5" fill="{INK}">{escape(_shortened(stack.name))}</text>')
    return f"<g>{''.join(parts)}</g>"


def _across(place: int, window: range) -> str:
    return f"{(place - window.start) / len(window):.3%}"


def _stretch(first: int, last: int, window: range) -> str:
    return f'x="{_across(first, window)}" width="{(last + 1 - first) / len(window):.3%}"'


def _shortened(name: str) -> str:
    """Leave out the middle of a long name, since names mostly differ at their ends."""
    half = _MOST_LETTERS // 2
    return name if len(name) <= _MOST_LETTERS else f"{name[:half]}…{name[1 - half :]}"
