"""The table that bounds a knapsack's profit, for each suffix of its slots and each free capacity.

With c free, the slots from some j on can add at most `table[row of j, layer, c >> shift] + slope * c`. With a shift
of 0 that is the exact dynamic program. With wider buckets it is a relaxation, so a capacity of 10^15 costs no more
than one of 10^3. The slope keeps it tight where profit is in proportion to weight, and in hard cases a second plane,
without a slope, does so where profit is level. The layer is the number of pieces still allowed, where that binds,
or else the number of sizes. The table ignores every other rule on patterns, which only makes it a weaker bound.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from ..arrays import Flag, Floats, FloatTable, Records
from ..jit import helper

_ENDLESS_BUCKETS = 16
"""A piece without a limit repeats in one pass if it spans so many buckets. Shorter runs would not vectorise."""
_PASS_CELLS = 100
"""Starting a pass over a row costs as much as filling so many cells."""


class Slot(NamedTuple):
    """One kind of piece in a knapsack. The caller fills in the first five fields, and the kernels the others."""

    weight: int
    limit: int
    twin: int
    """This earlier slot shares the limit, as the same item does when it is turned. It is -1 if there is none."""
    end: int
    """A pattern that begins with this slot uses none from here on."""
    hash: int
    row_with: int
    """The table's row for the slots from this one on starts here."""
    row_after: int
    """The table's row for the slots after this one starts here."""
    taken: int
    """The search's pattern has so many pieces of it."""
    next_open: int
    """This is the next slot with a limit above 0."""


class TableShape(NamedTuple):
    """How the table is laid out, and what it may assume."""

    shift: int
    buckets: int
    layers: int
    counts_sizes: int
    """This is 1 if the layers count sizes, and 0 if they count pieces."""
    max_pieces: int
    """No family's pattern has more pieces."""
    max_waste: int
    """No open family's pattern leaves more of its capacity free."""
    effort: int
    """From 1 on, several slopes are tried, and from 2 on the table gets its second plane."""
    slope_rule: int
    """This is the way of guessing a slope that has given the tightest table."""
    flat_plane: int
    """A row's second plane lies so many cells after its first. It is 0 if there is none."""


class Sack(NamedTuple):
    """A knapsack, and the memory that its table is built in."""

    slots: Annotated[Records, Slot, 1]
    shape: Annotated[Records, TableShape, 1]
    """This has a single record."""
    table: Floats
    droppable: bool
    """Whether a pattern that fits still does without any one of its pieces."""
    flag: Flag


class Profits(NamedTuple):
    """What the pieces of a knapsack are worth."""

    each: Floats
    """This has the profit of one piece of each slot, and last the highest of those."""
    listed: FloatTable
    """If this has rows, listed[j, k] is the profit of k pieces of slot j, in the place of `each`."""
    slope: float


@helper
def _improve(table: Floats, target: int, other: int, source: int, length: int, gain: float, ragged: int) -> None:
    """Set target[b] = max(other[b], gain + max(source[b], source[b - ragged])), where each is a run of the table."""
    out, rest = table[target : target + length], table[other : other + length]
    upper, lower = table[source : source + length], table[source - ragged : source - ragged + length]
    for b in range(length):
        value = (upper[b] if upper[b] > lower[b] else lower[b]) + gain
        out[b] = value if value > rest[b] else rest[b]


@helper
def _add_pieces(
    table: Floats, shape: Any, target: int, other: int, source: int, count: int, weight: int, gain: float
) -> None:
    """Make a row the better of `other`, and of `source` with these pieces. If it is its own source, they repeat."""
    buckets, span = shape.buckets, count * weight >> shape.shift
    ragged = int(span << shape.shift < count * weight)  # the pieces may reach into one more bucket
    used_layers = 1 if shape.counts_sizes else count if shape.layers > 1 else 0
    for layer in range(shape.layers):
        at, below, b = layer * buckets, source + (layer - used_layers) * buckets - span, 0
        while b < buckets:  # the pieces do not fit; they just fit; then come runs that do not overlap their source
            fit = b >= span and layer >= used_layers
            length = min(buckets - b, 1 if b == span else span if b == 0 or source == target else buckets)
            _improve(
                table, target + at + b, other + at + b, below + b if fit else other + at + b, length,
                gain if fit else -np.inf, ragged if fit and b > span else 0,
            )  # fmt: skip
            b += length


