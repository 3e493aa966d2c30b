"""With several priced stocks: take the mixes of stock in the order of their cost (a Benders decomposition).

A mix z says how many of each stock are cut, and so fixes the objective. Prices nearly in proportion to sizes leave
thousands of mixes within the gap, and a tree spends a node or more on each. But the duals that refute one mix give an
inequality that holds for all: the stocks must be worth as much as the order, under those duals. A few dozen of these
describe the LP in terms of z, and a kernel lists the whole points that they leave. Only those become nodes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._kernels.arrays import Floats, Ints, IntTable
from .._kernels.lp.mixes import MixList, Region, cheapest_mixes
from .clock import Clock
from .node import Decision, Node
from .relax import Relaxation
from .rows import Row


@dataclass(frozen=True)
class MixTuning:
    """How much is spent on listing mixes."""

    listed: int = 100
    """So many mixes are listed at a time. More save listings, and let each prune less."""
    listing_work: int = 30_000
    """A listing may take so much work. Beyond that, plain branching does better."""
    listing_share: float = 0.5
    """It may also take this share of all the work so far."""
    generous_tries: int = 6
    """The LP may refute so many generous mixes before a dive goes without one."""
    generous_haste: int = 10
    """Their listings, which prove nothing, are cut short by this factor."""


TUNING = MixTuning()

_CALL_WORK = 150
"""Preparing a listing takes this work."""
_STEPS_PER_WORK = 60
"""The kernel takes so many steps in one unit of work, while there are few inequalities."""
_INEQUALITIES_PER_STEP = 12
"""So many inequalities make a step twice as slow."""
_ROUNDING = 1e-11
"""This much is allowed for floating-point error in the kernel, relative to the magnitudes summed."""
LARGEST = 2**50
"""Up to this objective, costs are exact in floats too."""


class MixTable:
    """Inequalities that the counts of the priced stocks must meet, and the cheapest mixes that they leave."""

    def __init__(self, clock: Clock, prices: Ints, highest: Ints, bound: float) -> None:
        self._clock, self._prices, self._highest = clock, prices, highest
        self._order = np.lexsort((-prices, highest <= 1))  # few counts suit the first ones
        self._worth, self._needs = prices[:, None].astype(float), np.array([bound])

    def require(self, worth: Floats, need: float) -> float:
        """Add the inequality worth * mix >= need. Returns the need, less what rounding may have added to it."""
        need -= _ROUNDING * (abs(need) + float(np.abs(worth) @ self._highest))
        scale = float(np.abs(worth / self._prices).max()) or 1.0
        self._worth, self._needs = np.column_stack([self._worth, worth / scale]), np.append(self._needs, need / scale)
        return need

    def cheapest(self, least: int, cutoff: int, spare: float = 0, most: int = 1) -> tuple[IntTable, bool]:
        """Return the `most` cheapest mixes from `least` to `cutoff`, and whether the search was complete.

        Each must meet every inequality with `spare` left over.
        """
        clock, stocks, region = self._clock, len(self._prices), self._region(spare, cutoff)
        speed = _STEPS_PER_WORK / (1 + region.needs.shape[1] / _INEQUALITIES_PER_STEP)
        steps = int(
            speed * (TUNING.listing_work + TUNING.listing_share * clock.work) / (TUNING.generous_haste if spare else 1)
        )
        out = MixList(np.empty((most, stocks), np.int64), np.empty(most, np.int64), np.empty((3, stocks), np.int64))
        found, left = cheapest_mixes(region, least, cutoff, steps, clock.flag, out)
        clock.check()
        clock.work += _CALL_WORK + (steps - left) / speed
        return out.mixes[np.argsort(out.costs[:found], kind="stable")][:, self._order.argsort()], left >= 0

    def _region(self, spare: float, cutoff: int) -> Region:
        """State the inequalities for the kernel, which prunes by what the later stocks can add for their price.

        Each inequality stands once for each such rate: the best of the later stocks, the best of the plentiful ones
        among them, and 0.
        """
        prices, highest, own = (
            self._prices[self._order, None],
            self._highest[self._order, None],
            self._worth[self._order],
        )
        ratios = (own / prices).clip(0)
        choices = [ratios, ratios * (highest > 1)] if (highest <= 1).any() else [ratios]
        best = np.concatenate([*choices, 0 * ratios], axis=1)
        worth, rates = np.tile(own, len(choices) + 1), np.zeros(best.shape)
        rates[:-1] = np.maximum.accumulate(best[:0:-1])[::-1]
        extras = np.array(
            [
                ((worth[k + 1 :] - rate * prices[k + 1 :]).clip(0) * highest[k + 1 :]).sum(axis=0)
                for k, rate in enumerate(rates)
            ]
        )
        needs = np.empty(best.shape)
        needs[0] = np.tile(self._needs + spare, len(choices) + 1) - _ROUNDING * cutoff
        return Region(prices.ravel(), highest.ravel(), worth, rates, extras, needs)


class Mixes:
    """Hands the tree one node for each mix that the LP allows. The prices of `rows` must make up the objective."""

    def __init__(self, relaxation: Relaxation, root: Node, rows: Sequence[Row]) -> None:
        self._relaxation, self._root, self._rows = relaxation, root, rows
        self._prices = np.array([row.price for row in rows], np.int64)
        highest = np.array([min(row.high, relaxation.cutoff // row.price) for row in rows], np.int64)
        self._table = MixTable(relaxation.incumbent.clock, self._prices, highest, root.bound)
        self._waiting = np.empty((0, len(rows)), np.int64)
        self._taken: dict[bytes, int] = {}
        self.bound: float = math.ceil(root.bound)
        """No mix that is still to come is cheaper."""

    @staticmethod
    def suits(relaxation: Relaxation, root: Node) -> bool:
        """Return whether mixes can be listed for this root."""
        return not root.decisions and 0 < root.bound <= relaxation.cutoff < LARGEST

    def advance(self) -> Node | None:
        """Raise the bound, refute a mix, or return its node. If listing is too slow, the node is for all the rest."""
        if not len(self._waiting):
            self._taken = {mix: cost for mix, cost in self._taken.items() if cost >= self.bound}
            listed, complete = self._table.cheapest(
                int(self.bound), self._relaxation.cutoff, 0, TUNING.listed + len(self._taken)
            )
            if not complete:
                rest = self._root.child()
                rest.bound, self.bound = self.bound, math.inf
                return rest
            self._waiting = listed[[mix.tobytes() not in self._taken for mix in listed]]
            self.bound = self._cost(self._waiting[0]) if len(self._waiting) else math.inf
            return None
        mix, self._waiting = self._waiting[0], self._waiting[1:]
        self._taken[mix.tobytes()] = self._cost(mix)
        node = self._node(mix, mix, self._cost(mix)) if self._is_possible(mix) else None
        self.bound = self._cost(self._waiting[0] if len(self._waiting) else mix)
        return node

    def generous(self, share: float) -> Node | None:
        """Return a node for a dive, which limits the stocks to a cheap mix with this share of the gap to spare."""
        for _ in range(TUNING.generous_tries):
            least, cutoff = self._least, self._relaxation.cutoff
            if not len(listed := self._table.cheapest(least, cutoff, share * (cutoff - least))[0]):
                break
            if self._is_possible(listed[0]):
                return self._node(0 * listed[0], listed[0], self._root.bound)
        return None

    @property
    def _least(self) -> int:
        return int(max(self._relaxation.steps.proven(), math.ceil(self._root.bound)))

    def _cost(self, mix: Ints) -> int:
        return int(mix @ self._prices)

    def _node(self, low: Ints, high: Floats | Ints, bound: float) -> Node:
        node = self._root.child(*map(Decision, self._rows, low.tolist(), high.tolist()))
        node.bound, node.basis = bound, None
        return node

    def _is_possible(self, mix: Ints) -> bool:
        """Return whether the LP needs no more than this mix, and else learn an inequality from its duals.

        The mix is given as lower limits, which leave every column open to pricing.
        """
        relaxation, cost = self._relaxation, self._cost(mix)
        trial = self._node(mix, np.full(len(mix), math.inf), cost)
        relaxation.solve(trial)
        if trial.bound > cost and relaxation.certificate is not None:
            worth, need = relaxation.master.inequality(*relaxation.certificate, self._rows)
            need = self._table.require(worth, need)
            self._waiting = self._waiting[(self._waiting * worth).sum(axis=1) >= need]
        return trial.bound <= cost
