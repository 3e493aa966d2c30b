"""Few settings where next to no waste is to spare, by reweighted LPs over all patterns that can be of use.

Trades are rare in such orders, but so are the patterns. An LP in which a pattern costs 1 / (its last value + 2) favours
those with long runs, and after a few rounds its solution has few patterns. Often it is whole, or nearly so.
"""

import math
from collections import Counter
from copy import copy

import numpy as np

from ..._kernels.arrays import Floats
from ..._search import rows
from ..._search.columns import Batch
from ..._search.gate import Gate
from ..._search.lp import COST, VALUE
from ..._search.node import WHOLE, Node
from ..._search.pool import MOST_ROWS, Goal, columns_of, listed_lp, whole_solution
from ..._search.relax import Relaxation
from ..._search.rows import RowTable
from ..linear.model import Cut, Solution
from ..linear.problem import LinearProblem
from .model import Setups

_MOST_PATTERNS, _NARROWING, _LISTINGS = 60_000, 5.0, 3
"""While more are within the gap, it is narrowed by a factor, a few times. With still more, trades do better."""
_DRAWN = 4000
"""Of those for one walk, mostly by reduced cost. More hold better plans, and slow each LP."""
_PART = (0.3, 1.3)
"""A try frees a share in this range of the plan's patterns. Parts are more often whole, the whole goes further."""
_ROUNDS, _SOFTENING, _NOISE = 8, 0.3, 0.3
"""Of reweighting. Softening is added to a value, as a share of the mean run; noise is on the costs."""
_NODES, _NODE_GAIN = 100, 0.05
"""For making a solution whole."""
_ESCAPE = 0.1
"""The chance that the walk moves to a plan with one setting more."""
_TRIES = 100
"""In one walk."""
_TRY_WORK, _ENTRIES_PER_WORK = 300, 40
_TOLERANCE = 1e-9


class Thinning:
    def __init__(self, setups: Setups, gate: Gate[Solution]) -> None:
        self._setups, self._bars, self._gate, self._clock = setups, setups.bars, gate, gate.clock
        self._random = np.random.default_rng(gate.clock.seed)
        free = copy(setups.bars)
        free.min_stocks = 0  # or the duals may say no more than that
        self._problem = LinearProblem(free, Gate[Solution](gate.clock))

    def run(self) -> None:
        gate, problem, setups = self._gate, self._problem, self._setups
        if len(problem.rows) > MOST_ROWS or self._bars.shortage.tiers:
            return
        self._clock.enter("thinning")
        assert gate.solution is not None
        money = self._bars.value(gate.solution) + setups.price if setups.limit is None else setups.limit
        problem.gate.value, problem.gate.solution = money + 1, gate.solution
        relaxation = Relaxation(problem)
        relaxation.settles_early, self._master = False, relaxation.master
        if (point := relaxation.solve(Node())) is None:
            return
        if (listed := self._list((relaxation.allowed - point.value) / self._master.unit)) is None:
            return
        self._table = RowTable(problem.features)
        prices = [(term.feature, float(row.price)) for row in problem.rows if row.price for term in row.terms]
        self._table.extend([rows.linear("money", prices), *problem.rows])
        walk = gate.solution
        while True:
            walk = min(walk, gate.solution, key=setups.value)
            rank = (listed.dot(self._reduced).clip(0) + WHOLE) * self._random.random(len(listed.keys))
            walk = self._walk(listed.take(np.argsort(rank, kind="stable")[:_DRAWN]), walk)

    def _list(self, gap: float) -> Batch | None:
        """The patterns whose reduced cost is within the gap."""
        master, bars = self._master, self._bars
        self._reduced = master.reduced_costs(master.duals())
        for _ in range(_LISTINGS):
            self._gate.check()
            eased = (gap + WHOLE) * (np.arange(len(self._reduced)) >= len(bars.weights)) - self._reduced
            if (listed := self._problem.knapsack.listing(eased, master.openings, _MOST_PATTERNS)) is not None:
                return listed
            gap /= _NARROWING
        return None

    def _walk(self, listed: Batch, walk: Solution) -> Solution:
        n, setups, master = len(self._bars.weights), self._setups, self._master
        known = Batch.of([(*counts, (n + stock, 1)) for stock, counts in walk], master.hashes)
        columns = known.join(listed.take(np.flatnonzero(~np.isin(listed.keys, known.keys))))
        self._matrix, self._money = master.matrix(columns, self._table), columns.dot(master.cost) * master.unit
        runs = np.pad(np.array([*walk.values()], float), (0, len(columns.keys) - len(walk)))
        for _ in range(_TRIES):
            self._gate.check()
            if setups.value(self._gate.solution or walk) < setups.value(walk) - setups.worth:
                break
            if (found := self._try(runs)) is None:
                continue
            used, solution = np.flatnonzero(found), Counter[Cut]()
            for (*counts, (stock, _)), run in zip(columns.take(used).entries(), found[used].tolist(), strict=True):
                solution[stock - n, tuple(counts)] += int(run)
            grace = setups.worth * (self._random.random() < _ESCAPE)
            if setups.value(solution) <= setups.value(walk) + grace and setups.allows(solution):
                walk, runs = dict(solution), found
                if self._gate.improves(setups.value(walk)):
                    setups.offer(self._gate, walk)
        return walk

    def _try(self, runs: Floats) -> Floats | None:
        """New runs in the place of some of these, if the LP leads to whole ones that may be as good."""
        random, setups, matrix, table, bars = self._random, self._setups, self._matrix, self._table, self._bars
        used = random.permutation(np.flatnonzero(runs))
        freed, kept = used[: 1 + int(len(used) * random.uniform(*_PART))], runs.copy()
        kept[freed] = 0
        activity = np.bincount(matrix.rows, matrix.entry * kept.repeat(np.diff(matrix.start)), len(table.rows))
        low, high = (np.array([getattr(row, side) for row in table.rows], float) for side in ("low", "high"))
        high[0] = math.inf if setups.limit is None else (setups.limit - bars.offset) // bars.step
        low[-1] = bars.min_stocks
        low, high = low * table.scale - activity, high * table.scale - activity
        fits = np.minimum.reduceat(high[matrix.rows] / np.abs(matrix.entry), matrix.start[:-1].astype(np.int64))
        chosen = np.flatnonzero(fits >= 1 - WHOLE)
        self._clock.work += _TRY_WORK + len(matrix.entry) / _ENTRIES_PER_WORK
        if not len(chosen):
            return None
        softening = max(1.0, _SOFTENING * runs.sum() / len(used))
        money = self._money[chosen] * (bars.step / setups.price if setups.price else 0.0)
        lp, x = (
            listed_lp(self._clock, columns_of(matrix, chosen), money, low, high),
            fits[chosen] * random.random(len(chosen)) / 2,
        )
        lp.variables[COST, : 3 * lp.rows] *= 1 + np.abs(money).max()
        for turn in range(_ROUNDS):
            lp.columns[COST] = money + (kept[chosen] == 0) * (1 + _NOISE * random.random(len(x))) / (x + softening)
            lp.solve(_TOLERANCE)
            x = lp.columns[VALUE].copy()
            if (whole := np.abs(x - x.round()).max() < WHOLE) and turn:
                break
        if np.count_nonzero((x > WHOLE) & (kept[chosen] == 0)) > len(freed) + whole:
            return None
        found = x.round() if whole else whole_solution(lp, Goal(math.inf, _NODE_GAIN, _NODES), random)
        if found is None:
            return None
        kept[chosen] += found
        return kept
