"""An exact method for long runs: try every set of k patterns, for k from the bound upwards.

The other two branch on run lengths, which is endless where those are in the thousands. But an order of few sizes has
few patterns, and the longer its runs, the fewer of them waste little enough to carry one.

    low <= sum a(p) x(p) <= high      quantities, stocks and money; x(p) is the run of pattern p
    1 <= x(p) <= longest(p)           for a chosen pattern; so many more may be chosen as k leaves room for

An LP in which an open pattern costs x(p) / longest(p) suggests the next choice, and duals y. Whatever they are, the
patterns must bring what y values the limits at; each brings the most at one end of its run.
"""

import math
from typing import NamedTuple

import numpy as np

from ...._kernels.arrays import Columns, Floats, FloatTable, Ints, IntTable, Matrix, records
from ...._kernels.fits import PatternRules
from ...._kernels.pricing.listing import list_patterns
from ...._search.columns import Batch
from ...._search.incumbent import Incumbent
from ...._search.lp import COST, LOWER, UPPER, VALUE
from ...._search.node import WHOLE
from ...._search.pool import listed_lp
from ...._search.rows import scale_for
from ...linear.model import Solution
from ..model import Setups

_MOST_PATTERNS, _MOST_SIZES, _MOST_SETTINGS = 30_000, 25, 16
"""With more, trying all sets takes hours."""
_PENALTY = 1e4
"""For each piece that the LP misses. Lower refutes less, higher is less accurate."""
_PRIME = 2**31 - 1
"""Products of two residues fit in 64 bits."""
_EXACT, _ROUNDING, _TOLERANCE = 2**52, 1e-12, 1e-11
"""Sums up to the first are exact in floats; the others allow for error in a refutation, and in the LP."""
_NODE_WORK, _ENTRIES_PER_WORK = 60, 100
"""For a node, beside its LP."""


class _Choice(NamedTuple):
    """Each array goes by pattern; the chosen ones come first."""

    patterns: Ints
    chosen: int
    longest: Floats
    beyond: IntTable
    """The rows that are equations, modulo the prime and the chosen patterns. The last column is their right side."""

    def keep(self, kept: Ints) -> "_Choice":
        return _Choice(self.patterns[kept], self.chosen, self.longest[kept], self.beyond[:, np.append(kept, -1)])


def _modulo(table: IntTable, j: int) -> IntTable:
    """Less multiples of column j, by one step of Gaussian elimination."""
    for row in np.flatnonzero(table[:, j])[:1]:
        return np.asarray((table * table[row, j] - table[:, j, None] * table[row]) % _PRIME)
    return table


