"""PTX, the pattern exchange format of panel saws, as a parts list or a whole job. Its patterns are not read.

Magi-Cut's Interface Guide defines the format. The fields here follow the digest of its version 1.21 in the repository
pip182/PTXChecker. Every record but the header begins with its type, its job and its index.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..._entries import RUN_FIELDS
from ..._errors import OrderError
from ..._fields import MAX_NUMBER, brief
from ..labels import TAG_PREFIX
from .columns import Table
from .draft import as_json
from .grid import Cell, Row
from .numbers import Numbers
from .reading import Reading
from .records import Job, number_in, records, separator_after, table_of
from .running import header_for

_FIELDS = {
    "JOBS": "name",
    "NOTES": "index; text",
    "PARTS_REQ": "index; code; material; length; width; quantity; overs; unders; grain",
    "PARTS_INF": "index; description; labels; finished length; finished width; order; edge 1; edge 2; edge 3; edge 4;"
    " edge program 1; edge program 2; edge program 3; edge program 4; face laminate; back laminate; core; drawing;"
    " product; product information; product width; product height; product depth; product number; room; barcode;"
    " barcode 2; colour; second cut length; second cut width",
    "PARTS_UDI": "index; " + "; ".join(f"UDI {number}" for number in range(1, 61)),
    "BOARDS": "index; code; material; length; width; on hand; used; cost; flag; information; parameters; grain; type;"
    " bin; supplier; extra information; cost method",
    "MATERIALS": "index; code; description; thickness; book; rip kerf; crosscut kerf; fixed rip trim; far rip trim;"
    " fixed crosscut trim; far crosscut trim; head trim; fixed recut trim; far recut trim; deepest phase; head cuts;"
    " board may turn",
}
"""The fields of each record that is read, after its type and its job."""
_KERFS = ("rip kerf", "crosscut kerf")
_RIP_TRIMS = ("fixed rip trim", "far rip trim")
_CROSSCUT_TRIMS = ("fixed crosscut trim", "far crosscut trim")
_EDGES = ("trim_start", "trim_end", "trim_width_start", "trim_width_end")
_BOARD_TRIMS = re.compile(
    r"Board (?P<board>[0-9]+) trims: length {} {}; width {} {}".format(
        *(rf"(?P<{edge}>[0-9]{{1,9}}(?:\.[0-9]+)?)" for edge in _EDGES)
    )
)
"""The note in which cutcore states a board's own trims."""
_BOARD_RUNS = re.compile(
    r"Board (?P<board>[0-9]+) runs: book (?P<book>[0-9]{1,10}); least (?P<min_run>[0-9]{1,10});"
    r" multiple (?P<run_multiple>[0-9]{1,10})"
)
"""The note in which it states a board's own book, and the rules for its runs."""
_BOARD_TAGS = ("information", "bin", "supplier", "extra information")
_GRAINS = {"0": "none", "1": "length", "2": "width"}
_UNLIMITED = 99_999
_PRICED_AREA = {"mm": 1_000_000, "in": 144}
"""A board's cost is by the square metre or the square foot."""
_PHASES_OF_THREE_STAGES = 4
"""Rips, crosscuts, the cuts within a block, and those that trim its pieces. Two stages need one phase less."""


class _Record(dict[str, Cell]):
    """The fields of one record, by name."""

    def __init__(self, file: str, kind: str, row: Row) -> None:
        super().__init__((name, row.at(place)) for place, name in enumerate(_FIELDS[kind].split("; "), 2))
        self.line, self.place = row.number, f"{file}, row {row.number}"

    def number(self, name: str) -> Fraction:
        """A numeric field, which is 0 if it is blank."""
        try:
            return Numbers(None).read(number_in(self[name] or "0"), "price")[0]
        except ValueError as error:
            raise OrderError(str(error), f"{self.place}, {name}") from None


def read_ptx(name: str, text: str, reading: Reading, *, first_cut: object = None) -> Job | None:
    """The job in a PTX file, or None for another file. A `first_cut` overrides the file's, and so moves its trims."""
    separator = separator_after(text, r"(?:HEADER|JOBS|PARTS_REQ|MATERIALS|BOARDS),\d")
    if separator is None or not re.search(r'^[ "]*PARTS_REQ\b', text, re.IGNORECASE | re.MULTILINE):
        return None
    unit, jobs = "mm", defaultdict[str, defaultdict[str, list[_Record]]](lambda: defaultdict(list))
    for kind, row in records(name, re.sub(r'(?im)^[ "]*(?:CUTS|VECTORS)\b.*', "", text), separator):
        if kind == "HEADER":
            if row.at(3) not in ("", "0", "1"):
                raise OrderError(f"has the units {brief(row.at(3))}, not 0 or 1", f"{name}, row {row.number}")
            unit = "in" if row.at(3) == "1" else "mm"
        elif kind in _FIELDS:
            jobs[str(row.at(1))][kind].append(_Record(name, kind, row))
    if re.search(r'^[ "]*PATTERNS\b', text, re.IGNORECASE | re.MULTILINE):
        reading.note(f"the patterns in {name} were not read; its parts are planned anew")
    return _Job(name, _chosen_job(name, jobs, reading), unit, reading).job(first_cut)


