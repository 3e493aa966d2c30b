"""Plans with few settings: building run by run, annealing, and refitting patterns into fewer."""

import math

import numpy as np

from ..._kernels.merging import Terms, merge_patterns
from ..._search.gate import Gate
from ..linear.first_fit import Residue
from ..linear.model import Solution
from .building import Builder
from .mixes import other_mix
from .model import Setups
from .trading import Trader

_FIRST_ROUND, _GROWTH, _LONGEST_ROUND = 6000, 1.6, 4_000_000
"""The work of a round. Short ones give good plans soon, long ones the best."""
_MOST_BUILDING, _LEAST_BUILDING = 1.3, 0.06
"""Building's share of a round. It does best where patterns have four pieces or more, and trading where fewer."""
_FADING, _RECOVERY = 0.4, 1.6
"""The factors on that share if building was tried in vain: where the others gained, and where they did not."""
_FEW_PIECES, _MANY_PIECES, _MANY = (0.15, 1.0, 0.25), (1.0, 0.25, 1.0), 7
"""The shares for refitting built plans, trading, and refitting the walk. Swaps see little of patterns so long."""
_OTHER_MIX, _MIXING, _LONGEST_MIXING = 0.5, 1.0, 100_000
"""With several stocks, the chance that a cooling starts from another mix, and the work for finding one."""
_STRAY = 1
"""The walk goes back to the best plan if it is more settings behind."""

_WINDOW = 24
"""Patterns that one call of the kernel works on."""
_WHOLE_WORK, _WINDOW_WORK = 20_000, 1000
"""For one call on a whole plan, and on a window of a larger one, which should soon move on."""
_STEPS_PER_WORK, _LEAST_WORK, _CALL_WORK, _PATTERN_WORK = 80, 50, 100, 3
"""The kernel's speed, the least that is worth a call, and what a call costs around it."""
_SHARING_BIAS = 9
"""How strongly a window prefers patterns that share a size with its first."""
_OTHER_STOCKS = 4
"""Drawn for a window, beside those that it uses."""
_BUILDS = 3
"""A round builds about so many plans. Fewer have wider beams, more try more starts."""
_ESCAPE = 0.2
"""The chance that the walk moves to a plan with one setting more, since it can be trapped."""


