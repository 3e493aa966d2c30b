"""Dives on the rough LP. Its solutions spread over many patterns, so most choices can be made up for later."""

from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Ints
from ...._search.incumbent import Incumbent
from ... import methods
from ..first_fit import complete
from ..model import Bars, Solution
from ..surplus import offer_lean
from .lp import RoughLp
from .swapping import squeeze


class Care(NamedTuple):
    """More of it loses less on the way, and takes longer."""

    pull: float
    rounds: int
    """For the LP after each step."""
    share: float
    """Of the stocks still to cut, what a step fixes."""


HASTY = Care(3e-3, 4, 0.3)
"""Enough for an order with some room to spare."""
_CARES = (Care(1e-3, 10, 0.1), Care(3e-4, 15, 0.07), Care(3e-3, 15, 0.03), Care(1e-4, 20, 0.05))
"""In turn. Low pulls suit orders with many exact fits, high ones those with few."""
_OPENING = 3
"""The LP gets so many times the rounds before a dive's first step."""
_BULK, _BULK_PART, _HELD_BACK = 2.0, 0.9, 0.5
"""Of a value above the first, this part is fixed at once, less a little. The LP is too rough to fix more."""
_AWKWARD, _NOISE, _IN_USE = 1.0, 0.1, 0.1
"""What long pieces and chance count beside a column's value; in full from this value on."""
_SQUEEZE_TURN, _SQUEEZE_TRIES = 8, 500
"""One in so many failed dives is finished by swaps, with so many tries for each bar."""
_LOSS = 0.05
"""A dive is given up once it seems to need so much of a stock too many. Less is within the LP's error."""
_TAIL, _BACK, _RETRIES = 12, 0.3, 16
"""A retry frees so many stocks, or this share of those that were left; every second retry twice as many, and so on."""


class RoughDiver:
    def __init__(self, bars: Bars, incumbent: Incumbent[Solution], lp: RoughLp) -> None:
        self._bars, self._incumbent, self._lp = bars, incumbent, lp
        self._random = np.random.default_rng(incumbent.clock.seed)

    def persist(self, mix: Ints, value: int, turn: int) -> None:
        """Seek a plan of this value from the mix. Most dives fail in their last stocks, which are tried again."""
        lp, care = self._lp, _CARES[turn % len(_CARES)]
        center, room = lp.center.copy(), float(mix @ lp.shares)
        self._descend(care, room + _LOSS + (turn == 0))
        for k in range(1, max(2, min(int(room) // _TAIL, _RETRIES))):
            if k % _SQUEEZE_TURN == 1 and self._incumbent.improves(value):
                self.squeeze(lp.solution(), mix, _SQUEEZE_TRIES)
            if not self._incumbent.improves(value):
                break
            lp.free(max(_TAIL, int(_BACK * (room - lp.room_cut))) * (k & -k))
            lp.center[:] = center
            self.dive(care, room + _LOSS)

    def squeeze(self, partial: Solution, mix: Ints, tries: int) -> None:
        if methods.SWAPPING.applies(self._bars.rules, self._incumbent.clock):
            self._offer(squeeze(self._bars, partial, mix.tolist(), tries, self._incumbent.clock))

    def _offer(self, solution: Solution | None) -> None:
        offer_lean(self._bars, self._incumbent, solution)
        self._incumbent.check()

    def dive(self, care: Care, room: float) -> None:
        """From an LP that is not yet settled, within so many lengths of the longest stock."""
        self._lp.settle(care.pull, _OPENING * care.rounds)
        self._descend(care, room)

    def _descend(self, care: Care, room: float) -> None:
        lp, bars, incumbent = self._lp, self._bars, self._incumbent
        incumbent.clock.enter("rough diving")
        while self._fix_some(care.share) and not lp.finished:
            lp.settle(care.pull, care.rounds)
            if lp.room_cut + lp.estimate > room:
                return
        prices = [stock.price for stock in bars.stocks]
        least = sum(map(int.__mul__, prices, lp.stocks_cut.tolist())) + (0 if lp.finished else min(prices))
        if incumbent.improves(bars.offset + least):
            self._offer(complete(bars, lp.solution()))

    def _fix_some(self, share: float) -> bool:
        """The bulk of the long runs; if there is none, the likeliest columns, once each."""
        lp, x = self._lp, self._lp.values
        bulk = np.flatnonzero(x > _BULK)
        if sum(map(lp.fix, bulk.tolist(), (_BULK_PART * x[bulk] - _HELD_BACK).astype(np.int64).tolist())):
            return True
        bonus = _AWKWARD * lp.awkwardness + _NOISE * self._random.random(len(x))
        wanted, fixed = max(1, int(share * x.sum())), 0
        for j in np.argsort(-x - np.minimum(1, x / _IN_USE) * bonus, kind="stable").tolist():
            fixed += lp.fix(j, 1)
            if fixed == wanted:
                break
        return fixed > 0
