"""Text whose columns are lined up with spaces."""

import re
from collections.abc import Callable, Iterator
from itertools import islice, pairwise

from .grid import Grid, Row, RowLimit, clean, lines_of

_HEAD_LINES, _LONGEST_LINE = 100, 2000
"""Where the header is sought. Nobody lines up longer lines."""
_WIDE, _NARROW = re.compile(r"\S+(?: \S+)*"), re.compile(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])*|\S+")
"""Cells that are two spaces apart or more; and single words, with their brackets."""


def aligned_grid(name: str, text: str, score: Callable[[Row], int], limit: RowLimit, by_number: bool) -> Grid | None:
    """None unless spaces part the header, and no other separator does. With columns `by_number` none is needed."""
    head = [line for line in islice(lines_of(text), _HEAD_LINES) if line.strip()]
    if any(len(line) > _LONGEST_LINE for line in head):
        return None
    for line in head:
        if re.search(r"[\t;|]|,(?!\d)|(?<!\d),", line):
            if max(score(Row(0, [clean(cell) for cell in line.split(mark)])) for mark in "\t;|,"):
                return None
        elif _header(line, score) is not None:
            return Grid(name, limit.take(name, _rows(text, score)), delimiter=" ")
    plain = by_number and not any(re.search(r"[\t;|,]", line) for line in head)
    if plain and all(len(line.split()) > 1 for line in head) and any("  " in line.strip() for line in head):
        return Grid(name, limit.take(name, _rows(text, score)), delimiter=" ")
    return None


def _header(line: str, score: Callable[[Row], int]) -> list[tuple[int, int]] | None:
    """Where each title stands, if this line is a header of several columns."""
    for pattern in (_WIDE, _NARROW):
        titles = list(pattern.finditer(line))
        fields = score(Row(0, [title[0] for title in titles])) if len(titles) > 1 else 0
        if fields > 1 and (pattern is _WIDE or fields == len(titles)):
            return [title.span() for title in titles]
    return None


def _rows(text: str, score: Callable[[Row], int]) -> Iterator[Row]:
    titles: list[tuple[int, int]] = []
    for number, line in enumerate(lines_of(text), 1):
        if not line.strip(" \n-=_+"):
            continue
        cells = _WIDE.findall(line[:_LONGEST_LINE])
        if not re.search(r"\d", line) and (found := _header(line, score)):
            titles, cells = found, [line[a:b] for a, b in found]
        elif len(cells) != len(titles) and titles and (len(cells) > 1 or re.search(r"\d", line)):
            cells = _by_position(line, titles)
        elif not titles and len(cells) == 1 and not re.search(r"[^\d\s.]", line):
            cells = line.split()
        yield Row(number, [clean(cell) for cell in cells])


def _by_position(line: str, titles: list[tuple[int, int]]) -> list[str]:
    """Each word goes to the nearest title; or in turn, where the titles are too close together to tell."""
    if any(b[0] - a[1] < 2 for a, b in pairwise(titles)):
        return line.split()
    cells = [""] * len(titles)
    for word in re.finditer(r"\S+", line):
        start, end = word.span()
        nearest = min(range(len(titles)), key=lambda k: max(titles[k][0] - end, start - titles[k][1]))
        cells[nearest] += f" {word[0]}"
    return cells
