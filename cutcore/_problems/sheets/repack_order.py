"""A sheet order as repacking sees it."""

from functools import partial

from ..._exact import micro
from ..repacking.order import NO_OFFCUT, RepackOrder, tiers_of
from . import layout
from .model import Panels


def sheets_to_repack(panels: Panels) -> RepackOrder:
    """Describe a sheet order for repacking. Its layouts are the order's own solutions."""
    order = panels.order
    offcut_length = micro(order.min_offcut) if order.min_offcut else NO_OFFCUT
    return RepackOrder(
        sides=panels.sides,
        turns=panels.turns,
        tiers=[tiers_of(panels.shortage, item) for item in range(len(panels.sides))],
        capacities=[stock.capacities for stock in panels.stocks],
        prices=[stock.price for stock in panels.stocks],
        available=[stock.available for stock in panels.stocks],
        step=panels.step,
        kerf=panels.kerf,
        kerf_across=panels.kerf,
        offcut=(offcut_length, micro(order.min_offcut_width) if order.min_offcut_width else offcut_length),
        lay_out=partial(layout.lay_out, panels),
        read=partial(layout.read, panels),
        strip_rules=panels.strip_rules,
        axes=panels.axes,
    )
