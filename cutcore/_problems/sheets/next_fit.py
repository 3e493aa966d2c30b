"""Next fit by decreasing height: a poor plan, but at once, where thousands of items make first fit slow.

Each strip holds one item. An item first fills whole sheets, and its other strips follow those of the item before.
"""

from collections import Counter

from ..._kernels.sheets.strips import strip_height
from ..layouts import Layouts, Strip, StripLayout
from .model import Panels


def next_fit(panels: Panels) -> Layouts | None:
    """Cut everything from the largest stock that cannot run out. Returns None if there is none that all items fit."""
    pieces = sum(panels.quantities)
    if not (plenty := [sheet for sheet in panels.oriented_stocks if panels.stocks[sheet.stock].available >= pieces]):
        return None
    sheet = max(plenty, key=lambda sheet: sheet.capacity * sheet.length)
    lowest = {block.lead.item: block for block in panels.singles(sheet.axis) if sheet.holds(block)}
    if len(lowest) < len(panels.quantities):
        return None

    solution, open_strips, free = Counter[StripLayout](), list[tuple[Strip, int]](), sheet.capacity
    for item, block in sorted(lowest.items(), key=lambda entry: -entry[1].height):
        height = strip_height(sheet.rules, block.height)
        per_strip, per_sheet = sheet.length // block.length, sheet.capacity // height
        full_strip = ((block, per_strip),)
        strips, last_pieces = divmod(panels.quantities[item], per_strip)
        full_sheets, strips = divmod(strips, per_sheet)
        if full_sheets:
            solution[StripLayout(sheet.stock, sheet.axis, ((full_strip, per_sheet),))] = full_sheets
        if (needed := (strips + bool(last_pieces)) * height) > free:
            solution[StripLayout(sheet.stock, sheet.axis, tuple(open_strips))] += 1
            open_strips, free = [], sheet.capacity
        if strips:
            open_strips.append((full_strip, strips))
        if last_pieces:
            open_strips.append((((block, last_pieces),), 1))
        free -= needed
    if open_strips:
        solution[StripLayout(sheet.stock, sheet.axis, tuple(open_strips))] += 1
    return dict(solution)
