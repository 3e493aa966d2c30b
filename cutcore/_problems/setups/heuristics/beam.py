"""One beam search, which adds a run at a time and keeps the partial plans with the least penalty.

The penalty stands for the settings that a plan will still need. With x(i) the open need of size i, it is

    sum over the open sizes of  fixed(i) + linear(i) x(i) + quadratic(i) x(i)^2
    - a log(spare waste) - b * the mean of log(what is left of each dual budget)

`PenaltyWeights` sets the coefficients. The kernel in `_kernels.setups.beam` proposes the next runs under the penalty's
slopes, and they are ranked here by the penalty itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Floats, FloatTable, Ints, IntTable, Records, records, zeroed
from ...._kernels.fits import PatternRules, can_add, empty_load
from ...._kernels.setups.beam import (
    BeamInput,
    BeamLevel,
    BeamWorkspace,
    CountOption,
    NeedPenalty,
    NextRun,
    ValuedOption,
    extend_plans,
)
from ...._search.incumbent import Bounds
from ...linear.model import BarPattern, Bars
from ...run_rules import RunRules

PartialPlan = list[tuple[BarPattern, int]]
"""These are patterns and their runs, in the order in which they were chosen."""


@dataclass(frozen=True)
class BeamTuning:
    """How many runs a level tries, and from which options."""

    trials: int = 30
    """A level makes so many trials for each place in the beam. More find better runs, and leave it narrower."""
    waste_cushion: float = 3e-4
    """This share of a stock is added to the spare waste in its logarithm. More make spending the last of it cheaper."""
    budget_cushion: float = 0.2
    """Likewise, this share of what a dual budget had at the start is added to what is left of it."""
    least_budget: float = 1e-3
    """For that, a budget counts as having had at least this much."""
    most_sizes: int = 500
    """A level draws so many sizes from a larger order. More offer better patterns, and slow every trial."""
    every_count: int = 40
    """A size has an option for each count up to this. More suit very small pieces, and slow every trial."""
    higher_counts: int = 20
    """It has so many more options, in equal ratios, up to the most pieces that fit."""


TUNING = BeamTuning()

_OVERSPENDING = 1e-6
"""A dual budget may be overspent by this much, which allows for rounding."""


def _level_work(trials: int, looks: int, plans: int, sizes: int, budget_sums: int) -> float:
    """Count the level, its trials, the options that they looked at, its needs and sizes, and the runs' budgets."""
    return 200 + 0.6 * trials + 0.002 * looks + 0.01 * (plans * sizes) + (0.3 * sizes + 0.015 * budget_sums)


class PenaltyWeights(NamedTuple):
    """The weights of the penalty's terms, where an open size of mean length counts 1."""

    length_power: float
    """An open size counts by this power of its relative length, since longer ones fit worse later."""
    material: float
    """This weighs a size's open material, over the mean of the open sizes."""
    imbalance: float
    """This weighs the square of that, since a size with much left has few partners at the end."""
    spare_waste: float
    """This weighs the logarithm of the spare waste, for each open size."""
    budgets: float
    """This weighs the mean logarithm of the dual budgets, for each open size."""


class DualBudgets(NamedTuple):
    """Limits on sums of reduced costs, which `dual_budgets` learns. Each stock that is cut spends from all of them."""

    reduced_costs: FloatTable
    """A budget's line has the reduced cost of a piece of each size, and then that of each stock."""
    left: Floats


class BeamTarget(NamedTuple):
    """Meet these needs from these stocks. What they are charged beyond their pieces is at most the spare waste."""

    need: list[int]
    allowed: list[int]
    on_hand: list[int]
    charges: list[float]
    spare_waste: float
    budgets: DualBudgets


class _BeamPlans(NamedTuple):
    """What each partial plan of a level has left, and a hash of that."""

    need: IntTable
    on_hand: IntTable
    spare_waste: Floats
    budgets: FloatTable
    keys: Ints


class _LastRuns(NamedTuple):
    """The last run of each plan in a level, as a `NextRun`; and for each option in those, its plan, size and count."""

    runs: Records
    plans: Ints
    sizes: Ints
    counts: Ints


