"""The rebuilding of a plan by beam search: which runs to keep, which stocks to use, and what to do when it gets stuck.

A search starts from nothing, or from a random part of the known plan. It may add one run more than it replaces. It is
stuck if no run can follow within the spare waste. The LP then finds the first run that cannot be made up for, which
gives later searches a budget (see `dual_budgets`), and the plan is completed from before that run (see `residual`).
"""

import math
from dataclasses import dataclass

import numpy as np

from ...._search.incumbent import Incumbent
from ...linear.first_fit import Residue
from ...linear.model import Solution
from ...methods import BEAM_COMPLETION
from ..model import Setups
from .beam import Beam, BeamTarget, PartialPlan, PenaltyWeights
from .dual_budgets import BudgetLearner
from .residual import complete_at_least_cost

_BEST_WEIGHTS = PenaltyWeights(length_power=0.4, material=0.4, imbalance=0.65, spare_waste=0.25, budgets=1.0)


@dataclass(frozen=True)
class BeamSearchTuning:
    """How the searches differ from each other, how wide they are, and how a stuck one ends."""

    weights: PenaltyWeights = _BEST_WEIGHTS
    """These did best on film, slitter and paper orders. Each search draws its own around them."""
    weight_deviation: float = 0.4
    """This is the standard deviation of the logarithm of those draws. More suit more orders, and each one less."""
    narrowest: int = 10
    """The limit on a beam's width starts at this, and never falls below it."""
    widest: int = 200
    """It never rises above this. Wider beams find better plans, and leave time for fewer searches."""
    narrowing: float = 0.7
    """It is multiplied by this when a search gets stuck, since many narrow searches learn more budgets."""
    widening: float = 1.5
    """It is multiplied by this when a search does not."""
    quick_cells: int = 1000
    """Short of work, a beam still gets the narrowest width if width times sizes is within this. Less gets stuck."""
    first_run_work: float = 100.0
    """This is a guess at the work for each run and each place in the beam, until a search has measured it."""
    from_nothing: float = 0.5
    """This is the chance that a search keeps no run of the known plan. The first one never keeps any."""
    kept_share: tuple[float, float] = (0.1, 0.7)
    """Otherwise it keeps a share in this range. More make searches quicker, and their plans more alike."""
    long_run_bias: float = 0.5
    """Runs are kept by this power of their length, since short ones have the most to gain."""
    open_mix_chance: float = 0.3
    """With no cost to spare, the mix of stocks is left open with this chance. That gets stuck more often."""
    stuck_before_learning: int = 1
    """So many searches in a row may get stuck before the LP is asked why, which can take longer than ten of them."""
    least_completed_share: float = 0.6
    """A stuck search is completed only if this share of its runs can stay. With less, it gets too many settings."""
    most_undone: int = 5
    """Up to so many further runs are undone first. More succeed more often, with more settings."""
    completion_work: int = 20_000
    """A completion gets this much work. With less it seldom succeeds."""


TUNING = BeamSearchTuning()

_ROUNDING = 1e-12
"""This share of the stocks' charges is added to the spare waste, or floating point could refuse a perfect plan."""


