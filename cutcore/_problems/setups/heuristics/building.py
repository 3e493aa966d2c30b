"""Building plans run by run: what to build anew, from which stocks, and how to end where the beam got stuck."""

import math

import numpy as np

from ...._search.incumbent import Incumbent
from ...linear.first_fit import Residue
from ...linear.model import Solution
from ..model import Setups
from .beam import Beam, Goal, Steps, Taste
from .lessons import Lessons
from .rest import finish

_TASTE, _WHIM = Taste(length_power=0.4, bulk=0.4, imbalance=0.65, thrift=0.25, heed=1.0), 0.4
"""The best on film, slitter and paper orders. Each search draws its own around that, with this deviation in the log."""
_NARROWEST, _WIDEST, _NARROWER, _WIDER = 10, 200, 0.7, 1.5
"""Of the limit on a beam's width. It falls when a search gets stuck, since many narrow ones teach more."""
_QUICK = 1000
"""Width times sizes. A search up to that is quick, and one that is narrower than it need be mostly gets stuck."""
_FIRST_RUN_WORK = 100
"""A guess at the work for each place in the beam and each run, until a search has measured it."""
_WHOLE, _KEPT = 0.5, (0.1, 0.7)
"""The chance that a plan is built from nothing, as the first is. Else a share in this range of the known runs stays."""
_LONG_BIAS = 0.5
"""Runs are kept by this power of their length. Short ones have the most to gain."""
_ANY_MIX = 0.3
"""With no money to spare, the chance that the mix of stocks is left open. That gets stuck more often."""
_ROUNDING = 1e-12
"""Of the stocks' charges, added to the slack. Else floating point could refuse a plan without waste."""
_BAD_LUCK = 1
"""So many searches in a row may get stuck before the LP is asked why, which can take longer than ten of them."""
_FAR = 0.6
"""A stuck search is finished by the engine if this share of its runs can stay. With fewer, too many settings come."""
_MOST_UNDONE, _REST_WORK = 5, 20_000
"""Up to so many more runs are undone for that, which succeeds more often; and with less work it seldom does."""


class Builder:
    def __init__(self, setups: Setups, incumbent: Incumbent[Solution], random: np.random.Generator) -> None:
        self._setups, self._bars, self._incumbent, self._random = setups, setups.bars, incumbent, random
        self._beam, self._lessons = Beam(setups.bars, incumbent, random), Lessons(setups.bars, incumbent)
        self._widest, self._run_work = float(_NARROWEST), float(_FIRST_RUN_WORK)
        self._first, self._stuck = True, 0
        """Whether no search has run yet, and how many in a row have got stuck."""

    def build(self, known: Solution, budget: int | None, work: float) -> Solution | None:
        """A plan of about this money at most, in about so much work. None if it would be far behind the known one."""
        kept = self._draw_kept(known)
        most_runs = len(known) - len(kept) + 1
        steps = self._search(self._goal(known, kept, budget), most_runs, work)
        solution = self._residue(kept + steps).solution
        complete = self._setups.allows(solution)
        stuck = not complete and len(steps) < most_runs
        self._widest = min(_WIDEST, max(_NARROWEST, self._widest * (_NARROWER if stuck else _WIDER)))
        self._stuck = self._stuck + 1 if stuck else 0
        if stuck:
            return self._finish(kept, steps, budget)
        return solution if complete else None

    def _search(self, goal: Goal, most_runs: int, work: float) -> Steps:
        clock, began = self._incumbent.clock, self._incumbent.clock.work
        taste = Taste(*(_TASTE * self._random.lognormal(0, _WHIM, len(_TASTE))))
        least = min(_NARROWEST, _QUICK // len(self._bars.weights))
        width = int(max(1, least, min(self._widest, work / (self._run_work * most_runs))))
        steps = self._beam.search(goal, taste, width, most_runs)
        self._run_work = (clock.work - began) / (width * len(steps)) if steps else self._run_work
        return steps

    def _draw_kept(self, known: Solution) -> Steps:
        first, self._first = self._first, False
        if first or self._random.random() < _WHOLE:
            return []
        steps = [*known.items()]
        rank = -(np.array([run for _, run in steps], float) ** _LONG_BIAS) * self._random.random(len(steps))
        return [steps[k] for k in np.argsort(rank, kind="stable")[: int(len(steps) * self._random.uniform(*_KEPT))]]

    def _goal(self, known: Solution, kept: Steps, budget: int | None) -> Goal:
        """What the other runs of the known plan make, with the waste that they have and the budget adds."""
        bars, rest = self._bars, self._residue(kept)
        freed = {cut: run for cut, run in known.items() if cut not in rest.solution}
        made, mix = bars.made(freed), bars.mix(freed)
        need = [max(0, min(pair)) for pair in zip(rest.need, made, strict=True)]
        if (open_mix := self._open_mix(known, budget)) is None:
            on_hand, charges, spare = mix, [float(stock.capacity) for stock in bars.stocks], 0.0
        else:
            on_hand, (charges, spare) = rest.on_hand, open_mix
        charged = spare + math.fsum(charge * n for charge, n in zip(charges, mix, strict=True))
        used = sum(map(int.__mul__, bars.weights, made if bars.by_trim else need))
        slack = max(0.0, charged * (1 + _ROUNDING) - used)
        return Goal(need, rest.allowed, on_hand, charges, slack, self._lessons.accounts(kept, budget))

    def _open_mix(self, known: Solution, budget: int | None) -> tuple[list[float], float] | None:
        """In grains: each stock's charge, and what may be spent beyond the known plan. None to keep that plan's mix."""
        bars, longest = self._bars, float(self._bars.stocks[0].capacity)
        if budget is None:
            return [longest] * len(bars.stocks), longest * (min(bars.max_stocks, sum(bars.most)) - sum(known.values()))
        rate = min(stock.price / stock.capacity for stock in bars.stocks)
        spare = (budget - bars.value(known)) // bars.step * bars.step
        if rate and (spare or bars.by_trim or self._random.random() < _ANY_MIX):
            return [stock.price / rate for stock in bars.stocks], spare / rate
        return None

    def _finish(self, kept: Steps, steps: Steps, budget: int | None) -> Solution | None:
        """Learn why the search got stuck, and have the engine go on from before its first false step."""
        sound = self._lessons.learn(kept, steps, budget) if self._stuck > _BAD_LUCK else len(steps)
        if sound < _FAR * len(steps):
            return None
        staying = (kept + steps)[: max(0, len(kept) + sound - int(self._random.integers(_MOST_UNDONE + 1)))]
        solution = finish(self._residue(staying), self._incumbent, _REST_WORK) if staying else None
        return solution if solution is not None and self._setups.allows(solution) else None

    def _residue(self, steps: Steps) -> Residue:
        rest = Residue(self._bars, {})
        for (stock, counts), times in steps:
            rest.cut(stock, counts, times)
        return rest
