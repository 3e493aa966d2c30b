"""Least cost with whole sheets as columns (Gilmore and Gomory), in two stages or three.

    min  sum price(p) x(p)                          one column for each layout of a sheet
    s.t. sum a(i, p) x(p) >= quantity(i)            dual y(i)
         sum of x(p) on stock s <= available(s)     dual v(s)

A sheet's reduced cost is price(p) - v(s) - sum y(i) a(i, p). It may hold more of an item than is ordered, and a plan
drops the surplus. That makes pricing a matter of tables, and the LP has no row for strips, so it stays small with
hundreds of stocks. The tables cannot pass over a column that a branch forbids. Such a node keeps a valid bound, but may
never close, so only the branches on counts are sure to lead to a proof.

On a few sheets the surplus matters: the LP may need a sheet less through it, and a dive is misled by it. So a second
problem has only proper sheets, which hold no more of an item than is still to be cut. A beam search prices those.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._kernels.fits import NO_LIMIT
from ..._search import rows
from ..._search.columns import Batch, Entries, hashes
from ..._search.incumbent import Incumbent
from ..._search.node import Decision, Point, is_fractional
from ..._search.problem import Candidate, Problem
from ..._search.rows import Row
from ..._search.tree import Tree
from ..counts import own_rows, running_counts
from ..layouts import Layouts, StripLayout, pieces_in
from ..repacking.cost import CostRepacker
from ..short_columns import ShortColumns
from .best_sheets import BeamSetting, useful_axes
from .model import Panels
from .offers import drop_surplus, offer
from .refilling import Refiller
from .rounding import round_off
from .sheet_pricer import SheetPricer
from .stock_limits import StockLimits


@dataclass(frozen=True)
class WholeSheetsTuning:
    """How the tree of whole sheets spends its work. `search` sets the share of its pool."""

    heuristic_share: float = 0.6
    """Dives, rounding and its repair get this part of the work. More finds plans sooner, and raises the bound later."""
    probes: int = 4
    """So many branches are tried on the LP. More give a smaller tree, and dearer nodes."""
    proper_beams: tuple[BeamSetting, ...] = (
        BeamSetting(width=30, sheets=30, plenty=2.0),
        BeamSetting(width=120, sheets=30, plenty=1.0),
        BeamSetting(width=400, sheets=30),
        BeamSetting(width=1600, sheets=30, plenty=0.5),
        BeamSetting(width=6400, sheets=30),
        BeamSetting(width=25_600, sheets=30),
    )
    """Proper sheets are priced so, by rising effort. The first find columns soon, and the last prove there are none."""
    proper_heuristic_share: float = 2.0
    """Their dives get this share, since branching on single sheets seldom closes a node."""


TUNING = WholeSheetsTuning()


class WholeSheets(Problem):
    """The master problem over whole sheets. Its features are the items, the stocks, and then the shortages.

    The `mender`, if there is one, repairs its rounded LP solutions.
    """

    incumbent: Incumbent[Layouts]
    pricers: Sequence[SheetPricer]
    heuristic_share = TUNING.heuristic_share
    probes = TUNING.probes
    prices_cuts = False
    beams: Sequence[BeamSetting] = ()
    """See `SheetPricer`."""

    def __init__(self, panels: Panels, incumbent: Incumbent[Layouts], mender: CostRepacker | Refiller | None) -> None:
        self._panels, self.incumbent, self._mender = panels, incumbent, mender
        self.step, self.offset = panels.step, panels.offset
        items, stocks = len(panels.quantities), panels.stocks
        self._short = short = ShortColumns(panels.shortage, items + len(stocks), panels.step)
        limits = StockLimits(panels, short)
        self.features, self.cases, self.ceiling = short.features, short.cases(), limits.ceiling
        axes = useful_axes(panels)
        self.pricers = [SheetPricer(panels, axis, incumbent.clock, self.features, limits, self.beams) for axis in axes]

        item_rows = [self._item_row(i, [i, *short.of(i)], n) for i, n in enumerate(panels.quantities)]
        self.stock_rows = [limits.row(k, [items + k]) for k in range(len(stocks))]
        self.rows = [*item_rows, *self.stock_rows, *short.rows]

        unlimited = [k for k, stock in enumerate(stocks) if stock.available >= NO_LIMIT] or range(len(stocks))
        self._new_sheets = rows.count("boards", [items + k for k in unlimited])
        self._has_rack = len(unlimited) < len(stocks)
        self._sheets_by_price = [items + k for k in sorted(range(len(stocks)), key=lambda k: -limits.prices[k])]

        rate = min(limits.prices[k] / stocks[k].area for k in unlimited)
        savings = [min(0, price - rate * stock.area) for price, stock in zip(limits.prices, stocks, strict=True)]
        self.center = np.array([rate * area for area in panels.areas] + savings, float)
        self.deferred = (np.arange(self.features) >= short.base).astype(float) if short.rows else None

        self._hashes = hashes(self.features)
        self._layouts: dict[int, StripLayout] = {}
        """A column only counts pieces. This has a layout for it, by its key."""
        self._rounded: Layouts = {}

    def _item_row(self, item: int, features: Sequence[int], quantity: int) -> Row:
        return rows.count(("item", item), features, quantity)

    @property
    def usable(self) -> bool:
        """Whether the tables are fine enough for this order."""
        return all(pricer.usable for pricer in self.pricers)

    def first_columns(self) -> Iterable[Entries]:
        items, layouts = len(self._panels.quantities), [*(self.incumbent.solution or ()), *self._rounded]
        columns = [(*sorted(pieces_in(layout.strips).items()), (items + layout.stock, 1)) for layout in layouts]
        self._layouts.update(zip(Batch.of(columns, self._hashes).keys.tolist(), layouts, strict=True))
        return columns

    def _assemble(self, columns: Sequence[tuple[Entries, int]]) -> Layouts:
        solution, keys = Counter[StripLayout](), Batch.of([entries for entries, _ in columns], self._hashes).keys
        for key, (_, times) in zip(keys.tolist(), columns, strict=True):
            if key not in self._layouts:
                self._layouts[key] = next(filter(None, (pricer.layout(key) for pricer in self.pricers)))
            if self._layouts[key].strips:
                solution[self._layouts[key]] += times
        return dict(solution)

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        cutting, _ = self._short.apart(columns)
        return offer(self._panels, self.incumbent, self._assemble(cutting))

    def round(self, point: Point, effort: int) -> None:
        panels, mender = self._panels, self._mender if effort else None
        if isinstance(mender, Refiller):
            cutting, _ = self._short.apart(point.whole_part())
            mender.mend(drop_surplus(panels, self._assemble(cutting)), self.pricers[0].worth)
        else:
            self._rounded = round_off(panels, self.incumbent, point, self._short, self._assemble, mender)

    def round_up_new_sheets(self, tree: Tree) -> None:
        """Beside a rack, the LP takes a fraction of a new sheet. Demand a whole one, if the root cannot do without.

        That is most of the root's gap, so it comes before any dive. As a row, it lets the tree still list mixes.
        """
        (root,), features = tree.roots, [term.feature for term in self._new_sheets.terms]
        if not self._has_rack or (point := tree.bound_root(root)) is None:
            return
        if is_fractional(sheets := point.totals[features].sum()):
            fewer = root.child(Decision(self._new_sheets, 0, math.floor(sheets)))
            if tree.relaxation.solve(fewer) is None:
                tree.relaxation.master.add_rows([rows.count("enough boards", features, math.ceil(sheets))])

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        if self.incumbent.clock.settings.count_branching:
            yield own_rows(point, [self._new_sheets])
            dearest = running_counts(point, "dearest", self._sheets_by_price, [1.0] * len(self._sheets_by_price))
            yield dearest + own_rows(point, self.stock_rows)
            yield own_rows(point, self._short.rows)


class ProperSheets(WholeSheets):
    """The same master problem, over the sheets that hold no more of an item than a node leaves to be cut."""

    beams = TUNING.proper_beams
    heuristic_share = TUNING.proper_heuristic_share
    prices_lazily = True

    def _item_row(self, item: int, features: Sequence[int], quantity: int) -> Row:
        return rows.linear(("item", item), [(feature, 1) for feature in features], quantity, quantity, soft=True)
