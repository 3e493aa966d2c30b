"""The two halves of a step of `repack`: ruin takes pieces into the hand, and recreate puts them back.

Ruin removes a few random pieces, blocks, strips or sheets. Recreate sorts the hand by size, with noise, and gives each
piece the place of least harm. A piece without a place opens a new sheet, if the budget pays for one.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Floats, Ints, IntTable, Records
from ..chance import chance, draw
from ..fits import can_add, empty_load
from ..jit import helper, inlined
from .packing import (
    GONE,
    NEW,
    Packing,
    PackingOrder,
    Placement,
    appraise,
    best_place,
    copy_sheet,
    insert,
    settle,
    sides,
)
from .strips import strip_fits

SAME_AREA = 1e-11
"""Areas this close count as equal. The caller compares plans exactly."""
_STOCK_DRAWS = 40
"""So many stocks are tried for a new sheet. More find one among hundreds of small remnants, and slow each step."""
_WILD_BLINK = 0.5
"""A wild step overlooks a place with this chance, and every step a piece that costs nothing to leave uncut."""
_SPREAD_SHEETS = 2
"""A step that spreads its pieces opens a sheet for so many of them. More spread further, and are refused more often."""

_BLOCK = 1
_STRIP = 2
SHEET = 3
"""These extents of a removal take all of a piece's block, strip or sheet. An extent of 0 takes the piece alone."""

_BY_LONGER_SIDE = 2
_SORTINGS = 4
"""The first two ways to sort the hand go by area, the next by the longer side, and the last by the shorter."""


class RepackTuning(NamedTuple):
    """How a walk moves, and what it seeks. Temperatures and weights are areas, as shares of the largest stock."""

    gap_weight: float
    """The gap score counts so much. More gathers the waste into few large gaps."""
    penalty: float
    """Unplaced area and violations count so much. Less lets the walk pass through more incomplete plans."""
    urgency_gain: float
    """An unplaced piece's urgency grows by this whenever it is drawn. More forces hard pieces in sooner."""
    urgency_decay: float
    """Every urgency falls back towards 1 at this rate. More forgets sooner which pieces were hard."""
    blink: float
    """A place is overlooked with this chance. More gives variety, and worse steps."""
    wildness: float
    """With this chance a step seeks the largest gaps, and with this chance it overlooks half of the places."""
    removals: int
    """A step makes at most so many removals. More go further, and are refused more often."""
    drawn: int
    """A step tries to place at most so many unplaced pieces. More empty the pool sooner, and slow each step."""
    whole_sheet: float
    """A removal empties a sheet with this chance. More lets stocks and directions change more often."""
    offcut_weight: float = 0.0
    """Each offcut counts so much against a gathering walk. More prefers few large offcuts to a greater area."""
    third_cut_weight: float = 0.0
    """Each third cut counts so much against a gathering walk."""


class WalkState(NamedTuple):
    """The numbers that a walk keeps between two calls."""

    unplaced: int
    """The pool has so many pieces."""
    budget: float
    """A plan may cost so many steps of the objective."""
    best_offcut_area: float = -1.0
    best_offcuts: int = 0
    best_third_cuts: int = 0
    best_layouts: int = 0
    """These four describe the plan that a gathering walk has to beat."""


class RepackWalk(NamedTuple):
    """A walk through packings, and its workspace."""

    packing: Packing
    """It has every sheet three times: as it is, as it was before this step, and as it is in the best plan."""
    pool: Ints
    """These are the kinds of the pieces that are in no sheet."""
    state: Annotated[Records, WalkState, 1]
    random: Ints
    hand: Ints
    """These are the kinds of the pieces that this step has to place."""
    keys: Floats
    """The hand is sorted by these."""
    touched: Ints
    """This has a 1 for each sheet that this step has saved, in order to change it."""
    spare: Floats
    """This has each sheet's empty area, which is negative if the sheet is closed."""
    scratch: IntTable
    seen: Ints
    """This has an entry for each item, and one more."""


