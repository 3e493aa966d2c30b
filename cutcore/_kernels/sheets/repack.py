"""Ruin and recreate over whole plans (after Gardeyn and Wauters), under simulated annealing.

A step takes a few pieces, blocks, strips or sheets out, and puts the pieces back where they do least harm, opening
sheets while the money lasts. Pieces may stay in the pool at a penalty, which grows for those that stay long.
A walk that saves money has less of it after each plan that it finds. One that gathers keeps its money, and seeks
offcuts, then fewer offcuts, third cuts and layouts.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, Floats, Ints, IntTable
from ..chance import chance, draw
from ..jit import helper, lean_kernel
from .packing import (
    AXIS,
    BLOCK,
    BLOCKS,
    FILLED,
    FREE,
    KEPT,
    KIND,
    LACK,
    LAYOUT,
    OFFCUTS,
    ON_HAND,
    PIECES,
    PROMISE,
    STOCK,
    STRIP,
    STRIPS,
    TURNS,
    Goods,
    Sheets,
    appraise,
    best_place,
    copy_sheet,
    insert,
    settle,
)

POOLED, RANDOM = range(2)
"""Entries of a walk's `counters`."""
MONEY, BEST_KEPT, BEST_OFFCUTS, BEST_THIRDS, BEST_LAYOUTS = range(5)
"""Entries of its `record`: what a plan may cost, and what a gathering walk has to beat."""
_SAME = 1e-11
"""Areas this close count as equal. The caller compares plans exactly."""
_PRECISION = 1e-14
"""A plan must be cheaper by this share too, or rounding could make the same plan a record for ever."""
_STOCK_DRAWS = 40
"""Tries at finding a stock for a new sheet. Racks can hold hundreds that are too small or too dear."""


class Terms(NamedTuple):
    """Money is in steps of the objective."""

    prices: Floats
    shortfalls: Floats
    """By kind: the price of leaving a piece out. Infinite if it must be cut."""
    money_weight: float
    """The area that a step of money counts as."""
    setup_price: float
    fewest_sheets: int
    most_layouts: int
    gathers: bool


class Tuning(NamedTuple):
    """Losses are areas, as shares of the largest stock."""

    hot: float
    cold: float
    """The loss that a step may typically bring, first and last. Hotter escapes more, and settles less."""
    promise: float
    """The weight of having the gaps in few large ones."""
    penalty: float
    """The weight of a piece in the pool, and of what a bar lacks. Lower passes through more incomplete plans."""
    pressure: float
    relief: float
    """How fast a pooled piece's own weight grows, and all fall back. More forces hard pieces in sooner."""
    blink: float
    """The chance of overlooking a place. More gives variety, and worse steps."""
    spread: float
    """The chance that a step puts pieces into the largest gaps, and that it overlooks every other place."""
    removals: int
    drawn: int
    """The most removals in a step, and the most pieces drawn from the pool. More go further, and fail more."""
    whole_sheet: float
    """The chance that a removal empties a sheet, which lets its stock and direction change."""
    offcut_weight: float
    third_weight: float
    """What one more offcut, and one more third cut, count as."""


class Walk(NamedTuple):
    sheets: Sheets
    """Three times over: as they are, as they were before this step touched them, and as in the last record."""
    pool: Ints
    """The kinds of the pieces that are in no sheet."""
    weights: Floats
    """By kind: a factor on the penalty for a piece in the pool."""
    counters: Ints
    record: Floats


class Step(NamedTuple):
    """Room to work in."""

    hand: Ints
    keys: Floats
    touched: Ints
    """1 for each sheet that is saved."""
    spare: Floats
    used: Ints
    """Sheets by stock."""
    scratch: IntTable


@helper
def _area(unit: float, table: IntTable, k: int) -> float:
    return float(unit * table[k, 0] * table[k, 1])


@helper
def _touch(sheets: Sheets, touched: Ints, s: int) -> None:
    if not touched[s]:
        touched[s] = 1
        copy_sheet(sheets, s, len(touched) + s)


