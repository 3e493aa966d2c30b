"""What the readers of workbooks share."""

import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple
from xml.parsers import expat

from .grid import Cell, Row, Unreadable

_CHUNK = 1 << 16
"""Bytes of XML parsed at a time, so that rows can be counted, and refused, as they come."""


class Worksheet(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterator[Row]]
    """Blank rows may be left out. Raises `TooLarge`."""


class TooLarge(Exception):
    """A worksheet has more cells than any list may."""


class Merge(NamedTuple):
    """A range of merged cells, by the rows that it spans and its first column. Only its first cell holds the value."""

    first_row: int
    last_row: int
    column: int


class MergedCells:
    """Gives a merged cell's value to each further row that it spans. It is shown the rows from top to bottom."""

    def __init__(self, merges: Iterable[Merge] = ()) -> None:
        self._beginning: dict[int, list[Merge]] = {}
        self._open: dict[int, tuple[Cell, int]] = {}
        """By column: the value that reaches down from above, and the last row that it reaches."""
        for merge in merges:
            self.add(merge)

    def add(self, merge: Merge) -> None:
        """Learn of a merge, before its first row is filled."""
        if merge.last_row > merge.first_row:
            self._beginning.setdefault(merge.first_row, []).append(merge)

    def fill(self, row: Row) -> Row:
        """The row with the values from above. A row with nothing of its own stays blank, so it repeats no piece."""
        if self._open and row.filled():
            self._open = {column: above for column, above in self._open.items() if above[1] >= row.number}
            cells = [*row.cells, *[""] * (max(self._open, default=-1) + 1 - len(row.cells))]
            for column, (value, _) in self._open.items():
                cells[column] = value
            row = row._replace(cells=cells, merged=frozenset(self._open))
        for merge in self._beginning.pop(row.number, ()):
            if row.at(merge.column) != "":
                self._open[merge.column] = row.at(merge.column), merge.last_row
        return row


def date(shown: object) -> Unreadable:
    reason = "is a date, as a spreadsheet makes of 3/8 or 1.5; format the cell as text and retype it"
    return Unreadable(str(shown).removesuffix(" 00:00:00"), reason, is_date=True)


def error_value(shown: str) -> Unreadable:
    return Unreadable(shown, "is an error value; mend the formula")


def unsaved(formula: str) -> Unreadable:
    return Unreadable(formula, "is a formula without a saved result; open the workbook and save it again")


def count_in(archive: zipfile.ZipFile, part: str, text: bytes) -> int:
    """At least how often a part holds this text. Counting is a hundred times as fast as parsing."""
    with archive.open(part) as stream:
        return sum(chunk.count(text) for chunk in iter(lambda: stream.read(16 * _CHUNK), b""))


class XmlReader:
    """Reads a part of a zipped workbook in constant memory. Tags are matched without their namespace's prefix."""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def text(self, text: str) -> None:
        pass

    def parse(self, archive: zipfile.ZipFile, part: str) -> Iterator[None]:
        """Yields after each chunk."""

        def refuse(*_: object) -> None:
            raise ValueError("a workbook declares no entities")

        parser = expat.ParserCreate()
        parser.buffer_text, parser.StartDoctypeDeclHandler = True, refuse
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.text
        with archive.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk)
                yield
        parser.Parse(b"", True)
        yield

    def read(self, archive: zipfile.ZipFile, part: str) -> None:
        for _ in self.parse(archive, part):
            pass
