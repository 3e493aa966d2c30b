"""Fewer patterns by simulated annealing over trades. Every plan on the way meets the order.

In a trade, stocks of two patterns swap some pieces. Between runs of equal length that costs nothing; otherwise it
splits the longer run. It saves a setting where it makes a pattern that the plan has already. Such merges are looked up
by the patterns' sizes, so most steps cost next to nothing. With leeway, pieces and stocks also come and go.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Flag, Floats, FloatTable, Ints, IntTable
from .jit import helper, inlined, lean_kernel
from .packing import chance, draw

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
_EDITS, _RESTOCKS, _SPILLS, _PART_RUNS = 0.1, 0.04, 0.01, 0.3
"""With leeway, the chances that a step edits one pattern, changes a stock, or opens one; and then on part of a run."""
_TIE = 0.01
"""A rise in energy that is always borne."""
_SAME = 1e-9
"""Scores this close count as equal."""


class Market(NamedTuple):
    sizes: IntTable
    worth: FloatTable
    stocks: IntTable
    prices: Floats
    grain: int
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


class Mood(NamedTuple):
    heat: float
    """The rise in energy that a step may typically bring."""
    unevenness: float
    """A pattern counts as 1, and this times the log of its run. That favours a few long runs beside short ones."""
    budget: float
    leeway: bool


class Move(NamedTuple):
    """Cut p and q so many times less, and the two drafts so many times more."""

    p: int
    q: int
    less_p: int
    less_q: int
    more_first: int
    more_second: int


@helper
def _energy(run: int, unevenness: float) -> float:
    return float(1.0 + unevenness * np.log(run)) if run > 0 else 0.0


@helper
def _find(keys: Ints, count: int, key: int) -> int:
    found = -1
    for k in range(count):
        found = max(found, k if keys[k] == key else -1)
    return found


@helper
def _gain(heads: IntTable, count: int, draft: int, times: int, unevenness: float) -> float:
    """The energy that so many more of a drafted pattern add."""
    at = _find(heads[KEY], count, heads[KEY, draft])
    run = heads[RUN, at] if at >= 0 else 0
    return _energy(run + times, unevenness) - _energy(run, unevenness) if heads[PIECES, draft] else 0.0


@helper
def _copy(source: Runs, p: int, target: Runs, q: int) -> None:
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
def _close(market: Market, plan: Runs, draft: int, stock: int, count: int) -> bool:
    """Sum up a draft of so many pieces. Whether it is empty or can be cut."""
    heads, pieces = plan.heads, plan.pieces
    load, key, sizes, has, odd = 0, market.stocks[STOCK_HASH, stock], 0, 0, 0
    for k in range(count):
        load, key = load + market.sizes[WEIGHT, pieces[draft, k]], key + market.sizes[HASH, pieces[draft, k]]
        bit = 1 << pieces[draft, k] % BITS
        has, odd = has | bit, odd ^ bit
    heads[HAS, draft], heads[ODD, draft] = has, odd
    for k in range(count if count > market.max_sizes else 0):
        sizes += _find(pieces[draft], k, pieces[draft, k]) < 0
    heads[STOCK, draft], heads[PIECES, draft], heads[LOAD, draft], heads[KEY, draft] = stock, count, load, key
    if count > min(market.max_pieces, pieces.shape[1] // 2) or sizes > market.max_sizes:
        return False
    wide = not count or load * market.grain - count * market.kerf >= market.stocks[MIN_USED, stock]
    return bool(wide and load <= market.stocks[ROOM, stock])


@inlined
def _draft(market: Market, plan: Runs, draft: int, stock: int, p: int, given: int, q: int, taken: int) -> bool:
    """Pattern p less its pieces in the mask `given`, with those of q in `taken`."""
    pieces, count = plan.pieces, 0
    for k in range(plan.heads[PIECES, p]):
        if k >= HELD or not given >> k & 1:
            pieces[draft, count], count = pieces[p, k], count + 1
    for k in range(HELD):
        if taken >> k & 1:
            pieces[draft, count], count = pieces[q, k], count + 1
    return _close(market, plan, draft, stock, count)


@inlined
def _swap(market: Market, fair: Fair, p: int, q: int, stock: int) -> bool:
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
            sound = _draft(market, plan, first, stock, p, given, q, taken)
            return sound and _draft(market, plan, first - 1, heads[STOCK, q], q, taken, p, given)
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
    return bool(all_found and _close(market, plan, first - 1, stock, count))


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
    return _close(market, plan, first, stock, count)


@inlined
def _merge(market: Market, fair: Fair, p: int, q: int, stock: int) -> bool:
    """Draft p, on this stock, and q as one pattern; or as one of the plan's and the rest; or as two alike."""
    plan, heads, count, first = fair.plan, fair.plan.heads, fair.tally[COUNT], len(fair.plan.pieces) - 1
    load, lacking, within = heads[LOAD, p] + heads[LOAD, q], ~(heads[HAS, p] | heads[HAS, q]), 0
    if load <= market.stocks[ROOM, stock]:
        _close(market, plan, first, heads[STOCK, q], 0)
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
            _copy(plan, known, plan, first)
            if _draft_rest(market, fair, p, q, other):
                return True
    twins = p != q and heads[ODD, p] == heads[ODD, q] and stock == heads[STOCK, q]
    return bool(twins and _draft_half(market, fair, p, q, stock) and _draft_rest(market, fair, p, q, stock))


