"""Arrange the pieces of a bar so that they end where those of its neighbours in the running order do.

A row is a run's pieces, given by where each ends. Each end includes the kerf after it, so a piece's pitch is the
distance between two ends. Pieces always lie side by side from the row's origin: a gap would need a knife of its own.
"""

from typing import NamedTuple

from ..jit import helper, inlined
from .vectors import Vector

MARKS = 1 << 12
"""Offsets are looked up modulo this. More mistake fewer for each other, which only misleads the search a little."""
_LOOKAHEAD = 8
"""So many pieces are tried in pairs. More find knives that two pieces reach, and take longer on crowded bars."""
_BEHIND, _AHEAD, _SHARED_SIZE = 1, 2, 4
"""These bits of a mark stand for a knife of the row behind, one of the row ahead, and a pitch of the row ahead."""


class KnifeRows(NamedTuple):
    """Row r has the ends from `start[r]` to `start[r + 1]`, in rising order."""

    start: Vector
    ends: Vector
    origin: Vector
    """A row's first piece begins here. This is negative if its pieces may not move."""
    marks: Vector
    """This is workspace, and all 0 between two calls."""
    pitches: Vector
    """This is workspace for the pieces of one row."""
    random: Vector
    edge: int
    """The first and the last piece of a row have at least this pitch."""


@inlined
def draw(random: Vector, below: int) -> int:
    """Return a whole number under `below`, by a linear congruential generator whose products stay within 63 bits."""
    random[0] = (random[0] * 1664525 + 1013904223) & 0xFFFFFFFF
    return random[0] * below >> 32


@helper
def shared_knives(start: Vector, ends: Vector, one: int, other: int) -> int:
    """Count the ends that two rows have in common. A negative row has none."""
    if one < 0 or other < 0:
        return 0
    shared, i, j, i_end, j_end = 0, start[one], start[other], start[one + 1], start[other + 1]
    while i < i_end and j < j_end:
        own, theirs = ends[i], ends[j]
        shared += own == theirs
        i += own <= theirs
        j += own >= theirs
    return shared


@inlined
def _mark(rows: KnifeRows, row: int, knife: int, size: int, keep: int) -> None:
    """Set these bits at a row's ends and at its pitches. With `keep` 0, whatever was there is cleared."""
    if row >= 0:
        before = rows.origin[row]
        for k in range(rows.start[row], rows.start[row + 1]):
            at, pitch = rows.ends[k] & (MARKS - 1), (rows.ends[k] - before) & (MARKS - 1)
            rows.marks[at] = rows.marks[at] * keep | knife
            rows.marks[pitch] = rows.marks[pitch] * keep | size
            before = rows.ends[k]


@inlined
def _knives_at(marks: Vector, offset: int) -> int:
    mark = marks[offset & (MARKS - 1)]
    return (mark & _BEHIND) + (mark & _AHEAD) // _AHEAD


@inlined
def _next_piece(rows: KnifeRows, first: int, pieces: int, offset: int) -> int:
    """Choose among the pitches from `first` on: one that ends at a knife, or else one after which another does.

    Ties go to a size that the row ahead has too, and then to the first.
    """
    best, best_score = first, -1
    for k in range(first, pieces):
        pitch = rows.pitches[k]
        score = 8 * _knives_at(rows.marks, offset + pitch) + (rows.marks[pitch & (MARKS - 1)] & _SHARED_SIZE)
        if score > best_score and (first > 0 or pitch >= rows.edge):
            best, best_score = k, score
    if best_score < 8:
        last = min(pieces, first + _LOOKAHEAD)
        for k in range(first, last):
            for j in range(k + 1, last):
                reach = offset + rows.pitches[k] + rows.pitches[j]
                if _knives_at(rows.marks, reach) and (first > 0 or rows.pitches[k] >= rows.edge):
                    return k
    return best


@helper
def refit(rows: KnifeRows, row: int, behind: int, ahead: int, heed_ahead: bool) -> None:
    """Arrange a row anew, greedily and with some chance, for the knives of its neighbours.

    Unless it is to `heed_ahead`, it only brings forward the sizes that it shares with that row, which can then follow.
    """
    first, pieces, offset = rows.start[row], rows.start[row + 1] - rows.start[row], rows.origin[row]
    if offset < 0:
        return
    for k in range(pieces):
        rows.pitches[k] = rows.ends[first + k] - (rows.ends[first + k - 1] if k else offset)
    k, j = draw(rows.random, pieces), draw(rows.random, pieces)
    rows.pitches[k], rows.pitches[j] = rows.pitches[j], rows.pitches[k]
    _mark(rows, behind, _BEHIND, 0, 1)
    _mark(rows, ahead, _AHEAD * heed_ahead, _SHARED_SIZE, 1)
    for k in range(pieces - 1):
        chosen = _next_piece(rows, k, pieces, offset)
        pitch = rows.pitches[chosen]
        for j in range(chosen, k, -1):
            rows.pitches[j] = rows.pitches[j - 1]
        rows.pitches[k] = pitch
        offset += pitch
    _mark(rows, behind, 0, 0, 0)
    _mark(rows, ahead, 0, 0, 0)
    k = pieces - 1
    while k > 0 and rows.pitches[pieces - 1] < rows.edge:
        k -= 1
        rows.pitches[k], rows.pitches[pieces - 1] = rows.pitches[pieces - 1], rows.pitches[k]
    if rows.pitches[0] >= rows.edge and rows.pitches[pieces - 1] >= rows.edge:
        offset = rows.origin[row]
        for k in range(pieces):
            offset += rows.pitches[k]
            rows.ends[first + k] = offset
