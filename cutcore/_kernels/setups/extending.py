"""One level of the beam search for few settings: good next runs for each partial plan.

A trial draws a stock and a run length that would finish some size. With the run fixed, each lot (so many pieces of
one size) has a worth, and a pattern is a knapsack of lots. It is improved by dropping a few and adding the best pair.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, Floats, FloatTable, Ints, IntTable
from ..chance import chance, draw
from ..jit import helper, inlined, lean_kernel

WEIGHT, TOLERANCE, HASH = range(3)
"""Rows of `sizes`."""
ROOM, MIN_USED, STOCK_HASH = range(3)
"""Rows of `stocks`."""
SIZE, COUNT, LOAD, LOT = range(4)
"""Rows of `lots`, which rise in load. Only a trial's own have LOT, the place among the level's."""
PARENT, STOCK, RUN, KEY, LOTS = range(5)
"""Columns of `moves`. From LOTS on come the pattern's lots, and then -1. KEY is a hash of what the move changes."""
RELIEF, WASTE = range(2)
"""Columns of `effects`."""

_ROUNDS = 5
"""Of improving a trial's pattern. More find fuller ones, and leave time for fewer run lengths."""
_DRAWS = 8
"""A lot that is added at random is the best of so many."""
_PAIR_ROOM = 1.6
"""A first pattern is filled at random until so many median lots' room is left for the best pair."""
_ANY_STOCK, _INTO_TOLERANCE, _SHORTER = 0.25, 0.25, 0.2
"""The chances that a trial ignores how many of each stock are left, runs beyond a need, and stops short of it."""
_SURPLUS_WORTH = 1e-3
"""Of a needed piece's. So surplus is cut where that costs nothing, which a minimum width may call for."""
_UNSOUND = 1e9
"""Taken off the worth of a pattern that is too narrow or too wasteful, so that any other replaces it."""


class Task(NamedTuple):
    sizes: IntTable
    stocks: IntTable
    charges: Floats
    """By stock. What its pieces do not use of that is waste."""
    granularity: int
    kerf: int
    max_pieces: int
    surplus_pays: bool


class Level(NamedTuple):
    """Partial plans of equally many runs."""

    need: IntTable
    on_hand: IntTable
    slack: Floats
    """The waste that each may still have."""
    waste_price: Floats
    """In burden, for each."""
    bonus: FloatTable
    """In burden, for each and by size: what a piece is worth besides."""
    burden: FloatTable
    """By size: an open need of x weighs burden[0] + burden[1] * x + burden[2] * x * x."""
    lots: IntTable


class Bench(NamedTuple):
    """Room for one trial."""

    lots: IntTable
    worth: Floats
    taken: Ints
    """By size, whether the pattern has it; all 0 between uses."""
    pattern: Ints
    best: Ints
    random: Ints


class Trial(NamedTuple):
    plan: int
    stock: int
    run: int
    lead: int
    """The size that the run was chosen for."""
    lead_count: int


@helper
def _burden(burden: FloatTable, size: int, need: int) -> float:
    return float(burden[0, size] + need * (burden[1, size] + need * burden[2, size])) if need > 0 else 0.0


@helper
def _draw_weighted(amounts: Ints, weights: Ints, random: Ints) -> int:
    """In proportion to amount times weight, among the positive amounts."""
    total = 0.0
    for k in range(len(amounts)):
        total += float(max(0, amounts[k])) * weights[k]
    total *= chance(random)
    for k in range(len(amounts)):
        total -= float(max(0, amounts[k])) * weights[k]
        if total < 0:
            return k
    return 0


