"""The most valuable whole sheets, by nested knapsack tables (Gilmore and Gomory; Vanderbeck, 2001).

One table over heights makes blocks of the shapes, one over lengths makes strips of the blocks, and one for each stock
stacks the strips. Shapes enter the first by rising length, and blocks the second by rising height, so a single table
serves all sizes. Quantities limit a strip in two stages, and nothing else, so the values are bounds from above.
`bounded` then searches the sheets that keep the quantities.
All sizes are in cells of the tables.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Flag, Floats, FloatTable, Ints, Marks, Records
from ..jit import helper, kernel
from .strips import GuillotineRules, needs_equal_heights

_BETTER = 1 + 1e-12
"""A block or strip that is worth less than this times what a table has already is left out. Callers allow for that."""
_ENDLESS = 0
"""A strip entry with so many copies may be repeated without limit."""
_BLOCK_CELL_COST = 3
"""A cell of the table of blocks, or of a stack, counts as so many cells of the table of strips."""
_TRACING_COST = 4
"""Tracing a strip counts as so many cells for each strip entry."""


class PricedShape(NamedTuple):
    """An item as it lies in a strip, and what a piece of it is worth."""

    height: int
    length: int
    item: int
    quantity: int
    worth: float = 0.0
    block_row: int = 0
    """The kernel writes here the last row of the table of blocks that has no later shape."""


class PricedStock(NamedTuple):
    """A stock in the direction that is priced."""

    strip_length: int
    capacity: int
    cost: float = 0.0
    """This is infinite if the stock is closed to further columns."""
    best_worth: float = 0.0
    """The kernel writes here what the stock's best sheet is worth."""


class SheetKnapsack(NamedTuple):
    """The pricing problem for one direction of the first cut."""

    shapes: Annotated[Records, PricedShape, 1]
    """They go by rising height in two stages, and by rising length in three."""
    stocks: Annotated[Records, PricedStock, 1]
    rules: GuillotineRules
    """Its heights are in cells too. Each shape must be allowed in a strip of its own."""


class StripEntry(NamedTuple):
    """One pass over the table of strips, which added copies of a block."""

    source: int
    """In two stages this is the block's shape. In three it is the block's row in the table of blocks."""
    copies: int
    height: int
    length: int
    first_fellow: int
    """No earlier entry may share a strip with this one."""


class StripLevel(NamedTuple):
    """A height at which strips gain in value, and the number of strip entries up to that height."""

    height: int
    entries: int


class KeptStrips(NamedTuple):
    """Copies of the table of strips as it grows, which guide `bounded`."""

    values: FloatTable
    """Row r has, for each length, the best strip below the height at which row r + 1 begins. Row 0 is all zeros."""
    first_heights: Ints
    """Each row begins at this height."""
    rows: Ints
    """This has the row of each height."""
    spacing: int
    """Rows begin at least so far apart. With 0, no copies are kept."""


class NestedTables(NamedTuple):
    """The workspace. A mark says that a row or an entry improved that cell."""

    block_values: FloatTable
    """Row k has, for each height, the best block of the shapes up to `block_shapes[k]`."""
    block_marks: Marks
    block_shapes: Ints
    entries: Annotated[Records, StripEntry, 1]
    strip_marks: Marks
    levels: Annotated[Records, StripLevel, 1]
    """After the last comes one that is higher than any stock."""
    level_values: FloatTable
    """This has the worth of the best strip, for each stock and level."""


class TracedPiece(NamedTuple):
    """A piece of a sheet. The numbers of its strip and block only tell which pieces share one."""

    strip: int
    block: int
    shape: int


class TracedSheets(NamedTuple):
    """The sheets found. Sheet k is on `stocks[k]`, and has the pieces from `starts[k]` to `starts[k + 1]`."""

    stocks: Ints
    starts: Ints
    pieces: Annotated[Records, TracedPiece, 1]


@helper
def _add(table: Floats, marked: Marks, size: int, value: float, endless: bool) -> None:
    """Let a table use one more piece, or any number, and mark where that gains. No run overlaps its source."""
    for c in range(min(size, len(table))):
        marked[c] = 0
    runs = (len(table) - 1) // size
    for run in range(runs):
        at = size * (run + 1 if endless else runs - run)
        out, source, mark = table[at : at + size], table[at - size : at], marked[at : at + size]
        for c in range(len(out)):
            gains = source[c] + value > out[c]
            out[c], mark[c] = source[c] + value if gains else out[c], gains


