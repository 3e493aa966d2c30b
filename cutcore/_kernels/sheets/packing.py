"""Sheets that pieces can be put into and taken from, one at a time. `repack` searches with them.

A sheet holds strips, a strip blocks, and a block pieces. Strips and blocks are as large as what they hold, and grow
while the sheet has space. A bar is a sheet of height 1, and its pattern must also pass the test in `fits`.
Sizes are in millionths and include a kerf. Areas are shares of the largest stock's.

A piece goes where it leaves the gaps most useful. A gap scores the square of its area, since one large gap takes more
pieces than several small ones, and a place's harm is the score that the sheet's gaps lose.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints, IntTable, Records, RulesTable
from ..chance import chance
from ..fits import Load, add, can_add, empty_load, fits, used_length
from ..jit import helper, inlined
from .strips import GuillotineRules, may_share_block, needs_equal_heights, strip_fits, strip_height

GONE = -1
"""A piece whose block is this has been taken out, and `settle` removes it."""
NEW = -1
"""A place whose strip or block is this opens a new one."""
_UNFIT_VIOLATION = 0.1
"""A bar that fails `fits` for any reason but its used length is taken to be so far from fitting, as an area."""


class PieceKind(NamedTuple):
    """The pieces of one item that cost the same to leave uncut."""

    length: int
    width: int
    turns: int
    """This is 1 if they may be turned, and else 0."""
    item: int
    weight: int
    """This is what a piece weighs in a bar's pattern."""
    area: float
    shortage_price: float
    """Leaving a piece uncut costs so many steps of the objective. It is infinite if the piece must be cut."""
    urgency: float = 1.0
    """The search multiplies a piece's penalty by this, and raises it while the piece finds no place."""


class StockKind(NamedTuple):
    """A stock that sheets can be opened on."""

    length: int
    width: int
    area: float
    price: float
    """This is in steps of the objective."""
    available: int
    used: int = 0
    """The search counts its open sheets here."""


class PackingOrder(NamedTuple):
    """The pieces to be packed, the stocks, and the rules."""

    kinds: Annotated[Records, PieceKind, 1]
    stocks: Annotated[Records, StockKind, 1]
    bar_rules: RulesTable
    """For bars, this has the rules of each stock. For sheets it is empty."""
    strip_rules: GuillotineRules
    first_axis: int
    last_axis: int
    """A sheet's strips run along an axis from the first to the last, where 0 is its length and 1 its width."""
    kerf: int
    kerf_across: int
    offcut_length: int
    offcut_width: int
    """A gap is an offcut if its longer side reaches the length, and its shorter side the width."""
    area_unit: float
    """This turns a length times a height into an area."""


class PackedSheet(NamedTuple):
    """One sheet, which is closed if it has no pieces. `appraise` fills in the fields from `gap_score` on."""

    stock: int
    axis: int
    pieces: int
    blocks: int
    strips: int
    free: int
    """So much height is left for further strips."""
    filled: float
    """This is the area of its pieces."""
    gap_score: float
    offcuts: int
    offcut_area: float
    violation: float
    """This is 0 if the sheet may be cut. Otherwise it says, as an area, how far a bar is from that."""
    layout_hash: int


class PackedPiece(NamedTuple):
    """A piece in a sheet."""

    kind: int
    turned: int
    block: int


class PackedBlock(NamedTuple):
    """A block in a sheet."""

    strip: int
    length: int
    height: int


class PackedStrip(NamedTuple):
    """A strip in a sheet, and the length that is free at its end."""

    height: int
    free: int


class Packing(NamedTuple):
    """Some sheets. Each has a row in the tables of pieces, blocks and strips, which it fills from the start."""

    sheets: Annotated[Records, PackedSheet, 1]
    pieces: Annotated[Records, PackedPiece, 2]
    blocks: Annotated[Records, PackedBlock, 2]
    strips: Annotated[Records, PackedStrip, 2]


class Placement(NamedTuple):
    """A place for a piece. Its sheet is -1 if there is none."""

    sheet: int
    strip: int
    block: int
    turned: int


@inlined
def sides(rectangle: Any, swapped: int) -> tuple[int, int]:
    """Return the length and width of a kind of piece or of stock, or its width and length if `swapped` is 1."""
    return (rectangle.width, rectangle.length) if swapped else (rectangle.length, rectangle.width)


@inlined
def _gap_score(unit: float, length: int, height: int) -> float:
    area = unit * length * height
    return area * area


@helper
def copy_sheet(packing: Packing, source: int, target: int) -> None:
    """Overwrite one sheet with another."""
    sheets, pieces, blocks, strips = packing
    sheets[target] = sheets[source]
    for k in range(sheets[source].pieces):  # no sheet has more blocks or strips than pieces
        pieces[target, k] = pieces[source, k]
        blocks[target, k] = blocks[source, k]
        strips[target, k] = strips[source, k]


