"""The grids of a workbook."""

import io
import zipfile
from collections.abc import Iterator

from ..._errors import OrderError
from ..._fields import brief
from . import ods, xls, xlsx
from .grid import MAX_CELLS, Grid, Row
from .reading import Reading
from .source import OLD_WORKBOOK, Source
from .worksheet import TooLarge, Worksheet

_MAX_UNPACKED = 100 * 2**20
_READERS = {"content.xml": ods.worksheets, "_rels/.rels": xlsx.worksheets}
"""By a part that only that format has."""


def _worksheets(source: Source) -> list[Worksheet]:
    if source.data.startswith(OLD_WORKBOOK):
        return xls.worksheets(source.data)
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
        raise OrderError(f"unpacks to more than the limit of {_MAX_UNPACKED >> 20} MiB", source.name)
    return next(reader for part, reader in _READERS.items() if part in archive.namelist())(archive)


def workbook_grids(source: Source, reading: Reading) -> list[Grid]:
    """The visible worksheets, or the one that `reading` names and the visible others after it."""
    cells, only = 0, reading.worksheet

    def filled(sheet: Worksheet) -> Iterator[Row]:
        nonlocal cells
        for row in sheet.rows():
            if (cells := cells + len(row.cells) + 1) > MAX_CELLS:
                raise TooLarge
            if row.filled():
                yield row

    try:
        sheets, grids = _worksheets(source), []
        chosen = [sheet for sheet in sheets if only is not None and sheet.title.casefold() == only.casefold()]
        if only is not None and not chosen:
            known = ", ".join(brief(sheet.title) for sheet in sheets)
            raise OrderError(f"has no worksheet {brief(only)}, only {known}", source.name)
        for sheet in chosen + [sheet for sheet in sheets if sheet.visible and sheet not in chosen]:
            name = f"{source.name}, worksheet {brief(sheet.title)}" if len(sheets) > 1 else source.name
            grids.append(Grid(name, reading.limit.take(name, filled(sheet)), sheet.title))
        if hidden := [brief(sheet.title) for sheet in sheets if not sheet.visible and sheet not in chosen]:
            reading.note(f"{source.name} has hidden worksheets, which were not read: {', '.join(hidden)}")
        return grids
    except OrderError:
        raise
    except TooLarge:
        raise OrderError(f"has more than the limit of {MAX_CELLS:,} cells", source.name) from None
    except Exception as error:  # a damaged workbook fails anywhere in zipfile, the XML parser or its reader
        kind = ".xls workbook, or has a password" if source.data.startswith(OLD_WORKBOOK) else ".xlsx or .ods workbook"
        reason = f"is not a readable {kind} ({type(error).__name__}); save it as .xlsx or CSV"
        raise OrderError(reason, source.name) from None
