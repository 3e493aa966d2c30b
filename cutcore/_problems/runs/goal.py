"""The objective and the limits of a search over runs, for bars and sheets alike.

A solution says how long the run of each pattern is, and a pattern is a stock with its pieces of each size. Its value is

    cost + price of a setting * settings + price of a cycle * cycles

or, under the `setups` objective, just the number of settings within a limit on the cost. In this package and in
`setups`, "cost" is always a plan's cost or trim in millionths, without the price of its settings and cycles.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..._exact import MICRO, micro
from ..._kernels.fits import NO_LIMIT
from ..._order import Order
from ..._plan import Pattern, Plan
from ..._search.clock import Clock
from ..._search.incumbent import Incumbent
from ..allot import Member
from ..linear.model import BarPattern, Solution
from ..model import Model
from ..rules import Rules
from ..run_rules import RunRules
from ..shortage import Shortage


class RunStock(NamedTuple):
    """One stock of the order, or its copy for one material. A run is on one stock, so no two are merged."""

    id: str
    price: int
    available: int
    capacity: int
    """Its pieces weigh at most this."""
    copies: range
    """These stocks, among which it is one itself, draw on the same `available`."""


class SizePool(NamedTuple):
    """The pieces of these sizes, with their shortages, must add up to between `least` and `most`."""

    sizes: tuple[int, ...]
    least: int
    most: int


class RunOrder(NamedTuple):
    """What a search over runs needs to know of an order, beside its patterns. `Bars` explains most of the fields."""

    order: Order
    rules: Rules
    stocks: Sequence[RunStock]
    members: Sequence[Sequence[Member]]
    weights: Sequence[int]
    least: Sequence[int]
    required: Sequence[int]
    most: Sequence[int]
    shortage: Shortage
    step: int
    offset: int
    rewards: Mapping[int, int] = {}
    """Each piece of these sizes takes so much off the cost."""
    credit: tuple[int, int] = (0, 0)
    """All pieces together take at least and at most so much off the stocks' prices, as they do under `trim`."""
    min_stocks: int = 0
    max_stocks: int = NO_LIMIT
    pools: Sequence[SizePool] = ()
    """These limits tie sizes whose pieces can stand in for each other."""