@helper
def settle(order: PackingOrder, packing: Packing, s: int, scratch: IntTable) -> None:
    """Remove a sheet's pieces that are `GONE`, number the rest anew, and shrink its blocks and strips to fit."""
    sheet, pieces, blocks, strips = packing.sheets[s], packing.pieces[s], packing.blocks[s], packing.strips[s]
    strip_length, sheet.free = sides(order.stocks[sheet.stock], sheet.axis)
    old_strip, new_block, new_strip = scratch[0], scratch[1], scratch[2]
    for b in range(sheet.blocks):
        old_strip[b], new_block[b], new_strip[b] = blocks[b].strip, NEW, NEW

    piece_count = block_count = strip_count = 0
    filled = 0.0
    for k in range(sheet.pieces):
        b = pieces[k].block
        if b == GONE:
            continue
        if new_block[b] == NEW:
            if new_strip[old_strip[b]] == NEW:
                new_strip[old_strip[b]] = strip_count
                strips[strip_count].height, strips[strip_count].free = 0, strip_length
                strip_count += 1
            new_block[b], block = block_count, blocks[block_count]
            block.strip, block.length, block.height = new_strip[old_strip[b]], 0, 0
            block_count += 1
        piece, block = pieces[piece_count], blocks[new_block[b]]
        piece.kind, piece.turned, piece.block = pieces[k].kind, pieces[k].turned, new_block[b]
        length, height = sides(order.kinds[piece.kind], sheet.axis ^ piece.turned)
        block.length = max(block.length, length)
        block.height += height
        filled += float(length) * height
        piece_count += 1

    for b in range(block_count):
        strip = strips[blocks[b].strip]
        strip.height = max(strip.height, strip_height(order.strip_rules, blocks[b].height))
        strip.free -= blocks[b].length
    for k in range(strip_count):
        sheet.free -= strips[k].height
    sheet.pieces, sheet.blocks, sheet.strips = piece_count, block_count, strip_count
    sheet.filled = filled * order.area_unit


@inlined
def _bar_load(order: PackingOrder, packing: Packing, s: int, seen: Ints) -> Load:
    """Add a bar's pieces up. Afterwards `seen` has the same number for each of its items as in its last entry."""
    sheet, load = packing.sheets[s], empty_load()
    seen[-1] += 1
    for k in range(sheet.pieces):
        kind = order.kinds[packing.pieces[s, k].kind]
        load = add(order.bar_rules[sheet.stock], load, kind.weight, 1, seen[kind.item] != seen[-1])
        seen[kind.item] = seen[-1]
    return load


@inlined
def _bar_admits(order: PackingOrder, packing: Packing, s: int, k: int, seen: Ints) -> bool:
    """Return whether a bar's rules allow one more piece of kind `k`."""
    kind, load = order.kinds[k], _bar_load(order, packing, s, seen)
    return can_add(order.bar_rules[packing.sheets[s].stock], load, kind.weight, 1, seen[kind.item] != seen[-1]) > 0


@helper
def appraise(order: PackingOrder, packing: Packing, s: int, seen: Ints) -> None:
    """Work out a sheet's gap score, its offcuts and its violation."""
    sheet, blocks, strips, unit = packing.sheets[s], packing.blocks[s], packing.strips[s], order.area_unit
    score, offcut_area, offcuts = 0.0, 0.0, 0
    for k in range(sheet.strips + 1):  # the end of each strip, and then the rest of the sheet
        length, height = sides(order.stocks[sheet.stock], sheet.axis)[0], sheet.free
        if k < sheet.strips:
            length, height = strips[k].free, strips[k].height
        score += _gap_score(unit, length, height)
        length, height = length - order.kerf, height - order.kerf_across
        if max(length, height) >= order.offcut_length and min(length, height) >= order.offcut_width:
            offcut_area += unit * length * height
            offcuts += 1
    for b in range(sheet.blocks if order.strip_rules.stages > 2 else 0):
        score += _gap_score(unit, strips[blocks[b].strip].height - blocks[b].height, blocks[b].length)
    sheet.gap_score, sheet.offcut_area, sheet.offcuts, sheet.violation = score, offcut_area, offcuts, 0.0

    if len(order.bar_rules):
        rules, load = order.bar_rules[sheet.stock], _bar_load(order, packing, s, seen)
        if not fits(rules, load):
            missing = rules.min_used - used_length(rules, load)  # this only guides the search towards fuller bars
            sheet.violation = unit * missing if missing > 0 else _UNFIT_VIOLATION


@helper
def _scramble(key: int) -> int:
    """Mix the bits of a hash, by shifts and an odd multiplier."""
    key = (key ^ key >> 31) * 7046029254386353131
    return key ^ key >> 29


@helper
def hash_layout(order: PackingOrder, packing: Packing, s: int, scratch: IntTable) -> None:
    """Give a sheet a hash that is the same for equal layouts, whatever the order of their strips, blocks and pieces."""
    sheet, pieces, by_block, by_strip = packing.sheets[s], packing.pieces[s], scratch[0], scratch[1]
    for b in range(sheet.blocks):
        by_block[b] = by_strip[b] = 0
    for k in range(sheet.pieces):
        by_block[pieces[k].block] += _scramble(2 * order.kinds[pieces[k].kind].item + pieces[k].turned + 1)
    for b in range(sheet.blocks):
        by_strip[packing.blocks[s, b].strip] += _scramble(by_block[b])
    sheet.layout_hash = 2 * sheet.stock + sheet.axis
    for k in range(sheet.strips):
        sheet.layout_hash += _scramble(by_strip[k])


