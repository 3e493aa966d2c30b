"""Fewer patterns by simulated annealing over trades. Every plan on the way meets the order.

In a trade, stocks of two patterns swap some pieces. Between runs of equal length that costs nothing; otherwise it
splits the longer run. It saves a setting where it makes a pattern that the plan has already. Where the order has
leeway, pieces and stocks also come and go.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Flag, Floats, FloatTable, Ints, IntTable
from .jit import helper, lean_kernel
from .packing import chance, draw

RUN, STOCK, PIECES, LOAD, KEY = range(5)
"""Rows of `heads`, which has a column for each pattern."""
WEIGHT, LEAST, WANTED, MOST, MADE, HASH = range(6)
"""Rows of `sizes`."""
REWARD, PENALTY = range(2)
"""Rows of `worth`: for each piece that is made, and for each that is missing to WANTED."""
ROOM, MIN_USED, ON_HAND, STOCK_HASH = range(4)
"""Rows of `stocks`. ON_HAND is what the plan leaves."""
COUNT, BEST_COUNT, STOCKS, BROKEN, LOOKS, RANDOM = range(6)
"""Entries of `tally`: patterns in the plan and in the best, stocks cut, limits passed, and trades looked at."""
MONEY, BEST_SCORE = range(2)
"""Entries of `ledger`."""
HELD = 5
"""The most pieces of a pattern that one trade looks at. Each more doubles the time, and finds more trades."""
SPARE = 5
"""Patterns that a plan needs room for beyond its own: two drafts, an empty one, and the two that a trade adds."""
_EDITS, _RESTOCKS, _SPILLS, _PART_RUNS = 0.25, 0.1, 0.03, 0.3
"""With leeway, the chances that a step edits one pattern, changes a stock, or opens one; and then on part of a run."""
_TIE = 0.01
"""Noise that chooses among equal trades."""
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


class Mood(NamedTuple):
    heat: float
    """The rise in energy that a step may typically bring."""
    unevenness: float
    """A pattern counts as 1, and this times the log of its run. That favours a few long runs beside short ones."""
    budget: float
    thrift: float
    """The part of money's weight that the walk feels."""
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
def _gain(heads: IntTable, count: int, key: int, times: int, unevenness: float, fresh: float) -> float:
    """The energy that so many more of a pattern add: `fresh` if the plan does not have it."""
    at = _find(heads[KEY], count, key)
    return _energy(heads[RUN, at] + times, unevenness) - _energy(heads[RUN, at], unevenness) if at >= 0 else fresh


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


@helper
def _draft(market: Market, plan: Runs, draft: int, stock: int, p: int, given: int, q: int, taken: int) -> bool:
    """Pattern p less its pieces in the mask `given`, with those of q in `taken`. Whether it is empty or can be cut."""
    heads, pieces, count = plan.heads, plan.pieces, 0
    for k in range(heads[PIECES, p]):
        if k >= HELD or not given >> k & 1:
            pieces[draft, count], count = pieces[p, k], count + 1
    for k in range(HELD):
        if taken >> k & 1:
            pieces[draft, count], count = pieces[q, k], count + 1
    load, key, sizes = 0, market.stocks[STOCK_HASH, stock], 0
    for k in range(count):
        load, key = load + market.sizes[WEIGHT, pieces[draft, k]], key + market.sizes[HASH, pieces[draft, k]]
    for k in range(count if count > market.max_sizes else 0):
        sizes += _find(pieces[draft], k, pieces[draft, k]) < 0
    heads[STOCK, draft], heads[PIECES, draft], heads[LOAD, draft], heads[KEY, draft] = stock, count, load, key
    if count > min(market.max_pieces, pieces.shape[1] - HELD) or sizes > market.max_sizes:
        return False
    wide = not count or load * market.grain - count * market.kerf >= market.stocks[MIN_USED, stock]
    return bool(wide and load <= market.stocks[ROOM, stock])


