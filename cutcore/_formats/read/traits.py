"""Choose the columns that make up the materials of a list and of its stock, and caution of those that might too.

Cutting two materials from one stock is the worst that a reader can cause. So a column joins the material by its header,
by its values, or because the stock has the same values. Where the evidence is weaker, the verdict names the column.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from .categories import category_column
from .columns import Column, Table
from .doubts import caution_of_blanks, caution_of_columns, caution_of_stock
from .draft import Entry
from .evidence import Evidence, Judge, Weight
from .headers import OPTIONAL_TRAITS, TRAITS, read_header
from .materials import material_key, text_in
from .reading import Reading
from .rows import yes_or_no
from .running import likely_stack
from .values import NAMING_TRAITS, candidates, in_usual_order, keys_in, naming_columns, parts_further, whole_keys
from .words import DESCRIPTIONS, words_of


def choose_list_traits(table: Table, stocks: Sequence[Entry], reading: Reading, *, sheets: bool) -> None:
    """Set the list's `traits`, once its other columns are chosen."""
    choice = reading.material
    for chosen in choice.columns:
        column = table.chosen("material", chosen)
        if not any(cell != "" for cell in table.cells(column)) and isinstance(chosen, int):
            raise table.error(f"has nothing in column {chosen}, which is to be the material")
        _add_trait(table, column, read_header(column.title).field)
    if choice.closed:
        return
    if not choice.given:
        table.traits = _by_header(table)
    if table.of_records:
        return
    judge, doubts = Judge(table, sheets=sheets), list[tuple[Weight, Column]]()
    stocked, stack = _Stocked(stocks), likely_stack(table, reading)
    for column in candidates(table):
        evidence = judge.weigh(column)
        is_stocked = stocked.has(table, column, evidence, judge) or stocked.completes(table, column, evidence.trait)
        is_certain = evidence.weight is Weight.CERTAIN and parts_further(table, evidence.values)
        is_named = not table.traits.keys().isdisjoint(NAMING_TRAITS) and stocked.has_materials_of(table)
        if not choice.given and (is_stocked or (is_certain and not is_named)):
            _add_trait(table, column, evidence.trait)
            table.traits = in_usual_order(table.traits)
        elif evidence.weight and not (column == stack and evidence.weight is Weight.UNKNOWN):
            doubts.append((evidence.weight, column))
    caution_of_columns(table, judge, doubts, reading)
    caution_of_blanks(table, table, reading)


def choose_stock_traits(table: Table, pieces: Table | None, materials: Collection[str], reading: Reading) -> None:
    """Set the `traits` of a table of stock, for the list of `pieces` and the names of its `materials`."""
    choice, shared = reading.material, pieces.traits if pieces else {}
    if choice.is_one_material:
        return
    if pieces is None:
        for title in choice.columns:
            _add_trait(table, table.chosen("material", title), "")
    for name, column in shared.items():
        if own := _counterpart(table, name, column):
            table.traits[name] = own
    if not (choice.closed and table.traits):
        taken = set(table.traits.values())
        table.traits |= {n: c for n, c in _by_header(table).items() if n not in table.traits and c not in taken}
    if not choice.given:
        table.traits = in_usual_order(table.traits)
    if table.of_records:
        return
    wanted = set(map(material_key, materials))
    optional = {name: table.columns[name] for name in OPTIONAL_TRAITS if name in table.columns}
    fuller = replace(table, traits=in_usual_order(optional | table.traits))
    if wanted.isdisjoint(whole_keys(table)) and not wanted.isdisjoint(whole_keys(fuller)):
        table.traits = fuller.traits
    if wanted.isdisjoint(whole_keys(table)):
        _match_by_values(table, pieces, wanted)
    if not choice.closed:
        caution_of_stock(table, pieces, materials, reading)
        caution_of_blanks(table, pieces, reading)


def _by_header(table: Table) -> dict[str, Column]:
    traits = {name: table.columns[name] for name in TRAITS if name in table.columns and name not in OPTIONAL_TRAITS}
    if "material" not in traits and "material_type" in table.columns and category_column(table) is None:
        traits = {"material": table.columns["material_type"], **traits}
    return traits


