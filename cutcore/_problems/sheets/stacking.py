"""Stacking given strips on sheets, which is an order of bars: the strips' heights are its pieces."""

from collections.abc import Sequence

from ..._exact import MICRO
from ..._order import LinearItem, LinearOrder, LinearStock
from ..._search.incumbent import Bounds
from ..linear.entry import LinearModel
from ..linear.model import Bars, Counts
from .model import Panels, Way

_WORK = 30_000
"""Most stackings are proved in half of this."""


def stack(
    panels: Panels, way: Way, heights: Sequence[int], strips: Sequence[int], incumbent: Bounds
) -> dict[Counts, int]:
    """Few sheets for so many strips of each height, as the places of each stack; none if the search found none.

    Heights fall, and include a kerf. The order skips validation, since a height can have more strips than an item may.
    """
    levels = [level for level, count in enumerate(strips) if count]
    items = [
        LinearItem.model_construct(id=str(k), length=(heights[k] - panels.kerf) / MICRO, quantity=strips[k])
        for k in levels
    ]
    sheet = LinearStock.model_construct(id="sheet", length=(way.capacity - panels.kerf) / MICRO)
    order = LinearOrder.model_construct(kerf=panels.order.kerf, stocks=(sheet,), items=tuple(items))
    solution = LinearModel(Bars(order), incumbent.clock).aside(incumbent, _WORK) or {}
    return {tuple((levels[size], n) for size, n in counts): times for (_, counts), times in solution.items()}
