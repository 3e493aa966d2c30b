"""BVBS, the format in which reinforcement goes to a bending shop (Bundesverband Bausoftware; files end in .abs).

A line is one bar mark: its type, then blocks of fields, each ended by `@`. A capital letter begins a block and a small
one names a field. Only the header block, `H`, is needed for cutting. Its fields are as Dassault Systèmes' help on the
"Rebar BVBS Export" lists them.
"""

import re

from ..._errors import OrderError
from .grid import Cell, Grid, Row, lines_of
from .numbers import rough_number
from .reading import Reading
from .records import Job, number_in, table_of

_HEADER = {
    "p": "mark",
    "l": "length (mm)",
    "n": "quantity",
    "g": "grade",
    "d": "diameter",
    "j": "tag:project",
    "r": "tag:drawing",
    "i": "tag:revision",
    "e": "tag:weight",
    "s": "tag:mandrel",
}
_BARS = ("BF2D", "BF3D", "BFWE")
"""Flat bars, bars bent in space, and spirals. The other types are meshes, lattice girders and accessories."""
_RECORD = re.compile(r'^[ "]*(BF[0-9A-Z]{2}@.*)', re.IGNORECASE | re.MULTILINE)
_HEAD = 2000
"""Characters in which the first record is sought."""


def read_bvbs(name: str, text: str, reading: Reading) -> Job | None:
    """The job in a BVBS file, or None for another file."""
    if not _RECORD.search(text[:_HEAD]):
        return None
    lines = (Row(number, [line.strip()]) for number, line in enumerate(lines_of(text), 1) if line.strip(' \t\n,;"'))
    grid, bars = Grid(name, reading.limit.take(name, lines)), list[tuple[int, dict[str, Cell]]]()
    for row in reading.unskipped(grid):
        record = _RECORD.match(row.text())
        if record is None and (bars or "@" in row.text()):
            raise OrderError(f"is no BVBS record; mend it, or give --skip-row {row.number}", grid.place(row))
        if record is None:
            reading.leave_out(grid, row, "was taken for a title", row.text())
        elif record[1][:4].upper() in _BARS:
            bars.append((row.number, _bar(record[1].rstrip('",;\t '), grid.place(row))))
        else:
            reading.leave_out(grid, row, "is a mesh, a lattice girder or an accessory, and was left out", record[1])
    if not bars:
        raise OrderError("is a BVBS file without any bar to cut", name)
    return Job([table_of(name, list(_HEADER.values()), bars, reading)])


def _bar(record: str, place: str) -> dict[str, Cell]:
    _check_sum(record, place)
    if (header := re.match(r"BF..@H(.*?)(?:@[A-Z]|$)", record)) is None:
        raise OrderError("has no header block, which begins with a capital H", place)
    fields = {field[0]: field[1:].strip() for field in header[1].split("@") if field}
    for letter in "lnd":
        if not fields.get(letter):
            raise OrderError(f"states no {_HEADER[letter]}, which is the header block's field {letter!r}", place)
    if rough_number(fields.get("t", "")) and fields["n"] != "1":
        raise OrderError("has bars of stepped lengths; export each length as a bar mark of its own", place)
    return {title: fields.get(letter, "") for letter, title in _HEADER.items()} | {
        "length (mm)": number_in(fields["l"])
    }


def _check_sum(record: str, place: str) -> None:
    """The checksum is 96 less the sum of the bytes up to its `C`, modulo 32. Beyond ASCII the bytes are not known."""
    found = re.fullmatch(r"(.*@C)([0-9]{1,3})@?", record)
    if found and record.isascii() and 96 - sum(found[1].encode()) % 32 != int(found[2]):
        raise OrderError(
            f"does not match its checksum, so it was changed or damaged; export it again, or check it and delete"
            f" C{found[2]}@ at its end",
            place,
        )
