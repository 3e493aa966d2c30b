"""The materials of a list's pieces, and which stock is of which."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..._errors import OrderError
from ..._exact import plain
from ..._fields import brief
from ..labels import revived
from .columns import Table
from .draft import Entry
from .grid import Cell, Row
from .headers import TRAITS
from .source import Reading

_MEASURE = re.compile(r"[øØ⌀]? ?(\d+)(?:[.,](\d*?)0*)? ?(?:mm)?", re.IGNORECASE)
_NAMED = 8
"""Materials in one note."""


def traits_of(table: Table, row: Row) -> dict[str, str]:
    return {name: _shown(name, row.at(table.columns[name].place)) for name in TRAITS if name in table.columns}


def _shown(name: str, cell: Cell) -> str:
    """A thickness or diameter as a plain number, however it is written."""
    text = str(plain(cell)) if isinstance(cell, float) else " ".join(revived(str(cell)).split())
    measure = _MEASURE.fullmatch(text) if name in ("thickness", "diameter") else None
    return f"{measure[1]}.{measure[2] or ''}".rstrip(".") if measure else text


def _key(texts: Iterable[object]) -> str:
    """The same whatever the letter case or spacing."""
    text = re.sub(r"(?<=\d)mm\b", "", " ".join(map(str, texts)).casefold().replace(" mm", "mm"))
    return re.sub(r"[\sø⌀]", "", text).replace("\xd7", "x").replace(",", ".")


def name_materials(items: Sequence[Entry], table: Table, reading: Reading) -> None:
    """Give the items their material, in the spelling that comes first."""
    names: dict[str, str] = {}
    for item in items:
        if name := " ".join(filter(None, item.traits.values())):
            item["material"] = names.setdefault(_key([name]), name)
    if len(found := list(dict.fromkeys(item.get("material", "") for item in items))) > 1:
        columns = " and ".join(str(table.columns[name]) for name in TRAITS if name in table.columns)
        listed = ", ".join(brief(name) if name else "none" for name in found[:_NAMED]) + ", ..." * (len(found) > _NAMED)
        reading.note(f"by {columns}, {table.grid.name} has {len(found)} materials, which are planned apart: {listed}")


def match_stocks(stocks: Sequence[Entry], items: Sequence[Any], reading: Reading) -> list[Entry]:
    """Give each stock the material of the items that it is for. One without a limit may serve several, as copies."""
    for stock in stocks:
        if isinstance(stock.get("material"), str | int) and not stock.traits:
            stock.traits = {"material": str(stock["material"])}
    wanted = {
        str(item["material"]): getattr(item, "traits", None) or {"material": str(item["material"])}
        for item in items
        if isinstance(item, dict) and item.get("material")
    }
    if not wanted:
        return _for_one_material(stocks, items, reading)
    by_key, matched = {_key([name]): name for name in wanted}, list[Entry]()
    fitting: dict[tuple[tuple[str, str], ...], list[str]] = {}
    claims: dict[str, tuple[str, Entry]] = {}
    for stock in stocks:
        stated = {trait: text for trait, text in stock.traits.items() if text}
        whole, name = _key(stated.values()), " ".join(stated.values())
        if (signature := tuple(stated.items())) not in fitting:
            fitting[signature] = [by_key[whole]] if whole in by_key else _agreeing(stated, wanted)
        names = fitting[signature]
        if len(names) > 1 and stock.get("available") is not None:
            reason = f"is limited, and could be {brief(names[0])} or {brief(names[1])}; say which, as the list does"
            raise OrderError(reason, stock.places[""])
        for own in names or [name]:
            if own in wanted and (finer := _key(text for trait, text in stated.items() if trait not in wanted[own])):
                _claim(claims, own, finer if whole not in by_key else "", stock)
            copy = Entry("", **{**stock, "material": own or None})
            copy.places = stock.places
            if len(names) > 1 and "id" in stock:
                copy["id"] = f"{stock['id']} ({own})"
            matched.append(copy)
    return matched


def _agreeing(stated: dict[str, str], wanted: dict[str, dict[str, str]]) -> list[str]:
    """The materials that agree with a stock in every column that both have."""
    found = []
    for name, traits in wanted.items():
        if (common := stated.keys() & traits.keys()) and all(_key([stated[t]]) == _key([traits[t]]) for t in common):
            found.append(name)
    return found


def _claim(claims: dict[str, tuple[str, Entry]], material: str, finer: str, stock: Entry) -> None:
    """Refuse stocks that differ in a column which the list lacks, and would serve one material."""
    known, first = claims.setdefault(material, (finer, stock)) if finer else ("", stock)
    if known != finer:
        reason = f"differs from {first.places['']}, and the list does not say which of them {brief(material)} is"
        raise OrderError(
            f"{reason}; give the list the same columns, or --column material= to ignore them", stock.places[""]
        )


def _for_one_material(stocks: Sequence[Entry], items: Sequence[Any], reading: Reading) -> list[Entry]:
    """The items name no material, so all stock serves. If that is of one material, the items are too."""
    names = {_key(stock.traits.values()): " ".join(filter(None, stock.traits.values())) for stock in stocks}
    names.pop("", None)
    if len(names) > 1 and "material" not in reading.columns:
        reading.note("the stock is of several materials, but the pieces name none, so all is planned as one material")
    for stock in stocks:
        stock.pop("material", None)
    if len(names) == 1 and "material" not in reading.columns:
        for entry in (*(stock for stock in stocks if any(stock.traits.values())), *items):
            if isinstance(entry, dict):
                entry["material"] = next(iter(names.values()))
    return list(stocks)
