"""An exact method for long runs, which tries every set of k patterns, for k from the bound upwards.

The other two exact methods go by run lengths, which is endless where those are in the thousands. But an order of few
sizes has few patterns, and the longer its runs, the fewer of them waste little enough to carry one. With x(p) as the
run of pattern p, a node of the search asks for

    low <= sum a(p) x(p) <= high      quantities, stocks and cost; duals y
    1 <= x(p) <= longest(p)           for each chosen pattern, and for as many open ones as make up k

An LP in which an open pattern costs x(p) / longest(p) suggests the next choice, and the duals. Whatever those are, the
patterns' values y a(p) x(p) must add up to what y values the limits at, and each is highest at one end of its run. That
refutes nodes, rules patterns out and shortens runs. Once k are chosen, branch and bound finds their whole runs.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Columns, Floats, FloatTable, Ints, IntTable, Matrix, records
from ...._kernels.fits import PatternRules
from ...._kernels.lp.simplex import COST, LOWER, UPPER, VALUE
from ...._kernels.pricing.listing import list_patterns
from ...._search.columns import Batch
from ...._search.incumbent import Incumbent
from ...._search.node import WHOLE
from ...._search.pool import listed_lp
from ...._search.rows import scale_for
from ...linear.model import Solution
from ..model import Setups


@dataclass(frozen=True)
class SubsetsTuning:
    """Which orders the method takes on. Beyond its first three limits, trying all sets takes hours."""

    most_patterns: int = 30_000
    """It gives up if the order has more patterns."""
    most_sizes: int = 25
    """It does not even list the patterns of an order with more sizes."""
    most_settings: int = 16
    """It gives up beyond so many settings."""
    entries_per_pattern: int = 16
    """The list has memory for so many features of each pattern, on average."""
    steps_per_pattern: int = 100
    """The listing may take so many steps for each. More get through orders in which few patterns are wide enough."""
    penalty: float = 1e4
    """The LP pays this for each piece that it misses. More refute more nodes, and make it less accurate."""


TUNING = SubsetsTuning()

_PRIME = 2**31 - 1
"""The product of two residues of this prime fits 64 bits."""
_EXACT = 2**52
"""Floats hold sums exactly up to this."""
_ROUNDING = 1e-12
"""This much is allowed for floating-point error in a refutation, relative to the magnitudes summed."""
_LP_TOLERANCE = 1e-11


def _listing_work(steps: int) -> float:
    """Count the call of `list_patterns`, and its steps."""
    return 60 + steps / 50


def _node_work(entries: int) -> float:
    """Count a node and the entries of its matrix. Its LP counts its own work."""
    return 60 + entries / 100


class _SubsetNode(NamedTuple):
    """The patterns that a node allows, of which the first `chosen` are in its set, and their longest runs."""

    patterns: Ints
    chosen: int
    longest: Floats
    equations: IntTable
    """These are the rows with equal limits, modulo the prime, and with the chosen patterns eliminated.

    There is a column for each pattern, and a last one for the right side.
    """

    def keep(self, places: Ints) -> "_SubsetNode":
        """Return the node with only the patterns in these places, in that order."""
        equations = self.equations[:, np.append(places, -1)]
        return _SubsetNode(self.patterns[places], self.chosen, self.longest[places], equations)


class _SubsetLp(NamedTuple):
    """A solution of a node's LP."""

    runs: Floats
    values: Floats
    """One stock of each pattern has this value under the duals."""
    required: float
    """The values of a plan's stocks add up to at least this."""


def _eliminate(equations: IntTable, column: int) -> IntTable:
    """Take one step of Gaussian elimination modulo the prime. It zeroes this column, and all that are its multiples."""
    for pivot in np.flatnonzero(equations[:, column])[:1]:
        scaled = equations * equations[pivot, column]
        return np.asarray((scaled - equations[:, column, None] * equations[pivot]) % _PRIME)
    return equations


