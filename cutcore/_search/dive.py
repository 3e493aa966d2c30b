"""Diving: fix columns of the LP solution and price again, until it is whole or no better than the incumbent."""

import math
from dataclasses import dataclass

import numpy as np

from .._kernels.arrays import Floats
from .columns import spans
from .node import Decision, Node, Point
from .relax import HASTY, Relaxation


@dataclass(frozen=True)
class DivingTuning:
    """Which columns a dive fixes, and how far it backs up."""

    noise: float = 0.3
    """Up to this is added at random to the columns' values, after the first dive. More is more varied, and worse."""
    easy_bias: float = 0.25
    """The easiest columns count this much more towards being held back, as they are of most use at the end."""
    hold_back: float = 0.15
    """One stock of a long run stays open if its noise and bias pass this. Higher makes dives shorter, and blinder."""
    whole: float = 0.999
    """A column of this value or more is fixed along with the likeliest one."""
    nearly_whole: float = 0.85
    """A column of this value or more is rounded up with it. Lower makes dives shorter, and blinder."""
    back_up: int = 2
    """A first failure undoes so many levels; every second one four times as many, every fourth 16 times, and so on."""
    longest_back_up: int = 4
    """The dive ends once it would undo more than this multiple of its depth."""


TUNING = DivingTuning()

_IN_USE = 1e-6
"""A column counts as used from this value above its lower limit."""
_TABU_PENALTY = 2
"""This puts a column that has failed behind all others, whose scores are at least 0."""
_FIX_WORK = 150
"""Choosing the columns of one level takes this work."""
_COLUMN_WORK = 5
"""Each chosen column adds this work."""


class Diver:
    """Dives for one tree. Its first dive follows the LP exactly, and later ones add noise."""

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
            back = TUNING.back_up * (failures & -failures) ** 2
            if self._clock.work > end or not path or back > TUNING.longest_back_up * len(path):
                return
            node, key = path[max(0, len(path) - back)]
            del path[max(0, len(path) - back) :]
            tabu.add(key)

    def _only_deferred_open(self, point: Point) -> bool:
        if self._problem.deferred is None or not len(point.fractional):
            return False
        return bool((point.columns.dot(self._problem.deferred)[point.fractional] > 0).all())

    def _fix(self, point: Point, tabu: set[int]) -> tuple[int, list[Decision]] | None:
        """Choose the next level's columns. Returns the key of the likeliest one, and their new lower limits."""
        x, floor, keys = point.x, point.floor, point.columns.keys.tolist()
        if self._problem.deferred is not None and not self._only_deferred_open(point):
            later = point.columns.dot(self._problem.deferred) > 0
            x, floor = np.where(later, point.lower, x), np.where(later, point.lower, floor)
        noise = self._random.random(len(x)) * (0.0 if self._dives == 1 else TUNING.noise)
        rise, open_value, awkward = floor - point.lower, x - point.lower, self._awkwardness_ranks(point)
        if rise.max() >= 2:  # with large quantities, take the bulk first, and later leave some of it open
            wanted = floor - (noise + TUNING.easy_bias * (1 - awkward) > TUNING.hold_back)
            chosen = [j for j in np.argsort(-rise, kind="stable").tolist() if wanted[j] > point.lower[j]]
        else:
            score = open_value + noise - _TABU_PENALTY * np.array([key in tabu for key in keys])
            score[open_value < _IN_USE] = -math.inf
            order = np.argsort(-score - self._problem.awkward_weight * awkward, kind="stable").tolist()
            whole = [j for j in order if score[j] >= TUNING.whole and rise[j]]
            up = [j for j in order if score[j] > -1 and not rise[j]]
            wanted = point.lower + 1
            chosen = up[:1] + whole + [j for j in up[1:] if open_value[j] > TUNING.nearly_whole]
        fixed = self._as_far_as_they_fit(point, chosen, wanted)
        self._clock.work += _FIX_WORK + _COLUMN_WORK * len(chosen)
        return (
            (keys[fixed[0][0]], [Decision(point.columns.column(j), low, math.inf) for j, low in fixed])
            if fixed
            else None
        )

    def _awkwardness_ranks(self, point: Point) -> Floats:
        """Rank the columns from 0 for the easiest to nearly 1 for the most awkward."""
        if self._problem.awkwardness is None:
            return np.zeros(len(point.x))
        return point.columns.dot(self._problem.awkwardness).argsort(kind="stable").argsort() / len(point.x)

    def _as_far_as_they_fit(self, point: Point, chosen: list[int], wanted: Floats) -> list[tuple[int, float]]:
        """Raise the chosen columns in turn towards their wanted values, within the packing rows' slack."""
        master, keys = self._relaxation.master, point.columns.keys.tolist()
        slack = np.where(master.table.packing, (master.high - master.fixed) * master.table.scale, math.inf).tolist()
        lp, fixed = master.lp, []
        at, sizes = spans(lp.start, np.array([master.place[keys[j]] + 3 * lp.rows for j in chosen], np.int64))
        entries, begin = list(zip(lp.index[at].tolist(), lp.entry[at].tolist(), strict=True)), 0
        for j, size in zip(chosen, sizes.tolist(), strict=True):
            own, begin = entries[begin : begin + size], begin + size
            times = math.floor(min([wanted[j] - point.lower[j], *(slack[r] / a for r, a in own if a > 0)]))
            if times > 0:
                for r, a in own:
                    slack[r] -= times * a
                fixed.append((j, point.lower[j] + times))
        return fixed
