"""The final integer problem over the columns generated so far (Fernández et al.). It finds plans and proves nothing."""

import numpy as np

from .columns import Batch
from .highs import Program, solve_mip
from .lp import COST, LOWER, REDUCED, UPPER
from .node import Node
from .relax import Relaxation

_MOST_ROWS = 150
"""On larger masters HiGHS finds nothing in the work that it gets."""


def solve_restricted(relaxation: Relaxation, node: Node, effort: int) -> None:
    master = relaxation.master
    if master.lp.rows > _MOST_ROWS or (point := relaxation.solve(node)) is None:
        return
    relaxation.problem.round(point, 0)  # their third phase: patterns for what rounding down leaves
    master.add_columns(Batch.of(relaxation.problem.first_columns(), master.hashes))
    if relaxation.solve(node) is None:
        return
    columns, slacks = master.lp.columns, master.lp.slacks
    # Columns whose reduced cost alone passes the gap are of no use.
    gap = (relaxation.allowed - node.bound) / master.unit + 1e-6
    chosen = np.flatnonzero((columns[UPPER] > 0) & ((columns[REDUCED] <= gap) | (columns[LOWER] > 0)))
    batch = master.columns.take(chosen)
    cost, lower, upper = (columns[line, chosen] for line in (COST, LOWER, UPPER))
    program = Program(master.matrix(batch), cost, lower, upper, slacks[LOWER].copy(), slacks[UPPER].copy())
    x = solve_mip(program, (relaxation.allowed + 0.5) / master.unit, effort, master.clock)
    if x is not None:
        relaxation.problem.accept([(entries, int(n)) for entries, n in zip(batch.entries(), x, strict=True) if n > 0])
