"""Sequential pattern building (Haessler): long runs of little waste first, and the rest as it comes."""

import math
from collections.abc import Callable

import numpy as np

from ..._kernels.arrays import Floats
from ..._search.gate import Gate
from ..linear.first_fit import Residue, complete
from ..linear.model import Bars, Cut, Solution
from ..linear.patterns import pattern_knapsack
from ..linear.value_correction import ValueCorrection
from ..supply import farley_sizes
from .rest import finish

Steps = list[tuple[Cut, int]]

_GREED_RANGE, _GREED_NOISE, _GREED_UP, _GREED_DOWN = (0.1, 4), (0.5, 2), 1.1, 0.8
"""Greed is how far ahead of its share a run may spend waste. It rises while building succeeds."""
_WORTH_NOISE, _FINISHING_BONUS, _LONG_BONUS = 0.01, 0.02, 0.005
"""On a piece's length: for variety, for a size that the run can finish, and for long pieces, which fit worse later."""
_LOOSE = 0.003
"""With a smaller share of waste to spare, those three shrink with it. Else they would outbid the patterns that fit."""
_LEAST_SPARE = 0.5
"""In grains a stock. They shrink no further, so that they still choose among patterns without waste."""
_RETRY = 0.85
"""With no waste to spare, the chance that a run length is tried again. More gives fewer settings, in more time."""
_RUN_SHRINK = 0.85
"""A run length that is given up falls to at least this share. Lower is faster, and skips more."""
_BACK = (0, 1, 2, 4)
"""The last steps that are undone for a greedy finish, before half of them are."""
_REST_WORK = 20_000
"""For the engine's finish. With less it seldom finds one."""
_FIRST_UNDONE, _FEWER_UNDONE, _MORE_UNDONE = 3.0, 0.85, 1.4
"""Steps undone for that, and the factors after a success and a failure. More succeed more often, with more settings."""


class Builder:
    def __init__(self, bars: Bars, gate: Gate[Solution], random: np.random.Generator) -> None:
        self._bars, self._gate, self._random = bars, gate, random
        prices = [stock.price // bars.step for stock in bars.stocks]
        self._patterns = pattern_knapsack(bars, gate.clock, farley_sizes(prices, [0] * len(prices))[0])
        self._correction = ValueCorrection(bars, self._patterns, gate)
        self._weights = np.array(bars.weights, float)
        self._greed, self._undone = 1.0, _FIRST_UNDONE

    def build(self, known_plan: Solution, budget: int | None, within: Callable[[Solution], bool]) -> Solution | None:
        """A plan that is `within` the limits, of which `budget` is that on money."""
        steps = self._long_runs(self._slack(known_plan, budget))
        solution = self._finish_greedily(steps, within) or self._finish_exactly(steps, within)
        self._greed = float(np.clip(self._greed * (_GREED_UP if solution else _GREED_DOWN), *_GREED_RANGE))
        return solution

    def _slack(self, known_plan: Solution, budget: int | None) -> float:
        """The waste that a plan may have, in grains."""
        bars, longest = self._bars, self._bars.stocks[0]
        room = sum(bars.stocks[stock].room * times for (stock, _), times in known_plan.items())
        if budget is None:
            room = max(room, min(bars.max_stocks, sum(bars.most)) * longest.room)
        elif longest.price:
            room += (budget - bars.value(known_plan)) * longest.room // longest.price
        return room - float((self._weights * bars.least).sum())

    def _long_runs(self, slack: float) -> Steps:
        bars, random, weights = self._bars, self._random, self._weights
        rest, steps, run = Residue(bars, {}), Steps(), math.inf
        greed = self._greed * random.uniform(*_GREED_NOISE)
        while (need := np.array(rest.need, float).clip(0)).any() and run >= 1:
            self._gate.check()
            run = int(min(run, need.max()))
            spare = greed * slack / (need * weights).sum()  # a share of each stock
            looseness = min(1, max(spare, _LEAST_SPARE / bars.stocks[0].room) / _LOOSE)
            cut = self._pattern(rest, need, run, looseness) if run <= rest.stocks_left else None
            if cut is not None:
                stock, counts = cut
                room, times = bars.stocks[stock].room, max(run, rest.repeats(stock, counts))
                waste = times * room - sum(weights[size] * min(count * times, need[size]) for size, count in counts)
                if waste <= min(slack, spare * times * room):
                    rest.cut(stock, counts, times)
                    steps.append((cut, times))
                    slack -= waste
                    continue
            if cut is None or random.random() >= _RETRY * (1 - looseness):
                run = min(run - 1, run * random.uniform(_RUN_SHRINK, 1))
        return steps

    def _pattern(self, rest: Residue, need: Floats, run: int, looseness: float) -> Cut | None:
        """A full one that can run so many times."""
        weights, n = self._weights, len(need)
        finishing = (need % run == 0) * run / need.clip(1)
        bonus = (
            _WORTH_NOISE * self._random.random(n) + _FINISHING_BONUS * finishing + _LONG_BONUS * weights / weights[0]
        )
        worth = np.concatenate([weights * (1 + looseness * bonus) * (need > 0), np.zeros(len(rest.on_hand))])
        pieces = np.minimum(np.array(rest.allowed) // run, -(-need // run))
        entries = self._patterns.fill(worth, np.concatenate([pieces, np.array(rest.on_hand) // run]))
        return None if entries is None else (entries[-1][0] - n, tuple(entries[:-1]))

    def _finish_greedily(self, steps: Steps, within: Callable[[Solution], bool]) -> Solution | None:
        for kept in sorted({max(0, len(steps) - back) for back in (*_BACK, len(steps) // 2)}, reverse=True):
            partial = self._residue(steps[:kept]).solution
            for finisher in (self._correction.complete, lambda part: complete(self._bars, part)):
                if (solution := finisher(partial)) is not None and within(solution):
                    return solution
        return None

    def _finish_exactly(self, steps: Steps, within: Callable[[Solution], bool]) -> Solution | None:
        """Where next to no waste is to spare, only the engine finds an end."""
        kept = len(steps) - round(self._undone)
        solution = finish(self._residue(steps[:kept]), self._gate, _REST_WORK) if kept > 0 else None
        found = solution is not None and within(solution)
        self._undone = max(1.0, min(len(steps) / 2, self._undone * (_FEWER_UNDONE if found else _MORE_UNDONE)))
        return solution if found else None

    def _residue(self, steps: Steps) -> Residue:
        rest = Residue(self._bars, {})
        for (stock, counts), times in steps:
            rest.cut(stock, counts, times)
        return rest
