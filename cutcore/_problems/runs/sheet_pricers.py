"""The pricers of single sheets that runs are made from: a list of all patterns if they are few, or else a search."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._kernels.arrays import Floats
from ..._kernels.pricing.pricing import Duals
from ..._order import MAX_PIECES
from ..._search.clock import Clock
from ..._search.columns import Batch, hashes
from ..._search.incumbent import Bounds
from ..._search.problem import OpenColumns, Priced, Pricer
from .. import methods
from ..layouts import StripLayout
from ..linear.model import BarPattern
from ..sheets.best_sheets import BeamSetting, BestSheets, FoundSheet
from ..sheets.listing import list_sheets
from ..sheets.sheet_pricer import RELATIVE_ERROR
from .by_length import UNKNOWN_RATE
from .sheets import SheetRuns


@dataclass(frozen=True)
class SheetRunsTuning:
    """How the sheets of runs are found."""

    listed: int = 2000
    """Up to so many patterns are listed. More make larger orders exact, and delay those that have more still."""
    columns: int = 10
    """A round takes so many patterns for each length. More save rounds, and slow the LP."""
    width: int = 10
    """The beam keeps so many partial sheets. More find better sheets and a tighter bound, and slow each round."""
    widening: int = 4
    """Each rise in effort multiplies that by this."""
    widest: int = 2560
    """It grows no further."""
    trust: float = 0.98
    """The beam counts this share of what a partial sheet may gain. Less finds better sheets, and loosens the bound."""


TUNING = SheetRunsTuning()

_ROUNDING = 1e-14
"""This much is allowed for floating-point error, relative to the magnitudes summed."""


def _listed_work(entries: int) -> float:
    return 60 + entries / 150


class ListedSheets:
    """Prices a complete list of patterns. It can pass over banned ones, so the tree that it serves is exact."""

    def __init__(self, goal: SheetRuns, patterns: Sequence[BarPattern], sizes: Floats, bounds: Bounds) -> None:
        n, self._clock = len(goal.terms.weights), bounds.clock
        self._all = Batch.of([(*counts, (n + stock, 1)) for stock, counts in patterns], hashes(len(sizes)))
        self.sizes, self.most, self.allowance = sizes, np.zeros(len(sizes)), (0.0, 0.0)
        np.maximum.at(self.most, self._all.features, self._all.values)
        self._sizes = self._all.dot(sizes)

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        """See `Pricer.price`. There must be no rows, so that the costs are the reduced costs."""
        listed, starts = self._all, self._all.ptr[:-1]
        profits = -listed.dot(duals.cost)
        is_open = np.logical_and.reduceat(listed.values <= open_columns.limit[listed.features], starts)
        if len(duals.banned):
            keys = np.add.reduceat(open_columns.hashes[listed.features] * listed.values, starts)
            is_open &= ~np.isin(keys, duals.banned)
        rates = (profits + _ROUNDING * listed.dot(np.abs(duals.cost)))[is_open] / self._sizes[is_open]
        good = np.flatnonzero(is_open & (profits > duals.tolerance))
        best = good[np.argsort(-profits[good], kind="stable")[: TUNING.columns]]
        self._clock.work += _listed_work(len(listed.values))
        return Priced(listed.take(best), float(rates.max(initial=0)), True)


class SearchedSheets:
    """Prices the sheets of one direction by a beam search. It cannot pass over a column that a branch forbids."""

    def __init__(self, goal: SheetRuns, axis: int, sizes: Floats, clock: Clock) -> None:
        self._best_sheets, self._items = BestSheets(goal.panels, axis, clock), len(goal.terms.weights)
        self.usable = self._best_sheets.usable
        self.sizes, self.most, self.allowance = sizes, np.full(len(sizes), float(MAX_PIECES)), (0.0, 0.0)
        self._hashes = hashes(len(sizes))
        self._found: dict[int, FoundSheet] = {}

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        """See `Pricer.price`. There must be no rows, so that the costs are the reduced costs."""
        n, limit = self._items, open_columns.limit
        worth, costs = -duals.cost[:n], np.where(limit[n:] >= 1, duals.cost[n:], np.inf)
        limits = np.minimum(limit[:n], MAX_PIECES).astype(np.int64)
        width = min(TUNING.widest, TUNING.width * TUNING.widening ** min(effort, TUNING.widest.bit_length()))
        setting = BeamSetting(width, TUNING.columns, TUNING.trust)
        sheets, bounds = self._best_sheets.within_limits(worth, limits, costs, duals.tolerance, setting)
        if bounds is None:
            return Priced(self._columns([]), UNKNOWN_RATE, True)
        is_open = costs < np.inf
        bounds, costs = bounds[is_open], costs[is_open]
        rates = (bounds - costs + RELATIVE_ERROR * (np.abs(bounds) + np.abs(costs))) / self.sizes[n:][is_open]
        complete = width == TUNING.widest or bool((bounds <= costs + duals.tolerance).all())
        return Priced(self._columns(sheets), float(rates.max(initial=0)), complete)

    def _columns(self, sheets: Sequence[FoundSheet]) -> Batch:
        """Count the features of these sheets, and remember their pieces."""
        table = np.zeros((len(sheets), len(self.sizes)), np.int64)
        table[:, : self._items] = self._best_sheets.count_pieces(sheets)
        table[np.arange(len(sheets)), [self._items + sheet.stock for sheet in sheets]] = 1
        (owners, features), keys = table.nonzero(), table @ self._hashes
        self._found.update(zip(keys.tolist(), sheets, strict=True))
        return Batch(owners.searchsorted(np.arange(len(sheets) + 1)), features, table[owners, features], keys)

    def layout(self, pattern: BarPattern) -> StripLayout | None:
        """Return the layout of a pattern, or None if it was not found here."""
        stock, counts = pattern
        found = self._found.get(int(Batch.of([(*counts, (self._items + stock, 1))], self._hashes).keys[0]))
        return None if found is None else self._best_sheets.layout(found)


class SheetSource:
    """The `pricers` that cover all patterns of an order, and the layouts behind their columns.

    There are none if the pieces are too small for the tables, and too many for a list.
    """

    def __init__(self, goal: SheetRuns, stock_sizes: Sequence[float], bounds: Bounds) -> None:
        self._goal, panels, terms, clock = goal, goal.panels, goal.terms, bounds.clock
        sizes = np.array([0] * len(terms.weights) + [*stock_sizes], float)
        self._known: dict[BarPattern, BarPattern] = {}
        self._searched: list[SearchedSheets] = []
        self.pricers: Sequence[Pricer] = self._searched
        can_search = methods.BOUNDED_SHEETS.applies(terms.rules, clock)
        if methods.SHEET_LISTING.applies(terms.rules, clock):
            limits = [most // min(rules.shortest for rules in goal.runs) for most in terms.most]
            listing = list_sheets(panels, limits, TUNING.listed, clock.check)
            clock.work += listing.work
            if listing.complete:
                self.remember(map(goal.pattern_of, listing.layouts.values()))
                self.pricers = [ListedSheets(goal, [*self._known], sizes, bounds)]
                return
        axes = [axis for axis in panels.axes if any(panels.holds(axis, block.lead) for block in panels.singles(axis))]
        searched = [SearchedSheets(goal, axis, sizes, clock) for axis in axes if can_search]
        if all(pricer.usable for pricer in searched):
            methods.BOUNDED_SHEETS.prepare(clock)
            self._searched += searched

    def remember(self, patterns: Iterable[BarPattern]) -> None:
        """Keep the layouts that these patterns carry."""
        for pattern in patterns:
            self._known.setdefault(pattern, pattern)

    def laid_out(self, pattern: BarPattern) -> BarPattern:
        """Return a column's pattern with its layout, as solutions have it."""
        if pattern not in self._known:
            layout = next(filter(None, (pricer.layout(pattern) for pricer in self._searched)))
            self._known[pattern] = self._goal.pattern_of(layout)
        return self._known[pattern]
