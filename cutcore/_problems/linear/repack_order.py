"""A linear order as repacking sees it, where a bar is a sheet with a single strip of height 1."""

import math
from collections import Counter

from ..._exact import micro
from ..._kernels.sheets.strips import GuillotineRules
from ..layouts import Layouts, PieceShape, StripLayout, ranked, single
from ..repacking.order import NO_OFFCUT, RepackOrder, tiers_of
from . import layout
from .model import BarPattern, Bars, Solution
from .surplus import drop_surplus


def bars_to_repack(bars: Bars) -> RepackOrder:
    """Describe a linear order for repacking, with the conversions between its plans and layouts."""
    order, by_setups = bars.order, bars.order.objective == "setups"
    blocks = [single(PieceShape(1, length + bars.kerf, size, False)) for size, length in enumerate(bars.lengths)]

    def without_surplus(solution: Solution) -> Solution:
        """Drop the pieces that nobody asked for, unless that could add a setting that counts."""
        return solution if by_setups or bars.setup_price else drop_surplus(bars, solution)

    def layouts_of(solution: Solution) -> Layouts:
        return {
            StripLayout(stock, 0, ((ranked({blocks[size]: n for size, n in counts}), 1),)): times
            for (stock, counts), times in without_surplus(solution).items()
        }

    def solution_of(layouts: Layouts) -> Solution:
        solution = Counter[BarPattern]()
        for (stock, _, ((strip, _),)), times in layouts.items():
            solution[stock, tuple(sorted((block.lead.item, n) for block, n in strip))] += times
        return without_surplus(dict(solution))

    return RepackOrder(
        sides=[(block.length, 1) for block in blocks],
        turns=[False] * len(blocks),
        tiers=[
            tiers_of(bars.shortage, size, bars.most[size] - bars.least[size], length if bars.by_trim else 0)
            for size, length in enumerate(bars.lengths)
        ],
        capacities=[(stock.end - stock.start + bars.kerf, 1) for stock in bars.stocks],
        prices=[stock.price for stock in bars.stocks],
        available=[stock.available for stock in bars.stocks],
        step=math.gcd(bars.step, bars.setup_price),
        kerf=bars.kerf,
        kerf_across=0,
        offcut=(micro(order.min_offcut) if order.min_offcut else NO_OFFCUT, 1),
        lay_out=lambda layouts: layout.lay_out(bars, solution_of(layouts)),
        read=lambda plan: layouts_of(layout.read(bars, plan)),
        strip_rules=GuillotineRules(),
        bar_rules=[stock.rules for stock in bars.stocks],
        weights=bars.weights,
        min_stocks=bars.min_stocks,
        max_stocks=bars.max_stocks,
        counts_layouts=by_setups,
        setup_price=bars.setup_price,
    )
