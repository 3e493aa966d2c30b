"""Turn a solution into a plan: a running order with few knife moves, then ids and offsets."""

from collections import defaultdict

from ..._pieces import PieceRun, from_runs
from ..._plan import LinearPattern, Plan
from ..allot import Allotment
from .model import Bars, Counts, Cut, Solution

_NEIGHBOURS = 30
"""Settings looked at per size when choosing the next one; it keeps large plans linear in time."""


def lay_out(bars: Bars, solution: Solution) -> Plan:
    """Patterns of one setting follow each other and have their knives in the same places."""
    groups = dict(enumerate(bars.members)) | {~k: stock.members for k, stock in enumerate(bars.stocks)}
    totals = defaultdict(int, enumerate(bars.made(solution)))
    for (stock, _), times in solution.items():
        totals[~stock] += times
    names = Allotment(groups, totals)
    cuts = _running_order(solution)
    patterns = []
    for cut, row in zip(cuts, _arrange([dict(counts) for _, counts in cuts]), strict=True):
        for times, (stock, *named) in names.split([(~cut[0], 1), *row], solution[cut]):
            offset, runs = bars.stocks[cut[0]].trim, []
            for (size, _), items in zip(row, named, strict=True):
                pitch = bars.lengths[size] + bars.kerf
                for item, count in items:
                    runs.append(PieceRun(item, offset, count, pitch if count > 1 else 0))
                    offset += pitch * count
            patterns.append(LinearPattern(stock[0][0], times, from_runs(runs)))
    return Plan(patterns)


def _running_order(solution: Solution) -> list[Cut]:
    """Nearest neighbour: next comes the setting that shares most pieces, on the same stock if it can."""
    cuts = sorted(solution)
    holders: dict[int, dict[int, int]] = defaultdict(dict)
    for k, (_, counts) in enumerate(cuts):
        for size, count in counts:
            holders[size][k] = count
    done, order, first, at = [False] * len(cuts), [], 0, 0
    for _ in cuts:
        done[at] = True
        order.append(cuts[at])
        stock, counts = cuts[at]
        shared: dict[int, int] = {}
        for size, count in counts:
            others = holders[size]
            del others[at]
            for (k, n), _ in zip(others.items(), range(_NEIGHBOURS), strict=False):
                shared[k] = shared.get(k, cuts[k][0] == stock) + 2 * (count if count < n else n)
        while first < len(cuts) - 1 and done[first]:
            first += 1
        at = max(shared, key=shared.__getitem__, default=first)
    return order


def _arrange(settings: list[dict[int, int]]) -> list[Counts]:
    """Order each setting's pieces: first those that can stay where they were, then those that will stay."""
    rows: list[Counts] = []
    for k, setting in enumerate(settings):
        left, row = dict(setting), []
        for size, count in rows[-1] if rows else ():
            if same := min(count, left.get(size, 0)):
                row.append((size, same))
                left[size] -= same
            if same < count:
                break
        tail: list[tuple[int, int, int]] = []
        for size, count in left.items():
            ahead = 0
            while count:
                ahead += 1
                stay = (
                    min(count, settings[k + ahead].get(size, 0))
                    if k + ahead < len(settings) and ahead < 9
                    else 0
                )
                if stay < count:
                    tail.append((-ahead, size, count - stay))
                count = stay
        for _, size, count in sorted(tail):
            row.append((size, count + row.pop()[1]) if row and row[-1][0] == size else (size, count))
        rows.append(tuple(row))
    return rows
