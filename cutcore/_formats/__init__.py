"""Orders in, plans out. The readers and writers load on first use."""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from .._events import Result
from .._late import late
from .._order import LinearStock, Order, SheetStock

if TYPE_CHECKING:
    from .read import orders
    from .write import output
else:
    orders, output = (late(f"{__name__}.{name}", for_search=False) for name in ("read.orders", "write.output"))

StockLike = float | str | os.PathLike[str] | Mapping[str, Any] | LinearStock | SheetStock


def read_order(
    path: str | os.PathLike[str],
    *,
    stocks: StockLike | Iterable[StockLike] = (),
    columns: Mapping[str, str | int | Sequence[str | int | None] | None] | None = None,
    skip_rows: Iterable[int] = (),
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    worksheet: str | None = None,
    **fields: Any,
) -> Order:
    """Read an order: JSON, a cut list (CSV, text, xlsx, xls, ods), PTX, KISS, BVBS, BPPLIB or PackingSolver.

    `stocks` replace the file's own. Each is a length, a size such as `"2440x1220:cost=30"`, a stock
    or its JSON form, or the path of a table of stock. `fields` are those of the order, such as `kerf`,
    and override the file's; those of stocks and items, such as `trim_start`, `machine` and `rotate`, go to each that
    does not state them. `priorities` maps item ids to theirs, and `started` lists those whose stacks are open.

    The other options settle what a file leaves open: `columns` maps a field to a header, to a column
    number counted from 1, or to None for no column; `material` may have a list of these. `skip_rows` are row numbers.

    Raises `OrderError` for whatever is unreadable or ambiguous. What it assumed or passed over is
    in the order's `notes`, and logged as a warning to the logger `cutcore`. A note that begins with
    "Caution: " is a doubt that the result's `message` and every output repeat.
    """
    order = orders.order_from_path(
        Path(path),
        stocks=stocks,
        columns=columns or {},
        skip_rows=skip_rows,
        decimal=decimal,
        encoding=encoding,
        worksheet=worksheet,
        **fields,
    )
    for note in order.notes:
        logging.getLogger("cutcore").warning("%s", note)
    return order


def write_result(path: str | os.PathLike[str], order: Order, result: Result) -> None:
    """Write the result of `order` as the path's suffix says: .html, .svg, .xlsx, .csv, .json, .txt or .ptx.

    Raises `ValueError` for another suffix, `OrderError` for what PTX cannot hold, and `OSError`. The file is replaced
    in one step.
    """
    output.write(Path(path), order, result)
