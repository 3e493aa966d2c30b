"""The master LP and its basis, as arrays. The dense kernel solves it, and HiGHS where it is large or troubled.

Row r has three variables of its own, ahead of all columns: its slack, and two elastic ones that add and
take away activity at a penalty. So the LP is always feasible.
"""

from dataclasses import dataclass

import numpy as np

from .._kernels.arrays import Floats, FloatTable, Ints, Matrix
from .._kernels.lp.simplex import COST, EDGE, LOWER, OPTIMAL, REDUCED, UPPER, VALUE, Tableau, simplex
from .clock import Clock
from .columns import spans
from .highs import AT_LOWER, AT_UPPER, BASIC, HighsBasis, HighsProgram, solve_lp


@dataclass(frozen=True)
class LpTuning:
    """When the dense simplex gives way to HiGHS."""

    dense_rows: int = 1200
    """Beyond so many rows, a pivot on the dense inverse costs more than one of HiGHS."""
    pivots: int = 5000
    """After so many pivots the dense kernel gives up, as it is probably cycling."""
    pivots_per_row: int = 100
    """It gets so many more for each row."""


TUNING = LpTuning()

_FEASIBLE = 1e-7
"""A basis whose values pass their bounds by less suits the primal method."""


def dense_work(pivots: int, rows: int, entries: int) -> float:
    """Count a solve: each pivot passes over the inverse and the matrix, and refreshing costs about four."""
    return 30 + (pivots + 4) * (1 + rows * rows / 5000 + entries / 1000)


def _inverting_work(rows: int) -> float:
    """Count a pivot for each row, on an inverse that is mostly still sparse."""
    return rows**3 / 15_000


def _highs_work(pivots: int, rows: int, entries: int) -> float:
    """Count passing the model anew, and HiGHS's sparse pivots."""
    return 500 + entries / 5 + pivots * (10 + rows / 5)