@helper
def _cap_planes(table: Floats, buckets: int, row: int, width: int, bucket_slope: float) -> None:
    """Let each plane of a row cap the other, which keeps their errors from adding up."""
    for at in range(row, row + width, buckets):
        sloped, flat = table[at : at + buckets], table[at + width :]
        for b in range(len(sloped)):
            low = flat[b] - bucket_slope * np.int32(b)
            high = sloped[b] + bucket_slope * np.int32(b + 1)
            sloped[b] = low if low < sloped[b] else sloped[b]
            flat[b] = high if high < flat[b] else flat[b]


@helper
def build_table(sack: Sack, profits: Profits) -> int:
    """Fill the table, and return the number of cells touched.

    It starts with a scratch row and the row for no slots at all. When it is done, the scratch row names the first slot
    that can fit each bucket.
    """
    slots, table, shape = sack.slots, sack.table, sack.shape[0]
    profit, gains, slope = profits
    shift, buckets, n, listed = shape.shift, shape.buckets, len(slots), len(gains) > 0
    planes, by_count = 2 if slope and shape.effort > 1 else 1, listed or shape.counts_sizes > 0
    width, capacity = shape.layers * buckets, (buckets << shift) - 1
    shape.flat_plane = (planes - 1) * width
    for b in range(width):
        free = (b if b < buckets else b % buckets) << shift
        table[width + shape.flat_plane + b] = 0.0 if free <= shape.max_waste else -np.inf
        table[width + b] = -slope * free if free <= shape.max_waste else -np.inf
    new_row, cells, next_open = width * (1 + planes), 0, n
    for j in range(n - 1, -1, -1):
        slot = slots[j]
        after = slots[j + 1].row_with if j + 1 < slot.end else width
        slot.row_with = slot.row_after = after
        slot.next_open, next_open = next_open, j if slot.limit > 0 else next_open
        limit = min(slot.limit, min(capacity // slot.weight, shape.max_pieces))
        useless = shape.max_waste >= capacity and not listed and profit[j] <= 0.0
        if limit <= 0 or useless or sack.flag[0]:
            continue
        slot.row_with = new_row
        unlimited = not by_count and limit > 1 and limit == capacity // slot.weight
        endless = unlimited and slot.weight >> shift >= _ENDLESS_BUCKETS
        passes = limit if by_count else 1
        while not by_count and not endless and limit >> passes:
            passes += 1
        for plane in range(planes):
            done, last = 0, after
            for turn in range(passes):  # by count, or in lots of 1, 2, 4, ...; each pass writes the other row
                count = turn + 1 if by_count else min(done + 1, limit - done)
                target = new_row if (passes - turn) & 1 else 0
                gain = (gains[j, count] if listed else profit[j] * count) - (1 - plane) * slope * count * slot.weight
                source = after if by_count else target if endless else last
                _add_pieces(table, shape, target, last, source, count, slot.weight, gain)
                done, last, cells = done + count, target, cells + width + _PASS_CELLS
            new_row, after = new_row + width, after + width
        if planes == 2:
            _cap_planes(table, buckets, slot.row_with, width, slope * (1 << shift))
    j = 0
    for b in range(buckets - 1, -1, -1):
        while j < n and (slots[j].weight >> shift > b or slots[j].limit <= 0):
            j += 1
        table[b] = j
    return cells


@helper
def top_layer(sack: Sack, rules: Any) -> int:
    """Return the layer of an empty pattern under these rules."""
    return int(rules.max_sizes if sack.shape[0].counts_sizes else rules.max_pieces)


@helper
def most_profit(sack: Sack, slope: float, row: int, free: int, layer: int) -> float:
    """Return a bound on what the slots of a table row can add to a pattern with so much free, in this layer."""
    shape, table = sack.shape[0], sack.table
    at = row + (layer * shape.buckets if shape.layers > 1 else 0) + (free >> shape.shift)
    return float(min(table[at] + slope * free, table[at + shape.flat_plane] if shape.flat_plane else np.inf))
