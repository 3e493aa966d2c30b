"""The fewest settings as a master problem (Vanderbeck).

    min  sum x(p, r)                                      one column for each pattern p and run length r
    s.t. least(i) <= sum r a(i, p) x(p, r) <= most(i)     dual y(i)
         the limits on stocks and on cost, in r x(p, r)   duals u

The reduced cost is 1 - r (sum y(i) a(i, p) + u) plus the terms of cuts and branches. `_kernels.runs` lists
a column's features.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from ..._exact import MICRO
from ..._search import rows
from ..._search.columns import Entries
from ..._search.gate import Gate
from ..._search.node import Point
from ..._search.problem import Candidate, Problem
from ..._search.rows import Row
from ..._search.tree import Tree
from .. import soundness
from ..linear.model import Cut, Solution
from ..linear.patterns import pattern_knapsack
from ..supply import farley_sizes
from .branching import run_branches
from .cuts import Source, superadditive_cuts
from .enumeration import RunEnumeration
from .heuristics import Heuristics
from .model import Setups
from .pricer import RunPricer

_FIRST_TURN, _LONGEST_TURN = 20_000, 500_000
"""The methods take turns of doubling work. Short turns find easy proofs soon; long ones waste less on switching."""
_PAIR_WORK, _PARTNERS = 100, 70
"""The heuristics' first turn allows this work for each pair of patterns, with at most so many partners each."""
_CUT_WORK, _SOURCE_WORK = 100, 15
"""For a round of cuts, and for each of its rows."""


class SetupsProblem(Problem):
    gate: Gate[Solution]
    step = MICRO
    cut_rounds = (100, 2)
    probes = 4
    heuristic_share, root_share = 0.2, 0.5
    pool_share = 0.0

    def __init__(self, setups: Setups, gate: Gate[Solution]) -> None:
        self.setups, self.gate, self.ceiling = setups, gate, len(setups.known)
        bars = setups.bars
        n, kinds = len(bars.weights), len(bars.stocks)
        self.features = 2 * n + kinds + 1
        stocks, prices = range(2 * n, 2 * n + kinds), [stock.price // bars.step for stock in bars.stocks]
        money = None if setups.money is None else setups.money // bars.step
        most = min(bars.max_stocks, sum(bars.most), sum(stock.available for stock in bars.stocks))
        if money is not None and min(prices):
            most = min(most, money // min(prices))
        fewest = max(bars.min_stocks, -(-setups.least_cost // bars.step // max(*prices, 1)))
        self._sources = [Source(range(i, i + 1), bars.most[i]) for i in range(n)] + [Source(stocks, most)]
        limits = [*bars.least, fewest]
        for feature, stock in zip(stocks, bars.stocks, strict=True):
            if stock.available < most:
                self._sources.append(Source(range(feature, feature + 1), stock.available))
                limits.append(0)
        own = [rows.count(("source", k), s.features, limits[k], s.most) for k, s in enumerate(self._sources)]
        for row in own:
            row.scale = rows.scale_for(row.high)
        if money is not None and len(set(prices)) > 1:
            own.append(rows.linear("cost", zip(stocks, map(float, prices), strict=True), high=float(money)))
            own[-1].scale = rows.scale_for(money)
        self.rows = [*own, rows.count("settings", [self.features - 1], 0, price=1)]

        # Waste, in grains: what the limit on cost or on stocks buys at best, less what the order needs.
        rate = min(Fraction(price, stock.room) for price, stock in zip(prices, bars.stocks, strict=True))
        rooms, room = [float(bars.stocks[0].room)] * kinds, Fraction(most * bars.stocks[0].room)
        if money is not None and rate and money / rate < room:
            rooms, room = [float(price / rate) for price in prices], money / rate
        if soundness.WASTE_CAP.holds(bars.rules):
            self.waste = np.array([-weight for weight in bars.weights] + [0] * n + rooms + [0], float)
        self._budget = float(room - sum(w * least for w, least in zip(bars.weights, bars.least, strict=True)))

        sizes = farley_sizes(prices, [0] * kinds)[0] if money is not None else [1.0] * kinds
        self.pricers = [RunPricer(pattern_knapsack(bars, gate.clock, sizes), self.features, gate.clock)]
        self._heuristics = Heuristics(setups, pattern_knapsack(bars, gate.clock, sizes), gate)
        self._enumeration = RunEnumeration(setups, gate, range(fewest, most + 1))
        self._heuristics_due = rows.INF

    def solve(self) -> None:
        """The heuristics, the enumeration and the tree take turns of growing length."""
        clock, tree, turn = self.gate.clock, Tree(self), _FIRST_TURN
        size = len(self.setups.known)
        share = _PAIR_WORK * size * min(size, _PARTNERS)
        while True:
            if clock.settings.merging:
                clock.enter("merging patterns")
                self._heuristics.improve(share)
            if clock.settings.run_enumeration:
                clock.enter("trying run lengths")
                self._enumeration.advance(turn)
            self._heuristics_due = clock.work + _LONGEST_TURN
            tree.advance(turn)
            turn = min(2 * turn, _LONGEST_TURN)
            share = turn // 2

    def waste_budget(self, objective: int) -> float:
        return self._budget

    def first_columns(self) -> Iterable[Entries]:
        n = len(self.setups.bars.weights)
        known = self.gate.solution or self.setups.known
        for (stock, counts), run in known.items():
            output = [(size, run * count) for size, count in counts]
            yield (
                *output,
                *((n + size, count) for size, count in counts),
                (2 * n + stock, run),
                (self.features - 1, 1),
            )

    def accept(self, columns: Sequence[tuple[Entries, int]]) -> bool:
        n, solution = len(self.setups.bars.weights), Counter[Cut]()
        for (*sizes, (stock, run), _), times in columns:
            solution[stock - 2 * n, tuple((size - n, count) for size, count in sizes if size >= n)] += run * times
        return self.setups.offer(self.gate, dict(solution))

    def round(self, point: Point, effort: int) -> None:
        """A large order's root outlasts its turn; the heuristics then get theirs in between."""
        clock = self.gate.clock
        if clock.settings.merging and clock.work > self._heuristics_due:
            self._heuristics.improve(_LONGEST_TURN)
            self._heuristics_due = clock.work + _LONGEST_TURN

    def cuts(self, point: Point) -> Iterable[Row]:
        if not self.gate.clock.settings.superadditive_cuts:
            return ()
        self.gate.clock.work += _CUT_WORK + _SOURCE_WORK * len(self._sources)
        return superadditive_cuts(point, self._sources)

    def branches(self, point: Point) -> Iterator[Sequence[Candidate]]:
        return run_branches(point, self.setups.bars.weights, self.gate.clock.settings.count_branching)
