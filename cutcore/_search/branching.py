"""The choice of a branch: by pseudocosts, and by strong branching on a few candidates."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from .node import Decision, Node, Point
from .problem import Candidate
from .relax import Relaxation


@dataclass(frozen=True)
class BranchingTuning:
    """Which branch is chosen, and which of its sides goes first."""

    up_from: float = 0.4
    """From this fraction on, a count is rounded up first. Lower fixes more, and reaches plans sooner but worse."""
    best_fraction: float = 0.6
    """The column to branch on has about this fraction. A half suits the bound, and more suits the plunge."""
    least_gain: float = 1e-6
    """This is added to each side's gain, so that their product still ranks candidates that move one side only."""


TUNING = BranchingTuning()


class Brancher:
    """Splits nodes, and remembers for each row and direction how much a branch has raised the LP's value."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._problem = relaxation, relaxation.problem
        self._history: dict[Hashable, list[float]] = {}
        """This has, by row, the total gain and the number of tries for rounding down, and then for rounding up."""

    def split(self, node: Node, point: Point) -> list[Node]:
        """Return children that cover a node with a fractional solution, the more promising one first."""
        for candidates in self._problem.branches(point):
            if candidates:
                row, value, _ = self._choose(node, point, candidates)
                up = node.child(Decision(row, math.ceil(value), math.inf))
                down = node.child(Decision(row, -math.inf, math.floor(value)))
                return [up, down] if value % 1 >= TUNING.up_from or not row.packing else [down, up]
        share = point.x[point.fractional] % 1
        j = int(point.fractional[np.abs(share - TUNING.best_fraction).argmin()])
        return _around(node, point, j, math.floor(point.x[j]))

    def split_whole(self, node: Node, point: Point, sound: bool) -> list[Node] | None:
        """Return children for a node whose LP solution is whole, yet whose bound does not close it.

        That happens where a step of the objective, or a unit of a row, is below floating-point precision. Fixing the
        rows that have a price makes the bound exact, and fixing columns makes feasibility exact. `sound` says that the
        solution has passed the exact check. Returns None if nothing is left to fix.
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
        """Return the product of both sides' mean gains, or None unless both have been tried."""
        down, downs, up, ups = self._history.get(candidate.row.key, (0, 0, 0, 0))
        return (down / downs + TUNING.least_gain) * (up / ups + TUNING.least_gain) if downs and ups else None

    def _choose(self, node: Node, point: Point, candidates: Sequence[Candidate]) -> Candidate:
        """Probe the candidates with the best history and some untried ones, and return the one that gains most."""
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
                score *= max(gain, 0) + TUNING.least_gain
            self._relaxation.incumbent.check()
            if score > best_score:
                best, best_score = candidate, score
        return best


def _around(node: Node, point: Point, j: int, below: int) -> list[Node]:
    """Return the children in which column j is above `below`, and in which it is not."""
    column = point.columns.column(j)
    return [node.child(Decision(column, below + 1, math.inf)), node.child(Decision(column, -math.inf, below))]
