"""From an LP solution to a plan: keep the whole part, cut the rest by first fit, and perhaps repack that rest."""

from collections.abc import Callable, Sequence

from ..._search.columns import Entries
from ..._search.incumbent import Incumbent
from ..._search.node import Point
from ..layouts import Layouts, without
from ..repacking.cost import CostRepacker
from ..short_columns import ShortColumns
from .first_fit import first_fit
from .model import Panels
from .offers import drop_surplus, offer


def _rounding_work(columns: int) -> int:
    """Count first fit, which takes longer the more columns the LP solution has."""
    return 200 + 45 * columns


def round_off(
    panels: Panels,
    incumbent: Incumbent[Layouts],
    point: Point,
    short: ShortColumns,
    assemble: Callable[[Sequence[tuple[Entries, int]]], Layouts],
    repacker: CostRepacker | None = None,
) -> Layouts:
    """Offer the rounded plan and return it, or nothing if first fit fails. `assemble` makes sheets of columns."""
    cutting, uncut = short.apart(point.whole_part())
    whole = drop_surplus(panels, assemble(cutting))
    rounded = first_fit(panels, whole, incumbent.clock.check, uncut) or {}
    incumbent.clock.work += _rounding_work(len(point.x))
    if offer(panels, incumbent, rounded or None) and repacker and whole:
        kept = {layout: n for layout, times in whole.items() if (n := min(times, rounded.get(layout, 0)))}
        repacker.mend(kept, without(rounded, kept))
    return rounded
