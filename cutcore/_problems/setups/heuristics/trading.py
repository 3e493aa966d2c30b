"""One cooling of the annealing over trades, on a plan or on a window of it."""

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from ...._kernels.setups import drafts
from ...._kernels.setups.drafts import Fair, Market, Runs
from ...._kernels.setups.trading import Mood, trade
from ...._search.incumbent import Incumbent
from ...linear.model import BarPattern, Solution
from ..model import Setups

_WINDOW = 120
"""Patterns that one cooling works on. Each step looks through them all."""
_MOST_PIECES = 100
"""A pattern with more stays as it is."""
_MELTING, _EXTRA = (0.2, 0.7), 2
"""A plan should at first grow by a share in this range and a few patterns, or the next cooling is hotter."""
_UNSET = 0.02
"""If a cooling ends with this share and those few more than it began with, it melted too much for its length."""
_FIRST_HEAT, _HOTTEST, _CORRECTION = 0.15, 1.5, 1.3
"""In settings; and the factor by which each cooling corrects the heat for the next."""
_COLDEST = 0.08
"""Where a cooling ends. Even an order that is rich in trades has set by then."""
_SETTLING = 0.2
"""From this part of a cooling on, its best plan is kept even if it is worse than the start."""
_UNEVENNESS = (0.0, 0.25)
"""Drawn for each cooling; see `Mood`."""
_SLICE, _SHORTEST_SLICE, _SLICE_WORK = 40_000, 400, 8
"""The most and the fewest steps at one heat; and the work of a cooling for each such step."""
_CALL_WORK, _PATTERN_WORK, _STEP_WORK, _TRY_WORK, _LOOK_WORK = 15, 15, 0.04, 0.17, 0.01
"""For a call of the kernel, converting a pattern, a step, a move that it tries, and each inner loop of a move."""


