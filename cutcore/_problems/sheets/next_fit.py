"""Next fit by decreasing height: a poor plan, but at once, where thousands of items make first fit slow."""

from collections import Counter

from .model import Layout, Panels, Solution, Strip


def next_fit(panels: Panels) -> Solution | None:
    """From the largest stock of which there is plenty. None if there is none, or an item does not fit it."""
    pieces = sum(panels.quantities)
    plenty = [k for k, way in enumerate(panels.ways) if panels.stocks[way.stock].available >= pieces]
    if not plenty:
        return None
    way = max(plenty, key=lambda k: panels.ways[k].room * panels.frames[panels.ways[k].frame].room)
    (length, shapes), room = panels.frames[panels.ways[way].frame], panels.ways[way].room
    lowest = {shape.item: k for k, shape in enumerate(shapes) if shape.length <= length and shape.height <= room}
    if len(lowest) < len(panels.quantities):
        return None
    solution, sheet, free = Counter[Layout](), list[tuple[Strip, int]](), room
    for shape in sorted(lowest.values()):
        height, extent, item, _ = shapes[shape]
        in_strip, in_sheet = length // extent, room // height
        strips, rest = divmod(panels.quantities[item], in_strip)
        sheets, strips = divmod(strips, in_sheet)
        if sheets:
            solution[way, ((((shape, in_strip),), in_sheet),)] += sheets
        if (needed := (strips + bool(rest)) * height) > free:
            solution[way, tuple(sheet)] += 1
            sheet, free = [], room
        sheet += [(((shape, count),), copies) for count, copies in ((rest, 1), (in_strip, strips)) if count and copies]
        free -= needed
    if sheet:
        solution[way, tuple(sheet)] += 1
    return dict(solution)
