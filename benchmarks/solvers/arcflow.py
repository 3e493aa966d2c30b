"""The plain arc-flow integer program on HiGHS: Valério de Carvalho's for bars, Macedo et al.'s for sheets.

A node is a position on the stock and an arc is a piece, so a path is a pattern. Pieces come in order of
falling size, and from any node a closing arc ends the pattern. A sheet's pieces are its strips, and
each strip width has a graph of its own.
"""

import math
import time
from collections.abc import Hashable, Iterator, Sequence

import highspy
import numpy as np

from .protocol import Answer, Json, Layout, cost_of, is_textbook, plan_of, serve, value_of

MOST_ARCS = 400_000
Arc = tuple[int, int | None, int]
"""Its variable, its head (None if it closes the pattern), and the index of its piece or stock."""


class _TooLarge(Exception):
    pass


class _Program:
    def __init__(self) -> None:
        self.rows: dict[Hashable, int] = {}
        self.limits: dict[Hashable, tuple[float, float]] = {}  # other rows are equal to 0
        self.costs: list[float] = []
        self.uppers: list[int] = []
        self.starts: list[int] = []
        self.entries: list[tuple[int, int]] = []

    def variable(self, cost: float, most: int, entries: Sequence[tuple[Hashable, int]]) -> int:
        if len(self.costs) >= MOST_ARCS:
            raise _TooLarge
        self.starts.append(len(self.entries))
        self.entries += [(self.rows.setdefault(row, len(self.rows)), sign) for row, sign in entries]
        self.costs.append(cost)
        self.uppers.append(most)
        return len(self.costs) - 1

    def graph(
        self,
        name: Hashable,
        pieces: Sequence[tuple[int, int, int, float, Hashable]],
        ends: Sequence[tuple[int, float, Hashable, int]],
    ) -> dict[int, list[Arc]]:
        """Add a graph, and return the arcs by their tail.

        A piece is (size, index, most copies, cost, row); an end is (room, cost, row, its coefficient).
        """
        arcs: dict[int, list[Arc]] = {0: []}
        room, total = max(end[0] for end in ends), sum(piece[2] for piece in pieces)
        for size, index, copies, cost, row in sorted(pieces, key=lambda piece: -piece[0]):
            tails: set[int] = set()
            layer = set(arcs)
            for _ in range(min(copies, room // size)):
                layer = {node for node in layer - tails if node + size <= room}
                tails |= layer
                layer = {node + size for node in layer}
            for tail in sorted(tails):
                entries = [(row, 1), ((name, tail + size), 1), *[((name, tail), -1)] * (tail > 0)]
                arcs.setdefault(tail + size, [])
                arcs.setdefault(tail, []).append((self.variable(cost, copies, entries), tail + size, index))
        for node in arcs:
            for index, (length, cost, row, sign) in enumerate(ends):
                if 0 < node <= length:
                    arcs[node].append((self.variable(cost, total, [((name, node), -1), (row, sign)]), None, index))
        return arcs

    def load(self) -> highspy.Highs:
        highs, count = highspy.Highs(), len(self.costs)
        highs.silent()
        for row in self.limits:
            self.rows.setdefault(row, len(self.rows))
        low, high = np.array([self.limits.get(row, (0, 0)) for row in self.rows], float).T
        highs.addRows(len(low), low, high, 0, [], [], [])
        rows, signs = np.array(self.entries, np.int32).reshape(-1, 2).T
        highs.addCols(count, self.costs, np.zeros(count), self.uppers, len(rows), self.starts, rows, signs)
        highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
        return highs


def _paths(arcs: dict[int, list[Arc]], flow: list[int]) -> Iterator[tuple[list[int], int]]:
    """Take the flow apart into paths of one unit: the pieces on each, and the end that it takes."""
    used = {node: [arc for arc in out if flow[arc[0]]] for node, out in arcs.items()}
    for _ in range(sum(flow[variable] for variable, _, _ in used[0])):
        node: int | None = 0
        path = []
        while node is not None:
            variable, node, index = next(arc for arc in used[node] if flow[arc[0]])
            flow[variable] -= 1
            path.append(index)
        yield path[:-1], path[-1]


def _build(order: Json, program: _Program) -> tuple[dict[int, list[Arc]], dict[int, dict[int, list[Arc]]]]:
    """The stock's graph and, for sheets, a graph for each strip width."""
    items, stocks, one_sheet = order["items"], order["stocks"], order["objective"] == "value"
    pieces = [
        (item["length"], k, item["quantity"], -value_of(item) if one_sheet else 0, ("item", k))
        for k, item in enumerate(items)
    ]
    for k, item in enumerate(items):
        program.limits["item", k] = (0, item["quantity"]) if one_sheet else (item["quantity"], math.inf)
    for k, stock in enumerate(stocks):
        program.limits["stock", k] = (0, min(stock.get("available", math.inf), 1 if one_sheet else math.inf))
    side = "length" if order["kind"] == "linear" else "width"
    ends = [(s[side], 0 if one_sheet else cost_of(order, s), ("stock", k), 1) for k, s in enumerate(stocks)]
    if order["kind"] == "linear":
        return program.graph("bar", pieces, ends), {}
    strips = {}
    for width in sorted({item["width"] for item in items}):
        narrow = [piece for piece in pieces if items[piece[1]]["width"] <= width]
        strips[width] = program.graph(width, narrow, [(stocks[0]["length"], 0, ("strip", width), -1)])
    counts = {w: sum(item["quantity"] for item in items if item["width"] == w) for w in strips}
    return program.graph("sheet", [(w, w, n, 0, ("strip", w)) for w, n in counts.items()], ends), strips


def solve(order: Json, limit: float) -> Answer:
    if not is_textbook(order):
        return Answer(declined="cannot state it")
    began, program, found = time.perf_counter(), _Program(), list[float]()
    try:
        graph, strips = _build(order, program)
    except _TooLarge:
        return Answer(declined=f"over {MOST_ARCS:,} arcs")
    highs = program.load()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", max(0.0, began + limit - time.perf_counter()))
    highs.cbMipImprovingSolution.subscribe(lambda _: found.append(time.perf_counter() - began))
    highs.run()
    ended = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    answer = Answer(time.perf_counter() - began, highs.getModelStatus() in ended)
    if math.isfinite(bound := highs.getInfo().mip_dual_bound):
        answer.bound = -bound if order["objective"] == "value" else bound
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        flow = [round(x) for x in highs.getSolution().col_value]
        rows = {width: _paths(arcs, flow) for width, arcs in strips.items()}
        layouts: list[Layout] = [
            (stock, 1, [next(rows[width])[0] for width in path] if strips else [path])
            for path, stock in _paths(graph, flow)
        ]
        answer.plan = plan_of(order, layouts)
        answer.first_plan, answer.final_plan = min(found or [answer.seconds]), max(found or [answer.seconds])
    return answer


if __name__ == "__main__":
    serve(solve)
