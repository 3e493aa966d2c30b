"""The live line on stderr."""

import os
import sys
import time
from contextlib import suppress
from typing import Self

from .._events import Event
from .._formats.labels import printable
from .._formats.write.wording import COUNTS, amount, figure, measure_name, percent
from .._order import Order

_COMPILING = "Compiling the solver. This happens once, and does not count towards the time limit."
_USUAL_COLUMNS = 80
_REDRAW, _LOG = 0.05, 1
"""Seconds between lines on a terminal, and elsewhere."""


def _columns() -> int | None:
    """The width of the terminal on stderr, if it is one. On Windows `NUL` claims to be, but has no size."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns if sys.stderr.isatty() else None
    except (OSError, ValueError):
        return None


class LiveLine:
    """A context manager. On a terminal it redraws one line; elsewhere it logs a line a second at most."""

    def __init__(self, order: Order | None = None, *, quiet: bool = False) -> None:
        self._order, self._quiet = order, quiet
        self._terminal = _columns() is not None and os.environ.get("TERM") != "dumb"
        self._drawn = 0
        self._due = 0.0
        self._shown: object = None
        self._told_of_compiling = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._clear()

    def update(self, event: Event) -> None:
        if event.phase == "compiling" and not self._told_of_compiling:
            self._told_of_compiling = True
            self.say(_COMPILING)
        state, now = (event.objective, event.value, event.bound), time.monotonic()
        if self._terminal and now >= self._due:
            line = self._line(event)[: (_columns() or _USUAL_COLUMNS) - 1]
            self._write("\r" + line.ljust(self._drawn))
            self._drawn, self._due = len(line), now + _REDRAW
        elif not self._terminal and state != self._shown and (now >= self._due or event.kind == "done"):
            self._write(self._line(event) + "\n")
            self._shown, self._due = state, now + _LOG

    def say(self, text: str) -> None:
        """A line that stays."""
        self._clear()
        self._write(printable(text) + "\n")

    def _line(self, event: Event) -> str:
        name = measure_name(self._order, event.objective) if self._order else event.objective
        value, bound = (self._figure(name, number) for number in (event.value, event.bound))
        gap = "-" if event.gap is None else percent(event.gap)
        return f"{event.seconds:6.1f} s  {name} {value}  bound {bound}  gap {gap}  {printable(event.phase)}"

    def _figure(self, name: str, number: float | None) -> str:
        """Return a figure with its unit, unless the measure's name is that unit."""
        if number is None:
            return "-"
        return amount(self._order, name, number) if self._order and name not in COUNTS else figure(number)

    def _clear(self) -> None:
        if self._drawn:
            self._write("\r" + " " * self._drawn + "\r")
            self._drawn, self._due = 0, 0.0

    def _write(self, text: str) -> None:
        if not self._quiet:
            with suppress(OSError):
                sys.stderr.write(text)
                sys.stderr.flush()
