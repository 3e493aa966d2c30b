"""Sheets that pieces can be put into and taken from, one at a time. `repack` searches with them.

A sheet holds strips, a strip blocks, and a block pieces. Strips and blocks are as large as what they hold, and grow
while there is room. In two stages a block has one piece. A bar is a sheet with room for one strip.
Sizes include a kerf, and areas are shares of the largest stock's.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, FloatTable, IntCube, Ints, IntTable
from ..chance import chance
from ..jit import helper

TURNS, SIZE = 2, 3
"""Columns of `kinds`, after length and width. Kinds of one size count as equal in a layout."""
ON_HAND, MIN_USED = 2, 3
"""Columns of `stocks`, after length and width."""
STOCK, AXIS, FREE, STRIPS, BLOCKS, PIECES, OFFCUTS, LAYOUT = range(8)
"""Columns of `heads`. A closed sheet has no pieces. FREE is the room for more strips, and LAYOUT a hash."""
FILLED, PROMISE, KEPT, LACK = range(4)
"""Columns of `areas`: of the pieces, the worth of the gaps, the offcuts, and what is missing to `min_used`."""
KIND, TURNED, BLOCK, STRIP, BLOCK_LENGTH, BLOCK_HEIGHT, STRIP_HEIGHT, STRIP_FREE = range(8)
"""Columns of a sheet's `cells`. Line k has the k-th piece, the k-th block and the k-th strip."""


class Rules(NamedTuple):
    stages: int
    exact: bool
    first_axis: int
    last_axis: int
    max_pieces: int
    max_sizes: int
    kerf: int
    offcut_length: int
    offcut_width: int
    kerf_across: int
    """0 for bars, which count as 1 wide."""
    area_unit: float
    """The share of the largest stock that one unit of length times width is."""


class Goods(NamedTuple):
    kinds: IntTable
    stocks: IntTable
    rules: Rules


class Sheets(NamedTuple):
    heads: IntTable
    areas: FloatTable
    cells: IntCube


@helper
def _promise(area: float) -> float:
    """One large gap is worth more than several small ones."""
    return area * area


@helper
def _mix(key: int) -> int:
    key = (key ^ key >> 31) * 7046029254386353131
    return key ^ key >> 29


@helper
def copy_sheet(sheets: Sheets, source: int, target: int) -> None:
    heads, areas, cells = sheets
    for k in range(8):
        heads[target, k] = heads[source, k]
    for k in range(4):
        areas[target, k] = areas[source, k]
    for line in range(heads[source, PIECES]):
        for k in range(8):
            cells[target, line, k] = cells[source, line, k]


@helper
def settle(goods: Goods, sheets: Sheets, s: int, scratch: IntTable) -> None:
    """Close the ranks after pieces were marked as gone by a BLOCK of -1, and shrink blocks and strips to fit."""
    head, cells, axis = sheets.heads[s], sheets.cells[s], sheets.heads[s, AXIS]
    old_strip, new_block, new_strip = scratch[0], scratch[1], scratch[2]
    for k in range(head[BLOCKS]):
        old_strip[k], new_block[k], new_strip[k] = cells[k, STRIP], -1, -1
    pieces = blocks = strips = 0
    filled = 0.0
    for k in range(head[PIECES]):
        kind, turned, block = cells[k, KIND], cells[k, TURNED], cells[k, BLOCK]
        if block < 0:
            continue
        if new_block[block] < 0:
            if new_strip[old_strip[block]] < 0:
                new_strip[old_strip[block]] = strips
                cells[strips, STRIP_HEIGHT], cells[strips, STRIP_FREE] = 0, goods.stocks[head[STOCK], axis]
                strips += 1
            new_block[block], cells[blocks, STRIP] = blocks, new_strip[old_strip[block]]
            cells[blocks, BLOCK_LENGTH] = cells[blocks, BLOCK_HEIGHT] = 0
            blocks += 1
        block, length, height = new_block[block], goods.kinds[kind, axis ^ turned], goods.kinds[kind, 1 - axis ^ turned]
        cells[pieces, KIND], cells[pieces, TURNED], cells[pieces, BLOCK] = kind, turned, block
        cells[block, BLOCK_LENGTH] = max(cells[block, BLOCK_LENGTH], length)
        cells[block, BLOCK_HEIGHT] += height
        pieces, filled = pieces + 1, filled + float(length) * height
    for block in range(blocks):
        strip = cells[block, STRIP]
        cells[strip, STRIP_HEIGHT] = max(cells[strip, STRIP_HEIGHT], cells[block, BLOCK_HEIGHT])
        cells[strip, STRIP_FREE] -= cells[block, BLOCK_LENGTH]
    head[FREE] = goods.stocks[head[STOCK], 1 - axis]
    for strip in range(strips):
        head[FREE] -= cells[strip, STRIP_HEIGHT]
    head[PIECES], head[BLOCKS], head[STRIPS] = pieces, blocks, strips
    sheets.areas[s, FILLED] = filled * goods.rules.area_unit