@inlined
def _draw_trial(task: Task, level: Level, plan: int, random: Ints) -> Trial:
    """Its run is 0 if the draws do not go together."""
    lead = _draw_weighted(level.need[plan], task.sizes[WEIGHT], random)
    stock = draw(random, len(task.charges))
    if chance(random) > _ANY_STOCK:
        stock = _draw_weighted(level.on_hand[plan], task.stocks[ROOM], random)
    need = level.need[plan, lead]
    allowed = need + task.sizes[TOLERANCE, lead]
    most = min(task.stocks[ROOM, stock] // task.sizes[WEIGHT, lead], allowed, task.max_pieces)
    if need <= 0 or most <= 0:
        return Trial(plan, stock, 0, lead, 0)
    count = 1 + draw(random, 1 + draw(random, most))
    run = min(-(-need // count), allowed // count)
    if chance(random) < _INTO_TOLERANCE:
        run += draw(random, allowed // count - run + 1)
    if chance(random) < _SHORTER:
        run = 1 + draw(random, run)
    return Trial(plan, stock, min(run, level.on_hand[plan, stock]), lead, count)


@inlined
def _list_lots(task: Task, level: Level, trial: Trial, bench: Bench) -> tuple[int, int]:
    """Those that can run so long, and their worth. Returns their number, and the lead's place or -1."""
    lots, need, price = level.lots, level.need[trial.plan], level.waste_price[trial.plan]
    slack, listed, lead = level.slack[trial.plan], 0, -1
    for lot in range(lots.shape[1]):
        size, count = lots[SIZE, lot], lots[COUNT, lot]
        left = need[size] - count * trial.run
        if left + task.sizes[TOLERANCE, size] < 0 or lots[LOAD, lot] > task.stocks[ROOM, trial.stock]:
            continue
        surplus = 0 if task.surplus_pays else min(count * trial.run, max(0, -left))
        wasted = float(surplus) * task.sizes[WEIGHT, size]
        if wasted > slack:
            continue
        used = float(lots[LOAD, lot]) * trial.run - (1 - _SURPLUS_WORTH) * wasted
        relief = _burden(level.burden, size, need[size]) - _burden(level.burden, size, left)
        bench.lots[SIZE, listed], bench.lots[COUNT, listed] = size, count
        bench.lots[LOAD, listed], bench.lots[LOT, listed] = lots[LOAD, lot], lot
        bench.worth[listed] = relief + price * used + level.bonus[trial.plan, size] * count * trial.run
        lead = listed if size == trial.lead and count == trial.lead_count else lead
        listed += 1
    return listed, lead


@inlined
def _draw_lot(bench: Bench, listed: int, room: int, pieces: int, price: float) -> int:
    """One that fits and is worth much beyond the price of its load; or -1."""
    best, most = -1, -np.inf
    for _ in range(_DRAWS):
        lot = draw(bench.random, listed)
        fits = bench.lots[LOAD, lot] <= room and bench.lots[COUNT, lot] <= pieces
        margin = bench.worth[lot] - price * bench.lots[LOAD, lot]
        if fits and margin > most and not bench.taken[bench.lots[SIZE, lot]]:
            best, most = lot, margin
    return best


@inlined
def _best_pair(bench: Bench, listed: int, room: int, pieces: int, places: int) -> tuple[int, int]:
    """Up to two lots of new sizes, as `places` allow, or -1. As the first gets lighter, more can be its partner."""
    lots, worth, taken = bench.lots, bench.worth, bench.taken
    first, second, most, partner, partner_worth, reach = -1, -1, 0.0, -1, 0.0, 0
    for lot in range(listed - 1 if places else -1, -1, -1):
        if lots[LOAD, lot] > room or taken[lots[SIZE, lot]] or lots[COUNT, lot] > pieces:
            continue
        if worth[lot] > most:
            first, second, most = lot, -1, worth[lot]
        while places > 1 and reach < listed and lots[LOAD, reach] <= room - lots[LOAD, lot]:
            if worth[reach] > partner_worth and not taken[lots[SIZE, reach]] and lots[COUNT, reach] < pieces:
                partner, partner_worth = reach, worth[reach]
            reach += 1
        better = partner >= 0 and worth[lot] + partner_worth > most
        if better and lots[SIZE, partner] != lots[SIZE, lot] and lots[COUNT, partner] + lots[COUNT, lot] <= pieces:
            first, second, most = lot, partner, worth[lot] + partner_worth
    return first, second


@inlined
def _fill(task: Task, trial: Trial, bench: Bench, listed: int, held: int, drawn: int, price: float) -> int:
    """To the pattern's `held` lots add up to `drawn` at random, then the best pair. Returns how many it has then."""
    lots, pattern, room, pieces = bench.lots, bench.pattern, task.stocks[ROOM, trial.stock], task.max_pieces
    for k in range(held):
        lot = pattern[k]
        bench.taken[lots[SIZE, lot]], room, pieces = 1, room - lots[LOAD, lot], pieces - lots[COUNT, lot]
    for _ in range(min(drawn, len(pattern) - held - 2)):
        if pieces <= 2 or (drawn > 1 and room <= _PAIR_ROOM * lots[LOAD, listed // 2]):
            break
        lot = _draw_lot(bench, listed, room, pieces, price * trial.run)
        if lot < 0:
            break
        pattern[held], held = lot, held + 1
        bench.taken[lots[SIZE, lot]], room, pieces = 1, room - lots[LOAD, lot], pieces - lots[COUNT, lot]
    pair = _best_pair(bench, listed, room, pieces, len(pattern) - held)
    for k in range(held):
        bench.taken[lots[SIZE, pattern[k]]] = 0
    for last in pair:
        if last >= 0:
            pattern[held], held = last, held + 1
    return held


@inlined
def _appraise(task: Task, level: Level, trial: Trial, bench: Bench, held: int) -> float:
    load, pieces, worth = 0, 0, 0.0
    for k in range(held):
        lot = bench.pattern[k]
        load, pieces, worth = load + bench.lots[LOAD, lot], pieces + bench.lots[COUNT, lot], worth + bench.worth[lot]
    wide = load * task.granularity - pieces * task.kerf >= task.stocks[MIN_USED, trial.stock]
    full = (task.charges[trial.stock] - load) * trial.run <= level.slack[trial.plan]
    return worth if wide and full else worth - _UNSOUND


@inlined
def _seek_pattern(task: Task, level: Level, trial: Trial, bench: Bench, listed: int, lead: int) -> int:
    """Leave it in `best`. Returns the number of its lots, or 0 if no sound one was found."""
    pattern, best, random, price = bench.pattern, bench.best, bench.random, level.waste_price[trial.plan]
    pattern[0], held, drawn, kept, most = lead, int(lead >= 0), len(pattern), 0, -np.inf
    for _ in range(_ROUNDS):
        held = _fill(task, trial, bench, listed, held, drawn, price)
        worth = _appraise(task, level, trial, bench, held)
        if worth > most:
            kept, most = held, worth
            for k in range(held):
                best[k] = pattern[k]
        for k in range(kept):
            pattern[k] = best[k]
        held, drawn = kept, draw(random, 2)
        for _ in range(min(kept, 2 + draw(random, 2))):
            dropped, held = draw(random, held), held - 1
            pattern[dropped] = pattern[held]
    return kept if most > -_UNSOUND / 2 else 0


@inlined
def _record(task: Task, level: Level, trial: Trial, bench: Bench, held: int, move: Ints, effect: Floats) -> bool:
    """Returns whether the run meets some need within the slack."""
    key, relief = task.stocks[STOCK_HASH, trial.stock] * trial.run, 0.0
    waste = task.charges[trial.stock] * trial.run
    move[LOTS:] = -1
    for k in range(held):
        size, made = bench.lots[SIZE, bench.best[k]], bench.lots[COUNT, bench.best[k]] * trial.run
        need = level.need[trial.plan, size]
        wanted = min(made, max(0, need))
        waste -= float(made if task.surplus_pays else wanted) * task.sizes[WEIGHT, size]
        relief += _burden(level.burden, size, need) - _burden(level.burden, size, need - made)
        key, move[LOTS + k] = key + task.sizes[HASH, size] * wanted, bench.lots[LOT, bench.best[k]]
    move[PARENT], move[STOCK], move[RUN], move[KEY] = trial.plan, trial.stock, trial.run, key
    effect[RELIEF], effect[WASTE] = relief, waste
    return bool(relief > 0 and waste <= level.slack[trial.plan])


@lean_kernel
def extend(task: Task, level: Level, bench: Bench, moves: IntTable, effects: FloatTable, flag: Flag) -> tuple[int, int]:
    """One trial for each row of `moves`, on the plans in turn. Returns the moves found, and the lots looked at."""
    found = looks = 0
    for turn in range(len(moves)):
        if flag[0]:
            break
        trial = _draw_trial(task, level, turn % len(level.slack), bench.random)
        listed, lead = _list_lots(task, level, trial, bench) if trial.run > 0 else (0, -1)
        looks += len(bench.taken) + level.lots.shape[1] + 2 * _ROUNDS * listed
        held = _seek_pattern(task, level, trial, bench, listed, lead) if listed else 0
        if held:
            found += _record(task, level, trial, bench, held, moves[found], effects[found])
    return found, looks
