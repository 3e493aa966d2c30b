"""Next fit by decreasing height: a poor plan, but at once, where thousands of items make first fit slow."""

from collections import Counter

from ..layouts import Layout, Strip
from .model import Panels, Solution


def next_fit(panels: Panels) -> Solution | None:
    """From the largest stock of which there is plenty. None if there is none, or an item does not fit it."""
    pieces = sum(panels.quantities)
    if not (plenty := [way for way in panels.ways if panels.stocks[way.stock].available >= pieces]):
        return None
    stock, axis, length, room = max(plenty, key=lambda way: way.capacity * way.length)
    lowest = {b.shapes[0][0].item: b for b in panels.singles(axis) if b.length <= length and b.height <= room}
    if len(lowest) < len(panels.quantities):
        return None
    solution, sheet, free = Counter[Layout](), list[tuple[Strip, int]](), room
    for item, block in sorted(lowest.items(), key=lambda entry: -entry[1].height):
        in_strip, in_sheet = length // block.length, room // block.height
        strips, rest = divmod(panels.quantities[item], in_strip)
        sheets, strips = divmod(strips, in_sheet)
        if sheets:
            solution[Layout(stock, axis, ((((block, in_strip),), in_sheet),))] = sheets
        if (needed := (strips + bool(rest)) * block.height) > free:
            solution[Layout(stock, axis, tuple(sheet))] += 1
            sheet, free = [], room
        sheet += [(((block, count),), copies) for count, copies in ((in_strip, strips), (rest, 1)) if count and copies]
        free -= needed
    if sheet:
        solution[Layout(stock, axis, tuple(sheet))] += 1
    return dict(solution)
