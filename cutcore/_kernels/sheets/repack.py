"""Ruin and recreate over whole plans (after Gardeyn and Wauters), under simulated annealing.

`moves` makes a step. The open sheets always stay within a budget, and pieces that find no place wait in a pool.
A step's loss is the change in

    penalty * (urgent area in the pool + violations) - gap_weight * gap score + cost_weight * cost

and it is accepted with the chance exp(-loss / temperature). A plan is complete once no required piece is in the pool
and every sheet may be cut. A walk that lowers the cost then sets its budget just below that plan's. A gathering walk
keeps its budget, and seeks the most area in offcuts, then the fewest offcuts, third cuts and layouts. Its loss has
terms for the first three of those.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, Ints, Records
from ..chance import chance, draw
from ..jit import helper, lean_kernel
from .moves import SAME_AREA, SHEET, RepackTuning, RepackWalk, recreate, ruin, take
from .packing import PackingOrder, appraise, copy_sheet, hash_layout, settle

_COST_PRECISION = 1e-14
"""The next plan must be cheaper by this share too, or rounding could make the same plan a new best for ever."""


class RepackGoal(NamedTuple):
    """What a walk seeks, and what its plans must keep to."""

    gathers: bool
    cost_weight: float
    """A step of the objective counts as so much area. It is 0 unless pieces may stay uncut."""
    setup_price: float
    """Each different layout costs so many steps. Only a gathering walk counts this."""
    fewest_sheets: int
    most_layouts: int


@helper
def _survey(
    order: PackingOrder, goal: RepackGoal, tuning: RepackTuning, walk: RepackWalk
) -> tuple[float, float, float]:
    """Fill in `spare` and each stock's `used`. Returns the sheets' price, their part of the loss, and the violation."""
    price, loss, violation, open_sheets = 0.0, 0.0, 0.0, 0
    for k in range(len(order.stocks)):
        order.stocks[k].used = 0
    for s in range(len(walk.spare)):
        sheet = walk.packing.sheets[s]
        if not sheet.pieces:
            walk.spare[s] = -1.0
            continue
        stock = order.stocks[sheet.stock]
        walk.spare[s] = stock.area - sheet.filled + SAME_AREA
        stock.used += 1
        open_sheets += 1
        price += stock.price
        violation += sheet.violation
        loss -= tuning.gap_weight * sheet.gap_score
        if goal.gathers:
            loss += tuning.offcut_weight * sheet.offcuts + tuning.third_cut_weight * (sheet.pieces - sheet.blocks)
            loss -= sheet.offcut_area
    violation += max(0, goal.fewest_sheets - open_sheets)
    return price, loss + tuning.penalty * violation, violation


@helper
def _weigh(kinds: Records, unplaced: Ints) -> tuple[float, float]:
    """Return the urgent area of these pieces that must be cut, and the price of leaving the others uncut."""
    urgent = shortage = 0.0
    for k in unplaced:
        if kinds[k].shortage_price == np.inf:
            urgent += kinds[k].urgency * kinds[k].area
        else:
            shortage += kinds[k].shortage_price
    return urgent, shortage


@helper
def _count_layouts(sheets: Records) -> int:
    layouts = 0
    for s in range(len(sheets)):
        new = sheets[s].pieces > 0
        for other in range(s):
            new = new and not (sheets[other].pieces and sheets[other].layout_hash == sheets[s].layout_hash)
        layouts += new
    return layouts


@helper
def _is_new_best(goal: RepackGoal, states: Records, sheets: Records, cost: float) -> bool:
    """Return whether a complete plan is the best so far. If so, it becomes the one to beat."""
    state = states[0]
    if cost > state.budget:
        return False
    if not goal.gathers:
        state.budget = cost - max(1.0, _COST_PRECISION * cost)
        return True
    area, offcuts, third_cuts = 0.0, 0, 0
    for s in range(len(sheets)):
        if sheets[s].pieces:
            area += sheets[s].offcut_area
            offcuts += sheets[s].offcuts
            third_cuts += sheets[s].pieces - sheets[s].blocks
    if area < state.best_offcut_area - SAME_AREA:
        return False
    layouts = _count_layouts(sheets)
    if layouts > goal.most_layouts or cost + goal.setup_price * layouts > state.budget:
        return False
    ahead = state.best_offcuts - offcuts or state.best_third_cuts - third_cuts or state.best_layouts - layouts
    if area <= state.best_offcut_area + SAME_AREA and ahead <= 0:
        return False
    state.best_offcut_area, state.best_offcuts = area, offcuts
    state.best_third_cuts, state.best_layouts = third_cuts, layouts
    return True


@helper
def _empty_a_sheet(order: PackingOrder, walk: RepackWalk) -> None:
    """Move the pieces of one sheet that has a price into the pool. It is the least filled one, with noise."""
    chosen, least, state = -1, np.inf, walk.state[0]
    for s in range(len(walk.spare)):
        sheet = walk.packing.sheets[s]
        if sheet.pieces and order.stocks[sheet.stock].price:
            fill = sheet.filled / order.stocks[sheet.stock].area * (1 + chance(walk.random))
            if fill < least:
                chosen, least = s, fill
    for k in range(take(order, walk, chosen, SHEET, 0)):
        walk.pool[state.unplaced] = walk.hand[k]
        state.unplaced += 1
    walk.touched[chosen] = 0


@helper
def _draw_from_pool(kinds: Records, tuning: RepackTuning, pool: Ints, hand: Ints, random: Ints) -> int:
    """Shuffle a few pieces to the pool's end, copy them into the hand, and adjust the urgencies. Returns how many."""
    drawn = min(len(pool), tuning.drawn)
    for k in range(len(pool) - 1, len(pool) - drawn - 1, -1):
        other = draw(random, k + 1)
        pool[k], pool[other] = pool[other], pool[k]
        hand[k - len(pool) + drawn] = pool[k]
        kinds[pool[k]].urgency += tuning.urgency_gain
    kind = kinds[draw(random, len(kinds))]  # one kind decays on behalf of all
    kind.urgency -= min(1.0, tuning.urgency_decay * len(kinds)) * (kind.urgency - 1)
    return drawn