@helper
def _survey(goods: Goods, terms: Terms, tuning: Tuning, sheets: Sheets, step: Step) -> tuple[float, float, float]:
    """Fill in the step's `spare` and `used`. Returns the sheets' price, their score, and what they lack."""
    price, score, lack, count = 0.0, 0.0, 0.0, 0
    for k in range(len(step.used)):
        step.used[k] = 0
    for s in range(len(step.spare)):
        head, areas, step.spare[s] = sheets.heads[s], sheets.areas[s], -1.0
        if head[PIECES]:
            step.spare[s] = _area(goods.rules.area_unit, goods.stocks, head[STOCK]) - areas[FILLED] + _SAME
            step.used[head[STOCK]] += 1
            price, lack, count = price + terms.prices[head[STOCK]], lack + areas[LACK], count + 1
            score -= tuning.promise * areas[PROMISE]
            if terms.gathers:
                score += tuning.offcut_weight * head[OFFCUTS] + tuning.third_weight * (head[PIECES] - head[BLOCKS])
                score -= areas[KEPT]
    lack += max(0, terms.fewest_sheets - count)
    return price, score + tuning.penalty * lack, lack


@helper
def _take(goods: Goods, walk: Walk, step: Step, s: int, depth: int, held: int) -> int:
    """Take a random piece (depth 0), its block (1), its strip (2) or its sheet (3) into the hand."""
    _touch(walk.sheets, step.touched, s)
    cells, pieces = walk.sheets.cells[s], walk.sheets.heads[s, PIECES]
    chosen = draw(walk.counters, pieces)
    block = cells[chosen, BLOCK]
    for k in range(pieces):
        same_strip = cells[cells[k, BLOCK], STRIP] == cells[block, STRIP]
        if k == chosen or depth == 3 or (depth == 2 and same_strip) or (depth == 1 and cells[k, BLOCK] == block):
            step.hand[held], cells[k, BLOCK], held = cells[k, KIND], -1, held + 1
    settle(goods, walk.sheets, s, step.scratch)
    return held


@helper
def _ruin(goods: Goods, tuning: Tuning, walk: Walk, step: Step, held: int) -> int:
    random, heads, count, s = walk.counters, walk.sheets.heads, len(step.spare), 0
    for turn in range(1 + draw(random, tuning.removals)):
        if turn == 0 or draw(random, 2):
            s = draw(random, count)
        for _ in range(2 * count):
            if heads[s, PIECES]:
                break
            s = draw(random, count)
        other = draw(random, count)
        if step.spare[other] > step.spare[s] and heads[other, PIECES] and draw(random, 2):  # emptier ones more often
            s = other
        if heads[s, PIECES]:
            held = _take(goods, walk, step, s, 3 if chance(random) < tuning.whole_sheet else draw(random, 3), held)
    return held


@helper
def _sort_hand(goods: Goods, terms: Terms, step: Step, held: int, random: Ints) -> None:
    """By falling area, longer side or shorter side, with more or less noise. What must be cut goes first."""
    rule, noise = draw(random, 4), chance(random)
    for k in range(held):
        kind = step.hand[k]
        a, b = float(goods.kinds[kind, 0]), float(goods.kinds[kind, 1])
        key = (a * b if rule < 2 else max(a, b) if rule == 2 else min(a, b)) * (1 - noise * chance(random))
        if terms.shortfalls[kind] < np.inf:
            key = -1 / (key * (terms.shortfalls[kind] / (a * b) if rule else 1.0) + _SAME)
        at = k
        while at and step.keys[at - 1] < key:
            step.keys[at], step.hand[at], at = step.keys[at - 1], step.hand[at - 1], at - 1
        step.keys[at], step.hand[at] = key, kind


@helper
def _new_sheet(goods: Goods, terms: Terms, walk: Walk, step: Step, kind: int, money: float) -> tuple[int, int]:
    """Open a sheet that the piece fits, on the better buy of two random stocks. Returns it, or -1, and the turn."""
    kinds, stocks, rules = goods
    s, stock, turned, found, random = 0, -1, 0, 0, walk.counters
    while s < len(step.spare) and walk.sheets.heads[s, PIECES]:
        s += 1
    start = draw(random, len(stocks))
    for k in range(min(_STOCK_DRAWS, 2 * len(stocks)) if s < len(step.spare) else 0):
        other = (start + k) % len(stocks) if k < len(stocks) and not found else draw(random, len(stocks))
        if terms.prices[other] > money or step.used[other] >= stocks[other, ON_HAND]:
            continue
        turn = draw(random, 1 + kinds[kind, TURNS])
        if kinds[kind, turn] > stocks[other, 0] or kinds[kind, 1 - turn] > stocks[other, 1]:
            turn ^= kinds[kind, TURNS]
        if kinds[kind, turn] <= stocks[other, 0] and kinds[kind, 1 - turn] <= stocks[other, 1]:
            mine, theirs = _area(goods.rules.area_unit, stocks, other), _area(goods.rules.area_unit, stocks, stock)
            if not found or terms.prices[other] * theirs < terms.prices[stock] * mine:
                stock, turned = other, turn
            found += 1
            if found == 2:
                break
    if not found:
        return -1, 0
    _touch(walk.sheets, step.touched, s)
    head = walk.sheets.heads[s]
    head[STOCK], head[AXIS] = stock, rules.first_axis + draw(random, rules.last_axis - rules.first_axis + 1)
    head[FREE], head[STRIPS], head[BLOCKS] = stocks[stock, 1 - head[AXIS]], 0, 0
    walk.sheets.areas[s, FILLED] = walk.sheets.areas[s, LACK] = 0.0
    step.used[stock] += 1
    return s, turned


