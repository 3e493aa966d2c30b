"""Recognise the rows that add up others, by their words and by their numbers."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from ..._fields import brief
from .columns import Table
from .grid import Row
from .numbers import is_number, rough_number
from .outline import size_columns
from .reading import Reading
from .words import BESIDE_TOTALS, LONE_TOTALS, SUBTOTALS, TOTALS, words_of

_MOST_WORDS = 6
"""A longer text that has a word such as "total" is a remark on a piece."""
_UNSPACED = [word for word in SUBTOTALS if word >= "\u1100"]
"""The words of scripts that put no space between words."""
_MAY_BE_TOTAL = re.compile("|".join(TOTALS))
"""An ASCII text in which this finds nothing need not be taken apart into words."""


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

    def are_beyond_chance(self, length: float | None, count: float | None) -> bool:
        """Whether both numbers are these sums, and not as plainly as 100, 200 and 300."""
        is_plain = self.rows < 2 or (self.rows == 2 and length == self.length)
        return not is_plain and count == self.count and self.has_length(length)


class Totals:
    """Follows a table from top to bottom, with the sums of the entries so far and of their last group."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._table, self._reading = table, reading
        self._sizes, self._quantity = size_columns(table), table.columns.get("quantity")
        self._all, self._group = _Sums(), _Sums()
        self._all_labelled = True
        self._entries: list[Row] = []
        self._last = table.rows[-1] if table.rows else None
        self._has_bare_sums = False
        """A subtotal without a label was found, so the list has such rows."""

    def add(self, row: Row) -> None:
        length, count = self._numbers(row)
        for sums in (self._all, self._group):
            sums.rows += 1
            sums.count += count or 0
            sums.length += length or 0
            sums.whole_length += (length or 0) * (1 if count is None else count)
        self._all_labelled = self._all_labelled and bool(_texts(row))
        self._entries.append(row)

    def begin_group(self) -> None:
        self._group = _Sums()

    def is_totals(self, row: Row) -> bool:
        """Whether the row is a total or a subtotal. Where its words and its numbers disagree, it is an entry."""
        texts = _texts(row)
        if texts and words_of(texts[0]) in LONE_TOTALS:
            return True
        marked = [(text, words) for text in texts if (words := _totals_words(text))]
        if not marked:
            if texts and self._repeats_group(row, texts):
                self._has_bare_sums = True
                return True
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
            has_length = sums.has_length(length) and (is_label or sums.rows > 1 or length != sums.length)
            if sums.rows and (has_length or (is_label and sums.rows > 1 and count == sums.count)):
                return True
        if is_label and self._all.rows:
            self._caution(row, f"is called {brief(text)}, but does not add up the rows above")
        return False

    def _caution(self, row: Row, doubt: str) -> None:
        way = f"if it is a total, {self._table.way_out(row)}"
        self._reading.caution(f"{self._table.place(row)} {doubt}, so it was read as an entry; {way}")

    def caution_of_leading_sums(self) -> None:
        """Once all entries are added, name one that adds up those below it, as a pivot table's subtotals do."""
        counted = [row for row in self._entries if self._numbers(row)[1]]
        numbers = [(length or 0, count or 0) for length, count in map(self._numbers, counted)]
        counts = list(accumulate(count for _, count in numbers))
        lengths = list(accumulate(length for length, _ in numbers))
        whole_lengths = list(accumulate(length * count for length, count in numbers))
        place_of = {count: place for place, count in enumerate(counts)}
        for first, (length, count) in enumerate(numbers):
            last = place_of.get(counts[first] + count, first)
            below = _Sums(
                last - first, count, lengths[last] - lengths[first], whole_lengths[last] - whole_lengths[first]
            )
            if below.are_beyond_chance(length, count):
                self._caution(counted[first], "adds up the rows below, but is not called a total")

    def _adds_up_beyond_chance(self, row: Row) -> bool:
        """Whether the row has the group's sums. Without quantities, only the last row is suspected."""
        length, count = self._numbers(row)
        if self._quantity is None:
            return row is self._last and self._group.rows > 2 and self._group.has_length(length)
        return self._group.are_beyond_chance(length, count)

    def _repeats_group(self, row: Row, texts: list[str]) -> bool:
        """Whether the row has the group's sums, and only the group's name for a text.

        It then lacks the label that each entry has, or follows the name with the number of pieces, as in `2x4: 16`.
        """
        group, (length, count) = self._group, self._numbers(row)
        if not group.rows or count != group.count or not group.has_length(length):
            return False
        shared, label = _texts(self._entries[-1]), self._table.columns.get("id")
        if any(text == f"{name}: {count:.0f}" for text in texts for name in shared):
            return True
        if label is None or row.at(label.place) != "" or not set(texts) <= set(shared):
            return False
        is_no_repeat = group.rows > 1 or length != group.length or self._has_bare_sums
        return is_no_repeat and all(entry.at(label.place) != "" for entry in self._entries[-group.rows :])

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
    if text.isascii() and not _MAY_BE_TOTAL.search(text.lower()):
        return []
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
            f"adds up the rows above, like a totals row; label it if it is a piece, else {table.way_out(row)}",
            row,
            column,
        )
