"""One pass of the beam search over a segment: its memory, its calls, and the runs that it ends with."""

import numpy as np

from ..._kernels.arrays import zeroed
from ..._kernels.capped.beam import advance
from ..._kernels.capped.levels import BEST, FIRST_NODE, ROOT, LevelNode, Levels, Steering
from ..._kernels.capped.replay import Replayed
from ..._kernels.capped.segment import NONE, Segment
from ..._kernels.capped.strips import MOST_SHAPES, FoundStrip, Frame, Offer, StripSearch, StripSlot
from ..._search.incumbent import Bounds
from .model import CappedOrder, PlannedRun, ShapeCounts, StripDraft
from .segments import Stretch

STEPS_PER_WORK = 65
"""So many steps of the kernels count as one unit of work."""
_STEPS_PER_CALL = 500_000
"""The kernel returns after the level in which it passes so many steps, so that others can have their turn."""
_SEEN_PER_NODE = 256
"""The table of keys has about so many entries for each node of a level. With fewer, more states are expanded twice."""
_PASS_WORK = 100
"""Setting up a pass takes this work."""


def strip_search(segment: Segment, keep: int, seed: int) -> StripSearch:
    """Return a workspace in which so many strips can be kept."""
    items = len(segment.items)
    return StripSearch(
        offers=zeroed(Offer, items),
        slots=zeroed(StripSlot, len(segment.shapes)),
        frames=zeroed(Frame, MOST_SHAPES),
        taken=np.zeros(items, np.int64),
        uses=np.zeros(len(segment.urgency) + 1, np.int64),
        found=zeroed(FoundStrip, keep),
        found_shapes=np.zeros((keep, MOST_SHAPES), np.int64),
        found_counts=np.zeros((keep, MOST_SHAPES), np.int64),
        random=np.array([seed], np.int64),
    )


def build(
    capped: CappedOrder, stretch: Stretch, steering: Steering, levels: int, seed: int, bounds: Bounds
) -> list[PlannedRun] | None:
    """Return the best runs that a beam of so many levels finds for a segment, or None if it finishes none."""
    segment = stretch.segment
    beam, search, state = (
        _levels(segment, steering, levels),
        strip_search(segment, steering.keep, seed),
        _state(segment, steering),
    )
    level, clock = 0, bounds.clock
    clock.work += _PASS_WORK
    while level < levels:
        level, steps = advance(segment, beam, state, search, level, _STEPS_PER_CALL, clock.flag)
        clock.work += steps / STEPS_PER_WORK
        bounds.check()
    return None if beam.nodes[BEST]["parent"] == NONE else _best_runs(capped, stretch, beam)


def _levels(segment: Segment, steering: Steering, levels: int) -> Levels:
    count, seen = FIRST_NODE + levels * steering.width, 1 << (_SEEN_PER_NODE * steering.width).bit_length()
    beam = Levels(
        nodes=zeroed(LevelNode, count),
        shapes=np.empty((count, MOST_SHAPES), np.int64),
        counts=np.empty((count, MOST_SHAPES), np.int64),
        heaps=np.zeros((levels, steering.width), np.int64),
        sizes=np.zeros(levels, np.int64),
        seen_keys=np.full(seen, NONE),
        seen_scores=np.empty(seen),
        steering=steering,
    )
    root, items = beam.nodes[ROOT], segment.items
    root["times"], root["missing"], root["value"] = (
        1,
        items["required"].sum(),
        (items["wanted"] * items["shortage"]).sum(),
    )
    beam.heaps[0, 0], beam.sizes[0], beam.nodes[BEST]["parent"] = ROOT, 1, NONE
    return beam


def _state(segment: Segment, steering: Steering) -> Replayed:
    items, stacks = len(segment.items), len(segment.urgency) + 1  # the last is for items without a stack
    return Replayed(
        made=np.zeros(items, np.int64),
        held=np.zeros(items, np.int64),
        held_items=np.zeros(items + 1, np.int64),
        used=np.zeros(len(segment.available), np.int64),
        left=np.zeros(stacks, np.int64),
        gone=np.zeros(stacks, np.int64),
        was_open=np.zeros(stacks, np.int64),
        by_class=np.zeros(len(steering.shares)),
        with_child=np.zeros(len(steering.shares)),
        children=np.zeros(1, np.int64),
        touched=np.zeros((len(segment.places), stacks), np.int64),
    )


def _best_runs(capped: CappedOrder, stretch: Stretch, beam: Levels) -> list[PlannedRun]:
    path, node = [], BEST
    while node != ROOT:
        path.append(node)
        node = int(beam.nodes["parent"][node])
    runs, strips = [], list[tuple[ShapeCounts, int]]()
    for node in reversed(path):
        record = LevelNode(*beam.nodes[node].item())
        if record.stock == NONE:
            continue
        if record.size:
            shapes = [stretch.shapes[k] for k in beam.shapes[node, : record.size].tolist()]
            strips.append((tuple(zip(shapes, beam.counts[node].tolist(), strict=False)), record.copies))
        if record.times:
            stock = stretch.segment.stocks[record.stock]
            runs.append(
                capped.planned(int(stock["supply"]), record.times, StripDraft(int(stock["axis"]), tuple(strips)))
            )
            strips = []
    return runs
