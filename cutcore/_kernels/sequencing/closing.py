"""A beam search for an order in which stacks can close, so that at most `limit` are ever open.

To close a stack, all its patterns are run, which opens its neighbours: the stacks that share a pattern with it. A state
is the set of closed stacks, since that tells which are open, and layer k holds states with k closed ones. Each layer
keeps the `width` different states with the fewest open stacks. If none had to be dropped, a failure is a proof.

One dominance rule is used. If a stack can close within the limit and opens at most one, no other is tried. The number
of open stacks is submodular in the closed set, so closing that stack now makes no later step worse.
"""

from typing import NamedTuple

from ..jit import inlined, lean_kernel
from .vectors import Vector

CLOSED = 1 << 40
"""This is added to the mark of a stack that is closed, or that cannot close."""


class Graph(NamedTuple):
    """Stack s has the neighbours from `start[s]` to `start[s + 1]`, and is one of them itself."""

    start: Vector
    neighbours: Vector
    keys: Vector
    """A set of stacks is known by the exclusive or of these random numbers."""


class Beam(NamedTuple):
    """The states of two layers, which take turns in the two halves of the first three arrays, and workspace."""

    marks: Vector
    """A state has a mark for each stack: 2 for each neighbour that is still to open, and 1 if it is so itself."""
    open: Vector
    key: Vector
    moves: Vector
    """For each state of each layer, this is its parent's place times the number of stacks, plus the stack it closed."""
    first: Vector
    last: Vector
    after: Vector
    """These three link the moves out of a layer into one list for each number of open stacks."""
    seen: Vector
    """This hash table has the keys of the layer that is being filled. Its size is a power of two."""
    dropped: Vector
    """Its one entry is set once a state did not fit the width."""


@inlined
def _list_move(beam: Beam, move: int, needed: int) -> None:
    if beam.first[needed] < 0:
        beam.first[needed] = move
    else:
        beam.after[beam.last[needed]] = move
    beam.last[needed] = move
    beam.after[move] = -1


@inlined
def _list_moves(beam: Beam, state: int, place: int, stacks: int, limit: int) -> None:
    """List the moves from a state. A stack that opens none may always close, even if too many were open at first."""
    row, now = state * stacks, beam.open[state]
    room = max(limit - now, 0)
    forced = 2 * min(room, 1) + 1
    for stack in range(stacks):
        if beam.marks[row + stack] <= forced:
            _list_move(beam, place * stacks + stack, now + (beam.marks[row + stack] >> 1))
            return
    for stack in range(stacks):
        opens = beam.marks[row + stack] >> 1
        if opens <= room:
            _list_move(beam, place * stacks + stack, now + opens)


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
def _close(graph: Graph, marks: Vector, parent_row: int, row: int, stack: int) -> None:
    """Fill a row of marks with those of its parent, and close one more stack in it."""
    source, copy = marks[parent_row : parent_row + len(graph.keys)], row
    for mark in source:
        marks[copy] = mark
        copy += 1
    for k in range(graph.start[stack], graph.start[stack + 1]):
        opened = graph.neighbours[k]
        if marks[row + opened] & 1:
            marks[row + opened] -= 1
            for j in range(graph.start[opened], graph.start[opened + 1]):
                marks[row + graph.neighbours[j]] -= 2
    marks[row + stack] += CLOSED


@lean_kernel
def extend(graph: Graph, beam: Beam, first_layer: int, last_layer: int, states: int, limit: int) -> int:
    """Go from one layer, which has so many states, to a later one. Returns the states there, which may be none."""
    stacks, width = len(graph.keys), len(beam.open) // 2
    for layer in range(first_layer, last_layer):
        old, new = layer % 2 * width, (layer + 1) % 2 * width
        for needed in range(len(beam.first)):
            beam.first[needed] = -1
        for slot in range(len(beam.seen)):
            beam.seen[slot] = -1
        for place in range(states):
            _list_moves(beam, old + place, place, stacks, limit)
        states = 0
        for needed in range(len(beam.first)):
            move = beam.first[needed]
            while move >= 0:
                if states == width:
                    beam.dropped[0] = 1
                    break
                parent, stack = old + move // stacks, move % stacks
                key = beam.key[parent] ^ graph.keys[stack]
                if _is_new(beam.seen, key):
                    _close(graph, beam.marks, parent * stacks, (new + states) * stacks, stack)
                    beam.open[new + states], beam.key[new + states] = needed - 1, key
                    beam.moves[layer * width + states] = move
                    states += 1
                move = beam.after[move]
        if states == 0:
            break
    return states
