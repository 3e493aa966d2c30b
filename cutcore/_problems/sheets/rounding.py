"""From an LP solution to a plan: keep the whole part, cut the rest by first fit, and perhaps repack that."""

from collections.abc import Callable, Sequence

from ..._search.columns import Entries
from ..._search.incumbent import Incumbent
from ..._search.node import Point
from .. import methods
from ..repacking.cost import Saver
from ..repacking.window import without
from ..short_columns import ShortColumns
from .first_fit import first_fit
from .model import Panels, Solution
from .offers import drop_surplus, offer

_ROUNDING_WORK, _COLUMN_WORK = 200, 45
"""For first fit, with more for each column."""
_MENDING_STEPS = 60
"""For each piece that is repacked."""


def round_off(
    panels: Panels,
    incumbent: Incumbent[Solution],
    saver: Saver | None,
    point: Point,
    short: ShortColumns,
    assemble: Callable[[Sequence[tuple[Entries, int]]], Solution],
) -> Solution:
    """Returns first fit's plan, which is empty if it found none."""
    cutting, uncut = short.apart(point.whole_part())
    whole = drop_surplus(panels, assemble(cutting))
    rounded = first_fit(panels, whole, incumbent.clock.check, uncut) or {}
    incumbent.clock.work += _ROUNDING_WORK + _COLUMN_WORK * len(point.x)
    if (
        offer(panels, incumbent, rounded or None)
        and saver
        and whole
        and methods.REPACKING.applies(panels.rules, incumbent.clock)
    ):
        kept = {layout: n for layout, times in whole.items() if (n := min(times, rounded.get(layout, 0)))}
        saver.mend(kept, without(rounded, kept), _MENDING_STEPS)
    return rounded
