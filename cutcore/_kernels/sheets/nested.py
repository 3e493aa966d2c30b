"""The most valuable whole sheets, by nested knapsack tables (Gilmore and Gomory; Vanderbeck, 2001).

One table over heights makes blocks of the shapes, one over lengths makes strips of the blocks, and one for each sheet
stacks the strips. Shapes enter the first by rising length, and blocks the second by rising height, so a single table
serves all sizes. Quantities limit a strip in two stages, and nothing else: the values are bounds from above.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, Floats, FloatTable, Ints, IntTable, Marks
from ..jit import helper, kernel

HEIGHT, LENGTH, ITEM, MOST = range(4)
"""Columns of `shapes`."""
SOURCE, COPIES, HIGH, LONG, FLOOR = range(5)
"""Columns of `entries`: a shape (in three stages, the last that its block may use), a number of copies or 0 for any,
the block's sides, and the first entry that may share its strip."""
STRIP, BLOCK, SHAPE = range(3)
"""Columns of `pieces`: the numbers of a piece's strip and block within their sheet, and its shape."""
_BETTER = 1 + 1e-12
"""A block or strip that is worth less than this times what a table has already is left out. Callers allow for that."""


class Sheets(NamedTuple):
    """Of one direction. Sizes are in cells."""

    shapes: IntTable
    """By rising height in two stages, and by rising length in three."""
    worth: Floats
    """By shape."""
    capacities: IntTable
    """By way: the length of its strips, and the room across them."""
    costs: Floats
    stages: int
    exact: bool


class Tables(NamedTuple):
    """Room to work in."""

    block_values: FloatTable
    block_marks: Marks
    entries: IntTable
    strip_marks: Marks
    levels: IntTable
    """The heights at which strips gain, and the number of entries by then."""
    level_values: FloatTable


class Found(NamedTuple):
    best: Floats
    """By way: the most that a sheet is worth."""
    ways: Ints
    """By sheet found."""
    profits: Floats
    starts: Ints
    pieces: IntTable


@helper
def _add(table: Floats, marks: Marks, line: int, size: int, value: float, endless: bool) -> None:
    """Let the table use one more piece, or any number, and mark where that gains. Runs do not overlap their source."""
    top, marked = len(table), marks[line]
    for c in range(min(size, top)):
        marked[c] = 0
    runs = (top - 1) // size
    for run in range(runs):
        at = size * (run + 1 if endless else runs - run)
        out, source, mark = table[at : at + size], table[at - size : at], marked[at : at + size]
        for c in range(len(out)):
            gains = source[c] + value > out[c]
            out[c], mark[c] = source[c] + value if gains else out[c], gains


@helper
def _clear(table: Floats) -> None:
    for c in range(len(table)):
        table[c] = 0.0


@helper
def _make_blocks(sheets: Sheets, tables: Tables, kept: Ints) -> int:
    """Each line of `block_values` gets the best blocks of the shapes so far. Returns how many shapes were of use."""
    shapes, values, count = sheets.shapes, tables.block_values, 0
    for j in range(len(shapes)):
        fresh = count == 0 or (sheets.exact and shapes[kept[count - 1], LENGTH] != shapes[j, LENGTH])
        if sheets.worth[j] > (0.0 if fresh else values[count - 1, shapes[j, HEIGHT]] * _BETTER):
            line, before = values[count], values[max(0, count - 1)]
            for c in range(len(line)):
                line[c] = 0.0 if fresh else before[c]
            _add(line, tables.block_marks, count, shapes[j, HEIGHT], sheets.worth[j], True)
            kept[count], count = j, count + 1
    return count


