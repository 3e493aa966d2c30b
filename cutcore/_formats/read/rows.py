"""Which rows of a table are entries: not its units, remarks, headings or totals, and none that has slipped."""

import re

from ..._fields import brief
from .columns import HEADING, Table
from .grid import Row
from .numbers import UNITS, is_number
from .outline import Outline
from .reading import Reading, RowNote
from .totals import Totals
from .words import NO, YES, words_of

_DITTOS = {'"', "''", ",,", "〃", "„", "”", '-"-', '- " -', "-//-", "-||-", "do.", "ditto", "dito", "dto", "dto."}
_DITTOS |= {"idem", "same", "same as above", "as above", "wie oben", "j.w.", "jw.", "то же", "同上", "상동"}
_TELLING = ("id", "length", "width", "size", "quantity", "available")
"""The fields that make a row an entry. A line through any other cell, such as a remark, casts no doubt on it."""


def keep_entries(table: Table, reading: Reading) -> None:
    """Leave only the entries in `table.rows`, and note what becomes of every other row."""
    if not table.of_records:
        _take_units(table)
        _fill_dittos(table, reading)
        _take_entries(table, reading)
    _refuse_unticked(table)
    rows, table.rows = table.rows, []
    for row in rows:
        if row.number not in table.switched_off and not _is_off(table, row):
            table.rows.append(row)
            if row.hidden:
                reading.log.rows.append(RowNote(table.grid.name, row, "is hidden, but is included", left_out=False))
        elif table.of_stock and reading.for_rack:
            table.rows.append(row)
            table.switched_off.add(row.number)
            reading.leave_out(table.grid, row, "is switched off, and is only kept for the rack")
        else:
            of_rack = ", also of the rack after the plan" * table.of_stock
            reading.leave_out(table.grid, row, f"is switched off, and was left out{of_rack}")
    if rows and len(table.rows) == len(table.switched_off):
        raise table.error("every row is switched off")
    _caution_of_struck_rows(table, reading)
    table.spent |= {table.columns[name].place for name in ("enabled", "disabled") if name in table.columns}
    if (units := table.columns.get("unit")) and any(str(cell).lower() in UNITS for cell in table.cells(units)):
        table.spent.add(units.place)


def _caution_of_struck_rows(table: Table, reading: Reading) -> None:
    """A line through a row may mean that it is cancelled, or done, or only that it was checked. So it stays."""
    telling = _telling_places(table)
    struck = [row for row in table.rows if row.struck & telling and row.number not in table.switched_off]
    for row in struck:
        reading.log.rows.append(RowNote(table.grid.name, row, "is struck through, but is included", left_out=False))
    if struck:
        first, more = struck[0], len(struck) - 1
        which = f"and {more:,} more are struck through, but are" if more else "is struck through, but is"
        reading.caution(f"{table.place(first)} {which} included; if it no longer counts, {table.way_out(first)}")


def _take_units(table: Table) -> None:
    """Read a row of units, or of dashes, that stands under the header."""
    if not table.rows or any(map(is_number, cells := table.rows[0].cells)):
        return
    units = [UNITS.get(str(cell).lower().strip("()[]"), "") for cell in cells]
    dashes = set(table.rows[0].filled()) <= {"-", "pcs"} or any("---" in str(cell) for cell in cells)
    if (any(units) or dashes) and not any(re.search(r"\d", str(cell)) for cell in cells):
        for name, column in table.columns.items():
            if column.place < len(units) and units[column.place]:
                table.columns[name] = column._replace(unit=units[column.place])
        table.rows = table.rows[1:]


def _fill_dittos(table: Table, reading: Reading) -> None:
    """Give a cell that says "as above" the value from there, or the dittos under two materials would be one."""
    for place, row in enumerate(table.rows[1:], 1):
        above = table.rows[place - 1]
        marked = {k for k, cell in enumerate(row.cells) if str(cell).lower() in _DITTOS}
        if marked := {k for k in marked if str(above.at(k)).lower() not in ("", *_DITTOS)}:
            cells = [above.at(k) if k in marked else cell for k, cell in enumerate(row.cells)]
            table.rows[place] = row._replace(cells=cells)
            fate = "has a ditto mark, which stands for the value above"
            reading.log.rows.append(RowNote(table.grid.name, row, fate, left_out=False))


