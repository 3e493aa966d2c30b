"""Make overfull bars fit, by a local search that swaps pieces between two bars at a time.

A bar's excess is the weight beyond its capacity. A step picks two bars, and makes the swap of subsets that leaves the
least penalised excess, if that is no more than before. A swap that passes some excess on to a full bar costs nothing,
so the excess wanders until it meets a gap. With hundreds of sizes such swaps abound, however little capacity is to
spare. The penalty of a bar that stays overfull keeps rising.

A swap is undone unless it leaves each bar overfull, or empty, or a pattern that passes `fits`.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Flag, Ints, IntTable, Records, RulesTable
from ..chance import draw
from ..fits import add, empty_load, fits
from ..jit import helper, inlined, lean_kernel

OFFERED = 5
"""A bar offers so many of its pieces for a swap. Each more takes four times as long, and finds more swaps."""
_ANY_BAR = 4
"""One in so many steps begins at any bar, not at an overfull one. Fewer move the gaps more, and the excess less."""
_TOURNAMENT = 3
"""The second bar is the emptiest of up to so many. More find gaps sooner, and pass less excess on."""
_PENALTY_RISE = 0.01
"""Each step from an overfull bar adds this to its penalty. More leave local optima sooner, and add more excess."""
_NOISE_LEVELS = 1000
"""Ties between swaps are broken by a random loss of up to so many times `_NOISE_UNIT`."""
_NOISE_UNIT = 1e-4
_WHOLE_SWAP_LOSS = 0.2
"""Swapping all that is offered changes little, so this makes it lose every tie."""
_TOLERANCE = 0.5
"""A swap may add less than this to the penalised excess. It covers the losses that break ties."""


class LooseBar(NamedTuple):
    """A bar whose pieces may be swapped."""

    stock: int
    pieces: int
    excess: int
    """This is negative if the bar has a gap."""
    penalty: float
    """Each unit of excess counts so much."""


class LooseBars(NamedTuple):
    """The bars of a search, and its workspace."""

    bars: Annotated[Records, LooseBar, 1]
    weights: IntTable
    """Each bar has a line with the weights of its pieces. No bar gets more pieces than a line has places."""
    rules: RulesTable
    overfull: Ints
    """This is workspace for the list of overfull bars."""
    offered: IntTable
    """This is workspace for the weights that each of two bars offers."""
    sums: IntTable
    """This is workspace for the sums of the subsets of those, by their bit masks."""
    random: Ints


@helper
def _offer(weights: Ints, pieces: int, offered: Ints, sums: Ints, random: Ints) -> int:
    """Offer a bar's first pieces, which are drawn anew if it has many. Returns the number of their subsets."""
    sums[0], subsets = 0, 1
    for k in range(min(pieces, OFFERED)):
        if pieces > OFFERED:
            other = k + draw(random, pieces - k)
            weights[k], weights[other] = weights[other], weights[k]
        offered[k] = weights[k]
        for s in range(subsets):
            sums[subsets + s] = sums[s] + weights[k]
        subsets *= 2
    return subsets


@helper
def _members(subset: int) -> int:
    count = 0
    for k in range(OFFERED):
        count += subset >> k & 1
    return count


@helper
def _exchange(weights: Ints, pieces: int, given: int, offered: Ints, taken: int) -> int:
    """Remove the subset `given` from a bar, and append the subset `taken` of `offered`. Returns its pieces."""
    for k in range(OFFERED - 1, -1, -1):
        if given >> k & 1:
            pieces -= 1
            weights[k] = weights[pieces]
    for k in range(OFFERED):
        if taken >> k & 1:
            weights[pieces] = offered[k]
            pieces += 1
    return pieces


@helper
def _may_be_cut(rules: RulesTable, stock: int, weights: Ints, pieces: int) -> bool:
    load = empty_load()
    for k in range(pieces):
        first = 0
        while weights[first] != weights[k]:
            first += 1
        load = add(rules[stock], load, weights[k], 1, first == k)
    return pieces == 0 or fits(rules[stock], load)


