"""Labels as a table with a row for each, for a plant's own label software."""

from collections.abc import Iterator

from ...._entries import is_barcode_tag, tag_names
from ...._order import sides_of
from ...labels import printable
from ..report import Report
from ..schedule import has_books
from ..spreadsheet import Value, as_csv, sizes
from ..tags import tag_headers
from .content import barcode_of, labels_of

_COLUMNS = "label kind id barcode length width unit material copy copies pattern stock stock_number"


def labels_csv(report: Report) -> bytes:
    return as_csv(_rows(report))


def _rows(report: Report) -> Iterator[list[Value]]:
    labels = labels_of(report)
    names = [name for name in _COLUMNS.split() if name != "width" or report.sheets]
    names += ["machine"] * bool(report.machines)
    names += ["stack"] * report.speaks_of_stacks + ["book"] * has_books(report.order)
    tags = [name for name in tag_names(label.subject for label in labels) if not is_barcode_tag(name)]
    yield [*names, *tag_headers(tags, lambda name: name.strip().lower() in names).values()]
    for label in labels:
        subject, (length, width) = label.subject, sides_of(label.subject)
        row: dict[str, Value] = {
            "label": label.number,
            "kind": "offcut" if label.is_offcut else "piece",
            "id": printable(subject.id),
            "barcode": barcode_of(subject),
            **sizes(length=length, width=width),
            "unit": report.unit,
            "material": printable(subject.material),
            "copy": label.copy,
            "copies": label.copies,
            "pattern": label.pattern,
            "machine": printable(label.machine),
            "stock": printable(label.stock),
            "stock_number": label.stock_number,
            "stack": "" if label.is_offcut else report.schedule.stack_name(subject.id),
            "book": label.book,
        }
        yield [*(row[name] for name in names), *(printable(subject.tags.get(name, "")) for name in tags)]
