"""Take out the pieces that nobody asked for."""

from collections import defaultdict

from ..._search.incumbent import Incumbent
from .model import Bars, Solution


def drop_surplus(bars: Bars, solution: Solution) -> Solution:
    """Drop every surplus piece that no rule needs; under `trim`, only those beyond the tolerance."""
    keep = bars.most if bars.by_trim else bars.least
    over = [made - wanted for made, wanted in zip(bars.made(solution), keep, strict=True)]
    if max(over, default=0) <= 0:
        return solution
    removable = sum(solution.values()) - bars.min_stocks
    kept: Solution = defaultdict(int)
    queue = sorted(solution.items(), key=lambda entry: -entry[1])  # short runs first: they split least
    while queue:
        (stock, counts), times = queue.pop()
        whole = max(0, min(times, removable, *(over[size] // count for size, count in counts)))
        if whole:
            times, removable = times - whole, removable - whole
            for size, count in counts:
                over[size] -= count * whole
        if not times:
            continue
        slack = bars.filled(counts) - max(1, bars.stocks[stock].min_used)
        for size, count in counts:
            if over[size] > 0 and bars.lengths[size] <= slack:
                fewer = max(1, min(count, over[size] // times, slack // bars.lengths[size]))
                changed = min(times, over[size])
                over[size] -= fewer * changed
                less = tuple((i, n - fewer * (i == size)) for i, n in counts if i != size or n > fewer)
                if times > changed:
                    queue.append(((stock, counts), times - changed))
                queue.append(((stock, less), changed))
                break
        else:
            kept[stock, counts] += times
    return dict(kept)


def offer_lean(bars: Bars, incumbent: Incumbent[Solution], solution: Solution | None) -> bool:
    """Offer a solution without its needless surplus. False if there is none, or it breaks a limit."""
    if solution is None:
        return False
    solution = drop_surplus(bars, solution)
    if sound := bars.meets_totals(solution):
        incumbent.offer(solution, bars.value(solution))
    return sound