class Beam:
    """Holds the options and the memory that all searches on one order use."""

    def __init__(self, bars: Bars, runs: Sequence[RunRules], incumbent: Bounds, random: np.random.Generator) -> None:
        self._runs = runs
        self._bars, self._incumbent, self._random = bars, incumbent, random
        self._weights, self._options = np.array(bars.weights, float), _all_options(bars)
        self._rules = records(PatternRules, [stock.rules for stock in bars.stocks])
        self._hashes = random.integers(-(2**63), 2**63, len(bars.weights) + len(bars.stocks))
        # The limit on sizes only gives the length of a pattern's array here.
        places = min(len(bars.weights), TUNING.most_sizes, bars.loosest.max_sizes, bars.most_pieces())
        self._workspace = BeamWorkspace(
            options=zeroed(ValuedOption, len(self._options)),
            in_pattern=np.zeros(len(bars.weights), np.int64),
            pattern=np.zeros(places, np.int64),
            best=np.zeros(places, np.int64),
            random=random.integers(2**62, size=1),
        )

    def search(self, target: BeamTarget, weights: PenaltyWeights, width: int, most_runs: int) -> PartialPlan:
        """Return the runs of the first plan to meet the target, or else of the best that the last level had."""
        self._input, self._penalty_weights, self._budgets = self._input_for(target), weights, target.budgets
        start = target.need, target.on_hand, float(target.spare_waste), target.budgets.left, 0
        plans, levels = _BeamPlans(*(np.array([part]) for part in start)), list[_LastRuns]()
        while len(levels) < most_runs and (plans.need > 0).any(axis=1).all():
            self._incumbent.check()
            last, following = self._next_level(plans, self._draw_options(plans.need), width)
            if not len(last.runs):
                break
            plans = following
            levels.append(last)
        unfinished = (plans.need > 0).any(axis=1)
        return _trace_back(levels, int(unfinished.argmin()))

    def _input_for(self, target: BeamTarget) -> BeamInput:
        n = len(self._weights)
        return BeamInput(
            weights=np.array(self._bars.weights),
            tolerances=np.subtract(target.allowed, target.need),
            size_hashes=self._hashes[:n],
            rules=self._rules,
            capacities=self._rules["capacity"].copy(),
            stock_hashes=self._hashes[n:],
            shortest_runs=np.array([rules.shortest for rules in self._runs]),
            run_multiples=np.array([rules.multiple for rules in self._runs]),
            shortest_run=min(rules.shortest for rules in self._runs),
            charges=np.array(target.charges, float),
            surplus_pays=self._bars.by_trim,
        )

    def _draw_options(self, need: IntTable) -> Records:
        """Return the options that some plan can still take. Of too many sizes, mostly those with high needs stay."""
        allowed = need.max(axis=0) + self._input.tolerances
        if np.count_nonzero(allowed) > TUNING.most_sizes:
            rank = need[0].clip(0) * self._random.random(len(allowed))
            allowed[np.argsort(-rank, kind="stable")[TUNING.most_sizes :]] = 0
        return self._options.compress(self._options["pieces"] <= allowed[self._options["size"]])

    def _need_penalties(self, need: IntTable) -> Records:
        """Return each size's `NeedPenalty`, scaled to the needs that are open in this level."""
        weights, own, open_in = self._weights, self._penalty_weights, np.count_nonzero(need, axis=0)
        relative_length = weights * open_in.sum() / (weights * open_in).sum()
        relative_material = weights * open_in.sum() / (weights * need.sum(axis=0)).sum()
        penalties = zeroed(NeedPenalty, len(weights))
        penalties["fixed"] = relative_length**own.length_power
        penalties["linear"] = own.material * relative_material
        penalties["quadratic"] = own.imbalance * relative_material**2
        return penalties

    def _next_level(self, plans: _BeamPlans, options: Records, width: int) -> tuple[_LastRuns, _BeamPlans]:
        """Return the best next runs and the plans that they lead to, best first."""
        need, reduced_costs = plans.need.clip(0), self._budgets.reduced_costs
        penalties, open_sizes = self._need_penalties(need), np.count_nonzero(need) / len(need)
        waste_weight = self._penalty_weights.spare_waste * open_sizes
        budget_weight = self._penalty_weights.budgets * open_sizes / max(1, len(reduced_costs))
        waste_cushion = TUNING.waste_cushion * self._bars.loosest.capacity
        budget_cushions = TUNING.budget_cushion * self._budgets.left.clip(TUNING.least_budget)

        # Have runs proposed, under the slopes of the two logarithms.
        waste_slopes = waste_weight / (plans.spare_waste + waste_cushion)
        budget_slopes = -budget_weight / (plans.budgets + budget_cushions)
        bonus = np.einsum("pb,bs->ps", budget_slopes, reduced_costs[:, : len(self._weights)], order="C")
        level = BeamLevel(plans.need, plans.on_hand, plans.spare_waste, waste_slopes, bonus, penalties, options)
        runs, patterns = self._propose(level, TUNING.trials * width)

        # Rank them by the penalties of the plans that they lead to.
        parents = runs["plan"]
        spare_waste, keys = plans.spare_waste[parents] - runs["waste"], plans.keys[parents] + runs["key"]
        budgets = plans.budgets[parents] - self._spending(runs, patterns, options)
        by_need = (need > 0) * penalties["fixed"] + need * (penalties["linear"] + need * penalties["quadratic"])
        penalty = by_need.sum(axis=1)[parents] - (runs["gain"] + waste_weight * np.log(spare_waste + waste_cushion))
        penalty -= budget_weight * np.log(budgets.clip(0) + budget_cushions).sum(axis=1)
        chosen = _choose(penalty, budgets, keys, width)

        last = _last_runs(runs.take(chosen), patterns[chosen], options)
        return last, _BeamPlans(*_left_after(plans, last), spare_waste[chosen], budgets[chosen].clip(0), keys[chosen])

    def _propose(self, level: BeamLevel, trials: int) -> tuple[Records, IntTable]:
        """Return the runs that so many trials find, and the options of their patterns."""
        clock = self._incumbent.clock
        runs, patterns = zeroed(NextRun, trials), np.empty((trials, len(self._workspace.best)), np.int64)
        found, looks = extend_plans(self._input, level, self._workspace, runs, patterns, clock.flag)
        clock.work += _level_work(trials, looks, len(level.need), len(self._weights), found * len(self._budgets.left))
        return runs[:found], patterns[:found]

    def _spending(self, runs: Records, patterns: IntTable, options: Records) -> FloatTable:
        """Return what each run spends of each dual budget."""
        by_feature = self._budgets.reduced_costs.T
        by_option = by_feature[options["size"]] * options["pieces"][:, None]
        by_option = np.vstack([by_option, np.zeros_like(by_feature[:1])])  # the last line is for the empty place, -1
        spent: FloatTable = by_feature[len(self._weights) + runs["stock"]]
        for place in patterns.T[(patterns >= 0).any(axis=0)]:
            spent += by_option[place]
        spent *= runs["run"][:, None]
        return spent


