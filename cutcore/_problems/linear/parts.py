"""Improve a large plan by solving a part of it anew: its most wasteful patterns, and some others to trade with."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from ..._exact import MICRO
from ..._fields import MAX_NUMBER
from ..._order import parse_order
from .first_fit import Residue
from .model import Bars, Cut, Solution

_SIZES, _WORK = 160, 250_000
"""Of a part. Larger parts can gain more, but their LPs take longer than this."""
_WORST_SHARE, _LEAST_LUCK = 0.6, 0.3
"""The share of a part's sizes that come from wasteful patterns, and the lowest random factor on their waste."""

Solve = Callable[[Bars, float], Solution | None]
"""The best solution of another order within so much work."""


def solve_part(bars: Bars, solution: Solution, solve: Solve, random: np.random.Generator) -> Solution | None:
    """See `soundness.PARTS`. The result is sound, but need not be better."""
    cuts = list(solution)
    waste = [solution[k, c] * (bars.stocks[k].room - sum(bars.weights[i] * n for i, n in c)) for k, c in cuts]
    worst = np.argsort(-np.array(waste, float) * random.uniform(_LEAST_LUCK, 1, len(cuts)), kind="stable").tolist()
    chosen, sizes = dict[Cut, int](), set[int]()
    for order, share in ((worst, _WORST_SHARE), (random.permutation(len(cuts)).tolist(), 1)):
        for k in order:
            if len(sizes) >= share * _SIZES:
                break
            chosen[cuts[k]] = solution[cuts[k]]
            sizes.update(size for size, _ in cuts[k][1])
    rest = Residue(bars, {cut: times for cut, times in solution.items() if cut not in chosen})
    if max(rest.need) > MAX_NUMBER:
        return None
    stocks = {stock.id: stock for stock in bars.order.stocks}
    part = parse_order(
        {
            **bars.order.model_dump(include={"kind", "kerf", "max_pieces", "max_sizes"}),
            "objective": "trim" if bars.by_trim else "cost",
            "max_stocks": min(rest.stocks_left, MAX_NUMBER),
            "items": [{"length": bars.lengths[size] / MICRO, "quantity": rest.need[size]} for size in sorted(sizes)],
            "stocks": [
                {
                    **stocks[s.members[0].id].to_dict(),
                    "id": str(k),
                    "material": None,
                    "cost": s.price / MICRO,
                    "available": min(n, MAX_NUMBER),
                }
                for k, (s, n) in enumerate(zip(bars.stocks, rest.on_hand, strict=True))
            ],
        }
    )
    assert part.kind == "linear"
    small, index = Bars(part), sorted(sizes)
    if (found := solve(small, _WORK)) is None:
        return None
    merged = Counter(rest.solution)
    for (stock, counts), times in found.items():
        merged[int(small.stocks[stock].members[0].id), tuple((index[size], n) for size, n in counts)] += times
    return dict(merged)
