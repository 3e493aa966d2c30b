"""Stack given strips on few sheets. That is an order of bars, whose pieces are the strips' heights."""

from collections.abc import Sequence

from ..._exact import MICRO
from ..._order import LinearItem, LinearOrder, LinearStock
from ..._search.incumbent import Bounds
from ..linear.entry import LinearModel
from ..linear.model import Bars, Counts
from .model import Panels
from .stocks import OrientedStock


def stack(
    panels: Panels, sheet: OrientedStock, heights: Sequence[int], strips: Sequence[int], incumbent: Bounds, work: float
) -> dict[Counts, int]:
    """Stack so many strips of each of these falling heights, within so much of the incumbent's work.

    Returns how often each stack is cut, as counts by the index of the height, or nothing if the search found no plan.
    The order of bars skips validation, since a height can have more strips than an item may have pieces.
    """
    levels = [level for level, count in enumerate(strips) if count]
    items = [
        LinearItem.model_construct(id=str(k), length=(heights[k] - panels.kerf) / MICRO, quantity=strips[k])
        for k in levels
    ]
    bar = LinearStock.model_construct(id="sheet", length=(sheet.capacity - panels.kerf) / MICRO)
    order = LinearOrder.model_construct(kerf=panels.order.kerf, stocks=(bar,), items=tuple(items))
    solution = LinearModel(Bars(order), incumbent.clock).aside(incumbent, work) or {}
    return {tuple((levels[size], n) for size, n in counts): times for (_, counts), times in solution.items()}
