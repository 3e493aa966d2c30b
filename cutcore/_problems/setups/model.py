"""The second stage of a `setups` order: the fewest settings within a limit on cost or on stocks."""

from ..._exact import MICRO
from ..._search.gate import Gate
from ..linear.model import Bars, Solution
from ..linear.surplus import drop_surplus


class Setups:
    def __init__(self, bars: Bars, known: Solution, least_cost: int) -> None:
        """`known` is the cheapest solution found, and `least_cost` a bound on the cost of any."""
        self.bars, self.known, self.least_cost = bars, known, least_cost
        self.money = bars.value(known) if bars.order.max_stocks is None else None
        """What a plan may cost; None where `max_stocks` is the limit instead."""

    def allows(self, solution: Solution) -> bool:
        return self.bars.meets_totals(solution) and (self.money is None or self.bars.value(solution) <= self.money)

    def offer(self, gate: Gate[Solution], solution: Solution) -> bool:
        """Offer a solution, without its surplus if that takes no more settings. False if it breaks a limit."""
        lean = drop_surplus(self.bars, solution)
        sound = [candidate for candidate in (lean, solution) if self.allows(candidate)]
        if sound:
            best = min(sound, key=len)
            gate.offer(best, len(best) * MICRO)
        return bool(sound)
