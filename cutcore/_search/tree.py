"""The search as a whole: the root, then the tree, in turns with the heuristics."""

import heapq
import itertools
import math, os
from collections.abc import Iterator

import numpy as np

from .branching import Brancher
from .dive import Diver
from .gate import Halt
from .gomory import gomory_cuts
from .node import Node, Point
from .problem import Problem
from .relax import Relaxation
from .restricted import solve_restricted

_LOCAL_CUTS = 5
"""In force at a node. More make pricing too slow, as Belov and Scheithauer found."""


class Tree:
    """Takes the node of least bound, and follows its children down while they stay near that bound.

    `run` ends by raising `Halt`, and can be called again to go on.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._gate, self._clock = problem, problem.gate, problem.gate.clock
        self.relaxation = Relaxation(problem)
        self._brancher, self._diver = Brancher(self.relaxation), Diver(self.relaxation)
        self.roots = [Node(None, decisions) for decisions in problem.cases]
        self._open: list[tuple[float, int, Node, float]] = []
        self._serial = itertools.count(0, -1)
        self._stuck = math.inf
        """The least bound among nodes that floating point cannot resolve. They stay open for good."""
        self._rooted = False
        self._began = self._clock.work
        self._heuristic_work, self._attempts = 0.0, 0
        self.nodes = 0
        self._next_mip = int(os.environ.get("MIP", 1000))
        chosen = self._clock.settings.gomory
        self._gomory = problem.gomory if chosen == "auto" else chosen
        self._cut_rounds = (
            problem.cut_rounds if self._gomory == "off" else (max(10, problem.cut_rounds[0]), 1)
        )

    def run(self) -> None:
        if not self._rooted:
            self._solve_root()
        while self._open:
            self._clock.phase = "branching"
            self._plunge()
            self._report()
            if self._open and self._plans_due(1):
                root = self.roots[self._attempts // 2 % len(self.roots)]
                self._seek_plans(root if self._attempts % 2 else self._open[0][2])
        self._report()
        raise Halt

    def _plans_due(self, part: float) -> bool:
        share = part * self._problem.heuristic_share * 4 / (4 + self._attempts**0.5)
        return self._heuristic_work < share * (self._clock.work - self._began)

    def bound_root(self, root: Node) -> Point | None:
        """A root's LP, without cuts."""
        self._clock.phase = "column generation"
        problem, center = self._problem, None
        if problem.center is not None and self._clock.settings.smoothing:
            center = np.zeros(self.relaxation.master.lp.rows)
            center[: len(problem.center)] = problem.center / self.relaxation.master.unit
        point = self.relaxation.solve(root, 0.1, center, self._watch_root)
        self._report_roots()
        return point

    def _report_roots(self) -> None:
        self.relaxation.report(min(root.bound for root in self.roots))

    def _watch_root(self) -> None:
        self._report_roots()
        spent = self._clock.work - self._began
        if spent > 200_000 and self._heuristic_work < 0.05 * spent:
            self._round(self.relaxation.master.point(math.inf), 0)

    def _solve_root(self) -> None:
        for root in self.roots:
            self.bound_root(root)
        for root in sorted(self.roots, key=lambda root: root.bound):
            self._seek_plans(root)
            self._clock.phase = "cutting planes"
            self.tighten(root)
        for root in self.roots:
            self._push(root, math.nan)
        self._rooted = True

    def _round(self, point: Point, effort: int) -> None:
        if self._clock.settings.rounding:
            before = self._clock.work
            self._problem.round(point, effort)
            self._heuristic_work += self._clock.work - before

    def _seek_plans(self, node: Node) -> None:
        self._clock.phase = "diving"
        before, spent = self._clock.work, self._heuristic_work
        self._attempts += 1
        if (point := self.relaxation.solve(node)) is not None:
            self._round(point, self._attempts)
            if self._clock.settings.diving:
                budget = self._problem.heuristic_share * (self._clock.work - self._began)
                self._diver.dive(node, min(0.3 * budget + 10_000 * self._problem.heuristic_share, budget * 3))
            if self._clock.settings.final_mip and self._attempts >= self._next_mip:
                self._next_mip *= 4
                self._clock.phase = "integer program"
                solve_restricted(self.relaxation, node, self._attempts * 20)
        self._heuristic_work = spent + self._clock.work - before

    def tighten(self, node: Node) -> Point | None:
        """Solve a node, with rounds of cuts for as long as they move its LP."""
        point, stalled = self.relaxation.solve(node), 0
        for _ in range(self._cut_rounds[node.depth > 0]):
            if not self._rooted:
                self._report_roots()
            if point is None or not len(point.fractional) or stalled == 3 or not self._cut(node, point):
                break
            before, point = point.value, self.relaxation.solve(node)
            stalled = (
                stalled + 1
                if point and point.value - before < 0.01 * (self.relaxation.allowed - before)
                else 0
            )
        return point

    def _cut(self, node: Node, point: Point) -> bool:
        master = self.relaxation.master
        rows = master.lp.rows
        master.add_rows(self._problem.cuts(point))
        if master.lp.rows > rows or self._gomory == "off":
            return master.lp.rows > rows
        y = master.duals()
        tight = [cut for cut in node.cuts if y[master.table.index[cut.target.key]]]
        new = gomory_cuts(master, self._gomory == "mixed", min(2, _LOCAL_CUTS - len(tight)))
        node.cuts = tight + new
        return bool(new)

    def _push(self, node: Node, parent_value: float) -> None:
        if node.bound <= self.relaxation.allowed:
            key = math.ceil(node.bound) if node.bound > -math.inf else node.bound
            heapq.heappush(self._open, (key, next(self._serial), node, parent_value))

    def _report(self) -> None:
        self.relaxation.report(min(self._open[0][0] if self._open else math.inf, self._stuck))
        self._gate.check()

    def _plunge(self) -> None:
        _, _, node, parent_value = heapq.heappop(self._open)
        try:
            while node.bound <= self.relaxation.allowed:
                children, parent_value = self._expand(node, parent_value)
                if not children:
                    return
                node.basis = node.basis if node.depth == 0 or node is children[0] else None
                node = children[0]
                for child in children[1:]:
                    self._push(child, parent_value)
                least = self._open[0][0] if self._open else math.inf
                if node.bound > least + 0.3 * (self.relaxation.allowed - least) or self._plans_due(0.7):
                    return self._push(node, parent_value)
        except Halt:
            self._push(node, parent_value)
            raise

    def _expand(self, node: Node, parent_value: float) -> tuple[list[Node], float]:
        point = self.tighten(node)
        self.nodes += 1
        allowed = self.relaxation.allowed
        if not math.isnan(parent_value):
            self._brancher.learn(node, min(point.value if point else math.inf, allowed + 1) - parent_value)
        if point is None:
            return [], 0
        if len(point.fractional):
            if self._heuristic_work < 0.1 * (self._clock.work - self._began):
                self._round(point, 0)
            return self._brancher.split(node, point), point.value
        sound = self._problem.accept(point.whole_part())
        if max(node.bound, self.relaxation.master.plain_bound()) > self.relaxation.allowed:
            return [], 0
        if self.relaxation.allowed < allowed:  # solve it again, against the better plan
            return [node], math.nan
        children = self._brancher.split_whole(node, point, sound)
        if children is None:
            self._stuck = min(self._stuck, node.bound)
        return children or [], math.nan
