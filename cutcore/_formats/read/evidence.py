"""Judge by its header and its values whether an unused column tells materials apart."""

import re
from collections.abc import Hashable, Sequence
from enum import IntEnum
from typing import NamedTuple

from .categories import category_column
from .columns import HEADING, Column, Table
from .headers import SIZES, TRAITS, Header, bend_columns, read_header, read_headers
from .materials import material_key, text_in
from .numbers import rough_number
from .opencutlist import LANGUAGES
from .rows import yes_or_no
from .substances import substances_in
from .words import ARTICLES, DESCRIPTIONS, EDGES, MACHINING, MATERIAL_HINTS, UNRELATED, words_of

_FACES = {title for language in LANGUAGES.values() for title in language.faces}
_EXPORTED = {title for language in LANGUAGES.values() for title in language.others}
_BOARD_THICKNESSES = {2.5, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 19, 22, 25, 28, 30, 38}
_CARCASS_THICKNESSES = {15, 16, 18, 19, 22}
"""Numbers that are all among the former, and some among the latter, are hardly anything but thicknesses."""
_BAR_DIAMETERS = {6, 8, 10, 12, 14, 16, 20, 25, 28, 32, 40}
_BAR_NUMBERS = set(range(2, 19))
"""American rebar is numbered by eighths of an inch. Bars that are merely counted begin at 1."""
_FEW_VALUES = 6
"""A column with more values than this, and with few repeats, identifies the pieces rather than their materials."""
_LEAST_REPEATS = 0.25
"""The share of a column's values that must be repeats for that not to hold."""
_MOST_MATERIALS = 300
"""Of a column with more values, so many are sampled for a sign of a material. More would only slow a long list."""
_PART_NUMBER = re.compile(r"\bpart ?(?:#|no\b|num)|\bp/n\b|\bteilen(?:r|ummer)", re.IGNORECASE)
_LEADING_GRADE = re.compile(r"([hrty](?:6|8|10|12|16|20|25|32|40)) [^\W\d]{3}", re.IGNORECASE)
"""A label such as `Y12 main` begins with its bar. Alone, `T10` may be a mark."""
_DATE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{2,4}(?:[ T].*)?")


class Weight(IntEnum):
    NONE = 0
    UNKNOWN = 1
    """Nothing says what the column is, and it groups the rows as materials would."""
    LIKELY = 2
    CERTAIN = 3


class Evidence(NamedTuple):
    weight: Weight
    values: Sequence[Hashable] = ()
    """For each row, what the column says of its material. A false value says nothing."""
    trait: str = "material"


