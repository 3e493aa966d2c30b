"""The pricer for columns that are one knapsack: bars, the strips of a sheet, and sheets of strips."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._kernels.arrays import Columns, Floats, Ints, records, zeroed
from .._kernels.fits import PatternRules
from .._kernels.lp.rows import Rows
from .._kernels.pricing.pricing import Duals, Families, FamilyRecord, price
from .._kernels.pricing.table import Sack, Slot, TableShape
from .clock import Clock
from .columns import Batch, Entries
from .problem import OpenColumns, Priced
from .rows import RowTable


@dataclass(frozen=True)
class PricingTuning:
    """How much a knapsack spends on its table, on its search, and on further columns."""

    most_cells: int = 22_000_000
    """The table has at most so many cells, or 176 MB. More make it exact for larger capacities."""
    first_buckets: int = 1024
    """The table starts with about this resolution, which then adapts."""
    fewest_buckets: int = 128
    """It never gets coarser, and heuristics use it so. Fewer fill it sooner, and lengthen the search."""
    fine_buckets: int = 4096
    """From this resolution on, a table is made exact at up to four times the size, and gets its second plane sooner."""
    buckets_per_layer: int = 32
    """A limit on pieces enters the table only if that leaves it so many buckets."""
    counted_sizes: int = 4
    """A limit on sizes enters it instead, up to so many. A higher one leaves the search enough patterns anyway."""
    counted_copies: int = 16
    """It does so only if a pattern can hold at most so many pieces of a mean slot, since each takes a pass."""
    cells_per_step: int = 25
    """A step of the search costs as much as so many cells. More lead to finer tables."""
    steps: int = 3000
    """Every search may take so many steps. More find the best column at the first call, and slow early rounds."""
    cells_per_free_step: int = 30
    """It gets one more step for so many cells, and so about as much time again as its table took."""
    effort_factor: int = 3
    """Each rise in effort multiplies the steps by this."""
    highest_effort: int = 25
    """The steps grow no further, so that they fit 64 bits."""
    fill_steps: int = 2000
    """A heuristic's pattern, which need only be good, gets so many steps."""
    fill_steps_per_slot: int = 4
    """It gets so many more for each slot."""
    columns: int = 10
    """A round seeks at least so many columns. More save rounds, and slow the LP."""
    slots_per_column: int = 4
    """It seeks one more for so many slots."""
    most_columns: int = 300
    """It never seeks more."""
    scarce_part: int = 3
    """A round that brings less than one in so many of its columns shows that the table may be too coarse."""
    entries_per_column: int = 16
    """The varied columns get memory for so many slots each, on average. One that finds none is passed over."""


TUNING = PricingTuning()

_ANY_WASTE = 2**62
_FILL_TOLERANCE = 1e-9
"""A heuristic's pattern must be worth more than this."""
_NO_DUALS = np.empty(0)
_NONE_BANNED = np.empty(0, np.int64)


def _pricing_work(steps: int, cells: int, slots: int, families: int) -> float:
    """Count the call, the search, the table, and the bound on each first slot in each open family."""
    return 60 + steps / 50 + cells / 2000 + slots * (4 + families) / 100


class Family(NamedTuple):
    """The patterns that share their rules, such as those of one stock or one strip height."""

    rules: PatternRules
    leads: range
    """The first slot that a pattern uses lies in this range."""
    size: float = 1.0
    """See `Pricer.sizes`."""
    waste: int = _ANY_WASTE
    """The rules imply that no more of the capacity stays free. Knowing that tightens the table."""


