"""Least cost with whole sheets as columns (Gilmore and Gomory), in two stages or three.

    min  sum price(p) x(p)                          one column for each way to cut a sheet
    s.t. sum a(i, p) x(p) >= quantity(i)            dual y(i)
         sum of x(p) on stock s <= available(s)     dual v(s)

A sheet may hold more of an item than is ordered; a plan drops the surplus. That makes pricing a matter of tables, and
the LP has no row for strips, so it stays small with hundreds of stocks. The tables cannot pass over a column that a
branch forbids. Such a node keeps a valid bound, but may never close: here only branches on counts are sure to prove.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..._kernels.fits import NO_LIMIT
from ..._search import rows
from ..._search.columns import Batch, Entries, hashes
from ..._search.incumbent import Incumbent
from ..._search.node import Point
from ..._search.problem import Candidate, Problem
from ..counts import own_rows, running_counts
from ..layouts import Layout, pieces_in
from ..repacking.cost import Saver
from ..short_columns import ShortColumns
from ..supply import farley_sizes
from .model import Panels, Solution
from .offers import offer
from .rounding import round_off
from .sheet_pricer import SheetPricer


class WholeSheets(Problem):
    incumbent: Incumbent[Solution]
    pricers: Sequence[SheetPricer]
    heuristic_share = 0.6
    probes = 4

    def __init__(self, panels: Panels, incumbent: Incumbent[Solution], saver: Saver) -> None:
        self._panels, self.incumbent, self._saver, self.step, self.offset = (
            panels,
            incumbent,
            saver,
            panels.step,
            panels.offset,
        )
        n, kinds = len(panels.quantities), len(panels.stocks)
        self._short = short = ShortColumns(panels.shortage, n + kinds, panels.step)
        self.features, self.cases = short.features, short.cases()
        prices = [stock.price // panels.step for stock in panels.stocks]
        on_hand = [min(stock.available, sum(panels.quantities)) for stock in panels.stocks]
        self.ceiling = short.ceiling + min(sum(panels.quantities) * max(prices), sum(map(int.__mul__, prices, on_hand)))
        scarce = bool(short.rows) and all(stock.available < NO_LIMIT for stock in panels.stocks)
        sizes, allowance = farley_sizes(prices, on_hand, scarce=scarce)
        self.stock_rows = [rows.count(("stock", k), [n + k], 0, on_hand[k], prices[k]) for k in range(kinds)]
        items = [rows.count(("item", i), [i, *short.of(i)], quantity) for i, quantity in enumerate(panels.quantities)]
        self.rows = [*items, *self.stock_rows, *short.rows]
        self.pricers = [
            SheetPricer(panels, axis, incumbent.clock, self.features, sizes, allowance) for axis in panels.axes
        ]
        plenty = [k for k, stock in enumerate(panels.stocks) if stock.available >= NO_LIMIT] or range(kinds)
        rate = min(prices[k] / (panels.stocks[k].capacities[0] * panels.stocks[k].capacities[1]) for k in plenty)
        spared = [
            min(0, price - rate * stock.capacities[0] * stock.capacities[1])
            for price, stock in zip(prices, panels.stocks, strict=True)
        ]
        self.center = np.array([rate * area for area in panels.areas] + spared, float)
        self.deferred = (np.arange(self.features) >= short.base).astype(float) if short.rows else None
        self._dearest = [n + k for k in sorted(range(kinds), key=lambda k: -prices[k])]
        self._boards = rows.count("boards", [n + k for k in plenty])
        self._hashes = hashes(self.features)
        self._layouts: dict[int, Layout] = {}
        self._rounded: Solution = {}

    @property
    def usable(self) -> bool:
        return all(pricer.usable for pricer in self.pricers)

    def first_columns(self) -> Iterable[Entries]:
        n, layouts = len(self._panels.quantities), [*(self.incumbent.solution or ()), *self._rounded]
        columns = [(*sorted(pieces_in(layout.strips).items()), (n + layout.stock, 1)) for layout in layouts]
        self._layouts.update(zip(Batch.of(columns, self._hashes).keys.tolist(), layouts, strict=True))
        return columns

    def _solution(self, columns: Sequence[tuple[Entries, int]]) -> Solution:
        solution, keys = Counter[Layout](), Batch.of([entries for entries, _ in columns], self._hashes).keys.tolist()
        for key, (_, times) in zip(keys, columns, strict=True):
            if key not in self._layouts:
                self._layouts[key] = next(filter(None, (pricer.layout(key) for pricer in self.pricers)))
            if self._layouts[key].strips:
                solution[self._layouts[key]] += times
        return dict(solution)

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        return offer(self._panels, self.incumbent, self._solution(self._short.apart(columns)[0]))

    def round(self, point: Point, effort: int) -> None:
        saver = self._saver if effort else None
        self._rounded = round_off(self._panels, self.incumbent, saver, point, self._short, self._solution)

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        if self.incumbent.clock.settings.count_branching:
            yield own_rows(point, [self._boards])
            yield running_counts(point, "dearest", self._dearest, [1.0] * len(self._dearest)) + own_rows(
                point, self.stock_rows
            )
            yield own_rows(point, self._short.rows)
