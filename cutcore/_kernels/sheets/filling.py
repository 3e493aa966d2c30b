"""Fills a mix of stocks, one after another, each with the most valuable sheet that the loose pieces allow.

The tables of `nested` and the beam of `bounded` take as little as 30 microseconds for a sheet. This loop around them is
a kernel too, so that a thread which refills sheets seldom needs the interpreter's lock.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Flag, Floats, Ints, IntTable, Records
from ..chance import chance
from ..jit import helper, kernel
from .bounded import Beam, BeamShape, BeamSheet, bounded_sheets
from .nested import NestedTables, SheetKnapsack, TracedPiece, TracedSheets, best_sheets
from .strips import GuillotineRules

_BISECTIONS = 40
"""The least key of the items on offer is sought in at most so many halvings. Items that still tie are all offered."""


class Direction(NamedTuple):
    """The tables and the beam for one direction of the first cut."""

    knapsack: SheetKnapsack
    tables: NestedTables
    beam: Beam
    """Its shapes are workspace, for those of `shapes` that are worth something."""
    shapes: Annotated[Records, BeamShape, 1]
    strip_lengths: Ints
    capacities: Ints
    """These two have the true size of each stock."""
    rules: GuillotineRules
    along: int
    across: int
    """A cell is so long, and so high."""
    numbers: Ints
    level_heights: Ints
    found: TracedSheets
    """These three are workspace. The first has the number among `shapes` of each shape of the beam."""


class Directions(NamedTuple):
    """Both directions of the first cut. Where only one is of use, it stands here twice."""

    first: Direction
    last: Direction


class LoosePieces(NamedTuple):
    """The pieces that wait for a sheet, by item."""

    left: Ints
    optional: Ints
    """The last so many may stay uncut."""
    values: Floats
    caps: Floats
    """A piece that may stay uncut is worth no more than this."""
    areas: Floats


class FillingRules(NamedTuple):
    """How the sheets are filled."""

    directions: int
    most_items: int
    """At most so many items are offered for a sheet: those of most worth for their area."""
    offer_noise: float
    """That worth is varied by up to this share."""
    most_effort: int
    """A call ends once its cells and steps add up to this."""


class FilledSheet(NamedTuple):
    """A layout that was found, and the number of sheets that get it."""

    stock: int
    copies: int
    direction: int
    begin: int
    end: int
    """Its traced pieces lie between these two."""


class FilledSheets(NamedTuple):
    """What one call has filled. `pieces` has a row for each of the `sheets`, with its pieces of each item."""

    sheets: Annotated[Records, FilledSheet, 1]
    pieces: IntTable
    traced: Annotated[Records, TracedPiece, 1]
    """This is as long as the pieces of a direction's `found`."""


@helper
def _make_offer(
    loose: LoosePieces, rules: FillingRules, random: Ints, keys: Floats, worth: Floats, limits: Ints
) -> int:
    """Write what a piece of each item is worth, and how many are on offer. Returns the number of loose items."""
    items, low, high = 0, 0.0, 0.0
    for i in range(len(limits)):
        limits[i] = loose.left[i]
        worth[i] = loose.values[i] if limits[i] > loose.optional[i] else min(loose.values[i], loose.caps[i])
        items += limits[i] > 0
    if items <= rules.most_items:
        return items
    for i in range(len(limits)):
        keys[i] = worth[i] / loose.areas[i] * (1 + rules.offer_noise * chance(random)) if limits[i] else 0.0
        high = max(high, keys[i])
    for _ in range(_BISECTIONS):
        middle, above = (low + high) / 2, 0
        for i in range(len(keys)):
            above += keys[i] >= middle
        low, high = (middle, high) if above >= rules.most_items else (low, middle)
        if above == rules.most_items:
            break
    for i in range(len(limits)):
        limits[i] = limits[i] if keys[i] >= low else 0
    return items


@helper
def _pose(knapsack: SheetKnapsack, stock: int, worth: Floats, limits: Ints) -> None:
    """Set the tables' problem: to fill this one stock with the pieces on offer."""
    for j in range(len(knapsack.shapes)):
        shape = knapsack.shapes[j]
        shape.quantity, shape.worth = limits[shape.item], worth[shape.item] if limits[shape.item] else 0.0
    for k in range(len(knapsack.stocks)):
        knapsack.stocks[k].cost = 0.0 if k == stock else np.inf