@helper
def _recreate(goods: Goods, terms: Terms, tuning: Tuning, walk: Walk, step: Step, held: int) -> int:
    """Place what is in the hand. Returns the number of pieces that stay in it."""
    random, left = walk.counters, 0
    money = walk.record[MONEY] - _survey(goods, terms, tuning, walk.sheets, step)[0]
    _sort_hand(goods, terms, step, held, random)
    sign = -1.0 if chance(random) < tuning.spread else 1.0
    blink = 0.5 if chance(random) < tuning.spread else tuning.blink
    for k in range(held):
        kind, place = step.hand[k], (-1, -1, -1, 0)
        if terms.shortfalls[kind] == np.inf or chance(random) >= (tuning.blink if terms.shortfalls[kind] else 0.5):
            place = best_place(goods, walk.sheets, kind, step.spare, blink, sign, random)
            needed = place[0] < 0 and (terms.shortfalls[kind] == np.inf or draw(random, 2))
            s, turned = -1, 0
            if needed or (sign < 0 and k < 2):
                s, turned = _new_sheet(goods, terms, walk, step, kind, money)
            if s >= 0:
                place, money = (s, -1, -1, turned), money - terms.prices[walk.sheets.heads[s, STOCK]]
        s = place[0]
        if s < 0:
            step.hand[left], left = kind, left + 1
            continue
        _touch(walk.sheets, step.touched, s)
        insert(goods, walk.sheets, kind, place)
        step.spare[s] = (
            _area(goods.rules.area_unit, goods.stocks, walk.sheets.heads[s, STOCK])
            - walk.sheets.areas[s, FILLED]
            + _SAME
        )
        if walk.sheets.areas[s, LACK] > 0.0:
            appraise(goods, walk.sheets, s, step.scratch, False)
    return left


@helper
def _weigh(goods: Goods, terms: Terms, weights: Floats, kinds: Ints) -> tuple[float, float]:
    """For leaving these pieces out: the penalty of those that must be cut, and the price of the others."""
    penalty = shortfall = 0.0
    for kind in kinds:
        if terms.shortfalls[kind] == np.inf:
            penalty += weights[kind] * _area(goods.rules.area_unit, goods.kinds, kind)
        else:
            shortfall += terms.shortfalls[kind]
    return penalty, shortfall