class PatternSubsets:
    """Raises the bound by one setting at a time, and offers the plans that it meets."""

    def __init__(self, setups: Setups, incumbent: Incumbent[Solution]) -> None:
        self._setups, self._bars, self._incumbent, self._clock = setups, setups.bars, incumbent, incumbent.clock

    def run(self) -> None:
        """Search until the incumbent halts it, or until there are too many sets."""
        incumbent, setups, bars = self._incumbent, self._setups, self._bars
        dearest = max(stock.price for stock in bars.stocks) // bars.step
        if sum(bars.most) * max(1, dearest) > _EXACT or len(bars.weights) > TUNING.most_sizes:
            return
        if (listed := self._list_patterns()) is None:
            return
        self._listed, self._rows = listed, self._tabulate(listed)
        self._settings = max(1, setups.fewest_settings, setups.proven_settings(incumbent))
        while self._settings <= TUNING.most_settings:
            self._search(self._root())
            incumbent.raise_bound(setups.bound(self._settings + 1))
            incumbent.check()
            self._settings = max(self._settings + 1, setups.proven_settings(incumbent))

    def _list_patterns(self) -> Batch | None:
        """Return every pattern of the stocks that a plan may cut, or None if there are too many."""
        bars, most = self._bars, TUNING.most_patterns
        ptr, keys = np.zeros(most + 1, np.int64), np.zeros(most, np.int64)
        features, values = np.empty((2, TUNING.entries_per_pattern * most), np.int64)
        on_hand = zip(bars.stocks, self._setups.on_hand, strict=True)
        stocks = records(PatternRules, [stock.rules if n else PatternRules(capacity=0) for stock, n in on_hand])
        out, budget = Columns(ptr, features, values, keys), TUNING.steps_per_pattern * most
        n, steps = list_patterns(np.array(bars.weights), np.array(bars.most), stocks, budget, self._clock.flag, out)
        self._clock.check()
        self._clock.work += _listing_work(steps)
        return Batch(ptr[: n + 1], features[: ptr[n]], values[: ptr[n]], keys[:n]) if n > 0 else None

    def _tabulate(self, listed: Batch) -> FloatTable:
        """Return the matrix, whose rows are the sizes, the stocks, the count of all stocks, and the cost in steps."""
        bars, n = self._bars, len(self._bars.weights)
        rewards = [-(bars.lengths[size] // bars.step) * (size in bars.rewarded) for size in range(n)]
        costs = np.array(rewards + [stock.price // bars.step for stock in bars.stocks], float)
        features = np.zeros((len(costs), len(listed.keys)))
        features[listed.features, listed.owners()] = listed.values
        return np.vstack([features, np.ones(len(listed.keys)), listed.dot(costs)])

    def _set_limits(self) -> None:
        """Set the rows' limits to those of plans that beat the incumbent."""
        setups, bars = self._setups, self._bars
        assert self._incumbent.value is not None
        cost = setups.most_cost(self._incumbent.value - 1, self._settings)
        least_steps = (setups.least_cost - bars.offset) // bars.step
        most_steps = math.inf if cost is None else (cost - bars.offset) // bars.step
        stock_counts = setups.stock_counts(cost)
        on_hand = np.minimum(setups.on_hand, stock_counts.stop - 1)
        self._low = np.array([*bars.least, *[0] * len(bars.stocks), stock_counts.start, least_steps], float)
        self._high = np.array([*bars.most, *on_hand, stock_counts.stop - 1, most_steps], float)

    @property
    def _is_open(self) -> bool:
        """Whether a better plan may still have the current number of settings."""
        return self._setups.proven_settings(self._incumbent) <= self._settings and bool((self._low <= self._high).all())

    def _root(self) -> _SubsetNode:
        self._set_limits()
        counts, is_equation = self._rows[:-1], self._low == self._high
        longest = np.where(counts > 0, self._high[:-1, None] // counts.clip(1), math.inf).min(axis=0)
        equations = np.column_stack([self._rows[is_equation], self._low[is_equation]]).astype(np.int64) % _PRIME
        return _SubsetNode(np.arange(len(longest)), 0, longest, equations).keep(np.flatnonzero(longest >= 1))

    def _solve(self, patterns: Ints, cost: Floats, shortest: Floats, longest: Floats) -> _SubsetLp:
        """Solve the LP over these patterns, with these costs and limits on their runs."""
        self._incumbent.check()
        rows = self._rows[:, patterns]
        scale = np.ones(len(rows))
        scale[-1] = scale_for(np.abs(rows[-1]).max())
        owners, index = rows.T.nonzero()
        start = owners.searchsorted(np.arange(len(patterns) + 1)).astype(np.uint32)
        matrix = Matrix(start, index.astype(np.uint32), rows[index, owners] * scale[index])
        lp = listed_lp(self._clock, matrix, cost, self._low * scale, self._high * scale)
        # Each row has three variables of its own: a slack, and two elastic ones.
        lp.variables[COST, 1 : 3 * lp.rows : 3] = lp.variables[COST, 2 : 3 * lp.rows : 3] = TUNING.penalty
        lp.columns[LOWER], lp.columns[UPPER] = shortest, longest
        lp.solve(_LP_TOLERANCE)
        self._clock.work += _node_work(rows.size)

        # Value the patterns and the limits anew, so that an inexact solution can only weaken the test.
        limits = np.where(lp.y > 0, self._low, self._high)
        y = np.where(np.isfinite(limits), lp.y * scale, 0)
        limit_values, entry_values = y * np.where(y, limits, 0), y[:, None] * rows
        largest_run_value = (np.abs(entry_values).sum(axis=0) * longest).max()
        error = _ROUNDING * (np.abs(limit_values).sum() + self._settings * largest_run_value)
        return _SubsetLp(lp.columns[VALUE], entry_values.sum(axis=0), float(limit_values.sum() - error))

    def _search(self, node: _SubsetNode) -> None:
        """Try every set that has the node's chosen patterns, and otherwise only its open ones."""
        chosen, missing = node.chosen, self._settings - node.chosen
        if not missing:
            return self._find_runs(node.patterns[:chosen], node.longest[:chosen])
        if missing == 1 and node.equations[:, -1].any():  # the last pattern must be a multiple of what is left
            node = node.keep(np.flatnonzero(~_eliminate(node.equations, -1)[:, :-1].any(axis=0)))
        while len(node.patterns) >= self._settings and self._is_open:
            if (narrowed := self._narrow(node)) is None:
                return
            self._search(narrowed._replace(chosen=chosen + 1, equations=_eliminate(narrowed.equations, chosen)))
            node = narrowed.keep(np.delete(np.arange(len(narrowed.patterns)), chosen))

    def _narrow(self, node: _SubsetNode) -> _SubsetNode | None:
        """Return the node without what its duals rule out, and with its best open pattern first; None if refuted."""
        chosen, missing = node.chosen, self._settings - node.chosen
        is_open = np.arange(len(node.patterns)) >= chosen
        lp = self._solve(node.patterns, is_open / node.longest, (~is_open).astype(float), node.longest)
        run_values = np.maximum(lp.values, lp.values * node.longest)
        best_open = np.sort(run_values[chosen:])[-missing:]
        spare = run_values[:chosen].sum() + best_open.sum() - lp.required
        if spare < 0:
            return None
        spare_with = spare + is_open * (run_values - best_open[0])  # what is left to lose with this pattern in the set
        affordable = 1 + np.divide(spare_with, -lp.values, out=node.longest.copy(), where=lp.values < 0)
        still_open = chosen + np.flatnonzero(spare_with[chosen:] >= 0)
        still_open = still_open[np.argsort(-lp.runs[still_open], kind="stable")]
        shortened = node._replace(longest=np.minimum(node.longest, np.floor(affordable)))
        return shortened.keep(np.concatenate([np.arange(chosen), still_open]))

    def _find_runs(self, patterns: Ints, longest: Floats) -> None:
        """Offer the best whole runs of these patterns, by branch and bound."""
        boxes, costs = [(np.ones(len(patterns)), longest)], self._rows[-1, patterns]
        while boxes and self._is_open:
            low, high = boxes.pop()
            lp = self._solve(patterns, costs * scale_for(np.abs(costs).max()), low, high)
            if np.maximum(lp.values * low, lp.values * high).sum() < lp.required:
                continue
            runs = lp.runs.clip(low, high)
            distance = np.abs(runs - runs.round())
            if distance.max() < WHOLE and self._offer(patterns, runs.round()):
                boxes.append((low, high))  # it is searched again under the new cutoff
            elif (low < high).any():
                j = int(np.where(low < high, distance, -1).argmax())
                below, above = high.copy(), low.copy()
                below[j] = min(math.floor(runs[j]), high[j] - 1)
                above[j] = below[j] + 1
                boxes += [(low, below), (above, high)]

    def _offer(self, patterns: Ints, runs: Floats) -> bool:
        """Offer these runs as a plan. Returns whether it became the incumbent."""
        n, before, solution = len(self._bars.weights), self._incumbent.value, Solution()
        for (*counts, (stock_feature, _)), run in zip(self._listed.take(patterns).entries(), runs, strict=True):
            solution[stock_feature - n, tuple(counts)] = int(run)
        self._setups.offer(self._incumbent, solution)
        self._set_limits()
        return self._incumbent.value != before
