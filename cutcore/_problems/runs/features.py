"""How a pattern and its run length make a column."""

import numpy as np

from ..._kernels.arrays import Floats, Ints, IntTable
from ..._search.columns import Batch, Entries
from ..linear.model import BarPattern
from ..run_rules import RunRules
from ..short_columns import ShortColumns
from .goal import RunGoal


class RunFeatures:
    """A column's features are its output of each size, its pieces of each size, its length under its stock, its cycles
    if those have a price, and a last 1. The features of shortages stand before that last one.
    """

    def __init__(self, goal: RunGoal) -> None:
        self.sizes = n = len(goal.terms.weights)
        self.stocks = range(2 * n, 2 * n + len(goal.runs))
        self.cycles = range(self.stocks.stop, self.stocks.stop + bool(goal.cycle_price))
        self.short = ShortColumns(goal.terms.shortage, self.cycles.stop, goal.step)
        self.count = self.short.features + 1
        self.runs = goal.parts
        self._whole_runs, self._most = goal.counts_settings, max(goal.terms.most, default=0)
        self._books = np.array([rules.book for rules in self.runs])

    def lengths(self, rules: RunRules) -> range:
        """Return the lengths of a stock's columns. A column is a whole run if settings count, and else a part."""
        longest = self._most if self._whole_runs else min(self._most, rules.longest_part)
        return range(rules.shortest, longest + 1, rules.multiple)

    def _column(self, pattern: BarPattern, length: int) -> Entries:
        stock, counts = pattern
        output = [(size, length * count) for size, count in counts]
        pieces = [(self.sizes + size, count) for size, count in counts]
        cycles = [(feature, self.runs[stock].cycles(length)) for feature in self.cycles]
        return *output, *pieces, (self.stocks[stock], length), *cycles, (self.count - 1, 1)

    def columns_of(self, pattern: BarPattern, length: int) -> list[tuple[Entries, int]]:
        """Return the columns that make up a run, and how many of each."""
        parts = {length: 1} if self._whole_runs else self.runs[pattern[0]].parts(length)
        return [(self._column(pattern, part), times) for part, times in parts.items()]

    def run_of(self, column: Entries) -> tuple[BarPattern, int]:
        """Return a column's pattern and length."""
        *by_size, (stock, length) = column[: -1 - len(self.cycles)]
        counts = tuple((feature - self.sizes, count) for feature, count in by_size if feature >= self.sizes)
        return (stock - self.stocks.start, counts), length

    def batch(self, pieces: IntTable, stocks: Ints, lengths: Ints, hashes: Ints) -> Batch:
        """Return the columns that have these lines of pieces by size, these stocks and these lengths."""
        n, dense = self.sizes, np.zeros((len(pieces), self.count), np.int64)
        dense[:, :n], dense[:, n : 2 * n], dense[:, -1] = pieces * lengths[:, None], pieces, 1
        dense[np.arange(len(pieces)), 2 * n + stocks] = lengths
        for feature in self.cycles:
            dense[:, feature] = -(-lengths // self._books[stocks])
        owners, features = dense.nonzero()
        ptr = owners.searchsorted(np.arange(len(pieces) + 1))
        return Batch(ptr, features.copy(), dense[owners, features], dense @ hashes)

    def spread(self, by_size: Floats | float = 0, by_stock: Floats | float = 0, each: float = 0) -> Floats:
        """Return a number for each feature: these for the outputs, for the stocks and for the last 1, and else 0."""
        numbers = np.zeros(self.count)
        numbers[: self.sizes], numbers[self.stocks.start : self.stocks.stop], numbers[-1] = by_size, by_stock, each
        return numbers
