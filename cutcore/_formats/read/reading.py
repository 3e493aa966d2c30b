"""What the user has settled about a file, and the notes on what was assumed or left out beyond that."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from ..._fields import MAX_TEXT, brief
from ..._order import CAUTION
from ..labels import printable
from .grid import MAX_ROWS, Grid, Row, RowLimit

SKIPPED = "was left out, as --skip-row asks"
_MOST_CAUTIONS = 8
_MOST_NOTES = 50
_MOST_ROW_NOTES = 38
"""These three, each with a line to say that there were more, stay within an order's limit on notes."""
_QUOTED_ROWS = 5
"""Up to so many rows of one kind get a note each, which quotes them. More share notes that list their numbers."""
_SPANS_IN_A_NOTE = 50
_PLURALS = {"is": "are", "has": "have", "was": "were"}


class RowNote(NamedTuple):
    """What became of a row that is not plainly an entry."""

    grid: str
    row: Row
    fate: str
    """The rest of a sentence that begins with the row's place, such as "is switched off, and was left out"."""
    quote: str = ""
    left_out: bool = True


@dataclass
class Log:
    """The notes on all files of one order."""

    cautions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    rows: list[RowNote] = field(default_factory=list)

    def lines(self) -> list[str]:
        """The order's notes. The cautions come first, and the notes on single rows last."""
        cautions = list(dict.fromkeys(f"{CAUTION}{text}." for text in self.cautions))
        groups = (cautions, _MOST_CAUTIONS), (self.notes, _MOST_NOTES), (list(self._row_lines()), _MOST_ROW_NOTES)
        lines = [line for found, most in groups for line in found[:most]]
        lines += ["further notes are left out"] * any(len(found) > most for found, most in groups)
        return [printable(line)[:MAX_TEXT] for line in lines]

    def _row_lines(self) -> Iterator[str]:
        kinds: dict[tuple[str, str], list[RowNote]] = {}
        for note in self.rows:
            kinds.setdefault((note.grid, note.fate), []).append(note)
        for (grid, fate), notes in kinds.items():
            if len(notes) <= _QUOTED_ROWS:
                for note in notes:
                    yield f"{grid}, row {note.row.number} {fate}" + (f": {brief(note.quote)}" if note.quote else "")
                continue
            spans = _spans(sorted(note.row.number for note in notes))
            plural = re.sub(r"\b(is|has|was)\b", lambda verb: _PLURALS[verb[0]], fate)
            for start in range(0, len(spans), _SPANS_IN_A_NOTE):
                yield f"{grid}, rows {', '.join(spans[start : start + _SPANS_IN_A_NOTE])} {plural}"


def _spans(numbers: Sequence[int]) -> list[str]:
    """Rising numbers, with each unbroken run of them written as `3-7`."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


class MaterialChoice(NamedTuple):
    """What `--column material=` says, however often it is given."""

    columns: tuple[str | int, ...] = ()
    """The headers or numbers of the columns that make up a material."""
    closed: bool = False
    """It was also given without a column, which says that no other column parts the list."""

    @property
    def given(self) -> bool:
        return self.closed or bool(self.columns)

    @property
    def is_one_material(self) -> bool:
        return self.closed and not self.columns


@dataclass
class Reading:
    """The options for reading one file, and the log of the order that it belongs to."""

    columns: Mapping[str, str | int | None] = field(default_factory=dict)
    """The chosen column of each field but the material."""
    material: MaterialChoice = field(default_factory=MaterialChoice)
    skip_rows: Collection[int] = ()
    decimal: str | None = None
    encoding: str | None = None
    worksheet: str | None = None
    for_rack: bool = False
    """The stock will be written back, so even its rows that are switched off are read."""
    limit: RowLimit = field(default_factory=lambda: RowLimit(MAX_ROWS))
    log: Log = field(default_factory=Log)

    def for_stock(self) -> "Reading":
        """The options for a table of stock, to which the list's columns, rows and worksheet do not apply."""
        return Reading(decimal=self.decimal, encoding=self.encoding, for_rack=self.for_rack, log=self.log)

    def note(self, text: str) -> None:
        self.log.notes.append(text)

    def caution(self, text: str) -> None:
        """Note a doubt so grave that every verdict on the order must repeat it."""
        self.log.cautions.append(text)

    def leave_out(self, grid: Grid, row: Row, fate: str, quote: str = "") -> None:
        """Note that a row is not read; see `RowNote`."""
        self.log.rows.append(RowNote(grid.name, row, fate, quote))

    def unskipped(self, grid: Grid) -> list[Row]:
        """The rows that `--skip-row` leaves. Each of the others gets a note."""
        for row in grid.rows:
            if row.number in self.skip_rows:
                self.leave_out(grid, row, SKIPPED, row.text())
        return [row for row in grid.rows if row.number not in self.skip_rows]
