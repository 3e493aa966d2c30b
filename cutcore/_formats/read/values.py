"""The values in the columns that make up a table's materials, or that might."""

from collections.abc import Hashable, Iterator, Sequence

from ..labels import TAG_PREFIX
from .columns import Column, Table
from .evidence import Judge
from .headers import TRAITS, read_header
from .materials import material_key, text_in, traits_of

NAMING_TRAITS = ("material", "profile", "section")
"""These name a material, where the other traits only qualify it."""
_MOST_COLUMNS = 200
"""Columns of one table that are judged. No export has more, and each costs a pass over the rows."""


def candidates(table: Table) -> list[Column]:
    """The unused columns, and last the labels, which may describe a piece by its section."""
    unused = [column for column in table.unused_columns() if not column.title.startswith(TAG_PREFIX)]
    label = table.used.get("id")
    return unused[:_MOST_COLUMNS] + ([label] if label and label not in table.traits.values() else [])


def naming_columns(stock: Table) -> list[Column]:
    """The columns whose values may name a stock's material. A shelf's name may match one by chance."""
    judge = Judge(stock, sheets="width" in stock.used)
    return [own for own in candidates(stock) if read_header(own.title).field == "id" or not judge.is_unrelated(own)]


def in_usual_order(traits: dict[str, Column]) -> dict[str, Column]:
    """Columns of no known kind stand with the colour, so that a name ends in its measures."""
    return dict(sorted(traits.items(), key=lambda trait: TRAITS.index(trait[0] if trait[0] in TRAITS else "decor")))


def keys_in(table: Table, column: Column) -> set[str]:
    return {material_key(text_in(cell)) for cell in set(table.cells(column))} - {""}


def whole_keys(table: Table) -> Iterator[str]:
    """Each row's material, as the traits so far make it."""
    return (material_key(" ".join(traits_of(table, row).values())) for row in table.rows)


def parts_further(table: Table, values: Sequence[Hashable], *, blanks_count: bool = False) -> bool:
    """Whether two rows of one material differ in these values."""
    if len(set(values)) < 2:
        return False
    first: dict[str, Hashable] = {}
    pairs = zip(whole_keys(table), values, strict=True)
    return any(first.setdefault(key, value) != value for key, value in pairs if value or blanks_count)
