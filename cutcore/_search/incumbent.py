"""The best solution and bound of a search. Every method reports to them, and they say when to stop."""

import math
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from .clock import Clock, Halt

S = TypeVar("S")


class Bounds:
    """The primal bound (`value`) and the dual bound (`bound`) of one minimisation, as exact integers."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.value: int | None = None
        self.bound: int | None = None
        self.infeasible = False
        self.message = ""
        self.gap = 0.0
        self.work_limit = math.inf
        self.on_bound: Callable[[], None] = lambda: None

    @property
    def proved(self) -> bool:
        return self.infeasible or (self.value is not None and self.value == self.bound)

    @property
    def within_gap(self) -> bool:
        if self.value is None or self.bound is None or not self.gap:
            return False
        return self.value - self.bound <= self.gap * max(abs(self.value), abs(self.bound))

    @property
    def has_time(self) -> bool:
        return not self.clock.session.expired and self.clock.work < self.work_limit

    def improves(self, value: int) -> bool:
        return self.value is None or value < self.value

    def raise_bound(self, bound: int) -> None:
        """Record that no solution which beats the incumbent has a value below `bound`."""
        if self.value is not None:
            bound = min(bound, self.value)
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self.on_bound()

    def exhaust(self, message: str = "") -> None:
        """Record that no solution beats the incumbent. If there is none, `message` says why."""
        if self.value is None:
            self.infeasible, self.message = True, message
        else:
            self.raise_bound(self.value)

    def check(self) -> None:
        """Let other searches have their turn, and raise `Halt` if this one should end."""
        self.clock.checks += 1
        if not self.proved:
            self.clock.session.share_core()
            self.clock.checkpoint()
        if self.proved or not self.has_time or self.within_gap:
            raise Halt


class Incumbent(Bounds, Generic[S]):
    """Keeps the best solution beside its bounds."""

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self.solution: S | None = None
        self.on_solution: Callable[[S, int], object] = lambda solution, value: None
        """This gets each solution that is to be shown, and raises if it is unsound."""
        self.shown: tuple[S, int] | None = None

    def offer(self, solution: S, value: int) -> bool:
        """Keep a solution if it is strictly better, and return whether it is."""
        if not self.improves(value):
            return False
        self.preview(solution, value)
        self.solution, self.value = solution, value
        return True

    def preview(self, solution: S, value: int) -> None:
        """Show a solution without keeping it, so that a later one of the same value can still take its place."""
        if self.infeasible or (self.bound is not None and value < self.bound):
            raise RuntimeError("cutcore found a plan beyond its own bound; please report this order")
        if self.improves(value) and (self.shown is None or (value <= self.shown[1] and solution is not self.shown[0])):
            self.on_solution(solution, value)
            self.shown = solution, value

    def release(self) -> None:
        """Keep what was only previewed, unless something as good has come."""
        if self.shown is not None:
            self.offer(*self.shown)


class Steps(NamedTuple):
    """Converts a search's values to whole steps of the objective above an offset, and back."""

    incumbent: Bounds
    offset: int
    step: int

    def cutoff(self, ceiling: int) -> int:
        """Return the highest objective that would beat the incumbent, or the ceiling if there is none."""
        return ceiling if self.incumbent.value is None else (self.incumbent.value - self.offset - 1) // self.step

    def proven(self) -> float:
        """Return the dual bound, rounded up to a whole step."""
        return -math.inf if self.incumbent.bound is None else -((self.offset - self.incumbent.bound) // self.step)

    def value(self, steps: int) -> int:
        """Return the value of so many steps."""
        return self.offset + steps * self.step
