"""Tell a table's headings and remarks, which have no sizes, from entries whose sizes were forgotten."""

import re

from .columns import Column, Table
from .grid import Row
from .headers import SIZES, TRAITS, read_header
from .numbers import is_number, rough_number
from .reading import Reading
from .substances import substances_in

_ERROR_VALUE = re.compile(r"#\S+[!?]|#N/?[AVD]|#{3,}")
"""What a spreadsheet saves for a broken formula, or for a number too wide for its column."""
_OTHER_SEPARATOR = re.compile(r"[;\t|] ?\d|,\d+,|\D,\d")
"""In a lone cell, this betrays an entry that was written with another separator than the rest."""


def size_columns(table: Table) -> list[Column]:
    """The columns that give an entry its sizes. Beside those, a column `size` holds a bar's section."""
    sides = [table.columns[name] for name in SIZES[:3] if name in table.columns]
    plain = [table.columns[name] for name in SIZES[:3] if name in table.columns and name not in table.guessed]
    return plain or sides or [table.columns[name] for name in SIZES[3:] if name in table.columns]


def _has_digits(row: Row, columns: list[Column]) -> bool:
    return any(re.search(r"\d", str(row.at(column.place))) for column in columns)


class Outline:
    """Judges the rows of one table. What it does not recognise is an entry, and is refused later if it lacks a size."""

    def __init__(self, table: Table) -> None:
        self._table, self._sizes, self._quantity = table, size_columns(table), table.columns.get("quantity")
        self.names_materials = False
        """A heading so far says that it is one, as in `Material: oak`."""
        rows = [row for row in table.rows if not self.is_comment(row)]
        sized = [row.number for row in rows if self.has_sizes(row) and _has_digits(row, self._sizes)]
        self._first_entry, self._last_entry = min(sized, default=0), max(sized, default=0)
        first_cells = next((row.cells for row in rows if row.number == self._first_entry), ())
        self._numbered = {place for place, cell in enumerate(first_cells) if is_number(cell)}
        self._begins_with_heading = bool(rows) and rows[0].number < self._first_entry
        self._counts_groups = self._begins_with_heading and self._has_quantity(rows[0])
        """The headings have quantities, as cabinets do. Where the first has none, a row that has one is a piece."""
        self._without_sizes = sum(row.number < self._last_entry and not self.has_sizes(row) for row in rows)

    def has_sizes(self, row: Row) -> bool:
        return any(row.at(column.place) != "" for column in self._sizes) and not self._is_lone_text(row)

    def is_comment(self, row: Row) -> bool:
        """Whether the row is commented out. A label such as `#4` before an entry's numbers is no such mark."""
        place, first = next((place, cell) for place, cell in enumerate(row.cells) if cell != "")
        if not isinstance(first, str) or not first.startswith("#") or _ERROR_VALUE.fullmatch(first):
            return False
        numeric = [column.place for column in (*self._sizes, self._quantity) if column]
        return place in numeric or bool(re.match(r"#+ +\D", first)) or not any(map(is_number, row.cells))

    def is_heading(self, row: Row, *, follows_entry: bool) -> bool:
        """Whether the row names a group of the entries below it, such as a cabinet or a material."""
        if self.has_sizes(row) or row.number > self._last_entry or not self._label(row):
            return False
        if self._has_quantity(row):
            return self._counts_groups and (len(self._sizes) > 1 or self._without_sizes > 1)
        # Right under an entry, a row that lacks just one cell may be an unfinished entry.
        return self._begins_with_heading or not follows_entry or len(self._sizes) + bool(self._quantity) > 1

    def is_remark(self, row: Row, *, follows_entry: bool) -> bool:
        """Whether the row is a text that stands apart, or a form's line that has nothing but its number."""
        needed = [column for column in (*self._sizes, self._quantity) if column]
        if self._is_lone_text(row):
            return not follows_entry or not any(map(str.isalnum, row.text()))
        if all(map(is_number, row.filled())):
            return all(row.at(column.place) == "" for column in needed)
        is_footer = 0 < self._last_entry < row.number and not follows_entry
        return is_footer and bool(self._label(row)) and not _has_digits(row, needed)

    def take_heading(self, row: Row, reading: Reading) -> str:
        """Note the heading, and return its text."""
        table, lead = self._table, row.text().partition(":")
        self.names_materials |= bool(lead[2]) and read_header(lead[0]).field in TRAITS
        reading.leave_out(table.grid, row, "has no sizes, and was taken for a heading", self._label(row))
        if self._quantity and (times := rough_number(row.at(self._quantity.place))) not in (None, 1):
            reading.caution(
                f"{table.place(row)} has a quantity of {times:g} but no sizes, so it was taken for a heading, and the"
                f" quantities below it were not multiplied; if that is right, {table.way_out(row)}"
            )
        return self._label(row)

    def first_heading(self) -> str:
        """The heading of the entries that come before any other: the title above the header, if it is a lone text."""
        title = self._table.title
        return self._label(title) if title and len(title.filled()) == 1 else ""

    def _has_quantity(self, row: Row) -> bool:
        return self._quantity is not None and is_number(row.at(self._quantity.place))

    def _is_lone_text(self, row: Row) -> bool:
        """Whether the row has one cell, and that is no misspelt size."""
        if len(filled := row.filled()) != 1 or not isinstance(text := filled[0], str) or is_number(text):
            return False
        if _OTHER_SEPARATOR.search(text):
            return False
        in_size_column = any(row.at(column.place) != "" for column in self._sizes)
        return not (in_size_column and re.match(r"[\d+.~-]", text)) or bool(substances_in(text).stuff)

    def _is_lone_measure(self, row: Row) -> bool:
        """Whether the row has just a number, such as a thickness, and not in a column that numbers the entries."""
        places = [place for place, cell in enumerate(row.cells) if cell != ""]
        if (
            len(places) != 1
            or not is_number(cell := row.at(places[0]))
            or self.has_sizes(row)
            or self._has_quantity(row)
        ):
            return False
        has_unit = str(cell)[-1] not in "0123456789."
        return has_unit or places[0] not in self._numbered

    def _label(self, row: Row) -> str:
        """The row's texts, without a lead such as `Material:`."""
        if self._is_lone_measure(row):
            return row.text()
        text = " ".join(cell for cell in row.filled() if isinstance(cell, str) and not is_number(cell))
        lead, _, rest = text.partition(":")
        return "" if _OTHER_SEPARATOR.search(text) else rest.strip() if rest and read_header(lead).field else text