@helper
def _prepare_beam(way: Direction, limits: Ints) -> tuple[int, int]:
    """Give the beam the limits, and what the tables have found. Returns the numbers of its shapes and levels."""
    beam, shapes, levels = way.beam, 0, 0
    for j in range(len(way.shapes)):
        priced = way.knapsack.shapes[j]
        if priced.worth > 0:
            beam.shapes[shapes], way.numbers[shapes] = way.shapes[j], j
            beam.shapes[shapes].worth, beam.shapes[shapes].block_row = priced.worth, priced.block_row
            shapes += 1
    while way.tables.levels[levels].height < len(way.tables.levels):
        way.level_heights[levels] = way.tables.levels[levels].height
        levels += 1
    for i in range(len(limits)):
        beam.left[i] = limits[i]
    for place in range(len(beam.seen)):
        beam.seen[place] = 0
    return shapes, levels


@helper
def _record(way: Direction, traced: Records, pieces: Ints) -> float:
    """Copy out the beam's sheet, count its pieces of each item, and return its worth."""
    worth = 0.0
    for i in range(len(pieces)):
        pieces[i] = 0
    for p in range(way.found.starts[1]):
        piece = way.found.pieces[p]
        traced[p].strip, traced[p].block, traced[p].shape = piece.strip, piece.block, way.numbers[piece.shape]
        pieces[way.beam.shapes[piece.shape].item] += 1
        worth += way.beam.shapes[piece.shape].worth
    return worth


@helper
def _cut(pieces: Ints, most: int, left: Ints) -> int:
    """Take the pieces of up to `most` equal sheets, about half of those that `left` allows, and return their number."""
    copies = most
    for i in range(len(left)):
        if pieces[i]:
            copies = min(copies, max(1, left[i] // pieces[i] // 2))
    for i in range(len(left)):
        left[i] -= copies * pieces[i]
    return copies


@kernel
def fill_sheets(
    directions: Directions,
    rules: FillingRules,
    loose: LoosePieces,
    stocks: Ints,
    counts: Ints,
    random: Ints,
    flag: Flag,
    out: FilledSheets,
) -> tuple[int, int, int]:
    """Fill so many sheets of each of these stocks in turn, while they can hold a piece, and lower `loose.left`.

    It ends early once `out` is full or the effort is spent, and `counts` then has what is still to be filled. Returns
    the number of layouts, the cells of the tables, and the steps of the beam.
    """
    items = len(loose.left)
    keys, worth, limits = np.empty(items), np.empty(items), np.empty(items, np.int64)
    filled = traced = cells = steps = 0
    for k in range(len(stocks)):
        stock = stocks[k]
        while counts[k] and _make_offer(loose, rules, random, keys, worth, limits):
            if filled == len(out.sheets) or cells + steps >= rules.most_effort or flag[0]:
                return filled, cells, steps
            sheet, best_worth = out.sheets[filled], 0.0
            for direction in range(rules.directions):
                way = directions[direction]
                _pose(way.knapsack, stock, worth, limits)
                status, new_cells = best_sheets(
                    way.knapsack, way.tables, way.beam.strips, limits[:0], np.inf, flag, way.found
                )
                cells += new_cells
                if status < 0 or way.knapsack.stocks[stock].best_worth <= best_worth:
                    continue
                shapes, levels = _prepare_beam(way, limits)
                to_fill = BeamSheet(
                    way.strip_lengths[stock],
                    way.capacities[stock],
                    way.rules,
                    way.along,
                    way.across,
                    best_worth,
                    way.level_heights[:levels],
                    way.tables.level_values[stock, :levels],
                    0.0,
                )
                beam = Beam(way.beam.shapes[:shapes], *way.beam[1:])
                found, _, new_steps = bounded_sheets(to_fill, beam, flag, way.found)
                steps += new_steps
                if not found:
                    continue
                if traced + way.found.starts[1] > len(out.traced):  # the next call fills this sheet again
                    return filled, cells, steps
                best_worth = _record(way, out.traced[traced:], out.pieces[filled])
                sheet.stock, sheet.direction, sheet.begin, sheet.end = (
                    stock,
                    direction,
                    traced,
                    traced + way.found.starts[1],
                )
            if not best_worth:
                break
            sheet.copies = _cut(out.pieces[filled], counts[k], loose.left)
            counts[k] -= sheet.copies
            filled, traced = filled + 1, sheet.end
        counts[k] = 0
    return filled, cells, steps
