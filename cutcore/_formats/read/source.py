"""A file's bytes, and the text or JSON in them."""

import codecs
import json
import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, BinaryIO, Self

from ..._errors import OrderError
from ..._fields import brief
from .encodings import guess
from .grid import MAX_CELLS, MAX_ROWS
from .reading import Reading

MAX_BYTES = 256 * 2**20
_CHUNK, _LARGE = 1 << 20, 8 << 20
"""A file is read in chunks. One that is larger than this has its lines and cells counted before it is read on."""
_SLACK = 1.5
"""Those counts may pass the limits by this factor, since quoted cells hold line ends and separators too."""
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FOREIGN = {
    b"%PDF": "is a PDF; save the list as .xlsx or CSV",
    b"\x1f\x8b": "is compressed; unpack it first",
}


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes

    @classmethod
    def read(cls, path: Path, *, of_plan: bool = False) -> Self:
        try:
            stream = path.open("rb")
        except (OSError, ValueError) as error:
            raise OrderError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
        with stream:
            return cls.from_stream(path.name, stream, of_plan=of_plan)

    @classmethod
    def from_stream(cls, name: str, stream: BinaryIO, *, of_plan: bool = False) -> Self:
        too_large = OrderError(f"is larger than the limit of {MAX_BYTES >> 20} MiB", name)
        with suppress(OSError):  # a stream in memory has no size
            if os.fstat(stream.fileno()).st_size > MAX_BYTES:
                raise too_large
        chunks, size, lines, separators = list[bytes](), 0, 0, 0
        while chunk := stream.read(_CHUNK):
            chunks.append(chunk)
            size, lines = size + len(chunk), lines + max(chunk.count(b"\n"), chunk.count(b"\r"))
            separators += max(map(chunk.count, b",;\t|"))
            if size > MAX_BYTES:
                raise too_large
            is_list = not of_plan and not re.match(rb"PK\x03\x04|\xd0\xcf|[^\w]{0,200}[{\[]", chunks[0])
            if is_list and size > _LARGE and (lines > _SLACK * MAX_ROWS or separators > _SLACK * MAX_CELLS):
                limit = f"{MAX_ROWS:,} rows" if lines > _SLACK * MAX_ROWS else f"{MAX_CELLS:,} cells"
                raise OrderError(f"has more than the limit of {limit}", name)
        return cls(name, b"".join(chunks))

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith((b"PK\x03\x04", OLD_WORKBOOK))

    def text(self, reading: Reading) -> str:
        """The decoded file, with plain line ends. A byte-order mark outranks `reading.encoding`."""
        for start, advice in _FOREIGN.items():
            if self.data.startswith(start):
                raise OrderError(advice, self.name)
        marked = next((name for mark, name in _MARKS if self.data.startswith(mark)), None)
        encoding = marked or reading.encoding or guess(self.data)
        if not (marked or reading.encoding or encoding.startswith("utf")):
            reading.note(f"{self.name} was read as {encoding}; if labels look wrong, give --encoding")
        try:
            text = self.data.decode(encoding)
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            reason = f"is not {encoding} text; save the file as UTF-8, or give its --encoding"
            raise OrderError(reason, f"{self.name}, line {line}") from None
        except (LookupError, ValueError):
            raise OrderError(f"{brief(encoding)} is not known; try utf-8 or cp1252", "encoding") from None
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\0\x1a")
        if "\0" in text:
            raise OrderError("is not text; orders are JSON, CSV, TSV or workbooks", self.name)
        if not text or text.isspace():
            raise OrderError("is empty", self.name)
        return text

    def json(self, text: str) -> Any:
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            where = f"{self.name}, line {error.lineno}, column {error.colno}"
            found = text[error.pos : error.pos + 20].partition("\n")[0]
            hint = "; JSON has no comments" if found.startswith(("/", "#")) else ""
            if found.startswith(("]", "}")) and text[: error.pos].rstrip().endswith(","):
                hint = "; remove the comma before it"
            raise OrderError(f"is not valid JSON at {brief(found)}: {error.msg}{hint}", where) from None
        except OrderError as error:
            raise OrderError(error.reason, self.name) from None
        except (RecursionError, ValueError):
            raise OrderError("is nested too deeply, or holds a huge number", self.name) from None

    def is_json(self, text: str) -> bool:
        return self.suffix == ".json" or re.match(r'\s*(\{\s*["}]|\[\s*\{)', text) is not None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise OrderError(f"the field {brief(name)} is given twice in one object")
    return data