@inlined
def _best_swap(loose: LooseBars, a: int, b: int) -> tuple[int, int]:
    """Return the subsets that two bars should give each other. Both are empty if every swap is for the worse."""
    one, other, random, places = loose.bars[a], loose.bars[b], loose.random, loose.weights.shape[1]
    own_sums, other_sums = loose.sums[0], loose.sums[1]
    own_subsets = _offer(loose.weights[a], one.pieces, loose.offered[0], own_sums, random)
    other_subsets = _offer(loose.weights[b], other.pieces, loose.offered[1], other_sums, random)
    least = one.penalty * max(one.excess, 0) + other.penalty * max(other.excess, 0)
    # Only a net weight from `low` to `low + span` can move from a to b without a loss. One comparison tests for it.
    low = one.excess - int(least / one.penalty + _TOLERANCE)
    span = np.uint64(int(least / other.penalty + _TOLERANCE) - other.excess - low)
    given, taken, least = 0, 0, least + _TOLERANCE
    for s in range(own_subsets):
        hits = 0
        for t in range(other_subsets):  # this loop vectorises, and mostly spares the next
            hits += int(np.uint64(own_sums[s] - other_sums[t] - low) <= span)
        for t in range(other_subsets if hits else 0):
            moved = own_sums[s] - other_sums[t]
            if np.uint64(moved - low) <= span and (moved or s & (s - 1) or t & (t - 1)):  # not a piece for its like
                loss = one.penalty * max(one.excess - moved, 0) + other.penalty * max(other.excess + moved, 0)
                whole = s == own_subsets - 1 and t == other_subsets - 1
                loss += draw(random, _NOISE_LEVELS) * _NOISE_UNIT + _WHOLE_SWAP_LOSS * whole
                gained = _members(t) - _members(s)
                if loss < least and one.pieces + gained <= places and other.pieces - gained <= places:
                    given, taken, least = s, t, loss
    return given, taken


@helper
def _swap(loose: LooseBars, a: int, b: int, given: int, taken: int) -> None:
    """Make a swap that `_best_swap` has just found, unless a bar would break a rule without being overfull."""
    bars, weights, rules, _, offered, sums, _ = loose
    one, other, moved = bars[a], bars[b], sums[0, given] - sums[1, taken]
    own_pieces = _exchange(weights[a], one.pieces, given, offered[1], taken)
    other_pieces = _exchange(weights[b], other.pieces, taken, offered[0], given)
    own_allowed = one.excess > moved or _may_be_cut(rules, one.stock, weights[a], own_pieces)
    if own_allowed and (other.excess > -moved or _may_be_cut(rules, other.stock, weights[b], other_pieces)):
        one.pieces, one.excess = own_pieces, one.excess - moved
        other.pieces, other.excess = other_pieces, other.excess + moved
    else:  # what each bar got stands last, and is overwritten by what it gave
        _exchange(weights[a], own_pieces - _members(taken), 0, offered[0], given)
        _exchange(weights[b], other_pieces - _members(given), 0, offered[1], taken)


@helper
def _relist(overfull: Ints, count: int, bar: int, was_overfull: bool, is_overfull: bool) -> int:
    """Bring the list of `count` overfull bars up to date for this one. Returns its new length."""
    if is_overfull == was_overfull:
        return count
    if is_overfull:
        overfull[count] = bar
        return count + 1
    at = 0
    while overfull[at] != bar:
        at += 1
    overfull[at] = overfull[count - 1]
    return count - 1


@lean_kernel
def make_fit(loose: LooseBars, steps: int, flag: Flag) -> int:
    """Search for at most so many steps, and return those taken. If they are fewer, no bar is overfull."""
    bars, overfull, random, count = loose.bars, loose.overfull, loose.random, 0
    for bar in range(len(bars)):
        count = _relist(overfull, count, bar, False, bars[bar].excess > 0)
    for step in range(steps):
        if not count or flag[0]:
            return steps if count else step
        a = overfull[draw(random, count)] if draw(random, _ANY_BAR) else draw(random, len(bars))
        b = draw(random, len(bars))
        for _ in range(draw(random, _TOURNAMENT)):
            rival = draw(random, len(bars))
            b = rival if bars[rival].excess < bars[b].excess else b
        if a != b:
            a_overfull, b_overfull = bars[a].excess > 0, bars[b].excess > 0
            bars[a].penalty += _PENALTY_RISE * a_overfull
            given, taken = _best_swap(loose, a, b)
            if given or taken:
                _swap(loose, a, b, given, taken)
                count = _relist(overfull, count, a, a_overfull, bars[a].excess > 0)
                count = _relist(overfull, count, b, b_overfull, bars[b].excess > 0)
    return steps
