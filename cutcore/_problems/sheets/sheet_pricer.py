"""The pricer for whole sheets. A column's features are its pieces of each item, and then its stock."""

from collections.abc import Sequence

import numpy as np

from ..._kernels.arrays import Floats, Ints
from ..._kernels.pricing.pricing import Duals
from ..._order import MAX_PIECES
from ..._search.clock import Clock
from ..._search.columns import Batch
from ..._search.problem import OpenColumns, Priced
from ..layouts import StripLayout
from .best_sheets import BeamSetting, BestSheets, FoundSheet
from .model import Panels
from .stock_limits import StockLimits

RELATIVE_ERROR = 1e-9
"""A sheet's worth may be so much higher, through what the tables leave out and through floating-point error."""
_UNKNOWN_RATE = 1e9
"""This rate, which leaves no useful bound, is reported if the tables were too small."""
_ROUND_WORK = 90
"""Turning duals into worths, and sheets into columns, takes this work."""


class SheetPricer:
    """Prices the sheets of one direction of the first cut. It knows only linear rows, and no limit on a column.

    With `beams`, which has a setting for each effort, its sheets hold no more of an item than a node leaves open.
    Without, it takes the tables' sheets as they come.
    """

    def __init__(
        self, panels: Panels, axis: int, clock: Clock, features: int, limits: StockLimits, beams: Sequence[BeamSetting]
    ) -> None:
        self._beams = beams
        self._clock, self.allowance, self._quantities = clock, limits.allowance, np.array(panels.quantities)
        self._stock_features = slice(len(panels.quantities), len(panels.quantities) + len(panels.stocks))
        self.sizes, self.most = np.zeros(features), np.full(features, float(MAX_PIECES))
        self.sizes[self._stock_features] = limits.sizes
        self._best_sheets = BestSheets(panels, axis, clock)
        self.usable = self._best_sheets.usable
        self.worth: Floats = np.zeros(len(panels.quantities))
        """This has what a piece of each item was worth in the last round."""
        self._traced: dict[int, FoundSheet] = {}
        """This has the sheet of each column so far, by its key."""

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        """See `Pricer.price`."""
        terms, on_stocks = duals.rows.terms, self._stock_features
        gains = duals.y[terms["row"]] * terms["weight"]
        profits: Floats = np.bincount(terms["feature"], gains, len(duals.cost)) - duals.cost
        costs = np.where(open_columns.limit[on_stocks] >= 1, -profits[on_stocks], np.inf)
        self.worth = profits[: on_stocks.start]
        sheets, best = self._search(open_columns.limit[: on_stocks.start], costs, duals.tolerance, effort)
        self._clock.work += _ROUND_WORK
        if best is None:
            return Priced(self._columns([], open_columns), _UNKNOWN_RATE, True)
        magnitudes = (
            best + np.bincount(terms["feature"], np.abs(gains), len(profits))[on_stocks] + duals.cost[on_stocks]
        )
        rates = (np.maximum(best - costs, duals.tolerance) + RELATIVE_ERROR * magnitudes) / self.sizes[on_stocks]
        complete = effort + 1 >= len(self._beams) or bool((best <= costs + duals.tolerance).all())
        return Priced(self._columns(sheets, open_columns), float(rates.max()), complete)

    def _search(
        self, most: Floats, costs: Floats, tolerance: float, effort: int
    ) -> tuple[list[FoundSheet], Floats | None]:
        if not self._beams:
            return self._best_sheets.by_tables(self.worth, self._quantities, costs, tolerance)
        limits: Ints = np.minimum(most, self._quantities).astype(np.int64)
        setting = self._beams[min(effort, len(self._beams) - 1)]
        return self._best_sheets.within_limits(self.worth, limits, costs, tolerance, setting)

    def _columns(self, sheets: Sequence[FoundSheet], open_columns: OpenColumns) -> Batch:
        """Count the features of these sheets, and remember their pieces."""
        table = np.zeros((len(sheets), self._stock_features.stop), np.int64)
        table[:, : self._stock_features.start] = self._best_sheets.count_pieces(sheets)
        table[np.arange(len(sheets)), [self._stock_features.start + sheet.stock for sheet in sheets]] = 1
        columns, features = np.divmod(np.flatnonzero(table), table.shape[1])
        keys = table @ open_columns.hashes[: table.shape[1]]
        for key, sheet in zip(keys.tolist(), sheets, strict=True):
            self._traced.setdefault(key, sheet)
        return Batch(columns.searchsorted(np.arange(len(sheets) + 1)), features, table[columns, features], keys)

    def layout(self, key: int) -> StripLayout | None:
        """Return the layout of a column, less whatever does not truly fit, or None if it is another pricer's."""
        return self._best_sheets.layout(self._traced[key]) if key in self._traced else None
