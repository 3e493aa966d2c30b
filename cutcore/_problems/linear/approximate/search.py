"""Plans and bounds from the rough LP, which on hundreds of sizes is tens of times as fast as a simplex method.

Whatever the pieces are worth, the stocks of a plan must be worth as much, each at its best pattern. With the rough
duals as the worth, that rules out nearly every mix of stocks that the exact LP would. Dives then try to cut the order
from the cheapest mix that is left, and from roomier ones.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Floats, Ints
from ...._search.incumbent import Incumbent, Steps
from ...._search.mixes import MixTable
from ...._search.turns import spread
from ..model import BarPattern, Bars, Solution
from .dive import HASTY, RoughDiver
from .lp import RoughLp, Snapshot

_COARSE_PULLS, _FINE_PULLS = (0.1, 0.02, 4e-3, 1e-3), (3e-4, 1e-4, 3e-5)
"""The first move the duals far. The second settle them to about a millionth, which a rack of remnants needs."""
_ROUNDS, _REPEATS, _RISE = 25, 4, 0.1
"""At one pull. It is repeated a few times while the LP's value rises by so many stocks."""
_SCARCITY = 0.02
"""The duals for a mix start so much too high, since its most wasteful stock must be used too."""
_LEAST_ROOM, _MOST_ROOM = 0.02, 0.5
"""Roomy mixes have these shares of the gap to spare."""
_FIRST_TRIES = 60
"""Swaps for each bar, to fit the first plan into the fewest stocks. Orders with room to spare need no LP."""
_SECOND_LOOKS = 3
"""Further passes for a mix that the LP's value rules out, and its bound not yet. A dive there would be in vain."""
_REFUTED = 0.34
"""What a mix that the LP refutes counts as, in failures."""
_ROUNDING = 1e-12
"""Allowed for floating-point error in a sum of duals, relative to it."""


class Guess(NamedTuple):
    """For the exact LP to start from."""

    duals: Floats
    """In steps, by size and then by stock."""
    patterns: list[BarPattern]


class RoughSearch:
    """See `methods.APPROXIMATE_LP`. Some stock must have a price."""

    def __init__(self, bars: Bars) -> None:
        self._bars = bars
        self._prices = np.array([stock.price // bars.step for stock in bars.stocks], np.int64)
        self._on_hand = np.array([min(stock.available, sum(bars.least)) for stock in bars.stocks], np.int64)
        self._priced = self._prices > 0
        self._last: Snapshot | None = None
        self.guess: Guess | None = None
        self.failures = 0.0
        """Its turns that brought no better plan; the first counts unless it brings the proof."""
        self.dismissed = False

    @property
    def _least(self) -> int:
        """In steps, as is `_allowed`: the costs that a better plan can have."""
        return int(max(0, self._steps.proven()))

    @property
    def _allowed(self) -> int:
        return self._steps.cutoff(int(self._prices @ self._on_hand))

    def run(self, incumbent: Incumbent[Solution]) -> None:
        self._incumbent, self._lp = incumbent, RoughLp(self._bars, incumbent)
        self._steps = Steps(incumbent, self._bars.offset, self._bars.step)
        self._diver = RoughDiver(self._bars, incumbent, self._lp)
        lp, rate, prices = self._lp, self._marginal_rate(), self._prices[self._priced]
        highest = np.minimum(self._on_hand[self._priced], self._allowed // prices)
        self._table = MixTable(self._incumbent.clock, prices, highest, self._least)
        if len(self._prices) == 1 and incumbent.solution is not None:
            self._diver.squeeze(incumbent.solution, np.array([self._least]), _FIRST_TRIES)
        lp.restart(self._prices / rate, self._on_hand, 0)
        self._diver.dive(HASTY, math.inf)
        lp.restart(self._prices / rate, self._on_hand, 0)
        self._solve(self._on_hand, _COARSE_PULLS)
        self.guess = Guess(lp.center[:-1] * rate, lp.patterns())
        if len(self._prices) == 1:
            self._last = lp.snapshot()
        turn = 0
        while not self.dismissed:
            self._take_turn(turn)
            turn += 1

    def _take_turn(self, turn: int) -> None:
        """In turn on the cheapest mix and on a roomier one."""
        before = self._incumbent.value
        room = _LEAST_ROOM + _MOST_ROOM * spread(turn) ** 3 if turn % 2 else 0
        if (mix := self._possible_mix(room)) is not None:
            value = self._steps.value(int(mix @ self._prices))
            self._diver.persist(mix, value, turn if len(mix) == 1 else turn // 2)
        self.failures += self._incumbent.value == before or not turn

    def _marginal_rate(self) -> float:
        """The price of the longest room, at the rate of the dearest stock that the order's material needs."""
        bars, shares = self._bars, self._lp.shares
        need, rates = bars.material_over(0) / bars.stocks[0].capacity, self._prices / shares
        order = np.argsort(rates, kind="stable")
        last = order[(shares * self._on_hand)[order][:-1].cumsum().searchsorted(need)]
        return float(rates[last] or rates[self._priced].min())

    def _possible_mix(self, room: float) -> Ints | None:
        """The cheapest with this share of the gap to spare that the LP allows; the LP is left solved for it."""
        incumbent = self._incumbent
        while not self.dismissed:
            least, allowed, mix = self._least, self._allowed, self._on_hand.copy()
            listed, complete = self._table.cheapest(least, allowed, room * (allowed - least))
            if complete and not room:
                cheapest = int(listed[0] @ self._prices[self._priced]) if len(listed) else None
                if cheapest is None:
                    incumbent.exhaust()
                else:
                    incumbent.raise_bound(self._steps.value(cheapest))
            incumbent.check()
            if not len(listed):
                return None
            mix[self._priced] = listed[0]
            if self._allows(mix):
                return mix
            self.failures += _REFUTED
        return None

    def _allows(self, mix: Ints) -> bool:
        """The LP for a mix seeks the least room, so that all waste to spare gathers in one place."""
        lp, several = self._lp, len(mix) > 1
        if self._last is None:
            lp.restart(lp.shares, mix, _SCARCITY)
        else:
            lp.resume(self._last, mix if several else self._on_hand)
        pulls = _COARSE_PULLS + _FINE_PULLS if self._last is None else _COARSE_PULLS[-1:] + _FINE_PULLS
        settled = not several and not self.failures and lp.estimate < mix[0]  # the first LP was the same one
        allowed = settled or self._solve(mix, pulls)
        for _ in range(_SECOND_LOOKS):
            if allowed and lp.estimate > (mix * lp.shares).sum():
                allowed = self._solve(mix, _FINE_PULLS)
        self._last = lp.snapshot()
        return allowed

    def _solve(self, mix: Ints, pulls: Sequence[float]) -> bool:
        """Settle the LP, and tell the table what follows from its duals. Returns whether they allow the mix."""
        lp, priced = self._lp, self._priced
        self._incumbent.clock.enter("rough LP")
        for pull in pulls:
            for _ in range(_REPEATS):
                before = lp.estimate
                lp.settle(pull, _ROUNDS)
                if lp.estimate < before + _RISE:
                    break
        if len(mix) == 1 and lp.estimate * self._prices[0] < self._least:  # the bound cannot rise
            return True
        worth, need = lp.worth()
        free = math.fsum(worth[~priced] * self._on_hand[~priced])
        need = self._table.require(worth[priced], need - free - _ROUNDING * (need + free))
        return bool(worth[priced] @ mix[priced] >= need)
