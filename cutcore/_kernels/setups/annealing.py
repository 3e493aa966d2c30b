"""Simulated annealing towards fewer patterns. Every plan on the way meets the order, but for its runs.

The main move is an exchange: some stocks of two patterns swap pieces. Between runs of equal length that costs nothing,
and otherwise it splits the longer run. It saves a setting where it makes a pattern that the plan has already. Such
merges are looked up by the patterns' sizes, so most steps cost next to nothing. Where the order leaves quantities or
stocks free, an exchange may also change a stock or open a new one, and an edit changes a single pattern or its run.

A plan's energy is the sum of 1 + unevenness * log(run) over its patterns, plus its weighted cost. Where runs matter, it
also has a charge for each cycle, and for each run of a length that is not allowed. A move is accepted by Metropolis's
rule, if it keeps all limits on quantities, stocks and cost.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, Ints
from ..chance import chance, draw
from ..jit import helper, inlined, lean_kernel
from .drafts import (
    EMPTY_PATTERN,
    FIRST_DRAFT,
    SECOND_DRAFT,
    SPARE_LINES,
    AnnealingInput,
    AnnealingState,
    PatternList,
    close_draft,
    copy_pattern,
    draft_exchange,
    draft_merge,
    draft_swap,
)

_EDITS = 0.1
"""Where the totals are free, this is the chance that a step is an edit. More leave fewer steps for exchanges."""
_OTHER_STOCK = 0.04
"""There, this is the chance that an exchange moves its first pattern to a random stock."""
_NEW_STOCK = 0.01
"""There, this is the chance that an exchange moves pieces to an empty stock."""
_PART_OF_RUN = 0.3
"""This is the chance that any of those three takes only a part of its run, which adds a pattern."""
_DROP_RUN_ONE_IN = 4
"""One in so many edits of a run length drops the run."""
_TIE = 0.01
"""A rise in energy up to this is always accepted, so that the plan keeps moving at the lowest temperature."""
_SAME_SCORE = 1e-9
"""Scores this close count as equal."""

# An edit makes any of these changes at once, and at least one.
_EDIT_RUN = 1
_EDIT_STOCK = 2
_DROP_PIECE = 4
_ADD_PIECE = 8
_ALL_EDITS = _EDIT_RUN | _EDIT_STOCK | _DROP_PIECE | _ADD_PIECE


class Acceptance(NamedTuple):
    """Which moves are proposed and accepted."""

    temperature: float
    unevenness: float
    """A positive value favours a few long runs beside short ones, which are easier to merge away."""
    spare_cost: float
    """The cost may rise by so many steps."""
    free_totals: bool
    """If this is false, quantities and stocks are fixed, so that only plain exchanges are proposed."""


class _AnnealingMove(NamedTuple):
    """Cut the patterns p and q so many times less, and the two drafts so many times more."""

    p: int
    q: int
    less_p: int
    less_q: int
    more_first: int
    more_second: int


@helper
def _find(keys: Ints, count: int, key: int) -> int:
    """Return the line with this key, or -1. The loop has no exit, so that it vectorises."""
    found = -1
    for k in range(count):
        found = max(found, k if keys[k] == key else -1)
    return found


@inlined
def run_charge(order: AnnealingInput, stock: int, run: int) -> float:
    """Return what a run adds to the energy and the score, for its cycles and for a length that is not allowed."""
    if not order.unfit_weight:
        return 0.0
    rules = order.stocks[stock]
    is_unfit = run < rules["shortest"] or run % rules["multiple"] > 0
    return float(order.unfit_weight * is_unfit + order.cycle_weight * ((run + rules["book"] - 1) // rules["book"]))


@inlined
def _energy(order: AnnealingInput, stock: int, run: int, unevenness: float) -> float:
    return float(1.0 + unevenness * np.log(run)) + run_charge(order, stock, run) if run > 0 else 0.0


@inlined
def _change(order: AnnealingInput, stock: int, run: int, more: int, unevenness: float) -> float:
    """Return the energy that a run gains if it grows by so much."""
    return _energy(order, stock, run + more, unevenness) - _energy(order, stock, run, unevenness)


@inlined
def _added_energy(order: AnnealingInput, plan: PatternList, count: int, draft: int, times: int, uneven: float) -> float:
    """Return the energy that so many more stocks of a draft add."""
    heads, line = plan.heads, _find(plan.keys, count, plan.keys[draft])
    run = heads[line].run if line >= 0 else 0
    return _change(order, heads[draft].stock, run, times, uneven) if heads[draft].pieces else 0.0


@inlined
def _draw_part(random: Ints, run: int) -> int:
    """Draw a number from 1 to `run`, and mostly a small one."""
    return 1 + draw(random, 1 + draw(random, run))


@inlined
def _propose_exchange(
    order: AnnealingInput, state: AnnealingState, acceptance: Acceptance, may_split: bool
) -> tuple[_AnnealingMove, float]:
    """Fill the drafts. Returns the move and the energy that the drafts add, which is infinite if there is no move.

    Unless `may_split`, this step would not accept one more pattern, so no swap is sought that would add one.
    """
    plan, heads, random, totals = state.plan, state.plan.heads, state.random, state.totals[0]
    count, first, second = totals.patterns, len(heads) - FIRST_DRAFT, len(heads) - SECOND_DRAFT
    p, q = draw(random, count), draw(random, count)
    times = min(heads[p].run, heads[q].run) if p != q else heads[p].run // 2
    stock = heads[p].stock
    luck = chance(random) if acceptance.free_totals else 1.0
    opens_stock = luck < _NEW_STOCK
    if opens_stock:
        q, times = len(heads) - EMPTY_PATTERN, heads[p].run
        close_draft(order, plan, state.counts, q, draw(random, len(order.stocks)), 0)
    elif luck < _NEW_STOCK + _OTHER_STOCK:
        stock = draw(random, len(order.stocks))
    if luck < _NEW_STOCK + _OTHER_STOCK and times > 1 and chance(random) < _PART_OF_RUN:
        times = _draw_part(random, times)
    move = _AnnealingMove(p, q, times, 0 if opens_stock else times, times, times)
    if not times:
        return move, np.inf
    if opens_stock or not draft_merge(order, state, p, q, stock):
        splits = p == q or times < max(heads[p].run, heads[q].run)
        may_pay = opens_stock or (order.cost_weight > 0 and stock != heads[p].stock)
        if splits and not may_split and not may_pay:
            return move, np.inf
        totals.tries += 1
        if not draft_swap(order, state, p, q, stock):
            return move, np.inf
    totals.tries += 1
    if plan.keys[first] == plan.keys[second]:
        return move, _added_energy(order, plan, count, first, 2 * times, acceptance.unevenness)
    added = _added_energy(order, plan, count, first, times, acceptance.unevenness)
    return move, added + _added_energy(order, plan, count, second, times, acceptance.unevenness)


@inlined
def _propose_edit(order: AnnealingInput, state: AnnealingState, unevenness: float) -> tuple[_AnnealingMove, float]:
    """Do as `_propose_exchange` does, for one pattern that loses or gains a piece, or changes its stock or its run."""
    plan, heads, pieces, random, totals = state.plan, state.plan.heads, state.plan.pieces, state.random, state.totals[0]
    first, empty = len(heads) - FIRST_DRAFT, len(heads) - EMPTY_PATTERN
    p, edits = draw(random, totals.patterns), 1 + draw(random, _ALL_EDITS)
    totals.tries += 1
    less = more = _draw_part(random, heads[p].run) if chance(random) < _PART_OF_RUN else heads[p].run
    if edits & _EDIT_RUN:
        more = 0
        if draw(random, _DROP_RUN_ONE_IN):
            sign = 2 * draw(random, 2) - 1
            more = less + sign * _draw_part(random, less)

    # The piece to drop goes first in p, and the piece to add goes first in the empty pattern's line.
    dropped = draw(random, heads[p].pieces)
    pieces[p, 0], pieces[p, dropped] = pieces[p, dropped], pieces[p, 0]
    pieces[empty, 0] = draw(random, len(order.sizes))
    stock = draw(random, len(order.stocks)) if edits & _EDIT_STOCK else heads[p].stock
    given, taken = int(edits & _DROP_PIECE > 0), int(edits & _ADD_PIECE > 0)
    if not draft_exchange(order, state, first, stock, p, given, empty, taken):
        added = np.inf
    elif plan.keys[first] == plan.keys[p]:
        less, more = heads[p].run, heads[p].run - less + more
        added = _energy(order, stock, more, unevenness)
    else:
        added = _added_energy(order, plan, totals.patterns, first, more, unevenness)
    return _AnnealingMove(p, p, less, 0, more, 0), added


@inlined
def _count_pattern(order: AnnealingInput, state: AnnealingState, p: int, times: int) -> None:
    """Count a pattern so many times more in the quantities, the stocks, the cost and the broken limits."""
    head, totals = state.plan.heads[p], state.totals[0]
    for k in range(head.pieces if times else 0):
        size = order.sizes[state.plan.pieces[p, k]]
        old, new = size.made, size.made + times
        totals.broken_limits += int(size.required <= old <= size.most) - int(size.required <= new <= size.most)
        missing = max(0, size.ordered - new) - max(0, size.ordered - old)
        totals.cost += size.shortage_cost * missing - size.reward * times
        size.made = new
    if head.pieces:
        stock = order.stocks[head.stock]
        totals.broken_limits += int(stock.on_hand < times) - int(stock.on_hand < 0)
        stock.on_hand -= times
        totals.stocks += times
        totals.cost += stock.price * times


@inlined
def _count_move(order: AnnealingInput, state: AnnealingState, move: _AnnealingMove, sign: int) -> None:
    """Count a move in the totals, or take it back with a `sign` of -1."""
    lines = len(state.plan.keys)
    _count_pattern(order, state, move.p, -sign * move.less_p)
    _count_pattern(order, state, move.q, -sign * move.less_q)
    _count_pattern(order, state, lines - FIRST_DRAFT, sign * move.more_first)
    _count_pattern(order, state, lines - SECOND_DRAFT, sign * move.more_second)


@helper
def _apply(plan: PatternList, count: int, move: _AnnealingMove) -> int:
    """Change the plan's patterns by a move. Returns their new number."""
    heads, lines = plan.heads, len(plan.heads)
    heads[move.p].run -= move.less_p
    heads[move.q].run -= move.less_q
    for draft, times in ((lines - FIRST_DRAFT, move.more_first), (lines - SECOND_DRAFT, move.more_second)):
        if times and heads[draft].pieces:
            line = _find(plan.keys, count, plan.keys[draft])
            if line < 0:
                copy_pattern(plan, draft, plan, count)
                heads[count].run = 0
                line, count = count, count + 1
            heads[line].run += times
    for k in range(count - 1, -1, -1):
        if not heads[k].run:
            count -= 1
            copy_pattern(plan, count, plan, k)
    return count


