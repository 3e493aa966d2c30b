"""The materials of a list's pieces, and which stock is of which."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from ..._errors import OrderError
from ..._exact import plain
from ..._fields import brief
from ..labels import revived
from .columns import Table
from .draft import Entry
from .grid import Cell, Row, Unreadable
from .headers import TRAITS, read_header
from .reading import Reading
from .switched_off import is_switched_off

_MEASURE = re.compile(r"[~øØ⌀]? ?(\d+)(?:[.,](\d*?)0*)? ?(?:mm)?", re.IGNORECASE)
_INCH_FRACTION = re.compile(r"(?<![\w./])(?:(\d)[ -])?(\d\d?)/(2|4|8|16|32|64)(?!\d)")
_MOST_WORDS = 8
"""Of a thickness, a colour or the like, that are sought at the end of a material's name."""
_NAMED = 8
"""Materials in one note."""


def text_in(cell: Cell) -> str:
    """A cell as a part of a material's name."""
    return str(plain(cell)) if isinstance(cell, float) else " ".join(revived(str(cell)).split())


def traits_of(table: Table, row: Row) -> dict[str, str]:
    """What a row says of its material, with a thickness or a diameter as a plain number however it is written."""
    traits = {}
    for name, column in table.traits.items():
        if isinstance(cell := row.at(column.place), Unreadable) and not cell.is_date:
            raise table.error(f"{brief(cell.shown)} {cell.reason}", row, column)
        traits[name] = text = text_in(cell)
        if name in ("thickness", "diameter") and (measure := _MEASURE.fullmatch(unicodedata.normalize("NFKC", text))):
            traits[name] = f"{measure[1]}.{measure[2] or ''}".rstrip(".")
    return traits


@lru_cache(4096)
def material_key(name: str) -> str:
    """A form of a material's name that is the same whatever its letter case, spacing, or way of writing a measure."""
    text = re.sub(r"[¼-¾⅐-⅞]", r" \g<0>", name)
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().replace("\u2044", "/").replace("~", " ").split())
    text = _INCH_FRACTION.sub(lambda size: str(int(size[1] or 0) + int(size[2]) / int(size[3])), text)
    text = re.sub(r"""(?<=\d) ?(?:mm\b|мм\b|")""", "", text.replace(",", "."))
    text = re.sub(r"(?<=\d)(?:(\.\d*[1-9])|\.)0+(?!\d)", r"\1", text)
    text = re.sub(r"(?<=\d)[\sø⌀]+(?=\d)", "_", text)  # `FL10 12` is not `FL101 2`
    return re.sub(r"[\sø⌀]", "", text).replace("\xd7", "x").rstrip(".")


def qualifies_material(title: str) -> bool:
    """Whether a header plainly names a part of a material other than its name, such as a thickness or a colour."""
    header = read_header(title)
    return header.field in TRAITS[1:] and not header.loose


def bare_material(material: str, tags: Mapping[str, str]) -> str:
    """A stock's material, less the words at its end that its tags hold too, as they may a thickness.

    This undoes the joining of a material, for a rack that is written back with those tags as columns.
    """
    words = material.split(" ")
    names = [name for name in tags if qualifies_material(name)]
    for name in sorted(names, key=lambda name: TRAITS.index(read_header(name).field), reverse=True):
        last_cuts, key = range(len(words), -1, -1)[: _MOST_WORDS + 1], material_key(tags[name])
        words = next((words[:cut] for cut in last_cuts if material_key(" ".join(words[cut:])) == key), words)
    return " ".join(words)


def _stated_material(entry: Entry) -> str:
    return " ".join(filter(None, entry.traits.values()))


def name_materials(items: Sequence[Entry], table: Table, reading: Reading) -> None:
    """Give the items their material, in the spelling that comes first."""
    names: dict[str, str] = {}
    for item in items:
        item.traits = traits_of(table, item.rows[0])
        if name := _stated_material(item):
            item["material"] = names.setdefault(material_key(name), name)
    if len(found := list(dict.fromkeys(item.get("material", "") for item in items))) > 1:
        columns = " and ".join(map(str, table.traits.values()))
        listed = ", ".join(brief(name) if name else "none" for name in found[:_NAMED]) + ", ..." * (len(found) > _NAMED)
        reading.note(f"by {columns}, {table.grid.name} has {len(found)} materials, which are planned apart: {listed}")


def match_stocks(stocks: Sequence[Entry], items: Sequence[Any], reading: Reading) -> list[Entry]:
    """Give each stock the material of the items that it is for. One without a limit may serve several, as copies."""
    for stock in stocks:
        if stock.table:
            stock.traits = traits_of(stock.table, stock.rows[0])
        elif isinstance(stock.get("material"), str | int):
            stock.traits = {"material": str(stock["material"])}
    wanted = {
        str(item["material"]): getattr(item, "traits", None) or {"material": str(item["material"])}
        for item in items
        if isinstance(item, dict) and item.get("material")
    }
    if not wanted:
        return _for_one_material(stocks, items, reading)
    by_key, matched = {material_key(name): name for name in wanted}, list[Entry]()
    fitting: dict[tuple[tuple[str, str], ...], list[str]] = {}
    claims: dict[str, tuple[str, Entry]] = {}
    for stock in stocks:
        stated = {trait: text for trait, text in stock.traits.items() if text}
        whole = material_key(name := " ".join(stated.values()))
        if (signature := tuple(stated.items())) not in fitting:
            fitting[signature] = [by_key[whole]] if whole in by_key else _agreeing(stated, wanted)
        names = [] if is_switched_off(stock) else fitting[signature]
        if len(names) > 1 and stock.get("available") is not None:
            reason = f"is limited, and could be {brief(names[0])} or {brief(names[1])}; say which, as the list does"
            raise OrderError(reason, stock.places[""])
        for own in names or [name]:
            if names and whole not in by_key:
                finer = " ".join(text for trait, text in stated.items() if trait not in wanted[own])
                _claim(claims, own, material_key(finer), stock)
            copy = stock.changed(material=own or None)
            if len(names) > 1 and "id" in stock:
                copy["id"] = f"{stock['id']} ({own})"
            matched.append(copy)
    return matched


def _agreeing(stated: dict[str, str], wanted: dict[str, dict[str, str]]) -> list[str]:
    """The materials that agree with a stock in every column that both have."""
    found = []
    for name, traits in wanted.items():
        common = stated.keys() & traits.keys()
        if common and all(material_key(stated[trait]) == material_key(traits[trait]) for trait in common):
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
    names = {material_key(name): name for name in map(_stated_material, stocks) if name}
    is_shared = len(names) == 1 and not reading.material.is_one_material
    in_use = {material_key(_stated_material(stock)) for stock in stocks if not is_switched_off(stock)} - {""}
    if len(in_use) > 1 and not reading.material.is_one_material:
        reading.caution(
            "the stock is of several materials, but the pieces name none, so all was planned as one material; name"
            " the pieces' column, as in --column material=2, or give --column material= if any stock will do"
        )
    for stock in stocks:
        stock.pop("material", None)
        if stock.table and not is_shared:
            stock.table.traits = {}  # so that they become tags, and a rack keeps them
    if is_shared:
        for entry in (*(stock for stock in stocks if any(stock.traits.values())), *items):
            if isinstance(entry, dict):
                entry["material"] = next(iter(names.values()))
    return list(stocks)