class BeamSearch:
    """Runs one beam search after another, and adapts their width and budgets."""

    def __init__(self, setups: Setups, incumbent: Incumbent[Solution], random: np.random.Generator) -> None:
        self._setups, self._bars, self._incumbent, self._random = setups, setups.bars, incumbent, random
        self._beam, self._learner = (
            Beam(setups.bars, setups.runs, incumbent, random),
            BudgetLearner(setups.bars, incumbent),
        )
        self._width_limit, self._run_work = float(TUNING.narrowest), TUNING.first_run_work
        self._is_first, self._stuck_in_a_row = True, 0

    def rebuild(self, known: Solution, most_cost: int | None, work: float) -> Solution | None:
        """Return a plan of at most about this cost, in about so much work; or None if none near the known one came."""
        kept = self._draw_kept(known)
        most_runs = len(known) - len(kept) + 1
        added = self._search(self._target(known, kept, most_cost), most_runs, work)
        solution = self._residue(kept + added).solution
        is_complete = self._setups.allows(solution)
        is_stuck = not is_complete and len(added) < most_runs
        width_limit = self._width_limit * (TUNING.narrowing if is_stuck else TUNING.widening)
        self._width_limit = min(TUNING.widest, max(TUNING.narrowest, width_limit))
        self._stuck_in_a_row = self._stuck_in_a_row + 1 if is_stuck else 0
        if is_stuck:
            return self._rescue(kept, added, most_cost)
        return solution if is_complete else None

    def _search(self, target: BeamTarget, most_runs: int, work: float) -> PartialPlan:
        """Run one search with random weights, and as wide as this work allows."""
        clock, began = self._incumbent.clock, self._incumbent.clock.work
        factors = self._random.lognormal(0, TUNING.weight_deviation, len(TUNING.weights))
        least = min(TUNING.narrowest, TUNING.quick_cells // len(self._bars.weights))
        width = int(max(1, least, min(self._width_limit, work / (self._run_work * most_runs))))
        added = self._beam.search(target, PenaltyWeights(*(TUNING.weights * factors)), width, most_runs)
        if added:
            self._run_work = (clock.work - began) / (width * len(added))
        return added

    def _draw_kept(self, known: Solution) -> PartialPlan:
        is_first, self._is_first = self._is_first, False
        if is_first or self._random.random() < TUNING.from_nothing:
            return []
        runs = [*known.items()]
        merit = np.array([*known.values()], float) ** TUNING.long_run_bias * self._random.random(len(runs))
        count = int(len(runs) * self._random.uniform(*TUNING.kept_share))
        return [runs[k] for k in np.argsort(-merit, kind="stable")[:count]]

    def _target(self, known: Solution, kept: PartialPlan, most_cost: int | None) -> BeamTarget:
        """Ask for what the known plan's other runs make, with the waste that they have and that the cost adds."""
        bars, rest = self._bars, self._residue(kept)
        freed = {pattern: run for pattern, run in known.items() if pattern not in rest.solution}
        made, mix = bars.made(freed), bars.mix(freed)
        need = [max(0, min(pair)) for pair in zip(rest.need, made, strict=True)]
        if (open_mix := self._open_mix(known, most_cost)) is None:
            on_hand, charges, spare = mix, [float(stock.capacity) for stock in bars.stocks], 0.0
        else:
            on_hand, (charges, spare) = rest.on_hand, open_mix
        charged = spare + math.fsum(charge * n for charge, n in zip(charges, mix, strict=True))
        used = sum(map(int.__mul__, bars.weights, made if bars.by_trim else need))
        spare_waste = max(0.0, charged * (1 + _ROUNDING) - used)
        return BeamTarget(need, rest.allowed, on_hand, charges, spare_waste, self._learner.budgets(kept, most_cost))

    def _open_mix(self, known: Solution, most_cost: int | None) -> tuple[list[float], float] | None:
        """Return each stock's charge, and what may be charged beyond the known plan; or None to keep its mix."""
        bars, longest = self._bars, float(self._bars.loosest.capacity)
        if most_cost is None:
            spare_stocks = min(bars.max_stocks, sum(bars.most)) - sum(known.values())
            return [longest] * len(bars.stocks), longest * spare_stocks
        best_rate = min(stock.price / stock.capacity for stock in bars.stocks)
        spare_cost = (most_cost - bars.value(known)) // bars.step * bars.step
        if best_rate and (spare_cost or bars.by_trim or self._random.random() < TUNING.open_mix_chance):
            return [stock.price / best_rate for stock in bars.stocks], spare_cost / best_rate
        return None

    def _rescue(self, kept: PartialPlan, added: PartialPlan, most_cost: int | None) -> Solution | None:
        """Learn why a search got stuck, and complete its plan from before the first wrong run."""
        sound = len(added)
        if self._stuck_in_a_row > TUNING.stuck_before_learning:
            sound = self._learner.learn(kept, added, most_cost)
        if sound < TUNING.least_completed_share * len(added):
            return None
        undone = int(self._random.integers(TUNING.most_undone + 1))
        staying = (kept + added)[: max(0, len(kept) + sound - undone)]
        if not staying or not BEAM_COMPLETION.applies(self._bars.rules, self._incumbent.clock):
            return None
        solution = complete_at_least_cost(self._residue(staying), self._incumbent, TUNING.completion_work)
        return solution if solution is not None and self._setups.allows(solution) else None

    def _residue(self, plan: PartialPlan) -> Residue:
        rest = Residue(self._bars, {})
        for (stock, counts), run in plan:
            rest.cut(stock, counts, run)
        return rest
