"""Column generation: solve a node's LP as far as its bound can matter."""

import math
from collections.abc import Callable

import numpy as np

from .._kernels.jit import Floats
from .master import Master
from .node import Node, Point
from .problem import Problem

import os

_SMOOTHING = float(os.environ.get("SM", 0.7))
_HIGHEST_PENALTY = 1e9


class Relaxation:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.gate = problem, problem.gate
        self.master = Master(problem)
        self.rounds = 0

    @property
    def allowed(self) -> int:
        """The highest objective, in steps, that would be an improvement."""
        value, problem = self.gate.value, self.problem
        return problem.ceiling if value is None else (value - problem.offset - 1) // problem.step

    @property
    def proven(self) -> float:
        """The gate's bound, in steps."""
        bound, problem = self.gate.bound, self.problem
        return -math.inf if bound is None else -((problem.offset - bound) // problem.step)

    def report(self, bound: float) -> None:
        if bound > self.allowed:
            self.gate.exhaust()
        elif bound > -math.inf:
            self.gate.raise_bound(self.problem.offset + math.ceil(bound) * self.problem.step)

    def solve(
        self,
        node: Node,
        patience: float = 0.3,
        center: Floats | None = None,
        watch: Callable[[], None] | None = None,
    ) -> Point | None:
        """Raise the node's bound, and return its LP solution; None if the node holds no better solution.

        Pricing ends early once the LP is within `patience` of the way from the bound to the next whole step.
        Duals are smoothed towards `center`, which moves to the duals of the best bound (Wentges).
        """
        master = self.master
        if node.bound > self.allowed or not master.activate(node, self.allowed):
            node.bound = math.inf
            return None
        center_bound, weight, penalty = -math.inf, 1.0, master.penalty
        while True:
            self.gate.check()
            master.drop_columns()
            value, feasible = master.solve()
            self.gate.check()
            self.rounds += 1
            if feasible and not master.costed:
                master.weigh(penalty)
                continue
            if feasible and node.bound > -math.inf:
                goal = min(max(math.ceil(node.bound), self.proven), self.allowed)
                if value <= node.bound + max(patience * (goal - node.bound), 2e-7 * min(master.unit, 1e3)):
                    break
            duals = master.duals()
            weight = (
                0.0
                if center is None or not master.costed
                else _SMOOTHING
                if master.lp.pivots
                else weight - 0.35
            )
            while True:
                y = duals if center is None or weight <= 0 else weight * center + (1 - weight) * duals
                added, bound = self._price(y)
                if master.costed:
                    node.bound = max(node.bound, bound)
                    if center is not None and bound > center_bound:
                        center = y if center_bound > -math.inf else center
                        center_bound = (
                            bound if center_bound > -math.inf else max(bound, self._price(center)[1])
                        )
                        node.bound = max(node.bound, center_bound)
                elif bound > 0:
                    node.bound = math.inf
                if added or weight <= 0 or node.bound > self.allowed:
                    break
                weight -= 0.35
            if watch is not None:
                watch()
            if node.bound > self.allowed:
                return None
            if not added:
                if feasible or penalty > _HIGHEST_PENALTY:
                    break
                if master.costed and penalty > 1e3:  # is there any solution at all?
                    master.weigh(1.0, costed=False)
                else:
                    master.weigh(penalty := penalty * 30)
                    continue
                penalty *= 30
        node.basis = master.save_basis()
        return master.point(value)

    def _price(self, y: Floats) -> tuple[int, float]:
        master = self.master
        cost = master.cost if master.costed else np.zeros(len(master.cost))
        found = [pricer.price(master, y, cost) for pricer in self.problem.pricers]
        bound = master.bound(y, [rate for _, rate in found])
        self.gate.clock.work += 80
        return sum(master.add_columns(columns) for columns, _ in found), bound
