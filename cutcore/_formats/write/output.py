"""Write a result, or its labels, in the format that a file name asks for."""

import json
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..._errors import OrderError
from ..._events import Result
from ..._order import Order, cautions_of
from .cutsheet import to_html
from .piece_labels.page import labels_html
from .piece_labels.table import labels_csv
from .piece_labels.zpl import labels_zpl
from .ptx import to_ptx
from .report import NO_JOB, Origin, Report
from .spreadsheet import to_csv, to_xlsx
from .svg import to_svg
from .text import result_text

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "svg": "image/svg+xml",
    "html": "text/html",
    "txt": "text/plain",
}
"""The formats that hold any result."""
PLAN_MEDIA_TYPES = {**MEDIA_TYPES, "ptx": "text/plain"}
"""With those that refuse some."""
LABEL_MEDIA_TYPES = {"html": "text/html", "csv": "text/csv", "zpl": "text/plain"}


def format_of(path: Path, formats: Iterable[str] = PLAN_MEDIA_TYPES) -> str:
    name = "html" if path.suffix.lower() == ".htm" else path.suffix.lower()[1:]
    if name not in formats:
        raise ValueError("the name must end in " + " or ".join(f".{name}" for name in formats))
    return name


def render(
    order: Order, result: Result, format_name: str, origin: Origin = NO_JOB, machine: str | None = None
) -> bytes:
    """Return the content of a file; `format_name` is a key of `PLAN_MEDIA_TYPES`.

    A PTX file may be that of one `machine` alone. Raises `OrderError` for what PTX cannot hold.
    """
    if format_name == "ptx":
        return to_ptx(Report(order, result, origin, machine))
    if machine is not None:
        raise OrderError("only PTX files and labels are written for one machine; the others list each machine apart")
    if format_name == "json":
        return _to_json(order, result, origin)
    if format_name == "txt":
        return result_text(Report(order, result, origin)).encode()
    writer = {"csv": to_csv, "xlsx": to_xlsx, "svg": to_svg, "html": to_html}[format_name]
    return writer(Report(order, result, origin))


def render_labels(
    order: Order, result: Result, format_name: str, origin: Origin = NO_JOB, machine: str | None = None
) -> bytes:
    """Return the labels of a plan, or of one `machine`; `format_name` is a key of `LABEL_MEDIA_TYPES`.

    Raises `OrderError` if a limit is passed.
    """
    writer = {"html": labels_html, "csv": labels_csv, "zpl": labels_zpl}[format_name]
    return writer(Report(order, result, origin, machine))


def _to_json(order: Order, result: Result, origin: Origin) -> bytes:
    """Return the result's JSON form, with what its reader would otherwise need the order or the job for."""
    data = ({"successor_id": origin.successor} if origin.successor else {}) | result.to_dict()
    if lacking := [caution for caution in cautions_of(order) if caution not in result.message]:
        data["message"] = " ".join([result.message, *lacking]).strip()
    tags = {
        name: {entry.id: dict(entry.tags) for entry in entries if entry.tags}
        for name, entries in (("items", order.items), ("stocks", order.stocks))
    }
    if any(tags.values()):
        data["tags"] = tags
    return (json.dumps(data) + "\n").encode()


def check_target(path: Path) -> None:
    """Raise a `ValueError` or an `OSError` if the file cannot be written, and leave the file as it is."""
    target = Path(os.path.realpath(path))
    if target.exists():
        if not target.is_file():
            raise ValueError("it is not a plain file")
        target.open("ab").close()
    if not target.parent.is_dir():
        raise ValueError(f"there is no folder {path.parent}")
    with tempfile.TemporaryDirectory(prefix=".cutcore-", dir=target.parent) as folder:
        Path(folder, target.name).touch()


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    """A new file beside the target. `tempfile` would give it rights for its owner alone, which Windows keeps."""
    draft = target.with_name(f".cutcore-{uuid.uuid4().hex}")
    draft.open("xb").close()
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def write(path: Path, order: Order, result: Result, origin: Origin = NO_JOB) -> None:
    replace(path, render(order, result, format_of(path), origin))


def replace(path: Path, content: bytes) -> None:
    """In one step, so that a reader never sees half a file."""
    target = Path(os.path.realpath(path))
    with _draft(target) as draft:
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
