"""Simulated annealing over one machine's running order, and over the places of the pieces in its bars.

A move reverses a stretch of runs, or lets two stretches change places, or swaps two steps of a run, or does none of
these. Then the bars at its joints are refitted, and so are their neighbours, as far as those have lost knives. The
energy is a price for each knife move, and one for each place that a run needs beyond a target.
"""

from typing import NamedTuple

from ..jit import helper, inlined, lean_kernel
from .knives import KnifeRows, draw, refit, shared_knives
from .places import NOT_STARTED, Stacks, count_all, count_places
from .vectors import Vector

JOINTS = 3
"""A move gives runs new neighbours at up to so many joints."""
LONGEST_CHAIN = 3
"""A refit is passed on through at most so many rows. More change long stretches at once, and mostly in vain."""
_LEADING = 6
"""One refit in so many brings shared sizes forward, for the next row to follow. Fewer change more, and gain less."""
_HOPELESS = 3
"""A move that has lost so many knives gets no further refit. More save a few moves, and waste much time on the rest."""
_REACH = 48
"""A move spans at most so many runs. More join runs that lie far apart, and take longer to count."""
_LONGEST_STRETCH = 6
"""At most so many runs are moved together. More keep good stretches whole, and try fewer single runs."""
_KINDS = 7
_REVERSALS = 3
_SHIFTS = 3
"""Of every `_KINDS` moves, so many reverse and so many shift a stretch. The others leave all runs where they are."""
_RUNS_PER_COPY = 64
"""The best sequence is copied at most once in a move for each so many runs, so that long ones lose no time to it."""
_LATE_START = 3
"""Beginning with no started stack weighs as much as so many knife moves."""
_MOVE_EFFORT = 3
"""Drawing a move and counting its knives takes as long as refitting so many pieces."""
_STACKS_PER_EFFORT = 12
"""Counting so many stacks of a run takes as long as refitting one piece."""
NOISE_UNIT = 100
"""The entries of `noise` are in parts of this."""


class Sequence(NamedTuple):
    """The runs in their present order, and the best state so far."""

    runs: Vector
    block_start: Vector
    block_end: Vector
    """For each position, these two give the positions among which its run may move."""
    best_runs: Vector
    best_ends: Vector
    best_steps: Vector
    best: Vector
    """This has that state's rank, as four numbers that are compared in turn."""
    needing: Vector
    """This is workspace: how many runs need each number of places."""
    undo: Vector
    """This is workspace for the ends of the refitted rows. Each row's are followed by its number."""
    noise: Vector
    """These are evenly spaced quantiles of the exponential distribution."""


class AnnealingGoal(NamedTuple):
    """What is sought. States are ranked by their places beyond `cap`, a late start, knife moves, and places."""

    cap: int
    target: int
    place_price: int
    """This is the energy of each place beyond `target`, for each run that needs it."""
    knife_price: int
    temperature: int


@inlined
def _run_at(runs: Vector, position: int) -> int:
    return runs[position] if 0 <= position < len(runs) else -1


@helper
def _kept(start: Vector, ends: Vector, runs: Vector, position: int) -> int:
    """Count the knives that need no move before the run at a position. That is all of them for the first."""
    if position == 0:
        return start[runs[0] + 1] - start[runs[0]]
    return shared_knives(start, ends, runs[position - 1], _run_at(runs, position))


@inlined
def _kept_at_joints(rows: KnifeRows, runs: Vector, low: int, middle: int, high: int) -> int:
    kept = 0
    for position in (low, middle, high):
        if position >= 0:
            kept += _kept(rows.start, rows.ends, runs, position)
    return kept


