"""Rolls and bars as a master problem (Gilmore and Gomory).

    min  sum price(p) x(p)                      one column for each stock and multiset of pieces
    s.t. least(i) <= sum a(i, p) x(p) <= most(i)     for each size, dual y(i)
         sum of x(p) on stock s <= available(s)      for each stock, dual u(s)
         min_stocks <= sum x(p) <= max_stocks        dual v

The reduced cost is price(p) - sum y(i) a(i, p) - u(s) - v; under `trim`, price(p) is the stock's length less
its pieces'. Pricing is a knapsack with a least fill and a limit on pieces, and y may have either sign.
The features of a column are its pieces of each size, then its stock.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from ..._search import rows
from ..._search.columns import Entries
from ..._search.gate import Clock, Gate
from ..._search.knapsack import Family, Knapsack
from ..._search.node import Point
from ..._search.problem import Candidate, Problem
from ..._search.rows import Row
from ..._search.subset_rows import subset_row_cuts
from ..counts import own_rows, running_counts
from ..supply import farley_sizes
from .first_fit import complete
from .model import Bars, Solution
from .pairs import pair_candidates
from .parts import solve_part
from .presolve import Presolve
from .surplus import drop_surplus
from .value_correction import ValueCorrection

_LARGE = 700
"""Sizes from which the root LP takes many seconds."""
_FEW = 20
"""With more pieces of a size than this, the count of a pair says little."""


def pattern_knapsack(
    bars: Bars, clock: Clock, sizes: Sequence[float], allowance: tuple[float, float] = (0, 0)
) -> Knapsack:
    """One family of patterns for each stock."""
    families = []
    for stock, size in zip(bars.stocks, sizes, strict=True):
        pieces = -(-stock.min_used // bars.lengths[0])
        least = -(-(stock.min_used + pieces * bars.kerf) // bars.grain)
        families.append(Family(stock.room, range(len(bars.weights)), size, stock.room - least, stock.min_used))
    return Knapsack(
        clock, 0, len(bars.weights) + len(families), bars.weights, families, allowance,
        most=bars.most, max_pieces=_binding_pieces(bars), grain=bars.grain, kerf=bars.kerf,
    )  # fmt: skip


def _binding_pieces(bars: Bars) -> int | None:
    """`max_pieces`, if some pattern could pass it."""
    room, pieces = bars.stocks[0].room, 0
    for weight, most in zip(bars.weights[::-1], bars.most[::-1], strict=True):
        count = min(most, room // weight)
        room, pieces = room - count * weight, pieces + count
    return bars.max_pieces if pieces > bars.max_pieces else None


class LinearProblem(Problem):
    probes = 4
    cut_rounds = (20, 1)
    gomory = "chvatal"

    def __init__(self, bars: Bars, gate: Gate[Solution]) -> None:
        self.bars, self.gate, self.step, self.offset = bars, gate, bars.step, bars.offset
        n, kinds = len(bars.weights), len(bars.stocks)
        self.features = n + kinds
        prices = [stock.price // bars.step for stock in bars.stocks]
        rewards = {size: bars.lengths[size] // bars.step for size in bars.rewarded}
        most_stocks = min(sum(bars.most), bars.max_stocks)
        on_hand = [min(stock.available, most_stocks) for stock in bars.stocks]
        self.ceiling = min(most_stocks * max(prices), sum(p * k for p, k in zip(prices, on_hand, strict=True)))
        self.ceiling -= sum(reward * bars.least[size] for size, reward in rewards.items())

        soft = bars.droppable and not rewards
        self._item_rows = [
            rows.count(("item", i), [i], bars.least[i], bars.most[i], -rewards.get(i, 0), soft) for i in range(n)
        ]
        self._stock_rows = [rows.count(("stock", k), [n + k], 0, on_hand[k], prices[k]) for k in range(kinds)]
        self._total = rows.count("stocks", range(n, n + kinds), bars.min_stocks, most_stocks)
        self.rows = [*self._item_rows, *self._stock_rows, self._total]

        sizes, allowance = farley_sizes(prices, on_hand, sum(r * bars.most[size] for size, r in rewards.items()))
        self.knapsack = pattern_knapsack(bars, gate.clock, sizes, allowance)
        self.pricers = [self.knapsack]
        self._rate = min(Fraction(price, stock.room) for price, stock in zip(prices, bars.stocks, strict=True))
        self.center = np.array([float(self._rate) * w - rewards.get(i, 0) for i, w in enumerate(bars.weights)])
        if soft:
            self.center = self.center.clip(0)
        if bars.by_trim:
            rooms = [(stock.length + bars.kerf) / bars.grain for stock in bars.stocks]
        else:
            rooms = [float(price / self._rate) for price in prices] if self._rate else []
        self.waste = np.array([-weight for weight in bars.weights] + rooms, float) if rooms else None
        self.awkwardness = np.array([(w / bars.stocks[0].room) ** 2 for w in bars.weights] + [0] * kinds)
        self._need = sum(weight * least for weight, least in zip(bars.weights, bars.least, strict=True))
        self._by_price = sorted(range(kinds), key=lambda k: -prices[k])
        self._rounded: Solution = {}
        self._random = np.random.default_rng(gate.clock.seed)
        self._corrects = bars.droppable and gate.clock.settings.value_correction
        self._correction = ValueCorrection(bars, self.knapsack, gate)

    def waste_budget(self, objective: int) -> float:
        """In grains: the trim itself, or what the objective buys at the best rate less what the order needs."""
        if self.bars.by_trim:
            return (self.offset + objective * self.step) / self.bars.grain
        return float(objective / self._rate - self._need) if self._rate else rows.INF

    def first_columns(self) -> Iterable[Entries]:
        n = len(self.bars.weights)
        known = self.gate.solution if isinstance(self.gate.solution, dict) else complete(self.bars, {}) or {}
        return [(*counts, (n + stock, 1)) for stock, counts in known | self._rounded]

    def presolve(self, objective: int) -> Sequence[tuple[Entries, int]]:
        bars, n = self.bars, len(self.bars.weights)
        if len(bars.stocks) > 1 or not bars.droppable or bars.least != bars.most or _binding_pieces(bars):
            return ()
        presolve = Presolve(bars, objective * bars.stocks[0].room - self._need if bars.stocks[0].price else rows.INF)
        fixed = presolve.patterns()
        self.gate.clock.work += 5 * n + presolve.shifts / 3
        return [((*counts, (n, 1)), times) for counts, times in fixed.items()]

    def _solution(self, columns: Sequence[tuple[Entries, int]]) -> Solution:
        n = len(self.bars.weights)
        return {(entries[-1][0] - n, tuple(entries[:-1])): times for entries, times in columns}

    def _offer(self, solution: Solution | None) -> bool:
        if solution is None:
            return False
        solution = drop_surplus(self.bars, solution)
        if sound := self.bars.meets_totals(solution):
            self.gate.offer(solution, self.bars.value(solution))
        return sound

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        return self._offer(self._solution(columns))

    def warm_start(self) -> None:
        """Value correction goes first where it is quick, and where the LP would take minutes."""
        large = len(self.bars.weights) >= _LARGE
        passes = 2 if self._need < 200 * self.bars.stocks[0].room else large
        for _ in range(passes if self._corrects else 0):
            self.gate.clock.phase = "value correction"
            self._offer(self._correction.complete({}))
            self.gate.check()
        self._solve_parts(4)

    def _solve_parts(self, patience: int) -> None:
        """Until so many in a row have brought nothing."""
        bars, gate, failures = self.bars, self.gate, 0
        if len(bars.weights) < _LARGE or not (gate.clock.settings.parts and bars.droppable and bars.most == bars.least):
            return
        while failures < patience and gate.solution is not None:
            gate.check()
            best = gate.solution if isinstance(gate.solution, dict) else bars.read(gate.solution)
            before, phase = gate.value, gate.clock.phase
            changed, gate.clock.phase = solve_part(bars, best, gate, self._random), "solving parts"
            self._offer(changed)
            failures, gate.clock.phase = failures + 1 if gate.value == before else 0, phase

    def round(self, point: Point, effort: int) -> None:
        """Residual rounding: keep the whole part, and cut the rest by first fit or value correction."""
        whole = self._solution(point.whole_part())
        self._rounded = complete(self.bars, whole) or {}
        self._offer(self._rounded or None)
        self.gate.clock.work += 100 + 25 * len(point.x)
        if self._corrects and (effort % 4 == 1 or point.value == rows.INF):
            self.gate.check()
            self._offer(self._correction.complete(whole))
            self._solve_parts(1)

    def cuts(self, point: Point) -> Iterable[Row]:
        return subset_row_cuts(point, self.bars.most) if self.gate.clock.settings.subset_rows else ()

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        n, settings = len(self.bars.weights), self.gate.clock.settings
        if settings.count_branching and (len(self._stock_rows) > 1 or not self._item_rows[0].soft):
            yield own_rows(point, [self._total])
            dearer = [n + k for k in self._by_price]
            yield running_counts(point, "dearest", dearer, [1.0] * len(dearer))
            yield own_rows(point, [self._item_rows[size] for size in self.bars.rewarded])
        # Where no room is to spare, pieces of equal total swap freely, and banning one pattern changes nothing.
        best = self.gate.value
        tight = best is not None and self.waste_budget((best - self.offset) // self.step - 1) < 1
        if settings.pair_branching and tight and max(self.bars.most) < _FEW:
            yield pair_candidates(point, np.array(self.bars.weights, float), 10)
