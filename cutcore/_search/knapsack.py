"""The pricer for columns that are one knapsack: bars, strips of a sheet, and sheets of strips."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels import knapsack, pricing
from .._kernels.jit import Floats, Ints
from .._kernels.rows import Rows
from .columns import Batch, Entries
from .gate import Clock, Halt
from .master import Master
from .problem import Priced
from .rows import RowTable

_MOST_CELLS = 22_000_000
"""In the table: 176 MB."""
_NO_LIMIT = 2**40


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
        self.room = max(family.room for family in families)
        self._most = np.inf if most is None else np.array(most, float)
        self.most = np.zeros(features)
        self.most[self.slot_features] = np.minimum(self.room // self.slots[knapsack.SIZE], self._most)
        self.most[self.family_features] = 1
        layers = 1 if max_pieces is None or (max_pieces + 1) * (n + 2) * 32 > _MOST_CELLS else max_pieces + 1
        self.setup = np.array([0, layers, 0, max_pieces or _NO_LIMIT, grain, kerf, 0, 0, 0, 0], np.int64)
        self._exact = (n + 2) * layers * (self.room + 1) <= _MOST_CELLS
        self._finest = max(1, _MOST_CELLS // (2 * (n + 2) * layers))
        self.buckets = min(1024, self._finest)
        self._flag = np.frombuffer(clock.flag, np.uint8)
        self._no_rows: Rows | None = None
        self.want = min(10 + n // 4, 300) if clock.settings.many_columns else 1

    def price(self, master: Master, y: Floats, cost: Floats, effort: int) -> Priced:
        self.slots[knapsack.HASH] = master.hashes[self.slot_features]
        self.families[pricing.FAMILY_HASH] = master.hashes[self.family_features]
        waste = self._waste
        if master.waste_left < math.inf and master.problem.waste is not None:
            left = master.waste_left - (master.problem.waste[self.family_features] - self.families[pricing.ROOM])
            waste = np.minimum(waste, np.floor(left.clip(-1, 2.0**61)).astype(np.int64))
        self._limit(master.limit, waste)
        self.setup[knapsack.EFFORT] = 2 if effort == 1 and self.buckets > 4096 else effort
        table = self.table(self.buckets)
        budget = (3000 + self._cells // 30) * 3 ** min(effort, 25)
        columns, rate, complete, steps = self._run(
            master.table.arrays, y, cost, table, master.banned, master.tolerance, budget, self.want
        )
        if complete or (effort and 3 * len(columns.keys) < self.want):  # while columns come, a loose bound will do
            self.balance(steps, self._cells)
        return Priced(columns, rate, complete)

    def table(self, buckets: int) -> Floats:
        """Set the resolution to about so many buckets, and return room for the table."""
        shift = (self.room // buckets).bit_length()
        if self._exact and shift <= 1 + (buckets > 4096):  # worth a few times the size
            shift = 0
        self.setup[knapsack.SHIFT], self.setup[knapsack.BUCKETS] = shift, (self.room >> shift) + 1
        rows = (self.slots.shape[1] + 2) * (2 if shift and self.setup[knapsack.EFFORT] > 1 else 1)
        self._cells = rows * int(self.setup[knapsack.LAYERS]) * ((self.room >> shift) + 1)
        if len(self.clock.scratch) < self._cells:
            self.clock.scratch = np.empty(self._cells)
        table: Floats = self.clock.scratch
        return table

    def balance(self, steps: int, cells: int) -> None:
        """A finer table saves search steps. A step costs about as much as 25 cells; keep the two in balance."""
        if self.setup[knapsack.SHIFT] and 25 * steps > 2 * cells:
            self.buckets = min(2 * self.buckets, self._finest)
        elif 25 * steps < cells // 4 and self.buckets > 128:
            self.buckets //= 2

    def fill(self, worth: Floats, limit: Floats) -> Entries | None:
        """A pattern of high worth per size of its family, for heuristics. Both arrays go by feature."""
        if self._no_rows is None:
            self._no_rows = RowTable(len(worth)).arrays
        self._limit(limit, self._waste)
        self.setup[knapsack.EFFORT] = 0
        table = self.table(min(128, self._finest))
        none, budget = np.empty(0, np.int64), 2000 + 4 * self.slots.shape[1]
        columns = self._run(self._no_rows, np.empty(0), -worth, table, none, 1e-9, budget, 1)[0]
        return columns.column(0).entries if len(columns.keys) else None

    def _limit(self, limit: Floats, waste: Ints) -> None:
        self.slots[knapsack.LIMIT] = np.minimum(limit[self.slot_features], self._most)
        self.families[pricing.MOST_WASTE] = waste
        self.families[pricing.OPEN] = opened = (limit[self.family_features] >= 1) & (waste >= 0)
        loose = (waste >= self.families[pricing.ROOM])[opened].any()
        self.setup[knapsack.WASTE] = 2**62 if loose else waste[opened].max(initial=0)

    def _run(
        self,
        rows: Rows,
        y: Floats,
        cost: Floats,
        table: Floats,
        banned: Ints,
        tolerance: float,
        budget: int,
        want: int,
    ) -> tuple[Batch, float, bool, int]:
        ptr, keys = np.zeros(want + 1, np.int64), np.empty(want, np.int64)
        features, values = np.empty((2, self.slots.shape[1] + 2 + 16 * want), np.int64)
        n, rate, complete, steps, cells = pricing.price(
            rows, y, cost, self.base, self.slots, self.families, self.sizes[self.family_features], self.setup,
            table, banned, tolerance, budget, want, self._flag, ptr, features, values, keys,
        )  # fmt: skip
        if self.clock.expired:
            raise Halt
        leads = self.slots.shape[1] * (4 + int(self.families[pricing.OPEN].sum()))
        self.clock.work += 60 + steps / 50 + cells / 2000 + leads / 100
        return (
            Batch(ptr[: n + 1], features[: ptr[n]], values[: ptr[n]], keys[:n]),
            rate,
            complete,
            steps,
        )
