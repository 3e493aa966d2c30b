"""The integer problem over the columns generated so far (Fernández et al.). It finds plans and proves nothing.

Each try fixes the bulk of an LP solution, and searches the rest in depth. Without pricing a node is some twenty times
quicker than one of the tree.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from .._kernels.arrays import Floats, FloatTable, Ints, Matrix
from .._kernels.lp.pool import PART, Hunt, search_pool
from .._kernels.lp.simplex import Tableau
from . import rows
from .clock import Clock
from .columns import Batch, spans
from .lp import COST, LOWER, REDUCED, UPPER, VALUE, Lp, dense_work
from .master import PENALTY
from .node import WHOLE, Node
from .relax import Relaxation
from .rows import RowTable

MOST_ROWS = 300
"""With more, a try takes longer than a dive that prices."""
_KEPT_COLUMNS, _TRIED_COLUMNS = 3000, 400
"""In the pool, and in one try: those of least reduced cost. More hold better plans, and slow each node."""
_NODES = 160
"""In one try. Fewer give more starts, and mend fewer late mistakes."""
_HOLD_BACK = 3
"""The most that a try leaves open of a column's whole part."""
_JITTER = 0.0004
"""On the costs, so that each try starts from another solution of the LP."""
_FIRST_HISTORY = (0.01, 0.1, 0.01, 0.1)
"""See `Hunt.history`. A branch that was never tried counts as fairly dear, and is soon corrected."""
_TRAIL_PER_VARIABLE = 4
"""Room for changed limits. A node that finds none is given up."""
_TRY_WORK, _NODE_PIVOTS = 300, 3
"""For setting up a try, and what a node costs beside its pivots."""
_TOLERANCE = 1e-9


class Pool:
    """Its rows are the problem's own, and last the number of stocks that are not remnants."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._problem, self._clock = relaxation, relaxation.problem, relaxation.incumbent.clock
        self._random = np.random.default_rng(self._clock.seed)
        self._table = RowTable(self._problem.features)
        stocks = [term.feature for row in self._problem.stock_rows if row.high > 1 for term in row.terms]
        self._table.extend([*self._problem.rows, rows.count("plentiful stocks", stocks)])
        self._own = 3 * len(self._table.rows)
        self._columns = Batch.of([], relaxation.master.hashes)
        self._history = np.tile(_FIRST_HISTORY, (self._own, 1))

    def search(self, root: Node, work: float) -> None:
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
            lp.columns[COST] = cost * (1 + _JITTER * self._random.random(len(cost)))
            lp.solve(_TOLERANCE)
            x = lp.columns[VALUE]
            held = np.floor(self._random.random(len(x)) + _HOLD_BACK * self._random.random())
            fixed, rank = np.floor(x + WHOLE - held).clip(0), lp.columns[REDUCED] - x
            activity = lp.activity(used := np.flatnonzero(fixed), fixed[used])
            chosen = np.argsort(rank, kind="stable")[:_TRIED_COLUMNS]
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
        history = np.concatenate([self._history, np.tile(_FIRST_HISTORY, (new, 1))])
        first = np.unique(columns.keys, return_index=True)[1]
        unique = columns.take(first)
        lp = listed_lp(self._clock, master.matrix(unique, self._table), unique.dot(master.cost), low, high)
        lp.solve(_TOLERANCE)
        gap = self._relaxation.cutoff / master.unit - float((lp.variables[COST] * lp.variables[VALUE]).sum())
        rank = lp.columns[REDUCED] - lp.columns[VALUE]
        kept = np.argsort(rank, kind="stable")[:_KEPT_COLUMNS]
        kept = first[kept[rank[kept] <= gap + WHOLE]]
        self._columns, self._history = columns.take(kept), history[self._variables(kept)]

    def _variables(self, columns: Ints) -> Ints:
        return np.concatenate([np.arange(self._own), self._own + columns])

    def _try(self, lp: Lp, chosen: Ints, fixed: Floats, spent: float) -> None:
        """Search the LP of the `chosen` columns, which add to those that are `fixed`."""
        unit, variables = self._relaxation.master.unit, self._variables(chosen)
        goal, history = (
            Goal((self._relaxation.cutoff + 0.5) / unit - spent, 0.5 / unit, _NODES),
            self._history[variables],
        )
        found = whole_solution(lp, goal, self._random, history)
        self._history[variables] = history
        if found is not None:
            fixed[chosen] += found
            used = np.flatnonzero(fixed)
            self._problem.accept(list(zip(self._columns.take(used).entries(), map(int, fixed[used]), strict=True)))


class Goal(NamedTuple):
    cutoff: float
    step: float
    """By so much each solution must beat the last."""
    nodes: int


def listed_lp(clock: Clock, matrix: Matrix, cost: Floats, low: Floats, high: Floats) -> Lp:
    lp = Lp(clock)
    lp.add_rows(len(low), Matrix(np.zeros(1, np.uint32), np.empty(0, np.uint32), np.empty(0)))
    lp.add_columns(matrix, cost)
    lp.variables[UPPER], lp.variables[COST, : 3 * lp.rows] = math.inf, PENALTY
    lp.slacks[COST], lp.slacks[LOWER], lp.slacks[UPPER] = 0, low, high
    return lp


def whole_solution(lp: Lp, goal: Goal, random: np.random.Generator, history: FloatTable | None = None) -> Floats | None:
    """The best that a search in depth finds. The last row must count stocks. The LP's limits are left changed."""
    variables = lp.variables.shape[1]
    hunt = Hunt(
        total=3 * (lp.rows - 1),
        history=np.tile(_FIRST_HISTORY, (variables, 1)) if history is None else history,
        step=goal.step,
        trail=np.empty((_TRAIL_PER_VARIABLE * variables, PART + 1)),
        best=np.zeros(lp.columns.shape[1]),
        random=random.integers(2**62, size=1),
    )
    tableau = Tableau(Matrix(lp.start, lp.index, lp.entry), lp.variables, lp.basis, np.empty((lp.rows, lp.rows)), lp.y)
    found, nodes, pivots = search_pool(tableau, hunt, goal.cutoff, goal.nodes, lp.clock.flag)
    lp.clock.work += _TRY_WORK + dense_work(pivots + _NODE_PIVOTS * nodes, lp.rows, len(lp.index))
    return hunt.best.round() if found else None


def columns_of(matrix: Matrix, chosen: Ints) -> Matrix:
    at, sizes = spans(matrix.start, chosen)
    return Matrix(np.concatenate([[0], sizes.cumsum()]).astype(np.uint32), matrix.rows[at], matrix.entry[at])


def _within(matrix: Matrix, chosen: Ints, needs: Floats, high: Floats) -> Matrix:
    """The chosen columns. In a row that only has to be covered, none counts for more than the row still needs."""
    covering = (high == math.inf) & (np.bincount(matrix.rows, matrix.entry < 0, len(high)) == 0)
    covering[-1] = False
    part, caps = columns_of(matrix, chosen), np.where(covering, needs.clip(0), math.inf)
    return part._replace(entry=np.minimum(part.entry, caps[part.rows]))
