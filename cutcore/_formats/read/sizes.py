"""Which columns of a table hold the sizes to cut."""

import math
import re
from collections.abc import Sequence

from .categories import lists_lumber
from .columns import Column, Table
from .grid import Cell
from .headers import SIZES
from .numbers import rough_number, split_sides
from .reading import Reading
from .words import words_of

_TIMES = {"x", "X", "*", "\xd7"}
_AXES = ("lenx", "leny", "lenz")
"""SketchUp's report has a piece's extents along the axes of the model, so any of them may be its thickness."""
_EXPANSIONS = ("long expansion", "short expansion")
"""MaxCut's columns for an allowance that it adds to a piece."""


def has_sheets(table: Table) -> bool:
    """Whether a table of stock has two sizes in a row."""
    sides = [table.columns[name] for name in SIZES[:3] if name in table.columns]
    lone = sides[0] if sides else table.columns.get("size")
    if len(sides) > 1 or lone is None:
        return len(sides) > 1
    return len(split_sides(str(table.rows[0].at(lone.place)))) > 1 or len(_spread_over(table, lone)) > 1


def choose_sizes(table: Table, reading: Reading, *, sheets: bool) -> None:
    """Leave `length`, and for sheets `width`, at the columns that hold them."""
    columns = table.columns
    chosen = [name for name in SIZES if reading.columns.get(name) and not table.of_stock]
    if not chosen:
        _regroup(table, reading, sheets=sheets)
    _caution_of_expansions(table, reading)
    filled = {name: set(table.cells(columns[name])) - {""} for name in SIZES if name in columns}
    found = [name for name in SIZES[:3] if filled.get(name)] or list(filled)[:1]
    if len(plain := [name for name in found if name not in table.guessed]) > sheets:
        found = plain
    if not found:
        raise table.error("has no length column; name it, as in --column length=2")
    if sheets:
        found = _without_thickness(table, found, reading)
    else:
        _find_section(table, found)
        found = chosen[:1] or [name for name in found if columns[name] != columns.get("section")]
    if sheets and len(found) > 1:
        if found[:2] != ["length", "width"]:
            first, second = columns[found[0]], columns[found[1]]
            reading.note(f"in {table.grid.name}, {first} is taken as the length, and {second} as the width")
        columns["length"], columns["width"] = columns[found[0]], columns[found[1]]
        return
    if len(found) > 1 and (found[0] != "length" or any(len(filled[name]) > 1 for name in found[1:])):
        raise table.error(
            f"{columns[found[0]]} and {columns[found[1]]} are both sizes, but the stock has only a length;"
            " for sheets give it like --stock 2440x1220, for bars or rolls name the size to cut,"
            f" as in --column length={columns[found[0]].place + 1}"
        )
    if len(found) > 1:
        reading.note(f"the stock has only a length, so the pieces are cut to {columns['length']} alone")
    columns["length"] = columns[found[0]]
    columns.pop("width", None)


def _regroup(table: Table, reading: Reading, *, sheets: bool) -> None:
    """Give each size a column of its own, where a row has them along axes, in one cell, or with an `x` between."""
    columns = table.columns
    stated = [columns[name] for name in SIZES if name in columns]
    if sorted(words_of(c.title).replace(" ", "").removesuffix(c.unit) for c in stated) == list(_AXES):
        _derive_sizes(table, stated, [_by_size([row.at(c.place) for c in stated]) for row in table.rows], sheets=sheets)
        reading.note(f"in {table.grid.name}, each row's largest size is its length, and its smallest its thickness")
    elif len(stated) == 1 and sheets:
        spread = _spread_over(table, stated[0])
        sides: list[Sequence[Cell]] = [[row.at(column.place) for column in spread] for row in table.rows]
        if len(spread) == 1:
            sides = [split_sides(str(cell)) for cell in table.cells(stated[0])]
        if len(spread) == 2 or all(len(own) == 3 for own in sides):
            table.spent |= set(range(spread[0].place, spread[-1].place))
            _derive_sizes(table, spread, [_thinnest_last(own) for own in sides], sheets=sheets)


def _spread_over(table: Table, first: Column) -> list[Column]:
    """The columns of a size that is written in cells of their own, as `400`, `x`, `900`."""
    spread = [first]
    while len(spread) < 3 and set(table.cells(table.column(spread[-1].place + 1))) <= _TIMES:
        spread.append(table.column(spread[-1].place + 2))
    return spread


def _by_size(sides: Sequence[Cell]) -> Sequence[Cell]:
    return sorted(sides, key=lambda side: -(rough_number(side) or 0))


def _thinnest_last(sides: Sequence[Cell]) -> Sequence[Cell]:
    """Of three sizes the smallest is the thickness. The others keep their order, which tells the grain."""
    if len(sides) < 3:
        return sides
    thinnest = min(reversed(range(3)), key=lambda place: rough_number(sides[place]) or math.inf)
    return [*sides[:thinnest], *sides[thinnest + 1 :], sides[thinnest]]


def _derive_sizes(table: Table, sources: list[Column], sides: list[Sequence[Cell]], *, sheets: bool) -> None:
    """Replace the size columns by a length, a width and perhaps a thickness. A bar's width is of its section."""
    for name in SIZES:
        table.columns.pop(name, None)
        table.guessed.discard(name)
    table.spent |= {column.place for column in sources}
    for name, cells in zip(("length", "width", "thickness"), zip(*sides, strict=True), strict=False):
        field = "section" if name == "width" and not sheets else name
        table.columns.setdefault(field, table.derive(name, cells, sources[0].unit))


def _find_section(table: Table, sizes: list[str]) -> None:
    """Beside a bar's length, a `size` that varies is its section. So is the width of what a list calls lumber."""
    columns = table.columns
    if "size" in columns and "size" not in sizes and len(set(table.cells(columns["size"]))) > 1:
        columns.setdefault("section", columns["size"])
    if sizes[:2] == ["length", "width"] and lists_lumber(table):
        columns.setdefault("section", columns["width"])


def _without_thickness(table: Table, sizes: list[str], reading: Reading) -> list[str]:
    """The size columns of a list of sheets, less the thinnest of three."""
    columns = table.columns
    if len(sizes) < 3 or "thickness" in columns:
        return sizes

    def largest(name: str) -> float:
        found = (re.match(r"\d+", str(cell)) for cell in table.cells(columns[name]))
        return max((float(number[0]) for number in found if number), default=math.inf)

    thinnest = "height" if any(reading.columns.get(name) for name in sizes) else min(reversed(sizes), key=largest)
    columns["thickness"] = columns.pop(thinnest)
    reading.note(f"in {table.grid.name}, {columns['thickness']} is taken as the thickness")
    return [name for name in sizes if name != thinnest]


def _caution_of_expansions(table: Table, reading: Reading) -> None:
    for column in (column for title in _EXPANSIONS for column in table.called(title)):
        if any(map(rough_number, table.cells(column))):
            reading.caution(f"{column} in {table.grid.name} was not added to the sizes; add it there, and clear it")
