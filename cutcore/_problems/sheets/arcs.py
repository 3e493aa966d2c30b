"""Branching on the flow through one arc (Macedo et al.), which is how many patterns have a given piece at an offset.

The pieces of a pattern are taken to lie in the order of their slots.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..._kernels.lp.rows import ARC, ARC_BASE
from ..._search.knapsack import Knapsack
from ..._search.node import Point, is_fractional
from ..._search.problem import Candidate
from ..._search.rows import INF, Row, Term
from ..counts import fractionality

_MOST_COUNT = 2**16
"""No pattern has so many pieces of one size."""


class Arc(NamedTuple):
    """A piece of a slot that begins at an offset, in the patterns of one family. The family is named by its feature."""

    offset: int
    slot: int
    family: int


def arc_row(knapsack: Knapsack, arc: Arc) -> Row:
    """Return the row that sums an arc's flow. Patterns of other families get a negative count, and so no flow."""
    weights, base, families = knapsack.slots["weight"].tolist(), knapsack.base, knapsack.family_features
    terms = [Term(base + slot, weights[slot], INF, 0, 0) for slot in range(arc.slot)]
    terms.append(Term(base + arc.slot, ARC_BASE, _MOST_COUNT, 1, 0))
    others = (family for family in range(families.start, families.stop) if family != arc.family)
    terms += [Term(family, -ARC_BASE * 2 * _MOST_COUNT, INF, 0, 0) for family in others]
    return Row(("arc", arc.family, arc.slot, arc.offset), terms, kind=ARC, p=arc.offset, q=weights[arc.slot])


def arc_candidates(point: Point, knapsack: Knapsack, most: int) -> list[Candidate]:
    """Return the first so many arcs with a fractional flow, by offset and then by slot. Early ones have more merit."""
    if knapsack.capacity >= ARC_BASE:
        return []
    return [
        Candidate(arc_row(knapsack, arc), flow, math.sqrt(fractionality(flow)) / (1 + rank))
        for rank, (arc, flow) in enumerate(islice(_fractional_arcs(point, knapsack), most))
    ]


def _fractional_arcs(point: Point, knapsack: Knapsack) -> Iterator[tuple[Arc, float]]:
    """Yield the arcs with a fractional flow in their order, without walking through the pieces.

    Along a row of equal pieces, the flow changes only where some pattern's row of them begins or ends.
    """
    weights, families = knapsack.slots["weight"].tolist(), knapsack.family_features
    spans = defaultdict[tuple[int, int, int], list[tuple[int, int, float]]](list)
    waiting: list[tuple[int, int, int]] = []
    for entries, x in zip(point.entries, point.x.tolist(), strict=True):
        if families.start <= (family := entries[-1][0]) < families.stop:
            start = 0
            for feature, count in entries[:-1]:
                slot = feature - knapsack.base
                end = start + count * weights[slot]
                spans[start % weights[slot], slot, family].append((start, end, x))
                waiting += (start, slot, family), (end, slot, family)
                start = end
    heapq.heapify(waiting)
    last = None
    while waiting:
        if (arc := heapq.heappop(waiting)) != last:
            offset, slot, family = last = arc
            flow = sum([x for start, end, x in spans[offset % weights[slot], slot, family] if start <= offset < end])
            if is_fractional(flow):
                yield Arc(*arc), flow
                heapq.heappush(waiting, (offset + weights[slot], slot, family))
