"""The pricer for columns that are one knapsack: bars, strips of a sheet, and sheets of strips."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels import knapsack, listing, pricing
from .._kernels.arrays import Columns, Floats, Ints
from .._kernels.pricing import Duals
from .._kernels.rows import Rows
from .clock import Clock
from .columns import Batch, Entries
from .problem import Openings, Priced
from .rows import RowTable

_MOST_CELLS = 22_000_000
"""In the table: 176 MB."""
_NO_LIMIT = 2**40
_NO_DUALS, _NONE_BANNED = np.empty(0), np.empty(0, np.int64)
_FIRST_BUCKETS, _FEWEST_BUCKETS, _FINE_BUCKETS = 1024, 128, 4096
"""The table's resolution at first, at least (as in heuristics), and from where it is worth making exact."""
_BUCKETS_PER_LAYER = 32
"""A limit on pieces enters the table only if that leaves it so many buckets."""
_CELLS_PER_STEP = 25
"""A search step costs about as much as so many cells of the table."""
_STEPS, _CELLS_PER_FREE_STEP, _EFFORT_FACTOR, _HIGHEST_EFFORT = 3000, 30, 3, 25
"""A search gets some steps, about as much time again as its table took, and a factor for each rise in effort."""
_FILL_STEPS, _FILL_STEPS_PER_SLOT, _FILL_TOLERANCE = 2000, 4, 1e-9
"""For a heuristic's pattern, which need only be good."""
_COLUMNS, _SLOTS_PER_COLUMN, _MOST_COLUMNS = 10, 4, 300
"""Columns sought in a round. More save rounds, and slow the LP."""
_LISTING_STEPS = 100
"""For each pattern that a listing has room for."""
_ENTRIES_PER_COLUMN = 16
"""Room for the varied columns, on average. One that finds none is passed over."""


def _pricing_work(steps: int, cells: int, slots: int, families: int) -> float:
    """The call, the search, the table, and bounding each first slot in each open family."""
    return 60 + steps / 50 + cells / 2000 + slots * (4 + families) / 100


class Family(NamedTuple):
    """Patterns within one room. The first slot used lies in `leads`."""

    room: int
    leads: range
    size: float = 1.0
    """See `Pricer.sizes`."""
    waste: int = 2**62
    """The most room that may stay empty."""
    min_used: int = 0
    """The least sum of size * grain - kerf over the pieces."""


