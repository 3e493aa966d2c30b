"""Plans and bounds from the approximate LP, which on hundreds of sizes is tens of times as fast as a simplex method.

Give each size any worth y(i) >= 0, and let w(s) be the most that a pattern on stock s is then worth. The mix z of every
plan meets

    sum w(s) z(s) >= sum y(i) quantity(i)

With the LP's multipliers as y, these inequalities rule out nearly every mix that the exact LP would. The cost of the
cheapest mix that is left is a bound. Dives try to cut the order from that mix, and from dearer ones that have slack.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Floats, Ints
from ...._search.incumbent import Incumbent, Steps
from ...._search.mixes import MixTable
from ...._search.turns import spread
from ..model import BarPattern, Bars, Solution
from .dive import ApproximateDiver
from .lp import ApproximateLp, LpSnapshot


@dataclass(frozen=True)
class ApproximateSearchTuning:
    """How precisely the approximate LP is solved for a bound, and which mixes get a dive."""

    coarse_penalties: tuple[float, ...] = (0.1, 0.02, 4e-3, 1e-3)
    """The LP settles at each of these in turn. High ones move the multipliers far."""
    fine_penalties: tuple[float, ...] = (3e-4, 1e-4, 3e-5)
    """These follow, and settle the multipliers to about a millionth, which an order with many remnants needs."""
    rounds: int = 25
    """The LP gets so many rounds at a time. More tighten the bound, and delay it."""
    most_repeats: int = 4
    """It gets those up to so often at one penalty. More help the orders whose value rises slowly."""
    least_rise: float = 0.1
    """It gets them again only if its value rose by so many stocks. More go on to the next penalty sooner."""
    markup: float = 0.02
    """The multipliers for a mix start this share too high, since its most wasteful stock must be used too."""
    second_looks: int = 3
    """A mix that the LP's value rules out, and its bound not yet, gets so many more passes. More spare vain dives."""
    least_slack: float = 0.02
    """Every second dive is on a mix with at least this share of the gap to spare. More make it easier, and dearer."""
    slack_range: float = 0.5
    """It may have up to so much more."""
    slack_power: int = 3
    """An even spread over that range is raised to this power. A higher one favours the cheap mixes."""
    first_swapping_steps: int = 60
    """Swapping gets so many steps for each bar of the first plan. More spare more orders the LP, and delay the rest."""
    refutation_failures: float = 0.34
    """A mix that the LP refutes counts as so many failures. More bring the tree in sooner."""


TUNING = ApproximateSearchTuning()

_ROUNDING = 1e-12
"""This is allowed for floating-point error in a sum of duals, relative to the sum."""


class WarmStart(NamedTuple):
    """What the exact LP can start from."""

    duals: Floats
    """These count in steps, and go by size and then by stock."""
    patterns: list[BarPattern]