@helper
def _make_blocks(knapsack: SheetKnapsack, tables: NestedTables) -> int:
    """Fill the table of blocks, with a row for each shape that improves a block. Returns the number of rows."""
    shapes, values, rows = knapsack.shapes, tables.block_values, 0
    for j in range(len(shapes)):
        shape = shapes[j]
        afresh = rows == 0 or (knapsack.rules.exact and shapes[tables.block_shapes[rows - 1]].length != shape.length)
        if shape.worth > (0.0 if afresh else values[rows - 1, shape.height] * _BETTER):
            row, before = values[rows], values[max(0, rows - 1)]
            for c in range(len(row)):
                row[c] = 0.0 if afresh else before[c]
            _add(row, tables.block_marks[rows], shape.height, shape.worth, True)
            tables.block_shapes[rows] = j
            rows += 1
        shape.block_row = rows - 1
    return rows


@helper
def _enter_blocks(shapes: Records, tables: NestedTables, rows: int, height: int, strip: Floats, count: int) -> int:
    """Let strips use the blocks of one height. Returns the new count of entries, or -1 if their table is full."""
    for k in range(rows):
        value, length = tables.block_values[k, height], shapes[tables.block_shapes[k]].length
        if tables.block_marks[k, height] and value > strip[length] * _BETTER:
            if count == len(tables.entries):
                return -1
            entry = tables.entries[count]
            entry.source, entry.copies, entry.height, entry.length, entry.first_fellow = k, _ENDLESS, height, length, 0
            _add(strip, tables.strip_marks[count], length, value, True)
            count += 1
    return count


@helper
def _enter_shape(shapes: Records, tables: NestedTables, j: int, first_fellow: int, strip: Floats, count: int) -> int:
    """Let strips use a shape up to its quantity, as 1, 2, 4, ... copies. Returns the same as `_enter_blocks`."""
    shape = shapes[j]
    fitting = (len(strip) - 1) // shape.length
    left, copies, endless = min(shape.quantity, fitting), 1, shape.quantity >= fitting
    while left > 0 and shape.worth > 0.0:
        if count == len(tables.entries):
            return -1
        entry = tables.entries[count]
        entry.source, entry.copies, entry.first_fellow = j, _ENDLESS if endless else copies, first_fellow
        entry.height, entry.length = shape.height, shape.length
        _add(strip, tables.strip_marks[count], copies * shape.length, copies * shape.worth, endless)
        count += 1
        left = 0 if endless else left - copies
        copies = min(2 * copies, left)
    return count


@helper
def _keep_strips(kept: KeptStrips, height: int, strip: Floats) -> None:
    """Copy the table of strips, which has just changed at this height."""
    row = kept.rows[height - 1]
    is_new = row == 0 or height - kept.first_heights[row] >= kept.spacing
    if is_new:
        row += 1
        kept.first_heights[row] = height
    values, kept.rows[height] = kept.values[row], row
    for c in range(len(strip)):
        values[c] = strip[c] if is_new else max(values[c], strip[c])


@helper
def _make_strips(
    knapsack: SheetKnapsack, tables: NestedTables, kept: KeptStrips, rows: int, strip: Floats, flag: Flag
) -> tuple[int, int]:
    """Fill `strip` height by height. Returns the number of levels, or -1 if it gave up, and that of the entries."""
    shapes, rules = knapsack.shapes, knapsack.rules
    levels = count = count_at_last_level = first_fellow = j = 0
    for height in range(1, tables.block_values.shape[1]):
        before, kept.rows[height] = count, kept.rows[height - 1]
        if height > rules.max_height:
            continue
        if rows:
            count = _enter_blocks(shapes, tables, rows, height, strip, count)
        while rules.stages == 2 and count >= 0 and j < len(shapes) and shapes[j].height == height:
            if needs_equal_heights(rules) and count == before:
                first_fellow = count
                for c in range(len(strip)):
                    strip[c] = 0.0
            count = _enter_shape(shapes, tables, j, first_fellow, strip, count)
            j += 1
        if count < 0 or flag[0]:
            return -1, len(tables.entries)
        if count > before and kept.spacing:
            _keep_strips(kept, height, strip)
        if count > count_at_last_level and height >= rules.min_height:  # lower strips count as this high
            count_at_last_level = count
            tables.levels[levels].height, tables.levels[levels].entries = height, count
            for k in range(len(knapsack.stocks)):
                tables.level_values[k, levels] = strip[knapsack.stocks[k].strip_length]
            levels += 1
    return levels, count


