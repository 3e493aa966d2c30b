"""How a node of the beam search is judged: its score, and whether it ends a better segment than the best so far."""

from typing import NamedTuple

from ..arrays import Floats
from ..jit import helper, inlined
from .levels import BEST, Levels, Steering, admit, level_of
from .replay import Replayed
from .segment import NONE, Segment
from .strips import StripSearch

_MIXER = 0x1E3779B97F4A7C15
"""An odd number with bits all over, which spreads a stock's free height across a key."""


class Successor(NamedTuple):
    """A node in the making. Its pieces are those that `Replayed` holds."""

    parent: int
    base: int
    """This ancestor ended the last run."""
    level: int
    """This is the parent's level."""
    stock: int
    depth: int
    strip: int
    """This is its place among the strips found, or `NONE` if the stock ends without a further one."""
    copies: int
    free: int


class _PieceSums(NamedTuple):
    """What a run's pieces change."""

    score: float
    value: float
    missing: int
    key: int
    fill: float
    """This is the worth of the pieces on one stock."""


@inlined
def _imbalance(steering: Steering, by_class: Floats) -> float:
    """Return the penalty for leaving a remainder whose mix of sizes, or of stocks, is unlike that of the whole."""
    made = squares = 0.0
    for k in range(len(by_class) - 1):
        made += by_class[k]
    for k in range(len(by_class)):
        squares += (by_class[k] - steering.shares[k] * made) ** 2
    return steering.imbalance_penalty * squares / (steering.total - made)


@inlined
def _sum_pieces(segment: Segment, steering: Steering, state: Replayed, run: int, are_cut: bool) -> _PieceSums:
    """Add up the held pieces for a run of this length, or for giving up on them. Their sizes join `with_child`."""
    score = value = fill = 0.0
    missing = key = 0
    for k in range(len(state.by_class)):
        state.with_child[k] = state.by_class[k]
    for at in range(1, state.held_items[0] + 1):
        k = state.held_items[at]
        item, pieces = segment.items[k], state.held[k] * run
        wanted = min(pieces, max(0, item.wanted - state.made[k]))
        score -= wanted * item.worth + (pieces - wanted) * item.surplus_worth
        if are_cut:
            value -= wanted * item.shortage + pieces * item.reward
            missing -= min(pieces, max(0, item.required - state.made[k]))
            fill += state.held[k] * item.worth
        else:
            score += wanted * item.forfeit
        key += pieces * item.hash
        state.with_child[item.size_class] += wanted * item.size
        if wanted:
            opens = not state.gone[item.stack] and not state.was_open[item.stack]
            state.gone[item.stack] += wanted
            finishes = state.gone[item.stack] == state.left[item.stack]
            score += steering.open_penalty * opens - (steering.open_penalty + steering.stack_penalty) * finishes
    for at in range(1, state.held_items[0] + 1):
        state.gone[segment.items[state.held_items[at]].stack] = 0
    return _PieceSums(score, value, missing, key, fill)


@helper
def add_child(
    segment: Segment, beam: Levels, state: Replayed, search: StripSearch, child: Successor, times: int
) -> None:
    """Judge a child that cuts its stock so many times, or with 0 goes on filling it, and keep it if it is good."""
    base, goal, steering, run = beam.nodes[child.base], segment.goal, beam.steering, times or child.depth
    pieces = _sum_pieces(segment, steering, state, run, child.stock != NONE)
    score, value, missing = base.score + pieces.score, base.value + pieces.value, base.missing + pieces.missing
    area, stocks, runs, key = base.area, base.stocks, base.runs, pieces.key
    if child.stock != NONE:
        stock = segment.stocks[child.stock]
        share, cycles = 1.0 if times else 1 - child.free / stock.height, (run + stock.book - 1) // stock.book
        counted = cycles if goal.counts_cycles else 1
        score += share * (run * stock.charge + cycles * goal.cycle_price + counted * steering.run_charge)
        value += run * stock.price + cycles * goal.cycle_price + goal.setup_price
        area, stocks, runs, key = area + share * run * stock.area, stocks + run, runs + counted, key + run * stock.hash
        state.with_child[-1] += share * run * stock.area * stock.is_scarce
    score += _imbalance(steering, state.with_child) - _imbalance(steering, state.by_class)
    key = base.key + (key if times else 3 * key + (child.free + child.stock) * _MIXER)

    # Of equal segments the one with the emptiest last stock wins, so the best node keeps its fill as its score.
    best = beam.nodes[BEST]
    ends = times > 0 and stocks >= goal.min_stocks and value <= goal.cost_limit
    merit, known = (runs + 0.0, best.runs + 0.0) if goal.counts_runs else (value, best.value)
    wins = ends and (best.parent == NONE or (missing, merit, pieces.fill) < (best.missing, known, best.score))
    for node in (admit(beam, level_of(beam, area, child.level), key, score), BEST if wins else NONE):
        if node != NONE:
            record = beam.nodes[node]
            record.parent, record.stock, record.depth, record.times = child.parent, child.stock, child.depth, times
            record.copies, record.free, record.stocks, record.runs = child.copies, child.free, stocks, runs
            record.missing, record.key, record.area, record.value = missing, key, area, value
            record.score = pieces.fill if node == BEST else score
            record.size = 0 if child.strip == NONE else search.found[child.strip].size
            for k in range(record.size):
                beam.shapes[node, k] = search.found_shapes[child.strip, k]
                beam.counts[node, k] = search.found_counts[child.strip, k]
