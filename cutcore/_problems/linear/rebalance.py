"""Bring the patterns that first fit leaves too narrow up to the minimum width."""

from collections import Counter

from .model import BarPattern, Bars, Solution

_MOST_MOVES, _DONORS = 60, 60
"""Trades in all, and the widest patterns that each looks at. More rescue more first plans, and delay them."""


def rebalance(bars: Bars, solution: Solution) -> Solution | None:
    """Trade pieces with wider patterns, or else add surplus, one stock at a time. None if that fails."""
    plan = Counter(solution)
    spare = [most - made for most, made in zip(bars.most, bars.made(solution), strict=True)]
    margins = {cut: _margin(bars, cut) for cut in plan}
    for _ in range(_MOST_MOVES):
        narrow = next((cut for cut in plan if margins[cut] < 0), None)
        if narrow is None:
            return dict(plan)
        stock, counts = narrow
        room = bars.stocks[stock].capacity - sum(bars.weights[size] * count for size, count in counts)
        given: list[int | None] = [size for size, _ in counts]
        given += [None] * (sum(count for _, count in counts) < bars.max_pieces)
        best: tuple[int, BarPattern | None, int, int | None] = (0, None, 0, None)
        for donor in sorted(plan, key=margins.__getitem__, reverse=True)[:_DONORS]:
            for back in given:
                length, weight = (0, 0) if back is None else (bars.lengths[back], bars.weights[back])
                for size, _ in donor[1]:
                    gain = bars.lengths[size] - length
                    if best[0] < gain <= margins[donor] and bars.weights[size] - weight <= room:
                        trades = _traded(narrow, size, back), _traded(donor, back, size)
                        if all(len(counts) <= bars.max_sizes for _, counts in trades):
                            best = gain, donor, size, back
        if not best[0] or (len(counts) == 1 and best[3] is not None):  # trades alone cannot add pieces
            extra = [size for size, n in enumerate(spare) if n > 0 and bars.weights[size] <= room]
            extra = [size for size in extra if len(_traded(narrow, size, None)[1]) <= bars.max_sizes]
            if extra and None in given:
                best = 1, None, extra[0], None
                spare[extra[0]] -= 1
        gain, source, size, back = best
        if not gain:
            return None
        for cut, comes, goes in [(narrow, size, back)] + ([(source, back, size)] if source else []):
            changed = _traded(cut, comes, goes)
            plan[cut] -= 1
            plan[changed] += 1
            margins[changed] = _margin(bars, changed)
        plan = +plan
    return None


def _traded(cut: BarPattern, comes: int | None, goes: int | None) -> BarPattern:
    pieces = Counter[int | None](dict(cut[1])) + Counter([comes]) - Counter([goes])
    return cut[0], tuple(sorted((size, n) for size, n in pieces.items() if size is not None))


def _margin(bars: Bars, cut: BarPattern) -> int:
    return bars.filled(cut[1]) - max(1, bars.stocks[cut[0]].min_used)