class Judge:
    """Weighs the columns of one table, whose other columns and traits are chosen."""

    def __init__(self, table: Table, *, sheets: bool) -> None:
        self._table, self._sheets = table, sheets
        self._bends, self._categories = bend_columns(table.titles()), category_column(table)
        self._headers = read_headers(table.titles())

    def is_unrelated(self, column: Column) -> bool:
        """Whether the header, or for the headings their text, is about something else than the material."""
        if column in self._table.derived and column.title == HEADING:
            return any(not UNRELATED.isdisjoint(words_of(str(cell)).split()) for cell in set(self._table.cells(column)))
        name = words_of(column.title)
        words, field = set(name.split()), read_header(column.title).field
        if name in _EXPORTED or (column.title and not name):
            return True
        if words & MATERIAL_HINTS and not words & (EDGES | {"feet", "foot", "weight", "area"}):
            return False
        return field not in TRAITS and bool(field or words & UNRELATED)

    def weigh(self, column: Column) -> Evidence:
        name, header = words_of(column.title), self._header(column)
        if _is_worked_on(name) or column.place in self._bends or header.field == "barcode":
            return Evidence(Weight.NONE)
        if self._is_other_quantity(name):
            return Evidence(Weight.NONE)
        if header.field not in (*TRAITS, *SIZES) and column != self._categories and self._is_diverse(column):
            return Evidence(Weight.NONE)
        texts = [text_in(cell) for cell in self._table.cells(column)]
        keys = [material_key(text) for text in texts]
        if column == self._categories:
            return Evidence(Weight.CERTAIN, keys, "material_type")
        if header.field in TRAITS and name not in _EXPORTED:
            return Evidence(self._weigh_trait(column, texts), keys, header.field)
        if header.field in SIZES:
            return Evidence(Weight.LIKELY if self._is_across_bar(column) else Weight.NONE, keys, "section")
        numbers = {rough_number(text) for text in set(texts) - {""}}
        if header.field == "bar_number" and not self._sheets and numbers <= _BAR_NUMBERS:
            return Evidence(Weight.CERTAIN, keys, "diameter")
        if (found := self._weigh_words(column, texts, keys)).weight:
            return found
        if name == "wall" and None not in numbers and not self._table.traits.keys().isdisjoint(("diameter", "profile")):
            return Evidence(Weight.CERTAIN, keys, "thickness")
        is_article = _is_article(name) and _repeats(keys)
        if is_article or self._is_cut_to_length(column, keys) or self._is_under_material(column):
            return Evidence(Weight.LIKELY, keys)
        if self.is_unrelated(column) or column == self._table.used.get("id"):
            return Evidence(Weight.NONE)
        if None not in numbers:
            return self._weigh_numbers(name, numbers, keys)
        distinct = set(texts) - {""}
        if _identifies(keys) or all(yes_or_no(text) is not None or _DATE.fullmatch(text) for text in distinct):
            return Evidence(Weight.NONE)
        return Evidence(Weight.UNKNOWN if MATERIAL_HINTS.isdisjoint(name.split()) else Weight.LIKELY, keys)

    def _header(self, column: Column) -> Header:
        return self._headers[column.place] if 0 <= column.place < len(self._headers) else Header("")

    def _is_under_material(self, column: Column) -> bool:
        """Whether the header has two lines, and the upper one says that this column is about the material."""
        upper = self._table.title
        if upper is None or column.place < 0 or column == self._table.used.get("id"):
            return False
        is_header = len(upper.filled()) > 1 and not re.search(r"\d", upper.text())
        return is_header and read_header(str(upper.at(column.place))).field in TRAITS

    def _is_other_quantity(self, name: str) -> bool:
        """Whether a header differs from the quantity's only in its figures, as `D10` does from `D16`."""
        quantity = self._table.used.get("quantity")
        own = words_of(quantity.title) if quantity else ""
        return own != name and re.sub(r"\d+", "0", own) == re.sub(r"\d+", "0", name)

    def _is_diverse(self, column: Column) -> bool:
        """Whether a column has a value of its own in nearly every row of a long list, and none seems a material."""
        cells = list(map(str, self._table.cells(column)))
        if len(distinct := list(dict.fromkeys(cells))) <= _MOST_MATERIALS or not _identifies(cells):
            return False
        sample = distinct[:: len(distinct) // _MOST_MATERIALS]
        return not any(any(substances_in(text)) for text in sample)

    def _is_cut_to_length(self, column: Column, keys: list[str]) -> bool:
        """Whether one part number, or one description with figures, comes in several lengths, as a profile's does."""
        if self._table.of_stock or not _repeats(keys):
            return False
        if not _PART_NUMBER.search(column.title):
            is_description = words_of(column.title) in DESCRIPTIONS
            if self._sheets or not is_description or not all(re.search(r"\d\d", key) for key in keys if key):
                return False
        lengths = self._table.cells(self._table.used["length"])
        pairs = {(key, length) for key, length in zip(keys, lengths, strict=True) if key}
        return len(pairs) > len(set(keys) - {""})

    def _weigh_trait(self, column: Column, texts: list[str]) -> Weight:
        """The weight of a colour, or of a further column whose header names a material, a profile or the like."""
        header, traits = self._header(column), self._table.traits
        if header.field == "thickness" and "thickness" in traits:
            return Weight.NONE if self._header(traits["thickness"]).finish < header.finish else Weight.LIKELY
        is_only_name = header.field == "decor" and "material" not in traits and not _identifies(texts)
        return Weight.LIKELY if header.loose and not is_only_name else Weight.CERTAIN

    def _is_across_bar(self, column: Column) -> bool:
        """Whether a size is another than the one that is cut, in a table of bars or rolls that has no section yet."""
        cut = read_header(self._table.used["length"].title).field
        return not self._sheets and "section" not in self._table.traits and read_header(column.title).field != cut

    def _weigh_words(self, column: Column, texts: list[str], keys: list[str]) -> Evidence:
        """Certain where the values name materials, and no two name the same; else likely where any does."""
        is_id = column == self._table.used.get("id")
        is_label = is_id or self.is_unrelated(column)
        named = {
            key: self._named_in(text, is_label=is_label) for key, text in dict(zip(keys, texts, strict=True)).items()
        }
        named.pop("", None)
        found = [names for names in named.values() if names]
        describes_piece = is_id or read_header(column.title).field == "id" or column.title == HEADING
        if is_label:
            are_profiles = all(substances_in(text).profiles for text in set(texts) - {""})
            enough = len(found) == len(named) and (describes_piece or are_profiles)
        else:
            enough = 2 * len(found) > len(named)
        if found and enough and len(set(found)) == len(found):
            is_thickness = self._sheets and all(rough_number(text) for text in set(texts) - {""})
            return Evidence(Weight.CERTAIN, keys, "thickness" if is_thickness else "material")
        if is_label and len(set(found)) > 1:
            return Evidence(Weight.LIKELY, [named.get(key) for key in keys])
        if is_label and found:  # as "Back HDF" among plain labels, or the remark "use walnut" on one row
            return Evidence(Weight.LIKELY, [named.get(key) or "as the others" for key in keys])
        return Evidence(Weight.LIKELY if found and not is_label and not _identifies(keys) else Weight.NONE, keys)

    def _named_in(self, text: str, *, is_label: bool) -> frozenset[str]:
        """What a value says of its material. A label counts only for what the table's traits leave open."""
        found, traits = substances_in(text), self._table.traits.keys()
        names = set[str]()
        if not (is_label and "material" in traits):
            names |= found.stuff
        if not (self._sheets or (is_label and traits & {"profile", "section", "diameter"})):
            names |= found.profiles | found.sections
            names |= {grade[1].lower()} if is_label and (grade := _LEADING_GRADE.match(text)) else set()
        if self._sheets and "thickness" not in traits:
            names |= _thicknesses_in(text, names_stuff=bool(names), is_label=is_label)
        if not is_label:
            names |= found.colours if self._sheets else found.grades
            names |= set(re.findall(r"\d+", text)) if names else set()
        return frozenset(names)

    def _weigh_numbers(self, name: str, numbers: set[float | None], keys: list[str]) -> Evidence:
        table = self._table
        if self._sheets and "thickness" not in table.traits and numbers <= _BOARD_THICKNESSES:
            is_certain = numbers & _CARCASS_THICKNESSES and ("quantity" in table.used or table.of_stock)
            return Evidence(Weight.CERTAIN if is_certain else Weight.LIKELY, keys, "thickness")
        if not self._sheets and "diameter" not in table.traits and numbers <= _BAR_DIAMETERS:
            return Evidence(Weight.UNKNOWN, keys)
        if _identifies(keys):
            return Evidence(Weight.NONE, keys)
        if not MATERIAL_HINTS.isdisjoint(name.split()):
            return Evidence(Weight.LIKELY, keys)
        is_filled = all(keys) and not _counts_rows(keys)
        return Evidence(Weight.UNKNOWN if _repeats(keys) or is_filled else Weight.NONE, keys)


def _is_worked_on(name: str) -> bool:
    """Whether a header is about what is put on a piece or done to it later, such as `Edge 1`, `L2` or `Holes`."""
    words = name.rstrip("1234").split()
    is_numbered_side = name[-1:].isdigit() and any(read_header(word).field in SIZES for word in words)
    return name in _FACES or is_numbered_side or not (EDGES | MACHINING).isdisjoint(words)


def _thicknesses_in(text: str, *, names_stuff: bool, is_label: bool) -> set[str]:
    """In a label, a measure is a thickness only beside a board, as in `Ply18`, or if usual, as in `Back 6mm`."""
    stated = set(substances_in(text).thicknesses)
    if names_stuff:
        return stated.union(re.findall(r"(?<=[a-z]{3})\d\d?$", text.lower()))
    if not is_label:
        return stated
    usual = {size for size in stated if rough_number(size) in _BOARD_THICKNESSES}
    return usual if usual and not _is_worked_on(words_of(text)) else set()


def _is_article(name: str) -> bool:
    words = set(name.split()) - {"no", "nr", "number", "supplier"}
    return bool(words & ARTICLES) and not words & UNRELATED


def _counts_rows(values: Sequence[str]) -> bool:
    return any(list(values) == [str(first + k) for k in range(len(values))] for first in (0, 1))


def _repeats(values: Sequence[str]) -> bool:
    filled = [value for value in values if value]
    return len(set(filled)) < len(filled) and not _identifies(values)


def _identifies(values: Sequence[str]) -> bool:
    filled = [value for value in values if value]
    return len(set(filled)) > max(_FEW_VALUES, (1 - _LEAST_REPEATS) * len(filled))
