"""Cheaper plans by ruin and recreate. It needs no LP, and chooses the mix of stocks itself."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from ..._kernels.sheets.repack import Tuning
from ..._search.incumbent import Bounds
from ..layouts import Layouts
from .order import RepackOrder
from .window import Picker, Window, without

_WHOLE_PIECES = 2500
"""A plan with up to so many pieces is walked as a whole. Beyond that, a step's sums over all sheets cost too much."""
_SHEETS, _PIECES, _COPIES = 30, 500, 2
"""In a window of a larger plan, and of one layout there."""
_SLICE = 1500
"""Steps between two looks at the incumbent."""
_STEPS_PER_PIECE, _GROWTH, _LONGEST = 40, 1.3, 3000
"""The first cooling's length, its growth after each that fails, and its limit. Short ones pick up easy gains."""
_HOT, _COLD, _CHILL = 0.3, 0.03, 0.15
"""As shares of a mean piece's area. Each walk scales them down by up to this factor, since orders differ widely."""
_TUNING = Tuning(
    hot=0.0,
    cold=0.0,
    promise=1.0,
    penalty=1.0,
    pressure=0.002,
    relief=0.0005,
    blink=0.03,
    spread=0.0,
    removals=4,
    drawn=6,
    whole_sheet=0.02,
    offcut_weight=0.0,
    third_weight=0.0,
)


class Saver:
    """`offer` takes a plan to the incumbent. `offset` is what the incumbent's values have beyond a plan's money."""

    def __init__(self, wares: RepackOrder, incumbent: Bounds, offer: Callable[[Layouts], object], offset: int) -> None:
        self._wares, self._incumbent, self._offer, self._offset = wares, incumbent, offer, offset
        self._random = np.random.default_rng(incumbent.clock.seed)
        self._picker = Picker(wares, self._random)

    def run(self, best: Callable[[], Layouts | None]) -> None:
        """Walk from the best plan again and again, for ever longer."""
        length = float(_STEPS_PER_PIECE)
        while True:
            self._incumbent.clock.enter("repacking")
            plan, before = best() or {}, self._incumbent.value
            whole = self._picker.pieces(plan) <= _WHOLE_PIECES
            chosen = plan if whole else self._picker.pick(plan, _SHEETS, _PIECES, _COPIES)
            self.walk(plan, chosen, length)
            if self._incumbent.value == before:
                length = min(_LONGEST, length * _GROWTH)

    def mend(self, kept: Layouts, loose: Layouts, length: float) -> None:
        """Repack the `loose` sheets of a plan, with some of the others, for less than the best plan costs."""
        plan = dict(Counter(kept) + Counter(loose))
        if self._picker.pieces(loose) <= _WHOLE_PIECES:
            extra = self._picker.pick(kept, _SHEETS // 3, _PIECES // 3, 1)
            self.walk(plan, dict(Counter(loose) + Counter(extra)), length)

    def walk(self, plan: Layouts, chosen: Layouts, length: float) -> None:
        """One cooling of so many steps a piece. It ends early if someone else finds a better plan."""
        incumbent, rest = self._incumbent, without(plan, chosen)
        incumbent.check()
        window = Window(self._wares, chosen, rest, incumbent.clock, self._random)
        value, terms = incumbent.value, window.terms(gathers=False)
        window.allow(None if value is None else value - self._offset - 1)
        slices = 1 + int(length * window.pieces / _SLICE)
        heats = np.geomspace(_HOT, _COLD, slices + 1) * window.mean_area * _CHILL ** self._random.random()
        for hot, cold in zip(heats.tolist(), heats[1:].tolist(), strict=False):
            found = window.advance(
                terms, _TUNING._replace(hot=hot, cold=cold), min(_SLICE, 1 + int(length * window.pieces))
            )
            if found is not None:
                self._offer(dict(Counter(rest) + Counter(found)))
                value = incumbent.value
            incumbent.check()
            if incumbent.value != value:
                return