def _chosen_job(name: str, jobs: dict[str, defaultdict[str, list[_Record]]], reading: Reading) -> dict[str, Any]:
    with_parts = [index for index, job in jobs.items() if job["PARTS_REQ"]]
    if reading.worksheet in with_parts or (reading.worksheet is None and len(with_parts) == 1):
        return jobs[reading.worksheet or with_parts[0]]
    listed = ", ".join(map(brief, with_parts[:10]))
    raise OrderError(f"has the jobs {listed}; choose one, as in --worksheet 1" if listed else "has no parts", name)


def _trims(materials: Sequence[_Record], first_cut: object) -> dict[str, float]:
    """The fields of a stock that leave these materials' trims.

    Rip trims lie beside the strips, and crosscut trims at their ends. If strips may run either way, both must hold.
    """
    kinds = {"length": ([_CROSSCUT_TRIMS], [_RIP_TRIMS]), "width": ([_RIP_TRIMS], [_CROSSCUT_TRIMS])}
    either = [_RIP_TRIMS, _CROSSCUT_TRIMS]
    edges = {}
    for axis, pairs in zip(("trim", "trim_width"), kinds.get(str(first_cut), (either, either)), strict=True):
        for side, end in enumerate(("start", "end")):
            sizes = (material.number(pair[side]) for material in materials for pair in pairs)
            edges[f"{axis}_{end}"] = as_json(max(sizes))
    return _as_fields(edges)


def _count(cell: Cell) -> int:
    """Return the whole number in a field that a plan can do without, or 0 for anything else."""
    return int(str(cell)) if re.fullmatch(r"[0-9]{1,5}", str(cell)) else 0


def _book(material: _Record) -> int:
    return _count(material["book"]) or 1


def _as_fields(edges: dict[str, float]) -> dict[str, float]:
    """An edge is named only if it differs from `trim`."""
    least = min(edges.values())
    return {"trim": least} | {name: size for name, size in edges.items() if size != least}