@inlined
def _propose_trade(market: Market, fair: Fair, mood: Mood, may_split: bool) -> tuple[Move, float]:
    """Fill the drafts. Returns the move and the energy that its new patterns add, or infinity.

    Unless `may_split`, this step could not bear one more pattern, so no swap is sought that would add one.
    """
    plan, random, first, count = fair.plan, fair.tally, len(fair.plan.pieces) - 1, fair.tally[COUNT]
    heads, p, q = plan.heads, draw(random, count), draw(random, count)
    times, stock = min(heads[RUN, p], heads[RUN, q]) if p != q else heads[RUN, p] // 2, heads[STOCK, p]
    luck = chance(random) if mood.leeway else 1.0
    if luck < _SPILLS:
        q, times = first - 2, heads[RUN, p]
        _close(market, plan, q, draw(random, len(market.prices)), 0)
    elif luck < _SPILLS + _RESTOCKS:
        stock = draw(random, len(market.prices))
    if luck < _SPILLS + _RESTOCKS and times > 1 and chance(random) < _PART_RUNS:
        times = 1 + draw(random, 1 + draw(random, times))
    move = Move(p, q, times, times if q < count else 0, times, times)
    if not times:
        return move, np.inf
    if q >= count or not _merge(market, fair, p, q, stock):
        splits = p == q or times < max(heads[RUN, p], heads[RUN, q])
        may_pay = q >= count or (market.money_weight > 0 and stock != heads[STOCK, p])
        if splits and not may_split and not may_pay:
            return move, np.inf
        random[TRIES] += 1
        if not _swap(market, fair, p, q, stock):
            return move, np.inf
    random[TRIES] += 1
    u = mood.unevenness
    if heads[KEY, first] == heads[KEY, first - 1]:
        return move, _gain(heads, count, first, 2 * times, u)
    return move, _gain(heads, count, first, times, u) + _gain(heads, count, first - 1, times, u)


@inlined
def _propose_edit(market: Market, fair: Fair, mood: Mood) -> tuple[Move, float]:
    """As `_propose_trade`: a pattern loses a piece or gains one, or changes its stock or its run."""
    plan, random, first = fair.plan, fair.tally, len(fair.plan.pieces) - 1
    heads, p, changes = plan.heads, draw(random, random[COUNT]), 1 + draw(random, 15)
    random[TRIES] += 1
    less = more = heads[RUN, p]
    if chance(random) < _PART_RUNS:
        less = more = 1 + draw(random, 1 + draw(random, less))
    if changes & 1:
        more = (
            0 if draw(random, 4) == 0 else less + (2 * draw(random, 2) - 1) * (1 + draw(random, 1 + draw(random, less)))
        )
    other, pieces = draw(random, heads[PIECES, p]), plan.pieces
    pieces[p, 0], pieces[p, other], pieces[first - 2, 0] = (
        pieces[p, other],
        pieces[p, 0],
        draw(random, market.sizes.shape[1]),
    )
    stock = draw(random, len(market.prices)) if changes & 2 else heads[STOCK, p]
    sound = _draft(market, plan, first, stock, p, changes >> 2 & 1, first - 2, changes >> 3)
    if heads[KEY, first] == heads[KEY, p]:
        less, more = heads[RUN, p], heads[RUN, p] - less + more
        loss = _energy(more, mood.unevenness)
    else:
        loss = _gain(heads, random[COUNT], first, more, mood.unevenness) if sound else 0.0
    return Move(p, p, less, 0, more, 0), loss if sound else np.inf