class Trader:
    def __init__(self, setups: Setups, incumbent: Incumbent[Solution], random: np.random.Generator) -> None:
        self._setups, self._bars, self._incumbent, self._random = setups, setups.bars, incumbent, random
        self._heat = _FIRST_HEAT

    def cool(
        self, solution: Solution, budget: int | None, work: float, offer: Callable[[Solution], object]
    ) -> Solution:
        """Melt the plan a little and let it set, within this money. Returns the best since it melted."""
        incumbent, random, bars = self._incumbent, self._random, self._bars
        cuts = [cut for cut in solution if sum(n for _, n in cut[1]) <= _MOST_PIECES]
        chosen = {cuts[k]: solution[cuts[k]] for k in random.permutation(len(cuts))[:_WINDOW].tolist()}
        rest = Counter({cut: run for cut, run in solution.items() if cut not in chosen})
        market = self._market(solution)
        fair = self._fair(market, chosen, sum(solution.values()))
        spare = math.inf if budget is None else (budget - bars.value(solution)) / bars.step
        leeway = (
            bars.most != bars.required
            or len(bars.stocks) > 1
            or (spare >= market.prices.min() and bars.min_stocks < bars.max_stocks)
        )
        mood = Mood(self._heat, random.uniform(*_UNEVENNESS), spare, leeway)
        incumbent.clock.work += _PATTERN_WORK * len(solution)
        began, steps = incumbent.clock.work, int(min(_SLICE, max(_SHORTEST_SLICE, work / _SLICE_WORK)))
        found, settling, peak = False, False, 0
        while chosen and (done := (incumbent.clock.work - began) / work) < 1:
            if done > _SETTLING and not settling:
                settling, fair.ledger[drafts.BEST_SCORE] = True, math.inf
            fair.tally[drafts.TRIES] = fair.tally[drafts.LOOKS] = 0
            mood = mood._replace(heat=self._heat ** (1 - done) * _COLDEST**done)
            record = trade(market, fair, mood, steps, incumbent.clock.flag)
            tries, looks = fair.tally[drafts.TRIES], fair.tally[drafts.LOOKS]
            incumbent.clock.work += _CALL_WORK + steps * _STEP_WORK + tries * _TRY_WORK + looks * _LOOK_WORK
            if record and fair.ledger[drafts.BEST_SCORE] < len(chosen):
                offer(dict(rest + _solution(fair)))
                incumbent.clock.work += _PATTERN_WORK * len(solution)
            found, peak = found or record, max(peak, fair.tally[drafts.COUNT])
            incumbent.check()
        melted = peak >= len(chosen) * (1 + random.uniform(*_MELTING)) + _EXTRA
        unset = fair.tally[drafts.BEST_COUNT] > len(chosen) * (1 + _UNSET) + _EXTRA
        self._heat = (
            max(_COLDEST, self._heat / _CORRECTION) if melted or unset else min(_HOTTEST, self._heat * _CORRECTION)
        )
        return dict(rest + _solution(fair)) if found else solution

    def _market(self, solution: Solution) -> Market:
        bars, hashes = (
            self._bars,
            self._random.integers(-(2**63), 2**63, len(self._bars.weights) + len(self._bars.stocks)),
        )
        n, worth = len(bars.weights), np.zeros((2, len(bars.weights)))
        on_hand = [stock.available - cut for stock, cut in zip(bars.stocks, bars.mix(solution), strict=True)]
        worth[drafts.REWARD, bars.rewarded] = [bars.lengths[size] // bars.step for size in bars.rewarded]
        for size, price, _ in bars.shortage.tiers:  # the dearest, where a size has several
            worth[drafts.PENALTY, size] = price // bars.step
        rooms, widths = zip(*((stock.capacity, stock.min_used) for stock in bars.stocks), strict=True)
        return Market(
            sizes=np.array([bars.weights, bars.required, bars.least, bars.most, bars.made(solution), hashes[:n]]),
            worth=worth,
            stocks=np.array([rooms, widths, on_hand, hashes[n:]]),
            prices=np.array([stock.price // bars.step for stock in bars.stocks], float),
            granularity=bars.granularity,
            kerf=bars.kerf,
            max_pieces=bars.max_pieces,
            max_sizes=bars.max_sizes,
            min_stocks=bars.min_stocks,
            max_stocks=bars.max_stocks,
            money_weight=bars.step / self._setups.price if self._setups.price else 0.0,
        )

    def _fair(self, market: Market, chosen: Solution, stocks: int) -> Fair:
        room = 3 * len(chosen) + 8 * drafts.SPARE
        width = 2 * min(_MOST_PIECES, max(1, self._bars.most_pieces()))  # a draft may hold two patterns' pieces
        plan, best = (Runs(np.zeros((drafts.KEY + 1, room), np.int64), np.zeros((room, width), np.int64)) for _ in "ab")
        for k, ((stock, counts), run) in enumerate(chosen.items()):
            pieces = [size for size, n in counts for _ in range(n)]
            plan.pieces[k, : len(pieces)] = pieces
            load, key = market.sizes[[drafts.WEIGHT, drafts.HASH]][:, pieces].sum(axis=1)
            bits = 1 << np.array(pieces, np.int64) % drafts.BITS
            has, odd = np.bitwise_or.reduce(bits), np.bitwise_xor.reduce(bits)
            plan.heads[:, k] = run, stock, len(pieces), load, has, odd, key
        plan.heads[drafts.KEY] += market.stocks[drafts.STOCK_HASH, plan.heads[drafts.STOCK]]
        tally = np.array([len(chosen), 0, stocks, 0, 0, 0, self._random.integers(2**62)])
        sums, by_size = np.empty((4, 2**drafts.HELD), np.int64), np.zeros(len(self._bars.weights), np.int64)
        return Fair(plan, best, tally, np.array([0.0, len(chosen)]), sums, by_size)


def _solution(fair: Fair) -> Counter[BarPattern]:
    solution, count = Counter[BarPattern](), fair.tally[drafts.BEST_COUNT]
    for (run, stock, size, *_), pieces in zip(
        fair.best.heads.T[:count].tolist(), fair.best.pieces.tolist(), strict=False
    ):
        solution[stock, tuple(sorted(Counter(pieces[:size]).items()))] += run
    return solution