class _Job:
    """Turns the records of one job into a list of parts, a table of stock, and the order's fields."""

    def __init__(self, name: str, by_kind: dict[str, list[_Record]], unit: str, reading: Reading) -> None:
        self._name, self._records, self._unit, self._reading = name, by_kind, unit, reading
        self._materials = {material["index"]: material for material in by_kind["MATERIALS"]}
        noted = (_BOARD_TRIMS.fullmatch(str(note["text"])) for note in by_kind["NOTES"])
        self._own_trims: dict[Cell, dict[str, float]] = {
            note["board"]: _as_fields({edge: float(note[edge]) for edge in _EDGES}) for note in noted if note
        }
        """By a board's index: the trims that a note gives it, in place of its material's."""
        noted = (_BOARD_RUNS.fullmatch(str(note["text"])) for note in by_kind["NOTES"])
        self._own_runs: dict[Cell, dict[str, Cell]] = {
            note["board"]: {header_for(name, MAX_NUMBER): note[name] for name in RUN_FIELDS} for note in noted if note
        }
        self._names: dict[Cell, str] = {}
        taken = set[str]()
        for index, material in self._materials.items():
            code = str(material["code"])
            self._names[index] = code if code and code.casefold() not in taken else f"{code} ({index})".strip()
            taken.add(code.casefold())

    def job(self, first_cut: object) -> Job:
        parts = self._parts()
        indices = dict.fromkeys(part["material"] for part in self._records["PARTS_REQ"])
        used = [self._materials[index] for index in indices]
        fields = {"unit": self._unit, "kerf": self._kerf(used), **self._rules(used)}
        first_cut = first_cut or fields.get("first_cut")
        trims = _trims(used, first_cut)
        if len({tuple(_trims([material], "length").items()) for material in used}) > 1 and not self._records["BOARDS"]:
            self._reading.note(f"the materials' trims in {self._name} differ, so each edge takes the largest")
        may_turn = first_cut not in ("length", "width") and not self._own_trims
        if may_turn and any(_trims([material], "length") != _trims([material], "width") for material in used):
            self._reading.note(
                f"the rip and crosscut trims in {self._name} differ, and a board may turn, so each edge takes the"
                " larger; --first-cut length keeps them apart"
            )
        books = {_book(material) for material in used}
        if max(books) > 1:
            self._reading.note(f"in {self._name}, the materials' books say how many sheets are cut in one cycle")
        if min(books) > 1:
            fields["book"] = min(books)
        tables = [parts, *([self._boards(first_cut, min(books))] if self._records["BOARDS"] else [])]
        if self._records["JOBS"]:
            fields["name"] = self._records["JOBS"][0]["name"]
        return Job(tables, fields, trims)

    def _material(self, record: _Record) -> str:
        if record["material"] not in self._names:
            raise OrderError(
                f"has the material {brief(record['material'])}, which the file does not list", record.place
            )
        return self._names[record["material"]]

    def _sizes(self, record: _Record) -> dict[str, Cell]:
        sizes = {side: number_in(record[side]) for side in ("length", "width")}
        return {"id": record["code"], "material": self._material(record), **sizes}

    def _parts(self) -> Table:
        # cutcore writes the names of its tags into notes such as "UDI 2: customer".
        notes = (re.fullmatch(r"(UDI \d+): (.+)", str(note["text"])) for note in self._records["NOTES"])
        renamed = {note[1]: note[2] for note in notes if note}
        # It names the field that holds the stack in a note too.
        noted = (re.fullmatch(r"(UDI \d+) is the stack", str(note["text"])) for note in self._records["NOTES"])
        titles = {note[1]: "stack" for note in noted if note}
        tags = defaultdict[Cell, dict[str, Cell]](dict)
        for record in (*self._records["PARTS_INF"], *self._records["PARTS_UDI"]):
            stated = ((name, cell) for name, cell in record.items() if cell != "" and name != "index")
            tags[record["index"]] |= {
                titles.get(name) or TAG_PREFIX + renamed.get(name, name): cell for name, cell in stated
            }
        rows = []
        for part in self._records["PARTS_REQ"]:
            grain = _GRAINS.get(str(part["grain"]), part["grain"])
            cells = {**self._sizes(part), "quantity": part["quantity"], "grain": grain, **tags[part["index"]]}
            if overs := _count(part["overs"]):
                cells["max quantity"] = str(_count(part["quantity"]) + overs)
            rows.append((part.line, cells))
        return self._table(rows, of_stock=False)

    def _boards(self, first_cut: object, usual_book: int) -> Table:
        """A board states its book only if that is not the usual one, which a flag can then override."""
        boards, rows = self._records["BOARDS"], []
        priced = any(board.number("cost") for board in boards)
        for board in boards:
            cells = self._sizes(board)
            cells |= self._own_trims.get(board["index"]) or _trims([self._materials[board["material"]]], first_cut)
            if (book := _book(self._materials[board["material"]])) != usual_book:
                cells[header_for("book", MAX_NUMBER)] = str(book)
            cells |= self._own_runs.get(board["index"], {})
            cells["available"] = "" if board.number("on hand") == _UNLIMITED else board["on hand"]
            area = board.number("length") * board.number("width") / _PRICED_AREA[self._unit]
            cells["cost"] = (
                as_json(board.number("cost") * (1 if board["cost method"] == "1" else area)) if priced else ""
            )
            rows.append((board.line, cells | {TAG_PREFIX + name: board[name] for name in _BOARD_TAGS}))
        return self._table(rows, of_stock=True)

    def _table(self, rows: list[tuple[int, dict[str, Cell]]], *, of_stock: bool) -> Table:
        titles = list(dict.fromkeys(title for _, cells in rows for title in cells))
        return table_of(self._name, titles, rows, self._reading, of_stock=of_stock)

    def _kerf(self, materials: Sequence[_Record]) -> float:
        """An order has one kerf. Taking the largest leaves every piece its full size."""
        kerfs = {material.number(name) for material in materials for name in _KERFS}
        if len(kerfs) > 1:
            self._reading.note(f"the kerfs in {self._name} differ, so the largest, {as_json(max(kerfs))}, is taken")
        return as_json(max(kerfs))

    def _rules(self, materials: Sequence[_Record]) -> dict[str, Any]:
        """The stages and the first cut that every material allows."""
        rules: dict[str, Any] = {}
        phases = min(material.number("deepest phase") for material in materials)
        if phases >= _PHASES_OF_THREE_STAGES:
            rules["stages"] = 3
        elif 0 < phases < _PHASES_OF_THREE_STAGES - 1:
            self._reading.note(
                f"{self._name} allows cuts down to phase {phases}, but a plan has rips, crosscuts and trimming cuts;"
                " --exact rules out the last"
            )
        if any(material["board may turn"] == "0" for material in materials):
            rules["first_cut"] = "length"
        return rules
