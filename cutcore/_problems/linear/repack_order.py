"""Bars as sheets of one strip."""

import math
from collections import Counter

from ..._exact import micro
from ..layouts import Layout, Layouts, Shape, ranked, single
from ..repacking.order import NO_OFFCUT, RepackOrder
from . import layout
from .model import BarPattern, Bars, Solution
from .surplus import drop_surplus


def bars_to_repack(bars: Bars) -> RepackOrder:
    order, by_setups = bars.order, bars.order.objective == "setups"
    blocks = [single(Shape(1, length + bars.kerf, size, False)) for size, length in enumerate(bars.lengths)]

    def layouts_of(solution: Solution) -> Layouts:
        strips = {cut: ranked({blocks[size]: n for size, n in cut[1]}) for cut in solution}
        return {Layout(cut[0], 0, ((strips[cut], 1),)): times for cut, times in solution.items()}

    def cuts_of(layouts: Layouts) -> Solution:
        cuts = Counter[BarPattern]()
        for (stock, _, ((strip, _),)), times in layouts.items():
            cuts[stock, tuple(sorted((block.shapes[0][0].item, n) for block, n in strip))] += times
        return lean(dict(cuts))

    def lean(solution: Solution) -> Solution:
        return solution if by_setups or bars.setup_price else drop_surplus(bars, solution)

    tiers = []
    for size, length in enumerate(bars.lengths):
        short = [(tier.pieces, tier.price) for tier in reversed(bars.shortage.by_size.get(size, ()))]
        tolerance = bars.most[size] - bars.least[size], length if bars.by_trim else 0
        tiers.append([tier for tier in [(bars.required[size], None), *short, tolerance] if tier[0]])
    return RepackOrder(
        sides=[(block.length, 1) for block in blocks],
        turns=[False] * len(blocks),
        tiers=tiers,
        capacities=[(stock.length - 2 * stock.trim + bars.kerf, 1) for stock in bars.stocks],
        prices=[stock.price for stock in bars.stocks],
        available=[stock.available for stock in bars.stocks],
        min_used=[stock.min_used for stock in bars.stocks],
        step=math.gcd(bars.step, bars.setup_price),
        kerf=bars.kerf,
        kerf_across=0,
        offcut=(micro(order.min_offcut) if order.min_offcut else NO_OFFCUT, 1),
        lay_out=lambda layouts: layout.lay_out(bars, cuts_of(layouts)),
        read=lambda plan: layouts_of(lean(layout.read(bars, plan))),
        max_pieces=bars.max_pieces,
        max_sizes=bars.max_sizes,
        min_stocks=bars.min_stocks,
        max_stocks=bars.max_stocks,
        counts_layouts=by_setups,
        setup_price=bars.setup_price,
    )
