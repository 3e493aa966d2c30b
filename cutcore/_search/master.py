"""The restricted master problem: the rows, columns and limits of one node, and a safe bound from any duals."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._kernels.arrays import Floats, Ints, Matrix
from .._kernels.lp.rows import Limits, bound_columns, fill_matrix
from .._kernels.lp.simplex import COST, LOWER, REDUCED, UPPER, VALUE
from .._kernels.lp.sums import NodeSums, add_up_fixed, dual_objective
from .._kernels.pricing.pricing import Duals
from .columns import Batch, Column, hashes
from .lp import Lp
from .node import Basis, Node, Point
from .problem import OpenColumns, Priced, Pricer, Problem
from .rows import Row, RowTable, scale_for


@dataclass(frozen=True)
class MasterTuning:
    """How small the master LP is kept."""

    restored_rows: int = 40
    """From so many rows on, a node's saved basis is restored. A smaller LP pivots back as fast as it is inverted."""
    kept_columns: int = 150
    """The LP is cut back to so many columns once it has twice as many. More slow each pivot, and save pricing."""
    kept_columns_per_row: int = 3
    """It keeps so many more for each row."""
    cutbacks_kept: int = 40
    """The columns of so many cutbacks are kept for the pool. More give it a wider choice, and take memory."""
    idle_nodes: int = 3
    """A cut or a count may go once it has been slack at more nodes than this. More keep the LP larger."""
    idle_batch: int = 5
    """Rows are dropped only when more than so many can go at once, since the matrix is then built anew."""
    rows_per_idle_row: int = 10
    """That batch grows by one for so many rows."""
    bound_loss: float = 1e-3
    """The tolerance on reduced costs may cost the bound this part of a step. Less needs more rounds of pricing."""


TUNING = MasterTuning()

PENALTY = 30.0
"""This is the first cost of an elastic variable, where a column costs about 1."""
_ROUNDING = 4e-15
"""This much is allowed for floating-point error, relative to the magnitudes summed."""
_TOLERANCES = (1e-13, 1e-9)
"""The tolerance on reduced costs stays in this range."""
_STRETCHED = 1e-8
"""An elastic variable counts as used from this value on."""
_USED = 1e-9
"""A column counts as used from this value on."""
_MATRIX_WORK = 10
"""A call for coefficients takes this work. Like the work below, it is mostly numpy's overhead."""
_ENTRIES_PER_WORK = 100
"""So many coefficients add one unit."""
_ROWS_WORK = 200
"""Adding rows takes this work."""
_COLUMNS_WORK = 50
"""Adding columns takes this work."""
_NODE_WORK = 120
"""Taking on a node takes this work, beside its decisions."""


