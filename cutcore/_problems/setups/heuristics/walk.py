"""Plans with few settings: building run by run, and annealing."""

import numpy as np

from ...._search.incumbent import Incumbent
from ... import methods
from ...linear.model import Solution
from ..model import Setups
from .building import Builder
from .rest import other_mix
from .trading import Trader

_FIRST_ROUND, _GROWTH, _LONGEST_ROUND = 6000, 1.6, 4_000_000
"""The work of a round. Short ones give good plans soon, long ones the best."""
_MOST_BUILDING, _LEAST_BUILDING = 1.3, 0.06
"""Building's share of a round. It does best where patterns have four pieces or more, and trading where fewer."""
_FADING, _RECOVERY = 0.4, 1.6
"""The factors on that share if building was tried in vain: where the others gained, and where they did not."""
_FEW_PIECES, _MANY_PIECES, _MANY = 1.0, 0.25, 7
"""The share for trading. Swaps see little of patterns so long."""
_OTHER_MIX, _MIXING, _LONGEST_MIXING = 0.5, 1.0, 100_000
"""With several stocks, the chance that a cooling starts from another mix, and the work for finding one."""
_STRAY = 1
"""The walk goes back to the best plan if it is more settings behind."""

_CALL_WORK = 100
"""What a call costs around it."""
_BUILDS = 3
"""A round builds about so many plans. Fewer have wider beams, more try more starts."""
_ESCAPE = 0.2
"""The chance that the walk moves to a plan with one setting more, since it can be trapped."""


class Heuristics:
    """Walks from plan to plan, in rounds of growing length."""

    def __init__(self, setups: Setups, incumbent: Incumbent[Solution]) -> None:
        self._setups, self._bars, self._incumbent = setups, setups.bars, incumbent
        self._random = np.random.default_rng(incumbent.clock.seed)
        self._builder = Builder(setups, incumbent, self._random)
        self._trader = Trader(setups, incumbent, self._random)
        self._building, self._credit = _MOST_BUILDING, 0.0
        """Building's share, and the work that it has left. One plan can take more than a round's share."""
        self._records = 0
        """The better plans that were found here."""
        self._budget: int | None = None
        """The money that plans may take in this round."""

    def run(self) -> None:
        incumbent, setups = self._incumbent, self._setups
        may_build, may_anneal = (
            m.applies(self._bars.rules, incumbent.clock) for m in (methods.BEAM_SEARCH, methods.ANNEALING)
        )
        assert incumbent.solution is not None
        walk, work = incumbent.solution, float(_FIRST_ROUND)
        many = sum(n for _, counts in walk for _, n in counts) >= _MANY * len(walk)
        trading = _MANY_PIECES if many else _FEW_PIECES
        while may_build or may_anneal:
            if setups.value(walk) > setups.value(incumbent.solution) + _STRAY * setups.worth:
                walk = incumbent.solution
            self._budget, before = self._draw_budget(walk), self._records
            self._credit += self._building * work * may_build
            if builds := self._credit > 0:
                incumbent.clock.enter("building patterns")
                walk = self._build(walk, self._building * work)
            after_building = self._records
            if may_anneal:
                incumbent.clock.enter("trading pieces")
                cooled = self._trader.cool(self._start(walk, work), self._budget, trading * work, self._offer)
                walk = self._better(cooled, walk)
            if builds:
                self._adapt_building(gained=after_building > before, others_gained=self._records > after_building)
            work = min(_LONGEST_ROUND, work * _GROWTH)
            incumbent.clock.work += _CALL_WORK  # or an empty plan, whose rounds do nothing, would never end its turn
            incumbent.check()

    def _build(self, walk: Solution, work: float) -> Solution:
        clock = self._incumbent.clock
        while self._credit > 0 and walk:
            began = clock.work
            if (built := self._builder.build(walk, self._budget, work / _BUILDS)) is not None:
                self._offer(built)
                walk = self._better(built, walk)
            clock.work += _CALL_WORK
            self._credit -= clock.work - began
        return walk

    def _adapt_building(self, *, gained: bool, others_gained: bool) -> None:
        share = _MOST_BUILDING if gained else self._building * (_FADING if others_gained else _RECOVERY)
        self._building = max(_LEAST_BUILDING, min(_MOST_BUILDING, share))

    def _start(self, walk: Solution, work: float) -> Solution:
        if len(self._bars.stocks) > 1 and len(self._setups.mixes) != 1 and walk and self._random.random() < _OTHER_MIX:
            other = other_mix(self._bars, walk, self._incumbent, min(_MIXING * work, _LONGEST_MIXING), self._random)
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
        if self._incumbent.improves(self._setups.value(solution)):
            self._setups.offer(self._incumbent, solution)
            self._records += 1

    def _within(self, solution: Solution) -> bool:
        bars = self._bars
        return bars.meets_totals(solution) and (self._budget is None or bars.value(solution) <= self._budget)