@helper
def appraise(goods: Goods, sheets: Sheets, s: int, scratch: IntTable, with_layout: bool) -> None:
    """Work out what a sheet's gaps are worth."""
    head, cells, rules, axis = sheets.heads[s], sheets.cells[s], goods.rules, sheets.heads[s, AXIS]
    room, unit = goods.stocks[head[STOCK], axis], rules.area_unit
    promise, kept, offcuts = 0.0, 0.0, 0
    for strip in range(head[STRIPS] + 1):
        length, height = room, head[FREE]
        if strip < head[STRIPS]:
            length, height = cells[strip, STRIP_FREE], cells[strip, STRIP_HEIGHT]
        promise += _promise(unit * length * height)
        length, height = length - rules.kerf, height - rules.kerf_across
        if max(length, height) >= rules.offcut_length and min(length, height) >= rules.offcut_width:
            kept, offcuts = kept + unit * length * height, offcuts + 1
    for block in range(head[BLOCKS] if rules.stages > 2 else 0):
        above = cells[cells[block, STRIP], STRIP_HEIGHT] - cells[block, BLOCK_HEIGHT]
        promise += _promise(unit * above * cells[block, BLOCK_LENGTH])
    lack = goods.stocks[head[STOCK], MIN_USED] - (room - cells[0, STRIP_FREE] - head[PIECES] * rules.kerf)
    areas = sheets.areas[s]
    areas[PROMISE], areas[KEPT], head[OFFCUTS] = promise, kept, offcuts
    areas[LACK] = unit * lack if lack > 0 and goods.stocks[head[STOCK], MIN_USED] else 0.0
    if with_layout:
        for k in range(head[BLOCKS]):
            scratch[0, k] = scratch[1, k] = 0
        for k in range(head[PIECES]):
            scratch[0, cells[k, BLOCK]] += _mix(2 * goods.kinds[cells[k, KIND], SIZE] + cells[k, TURNED] + 1)
        for k in range(head[BLOCKS]):
            scratch[1, cells[k, STRIP]] += _mix(scratch[0, k])
        head[LAYOUT] = 2 * head[STOCK] + axis
        for k in range(head[STRIPS]):
            head[LAYOUT] += _mix(scratch[1, k])


@helper
def _admits(goods: Goods, sheets: Sheets, s: int, length: int) -> bool:
    """Whether the limits on a bar's pieces and sizes allow one more of this length."""
    pieces, cells = sheets.heads[s, PIECES], sheets.cells[s]
    if pieces >= goods.rules.max_pieces:
        return False
    sizes = 0
    for k in range(pieces if pieces >= goods.rules.max_sizes else 0):
        if cells[k, BLOCK_LENGTH] == length:
            return True
        new = True
        for other in range(k):
            new = new and cells[other, BLOCK_LENGTH] != cells[k, BLOCK_LENGTH]
        sizes += new
    return sizes < goods.rules.max_sizes


