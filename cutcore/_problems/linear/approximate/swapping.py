"""Finish a plan on a given mix of stocks: put the last pieces anywhere, and swap pieces until all bars fit.

The moves are those of `_kernels.bars.swapping`. This module takes a partial plan apart for it, and puts it together.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...._kernels.arrays import zeroed
from ...._kernels.bars.swapping import OFFERED, LooseBar, LooseBars, make_fit
from ...._search.clock import Clock
from ..first_fit import Residue
from ..model import Bars, Solution
from ..patterns import rules_table


@dataclass(frozen=True)
class SwappingTuning:
    """How much of a plan the swaps may change. Their callers say for how long they run."""

    most_bars: int = 600
    """So many bars are taken apart, the last patterns first. More offer more swaps, and leave more patterns."""
    most_left: int = 200
    """A plan may lack so many pieces and stocks together. More let swaps be tried where they seldom succeed."""


TUNING = SwappingTuning()

_STEPS_PER_WORK = 6
_WORK_PER_BAR = 3

_Contents = list[tuple[int, list[int]]]
"""This has the stock of each bar, and the weights of its pieces."""


def finish_by_swapping(bars: Bars, partial: Solution, mix: Sequence[int], steps: int, clock: Clock) -> Solution | None:
    """Seek a plan on this mix, within so many `steps` for each bar that is taken apart. Returns None if that fails."""
    kept, missing, unused = _within_mix(bars, partial, mix)
    if sum(missing) + sum(unused) > TUNING.most_left:
        return None
    contents: _Contents = [(stock, []) for stock, count in enumerate(unused) for _ in range(count)]
    for stock, counts in reversed(partial):
        if len(contents) < TUNING.most_bars and kept[stock, counts]:
            kept[stock, counts] -= 1
            contents.append((stock, [bars.weights[size] for size, count in counts for _ in range(count)]))
    unplaced = [bars.weights[size] for size, count in enumerate(missing) for _ in range(count)]
    clock.work += _WORK_PER_BAR * (len(contents) + len(unplaced))
    if (loose := _loose_bars(bars, contents, unplaced, clock.seed ^ int(clock.work))) is None:
        return None
    clock.work += make_fit(loose, steps * len(contents), clock.flag) / _STEPS_PER_WORK
    if loose.bars["excess"].max() > 0:
        return None
    sizes = {weight: size for size, weight in enumerate(bars.weights)}
    for (stock, _), pieces, weights in zip(
        contents, loose.bars["pieces"].tolist(), loose.weights.tolist(), strict=True
    ):
        counts = tuple(sorted(Counter(map(sizes.__getitem__, weights[:pieces])).items()))
        if counts and not bars.fits(stock, counts):  # it was given a piece at the start, and no swap has mended it
            return None
        kept[stock, counts] += bool(counts)
    return {pattern: times for pattern, times in kept.items() if times > 0}


def _within_mix(bars: Bars, partial: Solution, mix: Sequence[int]) -> tuple[Solution, list[int], list[int]]:
    """Undo the last patterns that pass the mix. Returns the others, the missing pieces, and the unused stocks."""
    rest, kept = Residue(bars, partial), Counter(partial)
    unused = [count - used for count, used in zip(mix, bars.mix(partial), strict=True)]
    for stock, counts in reversed(partial):
        if (undone := min(-unused[stock], partial[stock, counts])) > 0:
            rest.cut(stock, counts, -undone)
            kept[stock, counts] -= undone
            unused[stock] += undone
    return kept, rest.need, unused


def _loose_bars(bars: Bars, contents: _Contents, unplaced: list[int], seed: int) -> LooseBars | None:
    """Add each piece to the emptiest bar, and return the kernel's arrays, or None where swapping is hopeless."""
    excess = np.array([sum(weights) - bars.stocks[stock].capacity for stock, weights in contents], np.int64)
    for weight in unplaced:
        emptiest = int(excess.argmin())
        contents[emptiest][1].append(weight)
        excess[emptiest] += weight
    pieces = [len(weights) for _, weights in contents]
    places = min(max(pieces) + OFFERED, bars.loosest.max_pieces)  # the limit only sizes the table, as a guide
    if max(pieces) > places or excess.sum() > 0:
        return None
    records = zeroed(LooseBar, len(contents))
    records["stock"] = [stock for stock, _ in contents]
    records["pieces"], records["excess"], records["penalty"] = pieces, excess, 1
    return LooseBars(
        bars=records,
        weights=np.array([weights + [0] * (places - len(weights)) for _, weights in contents], np.int64),
        rules=rules_table(bars),
        overfull=np.zeros(len(contents), np.int64),
        offered=np.zeros((2, OFFERED), np.int64),
        sums=np.zeros((2, 2**OFFERED), np.int64),
        random=np.array([seed], np.int64),
    )
