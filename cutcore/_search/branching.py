"""Choosing where to branch."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from .node import Decision, Node, Point
from .problem import Candidate
from .relax import Relaxation

_UP_FROM = 0.4
"""From this fraction on, a count is rounded up first: that fixes more, and so reaches plans sooner."""
_BEST_FRACTION = 0.6
"""Of a column to branch on: near a half for the bound, and above it for the plunge."""
_LEAST_GAIN = 1e-6
"""Added to each side's gain, so that a product still ranks candidates that move one side only."""


class Brancher:
    """Remembers, for each row and direction, how much a branch has raised the LP's value."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._problem = relaxation, relaxation.problem
        self._history: dict[Hashable, list[float]] = {}

    def split(self, node: Node, point: Point) -> list[Node]:
        """Children that cover a node with a fractional solution, the more promising first."""
        for candidates in self._problem.branches(point):
            if candidates:
                row, value, _ = self._choose(node, point, candidates)
                up = node.child(Decision(row, math.ceil(value), math.inf))
                down = node.child(Decision(row, -math.inf, math.floor(value)))
                return [up, down] if value % 1 >= _UP_FROM or not row.packing else [down, up]
        share = point.x[point.fractional] % 1
        j = int(point.fractional[np.abs(share - _BEST_FRACTION).argmin()])
        return _around(node, point, j, math.floor(point.x[j]))

    def split_whole(self, node: Node, point: Point, sound: bool) -> list[Node] | None:
        """Children for a node whose LP solution is whole, yet whose bound does not close it.

        That happens where a step of the objective, or a unit of a row, is below floating-point precision.
        Fixing the rows that have a price makes the bound exact; fixing columns makes feasibility exact.
        None if nothing is left to fix.
        """
        master = self._relaxation.master
        totals = point.columns.totals(point.floor, point.features)
        for r, row in enumerate(self._problem.rows if sound else ()):
            amount = sum(term.weight * totals[term.feature] for term in row.terms)
            if row.price > 0 and master.low[r] < amount <= master.high[r]:
                return [
                    node.child(Decision(row, -math.inf, amount - 1)),
                    node.child(Decision(row, amount, math.inf)),
                ]
            if row.price < 0 and master.low[r] <= amount < master.high[r]:
                return [
                    node.child(Decision(row, amount + 1, math.inf)),
                    node.child(Decision(row, -math.inf, amount)),
                ]
        loose = np.flatnonzero(point.floor > point.lower)
        return _around(node, point, int(loose[0]), int(point.floor[loose[0]]) - 1) if len(loose) else None

    def learn(self, node: Node, gain: float) -> None:
        """Record how far a child's LP rose above its parent's."""
        if node.decisions:
            target, low, _ = node.decisions[0]
            self._record(target.key, low > -math.inf, gain)

    def _record(self, key: Hashable, up: bool, gain: float) -> None:
        record = self._history.setdefault(key, [0.0, 0.0, 0.0, 0.0])
        record[2 * up] += max(0.0, gain)
        record[2 * up + 1] += 1

    def _score(self, candidate: Candidate) -> float | None:
        down, downs, up, ups = self._history.get(candidate.row.key, (0, 0, 0, 0))
        return (down / downs + _LEAST_GAIN) * (up / ups + _LEAST_GAIN) if downs and ups else None

    def _choose(self, node: Node, point: Point, candidates: Sequence[Candidate]) -> Candidate:
        ranked = sorted(candidates, key=lambda candidate: -candidate.merit)
        probes = self._problem.probes if self._relaxation.incumbent.clock.settings.strong_branching else 0
        if len(ranked) == 1 or not probes:
            return ranked[0]
        known = sorted((c for c in ranked if self._score(c)), key=lambda c: -(self._score(c) or 0))
        fresh = [c for c in ranked if not self._score(c)]
        tried = known[: max(probes // 2, probes - len(fresh))]
        tried += fresh[: probes - len(tried)]
        master, cutoff = self._relaxation.master, self._relaxation.cutoff
        master.add_rows(candidate.row for candidate in tried)
        master.activate(node, cutoff)
        master.solve()
        best, best_score = ranked[0], -1.0
        for candidate in tried:
            r, score = master.table.index[candidate.row.key], 1.0
            for up in (False, True):
                limits = (math.ceil(candidate.value), math.inf) if up else (-math.inf, math.floor(candidate.value))
                gain = min(master.probe(r, *limits), cutoff + 1) - point.value
                self._record(candidate.row.key, up, gain)
                score *= max(gain, 0) + _LEAST_GAIN
            self._relaxation.incumbent.check()
            if score > best_score:
                best, best_score = candidate, score
        return best


def _around(node: Node, point: Point, j: int, below: int) -> list[Node]:
    column = point.columns.column(j)
    return [node.child(Decision(column, below + 1, math.inf)), node.child(Decision(column, -math.inf, below))]