@helper
def best_place(
    goods: Goods, sheets: Sheets, kind: int, spare: Floats, blink: float, sign: float, random: Ints
) -> tuple[int, int, int, int]:
    """Where a piece takes least from the worth of the gaps: sheet, strip, block, and whether turned.

    The sheet is -1 if there is no place; strip and block are -1 if they are new. Each place but the first is
    overlooked with the chance `blink`. `spare` has each sheet's empty area, which is negative if it is closed.
    A `sign` of -1 seeks the most harm.
    """
    kinds, stocks, rules = goods
    unit, exact, stacks = rules.area_unit, rules.exact, rules.stages > 2
    area, least, found = unit * kinds[kind, 0] * kinds[kind, 1], np.inf, (-1, -1, -1, 0)
    for s in range(len(spare)):
        if spare[s] < area or not _admits(goods, sheets, s, kinds[kind, 0]):
            continue
        head, cells = sheets.heads[s], sheets.cells[s]
        free, room = head[FREE], stocks[head[STOCK], head[AXIS]]
        rest = _promise(unit * room * free) - (sheets.areas[s, LACK] > 0.0)  # a bar that is too empty goes first
        for turned in range(1 + kinds[kind, TURNS]):
            length, height = kinds[kind, head[AXIS] ^ turned], kinds[kind, 1 - head[AXIS] ^ turned]
            for block in range(head[BLOCKS] if stacks else 0):
                strip, long = cells[block, STRIP], cells[block, BLOCK_LENGTH]
                high, end = cells[strip, STRIP_HEIGHT], cells[strip, STRIP_FREE]
                above = high - cells[block, BLOCK_HEIGHT]
                if height > above + free or length > long + end or (exact and length != long):
                    continue
                rise, growth = max(0, height - above), max(0, length - long)
                harm = rest - _promise(unit * room * (free - rise))
                harm += _promise(unit * end * high) - _promise(unit * (end - growth) * (high + rise))
                harm += _promise(unit * above * long) - _promise(unit * (above + rise - height) * (long + growth))
                if sign * harm < least and (least == np.inf or chance(random) >= blink):
                    least, found = sign * harm, (s, strip, block, turned)
            for strip in range(head[STRIPS]):
                high, end = cells[strip, STRIP_HEIGHT], cells[strip, STRIP_FREE]
                if length > end or height > high + free or (exact and not stacks and height != high):
                    continue
                rise = max(0, height - high)
                harm = rest - _promise(unit * room * (free - rise))
                harm += _promise(unit * end * high) - _promise(unit * (end - length) * (high + rise))
                harm -= _promise(unit * (high + rise - height) * length) if stacks else 0.0
                if sign * harm < least and (least == np.inf or chance(random) >= blink):
                    least, found = sign * harm, (s, strip, -1, turned)
            if height <= free and length <= room:
                harm = rest - _promise(unit * room * (free - height)) - _promise(unit * (room - length) * height)
                if sign * harm < least and (least == np.inf or chance(random) >= blink):
                    least, found = sign * harm, (s, -1, -1, turned)
    return found


@helper
def insert(goods: Goods, sheets: Sheets, kind: int, place: tuple[int, int, int, int]) -> None:
    s, strip, block, turned = place
    head, cells = sheets.heads[s], sheets.cells[s]
    length, height = goods.kinds[kind, head[AXIS] ^ turned], goods.kinds[kind, 1 - head[AXIS] ^ turned]
    if strip < 0:
        strip = head[STRIPS]
        cells[strip, STRIP_HEIGHT], cells[strip, STRIP_FREE] = 0, goods.stocks[head[STOCK], head[AXIS]]
        head[STRIPS] += 1
    if block < 0:
        block = head[BLOCKS]
        cells[block, STRIP], cells[block, BLOCK_LENGTH], cells[block, BLOCK_HEIGHT] = strip, 0, 0
        head[BLOCKS] += 1
    growth = max(0, length - cells[block, BLOCK_LENGTH])
    cells[block, BLOCK_LENGTH] += growth
    cells[block, BLOCK_HEIGHT] += height
    rise = max(0, cells[block, BLOCK_HEIGHT] - cells[strip, STRIP_HEIGHT])
    cells[strip, STRIP_FREE] -= growth
    cells[strip, STRIP_HEIGHT] += rise
    head[FREE] -= rise
    cells[head[PIECES], KIND], cells[head[PIECES], TURNED], cells[head[PIECES], BLOCK] = kind, turned, block
    head[PIECES] += 1
    sheets.areas[s, FILLED] += goods.rules.area_unit * length * height
