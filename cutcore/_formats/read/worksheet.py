"""What the readers of workbooks share."""

import zipfile
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.parsers import expat

from .grid import Row, Unreadable

_CHUNK = 1 << 16
"""Bytes of XML parsed at a time, so that rows can be counted, and refused, as they come."""


class Worksheet(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterator[Row]]
    """Blank rows may be left out. Raises `TooLarge`."""


class TooLarge(Exception):
    """A worksheet has more cells than any list may."""


def date(shown: object) -> Unreadable:
    reason = "is a date, as a spreadsheet makes of 3/8 or 1.5; format the cell as text and retype it"
    return Unreadable(str(shown).removesuffix(" 00:00:00"), reason)


def error_value(shown: str) -> Unreadable:
    return Unreadable(shown, "is an error value; mend the formula")


def unsaved(formula: str) -> Unreadable:
    return Unreadable(formula, "is a formula without a saved result; open the workbook and save it again")


def count_in(archive: zipfile.ZipFile, part: str, text: bytes) -> int:
    """At least how often a part holds this text. Counting is a hundred times as fast as parsing."""
    with archive.open(part) as stream:
        return sum(chunk.count(text) for chunk in iter(lambda: stream.read(16 * _CHUNK), b""))


class XmlReader:
    """Reads a part of a zipped workbook in constant memory. Tags are matched without their namespace's prefix."""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def text(self, text: str) -> None:
        pass

    def parse(self, archive: zipfile.ZipFile, part: str) -> Iterator[None]:
        """Yields after each chunk."""

        def refuse(*_: object) -> None:
            raise ValueError("a workbook declares no entities")

        parser = expat.ParserCreate()
        parser.buffer_text, parser.StartDoctypeDeclHandler = True, refuse
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.text
        with archive.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk)
                yield
        parser.Parse(b"", True)
        yield

    def read(self, archive: zipfile.ZipFile, part: str) -> None:
        for _ in self.parse(archive, part):
            pass
