"""First fit decreasing, in bulk and without kernels. It gives the first plan, and finishes rounded LP solutions.

Each pattern starts with the longest size that is still needed, and takes as many of each shorter size as `can_add`
allows. Under a limit on sizes, its last is the one that fills it best. It is built on a few stocks, and the one with
the least price for the length used is cut as often as it is needed. Patterns that do not pass `fits`, such as those
below the minimum width, are left to `rebalance`.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain

from ..._kernels.fits import Load, PatternRules, add, can_add, empty_load, fits, is_full, used_length
from .. import methods
from ..supply import spread
from .model import Bars, Counts, Solution
from .rebalance import rebalance


@dataclass(frozen=True)
class BarFirstFitTuning:
    """How many alternatives first fit tries for each pattern."""

    stocks: int = 6
    """A pattern is built on so many stocks. More give a better first plan, later."""
    surplus_sizes: int = 100
    """So many sizes are tried as surplus that lowers the trim. More fill the patterns better, and slow large orders."""
    lead_counts: int = 4
    """So many counts of the longest size are tried until the pattern fits. More leave less to `rebalance`."""
    last_copies: int = 8
    """The last size that a pattern may have is sought for up to so many pieces of it. More fill it better, later."""
    last_sizes: int = 10
    """So many sizes are tried for each of those counts, until one is needed so often. More fill it better, later."""


TUNING = BarFirstFitTuning()

_EMPTY = empty_load()


class Residue:
    """A partial solution, and what it leaves to cut and to cut from."""

    def __init__(self, bars: Bars, partial: Solution) -> None:
        self.bars = bars
        self.solution: Solution = {}
        self.need = list(bars.least)
        """So many pieces of each size are still ordered. It is negative where there is a surplus."""
        self.allowed = list(bars.most)
        """So many more of each size may be cut."""
        self.on_hand = [stock.available for stock in bars.stocks]
        self.stocks_left = bars.max_stocks
        for (stock, counts), times in partial.items():
            self.cut(stock, counts, times)

    def repeats(self, stock: int, counts: Counts) -> int:
        """Return how often a pattern can run before it passes a limit, or cuts a needed size beyond its need."""
        times, is_needed = min(self.on_hand[stock], self.stocks_left), False
        for size, count in counts:  # first fit spends much of its time here, so `min` is spelled out
            if self.allowed[size] < count * times:
                times = self.allowed[size] // count
            if (need := self.need[size]) > 0:
                is_needed = True
                if need < count * times:
                    times = need // count or 1
        return times if is_needed else min(times, 1)

    def cut(self, stock: int, counts: Counts, times: int) -> None:
        """Add a pattern so many times. A negative number takes it out again."""
        self.solution[stock, counts] = self.solution.get((stock, counts), 0) + times
        for copy in self.bars.stocks[stock].copies:
            self.on_hand[copy] -= times
        self.stocks_left -= times
        for size, count in counts:
            self.need[size] -= count * times
            self.allowed[size] -= count * times


def complete(bars: Bars, partial: Solution, short: Mapping[int, int] | None = None) -> Solution | None:
    """Add patterns to those of `partial`, which must fit, until the order is met. Returns None if that fails.

    Where pieces can be dropped, a surplus of `partial` may remain. Where pieces may stay uncut, those in `short` do,
    by size, and so does whatever else finds no stock or does not pay for it.
    """
    if not methods.FIRST_FIT.supports(bars.rules):
        return {} if not partial and bars.meets_totals({}) else None  # cutting nothing breaks no rule on patterns
    if not bars.shortage.tiers:
        return _BarFirstFit(bars, partial, bars.least).run()
    wanted = [least - (short or {}).get(size, 0) for size, least in enumerate(bars.least)]
    solution = _BarFirstFit(bars, partial, wanted).run()
    if solution is None:  # optional pieces may have taken the stocks that the required ones need
        if (required := _BarFirstFit(bars, partial, bars.required).run()) is None:
            return None
        solution = _BarFirstFit(bars, required, wanted).run() or required
    return bars.shortage.drop_losses(
        solution, lambda pattern: pattern[1], lambda pattern: bars.stocks[pattern[0]].price, bars.min_stocks
    )


class _BarFirstFit:
    """One pass of first fit, which aims at the given quantity of each size."""

    def __init__(self, bars: Bars, partial: Solution, quantities: list[int]) -> None:
        self._bars, self._quantities = bars, quantities
        self._rest = rest = Residue(bars, partial)
        rest.need = [need - least + n for need, least, n in zip(rest.need, bars.least, quantities, strict=True)]
        self._all_fit = True

    def run(self) -> Solution | None:
        """Return the whole solution, or None if a required piece or a rule is left unmet."""
        bars, rest = self._bars, self._rest
        if not all(map(self._cut_material, bars.sizes_of.values())):
            return None
        if min(rest.on_hand, default=0) < 0 or rest.stocks_left < 0:
            return None
        if bars.droppable and self._all_fit:
            return rest.solution
        return rebalance(bars, rest.solution) if bars.meets_totals(rest.solution) else None

    def _cut_material(self, sizes: range) -> bool:
        """Cut the sizes of one material. Returns False if a required piece finds no stock."""
        bars, rest = self._bars, self._rest
        self._sizes, self._open_sizes = sizes, [size for size in sizes if rest.need[size] > 0]
        self._size_keys = [-bars.weights[size] for size in self._open_sizes]
        """These are the open sizes' weights, negated so that they rise, as `bisect` needs."""
        self._open_stocks = [
            stock for stock, count in enumerate(rest.on_hand) if count > 0 and sizes[0] in bars.stocks[stock].sizes
        ]
        self._stock_keys = [-bars.stocks[stock].capacity for stock in self._open_stocks]
        rewarded = bars.rewarded[bisect_left(bars.rewarded, sizes.start) : bisect_left(bars.rewarded, sizes.stop)]
        self._surplus_sizes = rewarded[:: 1 + len(rewarded) // TUNING.surplus_sizes]
        while self._open_sizes:
            if rest.stocks_left > 0 and (best := self._best_pattern()):
                stock, counts, does_fit = best
                self._cut(stock, counts)
                self._all_fit &= does_fit
            else:
                lead = self._open_sizes.pop(0)
                del self._size_keys[0]
                if rest.need[lead] > self._quantities[lead] - bars.required[lead]:
                    return False
        return True

    def _best_pattern(self) -> tuple[int, Counts, bool] | None:
        """Return a stock, a pattern that the longest open size leads, and whether it fits. None if there is none."""
        long_enough = self._open_stocks[: bisect_right(self._stock_keys, self._size_keys[0])]
        best, best_rank = None, None
        for k in spread(long_enough, TUNING.stocks):
            stock = self._bars.stocks[k]
            has_short_pieces = -self._size_keys[-1] < stock.rules.edge_weight
            if (filled := (self._fill_between_edges if has_short_pieces else self._fill)(stock.rules)) is None:
                continue
            counts, load, does_fit = filled
            if len(long_enough) == 1:
                return k, counts, does_fit
            length = used_length(stock.rules, load)
            rank = not does_fit, stock.price / length, stock.capacity / length
            if best_rank is None or rank < best_rank:
                best, best_rank = (k, counts, does_fit), rank
        return best

    def _cut(self, stock: int, counts: Counts) -> None:
        """Cut a pattern as often as is useful, and close the stock and the sizes that this exhausts."""
        rest, open_sizes = self._rest, self._open_sizes
        rest.cut(stock, counts, rest.repeats(stock, counts))
        if not rest.on_hand[stock]:
            at = self._open_stocks.index(stock)
            del self._open_stocks[at], self._stock_keys[at]
        for size, _ in counts:
            if rest.need[size] <= 0:
                at = bisect_left(open_sizes, size)
                if at < len(open_sizes) and open_sizes[at] == size:
                    del open_sizes[at], self._size_keys[at]

    def _fill(self, rules: PatternRules) -> tuple[Counts, Load, bool] | None:
        """Return the longest pieces that a stock takes, their load, and whether they fit. None if it takes no lead.

        If they do not fit, fewer pieces of the lead are tried, which makes way for other sizes.
        """
        sizes, keys, need = self._open_sizes, self._size_keys, self._rest.need
        capacity, lead, lead_weight = rules.capacity, sizes[0], -keys[0]
        leads = most_leads = can_add(rules, _EMPTY, lead_weight, need[lead], True)
        first_try = None
        while leads > 0 and leads > most_leads - TUNING.lead_counts:
            pieces, load = [(lead, leads)], add(rules, _EMPTY, lead_weight, leads, True)
            at = bisect_left(keys, load.weight - capacity, 1)  # the capacity is a guide that skips the longer sizes
            while at < len(keys):
                if load.sizes + 1 == rules.max_sizes and (last := self._best_last_size(rules, load, at)):
                    pieces.append(last)
                    load = add(rules, load, self._bars.weights[last[0]], last[1], True)
                    break
                if count := can_add(rules, load, -keys[at], need[sizes[at]], True):
                    pieces.append((sizes[at], count))
                    load = add(rules, load, -keys[at], count, True)
                elif is_full(rules, load):
                    break
                at = bisect_left(keys, load.weight - capacity, at + 1)
            if self._surplus_sizes:
                pieces, load = self._with_surplus(rules, dict(pieces), load)
            if fits(rules, load):
                return tuple(pieces), load, True
            first_try = first_try or (tuple(pieces), load, False)
            leads -= 1
        return first_try

    def _best_last_size(self, rules: PatternRules, load: Load, first: int) -> tuple[int, int] | None:
        """Return the open size from place `first` on, and its count, that fill most of a pattern's last free length.

        The longest that fits might leave much, which no further size may take.
        """
        sizes, keys, need = self._open_sizes, self._size_keys, self._rest.need
        free, best, best_weight = rules.capacity - load.weight, None, 0
        for copies in range(1, 1 + min(TUNING.last_copies, free // -keys[-1])):
            begin = bisect_left(keys, -(free // copies), first)
            for at in range(begin, min(len(keys), begin + TUNING.last_sizes)):
                count = can_add(rules, load, -keys[at], need[sizes[at]], True)
                if count * -keys[at] > best_weight:
                    best, best_weight = (sizes[at], count), count * -keys[at]
                if count >= copies:
                    break
        return best

    def _fill_between_edges(self, rules: PatternRules) -> tuple[Counts, Load, bool] | None:
        """Do as `_fill`, while pieces are open that are too short for an edge. None if the stock takes none of them.

        Such pieces would be left over if they came last. So they go first, between the lightest two edge pieces that
        are needed, or else that the tolerances allow.
        """
        weights, need, allowed = self._bars.weights, self._rest.need, self._rest.allowed
        sizes, keys = self._open_sizes, self._size_keys
        first_short, held, load = bisect_right(keys, -rules.edge_weight), dict[int, int](), _EMPTY

        def take(size: int, wanted: int) -> None:
            nonlocal load
            if count := can_add(rules, load, weights[size], wanted, size not in held):
                load = add(rules, load, weights[size], count, size not in held)
                held[size] = held.get(size, 0) + count

        for size in chain(map(sizes.__getitem__, reversed(range(first_short))), reversed(self._sizes)):
            if load.pieces == 2:
                break
            if weights[size] >= rules.edge_weight:
                supply = need[size] if need[size] > 0 and size not in held else allowed[size] - held.get(size, 0)
                take(size, min(2 - load.pieces, supply))
        for begin, end in ((first_short, len(keys)), (0, first_short)):
            while (begin := bisect_left(keys, load.weight - rules.capacity, begin, end)) < end:
                take(sizes[begin], need[sizes[begin]] - held.get(sizes[begin], 0))
                begin += 1
            if load.pieces <= 2 or load.edge_pieces < 2:
                return None
        pieces, load = self._with_surplus(rules, held, load) if self._surplus_sizes else (sorted(held.items()), load)
        return tuple(pieces), load, fits(rules, load)

    def _with_surplus(
        self, rules: PatternRules, held: dict[int, int], load: Load
    ) -> tuple[list[tuple[int, int]], Load]:
        """Top a pattern up with pieces beyond the need, within their tolerances. Returns its pieces and load."""
        weights, allowed, free = self._bars.weights, self._rest.allowed, rules.capacity - load.weight
        for size in self._surplus_sizes if free >= weights[self._surplus_sizes[-1]] else ():
            if count := can_add(rules, load, weights[size], allowed[size] - held.get(size, 0), size not in held):
                load = add(rules, load, weights[size], count, size not in held)
                held[size] = held.get(size, 0) + count
        return sorted(held.items()), load