class Lp:
    """An LP that grows and shrinks, and keeps its basis meanwhile. `Tableau` explains the arrays."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.rows = 0
        self.start, self.index, self.entry = np.zeros(1, np.uint32), np.empty(0, np.uint32), np.empty(0)
        self.variables = np.empty((EDGE + 1, 0))
        self.basis = np.empty(0, np.int64)
        self.inverse: FloatTable | None = np.empty((0, 0))
        self.y = np.empty(0)
        self.pivots = 0

    @property
    def columns(self) -> Floats:
        """This is the part of `variables` for the columns, as a view."""
        return self.variables[:, 3 * self.rows :]

    @property
    def slacks(self) -> Floats:
        """This is the part of `variables` for the rows' slacks, as a view."""
        return self.variables[:, : 3 * self.rows : 3]

    @property
    def matrix(self) -> Matrix:
        """This has the rows' own variables too."""
        return Matrix(self.start, self.index, self.entry)

    def add_columns(self, matrix: Matrix, cost: Floats) -> None:
        self.start = np.concatenate([self.start, matrix[0][1:] + self.start[-1]])
        self.index, self.entry = (
            np.concatenate([self.index, matrix[1]]),
            np.concatenate([self.entry, matrix[2]]),
        )
        new = np.zeros((EDGE + 1, len(cost)))
        new[COST], new[UPPER] = cost, np.inf
        self.variables = np.concatenate([self.variables, new], axis=1)

    def keep_columns(self, kept: Ints) -> None:
        """Drop all other columns. None of those may be basic."""
        kept = np.concatenate([np.arange(3 * self.rows), kept + 3 * self.rows])
        at, sizes = spans(self.start, kept)
        self.start = np.concatenate([[0], sizes.cumsum()]).astype(np.uint32)
        self.index, self.entry = self.index[at], self.entry[at]
        self.variables = self.variables.take(kept, axis=1)
        self.basis = kept.searchsorted(self.basis)

    def add_rows(self, rows: int, matrix: Matrix) -> None:
        """Grow to so many rows, whose new slacks are basic. `matrix` holds all columns in all rows."""
        old, own = self.rows, self.variables[:, : 3 * self.rows]
        self.variables = np.concatenate([own, np.zeros((EDGE + 1, 3 * (rows - old))), self.columns], axis=1)
        self.basis[self.basis >= 3 * old] += 3 * (rows - old)
        self._set_matrix(rows, matrix)
        if self.inverse is not None and rows <= TUNING.dense_rows:
            at, sizes = spans(self.start, self.basis)
            basic = np.zeros((rows, old))
            basic[self.index[at], np.arange(old).repeat(sizes)] = self.entry[at]
            inverse = np.zeros((rows, rows))
            inverse[:old, :old] = self.inverse
            inverse[:old, old:] = np.einsum("ki,ri->kr", self.inverse, basic[old:])  # BLAS would start threads
            inverse[old:, old:] = -np.eye(rows - old)
            self.inverse = inverse
        else:
            self.inverse = None
        self.basis = np.concatenate([self.basis, 3 * np.arange(old, rows)])

    def keep_rows(self, kept: Ints, matrix: Matrix) -> None:
        """Drop all other rows. Their slacks must be basic."""
        own = (3 * kept[:, None] + np.arange(3)).ravel()
        stay = np.concatenate([own, np.arange(3 * self.rows, self.variables.shape[1])])
        places = np.flatnonzero((self.basis >= 3 * self.rows) | np.isin(self.basis // 3, kept, kind="table"))
        self.variables = self.variables.take(stay, axis=1)
        self.basis = stay.searchsorted(self.basis[places])
        if self.inverse is not None:
            self.inverse = self.inverse[kept].take(places, axis=1)
        self._set_matrix(len(kept), matrix)

    def _set_matrix(self, rows: int, matrix: Matrix) -> None:
        self.rows, self.y = rows, np.zeros(rows)
        own = np.arange(3 * rows, dtype=np.uint32)
        self.start = np.concatenate([own, matrix[0] + np.uint32(3 * rows)])
        self.index = np.concatenate([own // 3, matrix[1]])
        self.entry = np.concatenate([np.where(own % 3 == 1, 1.0, -1.0), matrix[2]])

    def restart(self, basis: Ints) -> None:
        """Go on from about this basis, which may have too few or too many variables."""
        if len(basis) == self.rows or (len(basis) and self._dense):
            self.basis, self.inverse = np.resize(basis, self.rows), None
            self.clock.work += _inverting_work(self.rows)

    @property
    def _dense(self) -> bool:
        return self.rows <= TUNING.dense_rows and self.clock.settings.dense_simplex

    def activity(self, chosen: Ints, x: Floats) -> Floats:
        """Return the scaled rows' activity if the chosen columns have these values."""
        at, sizes = spans(self.start, chosen + 3 * self.rows)
        return np.asarray(np.bincount(self.index[at], self.entry[at] * x.repeat(sizes), self.rows), float)

    def solve(self, tolerance: float) -> None:
        """Solve as well as can be. Nothing is promised: callers derive bounds from the duals themselves."""
        m, size = self.rows, len(self.index)
        if self._dense:
            stale = self.inverse is None
            if self.inverse is None:
                self.inverse = np.empty((m, m))
            tableau = Tableau(self.matrix, self.variables, self.basis, self.inverse, self.y)
            outcome, self.pivots = simplex(
                tableau, tolerance, stale, TUNING.pivots + TUNING.pivots_per_row * m, self.clock.flag
            )
            self.clock.work += dense_work(self.pivots, m, size)
            if outcome == OPTIMAL:
                return
            self.clock.check()
        self.inverse = None
        self._solve_on_highs(tolerance)
        self.clock.work += _highs_work(self.pivots, m, size)

    def _solve_on_highs(self, tolerance: float) -> None:
        """Solve from the present basis, or else afresh. If both fail, the slack basis stands, with duals of 0."""
        v, m = self.variables, self.rows
        slack = np.zeros(v.shape[1], bool)
        slack[: 3 * m : 3] = True
        others, sizes = np.flatnonzero(~slack), np.diff(self.start)
        kept = ~slack.repeat(sizes)
        matrix = Matrix(np.concatenate([[0], sizes[others].cumsum()]), self.index[kept], self.entry[kept])
        program = HighsProgram(
            matrix, v[COST, others], v[LOWER, others], v[UPPER, others], v[LOWER, slack], v[UPPER, slack]
        )
        status = np.where((v[VALUE] >= v[UPPER]) | (v[LOWER] == -np.inf), AT_UPPER, AT_LOWER)
        status[self.basis] = BASIC
        feasible = bool(np.all((v[VALUE] >= v[LOWER] - _FEASIBLE) & (v[VALUE] <= v[UPPER] + _FEASIBLE)))
        v[EDGE] = self.pivots = 0
        for start in (HighsBasis(status[others], status[slack], feasible), None):
            found, pivots = solve_lp(program, start, tolerance, self.clock)
            self.pivots += pivots
            if found is not None:
                v[VALUE, others], v[VALUE, slack] = found.values, found.activity
                v[REDUCED, others], v[REDUCED, slack] = found.reduced, found.duals
                self.y = found.duals
                self.basis = np.where(found.basic < 0, -3 * (found.basic + 1), others[found.basic.clip(0)])
                return
        v[VALUE], v[REDUCED] = np.clip(0, v[LOWER], v[UPPER]), v[COST]
        self.y, self.basis = np.zeros(m), 3 * np.arange(m)
