"""Pricing of runs, one length at a time, with a pricer of single patterns.

While only linear rows have duals, a run of a given length r earns r times what one of its stocks does. So it is a plain
pattern, whose pieces are limited to what is left of each quantity, over r. That limit is what makes the LP strong.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._kernels.arrays import Floats, Ints
from ..._kernels.pricing.pricing import Duals
from ..._search.clock import Clock
from ..._search.columns import Batch
from ..._search.problem import OpenColumns, Priced, Pricer
from ..._search.rows import RowTable
from .features import RunFeatures


@dataclass(frozen=True)
class LengthPricingTuning:
    """How many lengths a round prices."""

    lengths: int = 12
    """Of more lengths than this, a round prices a random sample. More give a bound more often, and slow each round."""
    effort_factor: int = 2
    """Each rise in effort multiplies the sample by this."""
    most_lengths: int = 400
    """It grows no further, since other searches wait meanwhile. With more lengths, the LP gives no bound."""


TUNING = LengthPricingTuning()

_LENGTH_WORK = 90
"""Stating the problem for one length, and taking over its columns, takes this work."""
_ROUNDING = 1e-14
"""This much is allowed for floating-point error, relative to the magnitudes summed."""
UNKNOWN_RATE = 1e9
"""This rate, which leaves no useful bound, is reported if some columns were not priced."""


def linear_profits(duals: Duals) -> tuple[Floats, Floats]:
    """Return each feature's profit if all its rows are linear, and the magnitudes that were summed for it."""
    terms, features = duals.rows.terms, len(duals.cost)
    gains = duals.y[terms["row"]] * terms["weight"]
    profits = np.bincount(terms["feature"], gains, features) - duals.cost
    return profits, np.abs(duals.cost) + np.bincount(terms["feature"], np.abs(gains), features)


class LengthPricer:
    """Prices runs with the `patterns` pricers, whose features are the sizes and then the stocks.

    `Pricer` explains `sizes` and `allowance`. Those pricers must give each stock the size that it has here.
    """

    def __init__(
        self,
        features: RunFeatures,
        patterns: Sequence[Pricer],
        sizes: Floats,
        allowance: tuple[float, float],
        clock: Clock,
    ) -> None:
        self._features, self._patterns, self._clock = features, patterns, clock
        self.sizes, self.most, self.allowance = sizes, np.full(features.count, math.inf), allowance
        self._lengths = [features.lengths(rules) for rules in features.runs]
        self._shortest, self._multiples, self._books = np.array(features.runs).T
        self._longest = np.array([lengths.stop - 1 for lengths in self._lengths])
        self._no_rows = RowTable(features.sizes + len(features.stocks)).arrays
        self._random = np.random.default_rng(clock.seed)

    @property
    def is_quick(self) -> bool:
        """Whether there are so few lengths that each round prices them all."""
        return sum(map(len, set(self._lengths))) <= TUNING.lengths

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        """See `Pricer.price`. Only linear rows may have duals."""
        n, limit = self._features.sizes, open_columns.limit
        profits, magnitudes = linear_profits(duals)
        lengths, are_all = self._choose_lengths(limit[:n], effort)
        columns, rate, complete = Batch.of([], open_columns.hashes), 0.0, True
        for length in lengths:
            cycles = -(-length // self._books)
            if (one := self._one_stock(length, cycles, open_columns)) is None:
                continue
            cost = -self._per_run(profits, length, cycles) / length
            single = Duals(self._no_rows, duals.y[:0], cost, duals.banned, duals.tolerance / length)
            for pricer in self._patterns:
                found = pricer.price(single, one, effort)
                summed = self._per_run(magnitudes, length, cycles) / length * np.minimum(one.limit, pricer.most)
                error = _ROUNDING * float(summed[:n].sum() + summed[n:].max()) / float(pricer.sizes[n:].min())
                rate, complete = max(rate, found.rate + error), complete and found.complete
                columns = columns.join(self._runs_of(found.columns, length, one.limit, open_columns.hashes))
                self._clock.work += _LENGTH_WORK
        if are_all:
            return Priced(columns, rate, complete)
        return Priced(columns, UNKNOWN_RATE, len(lengths) >= TUNING.most_lengths)

    def _choose_lengths(self, left: Floats, effort: int) -> tuple[list[int], bool]:
        """Return the lengths to price, and whether they are all that a further column can have."""
        top = int(left.max(initial=0))
        ranges = [range(own.start, min(own.stop, top + 1), own.step) for own in dict.fromkeys(self._lengths)]
        most = min(TUNING.most_lengths, TUNING.lengths * TUNING.effort_factor ** min(effort, TUNING.most_lengths))
        if sum(map(len, ranges)) <= most:
            return sorted({length for own in ranges for length in own}), True
        # The likeliest lengths are the shortest, the longest, and those that finish a size.
        ranges = [own for own in ranges if own]
        likely = {end for own in ranges for end in (own[0], own[-1])} | set(left[left > 0].astype(int).tolist())
        likely = {length for length in likely if any(length in own for own in ranges)}
        chosen = self._random.permutation(sorted(likely))[: most - most // 4].tolist()
        while len(chosen) < most:
            own = ranges[self._random.integers(len(ranges))]
            chosen.append(own[self._random.integers(len(own))])
        return chosen, False

    def _per_run(self, numbers: NDArray[Any], length: int, cycles: Ints) -> NDArray[Any]:
        """Turn a number for each feature into what a piece of each size, and each stock, adds to a run's sum."""
        features, n = self._features, self._features.sizes
        by_stock = length * numbers[features.stocks.start : features.stocks.stop] + numbers[-1]
        for feature in features.cycles:
            by_stock += cycles * numbers[feature]
        return np.concatenate([length * numbers[:n] + numbers[n : 2 * n], by_stock])

    def _one_stock(self, length: int, cycles: Ints, open_columns: OpenColumns) -> OpenColumns | None:
        """Return what the node leaves open to one stock of a run of this length, or None if that is nothing."""
        features, n, (limit, waste, waste_left, hashes) = self._features, self._features.sizes, open_columns
        on_stocks = slice(features.stocks.start, features.stocks.stop)
        is_open = (self._shortest <= length) & (length % self._multiples == 0)
        is_open &= length <= np.minimum(self._longest, limit[on_stocks])
        for feature in features.cycles:
            is_open &= cycles <= limit[feature]
        pieces = np.minimum(limit[:n] // length, limit[n : 2 * n])
        if not is_open.any() or not pieces.any():
            return None
        return OpenColumns(
            limit=np.concatenate([pieces, is_open]),
            waste=None if waste is None else np.concatenate([waste[:n], waste[on_stocks]]),
            waste_left=waste_left / length * (1 + _ROUNDING),
            hashes=self._per_run(hashes, length, cycles),
        )

    def _runs_of(self, patterns: Batch, length: int, limit: Floats, hashes: Ints) -> Batch:
        """Return the runs of this length for those patterns that keep the limits."""
        n, dense = self._features.sizes, np.zeros((len(patterns.keys), len(limit)), np.int64)
        dense[patterns.owners(), patterns.features] = patterns.values
        dense = dense[(dense <= limit).all(axis=1)]
        return self._features.batch(dense[:, :n], dense[:, n:].argmax(axis=1), np.full(len(dense), length), hashes)