@lean_kernel
def repack(
    order: PackingOrder,
    goal: RepackGoal,
    tuning: RepackTuning,
    walk: RepackWalk,
    hot: float,
    cold: float,
    steps: int,
    flag: Flag,
) -> tuple[int, int]:
    """Walk on for so many steps, cooling from `hot` to `cold`. Returns the new best plans, and the pieces moved.

    At the first call, a sheet needs only its stock, its axis, its pieces and the strips of its blocks filled in.
    """
    packing, pool, hand, state, count = walk.packing, walk.pool, walk.hand, walk.state[0], len(walk.spare)
    sheets = packing.sheets[:count]
    for s in range(count):
        if sheets[s].pieces:
            settle(order, packing, s, walk.scratch)
            appraise(order, packing, s, walk.seen)
            hash_layout(order, packing, s, walk.scratch)
    improvements, moved, changed = 0, 0, True
    price = sheet_loss = shortage = 0.0
    temperature, cooling = hot, (cold / hot) ** (1 / max(1, steps))
    for _ in range(steps):
        while changed:  # get within the budget, and keep the plan if it is the best, which may lower the budget again
            price, sheet_loss, violation = _survey(order, goal, tuning, walk)
            if price > max(0.0, state.budget):
                _empty_a_sheet(order, walk)
                continue
            urgent, shortage = _weigh(order.kinds, pool[: state.unplaced])
            changed = not urgent and not violation and _is_new_best(goal, walk.state, sheets, price + shortage)
            for s in range(count if changed else 0):
                copy_sheet(packing, s, 2 * count + s)
            improvements += changed
        if flag[0]:
            break

        drawn = _draw_from_pool(order.kinds, tuning, pool[: state.unplaced], hand, walk.random)
        staying = state.unplaced - drawn
        old_urgent, old_shortage = _weigh(order.kinds, pool[staying : state.unplaced])
        held = ruin(order, tuning, walk, drawn)
        left = recreate(order, tuning, walk, held, state.budget - _survey(order, goal, tuning, walk)[0])
        moved += held
        for s in range(count):
            if walk.touched[s] and sheets[s].pieces:
                appraise(order, packing, s, walk.seen)
                if goal.gathers:
                    hash_layout(order, packing, s, walk.scratch)

        new_price, new_sheet_loss, _ = _survey(order, goal, tuning, walk)
        new_urgent, new_shortage = _weigh(order.kinds, hand[:left])
        free_cost = state.budget if goal.gathers else 0.0  # a gathering walk gains nothing below its budget
        dearer = max(free_cost, new_price + shortage + new_shortage - old_shortage) - max(free_cost, price + shortage)
        loss = new_sheet_loss - sheet_loss + tuning.penalty * (new_urgent - old_urgent) + goal.cost_weight * dearer
        temperature *= cooling
        changed = loss <= -temperature * np.log(chance(walk.random))

        if changed:
            for k in range(left):
                pool[staying + k] = hand[k]
            state.unplaced = staying + left
        for s in range(count):
            if walk.touched[s] and not changed:
                copy_sheet(packing, count + s, s)
            walk.touched[s] = 0
    return improvements, moved