class Knapsack:
    """Its features, from `base` on, are the slots and then the families."""

    def __init__(
        self,
        clock: Clock,
        base: int,
        features: int,
        sizes: Sequence[int],
        families: Sequence[Family],
        allowance: tuple[float, float],
        *,
        twins: Sequence[int] | int = -1,
        ends: Sequence[int] | None = None,
        most: Sequence[int] | None = None,
        max_pieces: int | None = None,
        max_slots: int = _NO_LIMIT,
        grain: int = 1,
        kerf: int = 0,
    ) -> None:
        self.clock, self.base, self.allowance = clock, base, allowance
        n = len(sizes)
        self.slot_features = slice(base, base + n)
        self.family_features = slice(base + n, base + n + len(families))
        self.slots = np.zeros((9, n), np.int64)
        self.slots[knapsack.SIZE], self.slots[knapsack.TWIN] = sizes, twins
        self.slots[knapsack.END] = n if ends is None else ends
        described = [(f.room, f.leads.start, f.leads.stop, f.waste, f.min_used, 0, 1) for f in families]
        self.families = np.array(described, np.int64).T.copy()
        self._waste = np.minimum(self.families[pricing.MOST_WASTE], self.families[pricing.ROOM])
        self.sizes = np.zeros(features)
        self.sizes[self.family_features] = [family.size for family in families]
        self._described = pricing.Families(base, self.families, self.sizes[self.family_features])
        self.room = max(family.room for family in families)
        self._most = np.inf if most is None else np.array(most, float)
        self.most = np.zeros(features)
        self.most[self.slot_features] = np.minimum(self.room // self.slots[knapsack.SIZE], self._most)
        self.most[self.family_features] = 1
        layers = (
            1 if max_pieces is None or (max_pieces + 1) * (n + 2) * _BUCKETS_PER_LAYER > _MOST_CELLS else max_pieces + 1
        )
        self.setup = np.array([0, layers, 0, max_pieces or _NO_LIMIT, grain, kerf, 0, 0, 0, 0, max_slots], np.int64)
        self._exact = (n + 2) * layers * (self.room + 1) <= _MOST_CELLS
        self._finest = max(1, _MOST_CELLS // (2 * (n + 2) * layers))
        self.buckets = min(_FIRST_BUCKETS, self._finest)
        self._no_rows: Rows | None = None
        self.want = min(_COLUMNS + n // _SLOTS_PER_COLUMN, _MOST_COLUMNS) if clock.settings.many_columns else 1

    def price(self, duals: Duals, openings: Openings, effort: int) -> Priced:
        self.slots[knapsack.HASH] = openings.hashes[self.slot_features]
        self.families[pricing.FAMILY_HASH] = openings.hashes[self.family_features]
        self._open(openings)
        self.setup[knapsack.EFFORT] = 2 if effort == 1 and self.buckets > _FINE_BUCKETS else effort
        sack = self.sack(self.buckets)
        budget = (_STEPS + self._cells // _CELLS_PER_FREE_STEP) * _EFFORT_FACTOR ** min(effort, _HIGHEST_EFFORT)
        priced, steps = self._run(duals, sack, budget, self.want)
        scarce = effort and 3 * len(priced.columns.keys) < self.want
        if priced.complete or scarce:  # while columns come, a loose bound will do
            self.balance(steps, self._cells)
        return priced

    def sack(self, buckets: int) -> knapsack.Sack:
        """Set the resolution to about so many buckets, and make room for the table."""
        shift, session = (self.room // buckets).bit_length(), self.clock.session
        if self._exact and shift <= 1 + (buckets > _FINE_BUCKETS):  # worth a few times the size
            shift = 0
        self.setup[knapsack.SHIFT], self.setup[knapsack.BUCKETS] = shift, (self.room >> shift) + 1
        rows = (self.slots.shape[1] + 2) * (2 if shift and self.setup[knapsack.EFFORT] > 1 else 1)
        self._cells = rows * int(self.setup[knapsack.LAYERS]) * ((self.room >> shift) + 1)
        if session.table is None or len(session.table) < self._cells:
            session.table = np.empty(self._cells)
        return knapsack.Sack(self.slots, self.setup, session.table, session.flag)

    def balance(self, steps: int, cells: int) -> None:
        """A finer table saves search steps. Keep the cost of the two in balance."""
        if self.setup[knapsack.SHIFT] and _CELLS_PER_STEP * steps > 2 * cells:
            self.buckets = min(2 * self.buckets, self._finest)
        elif _CELLS_PER_STEP * steps < cells // 4 and self.buckets > _FEWEST_BUCKETS:
            self.buckets //= 2

    def fill(self, worth: Floats, limit: Floats) -> Entries | None:
        """A pattern of high worth per size of its family, for heuristics. Both arrays go by feature."""
        if self._no_rows is None:
            self._no_rows = RowTable(len(worth)).arrays
        duals = Duals(self._no_rows, _NO_DUALS, -worth, _NONE_BANNED, _FILL_TOLERANCE)
        self._limit(limit, self._waste)
        self.setup[knapsack.EFFORT] = 0
        sack, budget = self.sack(min(_FEWEST_BUCKETS, self._finest)), _FILL_STEPS_PER_SLOT * self.slots.shape[1]
        columns = self._run(duals, sack, _FILL_STEPS + budget, 1)[0].columns
        return columns.column(0).entries if len(columns.keys) else None

    def listing(self, profits: Floats, openings: Openings, most: int) -> Batch | None:
        """The open patterns with a profit of at least 0, unless there are more than `most`. For a base of 0 only."""
        self._open(openings)
        self.setup[knapsack.EFFORT] = 0
        sack, ptr = self.sack(min(_FINE_BUCKETS, self._finest)), np.zeros(most + 1, np.int64)
        features, values = np.empty((2, _ENTRIES_PER_COLUMN * most), np.int64)
        out = Columns(ptr, features, values, np.empty(most, np.int64))
        n, steps = listing.list_patterns(sack, self.families, profits, _LISTING_STEPS * most, out)
        self.clock.check()
        self.clock.work += _pricing_work(steps, self._cells, 0, 0)
        if n <= 0:
            return None
        features, values = features[: ptr[n]], values[: ptr[n]]
        return Batch(ptr[: n + 1], features, values, np.add.reduceat(openings.hashes[features] * values, ptr[:n]))

    def _open(self, openings: Openings) -> None:
        waste = self._waste
        if openings.waste_left < math.inf and openings.waste is not None:
            left = openings.waste_left - (openings.waste[self.family_features] - self.families[pricing.ROOM])
            waste = np.minimum(waste, np.floor(left.clip(-1, 2.0**61)).astype(np.int64))
        self._limit(openings.limit, waste)

    def _limit(self, limit: Floats, waste: Ints) -> None:
        self.slots[knapsack.LIMIT] = np.minimum(limit[self.slot_features], self._most)
        self.families[pricing.MOST_WASTE] = waste
        self.families[pricing.OPEN] = opened = (limit[self.family_features] >= 1) & (waste >= 0)
        loose = (waste >= self.families[pricing.ROOM])[opened].any()
        self.setup[knapsack.WASTE] = 2**62 if loose else waste[opened].max(initial=0)

    def _run(self, duals: Duals, sack: knapsack.Sack, budget: int, want: int) -> tuple[Priced, int]:
        slots = self.slots.shape[1]
        ptr, keys = np.zeros(want + 1, np.int64), np.empty(want, np.int64)
        entries = slots + 2 + _ENTRIES_PER_COLUMN * want
        features, values = np.empty(entries, np.int64), np.empty(entries, np.int64)
        n, rate, complete, steps, cells = pricing.price(
            duals, sack, self._described, budget, Columns(ptr, features, values, keys)
        )
        self.clock.check()
        self.clock.work += _pricing_work(steps, cells, slots, int(np.count_nonzero(self.families[pricing.OPEN])))
        return Priced(Batch(ptr[: n + 1], features[: ptr[n]], values[: ptr[n]], keys[:n]), rate, complete), steps
