"""First fit decreasing, in bulk and without kernels: the first plan, and the end of a rounded LP solution."""

from bisect import bisect_left
from collections.abc import Mapping

from .. import methods
from ..supply import spread
from .model import Bars, BarStock, Counts, Solution
from .rebalance import rebalance

_STOCKS = 6
"""Stocks tried for each pattern. More give a better first plan, later."""
_SPARE_SIZES = 100
"""Sizes tried as surplus at the end of a pattern; it keeps large orders linear in time."""
_LEADS = 4
"""Counts of the longest piece that are tried for a pattern that misses the minimum width."""


class Residue:
    """A partial solution, and what it leaves to cut and to cut from."""

    def __init__(self, bars: Bars, partial: Solution) -> None:
        self.bars = bars
        self.solution: Solution = {}
        self.need, self.allowed = list(bars.least), list(bars.most)
        self.on_hand = [stock.available for stock in bars.stocks]
        self.stocks_left = bars.max_stocks
        for (stock, counts), times in partial.items():
            self.cut(stock, counts, times)

    def repeats(self, stock: int, counts: Counts) -> int:
        """How often a pattern can run before it passes a limit or cuts a needed size beyond its need."""
        need, allowed = self.need, self.allowed
        useful = min([need[size] // count for size, count in counts if need[size] > 0] or [1]) or 1
        return min(useful, self.on_hand[stock], self.stocks_left, *[allowed[size] // n for size, n in counts])

    def cut(self, stock: int, counts: Counts, times: int) -> None:
        self.solution[stock, counts] = self.solution.get((stock, counts), 0) + times
        self.on_hand[stock] -= times
        self.stocks_left -= times
        for size, count in counts:
            self.need[size] -= count * times
            self.allowed[size] -= count * times


def complete(bars: Bars, partial: Solution, short: Mapping[int, int] | None = None) -> Solution | None:
    """Add patterns until the order is met. None if that fails; where pieces can be dropped, surplus may remain.

    Where pieces may stay uncut, those in `short` do, by size, and whatever else finds no stock or does not pay for it.
    """
    if not methods.FIRST_FIT.supports(bars.rules):
        return {} if not partial and bars.meets_totals({}) else None  # cutting nothing breaks no rule on patterns
    if not bars.shortage.tiers:
        return _first_fit(bars, partial, bars.least)
    wanted = [least - (short or {}).get(size, 0) for size, least in enumerate(bars.least)]
    tries = [_first_fit(bars, partial, wanted)]
    if tries[0] is None and (required := _first_fit(bars, partial, bars.required)) is not None:
        tries = [_first_fit(bars, required, wanted), required]
    if (solution := next((found for found in tries if found is not None), None)) is None:
        return None
    return bars.shortage.drop_losses(
        solution, lambda cut: cut[1], lambda cut: bars.stocks[cut[0]].price, bars.min_stocks
    )


def _first_fit(bars: Bars, partial: Solution, quantities: list[int]) -> Solution | None:
    rest = Residue(bars, partial)
    rest.need = [need - least + n for need, least, n in zip(rest.need, bars.least, quantities, strict=True)]
    wanted = [size for size, need in enumerate(rest.need) if need > 0]
    keys = [-bars.weights[size] for size in wanted]
    spare = bars.rewarded[:: 1 + len(bars.rewarded) // _SPARE_SIZES]  # surplus that lowers the trim
    open_stocks = [k for k, n in enumerate(rest.on_hand) if n > 0]
    while wanted:
        fitting = [k for k in open_stocks if bars.stocks[k].capacity >= -keys[0]]
        options = []
        for k in spread(fitting, _STOCKS):
            counts, narrow = _fill(rest, bars.stocks[k], wanted, keys, spare)
            filled = bars.filled(counts) if len(fitting) > 1 else 1
            options.append(((narrow, bars.stocks[k].price / filled, bars.stocks[k].capacity / filled), k, counts))
        if not options or rest.stocks_left <= 0:
            if rest.need[wanted[0]] > quantities[wanted[0]] - bars.required[wanted[0]]:
                return None
            del wanted[0], keys[0]
            continue
        _, k, counts = min(options)
        rest.cut(k, counts, rest.repeats(k, counts))
        if not rest.on_hand[k]:
            open_stocks.remove(k)
        for size, _ in counts:
            at = bisect_left(wanted, size)
            if rest.need[size] <= 0 and at < len(wanted) and wanted[at] == size:
                del wanted[at], keys[at]
    if min(rest.on_hand, default=0) < 0 or rest.stocks_left < 0:
        return None
    if bars.droppable:
        return rest.solution
    return rebalance(bars, rest.solution) if bars.meets_totals(rest.solution) else None


def _fill(rest: Residue, stock: BarStock, wanted: list[int], keys: list[int], spare: list[int]) -> tuple[Counts, bool]:
    """The longest pieces that fit. If they miss the minimum width, fewer of the first; and whether they still do."""
    bars = rest.bars
    most = min(rest.need[wanted[0]], stock.capacity // -keys[0], bars.max_pieces)
    first: Counts = ()
    for lead in range(most, max(0, most - _LEADS), -1):
        counts = {wanted[0]: lead}
        room, pieces = stock.capacity + lead * keys[0], bars.max_pieces - lead
        at = bisect_left(keys, -room, 1)
        while at < len(keys) and pieces and len(counts) < bars.max_sizes:
            counts[wanted[at]] = count = min(rest.need[wanted[at]], room // -keys[at], pieces)
            room, pieces = room + count * keys[at], pieces - count
            at = bisect_left(keys, -room, at + 1)
        for size in spare if spare and room >= bars.weights[spare[-1]] else ():
            count = min(rest.allowed[size] - counts.get(size, 0), room // bars.weights[size], pieces)
            if count > 0 and (size in counts or len(counts) < bars.max_sizes):
                counts[size] = counts.get(size, 0) + count
                room, pieces = room - count * bars.weights[size], pieces - count
        pattern = tuple(sorted(counts.items()))
        if not stock.min_used or bars.filled(pattern) >= stock.min_used:
            return pattern, False
        first = first or pattern
    return first, True
