"""First fit by decreasing height, in bulk and without kernels.

The highest piece that is still needed opens a strip, and the highest that fit fill it. The strip is repeated as often
as the sheet and the quantities allow, and so is the finished sheet. Each sheet is tried on a few stocks and directions.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import or_

from ..._kernels.sheets.strips import ANY_HEIGHT, strip_fits, strip_height
from .. import methods
from ..layouts import Block, Layouts, PieceShape, Strip, StripLayout, height_of, pieces_in, ranked
from ..supply import spread
from .model import Panels
from .stocks import OrientedStock


@dataclass(frozen=True)
class SheetFirstFitTuning:
    """How much first fit may spend on a plan."""

    trials: int = 6
    """Each sheet is tried on so many stocks and directions. More give a better first plan, later."""
    most_items: int = 1500
    """With more items than this, next fit gives the first plan. More make that plan better, and later."""


TUNING = SheetFirstFitTuning()


def first_fit(
    panels: Panels, partial: Layouts, check: Callable[[], None] = lambda: None, short: Mapping[int, int] | None = None
) -> Layouts | None:
    """Complete a partial solution, or return None if the stock runs out. `check` is called for each sheet.

    Where pieces may stay uncut, those in `short` do, by item, and so does whatever finds no stock or does not pay.
    """
    if not methods.SHEET_FIRST_FIT.supports(panels.rules):
        return None if partial or any(panels.required) else {}  # cutting nothing breaks no rule
    if not panels.shortage.tiers:
        return _complete(panels, partial, panels.quantities, check)
    wanted = [n - (short or {}).get(item, 0) for item, n in enumerate(panels.quantities)]
    solution = _complete(panels, partial, wanted, check)
    if solution is None and (required := _complete(panels, partial, panels.required, check)) is not None:
        solution = _complete(panels, required, wanted, check)
    return None if solution is None else drop_losses(panels, solution)


def drop_losses(panels: Panels, solution: Layouts) -> Layouts:
    """Return the solution less the sheets that cost more than leaving their pieces uncut."""
    if not panels.shortage.tiers:
        return solution
    return panels.shortage.drop_losses(
        solution, lambda layout: pieces_in(layout.strips).items(), lambda layout: panels.stocks[layout.stock].price
    )


def _complete(panels: Panels, partial: Layouts, quantities: Sequence[int], check: Callable[[], None]) -> Layouts | None:
    """Add layout after layout, each time the one that gives most worth for its price, until the quantities are met."""
    solution, on_hand = dict(partial), panels.on_hand(partial)
    worth = panels.values if panels.by_value else panels.areas
    need = [max(0, wanted - n) for wanted, n in zip(quantities, panels.made(partial), strict=True)]
    sheets = [sheet for sheet in panels.oriented_stocks if on_hand[sheet.stock] > 0]
    sheets.sort(key=lambda sheet: -sheet.capacity * sheet.length)
    fillers: dict[int, _SheetFiller] = {}
    pieces_left = sum(need)
    while pieces_left and sheets:
        trials = []
        for sheet in spread(sheets, TUNING.trials):
            check()
            if sheet.axis not in fillers:
                fillers[sheet.axis] = _SheetFiller(panels, sheet.axis, need)
            strips, pieces = fillers[sheet.axis].fill(sheet)
            if strips:
                gain = sum([worth[item] * count for item, count in pieces.items()])
                trials.append(((panels.stocks[sheet.stock].price / gain, -gain), sheet, strips, pieces))
            else:
                sheets.remove(sheet)
        if not trials:
            continue
        _, best, strips, pieces = min(trials, key=lambda trial: trial[0])
        layout = StripLayout(best.stock, best.axis, ranked(strips))
        times = min(on_hand[best.stock], *[need[item] // count for item, count in pieces.items()])
        solution[layout] = solution.get(layout, 0) + times
        on_hand[best.stock] -= times
        if not on_hand[best.stock]:
            sheets = [sheet for sheet in sheets if sheet.stock != best.stock]
        for item, count in pieces.items():
            need[item] -= count * times
            pieces_left -= count * times
    return solution if not pieces_left or panels.is_complete(solution) else None


def _stands(panels: Panels, shape: PieceShape) -> bool:
    """Return whether a shape may be turned so that it opens a lower strip."""
    rules = panels.strip_rules
    lower = panels.turns[shape.item] and strip_height(rules, shape.length) < strip_height(rules, shape.height)
    return lower and strip_fits(rules, shape.length, ANY_HEIGHT)


class _SheetFiller:
    """Fills sheets of one direction from a list of needs, which its owner may lower between two sheets.

    The shapes are numbered by rising height, and a set of them is a whole number with a bit for each. So the highest
    shape that is still needed and fits a gap is found by two `&`, however many shapes there are.
    """

    def __init__(self, panels: Panels, axis: int, need: Sequence[int]) -> None:
        self._need, self._blocks = need, panels.singles(axis)[::-1]
        self._shapes = shapes = [block.lead for block in self._blocks]
        self._heights = [strip_height(panels.strip_rules, shape.height) for shape in shapes]
        """A strip that a shape opens is so high."""
        by_length = sorted(range(len(shapes)), key=lambda k: shapes[k].length)
        self._lengths = [shapes[k].length for k in by_length]
        self._shortest = list(accumulate((1 << k for k in by_length), or_, initial=0))
        """Entry n is the set of the n shortest shapes."""
        self._needed = self._shortest[-1]
        self._flat = int("0" + "".join("0" if _stands(panels, shape) else "1" for shape in reversed(shapes)), 2)
        """These shapes would open no lower strip by being turned."""
        self._usable = 0
        """These shapes may still go into the sheet that is being filled."""

    def fill(self, sheet: OrientedStock) -> tuple[dict[Strip, int], dict[int, int]]:
        """Return the strips of one sheet, and their pieces by item. A piece opens a strip lying flat, if it can."""
        heights, need, free = self._heights, self._need, sheet.capacity
        strips: dict[Strip, int] = {}
        taken: dict[int, int] = {}
        self._usable = self._needed & self._shortest[bisect_right(self._lengths, sheet.length)]
        too_long_to_lie_flat = -1 << bisect_right(heights, sheet.length)
        leads = self._flat | too_long_to_lie_flat
        while opening := self._usable & leads & (1 << bisect_right(heights, free)) - 1:
            lead = opening.bit_length() - 1
            candidates = self._usable & (2 << lead) - 1
            if sheet.rules.exact:
                candidates &= -1 << bisect_left(heights, heights[lead])
            strip, used = self._fill_strip(candidates, sheet.length, taken)
            if strip:
                height = height_of(sheet.rules, strip)
                copies = min(free // height, *[(need[item] - taken.get(item, 0)) // n for item, n in used.items()])
                strips[strip] = copies
                free -= copies * height
                for item, count in used.items():
                    taken[item] = taken.get(item, 0) + count * copies
        return strips, taken

    def _fill_strip(self, candidates: int, gap: int, taken: dict[int, int]) -> tuple[Strip, dict[int, int]]:
        """Return a strip of the highest candidates, and its pieces by item. It is empty if the first is used up."""
        need, shapes, shortest, lengths = self._need, self._shapes, self._shortest, self._lengths
        strip, used = list[tuple[Block, int]](), dict[int, int]()
        while candidates:
            bit = 1 << (highest := candidates.bit_length() - 1)
            _, length, item, _ = shapes[highest]
            if not (left := need[item] - taken.get(item, 0)):
                self._usable ^= bit
                if not need[item]:
                    self._needed ^= bit
                if not strip:
                    break
            elif count := min(left - used.get(item, 0), gap // length):
                strip.append((self._blocks[highest], count))
                used[item] = used.get(item, 0) + count
                gap -= count * length
                candidates &= shortest[bisect_right(lengths, gap)] | bit
            candidates ^= bit
        return tuple(strip), used
