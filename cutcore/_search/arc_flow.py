"""The arc-flow model of Macedo et al., for HiGHS to solve directly where its graphs are small.

Each family of a knapsack (a strip height, or a way to cut a sheet) has a graph whose nodes are offsets and whose
arcs are pieces. A pattern is a path from offset 0, so the master's rows apply to the flows as they stand.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from .._kernels.arrays import Matrix
from .._kernels.knapsack import END, SIZE
from .._kernels.pricing import LEAD_FROM, ROOM
from .columns import Batch, Entries
from .highs import Program, solve_mip
from .knapsack import Knapsack
from .master import Master
from .problem import Arc
from .rows import RowTable

MOST_ARCS = 4000
"""On larger graphs HiGHS is slower than the tree."""


def build_arcs(knapsacks: Sequence[Knapsack]) -> list[Arc] | None:
    """Pieces lie in the order of their slots, which leaves out most arcs. None if there are still too many."""
    arcs: list[Arc] = []
    for knapsack in knapsacks:
        sizes, ends = knapsack.slots[SIZE].tolist(), knapsack.slots[END].tolist()
        for k, (room, first) in enumerate(knapsack.families[[ROOM, LEAD_FROM]].T.tolist()):
            offsets = {0}
            for slot in range(first, ends[first]):
                tails, new = set[int](), offsets
                for _ in range(int(knapsack.most[knapsack.base + slot])):
                    if not (new := {tail for tail in new - tails if tail + sizes[slot] <= room}):
                        break
                    tails |= new
                    if len(tails) > MOST_ARCS:
                        return None
                    new = {tail + sizes[slot] for tail in new}
                offsets |= {tail + sizes[slot] for tail in tails}
                family = knapsack.family_features.start + k
                arcs += [Arc(family, tail, tail + sizes[slot], knapsack.base + slot) for tail in sorted(tails)]
                if len(arcs) > MOST_ARCS:
                    return None
    return arcs


def solve_flow(master: Master, arcs: Sequence[Arc], allowed: int, effort: int) -> list[tuple[Entries, int]] | None:
    """The best columns found with an objective of at most `allowed`. The proof is left to the tree's safe bounds."""
    table, own = RowTable(master.problem.features), master.problem.rows
    table.extend(own)
    batch = Batch.of([[(a.piece, 1)] + [(a.family, 1)] * (a.tail == 0) for a in arcs], master.hashes)
    start, index, entry = (part.tolist() for part in master.matrix(batch, table))
    nodes = {node: len(own) + k for k, node in enumerate(sorted({(a.family, a.tail) for a in arcs if a.tail}))}
    columns = [
        list(zip(index[start[j] : start[j + 1]], entry[start[j] : start[j + 1]], strict=True))
        + [(nodes[a.family, end], sign) for end, sign in ((a.tail, -1), (a.head, 1)) if (a.family, end) in nodes]
        for j, a in enumerate(arcs)
    ]  # no more leaves a node than enters it
    flat = np.array([pair for column in columns for pair in column])
    matrix = Matrix(
        np.cumsum([0, *map(len, columns)]).astype(np.uint32),
        flat[:, 0].astype(np.uint32),
        flat[:, 1].copy(),
    )
    low = np.array([row.low * row.scale for row in own] + [0] * len(nodes))
    high = np.array([np.inf if row.soft else row.high * row.scale for row in own] + [np.inf] * len(nodes))
    program = Program(matrix, batch.dot(master.cost), np.zeros(len(arcs)), np.full(len(arcs), np.inf), low, high)
    flow = solve_mip(program, (allowed + 0.5) / master.unit, effort, master.clock)
    return None if flow is None else _paths(arcs, [int(units) for units in flow])


def _paths(arcs: Sequence[Arc], flow: list[int]) -> list[tuple[Entries, int]]:
    leaving = defaultdict(list)
    for j, arc in enumerate(arcs):
        if flow[j] > 0:
            leaving[arc.family, arc.tail].append(j)
    paths = Counter[Entries]()
    for family in sorted({arc.family for arc in arcs}):
        while leaving[family, 0]:
            path, offset = [], 0
            while leaving[family, offset]:
                path.append(leaving[family, offset][-1])
                offset = arcs[path[-1]].head
            units = min(flow[j] for j in path)
            paths[(*sorted(Counter(arcs[j].piece for j in path).items()), (family, 1))] += units
            for j in path:
                flow[j] -= units
                if not flow[j]:
                    leaving[family, arcs[j].tail].pop()
    return list(paths.items())