class PatternSubsets:
    def __init__(self, setups: Setups, incumbent: Incumbent[Solution]) -> None:
        self._setups, self._bars, self._incumbent, self._clock = setups, setups.bars, incumbent, incumbent.clock

    def run(self) -> None:
        """Until the task is hopeless."""
        incumbent, setups, bars = self._incumbent, self._setups, self._bars
        dearest = max(stock.price for stock in bars.stocks) // bars.step
        if sum(bars.most) * max(1, dearest) > _EXACT:
            return
        if len(bars.weights) > _MOST_SIZES or (listed := self._list()) is None:
            return
        self._listed, self._rows, k = listed, self._tabulate(listed), max(1, setups.fewest)
        while (k := max(k, setups.settled(incumbent))) <= _MOST_SETTINGS:
            self._settings = k
            self._search(self._root())
            incumbent.raise_bound(setups.bound(k := k + 1))
            incumbent.check()

    def _list(self) -> Batch | None:
        bars = self._bars
        ptr, keys = np.zeros(_MOST_PATTERNS + 1, np.int64), np.zeros(_MOST_PATTERNS, np.int64)
        features, values = np.empty((2, 16 * _MOST_PATTERNS), np.int64)
        on_hand = zip(bars.stocks, self._setups.on_hand, strict=True)
        stocks = records(PatternRules, [stock.rules if n else PatternRules(capacity=0) for stock, n in on_hand])
        out, budget = Columns(ptr, features, values, keys), 100 * _MOST_PATTERNS
        n, steps = list_patterns(np.array(bars.weights), np.array(bars.most), stocks, budget, self._clock.flag, out)
        self._clock.check()
        self._clock.work += 60 + steps / 50
        return Batch(ptr[: n + 1], features[: ptr[n]], values[: ptr[n]], keys[:n]) if n > 0 else None

    def _tabulate(self, listed: Batch) -> FloatTable:
        """By pattern: its pieces of each size, its stock, a 1, and its money in steps."""
        bars, n = self._bars, len(self._bars.weights)
        rows = np.zeros((n + len(bars.stocks) + 2, len(listed.keys)))
        rows[listed.features, listed.owners()] = listed.values
        prices = [-(bars.lengths[size] // bars.step) * (size in bars.rewarded) for size in range(n)]
        rows[-2], rows[-1] = 1, listed.dot(np.array(prices + [s.price // bars.step for s in bars.stocks], float))
        return rows

    def _limit(self) -> None:
        """Set the rows' limits for plans that beat the best one."""
        setups, bars = self._setups, self._bars
        assert self._incumbent.value is not None
        money = setups.money(self._incumbent.value - 1, self._settings)
        totals, most = setups.totals(money), math.inf if money is None else (money - bars.offset) // bars.step
        least, on_hand = (setups.least_money - bars.offset) // bars.step, np.minimum(setups.on_hand, totals.stop - 1)
        self._low = np.array([*bars.least, *[0] * len(bars.stocks), totals.start, least], float)
        self._high = np.array([*bars.most, *on_hand, totals.stop - 1, most], float)

    @property
    def _matters(self) -> bool:
        """Whether a better plan may still have this number of settings."""
        return self._setups.settled(self._incumbent) <= self._settings and bool((self._low <= self._high).all())

    def _root(self) -> _Choice:
        self._limit()
        counts, exact = self._rows[:-1], self._low == self._high
        longest = np.where(counts > 0, self._high[:-1, None] // counts.clip(1), math.inf).min(axis=0)
        beyond = np.column_stack([self._rows[exact], self._low[exact]]).astype(np.int64) % _PRIME
        return _Choice(np.arange(len(longest)), 0, longest, beyond).keep(np.flatnonzero(longest >= 1))

    def _solve(self, patterns: Ints, cost: Floats, least: Floats, longest: Floats) -> tuple[Floats, Floats, float]:
        """The LP's runs; and under its duals the worth of each pattern's stock, and what a plan must be worth."""
        self._incumbent.check()
        rows = self._rows[:, patterns]
        scale = np.ones(len(rows))
        scale[-1] = scale_for(np.abs(rows[-1]).max())
        owners, index = rows.T.nonzero()
        start = owners.searchsorted(np.arange(len(patterns) + 1)).astype(np.uint32)
        matrix = Matrix(start, index.astype(np.uint32), rows[index, owners] * scale[index])
        lp = listed_lp(self._clock, matrix, cost, self._low * scale, self._high * scale)
        lp.variables[COST, 1 : 3 * lp.rows : 3] = lp.variables[COST, 2 : 3 * lp.rows : 3] = _PENALTY
        lp.columns[LOWER], lp.columns[UPPER] = least, longest
        lp.solve(_TOLERANCE)
        self._clock.work += _NODE_WORK + rows.size / _ENTRIES_PER_WORK
        limits = np.where(lp.y > 0, self._low, self._high)
        y = np.where(np.isfinite(limits), lp.y * scale, 0)
        terms = y * np.where(y, limits, 0)
        parts = y[:, None] * rows
        error = _ROUNDING * (np.abs(terms).sum() + self._settings * (np.abs(parts).sum(axis=0) * longest).max())
        return lp.columns[VALUE], parts.sum(axis=0), float(terms.sum() - error)

    def _search(self, choice: _Choice) -> None:
        """Every set with the chosen patterns, and none but the open ones beside them."""
        chosen, room = choice.chosen, self._settings - choice.chosen
        if not room:
            return self._fit(choice.patterns[:chosen], choice.longest[:chosen])
        if room == 1 and choice.beyond[:, -1].any():  # the last pattern must complete the equations
            choice = choice.keep(np.flatnonzero(~_modulo(choice.beyond, -1)[:, :-1].any(axis=0)))
        while len(choice.patterns) >= self._settings and self._matters:
            is_open = np.arange(len(choice.patterns)) >= chosen
            runs, worth, need = self._solve(
                choice.patterns, is_open / choice.longest, (~is_open).astype(float), choice.longest
            )
            gains = np.maximum(worth, worth * choice.longest)
            best = np.sort(gains[chosen:])[-room:]
            spare = gains[:chosen].sum() + best.sum() - need
            if spare < 0:
                return
            slack = spare + is_open * (gains - best[0])  # what is left to lose, with this pattern in the plan
            affordable = 1 + np.divide(slack, -worth, out=choice.longest.copy(), where=worth < 0)
            choice = choice._replace(longest=np.minimum(choice.longest, np.floor(affordable)))
            others = chosen + np.flatnonzero(slack[chosen:] >= 0)
            others = others[np.argsort(-runs[others], kind="stable")]
            choice = choice.keep(np.concatenate([np.arange(chosen), others]))
            self._search(choice._replace(chosen=chosen + 1, beyond=_modulo(choice.beyond, chosen)))
            choice = choice.keep(np.delete(np.arange(len(choice.patterns)), chosen))

    def _fit(self, patterns: Ints, longest: Floats) -> None:
        """Offer the best whole runs of these patterns, by branch and bound."""
        boxes, money = [(np.ones(len(patterns)), longest)], self._rows[-1, patterns]
        while boxes and self._matters:
            low, high = boxes.pop()
            runs, worth, need = self._solve(patterns, money * scale_for(np.abs(money).max()), low, high)
            if np.maximum(worth * low, worth * high).sum() < need:
                continue
            runs = runs.clip(low, high)
            distance = np.abs(runs - runs.round())
            if distance.max() < WHOLE and self._offer(patterns, runs.round()):
                boxes.append((low, high))
            elif (low < high).any():
                j = int(np.where(low < high, distance, -1).argmax())
                below, above = high.copy(), low.copy()
                below[j] = min(math.floor(runs[j]), high[j] - 1)
                above[j] = below[j] + 1
                boxes += [(low, below), (above, high)]

    def _offer(self, patterns: Ints, runs: Floats) -> bool:
        """Whether that made a better plan."""
        n, before, columns = len(self._bars.weights), self._incumbent.value, self._listed.take(patterns).entries()
        solution = {
            (entries[-1][0] - n, tuple(entries[:-1])): int(run) for entries, run in zip(columns, runs, strict=True)
        }
        self._setups.offer(self._incumbent, solution)
        self._limit()
        return self._incumbent.value != before
