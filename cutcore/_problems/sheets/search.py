"""Choose the method for a sheet order."""

from ..._search.gate import Gate
from ..._search.tree import Tree
from .many_sheets import ManySheets
from .model import Panels, Solution
from .one_sheet import OneSheet
from .value_correction import ValueCorrection

_LARGEST_MASTER = 2_000_000
"""Frames times shapes. Beyond it (hundreds of sheet sizes and of items) no LP is built: plans still improve,
but the bound stays that of area."""


def solve(panels: Panels, gate: Gate[Solution]) -> None:
    if panels.by_value or len(panels.frames) * sum(len(frame.shapes) for frame in panels.frames) <= _LARGEST_MASTER:
        Tree((OneSheet if panels.by_value else ManySheets)(panels, gate)).run()
    correction = ValueCorrection(panels, gate)
    gate.clock.enter("value correction")
    while True:
        correction.offer({})
