"""The nodes of the beam search. Each level keeps those of the lowest score, and no state twice."""

from typing import Annotated, NamedTuple

from ..arrays import Floats, Ints, IntTable, Records
from ..jit import helper, inlined
from .segment import NONE

ROOT = 0
"""This node has cut nothing."""
BEST = 1
"""This node ends the best finished segment, if its parent is not `NONE`."""
FIRST_NODE = 2
"""The levels' nodes follow from here on."""


class LevelNode(NamedTuple):
    """A partial segment."""

    parent: int
    stock: int
    """This is `NONE` for a node that gives up on pieces, which then stay short."""
    size: int
    copies: int
    """So many strips alike are added, with so many shapes each."""
    free: int
    """So much of the stock's height is still free."""
    depth: int
    """The stock is filled for a run of at least this length."""
    times: int
    """This is the run's length, or 0 while the stock is being filled."""
    stocks: int
    runs: int
    missing: int
    """So many pieces must still be cut."""
    key: int
    area: float
    value: float
    """This is the cost if nothing more were cut."""
    score: float


class Steering(NamedTuple):
    """How one search differs from the next."""

    width: int
    level_area: float
    """A level covers so much stock."""
    open_penalty: float
    stack_penalty: float
    """Each unfinished stack adds this to the score, and the other penalty too if it is open."""
    imbalance_penalty: float
    shares: Floats
    """This has the part of all pieces' size that each size class has, and last the part that scarce stock is to cut."""
    total: float
    """This is the size of all pieces, and a little more, so that a remainder is never 0."""
    run_charge: float
    """Each run adds this to the score."""
    sample: int
    keep: int
    steps: int
    """`thin_offers` and `StripRequest` explain these three."""


class Levels(NamedTuple):
    """The nodes of all levels."""

    nodes: Annotated[Records, LevelNode, 1]
    shapes: IntTable
    counts: IntTable
    heaps: IntTable
    """Each level has its nodes in a heap, with the worst on top."""
    sizes: Ints
    seen_keys: Ints
    seen_scores: Floats
    """This table remembers the best score for a key, until another key takes its place."""
    steering: Steering


@inlined
def level_of(beam: Levels, area: float, after: int) -> int:
    return max(after + 1, int(min(area / beam.steering.level_area + 0.5, len(beam.sizes))))


@inlined
def worst_score(beam: Levels, level: int) -> float:
    """Return the score that a node must beat to join a level."""
    if level >= len(beam.sizes):
        return -1e300
    return beam.nodes[beam.heaps[level, 0]].score if beam.sizes[level] == beam.steering.width else 1e300


@inlined
def seen_place(beam: Levels, key: int) -> int:
    """Return a key's place in the table of those seen. Its higher bits are the better mixed."""
    return (key >> 20) & (len(beam.seen_keys) - 1)


@helper
def admit(beam: Levels, level: int, key: int, score: float) -> int:
    """Return the node in which a child of this key and score is to be stored, or `NONE` if it is not worth keeping."""
    seen = seen_place(beam, key)
    if score >= worst_score(beam, level) or (beam.seen_keys[seen] == key and beam.seen_scores[seen] <= score):
        return NONE
    beam.seen_keys[seen], beam.seen_scores[seen] = key, score
    heap, size = beam.heaps[level], beam.sizes[level]
    if size < beam.steering.width:
        node, at = FIRST_NODE + level * beam.steering.width + size, size
        beam.sizes[level] += 1
        while at and beam.nodes[heap[(at - 1) // 2]].score < score:
            heap[at], at = heap[(at - 1) // 2], (at - 1) // 2
    else:
        node, at = heap[0], 0
        while 2 * at + 1 < size:
            child = 2 * at + 1
            child += child + 1 < size and beam.nodes[heap[child + 1]].score > beam.nodes[heap[child]].score
            if beam.nodes[heap[child]].score <= score:
                break
            heap[at], at = heap[child], child
    heap[at] = node
    return int(node)
