"""Dives on the approximate LP.

A dive fixes the bulk of the long runs, or else the likeliest columns once each, and lets the LP settle on what is left.
The LP's solution spreads over many patterns, so most choices can be made up for later, and a dive loses next to nothing
until its last few stocks. First fit or swapping finishes it. A failed dive backs up, and tries its last stocks again.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Ints
from ...._search.incumbent import Incumbent
from ... import methods
from ..first_fit import complete
from ..model import Bars, Solution
from ..surplus import offer_lean
from .lp import ApproximateLp
from .swapping import finish_by_swapping


class DiveSchedule(NamedTuple):
    """How one dive proceeds."""

    penalty: float
    """Low penalties suit orders with many exact fits, and high ones those with few."""
    rounds: int
    """The LP gets so many rounds after each step. More lose less on the way, and take longer."""
    share: float
    """A step fixes this share of the stocks that are still to cut. More end sooner, and lose more."""


@dataclass(frozen=True)
class ApproximateDiveTuning:
    """How the dives on the approximate LP choose their columns, give up, and back up."""

    quick: DiveSchedule = DiveSchedule(penalty=3e-3, rounds=4, share=0.3)  # noqa: RUF009
    """This is for the first dive, and is enough for an order with some capacity to spare."""
    careful: tuple[DiveSchedule, ...] = (
        DiveSchedule(penalty=1e-3, rounds=10, share=0.1),
        DiveSchedule(penalty=3e-4, rounds=15, share=0.07),
        DiveSchedule(penalty=3e-3, rounds=15, share=0.03),
        DiveSchedule(penalty=1e-4, rounds=20, share=0.05),
    )
    """The later dives take these in turn."""
    opening_factor: int = 3
    """Before a dive's first step, the LP gets so many times its rounds. More make that step safer, and later."""
    long_run: float = 2.0
    """A column above this value is fixed in bulk. A higher one leaves more to the slower steps."""
    bulk_share: float = 0.9
    """This share of its value is fixed. More save steps, and trust the LP's values further."""
    held_back: float = 0.5
    """So many stocks less are fixed. More guard the short runs against the LP's error."""
    awkwardness_weight: float = 1.0
    """A column's awkwardness counts so much beside its value. More keep more small pieces for the end."""
    noise_weight: float = 0.1
    """Chance counts so much. More vary the dives, and follow the LP less."""
    in_use: float = 0.1
    """Both count in full from this value on. A higher one passes over more columns that the LP hardly uses."""
    allowed_loss: float = 0.05
    """A dive ends once it seems to need so much of a stock too many. More end fewer for the LP's error, and later."""
    least_release: int = 12
    """A retry releases at least so many stocks. More mend earlier mistakes, in fewer and longer retries."""
    release_share: float = 0.3
    """It releases this share of the stocks that were still to cut, if that is more."""
    most_attempts: int = 16
    """A dive and its retries are at most so many. More stay longer with one beginning."""
    swapping_interval: int = 8
    """One in so many failed attempts is finished by swapping. More leave more of the work to the retries."""
    swapping_steps: int = 500
    """Swapping then gets so many steps for each bar. More succeed more often, and fail more slowly."""


TUNING = ApproximateDiveTuning()


class ApproximateDiver:
    """Dives on one LP, and offers the plans to the incumbent. Capacities count in those of the longest stock."""

    def __init__(self, bars: Bars, incumbent: Incumbent[Solution], lp: ApproximateLp) -> None:
        self._bars, self._incumbent, self._lp = bars, incumbent, lp
        self._random = np.random.default_rng(incumbent.clock.seed)

    def quick_dive(self) -> None:
        """Dive once to the end, whatever it takes, from an LP that has just been restarted."""
        self._settle_and_dive(TUNING.quick, math.inf)

    def dive_on_mix(self, mix: Ints, value: int, turn: int) -> None:
        """Seek a plan of this value from the mix, for which the LP must be settled."""
        lp, schedule = self._lp, TUNING.careful[turn % len(TUNING.careful)]
        multipliers, capacity = lp.multipliers.copy(), float(mix @ lp.capacities)
        limit = capacity + TUNING.allowed_loss
        self._dive(schedule, limit + (turn == 0))  # at first, even a plan with one more stock may be an improvement
        retries = max(1, min(int(capacity) // TUNING.least_release, TUNING.most_attempts) - 1)
        for retry in range(1, retries + 1):
            if (retry - 1) % TUNING.swapping_interval == 0 and self._incumbent.improves(value):
                self.swap(lp.solution(), mix, TUNING.swapping_steps)
            if not self._incumbent.improves(value):
                break
            stocks = max(TUNING.least_release, int(TUNING.release_share * (capacity - lp.capacity_cut)))
            lp.release(stocks * (retry & -retry))  # the factor runs 1, 2, 1, 4, 1, 2, 1, 8, ...
            lp.multipliers[:] = multipliers
            self._settle_and_dive(schedule, limit)

    def swap(self, partial: Solution, mix: Ints, steps: int) -> None:
        """Try to finish a partial solution on this mix by swapping, with so many steps for each bar."""
        if methods.SWAPPING.applies(self._bars.rules, self._incumbent.clock):
            self._offer(finish_by_swapping(self._bars, partial, mix.tolist(), steps, self._incumbent.clock))

    def _offer(self, solution: Solution | None) -> None:
        offer_lean(self._bars, self._incumbent, solution)
        self._incumbent.check()

    def _settle_and_dive(self, schedule: DiveSchedule, limit: float) -> None:
        self._lp.settle(schedule.penalty, TUNING.opening_factor * schedule.rounds)
        self._dive(schedule, limit)

    def _dive(self, schedule: DiveSchedule, limit: float) -> None:
        """Fix columns until the order is cut, or seems to need more capacity than `limit`."""
        lp, bars, incumbent = self._lp, self._bars, self._incumbent
        incumbent.clock.enter("diving")
        while (self._fix_long_runs() or self._fix_likeliest(schedule.share)) and not lp.finished:
            lp.settle(schedule.penalty, schedule.rounds)
            if lp.capacity_cut + lp.estimate > limit:
                return
        prices = [stock.price for stock in bars.stocks]
        fixed_cost = sum(price * count for price, count in zip(prices, lp.stocks_cut.tolist(), strict=True))
        if incumbent.improves(bars.offset + fixed_cost + (0 if lp.finished else min(prices))):
            self._offer(complete(bars, lp.solution()))

    def _fix_long_runs(self) -> bool:
        """Fix the bulk of each long run. Returns whether there was any."""
        values = self._lp.values
        long_runs = np.flatnonzero(values > TUNING.long_run)
        bulks = (TUNING.bulk_share * values[long_runs] - TUNING.held_back).astype(np.int64)
        return sum(map(self._lp.fix, long_runs.tolist(), bulks.tolist())) > 0

    def _fix_likeliest(self, share: float) -> bool:
        """Fix columns once each, for this share of the LP's stocks. Returns whether any could be fixed."""
        lp, values = self._lp, self._lp.values
        bonus = TUNING.awkwardness_weight * lp.awkwardness + TUNING.noise_weight * self._random.random(len(values))
        merit = values + np.minimum(1, values / TUNING.in_use) * bonus
        wanted, fixed = max(1, int(share * values.sum())), 0
        for j in np.argsort(-merit, kind="stable").tolist():
            fixed += lp.fix(j, 1)
            if fixed == wanted:
                break
        return fixed > 0
