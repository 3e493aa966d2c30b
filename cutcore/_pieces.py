"""A row of pieces, stored as runs so that its cost does not grow with the number of pieces."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, overload

from ._exact import MICRO, micro, plain


@dataclass(frozen=True, slots=True)
class Piece:
    """One piece of an item. `offset` is measured from the stock's own end."""

    item: str
    offset: float
    rotated: bool = False


class PieceRun(NamedTuple):
    """`repeat` pieces of one item, the first at `offset` and the rest `pitch` apart, in millionths."""

    item: str
    offset: int
    repeat: int
    pitch: int
    rotated: bool = False


class Pieces(Sequence[Piece]):
    """An immutable sequence of pieces."""

    __slots__ = ("_runs",)

    def __init__(self, pieces: Iterable[Piece] = ()) -> None:
        runs: list[PieceRun] = []
        for piece in pieces:
            offset = micro(piece.offset)
            if runs and (last := runs[-1]).item == piece.item and last.rotated == piece.rotated:
                pitch = offset - last.offset if last.repeat == 1 else last.pitch
                if offset == last.offset + last.repeat * pitch:
                    runs[-1] = PieceRun(last.item, last.offset, last.repeat + 1, pitch, last.rotated)
                    continue
            runs.append(PieceRun(piece.item, offset, 1, 0, piece.rotated))
        self._runs = tuple(runs)

    @classmethod
    def _from_runs(cls, runs: Iterable[PieceRun]) -> Self:
        pieces = object.__new__(cls)
        pieces._runs = tuple(runs)
        return pieces

    def __len__(self) -> int:
        return sum(run.repeat for run in self._runs)

    def __iter__(self) -> Iterator[Piece]:
        for item, offset, repeat, pitch, rotated in self._runs:
            for k in range(repeat):
                yield Piece(item, (offset + k * pitch) / MICRO, rotated)

    @overload
    def __getitem__(self, index: int) -> Piece: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Piece, ...]: ...
    def __getitem__(self, index: int | slice) -> Piece | tuple[Piece, ...]:
        if isinstance(index, slice):
            return tuple(self)[index]
        rest = index + len(self) if index < 0 else index
        for run in self._runs:
            if 0 <= rest < run.repeat:
                return Piece(run.item, (run.offset + rest * run.pitch) / MICRO, run.rotated)
            rest -= run.repeat
        raise IndexError("piece index out of range")

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Pieces) and self._runs == other._runs:
            return True
        return tuple(self) == tuple(other) if isinstance(other, Pieces | tuple) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return repr(tuple(self))


def runs_of(pieces: Iterable[Piece]) -> tuple[PieceRun, ...]:
    return pieces._runs if type(pieces) is Pieces else Pieces(pieces)._runs


def from_runs(runs: Iterable[PieceRun]) -> Pieces:
    return Pieces._from_runs(runs)


def dump_pieces(pieces: Iterable[Piece], on_sheet: bool) -> list[dict[str, Any]]:
    """The JSON form; only pieces on a sheet say whether they are rotated."""
    return [
        {
            "item": piece.item,
            "offset": plain(piece.offset),
            **({"rotated": piece.rotated} if on_sheet else {}),
        }
        for piece in pieces
    ]