class Knapsack:
    """Its features, from `base` on, are the slots and then the families."""

    def __init__(
        self,
        clock: Clock,
        base: int,
        features: int,
        weights: Sequence[int],
        families: Sequence[Family],
        allowance: tuple[float, float],
        *,
        droppable: bool,
        twins: Sequence[int] | int = -1,
        ends: Sequence[int] | None = None,
        most: Sequence[int] | None = None,
        may_count_sizes: bool = False,
    ) -> None:
        """`Sack` explains `droppable`, and `Slot` explains `twins` and `ends`. `most` limits each slot's pieces.

        The table `may_count_sizes` only if no kernel but `price` gets the `sack`.
        """
        self.clock, self.base, self.allowance, self._droppable = clock, base, allowance, droppable
        n = len(weights)
        self.slot_features = slice(base, base + n)
        self.family_features = slice(base + n, base + n + len(families))
        self.slots = zeroed(Slot, n)
        self.slots["weight"], self.slots["twin"], self.slots["end"] = weights, twins, n if ends is None else ends
        described = [(family.leads.start, family.leads.stop, family.waste, 0, 1, family.size) for family in families]
        rules = records(PatternRules, [family.rules for family in families])
        self.families = Families(base, records(FamilyRecord, described), rules)
        self._capacities = rules["capacity"].copy()
        self._max_waste: Ints = np.minimum(self.families.records["max_waste"], self._capacities)
        self.capacity = max(family.rules.capacity for family in families)

        self.sizes = np.zeros(features)
        self.sizes[self.family_features] = self.families.records["size"]
        self._slot_limits = np.inf if most is None else np.array(most, float)
        self.most = np.zeros(features)
        self.most[self.slot_features] = np.minimum(self.capacity // self.slots["weight"], self._slot_limits)
        self.most[self.family_features] = 1

        max_pieces = max(family.rules.max_pieces for family in families)
        max_sizes, most_layers = (
            int(rules["max_sizes"].max()),
            TUNING.most_cells // ((n + 2) * TUNING.buckets_per_layer),
        )
        counts_sizes = (
            may_count_sizes
            and max_sizes < min(max_pieces, most_layers, TUNING.counted_sizes + 1)
            and self.most[self.slot_features].clip(0, max_pieces).mean() <= TUNING.counted_copies
        )
        self._layers = max_sizes + 1 if counts_sizes else max_pieces + 1 if max_pieces < most_layers else 1
        self._shapes = zeroed(TableShape, 1)
        self._shape = self._shapes[0]
        self._shape["layers"], self._shape["max_pieces"] = self._layers, max_pieces
        self._shape["counts_sizes"] = counts_sizes
        self._may_be_exact = (n + 2) * self._layers * (self.capacity + 1) <= TUNING.most_cells
        self._most_buckets = max(1, TUNING.most_cells // (2 * (n + 2) * self._layers))
        self.buckets = min(TUNING.first_buckets, self._most_buckets)
        self._no_rows: Rows | None = None
        many = min(TUNING.columns + n // TUNING.slots_per_column, TUNING.most_columns)
        self._wanted = many if clock.settings.many_columns else 1

    def price(self, duals: Duals, open_columns: OpenColumns, effort: int) -> Priced:
        """See `Pricer.price`."""
        self.slots["hash"] = open_columns.hashes[self.slot_features]
        self.families.records["hash"] = open_columns.hashes[self.family_features]
        self._restrict(open_columns.limit, self._waste_allowed(open_columns))
        sack = self.sack(self.buckets, 2 if effort == 1 and self.buckets > TUNING.fine_buckets else effort)
        budget = TUNING.steps + self._cells // TUNING.cells_per_free_step
        budget *= TUNING.effort_factor ** min(effort, TUNING.highest_effort)
        priced, steps = self._run(duals, sack, budget, self._wanted)
        scarce = effort and TUNING.scarce_part * len(priced.columns.keys) < self._wanted
        if priced.complete or scarce:  # while columns come, a loose bound will do
            self.adapt_resolution(steps, self._cells)
        return priced

    def fill(self, worth: Floats, limit: Floats) -> Entries | None:
        """Return a pattern of high worth for its family's size, for heuristics. Both arrays go by feature."""
        if self._no_rows is None:
            self._no_rows = RowTable(len(worth)).arrays
        duals = Duals(self._no_rows, _NO_DUALS, -worth, _NONE_BANNED, _FILL_TOLERANCE)
        self._restrict(limit, self._max_waste)
        sack = self.sack(min(TUNING.fewest_buckets, self._most_buckets))
        columns = self._run(duals, sack, TUNING.fill_steps + TUNING.fill_steps_per_slot * len(self.slots), 1)[0].columns
        return columns.column(0).entries if len(columns.keys) else None

    def sack(self, buckets: int, effort: int = 0) -> Sack:
        """Shape the table for about so many buckets, and return the knapsack as kernels take it."""
        shift, workspace = (self.capacity // buckets).bit_length(), self.clock.session.workspace
        if self._may_be_exact and shift <= 1 + (buckets > TUNING.fine_buckets):
            shift = 0
        buckets = (self.capacity >> shift) + 1
        self._shape["shift"], self._shape["buckets"], self._shape["effort"] = shift, buckets, effort
        planes = 2 if shift and effort > 1 else 1
        self._cells = (len(self.slots) + 2) * planes * self._layers * buckets
        if workspace.table is None or len(workspace.table) < self._cells:
            workspace.table = np.empty(self._cells)
        return Sack(self.slots, self._shapes, workspace.table, self._droppable, self.clock.flag)

    def adapt_resolution(self, steps: int, cells: int) -> None:
        """Keep the cost of the table and that of the search in balance, since a finer table saves steps."""
        if self._shape["shift"] and TUNING.cells_per_step * steps > 2 * cells:
            self.buckets = min(2 * self.buckets, self._most_buckets)
        elif TUNING.cells_per_step * steps < cells // 4 and self.buckets > TUNING.fewest_buckets:
            self.buckets //= 2

    def _waste_allowed(self, open_columns: OpenColumns) -> Ints:
        """Return how much of its capacity each family may leave free, or -1 if even a full pattern wastes too much."""
        if open_columns.waste_left == math.inf or open_columns.waste is None:
            return self._max_waste
        left = open_columns.waste_left - (open_columns.waste[self.family_features] - self._capacities)
        whole: Ints = np.floor(left.clip(-1, 2.0**61)).astype(np.int64)
        return np.minimum(self._max_waste, whole)

    def _restrict(self, limit: Floats, waste: Ints) -> None:
        self.slots["limit"] = np.minimum(limit[self.slot_features], self._slot_limits)
        self.families.records["max_waste"] = waste
        self.families.records["is_open"] = is_open = (limit[self.family_features] >= 1) & (waste >= 0)
        self._open_families = int(np.count_nonzero(is_open))
        unlimited = (waste >= self._capacities)[is_open].any()
        self._shape["max_waste"] = _ANY_WASTE if unlimited else waste[is_open].max(initial=0)

    def _run(self, duals: Duals, sack: Sack, budget: int, wanted: int) -> tuple[Priced, int]:
        """Call the kernel for so many columns. Returns what it found, and its steps."""
        ptr, keys = np.zeros(wanted + 1, np.int64), np.empty(wanted, np.int64)
        entries = len(self.slots) + 2 + TUNING.entries_per_column * wanted
        features, values = np.empty(entries, np.int64), np.empty(entries, np.int64)
        n, rate, complete, steps, cells = price(
            duals, sack, self.families, budget, Columns(ptr, features, values, keys)
        )
        self.clock.check()
        self.clock.work += _pricing_work(steps, cells, len(self.slots), self._open_families)
        return Priced(Batch(ptr[: n + 1], features[: ptr[n]], values[: ptr[n]], keys[:n]), rate, complete), steps
