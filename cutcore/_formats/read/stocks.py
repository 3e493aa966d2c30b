"""Stock that is given apart from the order: a size such as `6000:cost=42`, a stock, or a table."""

import re
from collections.abc import Iterable, Mapping

from ..._errors import OrderError
from ..._fields import brief
from ..._order import LinearStock, SheetStock
from ..settings import settings_of
from .cutlist import read_stocks
from .draft import Draft, Entry, as_json
from .numbers import Numbers, split_sides
from .reading import Reading
from .source import Source
from .tables import find_tables

_SETTINGS = {name: setting for name, setting in settings_of("stocks").items() if name not in ("length", "width")}
"""What may follow a stock's size."""
_MOST_DECIMALS = 3
"""Nobody gives a stock's size to more places, and hardly anybody to so many."""
_LONGEST_OVER_SHORTEST = 5
"""Two numbers within this ratio, as in `144,96`, may be two stocks."""


def given_stocks(stocks: Iterable[object], draft: Draft, reading: Reading) -> list[Entry]:
    entries = []
    for stock in stocks:
        if isinstance(stock, Source):
            plain = reading.for_stock()
            tables = find_tables(stock, None if stock.is_workbook else stock.text(plain), plain)
            for table in [table for table in tables if table.of_stock] or tables:
                draft.tables.append(table)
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


def _may_be_several(size: str, reading: Reading) -> bool:
    """Whether a size such as `6000,4500` may be a list of lengths. `6,000` is left to the rules for all numbers."""
    if (
        parts := re.fullmatch(r"([0-9.]{1,12}) ?,( ?)([1-9][0-9.]{0,11})((?: ?, ?[0-9.]{1,12})*) ?\D{0,4}", size)
    ) is None:
        return False
    first, space, second, further = parts.groups()
    if re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?|\d{1,3}(\.\d{3})+,\d{1,2}", f"{first},{space}{second}{further}"):
        return False
    if space or further or len(second) > _MOST_DECIMALS or not (first + second).isdigit():
        return True
    is_long_enough = len(second) > 1 and int(second) * _LONGEST_OVER_SHORTEST >= int(first)
    return reading.decimal != "comma" and (len(second) == _MOST_DECIMALS or is_long_enough) and len(first) > 1


def _specified(text: str, draft: Draft, reading: Reading) -> Entry:
    place = f"stock {brief(text)}"
    size, *settings = re.split(r"[:,;] ?(?=[\w-]{1,20}=)", text)
    sides = split_sides(size)
    if any(_may_be_several(side, reading) for side in sides):
        raise OrderError(
            "is ambiguous, since a comma is a decimal mark too; for several stocks repeat the flag, as in"
            " --stock 6000 --stock 4500, and write a fraction with a point",
            place,
        )
    if len(sides) > 2 or not re.match(r"[\d.,]", size.strip()) or ":" in size:
        raise OrderError("write it like 6000, 2440x1220 or 6000:cost=42:available=3", place)
    entry = Entry(place)
    for name, side in zip(("length", "width"), sides, strict=False):
        entry[name] = typed_number(side, "size", place, draft, reading)
    for setting in settings:
        name, _, value = setting.partition("=")
        name = name.lower().replace("-", "_")
        if name in entry or name not in _SETTINGS:
            raise OrderError(f"may set each of {', '.join(_SETTINGS)} once, but not {brief(name)} here", place)
        kind = _SETTINGS[name].type
        entry[name] = value if kind == "text" else typed_number(value, kind, place, draft, reading)
    return entry