@helper
def _stack_strips(levels: Records, values: Floats, stack: Floats, top_level: Ints) -> int:
    """Fill in the best stack's worth and its top level, for each height. Returns the cells filled."""
    cells = 0
    for c in range(len(stack)):
        stack[c], top_level[c] = 0.0, -1
    for level in range(len(levels)):
        height, value = levels[level].height, values[level]
        if height < len(stack) and value > stack[height] * _BETTER:
            cells += _BLOCK_CELL_COST * (len(stack) - 1 - height)
            for c in range(height, len(stack)):
                if stack[c - height] + value > stack[c]:
                    stack[c], top_level[c] = stack[c - height] + value, level
    return cells


@helper
def _trace_strip(knapsack: SheetKnapsack, tables: NestedTables, level: int, free: int, pieces: Records, at: int) -> int:
    """Write the blocks and shapes of a level's best strip of this length from `at` on. Returns where they end."""
    e = tables.levels[level].entries - 1
    first_fellow = tables.entries[e].first_fellow
    while e >= first_fellow and at < len(pieces):
        if not tables.strip_marks[e, free]:
            e -= 1
            continue
        entry = tables.entries[e]
        copies = max(1, entry.copies)
        if knapsack.rules.stages == 2:
            for _ in range(min(copies, len(pieces) - at)):
                pieces[at].block, pieces[at].shape = at, entry.source
                at += 1
        else:
            block, row, height = at, entry.source, entry.height
            while row >= 0 and at < len(pieces):
                j = tables.block_shapes[row]
                if knapsack.rules.exact and knapsack.shapes[j].length != entry.length:
                    break
                if tables.block_marks[row, height]:
                    pieces[at].block, pieces[at].shape = block, j
                    height -= knapsack.shapes[j].height
                    at += 1
                else:
                    row -= 1
        free -= copies * entry.length
        e -= entry.copies != _ENDLESS
    return at


@kernel
def best_sheets(
    knapsack: SheetKnapsack,
    tables: NestedTables,
    kept: KeptStrips,
    varied: Ints,
    tolerance: float,
    flag: Flag,
    out: TracedSheets,
) -> tuple[int, int]:
    """Trace each stock's best sheet, and more that begin with one of the `varied` shapes.

    Only sheets whose profit passes `tolerance` are kept. Returns their number, or -1 if the tables were too small,
    and the cells filled.
    """
    shapes, stocks, pieces, heights = knapsack.shapes, knapsack.stocks, out.pieces, tables.block_values.shape[1]
    strip, stack, top_level = np.zeros(tables.strip_marks.shape[1]), np.empty(heights), np.empty(heights, np.int64)
    rows = _make_blocks(knapsack, tables) if knapsack.rules.stages > 2 else 0
    level_count, entries = _make_strips(knapsack, tables, kept, rows, strip, flag)
    cells = _BLOCK_CELL_COST * rows * heights + (entries + kept.rows[-1]) * len(strip)
    if level_count < 0:
        return -1, cells
    tables.levels[level_count].height = heights

    found, varied_used = 0, 0
    for k in range(len(stocks)):
        stock = stocks[k]
        levels = tables.levels[: level_count if stock.cost < np.inf else 0]
        cells += _stack_strips(levels, tables.level_values[k], stack[: stock.capacity + 1], top_level)
        stock.best_worth = stack[stock.capacity]
        for attempt in range(1 + len(varied) // len(stocks) if stock.best_worth - stock.cost > tolerance else 0):
            at, level, free, lead_length = out.starts[found], top_level[stock.capacity], stock.capacity, 0
            if found == len(out.stocks) or at == len(pieces):
                break
            if attempt:  # a varied shape leads the lowest strip that holds it
                j, level = varied[varied_used], 0
                varied_used += 1
                while level < level_count and levels[level].height < shapes[j].height:
                    level += 1
                too_high = level == level_count or levels[level].height > free
                if too_high or shapes[j].length > stock.strip_length or shapes[j].worth <= 0.0:
                    continue
                pieces[at].block, pieces[at].shape, lead_length = at, j, shapes[j].length
            profit = -stock.cost
            while level >= 0:
                rest = stock.strip_length - lead_length
                end = _trace_strip(knapsack, tables, level, rest, pieces, at + (lead_length > 0))
                for p in range(at, end):
                    pieces[p].strip = at
                    profit += shapes[pieces[p].shape].worth
                free -= levels[level].height
                at, level, lead_length = end, top_level[free], 0
                cells += _TRACING_COST * entries
            if profit > tolerance and at < len(pieces):
                out.stocks[found], out.starts[found + 1] = k, at
                found += 1
    return found, cells
