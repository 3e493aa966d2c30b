"""What a node of the beam search has cut, and what that leaves open to its next strip.

A node holds only its own strip, so all else is worked out from its ancestors when it is expanded.
"""

from typing import NamedTuple

from ..arrays import Floats, Ints, IntTable
from ..jit import helper, inlined
from .levels import ROOT, Levels
from .segment import BARRED, NONE, OPEN, STAYS, WAITING, Segment
from .strips import StripSearch


class Replayed(NamedTuple):
    """What the node that is being expanded has cut."""

    made: Ints
    held: Ints
    """These pieces are on the stock that is being filled."""
    held_items: Ints
    """The first entry is their number."""
    used: Ints
    left: Ints
    """This has the wanted pieces of each stack that are not made."""
    gone: Ints
    was_open: Ints
    touched: IntTable
    by_class: Floats
    """This has the size of what is made in each class, and last that of the scarce stock that is used."""
    with_child: Floats
    children: Ints
    """The only entry counts the strips that have been tried as its children."""


@inlined
def hold(state: Replayed, item: int, pieces: int) -> None:
    if not state.held[item]:
        state.held_items[0] += 1
        state.held_items[state.held_items[0]] = item
    state.held[item] += pieces


@helper
def replay(segment: Segment, beam: Levels, state: Replayed, node: int) -> tuple[int, int]:
    """Work out what a node has cut. Returns its last ancestor, or itself, that ends a run; and the steps taken."""
    state.made[:] = 0
    state.held[:] = 0
    state.used[:] = 0
    state.left[:] = 0
    state.was_open[:] = 0
    state.touched[:] = 0
    state.by_class[:] = 0
    state.held_items[0] = state.children[0] = 0
    base, times, steps = ROOT, 0, len(segment.items)
    while node != ROOT:
        record = beam.nodes[node]
        if record.times:
            base, times = base if times else node, record.times
            if record.stock != NONE:
                stock = segment.stocks[record.stock]
                state.used[stock.supply] += times
                state.by_class[-1] += times * stock.area * stock.is_scarce
        for k in range(record.size):
            item, pieces = segment.shapes[beam.shapes[node, k]].item, beam.counts[node, k] * record.copies
            stack = segment.items[item].stack
            if times:
                state.made[item] += pieces * times
            else:
                hold(state, item, pieces)
            if stack != NONE and record.stock != NONE:
                state.touched[segment.stocks[record.stock].machine, stack] = 1
                state.was_open[stack] |= times > 0
        node, steps = record.parent, steps + 1
    for k in range(len(segment.items)):
        stack = segment.items[k].stack
        state.by_class[segment.items[k].size_class] += (
            min(state.made[k], segment.items[k].wanted) * segment.items[k].size
        )
        if stack != NONE:
            state.left[stack] += max(0, segment.items[k].wanted - state.made[k])
            for machine in range(len(segment.places)):
                state.was_open[stack] |= segment.flags[machine, stack] & (OPEN | WAITING) > 0
    return base, steps


@helper
def next_work(segment: Segment, state: Replayed) -> tuple[int, int]:
    """Return the highest priority that is still wanted, and a material with such pieces. An open stack goes first."""
    priority, material, is_open = segment.goal.least_priority, NONE, False
    for k in range(len(segment.items)):
        item = segment.items[k]
        if state.made[k] < item.wanted and item.priority >= priority:
            was_open = state.was_open[item.stack] > 0
            if material == NONE or item.priority > priority or (was_open and not is_open):
                priority, material, is_open = item.priority, item.material, was_open
    return priority, material


@helper
def make_offers(
    segment: Segment, state: Replayed, search: StripSearch, machine: int, depth: int, priority: int, material: int
) -> int:
    """Offer what a strip on this machine may take for a run of this depth, and return the free places."""
    flags, occupied, waiting = segment.flags[machine], 0, 0
    for stack in range(len(flags)):
        if state.touched[machine, stack] or flags[stack] & OPEN:
            occupied += state.left[stack] > 0 or flags[stack] & STAYS > 0
        elif flags[stack] & WAITING and segment.urgency[stack] >= priority:
            waiting += state.left[stack] > 0
    overfull = occupied + waiting > segment.places[machine]  # then only the started stacks may go on
    places = max(0, segment.places[machine] - occupied - (0 if overfull else waiting))
    for k in range(len(segment.items)):
        item, offer, stack = segment.items[k], search.offers[k], segment.items[k].stack
        may_join = item.material == material and item.priority <= priority
        offer.limit = (item.most - state.made[k]) // depth - state.held[k] if may_join else 0
        offer.need = max(0, (item.wanted - state.made[k] + depth - 1) // depth - state.held[k])
        offer.is_new, offer.is_urgent = 0, offer.need > 0 and item.priority >= priority
        if stack != NONE:
            is_waiting = flags[stack] & WAITING > 0 and segment.urgency[stack] >= priority
            offer.is_new = not (state.touched[machine, stack] or flags[stack] & OPEN or (is_waiting and not overfull))
            no_place = offer.is_new and (not places or (overfull and not is_waiting))
            if no_place or flags[stack] & BARRED or not state.left[stack]:
                offer.limit = 0
    return places