@inlined
def _book(market: Market, fair: Fair, p: int, times: int) -> None:
    """Count a pattern so many times more, in quantities, stocks and money."""
    sizes, tally, stock, count = market.sizes, fair.tally, fair.plan.heads[STOCK, p], fair.plan.heads[PIECES, p]
    for k in range(count if times else 0):
        i = fair.plan.pieces[p, k]
        old, new = sizes[MADE, i], sizes[MADE, i] + times
        tally[BROKEN] += int(sizes[LEAST, i] <= old <= sizes[MOST, i]) - int(sizes[LEAST, i] <= new <= sizes[MOST, i])
        missing = max(0, sizes[WANTED, i] - new) - max(0, sizes[WANTED, i] - old)
        fair.ledger[MONEY] += market.worth[PENALTY, i] * missing - market.worth[REWARD, i] * times
        sizes[MADE, i] = new
    if count:
        left = market.stocks[ON_HAND, stock]
        tally[BROKEN] += int(left < times) - int(left < 0)
        market.stocks[ON_HAND, stock], tally[STOCKS] = left - times, tally[STOCKS] + times
        fair.ledger[MONEY] += market.prices[stock] * times


@inlined
def _book_move(market: Market, fair: Fair, move: Move, sign: int) -> None:
    first = len(fair.plan.pieces) - 1
    _book(market, fair, move.p, -sign * move.less_p)
    _book(market, fair, move.q, -sign * move.less_q)
    _book(market, fair, first, sign * move.more_first)
    _book(market, fair, first - 1, sign * move.more_second)


@helper
def _apply(plan: Runs, count: int, move: Move) -> int:
    """Returns the new number of patterns."""
    heads, first = plan.heads, len(plan.pieces) - 1
    heads[RUN, move.p] -= move.less_p
    heads[RUN, move.q] -= move.less_q
    for draft, times in ((first, move.more_first), (first - 1, move.more_second)):
        if times and heads[PIECES, draft]:
            at = _find(heads[KEY], count, heads[KEY, draft])
            if at < 0:
                _copy(plan, draft, plan, count)
                heads[RUN, count] = 0
                at, count = count, count + 1
            heads[RUN, at] += times
    for k in range(count - 1, -1, -1):
        if not heads[RUN, k]:
            count -= 1
            _copy(plan, count, plan, k)
    return count


@lean_kernel
def trade(market: Market, fair: Fair, mood: Mood, steps: int, flag: Flag) -> bool:
    """Walk on for so many steps. Returns whether `best` has changed. A plan that outgrows its arrays stands still."""
    plan, tally, ledger, runs, record = fair.plan, fair.tally, fair.ledger, fair.plan.heads[RUN], False
    least_split = 1 + mood.unevenness * np.log(0.5)  # the cheapest split: a run of two, into halves
    split_chance = np.exp((_TIE - least_split) / mood.heat)
    for _ in range(steps):
        if flag[0] or not 0 < tally[COUNT] <= len(runs) - SPARE:
            break
        luck = chance(tally)
        if mood.leeway and chance(tally) < _EDITS:
            move, loss = _propose_edit(market, fair, mood)
        else:
            move, loss = _propose_trade(market, fair, mood, luck <= split_chance)
        if loss == np.inf:
            continue
        same, u = move.p == move.q, mood.unevenness
        loss += _energy(runs[move.p] - move.less_p - same * move.less_q, u) - _energy(runs[move.p], u)
        loss += 0.0 if same else _energy(runs[move.q] - move.less_q, u) - _energy(runs[move.q], u)
        bearable, money = _TIE - mood.heat * np.log(luck), ledger[MONEY]
        if loss > bearable and not (mood.leeway and market.money_weight):
            continue
        _book_move(market, fair, move, 1)
        loss += market.money_weight * (ledger[MONEY] - money)
        within = not tally[BROKEN] and market.min_stocks <= tally[STOCKS] <= market.max_stocks
        if loss > bearable or not within or ledger[MONEY] > max(money, mood.budget):
            _book_move(market, fair, move, -1)
            ledger[MONEY] = money
            continue
        tally[COUNT] = _apply(plan, tally[COUNT], move)
        if tally[COUNT] + market.money_weight * ledger[MONEY] < ledger[BEST_SCORE] - _SAME:
            record, tally[BEST_COUNT] = True, tally[COUNT]
            ledger[BEST_SCORE] = tally[COUNT] + market.money_weight * ledger[MONEY]
            for k in range(tally[COUNT]):
                _copy(plan, k, fair.best, k)
    return record
