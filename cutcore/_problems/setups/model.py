"""The fewest settings within a limit on cost or on stocks; or, where settings have a price, the least sum."""

import math
from fractions import Fraction
from typing import NamedTuple

from ..._exact import MICRO
from ..._search.incumbent import Bounds, Incumbent
from ..linear.bounds import fewest_stocks
from ..linear.model import Bars, Solution
from ..linear.surplus import drop_surplus


class WasteCap(NamedTuple):
    """Each stock is charged so many grains. What a plan is charged beyond its pieces is at most `budget`."""

    charges: list[float]
    budget: float


class Setups:
    """Money is a plan's cost or trim, without the price of its settings."""

    def __init__(self, bars: Bars, packs: bool) -> None:
        self.bars, self.price = bars, bars.setup_price
        self.step, self.offset = (math.gcd(bars.step, self.price), bars.offset) if self.price else (MICRO, 0)
        self.worth = self.price or MICRO
        """What one setting adds to the value."""
        self.least_money = 0
        """A bound on that of any plan."""
        self.limit: int | None = None
        """On the money, where settings have no price. None if `max_stocks` is the limit instead."""
        self.on_hand = [stock.available for stock in bars.stocks]
        """The most of each stock that a plan may cut."""
        self.mixes: list[list[int]] = []
        """All that a plan may have, if they are known."""
        pieces = [min(1, n) for n in bars.required]
        bound = fewest_stocks(bars, pieces) if packs else 0
        self.fewest = max(bound, min(1, bars.min_stocks + sum(pieces)))
        """A bound on the settings: that of bin packing, for one piece of each size."""
        self.need = sum(map(int.__mul__, bars.weights, bars.required))

    def value(self, solution: Solution) -> int:
        return self.bars.value(solution) + self.price * len(solution) if self.price else MICRO * len(solution)

    def bound(self, settings: int) -> int:
        """On the value of plans with at least so many settings."""
        return self.least_money + self.price * settings if self.price else MICRO * settings

    def settled(self, incumbent: Bounds) -> int:
        """No plan that beats the incumbent's has fewer settings."""
        return 0 if self.price else (incumbent.bound or 0) // MICRO

    def money(self, value: int, settings: int) -> int | None:
        """The most for a plan that has so many settings, and at most this value."""
        return value - self.price * settings if self.price else self.limit

    def outlay(self, money: int | None) -> int | None:
        """The most that the stocks' prices then add up to, in steps of the money."""
        bars = self.bars
        pieces = sum(map(int.__mul__, bars.lengths, bars.most)) if bars.by_trim else 0
        return None if money is None else (money + pieces) // bars.step

    def totals(self, money: int | None) -> range:
        """Every number of stocks that a plan may then have."""
        bars, outlay = self.bars, self.outlay(money)
        prices = [stock.price // bars.step for stock in bars.stocks]
        most = min(bars.max_stocks, sum(bars.most), sum(self.on_hand))
        if outlay is not None and min(prices):
            most = min(most, outlay // min(prices))
        fewest = max(bars.min_stocks, fewest_stocks(bars, bars.required), -(-self.least_outlay // max(*prices, 1)))
        counts = [sum(mix) for mix in self.mixes] or [fewest, most]
        return range(max(fewest, min(counts)), min(most, max(counts)) + 1)

    @property
    def least_outlay(self) -> int:
        bars = self.bars
        pieces = sum(map(int.__mul__, bars.lengths, bars.least)) if bars.by_trim else 0
        return 0 if bars.shortage.tiers else -(-(self.least_money + pieces) // bars.step)

    def waste_cap(self, money: int | None, like: int | None) -> WasteCap:
        """From the trim itself, or from what the money or the limit on stocks buys at best.

        The charges are the same for any money; they are those that suit the money `like` best.
        """
        bars = self.bars
        if bars.by_trim and money is not None:
            return WasteCap(
                [(stock.length + bars.kerf) / bars.granularity for stock in bars.stocks], money / bars.granularity
            )
        rate = min(Fraction(stock.price, stock.capacity) for stock in bars.stocks)
        if money is not None and like is not None and rate:
            by_count = (self.totals(like).stop - 1) * bars.stocks[0].capacity
            if like / rate < by_count:
                bought = money // bars.step * bars.step / rate
                return WasteCap([float(stock.price / rate) for stock in bars.stocks], float(bought - self.need))
        room = bars.stocks[0].capacity
        return WasteCap([float(room)] * len(bars.stocks), float((self.totals(money).stop - 1) * room - self.need))

    def allows(self, solution: Solution) -> bool:
        return self.bars.meets_totals(solution) and (self.limit is None or self.bars.value(solution) <= self.limit)

    def offer(self, incumbent: Incumbent[Solution], solution: Solution) -> bool:
        """Offer a solution, without its surplus if that is no worse. False if it breaks a limit."""
        lean = drop_surplus(self.bars, solution)
        sound = [candidate for candidate in (lean, solution) if self.allows(candidate)]
        if sound:
            best = min(sound, key=self.value)
            if incumbent.offer(best, self.value(best)) and self.limit is not None:
                self.limit = self.bars.value(best)  # it falls only while the cost is open, and must not rise again
        return bool(sound)
