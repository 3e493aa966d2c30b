"""Stocks as a table that `--stock` reads."""

import csv
import io
from collections.abc import Sequence

from ..._exact import micro, show
from ..._order import LinearStock, SheetStock
from ..labels import inert, printable

_UNITS = ("mm", "cm", "m", "in", "ft")
"""Named in the header, so that a rack is not read into an order in another unit."""


def rack_csv(stocks: Sequence[LinearStock | SheetStock], unit: str) -> bytes:
    sizes = ["length", "width", "trim"] if isinstance(stocks[0], SheetStock) else ["length", "trim", "min_used"]
    names = ["id", *["material"] * any(stock.material for stock in stocks), *sizes, "cost", "available"]
    writer = csv.writer(stream := io.StringIO())
    writer.writerow(f"{name} ({unit})" if name in sizes and unit in _UNITS else name for name in names)
    writer.writerows([_cell(getattr(stock, name)) for name in names] for stock in stocks)
    return stream.getvalue().encode("utf-8-sig")


def _cell(value: str | float | None) -> str:
    return "" if value is None else inert(printable(value)) if isinstance(value, str) else show(micro(value))
