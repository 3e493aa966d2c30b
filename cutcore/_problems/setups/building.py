"""Building plans run by run: what to build anew, from which stocks, and how to end where the beam got stuck."""

import math

import numpy as np

from ..._search.gate import Gate
from ..linear.first_fit import Residue
from ..linear.model import Solution
from .beam import Beam, Goal, Steps, Taste
from .model import Setups
from .rest import finish

_TASTE, _WHIM = Taste(length_power=0.4, bulk=0.4, imbalance=0.65, thrift=0.25), 0.4
"""The best on film, slitter and paper orders. Each search draws its own around that, with this deviation in the log."""
_WIDEST, _FIRST_RUN_WORK = 200, 100
"""Of a beam, since more gain little; and the first guess at the work for each place in it and each run."""
_WHOLE, _KEPT = 0.5, (0.1, 0.7)
"""The chance that a plan is built from nothing. Else it keeps a share in this range of the known plan's runs."""
_LONG_BIAS = 0.5
"""Runs are kept by this power of their length. Short ones have the most to gain, and long ones hold the waste."""
_ANY_MIX = 0.3
"""With no money to spare, the chance that the mix of stocks is left open. That gets stuck more often."""
_ROUNDING = 1e-12
"""Of the stocks' charges, added to the slack. Else floating point could refuse a plan without waste."""
_REST_WORK = 20_000
"""For the engine's finish. With less it seldom finds one."""
_FIRST_UNDONE, _FEWER_UNDONE, _MORE_UNDONE = 3.0, 0.85, 1.4
"""Steps undone for that, and the factors after a success and a failure. More succeed more often, with more settings."""


class Builder:
    def __init__(self, setups: Setups, gate: Gate[Solution], random: np.random.Generator) -> None:
        self._setups, self._bars, self._gate, self._random = setups, setups.bars, gate, random
        self._beam = Beam(setups.bars, gate, random)
        self._undone, self._run_work = _FIRST_UNDONE, float(_FIRST_RUN_WORK)

    def build(self, known: Solution, budget: int | None, work: float) -> Solution | None:
        """A plan of about this money at most, in about so much work."""
        clock, kept = self._gate.clock, self._draw_kept(known)
        goal, runs, began = self._goal(known, kept, budget), len(known) - len(kept), clock.work
        taste = Taste(*(_TASTE * self._random.lognormal(0, _WHIM, len(_TASTE))))
        width = int(np.clip(work / (self._run_work * runs), 1, _WIDEST))
        steps = self._beam.search(goal, taste, width, runs + 1)
        self._run_work = (clock.work - began) / (width * max(1, len(steps)))
        solution = self._residue(kept + steps).solution
        if self._setups.allows(solution):
            return solution
        return self._finish(kept + steps) if len(steps) < runs else None

    def _draw_kept(self, known: Solution) -> Steps:
        if self._random.random() < _WHOLE:
            return []
        steps = [*known.items()]
        rank = -(np.array([run for _, run in steps], float) ** _LONG_BIAS) * self._random.random(len(steps))
        return [steps[k] for k in np.argsort(rank, kind="stable")[: int(len(steps) * self._random.uniform(*_KEPT))]]

    def _goal(self, known: Solution, kept: Steps, budget: int | None) -> Goal:
        """What the other runs of the known plan make, with the waste that they have and the budget adds."""
        bars, rest = self._bars, self._residue(kept)
        freed = {cut: run for cut, run in known.items() if cut not in rest.solution}
        made, mix = bars.made(freed), [0] * len(bars.stocks)
        for (stock, _), run in freed.items():
            mix[stock] += run
        need = [max(0, min(pair)) for pair in zip(rest.need, made, strict=True)]
        if (open_mix := self._open_mix(known, budget)) is None:
            on_hand, charges, spare = mix, [float(stock.room) for stock in bars.stocks], 0.0
        else:
            on_hand, (charges, spare) = rest.on_hand, open_mix
        charged = spare + math.fsum(charge * n for charge, n in zip(charges, mix, strict=True))
        used = sum(map(int.__mul__, bars.weights, made if bars.by_trim else need))
        return Goal(need, rest.allowed, on_hand, charges, max(0.0, charged * (1 + _ROUNDING) - used))

    def _open_mix(self, known: Solution, budget: int | None) -> tuple[list[float], float] | None:
        """In grains: each stock's charge, and what may be spent beyond the known plan. None to keep that plan's mix."""
        bars, longest = self._bars, float(self._bars.stocks[0].room)
        if budget is None:
            return [longest] * len(bars.stocks), longest * (min(bars.max_stocks, sum(bars.most)) - sum(known.values()))
        rate = min(stock.price / stock.room for stock in bars.stocks)
        spare = (budget - bars.value(known)) // bars.step * bars.step
        if rate and (spare or bars.by_trim or self._random.random() < _ANY_MIX):
            return [stock.price / rate for stock in bars.stocks], spare / rate
        return None

    def _finish(self, steps: Steps) -> Solution | None:
        """Where next to no waste is to spare, only the engine finds an end."""
        kept = len(steps) - round(self._undone)
        solution = finish(self._residue(steps[:kept]), self._gate, _REST_WORK) if kept > 0 else None
        found = solution is not None and self._setups.allows(solution)
        self._undone = max(1.0, min(len(steps) / 2, self._undone * (_FEWER_UNDONE if found else _MORE_UNDONE)))
        return solution if found else None

    def _residue(self, steps: Steps) -> Residue:
        rest = Residue(self._bars, {})
        for (stock, counts), times in steps:
            rest.cut(stock, counts, times)
        return rest
