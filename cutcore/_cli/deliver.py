"""Hand a result over: to files, to stdout, and as the exit status."""

import os
from collections.abc import Iterable
from pathlib import Path

from .._events import Result
from .._formats.write import output
from .._order import Order
from .terminal import BAD_INPUT, NO_PLAN, BadInput, emit, remark


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path | str] = ()) -> None:
    """Refuse, before any solving, a file that cannot be written or that holds the order."""
    sources = [source for source in inputs if os.path.exists(source)]
    for path in outputs:
        try:
            output.check_target(path)
            if path.exists() and any(path.samefile(source) for source in sources):
                raise ValueError("the order is read from it")
        except (OSError, ValueError) as error:
            raise BadInput(_cannot_write(path, error)) from None


def deliver(order: Order, result: Result, *, as_json: bool, outputs: Iterable[Path]) -> int:
    """Write the files, print the result even if one fails, and return the exit status."""
    failures = []
    for path in outputs:
        try:
            output.write(path, order, result)
        except (OSError, ValueError) as error:
            failures.append(_cannot_write(path, error))
    emit(output.render(order, result, "json" if as_json else "txt").decode())
    for failure in failures:
        remark(f"Error: {failure}")
    return BAD_INPUT if failures else NO_PLAN if result.plan is None else 0


def _cannot_write(path: Path, error: Exception) -> str:
    return f"cannot write {path}: {getattr(error, 'strerror', None) or error}"
