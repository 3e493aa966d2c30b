"""Hand a result over: to files, to stdout, and as the exit status."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

from .._events import Result
from .._formats.write import output
from .._formats.write.rack import rack_csv
from .._formats.write.report import NO_JOB, Origin
from .._order import Order
from .._restock import restock
from .terminal import BAD_INPUT, NO_PLAN, BadInput, emit, remark


@dataclass(frozen=True)
class Delivery:
    """The values of `output_flags`."""

    as_json: bool
    outputs: tuple[Path, ...]
    stock_out: Path | None
    offcut_discount: float
    quiet: bool

    @classmethod
    def take(cls, flags: dict[str, Any]) -> Self:
        """Take them out of a command's flags."""
        return cls(**{field.name: flags.pop(field.name) for field in fields(cls)})

    def check(self, order_file: Path | None = None, stocks: Iterable[str] = ()) -> None:
        """Refuse, before any solving, a file that cannot be written or that holds the order.

        The rack may take the place of a table of stock.
        """
        if math.isnan(self.offcut_discount) or (self.offcut_discount and not self.stock_out):
            raise BadInput("--offcut-discount is a share from 0 to 1, and needs --stock-out")
        for path in self.outputs:
            _check(path, [order_file, *stocks, self.stock_out], None)
        if self.stock_out:
            _check(self.stock_out, [order_file], "csv")

    def deliver(self, order: Order, result: Result, origin: Origin = NO_JOB) -> int:
        """Write the files, print the result even if one fails, and return the exit status."""
        failures = []
        for path in filter(None, (*self.outputs, self.stock_out)):
            try:
                if path is not self.stock_out:
                    output.write(path, order, result, origin)
                else:  # without a plan nothing is cut
                    stocks = restock(order, result.plan or (), discount=self.offcut_discount)
                    output.replace(path, rack_csv(stocks, order.unit))
            except (OSError, ValueError) as error:
                failures.append(_cannot_write(path, error))
        emit(output.render(order, result, "json" if self.as_json else "txt", origin).decode())
        for failure in failures:
            remark(f"Error: {failure}")
        return BAD_INPUT if failures else NO_PLAN if result.plan is None else 0


def _check(path: Path, others: Iterable[Path | str | None], only: str | None) -> None:
    try:
        if only and path.suffix.lower() != f".{only}":
            raise ValueError(f"the name must end in .{only}")
        output.check_target(path)
        for other in filter(None, others):
            both_exist = path.exists() and os.path.exists(other)
            if path.samefile(other) if both_exist else os.path.abspath(path) == os.path.abspath(other):
                raise ValueError("the order is read from it, or the stock written to it")
    except (OSError, ValueError) as error:
        raise BadInput(_cannot_write(path, error)) from None


def _cannot_write(path: Path, error: Exception) -> str:
    return f"cannot write {path}: {getattr(error, 'strerror', None) or error}"