def _take_entries(table: Table, reading: Reading) -> None:
    """Leave out the remarks, headings and totals. The headings become a column, since they may be materials."""
    outline, totals = Outline(table), Totals(table, reading)
    rows, table.rows, headings, heading = table.rows, [], list[str](), ""
    sized = [row for row in rows if len(row.filled()) > 1 and not outline.is_comment(row)]
    narrowest = min((len(row.cells) for row in sized if outline.has_sizes(row)), default=0)
    if rows and not outline.has_sizes(rows[0]):
        table.subheader = rows[0]
    for row in rows:
        follows_entry = bool(table.rows) and table.rows[-1].number == row.number - 1
        if reading.for_rack and outline.is_comment(row) and _is_stock_under_its_mark(table, row):
            table.switched_off.add(row.number)
            table.rows.append(row)
            headings.append(heading)
        elif outline.is_comment(row):
            reading.leave_out(table.grid, row, "is marked with #, and was taken for a remark", row.text())
        elif _continues_entry(table, row):
            reading.leave_out(table.grid, row, "is merged with the row above, and was taken for the same piece")
        elif totals.is_totals(row):
            reading.leave_out(table.grid, row, "is a sum of other rows, and was left out", row.text())
            totals.begin_group()
        elif outline.is_heading(row, follows_entry=follows_entry):
            heading = outline.take_heading(row, reading)
            totals.begin_group()
        elif outline.is_remark(row, follows_entry=follows_entry):
            reading.leave_out(table.grid, row, "has no sizes, and was taken for a remark", row.text())
        else:
            _check_width(table, row, narrowest or len(row.cells))
            table.rows.append(row)
            totals.add(row)
            headings.append(heading)
    totals.caution_of_leading_sums()
    if any(headings):
        column = table.derive(HEADING, [own or outline.first_heading() for own in headings])
        if outline.names_materials:
            table.columns.setdefault("material", column)


def _is_stock_under_its_mark(table: Table, row: Row) -> bool:
    """Whether a row that is commented out is a stock whose label has the `#`. The rack then writes it back so."""
    label, length = table.columns.get("id"), table.columns.get("length")
    if not (table.of_stock and label and length):
        return False
    return str(row.at(label.place)).startswith("#") and is_number(row.at(length.place))


def _continues_entry(table: Table, row: Row) -> bool:
    """Whether the row's label, sizes and quantity are all merged cells from above, as in an entry of two lines."""
    return bool(row.merged) and _telling_places(table) <= row.merged


def _telling_places(table: Table) -> set[int]:
    return {table.columns[name].place for name in _TELLING if name in table.columns}


def yes_or_no(cell: object) -> bool | None:
    text = str(cell).strip()
    word = {"✓": "yes", "✔": "yes", "☑": "yes", "-": "no", "✗": "no", "✘": "no", "☐": "no"}.get(text) or words_of(text)
    return word in YES if word in YES or word in NO else None


def _refuse_unticked(table: Table) -> None:
    """Among nothing but ticks, a blank may mean either."""
    if column := table.columns.get("enabled"):
        cells = {row.at(column.place) for row in table.rows}
        if "" in cells and {yes_or_no(cell) for cell in cells - {""}} == {True}:
            row = next(row for row in table.rows if row.at(column.place) == "")
            raise table.error(
                "is blank among ticks; write yes or no, or give --column enabled= to cut all", row, column
            )


def _is_off(table: Table, row: Row) -> bool:
    """A blank leaves the row on."""
    for name, on in (("enabled", True), ("disabled", False)):
        if (column := table.columns.get(name)) and (cell := row.at(column.place)) != "":
            if (answer := yes_or_no(cell)) is None:
                raise table.error(
                    f"{brief(cell)} is neither yes nor no; mend it, or give --column enabled=", row, column
                )
            if answer != on:
                return True
    return False


def _check_width(table: Table, row: Row, narrowest: int) -> None:
    """An unquoted `1,200` or `12,5` in a comma-separated file moves every later cell to the right."""
    width = len(table.header.cells) if table.header else narrowest
    cells = [str(cell) for cell in row.cells]
    surplus = cells[min(width, narrowest) :]
    if table.grid.delimiter == "," and (any(map(is_number, surplus)) or len(cells) > max(width, narrowest)):
        for column in sorted(table.columns.values()):
            pair = ",".join(cells[column.place : column.place + 2])
            doubtful = r"\d+,\d+(\.\d+)?" if len(cells) > width else r"\d{1,3},\d{3}(\.\d+)?|\d+,(5|25|75)"
            if re.fullmatch(doubtful, pair) and any(map(is_number, cells[column.place + 2 :])):
                raise table.error(
                    f"the row has more cells than others, so {pair} may be one number;"
                    " write it without a comma, or give every row as many cells as the header",
                    row,
                    column,
                )
    if table.grid.delimiter and any(map(is_number, cells[width:])):
        raise table.error(
            f"has {len(cells)} cells, but the header has {width}; put quotes around a cell that holds"
            f" {table.grid.delimiter!r}, or give the column a header",
            row,
        )
