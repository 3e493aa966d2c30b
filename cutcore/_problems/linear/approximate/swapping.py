"""Finish a plan on a given mix of stocks: put the last pieces anywhere, and swap pieces until all fit."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...._kernels.bars import swapping
from ...._search.clock import Clock
from ..first_fit import Residue
from ..model import Bars, Solution

_MOST_BARS = 600
"""Taken apart, the last patterns first. More offer more swaps, and leave a plan with more patterns."""
_MOST_LEFT = 200
"""Pieces to place and stocks to fill. With more, the partial plan was far from its end."""
_STEPS_PER_WORK, _BAR_WORK = 6, 3
"""The kernel's speed; and what taking a bar apart costs."""


def squeeze(bars: Bars, partial: Solution, mix: Sequence[int], tries: int, clock: Clock) -> Solution | None:
    """With so many tries for each bar. Where the partial plan passes the mix, its last patterns are undone."""
    rest, kept = Residue(bars, partial), Counter(partial)
    unused = [n - stock.available + left for n, stock, left in zip(mix, bars.stocks, rest.on_hand, strict=True)]
    for stock, counts in reversed(partial):
        if (undone := min(-unused[stock], partial[stock, counts])) > 0:
            rest.cut(stock, counts, -undone)
            kept[stock, counts] -= undone
            unused[stock] += undone
    if sum(rest.need) + sum(unused) > _MOST_LEFT:
        return None
    loose = [(stock, list[int]()) for stock, n in enumerate(unused) for _ in range(n)]
    left = [bars.weights[size] for size, n in enumerate(rest.need) for _ in range(n)]
    for stock, counts in reversed(partial):
        if len(loose) < _MOST_BARS and kept[stock, counts]:
            kept[stock, counts] -= 1
            loose.append((stock, [bars.weights[size] for size, n in counts for _ in range(n)]))
    excess = np.array([sum(pieces) - bars.stocks[stock].capacity for stock, pieces in loose], np.int64)
    for weight in left:
        loose[emptiest := int(excess.argmin())][1].append(weight)
        excess[emptiest] += weight
    most = max(len(pieces) for _, pieces in loose)
    clock.work += _BAR_WORK * (len(loose) + len(left))
    if most > bars.max_pieces or excess.sum() > 0:
        return None
    most = min(bars.max_pieces, most + swapping.HELD)
    table = np.array([[len(pieces), *pieces, *[0] * (most - len(pieces))] for _, pieces in loose], np.int64)
    scratch, steps = np.zeros((4, 2**swapping.HELD), np.int64), tries * len(loose)
    rack = swapping.Rack(
        table,
        excess,
        most,
        np.ones(len(loose)),
        np.zeros(len(loose) + 1, np.int64),
        scratch,
        np.array([clock.seed ^ int(clock.work)]),
    )
    clock.work += swapping.make_fit(rack, steps, clock.flag) / _STEPS_PER_WORK
    if excess.max() > 0:
        return None
    sizes = {weight: size for size, weight in enumerate(bars.weights)}
    for (stock, _), (count, *pieces) in zip(loose, table.tolist(), strict=True):
        kept[stock, tuple(sorted(Counter(map(sizes.__getitem__, pieces[:count])).items()))] += count > 0
    return dict(+kept)
