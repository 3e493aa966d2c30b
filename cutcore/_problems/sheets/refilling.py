"""Cheaper plans by filling sheets anew, one after another, under sequential value correction (Belov and Scheithauer).

The search holds sheets that together cost less than the best plan, and the pieces that they leave over. A step empties
some of the sheets, chooses stocks for their money, and fills each in turn with the most valuable sheet that the loose
pieces allow. The step is kept if it leaves no more over than before. Pieces that were left over, or lay in a wasteful
sheet, rise in value, so that later steps place them sooner and keep the easy pieces for the last sheets.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._kernels.arrays import Floats, Ints
from ..._kernels.sheets.filling import LoosePieces
from ..._search.incumbent import Incumbent
from ..layouts import Layouts, StripLayout, combined, made_by, pieces_in, without
from ..repacking.window import Picker
from . import best_sheets
from .best_sheets import BestSheets, useful_axes
from .first_fit import drop_losses
from .model import Panels
from .offers import offer
from .repack_order import sheets_to_repack
from .sheet_filler import FillEffort, Sheet, SheetFiller
from .stock_buyer import StockBuyer


@dataclass(frozen=True)
class RefillTuning:
    """How sheets are filled, how values are corrected, and what a step takes on."""

    first_effort: FillEffort = FillEffort(width=30, side_cells=750, items=100)  # noqa: RUF009
    """The first run of steps fills its sheets so. It picks up the easy gains."""
    efforts: tuple[FillEffort, ...] = (
        FillEffort(100, 1500, 200),
        FillEffort(100, 3000, 400),
        FillEffort(30, 3000, 400),
        FillEffort(300, 3000, 400),
        FillEffort(1200, 3000, 400),
    )
    """The later runs take these in turn."""
    size_power: float = 1.03
    """A piece's first value is its area to this power. More places large pieces sooner, at the price of more waste."""
    correction: float = 0.1
    """A step moves the values so far towards what it has seen. More learn sooner, and swing further."""
    left_over_bonus: float = 0.03
    """A piece that is left over counts this share more than one in the worst sheet. More forces it in sooner."""
    least_fill: float = 0.7
    """No sheet counts as emptier than this. Less lets one poor sheet upset the values."""
    noise: float = 0.005
    """Each step varies the values by about this share. More gives variety, and worse sheets."""
    temperature: float = 0.004
    """A step may leave about this share of a sheet more over than before. More escapes more, and settles less."""
    patience: float = 4
    """A run of steps ends once it has filled so many times its sheets without gain. Longer runs restart less often."""
    least_patience: int = 40
    """It may always fill so many sheets without gain."""
    shortage_margin: float = 1.12
    """Pieces that may stay uncut count by area from this multiple of the marginal price on. More wastes more stock."""
    fillers_discount: float = 20
    """Half of the steps divide that value by up to this, so that cheap pieces only fill gaps. More wastes stock."""
    gap_share: float = 0.3
    """The sheets must save up to this share of the gap. More gains faster at first, and asks too much later."""
    window_sheets: int = 120
    """A run of steps takes on at most so many sheets of a plan. More pool more waste, and take longer to fill."""
    window_pieces: int = 5000
    """Those have at most so many pieces."""
    window_copies: int = 4
    """They have at most so many copies of one layout. More leave less variety."""
    mending_sheets: int = 12
    """The repair of a rounded LP solution takes in so many of its sheets. More give it freedom, and slow it."""
    dual_weight: float = 0.9
    """Its first values are so far the LP's duals, and for the rest areas. More leave more pieces without a value."""


TUNING = RefillTuning()

_RUN_WORK = 500
"""Setting up the tables and the window for a run of steps takes this work, beside that for the items."""
_RUN_WORK_PER_ITEM = 15
_STEP_WORK = 150
"""A step takes this work beside that for its sheets and items."""


class _Draft(NamedTuple):
    """The sheets of a window, and the pieces of each item that they and the rest of the plan leave over."""

    sheets: list[Sheet]
    left: Ints