class RunGoal(ABC):
    """The values of plans, and what is known of those that beat a value. Bars and sheets supply the patterns."""

    def __init__(self, terms: RunOrder, counts_settings: bool = False) -> None:
        """If it `counts_settings`, they are the objective, or have the order's `setup_cost` as their price."""
        self.terms, order = terms, terms.order
        self.counts_settings = counts_settings
        self.price = micro(getattr(order, "setup_cost", 0)) if counts_settings else 0
        self.cycle_price = micro(order.cycle_cost)
        self.by_cost = bool(self.price) or not counts_settings
        """Whether the cost is a part of the value."""
        self.step = math.gcd(terms.step, self.price, self.cycle_price) if self.by_cost else MICRO
        self.offset = terms.offset if self.by_cost else 0
        by_id = {stock.id: stock for stock in order.stocks}
        self.runs = [RunRules.of(by_id[stock.id]) for stock in terms.stocks]
        """These are the rules on each stock's runs."""
        self.parts = self.runs if self.cycle_price else [rules._replace(book=1) for rules in self.runs]
        """Under these a run is taken apart at no cost. They have no book unless cycles have a price."""
        self.least_cost = 0
        """No plan costs less."""
        self.cost_limit: int | None = None
        """No plan may cost more. This is None if the cost is part of the value, or if `max_stocks` is the limit."""
        self.on_hand = [stock.available for stock in terms.stocks]
        """A plan may cut at most so many of each stock."""
        self.fewest_settings = min(1, terms.min_stocks + sum(terms.required))
        """No plan has fewer settings."""
        self.highest_book = max([rules.book for rules in self.runs], default=1)
        self.least_cycles = 0
        """No plan has fewer cycles. This is only kept up where they have a price."""
        if self.cycle_price and terms.stocks:  # a cycle cuts no more of a size than one stock does, times its book
            self.least_cycles = self.fewest_stocks([-(-n // self.highest_book) for n in terms.required])

    @abstractmethod
    def for_order(self, order: Order) -> "RunGoal":
        """Return the goal of another order of this kind, which does not count settings."""

    @abstractmethod
    def plain_model(self, order: Order, clock: Clock) -> Model[Any]:
        """Return the model for an order of this kind in which neither runs nor settings matter."""

    @abstractmethod
    def cost(self, solution: Solution) -> int:
        """Return a solution's cost or trim, with its shortages."""

    @abstractmethod
    def meets_totals(self, solution: Solution) -> bool:
        """Return whether a solution's quantities and numbers of stocks are within their limits."""

    @abstractmethod
    def surplus(self, solution: Solution) -> list[int]:
        """Return, by size, how many pieces a solution could leave out at no cost."""

    @abstractmethod
    def thinned(self, pattern: BarPattern, size: int, pieces: int) -> BarPattern | None:
        """Return a pattern with so many fewer pieces of a size, or None if that may not be cut."""

    @abstractmethod
    def fewest_stocks(self, quantities: Sequence[int]) -> int:
        """Return a lower bound on the number of stocks that hold these quantities."""

    @abstractmethod
    def lay_out(self, solution: Solution) -> Iterable[Pattern]:
        """See `Model.lay_out`. The patterns of one run follow each other."""

    @abstractmethod
    def read(self, plan: Plan) -> Solution:
        """Return the solution behind sound patterns, in which all of one setting make one run."""

    def cycles(self, solution: Solution) -> int:
        return sum([self.runs[stock].cycles(length) for (stock, _), length in solution.items()])

    def value(self, solution: Solution) -> int:
        """Return the value that the search minimises, in millionths."""
        if not self.by_cost:
            return MICRO * len(solution)
        value = self.cost(solution) + self.price * len(solution)
        return value + self.cycle_price * self.cycles(solution) if self.cycle_price else value

    def layers(self, solution: Solution) -> dict[int, Solution]:
        """Return the number of parts of each pattern, by their length. Where settings count, runs stay whole."""
        layers: dict[int, Solution] = {}
        for pattern, length in solution.items():
            for part, times in ({length: 1} if self.counts_settings else self.runs[pattern[0]].parts(length)).items():
                layers.setdefault(part, {})[pattern] = times
        return layers

    def loss(self, pattern: BarPattern, length: int) -> float:
        """Return the share of a run's price that pays for waste, and for books that are not full."""
        stock, rules = self.terms.stocks[pattern[0]], self.runs[pattern[0]]
        fill = sum(self.terms.weights[size] * count for size, count in pattern[1]) / stock.capacity
        paid = stock.price * length + self.cycle_price * rules.cycles(length)
        return 1 - fill * length * (stock.price + self.cycle_price / rules.book) / paid if paid else 0.0

    def fewest_cycles(self, settings: int = 0) -> int:
        """Return a bound on the cycles of plans with at least so many settings, or 0 if cycles have no price."""
        if not self.cycle_price or not self.terms.stocks:
            return 0
        return max(settings, self.least_cycles, -(-self.stock_counts(None).start // self.highest_book))

    def bound(self, settings: int) -> int:
        """Return a bound on the value of plans with at least so many settings."""
        return self.least_cost + self._least_charges(settings) if self.by_cost else MICRO * settings

    def most_cost(self, value: int, settings: int) -> int | None:
        """Return the most that a plan with so many settings, and at most this value, can cost. None is no limit."""
        return value - self._least_charges(settings) if self.by_cost else self.cost_limit

    def _least_charges(self, settings: int) -> int:
        return self.price * settings + self.cycle_price * self.fewest_cycles(settings)

    def most_stock_price(self, cost: int | None) -> int | None:
        """Return the most that the prices of a plan's stocks add up to within this cost, in the cost's steps."""
        return None if cost is None else (cost + self.terms.credit[1]) // self.terms.step

    @property
    def least_stock_price(self) -> int:
        """The least that the prices of any plan's stocks add up to, in the cost's steps."""
        terms = self.terms
        if terms.shortage.tiers:
            return 0
        uncut = max(0, terms.offset)  # this is the price of the items that fit no stock
        return -(-(self.least_cost - uncut + terms.credit[0]) // terms.step)

    def stock_counts(self, cost: int | None) -> range:
        """Return every number of stocks that a plan within this cost may have."""
        terms, most_price = self.terms, self.most_stock_price(cost)
        prices = [stock.price // terms.step for stock in terms.stocks]
        most = min(terms.max_stocks, sum(terms.most), sum(self.on_hand))
        if most_price is not None and min(prices):
            most = min(most, most_price // min(prices))
        by_price = -(-self.least_stock_price // max(*prices, 1))
        fewest = max(terms.min_stocks, self.fewest_stocks(terms.required), by_price)
        return range(fewest, most + 1)

    def allows(self, solution: Solution) -> bool:
        """Return whether a plan keeps the limits on runs, quantities, stocks and cost. Its patterns are not checked."""
        if not all(self.runs[stock].allows(length) for (stock, _), length in solution.items()):
            return False
        return self.meets_totals(solution) and (self.cost_limit is None or self.cost(solution) <= self.cost_limit)

    def offer(self, incumbent: Incumbent[Solution], solution: Solution) -> bool:
        """Offer a plan, without its surplus if that is no worse. Returns False if it breaks a limit."""
        allowed = [candidate for candidate in (self.lean(solution), solution) if self.allows(candidate)]
        if allowed:
            best = min(allowed, key=self.value)
            if incumbent.offer(best, self.value(best)) and self.cost_limit is not None:
                self.cost_limit = self.cost(best)  # it falls only while the cost is open, and must not rise again
        return bool(allowed)

    def lean(self, solution: Solution) -> Solution:
        """Drop the surplus that no rule needs and that saves no cycle. Short runs go first, since they split least."""
        surplus = self.surplus(solution)
        if max(surplus, default=0) <= 0:
            return solution
        spare_stocks, kept = sum(solution.values()) - self.terms.min_stocks, dict[BarPattern, int]()
        waiting = sorted(solution.items(), key=lambda run: -run[1])
        while waiting:
            pattern, length = waiting.pop()
            stock, counts = pattern
            idle = max(0, min(length, spare_stocks, *(surplus[size] // count for size, count in counts)))
            if idle := max(0, length - self.runs[stock].at_least(length - idle)):
                length, spare_stocks = length - idle, spare_stocks - idle
                for size, count in counts:
                    surplus[size] -= count * idle
            if length and (parts := self._thin_out(pattern, length, surplus)):
                waiting += parts
            elif length:
                kept[pattern] = kept.get(pattern, 0) + length
        return kept

    def _thin_out(self, pattern: BarPattern, length: int, surplus: list[int]) -> list[tuple[BarPattern, int]]:
        """Take pieces of one size out of a run, or out of a part that can stand alone. Returns the runs, or none."""
        rules = self.runs[pattern[0]]
        for size, count in pattern[1]:
            part = min(length, surplus[size])
            if 0 < part < length:
                part = 0 if self.counts_settings else rules.at_most(min(part, length - rules.shortest))
                part *= rules.cycles(part) + rules.cycles(length - part) == rules.cycles(length)
            for pieces in dict.fromkeys([min(count, surplus[size] // part), 1]) if part > 0 else ():
                if (thinned := self.thinned(pattern, size, pieces)) is not None:
                    surplus[size] -= pieces * part
                    return [run for run in ((pattern, length - part), (thinned, part)) if run[1]]
        return []
