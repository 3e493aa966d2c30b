"""The grids of a workbook."""

import io
import zipfile

from ..._errors import OrderError
from ..._fields import brief
from . import xlsx
from .grid import MAX_CELLS, Grid, Row
from .source import Source
from .worksheet import TooLarge, Worksheet

_MAX_UNPACKED = 100 * 2**20


def _worksheets(source: Source) -> list[Worksheet]:
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
        raise OrderError(f"unpacks to more than the limit of {_MAX_UNPACKED >> 20} MiB", source.name)
    return xlsx.worksheets(archive)


def workbook_grids(source: Source, only: str | None = None) -> list[Grid]:
    """The visible worksheets, or the one called `only` and the visible others after it."""
    try:
        sheets = _worksheets(source)
        chosen = [sheet for sheet in sheets if only is not None and sheet.title.casefold() == only.casefold()]
        if only is not None and not chosen:
            known = ", ".join(brief(sheet.title) for sheet in sheets)
            raise OrderError(f"has no worksheet {brief(only)}, only {known}", source.name)
        grids, cells = [], 0
        for sheet in chosen + [sheet for sheet in sheets if sheet.visible and sheet not in chosen]:
            name = f"{source.name}, worksheet {brief(sheet.title)}" if len(sheets) > 1 else source.name
            rows: list[Row] = []
            for row in sheet.rows():
                if (cells := cells + len(row.cells) + 1) > MAX_CELLS:
                    raise TooLarge
                if row.filled():
                    rows.append(row)
            grids.append(Grid(name, rows, sheet.title))
        return grids
    except OrderError:
        raise
    except TooLarge:
        raise OrderError(f"has more than the limit of {MAX_CELLS:,} cells", source.name) from None
    except Exception as error:  # a damaged workbook fails anywhere in zipfile, the XML parser or its reader
        reason = f"is not a readable .xlsx workbook ({type(error).__name__}); save it as .xlsx or CSV"
        raise OrderError(reason, source.name) from None
