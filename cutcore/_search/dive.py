"""Diving: fix columns of the LP solution and price again, until it is whole or no better than the best plan."""

import math

import numpy as np

from .columns import spans
from .node import Decision, Node, Point
from .relax import HASTY, Relaxation

_NOISE = 0.3
"""Added at random to the columns' values in all dives but the first. More gives variety, and worse choices."""
_EASY_BIAS, _HOLD_BACK = 0.25, 0.15
"""One of a column's bulk stays open if noise, and this bias for the easiest columns, pass this."""
_WHOLE, _NEARLY_WHOLE = 0.999, 0.85
"""Columns with such values are fixed along with the likeliest one. Lower makes dives shorter, and blinder."""
_IN_USE = 1e-6
_FIX_WORK, _COLUMN_WORK = 150, 5
"""For choosing columns, and for each that is chosen."""


class Diver:
    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._problem = relaxation, relaxation.problem
        self._clock = relaxation.incumbent.clock
        self._random = np.random.default_rng(self._clock.seed)
        self._dives = 0

    def dive(self, top: Node, work: float) -> None:
        """Dive to the bottom once. While `work` lasts, back up ever further and try other columns."""
        end, failures = self._clock.work + work, 0
        path: list[tuple[Node, int]] = []
        node, tabu = top.child(), set[int]()
        self._dives += 1
        while True:
            point = self._relaxation.solve(node, HASTY)
            if point is not None and self._only_deferred_open(point):
                self._problem.finish(point)
            if point is not None and not len(point.fractional):
                self._problem.accept(point.whole_part())
            elif point is not None and (choice := self._fix(point, tabu)) is not None:
                path.append((node, choice[0]))
                node = node.child(*choice[1])
                continue
            failures += 1
            back = 2 * (failures & -failures) ** 2
            if self._clock.work > end or not path or back > 4 * len(path):
                return
            node, key = path[max(0, len(path) - back)]
            del path[max(0, len(path) - back) :]
            tabu.add(key)

    def _only_deferred_open(self, point: Point) -> bool:
        if self._problem.deferred is None or not len(point.fractional):
            return False
        return bool((point.columns.dot(self._problem.deferred)[point.fractional] > 0).all())

    def _fix(self, point: Point, tabu: set[int]) -> tuple[int, list[Decision]] | None:
        """Fix whole parts, and round up the likeliest column: its key, and the decisions."""
        x, floor, keys = point.x, point.floor, point.columns.keys.tolist()
        if self._problem.deferred is not None and not self._only_deferred_open(point):
            later = point.columns.dot(self._problem.deferred) > 0
            x, floor = np.where(later, point.lower, x), np.where(later, point.lower, floor)
        noise = self._random.random(len(x)) * (0.0 if self._dives == 1 else _NOISE)
        rise, awkward = floor - point.lower, np.zeros(len(x))
        if self._problem.awkwardness is not None:
            awkward = point.columns.dot(self._problem.awkwardness)
            awkward = awkward.argsort(kind="stable").argsort() / len(x)
        if rise.max() >= 2:  # large quantities: take the bulk first, and later leave some of it open
            wanted = floor - (noise + _EASY_BIAS * (1 - awkward) > _HOLD_BACK)
            order = np.argsort(-rise, kind="stable").tolist()
            chosen = [j for j in order if wanted[j] > point.lower[j]]
        else:
            score = x - point.lower + noise - 2 * np.array([key in tabu for key in keys])
            score[x - point.lower < _IN_USE] = -math.inf
            order = np.argsort(-score - self._problem.awkward_weight * awkward, kind="stable").tolist()
            wanted = point.lower + 1
            chosen = [j for j in order if score[j] >= _WHOLE and rise[j]]
            up = [j for j in order if score[j] > -1 and not rise[j]]
            chosen = up[:1] + chosen + [j for j in up[1:] if x[j] - point.lower[j] > _NEARLY_WHOLE]
        master = self._relaxation.master
        room = np.where(master.table.packing, (master.high - master.fixed) * master.table.scale, math.inf)
        lp, left, decisions = master.lp, room.tolist(), []
        at, sizes = spans(lp.start, np.array([master.place[keys[j]] + 3 * lp.rows for j in chosen], np.int64))
        uses, begin = list(zip(lp.index[at].tolist(), lp.entry[at].tolist(), strict=True)), 0
        for j, size in zip(chosen, sizes.tolist(), strict=True):
            use, begin = uses[begin : begin + size], begin + size
            times = math.floor(min([wanted[j] - point.lower[j], *(left[r] / a for r, a in use if a > 0)]))
            if times > 0:
                for r, a in use:
                    left[r] -= times * a
                decisions.append((keys[j], Decision(point.columns.column(j), point.lower[j] + times, math.inf)))
        self._clock.work += _FIX_WORK + _COLUMN_WORK * len(chosen)
        return (decisions[0][0], [decision for _, decision in decisions]) if decisions else None
