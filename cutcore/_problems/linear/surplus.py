"""Take out the pieces that nobody asked for.

Whole stocks go first, and then single pieces, but only where the rest of the pattern still passes `fits`. So a surplus
remains wherever a rule needs it.
"""

from collections import defaultdict

from ..._search.incumbent import Incumbent
from .model import BarPattern, Bars, Counts, Solution

_COUNTS_TRIED = 8
"""So many numbers of a size's pieces are tried for dropping. More help only rules that spoil some and allow others."""


def drop_surplus(bars: Bars, solution: Solution) -> Solution:
    """Drop every surplus piece that no rule needs. Under `trim`, only those beyond the tolerance are surplus.

    This splits runs, so a solution stays as it is where they matter. `RunGoal.lean` serves those orders.
    """
    keep = bars.most if bars.by_trim else bars.least
    surplus = [made - wanted for made, wanted in zip(bars.made(solution), keep, strict=True)]
    if max(surplus, default=0) <= 0 or bars.weighs_runs:
        return solution
    spare_stocks = sum(solution.values()) - bars.min_stocks
    kept: Solution = defaultdict(int)
    waiting = sorted(solution.items(), key=lambda entry: -entry[1])  # short runs are popped first: they split least
    while waiting:
        pattern, times = waiting.pop()
        stock, counts = pattern
        if whole := max(0, min(times, spare_stocks, *(surplus[size] // count for size, count in counts))):
            times, spare_stocks = times - whole, spare_stocks - whole
            for size, count in counts:
                surplus[size] -= count * whole
        if not times:
            continue
        if (drop := _droppable_pieces(bars, pattern, times, surplus)) is None:
            kept[pattern] += times
            continue
        size, dropped = drop
        changed = min(times, surplus[size])
        surplus[size] -= dropped * changed
        if times > changed:
            waiting.append((pattern, times - changed))
        waiting.append(((stock, without_pieces(counts, size, dropped)), changed))
    return dict(kept)


def _droppable_pieces(bars: Bars, pattern: BarPattern, times: int, surplus: list[int]) -> tuple[int, int] | None:
    """Return the longest surplus size that a pattern can do without, and how many to drop from each of its stocks."""
    stock, counts = pattern
    for size, count in counts:
        if surplus[size] > 0:
            slack = bars.filled(counts) - max(1, bars.stocks[stock].rules.min_used)  # a guide to where to start
            most = min(count, max(1, surplus[size] // times), slack // bars.lengths[size])
            for dropped in range(most, max(0, most - _COUNTS_TRIED), -1):
                if bars.fits(stock, without_pieces(counts, size, dropped)):
                    return size, dropped
    return None


def without_pieces(counts: Counts, size: int, dropped: int) -> Counts:
    """Return these pieces, with so many fewer of one size."""
    return tuple([(other, n - dropped * (other == size)) for other, n in counts if other != size or n > dropped])


def offer_lean(bars: Bars, incumbent: Incumbent[Solution], solution: Solution | None) -> bool:
    """Offer a solution without its needless surplus. Returns False if there is none, or it is found to break a rule."""
    if solution is None:
        return False
    solution = drop_surplus(bars, solution)
    if not bars.meets_totals(solution):
        return False
    if incumbent.improves(value := bars.value(solution)):  # most do not, and so are spared the test of their patterns
        if not all(bars.fits(stock, counts) for stock, counts in solution):
            return False
        incumbent.offer(solution, value)
    return True
