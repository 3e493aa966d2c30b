"""Cheaper plans by ruin and recreate. The method needs no LP, and chooses the mix of stocks itself.

Each walk starts from the best plan, with a budget just below its cost, and cools once. A small plan is repacked as a
whole, and a large one through a window of its more wasteful sheets. Walks that fail are followed by longer ones.
`_kernels.sheets.repack` has the moves and the acceptance rule.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..._kernels.sheets.moves import RepackTuning
from ..._search.incumbent import Incumbent
from ..layouts import Layouts, combined, without
from .order import RepackOrder
from .window import Picker, Window

_WALK = RepackTuning(
    gap_weight=1.0,
    penalty=1.0,
    urgency_gain=0.002,
    urgency_decay=0.0005,
    blink=0.03,
    wildness=0.0,
    removals=4,
    drawn=6,
    whole_sheet=0.02,
)


@dataclass(frozen=True)
class CostRepackTuning:
    """The windows and the cooling of the walks that lower the cost."""

    walk: RepackTuning = _WALK
    whole_pieces: int = 2500
    """Up to so many pieces are repacked as a whole. With more, a step's sums over all sheets cost too much."""
    window_sheets: int = 30
    """The window of a larger plan has at most so many sheets. More pool more waste, and take longer to cool."""
    window_pieces: int = 500
    """It has at most so many pieces."""
    window_copies: int = 2
    """It has at most so many copies of one layout. More leave less variety."""
    first_length: float = 40
    """The first walk has so many steps for each piece. Short walks pick up the easy gains."""
    growth: float = 1.3
    """A walk that fails makes the next so much longer."""
    most_length: float = 3000
    """No walk has more steps for each piece. Longer ones settle better, and restart less often."""
    hot: float = 0.3
    """A walk starts at this temperature, as a share of a mean piece's area. Hotter escapes more, and settles later."""
    cold: float = 0.03
    """It ends at this temperature."""
    least_scale: float = 0.15
    """Each walk scales both by a random factor from this to 1, since orders differ widely."""
    steps_per_call: int = 1500
    """The incumbent is looked at after so many steps. More spare calls, and hear later of better plans."""
    mending_length: float = 60
    """The repair of a rounded LP solution has so many steps for each piece. More leave the LP less time."""
    mending_sheets: int = 10
    """It takes in so many of the LP's own sheets. More give it more freedom, and slow it."""
    mending_pieces: int = 166
    """Those have at most so many pieces."""


TUNING = CostRepackTuning()


class CostRepacker:
    """Seeks plans that are cheaper than the incumbent's, and hands them to `offer`.

    The incumbent's value of a plan is `offset` more than its cost in the `order`.
    """

    def __init__(
        self, order: RepackOrder, incumbent: Incumbent[Layouts], offer: Callable[[Layouts], object], offset: int
    ) -> None:
        self._order, self._incumbent, self._offer, self._offset = order, incumbent, offer, offset
        self._random = np.random.default_rng(incumbent.clock.seed)
        self._picker = Picker(order, self._random)

    @staticmethod
    def can_start(plan: Layouts | None, required_pieces: int) -> bool:
        """Return whether there is a window to repack. Without a plan, it would have to hold every required piece."""
        return plan is not None or required_pieces <= TUNING.whole_pieces

    def run(self) -> None:
        """Walk from the best plan again and again. This returns only if it cannot start."""
        incumbent, length, required_pieces = self._incumbent, TUNING.first_length, self._order.required_pieces
        while self.can_start(incumbent.solution, required_pieces):
            incumbent.clock.enter("repacking")
            chosen = plan = incumbent.solution or {}
            if self._picker.pieces(plan) > TUNING.whole_pieces:
                chosen = self._picker.pick(plan, TUNING.window_sheets, TUNING.window_pieces, TUNING.window_copies)
            before = incumbent.value
            self._walk(chosen, without(plan, chosen), length)
            if incumbent.value == before:
                length = min(TUNING.most_length, length * TUNING.growth)

    def mend(self, kept: Layouts, loose: Layouts) -> None:
        """Repack the `loose` sheets of a complete plan, with a few of those that are otherwise `kept`."""
        if self._picker.pieces(loose) <= TUNING.whole_pieces:
            extra = self._picker.pick(kept, TUNING.mending_sheets, TUNING.mending_pieces, 1)
            self._walk(combined(loose, extra), without(kept, extra), TUNING.mending_length)

    def _walk(self, chosen: Layouts, rest: Layouts, length: float) -> None:
        """Cool once, over so many steps for each piece. The walk ends early if another method finds a better plan."""
        incumbent = self._incumbent
        incumbent.check()
        window = Window(self._order, chosen, rest, incumbent.clock, self._random)
        value, goal = incumbent.value, window.goal(gathers=False)
        if value is not None:
            window.limit_cost(value - self._offset - 1)
        calls = 1 + int(length * window.pieces / TUNING.steps_per_call)
        steps = min(TUNING.steps_per_call, 1 + int(length * window.pieces))
        scale = TUNING.least_scale ** self._random.random()
        temperatures = np.geomspace(TUNING.hot, TUNING.cold, calls + 1) * window.mean_area * scale
        for hot, cold in pairwise(temperatures.tolist()):
            if (found := window.advance(goal, TUNING.walk, hot, cold, steps)) is not None:
                self._offer(combined(rest, found))
                value = incumbent.value
            incumbent.check()
            if incumbent.value != value:
                return
