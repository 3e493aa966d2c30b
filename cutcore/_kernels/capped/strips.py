"""The strips of most worth that open no more stacks than there are free places.

This is a depth-first search over a few offered items, with a limit on its steps, so it finds good strips and proves
nothing. A strip begins with its highest shape, the lead. In three stages, a block is as many pieces of one shape as fit
above each other.
"""

from typing import Annotated, NamedTuple

from ..arrays import Ints, IntTable, Matrix, Records
from ..chance import draw
from ..fits import add, can_add, empty_load, fits, may_follow, remove
from ..jit import helper, inlined, lean_kernel
from ..sheets.strips import may_share_block, needs_equal_heights, strip_fits, strip_height
from .segment import NONE, Segment

MOST_SHAPES = 12
"""A strip holds at most so many different shapes. More suit orders of very small pieces, and take memory."""
FILLERS_OFFERED = 4
"""So many items without a stack are offered at a time. More fill strips better, and slow the search."""


class Offer(NamedTuple):
    """What the next strip may take of an item."""

    limit: int
    need: int
    """So many pieces would finish the item."""
    is_new: int
    """Its stack is not open, and takes a place."""
    is_urgent: int


class StripSlot(NamedTuple):
    """A shape that is on offer."""

    shape: int
    item: int
    length: int
    height: int
    per_block: int
    density: float
    """No slot from this one on has more worth for its length."""
    shortest: int
    """No slot from this one on is shorter."""
    next_open: int
    """This is the first slot from this one on that takes no place."""


class Frame(NamedTuple):
    """One shape on the search's path."""

    slot: int
    blocks: int
    pieces: int
    new_size: int
    worth: float
    """This is the strip's worth before it."""


class FoundStrip(NamedTuple):
    size: int
    height: int
    gain: float
    """This is its worth less the charge for its part of the stock."""


class StripSearch(NamedTuple):
    """The offers, the workspace, and the strips that were found."""

    offers: Annotated[Records, Offer, 1]
    slots: Annotated[Records, StripSlot, 1]
    frames: Annotated[Records, Frame, 1]
    taken: Ints
    """This has the pieces of each item on the path."""
    uses: Ints
    """This has the number of frames on the path for each stack."""
    found: Annotated[Records, FoundStrip, 1]
    found_shapes: IntTable
    found_counts: IntTable
    random: Ints


class StripRequest(NamedTuple):
    """What is sought of the strips on one stock."""

    stock: int
    places: int
    needs_urgent: bool
    opening_penalty: float
    finishing_bonus: float
    keep: int
    """So many of the best are kept."""
    steps: int
    """Each lead gets so many steps."""