@helper
def _make_strips(sheets: Sheets, tables: Tables, kept: Ints, blocks: int, row: Floats, flag: Flag) -> tuple[int, int]:
    """Returns the numbers of levels and of entries; no levels if the entries do not fit their table."""
    shapes, entries, levels, count, floor, j = sheets.shapes, tables.entries, 0, 0, 0, 0
    for height in range(1, tables.block_values.shape[1]):
        before = count
        for k in range(blocks):
            value, length = tables.block_values[k, height], shapes[kept[k], LENGTH]
            if tables.block_marks[k, height] and value > row[length] * _BETTER:
                if count == len(entries):
                    return -1, count
                entries[count, SOURCE], entries[count, COPIES], entries[count, FLOOR] = k, 0, 0
                entries[count, HIGH], entries[count, LONG] = height, length
                _add(row, tables.strip_marks, count, length, value, True)
                count += 1
        while sheets.stages == 2 and j < len(shapes) and shapes[j, HEIGHT] == height:
            left, lot, length = min(shapes[j, MOST], (len(row) - 1) // shapes[j, LENGTH]), 1, shapes[j, LENGTH]
            endless = left == (len(row) - 1) // length
            if sheets.exact and count == before:
                floor = count
                _clear(row)
            while left > 0 and sheets.worth[j] > 0.0:
                if count == len(entries):
                    return -1, count
                entries[count, SOURCE], entries[count, COPIES], entries[count, FLOOR] = j, lot * (not endless), floor
                entries[count, HIGH], entries[count, LONG] = height, length
                _add(row, tables.strip_marks, count, lot * length, lot * sheets.worth[j], endless)
                left, count = 0 if endless else left - lot, count + 1
                lot = min(2 * lot, left)
            j += 1
        if count > before:
            tables.levels[levels, 0], tables.levels[levels, 1] = height, count
            for way in range(len(sheets.capacities)):
                tables.level_values[way, levels] = row[sheets.capacities[way, 0]]
            levels += 1
        if flag[0]:
            return -1, count
    return levels, count


@helper
def _trace_strip(sheets: Sheets, tables: Tables, kept: Ints, level: int, room: int, pieces: IntTable, at: int) -> int:
    """Write a level's best strip from line `at` on, in the strip of the line before. Returns the next free line."""
    shapes, entries, e = sheets.shapes, tables.entries, tables.levels[level, 1] - 1
    floor = entries[e, FLOOR]
    while e >= floor and at < len(pieces):
        if not tables.strip_marks[e, room]:
            e -= 1
            continue
        k, copies, height = entries[e, SOURCE], entries[e, COPIES], entries[e, HIGH]
        for _ in range(max(1, copies) if sheets.stages == 2 else 0):
            if at < len(pieces):
                pieces[at, BLOCK], pieces[at, SHAPE], at = at, k, at + 1
        block = at
        while sheets.stages > 2 and k >= 0 and at < len(pieces):
            if sheets.exact and shapes[kept[k], LENGTH] != entries[e, LONG]:
                break
            if tables.block_marks[k, height]:
                pieces[at, BLOCK], pieces[at, SHAPE], at = block, kept[k], at + 1
                height -= shapes[kept[k], HEIGHT]
            else:
                k -= 1
        room, e = room - max(1, copies) * entries[e, LONG], e - (copies > 0)
    return at


@kernel
def best_sheets(
    sheets: Sheets, tables: Tables, varied: Ints, tolerance: float, flag: Flag, out: Found
) -> tuple[int, int]:
    """For each way the best sheet, and more that hold one of the `varied` shapes, if their profit passes `tolerance`.

    Returns their number, or -1 if the tables were too small; and the cells filled.
    """
    shapes, worth, rooms, costs, _, _ = sheets
    pieces, across = out.pieces, tables.block_values.shape[1]
    kept, row = np.empty(len(shapes), np.int64), np.zeros(tables.strip_marks.shape[1])
    stack, last = np.empty(across), np.empty(across, np.int64)
    blocks = _make_blocks(sheets, tables, kept) if sheets.stages > 2 else 0
    levels, entries = _make_strips(sheets, tables, kept, blocks, row, flag)
    found, cells, turn = 0, 3 * blocks * across + entries * len(row), 0
    for way in range(len(rooms) if levels >= 0 else 0):
        length, room = rooms[way, 0], rooms[way, 1]
        for c in range(room + 1):
            stack[c], last[c] = 0.0, -1
        for level in range(levels if costs[way] < np.inf else 0):
            height, value = tables.levels[level, 0], tables.level_values[way, level]
            if height <= room and value > stack[height] * _BETTER:
                cells += 3 * (room - height)
                for c in range(height, room + 1):
                    if stack[c - height] + value > stack[c]:
                        stack[c], last[c] = stack[c - height] + value, level
        out.best[way] = stack[room]
        for attempt in range(1 + len(varied) // len(rooms) if stack[room] - costs[way] > tolerance else 0):
            at, level, left, start = out.starts[found], last[room], room, out.starts[found]
            if found == len(out.ways) or at == len(pieces):
                break
            first = 0
            if attempt:
                j, level, turn = varied[turn], 0, turn + 1
                while level < levels and tables.levels[level, 0] < shapes[j, HEIGHT]:
                    level += 1
                if level == levels or tables.levels[level, 0] > room or shapes[j, LENGTH] > length or worth[j] <= 0.0:
                    continue
                pieces[at, STRIP], pieces[at, BLOCK], pieces[at, SHAPE], first = at, at, j, shapes[j, LENGTH]
            while level >= 0:
                end = _trace_strip(sheets, tables, kept, level, length - first, pieces, at + (first > 0))
                for k in range(at, end):
                    pieces[k, STRIP] = at
                at, first, left = end, 0, left - tables.levels[level, 0]
                level, cells = last[left], cells + 4 * entries
            profit = -costs[way]
            for k in range(start, at):
                profit += worth[pieces[k, SHAPE]]
            if profit > tolerance and at < len(pieces):
                out.ways[found], out.profits[found], out.starts[found + 1] = way, profit, at
                found += 1
    return found if levels >= 0 else -1, cells
