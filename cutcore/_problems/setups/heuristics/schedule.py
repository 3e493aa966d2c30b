"""The schedule that the beam search and the annealing share.

It works in rounds of growing length on one current plan. In each round the beam search rebuilds that plan, in whole or
in part, and the annealing then cools it once. A result becomes the current plan if it is no worse, and now and then if
it has one setting more. Each method's work in a round is its share in `methods` times the round's length. The beam
search does best where patterns have four pieces or more, so it gives way while only the annealing finds better plans.
"""

from dataclasses import dataclass

import numpy as np

from ...._search.incumbent import Incumbent
from ...linear.model import Solution
from ...methods import ANNEALING, BEAM_SEARCH
from ..model import Setups
from .annealing import Annealer
from .beam_search import BeamSearch


@dataclass(frozen=True)
class ScheduleTuning:
    """How long the rounds are, how the beam search's share adapts, and how far the current plan may stray."""

    first_round: float = 6000.0
    """In the first round, a share of 1 is this much work. More give a better plan from it, later."""
    growth: float = 1.6
    """Each round is so many times as long as the last. Short rounds give good plans soon, and long ones the best."""
    longest_round: int = 4_000_000
    """The rounds grow no further."""
    beam_searches: int = 3
    """A round has about so many beam searches. More try more starts, with narrower beams."""
    beam_decay: float = 0.4
    """The beam search's share is multiplied by this after a round in which only the annealing found a better plan."""
    beam_recovery: float = 1.6
    """It is multiplied by this, up to its full share, after a round in which neither did."""
    least_beam_share: float = 0.06
    """It never falls below this. More notice sooner that the beam search has begun to pay."""
    escape_chance: float = 0.2
    """A plan with one setting more becomes the current one with this chance. More leave local optima sooner."""
    most_behind: int = 1
    """The current plan is reset to the incumbent once it is more than so many settings behind."""


TUNING = ScheduleTuning()

_CALL_WORK = 100
"""A round and a beam search each cost this much beside what they count themselves."""


class HeuristicSchedule:
    """Improves the incumbent with whichever of the two heuristics apply."""

    def __init__(self, setups: Setups, incumbent: Incumbent[Solution]) -> None:
        self._setups, self._incumbent = setups, incumbent
        self._random = random = np.random.default_rng(incumbent.clock.seed)
        rules, clock = setups.bars.rules, incumbent.clock
        self._beam = BeamSearch(setups, incumbent, random) if BEAM_SEARCH.applies(rules, clock) else None
        self._annealer = Annealer(setups, incumbent, random) if ANNEALING.applies(rules, clock) else None
        self._beam_share = BEAM_SEARCH.share
        self._beam_credit = 0.0
        """The beam search has this work left. It can be negative, since one search can outlast its round."""
        self._improvements = 0
        """So many better plans were found here."""

    def run(self) -> None:
        """Search until the incumbent halts it."""
        incumbent, setups = self._incumbent, self._setups
        assert incumbent.solution is not None
        current, length = incumbent.solution, TUNING.first_round
        while True:
            if setups.value(current) > setups.value(incumbent.solution) + TUNING.most_behind * setups.setting_value:
                current = incumbent.solution
            current = self._round(current, length)
            length = min(TUNING.longest_round, length * TUNING.growth)
            incumbent.clock.work += _CALL_WORK  # or an empty plan, whose rounds do nothing, would never end its turn
            incumbent.check()

    def _round(self, current: Solution, length: float) -> Solution:
        """Give each heuristic its turn. Returns the new current plan."""
        clock, most_cost, at_start = self._incumbent.clock, self._draw_most_cost(current), self._improvements
        self._beam_credit += self._beam_share * length
        beam = self._beam if self._beam_credit > 0 else None
        if beam:
            clock.enter("building patterns")
            current = self._rebuild(beam, current, most_cost, self._beam_share * length / TUNING.beam_searches)
        after_beam = self._improvements
        if self._annealer:
            clock.enter("trading pieces")
            cooled = self._annealer.cool(current, most_cost, ANNEALING.share * length, self._offer)
            current = self._accept(cooled, current)
        if beam:
            self._adapt_beam_share(beam_gained=after_beam > at_start, annealing_gained=self._improvements > after_beam)
        return current

    def _rebuild(self, beam: BeamSearch, current: Solution, most_cost: int | None, work_each: float) -> Solution:
        """Run beam searches until their credit is spent. Returns the new current plan."""
        clock = self._incumbent.clock
        while self._beam_credit > 0 and current:
            began = clock.work
            if (built := beam.rebuild(current, most_cost, work_each)) is not None:
                self._offer(built)
                current = self._accept(built, current)
            clock.work += _CALL_WORK
            self._beam_credit -= clock.work - began
        return current

    def _adapt_beam_share(self, *, beam_gained: bool, annealing_gained: bool) -> None:
        factor = TUNING.beam_decay if annealing_gained else TUNING.beam_recovery
        share = BEAM_SEARCH.share if beam_gained else self._beam_share * factor
        self._beam_share = max(TUNING.least_beam_share, min(BEAM_SEARCH.share, share))

    def _accept(self, new: Solution, current: Solution) -> Solution:
        """Return the plan to go on from."""
        setups = self._setups
        allowance = setups.setting_value * (self._random.random() < TUNING.escape_chance)
        return new if setups.value(new) <= setups.value(current) + allowance and setups.allows(new) else current

    def _draw_most_cost(self, current: Solution) -> int | None:
        """Return the limit on cost for a round. With a price, it adds what a few saved settings would pay for."""
        setups = self._setups
        if not setups.price:
            return setups.cost_limit
        saved_settings = max(1, len(current) - setups.fewest_settings) * self._random.random() ** 2
        return setups.bars.value(current) + int(setups.price * saved_settings)

    def _offer(self, solution: Solution) -> None:
        if self._incumbent.improves(self._setups.value(solution)):
            self._setups.offer(self._incumbent, solution)
            self._improvements += 1
