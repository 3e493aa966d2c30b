"""Averages, and tables in Markdown."""

import statistics
from collections.abc import Iterable, Sequence

SHIFT = 0.1


def shifted_mean(seconds: Iterable[float]) -> float:
    """The geometric mean, shifted so that the differences among very short times do not rule it."""
    return statistics.geometric_mean(time + SHIFT for time in seconds) - SHIFT


def duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.{int(seconds < 0.01)}f} ms"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, *rows]
    widths = [max(3, *(len(line[k]) for line in lines)) for k in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    cells = ([cell.ljust(width) for cell, width in zip(line, widths, strict=True)] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)