class ApproximateSearch:
    """Alternates between refuting mixes and diving on them. Some stock must have a price. Costs count in steps."""

    def __init__(self, bars: Bars) -> None:
        self._bars, self._one_stock = bars, len(bars.stocks) == 1
        self._prices = np.array([stock.price // bars.step for stock in bars.stocks], np.int64)
        self._on_hand = np.array([min(stock.available, sum(bars.least)) for stock in bars.stocks], np.int64)
        self._priced = self._prices > 0
        self._last_lp: LpSnapshot | None = None
        self.warm_start: WarmStart | None = None
        self.failures = 0.0
        """This counts its turns that brought no better plan. The first turn counts unless it brings the proof."""
        self.dismissed = False
        """Setting this ends the search."""

    @property
    def _bound(self) -> int:
        return int(max(0, self._steps.proven()))

    @property
    def _cutoff(self) -> int:
        return self._steps.cutoff(int(self._prices @ self._on_hand))

    def run(self, incumbent: Incumbent[Solution]) -> None:
        """Search until the incumbent raises `Halt`, or the search is dismissed."""
        self._incumbent, self._lp = incumbent, ApproximateLp(self._bars, incumbent)
        self._steps = Steps(incumbent, self._bars.offset, self._bars.step)
        self._diver = ApproximateDiver(self._bars, incumbent, self._lp)
        prices = self._prices[self._priced]
        highest = np.minimum(self._on_hand[self._priced], self._cutoff // prices)
        self._mixes = MixTable(incumbent.clock, prices, highest, self._bound)
        self._open()
        turn = 0
        while not self.dismissed:
            self._take_turn(turn)
            turn += 1

    def _open(self) -> None:
        """Try the quick ways to a plan, and then solve the LP with all stocks on hand, for a first bound."""
        lp, rate = self._lp, self._marginal_rate()
        if self._one_stock and self._incumbent.solution is not None:
            self._diver.swap(self._incumbent.solution, np.array([self._bound]), TUNING.first_swapping_steps)
        lp.restart(self._prices / rate, self._on_hand, 0)
        self._diver.quick_dive()
        lp.restart(self._prices / rate, self._on_hand, 0)
        self._solve(self._on_hand, TUNING.coarse_penalties)
        self.warm_start = WarmStart(lp.multipliers[:-1] * rate, lp.patterns())
        if self._one_stock:
            self._last_lp = lp.snapshot()

    def _take_turn(self, turn: int) -> None:
        """Dive on the cheapest mix in even turns, and on one with slack in odd ones."""
        before = self._incumbent.value
        slack = TUNING.least_slack + TUNING.slack_range * spread(turn) ** TUNING.slack_power if turn % 2 else 0
        if (mix := self._possible_mix(slack)) is not None:
            value = self._steps.value(int(mix @ self._prices))
            self._diver.dive_on_mix(mix, value, turn if self._one_stock else turn // 2)
        self.failures += self._incumbent.value == before or not turn

    def _marginal_rate(self) -> float:
        """Return the price of the longest capacity, at the rate of the dearest stock that the material needs."""
        bars, capacities = self._bars, self._lp.capacities
        material, rates = bars.material_over(0) / bars.stocks[0].capacity, self._prices / capacities
        by_rate = np.argsort(rates, kind="stable")
        supply = (capacities * self._on_hand)[by_rate][:-1].cumsum()
        dearest = by_rate[supply.searchsorted(material)]
        return float(rates[dearest] or rates[self._priced].min())

    def _possible_mix(self, slack: float) -> Ints | None:
        """Return the cheapest mix that the LP allows with this share of the gap to spare, and leave the LP on it."""
        incumbent = self._incumbent
        while not self.dismissed:
            bound, cutoff = self._bound, self._cutoff
            listed, complete = self._mixes.cheapest(bound, cutoff, slack * (cutoff - bound))
            if complete and not slack:
                if len(listed):
                    incumbent.raise_bound(self._steps.value(int(listed[0] @ self._prices[self._priced])))
                else:
                    incumbent.exhaust()
            incumbent.check()
            if not len(listed):
                return None
            mix = self._on_hand.copy()
            mix[self._priced] = listed[0]
            if self._allows(mix):
                return mix
            self.failures += TUNING.refutation_failures
        return None

    def _allows(self, mix: Ints) -> bool:
        """Solve the LP for a mix, and return whether its duals allow that mix.

        This LP seeks the least capacity, so that all waste to spare gathers in one place.
        """
        lp = self._lp
        if self._last_lp is None:
            lp.restart(lp.capacities, mix, TUNING.markup)
            penalties = TUNING.coarse_penalties + TUNING.fine_penalties
        else:
            lp.resume(self._last_lp, self._on_hand if self._one_stock else mix)
            penalties = TUNING.coarse_penalties[-1:] + TUNING.fine_penalties
        solved_at_opening = self._one_stock and not self.failures and lp.estimate < mix[0]
        allowed = solved_at_opening or self._solve(mix, penalties)
        for _ in range(TUNING.second_looks):
            if allowed and lp.estimate > (mix * lp.capacities).sum():
                allowed = self._solve(mix, TUNING.fine_penalties)
        self._last_lp = lp.snapshot()
        return allowed

    def _solve(self, mix: Ints, penalties: Sequence[float]) -> bool:
        """Settle the LP, and add the inequality that follows from its duals. Returns whether the mix meets it."""
        lp, priced = self._lp, self._priced
        self._incumbent.clock.enter("approximate LP")
        for penalty in penalties:
            for _ in range(TUNING.most_repeats):
                before = lp.estimate
                lp.settle(penalty, TUNING.rounds)
                if lp.estimate < before + TUNING.least_rise:
                    break
        if self._one_stock and lp.estimate * self._prices[0] < self._bound:  # the bound cannot rise
            return True
        worth, need = lp.worth()
        free_worth = math.fsum(worth[~priced] * self._on_hand[~priced])
        need = self._mixes.require(worth[priced], need - free_worth - _ROUNDING * (need + free_worth))
        return bool(worth[priced] @ mix[priced] >= need)
