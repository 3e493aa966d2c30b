"""The state of the annealing in `trading`, and the patterns that a step of it proposes.

They are drafted in the last two rows of the plan's arrays. The row before those holds an empty pattern.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, FloatTable, Ints, IntTable
from ..chance import draw
from ..jit import helper, inlined

RUN, STOCK, PIECES, LOAD, HAS, ODD, KEY = range(7)
"""Rows of `heads`, which has a column for each pattern. HAS has a bit for each of its sizes, ODD for each odd count."""
BITS = 63
"""Sizes so far apart share a bit, which only makes a trade look possible more often."""
WEIGHT, LEAST, WANTED, MOST, MADE, HASH = range(6)
"""Rows of `sizes`."""
REWARD, PENALTY = range(2)
"""Rows of `worth`: for each piece that is made, and for each that is missing to WANTED."""
ROOM, MIN_USED, ON_HAND, STOCK_HASH = range(4)
"""Rows of `stocks`. ON_HAND is what the plan leaves."""
COUNT, BEST_COUNT, STOCKS, BROKEN, TRIES, LOOKS, RANDOM = range(7)
"""Entries of `tally`: patterns in the plan and the best, stocks cut, limits passed, moves tried, inner loops run."""
MONEY, BEST_SCORE = range(2)
"""Entries of `ledger`."""
HELD = 5
"""The most pieces of a pattern that one swap looks at. Each more doubles the time, and finds more swaps."""
SPARE = 5
"""Patterns that a plan needs room for beyond its own: two drafts, an empty one, and the two that a trade adds."""


class Market(NamedTuple):
    sizes: IntTable
    worth: FloatTable
    stocks: IntTable
    prices: Floats
    granularity: int
    kerf: int
    max_pieces: int
    max_sizes: int
    min_stocks: int
    max_stocks: int
    money_weight: float
    """The settings that a unit of money counts as."""


class Runs(NamedTuple):
    heads: IntTable
    pieces: IntTable


class Fair(NamedTuple):
    """A walk, between two calls."""

    plan: Runs
    best: Runs
    tally: Ints
    ledger: Floats
    sums: IntTable
    """Room for the weights and hashes of two patterns' subsets."""
    counts: Ints
    """Room for the pieces of each size; all 0 between uses."""


@helper
def find(keys: Ints, count: int, key: int) -> int:
    found = -1
    for k in range(count):
        found = max(found, k if keys[k] == key else -1)
    return found


@helper
def copy_pattern(source: Runs, p: int, target: Runs, q: int) -> None:
    for row in range(KEY + 1):
        target.heads[row, q] = source.heads[row, p]
    for k in range(source.heads[PIECES, p]):
        target.pieces[q, k] = source.pieces[p, k]


@helper
def _subsets(sizes: IntTable, plan: Runs, p: int, sums: IntTable, random: Ints) -> int:
    """Weight and hash of each subset of the pattern's first pieces, which are drawn anew if it has many."""
    pieces, count, size = plan.pieces[p], plan.heads[PIECES, p], 1
    sums[0, 0] = sums[1, 0] = 0
    for k in range(min(count, HELD)):
        if count > HELD:
            other = k + draw(random, count - k)
            pieces[k], pieces[other] = pieces[other], pieces[k]
        weight, key = sizes[WEIGHT, pieces[k]], sizes[HASH, pieces[k]]
        for s in range(size):
            sums[0, size + s], sums[1, size + s] = sums[0, s] + weight, sums[1, s] + key
        size *= 2
    return size


