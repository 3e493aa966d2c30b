"""The coolings of the simulated annealing. `_kernels.setups.annealing` has the moves and the acceptance rule.

A cooling works on a random window of the plan's patterns, and lowers the temperature geometrically as its work is
spent. At first the plan melts into more patterns, and then it sets into few. How far it melted corrects the starting
temperature of the next cooling.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...._kernels.arrays import records, zeroed
from ...._kernels.fits import PatternRules
from ...._kernels.setups.annealing import Acceptance, anneal, run_charge
from ...._kernels.setups.drafts import (
    SIZE_BITS,
    SPARE_LINES,
    SWAP_PIECES,
    AnnealedSize,
    AnnealedStock,
    AnnealingInput,
    AnnealingState,
    AnnealingTotals,
    PatternHead,
    PatternList,
)
from ...._search.incumbent import Incumbent
from ...linear.model import BarPattern, Solution
from ..model import UNFIT_RUN, Setups


@dataclass(frozen=True)
class AnnealingTuning:
    """The window, and the schedule of temperatures. A temperature counts in settings."""

    window: int = 120
    """A cooling works on at most so many patterns. More offer more merges, and each step looks through them all."""
    most_pieces: int = 100
    """A pattern with more pieces stays as it is. More reach orders of tiny pieces, with slow steps."""
    growth: int = 3
    """The arrays let the window grow to so many times its patterns. A plan that melts further stands still."""
    extra_lines: int = 8 * SPARE_LINES
    """They have so many lines more, so that a small window can melt too."""
    first_temperature: float = 0.15
    """The first cooling starts here. More leave the plan further behind, and need longer to set."""
    highest_temperature: float = 1.5
    """No cooling starts above this."""
    final_temperature: float = 0.08
    """Every cooling ends here. Even an order that is rich in exchanges has set by then."""
    correction: float = 1.3
    """Each cooling raises or lowers the next one's start by this factor. More adapt sooner, and less finely."""
    melting: tuple[float, float] = (0.2, 0.7)
    """The window should at first grow by a share that is drawn from this range, or the next cooling starts hotter."""
    unset_share: float = 0.02
    """If it ends with this share more patterns than it began with, the next cooling starts cooler."""
    extra_patterns: int = 2
    """Both of those tests add so many patterns, which matters for small windows."""
    settling: float = 0.2
    """From this part of a cooling on, its best plan is kept even if that is worse than the start."""
    unevenness: tuple[float, float] = (0.0, 0.25)
    """Each cooling draws its `Acceptance.unevenness` from this range."""
    work_per_step: int = 8
    """A temperature lasts one step for so much of the cooling's work. More cool more smoothly, in more calls."""
    fewest_steps: int = 400
    """It lasts at least so many steps, so that a call pays."""
    most_steps: int = 40_000
    """It lasts at most so many, so that other methods get their turns."""


TUNING = AnnealingTuning()

_PATTERN_WORK = 15
"""Converting one pattern to or from the kernel's arrays costs this much."""


def _annealing_work(steps: int, tries: int, looks: int) -> float:
    """Count the call, its steps, the moves that were looked into, and their inner loops."""
    return 15 + steps * 0.04 + tries * 0.17 + looks * 0.01


