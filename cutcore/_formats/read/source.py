"""A file's bytes, and the text or JSON in them."""

import codecs
import json
import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any, BinaryIO, Self

from ..._errors import OrderError
from ..._fields import brief
from ..labels import printable

MAX_BYTES = 256 * 2**20
_MOST_NOTES = 50
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "is an old .xls workbook, or has a password; save it as .xlsx or CSV",
    b"%PDF": "is a PDF; save the list as .xlsx or CSV",
    b"\x1f\x8b": "is compressed; unpack it first",
}


@dataclass
class Reading:
    """What the user has settled about a file, and the notes on what was assumed beyond that."""

    columns: Mapping[str, str | int | None] = field(default_factory=dict)
    skip_rows: Collection[int] = ()
    decimal: str | None = None
    encoding: str | None = None
    worksheet: str | None = None
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if len(self.notes) <= _MOST_NOTES:
            self.notes.append(printable(text) if len(self.notes) < _MOST_NOTES else "further notes are left out")


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            stream = path.open("rb")
        except (OSError, ValueError) as error:
            raise OrderError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
        with stream:
            return cls.from_stream(path.name, stream)

    @classmethod
    def from_stream(cls, name: str, stream: BinaryIO) -> Self:
        data = stream.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise OrderError(f"is larger than the limit of {MAX_BYTES >> 20} MiB", name)
        return cls(name, data)

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    def text(self, reading: Reading) -> str:
        """The decoded file, with plain line ends. A byte-order mark outranks `reading.encoding`."""
        for start, advice in _FOREIGN.items():
            if self.data.startswith(start):
                raise OrderError(advice, self.name)
        marked = next((name for mark, name in _MARKS if self.data.startswith(mark)), None)
        encoding = marked or reading.encoding or _guess(self.data)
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
        text = re.sub(r"\r\r?\n|\r", "\n", text).lstrip("\ufeff").rstrip("\0\x1a")
        if "\0" in text:
            raise OrderError("is not text; orders are JSON, CSV, TSV or xlsx", self.name)
        if not text.strip():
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


def _guess(data: bytes) -> str:
    """The encoding of a file without a byte-order mark."""
    head = data[:4096].rstrip(b"\0")
    if head.count(0) > len(head) // 8:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    text = data.decode(errors="replace")
    stray = text.count("\ufffd") - data.count("\ufffd".encode())
    if 2 * stray <= len(text) - len(text.encode("ascii", "ignore")):  # sound, or damaged in a few places
        return "utf-8"
    pages = ["cp1252", "cp1250", "cp850"]
    if re.search(rb"[\xc0-\xff]{4}", data):  # whole words outside ASCII
        pages.insert(0, "cp1251")
    return min(pages, key=lambda page: _oddities(data[:200_000].decode(page, "replace")))


def _oddities(text: str) -> int:
    """Undefined bytes, and signs within words, which betray the wrong code page."""
    return 1000 * text.count("\ufffd") + len(re.findall(r"[¹³£¥¿¯ŒŸ„”\u201a†‡‰](?=[a-z])|(?<=[a-z])[¹¿¯]", text))
