"""A row of pieces, stored as runs so that its cost does not grow with the number of pieces."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple, Self, overload

from ._exact import MICRO, micro, plain
from ._values import growable


@growable
@dataclass(frozen=True, slots=True)
class Piece:
    """One piece of an item. `offset` is measured from the stock's own end."""

    item: str
    offset: float
    rotated: bool = False
    across: float = 0
    """From its strip's own edge. In three stages, the pieces that share an offset form a block."""


class PieceRun(NamedTuple):
    """`repeat` pieces of one item, the first at `offset` and the rest `pitch` apart, in millionths."""

    item: str
    offset: int
    repeat: int
    pitch: int
    rotated: bool = False
    across: int = 0


class BlockRun(NamedTuple):
    """`repeat` equal blocks, `pitch` apart. Their pieces are (item, rotated, across)."""

    offset: int
    repeat: int
    pitch: int
    pieces: tuple[tuple[str, bool, int], ...]


class Pieces(Sequence[Piece]):
    """An immutable sequence of pieces."""

    __slots__ = ("_runs",)

    def __init__(self, pieces: Iterable[Piece] = ()) -> None:
        runs: list[PieceRun] = []
        for piece in pieces:
            offset, across = micro(piece.offset), micro(piece.across)
            if runs and (last := runs[-1]).item == piece.item and last[4:] == (piece.rotated, across):
                pitch = offset - last.offset if last.repeat == 1 else last.pitch
                if offset == last.offset + last.repeat * pitch:
                    runs[-1] = PieceRun(last.item, last.offset, last.repeat + 1, pitch, last.rotated, across)
                    continue
            runs.append(PieceRun(piece.item, offset, 1, 0, piece.rotated, across))
        self._runs = tuple(runs)

    @classmethod
    def _from_runs(cls, runs: Iterable[PieceRun]) -> Self:
        pieces = object.__new__(cls)
        pieces._runs = tuple(runs)
        return pieces

    def __len__(self) -> int:
        return sum(run.repeat for run in self._runs)

    def __iter__(self) -> Iterator[Piece]:
        for item, offset, repeat, pitch, rotated, across in self._runs:
            for k in range(repeat):
                yield Piece(item, (offset + k * pitch) / MICRO, rotated, across / MICRO)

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
                return Piece(run.item, (run.offset + rest * run.pitch) / MICRO, run.rotated, run.across / MICRO)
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

    def __deepcopy__(self, memo: object) -> tuple[Piece, ...]:
        """`dataclasses.asdict` copies what it does not know, and FastAPI's encoder then needs a plain sequence."""
        return tuple(self)


def runs_of(pieces: Iterable[Piece]) -> tuple[PieceRun, ...]:
    return pieces._runs if type(pieces) is Pieces else Pieces(pieces)._runs


def from_runs(runs: Iterable[PieceRun]) -> Pieces:
    return Pieces._from_runs(runs)


def blocks_of(pieces: Iterable[Piece]) -> list[BlockRun]:
    """A row, block by block."""
    runs, blocks = runs_of(pieces), list[BlockRun]()
    if not any(run.across for run in runs):
        return [BlockRun(run.offset, run.repeat, run.pitch, ((run.item, run.rotated, 0),)) for run in runs]
    singly = (
        (run.offset + k * run.pitch, (run.item, run.rotated, run.across)) for run in runs for k in range(run.repeat)
    )
    for offset, group in groupby(singly, lambda piece: piece[0]):
        held = tuple(piece for _, piece in group)
        if blocks and (last := blocks[-1]).pieces == held:
            pitch = offset - last.offset if last.repeat == 1 else last.pitch
            if offset == last.offset + last.repeat * pitch:
                blocks[-1] = BlockRun(last.offset, last.repeat + 1, pitch, held)
                continue
        blocks.append(BlockRun(offset, 1, 0, held))
    return blocks


def from_blocks(blocks: Iterable[BlockRun]) -> Pieces:
    runs = []
    for offset, repeat, pitch, pieces in blocks:
        if len(pieces) == 1:
            runs.append(PieceRun(pieces[0][0], offset, repeat, pitch if repeat > 1 else 0, *pieces[0][1:]))
        else:
            runs += [PieceRun(one[0], offset + k * pitch, 1, 0, *one[1:]) for k in range(repeat) for one in pieces]
    return from_runs(runs)


def dump_pieces(pieces: Iterable[Piece], on_sheet: bool) -> list[dict[str, Any]]:
    """The JSON form; only pieces on a sheet say whether they are rotated."""
    dumped = []
    for item, offset, repeat, pitch, rotated, across in runs_of(pieces):
        rest: dict[str, Any] = {"rotated": rotated} if on_sheet else {}
        if across:
            rest["across"] = plain(across / MICRO)
        for k in range(repeat):
            dumped.append({"item": item, "offset": plain((offset + k * pitch) / MICRO), **rest})
    return dumped
