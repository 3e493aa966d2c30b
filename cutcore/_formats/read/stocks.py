"""Stock that is given apart from the order: a size such as `6000:cost=42`, a stock, or a table."""

import re
from collections.abc import Iterable, Mapping

from ..._errors import OrderError
from ..._fields import brief
from ..._order import LinearStock, SheetStock
from .cutlist import read_stocks
from .draft import Draft, Entry, as_json
from .numbers import Numbers, split_sides
from .source import Reading, Source
from .tables import find_tables

_KINDS = {"cost": "price", "available": "count", "trim": "size", "min_used": "size"}
_TEXTS = ("id", "material")


def given_stocks(stocks: Iterable[object], draft: Draft, reading: Reading) -> list[Entry]:
    entries = []
    for stock in stocks:
        if isinstance(stock, Source):
            plain = Reading(decimal=reading.decimal, encoding=reading.encoding, notes=reading.notes)
            tables = find_tables(stock, None if stock.is_workbook else stock.text(plain), plain)
            for table in [table for table in tables if table.of_stock] or tables:
                entries += read_stocks(table, draft, plain)
        elif isinstance(stock, str):
            entries.append(_specified(stock, draft, reading))
        else:
            if isinstance(stock, LinearStock | SheetStock):
                stock = stock.model_dump(exclude_unset=True)
            fields = stock if isinstance(stock, Mapping) else {"length": stock}
            entries.append(Entry(f"stocks[{len(entries)}]", **{str(k): v for k, v in fields.items()}))
    return entries


def typed_number(text: str, kind: str, place: str, draft: Draft, reading: Reading) -> float:
    """A number from a flag. There a point is the decimal mark, whatever the list uses."""
    try:
        number, unit = Numbers(reading.decimal if "," in text else "point").read(text, kind)
    except ValueError as error:
        raise OrderError(str(error), place) from None
    draft.expect_unit(unit, place)
    return as_json(number)


def _specified(text: str, draft: Draft, reading: Reading) -> Entry:
    place = f"stock {brief(text)}"
    size, *settings = re.split(r"[:,;] ?(?=[\w-]{1,20}=)", text)
    sides = split_sides(size)
    if len(sides) > 2 or not re.match(r"[\d.,]", size.strip()) or ":" in size:
        raise OrderError("write it like 6000, 2440x1220 or 6000:cost=42:available=3", place)
    entry = Entry(place)
    for name, side in zip(("length", "width"), sides, strict=False):
        entry[name] = typed_number(side, "size", place, draft, reading)
    for setting in settings:
        name, _, value = setting.partition("=")
        name = name.lower().replace("-", "_")
        if name in entry or name not in (*_KINDS, *_TEXTS):
            raise OrderError(
                f"may set each of id, material, {', '.join(_KINDS)} once, but not {brief(name)} here", place
            )
        entry[name] = value if name in _TEXTS else typed_number(value, _KINDS[name], place, draft, reading)
    return entry