def _all_options(bars: Bars) -> Records:
    """Return every `CountOption` that some stock may take, by rising weight."""
    rules, weights = bars.loosest, np.array(bars.weights)
    sizes_and_limits = zip(bars.weights, bars.most, strict=True)
    most = np.array([can_add(rules, empty_load(), weight, limit, True) for weight, limit in sizes_and_limits])[:, None]
    every = np.minimum(np.arange(1, TUNING.every_count + 1), most)
    higher = every[:, -1:] * (most / every[:, -1:].clip(1)) ** np.linspace(0, 1, TUNING.higher_counts)
    counts = np.hstack([every, np.minimum(higher.round().astype(np.int64), most)])
    sizes, places = np.nonzero(np.diff(counts, prepend=0))  # this skips the counts that repeat
    options = zeroed(CountOption, len(sizes))
    options["size"], options["pieces"], options["piece_weight"] = sizes, counts[sizes, places], weights[sizes]
    options["weight"] = options["pieces"] * options["piece_weight"]
    return options.take(np.argsort(options["weight"], kind="stable"))


def _choose(penalty: Floats, budgets: FloatTable, keys: Ints, width: int) -> Ints:
    """Return the runs of least penalty that overspend no budget, with only one for each plan that they lead to."""
    within = np.flatnonzero((budgets >= -_OVERSPENDING).all(axis=1))
    ranked = within[np.argsort(penalty[within], kind="stable")]
    firsts = np.unique(keys[ranked], return_index=True)[1]
    return ranked[np.sort(firsts)[:width]]


def _last_runs(runs: Records, patterns: IntTable, options: Records) -> _LastRuns:
    plans, places = np.nonzero(patterns >= 0)
    held = patterns[plans, places]
    return _LastRuns(runs, plans, options["size"][held], options["pieces"][held])


def _left_after(plans: _BeamPlans, last: _LastRuns) -> tuple[IntTable, IntTable]:
    """Return the needs and the stocks on hand after these runs."""
    parents, lengths = last.runs["plan"], last.runs["run"]
    need, on_hand = plans.need[parents], plans.on_hand[parents]
    need[last.plans, last.sizes] -= last.counts * lengths[last.plans]
    on_hand[np.arange(len(on_hand)), last.runs["stock"]] -= lengths
    return need, on_hand


def _trace_back(levels: list[_LastRuns], plan: int) -> PartialPlan:
    """Return all runs of a plan in the last level."""
    runs = PartialPlan()
    for last in reversed(levels):
        own, run = last.plans == plan, last.runs[plan]
        counts = sorted(zip(last.sizes[own].tolist(), last.counts[own].tolist(), strict=True))
        runs.append(((int(run["stock"]), tuple(counts)), int(run["run"])))
        plan = run["plan"]
    return runs[::-1]
