"""The state of the annealing in `annealing`, and the patterns that its moves propose, which are called drafts.

A pattern is a list of pieces in one line of a `PatternList`. The last three lines are kept free for a move's two
drafts and for an empty pattern. Capacities guide the choice of drafts here, and `close_draft` alone judges them.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Ints, IntTable, Records, RulesTable
from ..chance import draw
from ..fits import add, empty_load, fits
from ..jit import helper, inlined

SIZE_BITS = 63
"""Sizes so far apart share a bit, which only makes a merge look possible more often."""
SWAP_PIECES = 5
"""A swap looks at the subsets of so many pieces of each pattern. Each more doubles the time, and finds more swaps."""
SPARE_LINES = 5
"""A plan needs so many lines beyond its own: two drafts, the empty pattern, and the two that a move may add."""
FIRST_DRAFT = 1
"""This and the next two lines are counted back from the end of the plan's arrays."""
SECOND_DRAFT = 2
EMPTY_PATTERN = 3


class AnnealedSize(NamedTuple):
    """A size, its limits, and how many of it the plan makes. Costs are in steps."""

    weight: int
    required: int
    ordered: int
    most: int
    made: int
    hash: int
    bit: int
    reward: float
    """Each piece that is made takes this off the cost."""
    shortage_cost: float
    """Each piece that is ordered and missing adds this to the cost."""


class AnnealedStock(NamedTuple):
    """A stock, and how many of it the plan leaves on hand."""

    on_hand: int
    hash: int
    price: float
    shortest: int
    multiple: int
    book: int
    """These three are the rules on its runs."""


class AnnealingInput(NamedTuple):
    """The order. Its sizes and stocks also count the patterns that lie outside the annealed window."""

    sizes: Annotated[Records, AnnealedSize, 1]
    stocks: Annotated[Records, AnnealedStock, 1]
    rules: RulesTable
    min_stocks: int
    max_stocks: int
    cost_weight: float
    """A step of cost counts as so many settings. This is 0 unless settings have a price."""
    cycle_weight: float
    """A cycle counts as so many settings."""
    unfit_weight: float
    """So does a run whose length is not allowed. This is 0 if runs do not matter at all."""


class PatternHead(NamedTuple):
    """A pattern's run length and stock, and the number and weight of its pieces."""

    run: int
    stock: int
    pieces: int
    weight: int
    odd_bits: int
    """This has the bit of each size whose count is odd."""


class PatternList(NamedTuple):
    """Patterns with their runs. The keys and the bits have arrays of their own, so that searching them vectorises."""

    heads: Annotated[Records, PatternHead, 1]
    keys: Ints
    """A key is the sum of the hashes of a pattern's stock and pieces."""
    size_bits: Ints
    pieces: IntTable
    """A line has each piece's size. It is twice as long as a pattern may be, since a draft may join two."""


class AnnealingTotals(NamedTuple):
    """The counters of an annealing. Its score is its number of patterns, plus its weighted cost."""

    patterns: int
    stocks: int
    broken_limits: int
    cost: float
    """This is counted from the cost at the start."""
    best_patterns: int
    best_score: float
    tries: int
    """This counts the moves that were looked into, and `looks` their inner loops. Both count as work."""
    looks: int


class AnnealingState(NamedTuple):
    """The current plan, and the memory that its moves work in."""

    plan: PatternList
    totals: Annotated[Records, AnnealingTotals, 1]
    random: Ints
    subset_weights: IntTable
    """This and `subset_keys` have a line for each pattern of a swap, and a column for each subset of its pieces."""
    subset_keys: IntTable
    counts: Ints
    """This has an entry for each size. All are 0 between uses."""


@inlined
def copy_pattern(source: PatternList, p: int, target: PatternList, q: int) -> None:
    """Copy line p of one list to line q of another, or of the same."""
    target.heads[q], target.keys[q], target.size_bits[q] = source.heads[p], source.keys[p], source.size_bits[p]
    for k in range(source.heads[p].pieces):
        target.pieces[q, k] = source.pieces[p, k]


