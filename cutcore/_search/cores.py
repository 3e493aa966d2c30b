"""Lets only as many solves search at a time as there are cores. The others take turns with them.

Every running search competes with the host's event loop for the interpreter's lock, and fifty of them would hold the
loop up for seconds. A solve's first plan and its last steps are short and are waited for, so they go ahead of all
searching. Taking turns changes when a solve finds something, and never what it finds.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable

from .._host import usable_cores

_TURN = 0.03
"""A search lets a waiting one in after so many seconds. Shorter turns are fairer, and lose more to switching."""
_URGENT_PLACES = 2
"""So many solves may be at their first plan or their end. That work is plain Python, so more would gain nothing."""
_URGENT_PATIENCE = 0.1
"""After so many seconds in which no urgent solve was let in, the next goes ahead, lest a huge order hold all up."""
_LONGEST_SLEEP = 3600.0
"""A wait is renewed after so many seconds, since a time-out cannot be of any length."""


class Ticket:
    """A solve's claim on one core."""

    def __init__(self) -> None:
        self.wake = threading.Event()
        self.since = 0.0
        """This is when it was last let in."""


class _Queue:
    def __init__(self) -> None:
        self.running: set[Ticket] = set()
        self.waiting: deque[Ticket] = deque()
        self.last_admission = 0.0

    def admit_next(self) -> None:
        ticket = self.waiting.popleft()
        self.running.add(ticket)
        ticket.since = self.last_admission = time.monotonic()
        ticket.wake.set()

    def drop(self, ticket: Ticket) -> None:
        self.running.discard(ticket)
        if ticket in self.waiting:
            self.waiting.remove(ticket)


class Cores:
    """The queue of this process's solves."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Forget all solves, as a forked child must."""
        self.count = usable_cores()
        self._lock, self._urgent, self._searches = threading.Lock(), _Queue(), _Queue()
        self.crowded = False
        """Whether a search may have to give way. Searches read this at every checkpoint, without the lock."""

    def enter_urgent(self, ticket: Ticket) -> None:
        """Wait for a turn at a first plan, or at ending."""
        self._move(ticket, self._urgent)
        while ticket not in self._urgent.running:
            ticket.wake.wait(_URGENT_PATIENCE)
            ticket.wake.clear()
            with self._lock:
                if self._urgent.waiting and time.monotonic() >= self._urgent.last_admission + _URGENT_PATIENCE:
                    self._urgent.admit_next()

    def enter_search(self, ticket: Ticket, seconds_left: Callable[[], float]) -> None:
        """Wait for a turn at searching or, once no time is left, at ending. Set the ticket's `wake` on a stop."""
        self._move(ticket, self._searches)
        while ticket not in self._searches.running:
            if (left := seconds_left()) <= 0:
                return self.enter_urgent(ticket)
            ticket.wake.wait(min(left, _LONGEST_SLEEP))
            ticket.wake.clear()

    def try_enter(self, ticket: Ticket) -> bool:
        """Take a core for a further thread of a solve if one is idle, and return whether it is."""
        with self._lock:
            if idle := not self._searches.waiting and self._demand < self.count:
                self._searches.running.add(ticket)
            return idle

    def should_give_way(self, ticket: Ticket) -> bool:
        """Return whether a running search is to queue again, because its turn is over or urgent work needs its core."""
        searches = self._searches
        turn_is_over = bool(searches.waiting) and time.monotonic() > ticket.since + _TURN
        return ticket in searches.running and (turn_is_over or self._demand > self.count)

    def leave(self, ticket: Ticket) -> None:
        self._move(ticket, None)

    @property
    def _demand(self) -> int:
        return len(self._searches.running) + len(self._urgent.running) + len(self._urgent.waiting)

    def _move(self, ticket: Ticket, queue: _Queue | None) -> None:
        with self._lock:
            self._urgent.drop(ticket)
            self._searches.drop(ticket)
            if queue is not None:
                queue.waiting.append(ticket)
            while self._urgent.waiting and len(self._urgent.running) < _URGENT_PLACES:
                self._urgent.admit_next()
            while self._searches.waiting and self._demand < self.count:
                self._searches.admit_next()
            self.crowded = bool(self._searches.waiting) or self._demand > self.count


CORES = Cores()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=CORES.reset)
