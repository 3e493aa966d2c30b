"""Fills a mix of stocks with loose pieces, for refilling. The loop over the sheets is the kernel in `filling`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._kernels.arrays import Ints, zeroed
from ..._kernels.sheets import filling
from ..._search.incumbent import Incumbent
from ..layouts import Layouts, StripLayout
from .best_sheets import CELLS_PER_WORK, STEPS_PER_WORK, BestSheets, FoundSheet


class FillEffort(NamedTuple):
    """How well a sheet is filled. More of any fill it better, and leave time for fewer steps."""

    width: int
    """The beam that fills it is so wide."""
    side_cells: int
    """The tables that guide the beam have so many cells a side."""
    items: int
    """At most so many items are offered."""


@dataclass(frozen=True)
class FillingTuning:
    """Which pieces a sheet is offered, and how long the kernel runs at a time."""

    offer_noise: float = 0.1
    """The items of most value for their area are offered, with noise up to this share. More offers worse ones too."""
    trust: float = 0.97
    """See `bounded.Beam.trust`."""
    call_effort: int = 5_000_000
    """A call ends after so many cells and steps. More take the interpreter's lock less often, and overrun turns."""
    call_layouts: int = 32
    """It also ends after so many layouts. More take more memory."""


TUNING = FillingTuning()

_CALL_WORK = 40
"""Passing the tables to the kernel, and taking its results, takes this work."""
_LAYOUT_WORK = 15
"""Setting the tables up for a layout, and keeping it, takes this work."""


class Sheet(NamedTuple):
    """A stock with pieces on it."""

    stock: int
    layout: Callable[[], StripLayout]
    """Most sheets never come into a plan, so their layouts are made only on demand."""
    pieces: Ints
    """This has its pieces of each item."""
    fill: float
    """They cover this share of it."""


class SheetFiller:
    """Fills sheets with one effort, in the best of the `finders`' directions. They must all be usable."""

    def __init__(
        self, finders: list[BestSheets], effort: FillEffort, incumbent: Incumbent[Layouts], random: np.random.Generator
    ) -> None:
        self.finders, self._incumbent, self._random = finders, incumbent, random.integers(2**62, size=1)
        directions = [finder.direction(effort.width, TUNING.trust) for finder in finders]
        self._directions = filling.Directions(directions[0], directions[-1])
        self._rules = filling.FillingRules(len(finders), effort.items, TUNING.offer_noise, TUNING.call_effort)
        self._out = filling.FilledSheets(
            sheets=zeroed(filling.FilledSheet, TUNING.call_layouts),
            pieces=np.empty((TUNING.call_layouts, len(directions[0].beam.left)), np.int64),
            traced=np.empty_like(directions[0].found.pieces),
        )

    def fill(self, stocks: Ints, counts: Ints, loose: filling.LoosePieces, stock_areas: list[float]) -> Iterator[Sheet]:
        """Yield so many sheets of each stock while it can hold a piece, and lower `counts` and `loose.left`."""
        clock, out = self._incumbent.clock, self._out
        while np.count_nonzero(counts):
            self._incumbent.check()
            count, cells, steps = filling.fill_sheets(
                self._directions, self._rules, loose, stocks, counts, self._random, clock.flag, out
            )
            clock.check()
            clock.work += _CALL_WORK + _LAYOUT_WORK * count + cells / CELLS_PER_WORK + steps / STEPS_PER_WORK
            for row, (stock, copies, direction, begin, end) in enumerate(out.sheets[:count].tolist()):
                layout = partial(self.finders[direction].layout, FoundSheet(stock, out.traced[begin:end].copy()))
                pieces = out.pieces[row].copy()
                sheet = Sheet(stock, layout, pieces, float(pieces @ loose.areas) / stock_areas[stock])
                yield from [sheet] * copies
