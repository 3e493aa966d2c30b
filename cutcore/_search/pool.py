"""The integer problem over the columns generated so far (Fernández et al.). It finds plans and proves nothing.

Each try fixes the bulk of an LP solution, and searches the rest in depth. Without pricing a node is some twenty times
quicker than one of the tree.
"""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from .._kernels.arrays import Floats, Ints, Matrix, Records, joined, zeroed
from .._kernels.lp.pool import LimitChange, PoolSearch, Pseudocosts, search_pool
from .._kernels.lp.simplex import COST, LOWER, REDUCED, UPPER, VALUE, Tableau
from . import rows
from .clock import Clock
from .columns import Batch, spans
from .lp import Lp, dense_work
from .master import PENALTY
from .node import WHOLE, Node
from .problem import Problem
from .relax import Relaxation
from .rows import RowTable


@dataclass(frozen=True)
class PoolTuning:
    """How wide and how deep each try in the pool is."""

    most_rows: int = 300
    """A problem with more rows has no pool, since a try would take longer than a dive that prices."""
    kept_columns: int = 3000
    """The pool keeps so many columns, of least reduced cost. More hold better plans, and slow its LP."""
    tried_columns: int = 400
    """One try gets so many of those. More hold better plans, and slow each node."""
    nodes: int = 160
    """One try has so many nodes. Fewer give more starts, and mend fewer late mistakes."""
    hold_back: int = 3
    """A try leaves up to so much of a column's whole part open. More give it a wider choice, and a deeper tree."""
    jitter: float = 0.0004
    """Costs are raised at random by up to this share, so that each try starts from another solution of the LP."""
    first_pseudocost: float = 0.1
    """A branch that was never tried counts as costing this for a whole unit, where a column costs about 1."""
    first_confidence: float = 0.1
    """That guess weighs as much as rounding by this amount once. More make it slower to correct."""
    trail_per_variable: int = 4
    """A try has memory for so many changed limits per variable. A node that finds none is given up."""


TUNING = PoolTuning()

_TRY_WORK = 300
"""Setting up a try takes this work."""
_NODE_PIVOTS = 3
"""A node costs as much as so many pivots, beside its own."""
_TOLERANCE = 1e-9
"""This is the tolerance on reduced costs."""


