"""Fewer patterns by simulated annealing over trades. Every plan on the way meets the order.

In a trade, stocks of two patterns swap some pieces. Between runs of equal length that costs nothing; otherwise it
splits the longer run. It saves a setting where it makes a pattern that the plan has already. Such merges are looked up
by the patterns' sizes, so most steps cost next to nothing. With leeway, pieces and stocks also come and go.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, IntTable
from ..chance import chance, draw
from ..jit import helper, inlined, lean_kernel
from .drafts import (
    BEST_COUNT,
    BEST_SCORE,
    BROKEN,
    COUNT,
    KEY,
    LEAST,
    MADE,
    MONEY,
    MOST,
    ON_HAND,
    PENALTY,
    PIECES,
    REWARD,
    RUN,
    SPARE,
    STOCK,
    STOCKS,
    TRIES,
    WANTED,
    Fair,
    Market,
    Runs,
    close_draft,
    copy_pattern,
    draft_exchange,
    draft_merge,
    draft_swap,
    find,
)

_EDITS, _RESTOCKS, _SPILLS, _PART_RUNS = 0.1, 0.04, 0.01, 0.3
"""With leeway, the chances that a step edits one pattern, changes a stock, or opens one; and then on part of a run."""
_TIE = 0.01
"""A rise in energy that is always borne."""
_SAME = 1e-9
"""Scores this close count as equal."""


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
def _gain(heads: IntTable, count: int, draft: int, times: int, unevenness: float) -> float:
    """The energy that so many more of a drafted pattern add."""
    at = find(heads[KEY], count, heads[KEY, draft])
    run = heads[RUN, at] if at >= 0 else 0
    return _energy(run + times, unevenness) - _energy(run, unevenness) if heads[PIECES, draft] else 0.0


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
        close_draft(market, plan, q, draw(random, len(market.prices)), 0)
    elif luck < _SPILLS + _RESTOCKS:
        stock = draw(random, len(market.prices))
    if luck < _SPILLS + _RESTOCKS and times > 1 and chance(random) < _PART_RUNS:
        times = 1 + draw(random, 1 + draw(random, times))
    move = Move(p, q, times, times if q < count else 0, times, times)
    if not times:
        return move, np.inf
    if q >= count or not draft_merge(market, fair, p, q, stock):
        splits = p == q or times < max(heads[RUN, p], heads[RUN, q])
        may_pay = q >= count or (market.money_weight > 0 and stock != heads[STOCK, p])
        if splits and not may_split and not may_pay:
            return move, np.inf
        random[TRIES] += 1
        if not draft_swap(market, fair, p, q, stock):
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
    sound = draft_exchange(market, plan, first, stock, p, changes >> 2 & 1, first - 2, changes >> 3)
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
            at = find(heads[KEY], count, heads[KEY, draft])
            if at < 0:
                copy_pattern(plan, draft, plan, count)
                heads[RUN, count] = 0
                at, count = count, count + 1
            heads[RUN, at] += times
    for k in range(count - 1, -1, -1):
        if not heads[RUN, k]:
            count -= 1
            copy_pattern(plan, count, plan, k)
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
                copy_pattern(plan, k, fair.best, k)
    return record