class Annealer:
    """Runs one cooling after another, and adapts their starting temperature."""

    def __init__(self, setups: Setups, incumbent: Incumbent[Solution], random: np.random.Generator) -> None:
        self._setups, self._bars, self._incumbent, self._random = setups, setups.bars, incumbent, random
        self._rules = records(PatternRules, [stock.rules for stock in setups.bars.stocks])
        self._start_temperature = TUNING.first_temperature

    def cool(
        self, solution: Solution, most_cost: int | None, work: float, offer: Callable[[Solution], object]
    ) -> Solution:
        """Melt a plan and let it set, within this cost, and offer each gain. Returns the best plan since it melted."""
        clock, window = self._incumbent.clock, self._draw_window(solution)
        rest = Counter({pattern: run for pattern, run in solution.items() if pattern not in window})
        order, state = self._input_for(solution), self._state_of(window, sum(solution.values()))
        best, totals = _pattern_list(*state.plan.pieces.shape), state.totals[0]
        charges = sum(run_charge(order, stock, run) for (stock, _), run in window.items())
        totals["best_score"] = first_score = len(window) + charges
        acceptance = self._draw_acceptance(solution, most_cost)
        steps = int(min(TUNING.most_steps, max(TUNING.fewest_steps, work / TUNING.work_per_step)))
        clock.work += _PATTERN_WORK * len(solution)
        began, has_best, is_settling, most_patterns = clock.work, False, False, 0
        while window and (done := (clock.work - began) / work) < 1:
            if done > TUNING.settling and not is_settling:
                is_settling, totals["best_score"] = True, math.inf
            temperature = self._start_temperature ** (1 - done) * TUNING.final_temperature**done
            totals["tries"] = totals["looks"] = 0
            improved = anneal(order, state, best, acceptance._replace(temperature=temperature), steps, clock.flag)
            clock.work += _annealing_work(steps, totals["tries"], totals["looks"])
            if improved and totals["best_score"] < first_score:
                offer(dict(rest + _solution_of(best, totals["best_patterns"])))
                clock.work += _PATTERN_WORK * len(solution)
            has_best, most_patterns = has_best or improved, max(most_patterns, totals["patterns"])
            self._incumbent.check()
        self._adapt_temperature(len(window), most_patterns, totals["best_patterns"])
        return dict(rest + _solution_of(best, totals["best_patterns"])) if has_best else solution

    def _draw_window(self, solution: Solution) -> Solution:
        patterns = [pattern for pattern in solution if sum(n for _, n in pattern[1]) <= TUNING.most_pieces]
        drawn = self._random.permutation(len(patterns))[: TUNING.window]
        return {patterns[k]: solution[patterns[k]] for k in drawn.tolist()}

    def _draw_acceptance(self, solution: Solution, most_cost: int | None) -> Acceptance:
        bars = self._bars
        spare_cost = math.inf if most_cost is None else (most_cost - bars.value(solution)) / bars.step
        may_add_stock = spare_cost >= bars.stocks[0].price // bars.step and bars.min_stocks < bars.max_stocks
        free_totals = bars.most != bars.required or len(bars.stocks) > 1 or may_add_stock
        return Acceptance(self._start_temperature, self._random.uniform(*TUNING.unevenness), spare_cost, free_totals)

    def _adapt_temperature(self, at_start: int, at_peak: int, at_end: int) -> None:
        """Correct the starting temperature by the numbers of patterns that the last window went through."""
        melted = at_peak >= at_start * (1 + self._random.uniform(*TUNING.melting)) + TUNING.extra_patterns
        unset = at_end > at_start * (1 + TUNING.unset_share) + TUNING.extra_patterns
        if melted or unset:
            self._start_temperature = max(TUNING.final_temperature, self._start_temperature / TUNING.correction)
        else:
            self._start_temperature = min(TUNING.highest_temperature, self._start_temperature * TUNING.correction)

    def _input_for(self, solution: Solution) -> AnnealingInput:
        bars, n = self._bars, len(self._bars.weights)
        hashes = self._random.integers(-(2**63), 2**63, n + len(bars.stocks))
        sizes, stocks = zeroed(AnnealedSize, n), zeroed(AnnealedStock, len(bars.stocks))
        sizes["weight"], sizes["hash"], sizes["bit"] = bars.weights, hashes[:n], 1 << np.arange(n) % SIZE_BITS
        sizes["required"], sizes["ordered"], sizes["most"] = bars.required, bars.least, bars.most
        sizes["made"] = bars.made(solution)
        sizes["reward"][bars.rewarded] = [bars.lengths[size] // bars.step for size in bars.rewarded]
        for size, price, _ in bars.shortage.tiers:  # the dearest one stays, where a size has several
            sizes["shortage_cost"][size] = price // bars.step
        stocks["on_hand"] = [stock.available - cut for stock, cut in zip(bars.stocks, bars.mix(solution), strict=True)]
        stocks["hash"], stocks["price"] = hashes[n:], [stock.price // bars.step for stock in bars.stocks]
        stocks["shortest"], stocks["multiple"], stocks["book"] = zip(*self._setups.runs, strict=True)
        price, unfit_weight = self._setups.price, float(UNFIT_RUN * bars.weighs_runs)
        by_cost, by_cycle = [amount / price if price else 0.0 for amount in (bars.step, self._setups.cycle_price)]
        return AnnealingInput(
            sizes, stocks, self._rules, bars.min_stocks, bars.max_stocks, by_cost, by_cycle, unfit_weight
        )

    def _state_of(self, window: Solution, stocks_cut: int) -> AnnealingState:
        most_pieces = min(TUNING.most_pieces, max(1, self._bars.most_pieces()))
        plan = _pattern_list(TUNING.growth * len(window) + TUNING.extra_lines, 2 * most_pieces)
        for line, ((stock, counts), run) in enumerate(window.items()):
            head, pieces = plan.heads[line], [size for size, n in counts for _ in range(n)]
            head["run"], head["stock"], head["pieces"] = run, stock, len(pieces)
            plan.pieces[line, : len(pieces)] = pieces
        totals = zeroed(AnnealingTotals, 1)
        totals["patterns"], totals["stocks"] = len(window), stocks_cut
        subset_weights, subset_keys = np.empty((2, 2, 2**SWAP_PIECES), np.int64)
        random, counts_by_size = self._random.integers(2**62, size=1), np.zeros(len(self._bars.weights), np.int64)
        return AnnealingState(plan, totals, random, subset_weights, subset_keys, counts_by_size)


def _pattern_list(lines: int, width: int) -> PatternList:
    keys, size_bits = np.zeros((2, lines), np.int64)
    return PatternList(zeroed(PatternHead, lines), keys, size_bits, np.zeros((lines, width), np.int64))


def _solution_of(patterns: PatternList, count: int) -> Counter[BarPattern]:
    solution = Counter[BarPattern]()
    heads = map(PatternHead._make, patterns.heads[:count].tolist())
    for head, pieces in zip(heads, patterns.pieces[:count].tolist(), strict=True):
        solution[head.stock, tuple(sorted(Counter(pieces[: head.pieces]).items()))] += head.run
    return solution
