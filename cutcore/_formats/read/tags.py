"""The columns that play no part in a plan become its tags."""

from collections.abc import Mapping, Sequence
from itertools import count

from ..._fields import MAX_TAG_NAME, MAX_TAGS, MAX_TEXT, brief
from ..labels import TAG_PREFIX, revived
from .cells import label_in
from .columns import Column, Table
from .draft import Entry
from .grid import Cell, Unreadable
from .materials import qualifies_material
from .reading import Reading
from .running import names_stack

_NAMED = 12
"""Columns in one note."""


def add_tags(entries: Sequence[Entry], reading: Reading) -> None:
    """Give all the items, or all the stocks, their tags. What passes an order's limits is cut, with a note."""
    names = {name for entry in entries if isinstance(entry.get("tags"), Mapping) for name in entry["tags"]}
    by_table: dict[Table, list[Entry]] = {}
    for entry in entries:
        if entry.table:
            by_table.setdefault(entry.table, []).append(entry)
    for table, own in by_table.items():
        _choose_tags(table, names, reading)
        _fill_tags(table, own, reading)
        if table.of_stock and reading.for_rack:
            _keep_every_column(table, own[0], names)


def _choose_tags(table: Table, names: set[str], reading: Reading) -> None:
    """Set the table's `tags`, and add their names to those that the order has so far."""
    unused, beyond_limit = table.unused_columns(), []
    reread = _for_the_rack(table) if table.of_stock else []
    stack = table.used.get("stack")
    if stack and not names_stack(stack.title):  # such as an order number, which is wanted under that name too
        unused = [column for column in table.every_column() if column in unused or column == stack]
    barcode = None if table.of_stock else table.columns.get("barcode")
    if barcode in unused:
        names.add("barcode")  # so that the limit never takes it
    for column in (*reread, *unused):
        title = "barcode" if column == barcode else _name_of(column)
        numbered = (title if k == 1 else f"{title[: MAX_TAG_NAME - 5]} ({k})" for k in count(1))
        name = next(name for name in numbered if name not in table.tags)
        if name in names or len(names) < MAX_TAGS:
            names.add(name)
            table.tags[name] = column
        else:
            beyond_limit.append(column)
    kept = [column for column in table.tags.values() if column.place >= 0 and column not in (*reread, stack)]
    if kept and not table.of_records:
        reading.note(f"not used in {table.grid.name}: {_listed(kept)}; they are kept as tags")
    if beyond_limit:
        reading.note(
            f"beyond the limit of {MAX_TAGS} tags, and dropped from {table.grid.name}: {_listed(beyond_limit)}"
        )


def _for_the_rack(table: Table) -> list[Column]:
    """The columns of stock that were read, but that a rack could not be written back with unless they were tags."""
    switches = [table.columns[name] for name in ("enabled", "disabled") if name in table.columns]
    return [column for column in table.traits.values() if qualifies_material(column.title)] + switches


def _keep_every_column(table: Table, first: Entry, names: set[str]) -> None:
    """Give a rack's first stock even its blank tags, so that the columns come back in their order, empty ones too."""
    read = table.spent | {column.place for column in (*table.used.values(), *table.traits.values())}
    places = {name: column.place for name, column in table.tags.items()}
    for column in map(table.column, range(len(table.titles()))):
        if column.title and column.place not in {*read, *places.values()} and len(names) < MAX_TAGS:
            places.setdefault(_name_of(column), column.place)
            names.add(_name_of(column))
    tags = first.get("tags", {})
    first["tags"] = {name: tags.get(name, "") for name in sorted(places, key=places.__getitem__)}


def _name_of(column: Column) -> str:
    title = " ".join(revived(column.title).removeprefix(TAG_PREFIX).split())
    return title[:MAX_TAG_NAME] or str(column._replace(title=""))


def _listed(columns: list[Column]) -> str:
    return ", ".join(map(str, columns[:_NAMED])) + ", ..." * (len(columns) > _NAMED)


def _fill_tags(table: Table, entries: list[Entry], reading: Reading) -> None:
    shortened, differing = dict[str, None](), dict[str, None]()
    for entry in entries:
        tags = {}
        for name, column in table.tags.items():
            text, *others = {_text_in(row.at(column.place)) for row in entry.rows}
            if others:
                differing[name] = None
            elif text:
                tags[name] = text[:MAX_TEXT]
                if len(text) > MAX_TEXT:
                    shortened[name] = None
        if tags:
            entry["tags"] = tags
    for name in shortened:
        reading.note(f"in {table.grid.name}, the tags {brief(name)} were cut to the limit of {MAX_TEXT:,} characters")
    for name in differing:
        reading.note(
            f"equal rows of {table.grid.name} were merged, and lost their tags {brief(name)} where they differ"
        )


def _text_in(cell: Cell) -> str:
    """An error value, or a formula without a result, makes no tag."""
    return "" if isinstance(cell, Unreadable) and not cell.is_date else label_in(cell)