def _add_trait(table: Table, column: Column, trait: str) -> None:
    """Add the column under the first free name, so that a stock's `material` meets the list's main column."""
    if column not in table.traits.values():
        names = [trait] * (trait in TRAITS) + ["material", f"column {column.place}"]
        table.traits[next(name for name in names if name not in table.traits)] = column


class _Stocked:
    """The values in the stock's columns, for finding the list's columns that have the same."""

    def __init__(self, stocks: Sequence[Entry]) -> None:
        self._tables = list(dict.fromkeys(stock.table for stock in stocks if stock.table))
        self._names = {material_key(str(stock["material"])) for stock in stocks if stock.get("material")}
        self._has_materials: dict[tuple[Column, ...], bool] = {}
        self._columns = [("", self._names.copy())]
        """The words of each column's header, and its values."""
        for table in self._tables:
            self._columns += [(words_of(column.title), keys_in(table, column)) for column in naming_columns(table)]
            names = ([row.at(column.place) for column in _by_header(table).values()] for row in table.rows)
            self._names |= {material_key(" ".join(map(text_in, name))) for name in names}

    def has(self, table: Table, column: Column, evidence: Evidence, judge: Judge) -> bool:
        """Whether a column of the stock has all of this column's values, so that they choose among the stock."""
        if all(len(found) < 2 for _, found in self._columns):
            return False
        title, keys = words_of(column.title), keys_in(table, column)
        is_label = judge.is_unrelated(column) or column == table.used.get("id")
        if is_label and evidence.weight is not Weight.CERTAIN and title not in DESCRIPTIONS:
            return False
        is_ruled_out = not is_label and not evidence.values and len(keys) > 1
        if not keys or is_ruled_out or yes_or_no(min(keys)) is not None:
            return False
        if self.has_materials_of(table) and all(own != title for own, _ in self._columns):
            return False
        are_names = all(re.search(r"[^\W\d].|.[^\W\d]", key) for key in keys)
        return any(keys <= found and len(found) > 1 and (own == title or are_names) for own, found in self._columns)

    def completes(self, table: Table, column: Column, trait: str) -> bool:
        """Whether the list's materials are the stock's only with this column, as `white 18` in a rewritten rack."""
        if not table.traits or self.has_materials_of(table):
            return False
        trial = replace(table, traits=dict(table.traits))
        _add_trait(trial, column, trait)
        trial.traits = in_usual_order(trial.traits)
        return self.has_materials_of(trial)

    def has_materials_of(self, table: Table) -> bool:
        """Whether the stock has each of the list's materials by its whole name, as the traits so far make it."""
        if (traits := tuple(table.traits.values())) not in self._has_materials:
            self._has_materials[traits] = all(key and key in self._names for key in whole_keys(table))
        return self._has_materials[traits]


def _counterpart(table: Table, name: str, column: Column) -> Column | None:
    """The column of the stock that has the same header as one of the list, or a header of the same meaning."""
    free = [own for own in candidates(table) if column.title and words_of(own.title) == words_of(column.title)]
    same_meaning = table.columns.get(name) if name in TRAITS else None
    return free[0] if free else None if same_meaning in table.traits.values() else same_meaning


def _match_by_values(table: Table, pieces: Table | None, materials: set[str]) -> None:
    """Find the stock's columns for the list's remaining traits by their values, or one with the materials' names."""
    shared = pieces.traits if pieces else {}
    for name, column in shared.items():
        keys = {key for key in keys_in(pieces or table, column) if not key.replace(".", "").isdigit()}
        unshared = [own for trait, own in table.traits.items() if trait == name or trait not in shared]
        if own := _best_match(table, [*unshared, *naming_columns(table)], keys):
            # The column that had this name by its header stays a trait, which the list does not share.
            others = {f"own {trait}" if trait == name else trait: other for trait, other in table.traits.items()}
            table.traits = {name: own, **{trait: other for trait, other in others.items() if other != own}}
    if not table.traits and (own := _best_match(table, naming_columns(table), materials)):
        table.traits = {"material": own}


def _best_match(table: Table, columns: Iterable[Column], keys: set[str]) -> Column | None:
    """The first column that has at least half of these values."""
    return next((column for column in columns if keys and 2 * len(keys & keys_in(table, column)) >= len(keys)), None)
