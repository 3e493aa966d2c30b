"""A beam search that builds a segment from its start, a strip at a time, and never passes the cap on open stacks.

A node adds some copies of a strip to the stock that is being filled. Once that is full, the node also says how many
stocks are cut so. A stack takes a place from its first piece until its items are finished. Nodes lie on levels by the
stock that they have used, and each level keeps those of the lowest score. That is the charge for the stock less the
worth of the pieces, which is the sum of the reduced costs so far, plus a penalty for each unfinished stack.
"""

from ..arrays import Flag
from ..chance import draw
from ..jit import helper, lean_kernel
from ..sheets.strips import strip_fits, strip_height
from .children import Successor, add_child
from .levels import Levels, level_of, seen_place, worst_score
from .replay import Replayed, hold, make_offers, next_work, replay
from .segment import NONE, Segment
from .strips import MOST_SHAPES, StripRequest, StripSearch, list_slots, search_lead, thin_offers

_STOCKS_TRIED = 6
"""A node tries about so many stocks: half of them the first ones, and half at random. More slow each node."""
_STEPS_PER_CHILD = 12
"""Judging a child costs as much as so many steps of the search for strips."""


@helper
def _end_stock(segment: Segment, beam: Levels, state: Replayed, search: StripSearch, child: Successor) -> int:
    """Add a child for each promising length of the run, such as one that finishes an item. Returns their number."""
    stock, unit = segment.stocks[child.stock], segment.stocks[child.stock].run_multiple
    on_hand = segment.available[stock.supply] - state.used[stock.supply]
    longest = min(on_hand, segment.goal.max_stocks - beam.nodes[child.base].stocks)
    no_surplus, first_done, all_done = longest, longest, 0
    for at in range(1, state.held_items[0] + 1):
        k = state.held_items[at]
        item, held = segment.items[k], state.held[k]
        longest, need = min(longest, (item.most - state.made[k]) // held), item.wanted - state.made[k]
        if need > 0:
            done = (need + held - 1) // held
            no_surplus, first_done, all_done = min(no_surplus, need // held), min(first_done, done), max(all_done, done)
    in_books = no_surplus // stock.book * stock.book
    before, added = 0, 0
    behind = (child.level + 0.5) * beam.steering.level_area - beam.nodes[child.base].area
    # A run must carry its node to the next level, or nodes that put off their losses would crowd out all others.
    shortest = min(no_surplus // unit * unit, int(behind / stock.area) + 1)
    for length in (child.depth, no_surplus // 2, in_books, no_surplus, first_done + unit - 1, all_done + unit - 1):
        times = min(max(length, shortest), longest) // unit * unit
        if times > before and times >= stock.min_run:
            add_child(segment, beam, state, search, child, times)
            before, added = times, added + 1
    return added


@helper
def _use_strip(
    segment: Segment, beam: Levels, state: Replayed, search: StripSearch, place: Successor, lowest: int
) -> int:
    """Add the children that put a found strip once, or as often as possible, into this place. Returns their number."""
    strip, held_before, added = search.found[place.strip], state.held_items[0], 0
    shapes, counts = search.found_shapes[place.strip], search.found_counts[place.strip]
    most = place.free // strip.height
    for k in range(strip.size):
        search.taken[segment.shapes[shapes[k]].item] += counts[k]
    for k in range(strip.size):
        item = segment.shapes[shapes[k]].item
        if search.taken[item]:
            most, search.taken[item] = min(most, search.offers[item].limit // search.taken[item]), 0
    for copies in range(1, most + 1, max(1, most - 1)):
        for k in range(strip.size):
            hold(state, segment.shapes[shapes[k]].item, counts[k] * copies)
        free = place.free - copies * strip.height
        child = Successor(place.parent, place.base, place.level, place.stock, place.depth, place.strip, copies, free)
        if strip_fits(segment.strip_rules, lowest, free):
            add_child(segment, beam, state, search, child, 0)
            added += 1
        else:
            added += _end_stock(segment, beam, state, search, child)
        for k in range(strip.size):
            state.held[segment.shapes[shapes[k]].item] -= counts[k] * copies
        state.held_items[0] = held_before
    return added


@helper
def _add_strips(
    segment: Segment, beam: Levels, state: Replayed, search: StripSearch, place: Successor, priority: int, material: int
) -> int:
    """Add children with a further strip in this place, and return the steps taken."""
    stock, steering, depth, parent = segment.stocks[place.stock], beam.steering, place.depth, beam.nodes[place.parent]
    places = make_offers(segment, state, search, stock.machine, depth, priority, material)
    thin_offers(segment, search, steering.sample)
    slots = list_slots(segment, search, place.stock, place.free)
    opening, finishing = steering.open_penalty / depth, (steering.open_penalty + steering.stack_penalty) / depth
    request = StripRequest(place.stock, places, parent.times > 0, opening, finishing, steering.keep, steering.steps)
    lowest = max(segment.shapes[-1].height, segment.strip_rules.min_height)
    kept, floor, steps = 0, -1e300, len(segment.shapes)
    for lead in range(slots):
        height = search.slots[lead].height
        area = parent.area + depth * stock.area * strip_height(segment.strip_rules, height) / stock.height
        floor = max(floor, (parent.score - worst_score(beam, level_of(beam, area, place.level))) / depth)
        kept, floor, taken = search_lead(segment, search, request, lead, slots, kept, floor)
        steps += taken
        if lead + 1 == slots or search.slots[lead + 1].height < height:  # each height keeps its own best strips
            state.children[0] += kept
            for strip in range(kept):
                filled = Successor(place.parent, place.base, place.level, place.stock, depth, strip, 0, place.free)
                steps += _STEPS_PER_CHILD * _use_strip(segment, beam, state, search, filled, lowest)
            kept, floor = 0, -1e300
    return steps


@helper
def _give_up(
    segment: Segment, beam: Levels, state: Replayed, search: StripSearch, child: Successor, priority: int, material: int
) -> None:
    """Add children that leave pieces short: those of one open stack, or all that stand before other work.

    Only a node that is stuck gives up on pieces that must be cut. A later segment may then find a place for them.
    """
    batch, stands_alone = 0, True
    for k in range(len(segment.items)):
        item = segment.items[k]
        if state.made[k] < item.wanted and item.material == material:
            is_optional = state.made[k] >= item.required or not state.children[0]
            if is_optional and state.was_open[item.stack]:
                search.found[0].size = 1
                search.found_shapes[0, 0], search.found_counts[0, 0] = item.shape, item.wanted - state.made[k]
                hold(state, k, item.wanted - state.made[k])
                add_child(segment, beam, state, search, child, 1)
                state.held[k] = state.held_items[0] = 0
            stands_alone &= is_optional or item.priority < priority
    for k in range(len(segment.items) if stands_alone else 0):
        item = segment.items[k]
        is_due = item.material == material and item.priority >= priority
        if is_due and state.made[k] < item.wanted and batch < MOST_SHAPES:
            search.found_shapes[0, batch], search.found_counts[0, batch] = item.shape, item.wanted - state.made[k]
            hold(state, k, item.wanted - state.made[k])
            batch += 1
    if batch:
        search.found[0].size = batch
        add_child(segment, beam, state, search, child, 1)


@helper
def _expand(segment: Segment, beam: Levels, state: Replayed, search: StripSearch, node: int, level: int) -> int:
    """Add a node's children, and return the steps taken."""
    record, (base, steps) = beam.nodes[node], replay(segment, beam, state, node)
    priority, material = next_work(segment, state)
    if not record.times:
        place = Successor(node, base, level, record.stock, record.depth, NONE, 0, record.free)
        _end_stock(segment, beam, state, search, place)
        material = segment.items[state.held_items[1]].material
        return steps + _add_strips(segment, beam, state, search, place, priority, material)
    tried, goal = 0, segment.goal
    for k in range(len(segment.stocks) if material != NONE else 0):
        stock = segment.stocks[k]
        on_hand = min(segment.available[stock.supply] - state.used[stock.supply], goal.max_stocks - record.stocks)
        if on_hand < stock.min_run or stock.material not in (NONE, material):
            continue
        if 2 * tried < _STOCKS_TRIED or draw(search.random, len(segment.stocks) - k) < _STOCKS_TRIED - tried:
            tried += 1
            whole_book = (stock.book + stock.run_multiple - 1) // stock.run_multiple * stock.run_multiple
            books_pay = (goal.cycle_price > 0 or goal.counts_cycles) and stock.min_run < whole_book <= on_hand
            deepest = whole_book if books_pay else stock.min_run
            for depth in range(stock.min_run, deepest + 1, max(1, deepest - stock.min_run)):
                place = Successor(node, base, level, k, depth, NONE, 0, stock.height)
                steps += _add_strips(segment, beam, state, search, place, priority, material)
    if material != NONE:
        _give_up(segment, beam, state, search, Successor(node, base, level, NONE, 1, 0, 1, 0), priority, material)
    return steps


@lean_kernel
def advance(
    segment: Segment, beam: Levels, state: Replayed, search: StripSearch, level: int, budget: int, flag: Flag
) -> tuple[int, int]:
    """Expand the levels from this one on, until the budget of steps is spent. Returns the next level, and the steps."""
    steps = 0
    while level < len(beam.sizes) and steps < budget and not flag[0]:
        for at in range(beam.sizes[level] - 1, -1, -1):
            node = beam.heaps[level, at]
            record = beam.nodes[node]
            seen = seen_place(beam, record.key)
            if beam.seen_keys[seen] != record.key or beam.seen_scores[seen] >= record.score:
                steps += _expand(segment, beam, state, search, node, level)
        level += 1
    return level, steps
