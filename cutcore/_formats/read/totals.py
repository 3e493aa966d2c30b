"""Recognise the rows that add up others, by their words and by their numbers."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._fields import brief
from .columns import Table
from .grid import Row
from .numbers import is_number, rough_number
from .outline import size_columns
from .reading import Reading
from .words import BESIDE_TOTALS, SUBTOTALS, TOTALS, words_of

_MOST_WORDS = 6
"""A longer text that has a word such as "total" is a remark on a piece."""
_UNSPACED = [word for word in SUBTOTALS if word >= "\u1100"]
"""The words of scripts that put no space between words."""


def way_out(row: Row) -> str:
    return f"delete the row, or give --skip-row {row.number}"


@dataclass
class _Sums:
    """The sums over some entries."""

    rows: int = 0
    count: float = 0
    length: float = 0
    """With each row counted once."""
    whole_length: float = 0
    """With each piece counted."""

    def has_length(self, length: float | None) -> bool:
        return length is not None and any(math.isclose(length, own) for own in (self.length, self.whole_length))


class Totals:
    """Follows a table from top to bottom, with the sums of the entries so far and of their last group."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._table, self._reading = table, reading
        self._sizes, self._quantity = size_columns(table), table.columns.get("quantity")
        self._all, self._group = _Sums(), _Sums()
        self._all_labelled = True

    def add(self, row: Row) -> None:
        length, count = self._numbers(row)
        for sums in (self._all, self._group):
            sums.rows += 1
            sums.count += count or 0
            sums.length += length or 0
            sums.whole_length += (length or 0) * (1 if count is None else count)
        self._all_labelled &= bool(_texts(row))

    def begin_group(self) -> None:
        self._group = _Sums()

    def is_totals(self, row: Row) -> bool:
        """Whether the row is a total or a subtotal. Where its words and its numbers disagree, it is an entry."""
        texts = _texts(row)
        marked = [(text, words) for text in texts if (words := _totals_words(text))]
        if not marked:
            if texts and self._adds_up_beyond_chance(row):
                self._caution(row, "adds up the rows above, but is not called a total")
            return not texts and self._is_bare_sum(row)
        needed = [row.at(column.place) for column in (*self._sizes[:2], self._quantity) if column]
        if not all(isinstance(cell, int | float) or re.search(r"\d", str(cell)) for cell in needed):
            return True
        text, words = marked[0]
        is_label = text == texts[0]
        if _has_subtotal(words) or (is_label and set(words) <= TOTALS | BESIDE_TOTALS):
            return True
        length, count = self._numbers(row)
        for sums in (self._group, self._all):
            if sums.rows and (sums.has_length(length) or (is_label and sums.rows > 1 and count == sums.count)):
                return True
        if is_label and self._all.rows:
            self._caution(row, f"is called {brief(text)}, but does not add up the rows above")
        return False

    def _caution(self, row: Row, doubt: str) -> None:
        way = f"give --skip-row {row.number} if it is a total"
        self._reading.caution(f"{self._table.place(row)} {doubt}, so it was read as an entry; {way}")

    def _adds_up_beyond_chance(self, row: Row) -> bool:
        """Whether both the length and the quantity are the group's sums, and not as plainly as 100, 200 and 300."""
        group, (length, count) = self._group, self._numbers(row)
        is_plain = group.rows < 2 or (group.rows == 2 and length == group.length)
        return not is_plain and count == group.count and group.has_length(length)

    def _is_bare_sum(self, row: Row) -> bool:
        """Whether a row without any text adds up those above it, and cannot be an entry like them."""
        length, count = self._numbers(row)
        lacks_length = all(row.at(column.place) == "" for column in self._sizes)
        lacks_count = self._quantity is not None and row.at(self._quantity.place) == ""
        for sums in (self._group, self._all):
            if (sums.rows > 1 or (sums.rows and self._all_labelled)) and count == sums.count and lacks_length:
                return True
            if sums.rows > 1 and sums.has_length(length) and lacks_count:
                return True
            if sums.rows > 1 and sums.has_length(length) and count == sums.count and self._all_labelled:
                return True
        return False

    def _numbers(self, row: Row) -> tuple[float | None, float | None]:
        """The row's first size, and its quantity."""
        length = rough_number(row.at(self._sizes[0].place)) if self._sizes else None
        return length, rough_number(row.at(self._quantity.place)) if self._quantity else None


def _texts(row: Row) -> list[str]:
    return [cell for cell in row.cells if isinstance(cell, str) and cell and not is_number(cell)]


def _totals_words(text: str) -> list[str]:
    """The words of a text that speaks of a total, and none of any other."""
    words = [word for word in words_of(text).split() if not word.isdigit()]
    speaks_of_total = not TOTALS.isdisjoint(words) or (not text.isascii() and _has_subtotal(words))
    return words if speaks_of_total and len(words) <= _MOST_WORDS else []


def _has_subtotal(words: list[str]) -> bool:
    phrase = f" {' '.join(words)} "
    return any(f" {word} " in phrase for word in SUBTOTALS) or any(word in phrase for word in _UNSPACED)


def refuse_sums(table: Table, entries: Sequence[Mapping[str, Any]]) -> None:
    """Refuse a last row that has no label and adds up the others, but could be a piece too."""
    *others, last = entries
    if len(others) < 2 or "id" in last or table.of_records:
        return
    count = sum(entry["quantity"] for entry in others)
    lengths = sum(e["length"] for e in others), sum(e["length"] * e["quantity"] for e in others)
    sums_lengths = any(abs(last["length"] - length) < 1e-6 for length in lengths)
    sums_counts = "quantity" in table.columns and last["quantity"] == count
    unlike_others = all("id" in entry for entry in others)
    if sums_lengths + sums_counts + unlike_others >= 2:
        row, column = table.rows[-1], table.columns["quantity" if sums_counts else "length"]
        raise table.error(
            f"adds up the rows above, like a totals row; label it if it is a piece, else {way_out(row)}",
            row,
            column,
        )
