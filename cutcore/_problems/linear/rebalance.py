"""Mend the patterns of first fit that do not pass `fits`. Those are mostly too narrow for the minimum width.

A move changes one stock that is cut with such a pattern, and always adds length to it. It takes a piece from a donor,
and may give a shorter one back; the donor must still fit. Where there is no such trade, it adds a surplus piece.
"""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from ..._kernels.fits import can_add, fits, remove, used_length
from .model import BarPattern, Bars, Solution


@dataclass(frozen=True)
class RebalanceTuning:
    """How long rebalancing tries. More of either rescue more first plans, and delay them."""

    most_moves: int = 60
    """It gives up after so many moves."""
    donors: int = 60
    """A move looks at so many patterns, those with the most length to spare."""


TUNING = RebalanceTuning()


class _Transfer(NamedTuple):
    """The sizes that a misfit takes and gives back. A surplus piece has no donor."""

    donor: BarPattern | None
    taken: int
    given: int | None


def rebalance(bars: Bars, solution: Solution) -> Solution | None:
    """Return a solution on the same stocks in which every pattern fits, or None if none is found."""
    plan = Counter(solution)
    spare = [most - made for most, made in zip(bars.most, bars.made(solution), strict=True)]
    margins = {pattern: _margin(bars, pattern) for pattern in plan}
    for _ in range(TUNING.most_moves):
        misfit = next((pattern for pattern in plan if margins[pattern] < 0), None)
        if misfit is None:
            return dict(plan)
        sizes = bars.sizes_beside(misfit[1][0][0])
        donors = sorted(
            (pattern for pattern in plan if pattern[1][0][0] in sizes), key=margins.__getitem__, reverse=True
        )[: TUNING.donors]
        move = _best_trade(bars, misfit, {donor: margins[donor] for donor in donors})
        if move is None or (len(misfit[1]) == 1 and move.given is not None):  # such trades never add a piece
            move = _surplus_piece(bars, misfit, spare) or move
        if move is None:
            return None
        changes = [(misfit, _traded(misfit, move.taken, move.given))]
        if move.donor is None:
            spare[move.taken] -= 1
        else:
            changes.append((move.donor, _traded(move.donor, move.given, move.taken)))
        for before, after in changes:
            plan[before] -= 1
            plan[after] += 1
            margins[after] = _margin(bars, after)
        plan = +plan
    return None


def _margin(bars: Bars, pattern: BarPattern) -> int:
    """Return -1 for a pattern that does not fit. For others, return the most length that they can give, as a guide."""
    rules, load = bars.stocks[pattern[0]].rules, bars.load(*pattern)
    return used_length(rules, load) - max(1, rules.min_used) if fits(rules, load) else -1


def _best_trade(bars: Bars, misfit: BarPattern, margins: dict[BarPattern, int]) -> _Transfer | None:
    """Return the trade with one of these donors that adds most length to the misfit."""
    rules, load, held = bars.stocks[misfit[0]].rules, bars.load(*misfit), dict(misfit[1])
    offers = [
        (size, bars.lengths[size], remove(rules, load, bars.weights[size], 1, n == 1)) for size, n in held.items()
    ]
    best, best_gain = None, 0
    for donor, margin in margins.items():
        for given, given_length, rest in [*offers, (None, 0, load)]:
            for taken, _ in donor[1]:
                gain = bars.lengths[taken] - given_length
                if (
                    best_gain < gain <= margin
                    and can_add(rules, rest, bars.weights[taken], 1, taken not in held)
                    and bars.fits(*_traded(donor, given, taken))
                ):
                    best, best_gain = _Transfer(donor, taken, given), gain
    return best


def _surplus_piece(bars: Bars, misfit: BarPattern, spare: list[int]) -> _Transfer | None:
    """Return the move that adds the longest piece that the tolerances and the misfit allow."""
    rules, load, held = bars.stocks[misfit[0]].rules, bars.load(*misfit), dict(misfit[1])
    for size in bars.sizes_beside(misfit[1][0][0]):
        if spare[size] > 0 and can_add(rules, load, bars.weights[size], 1, size not in held):
            return _Transfer(None, size, None)
    return None


def _traded(pattern: BarPattern, comes: int | None, goes: int | None) -> BarPattern:
    """Return the pattern with one more piece of the size that comes, and one fewer of the size that goes."""
    stock, held = pattern[0], dict(pattern[1])
    if comes is not None:
        held[comes] = held.get(comes, 0) + 1
    if goes is not None:
        held[goes] -= 1
    return stock, tuple(sorted((size, count) for size, count in held.items() if count))