@inlined
def _harm_at_end(unit: float, strip: Any, growth: int, rise: int) -> float:
    """Return what the gap at a strip's end loses if its blocks get so much longer, and the strip so much higher."""
    return _gap_score(unit, strip.free, strip.height) - _gap_score(unit, strip.free - growth, strip.height + rise)


@inlined
def best_place(
    order: PackingOrder, packing: Packing, k: int, spare: Floats, blink: float, sign: float, random: Ints, seen: Ints
) -> Placement:
    """Return the place of least harm for a piece of kind `k`, or that of most harm if `sign` is -1.

    Each place but the first is overlooked with the chance `blink`. `spare` has each sheet's empty area, which is
    negative if the sheet is closed.
    """
    kind, rules, unit = order.kinds[k], order.strip_rules, order.area_unit
    area, has_blocks, is_bar = kind.area, rules.stages > 2, len(order.bar_rules) > 0
    least, found = np.inf, Placement(-1, NEW, NEW, 0)
    for s in range(len(spare)):
        if spare[s] < area:
            continue
        sheet, blocks, strips = packing.sheets[s], packing.blocks[s], packing.strips[s]
        free, strip_length = sheet.free, sides(order.stocks[sheet.stock], sheet.axis)[0]
        rest = _gap_score(unit, strip_length, free) - (sheet.violation > 0.0)  # a bar that is too empty goes first
        for turned in range(1 + kind.turns):
            length, height = sides(kind, sheet.axis ^ turned)

            for b in range(sheet.blocks if has_blocks else 0):  # on top of a block
                block, strip = blocks[b], strips[blocks[b].strip]
                if block.height + height > strip.height + free or length > block.length + strip.free:
                    continue  # most blocks fail this quick test, which spares them that of the rules
                if not strip_fits(rules, block.height + height, strip.height + free):
                    continue
                if not may_share_block(rules, block.length, length):
                    continue
                rise = max(0, strip_height(rules, block.height + height) - strip.height)
                growth, above = max(0, length - block.length), strip.height - block.height
                new_above = _gap_score(unit, above + rise - height, block.length + growth)
                harm = rest - _gap_score(unit, strip_length, free - rise) + _harm_at_end(unit, strip, growth, rise)
                harm += _gap_score(unit, above, block.length) - new_above
                if sign * harm < least and (least == np.inf or chance(random) >= blink):
                    least, found = sign * harm, Placement(s, block.strip, b, turned)

            for number in range(sheet.strips):  # at the end of a strip, which is the only place in a bar
                strip = strips[number]
                if length > strip.free or not strip_fits(rules, height, strip.height + free):
                    continue
                if needs_equal_heights(rules) and height != strip.height:
                    continue
                rise = max(0, strip_height(rules, height) - strip.height)
                harm = rest - _gap_score(unit, strip_length, free - rise) + _harm_at_end(unit, strip, length, rise)
                harm -= _gap_score(unit, strip.height + rise - height, length) if has_blocks else 0.0
                if sign * harm >= least or (is_bar and not _bar_admits(order, packing, s, k, seen)):
                    continue
                if least == np.inf or chance(random) >= blink:
                    least, found = sign * harm, Placement(s, number, NEW, turned)

            if length <= strip_length and strip_fits(rules, height, free):  # in a new strip
                rise = strip_height(rules, height)
                harm = rest - _gap_score(unit, strip_length, free - rise)
                harm -= _gap_score(unit, strip_length - length, rise)
                if sign * harm < least and (least == np.inf or chance(random) >= blink):
                    least, found = sign * harm, Placement(s, NEW, NEW, turned)
    return found


@inlined
def insert(order: PackingOrder, packing: Packing, k: int, place: Placement) -> None:
    """Put a piece of kind `k` into a place that has space for it."""
    s, number, b, turned = place
    sheet, blocks, strips = packing.sheets[s], packing.blocks[s], packing.strips[s]
    if number == NEW:
        number, sheet.strips = sheet.strips, sheet.strips + 1
        strips[number].height, strips[number].free = 0, sides(order.stocks[sheet.stock], sheet.axis)[0]
    if b == NEW:
        b, sheet.blocks = sheet.blocks, sheet.blocks + 1
        blocks[b].strip, blocks[b].length, blocks[b].height = number, 0, 0
    piece, block, strip = packing.pieces[s, sheet.pieces], blocks[b], strips[number]
    piece.kind, piece.turned, piece.block = k, turned, b
    sheet.pieces += 1

    length, height = sides(order.kinds[k], sheet.axis ^ turned)
    growth = max(0, length - block.length)
    block.length += growth
    block.height += height
    rise = max(0, strip_height(order.strip_rules, block.height) - strip.height)
    strip.free -= growth
    strip.height += rise
    sheet.free -= rise
    sheet.filled += order.area_unit * length * height