@inlined
def touch(packing: Packing, touched: Ints, s: int) -> None:
    """Save a sheet before this step first changes it."""
    if not touched[s]:
        touched[s] = 1
        copy_sheet(packing, s, len(touched) + s)


@helper
def take(order: PackingOrder, walk: RepackWalk, s: int, extent: int, held: int) -> int:
    """Take a random piece of a sheet into the hand, with its block, strip or sheet. Returns the hand's new size."""
    touch(walk.packing, walk.touched, s)
    count, pieces, blocks = walk.packing.sheets[s].pieces, walk.packing.pieces[s], walk.packing.blocks[s]
    chosen = draw(walk.random, count)
    block = pieces[chosen].block
    for k in range(count):
        with_block = extent == _BLOCK and pieces[k].block == block
        with_strip = extent == _STRIP and blocks[pieces[k].block].strip == blocks[block].strip
        if k == chosen or with_block or with_strip or extent == SHEET:
            walk.hand[held], pieces[k].block = pieces[k].kind, GONE
            held += 1
    settle(order, walk.packing, s, walk.scratch)
    return held


@helper
def ruin(order: PackingOrder, tuning: RepackTuning, walk: RepackWalk, held: int) -> int:
    """Make a few removals, more often from the emptier sheets. Returns the hand's new size."""
    random, sheets, count, s = walk.random, walk.packing.sheets, len(walk.spare), 0
    for removal in range(1 + draw(random, tuning.removals)):
        if removal == 0 or draw(random, 2):
            s = draw(random, count)
        for _ in range(2 * count):
            if sheets[s].pieces:
                break
            s = draw(random, count)
        other = draw(random, count)
        if walk.spare[other] > walk.spare[s] and sheets[other].pieces and draw(random, 2):
            s = other
        if sheets[s].pieces:
            extent = SHEET if chance(random) < tuning.whole_sheet else draw(random, SHEET)
            held = take(order, walk, s, extent, held)
    return held


@helper
def sort_hand(kinds: Records, hand: Ints, keys: Floats, random: Ints) -> None:
    """Sort by falling size, with noise. Pieces that may stay uncut come last, and mostly go by their price."""
    sorting, noise = draw(random, _SORTINGS), chance(random)
    for k in range(len(hand)):
        number, kind = hand[k], kinds[hand[k]]
        a, b = float(kind.length), float(kind.width)
        size = a * b if sorting < _BY_LONGER_SIDE else max(a, b) if sorting == _BY_LONGER_SIDE else min(a, b)
        key = size * (1 - noise * chance(random))
        if kind.shortage_price < np.inf:
            key = -1 / (key * (kind.shortage_price / (a * b) if sorting else 1.0) + SAME_AREA)
        at = k
        while at and keys[at - 1] < key:
            keys[at], hand[at] = keys[at - 1], hand[at - 1]
            at -= 1
        keys[at], hand[at] = key, number


@helper
def _choose_stock(order: PackingOrder, k: int, budget: float, attempts: int, random: Ints) -> tuple[int, int]:
    """Return the better buy of two random stocks that a piece fits, or -1, and whether the piece is turned there."""
    kind, stocks = order.kinds[k], order.stocks
    chosen, turned, found, start = -1, 0, 0, draw(random, len(stocks))
    for attempt in range(attempts):
        in_turn = attempt < len(stocks) and not found  # so a lone suitable stock is not missed
        number = (start + attempt) % len(stocks) if in_turn else draw(random, len(stocks))
        stock = stocks[number]
        if stock.price > budget or stock.used >= stock.available:
            continue
        turn = draw(random, 1 + kind.turns)
        if len(order.bar_rules) and not can_add(order.bar_rules[number], empty_load(), kind.weight, 1, True):
            continue
        length, width = sides(kind, turn)
        if kind.turns and (length > stock.length or width > stock.width):
            turn, length, width = 1 - turn, width, length
        if length <= stock.length and width <= stock.width:
            if not found or stock.price * stocks[chosen].area < stocks[chosen].price * stock.area:
                chosen, turned = number, turn
            found += 1
            if found == 2:
                break
    return chosen, turned