@inlined
def close_draft(market: Market, plan: Runs, draft: int, stock: int, count: int) -> bool:
    """Sum up a draft of so many pieces. Whether it is empty or can be cut."""
    heads, pieces = plan.heads, plan.pieces
    load, key, sizes, has, odd = 0, market.stocks[STOCK_HASH, stock], 0, 0, 0
    for k in range(count):
        load, key = load + market.sizes[WEIGHT, pieces[draft, k]], key + market.sizes[HASH, pieces[draft, k]]
        bit = 1 << pieces[draft, k] % BITS
        has, odd = has | bit, odd ^ bit
    heads[HAS, draft], heads[ODD, draft] = has, odd
    for k in range(count if count > market.max_sizes else 0):
        sizes += find(pieces[draft], k, pieces[draft, k]) < 0
    heads[STOCK, draft], heads[PIECES, draft], heads[LOAD, draft], heads[KEY, draft] = stock, count, load, key
    if count > min(market.max_pieces, pieces.shape[1] // 2) or sizes > market.max_sizes:
        return False
    wide = not count or load * market.granularity - count * market.kerf >= market.stocks[MIN_USED, stock]
    return bool(wide and load <= market.stocks[ROOM, stock])


@inlined
def draft_exchange(market: Market, plan: Runs, draft: int, stock: int, p: int, given: int, q: int, taken: int) -> bool:
    """Pattern p less its pieces in the mask `given`, with those of q in `taken`."""
    pieces, count = plan.pieces, 0
    for k in range(plan.heads[PIECES, p]):
        if k >= HELD or not given >> k & 1:
            pieces[draft, count], count = pieces[p, k], count + 1
    for k in range(HELD):
        if taken >> k & 1:
            pieces[draft, count], count = pieces[q, k], count + 1
    return close_draft(market, plan, draft, stock, count)


@inlined
def draft_swap(market: Market, fair: Fair, p: int, q: int, stock: int) -> bool:
    """Draft p, on this stock, and q with some pieces swapped at random."""
    plan, heads, first = fair.plan, fair.plan.heads, len(fair.plan.pieces) - 1
    mine, theirs = fair.sums[:2], fair.sums[2:] if p != q else fair.sums[:2]
    a = _subsets(market.sizes, plan, p, mine, fair.tally)
    b = _subsets(market.sizes, plan, q, theirs, fair.tally) if p != q else a
    fall = market.stocks[ROOM, heads[STOCK, q]] - heads[LOAD, q]
    span = market.stocks[ROOM, stock] - heads[LOAD, p] + fall
    key = heads[KEY, p] + market.stocks[STOCK_HASH, stock] - market.stocks[STOCK_HASH, heads[STOCK, p]]
    given, stride = draw(fair.tally, a), 2 * draw(fair.tally, a) + 1  # an odd stride meets every subset
    for _ in range(a if span >= 0 else 0):
        given = (given + stride) & (a - 1)
        low, hits = mine[0, given] - fall, 0
        makes_p, makes_q = heads[KEY, p] - key + mine[1, given], heads[KEY, q] - key + mine[1, given]
        for t in range(b):
            fits = np.uint64(theirs[0, t] - low) <= np.uint64(span)
            hits |= int(fits & (theirs[1, t] != makes_p) & (theirs[1, t] != makes_q)) << t
        fair.tally[LOOKS] += 1
        if hits:
            taken, stride = draw(fair.tally, b), 2 * draw(fair.tally, b) + 1
            while not hits >> taken & 1:
                taken = (taken + stride) & (b - 1)
            sound = draft_exchange(market, plan, first, stock, p, given, q, taken)
            return sound and draft_exchange(market, plan, first - 1, heads[STOCK, q], q, taken, p, given)
    return False


@inlined
def _draft_rest(market: Market, fair: Fair, p: int, q: int, stock: int) -> bool:
    """The second draft is what the first leaves of p and q, on this stock. False too if they lack its pieces."""
    plan, counts, first, count = fair.plan, fair.counts, len(fair.plan.pieces) - 1, 0
    heads, pieces = plan.heads, plan.pieces
    for k in range(heads[PIECES, first]):
        counts[pieces[first, k]] += 1
    for source in (p, q):
        for k in range(heads[PIECES, source]):
            if counts[pieces[source, k]]:
                counts[pieces[source, k]] -= 1
            else:
                pieces[first - 1, count], count = pieces[source, k], count + 1
    for k in range(heads[PIECES, first]):
        counts[pieces[first, k]] = 0
    fair.tally[LOOKS] += heads[PIECES, p] + heads[PIECES, q]
    all_found = count + heads[PIECES, first] == heads[PIECES, p] + heads[PIECES, q]
    return bool(all_found and close_draft(market, plan, first - 1, stock, count))


@helper
def _draft_half(market: Market, fair: Fair, p: int, q: int, stock: int) -> bool:
    """The first draft is every other piece of each size in p and q."""
    plan, counts, first, count = fair.plan, fair.counts, len(fair.plan.pieces) - 1, 0
    for source in (p, q):
        for k in range(plan.heads[PIECES, source]):
            size = plan.pieces[source, k]
            counts[size] ^= 1
            if counts[size]:
                plan.pieces[first, count], count = size, count + 1
    for k in range(count):
        counts[plan.pieces[first, k]] = 0
    return close_draft(market, plan, first, stock, count)


@inlined
def draft_merge(market: Market, fair: Fair, p: int, q: int, stock: int) -> bool:
    """Draft p, on this stock, and q as one pattern; or as one of the plan's and the rest; or as two alike."""
    plan, heads, count, first = fair.plan, fair.plan.heads, fair.tally[COUNT], len(fair.plan.pieces) - 1
    load, lacking, within = heads[LOAD, p] + heads[LOAD, q], ~(heads[HAS, p] | heads[HAS, q]), 0
    if load <= market.stocks[ROOM, stock]:
        close_draft(market, plan, first, heads[STOCK, q], 0)
        if _draft_rest(market, fair, p, q, stock):
            return True
    for k in range(count):
        within += int(heads[HAS, k] & lacking == 0)
    known = draw(fair.tally, count)
    for _ in range(count if within > 1 + (p != q) else 0):
        known = known + 1 if known + 1 < count else 0
        if heads[HAS, known] & lacking or known in (p, q):
            continue
        on_either = heads[STOCK, known] == stock or heads[STOCK, known] == heads[STOCK, q]
        other = stock + heads[STOCK, q] - heads[STOCK, known]
        if on_either and load - heads[LOAD, known] <= market.stocks[ROOM, other]:
            copy_pattern(plan, known, plan, first)
            if _draft_rest(market, fair, p, q, other):
                return True
    twins = p != q and heads[ODD, p] == heads[ODD, q] and stock == heads[STOCK, q]
    return bool(twins and _draft_half(market, fair, p, q, stock) and _draft_rest(market, fair, p, q, stock))
