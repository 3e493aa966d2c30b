"""KISS ("Keep It Simple, Steel"), the bill of materials that steel detailing programs export.

The standard is SteelKiss.org's, version 1.1 of 2005. The order of the fields is as in FabStation's guide "Manual
Creation of KSS File". Each detail line, `D`, has a part with its quantity over all its assemblies. Its length is in
millimetres, even where the header says that the sizes are named in inches.
"""

from ..._errors import OrderError
from .grid import Cell, Grid
from .numbers import rough_number
from .reading import Reading
from .records import Job, number_in, records, separator_after, table_of

_DETAIL = (
    *("tag:drawing", "tag:revision", "tag:assembly", "mark", "quantity", "profile", "section", "grade"),
    *("length (mm)", "tag:finish", "tag:notes", "tag:part name"),
)
"""The fields of a detail line, as headers."""
_FASTENERS = {"HS", "MB", "AB", "NU", "WA", "WS", "BOLT", "NUT", "WASHER", "STUD"}
"""Types of material that are bought by the piece: bolts, anchors, nuts, washers and studs."""


def read_kiss(name: str, text: str, reading: Reading) -> Job | None:
    """The job in a KISS file, or None for another file."""
    if (separator := separator_after(text, r"KISS,\d")) is None:
        return None
    details, fields, grid = list[tuple[int, dict[str, Cell]]](), {}, Grid(name, [])
    for kind, row in records(name, text, separator):
        if kind == "H" and (title := row.at(2) or row.at(1)):
            fields["name"] = title
        if kind != "D":
            continue
        cells = {title: row.at(place) for place, title in enumerate(_DETAIL, 1)}
        shape, size = str(cells["profile"]), str(cells["section"])
        if shape.upper() in _FASTENERS:
            reading.leave_out(grid, row, "is a fastener, and was left out", f"{shape} {size}")
        elif rough_number(cells["length (mm)"]) == 0:
            reading.leave_out(grid, row, "has length 0, and was left out", f"{shape} {size}")
        else:
            cells["mark"] = cells["mark"] or cells["tag:assembly"]
            cells["section"] = size.removeprefix(shape).strip()  # some programs repeat the type there
            cells["length (mm)"] = number_in(cells["length (mm)"])
            details.append((row.number, cells))
    if not details:
        raise OrderError("is a KISS file without a detail line for any part to cut", name)
    if any(str(cells["profile"]).upper() == "PL" for _, cells in details):
        reading.note(f"the plates in {name} are planned as flat bars of their thickness and width")
    return Job([table_of(name, _DETAIL, details, reading)], fields)