@helper
def thin_offers(segment: Segment, search: StripSearch, sample: int) -> None:
    """Withdraw offers at random, until about `sample` that take a place are left. Half are urgent, if there are any."""
    offers, items = search.offers, segment.items
    urgent = others = fillers = 0
    for k in range(len(offers)):
        if offers[k].limit:
            fillers += items[k].stack == NONE
            urgent += offers[k].is_new & offers[k].is_urgent
            others += offers[k].is_new & (1 - offers[k].is_urgent)
    urgent_quota = min(urgent, max((sample + 1) // 2, sample - others))
    other_quota, filler_quota = sample - urgent_quota, FILLERS_OFFERED
    for k in range(len(offers)):
        offer, kept = offers[k], True
        if offer.limit and items[k].stack == NONE:
            kept = draw(search.random, fillers) < filler_quota
            fillers, filler_quota = fillers - 1, filler_quota - kept
        elif offer.limit and offer.is_new and offer.is_urgent:
            kept = draw(search.random, urgent) < urgent_quota
            urgent, urgent_quota = urgent - 1, urgent_quota - kept
        elif offer.limit and offer.is_new:
            kept = draw(search.random, others) < other_quota
            others, other_quota = others - 1, other_quota - kept
        if not kept:
            offer.limit = 0


@helper
def list_slots(segment: Segment, search: StripSearch, stock: int, free_height: int) -> int:
    """Make a slot of each offered shape that fits a stock with so much height free, and return their number."""
    axis, length, count = segment.stocks[stock].axis, segment.rules[stock].capacity, 0
    for k in range(len(segment.shapes)):
        shape = segment.shapes[k]
        is_offered = search.offers[shape.item].limit > 0 and shape.axis == axis and shape.length <= length
        if is_offered and strip_fits(segment.strip_rules, shape.height, free_height):
            slot = search.slots[count]
            slot.shape, slot.item, slot.length, slot.height = k, shape.item, shape.length, shape.height
            count += 1
    return count


@inlined
def _prepare(segment: Segment, search: StripSearch, lead: int, slots: int, height: int) -> int:
    """Work out the slots' bounds for a strip of this height. Returns the end of the slots that it may hold."""
    end = slots
    while needs_equal_heights(segment.strip_rules) and search.slots[end - 1].height < search.slots[lead].height:
        end -= 1
    density, shortest, next_open = 0.0, 2**62, end
    for k in range(end - 1, lead - 1, -1):
        slot = search.slots[k]
        offer, item = search.offers[slot.item], segment.items[slot.item]
        slot.per_block = height // slot.height if may_share_block(segment.strip_rules, slot.length, slot.length) else 1
        worth = max(item.worth, item.surplus_worth) if offer.need else item.surplus_worth
        density = max(density, worth * min(slot.per_block, offer.limit) / slot.length)
        shortest, next_open = min(shortest, slot.length), next_open if offer.is_new else k
        slot.density, slot.shortest, slot.next_open = density, shortest, next_open
    return end


@inlined
def _keep(search: StripSearch, depth: int, height: int, gain: float, kept: int, most: int) -> tuple[int, float]:
    """Store the path in the place of the worst strip. Returns how many are kept, and the gain to beat."""
    found, place = search.found, kept
    if kept == most:
        place = 0
        for k in range(1, kept):
            place = k if found[k].gain < found[place].gain else place
    found[place].size, found[place].height, found[place].gain = depth, height, gain
    for k in range(depth):
        search.found_shapes[place, k] = search.slots[search.frames[k].slot].shape
        search.found_counts[place, k] = search.frames[k].pieces
    kept = min(kept + 1, most)
    worst = gain if kept == most else -1e300
    for k in range(kept):
        worst = min(worst, found[k].gain)
    return kept, worst


@helper
def search_lead(
    segment: Segment, search: StripSearch, request: StripRequest, lead: int, slots: int, kept: int, floor: float
) -> tuple[int, float, int]:
    """Add the strips that begin with this slot, and gain more than `floor`, to the `kept` ones.

    Returns how many are kept now, the gain that a further one must beat, and the steps taken.
    """
    stock, rules = segment.stocks[request.stock], segment.rules[request.stock]
    offers, frames = search.offers, search.frames
    height = strip_height(segment.strip_rules, search.slots[lead].height)
    end, charge = _prepare(segment, search, lead, slots, height), stock.charge * height / stock.height
    load, worth, places, urgent = empty_load(), -charge, request.places, 0
    depth, k, fewer_than, steps = 0, lead, 2**62, 0
    while True:
        steps += 1
        if depth and not places and k < end:
            k = search.slots[k].next_open if fewer_than == 2**62 else k
        goes_on = k < end and depth < MOST_SHAPES and steps < request.steps and (depth > 0 or k == lead)
        if goes_on:
            slot, free = search.slots[k], rules.capacity - load.weight
            promising = worth + free * slot.density + request.finishing_bonus > floor
            goes_on = free >= slot.shortest and promising and may_follow(rules, load, slot.length)
        if goes_on:
            offer, item = offers[slot.item], segment.items[slot.item]
            opens = offer.is_new and not search.uses[item.stack]
            left = 0 if opens and not places else offer.limit - search.taken[slot.item]
            new_size = depth == 0 or search.slots[frames[depth - 1].slot].length != slot.length
            wanted = left if slot.per_block == 1 else (left + slot.per_block - 1) // slot.per_block
            blocks = can_add(rules, load, slot.length, min(wanted, fewer_than - 1), new_size)
            if blocks:
                frame, pieces = frames[depth], min(left, blocks * slot.per_block)
                frame.slot, frame.blocks, frame.pieces, frame.new_size, frame.worth = k, blocks, pieces, new_size, worth
                need = max(0, offer.need - search.taken[slot.item])
                worth += min(pieces, need) * item.worth + max(0, pieces - need) * item.surplus_worth
                worth += request.finishing_bonus * (0 < need <= pieces) - request.opening_penalty * opens
                load = add(rules, load, slot.length, blocks, new_size)
                search.taken[slot.item] += pieces
                search.uses[item.stack] += offer.is_new
                depth, places, urgent = depth + 1, places - opens, urgent + offer.is_urgent
                if worth > floor and (urgent or not request.needs_urgent) and fits(rules, load):
                    kept, worst = _keep(search, depth, height, worth, kept, request.keep)
                    floor = max(floor, worst)
            k, fewer_than = k + 1, 2**62
        elif depth:
            depth -= 1
            frame = frames[depth]
            slot = search.slots[frame.slot]
            offer, stack = offers[slot.item], segment.items[slot.item].stack
            load = remove(rules, load, slot.length, frame.blocks, frame.new_size > 0)
            search.taken[slot.item] -= frame.pieces
            search.uses[stack] -= offer.is_new
            places, urgent = places + (offer.is_new and not search.uses[stack]), urgent - offer.is_urgent
            k, fewer_than, worth = frame.slot, frame.blocks, frame.worth
        else:
            return kept, floor, steps + end - lead


@lean_kernel
def price_strips(
    segment: Segment,
    search: StripSearch,
    request: StripRequest,
    materials: int,
    sample: int,
    least_gain: float,
    out: Matrix,
) -> tuple[int, int]:
    """Write the best strips of each material on one stock into `out`, as columns of an LP over the whole segment.

    The rows are the items, then the supplies of stock, and last the number of all stocks. A strip counts as its part of
    a stock. Returns the number of columns, and the steps taken.
    """
    stock, items, columns, steps = segment.stocks[request.stock], segment.items, 0, 0
    for material in range(materials):
        if stock.material not in (NONE, material):
            continue
        for k in range(len(items)):
            offer = search.offers[k]
            offer.limit = offer.need = items[k].most // stock.min_run if items[k].material == material else 0
            offer.is_new, offer.is_urgent = items[k].stack != NONE, 0
        thin_offers(segment, search, sample)
        slots, kept, floor = list_slots(segment, search, request.stock, stock.height), 0, least_gain
        for lead in range(slots):
            kept, floor, taken = search_lead(segment, search, request, lead, slots, kept, floor)
            steps += taken
        for strip in range(kept):
            at, found = int(out.start[columns]), search.found[strip]
            for k in range(found.size):
                search.taken[segment.shapes[search.found_shapes[strip, k]].item] += search.found_counts[strip, k]
            for k in range(found.size):
                item = segment.shapes[search.found_shapes[strip, k]].item
                if search.taken[item]:
                    out.rows[at], out.entry[at], search.taken[item] = item, search.taken[item], 0
                    at += 1
            out.rows[at], out.rows[at + 1] = len(items) + stock.supply, len(items) + len(segment.available)
            out.entry[at] = out.entry[at + 1] = found.height / stock.height
            columns += 1
            out.start[columns] = at + 2
        steps += len(segment.shapes)
    return columns, steps
