"""Turn a solution into a plan, with a running order of few knife moves, ids and offsets; and back."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from ..._pieces import PieceRun, from_runs, runs_of
from ..._plan import LinearPattern, Plan
from ..allot import Allotment
from .model import BarPattern, Bars, Counts, Solution

_NEIGHBOURS = 12
"""Settings looked at per size when choosing the next one; it keeps large plans linear in time."""
_LOOKAHEAD = 4
"""Settings looked ahead when placing a size. Few knives stay longer than that."""


def lay_out(bars: Bars, solution: Solution) -> Iterator[LinearPattern]:
    """Patterns of one setting follow each other and have their knives in the same places."""
    groups = dict(enumerate(bars.members)) | {~k: stock.members for k, stock in enumerate(bars.stocks)}
    totals = defaultdict(int, enumerate(bars.made(solution)))
    for (stock, _), times in solution.items():
        totals[~stock] += times
    names = Allotment(groups, totals)
    cuts = _running_order(solution)
    pitches = [length + bars.kerf for length in bars.lengths]
    for cut, row in zip(cuts, _arrange([dict(counts) for _, counts in cuts]), strict=True):
        for times, named in names.split([*row, (~cut[0], 1)], solution[cut]):
            offset, runs, source = bars.stocks[cut[0]].trim, [], named.pop()
            for k, items in enumerate(named):
                pitch = pitches[row[k][0]]
                for item, count in items:
                    runs.append(PieceRun(item, offset, count, pitch if count > 1 else 0))
                    offset += pitch * count
            yield LinearPattern(source[0][0], times, from_runs(runs), bars.material)


def read(bars: Bars, plan: Plan) -> Solution:
    """The solution behind a sound plan."""
    sizes = {member.id: size for size, group in enumerate(bars.members) for member in group}
    stocks = {member.id: k for k, stock in enumerate(bars.stocks) for member in stock.members}
    solution: Solution = defaultdict(int)
    for pattern in plan.patterns:
        assert isinstance(pattern, LinearPattern)
        counts: dict[int, int] = defaultdict(int)
        for run in runs_of(pattern.pieces):
            counts[sizes[run.item]] += run.repeat
        solution[stocks[pattern.stock], tuple(sorted(counts.items()))] += pattern.count
    return dict(solution)


def _running_order(solution: Solution) -> list[BarPattern]:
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
            for k, n in islice(others.items(), _NEIGHBOURS):
                shared[k] = shared.get(k, cuts[k][0] == stock) + 2 * (count if count < n else n)
        while first < len(cuts) - 1 and done[first]:
            first += 1
        at = max(shared, key=shared.__getitem__, default=first)
    return order


def _arrange(settings: list[dict[int, int]]) -> list[Counts]:
    """Order each setting's sizes: first those whose knives can stay, then those that will stay longest."""
    rows: list[Counts] = []
    for k, setting in enumerate(settings):
        kept = []
        for size, count in rows[-1] if rows else ():
            if size in setting:
                kept.append(size)
            if setting.get(size) != count:
                break
        rest, ahead = [], settings[k + 1 : k + 1 + _LOOKAHEAD]
        for size, count in setting.items():
            if size not in kept:
                stay = 0
                for later in ahead:
                    if size not in later:
                        break
                    stay -= 1 + (later[size] == count)
                    if later[size] != count:
                        break
                rest.append((stay, size, count))
        rest.sort()
        rows.append((*[(size, setting[size]) for size in kept], *[entry[1:] for entry in rest]))
    return rows
