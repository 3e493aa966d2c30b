"""Plans with few settings: sequential pattern building, and refitting parts of a plan into fewer patterns."""

import math

import numpy as np

from ..._kernels.merging import merge_patterns
from ..._search.gate import Gate
from ..._search.knapsack import Knapsack
from ..linear.first_fit import Residue, complete
from ..linear.model import Cut, Solution
from ..linear.value_correction import ValueCorrection
from .model import Setups

_WINDOW = 24
"""Patterns that one call of the kernel works on."""


class Heuristics:
    def __init__(self, setups: Setups, patterns: Knapsack, gate: Gate[Solution]) -> None:
        self._setups, self._bars, self._patterns, self._gate = setups, setups.bars, patterns, gate
        self._random = np.random.default_rng(gate.clock.seed)
        self._correction = ValueCorrection(setups.bars, patterns, gate)
        self._walk = gate.solution if isinstance(gate.solution, dict) else setups.known
        self._greed = 1.0

    def improve(self, work: float) -> None:
        """Walk on from plan to plan for so much work, now and then from a newly built one."""
        clock, best = self._gate.clock, self._gate.solution
        end = clock.work + work
        if isinstance(best, dict) and len(best) < len(self._walk) - 1:
            self._walk = best
        while clock.work < end:
            began = clock.work
            if (built := self.build()) is not None:
                self._setups.offer(self._gate, built)
                built = self.refit(built, work / 8)
                if len(built) <= len(self._walk) + (self._random.random() < 0.2):  # a walk can be trapped
                    self._walk = built
            self._walk = self.refit(self._walk, max(work / 8, clock.work - began))

    def build(self) -> Solution | None:
        """Sequential pattern building (Haessler): long runs of little waste first, and the rest as it comes."""
        bars, random, n = self._bars, self._random, len(self._bars.weights)
        rest, weights = Residue(bars, {}), np.array(bars.weights, float)
        known = sum(bars.stocks[stock].room * times for (stock, _), times in self._setups.known.items())
        if self._setups.money is None:
            known = max(known, min(bars.max_stocks, sum(bars.most)) * bars.stocks[0].room)
        steps: list[tuple[Cut, int]] = []
        slack, greed, run = (
            known - float((weights * bars.least).sum()),
            self._greed * random.uniform(0.5, 2),
            math.inf,
        )
        while (need := np.array(rest.need, float).clip(0)).any() and run >= 1:
            self._gate.check()
            run = int(min(run, need.max()))
            worth = weights * (1 + 0.01 * random.random(n) + 0.02 * (need % run == 0)) * (need > 0)
            limit = np.concatenate(
                [np.minimum(np.array(rest.allowed) // run, -(-need // run)), np.array(rest.on_hand) // run]
            )
            entries = self._patterns.fill(np.concatenate([worth, np.zeros(len(bars.stocks))]), limit)
            if entries is not None and run <= rest.stocks_left:
                stock, counts = entries[-1][0] - n, tuple(entries[:-1])
                room, times = bars.stocks[stock].room, max(run, rest.repeats(stock, counts))
                waste = times * room - sum(weights[size] * min(count * times, need[size]) for size, count in counts)
                if waste <= slack * min(1, greed * times * room / (need * weights).sum()):
                    rest.cut(stock, counts, times)
                    steps.append(((stock, counts), times))
                    slack -= waste
                    continue
            run = min(run - 1, run * random.uniform(0.85, 1))
        for kept in sorted({max(0, len(steps) - back) for back in (0, 1, 2, 4, len(steps) // 2)}, reverse=True):
            partial = Residue(bars, {})
            for (stock, counts), times in steps[:kept]:
                partial.cut(stock, counts, times)
            for finish in (self._correction.complete, lambda part: complete(bars, part)):
                if (solution := finish(partial.solution)) is not None and self._setups.allows(solution):
                    self._greed = min(4, self._greed * 1.1)
                    return solution
        self._greed = max(0.1, self._greed * 0.8)
        return None

    def refit(self, solution: Solution, work: float) -> Solution:
        clock = self._gate.clock
        end = clock.work + work
        while clock.work < end:
            self._gate.check()
            share = min(end - clock.work + 50, 20_000 if len(solution) <= _WINDOW else 1000)
            changed = self._refit_window(solution, share)
            clock.work += share + 100 + 3 * len(solution)
            if self._setups.allows(changed):
                if self._gate.improves(len(changed) * 10**6):
                    self._setups.offer(self._gate, changed)
                solution = changed
        return solution

    def _refit_window(self, solution: Solution, work: float) -> Solution:
        bars, cuts = self._bars, list(solution)
        if len(cuts) > _WINDOW:  # a pattern, those that share sizes with it, and short runs
            shared = {size for size, _ in cuts[self._random.integers(len(cuts))][1]}
            luck = self._random.random(len(cuts)).tolist()
            rank = {
                c: u * solution[c] ** 0.5 / (1 + 9 * any(i in shared for i, _ in c[1]))
                for c, u in zip(cuts, luck, strict=True)
            }
            cuts.sort(key=rank.__getitem__)
        rest = Residue(bars, {cut: solution[cut] for cut in cuts[_WINDOW:]})
        cuts = cuts[:_WINDOW]
        sizes = sorted({size for _, counts in cuts for size, _ in counts})
        kinds = sorted({stock for stock, _ in cuts} | set(self._random.integers(len(bars.stocks), size=4).tolist()))
        plan, place = (
            np.zeros((len(cuts), len(sizes) + 2), np.int64),
            {size: k for k, size in enumerate(sizes)},
        )
        for line, (stock, counts) in zip(plan, cuts, strict=True):
            line[[place[size] for size, _ in counts]] = [count for _, count in counts]
            line[-2:] = kinds.index(stock), solution[stock, counts]
        demand = np.array([[row[size] for size in sizes] for row in (bars.weights, rest.need, rest.allowed)])
        stocks = np.array([(bars.stocks[k].room, bars.stocks[k].min_used, rest.on_hand[k]) for k in kinds]).T.copy()
        prices = np.array([bars.stocks[k].price // bars.step for k in kinds], float)
        money = self._setups.money
        fewest, seed = bars.min_stocks - sum(rest.solution.values()), self._random.integers(2**62)
        left = merge_patterns(
            plan, len(plan), demand, stocks, prices,
            math.inf if money is None else float((money - bars.value(rest.solution)) // bars.step),
            np.array([bars.grain, bars.kerf, bars.max_pieces, fewest, rest.stocks_left, seed]),
            int(work * 80), np.frombuffer(self._gate.clock.flag, np.uint8),
        )  # fmt: skip
        for *counts, kind, times in plan[:left].tolist():
            rest.cut(kinds[kind], tuple((size, n) for size, n in zip(sizes, counts, strict=True) if n), times)
        return rest.solution