class Pool:
    """Keeps columns beyond the master's. Its rows are the problem's own, and last a count of the plentiful stocks."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._problem, self._clock = relaxation, relaxation.problem, relaxation.incumbent.clock
        self._random = np.random.default_rng(self._clock.seed)
        self._table = RowTable(self._problem.features)
        stocks = [term.feature for row in self._problem.stock_rows if row.high > 1 for term in row.terms]
        self._table.extend([*self._problem.rows, rows.count("plentiful stocks", stocks)])
        self._own = 3 * len(self._table.rows)
        self._columns = Batch.of([], relaxation.master.hashes)
        self._pseudocosts = _first_pseudocosts(self._own)

    @staticmethod
    def suits(problem: Problem) -> bool:
        """Return whether the problem is small enough for a pool."""
        return len(problem.rows) <= TUNING.most_rows

    def search(self, root: Node, work: float) -> None:
        """Make tries within a root's limits for about so much work, and offer the plans that they find."""
        relaxation, master, end = self._relaxation, self._relaxation.master, self._clock.work + work
        if not master.activate(root, relaxation.cutoff):
            return
        own = master.lp.slacks[:, : len(self._problem.rows)]
        low, high = np.append(own[LOWER], 0), np.append(own[UPPER], math.inf)
        self._refill(low, high)
        matrix, cost = master.matrix(self._columns, self._table), self._columns.dot(master.cost)
        lp = listed_lp(self._clock, matrix, cost, low, high)
        lp.solve(_TOLERANCE)
        stocks = lp.slacks[VALUE, -1]
        while self._clock.work < end and len(cost):
            relaxation.incumbent.check()
            lp.slacks[LOWER : UPPER + 1, -1] = math.floor(stocks + self._random.random())
            lp.columns[COST] = cost * (1 + TUNING.jitter * self._random.random(len(cost)))
            lp.solve(_TOLERANCE)
            x = lp.columns[VALUE]
            held = np.floor(self._random.random(len(x)) + TUNING.hold_back * self._random.random())
            fixed, rank = np.floor(x + WHOLE - held).clip(0), lp.columns[REDUCED] - x
            activity = lp.activity(used := np.flatnonzero(fixed), fixed[used])
            chosen = np.argsort(rank, kind="stable")[: TUNING.tried_columns]
            rest = listed_lp(
                self._clock,
                _within(matrix, chosen, low - activity, high),
                cost[chosen],
                low - activity,
                high - activity,
            )
            self._try(rest, chosen, fixed, float(cost @ fixed))

    def _refill(self, low: Floats, high: Floats) -> None:
        """Take in the master's columns, and keep those whose reduced cost is within the gap."""
        master = self._relaxation.master
        known = Batch.of(self._problem.first_columns(), master.hashes)
        columns = reduce(Batch.join, [self._columns, master.columns, known, *master.dropped])
        master.dropped.clear()
        new = len(columns.keys) - len(self._columns.keys)
        pseudocosts = joined(self._pseudocosts, _first_pseudocosts(new))
        first = np.unique(columns.keys, return_index=True)[1]
        unique = columns.take(first)
        lp = listed_lp(self._clock, master.matrix(unique, self._table), unique.dot(master.cost), low, high)
        lp.solve(_TOLERANCE)
        gap = self._relaxation.cutoff / master.unit - float((lp.variables[COST] * lp.variables[VALUE]).sum())
        rank = lp.columns[REDUCED] - lp.columns[VALUE]
        kept = np.argsort(rank, kind="stable")[: TUNING.kept_columns]
        kept = first[kept[rank[kept] <= gap + WHOLE]]
        self._columns, self._pseudocosts = columns.take(kept), pseudocosts.take(self._variables(kept))

    def _variables(self, columns: Ints) -> Ints:
        """Return the LP's variables for the rows, followed by those for these columns."""
        return np.concatenate([np.arange(self._own), self._own + columns])

    def _try(self, lp: Lp, chosen: Ints, fixed: Floats, spent: float) -> None:
        """Search the LP of the `chosen` columns, which add to the `fixed` ones that have cost `spent`."""
        unit, variables = self._relaxation.master.unit, self._variables(chosen)
        search = PoolSearch(
            stock_count=3 * (lp.rows - 1),
            pseudocosts=self._pseudocosts.take(variables),
            step=0.5 / unit,
            trail=zeroed(LimitChange, TUNING.trail_per_variable * len(variables)),
            best=np.zeros(len(chosen)),
            random=self._random.integers(2**62, size=1),
        )
        tableau = Tableau(
            Matrix(lp.start, lp.index, lp.entry), lp.variables, lp.basis, np.empty((lp.rows, lp.rows)), lp.y
        )
        cutoff = (self._relaxation.cutoff + 0.5) / unit - spent
        found, nodes, pivots = search_pool(tableau, search, cutoff, TUNING.nodes, self._clock.flag)
        self._clock.work += _TRY_WORK + dense_work(pivots + _NODE_PIVOTS * nodes, lp.rows, len(lp.index))
        self._pseudocosts[variables] = search.pseudocosts
        if found:
            fixed[chosen] += search.best.round()
            used = np.flatnonzero(fixed)
            self._problem.accept(list(zip(self._columns.take(used).entries(), map(int, fixed[used]), strict=True)))


def _first_pseudocosts(variables: int) -> Records:
    pseudocosts = zeroed(Pseudocosts, variables)
    pseudocosts["down_cost"] = pseudocosts["up_cost"] = TUNING.first_pseudocost * TUNING.first_confidence
    pseudocosts["down_amount"] = pseudocosts["up_amount"] = TUNING.first_confidence
    return pseudocosts


def listed_lp(clock: Clock, matrix: Matrix, cost: Floats, low: Floats, high: Floats) -> Lp:
    """Return an LP over a fixed list of columns, whose rows are elastic at the usual penalty."""
    lp = Lp(clock)
    lp.add_rows(len(low), Matrix(np.zeros(1, np.uint32), np.empty(0, np.uint32), np.empty(0)))
    lp.add_columns(matrix, cost)
    lp.variables[UPPER], lp.variables[COST, : 3 * lp.rows] = math.inf, PENALTY
    lp.slacks[COST], lp.slacks[LOWER], lp.slacks[UPPER] = 0, low, high
    return lp


def _within(matrix: Matrix, chosen: Ints, needs: Floats, high: Floats) -> Matrix:
    """Return the chosen columns. In a row that only has to be covered, none counts for more than is still needed."""
    covering = (high == math.inf) & (np.bincount(matrix.rows, matrix.entry < 0, len(high)) == 0)
    covering[-1] = False
    caps = np.where(covering, needs.clip(0), math.inf)
    at, sizes = spans(matrix.start, chosen)
    start = np.concatenate([[0], sizes.cumsum()]).astype(np.uint32)
    return Matrix(start, matrix.rows[at], np.minimum(matrix.entry[at], caps[matrix.rows[at]]))
