"""The most valuable sheets that keep a limit on each item's pieces, by a beam search that `nested`'s tables guide.

A sheet grows by one piece at a time: on top of the last block, in a new block, or in a new strip. Strips go by falling
height, so do the blocks of a strip, and the pieces of a block go by falling length. So the tables, which ignore the
limits, say how much a partial sheet can gain at most. Of the partial sheets with equally many pieces, the beam keeps
those of the highest rank, which is their worth and most of that gain. No sheet that it has dropped can be worth much
more than the lowest rank that it kept, and that is the bound. If the beam is never full, the search is exact.

The tables would fill all free space with the most valuable item, however few of its pieces there are. So a part of
such an item's worth, its premium, may be kept from them. It counts once a piece is placed, and the bound allows for all
that could still be earned. This is a Lagrangian relaxation of the limits, with the premiums as its multipliers.

The search goes by true sizes, so its sheets always fit. Only the tables count in cells.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from ..arrays import Flag, Floats, FloatTable, Ints, Records
from ..jit import helper, inlined, lean_kernel
from .nested import KeptStrips, TracedSheets
from .strips import GuillotineRules, may_share_block, needs_equal_heights, strip_fits, strip_height

_ON_BLOCK = 0
_NEW_BLOCK = 1
_NEW_STRIP = 2
"""These are the three ways to add a piece."""
_MIX = 6364136223846793005
"""This odd number mixes one more field into a hash."""
_PARTIAL_STEPS = 60
"""Keeping a partial sheet, or going on from one, takes as long as trying so many shapes."""
_CELLS_PER_STEP = 4
"""So many cells of the table of stacks take as long as trying one shape."""


class BeamShape(NamedTuple):
    """A shape that is worth something, in its true size and in cells. Shapes go in the order of `nested`."""

    length: int
    height: int
    length_cells: int
    height_cells: int
    item: int
    worth: float
    block_row: int
    premium: float = 0.0
    """The tables do not know of this part of its worth, which is less than all."""


class BeamSheet(NamedTuple):
    """The stock that is to be filled."""

    strip_length: int
    capacity: int
    rules: GuillotineRules
    along: int
    across: int
    """A cell is so long, and so high."""
    least_worth: float
    """Only sheets that are worth more are sought."""
    level_heights: Ints
    level_values: Floats
    """These are the tables' best strips on this stock, by rising height in cells."""
    premiums: float
    """The premiums of all pieces within the limits add up to this."""


class PartialSheet(NamedTuple):
    """A sheet that may still grow. It is its parent and one more piece."""

    parent: int
    shape: int
    move: int
    worth: float
    pieces_hash: int
    free: int
    """So much height is left for the last strip and those after it."""
    highest_block: int
    """This is the height of the last strip's first block, or 0 while that is its last one too."""
    gap: int
    """So much length is left in the last strip."""
    ceiling: int
    """The last block may grow to this height."""
    block_length: int
    block_height: int


class BeamState(NamedTuple):
    """The counts of one search."""

    begin: int
    size: int
    """The partial sheets with the most pieces so far begin there, and are so many."""
    cutoff: float
    """Once the beam is full, this is its lowest rank."""
    best: float
    """A partial sheet must be able to pass this worth."""
    needed: float
    """So the one that is growing must reach this by the tables, if it earns all the premiums that it lacks."""
    steps: int


class Beam(NamedTuple):
    """The tables that guide the search, and its workspace."""

    shapes: Annotated[Records, BeamShape, 1]
    left: Ints
    """A sheet may hold so many more pieces of each item."""
    hashes: Ints
    """This has a random number for each item."""
    trust: float
    """This share of the tables' gain counts in a rank. Less prefers what is sure, and loosens the bound."""
    block_values: FloatTable
    strips: KeptStrips
    stack_values: FloatTable
    """Row r has, for each height, the best stack of strips that are lower than (r + 1) * `stack_spacing`."""
    stack_spacing: int
    partials: Annotated[Records, PartialSheet, 1]
    ranks: Floats
    places: Ints
    """These two are a heap of the newest partial sheets, with the lowest rank first. Their length is the width."""
    seen: Ints
    """This remembers most of the partial sheets so far, by their hashes. Its length is a power of two."""
    open_rows: Ints
    open_gains: Floats
    """These list the rows of strips that a first block may end in, and the worth of the stack above each."""
    state: Annotated[Records, BeamState, 1]


