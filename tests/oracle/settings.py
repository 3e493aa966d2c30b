"""Every setting of a stock, and the items that it can cut.

A setting fixes sizes, not items. So it is a count for each kind of slot, and each slot takes any item of its size.
Sheets that lay out the same slots differently count as one setting here, since two runs are never better than the one
that joins them.
"""

from itertools import combinations_with_replacement
from typing import NamedTuple

from .enumeration import sheet_patterns
from .patterns import bar_patterns, sizes_of
from .terms import exact, upper


class Slot(NamedTuple):
    """A place for one piece in a setting."""

    shape: dict
    """This is an item of the slot's size, whose quantity is the most that all takers accept."""
    takers: list
    """These are the indices of the items that it can hold."""


def _poses(item):
    sides = tuple(exact(item[side]) for side in ("length", "width") if side in item)
    return frozenset([sides, sides[::-1]] if item.get("rotate") else [sides])


def slots_of(order):
    """Return a slot for each material and size, or one each way round where its items differ in how they may lie."""
    items, groups, slots = order["items"], {}, []
    for index, item in enumerate(items):
        groups.setdefault((item.get("material"), *sorted(min(_poses(item)))), []).append(index)

    def add(shape, takers):
        most = sum(upper(items[index]) for index in takers)
        slots.append(Slot({**shape, "quantity": most, "max_quantity": most}, takers))

    for group in groups.values():
        ways = {_poses(items[index]) for index in group}
        if len(ways) == 1:
            add(items[group[0]], group)
            continue
        for length, width in sorted(frozenset().union(*ways)):
            shape = {**items[group[0]], "length": length, "width": width, "rotate": False}
            add(shape, [index for index in group if (length, width) in _poses(items[index])])
    return slots


def settings_on(order, stock, slots):
    """Return the settings of a stock, as count vectors over the slots."""
    shapes = [slot.shape for slot in slots]
    if order["kind"] == "linear":
        return bar_patterns(order, stock, sizes_of({"items": shapes}))
    settings = []
    for material in dict.fromkeys(shape.get("material") for shape in shapes):
        if stock.get("material") in (None, material):
            own = [shape if shape.get("material") == material else {**shape, "quantity": 0} for shape in shapes]
            settings += filter(any, sheet_patterns({**order, "items": own}, stock))
    return settings


def yields_of(order, slots, setting, length=1):
    """Return all that a run of this setting and length can yield, as count vectors over the items."""
    most = [upper(item) for item in order["items"]]
    yields = {(0,) * len(most)}
    for slot, count in zip(slots, setting, strict=True):
        if count:
            grown = (
                tuple(n + taken.count(index) for index, n in enumerate(counts))
                for taken in combinations_with_replacement(slot.takers, count * length)
                for counts in yields
            )
            yields = {counts for counts in grown if all(map(int.__le__, counts, most))}
    return sorted(yields)