class Heuristics:
    """Walks from plan to plan, in rounds of growing length."""

    def __init__(self, setups: Setups, gate: Gate[Solution]) -> None:
        self._setups, self._bars, self._gate = setups, setups.bars, gate
        self._random = np.random.default_rng(gate.clock.seed)
        self._builder = Builder(setups, gate, self._random)
        self._trader = Trader(setups, gate, self._random)
        self._building, self._credit = _MOST_BUILDING, 0.0
        """Building's share, and the work that it has left. One plan can take more than a round's share."""
        self._records = 0
        """The better plans that were found here."""
        self._budget: int | None = None
        """The money that plans may take in this round."""

    def run(self) -> None:
        gate, setups, settings = self._gate, self._setups, self._gate.clock.settings
        assert gate.solution is not None
        walk, work = gate.solution, float(_FIRST_ROUND)
        many = sum(n for _, counts in walk for _, n in counts) >= _MANY * len(walk)
        polishing, trading, refitting = _MANY_PIECES if many else _FEW_PIECES
        while settings.trading or settings.merging:
            if setups.value(walk) > setups.value(gate.solution) + _STRAY * setups.worth:
                walk = gate.solution
            self._budget, before = self._draw_budget(walk), self._records
            self._credit += self._building * work * settings.merging
            if builds := self._credit > 0:
                gate.clock.enter("building patterns")
                walk = self._build(walk, self._building * work, polishing * work)
            after_building = self._records
            if settings.trading:
                gate.clock.enter("trading pieces")
                cooled = self._trader.cool(self._start(walk, work), self._budget, trading * work, self._offer)
                walk = self._better(cooled, walk)
            if settings.merging:
                gate.clock.enter("merging patterns")
                walk = self._better(self.refit(walk, refitting * work), walk)
            if builds:
                self._adapt_building(gained=after_building > before, others_gained=self._records > after_building)
            work = min(_LONGEST_ROUND, work * _GROWTH)
            gate.clock.work += _CALL_WORK  # or an empty plan, whose rounds do nothing, would never end its turn
            gate.check()

    def _build(self, walk: Solution, work: float, polishing: float) -> Solution:
        clock = self._gate.clock
        while self._credit > 0 and walk:
            began = clock.work
            if (built := self._builder.build(walk, self._budget, work / _BUILDS)) is not None:
                self._offer(built)
                walk = self._better(self.refit(built, polishing / _BUILDS), walk)
            clock.work += _CALL_WORK
            self._credit -= clock.work - began
        return walk

    def _adapt_building(self, *, gained: bool, others_gained: bool) -> None:
        share = _MOST_BUILDING if gained else self._building * (_FADING if others_gained else _RECOVERY)
        self._building = max(_LEAST_BUILDING, min(_MOST_BUILDING, share))

    def _start(self, walk: Solution, work: float) -> Solution:
        if len(self._bars.stocks) > 1 and len(self._setups.mixes) != 1 and walk and self._random.random() < _OTHER_MIX:
            other = other_mix(self._bars, walk, self._gate, min(_MIXING * work, _LONGEST_MIXING), self._random)
            return other if self._within(other) else walk
        return walk

    def _better(self, new: Solution, old: Solution) -> Solution:
        """With luck, one setting more does not count, since the walk can be trapped."""
        setups = self._setups
        grace = setups.worth * (self._random.random() < _ESCAPE)
        return new if setups.value(new) <= setups.value(old) + grace and setups.allows(new) else old

    def _draw_budget(self, walk: Solution) -> int | None:
        """With a price: the plan's money, and some of what fewer settings could pay for. Mostly little."""
        setups = self._setups
        if not setups.price:
            return setups.limit
        saved = max(1, len(walk) - setups.fewest) * self._random.random() ** 2
        return self._bars.value(walk) + int(setups.price * saved)

    def _offer(self, solution: Solution) -> None:
        if self._gate.improves(self._setups.value(solution)):
            self._setups.offer(self._gate, solution)
            self._records += 1

    def _within(self, solution: Solution) -> bool:
        bars = self._bars
        return bars.meets_totals(solution) and (self._budget is None or bars.value(solution) <= self._budget)

    def refit(self, solution: Solution, work: float) -> Solution:
        clock = self._gate.clock
        end = clock.work + work
        while solution and clock.work < end:
            self._gate.check()
            share = min(end - clock.work + _LEAST_WORK, _WHOLE_WORK if len(solution) <= _WINDOW else _WINDOW_WORK)
            changed = self._refit_window(solution, share)
            clock.work += share + _CALL_WORK + _PATTERN_WORK * len(solution)
            if self._within(changed):
                self._offer(solution := changed)
        return solution

    def _refit_window(self, solution: Solution, work: float) -> Solution:
        bars, cuts = self._bars, list(solution)
        if len(cuts) > _WINDOW:  # a pattern, those that share sizes with it, and short runs
            shared = {size for size, _ in cuts[self._random.integers(len(cuts))][1]}
            luck = self._random.random(len(cuts)).tolist()
            rank = {
                c: u * solution[c] ** 0.5 / (1 + _SHARING_BIAS * any(i in shared for i, _ in c[1]))
                for c, u in zip(cuts, luck, strict=True)
            }
            cuts.sort(key=rank.__getitem__)
        rest = Residue(bars, {cut: solution[cut] for cut in cuts[_WINDOW:]})
        cuts = cuts[:_WINDOW]
        sizes = sorted({size for _, counts in cuts for size, _ in counts})
        kinds = sorted(
            {stock for stock, _ in cuts} | set(self._random.integers(len(bars.stocks), size=_OTHER_STOCKS).tolist())
        )
        plan, place = (
            np.zeros((len(cuts), len(sizes) + 2), np.int64),
            {size: k for k, size in enumerate(sizes)},
        )
        for line, (stock, counts) in zip(plan, cuts, strict=True):
            line[[place[size] for size, _ in counts]] = [count for _, count in counts]
            line[-2:] = kinds.index(stock), solution[stock, counts]
        needs = [*map(min, rest.need, bars.made({cut: solution[cut] for cut in cuts}))]
        demand = np.array([[row[size] for size in sizes] for row in (bars.weights, needs, rest.allowed)])
        stocks = np.array([(bars.stocks[k].room, bars.stocks[k].min_used, rest.on_hand[k]) for k in kinds]).T.copy()
        prices = np.array([bars.stocks[k].price // bars.step for k in kinds], float)
        fewest, seed = bars.min_stocks - sum(rest.solution.values()), self._random.integers(2**62)
        spare = math.inf if self._budget is None else (self._budget - bars.value(solution)) // bars.step
        allowed = float(spare + sum(bars.stocks[cut[0]].price // bars.step * solution[cut] for cut in cuts))
        rules = np.array(
            [bars.grain, bars.kerf, bars.max_pieces, bars.max_sizes, fewest, rest.stocks_left, seed], np.int64
        )
        terms = Terms(demand, stocks, prices, allowed, rules)
        left = merge_patterns(plan, terms, int(work * _STEPS_PER_WORK), self._gate.clock.flag)
        for *counts, kind, times in plan[:left].tolist():
            rest.cut(kinds[kind], tuple((size, n) for size, n in zip(sizes, counts, strict=True) if n), times)
        return rest.solution
