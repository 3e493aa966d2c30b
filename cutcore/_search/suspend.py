"""A search that can be suspended at any checkpoint, so that several can take turns in one thread."""

from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context

from greenlet import getcurrent, greenlet

from .clock import Clock, Halt


class Suspendable:
    """A search with a call stack of its own, in the thread that first advances it.

    Suspending it unwinds nothing, so no search has code to resume itself, and where it was suspended has no bearing
    on what it finds. Once it has begun, only that thread may advance or close it.
    """

    def __init__(self, clock: Clock, search: Callable[[], object]) -> None:
        def run() -> None:
            with suppress(Halt):
                search()

        self._clock, self._stack = clock, greenlet(run)
        self._stack.gr_context = copy_context()

    @property
    def ended(self) -> bool:
        return self._stack.dead

    def advance(self, due: Callable[[], bool]) -> None:
        """Go on to the end, or to the first checkpoint at which a pause is `due`."""
        caller, clock = getcurrent(), self._clock

        def checkpoint() -> None:
            if due():
                phase = clock.session.activity
                caller.switch()
                clock.enter(phase)

        self._stack.parent, clock.checkpoint = caller, checkpoint
        try:
            self._stack.switch()
        finally:
            clock.checkpoint = lambda: None

    def close(self) -> None:
        """End the search, and free its memory without waiting for the garbage collector."""
        if not self.ended:
            self._stack.parent = getcurrent()
            self._stack.throw()
