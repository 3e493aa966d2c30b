"""The final integer problem over the columns generated so far (Fernández et al.). It finds plans and proves nothing."""

import numpy as np

from .._kernels.arrays import Matrix
from .columns import Batch
from .highs import Program, solve_mip
from .lp import COST, LOWER, REDUCED, UPPER, VALUE
from .master import Master
from .node import Node
from .relax import Relaxation

_MOST_ROWS = 150
"""On larger masters HiGHS finds nothing in the work that it gets."""
_REACH = 3
"""How far a column may move from its value in the LP. HiGHS is slow on wide ranges, and good plans lie near."""
_MOST_COLUMNS = 250
"""Those of least reduced cost. More hold better plans, which HiGHS then takes too long to find."""


def solve_restricted(relaxation: Relaxation, root: Node, near: Node, effort: int) -> None:
    """Search under the limits of `root`, around the LP solution of `near`."""
    master = relaxation.master
    if master.lp.rows > _MOST_ROWS or (point := relaxation.solve(near)) is None:
        return
    relaxation.problem.round(point, 0)  # their third phase: patterns for what rounding down leaves
    if relaxation.solve(near) is None:
        return
    master.recall(_MOST_COLUMNS)
    known = Batch.of(relaxation.problem.first_columns(), master.hashes)
    master.add_columns(known)
    if not master.activate(near, relaxation.allowed):
        return
    master.solve()
    columns = master.lp.columns
    # Columns whose reduced cost alone passes the gap are of no use.
    gap = (relaxation.allowed - near.bound) / master.unit + 1e-6
    chosen = np.flatnonzero((columns[UPPER] > 0) & ((columns[REDUCED] <= gap) | (columns[LOWER] > 0)))
    rank = columns[REDUCED] - columns[VALUE] - np.isin(master.columns.keys, known.keys)
    chosen = np.sort(chosen[np.argsort(rank[chosen], kind="stable")[:_MOST_COLUMNS]])
    batch, cost, centre = master.columns.take(chosen), columns[COST, chosen], columns[VALUE, chosen]
    if not master.activate(root, relaxation.allowed):
        return
    columns, slacks = master.lp.columns, master.lp.slacks
    lower = np.maximum(columns[LOWER, chosen], np.floor(centre) - _REACH)
    upper = np.minimum(columns[UPPER, chosen], np.ceil(centre) + _REACH)
    program = Program(master.matrix(batch), cost, lower, upper, slacks[LOWER].copy(), slacks[UPPER].copy())
    x = solve_mip(_with_counts(program, master), (relaxation.allowed + 0.5) / master.unit, effort, master.clock)
    if x is not None:
        relaxation.problem.accept([(entries, int(n)) for entries, n in zip(batch.entries(), x, strict=False) if n > 0])


def _with_counts(program: Program, master: Master) -> Program:
    """Give each of several stocks a variable for its count, and one for their sum. HiGHS cannot branch on a row."""
    rows = np.array([r for r, row in enumerate(master.problem.rows) if row.price > 0], np.int64)
    if len(rows) < 2:
        return program
    (start, index, entry), total, scale = program.matrix, len(program.low), master.table.scale[rows]
    matrix = Matrix(
        np.concatenate([start, len(index) + 2 * np.arange(1, len(rows) + 1), [len(index) + 2 * len(rows) + 1]]),
        np.concatenate([index, np.column_stack([rows, np.full(len(rows), total)]).ravel(), [total]]),
        np.concatenate([entry, np.column_stack([-scale, np.ones(len(rows))]).ravel(), [-1.0]]),
    )
    low, high = np.append(program.low, 0), np.append(program.high, 0)
    low[rows] = high[rows] = 0
    lower = np.concatenate([program.lower, np.maximum(0, program.low[rows] / scale), [0]])
    upper = np.concatenate([program.upper, program.high[rows] / scale, [np.inf]])
    return Program(matrix, np.append(program.cost, np.zeros(len(rows) + 1)), lower, upper, low, high)
