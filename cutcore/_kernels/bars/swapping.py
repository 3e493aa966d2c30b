"""Make overfull bars fit, by swapping pieces between two bars at a time.

A swap that passes some excess on to a full bar costs nothing, so the excess wanders until it meets a gap. With hundreds
of sizes such swaps abound, however little room is to spare. A bar that stays overfull weighs ever more.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, Floats, Ints, IntTable
from ..chance import draw
from ..jit import helper, lean_kernel

HELD = 5
"""The most pieces of a bar that one swap looks at. Each more takes four times as long, and finds more swaps."""
_STIRS = 4
"""One in so many swaps begins at any bar, not at an overfull one. That moves the gaps too."""
_RIVALS = 3
"""The other bar is the emptiest of up to so many."""
_PRESSURE = 0.01
"""Added to an overfull bar's weight at each try."""


class Rack(NamedTuple):
    pieces: IntTable
    """A line for each bar: its number of pieces, then their weights."""
    excess: Ints
    """Beyond the bar's room; negative if it has a gap."""
    max_pieces: int
    burden: Floats
    """The weight of each bar's excess."""
    overfull: Ints
    scratch: IntTable
    """Room for the overfull bars, and for two bars' sums of subsets and their old pieces."""
    random: Ints


@helper
def _subsets(bar: Ints, sums: Ints, old: Ints, random: Ints) -> int:
    """The sums of the subsets of its first pieces, which are drawn anew if it has many. Returns their number."""
    sums[0], size = 0, 1
    for k in range(1, min(bar[0], HELD) + 1):
        if bar[0] > HELD:
            other = k + draw(random, bar[0] + 1 - k)
            bar[k], bar[other] = bar[other], bar[k]
        old[k - 1] = bar[k]
        for s in range(size):
            sums[size + s] = sums[s] + bar[k]
        size *= 2
    return size


@helper
def _count(mask: int) -> int:
    count = 0
    for k in range(HELD):
        count += mask >> k & 1
    return count


@helper
def _exchange(bar: Ints, given: int, theirs: Ints, taken: int) -> None:
    for k in range(HELD - 1, -1, -1):
        if given >> k & 1:
            bar[k + 1] = bar[bar[0]]
            bar[0] -= 1
    for k in range(HELD):
        if taken >> k & 1:
            bar[0] += 1
            bar[bar[0]] = theirs[k]


@helper
def _swap(rack: Rack, a: int, b: int) -> None:
    """The swap that leaves the least weighted excess, if that is no more than now."""
    pieces, excess, max_pieces, burden, _, scratch, random = rack
    mine, theirs = scratch[0], scratch[1]
    own, other = _subsets(pieces[a], mine, scratch[2], random), _subsets(pieces[b], theirs, scratch[3], random)
    least = burden[a] * max(excess[a], 0) + burden[b] * max(excess[b], 0)
    low = excess[a] - int(least / burden[a] + 0.5)
    span, given, taken, least = np.uint64(int(least / burden[b] + 0.5) - excess[b] - low), 0, 0, least + 0.5
    for s in range(own):
        hits = 0
        for t in range(other):
            hits += int(np.uint64(mine[s] - theirs[t] - low) <= span)
        for t in range(other if hits else 0):
            moved = mine[s] - theirs[t]
            if np.uint64(moved - low) <= span and (moved or s & (s - 1) or t & (t - 1)):
                loss = burden[a] * max(excess[a] - moved, 0) + burden[b] * max(excess[b] + moved, 0)
                loss += draw(random, 1000) * 1e-4 + 0.2 * (s == own - 1 and t == other - 1)
                more = _count(t) - _count(s)
                if loss < least and pieces[a, 0] + more <= max_pieces and pieces[b, 0] - more <= max_pieces:
                    given, taken, least = s, t, loss
    _exchange(pieces[a], given, scratch[3], taken)
    _exchange(pieces[b], taken, scratch[2], given)
    excess[a] -= mine[given] - theirs[taken]
    excess[b] += mine[given] - theirs[taken]


@lean_kernel
def make_fit(rack: Rack, steps: int, flag: Flag) -> int:
    """Returns the steps taken. If they are fewer, every bar fits."""
    excess, overfull, random, count = rack.excess, rack.overfull, rack.random, 0
    for bar in range(len(excess)):
        overfull[count], count = bar, count + (excess[bar] > 0)
    for step in range(steps):
        if not count or flag[0]:
            return steps if count else step
        a = overfull[draw(random, count)] if draw(random, _STIRS) else draw(random, len(excess))
        b = draw(random, len(excess))
        for _ in range(draw(random, _RIVALS)):
            other = draw(random, len(excess))
            b = other if excess[other] < excess[b] else b
        if a != b:
            rack.burden[a] += _PRESSURE * (excess[a] > 0)
            was = excess[a] > 0, excess[b] > 0
            _swap(rack, a, b)
            for bar, listed in ((a, was[0]), (b, was[1])):
                if excess[bar] > 0 and not listed:
                    overfull[count], count = bar, count + 1
                for k in range(count if listed and excess[bar] <= 0 else 0):
                    if overfull[k] == bar:
                        count -= 1
                        overfull[k] = overfull[count]
                        break
    return steps
