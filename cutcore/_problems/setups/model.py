"""The objective and the limits of a search for few knife settings.

There are two problems. Without a price on settings, a plan's value is its number of settings, and it must keep a limit
on its cost or on its stocks. With a price, its value is its cost plus that price for each setting. In this package,
"cost" is always a plan's cost or trim in millionths, without the price of its settings.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from ..._exact import MICRO
from ..._search.incumbent import Bounds, Incumbent
from ..linear.bounds import fewest_stocks
from ..linear.model import Bars, Solution
from ..linear.surplus import drop_surplus


class WasteLimit(NamedTuple):
    """Each stock is charged a weight. What a plan is charged beyond the weight of its pieces is at most `budget`."""

    charges: list[float]
    budget: float


class Setups:
    """What all methods for few settings share: the values of plans, and what is known of those that beat a value."""

    def __init__(self, bars: Bars, packs: bool) -> None:
        """With `packs`, the settings are bounded by packing one piece of each size that must be cut."""
        self.bars, self.price = bars, bars.setup_price
        self.step, self.offset = (math.gcd(bars.step, self.price), bars.offset) if self.price else (MICRO, 0)
        self.setting_value = self.price or MICRO
        """One setting adds this much to a plan's value."""
        self.least_cost = 0
        """No plan costs less."""
        self.cost_limit: int | None = None
        """No plan may cost more. This is None if settings have a price, or if `max_stocks` is the limit instead."""
        self.on_hand = [stock.available for stock in bars.stocks]
        """A plan may cut at most so many of each stock."""
        self.mixes: list[list[int]] = []
        """These are all the mixes of stock that a plan may have. The list is empty if they are not known."""
        one_of_each = [min(1, n) for n in bars.required]
        packed = fewest_stocks(bars, one_of_each) if packs else 0
        self.fewest_settings = max(packed, min(1, bars.min_stocks + sum(one_of_each)))
        """No plan has fewer settings."""

    def value(self, solution: Solution) -> int:
        """Return the value that the search minimises, in millionths."""
        return self.bars.value(solution) + self.price * len(solution) if self.price else MICRO * len(solution)

    def bound(self, settings: int) -> int:
        """Return a bound on the value of plans with at least so many settings."""
        return self.least_cost + self.price * settings if self.price else MICRO * settings

    def proven_settings(self, bounds: Bounds) -> int:
        """Return how many settings a plan needs at least, as far as the dual bound shows."""
        return 0 if self.price else (bounds.bound or 0) // MICRO

    def most_cost(self, value: int, settings: int) -> int | None:
        """Return the most that a plan with so many settings, and at most this value, can cost. None is no limit."""
        return value - self.price * settings if self.price else self.cost_limit

    def most_stock_price(self, cost: int | None) -> int | None:
        """Return the most that the prices of a plan's stocks add up to within this cost, in the cost's steps."""
        bars = self.bars
        pieces = _dot(bars.lengths, bars.most) if bars.by_trim else 0
        return None if cost is None else (cost + pieces) // bars.step

    @property
    def least_stock_price(self) -> int:
        """The least that the prices of any plan's stocks add up to, in the cost's steps."""
        bars = self.bars
        pieces = _dot(bars.lengths, bars.least) if bars.by_trim else 0
        return 0 if bars.shortage.tiers else -(-(self.least_cost + pieces) // bars.step)

    def stock_counts(self, cost: int | None) -> range:
        """Return every number of stocks that a plan within this cost may have."""
        bars, most_price = self.bars, self.most_stock_price(cost)
        prices = [stock.price // bars.step for stock in bars.stocks]
        most = min(bars.max_stocks, sum(bars.most), sum(self.on_hand))
        if most_price is not None and min(prices):
            most = min(most, most_price // min(prices))
        by_price = -(-self.least_stock_price // max(*prices, 1))
        fewest = max(bars.min_stocks, fewest_stocks(bars, bars.required), by_price)
        counts = [sum(mix) for mix in self.mixes] or [fewest, most]
        return range(max(fewest, min(counts)), min(most, max(counts)) + 1)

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

    def allows(self, solution: Solution) -> bool:
        """Return whether a plan keeps the limits on quantities, stocks and cost. Its patterns are not checked."""
        if not self.bars.meets_totals(solution):
            return False
        return self.cost_limit is None or self.bars.value(solution) <= self.cost_limit

    def offer(self, incumbent: Incumbent[Solution], solution: Solution) -> bool:
        """Offer a plan, without its surplus if that is no worse. Returns False if it breaks a limit."""
        allowed = [candidate for candidate in (drop_surplus(self.bars, solution), solution) if self.allows(candidate)]
        if allowed:
            best = min(allowed, key=self.value)
            if incumbent.offer(best, self.value(best)) and self.cost_limit is not None:
                self.cost_limit = self.bars.value(best)  # it falls only while the cost is open, and must not rise again
        return bool(allowed)


def _dot(amounts: list[int], counts: list[int]) -> int:
    return sum(map(int.__mul__, amounts, counts))