class Master:
    """Holds the LP for one node after another.

    The LP counts the objective in units of `unit` steps, which is a power of two. The duals that this class takes and
    returns are those of the unscaled rows.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.clock = problem, problem.incumbent.clock
        self.hashes = hashes(problem.features)
        self.table, self.lp = RowTable(problem.features), Lp(self.clock)
        self.columns = Batch.of([], self.hashes)
        self.place: dict[int, int] = {}
        self.dropped = deque[Batch](maxlen=TUNING.cutbacks_kept)
        prices = [0] * problem.features
        for row in problem.rows:
            for term in row.terms if row.price else ():
                prices[term.feature] += row.price * int(term.weight)
        self.unit = 1 / scale_for(max(map(abs, prices), default=1))
        self.cost = np.array(prices, float) / self.unit
        most = sum(a + b * abs(problem.ceiling) for a, b in (pricer.allowance for pricer in problem.pricers))
        self.tolerance = float(np.clip(TUNING.bound_loss / self.unit / max(1.0, most), *_TOLERANCES))
        self._waste = np.zeros(problem.features) if problem.waste is None else problem.waste
        self._pricer_sizes = np.array([pricer.sizes for pricer in problem.pricers]).reshape(-1, problem.features)
        self._column_waste = np.empty(0)
        self._limits = np.empty((0, 3))
        self.low: Floats = np.empty(0)
        self.high: Floats = np.empty(0)
        """These are the rows' limits in the active node."""
        self._soft = np.empty(0, bool)
        self._idle = np.empty(0, np.int64)
        self.banned = np.empty(0, np.int64)
        """These are the sorted keys of the columns with an upper limit from branching. Pricing must skip them."""
        self.limit = np.zeros(problem.features)
        """This has the most of each feature that a further column can have."""
        self.waste_left = math.inf
        self.narrows = True
        """Whether fixed columns close others that do not fit beside them. Duals then hold at this node only."""
        self.penalty, self.costed = PENALTY, True
        self._basis: Basis | None = None
        self.add_rows(problem.rows)
        self.add_columns(Batch.of(problem.first_columns(), self.hashes))

    def matrix(self, columns: Batch, table: RowTable | None = None) -> Matrix:
        """Return the columns' scaled coefficients in the master's rows, or in those of another table."""
        table, n = table or self.table, len(columns.keys)
        most = min(n * len(table.rows), int(table.terms_of[columns.features].sum()) + n * len(table.chained))
        start, index, entry = np.zeros(n + 1, np.uint32), np.empty(most, np.uint32), np.empty(most)
        size = fill_matrix(table.arrays, table.chained, columns.for_kernel(), Matrix(start, index, entry))
        self.clock.work += _MATRIX_WORK + most / _ENTRIES_PER_WORK
        return Matrix(start, index[:size], entry[:size])

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Add the rows that are new, and mark all of them as recently needed."""
        before, rows = len(self.table.rows), list(rows)
        self.table.extend(rows)
        if new := self.table.rows[before:]:
            limits = np.array([(row.low, row.high, row.soft) for row in new], float)  # they may pass 64 bits
            self._limits = np.concatenate([self._limits, limits])
            self._idle = np.concatenate([self._idle, np.zeros(len(new), np.int64)])
            self.lp.add_rows(len(self.table.rows), self.matrix(self.columns))
            self.clock.work += _ROWS_WORK
        self._idle[[self.table.index[row.key] for row in rows]] = 0

    def add_columns(self, columns: Batch) -> int:
        """Add the columns that are new, and return their number."""
        place, fresh = self.place, []
        for j, key in enumerate(columns.keys.tolist()):
            if key not in place:
                place[key] = len(place)
                fresh.append(j)
        if fresh:
            columns = columns if len(fresh) == len(columns.keys) else columns.take(np.array(fresh))
            self.columns = self.columns.join(columns)
            self._column_waste = np.concatenate([self._column_waste, columns.dot(self._waste)])
            self.lp.add_columns(self.matrix(columns), columns.dot(self.cost))
            self.clock.work += _COLUMNS_WORK
        return len(fresh)

    def activate(self, node: Node, cutoff: int) -> bool:
        """Take on a node's limits, for objectives up to the cutoff. Returns False if they plainly leave no solution."""
        decisions = list(node.path())
        by_row = [(target, low, high) for target, low, high in decisions if isinstance(target, Row)]
        by_column = [(target, low, high) for target, low, high in decisions if isinstance(target, Column)]
        needed = [row for row, _, _ in by_row]
        jump = node.basis if node.basis is not self._basis else None
        if jump is not None:  # bring back the cuts that were tight
            basic, lasting = set(jump.own.tolist()), len(self.problem.rows)
            needed += [row for r, row in enumerate(jump.rows[lasting:], lasting) if 3 * r not in basic]
        self._drop_idle_rows(needed)
        self.add_rows(needed)
        if missing := [column.entries for column, _, _ in by_column if column.key not in self.place]:
            self.add_columns(Batch.of(missing, self.hashes))
        self.clock.work += _NODE_WORK + len(decisions)
        lower, upper = self._set_limits(by_row, by_column)
        if (self.low > self.high).any() or (lower > upper).any() or not self._propagate(lower, upper, cutoff):
            self.low = self.high = np.zeros(len(self.low))
            return False
        slacks, own = self.lp.slacks, self.lp.variables[UPPER, : 3 * self.lp.rows]
        slacks[LOWER] = self.low * self.table.scale
        slacks[UPPER] = np.where(self._soft, math.inf, self.high * self.table.scale)
        own[1::3] = np.where(self.fixed < self.low, math.inf, 0)
        own[2::3] = np.where(self.fixed > self.high, math.inf, 0)
        self.set_penalty(PENALTY)
        if jump is not None and self.lp.rows >= TUNING.restored_rows:
            self._restore(jump)
        self._basis = None
        return True

    def _set_limits(
        self, by_row: list[tuple[Row, float, float]], by_column: list[tuple[Column, float, float]]
    ) -> tuple[Floats, Floats]:
        """Narrow the rows and columns to a node's decisions. Returns the columns' lower and upper limits."""
        self.low, self.high = self._limits[:, 0].copy(), self._limits[:, 1].copy()
        self._soft = self._limits[:, 2] > 0
        for row, low, high in by_row:
            r = self.table.index[row.key]
            self._soft[r] &= high >= self.high[r]
            self.low[r], self.high[r] = max(self.low[r], low), min(self.high[r], high)
        self._signs = self.low > -math.inf, (self.high < math.inf) & ~self._soft
        """These say which rows' duals may be positive, and which negative."""
        lower, upper = self.lp.columns[LOWER], self.lp.columns[UPPER]
        lower[:], upper[:] = 0, math.inf
        if by_column:
            at = [self.place[column.key] for column, _, _ in by_column]
            np.maximum.at(lower, at, [low for _, low, _ in by_column])
            np.minimum.at(upper, at, [high for _, _, high in by_column])
        self.banned = np.sort(self.columns.keys[upper < math.inf])
        return lower, upper

    def save_basis(self) -> Basis:
        basis, own = self.lp.basis, 3 * self.lp.rows
        self._basis = Basis(self.columns.keys[basis[basis >= own] - own], basis[basis < own], self.table.rows)
        return self._basis

    def _restore(self, saved: Basis) -> None:
        """Go back to a saved basis. Newer rows get their slacks, and the solver fills the gaps of what has gone."""
        m, index = self.lp.rows, self.table.index
        lasting = len(self.problem.rows)  # the problem's own rows never move
        now = np.array([*range(lasting), *[index.get(row.key, -1) for row in saved.rows[lasting:]]])
        own = 3 * now[saved.own // 3] + saved.own % 3
        new = np.flatnonzero(np.bincount(now[now >= 0], minlength=m) == 0)
        columns = np.array([self.place[key] for key in saved.columns.tolist() if key in self.place], np.int64)
        self.lp.restart(np.concatenate([own[own >= 0], 3 * new, columns + 3 * m]))

    def _propagate(self, lower: Floats, upper: Floats, cutoff: int) -> bool:
        """Close the columns that do not fit beside the fixed ones. Returns False if those alone pass a limit."""
        self.fixed, self.fixed_features = np.zeros(self.lp.rows), np.zeros(self.problem.features)
        """These are the rows' activity and the features' sums, with every column at its lower limit."""
        self._sums = NodeSums(self.low, self.high, self.table.scale, self.fixed, self.fixed_features)
        add_up_fixed(self.lp.matrix, self.columns.for_kernel(), lower, self._sums)
        self._fixed_sizes = (self._pricer_sizes * self.fixed_features).sum(axis=1).tolist()
        slack = self.high - self.fixed
        slack += np.where(self.high > 2.0**52, self.high * 1e-12, 0)  # such sums are no longer exact
        if (slack[self.table.packing] < 0).any():
            return False
        capped = self.narrows and self.problem.waste is not None
        self.waste_left = self.problem.waste_budget(cutoff) if capped else math.inf
        if self.waste_left < math.inf:
            spent = self._waste * self.fixed_features
            self.waste_left += 1e-9 + 1e-12 * (abs(self.waste_left) + np.abs(spent).sum() + self._waste.max())
            self.waste_left -= spent.sum()
            if self.waste_left < 0:
                return False
        slack = slack if self.narrows and self.clock.settings.integer_bounding else self.high
        limits = Limits(lower, upper, self.limit)
        bound_columns(self.table.arrays, slack, self.columns.for_kernel(), self._column_waste, self.waste_left, limits)
        return True

    def set_penalty(self, penalty: float, costed: bool = True) -> None:
        """Set the elastic variables' cost. Without the columns' costs, the LP only seeks feasibility."""
        own = self.lp.variables[COST, : 3 * self.lp.rows]
        own[1::3] = own[2::3] = penalty
        if not costed or not self.costed:
            self.lp.columns[COST] = self.columns.dot(self.cost) * costed
        self.penalty, self.costed = penalty, costed

    def solve(self) -> tuple[float, bool]:
        """Return the LP's value in steps, and whether it is feasible without the elastic variables."""
        if not self.costed:
            self.lp.columns[COST] = 0
        self.lp.solve(self.tolerance / 2)
        v, m = self.lp.variables, 3 * self.lp.rows
        stretch = max(v[VALUE, 1:m:3].max(), v[VALUE, 2:m:3].max())
        return float((v[COST] * v[VALUE]).sum()) * self.unit, bool(stretch < _STRETCHED)

    def probe(self, r: int, low: float, high: float) -> float:
        """Return the LP's value, without pricing, if row r had these limits too. The LP is left as it was."""
        lp = self.lp
        saved = lp.variables.copy(), lp.basis.copy(), None if lp.inverse is None else lp.inverse.copy()
        low, high = max(low, self.low[r]), min(high, self.high[r])
        value = math.inf
        if low <= high:
            lp.variables[LOWER : UPPER + 1, 3 * r] = low * self.table.scale[r], high * self.table.scale[r]
            lp.variables[UPPER, 3 * r + 1 : 3 * r + 3] = math.inf
            value = self.solve()[0]
        lp.variables, lp.basis, lp.inverse = saved
        return value

    def price(self, pricer: Pricer, y: Floats, cost: Floats, effort: int) -> Priced:
        """Have a pricer search the active node's columns, under these duals and feature costs."""
        duals = Duals(self.table.arrays, y, cost, self.banned, self.tolerance)
        return pricer.price(duals, self.open_columns, effort)

    @property
    def feature_costs(self) -> Floats:
        """The features' costs in the LP, which has none while it only seeks feasibility."""
        return self.cost if self.costed else np.zeros(len(self.cost))

    @property
    def open_columns(self) -> OpenColumns:
        return OpenColumns(self.limit, self.problem.waste, self.waste_left, self.hashes)

    def duals(self) -> Floats:
        return self.admissible(self.lp.y * self.table.scale)

    def reduced_costs(self, y: Floats) -> Floats:
        """Return each feature's reduced cost. This holds only while all rows are plain sums."""
        terms = self.table.arrays.terms
        reduced: Floats = self.cost - np.bincount(terms["feature"], y[terms["row"]], len(self.cost))
        return reduced

    def dual_terms(self, y: Floats) -> Floats:
        """Return each row's dual, times the limit that the dual's sign makes binding."""
        return y * np.where(y > 0, self.low, np.where(y < 0, self.high, 0))

    def admissible(self, y: Floats) -> Floats:
        """Return these duals, with 0 for each whose sign its row's limits rule out."""
        return np.where(np.where(y > 0, *self._signs), y, 0.0)

    def point(self, value: float) -> Point:
        columns = self.lp.columns
        used = np.flatnonzero(columns[VALUE] > _USED)
        return Point(self.columns.take(used), columns[VALUE, used], columns[LOWER, used], value, self.problem.features)

    def bound(self, y: Floats, rates: Sequence[float]) -> float:
        """Return the Lagrangian bound in steps, rounded to the safe side. It holds for any admissible duals.

        The objective is y * activity + reduced costs * x. Each pricer limits its part of the last sum by its rate times
        its allowance, and an allowance that grows with the objective gives Farley's bound.
        """
        total, magnitude = dual_objective(y, self.feature_costs, self._sums, self.lp.matrix, self.lp.variables)
        total, growth = total - _ROUNDING * magnitude, 1.0
        for pricer, rate, fixed in zip(self.problem.pricers, rates, self._fixed_sizes, strict=True):
            a, b = pricer.allowance
            if not self.costed:
                a, b = a + b * self.problem.ceiling, 0
            total -= rate * ((a - fixed) + 1e-13 * (abs(a) + fixed))
            growth += rate * b * self.unit
        total *= self.unit / growth
        return total - _ROUNDING * abs(total)

    def inequality(self, y: Floats, rates: Sequence[float], costed: bool, rows: Sequence[Row]) -> tuple[Floats, float]:
        """Return the argument of `bound` with the activities z of these rows left open, as worth * z >= need.

        It holds if they make up the objective, and the active node differs from the root only in their lower limits.
        """
        places = [self.table.index[row.key] for row in rows]
        terms = self.dual_terms(y)
        terms[places] = 0
        need, weight = math.fsum(terms.tolist()) - _ROUNDING * float(np.abs(terms).sum()), costed / self.unit
        for pricer, rate in zip(self.problem.pricers, rates, strict=True):
            need, weight = need - rate * pricer.allowance[0], weight + rate * pricer.allowance[1]
        paid = weight * np.array([row.price for row in rows], float)
        return paid - y[places] + _ROUNDING * (paid + np.abs(y[places])), need

    def plain_bound(self) -> float:
        """Return an exact bound, from the limits of the rows that have a price."""
        own = [(row.price, r) for r, row in enumerate(self.problem.rows) if row.price]
        limits = [(price, self.low[r] if price > 0 else self.high[r]) for price, r in own]
        return sum(price * int(n) for price, n in limits) if all(abs(n) < math.inf for _, n in limits) else -math.inf

    def drop_columns(self) -> None:
        """Drop the columns of highest reduced cost if there are many. Pricing brings back what is needed."""
        columns, keep = self.lp.columns, TUNING.kept_columns + TUNING.kept_columns_per_row * self.lp.rows
        if columns.shape[1] <= 2 * keep:
            return
        closed = columns[LOWER] == columns[UPPER]
        if columns.shape[1] - closed.sum() <= 2 * keep and closed.sum() <= 3 * keep:
            return
        rank = np.where(closed, math.inf, columns[REDUCED])
        kept = columns[LOWER] > 0
        kept[np.argsort(rank, kind="stable")[:keep]] = True
        kept[np.flatnonzero(closed)[-2 * keep :]] = True
        kept[[self.place[key] for key in self.banned.tolist()]] = True
        kept[self.lp.basis[self.lp.basis >= 3 * self.lp.rows] - 3 * self.lp.rows] = True
        chosen = np.flatnonzero(kept)
        self.dropped.append(self.columns.take(np.flatnonzero(~kept)))
        self.columns, self._column_waste = self.columns.take(chosen), self._column_waste[chosen]
        self.place = dict(zip(self.columns.keys.tolist(), range(len(chosen)), strict=True))
        self.lp.keep_columns(chosen)

    def _drop_idle_rows(self, needed: list[Row]) -> None:
        """Drop, some at a time, the cuts and counts whose slacks have stayed basic."""
        own, m = len(self.problem.rows), self.lp.rows
        if m == own:
            return
        basic: Ints = np.bincount(self.lp.basis, minlength=3 * m)[: 3 * m : 3]
        self._idle = (self._idle + 1) * basic
        drop = self._idle > TUNING.idle_nodes
        drop[:own] = False
        drop[[self.table.index[row.key] for row in needed if row.key in self.table.index]] = False
        for r in self.table.chained[::-1].tolist():
            if not drop[r]:
                drop[[self.table.index[parent.key] for parent, _ in self.table.rows[r].parents]] = False
        if drop.sum() > TUNING.idle_batch + m // TUNING.rows_per_idle_row:
            kept = np.flatnonzero(~drop)
            self.table.keep(kept)
            self._limits, self._idle = self._limits[kept], self._idle[kept]
            self.lp.keep_rows(kept, self.matrix(self.columns))
