"""Draw Dolan and Moré's performance profile: the share of orders proved within a factor of the fastest."""

import math
from collections.abc import Sequence

from .runs import Run

_FLOOR = 0.01
"""Shorter times count as this many seconds, since their ratios are noise."""
_LEFT, _TOP, _WIDTH, _HEIGHT = 64, 44, 600, 300
_STROKES = [
    'stroke="#0b62a4"',
    'stroke="#c2571a" stroke-dasharray="8 4"',
    'stroke="#555" stroke-dasharray="2 4"',
]


def ratios(runs: Sequence[Run]) -> tuple[dict[str, list[float]], int]:
    """Each solver's proof times over the best, and the number of orders: those that a peer tried, if any."""
    cases: dict[tuple[str, str], list[Run]] = {}
    for run in runs:
        if not run.declined:
            cases.setdefault((run.suite, run.case), []).append(run)
    shared = [tried for tried in cases.values() if len(tried) > 1] or list(cases.values())
    factors: dict[str, list[float]] = {run.solver: [] for run in runs}
    for tried in shared:
        times = {run.solver: max(_FLOOR, run.seconds) for run in tried if run.proved}
        for solver, seconds in times.items():
            factors[solver].append(seconds / min(times.values()))
    return {solver: sorted(each) for solver, each in factors.items()}, len(shared)


def draw(runs: Sequence[Run], limit: float) -> str:
    factors, count = ratios(runs)
    decades = max(1, math.ceil(math.log10(max((f for each in factors.values() for f in each), default=1))))
    right, bottom = _LEFT + _WIDTH, _TOP + _HEIGHT

    def x(factor: float) -> float:
        return round(_LEFT + _WIDTH * math.log10(factor) / decades, 1)

    def y(share: float) -> float:
        return round(bottom - _HEIGHT * share, 1)

    def text(left: float, top: float, words: str, anchor: str = "middle") -> str:
        return f'<text x="{left}" y="{top}" text-anchor="{anchor}">{words}</text>'

    parts = [
        '<rect width="100%" height="100%" fill="#fff"/>',
        text(_LEFT, 24, f"Share of {count} orders proved optimal, in at most {limit:g} s each", "start"),
        text(_LEFT + _WIDTH / 2, bottom + 42, "time, as a multiple of the fastest solver's on the same order"),
    ]
    for share in (0, 0.25, 0.5, 0.75, 1):
        parts.append(f'<path d="M{_LEFT} {y(share)}H{right}" stroke="#e2e2e2"/>')
        parts.append(text(_LEFT - 8, y(share) + 4, f"{share:.0%}", "end"))
    for factor in (10**decade for decade in range(decades + 1)):
        parts.append(f'<path d="M{x(factor)} {_TOP}V{bottom}" stroke="#e2e2e2"/>')
        parts.append(text(x(factor), bottom + 20, f"{factor:,}"))
    for place, ((solver, each), stroke) in enumerate(zip(factors.items(), _STROKES, strict=False)):
        start = each.count(1)
        steps = "".join(f"H{x(f)}V{y(k / count)}" for k, f in enumerate(each[start:], start + 1))
        key = f"M{right + 16} {_TOP + 22 * place}h28"
        curve = f"M{_LEFT} {y(start / max(1, count))}{steps}H{right}"
        parts.append(f'<path d="{curve}{key}" fill="none" stroke-width="2.5" {stroke}/>')
        parts.append(text(right + 50, _TOP + 22 * place + 4, solver, "start"))
    frame = f'viewBox="0 0 {right + 160} {bottom + 56}" font-family="sans-serif" font-size="13" fill="#222"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>', *parts, "</svg>\n"])