@helper
def _reverse(runs: Vector, low: int, high: int) -> None:
    for k in range((high - low) // 2):
        runs[low + k], runs[high - 1 - k] = runs[high - 1 - k], runs[low + k]


@inlined
def _rearrange(runs: Vector, low: int, middle: int, high: int) -> int:
    """Swap the stretches on either side of `middle`, or reverse all if that is negative. Returns the new middle."""
    if middle >= 0:
        _reverse(runs, low, middle)
        _reverse(runs, middle, high)
    _reverse(runs, low, high)
    return low + high - middle if middle >= 0 else middle


@inlined
def _refit_chain(rows: KnifeRows, sequence: Sequence, position: int, onward: int, saved: int) -> tuple[int, int]:
    """Refit the row at a position, and those `onward` that lose by it. Returns the knives gained, and `saved` anew."""
    runs, gained = sequence.runs, 0
    for link in range(LONGEST_CHAIN):
        row, behind, ahead = runs[position], _run_at(runs, position - onward), _run_at(runs, position + onward)
        for k in range(rows.start[row], rows.start[row + 1]):
            sequence.undo[saved] = rows.ends[k]
            saved += 1
        sequence.undo[saved] = row
        saved += 1
        kept_behind = shared_knives(rows.start, rows.ends, row, behind)
        kept_ahead = shared_knives(rows.start, rows.ends, row, ahead)
        leads = link < LONGEST_CHAIN - 1 and draw(rows.random, _LEADING) == 0
        refit(rows, row, behind, ahead, not leads)
        gained_ahead = shared_knives(rows.start, rows.ends, row, ahead) - kept_ahead
        gained += shared_knives(rows.start, rows.ends, row, behind) - kept_behind + gained_ahead
        if ahead < 0 or (gained_ahead >= 0 and not leads):
            break
        position += onward
    return gained, saved


@inlined
def _restore(rows: KnifeRows, undo: Vector, saved: int) -> None:
    while saved > 0:
        row = undo[saved - 1]
        saved -= 1 + rows.start[row + 1] - rows.start[row]
        for k in range(rows.start[row + 1] - rows.start[row]):
            rows.ends[rows.start[row] + k] = undo[saved + k]


@inlined
def _choose_window(sequence: Sequence, random: Vector) -> tuple[int, int, int]:
    """Draw a move, as the arguments of `_rearrange`. A window of one run stays as it is."""
    one, kind = draw(random, len(sequence.runs)), draw(random, _KINDS)
    if kind >= _REVERSALS + _SHIFTS:
        return one, -1, one + 1
    first, last = max(sequence.block_start[one], one - _REACH), min(sequence.block_end[one], one + _REACH)
    other = first + draw(random, last - first)
    low, high = min(one, other), max(one, other) + 1
    if kind < _REVERSALS or high - low < 3:
        return low, -1, high
    moved = 1 + draw(random, 1 + draw(random, min(_LONGEST_STRETCH, high - low - 1)))
    return low, low + moved if one < other else high - moved, high


@inlined
def _is_late(stacks: Stacks, run: int) -> int:
    """Return 1 if stacks are waiting when the plan begins, and this run would not serve one of them first."""
    late, step = min(stacks.waiting[0], 1), stacks.steps[stacks.step_start[run]]
    for k in range(stacks.stack_start[step], stacks.stack_start[step + 1] if late else 0):
        if stacks.urgency[stacks.stacks[k]] != NOT_STARTED:
            late = 0
    return late


@helper
def _excess(places: Vector, low: int, high: int, target: int) -> int:
    excess = 0
    for position in range(low, high):
        excess += max(0, places[position] - target)
    return excess


@helper
def _copy(source: Vector, copy: Vector) -> None:
    for k in range(len(source)):
        copy[k] = source[k]


@inlined
def _keep_if_best(rows: KnifeRows, stacks: Stacks, sequence: Sequence, rank: tuple[int, int, int, int]) -> bool:
    best = sequence.best
    if rank >= (best[0], best[1], best[2], best[3]):
        return False
    best[0], best[1], best[2], best[3] = rank
    _copy(sequence.runs, sequence.best_runs)
    _copy(rows.ends, sequence.best_ends)
    _copy(stacks.steps, sequence.best_steps)
    return True


@inlined
def _enter_places(stacks: Stacks, needing: Vector, low: int, high: int, peak: int) -> int:
    """Take over a window's trial, and return the most places that any run now needs."""
    for position in range(low, high):
        needing[stacks.places[position]] -= 1
        needing[stacks.trial[position]] += 1
        stacks.places[position], peak = stacks.trial[position], max(peak, stacks.trial[position])
    while not needing[peak]:
        peak -= 1
    return peak


@lean_kernel
def anneal(rows: KnifeRows, stacks: Stacks, sequence: Sequence, goal: AnnealingGoal, moves: int) -> int:
    """Try so many moves at one temperature, and keep the best state. Returns how many pieces and runs it went over."""
    runs, random, steps = sequence.runs, rows.random, stacks.steps
    count_all(stacks, runs, sequence.block_end)
    knife_moves, peak, effort, next_copy = len(rows.ends), 0, len(rows.ends), 0
    for places in range(len(sequence.needing)):
        sequence.needing[places] = 0
    for position in range(len(runs)):
        knife_moves -= _kept(rows.start, rows.ends, runs, position)
        sequence.needing[stacks.places[position]] += 1
        peak = max(peak, stacks.places[position])
    late, run_effort = _is_late(stacks, runs[0]), 1 + len(stacks.stacks) // (_STACKS_PER_EFFORT * len(runs))
    for move in range(moves + 1):
        rank = max(0, peak - goal.cap), late, knife_moves, peak
        if (move >= next_copy or move == moves) and _keep_if_best(rows, stacks, sequence, rank):
            next_copy = move + len(runs) // _RUNS_PER_COPY
        if move == moves:
            break

        low, middle, high = _choose_window(sequence, random)
        gained = -_kept_at_joints(rows, runs, low, middle, high)
        middle = _rearrange(runs, low, middle, high)
        gained += _kept_at_joints(rows, runs, low, middle, high)
        one = other = stacks.step_start[runs[low]]
        if high - low == 1:
            count = stacks.step_start[runs[low] + 1] - one
            one, other = one + draw(random, count), one + draw(random, count)
            steps[one], steps[other] = steps[other], steps[one]
        saved = 0
        for joint in (low, middle, high):
            side = draw(random, 3) if goal.knife_price and joint >= 0 and gained > -_HOPELESS else 2
            if side < 2 and 0 <= joint - side < len(runs) and rows.origin[runs[joint - side]] >= 0:
                more, saved = _refit_chain(rows, sequence, joint - side, 1 - 2 * side, saved)
                gained += more
        effort += _MOVE_EFFORT + saved

        now_late = _is_late(stacks, runs[0]) if low == 0 else late
        slack = goal.temperature * sequence.noise[draw(random, len(sequence.noise))] // NOISE_UNIT
        slack += goal.knife_price * (gained + _LATE_START * (late - now_late))
        reordered = high - low > 1 or one != other
        if reordered:
            slack += goal.place_price * _excess(stacks.places, low, high, goal.target)
            if slack >= 0:
                count_places(stacks, runs, low, high, False)
                slack -= goal.place_price * _excess(stacks.trial, low, high, goal.target)
                effort += (high - low) * run_effort
        if slack < 0:
            _restore(rows, sequence.undo, saved)
            _rearrange(runs, low, middle, high)
            steps[one], steps[other] = steps[other], steps[one]
            continue
        knife_moves, late = knife_moves - gained, now_late
        if reordered:
            count_places(stacks, runs, low, high, True)
            peak = _enter_places(stacks, sequence.needing, low, high, peak)
    return effort
