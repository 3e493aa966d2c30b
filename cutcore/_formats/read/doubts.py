"""The cautions of a list, or of stock, that may hold more materials than it was planned as."""

import re
from collections.abc import Collection, Iterable
from itertools import pairwise, product

from .columns import Column, Table
from .evidence import Judge, Weight
from .materials import material_key, text_in
from .reading import Reading
from .substances import substances_in
from .values import NAMING_TRAITS, candidates, in_usual_order, keys_in, naming_columns, parts_further, whole_keys

_NAMED_COLUMNS = 4
"""Columns in one caution."""


def _flag(table: Table, column: Column) -> str:
    """The flag that names a column: by its header if a shell can take that, else by its number."""
    if re.fullmatch(r"[^\W\d][\w .()/-]{0,40}", column.title) and len(table.called(column.title)) == 1:
        return "--column material=" + (column.title if re.fullmatch(r"[\w.-]+", column.title) else f'"{column.title}"')
    return f"--column material={column.place + 1}"


def _flags(table: Table, columns: Iterable[Column]) -> list[str]:
    return [_flag(table, column) for column in columns if keys_in(table, column)]


def _flags_to_keep(table: Table | None) -> str:
    """The flags that plan a list with the materials that it has now, and end the cautions."""
    return " ".join([*(_flags(table, table.traits.values()) if table else []), "--column material="])


def caution_of_columns(table: Table, judge: Judge, doubts: list[tuple[Weight, Column]], reading: Reading) -> None:
    """Name the unused columns that could part the list further.

    A list that names several materials, or whose columns the user chose, is trusted unless the evidence is strong.
    But where those names leave a thickness or a section open, a column of figures may well hold it.
    """
    named = [table.traits[name] for name in NAMING_TRAITS if name in table.traits]
    names_several = any(len(keys_in(table, column)) > 1 for column in named)
    lacks_measure = len(table.traits) == 1 and "material" in table.traits and not _has_measures(table, named[0])
    found = []
    for _, column in sorted(doubts, key=lambda doubt: -doubt[0]):
        evidence = judge.weigh(column)  # again, since a trait that was added later may have settled it
        may_be_measure = lacks_measure and all(re.search(r"\d", key) for key in keys_in(table, column))
        least = Weight.LIKELY if names_several and not may_be_measure else Weight.UNKNOWN
        is_strong = evidence.weight >= (Weight.CERTAIN if reading.material.given else least)
        if is_strong and parts_further(table, evidence.values, blanks_count=evidence.weight is Weight.CERTAIN):
            found.append(column)
    if not found:
        return
    to_part = " ".join(_flags(table, in_usual_order({"": found[0], **table.traits}).values()))
    several = len(set(whole_keys(table))) > 1
    planned = "some pieces were planned as one material" if several else "the list was planned as one material"
    reading.caution(
        f"{planned}, though {' or '.join(map(str, found[:_NAMED_COLUMNS]))} could part {'them' if several else 'it'};"
        f" give {to_part} if so, or {_flags_to_keep(table)} if not"
    )


def _has_measures(table: Table, column: Column) -> bool:
    """Whether every material in this column has a figure in its name, other than that of a grade such as `S355`."""
    names = {text_in(cell) for cell in table.cells(column)} - {""}
    return all(re.search(r"\d", name) and name.casefold() not in substances_in(name).grades for name in names)


def caution_of_blanks(table: Table, pieces: Table | None, reading: Reading) -> None:
    """Blanks under several materials may each stand for the one above, as merged cells do that were saved as CSV."""
    for column in table.traits.values():
        keys = [material_key(text_in(cell)) for cell in table.cells(column)]
        above_blanks = {above for above, key in pairwise(keys) if above and not key}
        if keys[0] and len(above_blanks) > 1:
            row = table.rows[keys.index("")]
            planned = "taken to serve every material" if table.of_stock else "planned as one material"
            reading.caution(
                f"the rows with a blank under {column}, from {table.place(row)} on, were {planned};"
                f" if a blank stands for the value above it, fill it in, and give {_flags_to_keep(pieces)} if not"
            )


def caution_of_stock(table: Table, pieces: Table | None, materials: Collection[str], reading: Reading) -> None:
    """Name a column in which stock differs that serves the same pieces, or in which it differs from those pieces."""
    judge = Judge(table, sheets="width" in table.used or "size" in table.columns)
    least = Weight.CERTAIN if table.traits else Weight.UNKNOWN if len(materials) > 1 else Weight.LIKELY
    way = f"name its materials in a column 'material', as the list must too, or give {_flags_to_keep(pieces)} if any"
    for column in candidates(table):
        evidence, where = judge.weigh(column), f"{column} of {table.grid.name}"
        if evidence.weight >= least and parts_further(table, evidence.values):
            reading.caution(f"stock that differs in {where} was planned as one material; {way} will do")
            return
        if _names_another(table, column, materials) or _lacks_asked(table, column, evidence.trait, pieces):
            reading.caution(f"stock was planned for pieces that {where} does not seem to match; {way} will do")
            return


def _names_another(stock: Table, column: Column, materials: Collection[str]) -> bool:
    """Whether stock that serves every material is labelled as one that some pieces are not of."""
    if stock.traits or column not in naming_columns(stock):
        return False
    labelled = {substances_in(text_in(cell)) for cell in stock.cells(column)}
    pairs = product(labelled, {substances_in(name) for name in materials})
    return any(_clash(own.stuff, other.stuff) or _clash(own.profiles, other.profiles) for own, other in pairs)


def _clash(names: frozenset[str], others: frozenset[str]) -> bool:
    return bool(names and others) and names.isdisjoint(others)


def _lacks_asked(stock: Table, column: Column, trait: str, pieces: Table | None) -> bool:
    """Whether this column seems to hold the stock's colours or thicknesses, and lacks one that the list asks for."""
    if pieces is None or trait not in ("decor", "thickness") or trait in stock.traits:
        return False
    asked = pieces.traits.get(trait) or pieces.columns.get(trait)
    return asked is not None and not keys_in(pieces, asked) <= keys_in(stock, column)
