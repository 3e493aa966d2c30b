"""Runs of bars or rolls. A setting is a stock and a multiset of lengths, which is just what a pattern of `Bars` is."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..._order import LinearOrder, Order, materials_of, ties_materials
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from ..linear import layout
from ..linear.bounds import fewest_stocks
from ..linear.entry import linear_model
from ..linear.model import BarPattern, Bars, Solution
from ..linear.surplus import drop_surplus, without_pieces
from ..materials import Materials
from ..model import Model
from .goal import RunGoal, RunOrder, RunStock


class WasteLimit(NamedTuple):
    """Each stock is charged a weight. What a plan is charged beyond the weight of its pieces is at most `budget`."""

    charges: list[float]
    budget: float


class BarRuns(RunGoal):
    """The goal for an order of bars. `RunGoal` explains its methods."""

    def __init__(self, bars: Bars, counts_settings: bool = False) -> None:
        self.bars = bars
        stocks = [
            RunStock(one.members[0].id, one.price, one.available, one.capacity, one.copies) for one in bars.stocks
        ]
        terms = RunOrder(
            order=bars.order,
            rules=bars.rules,
            stocks=stocks,
            members=bars.members,
            weights=bars.weights,
            least=bars.least,
            required=bars.required,
            most=bars.most,
            shortage=bars.shortage,
            step=bars.step,
            offset=bars.offset,
            rewards={size: bars.lengths[size] for size in bars.rewarded},
            credit=(_dot(bars.lengths, bars.least), _dot(bars.lengths, bars.most)) if bars.by_trim else (0, 0),
            min_stocks=bars.min_stocks,
            max_stocks=bars.max_stocks,
        )
        super().__init__(terms, counts_settings)

    def for_order(self, order: Order) -> "BarRuns":
        assert isinstance(order, LinearOrder)
        return BarRuns(Bars(order))

    def plain_model(self, order: Order, clock: Clock) -> Model[Any]:
        if len(materials_of(order)) > 1 and not ties_materials(order):  # such as a part whose shared stock has run out
            return Materials(linear_model, order, clock, None)
        return linear_model(order, clock, None)

    def cost(self, solution: Solution) -> int:
        return self.bars.value(solution)

    def meets_totals(self, solution: Solution) -> bool:
        return self.bars.meets_totals(solution)

    def surplus(self, solution: Solution) -> list[int]:
        bars = self.bars
        return [*map(int.__sub__, bars.made(solution), bars.most if bars.by_trim else bars.least)]

    def thinned(self, pattern: BarPattern, size: int, pieces: int) -> BarPattern | None:
        stock, counts = pattern[0], without_pieces(pattern[1], size, pieces)
        return (stock, counts) if counts and self.bars.fits(stock, counts) else None

    def lean(self, solution: Solution) -> Solution:
        return super().lean(solution) if self.bars.weighs_runs else drop_surplus(self.bars, solution)

    def fewest_stocks(self, quantities: Sequence[int]) -> int:
        return fewest_stocks(self.bars, [*quantities])

    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        return layout.lay_out(self.bars, solution)

    def read(self, plan: Plan) -> Solution:
        return layout.read(self.bars, plan)

    def waste_limit(self, cost: int | None, charged_for: int | None) -> WasteLimit:
        """Limit the waste of plans within this cost: by the trim, by what the cost buys, or by the number of stocks.

        The charges are those that give the tightest limit at the cost `charged_for`, so that a caller can keep them.
        """
        bars = self.bars
        if bars.by_trim and cost is not None:
            lengths = [(stock.length + bars.kerf) / bars.granularity for stock in bars.stocks]
            return WasteLimit(lengths, cost / bars.granularity)
        required, longest = _dot(bars.weights, bars.required), bars.loosest.capacity
        best_rate = min(Fraction(stock.price, stock.capacity) for stock in bars.stocks)
        if cost is not None and charged_for is not None and best_rate:
            capacity_by_count = (self.stock_counts(charged_for).stop - 1) * longest
            if charged_for / best_rate < capacity_by_count:
                bought = cost // bars.step * bars.step / best_rate
                return WasteLimit([float(stock.price / best_rate) for stock in bars.stocks], float(bought - required))
        most_stocks = self.stock_counts(cost).stop - 1
        return WasteLimit([float(longest)] * len(bars.stocks), float(most_stocks * longest - required))


def _dot(amounts: list[int], counts: list[int]) -> int:
    return sum(map(int.__mul__, amounts, counts))
