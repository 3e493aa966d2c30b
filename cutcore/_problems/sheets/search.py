"""Choose the method for a sheet order."""

from ..._search.gate import Gate
from ..._search.tree import Tree
from .many_sheets import ManySheets
from .model import Panels, Solution
from .one_sheet import OneSheet
from .strips import frames_of
from .value_correction import ValueCorrection

_LARGEST_MASTER = 2_000_000
"""Frames times their shapes. Beyond it (hundreds of sheet sizes and of items) no LP is built: plans still improve,
but the bound stays that of area."""


def solve(panels: Panels, gate: Gate[Solution]) -> None:
    lengths = len({(way.axis, way.length) for way in panels.ways})
    if panels.by_value or lengths * lengths * len(panels.singles(panels.axes[0])) <= _LARGEST_MASTER:
        Tree((OneSheet if panels.by_value else ManySheets)(panels, frames_of(panels, panels.singles), gate)).run()
    correction = ValueCorrection(panels, gate)
    gate.clock.enter("value correction")
    while True:
        correction.offer({})
