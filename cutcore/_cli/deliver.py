"""The flags for a command's output, and the handing over of a result: to files, to stdout, and as the exit status."""

import math
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import click

from .._events import Result
from .._fields import brief
from .._formats.rack import render_rack
from .._formats.write import output
from .._formats.write.report import NO_JOB, Origin
from .._order import Order, machines_of
from .flags import FILE, together
from .terminal import BAD_INPUT, NO_PLAN, BadInput, emit, remark

_MACHINE = "{machine}"
"""In the name of a PTX file or of labels, it asks for a file for each machine."""

output_flags = together(
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
    click.option(
        "-o",
        "--output",
        "outputs",
        type=FILE,
        multiple=True,
        help="Also write a .html, .svg, .xlsx, .csv, .json or .txt file, or .ptx for a panel saw. Repeatable."
        " With {machine} in its name, each machine gets its own .ptx file, or its own labels.",
    ),
    click.option(
        "--labels",
        type=FILE,
        multiple=True,
        help="Write a label for each piece and kept offcut: .html to print, .csv or .zpl. Repeatable.",
    ),
    click.option("--stock-out", type=FILE, metavar="RACK.csv", help="Write the stock that is left, offcuts included."),
    click.option(
        "--offcut-discount",
        type=click.FloatRange(0, 1),
        default=0,
        metavar="SHARE",
        help="Price those offcuts below new stock, so that they are used first: 0.25 is 25%.",
    ),
    click.option("-q", "--quiet", is_flag=True, help="Show no progress."),
)


class _File(NamedTuple):
    """A file that the flags ask for."""

    path: Path
    holds: Literal["plan", "labels", "stock"]
    formats: Iterable[str]
    render: Callable[[Order, Result, str, Origin, str | None], bytes]
    machine: str | None = None

    def by_machine(self, order: Order) -> list["_File"]:
        """Return the file itself or, if its name has `{machine}`, one for each machine. Raises `ValueError`."""
        if _MACHINE not in self.path.name or self.holds == "stock":
            return [self]
        files: dict[str, _File] = {}
        for machine in machines_of(order) or [""]:
            name = self.path.name.replace(_MACHINE, re.sub(r"[^\w-]", "_", machine) or "none")
            if name.lower() in files:
                raise ValueError(f"two machines would both get {name}; rename {brief(machine)}")
            files[name.lower()] = self._replace(path=self.path.with_name(name), machine=machine)
        return list(files.values())

    def content(self, order: Order, result: Result, origin: Origin = NO_JOB) -> bytes:
        return self.render(order, result, output.format_of(self.path, self.formats), origin, self.machine)

    def write(self, order: Order, result: Result, origin: Origin) -> str:
        """Write the file, and return why it could not be written, or "" if it was."""
        try:
            output.replace(self.path, self.content(order, result, origin))
        except (OSError, ValueError) as error:
            stale = "; the file of that name is an older one" * os.path.exists(self.path)
            return _cannot_write(self.path, error) + stale
        return ""

    def check_path(self, inputs: Iterable[Path | str | None], others: Iterable["_File"]) -> None:
        output.format_of(self.path, self.formats)
        output.check_target(self.path)
        if _is_among(self.path, inputs):
            raise ValueError("the order is read from it")
        for other in others:
            if other.holds != self.holds and _is_among(self.path, [other.path]):
                raise ValueError(f"it would have both the {other.holds} and the {self.holds} written to it")

    def check_order(self, order: Order) -> None:
        """PTX and the labels refuse most of what they cannot hold even for a result without a plan."""
        is_ptx = output.format_of(self.path, self.formats) == "ptx"
        if is_ptx or self.holds == "labels" or self.machine is not None:
            self.content(order, Result(status="unknown", stop="stopped", objective=order.objective))
        if is_ptx and not order.unit:
            remark(f"Note: the order names no unit; its sheets are too long for inches, so {self.path} states mm")


@dataclass(frozen=True)
class Delivery:
    """The values of `output_flags`."""

    as_json: bool
    outputs: tuple[Path, ...]
    labels: tuple[Path, ...]
    stock_out: Path | None
    offcut_discount: float
    quiet: bool

    @classmethod
    def take(cls, flags: dict[str, Any]) -> Self:
        """Take them out of a command's flags. If those also describe an order, they learn of a rack to write."""
        delivery = cls(**{field.name: flags.pop(field.name) for field in fields(cls)})
        if delivery.stock_out and "stocks" in flags:
            flags["for_rack"] = True
        return delivery

    def files(self) -> list[_File]:
        files = [_File(path, "plan", output.PLAN_MEDIA_TYPES, output.render) for path in self.outputs]
        files += [_File(path, "labels", output.LABEL_MEDIA_TYPES, output.render_labels) for path in self.labels]
        if self.stock_out:
            files.append(_File(self.stock_out, "stock", ["csv"], partial(_rack, self.offcut_discount)))
        return files

    def check(self, order_file: Path | None = None, stocks: Iterable[str] = (), order: Order | None = None) -> None:
        """Refuse, before any solving, a file that cannot be written, or that could hold no plan for `order`.

        None may be a file that the order is read from, except that the rack may take the place of a table of stock.
        """
        if math.isnan(self.offcut_discount) or (self.offcut_discount and not self.stock_out):
            raise BadInput("--offcut-discount is a share from 0 to 1, and needs --stock-out")
        checked: list[_File] = []
        for file in self.files():
            try:
                for own in [file] if order is None else file.by_machine(order):
                    own.check_path([order_file] if own.holds == "stock" else [order_file, *stocks], checked)
                    if order is not None:
                        own.check_order(order)
                    checked.append(own)
            except (OSError, ValueError) as error:
                raise BadInput(_cannot_write(file.path, error)) from None

    def deliver(self, order: Order, result: Result, origin: Origin = NO_JOB) -> int:
        """Write the files, print the result even if one fails, and return the exit status."""
        failures: list[str] = []
        for file in self.files():
            try:
                failures += filter(None, [own.write(order, result, origin) for own in file.by_machine(order)])
            except ValueError as error:
                failures.append(_cannot_write(file.path, error))
        emit(output.render(order, result, "json" if self.as_json else "txt", origin).decode())
        for failure in failures:
            remark(f"Error: {failure}")
        return BAD_INPUT if failures else NO_PLAN if result.plan is None else 0


def _rack(discount: float, order: Order, result: Result, *_: object) -> bytes:
    return render_rack(order, result, discount)


def _is_among(path: Path, others: Iterable[Path | str | None]) -> bool:
    for other in filter(None, others):
        both_exist = path.exists() and os.path.exists(other)
        if path.samefile(other) if both_exist else os.path.abspath(path) == os.path.abspath(other):
            return True
    return False


def _cannot_write(path: Path, error: Exception) -> str:
    return f"cannot write {path}: {getattr(error, 'strerror', None) or error}"