@helper
def _is_record(terms: Terms, walk: Walk, money: float) -> bool:
    """For a plan that is complete. If it is a record, it becomes the one to beat."""
    heads, record = walk.sheets.heads[: len(walk.sheets.heads) // 3], walk.record
    if money > record[MONEY]:
        return False
    if not terms.gathers:
        record[MONEY] = money - max(1.0, _PRECISION * money)
        return True
    kept, offcuts, thirds, layouts = 0.0, 0, 0, 0
    for s in range(len(heads)):
        if heads[s, PIECES]:
            kept, offcuts = kept + walk.sheets.areas[s, KEPT], offcuts + heads[s, OFFCUTS]
            thirds += heads[s, PIECES] - heads[s, BLOCKS]
    if kept < record[BEST_KEPT] - _SAME:
        return False
    for s in range(len(heads)):
        new = heads[s, PIECES] > 0
        for other in range(s):
            new = new and not (heads[other, PIECES] and heads[other, LAYOUT] == heads[s, LAYOUT])
        layouts += new
    if layouts > terms.most_layouts or money + terms.setup_price * layouts > record[MONEY]:
        return False
    ahead = record[BEST_OFFCUTS] - offcuts or record[BEST_THIRDS] - thirds or record[BEST_LAYOUTS] - layouts
    if kept <= record[BEST_KEPT] + _SAME and ahead <= 0:
        return False
    record[BEST_KEPT], record[BEST_OFFCUTS], record[BEST_THIRDS], record[BEST_LAYOUTS] = kept, offcuts, thirds, layouts
    return True


@helper
def _shed(goods: Goods, terms: Terms, tuning: Tuning, walk: Walk, step: Step) -> None:
    """Empty sheets into the pool until the rest is within the money: those that hold least, with noise."""
    while _survey(goods, terms, tuning, walk.sheets, step)[0] > max(0.0, walk.record[MONEY]):
        chosen, least = -1, np.inf
        for s in range(len(step.spare)):
            if walk.sheets.heads[s, PIECES] and terms.prices[walk.sheets.heads[s, STOCK]]:
                share = walk.sheets.areas[s, FILLED] / _area(
                    goods.rules.area_unit, goods.stocks, walk.sheets.heads[s, STOCK]
                )
                share *= 1 + chance(walk.counters)
                if share < least:
                    chosen, least = s, share
        for k in range(_take(goods, walk, step, chosen, 3, 0)):
            walk.pool[walk.counters[POOLED]] = step.hand[k]
            walk.counters[POOLED] += 1
        step.touched[chosen] = 0


@lean_kernel
def repack(
    goods: Goods, terms: Terms, tuning: Tuning, walk: Walk, step: Step, steps: int, flag: Flag
) -> tuple[int, int]:
    """Walk on for so many steps, cooling from `hot` to `cold`. Returns the records set, and the pieces moved.

    The sheets need only their stock, axis, pieces and blocks filled in.
    """
    now, pool, counters, count = walk.sheets, walk.pool, walk.counters, len(walk.sheets.heads) // 3
    hand, scratch = step.hand, step.scratch
    for s in range(count):
        if now.heads[s, PIECES]:
            settle(goods, now, s, scratch)
            appraise(goods, now, s, scratch, terms.gathers)
    records, moved, changed = 0, 0, True
    price = score = shortfall = 0.0
    heat, cooling = tuning.hot, (tuning.cold / tuning.hot) ** (1 / max(1, steps))
    for _ in range(steps):
        while changed:
            _shed(goods, terms, tuning, walk, step)
            price, score, lack = _survey(goods, terms, tuning, now, step)
            penalty, shortfall = _weigh(goods, terms, walk.weights, pool[: counters[POOLED]])
            changed = not penalty and not lack and _is_record(terms, walk, price + shortfall)
            for s in range(count if changed else 0):
                copy_sheet(now, s, 2 * count + s)
            records += changed
        if flag[0]:
            break
        heat *= cooling
        stay = counters[POOLED] - min(counters[POOLED], tuning.drawn)
        for k in range(counters[POOLED] - 1, stay - 1, -1):
            other = draw(counters, k + 1)
            pool[k], pool[other] = pool[other], pool[k]
            hand[k - stay] = pool[k]
            walk.weights[pool[k]] += tuning.pressure
        kind = draw(counters, len(walk.weights))
        walk.weights[kind] -= min(1.0, tuning.relief * len(walk.weights)) * (walk.weights[kind] - 1)
        old_penalty, old_shortfall = _weigh(goods, terms, walk.weights, pool[stay : counters[POOLED]])
        held = _ruin(goods, tuning, walk, step, counters[POOLED] - stay)
        left, moved = _recreate(goods, terms, tuning, walk, step, held), moved + held
        for s in range(count):
            if step.touched[s] and now.heads[s, PIECES]:
                appraise(goods, now, s, scratch, terms.gathers)
        new_price, new_score, _ = _survey(goods, terms, tuning, now, step)
        new_penalty, new_shortfall = _weigh(goods, terms, walk.weights, hand[:left])
        free = walk.record[MONEY] if terms.gathers else 0.0
        dearer = max(free, new_price + shortfall + new_shortfall - old_shortfall) - max(free, price + shortfall)
        loss = new_score - score + tuning.penalty * (new_penalty - old_penalty) + terms.money_weight * dearer
        changed = loss <= -heat * np.log(chance(counters))
        if changed:
            for k in range(left):
                pool[stay + k] = hand[k]
            counters[POOLED] = stay + left
        for s in range(count):
            if step.touched[s] and not changed:
                copy_sheet(now, count + s, s)
            step.touched[s] = 0
    return records, moved