@helper
def _orient(order: PackingOrder, k: int, stock: int, axis: int, turned: int) -> tuple[int, int]:
    """Return an axis and a turn in which a piece may open a strip of a stock: these if it may, or else -1 if none."""
    for other_turn in range(1 + order.kinds[k].turns):
        for other_axis in range(1 + order.last_axis - order.first_axis):
            strip_length, capacity = sides(order.stocks[stock], axis ^ other_axis)
            length, height = sides(order.kinds[k], axis ^ other_axis ^ turned ^ other_turn)
            if length <= strip_length and strip_fits(order.strip_rules, height, capacity):
                return axis ^ other_axis, turned ^ other_turn
    return -1, 0


@helper
def _open_sheet(order: PackingOrder, walk: RepackWalk, k: int, budget: float) -> Placement:
    """Open a sheet for a piece of kind `k`, in a random direction, and return the piece's place there."""
    s = 0
    while s < len(walk.spare) and walk.packing.sheets[s].pieces:
        s += 1
    attempts = min(_STOCK_DRAWS, 2 * len(order.stocks)) if s < len(walk.spare) else 0
    stock, turned = _choose_stock(order, k, budget, attempts, walk.random)
    if stock < 0:
        return Placement(-1, NEW, NEW, 0)
    axis = order.first_axis + draw(walk.random, 1 + order.last_axis - order.first_axis)
    axis, turned = _orient(order, k, stock, axis, turned)
    if axis < 0:
        return Placement(-1, NEW, NEW, 0)
    touch(walk.packing, walk.touched, s)
    sheet = walk.packing.sheets[s]
    sheet.stock, sheet.axis = stock, axis
    sheet.free = sides(order.stocks[stock], sheet.axis)[1]
    sheet.strips, sheet.blocks, sheet.filled, sheet.violation = 0, 0, 0.0, 0.0
    order.stocks[stock].used += 1
    return Placement(s, NEW, NEW, turned)


@helper
def recreate(order: PackingOrder, tuning: RepackTuning, walk: RepackWalk, held: int, budget: float) -> int:
    """Place the hand's pieces, on new sheets for at most `budget`. Returns how many stay in the hand."""
    packing, random, left = walk.packing, walk.random, 0
    sort_hand(order.kinds, walk.hand[:held], walk.keys, random)
    spreads = chance(random) < tuning.wildness
    blink = _WILD_BLINK if chance(random) < tuning.wildness else tuning.blink
    for turn in range(held):
        k, place = walk.hand[turn], Placement(-1, NEW, NEW, 0)
        shortage_price = order.kinds[k].shortage_price
        required = shortage_price == np.inf
        if required or chance(random) >= (tuning.blink if shortage_price else _WILD_BLINK):
            place = best_place(order, packing, k, walk.spare, blink, -1.0 if spreads else 1.0, random, walk.seen)
            needs_sheet = place.sheet < 0 and (required or draw(random, 2) > 0)
            if needs_sheet or (spreads and turn < _SPREAD_SHEETS):
                opened = _open_sheet(order, walk, k, budget)
                if opened.sheet >= 0:
                    place = opened
                    budget -= order.stocks[packing.sheets[place.sheet].stock].price
        if place.sheet < 0:
            walk.hand[left] = k
            left += 1
            continue
        touch(packing, walk.touched, place.sheet)
        insert(order, packing, k, place)
        sheet = packing.sheets[place.sheet]
        walk.spare[place.sheet] = order.stocks[sheet.stock].area - sheet.filled + SAME_AREA
        if sheet.violation > 0.0:
            appraise(order, packing, place.sheet, walk.seen)
    return left