@helper
def _fill_stacks(sheet: BeamSheet, values: FloatTable, spacing: int) -> int:
    """Fill the table of stacks, and return the cells that this took."""
    heights, level, cells = sheet.capacity // sheet.across + 1, 0, 0
    for row in range(heights // spacing + 1):
        stack, before = values[row], values[max(0, row - 1)]
        for c in range(heights):
            stack[c] = before[c] if row else 0.0
        while level < len(sheet.level_heights) and sheet.level_heights[level] < min(heights, (row + 1) * spacing):
            height, value = sheet.level_heights[level], sheet.level_values[level]
            if value > stack[height]:
                cells += heights
                for c in range(height, heights):
                    stack[c] = max(stack[c], stack[c - height] + value)
            level += 1
        cells += heights
    return cells


@inlined
def _stack_gain(sheet: BeamSheet, beam: Beam, highest_block: int, free: int) -> float:
    """Return the most that strips can be worth above one with this highest block, which had so much height free."""
    height = strip_height(sheet.rules, highest_block)
    return float(beam.stack_values[height // sheet.across // beam.stack_spacing, (free - height) // sheet.across])


@helper
def _make_room(ranks: Floats, places: Ints, states: Records, rank: float) -> int:
    """Enter a rank in the heap, in the place of the lowest if it is full. Returns the place for its partial sheet."""
    state = states[0]
    if state.size < len(ranks):
        at, place = state.size, state.begin + state.size
        state.size += 1
        while at and ranks[(at - 1) // 2] > rank:
            ranks[at], places[at] = ranks[(at - 1) // 2], places[(at - 1) // 2]
            at = (at - 1) // 2
    else:
        at, place = 0, places[0]
        while 2 * at + 1 < len(ranks):
            child = 2 * at + 1
            child += child + 1 < len(ranks) and ranks[child + 1] < ranks[child]
            if ranks[child] >= rank:
                break
            ranks[at], places[at], at = ranks[child], places[child], child
    ranks[at], places[at] = rank, place
    if state.size == len(ranks):
        state.cutoff = ranks[0]
    state.steps += _PARTIAL_STEPS
    return int(place)


@inlined
def _is_promising(beam: Beam, worth: float, gain: float) -> bool:
    return bool(worth + beam.trust * gain > beam.state[0].cutoff and worth + gain > beam.state[0].needed)


@inlined
def _keep(beam: Beam, new: PartialSheet, gain: float) -> None:
    """Put a partial sheet into the beam, unless one with the same pieces and the same free space was there before."""
    key = ((new.pieces_hash + new.free) * _MIX + new.highest_block) * _MIX + new.gap
    key = ((((key * _MIX + new.ceiling) * _MIX + new.block_length) * _MIX + new.block_height) * _MIX + new.shape) * _MIX
    if beam.seen[(key >> 32) & (len(beam.seen) - 1)] == key:
        return
    beam.seen[(key >> 32) & (len(beam.seen) - 1)] = key
    kept = beam.partials[_make_room(beam.ranks, beam.places, beam.state, new.worth + beam.trust * gain)]
    kept.parent, kept.shape, kept.move, kept.worth, kept.pieces_hash = new[:5]
    kept.free, kept.highest_block, kept.gap, kept.ceiling, kept.block_length, kept.block_height = new[5:]


@inlined
def _row_top(strips: KeptStrips, row: int, ceiling: int) -> int:
    """Return the greatest height in cells, up to the ceiling, that belongs to a row of strips."""
    return ceiling if strips.rows[ceiling] == row else int(strips.first_heights[row + 1]) - 1


@inlined
def _list_open_rows(sheet: BeamSheet, beam: Beam, start: PartialSheet) -> int:
    """List the rows of strips in which a first block may end with some promise, and return their number."""
    strips, across, count = beam.strips, sheet.across, 0
    height, ceiling, gap = start.block_height // across, start.ceiling // across, start.gap // sheet.along
    free, least_height = start.free // across, sheet.rules.min_height // across
    needed = max(beam.state[0].cutoff, beam.state[0].needed) - start.worth
    for row in range(strips.rows[height], strips.rows[ceiling] + 1):
        low, top = max(strips.first_heights[row], height, least_height), _row_top(strips, row, ceiling)
        above = beam.stack_values[max(top, least_height) // beam.stack_spacing, free - low]
        in_block = beam.block_values[beam.shapes[start.shape].block_row, top - height] if height else 0.0
        if in_block + strips.values[row, gap] + above > needed:
            beam.open_rows[count], beam.open_gains[count] = row, above
            count += 1
    beam.state[0].steps += 2 * (strips.rows[ceiling] - strips.rows[height])
    return count


@inlined
def _first_block_gain(beam: Beam, rows: int, block_row: int, height: int, ceiling: int, gap: int) -> float:
    """Return the most that a sheet can gain while its strip's height is still open. Sizes are in cells."""
    gain = -np.inf
    for k in range(rows - 1, -1, -1):
        row = beam.open_rows[k]
        top = _row_top(beam.strips, row, ceiling)
        if top < height:
            break
        gain = max(gain, beam.block_values[block_row, top - height] + beam.strips.values[row, gap] + beam.open_gains[k])
        beam.state[0].steps += 1
    return gain


@helper
def _add_pieces(sheet: BeamSheet, beam: Beam, start: PartialSheet) -> None:
    """Try each shape in the last block of `start`, which is still empty if its move opens a block or a strip."""
    rules, shapes, strips, has_blocks = sheet.rules, beam.shapes, beam.strips, sheet.rules.stages > 2
    height, ceiling = start.block_height // sheet.across, start.ceiling // sheet.across
    gap, opens, is_first = start.gap // sheet.along, start.move != _ON_BLOCK, not start.highest_block
    above, rows = 0.0, 0
    if not is_first:
        above = _stack_gain(sheet, beam, start.highest_block, start.free)
        in_block = 0.0 if opens else beam.block_values[shapes[start.shape].block_row, ceiling - height]
        potential = start.worth + in_block + strips.values[strips.rows[ceiling], gap] + above
        if potential <= max(beam.state[0].cutoff, beam.state[0].needed):
            return
    elif has_blocks:
        rows = _list_open_rows(sheet, beam, start)
        if not rows:
            return

    count = len(shapes) if opens and (has_blocks or is_first) else start.shape + 1
    beam.state[0].steps += count
    for j in range(count):
        shape = shapes[j]
        new_height = start.block_height + shape.height
        if new_height > start.ceiling or not beam.left[shape.item] or (opens and shape.length > start.gap):
            continue
        if not opens and not may_share_block(rules, start.block_length, shape.length):
            continue
        if needs_equal_heights(rules) and not is_first and shape.height != start.ceiling:
            continue
        if is_first and not strip_fits(rules, new_height, start.free):
            continue
        cells, new_gap = height + shape.height_cells, gap - shape.length_cells * opens
        if not has_blocks:
            gain = strips.values[strips.rows[cells], new_gap]
            gain += _stack_gain(sheet, beam, new_height, start.free) if is_first else above
        elif is_first:
            gain = _first_block_gain(beam, rows, shape.block_row, cells, ceiling, new_gap)
        else:
            gain = beam.block_values[shape.block_row, ceiling - cells] + strips.values[strips.rows[ceiling], new_gap]
            gain += above
        if _is_promising(beam, start.worth + shape.worth, gain):
            new = PartialSheet(
                start.parent,
                j,
                start.move,
                start.worth + shape.worth,
                start.pieces_hash + beam.hashes[shape.item],
                start.free,
                start.highest_block,
                start.gap - shape.length * opens,
                start.ceiling if has_blocks else new_height,
                shape.length if opens else start.block_length,
                new_height,
            )
            _keep(beam, new, gain)


@inlined
def _start_of(sheet: BeamSheet, old: Any, place: int, move: int) -> PartialSheet:
    """Return a partial sheet as a move finds it, with a new block or strip opened but still empty."""
    free, highest, gap, ceiling = old.free, old.highest_block, old.gap, old.ceiling
    length, height = (old.block_length, old.block_height) if move == _ON_BLOCK else (0, 0)
    if move == _NEW_BLOCK:
        highest, ceiling = highest or old.block_height, old.block_height
    elif move == _NEW_STRIP:
        ceiling = highest or old.block_height or sheet.rules.max_height
        free -= strip_height(sheet.rules, ceiling) if place else 0
        highest, gap, ceiling = 0, sheet.strip_length, min(ceiling, free)
    return PartialSheet(place, old.shape, move, old.worth, old.pieces_hash, free, highest, gap, ceiling, length, height)


@inlined
def _take_pieces(beam: Beam, place: int, times: int) -> float:
    """Count a partial sheet's pieces against the limits, or give them back if `times` is -1. Returns their premiums."""
    premiums = 0.0
    while place:
        shape = beam.shapes[beam.partials[place].shape]
        beam.left[shape.item] -= times
        premiums += shape.premium
        place = beam.partials[place].parent
        beam.state[0].steps += 1
    return premiums


@helper
def _trace_best(partials: Records, least_worth: float, out: TracedSheets) -> int:
    """Write out the most valuable sheets that differ in their pieces and have not grown, and return their number."""
    for place in range(1, len(partials)):
        partials[partials[place].parent].worth = -np.inf
    found = 0
    while found < len(out.stocks):
        best = 0
        for place in range(len(partials)):
            best = place if partials[place].worth > partials[best].worth else best
        if not best or partials[best].worth <= least_worth:
            break
        for place in range(len(partials)):
            if partials[place].pieces_hash == partials[best].pieces_hash:
                partials[place].worth = -np.inf
        at = strip = block = out.starts[found]
        while best and at < len(out.pieces):  # from the last piece back to the first
            out.pieces[at].strip, out.pieces[at].block, out.pieces[at].shape = strip, block, partials[best].shape
            at += 1
            block = block if partials[best].move == _ON_BLOCK else at
            strip = at if partials[best].move == _NEW_STRIP else strip
            best = partials[best].parent
        if best:
            break
        found += 1
        out.starts[found] = at
    return found


@lean_kernel
def bounded_sheets(sheet: BeamSheet, beam: Beam, flag: Flag, out: TracedSheets) -> tuple[int, float, int]:
    """Trace the best sheets that the beam finds. Returns their number, a bound on any sheet's worth, and the steps."""
    state, partials, width = beam.state[0], beam.partials, len(beam.ranks)
    state.steps = _fill_stacks(sheet, beam.stack_values, beam.stack_spacing) // _CELLS_PER_STEP
    state.begin, state.size, state.best, highest_cutoff = 0, 1, sheet.least_worth, -np.inf
    empty = partials[0]
    empty.worth, empty.free, empty.pieces_hash, empty.highest_block, empty.block_height = 0.0, sheet.capacity, 0, 0, 0
    while state.size:
        first, end = state.begin, state.begin + state.size
        state.begin, state.size, state.cutoff = end, 0, -np.inf
        if end + width > len(partials) or flag[0]:
            highest_cutoff = np.inf
            break
        for place in range(first, end):
            state.best = max(state.best, partials[place].worth)
        for place in range(first, end):
            state.needed = state.best - sheet.premiums + _take_pieces(beam, place, 1)
            first_move = _NEW_STRIP if not place else _ON_BLOCK if sheet.rules.stages > 2 else _NEW_BLOCK
            for move in range(first_move, _NEW_STRIP + 1):
                start = _start_of(sheet, partials[place], place, move)
                if start.free >= sheet.rules.min_height:
                    _add_pieces(sheet, beam, start)
            _take_pieces(beam, place, -1)
            state.steps += _PARTIAL_STEPS
        highest_cutoff = max(highest_cutoff, state.cutoff)
    found = _trace_best(partials[: state.begin], sheet.least_worth, out)
    return found, max(state.best, highest_cutoff / beam.trust + sheet.premiums), state.steps + found * state.begin
