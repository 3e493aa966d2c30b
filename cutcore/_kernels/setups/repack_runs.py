"""Ruin and recreate for sheets that each stand for a run, under simulated annealing. The runs' lengths are given.

A piece in a sheet counts as many times as its run is long, so a kind of piece is not a set of pieces to place, but a
quantity to be made up of lengths. A step takes some pieces out, by `moves.ruin`. It then gives each kind's open
quantity to the longest runs that have a place for it. A step's loss is the change in

    penalty * (urgent area of the open quantities) - gap_weight * (gap score of all sheets cut)

and it is accepted with the chance exp(-loss / temperature). The walk ends as soon as no quantity is open.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flag, Floats, Ints
from ..chance import chance, draw
from ..jit import helper, inlined, lean_kernel
from ..sheets.moves import SAME_AREA, RepackTuning, RepackWalk, ruin, sort_hand, touch
from ..sheets.packing import GONE, PackingOrder, appraise, best_place, copy_sheet, insert, settle

_SKIP = 0.02
"""A length is passed over with this chance. More try other splits of a quantity, and crowd the short runs."""
_PER_KIND = 0.5
"""An open quantity counts as so much larger. More prefer few kinds to be open to a small area."""


class RunPacking(NamedTuple):
    """What a walk needs beside its packing."""

    lengths: Ints
    """This has each sheet's run length, which is 0 for a closed one."""
    shortest: int
    need: Ints
    """This and the next three arrays go by kind."""
    tolerance: Ints
    left: Ints
    """So much of the need is open. It is negative where the tolerance is used."""
    left_before: Ints
    spare: Floats
    """This has the empty area of the sheets that one piece may go to, and is negative for the others."""


@helper
def _fit_to_lengths(order: PackingOrder, walk: RepackWalk, runs: RunPacking) -> None:
    """Work out what is open, and take out the pieces that pass a quantity under these lengths."""
    packing = walk.packing
    for k in range(len(runs.left)):
        runs.left[k] = runs.need[k]
    for s in range(len(runs.lengths)):
        for p in range(packing.sheets[s].pieces):
            piece = packing.pieces[s, p]
            if 0 < runs.lengths[s] <= runs.left[piece.kind] + runs.tolerance[piece.kind]:
                runs.left[piece.kind] -= runs.lengths[s]
            else:
                piece.block = GONE
        settle(order, packing, s, walk.scratch)
        appraise(order, packing, s, walk.seen)
        _note_spare(order, walk, runs, s)


@inlined
def _note_spare(order: PackingOrder, walk: RepackWalk, runs: RunPacking, s: int) -> None:
    sheet = walk.packing.sheets[s]
    walk.spare[s] = order.stocks[sheet.stock].area - sheet.filled + SAME_AREA if runs.lengths[s] else -1.0


@inlined
def _urgent_area(order: PackingOrder, left: Ints) -> float:
    area = 0.0
    for k in range(len(left)):
        if left[k] > 0:
            area += order.kinds[k].urgency * order.kinds[k].area * (left[k] + _PER_KIND)
    return area


@inlined
def _draw_open_kinds(order: PackingOrder, tuning: RepackTuning, walk: RepackWalk, left: Ints) -> int:
    """Put a few kinds with an open quantity into the hand, and adjust the urgencies. Returns how many."""
    kinds, pool, waiting = order.kinds, walk.pool, 0
    for k in range(len(left)):
        pool[waiting] = k
        waiting += left[k] > 0
    drawn = min(waiting, tuning.drawn)
    for k in range(drawn):
        other = draw(walk.random, waiting - k)
        walk.hand[k], pool[other] = pool[other], pool[waiting - k - 1]
        kinds[walk.hand[k]].urgency += tuning.urgency_gain
    kind = kinds[draw(walk.random, len(kinds))]  # one kind decays on behalf of all
    kind.urgency -= min(1.0, tuning.urgency_decay * len(kinds)) * (kind.urgency - 1)
    return drawn


@inlined
def _reopen(order: PackingOrder, walk: RepackWalk, runs: RunPacking) -> None:
    """Add to the open quantities what the touched sheets have lost. One that is emptied may change its direction."""
    packing, count = walk.packing, len(walk.spare)
    for s in range(count):
        if walk.touched[s]:
            for p in range(packing.sheets[count + s].pieces):
                runs.left[packing.pieces[count + s, p].kind] += runs.lengths[s]
            for p in range(packing.sheets[s].pieces):
                runs.left[packing.pieces[s, p].kind] -= runs.lengths[s]
            if not packing.sheets[s].pieces:
                packing.sheets[s].axis = order.first_axis + draw(walk.random, 1 + order.last_axis - order.first_axis)
                settle(order, packing, s, walk.scratch)
            _note_spare(order, walk, runs, s)


