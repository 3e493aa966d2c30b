"""A beam search for an order of tasks during which at most `limit` stacks are ever open.

A task needs some stacks open, and then does its part for some. A stack closes once all its parts are done. So a task
may be to run a pattern, or else to close a stack by running all its patterns. A state is the set of tasks done, since
that tells which stacks are open, and layer k holds states with k tasks done. Each layer keeps the `width` different
states of the lowest guide: their open stacks, less a credit for the hard tasks that they have behind them. If no state
had to be dropped, a failure is a proof.

One dominance rule is used. If a task stays within the limit and closes as many stacks as it opens, no other is tried.
Done later it would open no more and close no fewer, so doing it now adds to no count in between.
"""

from typing import NamedTuple

from ..jit import inlined, lean_kernel
from .vectors import Vector

DONE = 1 << 40
"""This is added to the mark of a task that is done."""
STACK = 8
"""An open stack adds so much to the guide. More let credits be finer, and take more lists to sort by."""
_STATE_EFFORT = 40
"""Looking a state up takes as long as going over so many marks."""


class Tasks(NamedTuple):
    """Three sparse tables, each with the start of every row, and then the rows. And two numbers for each task."""

    need_start: Vector
    needs: Vector
    """These are the stacks that each task needs."""
    part_start: Vector
    parts: Vector
    """These are the stacks for which each does its part."""
    user_start: Vector
    users: Vector
    """These are the tasks that need each stack."""
    credit: Vector
    keys: Vector
    """A set of tasks is known by the exclusive or of these random numbers."""


class OrderBeam(NamedTuple):
    """The states of two layers, which take turns in the two halves of the first four arrays, and workspace."""

    marks: Vector
    """A state's row has, for each task, the stacks that it would open. Then it has a mark for each stack: 2 for each
    part that is still to be done, and 1 if it is still to open."""
    open: Vector
    guide: Vector
    key: Vector
    moves: Vector
    """For each state of each layer, this is its parent's place times the number of tasks, plus the task it did."""
    first: Vector
    last: Vector
    after: Vector
    """These three link the moves out of a layer into one list for each guide. `first` is all -1 between two layers."""
    seen: Vector
    """This hash table has the keys of the layer that is being filled. Its size is a power of two."""
    dropped: Vector
    """Its one entry is set once a state did not fit the width."""
    effort: Vector
    """Its one entry counts the marks that have been gone over."""
    largest_fall: int
    """No task lowers the guide by more."""


@inlined
def _closes(tasks: Tasks, beam: OrderBeam, stack_row: int, task: int) -> int:
    closes = 0
    for k in range(tasks.part_start[task], tasks.part_start[task + 1]):
        closes += beam.marks[stack_row + tasks.parts[k]] >> 1 == 1
    beam.effort[0] += 2 + tasks.part_start[task + 1] - tasks.part_start[task]
    return closes


@inlined
def _list_moves(tasks: Tasks, beam: OrderBeam, state: int, place: int, row_size: int, limit: int) -> tuple[int, int]:
    """Enter the moves from a state into their lists, and return the first and the last of those.

    A task that opens no stack may always be done, even if too many were open from the start.
    """
    count, row, room = len(tasks.keys), state * row_size, max(limit - beam.open[state], 0)
    first_task, last_task = 0, count
    for task in range(count):
        opens = beam.marks[row + task]
        may_close = tasks.part_start[task + 1] - tasks.part_start[task]
        if opens <= min(room, may_close) and opens <= _closes(tasks, beam, row + count, task):
            first_task, last_task = task, task + 1
            break
    low, high = len(beam.first), -1
    behind = beam.guide[state] - beam.guide[state - place] + beam.largest_fall
    for task in range(first_task, last_task):
        if beam.marks[row + task] <= room:
            rise = STACK * (beam.marks[row + task] - _closes(tasks, beam, row + count, task)) - tasks.credit[task]
            rank, move = min(max(behind + rise, 0), len(beam.first) - 1), place * count + task
            if beam.first[rank] < 0:
                beam.first[rank] = move
            else:
                beam.after[beam.last[rank]] = move
            beam.last[rank], beam.after[move] = move, -1
            low, high = min(low, rank), max(high, rank)
    return low, high


@inlined
def _is_new(seen: Vector, key: int) -> bool:
    """Enter a key into the table, and tell whether it was not there."""
    slot = key & (len(seen) - 1)
    while seen[slot] >= 0 and seen[slot] != key:
        slot = (slot + 1) & (len(seen) - 1)
    new = seen[slot] < 0
    seen[slot] = key
    return new


@inlined
def _do(tasks: Tasks, beam: OrderBeam, parent: int, state: int, row_size: int, task: int) -> None:
    """Make a state of its parent, with one more task done."""
    marks, row, effort = beam.marks, state * row_size, 2 * row_size
    stack_row, source, copy = row + len(tasks.keys), marks[parent * row_size : (parent + 1) * row_size], row
    for mark in source:
        marks[copy] = mark
        copy += 1
    rise = marks[row + task] - _closes(tasks, beam, stack_row, task)
    beam.open[state] = beam.open[parent] + rise
    beam.guide[state] = beam.guide[parent] + STACK * rise - tasks.credit[task]
    for k in range(tasks.need_start[task], tasks.need_start[task + 1]):
        stack = tasks.needs[k]
        if marks[stack_row + stack] & 1:
            marks[stack_row + stack] -= 1
            effort += tasks.user_start[stack + 1] - tasks.user_start[stack]
            for j in range(tasks.user_start[stack], tasks.user_start[stack + 1]):
                marks[row + tasks.users[j]] -= 1
    for k in range(tasks.part_start[task], tasks.part_start[task + 1]):
        marks[stack_row + tasks.parts[k]] -= 2
    marks[row + task] += DONE
    beam.effort[0] += effort


@lean_kernel
def extend(tasks: Tasks, beam: OrderBeam, first_layer: int, last_layer: int, states: int, limit: int) -> int:
    """Go from one layer, which has so many states, to a later one. Returns the states there, which may be none."""
    count, width = len(tasks.keys), len(beam.open) // 2
    row_size = len(beam.marks) // len(beam.open)
    for layer in range(first_layer, last_layer):
        old, new = layer % 2 * width, (layer + 1) % 2 * width
        for slot in range(len(beam.seen)):
            beam.seen[slot] = -1
        low, high = len(beam.first), -1
        for place in range(states):
            lowest, highest = _list_moves(tasks, beam, old + place, place, row_size, limit)
            low, high = min(low, lowest), max(high, highest)
        states = 0
        for rank in range(low, high + 1):
            move, beam.first[rank] = beam.first[rank], -1
            while move >= 0 and states < width:
                parent, task = old + move // count, move % count
                key = beam.key[parent] ^ tasks.keys[task]
                beam.effort[0] += _STATE_EFFORT
                if _is_new(beam.seen, key):
                    _do(tasks, beam, parent, new + states, row_size, task)
                    beam.key[new + states], beam.moves[layer * width + states] = key, move
                    states += 1
                move = beam.after[move]
            beam.dropped[0] |= move >= 0
        if states == 0:
            break
    return states