@lean_kernel
def anneal(
    order: AnnealingInput, state: AnnealingState, best: PatternList, acceptance: Acceptance, steps: int, flag: Flag
) -> bool:
    """Take so many steps at one temperature. Returns whether a plan beat the best score, and was copied to `best`.

    The caller sets only each pattern's run, stock and pieces. A plan that outgrows its arrays stands still.
    """
    plan, heads, totals, improved = state.plan, state.plan.heads, state.totals[0], False
    temperature, unevenness, spare_cost, free_totals = acceptance
    for p in range(totals.patterns):
        close_draft(order, plan, state.counts, p, heads[p].stock, heads[p].pieces)
    cheapest_split = 1 + unevenness * np.log(0.5)  # that of a run of two into halves
    split_chance = np.exp((_TIE - cheapest_split) / temperature)
    for _ in range(steps):
        if flag[0] or not 0 < totals.patterns <= len(heads) - SPARE_LINES:
            break
        luck = chance(state.random)
        if free_totals and chance(state.random) < _EDITS:
            move, rise = _propose_edit(order, state, unevenness)
        else:
            move, rise = _propose_exchange(order, state, acceptance, luck <= split_chance)
        if rise == np.inf:
            continue

        # Add the change in the energy of p and q. Count the move only if it may then still be accepted.
        same, p_run, q_run = move.p == move.q, heads[move.p].run, heads[move.q].run
        rise += _change(order, heads[move.p].stock, p_run, -move.less_p - same * move.less_q, unevenness)
        rise += 0.0 if same else _change(order, heads[move.q].stock, q_run, -move.less_q, unevenness)
        threshold, old_cost = _TIE - temperature * np.log(luck), totals.cost
        if rise > threshold and not (free_totals and order.cost_weight):
            continue
        _count_move(order, state, move, 1)
        rise += order.cost_weight * (totals.cost - old_cost)
        feasible = not totals.broken_limits and order.min_stocks <= totals.stocks <= order.max_stocks
        if rise > threshold or not feasible or totals.cost > max(old_cost, spare_cost):
            _count_move(order, state, move, -1)
            totals.cost = old_cost
            continue

        totals.patterns = _apply(plan, totals.patterns, move)
        score = totals.patterns + order.cost_weight * totals.cost
        for k in range(totals.patterns if order.unfit_weight else 0):
            score += run_charge(order, heads[k].stock, heads[k].run)
        if score < totals.best_score - _SAME_SCORE:
            improved, totals.best_patterns, totals.best_score = True, totals.patterns, score
            for k in range(totals.patterns):
                copy_pattern(plan, k, best, k)
    return improved