@inlined
def _next_length(walk: RepackWalk, runs: RunPacking, area: float, left: int, low: int, high: int) -> int:
    """Return the longest run up to what is `left` that has this area free, or else the shortest beyond it; or 0.

    Runs from `low` to `high` have been tried, and those beyond `high` pass the tolerance.
    """
    below = above = 0
    for s in range(len(runs.lengths)):
        length = runs.lengths[s]
        if walk.spare[s] >= area:
            if below < length < low:
                below = length
            elif left < length <= high and (length < above or not above):
                above = length
    return below or above


@inlined
def _place_kind(order: PackingOrder, blink: float, walk: RepackWalk, runs: RunPacking, k: int) -> int:
    """Place pieces of a kind until its need is met, or no run has a place. Returns the number of searches."""
    left, area, tolerance = runs.left, order.kinds[k].area, runs.tolerance[k]
    tried_from, tried_to, searches = left[k] + 1, left[k], 0
    while left[k] > 0:
        length = _next_length(walk, runs, area, tried_to, min(tried_from, left[k] + 1), left[k] + tolerance)
        if not length:
            break
        strands = 0 < left[k] - length < runs.shortest - tolerance
        if not strands and (length >= left[k] or chance(walk.random) >= _SKIP):
            for s in range(len(runs.lengths)):
                runs.spare[s] = walk.spare[s] if runs.lengths[s] == length else -1.0
            place = best_place(order, walk.packing, k, runs.spare, blink, 1.0, walk.random, walk.seen)
            searches += 1
            if place.sheet >= 0:
                touch(walk.packing, walk.touched, place.sheet)
                insert(order, walk.packing, k, place)
                _note_spare(order, walk, runs, place.sheet)
                left[k] -= length
                continue
        tried_from, tried_to = min(tried_from, length), max(tried_to, length)
    return searches


@lean_kernel
def repack_runs(
    order: PackingOrder,
    tuning: RepackTuning,
    walk: RepackWalk,
    runs: RunPacking,
    hot: float,
    cold: float,
    steps: int,
    flag: Flag,
) -> tuple[float, int, int]:
    """Walk on for up to so many steps, cooling from `hot` to `cold`. The lengths may have changed since the last call.

    Returns the least area that was open, which is 0 if the sheets now meet the need; the steps; and the searches for
    a place.
    """
    packing, hand, random, count = walk.packing, walk.hand, walk.random, len(walk.spare)
    _fit_to_lengths(order, walk, runs)
    temperature, cooling, searches, least_open = hot, (cold / hot) ** (1 / max(1, steps)), 0, np.inf
    for step in range(steps):
        open_area = 0.0
        for k in range(len(runs.left)):
            runs.left_before[k] = runs.left[k]
            open_area += order.kinds[k].area * max(0, runs.left[k])
        least_open = min(least_open, open_area)
        if not open_area or flag[0]:
            return least_open, step, searches

        held = ruin(order, tuning, walk, _draw_open_kinds(order, tuning, walk, runs.left))
        _reopen(order, walk, runs)
        sort_hand(order.kinds, hand[:held], walk.keys, random)
        for turn in range(held):
            if not turn or hand[turn] != hand[turn - 1]:
                searches += _place_kind(order, tuning.blink, walk, runs, hand[turn])

        loss = tuning.penalty * (_urgent_area(order, runs.left) - _urgent_area(order, runs.left_before))
        for s in range(count):
            if walk.touched[s]:
                appraise(order, packing, s, walk.seen)
                gain = packing.sheets[s].gap_score - packing.sheets[count + s].gap_score
                loss -= tuning.gap_weight * runs.lengths[s] * gain
        temperature *= cooling
        refused = loss > -temperature * np.log(chance(random))
        for k in range(len(runs.left) if refused else 0):
            runs.left[k] = runs.left_before[k]
        for s in range(count):
            if walk.touched[s] and refused:
                copy_sheet(packing, count + s, s)
                _note_spare(order, walk, runs, s)
            walk.touched[s] = 0
    return least_open, steps, searches
