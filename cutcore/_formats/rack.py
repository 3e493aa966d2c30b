"""The rack after a plan, as a table of stock that `--stock` reads back. So this writer knows the reader's headers."""

import csv
import io
from collections.abc import Iterable, Sequence

from .._entries import RUN_FIELDS, tag_names
from .._events import Result
from .._exact import micro, show
from .._order import Order
from .._restock import HELD_BACK, NO_LIMIT, Stock, restock
from .labels import inert, printable
from .read.headers import SIZES, read_header
from .read.materials import bare_material
from .read.running import header_for, run_field_of
from .write.tags import tag_headers

_UNITS = ("mm", "cm", "m", "in", "ft")
"""Named in the header, so that a rack is not read into an order in another unit."""
_EDGE_TRIMS = ("trim_start", "trim_end", "trim_width_start", "trim_width_end")
_OF_MACHINE = ("machine", "max_pieces")
_STOCK_FIELDS = (*SIZES, *_EDGE_TRIMS, *_OF_MACHINE, "unit", "trim", "min_used", "cost", "available", "quantity")
"""What the reader looks for in a table of stock, beside ids and materials."""


def render_rack(order: Order, result: Result, discount: float = 0) -> bytes:
    """Return the stock that is left, offcuts included, as CSV with a column for each tag.

    Without a plan nothing is cut.
    """
    stocks: Sequence[Stock] = restock(order, result.plan or (), discount=discount)
    sizes = ["length", "width", "trim"] if order.kind == "sheets" else ["length", "trim", "min_used"]
    sizes += _stated(_EDGE_TRIMS, stocks)
    has_materials = any(stock.material for stock in stocks)
    materials = [bare_material(stock.material, stock.tags) for stock in stocks]
    fields = ["id", *["material"] * any(materials), *sizes, "cost", "available", *_stated(_OF_MACHINE, stocks)]
    names = [name for name in tag_names(stocks) if name != HELD_BACK]
    tags = tag_headers(names, lambda name: _reads_as_field(name, has_materials))
    headers = [f"{name} ({order.unit})" if name in sizes and order.unit in _UNITS else name for name in fields]
    for name in RUN_FIELDS:  # each stock states these, so that next time a flag gives no offcut a least run
        if (greatest := max(getattr(stock, name) for stock in stocks)) > 1:
            fields.append(name)
            headers.append(header_for(name, greatest))
    writer = csv.writer(stream := io.StringIO())
    writer.writerow([*headers, *map(inert, tags.values())])
    for stock, material in zip(stocks, materials, strict=True):
        values = [material if name == "material" else _value(stock, name) for name in fields]
        values += [stock.tags.get(name) for name in tags]
        writer.writerow(map(_cell, values))
    return stream.getvalue().encode("utf-8-sig")


def _stated(fields: Iterable[str], stocks: Sequence[Stock]) -> list[str]:
    """Return those of these fields that some stock sets."""
    return [name for name in fields if any(getattr(stock, name, None) not in (None, "") for stock in stocks)]


def _value(stock: Stock, field: str) -> str | float | None:
    """A stock that is switched off gets its true number back.

    An edge gets the trim that holds for it. Next time, a flag would fill a blank, and so trim the offcuts too.
    """
    if field == "available" and stock.available == 0 and HELD_BACK in stock.tags:
        return None if stock.tags[HELD_BACK] == NO_LIMIT else stock.tags[HELD_BACK]
    value: str | float | None = getattr(stock, field)
    return stock.trim if value is None and field in _EDGE_TRIMS else value


def _reads_as_field(header: str, has_materials: bool) -> bool:
    """Tell whether a tag under this header would come back as something that it must not be.

    A thickness or the like is to join the material again, even if this order's list had none: a later list of another
    thickness would otherwise be cut from the stock. And where the pieces named no material, the rack's column of
    materials was kept as a tag, and goes back as it was.
    """
    meaning = read_header(header)
    if meaning.field == "material":
        return has_materials
    is_plain_field = meaning.field in _STOCK_FIELDS and not meaning.loose
    return header.strip().lower() == "id" or is_plain_field or bool(run_field_of(header))


def _cell(value: str | float | None) -> str:
    return "" if value is None else inert(printable(value)) if isinstance(value, str) else show(micro(value))
