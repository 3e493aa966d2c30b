"""Sequential value correction for many sheets."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..._search.gate import Gate
from ..layouts import Strip
from .first_fit import complete
from .model import Panels, Solution, Way
from .offers import offer
from .strips import Strips, frame_of

_KEPT_FRAMES = 24
"""Knapsacks kept for reuse. Each holds all shapes, so hundreds would take much memory."""
_POWER = 1.1
"""Pseudo-values grow faster than areas, so that large pieces go first."""
_MEMORIES = (0.6, 0.95)
"""The weight of a piece's old pseudo-value, drawn for each sheet. More is steadier, and slower to learn."""


class ValueCorrection:
    """Cuts the whole order sheet by sheet. The pseudo-values carry over from one pass to the next."""

    def __init__(self, panels: Panels, gate: Gate[Solution]) -> None:
        self._panels, self._gate = panels, gate
        self._basis = (np.array(panels.areas, float) / max(panels.areas)) ** _POWER
        self._worth = self._basis.copy()
        self._random = np.random.default_rng(gate.clock.seed)
        self._strips: dict[Way, Strips | None] = {}

    def offer(self, partial: Solution) -> None:
        offer(
            self._panels,
            self._gate,
            complete(self._panels, partial, self._fill, self._panels.quantities, self._basis.tolist()),
        )

    def _fill(self, way: Way, need: Sequence[int]) -> tuple[Counter[Strip], Counter[int]]:
        self._gate.check()
        panels = self._panels
        if way not in self._strips:
            if len(self._strips) == _KEPT_FRAMES:
                del self._strips[next(iter(self._strips))]
            frame, self._strips[way] = frame_of([way], panels.singles(way.axis)), None
            if frame.ways:
                self._strips[way] = Strips(panels, frame, self._gate.clock, 0, frame.features, 1 / way.room, (0, 0))
        if (strips := self._strips[way]) is None:
            return Counter(), Counter()
        return strips.fill(way.room, need, self._worth, self._basis, self._random.uniform(*_MEMORIES))
