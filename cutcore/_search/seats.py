"""Decides which of one solve's threads compute. Like `cores`, it changes when things are found, and never what.

A solve may have more threads than its `threads` option says, but only so many hold a **seat** at a time. The first seat
is the solve's own turn at a core, which passes from thread to thread. Every further one needs a core that no other
solve is waiting for. So in a crowd each solve computes in one thread, and gets the same share as any other.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from .cores import CORES, Ticket

AT_ONCE = -1
"""A thread of this rank goes ahead of all that have a turn to begin."""


@dataclass(eq=False)
class _Waiter:
    """A thread that wants a seat as soon as it is `ready`. The lowest `rank` goes first."""

    ready: Callable[[], bool]
    rank: Callable[[], int]
    seated: threading.Event = field(default_factory=threading.Event)


class Seats:
    """The seats of one solve. The solve's own thread has the first from the start."""

    def __init__(self, count: int, ticket: Ticket, take_turn: Callable[[], None], paused: Callable[[], bool]) -> None:
        """`take_turn` waits until the solve's `ticket` is let in, and `paused` says whether it waits for a kernel."""
        self._count, self._ticket, self._take_turn, self._paused = count, ticket, take_turn, paused
        self._lock = threading.Lock()
        self._waiting: list[_Waiter] = []
        self._spare_cores: list[Ticket] = []
        self._has_core = True
        self.taken = 1

    def enter(self, ready: Callable[[], bool] = lambda: True, rank: Callable[[], int] = lambda: AT_ONCE) -> None:
        """Wait until `ready`, and then for a seat. Only seated threads may change what `ready` returns."""
        self._await_seat(_Waiter(ready, rank), seats_left=0)

    def wait(self, ready: Callable[[], bool] = lambda: True, rank: Callable[[], int] = lambda: AT_ONCE) -> None:
        """Leave this thread's seat and `enter` again, in one step."""
        self._await_seat(_Waiter(ready, rank), seats_left=1)

    def leave(self) -> None:
        """Give up this thread's seat."""
        with self._lock:
            self.taken -= 1
            self._admit()

    def notify(self) -> None:
        """Let in the threads that have become ready."""
        with self._lock:
            self._admit()

    def _await_seat(self, waiter: _Waiter, seats_left: int) -> None:
        try:
            with self._lock:
                self.taken -= seats_left
                self._waiting.append(waiter)
                self._admit()
            waiter.seated.wait()
        finally:
            with self._lock:
                if waiter in self._waiting:  # Ctrl-C has ended the wait, and the thread must go on to unwind
                    self._waiting.remove(waiter)
                    self.taken += 1
                had_core, self._has_core = self._has_core, True
        if not had_core:
            self._take_turn()

    def _admit(self) -> None:
        """Fill the free seats, and give back the cores that no thread needs."""
        self._return_spare_cores(keep=max(0, self.taken - 1))
        ready = [waiter for waiter in self._waiting if waiter.ready()]
        for waiter in sorted(ready, key=lambda waiter: waiter.rank()):
            if self.taken and not self._take_spare_core():
                break
            self.taken += 1
            self._waiting.remove(waiter)
            waiter.seated.set()
        if not self.taken and self._paused():
            self._has_core = False
            CORES.leave(self._ticket)

    def _take_spare_core(self) -> bool:
        if self.taken >= self._count or not CORES.try_enter(ticket := Ticket()):
            return False
        self._spare_cores.append(ticket)
        return True

    def _return_spare_cores(self, keep: int) -> None:
        while len(self._spare_cores) > keep:
            CORES.leave(self._spare_cores.pop())
