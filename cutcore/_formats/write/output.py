"""Write a result in the format that a file name asks for."""

import json
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..._events import Result
from ..._order import Order
from .cutsheet import to_html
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


def format_of(path: Path) -> str:
    name = "html" if path.suffix.lower() == ".htm" else path.suffix.lower()[1:]
    if name not in MEDIA_TYPES:
        raise ValueError("the name must end in one of " + ", ".join(f".{name}" for name in MEDIA_TYPES))
    return name


def render(order: Order, result: Result, format_name: str, origin: Origin = NO_JOB) -> bytes:
    """The content of a file; `format_name` is a key of `MEDIA_TYPES`."""
    if format_name == "json":
        warning = {"successor_id": origin.successor} if origin.successor else {}
        return (json.dumps(warning | result.to_dict()) + "\n").encode()
    if format_name == "txt":
        return result_text(Report(order, result, origin)).encode()
    writer = {"csv": to_csv, "xlsx": to_xlsx, "svg": to_svg, "html": to_html}[format_name]
    return writer(Report(order, result, origin))


def check_target(path: Path) -> None:
    """Raise the `ValueError` or `OSError` that writing would, and leave the file as it is."""
    format_of(path)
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
