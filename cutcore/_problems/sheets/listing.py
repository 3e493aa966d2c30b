"""Every multiset of pieces that fits a sheet, each with one layout. It makes small orders exact under any master.

Pieces are stacked into blocks, blocks lined up into strips, and strips stacked into sheets. Each of the three is the
same knapsack, whose states are multisets of pieces. Of the ways to reach a multiset only the smallest is kept, since
whatever fits beside another fits beside that one too.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Generic, NamedTuple, TypeVar

from ..._kernels.sheets.strips import needs_equal_heights, strip_height
from ..layouts import Block, PieceShape, Strip, StripLayout, pieces_in, ranked, stacked
from .model import Panels
from .stocks import OrientedStock

T = TypeVar("T")
_StockAndPieces = tuple[int, tuple[tuple[int, int], ...]]

_STEPS_PER_PATTERN = 100
"""The listing may try so many additions for each pattern that it may return. More complete it more often, and later."""
_STEP_WORK = 0.3
"""Trying one addition takes so much work."""
_STATE_WORK = 15
"""Keeping a multiset, and laying it out, takes so much."""


class SheetList(NamedTuple):
    """The patterns that a listing has found."""

    layouts: dict[_StockAndPieces, StripLayout]
    """This has a layout for each stock and multiset, which is given as (item, count) pairs by rising item."""
    complete: bool
    """Whether these are all. If not, they are those of some stocks and directions, or none."""
    work: float


class _Part(NamedTuple, Generic[T]):
    """A shape, block or strip, with the code of its pieces and its extent along the knapsack that takes it."""

    what: T
    code: int
    extent: int


class _TooMany(Exception):
    """The listing has passed its limit."""


def list_sheets(panels: Panels, limits: Sequence[int], most: int, check: Callable[[], None]) -> SheetList:
    """List the patterns with at most `limits` pieces of each item, unless there are more than `most`.

    It needs no kernels, gives up within about 30 microseconds for each of `most`, and calls `check` all along.
    """
    lister, layouts = _Lister(panels, limits, most, check), dict[_StockAndPieces, StripLayout]()
    try:
        for sheet in panels.oriented_stocks:
            for strips in lister.sheets(sheet):
                pieces = tuple(sorted(pieces_in(strips).items()))
                layouts.setdefault((sheet.stock, pieces), StripLayout(sheet.stock, sheet.axis, strips))
            if len(layouts) > most:
                raise _TooMany
    except _TooMany:
        return SheetList(dict([*layouts.items()][:most]), False, lister.work)
    return SheetList(layouts, True, lister.work)


class _Lister:
    """Codes a multiset as one number, with a field of bits for each item, so that adding two is one addition.

    Each field starts so high that its top bit is set as soon as the item passes its limit.
    """

    def __init__(self, panels: Panels, limits: Sequence[int], most: int, check: Callable[[], None]) -> None:
        self._panels, self._limits, self._most, self._check = panels, limits, most, check
        self._bits = max(limits, default=0).bit_length() + 1
        top = 1 << self._bits - 1
        self._over = sum(top << self._bits * item for item in range(len(limits)))
        self._empty = sum(top - 1 - limit << self._bits * item for item, limit in enumerate(limits))
        self._steps = self._states = 0

    @property
    def work(self) -> float:
        return _STEP_WORK * self._steps + _STATE_WORK * self._states

    def sheets(self, sheet: OrientedStock) -> Iterator[tuple[tuple[Strip, int], ...]]:
        """Yield the strips of one sheet for each multiset that fits in this direction."""
        found = {code: held for code, _, held in self._fill([self._strips(sheet)], sheet.capacity, False)}
        return (ranked(Counter(held)) for held in found.values())

    def _strips(self, sheet: OrientedStock) -> list[_Part[Strip]]:
        """Return the lowest strip for each multiset. The blocks join by rising height, so that is the first one."""
        blocks = sorted(self._blocks(sheet))
        by_height = [[*level] for _, level in groupby(blocks, lambda part: part.what.height)]
        strips: dict[int, _Part[Strip]] = {}
        for code, _, held in self._fill(by_height, sheet.length, needs_equal_heights(sheet.rules)):
            if code not in strips:
                strips[code] = _Part(ranked(Counter(held)), code, strip_height(sheet.rules, max(held).height))
        return [*strips.values()]

    def _blocks(self, sheet: OrientedStock) -> list[_Part[Block]]:
        """Return the blocks that no other with the same pieces beats in both length and height."""
        singles = [
            _Part(block, 1 << self._bits * block.lead.item, block.length)
            for block in self._panels.singles(sheet.axis)
            if sheet.holds(block) and self._limits[block.lead.item]
        ]
        if sheet.rules.stages == 2:
            return singles
        shapes = [_Part[PieceShape](block.lead, code, block.height) for block, code, _ in singles]
        shapes.sort(key=lambda part: part.what.length)
        by_length = [[*level] for _, level in groupby(shapes, lambda part: part.what.length)]
        found = self._fill(by_length, min(sheet.capacity, sheet.rules.max_height), sheet.rules.exact)
        return [_Part(block, code, block.length) for code, _, held in found for block in [stacked(Counter(held))]]

    def _fill(
        self, levels: Iterable[Sequence[_Part[T]]], capacity: int, apart: bool
    ) -> Iterator[tuple[int, int, tuple[T, ...]]]:
        """Add the parts level by level, and after each yield the multisets that are new or have become smaller.

        Each comes with its code, its extent and its parts. Levels that stay `apart` share no multiset.
        """
        empty, over = self._empty, self._over
        states: dict[int, tuple[int, tuple[T, ...]]] = {}
        for level in levels:
            if apart or not states:
                states = {empty: (0, ())}
            changed: dict[int, None] = {}
            for what, code, extent in level:
                self._check()
                waiting = [*states.items()]
                for before, (used, held) in waiting:  # it grows, so that a part can join again and again
                    after, needed = before + code, used + extent
                    if needed <= capacity and not after & over and (after not in states or needed < states[after][0]):
                        states[after], changed[after] = (needed, (*held, what)), None
                        waiting.append((after, states[after]))
                        if len(states) > self._most + 1:
                            raise _TooMany
                self._steps += len(waiting)
                if self._steps > _STEPS_PER_PATTERN * self._most:
                    raise _TooMany
            self._states += len(changed)
            yield from ((code - empty, *states[code]) for code in changed)
