"""Branching on the flow through one arc (Macedo et al.): the patterns that have a given piece at a given offset."""

from collections import defaultdict

from ..._kernels.lp.rows import ARC, ARC_BASE
from ..._search.knapsack import Knapsack
from ..._search.node import Point, is_fractional
from ..._search.problem import Candidate
from ..._search.rows import INF, Row, Term
from ..counts import fractionality

_MOST_COUNT = 2**16
"""Above the pieces of one size in a pattern."""
_CANDIDATES = 8
"""Arcs offered to the brancher for each knapsack."""


def arc_row(knapsack: Knapsack, family: int, slot: int, offset: int) -> Row:
    """Pieces lie in the order of their slots. Other families get a negative count, and so no flow."""
    sizes, base, families = knapsack.slots["weight"].tolist(), knapsack.base, knapsack.family_features
    terms = [Term(base + k, sizes[k], INF, 0, 0) for k in range(slot)]
    terms.append(Term(base + slot, ARC_BASE, _MOST_COUNT, 1, 0))
    terms += [
        Term(f, -ARC_BASE * 2 * _MOST_COUNT, INF, 0, 0) for f in range(families.start, families.stop) if f != family
    ]
    return Row(("arc", family, slot, offset), terms, kind=ARC, p=offset, q=sizes[slot])


def arc_candidates(point: Point, knapsack: Knapsack) -> list[Candidate]:
    """The leftmost arcs with a fractional flow, larger pieces first."""
    if knapsack.capacity >= ARC_BASE:
        return []
    sizes, families = knapsack.slots["weight"].tolist(), knapsack.family_features
    flow: dict[tuple[int, int, int], float] = defaultdict(float)
    for entries, x in zip(point.entries, point.x.tolist(), strict=True):
        if families.start <= entries[-1][0] < families.stop:
            offset = 0
            for feature, count in entries[:-1]:
                for _ in range(min(count, _MOST_COUNT)):
                    flow[offset, feature - knapsack.base, entries[-1][0]] += x
                    offset += sizes[feature - knapsack.base]
    arcs = sorted(arc for arc, x in flow.items() if is_fractional(x))[:_CANDIDATES]
    return [
        Candidate(arc_row(knapsack, family, slot, offset), x, fractionality(x) ** 0.5 / (1 + rank))
        for rank, (offset, slot, family) in enumerate(arcs)
        for x in [flow[offset, slot, family]]
    ]