@inlined
def close_draft(order: AnnealingInput, plan: PatternList, seen: Ints, line: int, stock: int, count: int) -> bool:
    """Sum up a line of `count` pieces on this stock. Returns whether it is empty or may be cut."""
    rules, pieces, head = order.rules[stock], plan.pieces, plan.heads[line]
    load, key, size_bits, odd_bits = empty_load(), order.stocks[stock].hash, 0, 0
    for k in range(count):
        i = np.uint64(pieces[line, k])
        size = order.sizes[i]
        load, seen[i] = add(rules, load, size.weight, 1, not seen[i]), 1
        key, size_bits, odd_bits = key + size.hash, size_bits | size.bit, odd_bits ^ size.bit
    for k in range(count):
        seen[np.uint64(pieces[line, k])] = 0
    head.stock, head.pieces, head.weight, head.odd_bits = stock, count, load.weight, odd_bits
    plan.keys[line], plan.size_bits[line] = key, size_bits
    return count == 0 or (2 * count <= pieces.shape[1] and fits(rules, load))


@inlined
def draft_exchange(
    order: AnnealingInput, state: AnnealingState, draft: int, stock: int, p: int, given: int, q: int, taken: int
) -> bool:
    """Draft pattern p without its pieces in the mask `given`, and with the pieces of q in the mask `taken`."""
    pieces, count = state.plan.pieces, 0
    for k in range(state.plan.heads[p].pieces):
        if k >= SWAP_PIECES or not given >> k & 1:
            pieces[draft, count], count = pieces[p, k], count + 1
    for k in range(SWAP_PIECES):
        if taken >> k & 1:
            pieces[draft, count], count = pieces[q, k], count + 1
    return close_draft(order, state.plan, state.counts, draft, stock, count)


@inlined
def _sum_subsets(sizes: Records, pieces: Ints, count: int, weights: Ints, keys: Ints, random: Ints) -> int:
    """Sum up each subset of a pattern's first pieces, which are drawn anew if it has many. Returns their number."""
    weights[0], keys[0], subsets = 0, 0, 1
    for k in range(min(count, SWAP_PIECES)):
        if count > SWAP_PIECES:
            other = k + draw(random, count - k)
            pieces[k], pieces[other] = pieces[other], pieces[k]
        weight, key = sizes[pieces[k]].weight, sizes[pieces[k]].hash
        for s in range(subsets):
            weights[subsets + s], keys[subsets + s] = weights[s] + weight, keys[s] + key
        subsets *= 2
    return subsets


@inlined
def draft_swap(order: AnnealingInput, state: AnnealingState, p: int, q: int, stock: int) -> bool:
    """Draft p, moved to this stock, and q with random subsets of their pieces swapped. Returns whether both fit."""
    plan, heads, random, lines = state.plan, state.plan.heads, state.random, len(state.plan.keys)
    p_weights, p_keys = state.subset_weights[0], state.subset_keys[0]
    q_weights, q_keys = state.subset_weights[int(p != q)], state.subset_keys[int(p != q)]
    p_subsets = q_subsets = _sum_subsets(order.sizes, plan.pieces[p], heads[p].pieces, p_weights, p_keys, random)
    if p != q:
        q_subsets = _sum_subsets(order.sizes, plan.pieces[q], heads[q].pieces, q_weights, q_keys, random)
    q_free = order.rules[heads[q].stock].capacity - heads[q].weight
    both_free = order.rules[stock].capacity - heads[p].weight + q_free
    moved_key = plan.keys[p] + order.stocks[stock].hash - order.stocks[heads[p].stock].hash
    given, stride = draw(random, p_subsets), 2 * draw(random, p_subsets) + 1  # an odd stride meets every subset
    for _ in range(p_subsets if both_free >= 0 else 0):
        # Mark the subsets of q that keep both capacities, and that do not just make p or q again.
        given = (given + stride) & (p_subsets - 1)
        lightest, matches = p_weights[given] - q_free, 0
        makes_p, makes_q = plan.keys[p] - moved_key + p_keys[given], plan.keys[q] - moved_key + p_keys[given]
        for t in range(q_subsets):
            in_range = np.uint64(q_weights[t] - lightest) <= np.uint64(both_free)
            matches |= int(in_range & (q_keys[t] != makes_p) & (q_keys[t] != makes_q)) << t
        state.totals[0].looks += 1
        if matches:
            taken, stride = draw(random, q_subsets), 2 * draw(random, q_subsets) + 1
            while not matches >> taken & 1:
                taken = (taken + stride) & (q_subsets - 1)
            if not draft_exchange(order, state, lines - FIRST_DRAFT, stock, p, given, q, taken):
                return False
            return draft_exchange(order, state, lines - SECOND_DRAFT, heads[q].stock, q, taken, p, given)
    return False


