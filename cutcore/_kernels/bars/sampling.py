"""Random columns for the approximate LP, in the place of exact pricing.

A column gets a random stock and random pieces until little capacity is left, and then the pair of pieces whose duals
add up to the most. Only the capacity guides the draw. The caller puts each column to the test in `fits`.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Index, Ints
from ..chance import draw
from ..jit import helper, inlined

_MOST_PAIRS = 300
"""So many pairs are compared for a column. More find better columns, and fewer of them."""
_TOURNAMENT = 5
"""In half of the columns, each random piece is the best of up to so many. More find rare patterns, and less variety."""
_TOP_UP_RANGE = 0.7
"""Chance lowers `ColumnSampler.top_up` by up to this share. More vary the lengths of the pairs more."""
_PAIR_ALONE = 5
"""One in so many columns gets no random piece if its stock is short. Fewer favour patterns of two pieces."""
_LAST_ENTRIES = 3
"""The pair and the stock take so many entries of a column."""
_STEPS_PER_DRAW = 12
_PAIRS_PER_STEP = 4


class ColumnSampler(NamedTuple):
    """What new columns are drawn from. Sizes and stocks go by their rows in the LP."""

    weights: Ints
    """This has the weight of each size, and then the capacity of each stock."""
    open_sizes: Index
    """These are the sizes that are still needed, longest first. The last stands for no piece, and has a dual of 0."""
    open_weights: Ints
    first_fitting: Index
    """At `free >> shift`, this has the place of the first open size that may weigh no more than `free`."""
    shift: int
    size_bag: Index
    """This repeats each size in proportion to its chance of being drawn, and `stock_bag` each stock."""
    stock_bag: Index
    top_up: int
    """A column gets its pair once no more capacity is free than this, or than a random part of it."""


@helper
def _longest_fitting(weights: Ints, first_fitting: Index, shift: int, free: int) -> int:
    """Return the place of the longest open size that weighs no more than `free`."""
    at = first_fitting[np.uint64(free >> shift)]
    while weights[at] > free:
        at = np.uint32(at + 1)
    return at  # type: ignore[no-any-return]


@helper
def _insert(entries: Index, length: int, row: int) -> int:
    """Add a row to the first `length` entries, which stay sorted. Returns their new number."""
    at = length
    while at > 0 and entries[at - 1] > row:
        entries[at] = entries[at - 1]
        at -= 1
    entries[at] = row
    return length + 1


@inlined
def _best_pair(
    sampler: ColumnSampler, duals: Floats, free: int, first: int, random: Ints
) -> tuple[int, int, float, int]:
    """Return the places of the two open sizes that are worth most within `free`, their worth, and the pairs compared.

    The longer one is sought from `first`, the longest that fits. Either may be the stand-in for no piece.
    """
    _, sizes, weights, first_fitting, shift, _, _, _ = sampler
    no_piece = len(sizes) - 1
    choices = min(no_piece, _longest_fitting(weights, first_fitting, shift, free >> 1) + 1) - first
    begin, compared = first + draw(random, max(1, choices - _MOST_PAIRS + 1)), min(choices, _MOST_PAIRS)
    best, longer, shorter = 0.0, no_piece, no_piece
    for a in range(begin, begin + compared):
        b = _longest_fitting(weights, first_fitting, shift, free - weights[np.uint64(a)])
        worth = duals[sizes[np.uint64(a)]] + duals[sizes[b]]
        if worth > best:
            best, longer, shorter = worth, a, np.int64(b)  # type: ignore[assignment]
    return longer, shorter, best, compared


@helper
def draw_column(sampler: ColumnSampler, duals: Floats, entries: Index, random: Ints) -> tuple[int, float, int]:
    """Write a new column's rows into `entries`. Returns their number, the sum of their duals, and the steps taken."""
    weights, sizes, open_weights, first_fitting, shift, size_bag, stock_bag, top_up = sampler
    no_piece, length = len(sizes) - 1, 0
    stock = stock_bag[draw(random, len(stock_bag))]
    free, worth = weights[stock], duals[stock]
    left_for_pair = top_up - draw(random, top_up) * _TOP_UP_RANGE
    if draw(random, _PAIR_ALONE):
        left_for_pair = min(left_for_pair, free - 1.0)
    rivals = draw(random, 2) * draw(random, _TOURNAMENT)

    first = _longest_fitting(open_weights, first_fitting, shift, free)
    while first < no_piece and length + _LAST_ENTRIES < len(entries) and free > left_for_pair:
        size = size_bag[draw(random, len(size_bag))]
        for _ in range(rivals):
            other = size_bag[draw(random, len(size_bag))]
            size = other if duals[other] * weights[size] > duals[size] * weights[other] else size
        if weights[size] > free:
            size = sizes[first + draw(random, no_piece - first)]
        length = _insert(entries, length, size)
        free, worth = free - weights[size], worth + duals[size]
        first = _longest_fitting(open_weights, first_fitting, shift, free)

    longer, shorter, pair_worth, compared = _best_pair(sampler, duals, free, first, random)
    for at in (longer, shorter):
        if at < no_piece:
            length = _insert(entries, length, sizes[at])
    entries[length] = stock
    return length + 1, worth + pair_worth, _STEPS_PER_DRAW + compared // _PAIRS_PER_STEP
