"""The cells of a file, with their places for messages, and those of delimited text."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ..._errors import OrderError
from ..._fields import brief

MAX_CELLS = 2_000_000
MAX_ROWS = 50_000
_DELIMITERS = "\t;|,"


@dataclass(frozen=True)
class Unreadable:
    """A workbook's cell that holds no usable size, which matters only if its column is used."""

    shown: str
    reason: str
    is_date: bool = False
    """A date is no size, but it is a sound label or tag."""

    def __str__(self) -> str:
        return self.shown


Cell = str | int | float | bool | Unreadable


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]
    hidden: bool = False
    merged: frozenset[int] = frozenset()
    """The columns whose cells are merged with those above, and have their values from there."""
    derived: tuple[Cell, ...] = ()
    """Cells that were worked out from others. They count as the columns -1, -2 and so on."""
    struck: frozenset[int] = frozenset()
    """The columns whose cells have a line through their text."""

    def at(self, column: int) -> Cell:
        if column < 0:
            return self.derived[-column - 1]
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    def text(self) -> str:
        return " ".join(map(str, self.filled()))


class Grid(NamedTuple):
    """The rows that are not blank. A worksheet has a `title`, a text file a `delimiter`."""

    name: str
    rows: list[Row]
    title: str = ""
    delimiter: str = ""

    def place(self, row: Row, column: int | None = None, header: str = "") -> str:
        place = f"{self.name}, row {row.number}" if row.number else self.name
        if column is not None and column >= 0:
            place += f", column {letter(column)}" + (f" {brief(header)}" if header else "")
        return place


def letter(column: int) -> str:
    """A column's name in a spreadsheet."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


class RowLimit:
    """Reads a grid's rows up to `most`. Beyond that a list is refused or, for a first look, cut short."""

    def __init__(self, most: int = MAX_CELLS, *, first_look: bool = False) -> None:
        self._most, self._first_look, self.cut_short = most, first_look, False

    def take(self, name: str, rows: Iterable[Row]) -> list[Row]:
        taken = list(islice(rows, self._most + 1))
        if len(taken) > self._most:
            if not self._first_look:
                raise OrderError(f"has more than the limit of {self._most:,} rows", name)
            self.cut_short = True
        return taken


def lines_of(text: str) -> Iterator[str]:
    """With their ends, and without a copy of the whole text."""
    return (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))


def text_grid(name: str, text: str, score: Callable[[Row], int], limit: RowLimit | None = None) -> Grid:
    """Split a text file by the delimiter under which a row gets the best `score` as a header."""
    if declared := re.match(r'"?sep=(?:"(?=[,;]))?(.)"?\W*?\n', text, re.IGNORECASE):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
        if delimiter not in _DELIMITERS:
            raise OrderError(f"the separator {delimiter!r} is not a comma, semicolon, tab or bar", name)
    else:
        head = text[:100_000]
        lines = [line for line in head.split("\n") if line.strip()]

        def merit(delimiter: str) -> tuple[int, bool]:
            try:
                best = max(map(score, islice(delimited_rows(name, head, delimiter, strict=False), 100)), default=0)
            except OrderError:
                best = 0
            common = 2 * sum(delimiter in line for line in lines) > len(lines)
            # Under a header of one column, a comma is a decimal mark.
            return best, common and (delimiter != "," or not best or all("," in line for line in lines))

        delimiter = max(_DELIMITERS, key=merit)
    return Grid(name, (limit or RowLimit()).take(name, delimited_rows(name, text, delimiter)), delimiter=delimiter)


def delimited_rows(name: str, text: str, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    """The rows that are not blank. Unless `strict`, a stray quotation mark is let pass."""

    def tidy(line: str) -> str:
        if len(line) > MAX_CELLS and line.count(delimiter) > MAX_CELLS:
            raise OrderError(f"has more than the limit of {MAX_CELLS:,} cells", name)
        padded = strict and '" ' in line  # padding after a closing quote is harmless
        return re.sub(rf'" +(?=[{delimiter}\n]|$)', '"', line) if padded else line

    number = count = 0
    advice = "a quotation mark is not closed; close or remove it"
    try:
        for cells in csv.reader(map(tidy, lines_of(text)), delimiter=delimiter, skipinitialspace=True, strict=strict):
            number, count = number + 1, count + len(cells) + 1
            if count > MAX_CELLS:
                raise OrderError(f"has more than the limit of {MAX_CELLS:,} cells", name)
            if strict and any("\n" in cell and re.search(rf"[{delimiter}] *\d+ *\n", cell) for cell in cells):
                raise OrderError(advice, f"{name}, row {number}")
            if any(cleaned := [_unwrap(clean(cell)) for cell in cells]):
                yield Row(number, cleaned)
    except csv.Error as error:
        reason = "has a cell that is too long, or " * ("limit" in str(error)) + advice
        raise OrderError(reason, f"{name}, row {number + 1}") from None


def clean(text: str) -> str:
    return text.strip().strip("\ufeff\u200b\u200e\u200f").strip()


def _unwrap(text: str) -> str:
    """Exports write `="007"` to keep a spreadsheet from changing the cell."""
    return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text