@helper
def _best_trade(market: Market, fair: Fair, mood: Mood, move: Move, stock: int) -> tuple[int, int, float]:
    """The subsets of p and q whose swap adds least energy, if p's part goes to this stock; and that energy."""
    (p, q, times, _, _, _), heads, count = move, fair.plan.heads, fair.tally[COUNT]
    mine, theirs, u = fair.sums[:2], fair.sums[2:] if p != q else fair.sums[:2], mood.unevenness
    a = _subsets(market.sizes, fair.plan, p, mine, fair.tally)
    b = _subsets(market.sizes, fair.plan, q, theirs, fair.tally) if p != q else a
    fall = market.stocks[ROOM, heads[STOCK, q]] - heads[LOAD, q]
    span, given, taken, least = market.stocks[ROOM, stock] - heads[LOAD, p] + fall, -1, -1, np.inf
    key = heads[KEY, p] + market.stocks[STOCK_HASH, stock] - market.stocks[STOCK_HASH, heads[STOCK, p]]
    fresh = 0.0
    for s in range(a if span >= 0 else 0):
        low, hits = mine[0, s] - fall, 0
        for t in range(b):
            hits += int(np.uint64(theirs[0, t] - low) <= np.uint64(span))
        for t in range(b if hits else 0):
            first, second = key + theirs[1, t] - mine[1, s], heads[KEY, q] - theirs[1, t] + mine[1, s]
            if np.uint64(theirs[0, t] - low) <= np.uint64(span) and first != heads[KEY, p] and first != heads[KEY, q]:
                loss, fresh = _TIE * chance(fair.tally), fresh or _energy(times, u)
                if first != market.stocks[STOCK_HASH, stock]:
                    loss += _gain(heads, count, first, times * (1 + (first == second)), u, fresh)
                if first != second and second != market.stocks[STOCK_HASH, heads[STOCK, q]]:
                    loss += _gain(heads, count, second, times, u, fresh)
                fair.tally[LOOKS] += 1
                if loss < least:
                    given, taken, least = s, t, loss
    return given, taken, least


@helper
def _propose_trade(market: Market, fair: Fair, mood: Mood) -> tuple[Move, float]:
    """Fill the drafts. Returns the move and the energy that its new patterns add, or infinity."""
    plan, random, first = fair.plan, fair.tally, len(fair.plan.pieces) - 1
    heads, p, q = plan.heads, draw(random, random[COUNT]), draw(random, random[COUNT])
    times, stock = min(heads[RUN, p], heads[RUN, q]) if p != q else heads[RUN, p] // 2, heads[STOCK, p]
    luck = chance(random) if mood.leeway else 1.0
    if luck < _SPILLS:
        q, times, other = first - 2, heads[RUN, p], draw(random, len(market.prices))
        heads[STOCK, q], heads[KEY, q] = other, market.stocks[STOCK_HASH, other]
        heads[PIECES, q] = heads[LOAD, q] = 0
    elif luck < _SPILLS + _RESTOCKS:
        stock = draw(random, len(market.prices))
    if luck < _SPILLS + _RESTOCKS and times > 1 and chance(random) < _PART_RUNS:
        times = 1 + draw(random, 1 + draw(random, times))
    move = Move(p, q, times, times if q < random[COUNT] else 0, times, times)
    given, taken, loss = _best_trade(market, fair, mood, move, stock) if times else (-1, -1, np.inf)
    sound = given >= 0 and _draft(market, plan, first, stock, p, given, q, taken)
    sound = sound and _draft(market, plan, first - 1, heads[STOCK, q], q, taken, p, given)
    return move, loss if sound else np.inf


@helper
def _propose_edit(market: Market, fair: Fair, mood: Mood) -> tuple[Move, float]:
    """As `_propose_trade`: a pattern loses a piece or gains one, or changes its stock or its run."""
    plan, random, first = fair.plan, fair.tally, len(fair.plan.pieces) - 1
    heads, p, changes = plan.heads, draw(random, random[COUNT]), 1 + draw(random, 15)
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
        added, u = more * (heads[PIECES, first] > 0), mood.unevenness
        loss = _gain(heads, random[COUNT], heads[KEY, first], added, u, _energy(added, u))
    return Move(p, p, less, 0, more, 0), loss if sound else np.inf


@helper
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


@helper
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
                at, count, heads[RUN, count] = count, count + 1, 0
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
    for _ in range(steps):
        if flag[0] or not 0 < tally[COUNT] <= len(runs) - SPARE:
            break
        edits = mood.leeway and chance(tally) < _EDITS
        move, loss = _propose_edit(market, fair, mood) if edits else _propose_trade(market, fair, mood)
        if loss == np.inf:
            continue
        same, u = move.p == move.q, mood.unevenness
        loss += _energy(runs[move.p] - move.less_p - same * move.less_q, u) - _energy(runs[move.p], u)
        loss += 0.0 if same else _energy(runs[move.q] - move.less_q, u) - _energy(runs[move.q], u)
        bearable, money = _TIE - mood.heat * np.log(chance(tally)), ledger[MONEY]
        if loss > bearable and not (mood.leeway and market.money_weight):
            continue
        _book_move(market, fair, move, 1)
        loss += mood.thrift * market.money_weight * (ledger[MONEY] - money)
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
