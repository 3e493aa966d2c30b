"""A first plan from the pricers of the tree of strips, for orders with a rule that first fit does not know.

A large LP can take minutes to give a plan, and this needs none. The pieces are cut into strips, the highest first, and
the strips are then stacked. Each strip and stack is the answer of its own knapsack, and keeps that one's rules.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..._kernels.arrays import Ints
from ..._search.columns import Entries
from ..layouts import pieces_in
from .model import Panels
from .stacks import StackColumns
from .strips import StripColumns


def greedy_columns(
    panels: Panels, groups: Sequence[StackColumns], check: Callable[[], None]
) -> list[tuple[Entries, int]]:
    """Return strips and stacks with their counts. They leave pieces uncut if the stock runs out.

    The groups take turns, by their best price for an area, and each gets the pieces that those before could not take.
    """

    def best_rate(stacks: StackColumns) -> float:
        return min(panels.stocks[sheet.stock].price / panels.stocks[sheet.stock].area for sheet in stacks.sheets)

    need, on_hand, columns = np.array(panels.quantities), panels.on_hand({}), list[tuple[Entries, int]]()
    for stacks in sorted(groups, key=best_rate):
        if not any(on_hand[sheet.stock] for sheet in stacks.sheets):
            continue
        strips = list(_cut_strips(stacks.strips, need.copy(), check))
        counts = np.zeros(len(stacks.strips.heights), np.int64)
        for entries, copies in strips:
            counts[stacks.strips.level(entries)] += copies
        own = [*strips, *_stack_strips(stacks, counts, on_hand, check)]
        for layout, times in stacks.deal(own):
            for item, count in pieces_in(layout.strips).items():
                need[item] -= count * times
        columns += own
    return columns


def _cut_strips(strips: StripColumns, need: Ints, check: Callable[[], None]) -> Iterator[tuple[Entries, int]]:
    """Yield strips of single pieces, each as high as the highest needed piece lies at its lowest, and lower `need`."""
    knapsack, items = strips.knapsack, np.array(strips.items)
    is_single = np.array([block.is_single for block in strips.blocks])
    lowest = {item: strips.levels[slot] for slot, item in enumerate(strips.items) if is_single[slot]}
    worth, limit = np.zeros((2, len(knapsack.sizes)))
    worth[knapsack.slot_features] = [block.height * block.length / strips.heights[0] for block in strips.blocks]
    for item in sorted(lowest, key=lowest.__getitem__):
        limit[knapsack.family_features] = np.arange(len(strips.heights)) == lowest[item]
        while need[item]:
            check()
            limit[knapsack.slot_features] = need[items] * is_single
            if (entries := knapsack.fill(worth / strips.length, limit)) is None:
                break
            used = pieces_in([(strips.strip(entries), 1)])
            copies = min(int(need[other]) // count for other, count in used.items())
            for other, count in used.items():
                need[other] -= count * copies
            yield entries, copies


def _stack_strips(
    stacks: StackColumns, counts: Ints, on_hand: list[int], check: Callable[[], None]
) -> Iterator[tuple[Entries, int]]:
    """Yield stacks for so many strips of each height while the stock lasts, and lower `counts` and `on_hand`."""
    knapsack = stacks.knapsack
    worth, limit = np.zeros((2, len(knapsack.sizes)))
    worth[knapsack.slot_features] = knapsack.slots["weight"] / knapsack.capacity
    while counts.any():
        check()
        limit[knapsack.slot_features] = counts
        limit[knapsack.family_features] = [on_hand[sheet.stock] > 0 for sheet in stacks.sheets]
        if (entries := knapsack.fill(worth, limit)) is None:
            return
        stock = stacks.sheets[entries[-1][0] - stacks.sheet_features[0]].stock
        times = min(on_hand[stock], *(int(counts[feature - stacks.base]) // n for feature, n in entries[:-1]))
        for feature, n in entries[:-1]:
            counts[feature - stacks.base] -= n * times
        on_hand[stock] -= times
        yield entries, times
