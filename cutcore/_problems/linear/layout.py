"""Turn a solution into a plan with ids and offsets, and a plan back into a solution.

The patterns are put into a running order that moves few knives, by nearest neighbour. Within each pattern, the sizes
whose knives can stay from the one before come first, unless a piece is too short for an edge. That is the
order of the plans that are streamed during a search, and the one from which `sequencing` begins.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ..._pieces import PieceRun, from_runs, runs_of
from ..._plan import LinearPattern, Plan
from ..allot import Allotment
from .model import BarPattern, Bars, Counts, Solution


@dataclass(frozen=True)
class KnifeTuning:
    """How far the layout looks for knives that can stay. More save a few moves, and slow large plans."""

    neighbours: int = 12
    """For each size of a pattern, so many other patterns with that size are candidates to come next."""
    lookahead: int = 4
    """A size is placed with so many later patterns in view. Few knives stay longer than that."""


TUNING = KnifeTuning()


def lay_out(bars: Bars, solution: Solution) -> Iterator[LinearPattern]:
    """Yield the plan's patterns. Those of one setting follow each other, and have their knives in the same places."""
    # Sizes and stocks share one allotment, in which stock k and its copies have the negative key ~k.
    groups = dict(enumerate(bars.members)) | {~k: stock.members for k, stock in enumerate(bars.stocks)}
    totals = defaultdict(int, enumerate(bars.made(solution)))
    for stock, times in zip(bars.stocks, bars.mix(solution), strict=True):
        totals[~stock.copies[0]] += times
    allotment = Allotment(groups, totals)
    patterns = _running_order(solution)
    pitches = [length + bars.kerf for length in bars.lengths]
    for pattern, arranged in zip(patterns, _arrange([dict(counts) for _, counts in patterns]), strict=True):
        stock, material = bars.stocks[pattern[0]], bars.materials[arranged[0][0]]
        pieces = _with_edge_pieces(arranged, bars.weights, stock.rules.edge_weight)
        for times, named in allotment.split([*pieces, (~stock.copies[0], 1)], solution[pattern]):
            [(stock_id, _)] = named.pop()
            offset, runs = stock.start, []
            for k, items in enumerate(named):
                pitch = pitches[pieces[k][0]]
                for item, count in items:
                    runs.append(PieceRun(item, offset, count, pitch if count > 1 else 0))
                    offset += pitch * count
            yield LinearPattern(stock_id, times, from_runs(runs), material)


def read(bars: Bars, plan: Plan) -> Solution:
    """Return the solution behind a sound plan."""
    sizes = {member.id: size for size, group in enumerate(bars.members) for member in group}
    copies = {member.id: stock.copies for stock in bars.stocks for member in stock.members}
    solution: Solution = defaultdict(int)
    for pattern in plan.patterns:
        assert isinstance(pattern, LinearPattern)
        counts: dict[int, int] = defaultdict(int)
        for run in runs_of(pattern.pieces):
            counts[sizes[run.item]] += run.repeat
        stock = next(k for k in copies[pattern.stock] if min(counts) in bars.stocks[k].sizes)
        solution[stock, tuple(sorted(counts.items()))] += pattern.count
    return dict(solution)


def _with_edge_pieces(pieces: Counts, weights: list[int], edge_weight: int) -> Counts:
    """Return the pieces in this order, but for one that moves to each edge at which a lighter one would lie."""
    row = [*pieces]
    if weights[row[0][0]] < edge_weight:
        row.insert(0, row.pop(next(k for k, (size, _) in enumerate(row) if weights[size] >= edge_weight)))
    if weights[row[-1][0]] < edge_weight:
        k = max(k for k, (size, _) in enumerate(row) if weights[size] >= edge_weight)
        size, count = row[k]
        row[k : k + 1] = [(size, count - 1)] * (count > 1)
        row.append((size, 1))
    return tuple(row)


def _running_order(solution: Solution) -> list[BarPattern]:
    """Order the patterns so that each shares most pieces with the one before. The same stock breaks a tie."""
    patterns = sorted(solution)
    holders: dict[int, dict[int, int]] = defaultdict(dict)
    for k, (_, counts) in enumerate(patterns):
        for size, count in counts:
            holders[size][k] = count
    done, order = [False] * len(patterns), []
    at = first = 0  # the pattern to come next, and the first that is not done
    for _ in patterns:
        done[at] = True
        order.append(patterns[at])
        stock, counts = patterns[at]
        shared: dict[int, int] = {}  # two points for each piece in common, and one for the stock
        for size, count in counts:
            others = holders[size]
            del others[at]
            for k, n in islice(others.items(), TUNING.neighbours):
                shared[k] = shared.get(k, patterns[k][0] == stock) + 2 * (count if count < n else n)
        while first < len(patterns) - 1 and done[first]:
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
        rest, ahead = [], settings[k + 1 : k + 1 + TUNING.lookahead]
        for size, count in setting.items():
            if size not in kept:
                stay = 0  # it falls by two for each later setting with as many pieces, and by one for another count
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