@inlined
def _draft_rest(order: AnnealingInput, state: AnnealingState, p: int, q: int, stock: int) -> bool:
    """Make the second draft what the first leaves of p and q. Returns False too if they lack the first one's pieces."""
    heads, pieces, counts, count = state.plan.heads, state.plan.pieces, state.counts, 0
    first, second = len(heads) - FIRST_DRAFT, len(heads) - SECOND_DRAFT
    for k in range(heads[first].pieces):
        counts[pieces[first, k]] += 1
    for source in (p, q):
        for k in range(heads[source].pieces):
            if counts[pieces[source, k]]:
                counts[pieces[source, k]] -= 1
            else:
                pieces[second, count], count = pieces[source, k], count + 1
    for k in range(heads[first].pieces):
        counts[pieces[first, k]] = 0
    state.totals[0].looks += heads[p].pieces + heads[q].pieces
    all_found = count + heads[first].pieces == heads[p].pieces + heads[q].pieces
    return bool(all_found and close_draft(order, state.plan, counts, second, stock, count))


@helper
def _draft_half(order: AnnealingInput, plan: PatternList, counts: Ints, p: int, q: int, stock: int) -> bool:
    """Make the first draft every other piece of each size in p and q."""
    first, count = len(plan.keys) - FIRST_DRAFT, 0
    for source in (p, q):
        for k in range(plan.heads[source].pieces):
            size = plan.pieces[source, k]
            counts[size] ^= 1
            if counts[size]:
                plan.pieces[first, count], count = size, count + 1
    for k in range(count):
        counts[plan.pieces[first, k]] = 0
    return close_draft(order, plan, counts, first, stock, count)


@inlined
def draft_merge(order: AnnealingInput, state: AnnealingState, p: int, q: int, stock: int) -> bool:
    """Draft the pieces of p, moved to this stock, and of q so that they save a setting. Returns whether that worked."""
    plan, heads, count = state.plan, state.plan.heads, state.totals[0].patterns
    first, weight, q_stock = len(heads) - FIRST_DRAFT, heads[p].weight + heads[q].weight, heads[q].stock

    # All pieces may fit one stock.
    if weight <= order.rules[stock].capacity:
        close_draft(order, plan, state.counts, first, q_stock, 0)
        if _draft_rest(order, state, p, q, stock):
            return True

    # Some of them may form another of the plan's patterns, which then has no size that these two lack.
    other_sizes, candidates = ~(plan.size_bits[p] | plan.size_bits[q]), 0
    for k in range(count):
        candidates += int(plan.size_bits[k] & other_sizes == 0)
    known = draw(state.random, count)
    for _ in range(count if candidates > 1 + (p != q) else 0):
        known = known + 1 if known + 1 < count else 0
        if plan.size_bits[known] & other_sizes or known in (p, q):
            continue
        on_either = heads[known].stock == stock or heads[known].stock == q_stock
        other_stock = stock + q_stock - heads[known].stock
        if on_either and weight - heads[known].weight <= order.rules[other_stock].capacity:
            copy_pattern(plan, known, plan, first)
            if _draft_rest(order, state, p, q, other_stock):
                return True

    # They may split into two equal patterns.
    all_even = p != q and heads[p].odd_bits == heads[q].odd_bits and stock == q_stock
    if not all_even or not _draft_half(order, plan, state.counts, p, q, stock):
        return False
    return _draft_rest(order, state, p, q, stock)
