"""Sheets as `repacking` sees them."""

from functools import partial

from ..._exact import micro
from ..repacking.order import NO_OFFCUT, RepackOrder
from . import layout
from .model import Panels


def sheets_to_repack(panels: Panels) -> RepackOrder:
    order, tiers = panels.order, []
    for item, required in enumerate(panels.required):
        short = [(tier.pieces, tier.price) for tier in reversed(panels.shortage.by_size.get(item, ()))]
        tiers.append([tier for tier in [(required, None), *short] if tier[0]])
    longer = micro(order.min_offcut) if order.min_offcut else NO_OFFCUT
    return RepackOrder(
        sides=panels.sides,
        turns=panels.turns,
        tiers=tiers,
        capacities=[stock.capacities for stock in panels.stocks],
        prices=[stock.price for stock in panels.stocks],
        available=[stock.available for stock in panels.stocks],
        min_used=[0] * len(panels.stocks),
        step=panels.step,
        kerf=panels.kerf,
        kerf_across=panels.kerf,
        offcut=(longer, micro(order.min_offcut_width) if order.min_offcut_width else longer),
        lay_out=partial(layout.lay_out, panels),
        read=partial(layout.read, panels),
        stages=order.stages,
        exact=panels.exact,
        axes=panels.axes,
    )