class Refiller:
    """Seeks plans that are cheaper than the incumbent's. Areas and values are shares of the largest stock's area."""

    def __init__(self, panels: Panels, incumbent: Incumbent[Layouts]) -> None:
        self._panels, self._incumbent, self._clock = panels, incumbent, incumbent.clock
        self._random = np.random.default_rng(self._clock.seed)
        self._picker = Picker(sheets_to_repack(panels), self._random)
        largest = max(stock.area for stock in panels.stocks)
        self._areas = np.array([area / largest for area in panels.areas])
        self._stock_areas = [stock.area / largest for stock in panels.stocks]
        self._quantities = np.array(panels.quantities)
        self._optional = self._quantities - panels.required
        self._shortage_prices = np.zeros(len(self._areas))
        """This has the highest price of leaving a piece uncut, for each item that has one."""
        for tier in panels.shortage.tiers:
            self._shortage_prices[tier.size] = tier.price
        self._start_values(self._areas)
        self._buyer = StockBuyer(panels, self._clock, self._random)
        self._runs = self._steps = 0

    def _start_values(self, worth: Floats) -> None:
        """Give the pieces values near this worth, which add up to their area."""
        values = worth * self._areas ** (TUNING.size_power - 1)
        self._first_values = values * (self._areas @ self._quantities) / (values @ self._quantities)
        self._values = self._first_values.copy()

    def _begin_run(self) -> SheetFiller | None:
        """Return a filler with the effort of the next run of steps, or None if the order is too fine for any tables."""
        self._incumbent.check()
        self._clock.work += _RUN_WORK + _RUN_WORK_PER_ITEM * len(self._areas)
        effort = TUNING.efforts[(self._runs - 1) % len(TUNING.efforts)] if self._runs else TUNING.first_effort
        self._runs += 1
        for cells in (effort.side_cells, best_sheets.TUNING.side_cells):
            finders = [BestSheets(self._panels, axis, self._clock, cells) for axis in useful_axes(self._panels)]
            if finders and all(finder.usable for finder in finders):
                return SheetFiller(finders, effort, self._incumbent, self._random)
        return None

    @staticmethod
    def can_start(plan: Layouts | None, required_pieces: int) -> bool:
        """Return whether there is a window to refill. Without a plan, it would have to hold every required piece."""
        return plan is not None or required_pieces <= TUNING.window_pieces

    def run(self) -> None:
        """Start from the best plan again and again. This returns only if it cannot start."""
        incumbent = self._incumbent
        while self.can_start(incumbent.solution, sum(self._panels.required)) and (filler := self._begin_run()):
            self._clock.enter("refilling sheets")
            chosen = plan = incumbent.solution or {}
            if sum(plan.values()) > TUNING.window_sheets or self._picker.pieces(plan) > TUNING.window_pieces:
                chosen = self._picker.pick(plan, TUNING.window_sheets, TUNING.window_pieces, TUNING.window_copies)
                if not chosen:
                    return
            self._improve(filler, chosen, without(plan, chosen), afresh=True)

    def mend(self, whole: Layouts, duals: Floats) -> None:
        """Cut what the `whole` part of an LP solution leaves, with a few of its sheets, and its duals for values."""
        if (area := float(self._areas @ self._quantities)) and duals.max() > 0 and (filler := self._begin_run()):
            worth = duals.clip(0) * area / (duals.clip(0) @ self._quantities)
            self._start_values(TUNING.dual_weight * worth + (1 - TUNING.dual_weight) * self._areas)
            chosen = self._picker.pick(whole, TUNING.mending_sheets, TUNING.window_pieces, TUNING.window_copies)
            self._improve(filler, chosen, without(whole, chosen), afresh=False)

    def _improve(self, filler: SheetFiller, chosen: Layouts, rest: Layouts, *, afresh: bool) -> None:
        """Make steps on the `chosen` sheets of a plan until they stall. The first refills all of them if `afresh`.

        The sheets must cost less than the best plan's. Where pieces may stay uncut, only every second run saves stock
        so, and the others seek cheaper shortages.
        """
        saves_stock = not self._optional.any() or (self._runs % 2 == 0 and any(self._panels.required))
        panels, items = self._panels, len(self._areas)
        sheets = [self._sheet_of(layout) for layout, times in chosen.items() for _ in range(times)]
        draft = _Draft(sheets, self._quantities - made_by(combined(chosen, rest), items))
        on_hand, price_outside = panels.on_hand(rest), self._price_of(rest)
        self._buyer.appraise(filler.finders)
        budget = self._budget(saves_stock) - price_outside
        caps = self._value_caps(draft)
        least, idle = (math.inf, math.inf), 0
        while idle < max(TUNING.least_patience, TUNING.patience * len(draft.sheets)) and budget >= 0:
            self._incumbent.check()
            count = len(draft.sheets) if afresh else self._draw_count(len(draft.sheets))
            discount = TUNING.fillers_discount ** max(0.0, self._random.uniform(-1, 1)) if self._steps else 1.0
            new = self._step(filler, draft, count, budget, on_hand, caps / discount)
            afresh, idle = False, idle + max(1, count)
            loss = self._loss(new)
            if not draft.sheets or self._price(draft.sheets) > budget or self._accepts(loss, self._loss(draft)):
                draft = new
            if loss < least and self._price(new.sheets) <= budget:
                least, idle = loss, 0
                if not loss[0] and self._offer(new, rest) and saves_stock:
                    budget, least = self._budget(saves_stock) - price_outside, (math.inf, math.inf)

    def _sheet_of(self, layout: StripLayout) -> Sheet:
        pieces = np.zeros(len(self._areas), np.int64)
        for item, count in pieces_in(layout.strips).items():
            pieces[item] = count
        fill = float(pieces @ self._areas) / self._stock_areas[layout.stock]
        return Sheet(layout.stock, lambda: layout, pieces, fill)

    def _price(self, sheets: Sequence[Sheet]) -> int:
        return sum([self._panels.stocks[sheet.stock].price for sheet in sheets])

    def _price_of(self, layouts: Layouts) -> int:
        return sum([self._panels.stocks[layout.stock].price * times for layout, times in layouts.items()])

    def _budget(self, saves_stock: bool) -> float:
        """Return what all sheets of the next plan may cost."""
        incumbent = self._incumbent
        if incumbent.solution is None or incumbent.value is None:
            return math.inf
        price = self._price_of(incumbent.solution)
        if not saves_stock:
            return price + max(stock.price for stock in self._panels.stocks)
        if len(self._panels.stocks) == 1:
            return price - 1
        gap = incumbent.value - (incumbent.bound or 0)
        return price - 1 - int(TUNING.gap_share * self._random.random() ** 2 * gap)

    def _value_caps(self, draft: _Draft) -> Floats:
        """Return the most that a piece which may stay uncut is worth, by item.

        The pieces of the best price for their area just fill the draft's sheets. The last of them is worth nearly its
        area, so that dearer ones go first, and are otherwise placed for the least waste.
        """
        pieces = draft.left + sum(sheet.pieces for sheet in draft.sheets)
        optional, rates = np.minimum(pieces, self._optional), self._shortage_prices / self._areas
        if not len(dearest := np.argsort(-rates, kind="stable")[: np.count_nonzero(rates)]):
            return self._shortage_prices
        space = sum(self._stock_areas[sheet.stock] for sheet in draft.sheets) - (pieces - optional) @ self._areas
        fitting = int((optional * self._areas)[dearest].cumsum().searchsorted(space))
        marginal_rate = rates[dearest[min(fitting, len(dearest) - 1)]]
        caps: Floats = self._first_values * rates / (TUNING.shortage_margin * marginal_rate)
        return caps

    def _draw_count(self, sheets: int) -> int:
        """Draw how many sheets a step empties, so that each doubling of that number gets the same work."""
        if sheets <= 2:
            return sheets
        return min(sheets, int(1 / self._random.uniform(1 / (2 * sheets), 1 / 2)))

    def _step(
        self, filler: SheetFiller, draft: _Draft, count: int, budget: float, on_hand: Sequence[int], caps: Floats
    ) -> _Draft:
        """Empty so many sheets, more often the wasteful ones, and fill others in their place."""
        keys = (1 - np.array([sheet.fill for sheet in draft.sheets])) * self._random.random(len(draft.sheets)) ** 2
        by_waste = [draft.sheets[k] for k in np.argsort(-keys, kind="stable").tolist()]
        emptied, kept = by_waste[:count], by_waste[count:]
        while self._price(kept) > budget:
            emptied.append(kept.pop(0))
        free = list(on_hand)
        for sheet in kept:
            free[sheet.stock] -= 1
        loose = draft.left + sum(sheet.pieces for sheet in emptied)
        before = [sheet.stock for sheet in emptied]
        stocks, counts = self._buyer.buy(before, free, budget - self._price(kept), int(loose.sum()))
        values = self._values * (1 + TUNING.noise * self._random.standard_normal(len(loose)))
        left = loose.copy()
        waiting = LoosePieces(left, self._optional, values, caps, self._areas)
        filled = list(filler.fill(stocks, counts, waiting, self._stock_areas))
        self._correct_values(filled, left)
        self._steps += 1
        self._clock.work += _STEP_WORK + len(draft.sheets) + len(loose) * (1 + self._optional.any()) / 2
        return _Draft(kept + filled, left)

    def _correct_values(self, filled: Sequence[Sheet], left: Ints) -> None:
        """Move the values of a step's pieces towards their first ones, divided by how well their sheets are filled."""
        if not filled or not left.any():
            return
        fills = np.array([sheet.fill for sheet in filled]).clip(TUNING.least_fill)
        pieces = np.array([*(sheet.pieces for sheet in filled), left])
        factors = fills.mean() / np.append(fills, fills.min() / (1 + TUNING.left_over_bonus))
        change = factors @ pieces * self._first_values - pieces.sum(axis=0) * self._values
        self._values += TUNING.correction * change / self._quantities.clip(1)

    def _loss(self, draft: _Draft) -> tuple[float, float]:
        """Return the area left over that must be cut, and then the price of the sheets and of the shortages."""
        shortages = self._panels.shortage.cost((self._quantities - draft.left).tolist()) if self._optional.any() else 0
        return float((draft.left - self._optional).clip(0) @ self._areas), self._price(draft.sheets) + shortages

    def _accepts(self, new: tuple[float, float], old: tuple[float, float]) -> bool:
        return new <= old or (old[0] > 0 and new[0] <= old[0] + TUNING.temperature * self._random.exponential())

    def _offer(self, draft: _Draft, rest: Layouts) -> bool:
        """Offer a complete draft, and return whether it keeps every limit."""
        plan = combined(rest, Counter(sheet.layout() for sheet in draft.sheets))
        return offer(self._panels, self._incumbent, drop_losses(self._panels, plan))
