"""The final integer problem over the columns generated so far (Fernández et al.). It finds plans and proves nothing."""

import numpy as np

from .lp import COST, LOWER, UPPER
from .node import Node
from .relax import Relaxation

_MOST_ROWS = 150


def solve_restricted(relaxation: Relaxation, node: Node, nodes: int) -> None:
    from .highs import Program, solve_mip

    master = relaxation.master
    if master.lp.rows > _MOST_ROWS or relaxation.solve(node) is None:
        return
    columns, slacks = master.lp.columns, master.lp.slacks
    chosen = np.flatnonzero(columns[UPPER] > 0)
    batch = master.columns.take(chosen)
    cost, lower, upper = (columns[line, chosen] for line in (COST, LOWER, UPPER))
    program = Program(master.matrix(batch), cost, lower, upper, slacks[LOWER].copy(), slacks[UPPER].copy())
    x, _ = solve_mip(program, (relaxation.allowed + 0.5) / master.unit, nodes, master.clock)
    if x is not None:
        relaxation.problem.accept([(entries, int(n)) for entries, n in zip(batch.entries(), x, strict=True) if n > 0])
