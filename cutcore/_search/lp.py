"""The master LP and its basis, as arrays. The dense kernel solves it, and HiGHS where it is large or troubled.

Row r has three variables of its own, ahead of all columns: its slack, and two elastic ones that add and
take away activity at a penalty. So the LP is always feasible.
"""

import numpy as np

from .._kernels.jit import Floats, Index, Ints
from .._kernels.simplex import OPTIMAL, simplex
from .columns import spans
from .gate import Clock

COST, LOWER, UPPER, VALUE, REDUCED, EDGE = range(6)
"""Rows of `variables`."""
DENSE_ROWS = 1200
"""Beyond this a pivot on the dense inverse costs more than one of HiGHS."""

Matrix = tuple[Index, Index, Floats]


class Lp:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.flag = np.frombuffer(clock.flag, np.uint8)
        self.rows = 0
        self.start, self.index, self.entry = np.zeros(1, np.uint32), np.empty(0, np.uint32), np.empty(0)
        self.variables = np.empty((6, 0))
        self.basis = np.empty(0, np.int64)
        self.inverse: Floats | None = np.empty((0, 0))
        self.y = np.empty(0)
        self.pivots = 0

    @property
    def columns(self) -> Floats:
        return self.variables[:, 3 * self.rows :]

    @property
    def slacks(self) -> Floats:
        return self.variables[:, : 3 * self.rows : 3]

    def add_columns(self, matrix: Matrix, cost: Floats) -> None:
        self.start = np.concatenate([self.start, matrix[0][1:] + self.start[-1]])
        self.index, self.entry = (
            np.concatenate([self.index, matrix[1]]),
            np.concatenate([self.entry, matrix[2]]),
        )
        new = np.zeros((6, len(cost)))
        new[COST], new[UPPER] = cost, np.inf
        self.variables = np.concatenate([self.variables, new], axis=1)

    def keep_columns(self, kept: Ints) -> None:
        """Drop the other columns, none of them basic."""
        kept = np.concatenate([np.arange(3 * self.rows), kept + 3 * self.rows])
        at, sizes = spans(self.start, kept)
        self.start = np.concatenate([[0], sizes.cumsum()]).astype(np.uint32)
        self.index, self.entry = self.index[at], self.entry[at]
        self.variables = self.variables.take(kept, axis=1)
        self.basis = kept.searchsorted(self.basis)

    def add_rows(self, rows: int, matrix: Matrix) -> None:
        """Grow to `rows` rows, the new slacks basic. `matrix` holds all columns in all rows."""
        old, own = self.rows, self.variables[:, : 3 * self.rows]
        self.variables = np.concatenate([own, np.zeros((6, 3 * (rows - old))), self.columns], axis=1)
        self.basis[self.basis >= 3 * old] += 3 * (rows - old)
        self._set_matrix(rows, matrix)
        if self.inverse is not None and rows <= DENSE_ROWS:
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
        """Drop the other rows, whose slacks are basic."""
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
            self.clock.work += self.rows**3 / 15_000

    @property
    def _dense(self) -> bool:
        return self.rows <= DENSE_ROWS and self.clock.settings.dense_simplex

    def activity(self, chosen: Ints, x: Floats) -> Floats:
        """The scaled rows' activity if the chosen columns have these values."""
        at, sizes = spans(self.start, chosen + 3 * self.rows)
        return np.asarray(np.bincount(self.index[at], self.entry[at] * x.repeat(sizes), self.rows), float)

    def solve(self, tolerance: float) -> None:
        """Solve as well as can be. Nothing is promised: callers derive bounds from the duals themselves."""
        m, size = self.rows, len(self.index)
        if self._dense:
            stale = self.inverse is None
            if self.inverse is None:
                self.inverse = np.empty((m, m))
            outcome, self.pivots = simplex(
                self.start, self.index, self.entry, self.variables, self.basis, self.inverse, self.y,
                tolerance, int(stale), 5000 + 100 * m, self.flag,
            )  # fmt: skip
            self.clock.work += 30 + (self.pivots + 4) * (1 + m * m / 5000 + size / 1000)
            if outcome == OPTIMAL or self.clock.expired:
                return
        from .highs import solve_lp

        self.inverse = None
        self.pivots = solve_lp(self, tolerance)
        self.clock.work += 500 + size / 5 + self.pivots * (10 + m / 5)
